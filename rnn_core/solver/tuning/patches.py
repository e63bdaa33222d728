"""How far to refine RNN-Patches: to the tolerance, to the end of the time budget, or while it pays."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.calibration import Calibration, calibration_of
from rnn_core.solver.patches.refinement import ADVICE_AT_LIMIT, stages
from rnn_core.solver.patches.resonance import is_about_resonance
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution
from rnn_core.solver.space import Stage
from rnn_core.solver.tuning.goal import Goal

PER_PATCH = Settings("patches", n=20, m=200, hidden=(), points="gauss")

_LOWEST = 1e-14
_MARGIN = 10.0  # between the tolerance and the residual that is aimed at
_FASTEST = 300  # patches a second, which bounds the first round
_SLOWEST = 20  # patches a second, with their estimate
_ESTIMATE_COST = 1.0  # over that of all the rounds
_COST_POWER = 1.15  # of the number of patches, in the time of a round


def search_patches(problem: Problem, goal: Goal) -> Solution | None:
    """Refine, and if the estimate then misses the tolerance, again with a smaller residual as the aim.

    The result is None if the caller's limits allow no patches.
    """
    aim = max(goal.tolerance / _MARGIN, _LOWEST) if goal.tolerance else calibration_of(problem.equation).aim
    best = None
    while (settings := _settings(problem, goal, min(aim, 0.1))) is not None:
        solution = _refined(problem, settings, goal)
        improved = best is None or solution.estimate < best.estimate
        if best is None or improved:
            best = solution
        wanted = goal.tolerance or _expected(solution)
        is_hopeless = solution.limit or not improved or aim <= _LOWEST or goal.seconds_left < 4 * solution.seconds
        if best.estimate <= wanted or is_hopeless:
            break
        aim = max(float(f"{min(aim, solution.residual) * wanted / best.estimate / _MARGIN:.0e}"), _LOWEST)
    return best


def _expected(solution: Solution) -> float:
    """Without a tolerance: the estimate above which it is worth refining again with a lower aim."""
    calibration = calibration_of(solution.problem.equation)
    is_cheap = len(solution.fit.boxes) < calibration.effort / 2
    return calibration.expected if is_cheap else 1e-7


def _settings(problem: Problem, goal: Goal, tolerance: float) -> Settings | None:
    """The settings of one refinement, with the largest `max_patches` that memory, time and the caller allow."""
    most = int(min(calibration_of(problem.equation).most_patches, 50 + _FASTEST * max(goal.seconds_left, 0)))
    return with_most_patches(replace(PER_PATCH, tolerance=tolerance), most, goal)


def with_most_patches(settings: Settings, most: int, goal: Goal) -> Settings | None:
    """The settings with the largest `max_patches` up to `most` that the caller's limits allow, if they allow any.

    Those limits are only known as a test of given settings, so the largest is found by bisection.
    """
    fewest = 1
    if not goal.allowed(replace(settings, max_patches=fewest)):
        return None
    while fewest < most:
        middle = (fewest + most + 1) // 2
        if goal.allowed(replace(settings, max_patches=middle)):
            fewest = middle
        else:
            most = middle - 1
    return replace(settings, max_patches=most)


def _refined(problem: Problem, settings: Settings, goal: Goal) -> Solution:
    """Refine to the settings' tolerance, but begin no round that the time budget cannot pay for.

    If that ends it early, the solution's `max_patches` is the number at which it stopped, so that `solve` with its
    settings gives the same solution again.
    """
    least_room = settings.max_patches
    out_of_time = False

    def room_after(history: Sequence[Stage]) -> int:
        nonlocal least_room, out_of_time
        affordable = _affordable(history, goal.seconds_left)
        worthwhile = math.inf if goal.tolerance else _worthwhile(history[-1], calibration_of(problem.equation))
        out_of_time = affordable < min(worthwhile, settings.max_patches)
        room = int(min(affordable, worthwhile, settings.max_patches))
        least_room = min(least_room, room)
        return room

    for fitted in stages(problem, settings, room_after):
        goal.report(replace(settings, max_patches=fitted.history[-1].patches), fitted.residual)
    patches = fitted.history[-1].patches
    if is_about_resonance(fitted.limit):
        settings = replace(settings, max_patches=patches) if least_room < settings.max_patches else settings
    elif least_room < min(settings.max_patches, 2 * patches):
        settings = replace(settings, max_patches=patches)
        if fitted.limit and out_of_time:
            fitted = replace(fitted, limit=f"RNN-Patches stopped at {patches:,} patches, as the time budget ran out.")
        elif fitted.limit:
            fitted = replace(fitted, limit=f"RNN-Patches stopped at {patches:,} patches. Give a tolerance to go on.")
    elif fitted.limit:  # whoever tunes has no such setting to raise
        fitted = replace(fitted, limit=fitted.limit.removesuffix(ADVICE_AT_LIMIT))
    return Solution.of(problem, settings, fitted)


def _affordable(history: Sequence[Stage], seconds_left: float) -> float:
    """The most patches for which another round and then the estimate would end in time."""
    last = history[-1]
    last_round = last.seconds - (history[-2].seconds if len(history) > 1 else 0.0)
    growth = (max(seconds_left, 0) / (last_round + _ESTIMATE_COST * last.seconds)) ** (1 / _COST_POWER)
    # The first rounds are mostly what is done once, and say little about the cost of a patch.
    return max(last.patches * (growth if growth > 1.1 else 1), _SLOWEST * seconds_left)


def _worthwhile(last: Stage, calibration: Calibration) -> float:
    """Without a tolerance: the most patches that the next round is worth.

    That doubles for each factor of 1000 by which the residual is above the aim. If it would allow less than a fifth
    more patches, the present number is returned, which ends the refinement.
    """
    worth = calibration.effort * max(last.residual / calibration.aim, 1) ** 0.1
    return worth if worth > 1.2 * last.patches else last.patches
