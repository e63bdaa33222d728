"""What the paper claims, in our words, each with the function that tests it."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from rnn_core.errors import InputError
from rnn_core.paper import from_runs, from_tables
from rnn_core.paper.finding import Finding
from rnn_core.paper.tables import TABLES, published


@dataclass(frozen=True)
class Claim:
    """`test` takes the cells of `tables`, or nothing if the claim makes its own runs."""

    statement: str
    test: Callable[..., Finding]
    tables: tuple[int, ...] = ()

    def ready(self, cells: pd.DataFrame) -> bool:
        """Whether `cells`, from `compare`, has an error for every cell that this claim reads."""
        return bool(cells.loc[cells["table"].isin(self.tables), "ours"].count() == len(published(self.tables)))

    def judge(self, cells: pd.DataFrame | None = None) -> Finding:
        if not self.tables:
            return self.test()
        if cells is None or not self.ready(cells):
            raise InputError(f"This claim needs every cell of these tables: {', '.join(map(str, self.tables))}.")
        return self.test(cells[cells["table"].isin(self.tables)])


_ALL = tuple(TABLES)

CLAIMS = {
    "tables": Claim("The three methods give the errors in Tables 1 to 8.", from_tables.reproduced, _ALL),
    "order": Claim(
        "With many points and neurons RNN-BP is the most accurate, then RNN-Scaling, then RNN.", from_tables.order, _ALL
    ),
    "always": Claim("RNN-BP has the smallest error throughout.", from_tables.always_smallest, _ALL),
    "bp_gain": Claim(
        "At large N and M, RNN-BP gains about 4 orders of magnitude on RNN in Example 1.1, "
        "and 6 to 7 in Examples 2.1 and 2.2.",
        from_tables.bp_gain,
        (1, 2, 4, 5, 6, 7),
    ),
    "scaling_gain": Claim(
        "At large N and M with uniform initialization, RNN-Scaling gains about 2 orders of magnitude on RNN "
        "for Poisson, and 4 to 5 for the biharmonic equation.",
        from_tables.scaling_gain,
        (2, 3, 5, 7, 8),
    ),
    "scaling_gain_default": Claim(
        "Implied by the summary: RNN-Scaling's gain of 4 to 5 orders does not depend on the initialization.",
        from_tables.scaling_gain_by_default,
        (4, 6),
    ),
    "boundary": Claim("RNN-BP meets Dirichlet and clamped data exactly (Theorems 1 and 3).", from_runs.boundary),
    "exact": Claim(
        "RNN-BP is exact for f₁(x) p₁(y) + f₂(y) p₂(x), with polynomials p of degree at most 1 for Poisson "
        "and 3 for the biharmonic equation (Theorems 2 and 4).",
        from_tables.exact,
        (3, 8),
    ),
    "disk_qr": Claim(
        "On the disk RNN-Scaling can be about 100 times more accurate than RNN.", from_runs.disk_gain_at_best
    ),
    "disk": Claim(
        "In Example 1.4 RNN-Scaling typically gains 100-fold on RNN as M varies.", from_runs.disk_gain_typically
    ),
    "best_1.2": Claim("The best error for Example 1.2 is 4.75e-10.", from_runs.best_poisson_waves),
    "best_1.4": Claim("The best error for Example 1.4 is about 1e-9.", from_runs.best_disk),
    "best_2.5": Claim("The best error for Example 2.5 is about 1e-10.", from_runs.best_plate_waves),
    "misprint": Claim("In Table 7, RNN has the same errors for N = 8, 12 and 16.", from_tables.misprint, (7,)),
    "unstated": Claim("Implied: the settings in the text are enough to fix the errors.", from_runs.unstated_choices),
    "plate": Claim("Implied: RNN-BP is the most accurate method for any clamped plate.", from_runs.loaded_plate),
}
