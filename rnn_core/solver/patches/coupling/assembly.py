"""Gathering all the ties of a set of patches."""

from collections.abc import Sequence

import numpy as np

from rnn_core.solver.patches.coupling.balance import BalanceTie, twists
from rnn_core.solver.patches.coupling.contacts import Contact, contacts
from rnn_core.solver.patches.coupling.joins import Tier
from rnn_core.solver.patches.coupling.ties import Tie
from rnn_core.solver.patches.local.patch import Patch, Workshop
from rnn_core.solver.patches.local.singularities import needs_balance
from rnn_core.solver.patches.mesh.locating import Locator
from rnn_core.solver.pause import pause


class Assembler:
    """Gives the ties of each round of refinement. It keeps those of the contacts that a round has not changed."""

    def __init__(self, workshop: Workshop) -> None:
        self._workshop = workshop
        self._scene = scene = workshop.scene
        self._tier = Tier(workshop)
        self._ties: dict[Contact, Tie] = {}
        self._balanced = [junction for junction in scene.junctions if needs_balance(scene.layout, junction)]

    def ties(self, patches: Sequence[Patch]) -> list[Tie]:
        scene = self._scene
        kept = {}
        for contact in contacts(patches):
            if contact not in self._ties:
                pause()
                self._ties[contact] = self._tier.tie(contact)
            kept[contact] = self._ties[contact]
        self._ties = kept
        ties = [*kept.values(), *map(self._tier.penalty, patches)]
        if scene.equation.bends:
            ties += twists(self._workshop, patches)
        if self._balanced:
            locator = Locator([patch.cell.piece for patch in patches])
            ties += [BalanceTie(self._workshop, junction, patches, locator) for junction in self._balanced]
        if scene.loose_motions:
            ties.append(self._anchor(max(patches, key=lambda patch: patch.cell.piece.area)))
        return ties

    def _anchor(self, patch: Patch) -> Tie:
        """A row for each rigid motion that the problem hardly resists: on this patch, û has no part along it."""
        samples, weights, _ = patch.template.summary
        rows = []
        for motion in self._scene.loose_motions:
            shape = weights * (samples @ patch.basis.coefficients_of(motion.about(patch.cell.center)))
            rows.append(shape / np.linalg.norm(shape) * weights @ samples)
        return Tie((patch,), (patch.weight * np.array(rows),))
