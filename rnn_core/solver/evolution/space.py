"""RNN-Patches over time as a `Space`, and the estimate of its error at any time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rnn_core.operators import Array
from rnn_core.problem.conditions import Free
from rnn_core.problem.problem import Problem
from rnn_core.solver.evolution.fit import EvolutionFit, is_early, judged_times
from rnn_core.solver.evolution.rounds import Round
from rnn_core.solver.evolution.search import aim_of, per_patch, resolvents_for, stages
from rnn_core.solver.evolution.setup import Medium, Setup
from rnn_core.solver.norms import deviation, rms
from rnn_core.solver.patches.estimate import second_settings
from rnn_core.solver.patches.space import PatchSpace
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Assessment, Fit, Fitted

_SAFETY = 3.0
ROUNDING_OVER_TIME = 1e-14
_LEAST_SPLIT = 4  # the second solve splits this many of the worst patches, and a tenth of all
_OTHER_SHIFT = 1.4  # so that the second solve spans other functions
_STEADY_SOLVES = {1: 10, 2: 50}  # about what a solve costs, by the order in time


def usual_settings(problem: Problem) -> Settings:
    """Those of a plain `solve`. Each digit of a wave costs far more than one of heat."""
    return Settings("patches", n=20, m=200, tolerance=1e-8 if problem.time_order == 1 else 1e-4)


class EvolutionSpace(PatchSpace):
    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        if problem.time_order == 2:
            medium = Medium(problem)
            if not medium.law.is_symmetric:
                return "In the plane, an equation of second order in time may have no convection. Take it out."
            if not medium.has_even_damping:
                return (
                    "In the plane, the factor of u_t must be a constant multiple of that of u_tt. Make the damping "
                    "the same everywhere, in proportion to the mass."
                )
        if problem.exact is not None and any(isinstance(condition, Free) for condition in problem.conditions):
            return "Over time, a plate with a free edge cannot be made from a solution. Use Problem.from_data."
        return super().refusal(problem, settings)

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        return _STEADY_SOLVES[problem.time_order] * super().solving_seconds(problem, list(map(per_patch, runs))) / 2

    def solve(self, problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
        return [[self._last_stage(problem, run) for run in runs] for problem in problems]

    def _last_stage(self, problem: Problem, settings: Settings) -> Fitted:
        for fitted in self.stages(problem, settings):
            last = fitted
        return last

    def stages(self, problem: Problem, settings: Settings) -> Iterator[Fitted]:
        self.check_size(problem, settings)
        return stages(problem, settings)

    def assess(self, problems: Sequence[Problem], settings: Settings, fits: Sequence[Fit]) -> list[Assessment]:
        """Of the worst of the judged times, relative to the largest that û gets."""
        assessments = []
        for fit in fits:
            assert isinstance(fit, EvolutionFit)
            found = _assessment(fit, judged_times(fit.until, fit.breaks), _second(fit))
            assessments.append(replace(found, at_time=partial(assess_time, fit)))
        return assessments


def assess_time(fit: EvolutionFit, time: float) -> Assessment:
    """Of one time, relative to û at that time. At t = 0, û is the initial data itself."""
    if time == 0:
        return Assessment(ROUNDING_OVER_TIME, 0.0, 0.0, 0.0, 0.0, second=fit.at_time(0.0))
    second = _second(fit)
    found = fit.once(f"_assessed at {time!r}", lambda: _assessment(fit, np.array([time]), second))
    return replace(found, second=second.at_time(time))


def early_warning(fit: EvolutionFit, times: Array, poor: float) -> str | None:
    """A sentence if û is poor at one of these rising times that the estimate leaves out. It costs a second solve."""
    early = [time for time in times.tolist() if time <= fit.until and is_early(time, fit.until, fit.breaks)]
    if not early:
        return None
    starts = np.append(0.0, fit.breaks)
    time = min(early, key=lambda time: time - starts[starts < time].max())
    found = assess_time(fit, time)
    error = found.estimate * (found.size or 0.0) / fit.size
    if not error > poor:
        return None
    return (
        f"The estimated error at t = {time:g} is {error:.1e}: that is too soon after the start, or after a jump in the "
        "data. The tolerance holds from until/100 later on. To see the first instants, solve with a shorter until."
    )


def _assessment(fit: EvolutionFit, times: Array, second: EvolutionFit) -> Assessment:
    points = fit.stated.domain.test_points()
    own = fit.frames(times, points)
    other = second.frames(times, points)
    difference = max(map(rms, own - other))
    size = min(max(map(rms, own)), max(map(rms, other))) or difference or 1.0
    # The second solve may be no better than the first, so what it leaves undone counts too.
    residual = 0.1 * float(np.linalg.norm([local.residual for local in second.locals])) / size
    floor = max(residual, (0.1 * second.change + ROUNDING_OVER_TIME) * fit.size / size, ROUNDING_OVER_TIME)
    gap = _SAFETY * difference / size
    varying = max(_SAFETY * max(map(deviation, own - other)) / size, floor)
    return Assessment(max(gap, floor), gap, 0.0, residual, 0.0, size, second, varying)


def _second(fit: EvolutionFit) -> EvolutionFit:
    """A solve with other neurons, another shift, finer patches and a tighter aim. All times of a fit share it."""

    def solve() -> EvolutionFit:
        aim = aim_of(fit.stated, fit.settings) / 3
        settings = second_settings(replace(per_patch(fit.settings), tolerance=aim))
        with one_blas_thread():
            setup = Setup.of(fit.stated, aim, fit.problem)
            resolvents = resolvents_for(setup, settings, _OTHER_SHIFT * setup.medium.shift)
            by_residual = sorted(fit.locals, key=lambda local: -local.residual)
            worst = by_residual[: _LEAST_SPLIT + len(by_residual) // 10]
            cells = [part for local in worst for part in resolvents.children(local.cell)]
            second = Round(setup, resolvents, cells + [local.cell for local in by_residual[len(worst) :]], aim)
            second.converge(may_refine=False)
            return second.fit(settings)

    return fit.once("_second", solve)


EVOLUTION = EvolutionSpace()
