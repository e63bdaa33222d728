"""The error of any fit, estimated from its distance to a reference solution by an independent solver.

A second solve by the same method says little about a method that we know nothing of: it may ignore its seed, or make
the same mistake twice. By the triangle inequality, ‖û − u‖ ≤ ‖û − reference‖ + ‖reference − u‖, and the reference has
an estimate of its own. No exact solution is read.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import rms
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Assessment, Fit, Fitted, Space

REFERENCE = Settings("patches", n=20, m=200, tolerance=1e-8, max_patches=150)
_FINER = replace(REFERENCE, tolerance=1e-12, max_patches=200)  # for a fit that is as good as the first reference
_SAFETY = 2.0  # the distance is measured at sample points only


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


def assess_by_reference(space: Space, problems: Sequence[Problem], fits: Sequence[Fit]) -> list[Assessment]:
    """For each problem, the assessment of its fit. `space` is that of RNN-Patches."""
    assessments = []
    for problem, fit in zip(problems, fits, strict=True):
        values = fit.apply(IDENTITY, problem.domain.test_points())
        assessment = _against(space, problem, REFERENCE, values)
        if assessment.gap < assessment.estimate / 2:  # the reference's own error is the larger part
            finer = _against(space, problem, _FINER, values)
            assessment = min(assessment, finer, key=lambda each: each.estimate)
        assessments.append(assessment)
    return assessments


def _against(space: Space, problem: Problem, settings: Settings, values: Array) -> Assessment:
    fit, own, reference_values = _reference(space, problem, settings)
    distance = rms(values - reference_values)
    size = (own.size or rms(reference_values)) if reference_values.any() else 1.0  # the error is absolute if u = 0
    gap = _SAFETY * distance / size
    return Assessment(gap + own.estimate, gap, interior=0.0, boundary=0.0, missed_load=0.0, size=size, second=fit)


@lru_cache(maxsize=8)
def _reference(space: Space, problem: Problem, settings: Settings) -> tuple[Fit, Assessment, Array]:
    """One reference serves every run of a study. Its values are those on the test points."""
    ((fitted,),) = space.solve([problem], [settings])
    (assessment,) = space.assess([problem], settings, [fitted.fit])
    return fitted.fit, assessment, fitted.fit.apply(IDENTITY, problem.domain.test_points())
