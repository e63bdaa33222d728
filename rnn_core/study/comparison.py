"""One problem by several methods, and the runs that make an error curve through it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rnn_core.problem.errors import InputError
from rnn_core.problem.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import relative
from rnn_core.solver.settings import MAX_RM, Settings
from rnn_core.solver.solution import exact_values, solve, values_together

_M_SIXTEENTHS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16)
_N = (4, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96)
_RM = (0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0)


@dataclass(frozen=True)
class Outcome:
    """`error` is the relative L² error, or without an exact solution its estimate. Arrays are on the test points."""

    error: float
    seconds: float
    values: Array
    absolute_error: Array | None


def compare(problem: Problem, runs: Sequence[Settings]) -> list[Outcome | str]:
    """For runs that differ in method alone: each outcome, or why there is none.

    Each is solved by itself, so its numbers are those of `solve` and its time is its own.
    """
    results: dict[Settings, Outcome | str] = {}
    solutions = []
    for run in runs:
        try:
            solution = solve(problem, run)
            if problem.exact is None:
                results[run] = Outcome(solution.estimate, solution.seconds, solution.values, None)
            else:
                solutions.append(solution)
        except InputError as refusal:
            results[run] = str(refusal)
    if solutions and (exact := exact_values(problem)) is not None:
        for solution, values in zip(solutions, values_together(solutions), strict=True):
            error = values - exact
            results[solution.settings] = Outcome(relative(error, exact), solution.seconds, values.copy(), abs(error))
    return [results[run] for run in runs]


def curve_through(run: Settings, name: str) -> list[Settings]:
    """Runs that vary "m", "n" or "rm" around this one. The values move rarely, so that earlier runs serve again."""
    values: Sequence[float]
    if name == "m":
        top = max(400, 200 * math.ceil(run.m / 200))
        values = [top * part // 16 for part in _M_SIXTEENTHS]
    elif name == "n":
        values = [n for n in _N if n <= max(48, run.n)]
    else:
        scale = 2.0 ** max(0 if run.hidden else 3, math.ceil(np.log2(run.rm / 1.5)))
        values = [rm * scale for rm in _RM if rm * scale <= MAX_RM]
    return [replace(run, **{name: value}) for value in values]  # type: ignore[arg-type]
