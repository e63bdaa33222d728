"""The seam between the families of solvers and all that uses them.

A `Space` is a family of functions among which a solution is sought: those of one network, of a tree of patches, of a
baseline or of a user's method. It fits problems, and says which runs share work and what they cost. What it returns
is a `Fit`, the fitted function û.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import Settings

MAX_ENTRIES = 250_000_000  # the numbers that one solve may hold: 2 GB
ROUNDING = 1e-15  # no estimate is smaller


class Fit(Protocol):
    """A fitted function û. It pickles, with everything that its coefficients refer to."""

    @property
    def coefficients(self) -> Array:
        """All the fitted numbers, flat."""

    @property
    def unknowns(self) -> int:
        """How many numbers were fitted."""

    @property
    def boxes(self) -> Array:
        """(patches, 4): x0, x1, y0 and y1 of each patch. One network has none."""

    def apply(self, operator: Operator, points: Points) -> Array:
        """The operator applied to û, a value a point. A coefficient is a number, or broadcasts against the points."""

    def fitted_points(self) -> list[Points]:
        """The collocation points: those inside first, then those on edges."""

    def jumps(self) -> float:
        """How far û is from smooth across the joins of its patches, in the units of u. It is 0 for one network."""


@dataclass(frozen=True)
class Stage:
    """One round of refinement. `seconds` counts from the start of the solve."""

    patches: int
    unknowns: int
    residual: float
    seconds: float


@dataclass(frozen=True)
class Fitted:
    """A fit, with its relative residual and the seconds that it took.

    limit: a sentence, if a limit of size or time ended the solve above its tolerance.
    history: the rounds of refinement, if there were any.
    """

    fit: Fit
    residual: float
    seconds: float
    limit: str | None = None
    history: tuple[Stage, ...] = ()


@dataclass(frozen=True)
class Assessment:
    """The estimated error, and the signs that it is read from, all relative to ‖u‖.

    gap: the distance to a second solve.
    interior, boundary: the residuals at points left out of the fit.
    missed_load: the effect of the source that falls between the points.
    size: the root mean square that all these are relative to, in the units of u. None stands for that of û.
    second: the second solve's fit, if there is one. Each derived number's own estimate is read from it.
    varying: the estimate without the error in the mean of u, if the method tells the two apart.
    at_time: in the plane over time, gives the assessment of one time.
    """

    estimate: float
    gap: float
    interior: float
    boundary: float
    missed_load: float
    size: float | None = None
    second: Fit | None = field(default=None, compare=False, repr=False)
    varying: float | None = None
    at_time: Callable[[float], "Assessment"] | None = field(default=None, compare=False, repr=False)


class Space(Protocol):
    """A family of solvers. Wherever it takes several problems, they are equal in `without_data()`."""

    def __hash__(self) -> int:
        """A family is one object, and may be the key of a cache."""

    @property
    def free_in_system(self) -> tuple[str, ...]:
        """Runs that differ only in these settings are solved together, by one call of `solve`."""

    @property
    def free_in_features(self) -> tuple[str, ...]:
        """Runs that differ only in these are evaluated together, by one call of `values`. It holds those above."""

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """Why the method does not apply, naming one that does, or None if it applies."""

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        """Raise InputError, before anything is allocated, if the solve would hold more than `limit` numbers."""

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        """About how long `solve` takes for one problem on two cores."""

    def evaluating_seconds(self, runs: Sequence[Settings], points: int) -> float:
        """About how long `values` takes for fits of these runs at this many points."""

    def assessing_seconds(self, problem: Problem, settings: Settings) -> float:
        """About how long `assess` takes for one problem."""

    def solve(self, problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
        """For each problem, a result for each run."""

    def stages(self, problem: Problem, settings: Settings) -> Iterator[Fitted]:
        """The result after each round of refinement. The last is that of `solve`. One network has one round."""

    def values(self, fits: Sequence[Fit], points: Points, apart: int = 1) -> Array:
        """(fits, points): û for each fit. The first `apart` get exactly the digits of their own `apply`.

        The others may differ from theirs by rounding.
        """

    def assess(self, problems: Sequence[Problem], settings: Settings, fits: Sequence[Fit]) -> list[Assessment]:
        """The estimate for each problem's fit. It never reads an exact solution."""
