"""Finding the lowest modes: iterate on some patches, split those that the wanted modes need finer, and check.

The check is a second solve with other neurons. It gives each eigenvalue its estimate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rnn_core.operators import Array
from rnn_core.problem.conditions import Free
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import ShiftedProblem
from rnn_core.solver.modes.line import LineResolvent, LineResolvents
from rnn_core.solver.modes.subspace import Ritz, improved, random_block, ritz
from rnn_core.solver.modes.weyl import Spectrum
from rnn_core.solver.patches.estimate import second_settings
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.patches.resolvent import Functions, PlaneResolvents, Resolvent
from rnn_core.solver.pause import clock, report_progress
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Stage

_SHIFT = 0.05  # λ₁ + s is about this share of the range of the wanted eigenvalues
_LOWEST_AIM = 1e-14
_MARKED = 10.0  # a patch is split if its residual is within this factor of the largest
_NEAR_ROUNDING = 1e-9  # below this residual, one round that does not halve it ends the refinement, and above it three
_MOST_RESTARTS = 60
_MOST_SHIFTS = 12
_SAFETY = 3.0
# No estimate falls below this share of the second solve's residual. A misfit on a plate's free edge is a load where the
# mode is large, and moves the eigenvalue more.
_RESIDUAL_SHARE = 0.1
_SHARE_IF_FREE = 0.5
_ROUNDING = 4e-15


@dataclass(frozen=True, eq=False)
class Found:
    """Modes by rising eigenvalue. There may be more than were asked for, so that no multiple eigenvalue is cut.

    errors, roundings: of the values, absolute, and the part of each that smaller patches would only raise.
    functions, seconds: the modes, not yet normalised exactly, and the same modes from the second solve.
    shape_errors, residuals: of each function, relative to it.
    groups: equal numbers for the modes whose eigenvalues cannot be told apart.
    limit: why refinement ended, if it was not for the tolerance.
    """

    values: Array
    errors: Array
    roundings: Array
    origin: complex
    functions: Functions
    seconds: Functions
    shape_errors: Array
    residuals: Array
    groups: Array
    history: tuple[Stage, ...] = ()
    limit: str | None = None


@dataclass(frozen=True, eq=False)
class _Round:
    """The outcome of the iteration on one set of cells. `residual` is the largest that a wanted mode leaves."""

    resolvents: PlaneResolvents | LineResolvents
    pairs: Ritz
    residual: float

    @property
    def values(self) -> Array:
        return 1 / self.pairs.thetas - self.resolvents.problem.shift


def search(body: Problem, count: int, rigid: int, settings: Settings) -> Found:
    """The lowest `count` modes of a body, of which the first `rigid` are rigid motions.

    The small patches that high modes need can cost the lowest eigenvalues their last digits, above all on a beam. Those
    are then found again by themselves.
    """
    found = _Search(body, count, rigid, settings).run()
    missed = rigid + np.flatnonzero((found.errors > settings.tolerance * abs(found.values))[rigid:count])
    if not len(missed) or found.limit or missed[-1] + 1 > count / 2:
        return found
    again = search(body, int(missed[-1]) + 1, rigid, settings)
    better = missed[again.errors[missed] < found.errors[missed]]
    values, errors = found.values.copy(), found.errors.copy()
    values[better], errors[better] = again.values[better], again.errors[better]
    return replace(found, values=np.maximum.accumulate(values), errors=errors)


class _Search:
    """The state between rounds: the shifted problem, and the residual that is aimed at."""

    def __init__(self, body: Problem, count: int, rigid: int, settings: Settings) -> None:
        self._body = body
        self._count = count
        self._rigid = rigid
        self._settings = settings
        self._width = count + max(8, round(0.6 * count))
        self._spectrum = Spectrum(body)
        self._highest = self._spectrum.value_of(max(count, 3))
        lowest = self._spectrum.lowest
        # A larger shift would cost the lowest eigenvalues their digits, and a smaller one the highest.
        first, span = self._spectrum.value_of(1) - lowest, self._highest - lowest
        shifted = ShiftedProblem.of(body, min(_SHIFT * span, math.sqrt(first * span) / 3) - lowest)
        self._resolvents = (LineResolvents if body.kind is Kind.INTERVAL else PlaneResolvents)(shifted, settings)
        is_free = body.kind is not Kind.INTERVAL and any(isinstance(each, Free) for each in body.conditions)
        self._share = _SHARE_IF_FREE if is_free else _RESIDUAL_SHARE
        self._aim = max(settings.tolerance / self._share, _LOWEST_AIM)
        self._shifts = 0
        self._limit: str | None = None

    def run(self) -> Found:
        began = clock()
        history: list[Stage] = []
        cells = self._resolving(self._resolvents.first_cells(), self._highest)
        last = best = None
        found: list[Found] = []
        failures = 0
        while True:
            last = self._round(cells, last)
            cells = list(last.pairs.functions.cells)
            unknowns = sum(map(len, last.pairs.functions.coefficients))
            history.append(Stage(len(cells), unknowns, last.residual, clock() - began))
            # A mode that some patch cannot hold would be missed without a sign.
            finer = self._resolving(cells, last.values[: self._count].max())
            if len(finer) > len(cells):
                cells, best = finer, None
                continue
            failures = 0 if best is None or last.residual < best.residual / 2 else failures + 1
            best = last if best is None or last.residual < best.residual else best
            if last.residual <= self._aim:
                found.append(self._checked(last, is_refined=len(history) > 1))
                excess = self._excess(found[-1])
                if excess <= 1 or (len(found) > 1 and excess > self._excess(found[-2]) / 2):
                    break
                if last.residual <= _LOWEST_AIM:
                    break
                self._aim = max(last.residual / excess / 3, _LOWEST_AIM)
            cells = self._split(cells, self._marked(last))
            if len(cells) == history[-1].patches or failures >= (1 if best.residual < _NEAR_ROUNDING else 3):
                if not found or found[-1].functions.cells is not best.pairs.functions.cells:
                    found.append(self._checked(best, is_refined=True))
                break
        result = min(found, key=self._excess)
        # Where refinement has failed, rounding or a singular point is at work, and two solves may agree by chance.
        missed = result.errors > self._settings.tolerance * abs(result.values)
        errors = np.where(missed, _SAFETY * result.errors, result.errors)
        return replace(result, errors=errors, history=tuple(history), limit=self._limit)

    def _excess(self, found: Found) -> float:
        """The largest error of a wanted eigenvalue, over what the tolerance and rounding allow."""
        wanted = slice(self._rigid, self._count)
        allowed = np.maximum(self._settings.tolerance * abs(found.values), 4 * found.roundings)
        return float((found.errors / np.maximum(allowed, 1e-300))[wanted].max(initial=0.0))

    def _round(self, cells: Sequence[Cell], before: _Round | None) -> _Round:
        """Iterate on these cells, from the modes of the round before. Begin again if they call for another shift."""
        start = before.pairs.functions if before else None
        while True:
            resolvent = self._resolvents.on(cells)
            if start:
                block = start.at(resolvent.places, resolvent.materials)
            else:
                block = random_block(resolvent, self._width, self._settings.seed)
            pairs, shift = self._iterated(resolvent, ritz(resolvent, block))
            start = pairs.functions
            if shift is not None:
                self._shifts += 1
                self._resolvents = self._resolvents.changed(ShiftedProblem.of(self._body, shift), self._settings)
                continue
            typical = start.combined((np.arange(self._width) < self._count).astype(float)[:, None])
            if lighter := self._resolvents.reweighted(typical, math.sqrt(self._count / resolvent.weights.sum())):
                self._resolvents = lighter
                continue
            residual = float(np.linalg.norm(pairs.residuals[:, : self._count], axis=0).max())
            return _Round(self._resolvents, pairs, residual)

    def _iterated(self, resolvent: Resolvent, pairs: Ritz) -> tuple[Ritz, float | None]:
        """Iterate until the patches limit the wanted modes, or until a better shift shows. Return that shift too."""
        largest: list[float] = []
        for restart in range(_MOST_RESTARTS):
            enough = np.maximum(np.linalg.norm(pairs.residuals, axis=0), self._aim)
            is_active = pairs.errors > enough
            largest.append(float(pairs.errors[: self._count].max()))
            done = math.log(min(max(largest[-1], self._aim), 1.0)) / math.log(min(self._aim, 0.1))
            report_progress(min(done, 1.0), f"Finding {self._count} modes on {len(resolvent.cells):,} patches")
            if restart and (shift := self._better_shift(pairs)) is not None:
                return pairs, shift
            has_stalled = restart >= 2 and 1e-5 > largest[-1] > 0.7 * largest[-2]
            if has_stalled or not (is_active[: self._count].any() or (largest[-1] > 1e-3 and restart < 3)):
                break
            pairs = improved(resolvent, pairs, is_active | (pairs.errors > 1e-3))
        return pairs, None

    def _better_shift(self, pairs: Ritz) -> float | None:
        """The iteration is slow if the wanted eigenvalues lie close together, as seen from −s. It is wrong if any
        lies below −s.
        """
        if self._shifts >= _MOST_SHIFTS:
            return None
        shift = self._resolvents.problem.shift
        heights = 1 / pairs.thetas  # λ + s
        is_below = (heights < 0) & (pairs.errors < 0.1)
        if is_below.any():
            return shift - 2 * heights[is_below].min()
        lowest = heights[0]
        spread = heights.max() - lowest
        if not 0 < 1.5 * spread < lowest:
            return None
        return shift - lowest + max(0.1 * spread, min(3 * pairs.errors[0], 0.5) * lowest, 1e-9 * abs(shift))

    def _resolving(self, cells: Sequence[Cell], value: float) -> list[Cell]:
        """The cells, split until each can hold a mode of this eigenvalue."""
        cells = list(cells)
        while True:
            coarse = self._spectrum.too_coarse(cells, self._resolvents.origin, value, self._resolvents.frequency)
            finer = self._split(cells, coarse)
            if len(finer) == len(cells):
                return cells
            cells = finer

    def _marked(self, last: _Round) -> list[Cell]:
        """The cells on which a wanted mode leaves a large residual, the largest first."""
        residuals = last.pairs.residuals[:, : self._count].max(axis=1)
        least = max(residuals.max() / _MARKED, min(self._aim / math.sqrt(len(residuals)), residuals.max()))
        return [last.pairs.functions.cells[index] for index in np.argsort(-residuals) if residuals[index] >= least]

    def _split(self, cells: Sequence[Cell], marked: Sequence[Cell]) -> list[Cell]:
        """With the marked cells split, as far as `max_patches` allows."""
        parts = {cell: [cell] for cell in cells}
        count = len(cells)
        for cell in marked:
            children = self._resolvents.children(cell)
            count += len(children) - 1
            if count > self._settings.max_patches:
                self._limit = f"RNN-Patches stopped at its limit of {self._settings.max_patches:,} patches."
                break
            parts[cell] = children
        return [part for own in parts.values() for part in own]

    def _checked(self, first: _Round, is_refined: bool) -> Found:
        """Compare the modes with those of one Rayleigh–Ritz step on other patches, and keep the eigenvalues of those.

        After refinement, tiny patches may hide an error at a singular point. So the second solve splits them again.
        """
        shifted = first.resolvents.problem
        functions = first.pairs.functions
        cells = list(functions.cells)
        resolvents = first.resolvents.changed(shifted, second_settings(self._settings))
        if is_refined:
            worst = set(self._marked(first)[:4])
            cells = [part for cell in cells for part in (resolvents.children(cell) if cell in worst else [cell])]
        resolvent = resolvents.on(cells)
        own = functions.at(resolvent.places, resolvent.materials)
        second = ritz(resolvent, own)

        heights = 1 / second.thetas
        values = heights - shifted.shift
        residuals = np.linalg.norm(second.residuals, axis=0)
        doubts = self._share * residuals + second.errors**2 + _ROUNDING
        errors = _SAFETY * abs(values - first.values) + doubts * abs(heights) + _ROUNDING * abs(shifted.shift)
        roundings = resolvent.rounding(second.values) if isinstance(resolvent, LineResolvent) else 0 * errors
        errors += roundings
        wanted = self._count
        is_twin = abs(np.diff(values)) <= np.minimum(3 * (errors[1:] + errors[:-1]), 30 * errors[:wanted].max())
        is_twin[: max(self._rigid - 1, 0)] = True
        groups = np.concatenate([[0], np.cumsum(~is_twin)])
        kept = np.flatnonzero(groups <= groups[wanted - 1])

        # The second solve's version of each mode is its projection on that solve's modes of the same eigenvalue.
        weighted = resolvent.weights[:, None] * second.values[:, kept]
        is_together = groups[kept] == groups[kept, None]
        gram = is_together * (weighted.T @ second.values[:, kept])
        alignment = np.linalg.solve(gram, is_together * (weighted.T @ own[:, kept]))
        gaps = np.sqrt(resolvent.weights @ (own[:, kept] - second.values[:, kept] @ alignment) ** 2)
        chosen = np.eye(len(values))[:, kept]
        rising = np.argsort(values[kept])
        return Found(
            values=values[kept][rising],
            errors=errors[kept][rising],
            roundings=roundings[kept][rising],
            origin=resolvent.origin,
            functions=functions.combined(chosen[:, rising]),
            seconds=second.functions.combined(chosen @ alignment[:, rising]),
            shape_errors=(_SAFETY * gaps + doubts[kept])[rising],
            residuals=np.linalg.norm(first.pairs.residuals, axis=0)[kept][rising],
            groups=groups[kept][rising],
        )
