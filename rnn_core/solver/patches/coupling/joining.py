"""One solve on given patches: all ties in one sparse least-squares problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.errors import InputError
from rnn_core.operators import Array
from rnn_core.problem.layout import Layout
from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.coupling.balance import balance, twists
from rnn_core.solver.patches.coupling.contacts import Contact, Tie, contacts
from rnn_core.solver.patches.coupling.elimination import Rows
from rnn_core.solver.patches.coupling.fronts import System
from rnn_core.solver.patches.coupling.joins import Tier
from rnn_core.solver.patches.fit import Local, PatchFit
from rnn_core.solver.patches.local.patch import INTERIOR, Forcing, Patch, Workshop
from rnn_core.solver.patches.local.singularities import needs_balance
from rnn_core.solver.patches.mesh.locating import Locator
from rnn_core.solver.patches.mesh.scene import is_alike
from rnn_core.solver.pause import pause

_ROUNDING = 1e-14  # of a patch's values, in its residual


@dataclass(frozen=True)
class Joined:
    """A fit, with each patch's weighted residual and the part of it that rounding explains, and how it was made."""

    fit: PatchFit
    residuals: Array
    noises: Array
    forcings: dict[Patch, Forcing]
    ties: list[Tie]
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
        scene = self._workshop.scene
        forcings = {patch: patch.forcing for patch in patches}
        system = System(
            _rows(ties, scene.layout, forcings), [len(patch.template.reduction.penalties) for patch in patches]
        )
        with np.errstate(all="ignore"):
            y = None if self._needs_qr else system.solve_by_cholesky()
            if y is None:
                self._needs_qr = True
                y = system.solve_by_qr()
        if not np.isfinite(y).all():
            raise InputError("The coefficients overflow. Scale the data down.")
        return self._joined(scene.problem, forcings, ties, system, y)

    def solve_again(self, joined: Joined, problem: Problem) -> Joined | None:
        """For a problem that differs in data alone, with the same patches and factors. None if they do not serve."""
        if not is_alike(self._workshop.scene.problem, problem):
            return None
        found = self._workshop.forcings(list(joined.forcings), problem.layout)
        forcings = {patch: found[patch] for patch in joined.forcings}
        system = joined.system.with_targets(_rows(joined.ties, problem.layout, forcings))
        with np.errstate(all="ignore"):
            y = system.solve_with_factors()
        return None if y is None else self._joined(problem, forcings, joined.ties, system, y)

    def _joined(
        self, problem: Problem, forcings: dict[Patch, Forcing], ties: list[Tie], system: System, y: Array
    ) -> Joined:
        patches = list(forcings)
        coefficients = []
        for patch, span in zip(patches, system.spans, strict=True):
            coefficients.append(forcings[patch].particular + patch.template.reduction.free @ y[span])
        scene = self._workshop.scene
        offset = -_mean(patches, coefficients) if scene.problem.floating else 0.0
        sizes = patch_sizes(patches, coefficients, offset)
        size = over_domain(patches, sizes)

        influences = np.array([patch.influence for patch in patches])
        residuals, jump = _shared_out(forcings, system, y, size or 1.0)
        residuals *= influences
        noises = influences * _noises(forcings, np.maximum(sizes, size / 10) + abs(offset))
        locals_ = []
        for patch, own, residual in zip(patches, coefficients, residuals.tolist(), strict=True):
            locals_.append(Local(patch.cell, patch.basis, own, residual))
        fit = PatchFit(problem, scene.origin, tuple(locals_), offset, size, self._workshop.count, jump)
        return Joined(fit, residuals, noises, forcings, ties, system)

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


def _rows(ties: Sequence[Tie], layout: Layout, forcings: dict[Patch, Forcing]) -> list[Rows]:
    """The ties for this data, with the patches by their numbers."""
    numbers = {patch: number for number, patch in enumerate(forcings)}
    particulars = {patch: forcing.particular for patch, forcing in forcings.items()}
    groups = []
    for tie in ties:
        groups.append(Rows([numbers[patch] for patch in tie.patches], tie.parts, tie.target(layout, particulars)))
    return groups


def _noises(forcings: dict[Patch, Forcing], sizes: Array) -> Array:
    """The residual that rounding leaves on each patch, in its source and in values of these sizes."""
    weights = np.array([patch.weight for patch in forcings]) / INTERIOR
    return _ROUNDING * weights * sizes + [forcing.noise for forcing in forcings.values()]


def _anchor(patch: Patch) -> Tie:
    """With flux on every edge, any constant may be added. One patch's mean fixes it, until the offset is known."""
    return Tie.of({patch: patch.weight * patch.template.summary.mean[None]})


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


def _shared_out(forcings: dict[Patch, Forcing], system: System, y: Array, unit: float) -> tuple[Array, float]:
    """Each patch's residual, and that of the joins alone. Of two neighbours, the coarser takes more of the blame."""
    patches = list(forcings)
    squares = [(forcing.unresolved / unit) ** 2 for forcing in forcings.values()]
    joins = 0.0
    for rows, residual in zip(system.groups, system.residuals(y), strict=True):
        square = float(np.linalg.norm(residual / unit)) ** 2
        sides = [patches[member].cell.longer ** 2 for member in rows.members]
        for member, side in zip(rows.members, sides, strict=True):
            squares[member] += square * side / sum(sides)
        joins += square if len(rows.members) > 1 else 0.0
    return unit * np.sqrt(squares), unit * math.sqrt(joins)
