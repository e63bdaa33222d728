"""A whole march within limits on patches and on time.

A march cannot stop early and still be a solution. So one that would overrun is given up as soon as that shows, and run
again with a larger tolerance.
"""

from collections.abc import Sequence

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

_WINDOW = 6  # slabs, over which the pace of a march is measured
_COARSE = 1e-3  # a march with this tolerance is not given up for lack of time


class _OutOfTimeError(TooFineError):
    pass


def marched(solver: SlabSolver, settings: Settings, seconds: float = np.inf) -> Fitted:
    """The solution at the settings' tolerance, or else at the least one tried that the limits allow."""
    began = clock()
    tolerance = max(settings.tolerance, LOWEST_TOLERANCE)
    reason = advice = None
    while True:
        left = np.inf if tolerance >= _COARSE else seconds - (clock() - began)
        try:
            fit, residual = _run(solver, tolerance, settings.max_patches, left)
            break
        except _OutOfTimeError:
            reason, advice = "the time budget ran out", ""
        except TooFineError as error:
            if not error.is_rounding:
                reason, advice = f"it may use only {settings.max_patches:,} patches", ADVICE_AT_LIMIT
            elif tolerance > 1e-12:
                reason, advice = "smaller patches no longer help", ""
        if tolerance >= 1:
            raise InputError(
                f"RNN-Patches cannot reach t = {solver.outline.epochs[-1]:g} at any tolerance, as {reason}. Raise "
                "max_patches, or lower until. A front that is far narrower than its path is long takes many patches."
            )
        tolerance = min(float(f"{tolerance * (100 if 1e-13 < tolerance < 1e-4 else 10):.1e}"), 1.0)
    limit = reason and f"RNN-Patches met a tolerance of only {tolerance:g}, as {reason}.{advice}"
    took = clock() - began
    return Fitted(fit, residual, took, limit, (Stage(len(fit.table), fit.unknowns, residual, took),))


def _run(solver: SlabSolver, tolerance: float, most: int, seconds: float) -> tuple[SlabFit, float]:
    outline = solver.outline
    until = outline.epochs[-1]
    began = clock()
    widest = MAX_ENTRIES // solver.entries_a_patch
    march = March(solver, tolerance, min(most, widest))
    slabs: list[Slab] = []
    used = 0
    jump = 0.0
    for trial in march.slabs():
        frame = trial.slab.frame
        slabs.append(Slab(solver.element, frame, trial.slab.coefficients))  # without its cached values
        used += len(frame)
        jump = max(jump, march.residual * float(np.ptp(trial.slab.values)))
        march.room = min(most - used, widest)
        left = until - frame.start - frame.duration
        report_progress(1 - left / until, "Marching through time")
        if left > 1e-12 * until:
            to_come = _patches_to_come(slabs, left)
            if _overruns(used / most, to_come / most):
                raise TooFineError
            spent = (clock() - began) / max(seconds, 1e-9)
            if _overruns(spent, spent * to_come / used):
                raise _OutOfTimeError
    return SlabFit.of(outline.problem, slabs, tolerance, jump), march.residual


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
