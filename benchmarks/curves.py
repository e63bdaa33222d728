"""What a curved outline costs: `tune` to 1e-10 on an ellipse and on a flower, against the same problem on a disk.

Each time is processor time, from the shape's text to the estimate, with nothing kept from an earlier solve.
"""

import itertools
import time
from collections.abc import Callable
from statistics import median

from benchmarks.report import Targets, ms, table
from benchmarks.solvers import clear_caches
from rnn_core import Clamped, Curve, Dirichlet, Disk, Ellipse, Problem, tune
from rnn_core.geometry.shapes import Domain

TOLERANCE = 1e-10
MOST_RATIO = 3.0
_ROUNDS = 5
_TURNS = itertools.count()


def _ellipse(stretch: float) -> Domain:
    return Ellipse((0, 0), 2 * stretch, 1)


def _flower(stretch: float) -> Domain:
    return Curve(f"{stretch} (1 + 0.2 cos(5s)) cos(s)", "(1 + 0.2 cos(5s)) sin(s)")


CASES: dict[str, tuple[Callable[[float], Domain], Callable[[Domain], Problem]]] = {
    "Torsion of an ellipse": (_ellipse, lambda shape: Problem.from_data("poisson", 2, Dirichlet(), shape)),
    "A clamped ellipse": (_ellipse, lambda shape: Problem.from_data("biharmonic", 1, Clamped(), shape)),
    "sin(πx) sin(πy) on a flower": (
        _flower,
        lambda shape: Problem.from_solution("poisson", "sin(pi x) sin(pi y)", shape),
    ),
}


def timed(make: Callable[[float], Domain], pose: Callable[[Domain], Problem]) -> tuple[float, float]:
    """The median time, and the largest estimate. Each round's shape is a hair wider, so that none has been traced."""
    times = []
    estimates = []
    for _ in range(_ROUNDS):
        clear_caches()
        began = time.process_time()
        estimates.append(tune(pose(make(1 + 1e-9 * next(_TURNS))), TOLERANCE).estimate)
        times.append(time.process_time() - began)
    return median(times), max(estimates)


def main() -> None:
    targets = Targets()
    rows = [["Problem", "Estimate", "Time", "On a disk", "Ratio"]]
    for title, (make, pose) in CASES.items():
        seconds, estimate = timed(make, pose)
        on_disk, _ = timed(lambda stretch: Disk((0, 0), stretch), pose)
        targets.at_most(f"{title}: the estimate", estimate, TOLERANCE)
        targets.at_most(f"{title}: the time over a disk's", seconds / on_disk, MOST_RATIO)
        rows.append([title, f"{estimate:.0e}", ms(seconds), ms(on_disk), f"{seconds / on_disk:.1f}"])
    print(table(rows), targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
