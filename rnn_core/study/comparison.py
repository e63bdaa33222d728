"""One problem by several methods, and the runs that make an error curve through it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rnn_core.problem.errors import InputError
from rnn_core.problem.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import relative
from rnn_core.solver.settings import MAX_RM, Settings
from rnn_core.solver.solution import Solution, exact_values, solve, solve_together, values_together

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

    Each is solved by itself, so its numbers are those of `solve` and its time is its own.
    """
    results: dict[Settings, Outcome | str] = {}
    exact = exact_values(problem)
    solved: list[Solution] = []
    smaller: list[Solution] = []
    for run in runs:
        try:
            if exact is None:
                solution = solve(problem, run)
                results[run] = Outcome(solution.estimate, solution.seconds, solution.values)
                continue
            free = [other for other in curve_through(run, "m") if other.m < run.m and run.solver == "qr"]
            solution, *others = solve_together(problem, [run, *free])
            solved.append(solution)
            smaller += others
        except InputError as refusal:
            results[run] = str(refusal)
    if solved and exact is not None:
        values = values_together(solved + smaller, apart=len(solved))
        errors = {s.settings: relative(row - exact, exact) for s, row in zip(solved + smaller, values, strict=True)}
        for solution, row in zip(solved, values, strict=False):
            run = solution.settings
            by_m = {other.m: error for other, error in errors.items() if other.method == run.method}
            results[run] = Outcome(errors[run], solution.seconds, row.copy(), abs(row - exact), by_m)
    return [results[run] for run in runs]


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
        values = [rm * scale for rm in _RM if rm * scale <= MAX_RM]
    return [replace(run, **{name: value}) for value in values]  # type: ignore[arg-type]
