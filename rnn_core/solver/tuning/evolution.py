"""The search in the plane over time: RNN-Patches, at a tolerance that is lowered until the estimate meets the goal."""

from dataclasses import replace

from rnn_core.problem.problem import Problem
from rnn_core.solver.evolution.search import aim_of, stages
from rnn_core.solver.evolution.space import EVOLUTION, usual_settings
from rnn_core.solver.solution import Solution
from rnn_core.solver.tuning.goal import Goal
from rnn_core.solver.tuning.patches import with_most_patches

_MARGIN = 3.0  # between the tolerance and the residual that is aimed at first
_AIM = {1: 1e-9, 2: 3e-5}  # without a tolerance, by the order in time
_NEXT_ROUND = 8.0  # about the time of another round and of its estimate, over that of all the rounds so far


def search_evolution(problem: Problem, goal: Goal) -> Solution | None:
    """The result is None if the caller's limits allow no patches."""
    usual = usual_settings(problem)
    EVOLUTION.check_size(problem, usual)
    aim = goal.tolerance / _MARGIN if goal.tolerance else _AIM[problem.time_order]
    best = None
    while True:
        aim = aim_of(problem, replace(usual, tolerance=min(max(float(f"{aim:.0e}"), 1e-14), 0.1)))
        settings = with_most_patches(replace(usual, tolerance=aim), usual.max_patches, goal)
        if settings is None or (best and aim >= best.settings.tolerance):
            return best
        for fitted in stages(problem, settings, lambda spent: _NEXT_ROUND * spent < goal.seconds_left):
            goal.report(replace(settings, max_patches=fitted.history[-1].patches), fitted.residual)
        if fitted.residual > aim:  # so that `solve` with its settings stops at the same patches
            settings = replace(settings, max_patches=fitted.history[-1].patches)
        solution = Solution.of(problem, settings, fitted)
        has_improved = best is None or solution.estimate < best.estimate / 2
        if best is None or solution.estimate < best.estimate:
            best = solution
        is_hopeless = fitted.residual > aim or not has_improved or goal.seconds_left < 4 * solution.seconds
        if not goal.tolerance or best.estimate <= goal.tolerance or is_hopeless:
            return best
        aim = min(aim, solution.residual) * goal.tolerance / best.estimate / _MARGIN
