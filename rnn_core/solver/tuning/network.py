"""The search for the best settings of one network.

Candidates are compared by their held-out residual: the residual of the equation and the conditions at points that the
fit did not use. That needs neither the exact solution nor a second solve.
"""

import math
from dataclasses import replace

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.network.held_out import Misfit, misfit
from rnn_core.solver.network.sizes import points_for
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import modes
from rnn_core.solver.solution import Solution, solve_together
from rnn_core.solver.tuning.goal import Goal

SIZES = (200, 400, 800)
_FIRST_RM = 4.2
_STEP = 1.3  # between neighbouring values of rm
_FINEST = 1.2  # the largest rm / √M: M neurons resolve frequencies up to about √M
_COST_POWER = 2.5  # of M, in the time of a solve

# Relative held-out residuals
_CONVERGED = 4e-15  # only rounding is left
_UNRESOLVED = 1e-3  # says little, except that finer waves are needed
_HOPELESS = 1e-4  # before the last size: patches will do better


def search_networks(problem: Problem, goal: Goal) -> Solution | None:
    """Try M = 200, 400 and 800 in turn, and return the best solution found, or None if no network applies.

    At each M, Rₘ starts from the best value of the size before, and is stepped up or down while the residual falls.
    Then a few other choices are tried, and one takes the lead if it halves the residual.
    """
    contest = _Contest(problem, goal)
    lead = Settings("bp", points_for(problem, SIZES[0]), SIZES[0], rm=_FIRST_RM, hidden=(), points="gauss")
    try:
        if contest.score(lead) == math.inf:
            lead = replace(lead, method="scaling")
        for m in SIZES:
            if m == SIZES[-1] and contest.residual > _HOPELESS:
                break
            lead = _resized(problem, lead, m, unresolved=m > SIZES[0] and contest.residual > _UNRESOLVED)
            lead = contest.walk(lead)
            for rival in _rivals(problem, lead):
                if contest.score(rival) < contest.score(lead) / 2:
                    lead = contest.walk(rival)
    except _FinishedError:
        pass
    return contest.best


class _FinishedError(Exception):
    pass


class _Contest:
    """Solves candidates, keeps the best, and raises `_FinishedError` when that is good enough or time is up."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self._problem = problem
        self._goal = goal
        self._scores: dict[Settings, float] = {}
        self._pace = 0.0  # the last solve's seconds, over its M to `_COST_POWER`
        self.best: Solution | None = None
        self.residual = math.inf  # the best one's, relative

    def score(self, settings: Settings) -> float:
        """The held-out residual. It is absolute, so a candidate gains nothing by being large."""
        if settings not in self._scores:
            is_late = self._pace * settings.m**_COST_POWER > self._goal.seconds_left
            if self.best and (is_late or not self._goal.allowed(settings)):
                raise _FinishedError
            self._try(settings)
        return self._scores[settings]

    def walk(self, lead: Settings) -> Settings:
        """Multiply Rₘ by a fixed factor while that lowers the residual, or else divide it. Return the best settings."""
        start = lead
        self.score(start)
        for step in (_STEP, 1 / _STEP):
            for _ in range(4):
                candidate = replace(lead, rm=_rounded(lead.rm * step))
                if candidate.rm > _FINEST * math.sqrt(lead.m) or self.score(candidate) >= self.score(lead):
                    break
                lead = candidate
            if lead != start:
                break
        return lead

    def _try(self, settings: Settings) -> None:
        began = clock()
        try:
            (solution,) = solve_together(self._problem, [settings])
            found = self._held_out(solution, settings)
        except InputError:  # such as RNN-BP where it does not apply
            self._scores[settings] = math.inf
            return
        residual = found.total / (found.size or 1.0)
        self._pace = (clock() - began) / settings.m**_COST_POWER
        self._scores[settings] = found.total
        self._goal.report(settings, residual)

        best = self.best
        if best and best.settings.m < settings.m and self._scores[best.settings] <= found.total:
            # A smaller solve may only look better because its own check missed something.
            self._scores[best.settings] = self._held_out(best, settings).total
        if best is None or found.total < self._scores[best.settings]:
            self.best = solution
            self.residual = residual
            tolerance = self._goal.tolerance
            if residual <= _CONVERGED or (tolerance and residual < tolerance and solution.estimate < tolerance):
                raise _FinishedError

    def _held_out(self, solution: Solution, settings: Settings) -> Misfit:
        """The solution's residual on a grid a little finer than that of these settings."""
        assert isinstance(solution.fit, NetworkFit)
        return misfit(solution.fit, settings.n + 5, self._problem.domain.width / 20)


def _resized(problem: Problem, lead: Settings, m: int, unresolved: bool) -> Settings:
    """The settings for M neurons, with Rₘ raised as the shortest wave that they can resolve gets shorter."""
    rm = lead.rm * (m / lead.m) ** (0.25 if lead.hidden else 0.5)
    if unresolved and not lead.hidden:
        rm = max(rm, math.sqrt(m))
    return replace(lead, m=m, n=points_for(problem, m), rm=_rounded(rm))


def _rivals(problem: Problem, lead: Settings) -> list[Settings]:
    """Variants of the leading settings: RNN-Scaling, two layers, the paper's grid, and corner modes.

    The first three are tried at the middle size only. Corner modes are tried at every size but the smallest.
    """
    rivals = []
    if lead.m == SIZES[1]:
        rivals.append(replace(lead, method="scaling"))
        rivals.append(replace(lead, hidden=(100,), rm=0.8))
        rivals.append(replace(lead, points="uniform"))
    if lead.m > SIZES[0] and modes(problem):
        rivals.append(replace(lead, method="scaling", corners="on"))
    return rivals


def _rounded(rm: float) -> float:
    return float(f"{rm:.3g}")
