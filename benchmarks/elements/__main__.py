"""Check the finite-element references against closed forms and known values: `python -m benchmarks.elements`."""

import numpy as np

from benchmarks.elements.references import reference, resolutions, solve_graded
from benchmarks.problems.description import values_of
from benchmarks.problems.named import CLOSED_FORMS, KNOWN_VALUES
from benchmarks.problems.truth import ClosedForm
from benchmarks.report import Targets, table

_ROUNDING = 1e-12


def main() -> None:
    targets = Targets()
    rows = [["Problem", "Error of the finer solution", "Gap between the two"]]
    for named in (CLOSED_FORMS | KNOWN_VALUES).values():
        description = named.description
        found = reference(description)
        if isinstance(named.truth, ClosedForm):
            exact = values_of(named.truth.formula, found.truth.x, found.truth.y)
            error = float(np.linalg.norm(found.truth.values - exact) / np.linalg.norm(exact))
            targets.at_most(f"{named.title}, error against the gap", error, max(found.accuracy, _ROUNDING))
        else:
            _, finer = resolutions(description)
            error = named.truth.error(solve_graded(description, finer))
            targets.at_most(f"{named.title}, error against the known digits", error, named.target)
        rows.append([named.title, f"{error:.0e}", f"{found.accuracy:.0e}"])
    print(table(rows), targets.summary(), sep="\n\n")


if __name__ == "__main__":
    main()
