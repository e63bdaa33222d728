"""The numbers of the lesson on patches: one network against RNN-Patches, on a narrow peak."""

import math
from dataclasses import dataclass, replace

from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.sizes import points_for
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution, exact_values, solve_together

PATCHES = Settings("patches", n=20, m=200, max_patches=100)
TOLERANCES = (1e-1, 1e-3, 1e-5, 1e-7)
WIDTHS = (200, 500, 1000)  # the values of M for one network

_BOUND_SHARES = (0.3, 0.6, 1.0)  # of √M, about the highest frequency that M neurons in one layer resolve


@dataclass(frozen=True)
class Attempt:
    """One solve against the exact solution. One network has no `boxes`."""

    unknowns: int
    error: float  # relative L²
    absolute_error: Array  # on the test points
    boxes: Array

    @classmethod
    def of(cls, solution: Solution) -> "Attempt":
        exact = exact_values(solution.problem)
        assert exact is not None and solution.error is not None
        return cls(solution.fit.unknowns, solution.error, abs(solution.values - exact), solution.fit.boxes)


def peak(sharpness: int) -> Problem:
    """It lies off the centre, so that no line of the tree runs through it."""
    return Problem.from_solution("poisson", f"exp(-{sharpness} * ((x - 0.6)^2 + (y - 0.3)^2))")


def one_network(problem: Problem) -> list[Attempt]:
    """At each width, the best of a few values of Rₘ, judged by the exact solution: the network gets every chance."""
    attempts = []
    for m in WIDTHS:
        rivals = []
        for share in _BOUND_SHARES:
            run = Settings("bp", points_for(problem, m), m, rm=share * math.sqrt(m), hidden=(), points="gauss")
            rivals.append(Attempt.of(solve_together(problem, [run])[0]))
        attempts.append(min(rivals, key=lambda attempt: attempt.error))
    return attempts


def patches(problem: Problem) -> dict[float, Attempt]:
    """RNN-Patches at each tolerance."""
    runs = [replace(PATCHES, tolerance=tolerance) for tolerance in TOLERANCES]
    return dict(zip(TOLERANCES, map(Attempt.of, solve_together(problem, runs)), strict=True))
