"""Are the error estimates honest? Generated problems without an exact solution, judged by closed forms or by NGSolve.

It counts the errors, of u or of a probe, that are above ten times their estimate without a warning. NGSolve's
references are computed when first needed, or beforehand with --references, and are kept in the user's cache folder.
"""

import argparse
import math
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pprint import pformat
from statistics import median

import torch

from benchmarks.problems.catalogue import NAMED, SETS, case_of, names_for
from benchmarks.problems.families import FAMILIES
from benchmarks.problems.generated import KINDS
from benchmarks.report import Targets, table
from benchmarks.solvers import Solver, add_solver_options
from benchmarks.verdicts import ACCURATE, MOST_RATIO, TELLING, Check, Verdict, judge, reference_for

LEAST_SHARE = 0.9  # of the problems, that are solved accurately
_BUDGET = 15.0
_HEADINGS = ["Problems", "Solved", "Accurate", "Warned", "Silently wrong"]
_RATIO_HEADINGS = ["u: errors told", "Error / estimate: median", "Largest", "Probes: errors told", "Median", "Largest"]


def judge_all(names: Sequence[str], solvers: Sequence[Solver], processes: int, minutes: float) -> Iterator[Verdict]:
    """The verdicts, in the order in which they end. Once the minutes are up, the problems that wait are dropped."""
    deadline = time.monotonic() + 60 * minutes
    if processes == 1:
        for name in names:
            if time.monotonic() < deadline:
                yield from judge(name, solvers)
        return
    threads = max(torch.get_num_threads() // processes, 1)
    with ProcessPoolExecutor(processes, get_context("spawn"), torch.set_num_threads, (threads,)) as pool:
        futures = [pool.submit(judge, name, solvers) for name in names]
        for future in as_completed(futures):
            if not future.cancelled():
                yield from future.result()
            if time.monotonic() > deadline:
                for waiting in futures:
                    waiting.cancel()


def summary(solver: str, verdicts: Sequence[Verdict], targets: Targets) -> str:
    """A table of one solver's verdicts by kind."""
    rows = [[solver, *_HEADINGS, *_RATIO_HEADINGS]]
    for kind in dict.fromkeys(verdict.kind for verdict in verdicts):
        rows.append(_row(kind, [verdict for verdict in verdicts if verdict.kind == kind]))
    of_kinds = [verdict for verdict in verdicts if verdict.kind in KINDS]
    if 0 < len(of_kinds) < len(verdicts):
        rows.append(_row("all kinds", of_kinds))
        rows.append(_row("all others", [verdict for verdict in verdicts if verdict.kind not in KINDS]))
    rows.append(_row("all", verdicts))

    wrong = " ".join(verdict.name for verdict in verdicts if verdict.silently_wrong)
    crashed = " ".join(verdict.name for verdict in verdicts if verdict.crashed)
    targets.require(not wrong, f"{solver}: an error is over {MOST_RATIO} times its estimate, in silence, on {wrong}")
    targets.require(not crashed, f"{solver} crashes on {crashed}")
    if solver != "scaling":
        share = sum(verdict.accurate for verdict in verdicts) / len(verdicts)
        targets.at_least(f"{solver}: the share of accurate solutions", share, LEAST_SHARE)
    return table(rows)


def main() -> None:
    parser = _parser()
    options = parser.parse_args()
    names: list[str] = []
    for word in options.problems:
        names += names_for(word, options.seeds) or parser.error(f"{word} selects no problem; --help lists the words")
    names = list(dict.fromkeys(names))
    if options.show:
        for name in names:
            print(f"{name}, reference {reference_for(name).accuracy:.0e}:", pformat(case_of(name), width=120))
        return

    chosen = [] if options.references else options.solver
    solvers = [Solver(name, dict(options.set), options.tolerance, options.budget) for name in chosen]
    verdicts = []
    for verdict in judge_all(names, solvers, options.processes, options.minutes):
        print(verdict.text(), file=sys.stderr, flush=True)
        verdicts.append(verdict)
    if not options.references:
        _report(names, sorted(verdicts, key=lambda verdict: names.index(verdict.name)), options)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.honesty",
        description=__doc__,
        epilog=f"Kinds: {', '.join(KINDS)}. Families: {', '.join(FAMILIES)}. Named problems: {', '.join(NAMED)}.",
    )
    selects = "all, kinds, families, one kind or family, seeds (1007 or 1000-1019), offset:3, or a named problem"
    parser.add_argument("problems", nargs="*", default=["all"], help=selects)
    parser.add_argument("--seeds", choices=SETS, default="fresh", help="the set of 220 that the kinds come from")
    parser.add_argument(
        "--solver", nargs="+", choices=("solve", "tune", "patches", "scaling"), default=["solve", "tune", "scaling"]
    )
    add_solver_options(parser)
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--minutes", type=float, default=math.inf, help="start no problem after so long")
    parser.add_argument("--references", action="store_true", help="only compute the references that are missing")
    parser.add_argument("--show", action="store_true", help="print each problem and its reference's accuracy only")
    parser.set_defaults(tolerance=ACCURATE, budget=_BUDGET)
    return parser


def _report(names: Sequence[str], verdicts: Sequence[Verdict], options: argparse.Namespace) -> None:
    targets = Targets()
    for solver in options.solver:
        if own := [verdict for verdict in verdicts if verdict.solver == solver]:
            print(summary(solver, own, targets), end="\n\n")
    judged = {verdict.name for verdict in verdicts if verdict.solver in options.solver}
    left = " ".join(name for name in names if name not in judged)
    targets.require(not left, f"Not run, for lack of time or of a reference: {left}")
    accuracies = [verdict.of_u.accuracy for verdict in verdicts if verdict.of_u] or [math.nan]
    print(
        f"Errors above {MOST_RATIO} times their estimate without a warning: in "
        f"{sum(verdict.silently_wrong for verdict in verdicts)} of {len(verdicts)} runs, which took "
        f"{sum(verdict.seconds for verdict in verdicts):.0f} s of processor time.",
        f"Tolerance {options.tolerance:g} and {options.budget:g} s for tune; solve gets no settings. Accurate: an "
        f"error within {ACCURATE:g}, or within {TELLING} times the reference's own. Larger errors than that are told. "
        f"The reference's own error is {median(accuracies):.0e} in the median, and at most {max(accuracies):.0e}.",
        targets.summary(),
        sep="\n\n",
    )


def _row(title: str, verdicts: Sequence[Verdict]) -> list[str]:
    of_u = [verdict.of_u for verdict in verdicts if verdict.of_u]
    of_probes = [check for verdict in verdicts for check in verdict.of_probes]
    accurate = sum(verdict.accurate for verdict in verdicts)
    warned = sum(bool(verdict.warnings) for verdict in verdicts)
    wrong = sum(verdict.silently_wrong for verdict in verdicts)
    counts = [str(count) for count in (len(verdicts), len(of_u), accurate, warned, wrong)]
    return [title, *counts, *_ratios(of_u), *_ratios(of_probes)]


def _ratios(checks: Sequence[Check]) -> list[str]:
    """How many errors the reference can tell, and the median and the largest of those over their estimates."""
    ratios = [check.ratio for check in checks if check.ratio is not None]
    return [str(len(ratios)), f"{median(ratios):.2g}", f"{max(ratios):.2g}"] if ratios else ["0", "", ""]


if __name__ == "__main__":
    main()
