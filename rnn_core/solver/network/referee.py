"""A second opinion on one network's estimate, from another family of solvers.

Two networks are blind in the same places. Neither sees a short edge, the end of a thin strip or a jump in the data
that falls between its points, and near a resonance both may settle on the same one of many near solutions. So where a
problem has such places, a solution that is refined toward them is compared as well.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rnn_core.formula import Formula
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.constraints import Derived
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import operator_at
from rnn_core.solver.network.estimate import SAFETY, Norm
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.network.held_out import has_narrow_data
from rnn_core.solver.reference import Reference, reference_of
from rnn_core.solver.singular.modes import modes
from rnn_core.solver.space import Assessment, Space

_THIN = 3.0  # half the longer side of the box, in widths of the domain

# Relative gaps and errors
_UNSEEN = 1e-7  # the referee is not accurate enough to judge a smaller gap
_LARGE = 1e-3  # a larger gap counts even if the referee may be the one at fault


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
    """The assessment, raised if û is further from the referee's solution than its estimate allows."""
    problem = fit.trial.problem
    reference, norm, values = _opinion(referee, problem)
    difference = norm(fit.apply(IDENTITY, norm.points) - values)
    gap = difference / (norm(values) or difference or 1.0)

    if gap > max(assessment.estimate, _UNSEEN) and (gap > _LARGE or gap > SAFETY * reference.assessment.estimate):
        assessment = replace(assessment, estimate=SAFETY * gap, gap=SAFETY * gap)
    if _may_resonate(problem):  # solutions may agree there, and only the referee's own estimate looks for it
        if not values.any():  # without data, nothing would excite the resonance
            reference = reference_of(referee, replace(problem.without_data(), source=Formula(1)))
        if reference.assessment.estimate > max(assessment.estimate, _LARGE):
            assessment = replace(assessment, estimate=reference.assessment.estimate)
    return assessment


@lru_cache(maxsize=8)
def _opinion(referee: Space, problem: Problem) -> tuple[Reference, Norm, Array]:
    """The referee's solution, the norm in which every network is compared with it, and its values for that norm."""
    reference = reference_of(referee, problem)
    norm = Norm.on(problem)
    return reference, norm, reference.fit.apply(IDENTITY, norm.points)


def _may_resonate(problem: Problem) -> bool:
    """Whether the reaction, or a plate's foundation, is negative anywhere."""
    if problem.equation.pure:
        return False
    operator = operator_at(problem, Norm.on(problem).points)
    return bool(np.min(operator.get((0, 0), 0.0)) < 0)
