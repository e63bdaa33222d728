"""A problem as materials and the borders between them: a subdivision with nothing abrupt inside a part."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.formula import Form, Formula
from rnn_core.geometry.arrangement import SNAP, Fragment, arrange, joined, tolerance_for
from rnn_core.geometry.cutting import Piece, connected_pieces
from rnn_core.geometry.edges import Edge, Pair, Points, distance, middle, place_text
from rnn_core.geometry.outlines import HalfEdge, encloses, half_edges
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.conditions import Condition, Periodic
from rnn_core.problem.constraints import Constraint, Data, Derived
from rnn_core.problem.equations import Equation
from rnn_core.problem.load_lines import LoadLines
from rnn_core.problem.loads import LineLoad, Load
from rnn_core.problem.materials import Filling, Material

_APART = 1e-5  # of the domain's width: the least distance between two supports


@dataclass(frozen=True)
class Border:
    """An edge whose normal points out of the material `inner`: into the material `outer`, or out of the domain.

    The line on which a line load lies is a border all across the domain, so the two materials may be the same.
    """

    edge: Edge
    inner: int
    outer: int | None
    condition: Condition | None  # on the boundary
    load: Formula | None = None  # a line load along it

    @property
    def is_periodic(self) -> bool:
        return isinstance(self.condition, Periodic)

    def half_edges(self, origin: complex = 0j, graphs_only: bool = False) -> list[HalfEdge]:
        """Those with the inner material on their left, on one new track whose places are measured from `origin`."""
        return half_edges(self.edge.moved(-origin), self, graphs_only)


@dataclass(frozen=True)
class Layout:
    """Borders meet only at their ends, which are then equal to the last bit. Those on the boundary come first."""

    materials: tuple[Material, ...]
    borders: tuple[Border, ...]
    point_loads: tuple[Load, ...]  # one that lies on a border is at an end of it
    stated: tuple[tuple[Edge, Condition], ...] = ()  # the boundary before it was split at materials and breaks
    supports: tuple[Pair, ...] = ()  # one that lies on a border is at an end of it

    @cached
    def boundary(self) -> tuple[Border, ...]:
        return tuple(border for border in self.borders if border.outer is None)

    @cached
    def interfaces(self) -> tuple[Border, ...]:
        return tuple(border for border in self.borders if border.outer is not None)

    @cached
    def outlines(self) -> list[list[HalfEdge]]:
        """The outline of each material, as graphs over x."""
        outlines = self._outlines(0j, graphs_only=True)
        return [outlines[index] for index in range(len(self.materials))]

    def faces(self, origin: complex = 0j) -> list[Piece]:
        """The connected parts of each material, ready to be split, with places measured from `origin`."""
        outlines = self._outlines(origin, graphs_only=False)
        return [piece for index, outline in outlines.items() for piece in connected_pieces(index, outline)]

    def _outlines(self, origin: complex, graphs_only: bool) -> dict[int, list[HalfEdge]]:
        outlines: dict[int, list[HalfEdge]] = defaultdict(list)
        for border in self.borders:
            curves = border.half_edges(origin, graphs_only)
            outlines[border.inner] += curves
            if border.outer is not None:
                outlines[border.outer] += [curve.reversed() for curve in curves]
        return outlines

    def constraints(self, border: Border, fractions: Any) -> list[Constraint]:
        """Those of a border on the boundary, at these fractions of the way along it."""
        assert border.condition is not None
        edge = border.edge
        equation = self.materials[border.inner].equation
        found = border.condition.constraints(equation, edge.normal_at(fractions), edge.curvature_at(fractions))
        if border.load is not None and found and isinstance(found[-1], Constraint):
            # The load adds to the flux. A plate's condition is on −Vₙ/D, and a load q makes Vₙ = q.
            factor = -1 / equation.stiffness(0.0, 0.0) if equation.bends else 1.0
            found[-1] = replace(found[-1], added=_times(factor, border.load))
        return found

    def holds(self, border: Border) -> bool:
        """Whether the border lies on the boundary, and its condition prescribes u."""
        return border.outer is None and any(each.fixes == "value" for each in self.constraints(border, 0.5))

    def material_at(self, points: Points) -> NDArray[np.intp]:
        """The index of each point's material, flat. A point on a border, or just outside, gets one beside it."""
        found = np.zeros(points.size, dtype=np.intp)
        if len(self.materials) == 1:
            return found
        x = points.flat(points.x)
        y = points.flat(points.y)
        claims = np.zeros(points.size, dtype=np.intp)
        for index, outline in enumerate(self.outlines):
            inside = encloses(outline, x, y)
            found[inside] = index
            claims += inside
        if (doubtful := claims != 1).any():
            gaps = [distance(border.edge, x[doubtful], y[doubtful]) for border in self.borders]
            found[doubtful] = np.array([border.inner for border in self.borders])[np.argmin(gaps, axis=0)]
        return found


@lru_cache(maxsize=64)
def _times(factor: float, formula: Formula) -> Formula:
    return (Form.of(Formula(factor)) * Form.of(formula)).formula


class _Sides(NamedTuple):
    inner: int
    outer: int | None
    boundary_edge: int | None
    load: Formula | None


def lay_out(
    domain: Domain,
    equation: Equation,
    source: Any,
    boundary: Sequence[tuple[Edge, Condition]],
    loads: Sequence[Load],
    supports: Sequence[Pair] = (),
    line_loads: Sequence[LineLoad] = (),
) -> Layout:
    """The layout for an equation and a source that may be given by region, and a condition on each edge."""
    filling = Filling(domain, equation, source)
    outlines = [shape.edges for shape in filling.shapes] + [[switch] for switch in filling.switches]
    lines = LoadLines(line_loads, domain, first=len(boundary) + sum(map(len, outlines)))
    if outlines or loads or supports or line_loads:
        tolerance = tolerance_for(domain.box, [shape.box for shape in (*domain.shapes, *filling.shapes)])
        places = [*(place for place, _ in loads), *supports]
        fragments = arrange([[edge for edge, _ in boundary], *outlines, *lines.groups], tolerance, places)
        lines.check_inside(fragments, len(boundary))
        loads = [(_snapped("point load", place, fragments, domain, tolerance), size) for place, size in loads]
        supports = [_snapped("support", place, fragments, domain, tolerance) for place in supports]
        _check_apart(supports, domain)
    else:
        fragments = [Fragment(edge, {index: True}) for index, (edge, _) in enumerate(boundary)]

    labelled = _labelled(fragments, len(boundary), filling, lines)
    filling.check_keys()
    materials = tuple(filling.materials)
    borders = []
    for edge, (inner, outer, index, load) in joined(labelled, kept=[*(place for place, _ in loads), *supports]):
        sizes = [] if load is None else [load]
        if index is None:
            borders += [Border(domain.framed(part), inner, outer, None, load) for part in _between_breaks(edge, sizes)]
            continue
        whole, condition = boundary[index]
        for part in _between_breaks(whole if edge.ends == whole.ends else edge, [*condition.formulas.values(), *sizes]):
            on_part = on_edge(condition, part, materials[inner])
            borders.append(Border(part if part is whole else domain.framed(part), inner, None, on_part, load))
    return Layout(materials, tuple(borders), tuple(loads), tuple(boundary), tuple(supports))


def _labelled(
    fragments: Sequence[Fragment], boundary_count: int, filling: Filling, lines: LoadLines
) -> list[tuple[Edge, _Sides]]:
    """The fragments that are borders, each with what lies on its two sides."""
    middles = np.array([middle(fragment.edge) for fragment in fragments])
    curves = np.array([min(fragment.curves) for fragment in fragments])
    kept = curves < boundary_count
    if not kept.all():
        kept |= filling.domain.contains(*middles.T)
    fragments = [fragment for fragment, keep in zip(fragments, kept, strict=True) if keep]
    edges = [fragment.edge for fragment in fragments]
    middles = middles[kept]
    curves = curves[kept]

    normals = np.array([edge.normal_at(0.5) for edge in edges])
    offsets = normals * _clearances(edges, middles)[:, None] / 2
    probes = np.vstack([middles - offsets, (middles + offsets)[curves >= boundary_count]])
    materials = filling.materials_at(*probes.T)
    outer_materials = iter(materials[len(edges) :])
    labelled = []
    for fragment, curve, inner in zip(fragments, curves.tolist(), materials, strict=False):
        if curve < boundary_count:
            labelled.append((fragment.edge, _Sides(inner, None, curve, lines.load_on(fragment))))
        elif (outer := next(outer_materials)) != inner or lines.run_along(fragment):
            labelled.append((fragment.edge, _Sides(inner, outer, None, lines.load_on(fragment))))
    return labelled


def _clearances(edges: Sequence[Edge], middles: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far one can go from the middle of each edge, to either side, without meeting an edge."""
    clearances = np.array([edge.length / 8 for edge in edges])
    for index, edge in enumerate(edges):
        gaps = distance(edge, *middles.T)
        gaps[index] = np.inf
        clearances = np.minimum(clearances, gaps)
    for index, edge in enumerate(edges):  # a thin ellipse, say, comes back past its own middle
        sideways = np.outer(edge.normal_at(0.5), [-0.5, 0.5])
        for _ in range(0 if edge.is_straight else 30):
            x, y = middles[index, :, None] + clearances[index] * sideways
            if distance(edge, x, y).min() > 0.45 * clearances[index]:
                break
            clearances[index] /= 2
    return clearances


def _snapped(what: str, place: Pair, fragments: Sequence[Fragment], domain: Domain, tolerance: float) -> Pair:
    """Where a point load or a support acts: at the vertex that it snaps to, if any."""
    vertex = min((end for fragment in fragments for end in fragment.edge.ends), key=lambda end: math.dist(end, place))
    if math.dist(vertex, place) <= 2 * tolerance:
        place = vertex
    if domain.holds(place) or (gap := min(float(distance(edge, *place)) for edge in domain.edges)) <= 4 * tolerance:
        return place
    raise InputError(
        f"The {what} at {place_text(place)} is outside the domain, by {gap:.2g}. Move it inside, or onto an edge."
    )


def _check_apart(supports: Sequence[Pair], domain: Domain) -> None:
    for first, second in combinations(supports, 2):
        if math.dist(first, second) < _APART * domain.width:
            raise InputError(
                f"Two supports at {place_text(first)} are only {math.dist(first, second):.2g} apart, so they would "
                "clamp the plate with two huge forces. Keep one of them."
            )


def _between_breaks(edge: Edge, given: Sequence[Data]) -> list[Edge]:
    """The edge, split where its data jumps or kinks."""
    found: set[float] = set()
    for data in given:
        formula = data.formula if isinstance(data, Derived) else data
        if formula.constant is None:
            found.update(formula.breaks_along(edge.place))
            # A circle whose only break is where its ends meet is halved, so that a closed border is always smooth.
            if edge.closed and not found and formula.breaks_along(edge.part(0.5, 1.5).place):
                found.add(0.5)
    if not found:
        return [edge]
    least = SNAP + 1e-14 * float(np.abs(edge.ends).max()) / edge.length
    fractions = [0.0]
    for fraction in sorted(found):
        if fractions[-1] + least < fraction < 1 - least:
            fractions.append(fraction)
    if len(fractions) == 1:
        return [edge]
    return [edge.part(first, last) for first, last in pairwise([*fractions, 1.0])]


def on_edge(condition: Condition, edge: Edge, material: Material) -> Condition:
    """The condition with its switches set as they are along the edge, so that it is right at the ends too."""

    def resolved(data: Data) -> Data:
        if isinstance(data, Derived):
            return material.source if isinstance(material.source, Derived) else data
        if data.constant is not None:
            return data
        sided = data.branch_at(*middle(edge))
        if sided == data:
            return data
        # On a switch that runs along the edge, the formula keeps the value that it has there.
        x, y = edge.place(np.array([0.13, 0.41, 0.59, 0.87]))
        return sided if np.allclose(sided(x, y), data(x, y), rtol=1e-12, atol=0) else data

    return condition.map_formulas(resolved)
