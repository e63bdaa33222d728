"""The problems that engineers state, through `tune` and within the server's default of 400 patches.

Each probe is judged against a known value: its error must be small, and its own estimate must cover that error.
"""

import argparse
import time

from benchmarks.problems.engineering import CASES, Case
from benchmarks.report import Targets, table
from rnn_core.solver.answers.probes import read_probe
from rnn_core.solver.tune import search

_MOST_PATCHES = 400
_MOST_RATIO = 10  # of a probe's error to its estimate
_HEADINGS = ["Problem", "Tolerance", "Patches", "Estimate", "Worst probe's error", "Error / its estimate", "Seconds"]


def measured(title: str, case: Case, targets: Targets) -> list[str]:
    began = time.process_time()
    solution = search(case.problem, case.tolerance, allowed=lambda run: run.max_patches <= _MOST_PATCHES)
    seconds = time.process_time() - began
    worst = ratio = 0.0
    for text, truth in case.truth.items():
        found = read_probe(text).estimated(solution, solution.assessment)
        error = abs(found.value - truth)
        worst = max(worst, error / abs(truth))
        ratio = max(ratio, error / (found.error + case.accuracy * abs(truth)))
    targets.at_most(f"{title}: the estimate", solution.estimate, case.tolerance)
    targets.at_most(f"{title}: a probe's error", worst, 10 * case.tolerance)
    targets.at_most(f"{title}: a probe's error over its estimate", ratio, _MOST_RATIO)
    errors = [f"{solution.estimate:.0e}", f"{worst:.0e}", f"{ratio:.1g}"]
    return [title, f"{case.tolerance:.0e}", str(len(solution.fit.boxes)), *errors, f"{seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.engineering", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the problems whose titles have one of these words")
    words = parser.parse_args().words
    targets = Targets()
    rows = [_HEADINGS]
    for title, make in CASES.items():
        if not words or any(word in title for word in words):
            rows.append(measured(title, make(), targets))
    print(table(rows), targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
