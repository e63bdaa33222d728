"""How much the rows of each material count, where some materials are far stiffer than others.

Rows are weighted to units of flux: by the material's stiffness, over that of the softest. This suits a stiff material
that hardly deforms, such as copper in foam, in which a small misfit of the gradient is a large leak. It does not suit
one that carries the load, such as copper around a foam insert. There it would ask for more digits than there are, and
least squares would spoil the soft material to gain them. Only a solve tells the two cases apart.
"""

from collections import defaultdict

import numpy as np

from rnn_core.operators import along
from rnn_core.solver.patches.fit import PatchFit
from rnn_core.solver.patches.local.patch import collocation, scaled
from rnn_core.solver.patches.mesh.prepared import PreparedProblem

_HEAVIEST = 1e3  # a material's weight times its deformation may be this many times the size of û


def stiffness_units(prepared: PreparedProblem, fit: PatchFit) -> dict[int, float]:
    """For each material that this fit shows to be weighted too heavily: the stiffness that should have the weight 1."""
    stiffnesses = defaultdict(list)
    deformations = defaultdict(list)
    if len(prepared.layout.materials) > 1:
        derivatives = [along(direction, prepared.equation.half_order) for direction in ((1, 0), (0, 1), (0.6, 0.8))]
        for local in fit.locals:
            cell = local.cell
            material = cell.piece.material
            stiffness = float(
                prepared.layout.materials[material].equation.stiffness(*prepared.xy(np.array(cell.center)))
            )
            if stiffness > _HEAVIEST * prepared.softest:
                offsets = scaled(collocation(cell, 4)[0], cell.half)
                with np.errstate(all="ignore"):
                    strains = np.array(local.basis.rows(offsets, derivatives)) @ local.coefficients
                stiffnesses[material].append(stiffness)
                strain = np.median(abs(strains).max(axis=0))
                deformations[material].append(strain * prepared.size**prepared.equation.half_order)
    units = {}
    for material, found in deformations.items():
        unit = float(np.median(stiffnesses[material]) * min(np.median(found) / (fit.size or 1.0), 1.0))
        if unit > _HEAVIEST * prepared.softest:
            units[material] = unit
    return units
