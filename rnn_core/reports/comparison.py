"""One problem by several methods, and the runs that make an error curve through it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rnn_core.problem.errors import InputError
from rnn_core.problem.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import relative
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.solution import exact_values, solve_together, values_together

_M_POINTS = 12
_N = (4, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96)
_RM = (0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0)


@dataclass(frozen=True)
class Outcome:
    """`error` is the relative L² error, or without an exact solution its estimate. Arrays are on the test points."""

    error: float
    seconds: float
    values: Array
    absolute_error: Array | None = None
    by_m: dict[int, float] = field(default_factory=dict)  # errors at smaller M, where they came with the solve


def compare(problem: Problem, runs: Sequence[Settings]) -> list[Outcome | str]:
    """For runs that differ in method alone: each outcome, or why there is none.

    The methods share their features, and each has exactly the numbers that `solve` gives.
    """
    try:
        return [*_together(problem, runs)]
    except InputError as refusal:
        if len(runs) == 1:
            return [str(refusal)]
    return [outcome for run in runs for outcome in compare(problem, [run])]


def _together(problem: Problem, runs: Sequence[Settings]) -> list[Outcome]:
    exact = exact_values(problem)
    if exact is None:
        return [Outcome(s.estimate, s.seconds, s.values) for s in solve_together(problem, runs)]
    free = [other for run in runs for other in curve_through(run, "m") if other.m < run.m and run.solver == "qr"]
    solutions = solve_together(problem, [*runs, *free])
    values = values_together(solutions, apart=len(runs))
    errors: dict[str, dict[int, float]] = {run.method: {} for run in runs}
    for solution, row in zip(solutions, values, strict=True):
        errors[solution.settings.method][solution.settings.m] = relative(row - exact, exact)
    return [
        Outcome(errors[run.method][run.m], solution.seconds, row.copy(), abs(row - exact), errors[run.method])
        for run, solution, row in zip(runs, solutions, values, strict=False)
    ]


def curve_through(run: Settings, name: str) -> list[Settings]:
    """Runs that vary "m", "n" or "rm" around this one."""
    values: Sequence[float]
    if name == "m":
        top = max(Settings.m, run.m)
        values = [top * part // _M_POINTS for part in range(1, _M_POINTS + 1)]
    elif name == "n":
        values = [n for n in _N if n <= max(48, run.n)]
    else:
        scale = 2.0 ** max(0 if run.hidden else 3, math.ceil(np.log2(run.rm / 1.5)))
        values = [rm * scale for rm in _RM if rm * scale <= FIELDS["rm"].bounds[1]]
    return [replace(run, **{name: value}) for value in values]  # type: ignore[arg-type]
