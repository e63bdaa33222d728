"""Stand-ins for a fit, so that a test of a quadrature or a search sees that error alone."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from rnn_core import Settings, operators
from rnn_core.formula import Formula
from rnn_core.solver.solution import solve_together


@dataclass(frozen=True)
class KnownFit:
    """û is this formula."""

    text: str
    boxes: np.ndarray = field(default_factory=lambda: np.empty((0, 4)))

    def jumps(self):
        return 0.0

    def apply(self, operator, points):
        with np.errstate(all="ignore"):
            derivatives = Formula(self.text).derivatives(points.x, points.y, tuple(operator))
            return points.flat(operators.apply(operator, derivatives))


@cache
def solved(problem):
    return solve_together(problem, [Settings(method="patches", m=200, n=19, max_patches=64)])[0]


def patched(problem):
    return solved(problem).fit
