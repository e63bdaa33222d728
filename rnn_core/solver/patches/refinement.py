"""Adaptive refinement: solve on the present patches, split those whose residual is large, and solve again.

Each pass through those steps is a *round*. A patch is split for one of two reasons: the global solve left a large
residual on it, or its own functions cannot fit the source. The second shows without a global solve, so such patches may
be split several times in one round.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.calibration import calibration_of
from rnn_core.solver.patches.factored import Solved
from rnn_core.solver.patches.fit import LocalFit, PatchFit
from rnn_core.solver.patches.local.basis import weight_bound
from rnn_core.solver.patches.local.patch import Patch, scaled
from rnn_core.solver.patches.mesh.cells import BOTH, Cell, children
from rnn_core.solver.patches.mesh.first_cells import first_cells
from rnn_core.solver.patches.resonance import may_resonate, sensitivity
from rnn_core.solver.patches.solving import CellSolver
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Fitted, Stage

GROWTH = (3, 150)  # a round ends with at most this many times the patches, and this many more
ADVICE_AT_LIMIT = " Raise max_patches."

_MARKED = 30.0  # a patch is split if its residual is within this factor of the largest
# New patches are split again, before the next global solve, until their source residual is below the largest residual
# divided by this factor.
_LOOK_AHEAD = 1e8
_SLOW = 20.0  # if a split lowered a patch's residual by less than this factor, a singular point is near
_ONE_WAY = 30.0  # a patch is split across one axis only if it is this many times rougher along it than along the other
_ROUNDING_SLACK = 10.0  # a residual that stalls within this factor of the tolerance earns no warning
_NEAR_ROUNDING = 1e-9  # below this residual, a round that does not halve it is taken to have met rounding
_DISCOVERY = 1e3  # a rise of the residual by this factor means that new points have met a feature that was missed
_AMPLE = 1e-11  # below this residual, a round must lower it by as much as it raises the number of patches
_PATIENCE = 3  # rounds that may pass without halving the residual


def stages(
    problem: Problem, settings: Settings, room_after: Callable[[Sequence[Stage]], int] | None = None
) -> Iterator[Fitted]:
    """The fit after each round. `room_after` may lower the limit on the number of patches, given the rounds so far.

    A round does not depend on the limit unless it reaches it, and is then the last. So a solve that stopped early is
    repeated by setting `max_patches` to the number at which it stopped.
    """
    spent = 0.0
    history: list[Stage] = []
    refinement = None
    best = None
    while refinement is None or refinement.goes_on:
        began = clock()
        with one_blas_thread():
            refinement = refinement or _Refinement(problem, settings)
            fit, residual = refinement.round()
        spent += clock() - began
        history.append(Stage(len(fit.locals), fit.unknowns, residual, spent))
        refinement.decide(room_after(history) if room_after else settings.max_patches)
        # Near rounding, smaller patches only add to it, and on a plate they can do so without a sign in the residual.
        if best is None or best.residual > _NEAR_ROUNDING or not 0.5 < residual / best.residual < _DISCOVERY:
            best = Fitted(fit, residual, spent, None, tuple(history))
        yield replace(best, seconds=spent, limit=refinement.warning)


class _Refinement:
    """The state between rounds: the patches, which of them to split next, and the residuals so far.

    goes_on: whether `decide` has asked for another round.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._settings = settings
        self._solver = CellSolver(problem, settings)
        self._prepared = self._solver.prepared
        self._resonance: str | None = None
        frequency = 1.2 * weight_bound(settings)
        self._cells, fine_enough = first_cells(self._prepared, frequency, settings.max_patches)
        self._room = settings.max_patches
        self._is_full = not fine_enough  # the limit has kept a patch from being split
        self._patches: Sequence[Patch] = []  # those of the last solve
        self._growth = 1.0  # the factor by which the last round raised their number
        self._urgencies: dict[Patch, float] = {}  # of the patches to split next
        self._axes: dict[Patch, tuple[int, ...]] = {}
        self._inherited: dict[Cell, float] = {}  # the residual of each new cell's parent
        self._enough = 0.0  # a patch whose source residual is below this needs no split for its source
        self._residuals: list[float] = []
        self.goes_on = True
        self._limit: str | None = None

    def round(self) -> tuple[PatchFit, float]:
        """Split the patches that the last round marked, solve, and mark again. Return the fit and its residual."""
        if self._urgencies:
            self._split()
        solved = self._solver.solve(self._cells)
        factored = self._solver.factored
        self._growth = len(self._cells) / (len(self._patches) or 1)
        self._patches = factored.patches
        if may_resonate(factored):
            self._resonance = sensitivity(factored).warning
        removable = solved.residuals.removable
        if self._residuals and removable > _DISCOVERY * min(self._residuals):
            self._residuals.clear()
        self._residuals.append(removable)
        self._mark(solved)
        return solved.fit, solved.residuals.relative

    @property
    def warning(self) -> str | None:
        """A resonance comes first, since it also keeps the residual from falling."""
        return self._resonance or self._limit

    def decide(self, room: int) -> None:
        """Set `goes_on`: whether another round follows, given that it may end with at most `room` patches.

        If none follows although the residual is above the tolerance, `warning` then says why.
        """
        self._room = room
        tolerance = self._settings.tolerance
        residual = self._residuals[-1]
        against = f"a residual of {min(self._residuals):.0e} against a tolerance of {tolerance:g}"
        worst = max(self._urgencies, key=self._urgencies.__getitem__, default=None)
        self.goes_on = False
        if residual <= tolerance and not self._is_full:
            return
        if self._is_full or (worst and self._count_after(worst) > room):
            if residual > tolerance or len(self._residuals) == 1:
                self._limit = f"RNN-Patches stopped at its limit of {room:,} patches, with {against}.{ADVICE_AT_LIMIT}"
        elif worst is None or self._has_stalled():
            if min(self._residuals) > _ROUNDING_SLACK * tolerance:
                self._limit = f"RNN-Patches stopped with {against}, since more patches no longer lower it."
        else:
            self.goes_on = True

    def _count_after(self, patch: Patch) -> int:
        """How many patches there would be if this one were split."""
        return len(self._patches) - 1 + len(self._children(patch))

    def _children(self, patch: Patch) -> list[Cell]:
        return children(
            self._prepared, patch.cell, self._axes.get(patch) or self._axes_of(patch, patch.source_fit.values)
        )

    def _has_stalled(self) -> bool:
        """Whether the last few rounds have failed to halve the residual.

        More rounds are allowed while it is large, since it may then rise as new points meet features that were missed.
        """
        best = min(self._residuals)
        patience = 1 if best < _NEAR_ROUNDING else _PATIENCE if best < 1e-4 else 6 * _PATIENCE
        before = self._residuals[:-patience]
        least_gain = max(self._growth, 2) if best < _AMPLE else 2
        return bool(before) and best > min(before) / least_gain

    def _mark(self, solved: Solved) -> None:
        """Choose the patches to split next: those with a large residual, and those that cannot fit their source."""
        found = solved.residuals
        residuals = np.where(found.on_patches > found.noises, found.on_patches, 0.0)
        share = self._settings.tolerance * found.size / math.sqrt(len(residuals))
        self._marked = max(residuals.max() / _MARKED, share)
        self._enough = max(residuals.max() / _LOOK_AHEAD, share, 1e-15 * found.size)
        self._urgencies = {}
        self._axes = {}
        for patch, local, residual in zip(self._patches, solved.fit.locals, residuals.tolist(), strict=True):
            if patch.cell.is_smallest(self._prepared):
                continue
            if residual > self._marked:
                self._urgencies[patch] = residual
                if patch.source_fit.unresolved * patch.influence < residual / 3:
                    self._axes[patch] = self._axes_of(patch, local)
            elif self._misses_source(patch):
                self._urgencies[patch] = patch.source_fit.unresolved * patch.influence

    def _misses_source(self, patch: Patch) -> bool:
        """Whether the patch fits the source so badly that it should be split, whatever the global solve leaves."""
        return patch.source_fit.unresolved > max(self._enough / patch.influence, patch.source_fit.noise)

    def _split(self) -> None:
        """Split the marked patches, those with the largest residual first, as far as the limit on their number allows.

        A new patch is marked in its turn if it cannot fit the source, or if it touches a singular point at which
        splitting has been gaining little. That grades the patches toward such a point within one round.
        """
        factor, more = GROWTH
        room = min(self._room, factor * len(self._patches) + more)
        patches = dict.fromkeys(self._patches)
        urgencies = self._urgencies
        slow = {patch for patch in urgencies if self._inherited.get(patch.cell, math.inf) < _SLOW * urgencies[patch]}
        count = len(patches)
        while urgencies:
            least = max(urgencies.values()) / _MARKED
            parents: dict[Cell, Patch] = {}
            urgent = [patch for patch in urgencies if urgencies[patch] >= least]
            for patch in sorted(urgent, key=urgencies.__getitem__, reverse=True):
                cells = self._children(patch)
                if count - 1 + len(cells) > room:
                    self._is_full = count - 1 + len(cells) > self._room
                    room = 0
                    break
                count += len(cells) - 1
                parents |= dict.fromkeys(cells, patch)
            for child in self._solver.patches(list(parents)):
                parent = parents[child.cell]
                patches[child] = None
                self._inherited[child.cell] = urgencies[parent]
                if child.cell.is_smallest(self._prepared):
                    continue
                if parent in slow and urgencies[parent] / 3 > self._marked and self._touches_junction(child):
                    slow.add(child)
                    urgencies[child] = urgencies[parent] / 3
                elif self._misses_source(child):
                    urgencies[child] = child.source_fit.unresolved * child.influence
            for parent in dict.fromkeys(parents.values()):
                del patches[parent], urgencies[parent]
                self._inherited.pop(parent.cell, None)
            if not room:
                break
        self._cells = [patch.cell for patch in patches]

    def _touches_junction(self, patch: Patch) -> bool:
        return bool((patch.cell.reach(self._prepared.junction_places) < 0.1).any())

    def _axes_of(self, patch: Patch, rough: LocalFit | Array) -> tuple[int, ...]:
        """The axes across which to split a patch: both, or the one along which it is far rougher.

        Roughness along an axis is the norm of the Legendre coefficients whose degree is above what M neurons resolve.
        `rough` is the patch's û, or the values of the source at its points.
        """
        cell = patch.cell
        most = calibration_of(self._prepared.equation).most_stretched
        if not cell.fills_frame or most == 1 or (patch.basis.enrichments and isinstance(rough, LocalFit)):
            return BOTH
        template = patch.template
        if isinstance(rough, LocalFit):
            (rows,) = patch.basis.rows(scaled(template.places, cell.half), [IDENTITY])
            rough = rows @ rough.coefficients
        count = math.isqrt(len(rough))
        high = _legendre(count)[round(0.9 * math.sqrt(self._settings.m)) :]
        table = (template.row_weights * rough).reshape(count, count)
        along_x = np.linalg.norm(high @ table)
        along_y = np.linalg.norm(table @ high.T)
        if along_x > _ONE_WAY * along_y and cell.stretch > 1 / most:
            return (0,)
        if along_y > _ONE_WAY * along_x and cell.stretch < most:
            return (1,)
        return BOTH


@lru_cache(maxsize=8)
def _legendre(count: int) -> Array:
    """The orthogonal matrix from values at Gauss points, times the roots of their weights, to Legendre coefficients."""
    nodes, weights = gauss_rule(count)
    values: Any = np.polynomial.legendre.legvander(2 * nodes - 1, count - 1)
    return values.T * np.sqrt(weights) * np.sqrt(2 * np.arange(count) + 1)[:, None]
