"""Tests of the claims that need runs beyond the paper's tables. Each takes about a second or less."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from statistics import median

import numpy as np

from rnn_core.operators import Array
from rnn_core.paper.finding import Finding, Verdict, holds
from rnn_core.paper.from_tables import ROUNDING
from rnn_core.paper.tables import FACTOR, SEEDS
from rnn_core.problem.examples import example
from rnn_core.problem.gallery import GALLERY
from rnn_core.solver.norms import relative
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import solve
from rnn_core.study.batches import batches
from rnn_core.study.rows import run_batch
from rnn_core.study.run import Run
from rnn_core.study.task import Task

_DISK = Settings(n=64, init="default", hidden=(100, 100))
_DISK_WIDTHS = (50, 100, 150, 200, 250, 300)
_ONE_LAYER = Settings(n=42, m=800, rm=12, hidden=())
_HUNDREDFOLD = 10**1.5  # what rounds to two orders of magnitude


def boundary() -> Finding:
    # So small a network is far off inside the domain: only the method can make the edges right.
    solutions = [solve(example(name), Settings(n=6, m=10)) for name in ("1.2", "2.5")]
    misses = []
    for solution in solutions:
        problem = solution.problem
        for edge, condition in zip(problem.domain.edges, problem.conditions, strict=True):
            points, normal = edge.at(np.linspace(0, 1, 101))
            for constraint in condition.constraints(problem.equation, normal):
                data = points.flat(constraint.values(points.x, points.y)[0])
                fitted = solution.apply(constraint.operator_at(points.x, points.y), points)
                misses.append(relative(fitted - data, data))
    inside = min(solution.error or 0.0 for solution in solutions)
    return holds(
        max(misses) < ROUNDING,
        f"With only 10 neurons, Examples 1.2 and 2.5 have errors of {inside:.2g} or more, "
        f"yet miss the boundary values and slopes by at most {max(misses):.1e}.",
    )


def disk_gain_at_best() -> Finding:
    gains = {name: _disk_gains(name, "qr") for name in ("1.4", "2.6")}
    listed = " and ".join(
        f"{gain.max():,.0f} in Example {name} (M = {_DISK_WIDTHS[gain.argmax()]})" for name, gain in gains.items()
    )
    return holds(
        all(gain.max() >= _HUNDREDFOLD for gain in gains.values()), f"With damped QR the gain peaks at {listed}."
    )


def disk_gain_typically() -> Finding:
    damped = _disk_gains("1.4", "qr")
    truncated = _disk_gains("1.4", "svd")
    return holds(
        max(np.median(damped), np.median(truncated)) >= _HUNDREDFOLD,
        f"In Example 1.4, over M = {_DISK_WIDTHS[0]} to {_DISK_WIDTHS[-1]}, the median gain is "
        f"{np.median(damped):.2g} with damped QR and {np.median(truncated):.2g} with the SVD that gives the paper's "
        f"tables. With the SVD, RNN-Scaling is worse than RNN at {(truncated < 1).sum()} of {len(truncated)} widths.",
    )


def best_poisson_waves() -> Finding:
    return _best_with_one_layer("1.2", 4.75e-10)


def best_plate_waves() -> Finding:
    return _best_with_one_layer("2.5", 1e-10)


def best_disk() -> Finding:
    (error,) = _errors("1.4", [_DISK])
    return _against(
        error,
        1e-9,
        f"The paper keeps RNN-BP to rectangles. Ours works on the disk, and with the paper's network and "
        f"M = {_DISK.m} it reaches {error:.1e}.",
    )


def unstated_choices() -> Finding:
    run = Settings("rnn", n=48, m=500, init="default")
    damped, truncated = _errors("1.1", [run, replace(run, solver="svd")])
    return holds(
        1 / FACTOR <= truncated / damped <= FACTOR,
        f"The least-squares solver is not named, and it alone moves RNN's last cell of Table 1 from {truncated:.1e} "
        f"(SVD) to {damped:.1e} (damped QR). To match the tables we also map the inputs to [-1, 1]² "
        "and let the interior grid include the edges.",
    )


def loaded_plate() -> Finding:
    plate = next(entry for entry in GALLERY if entry.title == "Clamped plate")
    (((x, y), deflection),) = plate.references.items()

    def median_error(settings: Settings) -> float:
        solutions = [solve(plate.problem, replace(settings, seed=seed)) for seed in SEEDS]
        return median(abs(solution(x, y) / deflection - 1) for solution in solutions)

    lifted = median_error(Settings())
    scaled = median_error(Settings("scaling"))
    weighted = median_error(Settings(points="gauss"))
    return holds(
        lifted <= scaled,
        f"Under a uniform load, which the paper does not try, RNN-BP has the centre's deflection wrong by {lifted:.1%} "
        f"and RNN-Scaling by {scaled:.3%}: residuals at the corners rule the fit. "
        f"With our weighted Gauss points RNN-BP is wrong by {weighted:.1e}.",
    )


def _best_with_one_layer(name: str, theirs: float) -> Finding:
    run = _ONE_LAYER
    (error,) = _errors(name, [run])
    how = f"RNN-BP with a single sine layer (N = {run.n}, M = {run.m}, Rₘ = {run.rm:g})"
    return _against(error, theirs, f"{how} reaches {error:.1e}.")


def _against(ours: float, theirs: float, evidence: str) -> Finding:
    return Finding(Verdict.BETTER, evidence) if ours < theirs / FACTOR else holds(ours <= theirs * FACTOR, evidence)


@cache
def _disk_gains(name: str, solver: str) -> Array:
    """RNN's error over RNN-Scaling's, for each width."""
    runs = [replace(_DISK, method=method, m=m, solver=solver) for method in ("rnn", "scaling") for m in _DISK_WIDTHS]
    plain, scaled = np.reshape(_errors(name, runs), (2, -1))
    return plain / scaled


def _errors(name: str, settings: Sequence[Settings]) -> list[float]:
    task = Task(example(name))
    runs = [Run(each) for each in settings]
    errors: dict[Run, float] = {}
    for batch in batches(task, runs):
        for run, row in zip(batch, run_batch(task, batch), strict=True):
            errors[run] = row["error"]
    return [errors[run] for run in runs]
