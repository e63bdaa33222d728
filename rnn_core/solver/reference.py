"""The error of any fit, estimated from its distance to a reference solution by an independent solver.

A second solve by the same method says little about a method that we know nothing of: it may ignore its seed, or make
the same mistake twice. By the triangle inequality, ‖û − u‖ ≤ ‖û − reference‖ + ‖reference − u‖, and the reference has
an estimate of its own. No exact solution is read.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import deviation, rms
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Assessment, Fit, Fitted, Space

REFERENCE = Settings("patches", n=20, m=200, tolerance=1e-8, max_patches=150)
_FINER = replace(REFERENCE, tolerance=1e-12, max_patches=200)  # for a fit that is as good as the first reference
_SAFETY = 2.0  # the distance is measured at sample points only


@dataclass(frozen=True, eq=False)
class Reference:
    """A problem's solution by RNN-Patches, whose space is `space`. What else it costs is computed on first use."""

    space: Space
    problem: Problem
    settings: Settings
    fit: Fit

    @cached
    def on_test_points(self) -> Array:
        return self.fit.apply(IDENTITY, self.problem.domain.test_points())

    @cached
    def assessment(self) -> Assessment:
        return self.space.assess([self.problem], self.settings, [self.fit])[0]


@lru_cache(maxsize=8)
def reference_of(space: Space, problem: Problem, settings: Settings = REFERENCE) -> Reference:
    """One reference serves every run of a study."""
    ((fitted,),) = space.solve([problem], [settings])
    return Reference(space, problem, settings, fitted.fit)


class SingleRunSpace:
    """Most of a `Space` whose runs share no work, and whose error is estimated from a reference.

    A subclass adds `fit`, `refusal`, `check_size` and `solving_seconds`. `referee` is the space of RNN-Patches.
    """

    free_in_system: tuple[str, ...] = ()
    free_in_features: tuple[str, ...] = ()

    def __init__(self, referee: Space) -> None:
        self._referee = referee

    def fit(self, problem: Problem, settings: Settings) -> Fitted:
        raise NotImplementedError

    def solve(self, problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
        return [[self.fit(problem, run) for run in runs] for problem in problems]

    def stages(self, problem: Problem, settings: Settings) -> Iterator[Fitted]:
        yield self.fit(problem, settings)

    def values(self, fits: Sequence[Fit], points: Points, apart: int = 1) -> Array:
        return np.array([fit.apply(IDENTITY, points) for fit in fits])

    def assess(self, problems: Sequence[Problem], settings: Settings, fits: Sequence[Fit]) -> list[Assessment]:
        return assess_by_reference(self._referee, problems, fits)

    def evaluating_seconds(self, runs: Sequence[Settings], points: int) -> float:
        return sum(0.01 + 2e-8 * points * run.m for run in runs)

    def assessing_seconds(self, problem: Problem, settings: Settings) -> float:
        return self._referee.solving_seconds(problem, [REFERENCE]) + self._referee.assessing_seconds(problem, REFERENCE)


def assess_by_reference(
    space: Space, problems: Sequence[Problem], fits: Sequence[Fit], references: Sequence[Settings] = (REFERENCE, _FINER)
) -> list[Assessment]:
    """For each problem, the assessment of its fit. `space` is that of RNN-Patches.

    The next of the `references` is solved only if the present one's own error is the larger part of the estimate.
    """
    assessments = []
    for problem, fit in zip(problems, fits, strict=True):
        values = fit.apply(IDENTITY, problem.domain.test_points())
        found = []
        for settings in references:
            found.append(_against(reference_of(space, problem, settings), values))
            if not found[-1].gap < found[-1].estimate / 2:
                break
        assessments.append(min(found, key=lambda each: each.estimate))
    return assessments


def _against(reference: Reference, values: Array) -> Assessment:
    """`values` are those of û on the test points."""
    own = reference.assessment
    difference = values - reference.on_test_points
    size = own.size if own.size and reference.on_test_points.any() else 1.0  # the error is absolute if u = 0
    gap = _SAFETY * rms(difference) / size
    return Assessment(
        estimate=gap + own.estimate,
        gap=gap,
        interior=0.0,
        boundary=0.0,
        missed_load=0.0,
        size=size,
        second=reference.fit,
        varying=_SAFETY * deviation(difference) / size + (own.varying or own.estimate),
    )
