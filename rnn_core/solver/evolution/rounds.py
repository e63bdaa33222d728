"""The solution over time on one set of patches, and what it leaves of the equation.

At each time û solves the steady problem (L + s · mass) û = f + mass · V c. What that leaves of its rows, at a few
times, tells which patches to split.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import qr

from rnn_core.errors import InputError
from rnn_core.operators import Array
from rnn_core.solver.evolution.fit import EvolutionFit, judged_times
from rnn_core.solver.evolution.krylov import Krylov
from rnn_core.solver.evolution.motion import Motion, motion_of
from rnn_core.solver.evolution.setup import Setup
from rnn_core.solver.evolution.timeline import too_lively
from rnn_core.solver.norms import reference_size
from rnn_core.solver.patches.fit import LocalFit, PatchFit
from rnn_core.solver.patches.local.basis import Plane
from rnn_core.solver.patches.local.patch import FREQUENCY
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.patches.resolvent import PlaneResolvents
from rnn_core.solver.pause import report_progress
from rnn_core.solver.settings import Settings

# T is noisy on rough sources. Waves keep that noise, and many instants bring rough functions into the basis early.
_CUTOFF = {1: 1e-9, 2: 1e-8}
_FEW_INSTANTS = 3
_NOISE_GAIN = 20.0  # about s · until: how often the noise of one application of T adds up
_GAIN = {1: 0.2, 2: 0.1}  # about the error over the residual: of heat, and of a wave for each radian that it turns
_MOST_NUMBERS = 40_000_000  # in the basis V
_MOST_FUNCTIONS = 1000
_LEAST_WAVE_GAIN = 3.0
# A wave that needs more functions than the patches have modes is too short for them.
_FEWEST_WAVES = 40
_WAVES_A_NEURON = 0.06
_FIRST_STEPS = 10
_LOOK_FROM = {1: 150, 2: 30}  # functions, from which on the residual is read at every look
_GROWTH = 1.25  # of the basis, between two looks at the solution
_CHECKED_TIMES = 4
_NOISY = 1e-5  # a change below this that no longer falls is rounding


class Round:
    """The solution on one set of cells. `advance` adds functions to its basis.

    change: how much the last of them changed û at any time. residuals: the largest of each patch at any time.
    Both are relative to `size`.
    """

    motion: Motion

    def __init__(self, setup: Setup, resolvents: PlaneResolvents, cells: Sequence[Cell], aim: float) -> None:
        self._setup = setup
        self._aim = aim
        self._shift = resolvents.problem.shift
        self._law = law = setup.medium.law
        self._resolvent = resolvent = resolvents.on(cells)
        self._factored = factored = resolvent.factored
        self._times = judged_times(law.until, setup.timeline.breaks)
        self.cells = list(cells)
        self.change = math.inf
        self.residuals = np.full(len(cells), math.inf)
        self.size = 0.0
        self._has_stalled = False
        self._gain = _GAIN[1]

        # Solving for u less a large level, such as 293 K, keeps the digits of its variation.
        self._shares = resolvent.weights / resolvent.weights.sum()
        self._initial = np.transpose([formula(*factored.xy) for formula in setup.problem.initial])
        mean = float(self._shares @ self._initial[:, 0])
        self._level = mean if mean**2 > 100 * self._shares @ (self._initial[:, 0] - mean) ** 2 else 0.0
        self._initial[:, 0] -= self._level
        self._sources = np.transpose([instant.source_at(*factored.xy) for instant in setup.instants])
        self._statics = self._steady_solutions()

        # u_t is scaled to the units of u, so that one measure of what is negligible serves for all.
        self._units = np.ones(law.order + len(setup.instants))
        self._units[1 : law.order] = law.until
        starts = np.hstack([self._initial, resolvent.values_of(self._statics)]) * self._units
        largest = math.sqrt((self._shares @ starts**2).max())
        negligible = math.sqrt(resolvent.weights.sum()) * max(1e-3 * aim * largest, 1e-14 * abs(self._level), 1e-150)
        room = min(_MOST_NUMBERS // len(starts), _MOST_FUNCTIONS)
        held = (_FEWEST_WAVES + _WAVES_A_NEURON * resolvents.settings.m * len(cells)) * math.sqrt(starts.shape[1])
        self._is_coarse_if_full = law.order == 2 and held < room
        room = int(held) if self._is_coarse_if_full else room
        is_noisy = law.order == 2 or len(setup.instants) > _FEW_INSTANTS
        self._krylov = Krylov(resolvent, starts, negligible, room, _CUTOFF[law.order] if is_noisy else 0.0)
        self._coordinates = np.zeros((0, len(self._times)))

    def _steady_solutions(self) -> list[Array]:
        """For each patch, the coefficients (functions, instants) of each Sₖ, less the level."""
        lift = self._shift * self._level * self._resolvent.mass
        pairs = zip(self._sources.T, self._setup.instants, strict=True)
        fits = [self._factored.solve(source + lift, instant).fit for source, instant in pairs]
        by_patch = []
        for own in zip(*(fit.locals for fit in fits), strict=True):
            level = own[0].basis.coefficients_of(Plane(self._level))
            by_patch.append(np.transpose([local.coefficients - level for local in own]))
        return by_patch

    @property
    def count(self) -> int:
        """Of the functions T V."""
        return self._krylov.done

    @property
    def is_full(self) -> bool:
        return self._has_stalled or self._krylov.is_complete or self._krylov.done >= self._krylov.room

    @property
    def residual(self) -> float:
        """About the relative error that the patches cause. That of a wave adds up as it travels."""
        residual = float(np.linalg.norm(self.residuals)) * self._gain
        is_noisy = self._has_stalled and self._law.order == 1  # finer patches are less noisy
        return max(residual, self.change) if is_noisy or (self._is_coarse_if_full and self.is_full) else residual

    def advance(self) -> None:
        """Enlarge the basis by a share, and solve again."""
        krylov = self._krylov
        block = krylov.size - krylov.done
        wanted = max(_GROWTH * krylov.done, krylov.done + 3 * block, _FIRST_STEPS)
        while krylov.done < wanted and not self.is_full:
            done = math.log(min(max(self.change, self._aim), 1.0)) / math.log(min(self._aim, 0.1))
            doing = f"Solving over time with {krylov.done} functions on {len(self.cells)} patches"
            report_progress(max(done, krylov.done / krylov.room), doing)
            krylov.grow()
        self._solve()

    def _solve(self) -> None:
        """Set the motion in the present basis, and the change since the last."""
        krylov = self._krylov
        count = krylov.done
        starts = krylov.starts() / self._units
        weights = self._setup.timeline.weights
        self.motion = motion_of(krylov.projection[:count], starts[:count], self._shift, self._law, weights)
        self._amplitudes = self.motion.amplitudes(self._times)
        if not np.isfinite(self._amplitudes).all():
            raise InputError("The solution grows beyond what a number can hold. Shorten until.")
        coordinates = np.hstack([starts[:, self._law.order :], krylov.projection]) @ self._amplitudes
        difference = coordinates.copy()
        difference[: len(self._coordinates)] -= self._coordinates[: len(coordinates)]
        self._coordinates = coordinates

        values = np.hstack([krylov.values(coordinates), self._initial[:, :1]])
        self.size = self._size_of(values)
        largest = np.linalg.norm(difference, axis=0).max() / math.sqrt(self._resolvent.weights.sum())
        self.change = 0.0 if krylov.is_complete else largest / self.size

    def _size_of(self, values: Array) -> float:
        """That of û over all its times, which a large level does not raise."""
        mean = float(np.mean(self._shares @ values))
        whole = math.sqrt((self._shares @ (values + self._level) ** 2).max())
        return reference_size(whole, math.sqrt((self._shares @ (values - mean) ** 2).max())) or 1.0

    def check(self) -> None:
        """Set `residuals`, from the start and from the times at which û differs most."""
        statics = len(self._setup.instants)
        _, pivots = qr(self._coordinates, mode="r", pivoting=True) if self.count else (None, np.zeros(1, int))
        chosen = sorted({0, *pivots[: _CHECKED_TIMES - 1].tolist()})
        amplitudes = self._amplitudes[statics:]
        if self._law.order == 2 and self.count:
            amplitudes = self._without_noise(amplitudes)
            typical = np.linalg.norm(amplitudes) / np.linalg.norm(self._coordinates)  # Rayleigh's quotient, roughly
            self._gain = max(_GAIN[2] * math.sqrt(typical) * self._law.until, _LEAST_WAVE_GAIN)
        inertias = self._krylov.values(amplitudes[:, chosen])
        lift = self._shift * self._level
        mass = self._resolvent.mass

        # One implicit step from the initial data shows whether the patches can hold that.
        pushes = self._shift ** np.array([1.0, 0.5])[: self._law.order]
        cases = [(self._sources[:, 0] + mass * (self._initial @ pushes + lift), self._setup.instants[0])]
        for index, inertia in zip(chosen, inertias.T, strict=True):
            instant = self._setup.instant((1 - 1e-10) * float(self._times[index]))  # before any jump at that time
            source = self._sources @ self._amplitudes[:statics, index]
            if statics > 1:
                self._check_source(instant.source_at(*self._factored.xy), source)
            cases.append((source + mass * (inertia + lift), instant))
        self.residuals = np.zeros(len(self.cells))
        for source, instant in cases:
            solved = self._factored.solve(source, instant)
            found = solved.residuals
            self.residuals = np.maximum(
                self.residuals, found.on_patches * (found.on_patches > found.noises) / self.size
            )
        self._last = solved.fit
        if self._law.order == 1:
            self.residuals = np.maximum(self.residuals, self._noise(solved.fit, chosen[-1]))

    def _noise(self, steady: PatchFit, index: int) -> Array:
        """For each patch: how far û, at the judged time of this index, is from the steady solution that it should be.

        That is the noise of T, which no residual shows. A little of it is the timeline's, and does not count.
        """
        values = self._resolvent.values_of([local.coefficients[:, None] for local in steady.locals])[:, 0]
        squares = self._shares * (values - self._level - self._krylov.values(self._coordinates[:, index])) ** 2
        counts = [len(patch.template.places) for patch in self._factored.patches]
        gaps = np.sqrt(np.add.reduceat(squares, np.cumsum([0, *counts[:-1]]))) / self.size
        return _NOISE_GAIN * gaps * (np.linalg.norm(gaps) > max(self._aim / 4, 1e-9))

    def _without_noise(self, amplitudes: Array) -> Array:
        """The c of a wave, less its part along modes that are too short for the patches where the wave is.

        That part is tiny in û, but c holds it times its huge λ.
        """
        patches = self._factored.patches
        halves = np.repeat([patch.cell.longer for patch in patches], [len(patch.template.places) for patch in patches])
        presence = (self._shares * (self._krylov.values(self._coordinates[:, ::4]) ** 2).sum(axis=1))[: len(halves)]
        relative = np.exp(presence @ np.log(halves) / (presence.sum() or 1.0)) / self._factored.prepared.size
        shortest = self._shift + self._setup.medium.slowest * (FREQUENCY / relative) ** self._setup.problem.order
        projection = self._krylov.projection
        square = projection.T @ projection
        return np.linalg.solve(square + np.eye(len(square)) / shortest**2, square @ amplitudes)

    def _check_source(self, true: Array, interpolated: Array) -> None:
        """The timeline has seen the source at fewer places, and may have missed something narrow that moves."""
        felt = self._shift * self.size * self._resolvent.mass  # a source that changes û by about its size
        largest = max((self._shares @ self._sources**2).max(), self._shares @ felt**2)
        if self._shares @ (true - interpolated) ** 2 > max(100 * self._aim, 1e-6) ** 2 * largest:
            raise too_lively()

    def fit(self, settings: Settings) -> EvolutionFit:
        last: PatchFit = self._last
        # They are laid out in memory as a file's are, so that a loaded solution rounds alike.
        blocks = ([own, *self._krylov.images(number)] for number, own in enumerate(self._statics))
        functions = [np.ascontiguousarray(np.hstack(own)) for own in blocks]
        parts = zip(last.locals, (self.size * self.residuals).tolist(), strict=True)
        timeline = self._setup.timeline
        return EvolutionFit(
            problem=self._setup.body,
            origin=last.origin,
            locals=tuple(LocalFit(each.cell, each.basis, each.coefficients, residual) for each, residual in parts),
            offset=self._level,
            size=self.size,
            points_a_side=last.points_a_side,
            jump=last.jump,
            stated=self._setup.problem,
            settings=settings,
            functions=functions,
            motion=self.motion,
            times=timeline.times,
            breaks=timeline.breaks,
            change=self.change,
        ).ending_at_until()

    def converge(self, may_refine: bool) -> None:
        """Advance until the patches limit the accuracy. If they may be refined, stop as soon as they need to be."""
        enough = 1e-3
        looks: list[tuple[float, int]] = []  # each change, with the steps that were taken by then
        while True:
            self.advance()
            looks.append((self.change, self._krylov.steps))
            least, steps = min(looks)
            if least < _NOISY and len(looks) > 2 and least > min(looks[:-2])[0] / 2:
                # Later functions are so rough that they add more rounding than they take away.
                self._krylov.go_back(steps)
                self._solve()
                self.change = least
                self._has_stalled = True
            # Heat shows its need of patches only when it has nearly converged. A wave is as rough from the start.
            looks_early = self.count > _LOOK_FROM[self._law.order]
            if self.is_full or self.change < enough or looks_early:
                self.check()
                # The residual of a solution that has not converged can be far above that of the patches.
                enough = max(self._aim, min(self.residual, enough if looks_early else math.inf))
                if self.is_full or self.change < enough or (looks_early and may_refine and self.residual > self._aim):
                    return
