"""What `eigenmodes` returns."""

import html
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.digits import Estimated
from rnn_core.solver.patches.fit import apply_together
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Sequence[Solution]):
    """The lowest modes of a problem. `modes[k]` is a solution with ∫ mass · u² = 1, and k counts from 0.

    values: the eigenvalues λ, rising. A multiple one stands as often as it occurs.
    estimate: the relative error of each. It is 0 for a rigid motion, whose eigenvalue is exactly 0.
    limit: a sentence, if `max_patches` ended the refinement.
    make_shapes: gives the solutions. It is called when the first is used, since a sweep needs only the values.
    """

    problem: Problem
    settings: Settings
    values: Array
    estimate: Array
    seconds: float
    limit: str | None
    make_shapes: Callable[[], Sequence[Solution]] = field(repr=False)

    @cached
    def _shapes(self) -> tuple[Solution, ...]:
        return tuple(self.make_shapes())

    def __len__(self) -> int:
        return len(self.values)

    @overload
    def __getitem__(self, index: int) -> Solution: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Solution, ...]: ...

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice) and not -len(self) <= index < len(self):
            raise IndexError(f"There are {len(self)} modes, numbered from 0, and so no mode {index}. Raise count.")
        return self._shapes[index]

    def __iter__(self) -> Iterator[Solution]:
        return iter(self._shapes)

    @property
    def frequencies(self) -> Array:
        """√λ / 2π: cycles per unit of time under mass · u_tt + L u = 0. NaN where λ < 0, for such a mode grows."""
        return np.sqrt(np.where(self.values >= 0, self.values, np.nan)) / math.tau

    def apply(self, operator: Operator, points: Points) -> Array:
        """(modes, points): the operator applied to each mode. It costs little more than for one of them."""
        fits: list[Any] = [mode.fit for mode in self]
        with one_blas_thread():
            return apply_together(fits, operator, points)

    def estimated_value(self, index: int) -> Estimated:
        value = float(self.values[index])
        return Estimated(value, abs(value) * float(self.estimate[index]))

    def estimated_frequency(self, index: int) -> Estimated:
        frequency = float(self.frequencies[index])
        estimate = float(self.estimate[index])
        return Estimated(frequency, frequency * max(estimate / 2, math.sqrt(estimate) if estimate > 0.5 else 0.0))

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence if an estimate is above the tolerance."""
        tolerance = self.settings.tolerance
        missed = np.flatnonzero(~(self.estimate <= tolerance))
        if not len(missed):
            return ()
        worst = missed[np.argmax(self.estimate[missed])]
        sentence = (
            f"The estimated error of eigenvalue {worst + 1} is {self.estimate[worst]:.1e}, above the tolerance of "
            f"{tolerance:g}."
        )
        if len(missed) > 1:
            sentence += f" In all, {len(missed)} of the {len(self)} eigenvalues miss it."
        if self.limit:
            return (f"{sentence} {self.limit}",)
        if abs(self.values[worst]) < 1e-4 * abs(self.values).max():
            absolute = self.estimated_value(worst).error
            return (f"{sentence} It is very small beside the others, and its absolute error is {absolute:.0e}.",)
        return (f"{sentence} More patches no longer lower it.",)

    def table(self) -> list[tuple[str, str, str, str]]:
        """For each mode: its number from 1, its eigenvalue and frequency to the digits that hold, and the estimate."""
        rows = []
        for index, (value, estimate) in enumerate(zip(self.values, self.estimate, strict=True)):
            frequency = self.estimated_frequency(index).text if value >= 0 else "none"
            error = f"{estimate:.0e}" if estimate else "exact"
            rows.append((str(index + 1), self.estimated_value(index).text, frequency, error))
        return rows

    def __repr__(self) -> str:
        values = ", ".join(row[1] for row in self.table())
        return f"Modes(values=[{values}], estimate up to {self.estimate.max():.0e})"

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{name}</th>" for name in HEADINGS)
        body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in self.table())
        notes = "".join(f"<p>{html.escape(sentence)}</p>" for sentence in self.warnings)
        return f"<table><tr>{head}</tr>{body}</table>{notes}"


HEADINGS = ("Mode", "Eigenvalue", "Frequency", "Estimated error")
