"""How RNN-Patches grows: the time and memory of ten times the patches, and the time to evaluate a million points."""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context

import numpy as np
import psutil

from benchmarks.report import Targets, table
from benchmarks.solvers import Solver, clear_caches
from rnn_core import Problem

MOST_TIME_RATIO = 30
MOST_MEMORY_RATIO = 15
MOST_BYTES = 2e9  # of the whole process, at 2,000 patches
MOST_EVALUATION_RATIO = 2  # a cost of points × patches would make it 10

# No limit on patches here is enough for either: the first refines along a curve, and the second everywhere.
SOLUTIONS = {
    "A steep front": "atan(1000*(sqrt((x + 0.05)^2 + (y + 0.05)^2) - 0.7))",
    "Short waves": "sin(300*pi*x)*sin(220*pi*y)",
}
_POINTS = 1_000_000


@dataclass(frozen=True)
class Cost:
    """`peak_bytes` is the whole process's, and `added_bytes` the part of it that came with the solve."""

    patches: int
    seconds: float
    peak_bytes: float
    added_bytes: float
    evaluation_seconds: float

    def cells(self) -> list[str]:
        memory = [f"{count / 1e6:,.0f} MB" for count in (self.added_bytes, self.peak_bytes)]
        return [f"{self.patches:,}", f"{self.seconds:.2f} s", *memory, f"{self.evaluation_seconds:.2f} s"]


def measure(exact: str, most_patches: int) -> Cost:
    """One solve with the default settings. Call it in a new process."""
    problem = Problem.from_solution("poisson", exact)
    solver = Solver("patches", {"max_patches": most_patches}, tolerance=1e-15)
    replace(solver, settings={"max_patches": 4})(problem)  # loads the libraries
    clear_caches()
    idle = psutil.Process().memory_info().rss

    start = time.perf_counter()
    solution = solver(problem)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    x, y = np.random.default_rng(0).random((2, _POINTS))
    start = time.perf_counter()
    solution(x, y)
    return Cost(len(solution.fit.boxes), seconds, peak, peak - idle, time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.growth", description=__doc__)
    parser.add_argument("--patches", type=int, default=2000, help="the larger limit; the smaller is a tenth of it")
    most = parser.parse_args().patches

    targets = Targets()
    rows = [["Problem", "Patches", "Time", "Added memory", "Peak memory", "A million points"]]
    for title, exact in SOLUTIONS.items():
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            few, many = (pool.submit(measure, exact, limit).result() for limit in (most // 10, most))
        time_ratio = many.seconds / few.seconds
        memory_ratio = many.added_bytes / few.added_bytes
        evaluation_ratio = many.evaluation_seconds / few.evaluation_seconds
        ratios = [f"{ratio:.1f}" for ratio in (many.patches / few.patches, time_ratio, memory_ratio)]
        rows += [[title, *few.cells()], ["", *many.cells()], ["Ratio", *ratios, "", f"{evaluation_ratio:.1f}"]]
        targets.at_least(f"{title}, the share of the limit on patches that is used", many.patches / most, 0.9)
        targets.at_most(f"{title}, the ratio of times", time_ratio, MOST_TIME_RATIO)
        targets.at_most(f"{title}, the ratio of added memory", memory_ratio, MOST_MEMORY_RATIO)
        targets.at_most(f"{title}, peak bytes", many.peak_bytes, MOST_BYTES)
        targets.at_most(f"{title}, the ratio of times to evaluate", evaluation_ratio, MOST_EVALUATION_RATIO)
    print(table(rows), targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
