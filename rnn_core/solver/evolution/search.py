"""Solving over time on one set of patches after another, until the residual is small at every time.

At each time û solves the steady problem (L + s · mass) û = f + mass · V c. What that leaves of its rows, at a few
times, tells which patches to split.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import qr

from rnn_core.errors import InputError
from rnn_core.operators import Array
from rnn_core.problem.keyed import values_of
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import ShiftedProblem, reaction_of
from rnn_core.solver.evolution.fit import EvolutionFit, judged_times
from rnn_core.solver.evolution.instants import Instant, body_of
from rnn_core.solver.evolution.krylov import Krylov
from rnn_core.solver.evolution.motion import Law, Motion, motion_of
from rnn_core.solver.evolution.timeline import Timeline, timeline_of, too_lively
from rnn_core.solver.norms import reference_size
from rnn_core.solver.patches.fit import LocalFit, PatchFit
from rnn_core.solver.patches.local.basis import Plane
from rnn_core.solver.patches.local.patch import FREQUENCY
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.patches.resolvent import Functions, PlaneResolvents
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.pause import clock, report_progress
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Fitted, Stage

_LOWEST_AIM = {1: 1e-12, 2: 1e-7}  # by the order in time
_SHIFT = {1: 20.0, 2: 100.0}  # s, over until to that power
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
_MOST_PATCHES = {1: 400, 2: 130}
_ROUGH_WAVE_PATCHES = 30  # from here on, a round that gains little ends the refinement of a wave
_FIRST_STEPS = 10
_LOOK_FROM = {1: 150, 2: 30}  # functions, from which on the residual is read at every look
_GROWTH = 1.25  # of the basis, between two looks at the solution
_MARKED = 30.0  # a patch is split if its residual is within this factor of the largest
_CHECKED_TIMES = 4
_NOISY = 1e-5  # a change below this that no longer falls is rounding


class Medium:
    """The coefficients of a problem over time, read at its test points.

    law: what they say of the motion. slowest: about the lowest λ above the floor.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.until is not None
        grid, inside = problem.domain.cells(32)
        points = grid.where(inside)
        layout = problem.layout
        # A region may be too small to hold a point of the grid.
        x, y = np.transpose([border.edge.place(0.4) for border in layout.borders])
        x, y = np.append(points.flat(points.x), x), np.append(points.flat(points.y), y)
        materials = np.append(layout.material_at(points), [border.inner for border in layout.borders])
        mass, stiffness, reaction = np.empty((3, len(x)))
        for index in np.unique(materials):
            own = materials == index
            equation = layout.materials[index].equation
            mass[own] = equation.mass(x[own], y[own])
            stiffness[own] = equation.stiffness(x[own], y[own])
            reaction[own] = reaction_of(equation)(x[own], y[own])
        has_mass = (mass > 0) & (stiffness > 0)
        mass, stiffness, reaction = mass[has_mass], stiffness[has_mass], reaction[has_mass]
        damping = problem.damping(x[has_mass], y[has_mass]) / mass if problem.damping else np.zeros(1)
        self.has_even_damping = bool(np.ptp(damping) <= 1e-12 * abs(damping).max())
        flows = [value for name, value in problem.equation.coefficients.items() if name.startswith("convection")]
        is_symmetric = all(formula.constant == 0 for flow in flows for formula in values_of(flow))
        floor = min(float((reaction / mass).min()), 0.0)
        self.law = Law(problem.time_order, float(damping[0]), floor, is_symmetric, problem.until)
        self.slowest = math.exp(np.log(stiffness / mass).mean()) / max(problem.domain.half) ** problem.order

    @property
    def shift(self) -> float:
        """Large enough for the earliest time that is judged, and to hold a body that nothing else holds."""
        law = self.law
        return max(_SHIFT[law.order] / law.until**law.order, 2 * self.slowest) - 2 * law.floor


@dataclass(frozen=True, eq=False)
class Setup:
    """All that does not depend on the patches. `instants` are the steady problems at the timeline's times."""

    problem: Problem
    medium: Medium
    timeline: Timeline
    body: Problem
    instants: list[Instant]

    @classmethod
    def of(cls, problem: Problem, tolerance: float, body: Problem | None = None) -> "Setup":
        timeline = timeline_of(problem, max(tolerance / 30, 1e-12))
        times = timeline.times.tolist()
        body = body or body_of(problem, times)
        return cls(problem, Medium(problem), timeline, body, [Instant.of(problem.at_time(t), body) for t in times])

    def instant(self, time: float) -> Instant:
        return Instant.of(self.problem.at_time(time), self.body) if len(self.instants) > 1 else self.instants[0]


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
        return max(residual, self.change) if self._is_coarse_if_full and self.is_full else residual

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
                enough = max(self._aim, self.residual)
                if self.is_full or self.change < enough or (looks_early and may_refine and self.residual > self._aim):
                    return


def aim_of(problem: Problem, settings: Settings) -> float:
    return min(max(settings.tolerance, _LOWEST_AIM[problem.time_order]), 1e-3)


def per_patch(settings: Settings) -> Settings:
    """Every function of the basis is held at every point, so more points than the neurons need are only a cost."""
    return replace(settings, n=min(settings.n, math.ceil(1.4 * math.sqrt(settings.m))))


def resolvents_for(setup: Setup, settings: Settings, shift: float) -> PlaneResolvents:
    """With lighter rows for any material that is so stiff that its own would swamp the others."""
    resolvents = PlaneResolvents(ShiftedProblem.of(setup.body, shift), per_patch(settings))
    if len(setup.body.layout.materials) == 1:
        return resolvents
    resolvent = resolvents.on(resolvents.first_cells())
    response = resolvent.respond(np.ones((len(resolvent.places), 1)))
    typical: Functions = response.functions
    return resolvents.reweighted(typical, float(abs(response.values).max())) or resolvents


def stages(problem: Problem, settings: Settings, has_time: Callable[[float], bool] | None = None) -> Iterator[Fitted]:
    """The fit after each round of refinement. `has_time` tells whether another may follow, given the seconds so far."""
    began = clock()
    aim = aim_of(problem, settings)
    is_wave = problem.time_order == 2
    room = min(settings.max_patches, _MOST_PATCHES[problem.time_order])
    history: list[Stage] = []
    with one_blas_thread():
        setup = Setup.of(problem, aim)
        resolvents = resolvents_for(setup, replace(settings, tolerance=aim), setup.medium.shift)
        cells = resolvents.first_cells()
    while cells:
        with one_blas_thread():
            present = Round(setup, resolvents, cells, aim)
            present.converge(may_refine=True)
            before = history[-1].residual if history else math.inf
            gains_little = present.residual > before / 8 and len(cells) > _ROUGH_WAVE_PATCHES
            has_stalled = len(history) > 2 and present.residual > history[-3].residual / 2
            is_last = present.residual <= aim or has_stalled or (gains_little and is_wave)
            is_last |= has_time is not None and not has_time(clock() - began)
            cells = [] if is_last else _finer(resolvents, present, aim, room, is_wave)
            if not cells and not present.is_full and present.change > max(aim, present.residual):
                present.converge(may_refine=False)
                cells = [] if is_last or present.residual <= aim else _finer(resolvents, present, aim, room, is_wave)
            fit = present.fit(settings)
        residual = max(present.residual, present.change if not cells else 0.0)
        history.append(Stage(len(present.cells), fit.unknowns, residual, clock() - began))
        limit = None if cells or residual <= 10 * aim else _limit(present, residual, aim, is_wave)
        yield Fitted(fit, residual, history[-1].seconds, limit, tuple(history))


def _finer(resolvents: PlaneResolvents, last: Round, aim: float, room: int, is_wave: bool) -> list[Cell]:
    """The cells with the worst split, or none if there is no room. A wave will be as short wherever it goes."""
    residuals = last.residuals
    share = aim / last.residual * np.linalg.norm(residuals) / math.sqrt(len(residuals))
    least = min(max(residuals.max() / _MARKED, share), residuals.max())
    marked = [last.cells[index] for index in np.argsort(-residuals) if residuals[index] >= least]
    if is_wave:
        for material in {cell.piece.material for cell in marked}:
            own = [cell for cell in last.cells if cell.piece.material == material]
            longest = max(cell.longer for cell in own)
            if any(cell.piece.material == material and cell.longer > 0.7 * longest for cell in marked):
                marked += [cell for cell in own if cell.longer > 0.7 * longest and cell not in marked]
    parts = {cell: resolvents.children(cell) for cell in marked}
    cells = [part for cell in last.cells for part in parts.get(cell, [cell])]
    return cells if len(last.cells) < len(cells) <= room else []


def _limit(last: Round, residual: float, aim: float, is_wave: bool) -> str:
    stopped = (
        f"RNN-Patches stopped at {len(last.cells):,} patches and {last.count:,} functions of time, with a residual of "
        f"{residual:.0e} against a tolerance of {aim:g}."
    )
    if is_wave:
        return f"{stopped} A kink, a jump or a sudden load makes waves of every length. Smooth it, or shorten until."
    return stopped
