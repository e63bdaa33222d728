"""The part S of a solution that is known in closed form before any fit.

Smooth neurons cannot fit a singularity, so it is subtracted, and the network fits u − S. S holds the fundamental
solution of each point load, such as log r, and the terms that the data forces at a corner, such as θ where the boundary
values jump. `solver/singular/` finds both.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rnn_core.geometry.edges import Points, Vector
from rnn_core.operators import IDENTITY, Array, Operator, compose
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import plain_equation
from rnn_core.solver.singular.forced import Singularity, singularities
from rnn_core.solver.singular.loads import LoadSolution, load_solutions


@dataclass(frozen=True, eq=False)
class KnownTerms:
    """S = the forced terms of the `corners` + the fundamental solutions of the `loads`. It is 0 if there are none."""

    problem: Problem
    corners: tuple[Singularity, ...] = ()
    loads: tuple[LoadSolution, ...] = ()

    @classmethod
    def of(cls, problem: Problem) -> "KnownTerms":
        """They are known for the steady linear equations in the plane only."""
        if problem.kind is not Kind.RELEASED:
            return cls(problem)
        return cls(problem, singularities(problem), load_solutions(problem))

    def __bool__(self) -> bool:
        return bool(self.corners or self.loads)

    def apply(self, operator: Operator, points: Points) -> Any:
        """The operator applied to S, as a number or an array that broadcasts against the points."""
        return self._apply_each([operator], points)[0]

    def _apply_each(self, operators: Sequence[Operator], points: Points, edge: int | None = None) -> list[Any]:
        """Each operator applied to S. On an `edge`, it must be a constraint there, differentiated along it."""
        totals: list[Any] = [0.0] * len(operators)
        for singularity in self.corners:
            for place, values in enumerate(singularity.apply(operators, points, edge)):
                totals[place] = totals[place] + values
        for load in self.loads:
            for place, operator in enumerate(operators):
                totals[place] = totals[place] + load.apply(operator, points)
        return totals

    def source(self, operator: Operator, points: Points) -> Any:
        """L S away from the point loads, where `operator` is L at the points. It is 0 if L is a multiple of Δ or Δ²."""
        if self.problem.equation.pure:
            return 0.0
        return sum(singularity.apply([operator], points)[0] for singularity in self.corners)

    def data_left(
        self, index: int, points: Points, normal: Vector, outer: Sequence[Operator] = (IDENTITY,)
    ) -> list[list[Array]]:
        """g − C S for each constraint C u = g on the edge with this index: the data that is left to the network.

        The result is indexed by [constraint][outer], for each of the `outer` derivatives along the edge.
        """
        problem = self.problem
        edge = problem.edges[index]
        curvature = 0.0 if edge.is_straight else edge.curvature_at(edge.nearest(points.x, points.y))
        result = []
        for constraint in problem.conditions[index].constraints(plain_equation(problem), normal, curvature):
            values = edge_values(constraint, edge, points.x, points.y, outer)
            if self:
                operator = constraint.operator_at(points.x, points.y)
                of_terms = self._apply_each([compose(derivative, operator) for derivative in outer], points, index)
                values = [given - known for given, known in zip(values, of_terms, strict=True)]
            result.append(values)
        return result
