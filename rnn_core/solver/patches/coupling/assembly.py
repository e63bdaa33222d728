"""Gathering all the ties of a set of patches."""

from collections.abc import Sequence

import numpy as np

from rnn_core.geometry.locating import Locator
from rnn_core.solver.patches.coupling.balance import BalanceTie, SupportTie, twists
from rnn_core.solver.patches.coupling.contacts import Contact, contacts
from rnn_core.solver.patches.coupling.joins import TieBuilder
from rnn_core.solver.patches.coupling.ties import Tie
from rnn_core.solver.patches.local.patch import Patch, PatchBuilder
from rnn_core.solver.patches.local.singularities import needs_balance
from rnn_core.solver.pause import pause


class Assembler:
    """Gives the ties of each round of refinement. It keeps those of the contacts that a round has not changed."""

    def __init__(self, builder: PatchBuilder) -> None:
        self._builder = builder
        self._prepared = prepared = builder.prepared
        self._tie_builder = TieBuilder(builder)
        self._ties: dict[Contact, Tie] = {}
        self._balanced = [junction for junction in prepared.junctions if needs_balance(prepared.layout, junction)]

    def ties(self, patches: Sequence[Patch]) -> list[Tie]:
        prepared = self._prepared
        kept = {}
        for contact in contacts(patches):
            if contact not in self._ties:
                pause()
                self._ties[contact] = self._tie_builder.tie(contact)
            kept[contact] = self._ties[contact]
        self._ties = kept
        ties = [*kept.values(), *map(self._tie_builder.penalty, patches)]
        if prepared.equation.bends:
            ties += twists(self._builder, patches)
        supports = [junction for junction in prepared.junctions if junction.is_support]
        if self._balanced or supports:
            locator = Locator([patch.cell.piece for patch in patches])
            ties += [SupportTie(self._builder, junction, patches, locator) for junction in supports]
            ties += [BalanceTie(self._builder, junction, patches, locator) for junction in self._balanced]
        if prepared.loose_motions:
            ties.append(self._anchor(max(patches, key=lambda patch: patch.cell.piece.area)))
        return ties

    def _anchor(self, patch: Patch) -> Tie:
        """A row for each rigid motion that the problem hardly resists: on this patch, û has no part along it."""
        samples, weights, _ = patch.template.summary
        rows = []
        for motion in self._prepared.loose_motions:
            shape = weights * (samples @ patch.basis.coefficients_of(motion.about(patch.cell.center)))
            rows.append(shape / np.linalg.norm(shape) * weights @ samples)
        return Tie((patch,), (patch.weight * np.array(rows),))
