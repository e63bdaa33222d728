"""Problems in the plane over time against their series: accuracy, the honesty of the estimate, and the cost of frames.

With --fine it adds the pulse on a square drum at 1e-6, which takes a minute or two more.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import torch

from benchmarks.problems import over_time
from benchmarks.report import Targets, ms, table
from benchmarks.solvers import clear_caches
from rnn_core import Dirichlet, Disk, Elliptic, Neumann, Polygon, Problem, Rectangle, Robin, solve, tune

CASES = {
    "A quenched square, until 1": (over_time.quenched_square, 1e-8),
    "A quenched square, until 0.1": (lambda: over_time.quenched_square(0.1), 1e-8),
    "A two-layer wall under a daily cycle": (over_time.daily_wall, 1e-8),
    "A heater that is switched off": (over_time.switched_heater, 1e-8),
    "Convection at a Péclet number of 20": (over_time.washed_square, 1e-8),
    "A plate under a swinging load": (over_time.loaded_plate, 1e-6),
    "A pulse across a round drum, five times": (over_time.round_drum, 1e-4),
    "A pulse across a square drum, five times": (over_time.square_drum, 1e-4),
}
FINE = {"The same, finer": (over_time.square_drum, 1e-6)}
COOLING: dict[str, tuple[Any, Any]] = {
    "A square with cold edges": (Rectangle(), Dirichlet()),
    "An L in a cold fluid": (Polygon(((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2))), Robin(5, 0)),
    "A square with a cold hole": (
        Rectangle() - Disk((0.5, 0.5), 0.2),
        {Disk((0.5, 0.5), 0.2): Dirichlet(), "rest": Neumann()},
    ),
}
FRAMES = 100
MOST_STEADY_SOLVES = 10
MOST_RATIO = 10  # of an error to its estimate


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    clear_caches()
    began = time.process_time()
    return work(*arguments), time.process_time() - began


def accuracy(cases: dict[str, Any], targets: Targets) -> str:
    """Errors are of the worst time from until/100 on. The wall's are relative to its swing, not to its 293 K."""
    rows = [["Problem", "Tolerance", "Error", "Estimate", "Patches", "Solve", "With the estimate"]]
    for name, (make, tolerance) in cases.items():
        case = make()
        solution, seconds = timed(tune, case.problem, tolerance)
        error, estimate = case.error(solution), solution.estimate_of_variation
        targets.at_most(name, error, tolerance)
        targets.at_most(f"{name}, error over estimate", error / estimate, MOST_RATIO)
        figures = [f"{tolerance:.0e}", f"{error:.1e}", f"{estimate:.1e}", str(len(solution.fit.boxes))]
        rows.append([name, *figures, f"{solution.seconds:.1f} s", f"{seconds:.1f} s"])
    return table(rows)


def _on_grid(problem: Problem, x: Any, y: Any, times: Any) -> Any:
    return solve(problem)(x, y, t=times)


def frames(targets: Targets) -> str:
    """Both sides are a plain `solve`, with its estimate, and then the values on a grid of 100 by 100."""
    rows = [["Problem", "Steady", f"{FRAMES} frames", "Ratio"]]
    for name, (domain, boundary) in COOLING.items():
        (left, right), (bottom, top) = domain.box
        x, y = np.linspace(left, right, 100)[:, None], np.linspace(bottom, top, 100)
        times = np.linspace(0.01, 1, FRAMES)[:, None, None]
        steady = Problem.from_data(Elliptic(), "1", boundary, domain)
        cooling = Problem.from_data(Elliptic(), "0", boundary, domain, initial="1", until=1)
        _, once = timed(_on_grid, steady, x, y, None)
        _, played = timed(_on_grid, cooling, x, y, times)
        targets.at_most(f"{name}, steady solves for {FRAMES} frames", played / once, MOST_STEADY_SOLVES)
        rows.append([name, ms(once), ms(played), f"{played / once:.1f}"])
    return table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fine", action="store_true")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    warnings.simplefilter("ignore", RuntimeWarning)  # the table shows a tolerance that was missed
    solve(Problem.from_data(Elliptic(), "1", Dirichlet()))  # the first solve pays for imports
    targets = Targets()
    print(frames(targets), end="\n\n", flush=True)
    print(accuracy(CASES | (FINE if arguments.fine else {}), targets), end="\n\n")
    print(targets.summary())


if __name__ == "__main__":
    main()
