"""How large a fit is, what it leaves of the rows on each patch, and how much of that is only rounding."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.operators import Array
from rnn_core.solver.norms import reference_size
from rnn_core.solver.patches.coupling.elimination import Rows
from rnn_core.solver.patches.local.basis import Plane
from rnn_core.solver.patches.local.patch import INTERIOR, Patch, SourceFit

_SOLVE_ROUNDING = 1e-14  # in a patch's residual, relative to the function that was solved for
_DATA_ROUNDING = 3e-16  # in the value of a formula, relative to it


@dataclass(frozen=True)
class Residuals:
    """Weighted residuals, in the units of u.

    on_patches, noises: each patch's residual, and the part of it that rounding explains.
    size: the size of û that they are measured against.
    of_source: the part that lies in the source, which the patches could not fit.
    """

    on_patches: Array
    noises: Array
    size: float
    of_source: float

    @property
    def relative(self) -> float:
        """All the residuals together."""
        return self._relative(self.on_patches)

    @property
    def removable(self) -> float:
        """The same, without the patches on which rounding explains the residual."""
        return self._relative(self.on_patches[self.on_patches > self.noises])

    @property
    def noise(self) -> float:
        """All that rounding may explain."""
        return self._relative(self.noises)

    def _relative(self, residuals: Array) -> float:
        return float(np.linalg.norm(residuals / self.size)) if self.size else float(residuals.any())


class Sizes:
    """Root mean squares of a function, from its values at a few places of each patch.

    on_patches, overall: on each patch, and over the domain.
    reference: the size that its errors are measured against, which a large constant in it does not raise.
    """

    def __init__(self, patches: Sequence[Patch], coefficients: Sequence[Array]) -> None:
        values = np.array([p.template.summary.samples @ own for p, own in zip(patches, coefficients, strict=True)])
        weights = np.array([patch.template.summary.weights for patch in patches])
        areas = np.array([patch.cell.piece.area for patch in patches])
        shares = areas / areas.sum()
        unit = float(abs(values).max()) or 1.0  # keeps the squares from overflowing
        values /= unit
        self.on_patches = unit * np.linalg.norm(weights * values, axis=1)
        self.overall = unit * float(np.linalg.norm(np.sqrt(shares) * self.on_patches / unit))
        mean = shares @ (weights**2 * values).sum(axis=1)
        deviation = unit * float(np.linalg.norm(np.sqrt(shares)[:, None] * weights * (values - mean)))
        self.reference = reference_size(self.overall, deviation)


def nearest_plane(patch: Patch, coefficients: Array, count: int) -> Plane:
    """The least-squares fit to a function on a patch by the first `count` of the functions 1, x and y."""
    samples, weights, _ = patch.template.summary
    monomials = weights[:, None] * samples[:, patch.basis.plane_columns[:count]]
    found = np.zeros(3)
    found[:count] = np.linalg.lstsq(monomials, weights * (samples @ coefficients), rcond=1e-6)[0]
    level, along_s, along_t = found.tolist()
    return Plane(level, along_s / patch.cell.half.real, along_t / patch.cell.half.imag)


def shared_out(
    source_fits: Mapping[Patch, SourceFit], groups: Sequence[Rows], misfits: Sequence[Array], unit: float
) -> tuple[Array, float]:
    """Each patch's residual, and that of the joins alone. Of two neighbours, the coarser takes more of the blame.

    `unit` is about the size of û, and keeps the squares from overflowing.
    """
    patches = list(source_fits)
    squares = [(source_fit.unresolved / unit) ** 2 for source_fit in source_fits.values()]
    joins = 0.0
    for rows, misfit in zip(groups, misfits, strict=True):
        square = float(np.linalg.norm(misfit / unit)) ** 2
        sides = [patches[member].cell.longer ** 2 for member in rows.members]
        for member, side in zip(rows.members, sides, strict=True):
            squares[member] += square * side / sum(sides)
        joins += square if len(rows.members) > 1 else 0.0
    return unit * np.sqrt(squares), unit * math.sqrt(joins)


def rounding_noise(
    patches: Sequence[Patch],
    fitted: Mapping[Patch, SourceFit],
    given: Mapping[Patch, SourceFit],
    solved_for: Sizes,
    whole: Sizes,
) -> Array:
    """The residual that rounding leaves on each patch.

    The solve rounds in proportion to what was `solved_for`, and to the source that was `fitted`. The data was rounded
    before anything was taken out of it: in proportion to the `given` source, and on the boundary to the `whole` of û.
    """
    weights = np.array([patch.weight for patch in patches]) / INTERIOR
    stiffnesses = np.array([patch.stiffness for patch in patches])
    in_solve = _SOLVE_ROUNDING * weights * np.maximum(solved_for.on_patches, solved_for.overall / 10 / stiffnesses)
    in_source = [max(fitted[patch].noise, given[patch].noise / 4) for patch in patches]
    has_formula = np.array([_has_varying_data(patch) for patch in patches])
    return np.maximum(in_solve, _DATA_ROUNDING * weights * whole.on_patches * has_formula) + in_source


def _has_varying_data(patch: Patch) -> bool:
    """Whether a condition on one of its sides varies. A constant is rounded alike everywhere, and leaves no misfit."""
    for curve in patch.cell.piece.curves:
        condition = curve.track.border and curve.track.border.condition
        if condition and any(getattr(data, "constant", None) is None for data in condition.formulas.values()):
            return True
    return False
