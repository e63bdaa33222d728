"""Is the error estimate honest? Generated problems without an exact solution, judged by NGSolve at two resolutions.

The references are computed at the first run, which takes some minutes, and are kept in the user's cache folder.
"""

import argparse
import math
import sys
import time
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pprint import pformat
from statistics import median

import torch

from benchmarks.elements.references import reference
from benchmarks.problems.description import Description
from benchmarks.problems.generated import COUNT, KINDS, generated, kind_of
from benchmarks.problems.named import CLOSED_FORMS, KNOWN_VALUES
from benchmarks.report import Targets, table
from benchmarks.solvers import Solver, add_solver_options, size_of
from rnn_core import InputError

ACCURATE = 1e-6
MOST_RATIO = 10  # of the error to its estimate
LEAST_SHARE = 0.9  # of the problems, that are solved accurately
_BUDGET = 15.0
_TELLING = 2  # the reference can tell an error that is this many times its own

_FROM_DATA = CLOSED_FORMS | KNOWN_VALUES


@dataclass(frozen=True)
class Verdict:
    """One solver on one problem. `accuracy` is the reference's own. Without a solution, `note` says why."""

    name: str
    solver: str
    accuracy: float
    error: float | None = None
    estimate: float = math.nan
    seconds: float = math.nan
    note: str = ""
    crashed: bool = False

    @property
    def kind(self) -> str:
        return kind_of(int(self.name)) if self.name.isdigit() else "named"

    @property
    def ratio(self) -> float | None:
        """The error over its estimate, if the reference can tell the error."""
        if self.error is None or self.error <= _TELLING * self.accuracy:
            return None
        ratio = self.error / self.estimate
        return math.inf if math.isnan(ratio) else ratio

    @property
    def dishonest(self) -> bool:
        return self.ratio is not None and self.ratio > MOST_RATIO

    @property
    def accurate(self) -> bool:
        return self.error is not None and self.error <= max(ACCURATE, _TELLING * self.accuracy)

    def line(self) -> str:
        start = f"{self.name:>3} {self.kind:13} {self.solver:7}"
        if self.error is None:
            return f"{start} {'CRASHED' if self.crashed else 'refused'}: {self.note}"
        figures = f"error {self.error:.0e} estimate {self.estimate:.0e} reference {self.accuracy:.0e}"
        mark = "DISHONEST" if self.dishonest else "" if self.accurate else "short"
        return f"{start} {figures} {self.seconds:5.1f} s  {self.note}  {mark}".rstrip()


def description_of(name: str) -> Description:
    return generated(int(name)) if name.isdigit() else _FROM_DATA[name].description


def judge(name: str, solvers: Sequence[Solver]) -> list[Verdict]:
    description = description_of(name)
    known = reference(description)
    verdicts = []
    for solver in solvers:
        verdict = Verdict(name, solver.name, known.accuracy)
        try:
            start = time.perf_counter()
            solution = solver(description.problem())
            verdict = replace(verdict, estimate=solution.estimate, seconds=time.perf_counter() - start)
            verdict = replace(verdict, error=known.truth.error(solution), note=size_of(solution))
        except InputError as refusal:
            verdict = replace(verdict, note=str(refusal))
        except Exception as fault:  # one crash must not cost the other problems' verdicts
            place = traceback.extract_tb(fault.__traceback__)[-1]
            verdict = replace(verdict, note=f"{fault!r} at {place.filename}:{place.lineno}", crashed=True)
        verdicts.append(verdict)
    return verdicts


def judge_all(names: Sequence[str], solvers: Sequence[Solver], processes: int) -> Iterator[Verdict]:
    """The verdicts, in the order in which they end. The processes share the threads of one."""
    if processes == 1:
        for name in names:
            yield from judge(name, solvers)
        return
    threads = max(torch.get_num_threads() // processes, 1)
    with ProcessPoolExecutor(processes, get_context("spawn"), torch.set_num_threads, (threads,)) as pool:
        for future in as_completed([pool.submit(judge, name, solvers) for name in names]):
            yield from future.result()


def summary(solver: str, verdicts: Sequence[Verdict], targets: Targets) -> str:
    """A table of one solver's verdicts by kind."""
    rows = [[solver, "Problems", "Solved", "Accurate", "Errors told", "Error / estimate: median", "Largest"]]
    for kind in dict.fromkeys(verdict.kind for verdict in verdicts):
        rows.append(_row(kind, [verdict for verdict in verdicts if verdict.kind == kind]))
    rows.append(_row("all", verdicts))

    dishonest = " ".join(verdict.name for verdict in verdicts if verdict.dishonest)
    crashed = " ".join(verdict.name for verdict in verdicts if verdict.crashed)
    targets.require(not dishonest, f"{solver}: the error is over {MOST_RATIO} times the estimate on {dishonest}")
    targets.require(not crashed, f"{solver} crashes on {crashed}")
    if solver != "scaling":
        share = sum(verdict.accurate for verdict in verdicts) / len(verdicts)
        targets.at_least(f"{solver}: the share of accurate solutions", share, LEAST_SHARE)
    return table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.honesty",
        description=__doc__,
        epilog=f"Kinds: {', '.join(KINDS)}. Named problems: {', '.join(_FROM_DATA)}.",
    )
    parser.add_argument("problems", nargs="*", default=[f"0-{COUNT - 1}"], help="numbers, ranges (0-19), kinds, names")
    parser.add_argument("--solver", nargs="+", choices=("tune", "patches", "scaling"), default=["tune", "scaling"])
    add_solver_options(parser)
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--show", action="store_true", help="print each problem and its reference's accuracy only")
    parser.set_defaults(tolerance=ACCURATE, budget=_BUDGET)
    options = parser.parse_args()
    names = []
    for word in options.problems:
        names += _names_for(word) or parser.error(f"{word} is no number, range, kind or name; --help lists them")
    if options.show:
        for name in names:
            description = description_of(name)
            print(f"{name}, reference {reference(description).accuracy:.0e}:", pformat(description, width=120))
        return

    solvers = [Solver(name, dict(options.set), options.tolerance, options.budget) for name in options.solver]
    verdicts = []
    for verdict in judge_all(names, solvers, options.processes):
        print(verdict.line(), file=sys.stderr)
        verdicts.append(verdict)
    verdicts.sort(key=lambda verdict: names.index(verdict.name))
    targets = Targets()
    for name in options.solver:
        print(summary(name, [verdict for verdict in verdicts if verdict.solver == name], targets), end="\n\n")
    accuracies = [verdict.accuracy for verdict in verdicts]
    print(
        f"Tolerance {options.tolerance:g}, and {options.budget:g} s for tune. Accurate: an error within {ACCURATE:g}, "
        f"or within {_TELLING} times the gap between the reference's two resolutions. Larger errors than that multiple "
        f"of the gap are told. The gap's median is {median(accuracies):.0e}, and its largest {max(accuracies):.0e}.",
        targets.summary(),
        sep="\n\n",
    )


def _names_for(word: str) -> list[str]:
    first, _, last = word.partition("-")
    if first.isdigit() and (last or first).isdigit():
        return [str(number) for number in range(int(first), int(last or first) + 1)]
    if word in _FROM_DATA:
        return [word]
    return [str(number) for number in range(COUNT) if kind_of(number) == word]


def _row(title: str, verdicts: Sequence[Verdict]) -> list[str]:
    solved = sum(verdict.error is not None for verdict in verdicts)
    accurate = sum(verdict.accurate for verdict in verdicts)
    ratios = [verdict.ratio for verdict in verdicts if verdict.ratio is not None]
    spread = [f"{median(ratios):.2g}", f"{max(ratios):.2g}"] if ratios else ["", ""]
    return [title, str(len(verdicts)), str(solved), str(accurate), str(len(ratios)), *spread]


if __name__ == "__main__":
    main()
