"""The form of a solution: û = S + g + B Σ wⱼ φⱼ + Σ cₖ ψₖ.

S holds the corners' singular terms, if the data forces any. Only RNN-BP has a lifting g and a bubble B. Only the other
methods can have corner modes ψ, since those do not vanish on the far edges.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rnn_core.problem.domains import Disk
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.errors import InputError
from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import Array, Operator, after_multiplying, compose, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.lifting import DiskLifting, RectangleLifting, why_no_lifting
from rnn_core.solver.singular.forced import singularities
from rnn_core.solver.singular.modes import modes


class Trial:
    def __init__(self, problem: Problem, lifted: bool, with_modes: bool = False) -> None:
        self.problem, self.singularities = problem, singularities(problem)
        self.modes = modes(problem) if with_modes and not lifted else ()
        self.lifting: DiskLifting | RectangleLifting | None = None
        if lifted:
            if reason := why_no_lifting(problem):
                raise InputError(reason)
            kind = DiskLifting if isinstance(problem.domain, Disk) else RectangleLifting
            self.lifting = kind(problem, self.edge_data)

    def on_network(self, operator: Operator, points: Points) -> Operator:
        """What the operator, applied to û, does to the network."""
        if self.lifting is None:
            return operator
        return after_multiplying(operator, self.lifting.bubble(points, order_of(operator)))

    def lifted(self, operators: Sequence[Operator], points: Points) -> Sequence[Any]:
        """Each operator applied to g."""
        if self.lifting is None:
            return [0.0] * len(operators)
        with np.errstate(all="ignore"):
            return self.lifting.apply(operators, points)

    def known(self, operator: Operator, points: Points) -> Array:
        """The operator applied to S + g, a value a point."""
        return points.flat(self.lifted([operator], points)[0] + self.singular(operator, points))

    def singular(self, operator: Operator, points: Points, edge: int | None = None) -> Any:
        """The operator applied to S."""
        return sum(term.apply(operator, points, edge) for term in self.singularities)

    def on_modes(self, operator: Operator, points: Points) -> Array:
        """(modes, points): the operator applied to each ψ."""
        return np.array([points.flat(mode.apply(operator, points)) for mode in self.modes]).reshape(-1, points.size)

    def edge_data(
        self, edge: int, points: Points, normal: tuple[Any, Any], outer: Sequence[Operator]
    ) -> list[list[Array]]:
        """For each row of the edge, each `outer` operator applied to the data that S leaves."""
        result = []
        for row in self.problem.conditions[edge].rows(normal):
            values = edge_values(row, self.problem.domain.edges[edge], points.x, points.y, outer)
            if self.singularities:
                operator = row.operator_at(points.x, points.y)
                values = [
                    v - self.singular(compose(o, operator), points, edge) for v, o in zip(values, outer, strict=True)
                ]
            result.append(values)
        return result
