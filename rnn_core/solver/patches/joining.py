"""One solve on given patches: all ties in one sparse least-squares problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.problem.errors import InputError
from rnn_core.problem.operators import Array
from rnn_core.solver.patches.balance import balance, twists
from rnn_core.solver.patches.fit import Local, PatchFit
from rnn_core.solver.patches.fronts import Rows, System
from rnn_core.solver.patches.joins import Contact, Tie, Tier, contacts
from rnn_core.solver.patches.locating import Locator
from rnn_core.solver.patches.patch import INTERIOR, Patch, Workshop
from rnn_core.solver.patches.singularities import needs_balance
from rnn_core.solver.pause import pause

_ROUNDING = 1e-14  # of a patch's values, in its residual


@dataclass(frozen=True)
class Joined:
    """A fit, with each patch's weighted residual and the part of it that rounding explains."""

    fit: PatchFit
    residuals: Array
    noises: Array
    system: System

    @property
    def residual(self) -> float:
        """All the residuals together, relative to û."""
        return _relative(self.residuals, self.fit.size)

    @property
    def removable(self) -> float:
        """The same, without what rounding explains."""
        return _relative(self.residuals[self.residuals > self.noises], self.fit.size)


def _relative(residuals: Array, size: float) -> float:
    return float(np.linalg.norm(residuals / size)) if size else float(residuals.any())


class Joiner:
    """Solves on each round's patches, and keeps the ties of those that did not change."""

    def __init__(self, workshop: Workshop) -> None:
        self._workshop = workshop
        self._tier = Tier(workshop)
        self._ties: dict[Contact, Tie] = {}
        scene = workshop.scene
        self._balanced = [junction for junction in scene.junctions if needs_balance(scene.layout, junction)]
        self._needs_qr = False

    def solve(self, patches: Sequence[Patch]) -> Joined:
        ties = self._all_ties(patches)
        numbers = {patch: number for number, patch in enumerate(patches)}
        groups = [Rows([numbers[patch] for patch in tied], parts, target) for tied, parts, target in ties]
        system = System(groups, [len(patch.template.reduction.penalties) for patch in patches])
        with np.errstate(all="ignore"):
            y = None if self._needs_qr else system.solve_by_cholesky()
            if y is None:
                self._needs_qr = True
                y = system.solve_by_qr()
        if not np.isfinite(y).all():
            raise InputError("The coefficients overflow. Scale the data down.")

        coefficients = []
        for patch, span in zip(patches, system.spans, strict=True):
            coefficients.append(patch.particular + patch.template.reduction.free @ y[span])
        scene = self._workshop.scene
        offset = -_mean(patches, coefficients) if scene.problem.floating else 0.0
        sizes = patch_sizes(patches, coefficients, offset)
        size = over_domain(patches, sizes)

        influences = np.array([patch.influence for patch in patches])
        residuals, jump = _shared_out(patches, groups, system, y, size or 1.0)
        residuals *= influences
        noises = influences * _noises(patches, np.maximum(sizes, size / 10) + abs(offset))
        locals_ = []
        for patch, own, residual in zip(patches, coefficients, residuals.tolist(), strict=True):
            locals_.append(Local(patch.cell, patch.basis, own, residual))
        fit = PatchFit(scene.problem, scene.origin, tuple(locals_), offset, size, self._workshop.count, jump)
        return Joined(fit, residuals, noises, system)

    def _all_ties(self, patches: Sequence[Patch]) -> list[Tie]:
        kept = {}
        for contact in contacts(patches):
            if contact not in self._ties:
                pause()
                self._ties[contact] = self._tier.tie(contact)
            kept[contact] = self._ties[contact]
        self._ties = kept
        ties = [*kept.values(), *map(self._tier.penalty, patches)]
        if self._workshop.scene.order == 4:
            ties += twists(self._workshop, patches)
        if self._balanced:
            locator = Locator([patch.cell.piece for patch in patches])
            ties += [balance(self._workshop, junction, patches, locator) for junction in self._balanced]
        if self._workshop.scene.problem.floating:
            ties.append(_anchor(max(patches, key=lambda patch: patch.cell.piece.area)))
        return ties


def _noises(patches: Sequence[Patch], sizes: Array) -> Array:
    """The residual that rounding leaves on each patch, in its source and in values of these sizes."""
    weights = np.array([patch.weight for patch in patches]) / INTERIOR
    return _ROUNDING * weights * sizes + [patch.noise for patch in patches]


def _anchor(patch: Patch) -> Tie:
    """With flux on every edge, any constant may be added. One patch's mean fixes it, until the offset is known."""
    mean = patch.weight * patch.template.summary.mean[None]
    return Tie((patch,), (mean @ patch.template.reduction.free,), -mean @ patch.particular)


def _mean(patches: Sequence[Patch], coefficients: Sequence[Array]) -> float:
    means = [patch.template.summary.mean @ own for patch, own in zip(patches, coefficients, strict=True)]
    return float(np.average(means, weights=[patch.cell.piece.area for patch in patches]))


def patch_sizes(patches: Sequence[Patch], coefficients: Sequence[Array], offset: float = 0.0) -> Array:
    """About the root mean square of û on each patch."""
    sizes = []
    for patch, own in zip(patches, coefficients, strict=True):
        samples, weights, _ = patch.template.summary
        sizes.append(math.hypot(*(weights * (samples @ own + offset)).tolist()))
    return np.array(sizes)


def over_domain(patches: Sequence[Patch], sizes: Array) -> float:
    """The root mean square over the domain, from that on each patch."""
    areas = np.array([patch.cell.piece.area for patch in patches])
    return math.hypot(*(sizes * np.sqrt(areas / areas.sum())))


def _shared_out(
    patches: Sequence[Patch], groups: Sequence[Rows], system: System, y: Array, unit: float
) -> tuple[Array, float]:
    """Each patch's residual, and that of the joins alone. Of two neighbours, the coarser takes more of the blame."""
    squares = [(patch.unresolved / unit) ** 2 for patch in patches]
    joins = 0.0
    for rows, residual in zip(groups, system.residuals(y), strict=True):
        square = float(np.linalg.norm(residual / unit)) ** 2
        sides = [patches[member].cell.longer ** 2 for member in rows.members]
        for member, side in zip(rows.members, sides, strict=True):
            squares[member] += square * side / sum(sides)
        joins += square if len(rows.members) > 1 else 0.0
    return unit * np.sqrt(squares), unit * math.sqrt(joins)
