"""Rows that give the force at a point: a point load, or none at a plate's free corner.

A force at a point leaves no trace in the equation or the conditions around it. It shows in the balance of a small disk
about the point: what the source and the load put into the disk must leave through its rim. Inside a wedge W,

    ∫ rim (−a ∂u/∂n) + ∫ W (b·∇u + cu)            = ∫ W f + ∫ edges a ∂u/∂n + load,
    ∫ rim D ∂(Δu)/∂n + [twisting moment] + ∫ W ku = ∫ W f + load,

where the twisting moment is taken at the rim's last end less at its first, and a free edge carries no shear.
If the data is derived from an exact solution, a free edge carries that solution's shear and corner force. The right
side is then simply the left one, applied to that solution.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.edges import distance
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.locating import Locator
from rnn_core.geometry.outlines import HalfEdge
from rnn_core.operators import Array, Operator, apply, combination
from rnn_core.problem.constraints import Derived
from rnn_core.problem.junctions import Junction, Ray, Wedge
from rnn_core.problem.layout import Border, Layout
from rnn_core.solver.patches.coupling.ties import RightSide, SourcePoints, Tie
from rnn_core.solver.patches.local.patch import Patch, PatchBuilder
from rnn_core.solver.patches.mesh.prepared import PreparedProblem, same_border

_COMPLIANCE = 0.03  # about the deflection of a plate of half side 1 and rigidity 1 under a unit force
_ANGLES = 24
_RADII = 24
_CROWDING = 4  # radii go as this power of the Gauss nodes, since the integrands are singular at the point


class _Sum(NamedTuple):
    """The operator applied to û in one material, summed over the places. Its coefficients hold the weights."""

    material: int
    places: Any
    operator: Operator


class _Inflow(NamedTuple):
    """A rule along an edge that has a flux: its points, the length that each stands for, and that times Robin's α."""

    border: Border
    fractions: Array
    places: Any
    x: Array
    y: Array
    lengths: Array
    losses: Array


class BalanceTie(Tie):
    """One row: the balance of forces on a small disk about a junction."""

    source_points: SourcePoints

    def __init__(self, builder: PatchBuilder, junction: Junction, patches: Sequence[Patch], locator: Locator) -> None:
        prepared = builder.prepared
        unit = max(builder.units[wedge.material] for wedge in junction.wedges)
        touching = patches[int(locator.find(np.array([junction.place]))[0])]
        radius = min(touching.cell.shorter, _clearance(prepared, junction) / 2)
        # The deflection under a force goes as the square of a length, and a temperature does not depend on one.
        self._weight = (prepared.size * radius) ** (prepared.equation.half_order - 1) / (unit * math.tau)
        self._point = junction.point
        self._prepared = prepared
        self._edges: list[_Inflow] = []
        areas = []
        sums: list[_Sum] = []
        for wedge in junction.wedges:
            area = _area_rule(junction, wedge, radius)
            edges = list(_inflows(prepared, junction, wedge, radius))
            lower = prepared.layout.materials[wedge.material].equation.lower_terms(*prepared.xy(area.places))
            sums += _through_rim(prepared, junction, wedge, radius)
            sums.append(_Sum(wedge.material, area.places, combination((area.weights, lower))))
            sums += [_Sum(wedge.material, edge.places, {(0, 0): edge.losses}) for edge in edges if edge.losses.any()]
            areas.append(area)
            self._edges += edges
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
        total = data.load_at(self._point) + self.source_points.weights @ data.sources[self]
        if data.layout is not None:
            for edge in self._edges:
                (flux,) = data.layout.constraints(same_border(edge.border, data.layout), edge.fractions)
                total += np.sum(edge.lengths * flux.values(edge.x, edge.y)[0])
        return float(total)

    def _of_exact_solution(self, layout: Layout) -> float:
        total = 0.0
        for material, places, operator in self._sums:
            source = layout.materials[material].source
            assert isinstance(source, Derived)
            derivatives = source.formula.derivatives(*self._prepared.xy(places), operator)
            total += np.broadcast_to(apply(operator, derivatives), places.shape).sum()
        return total


def _summed_rows(sums: Sequence[_Sum], patches: Sequence[Patch], locator: Locator) -> dict[Patch, Array]:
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


def _clearance(prepared: PreparedProblem, junction: Junction) -> float:
    """The radius within which the junction's rays are the only borders, and stay apart."""
    own = [ray.border for ray in junction.rays]
    gaps = [prepared.size]
    gaps += [abs(other.place - junction.place) for other in prepared.junctions if other is not junction]
    for border in prepared.layout.borders:
        if not any(border is mine for mine in own):
            gaps.append(float(distance(border.edge, *junction.point)))
        elif not border.edge.is_straight:
            narrowest = min(max(wedge.angle, 0.1) for wedge in junction.wedges)
            gaps.append(min(narrowest, 1.0) / abs(border.edge.bend(border.edge.nearest(*junction.point))))
    return min(gaps)


def _bearing(ray: Ray, radii: Any) -> Any:
    """By how much the ray has left its first direction where it is this far from the junction, as seen from there."""
    return np.arcsin(radii * ray.curve.sense * ray.curve.track.bend(ray.curve.first) / 2)


def _arcs(wedge: Wedge, radii: Any) -> tuple[Any, Any]:
    """The first angle of the wedge at each radius, and the angle that it spans."""
    if wedge.first is None or wedge.last is None:
        return 0 * radii, wedge.angle + 0 * radii
    first = _bearing(wedge.first, radii)
    return wedge.first.angle + first, wedge.angle + _bearing(wedge.last, radii) - first


def _through_rim(prepared: PreparedProblem, junction: Junction, wedge: Wedge, radius: float) -> Iterator[_Sum]:
    equation = prepared.layout.materials[wedge.material].equation
    start, span = _arcs(wedge, radius)
    nodes, weights = gauss_rule(2 * _ANGLES)
    outward = np.exp(1j * (start + span * nodes))
    places = junction.place + radius * outward
    force = equation.force_through((outward.real, outward.imag), *prepared.xy(places))
    yield _Sum(wedge.material, places, combination((radius * span * weights, force)))
    if not equation.bends:
        return
    for ray, angle, sign in ((wedge.first, start, -1.0), (wedge.last, start + span, 1.0)):
        if ray is not None:
            normal = 1j * np.exp(1j * (angle + _bearing(ray, radius)))
            twisting = combination((sign, equation.twisting((normal.real, normal.imag))))
            # A hair inside the wedge, so that the place is found in one of its own patches.
            end = junction.place + radius * np.exp(1j * np.array([angle - sign * 1e-14]))
            yield _Sum(wedge.material, end, twisting)


def _radial_rule(radius: float) -> tuple[Array, Array]:
    """Radii that crowd toward the junction, and the step in radius that each stands for."""
    nodes, weights = gauss_rule(_RADII)
    return radius * nodes**_CROWDING, radius * _CROWDING * nodes ** (_CROWDING - 1) * weights


def _area_rule(junction: Junction, wedge: Wedge, radius: float) -> SourcePoints:
    """A polar rule on the part of the wedge within the radius."""
    radii, steps = _radial_rule(radius)
    start, span = _arcs(wedge, radii)
    nodes, weights = gauss_rule(_ANGLES)
    places = (junction.place + radii[:, None] * np.exp(1j * (start[:, None] + span[:, None] * nodes))).ravel()
    areas = np.outer(radii * steps * span, weights).ravel()
    return SourcePoints(places, np.full(len(places), wedge.material), areas)


def _inflows(prepared: PreparedProblem, junction: Junction, wedge: Wedge, radius: float) -> Iterator[_Inflow]:
    """For each side of the wedge that lies on the boundary. A plate's is a free edge, which carries nothing in."""
    radii, steps = _radial_rule(radius)
    for ray in (wedge.first, wedge.last):
        if ray is None or ray.border.outer is not None or prepared.equation.bends:
            continue
        bearings = _bearing(ray, radii)
        lengths = steps / np.cos(bearings)
        places = junction.place + radii * np.exp(1j * (ray.angle + bearings))
        x, y = prepared.xy(places)
        fractions = ray.curve.track.nearest(places, ray.curve.first)
        (flux,) = prepared.layout.constraints(ray.border, fractions)
        losses = lengths * (0.0 if flux.alpha is None else flux.alpha(x, y))
        yield _Inflow(ray.border, fractions, places, x, y, lengths, losses)
