"""The trial function, or ansatz: the form of a solution, before its coefficients w and c are known.

    û = B Σ wⱼ φⱼ + g + S + Σ cₖ ψₖ

The first two terms are the paper's (4) and (10): the neurons φⱼ times the bubble B, and the lifting g, which it calls
g_D. RNN and RNN-Scaling have B = 1 and g = 0. The others are our extension for singular solutions. S is known in closed
form (`known.py`). The modes ψₖ are the singular functions of corners and holes. RNN-BP has no modes, since they do not
vanish on the far edges.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges import Points
from rnn_core.operators import Operator, after_multiplying, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.lifting import Lifting, lifting_of
from rnn_core.solver.singular.modes import Mode


@dataclass(frozen=True, eq=False)
class TrialFunction:
    """The ansatz for one problem. It has B and g if it `has_lifting`, as RNN-BP's has."""

    known: KnownTerms
    has_lifting: bool
    modes: tuple[Mode, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.known.problem

    @cached
    def lifting(self) -> Lifting | None:
        return lifting_of(self.known) if self.has_lifting else None

    def on_network(self, operator: Operator, points: Points) -> Operator:
        """The operator v ↦ L(Bv) for L = `operator`, by Leibniz's rule. The neurons then need not know of B."""
        if self.lifting is None:
            return operator
        return after_multiplying(operator, self.lifting.bubble(points, order_of(operator)))

    def on_lifting(self, operators: Sequence[Operator], points: Points) -> Sequence[Any]:
        """Each operator applied to g, as an array that broadcasts against the points."""
        if self.lifting is None:
            return [0.0] * len(operators)
        with np.errstate(all="ignore"):
            return self.lifting.apply(operators, points)
