"""Choosing the settings for a problem, from residuals at points left out of each fit."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

from rnn_core.problem.errors import InputError, real, shown
from rnn_core.problem.problem import Problem
from rnn_core.solver.estimate import points_for
from rnn_core.solver.network.held_out import misfit
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import modes
from rnn_core.solver.solution import Solution, check_problem, solve

SIZES = (200, 400, 800, 2000)
_SEARCHED = 800  # up to this M several values of rm are tried; above it one solve is all that time allows
_STEP = 1.3  # between neighbouring values of rm
_FINEST = 1.2  # the largest rm / √M: M neurons resolve frequencies up to about √M

# Relative held-out residuals
_CONVERGED = 4e-15  # only rounding is left
_GOOD = 1e-13  # not worth the largest size
_STALLED = 1e-10  # nor is this, if the last size gained little
_UNRESOLVED = 1e-3  # says little, except that finer waves are needed


@dataclass(frozen=True)
class Step:
    """One solve of a search: its settings, its relative residual on held-out points, and the seconds so far."""

    settings: Settings
    residual: float
    seconds: float


def tune(
    problem: Problem,
    tolerance: float | None = None,
    time_budget: float | None = None,
    progress: Callable[[Step], object] | None = None,
) -> Solution:
    """The most accurate solution that a short search finds. It never reads the exact solution.

    tolerance: stop once the estimated relative error is below this, and warn if that is not reached.
    time_budget: seconds; no solve starts that is expected to end later, except the first.
    progress: called with a `Step` after each solve.

    `solve(problem, result.settings)` gives the result again.
    """
    check_problem(problem)
    for name, value in (("tolerance", tolerance), ("time_budget", time_budget)):
        if value is not None and real(name, value) <= 0:
            raise InputError(f"{name} must be above 0, or None, not {shown(value)}.")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of one argument, or None, not {shown(progress)}.")
    best = search(problem, tolerance, time_budget, progress)
    if tolerance is not None and best.estimate > tolerance:
        message = f"The estimated error is {best.estimate:.1e}, above the tolerance of {tolerance:g}."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return best


def search(
    problem: Problem,
    tolerance: float | None = None,
    time_budget: float | None = None,
    progress: Callable[[Step], object] | None = None,
    allowed: Callable[[Settings], bool] = lambda settings: True,
) -> Solution:
    """Climb through the sizes. At each, walk rm downhill from where the last size left it, and let rivals try."""
    trials = _Trials(problem, tolerance, time_budget, progress, allowed)
    lead = Settings("bp", points_for(problem, SIZES[0]), SIZES[0], rm=4.2, hidden=(), points="gauss")
    try:
        if trials.score(lead) == math.inf:
            lead = replace(lead, method="scaling")
        before = math.inf
        for m in SIZES:
            stalled = trials.residual < _STALLED and before < 100 * trials.residual
            if m > _SEARCHED and (trials.residual < _GOOD or stalled):
                break
            before = trials.residual
            lead = _resized(problem, lead, m, unresolved=m > SIZES[0] and trials.residual > _UNRESOLVED)
            trials.score(lead)
            if m <= _SEARCHED:
                lead = trials.walk(lead)
                for rival in _rivals(problem, lead):
                    if trials.score(rival) < trials.score(lead) / 2:
                        lead = trials.walk(rival)
    except _Finished:
        pass
    if trials.best is None:
        raise trials.refusals[-1]
    return trials.best


class _Finished(Exception):
    pass


class _Trials:
    """Solves candidates, keeps the best, and raises `_Finished` when it is good enough or time is up."""

    def __init__(
        self,
        problem: Problem,
        tolerance: float | None,
        time_budget: float | None,
        progress: Callable[[Step], object] | None,
        allowed: Callable[[Settings], bool],
    ) -> None:
        self.problem, self.tolerance, self.progress, self.allowed = problem, tolerance, progress, allowed
        self.start, self.time_budget = clock(), time_budget or math.inf
        self.scores: dict[Settings, float] = {}
        self.refusals: list[InputError] = []
        self.best: Solution | None = None
        self.residual = math.inf  # the best one's, relative
        self.pace = 0.0  # seconds / M^2.5 in the last solve

    def score(self, settings: Settings) -> float:
        """The held-out residual. It is absolute, so a candidate gains nothing by being large."""
        if settings in self.scores:
            return self.scores[settings]
        began = clock()
        late = began - self.start + self.pace * settings.m**2.5 > self.time_budget
        if self.best and (late or not self.allowed(settings)):
            raise _Finished
        n, length = settings.n + 5, self.problem.domain.width / 20
        try:
            solution = solve(self.problem, settings)
            found = misfit(solution, n, length)
        except InputError as refusal:  # such as RNN-BP where it does not apply
            self.refusals.append(refusal)
            return self.scores.setdefault(settings, math.inf)
        residual = found.total / (found.size or 1.0)
        self.pace = (clock() - began) / settings.m**2.5
        self.scores[settings] = found.total
        if self.progress:
            self.progress(Step(settings, residual, clock() - self.start))
        if self.best and self.best.settings.m < settings.m and self.scores[self.best.settings] <= found.total:
            # A smaller solve may only look better because its own check missed something.
            self.scores[self.best.settings] = misfit(self.best, n, length).total
        if self.best is None or found.total < self.scores[self.best.settings]:
            self.best, self.residual = solution, residual
            if residual <= _CONVERGED or (self.tolerance and residual < self.tolerance > solution.estimate):
                raise _Finished
        return found.total

    def walk(self, lead: Settings) -> Settings:
        """Step rm up, or else down, while the residual falls."""
        start = lead
        for step in (_STEP, 1 / _STEP):
            for _ in range(4):
                candidate = replace(lead, rm=_rounded(lead.rm * step))
                if candidate.rm > _FINEST * math.sqrt(lead.m) or self.score(candidate) >= self.score(lead):
                    break
                lead = candidate
            if lead != start:
                break
        return lead


def _resized(problem: Problem, lead: Settings, m: int, unresolved: bool) -> Settings:
    rm = lead.rm * (m / lead.m) ** (0.25 if lead.hidden else 0.5)
    if unresolved and not lead.hidden:
        rm = max(rm, math.sqrt(m))
    return replace(lead, m=m, n=points_for(problem, m), rm=_rounded(rm))


def _rivals(problem: Problem, lead: Settings) -> list[Settings]:
    """The lead with other choices. Each is tried once it can win, and corner modes until they do."""
    rivals = []
    if lead.m == SIZES[1]:
        rivals += [
            replace(lead, method="scaling"),
            replace(lead, hidden=(100,), rm=0.8),
            replace(lead, points="uniform"),
        ]
    if lead.m > SIZES[0] and modes(problem):
        rivals.append(replace(lead, method="scaling", corners="on"))
    return rivals


def _rounded(rm: float) -> float:
    return float(f"{rm:.3g}")
