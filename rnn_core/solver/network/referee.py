"""A second opinion on one network's estimate, from another family of solvers.

Two networks are blind in the same places. Neither sees a short edge, the end of a thin strip or a jump in the data
that falls between its points, and near a resonance both may settle on the same one of many near solutions. So where a
problem has such places, a solution that is refined toward them is compared as well.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rnn_core.caching import cached
from rnn_core.formula import Formula
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.constraints import Derived
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import operator_at
from rnn_core.solver.network.estimate import SAFETY, Norm
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.network.held_out import has_narrow_data
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import modes
from rnn_core.solver.space import Assessment, Fit, Space

_SETTINGS = Settings("patches", n=20, m=200, tolerance=1e-8, max_patches=150)
_THIN = 3.0  # half the longer side of the box, in widths of the domain

# Relative gaps and errors
_UNSEEN = 1e-7  # the referee is not accurate enough to judge a smaller gap
_LARGE = 1e-3  # a larger gap counts even if the referee may be the one at fault


@dataclass(frozen=True, eq=False)
class _Opinion:
    """The referee's solution of one problem, which serves every network that is fitted to it."""

    referee: Space
    problem: Problem
    fit: Fit
    norm: Norm

    @cached
    def values(self) -> Array:
        return self.fit.apply(IDENTITY, self.norm.points)

    @cached
    def estimate(self) -> float:
        return self.referee.assess([self.problem], _SETTINGS, [self.fit])[0].estimate


def reviewed(referee: Space, fits: Sequence[NetworkFit], assessments: Sequence[Assessment]) -> list[Assessment]:
    """The assessments of fits whose problems differ in data alone, raised where the referee disagrees.

    A blind spot lies in what these problems share. So if the first, middle and last stand, the others are let stand.
    """
    results = list(assessments)
    doubtful = [index for index, fit in enumerate(fits) if has_blind_spots(fit.trial.problem)]
    if not doubtful:
        return results
    sample = {doubtful[0], doubtful[len(doubtful) // 2], doubtful[-1]}
    for index in sample:
        results[index] = _review(referee, fits[index], assessments[index])
    if results != list(assessments):
        for index in set(doubtful) - sample:
            results[index] = _review(referee, fits[index], assessments[index])
    return results


def has_blind_spots(problem: Problem) -> bool:
    """Whether it has rough or narrow data, a possible resonance, or singular points that its solution may excite."""
    layout = problem.layout
    is_rough = len(layout.borders) > len(problem.edges)
    if is_rough or has_narrow_data(problem) or _may_resonate(problem):
        return True
    if isinstance(problem.source, Derived) and problem.source.smooth:
        return False
    is_thin = max(problem.domain.half) > _THIN * problem.domain.width
    return is_thin or not problem.equation.pure or bool(modes(problem))


def _review(referee: Space, fit: NetworkFit, assessment: Assessment) -> Assessment:
    problem = fit.trial.problem
    opinion = _opinion(referee, problem)
    norm = opinion.norm
    difference = norm(fit.apply(IDENTITY, norm.points) - opinion.values)
    size = norm(opinion.values) or difference
    gap = difference / (size or 1.0)

    if gap > _UNSEEN:  # near corners, its derivatives are far better than a second network's
        assessment = replace(assessment, second=opinion.fit)
    if gap > max(assessment.estimate, _UNSEEN) and (gap > _LARGE or gap > SAFETY * opinion.estimate):
        assessment = replace(assessment, estimate=SAFETY * gap, gap=SAFETY * gap, size=size)
    if _may_resonate(problem):  # solutions may agree there, and only the referee's own estimate looks for it
        if not opinion.values.any():  # without data, nothing would excite the resonance
            opinion = _opinion(referee, replace(problem.without_data(), source=Formula(1)))
        if opinion.estimate > max(assessment.estimate, _LARGE):
            assessment = replace(assessment, estimate=opinion.estimate)
    return assessment


@lru_cache(maxsize=8)
def _opinion(referee: Space, problem: Problem) -> _Opinion:
    ((fitted,),) = referee.solve([problem], [_SETTINGS])
    return _Opinion(referee, problem, fitted.fit, Norm.on(problem))


def _may_resonate(problem: Problem) -> bool:
    """Whether the reaction, or a plate's foundation, is negative anywhere."""
    if problem.equation.pure:
        return False
    operator = operator_at(problem, Norm.on(problem).points)
    return bool(np.min(operator.get((0, 0), 0.0)) < 0)
