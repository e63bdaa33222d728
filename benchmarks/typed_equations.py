"""`tune` on the standard typed equations, against independent references: errors, estimates and processor time."""

import argparse
import sys
import time

from benchmarks.problems.typed import CASES
from benchmarks.report import Targets, table
from benchmarks.solvers import Solver

_TIMED = ("Burgers", "Allen–Cahn", "Quench")
_SECONDS = 15.0  # for each of those, with the estimate


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.typed_equations", description=__doc__)
    parser.add_argument("words", nargs="*", help=f"parts of the names to run, among: {', '.join(CASES)}")
    words = [word.lower() for word in parser.parse_args().words] or [""]
    targets = Targets()
    rows = [["Problem", "Tolerance", "Error", "Estimate", "Patches", "Seconds"]]
    for name, case in CASES.items():
        if not any(word in name.lower() for word in words):
            continue
        problem = case.problem()
        start = time.process_time()
        solution = Solver("tune", {}, case.target)(problem)
        seconds = time.process_time() - start
        error = case.error(solution)
        figures = [f"{figure:.0e}" for figure in (case.target, error, solution.estimate)]
        rows.append([name, *figures, f"{len(solution.fit.boxes):,}", f"{seconds:.1f}"])
        print(*rows[-1], file=sys.stderr, flush=True)
        targets.at_most(f"The error of {name}", error, case.target)
        targets.at_most(f"The error of {name}, over its estimate", error / max(solution.estimate, 1e-12), 10)
        if name in _TIMED:
            targets.at_most(f"The seconds of {name}", seconds, _SECONDS)
    note = "Relative L² errors. The seconds are the processor's, and include the estimate."
    print(table(rows), note, targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
