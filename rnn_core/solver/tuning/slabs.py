"""The search on an interval: RNN-Patches, at a tolerance that is lowered until the estimate meets the goal."""

from dataclasses import replace

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.refinement import ADVICE_AT_LIMIT
from rnn_core.solver.patches.slabs.adapting import LOWEST_TOLERANCE
from rnn_core.solver.patches.slabs.fit import SlabFit
from rnn_core.solver.patches.slabs.space import SLAB_SETTINGS, SLABS, solve_on_interval
from rnn_core.solver.solution import Solution
from rnn_core.solver.tuning.goal import Goal
from rnn_core.solver.tuning.patches import with_most_patches

_MARGIN = 30.0  # between the tolerance and the residual that is aimed at first
_AIM_IF_STEADY = 1e-13  # without a tolerance
_AIM_OVER_TIME = 1e-11
_MOST_PATCHES = 20_000  # with a tolerance
_WITH_ESTIMATE = 2.6  # the time of a solve and its estimate, over that of the solve


def search_slabs(problem: Problem, goal: Goal) -> Solution | None:
    """The result is None if the caller's limits allow no patches."""
    if sentence := SLABS.refusal(problem, SLAB_SETTINGS):
        raise InputError(sentence)
    if goal.tolerance:
        aim, most = min(goal.tolerance / _MARGIN, 1e-3), _MOST_PATCHES
    else:
        aim, most = _AIM_IF_STEADY if problem.until is None else _AIM_OVER_TIME, SLAB_SETTINGS.max_patches
    best = None
    while True:
        aim = max(float(f"{aim:.0e}"), LOWEST_TOLERANCE)
        settings = with_most_patches(replace(SLAB_SETTINGS, tolerance=aim), most, goal)
        if settings is None:
            return best
        fitted = solve_on_interval(problem, settings, goal.seconds_left / _WITH_ESTIMATE)
        assert isinstance(fitted.fit, SlabFit)
        if "time budget" in (fitted.limit or ""):  # so that `solve` with its settings gives this solution again
            settings = replace(settings, tolerance=min(fitted.fit.tolerance, 1.0))
        goal.report(replace(settings, max_patches=len(fitted.fit.table)), fitted.residual)
        limit = fitted.limit and fitted.limit.removesuffix(ADVICE_AT_LIMIT)  # whoever tunes has no such setting
        solution = Solution.of(problem, settings, replace(fitted, limit=limit))
        has_improved = best is None or solution.estimate < best.estimate / 2
        if best is None or solution.estimate < best.estimate:
            best = solution
        is_hopeless = limit or not has_improved or aim <= LOWEST_TOLERANCE or goal.seconds_left < 4 * solution.seconds
        if not goal.tolerance or best.estimate <= goal.tolerance or is_hopeless:
            return best
        aim = min(aim, solution.residual) * goal.tolerance / best.estimate / 10
