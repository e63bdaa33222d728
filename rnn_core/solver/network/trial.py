"""The trial function, which is the form of a solution: û = S + g + B Σ wⱼ φⱼ + Σ cₖ ψₖ.

S holds the known singular terms, if there are any. Only RNN-BP has a lifting g and a bubble B; for the other methods
g = 0 and B = 1. Only those can have modes ψ, since modes do not vanish on the far edges.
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
        """What the operator, applied to û, does to Σ wⱼ φⱼ."""
        if self.lifting is None:
            return operator
        return after_multiplying(operator, self.lifting.bubble(points, order_of(operator)))

    def on_lifting(self, operators: Sequence[Operator], points: Points) -> Sequence[Any]:
        """Each operator applied to g."""
        if self.lifting is None:
            return [0.0] * len(operators)
        with np.errstate(all="ignore"):
            return self.lifting.apply(operators, points)
