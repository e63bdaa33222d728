"""What a sweep saves by sharing work, and how it grows."""

import itertools
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.report import Targets, ms, table
from benchmarks.timing import median_seconds
from rnn_core import Clamped, Dirichlet, Polygon, Problem, Settings, example, solve, sweep
from rnn_core.paper import tables
from rnn_core.study.rows import run_batch

_L = Polygon(((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)))
_MOST_SOLVES = 20  # that 100 values of a parameter of the data may cost
_MOST_GROWTH = 12  # of the time, for ten times the runs


class Report:
    def __init__(self) -> None:
        self.rows = [["What", "Shared, or larger", "Against", "Ratio"]]
        self.targets = Targets()

    def add(self, what: str, value: float, against: float, limit: float, text: Callable[[float], str] = ms) -> None:
        self.rows.append([what, text(value), text(against), f"{value / against:.3g}×"])
        self.targets.at_most(what, value / against, limit)


def main() -> None:
    report = Report()
    for name in ("1.1", "2.2"):
        _curve(report, name)
    _paper(report)
    for name, problem in _families().items():
        _data_parameter(report, name, problem)
    _growth(report)
    print(table(report.rows))
    print()
    print(report.targets.summary())


def _curve(report: Report, name: str) -> None:
    problem = example(name)
    calls: dict[str, Callable[[], object]] = {
        "curve": lambda: sweep(problem, m=range(25, 301, 25)),
        "largest": lambda: solve(problem, Settings(m=300)).error,
    }
    curve, largest = median_seconds(calls, rounds=15).values()
    report.add(f"A 12-point curve over its largest solve: Example {name}", curve, largest, 2)


def _paper(report: Report) -> None:
    shared = 0.0
    alone = 0.0
    cells = 0
    for task, batch in tables.plan(seeds=[0]):  # in turns
        start = time.perf_counter()
        run_batch(task, batch)
        middle = time.perf_counter()
        for run in batch:
            _measured(task.problem_for(run), run.settings)
        shared += middle - start
        alone += time.perf_counter() - middle
        cells += len(batch)
    report.add(f"The paper's {cells} cells over solving them one by one", shared, alone, 0.2)


def _families() -> dict[str, Problem]:
    """Problems whose parameter a enters the data alone, and not as a mere factor."""
    first = {"a": 1}
    return {
        "Poisson with an exact solution": Problem.from_solution("poisson", "sin(a*x) * exp(y)", parameters=first),
        "a plate with an exact solution": Problem.from_solution("biharmonic", "sin(a*x) * exp(y)", parameters=first),
        "Poisson with estimates": Problem.from_data("poisson", "cos(a*x*y)", Dirichlet("a*x"), parameters=first),
        "a plate with estimates": Problem.from_data("biharmonic", "cos(a*x*y)", Clamped(), parameters=first),
        "an L by patches": Problem.from_data("poisson", "cos(a*x*y)", Dirichlet(), _L, parameters=first),
    }


def _data_parameter(report: Report, name: str, problem: Problem) -> None:
    """Every call gets values of its own, so that no cache of formulas or problems serves it."""
    shifts = itertools.count(1)

    def values(count: int) -> np.ndarray:
        return np.linspace(1, 3, count) + 1e-7 * next(shifts)

    calls: dict[str, Callable[[], object]] = {
        "one": lambda: _measured(problem, None),
        "hundred": lambda: sweep(problem, parameters={"a": values(100)}),
    }
    one, hundred = median_seconds(calls).values()
    report.add(f"100 values of the data over one solve: {name}", hundred, one, _MOST_SOLVES)

    calls = {"hundred": calls["hundred"], "thousand": lambda: sweep(problem, parameters={"a": values(1000)})}
    hundred, thousand = median_seconds(calls, rounds=1).values()
    report.add(f"1,000 values over 100: {name}", thousand, hundred, _MOST_GROWTH)


def _measured(problem: Problem, settings: Settings | None) -> float | None:
    """One solve with its error, or with its estimate where there is no exact solution."""
    solution = solve(problem, settings)
    return solution.estimate if problem.exact is None else solution.error


def _growth(report: Report) -> None:
    study = partial(sweep, example("1.1"), Settings(n=12), method=["rnn", "bp"], m=range(10, 101, 10))
    calls = {seeds: partial(study, seed=range(seeds)) for seeds in (20, 200)}
    small, large = median_seconds(calls, rounds=3).values()
    report.add("4,000 runs over 400: time", large, small, _MOST_GROWTH)
    peaks = []
    sizes = []
    for call in calls.values():
        tracemalloc.start()
        sizes.append(call().memory_usage(deep=True).sum())
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    what = "4,000 runs over 400: added peak memory over the added table"
    report.add(what, peaks[1] - peaks[0], sizes[1] - sizes[0], 1, lambda size: f"{size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
