"""Marching through time, one slab after another. docs/slabs.md describes the method.

Each slab starts from the end of the one before. Where its residual is too large, patches are split or the slab is
shortened, whichever way û has its finest detail. After each slab, patches merge and the next is tried longer.
"""

import copy
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from rnn_core.operators import Array
from rnn_core.solver.newton import NoSolutionError
from rnn_core.solver.patches.slabs.adapting import (
    Scale,
    can_split,
    merged,
    rounding,
    shares_of_x,
    showing_features,
    split,
)
from rnn_core.solver.patches.slabs.breakdown import Watch
from rnn_core.solver.patches.slabs.rows import NotFiniteError
from rnn_core.solver.patches.slabs.slab import Frame, Slab
from rnn_core.solver.patches.slabs.solving import SlabSolver, Trial
from rnn_core.solver.settings import Settings

_SMALL = 1 / 16  # a patch below this share of both the interval and `until` may leave a residual larger in proportion
_ROUGHEST = (
    1e-3  # the largest relative residual in any patch of a nonlinear problem, so that no blow-up is stepped over
)
_ROUGH_START = 1e-4  # share of `until` after an epoch, in which a jump in the data is excused from that
_SHORTEST = 1e-11  # share of the time since the last epoch: a shorter slab means that the solution breaks down
_MOST_GROWTH = 8.0  # the exponent by which an unstable term may amplify u within one slab
_ALONG_T = 0.35  # a patch with a smaller share of its detail along x needs a shorter slab
_MERGING = 0.05  # share of the allowed residual that a merge may cost
_MOST_TRIES = 250  # for one slab
_SCOUT = Settings("patches", n=10, m=60, tolerance=1e-4)
_MOST_SCOUTED = 200  # slabs
_STEP = math.sqrt(2)


class TooFineError(Exception):
    """A slab needs more patches than there is room for, or has met the floor that rounding sets."""

    def __init__(self, is_rounding: bool = False) -> None:
        self.is_rounding = is_rounding


class March:
    """One run at one tolerance. `room` is the most patches that the next slab may have, and the caller may lower it."""

    def __init__(self, solver: SlabSolver, tolerance: float, room: int) -> None:
        self.room = room
        self.residual = 0.0  # the largest so far, weighted and relative to the size of u
        self.jump = 0.0  # the same in the units of u, which bounds the jumps between patches
        self.watch = Watch(solver.outline)
        self._solver = solver
        self._outline = solver.outline
        self._tolerance = tolerance
        self._scale = Scale()
        self._before: Slab | None = None
        self._pace = _Pace(0.0)
        self._scouted = 0.0  # up to this time, u is known not to blow up
        self._epoch = 0
        self._elapsed = 0.0  # since the last epoch. It keeps its digits where the time itself would lose them
        self._may_shock = False

    def slabs(self) -> Iterator[Slab]:
        """From where the march stands, to `until`."""
        outline = self._outline
        while self._epoch < len(outline.epochs) - 1:
            before = self._before
            epoch = outline.epochs[self._epoch]
            span = outline.epochs[self._epoch + 1] - epoch
            if not self._elapsed:
                self._pace = _Pace(span if before is None else max(before.frame.duration, span / 8))
            start = epoch + self._elapsed
            left = span - self._elapsed
            wanted = min(self._pace.duration, outline.longest_duration(start))
            duration = left if left <= 1.05 * wanted else min(wanted, left / 2)
            cuts = outline.first_cuts if before is None else self._coarser_cuts(before)
            trial = self._resolved(Frame(cuts, start, duration))
            slab = trial.slab
            self._pace.update(duration, slab.frame.duration, float(np.max(trial.residuals / self._allowed(slab))))
            self._accept(trial)
            self._elapsed += slab.frame.duration
            if slab.frame.duration == left:
                self._epoch, self._elapsed = self._epoch + 1, 0.0
            yield slab
            if start > self._scouted and self.watch.suspects_blow_up():
                self._scout()

    def _accept(self, trial: Trial) -> None:
        slab = trial.slab
        self._scale.include(slab.values)
        largest = float(np.max(trial.residuals * self._weights(2 * slab.frame.halves, slab.frame.duration)))
        self.jump = max(self.jump, largest)
        self.residual = max(self.residual, largest / self._scale.of(slab.values))
        self.watch.follow(slab, self._elapsed)
        self._before = slab

    def _scout(self) -> None:
        """Run ahead cheaply, to learn whether u blows up. Following it there with all digits would take long."""
        scout = copy.copy(self)
        scout._solver = SlabSolver(self._outline, _SCOUT)
        scout._tolerance = max(self._tolerance, _SCOUT.tolerance)
        scout._scouted = np.inf
        scout._scale, scout._pace, scout.watch = copy.copy(self._scale), copy.copy(self._pace), self.watch.branch()
        try:
            for slab in itertools.islice(scout.slabs(), _MOST_SCOUTED):
                self._scouted = slab.frame.start + slab.frame.duration
                if scout.watch.rate < self.watch.rate / 2:
                    break
        except TooFineError:
            pass
        except NoSolutionError:
            if scout.watch.is_blowing_up() and self._scouted < 0.9999 * self._outline.epochs[-1]:
                raise
            self._scouted = np.inf

    def _coarser_cuts(self, slab: Slab, share: float = 1.0) -> Array:
        """For the next slab, or for another try at this one with a share of its duration."""
        size = self._scale.of(slab.values)
        noise = float(rounding(slab).min())

        def allowed(widths: Array) -> Array:
            return _MERGING * size * self._relative_allowance(widths, share * slab.frame.duration) + 2 * noise

        kept = self._outline.first_cuts if self._before is None else self._outline.joints
        return merged(self._outline, slab, share, allowed, kept)

    def _weights(self, widths: Array, duration: float) -> Array:
        """An error in a patch that is both narrow and brief spreads out, or counts for little. Jumps need this."""
        shares = np.maximum(widths / self._outline.length, duration / self._outline.epochs[-1])
        return np.minimum(shares / _SMALL, 1.0)

    def _relative_allowance(self, widths: Array, duration: float) -> Array:
        allowance = self._tolerance / self._weights(widths, duration)
        is_rough_start = self._elapsed + duration < _ROUGH_START * self._outline.epochs[-1] and not self._may_shock
        if self._outline.problem.is_linear or is_rough_start:
            return allowance
        return np.minimum(allowance, _ROUGHEST)

    def _allowed(self, slab: Slab) -> Array:
        relative = self._relative_allowance(2 * slab.frame.halves, slab.frame.duration)
        return relative * self._scale.of(slab.values) + rounding(slab)

    def _resolved(self, frame: Frame) -> Trial:
        """The slab from this frame's start, on patches as much smaller than the frame's as they need to be."""
        frame = showing_features(self._outline, frame, self.room)
        last: Trial | None = None
        residuals = []
        fewest = (len(frame), np.inf)  # patches and residual, when that last halved
        for _ in range(_MOST_TRIES):
            if len(frame) > self.room:
                raise TooFineError
            guess, trial = self._tried(frame, last)
            if trial is None or not trial.has_converged:
                # A guess that rings about the data may leave the range in which a nonlinear term has a value.
                rings = self._misses_start(guess) & can_split(self._outline, frame) & (last is None)
                cuts, factor = (split(frame, rings), 0.5) if rings.any() else (frame.cuts, 0.25)
                last = None
            else:
                last = trial
                if self._outline.problem.is_linear:
                    self._scale.include(trial.slab.values)  # a longer look ahead, where u starts from nothing
                excesses = trial.residuals / self._allowed(trial.slab)
                factor = _MOST_GROWTH / max(_growth(trial), 1e-300)
                if excesses.max() <= 1 and factor >= 1:
                    return trial
                residual = float(trial.residuals.max()) / self._scale.of(trial.slab.values)
                residuals.append(residual)
                is_stubborn = len(residuals) > 4 and residual > residuals[-4] / 30
                if factor < 1:
                    cuts, factor = frame.cuts, min(factor, 0.5)
                else:
                    cuts, factor = self._finer(trial, excesses, is_stubborn)
                if residual < fewest[1] / 2:
                    fewest = (len(frame), residual)
                elif residual < 1e3 * self._tolerance and residual < 1e-10 and len(frame) > 4 * fewest[0] + 8:
                    raise TooFineError(is_rounding=True)
            frame = Frame(cuts, frame.start, frame.duration * factor)
            if frame.duration < _SHORTEST * self._elapsed or frame.duration < 1e-40 * self._outline.epochs[-1]:
                break
        if self._outline.problem.is_linear:
            raise TooFineError(is_rounding=True)
        worst = np.argmax(trial.residuals) if trial else np.argmin(guess.frame.halves)
        raise self.watch.failure(guess, float(guess.frame.centers[worst]), frame.start)

    def _tried(self, frame: Frame, last: Trial | None) -> tuple[Slab, Trial | None]:
        """The guess, and the solution on this frame. That is None if a nonlinear term has no value on the way."""
        element = self._solver.element
        start = self._start(frame)
        if last is not None and last.residuals.max() < 1e-2 * self._scale.of(last.slab.values):
            values = last.slab.on(frame)
        else:
            values = np.repeat(element.from_start(start[0]), len(element.along_r[0]), axis=1)
        guess = Slab(element, frame, element.near(values))
        if self._before is None:
            self._may_shock = self.watch.may_shock(guess)
            if self._may_shock:
                self.watch.refuse_initial_jumps()
        try:
            with np.errstate(all="ignore"):
                return guess, self._solver.converged(guess, start, self._allowed)
        except NotFiniteError:
            if self._outline.problem.is_linear or not np.isfinite(start).all():
                raise
            return guess, None

    def _misses_start(self, guess: Slab) -> Any:
        given = self._start(guess.frame)[0]
        gaps = abs(guess.coefficients @ guess.element.on_start((0, 0)).T - given).max(axis=1)
        return gaps > _ROUGHEST * self._scale.of(given)

    def _start(self, frame: Frame) -> list[Array]:
        s = self._solver.element.start_s
        if self._before is None:
            return self._outline.initial(frame, s)
        return [self._before.at_end(frame, s, (0, j)) for j in range(self._outline.problem.time_order)]

    def _finer(self, trial: Trial, excesses: Array, is_stubborn: bool) -> tuple[Array, float]:
        """The next cuts, and the factor on the duration. Both close in faster on a `stubborn` residual, as at a jump.

        A patch that is far too coarse spoils its neighbours' residuals too, so only the worst ones are heard.
        """
        slab = trial.slab
        worst = float(excesses.max())
        hurries = is_stubborn and worst > 4
        shares = shares_of_x(slab, trial.residuals)
        wants_split: Any = (shares > _ALONG_T) | (trial.at_start > 0.9 * trial.residuals)
        wants_split &= can_split(self._outline, slab.frame) & (excesses > max(1.0, worst / (3 if hurries else 100)))
        if wants_split[excesses.argmax()]:
            return split(slab.frame, wants_split, (-0.6, 0.6) if hurries else (0.0,)), 1.0
        if is_stubborn:
            factor = 1 / 25 if hurries else 0.25
        else:
            factor = 1 / _STEP if worst < 20 else 0.5 if worst < 1e4 else 0.25
        return (self._coarser_cuts(slab, factor) if factor < 0.5 else slab.frame.cuts), factor


def _growth(trial: Trial) -> float:
    """λ · duration, for the fastest growth exp(λt) that the term in u itself causes.

    Over a longer slab, least squares would rather drop a small seed than follow its growth.
    """
    factors = trial.rows.factors
    order = trial.rows.time_order
    with np.errstate(all="ignore"):
        ratios = -factors.get((0, 0), np.zeros(1)) / factors.get((0, order), np.full(1, np.inf))
    # The median over each patch ignores points at which the mass vanishes.
    ratios = np.median(np.nan_to_num(np.atleast_2d(ratios), posinf=0.0), axis=1)
    return 2 * max(float(ratios.max()), 0.0) ** (1 / order)


class _Pace:
    """The duration to try next. It repeats a change that worked, and waits ever longer after growth that did not."""

    def __init__(self, duration: float) -> None:
        self.duration = duration
        self._last: float | None = None
        self._factor = 1.0
        self._wait = 0
        self._patience = 1

    def update(self, tried: float, accepted: float, excess: float) -> None:
        """After a slab whose largest residual was `excess` times the allowed one."""
        change = accepted / (self._last or accepted)
        self._last = accepted
        self._wait -= 1
        if accepted < tried:
            self._factor = change if change > 1 else max(change, 0.5) ** 0.5
            if tried / accepted * change > 1 >= change:
                self._wait = self._patience
                self._patience = min(2 * self._patience, 8)
        elif excess < 1e-3 or self._wait < 0:
            self._patience = 1 if change > 1 else self._patience
            self._factor = min(max(self._factor, 1.0) * (2.0 if excess < 1e-3 else _STEP), 8.0)
        else:
            self._factor = 1.0
        self.duration = accepted * self._factor
