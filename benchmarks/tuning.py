"""`tune` on the paper's examples and on the named problems: its error, its estimate and its time, estimate included.

The examples get tune's defaults. Each named problem gets its target as the tolerance, and its time as the budget.
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from functools import partial

from benchmarks.problems.named import NAMED
from benchmarks.problems.truth import AtPoints, Truth
from benchmarks.report import Targets, table
from benchmarks.solvers import Solver, add_solver_options, clear_caches, size_of
from rnn_core import InputError, Problem, example, tune
from rnn_core.problem.examples import EXAMPLES
from rnn_core.problem.gallery import GALLERY

_SMOOTH_EXAMPLES = {"1.1", "1.3", "2.1", "2.2", "2.3", "2.4"}  # on the unit square
_EXAMPLE_TARGET = 1e-13
_GALLERY_TARGET = 1e-10
_POINT_MARGIN = 10  # the error at one point may be this many times the L² error


@dataclass(frozen=True)
class Trial:
    """A problem, the error to reach and the seconds allowed. Without a `truth`, the solution tells its own error."""

    title: str
    problem: Callable[[], Problem]
    truth: Truth | None
    target: float
    seconds: float
    tolerance: float | None = None


def all_trials() -> dict[str, Trial]:
    trials = {}
    for name in EXAMPLES:
        seconds = 0.5 if name in _SMOOTH_EXAMPLES else 5
        trials[name] = Trial(f"Example {name}", partial(example, name), None, _EXAMPLE_TARGET, seconds)
    for entry in GALLERY:
        if entry.references:
            name = "gallery-" + entry.title.lower().replace(" ", "-")
            target = max(entry.accuracy, _GALLERY_TARGET)
            problem = partial(getattr, entry, "problem")
            trials[name] = Trial(f"Gallery: {entry.title}", problem, AtPoints(entry.references), target, 5)
    for name, named in NAMED.items():
        tolerance = named.target / _POINT_MARGIN if isinstance(named.truth, AtPoints) else named.target
        trials[name] = Trial(
            named.title, named.description.problem, named.truth, named.target, named.seconds, tolerance
        )
    return trials


def run(trial: Trial, solver: Solver, targets: Targets) -> list[str]:
    """The trial's row of the table."""
    if trial.tolerance:
        solver = replace(solver, tolerance=solver.tolerance or trial.tolerance, budget=solver.budget or trial.seconds)
    clear_caches()
    try:
        problem = trial.problem()
        start = time.perf_counter()
        solution = solver(problem)
    except InputError as refusal:
        targets.require(False, f"{trial.title} is refused: {refusal}")
        return [trial.title, "refused", "", "", ""]
    estimate = solution.estimate
    seconds = time.perf_counter() - start
    error = trial.truth.error(solution) if trial.truth else solution.error
    assert error is not None
    targets.at_most(f"{trial.title}, error", error, trial.target)
    targets.at_most(f"{trial.title}, seconds", seconds, trial.seconds)
    return [trial.title, f"{error:.0e}", f"{estimate:.0e}", size_of(solution), f"{seconds:.2f} s"]


def main() -> None:
    trials = all_trials()
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.tuning", description=__doc__, epilog=f"Problems: {', '.join(trials)}."
    )
    parser.add_argument("names", nargs="*", default=["*"], help="problems, or patterns such as 'nist*'; default: all")
    parser.add_argument("--solver", choices=("tune", "patches", "scaling"), default="tune")
    parser.add_argument("--defaults", action="store_true", help="give the named problems no tolerance and no budget")
    add_solver_options(parser)
    options = parser.parse_args()
    chosen = {}
    for pattern in options.names:
        matches = {name: trial for name, trial in trials.items() if fnmatch(name, pattern)}
        if not matches:
            parser.error(f"no problem is named {pattern}; --help lists them")
        chosen.update(matches)

    solver = Solver(options.solver, dict(options.set), options.tolerance, options.budget)
    tune(Problem.from_solution("biharmonic", "sin(x + y)"), tolerance=1e-6)  # warms the process
    targets = Targets()
    rows = [["Problem", "Error", "Estimate", "Solved by", "Time"]]
    for name, trial in chosen.items():
        if options.defaults:
            trial = replace(trial, tolerance=None)
        rows.append(run(trial, solver, targets))
        print(f"{name:18}", f"target {trial.target:.0e}", *rows[-1][1:], sep="  ", file=sys.stderr)
    print(table(rows), targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
