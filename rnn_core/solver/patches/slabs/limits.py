"""A whole march within limits on patches and on time.

A march cannot stop early and still be a solution. So one that would overrun is given up as soon as that shows, and the
tolerance is then approached from above, by whole marches.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rnn_core.errors import InputError
from rnn_core.solver.patches.refinement import ADVICE_AT_LIMIT
from rnn_core.solver.patches.slabs.adapting import LOWEST_TOLERANCE
from rnn_core.solver.patches.slabs.fit import SlabFit
from rnn_core.solver.patches.slabs.marching import March, TooFineError
from rnn_core.solver.patches.slabs.slab import Slab
from rnn_core.solver.patches.slabs.solving import SlabSolver
from rnn_core.solver.pause import clock, report_progress
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Fitted, Stage

_WINDOW = 4  # slabs, over which the pace of a march is measured
_COARSE = 1e-3  # a march with this tolerance is not given up for lack of time
_SMOOTH = 0.14  # the patches of a smooth solution grow as about this power of 1 / tolerance
_SLOW = 0.3  # a larger power shows a kink or a jump that travels
_WORTHWHILE = 500  # patches. Past this and an eighth of the limit, slow convergence is not pursued


class _OutOfTimeError(TooFineError):
    pass


class _Run(NamedTuple):
    fit: SlabFit
    stage: Stage


def marched(solver: SlabSolver, settings: Settings, seconds: float = np.inf) -> Fitted:
    """The solution at the settings' tolerance, or else at about the least that the limits allow."""
    return _Attempts(solver, settings, seconds).fitted()


class _Attempts:
    """The marches of one solve. `reason` completes a sentence on why the last one was given up, or not begun."""

    def __init__(self, solver: SlabSolver, settings: Settings, seconds: float) -> None:
        self._solver = solver
        self._aim = max(settings.tolerance, LOWEST_TOLERANCE)
        self._most = settings.max_patches
        self._began = clock()
        self._deadline = self._began + seconds
        self._runs: list[_Run] = []
        self._reason = ""
        self._failed = 0.0  # the largest tolerance at which a march was given up
        self._has_met_floor = False
        self._of_patches = f"it may use only {self._most:,} patches.{ADVICE_AT_LIMIT}"

    def fitted(self) -> Fitted:
        if self._deadline < np.inf:
            self._from_coarse(self._aim)
        elif not self._attempt(self._aim) and not self._runs:
            self._from_coarse(10 * self._aim)
        fit, stage = self._runs[-1]
        is_short = fit.tolerance > max(self._aim, 1e-12)
        limit = f"RNN-Patches met a tolerance of only {fit.tolerance:g}, as {self._reason}" if is_short else None
        return Fitted(fit, stage.residual, clock() - self._began, limit, tuple(run.stage for run in self._runs))

    def _from_coarse(self, least: float) -> None:
        """First any march that ends, and then finer ones for as long as they are expected to."""
        tolerance = max(_COARSE, least)
        while not self._attempt(tolerance) and not self._runs:
            if tolerance >= 1:
                raise InputError(
                    f"RNN-Patches cannot reach t = {self._solver.outline.epochs[-1]:g} at any tolerance, as "
                    f"{self._reason} A shorter until helps too: narrow fronts that travel far take many patches."
                )
            tolerance = min(10 * tolerance, 1.0)
        while tolerance <= _COARSE and not self._has_met_floor and (finer := self._affordable(least)):
            self._attempt(finer)

    def _affordable(self, least: float) -> float | None:
        """The next tolerance, from how the patches have grown so far. None if it would gain too little."""
        fit, stage = self._runs[-1]
        power, boldest = _SMOOTH, 0.1 if self._failed else 0.01
        seconds = stage.seconds
        if len(self._runs) > 1:
            earlier, earlier_stage = self._runs[-2]
            growth = np.log(stage.patches / earlier_stage.patches) / np.log(earlier.tolerance / fit.tolerance)
            power, boldest = max(growth, _SMOOTH), 1e-4
            seconds -= earlier_stage.seconds
        rooms = {
            self._of_patches: self._most / stage.patches,
            "the time budget ran out.": max(self._deadline - clock(), 0.0) / seconds,
        }
        if power > _SLOW:
            slow = "more patches gain little on a kink or a jump that travels."
            rooms[slow] = max(_WORTHWHILE, self._most / 8) / stage.patches
        if fit.tolerance <= least or fit.tolerance < 30 * self._failed:
            return None
        self._reason = min(rooms, key=lambda reason: rooms[reason])
        factor = max(rooms[self._reason] / 1.2, 1.0) ** (-1 / power)
        if factor > 0.4:
            return None
        # At most halfway to a tolerance that failed. Else skip steps where slower convergence would be affordable.
        halfway = (self._failed / fit.tolerance) ** 0.5
        boldest = max(boldest, halfway) if self._failed else min(boldest, factor**0.5)
        return max(float(f"{fit.tolerance * max(factor, boldest):.0e}"), least)

    def _attempt(self, tolerance: float) -> bool:
        """Whether a march ends at this tolerance. If rounding is what stops it, one with a larger tolerance is kept."""
        try:
            self._runs.append(self._run(tolerance))
            return True
        except _OutOfTimeError:
            self._reason = "the time budget ran out."
        except TooFineError as error:
            self._reason = "smaller patches no longer help." if error.is_rounding else self._of_patches
            if error.is_rounding and tolerance < 1e-9:
                self._has_met_floor = True
                self._attempt(float(f"{30 * tolerance:.0e}"))
        self._failed = max(self._failed, tolerance)
        return False

    def _run(self, tolerance: float) -> _Run:
        solver, most = self._solver, self._most
        until = solver.outline.epochs[-1]
        began = clock()
        seconds = np.inf if tolerance >= _COARSE else max(self._deadline - began, 1e-9)
        widest = MAX_ENTRIES // solver.entries_a_patch
        march = March(solver, tolerance, min(most, widest))
        slabs: list[Slab] = []
        used = 0
        for slab in march.slabs():
            frame = slab.frame
            slabs.append(Slab(solver.element, frame, slab.coefficients))  # without its cached values
            used += len(frame)
            march.room = min(most - used, widest)
            left = until - frame.start - frame.duration
            report_progress(1 - left / until, "Marching through time")
            if left > 1e-12 * until:
                to_come = _patches_to_come(slabs, left)
                if _overruns(used / most, to_come / most):
                    raise TooFineError
                spent = (clock() - began) / seconds
                if _overruns(spent, spent * to_come / used):
                    raise _OutOfTimeError
        fit = SlabFit.of(solver.outline.problem, slabs, tolerance, march.jump)
        return _Run(fit, Stage(used, fit.unknowns, march.residual, clock() - self._began))


def _patches_to_come(slabs: Sequence[Slab], time_left: float) -> float:
    """At the present pace. It is 0 while that is changing fast, as after a jump in the data or before a blow-up."""
    if len(slabs) < 3 * _WINDOW:
        return 0.0
    durations = np.array([slab.frame.duration for slab in slabs[-3 * _WINDOW :]]).reshape(3, _WINDOW).sum(axis=1)
    if durations.max() > 3 * durations.min():
        return 0.0
    return sum(len(slab.frame) for slab in slabs[-3 * _WINDOW :]) * time_left / durations.sum()


def _overruns(spent: float, to_come: float) -> bool:
    """For two shares of a limit. The pace may yet improve, so a forecast counts the more, the more has been spent."""
    return to_come * spent > 1 - spent
