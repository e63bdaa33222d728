"""Rows at points: the force there, which is a point load or none at a plate's free corner, or u = 0 at a support.

`solver.balance` gives the balance of forces on a small disk about the point. If the data is derived from an exact
solution, a free edge carries that solution's shear and corner force. The right side is then simply the left one,
applied to that solution.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rnn_core.geometry.locating import Locator
from rnn_core.geometry.outlines import HalfEdge
from rnn_core.operators import IDENTITY, Array, apply, combination
from rnn_core.problem.constraints import Derived
from rnn_core.problem.junctions import Junction
from rnn_core.problem.layout import Layout
from rnn_core.solver.balance import SmallDisk, Sum, clearance
from rnn_core.solver.patches.coupling.ties import RightSide, SourcePoints, Tie
from rnn_core.solver.patches.local.patch import Patch, PatchBuilder
from rnn_core.solver.patches.mesh.prepared import PreparedProblem, same_border

_COMPLIANCE = 0.03  # about the deflection of a plate of half side 1 and rigidity 1 under a unit force


class BalanceTie(Tie):
    """One row: the balance of forces on a small disk about a junction."""

    source_points: SourcePoints

    def __init__(self, builder: PatchBuilder, junction: Junction, patches: Sequence[Patch], locator: Locator) -> None:
        prepared = builder.prepared
        unit = max(builder.units[wedge.material] for wedge in junction.wedges)
        touching = patches[int(locator.find(np.array([junction.place]))[0])]
        clear = min(prepared.size, clearance(prepared.layout, junction, prepared.junctions))
        disk = SmallDisk(prepared.layout, junction, min(touching.cell.shorter, clear / 2), prepared.origin)
        # The deflection under a force goes as the square of a length, and a temperature does not depend on one.
        self._weight = (prepared.size * disk.radius) ** (prepared.equation.half_order - 1) / (unit * math.tau)
        self._point = junction.point
        self._prepared = prepared
        self._edges = list(disk.inflows())
        areas = []
        sums = [Sum(edge.border.inner, edge.places, {(0, 0): edge.losses}) for edge in self._edges if edge.losses.any()]
        for wedge in junction.wedges:
            places, weights = disk.area_rule(wedge)
            lower = prepared.layout.materials[wedge.material].equation.lower_terms(*prepared.xy(places))
            sums += [*disk.through_rim(wedge), Sum(wedge.material, places, combination((weights, lower)))]
            areas.append(SourcePoints(places, np.full(len(places), wedge.material), weights))
        self.source_points = SourcePoints(*map(np.concatenate, zip(*areas, strict=True)))
        self._sums = [part for part in sums if part.operator]
        rows = _summed_rows(self._sums, patches, locator)
        super().__init__(tuple(rows), tuple(self._weight * own for own in rows.values()))

    def given(self, data: RightSide) -> Array:
        if data.layout is not None and isinstance(data.layout.materials[0].source, Derived):
            total = self._of_exact_solution(data.layout)
        else:
            total = self._supplied(data)
        total -= data.level * sum(edge.losses.sum() for edge in self._edges)
        given = np.array([self._weight * total])
        if data.planes:
            for patch, rows in zip(self.patches, self.rows, strict=True):
                given -= rows @ patch.basis.coefficients_of(data.planes[patch])
        return given

    def _supplied(self, data: RightSide) -> float:
        """What the load, the source and the edges put into the disk."""
        total = data.load_at(self._point) / self._prepared.problem.girth(self._point[0])
        total += self.source_points.weights @ data.sources[self]
        if data.layout is not None:
            total += sum(edge.supplied(data.layout, same_border(edge.border, data.layout)) for edge in self._edges)
        return float(total)

    def _of_exact_solution(self, layout: Layout) -> float:
        total = 0.0
        for material, places, operator in self._sums:
            source = layout.materials[material].source
            assert isinstance(source, Derived)
            derivatives = source.formula.derivatives(*self._prepared.xy(places), operator)
            total += np.broadcast_to(apply(operator, derivatives), places.shape).sum()
        return total


class SupportTie(Tie):
    """One row: u = 0 at a support. The force that it takes is whatever the fit makes of the family there."""

    def __init__(self, builder: PatchBuilder, junction: Junction, patches: Sequence[Patch], locator: Locator) -> None:
        patch = patches[int(locator.find(np.array([junction.place]))[0])]
        (row,) = patch.basis.rows(np.array([junction.place - patch.cell.center]), [IDENTITY])
        super().__init__((patch,), (patch.stiffness * builder.gain(patch.cell.shorter) * row,))

    def given(self, data: RightSide) -> Array:
        (patch,) = self.patches
        return -self.rows[0] @ patch.basis.coefficients_of(data.planes[patch]) if data.planes else super().given(data)


def _summed_rows(sums: Sequence[Sum], patches: Sequence[Patch], locator: Locator) -> dict[Patch, Array]:
    """For each patch that holds some of the places: the sums applied to its functions, (1, functions)."""
    rows: dict[Patch, Any] = defaultdict(float)
    for material, places, operator in sums:
        owners = locator.find(places, np.full(len(places), material))
        for owner in np.unique(owners):
            patch, own = patches[owner], owners == owner
            part = {order: c[own] if np.ndim(c) else c for order, c in operator.items()}
            (found,) = patch.basis.rows(places[own] - patch.cell.center, [part])
            rows[patch] += found.sum(axis=0, keepdims=True)
    return rows


def twists(builder: PatchBuilder, patches: Sequence[Patch]) -> Iterator[Tie]:
    """Where two patches meet on a plate's free edge or an outline, a jump in the twisting moment is a force there.

    The jumps along their seam hardly feel it, so a row of its own holds it at zero.
    """
    prepared = builder.prepared
    arriving: dict[Any, tuple[Patch, complex]] = {}
    leaving: list[tuple[HalfEdge, Patch]] = []
    for patch in patches:
        for curve in patch.cell.piece.curves:
            if curve.track.border is not None and not curve.track.border.is_periodic:
                arriving[_joint(prepared, curve, curve.last, curve.end)] = patch, complex(curve.track.at(curve.last))
                leaving.append((curve, patch))
    for curve, after in leaving:
        before, end = arriving.get(_joint(prepared, curve, curve.first, curve.start), (after, 0j))
        if before is after or _is_supported(prepared, curve):
            continue
        normal = -1j * complex(curve.track.tangent(curve.first))
        twisting = prepared.layout.materials[after.cell.piece.material].equation.twisting((normal.real, normal.imag))
        rows = {}
        for patch, place, sign in ((before, end, 1), (after, curve.track.at(curve.first), -1)):
            (row,) = patch.basis.rows(np.array([place - patch.cell.center]), [twisting])
            rows[patch] = sign * _COMPLIANCE * prepared.size**2 / builder.units[after.material] * row
        yield Tie(tuple(rows), tuple(rows.values()))


def _joint(prepared: PreparedProblem, curve: HalfEdge, t: float, place: complex) -> Any:
    """A key that is equal for the end of one side and the start of the next, also across a periodic edge."""
    for axis in prepared.periodic:
        point = prepared.xy(place)
        if abs(np.array(prepared.problem.domain.box[axis]) - point[axis]).min() < 1e-12 * prepared.size:
            direction = complex(np.round(curve.sense * curve.track.tangent(t), 9))
            return axis, round(float(point[1 - axis]) / prepared.size, 9), direction
    return curve.track, curve.sense, place


def _is_supported(prepared: PreparedProblem, curve: HalfEdge) -> bool:
    border = curve.track.border
    assert border is not None
    return border.outer is None and prepared.layout.constraints(border, curve.first)[0].fixes == "value"
