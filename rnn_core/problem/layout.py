"""A problem as materials and the borders between them: a subdivision with nothing abrupt inside a part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rnn_core.problem.arrangement import Piece, arrange, joined, tolerance_for
from rnn_core.problem.caching import cached
from rnn_core.problem.conditions import Condition
from rnn_core.problem.constraints import Constraint, Data, Derived
from rnn_core.problem.domains import Domain, check_count
from rnn_core.problem.enclosure import Strand, encloses, strands_of
from rnn_core.problem.equations import Equation
from rnn_core.problem.errors import InputError
from rnn_core.problem.formula import Formula
from rnn_core.problem.geometry import Arc, Edge, Pair, Points, Segment, distance, middle, pair, place_text
from rnn_core.problem.keyed import Keyed, key_text, values_of
from rnn_core.problem.loads import Load

_MAX_CROSSINGS = 1000  # between the switches of formulas; with more, they are left to the solver


@dataclass(frozen=True)
class Material:
    """An equation without mappings, and its source. Their formulas hold up to the material's outline."""

    equation: Equation
    source: Data

    @property
    def interior(self) -> Constraint:
        return Constraint("equation", self.equation.expression, self.source)


@dataclass(frozen=True)
class Border:
    """An edge whose normal points out of the material `inner`: into the material `outer`, or out of the domain."""

    edge: Edge
    inner: int
    outer: int | None
    condition: Condition | None  # on the boundary


@dataclass(frozen=True)
class Layout:
    """Borders meet only at their ends, which are then equal to the last bit. Those on the boundary come first."""

    materials: tuple[Material, ...]
    borders: tuple[Border, ...]
    point_loads: tuple[Load, ...]  # one that lies on a border is at an end of it

    @cached
    def boundary(self) -> tuple[Border, ...]:
        return tuple(border for border in self.borders if border.outer is None)

    @cached
    def interfaces(self) -> tuple[Border, ...]:
        return tuple(border for border in self.borders if border.outer is not None)

    @cached
    def strands(self) -> tuple[list[Strand], ...]:
        """The outline of each material, for `enclosure`."""
        outlines: list[list[Edge]] = [[] for _ in self.materials]
        for border in self.borders:
            outlines[border.inner].append(border.edge)
            if border.outer is not None:
                outlines[border.outer].append(border.edge)
        return tuple(strands_of(outline) for outline in outlines)

    def constraints(self, border: Border, fractions: Any) -> list[Constraint]:
        """Those of a border on the boundary, at these fractions of the way along it."""
        assert border.condition is not None
        equation = self.materials[border.inner].equation
        return border.condition.constraints(equation, border.edge.normal_at(fractions), border.edge.curvature)

    def material_at(self, points: Points) -> NDArray[np.intp]:
        """The index of each point's material, flat. A point on a border, or just outside, gets one beside it."""
        found = np.zeros(points.size, dtype=np.intp)
        if len(self.materials) == 1:
            return found
        x = points.flat(points.x)
        y = points.flat(points.y)
        claims = np.zeros(points.size, dtype=np.intp)
        for index, strands in enumerate(self.strands):
            inside = encloses(strands, x, y)
            found[inside] = index
            claims += inside
        if (doubtful := claims != 1).any():
            gaps = [distance(border.edge, x[doubtful], y[doubtful]) for border in self.borders]
            found[doubtful] = np.array([border.inner for border in self.borders])[np.argmin(gaps, axis=0)]
        return found


def lay_out(
    domain: Domain, equation: Equation, source: Any, boundary: Sequence[tuple[Edge, Condition]], loads: Sequence[Load]
) -> Layout:
    """The layout for an equation and a source that may be given by region, and a condition on each edge."""
    filling = _Filling(domain, equation, source)
    outlines = [shape.edges for shape in filling.shapes] + [[switch] for switch in filling.switches]
    tolerance = tolerance_for(domain.box, [shape.box for shape in (*domain.shapes, *filling.shapes)])
    if outlines or loads:
        places = [place for place, _ in loads]
        pieces = arrange([[edge for edge, _ in boundary], *outlines], tolerance, places)
    else:
        pieces = [Piece(edge, {index: True}) for index, (edge, _) in enumerate(boundary)]
    loads = [(_load_place(place, pieces, domain, tolerance), size) for place, size in loads]

    labelled = _labelled(pieces, len(boundary), filling)
    filling.check_keys()
    materials = tuple(filling.materials)
    borders = []
    for edge, (inner, outer, index) in joined(labelled, kept=[place for place, _ in loads]):
        if index is None:
            borders.append(Border(domain.framed(edge), inner, outer, None))
            continue
        whole, condition = boundary[index]
        for part in _between_breaks(whole if edge.ends == whole.ends else edge, condition, tolerance):
            on_part = _on_edge(condition, part, materials[inner])
            borders.append(Border(part if part is whole else domain.framed(part), inner, None, on_part))
    return Layout(materials, tuple(borders), tuple(loads))


class _Filling:
    """What fills the domain. It finds the material at a point, and keeps those found."""

    def __init__(self, domain: Domain, equation: Equation, source: Any) -> None:
        self.domain = domain
        self.materials: dict[Material, int] = {}
        self._equation = equation
        self._given = {**equation.coefficients, "source": source}
        self._mappings = {name: value for name, value in self._given.items() if isinstance(value, Keyed)}
        self.shapes = list(dict.fromkeys(shape for keyed in self._mappings.values() for shape in keyed.shapes))
        check_count(list({plain for shape in self.shapes for plain in shape.shapes}), "The set of regions")
        self._unseen = list(self.shapes)
        switches = self._all_switches()
        self._crowded = sum(_may_cross(*both) for both in combinations(switches, 2)) > _MAX_CROSSINGS
        self.switches = [] if self._crowded else switches

    def _all_switches(self) -> list[Edge]:
        """The lines and circles across which a formula jumps or kinks. Lines reach beyond the domain."""
        found: dict[Edge, None] = {}
        for given in self._given.values():
            for value in values_of(given):
                formula = value.formula if isinstance(value, Derived) else value
                if not isinstance(formula, Formula) or formula.constant is not None:
                    continue
                switches = formula.switches(self.domain.box)
                found |= {self._across(*line): None for line in switches.lines}
                found |= {Arc.circle(*circle): None for circle in switches.circles}
        return list(found)

    def material(self, place: Pair) -> int:
        self._unseen = [shape for shape in self._unseen if not shape.holds(place)]
        values = {name: self._value(name, place) for name in self._given}
        source = values.pop("source")
        material = Material(self._equation.with_coefficients(values), source)
        return self.materials.setdefault(material, len(self.materials))

    def check_keys(self) -> None:
        for name, keyed in self._mappings.items():
            for shape in keyed.shapes:
                if shape in self._unseen:
                    raise InputError(
                        f"The key {key_text(shape)} of the {name} selects nothing: it does not overlap the domain."
                    )

    def _value(self, name: str, place: Pair) -> Any:
        value = self._given[name]
        if isinstance(value, Keyed):
            key = value.key_at(place)
            if key is None:
                raise InputError(
                    f"The {name} is missing for the part of the domain near {place_text(place)}. Add the key 'rest' "
                    "for all that no shape selects."
                )
            value = value[key]
        if self._crowded:
            return value
        if isinstance(value, Derived):
            return replace(value, formula=value.formula.on_side(*place, self.domain.box))
        return value.on_side(*place, self.domain.box) if isinstance(value, Formula) else value

    def _across(self, point: Pair, direction: Pair) -> Segment:
        (x0, x1), (y0, y1) = self.domain.box
        nearest = ((x0 + x1) / 2 - point[0]) * direction[0] + ((y0 + y1) / 2 - point[1]) * direction[1]
        reach = math.hypot(x1 - x0, y1 - y0)
        start, end = (
            (point[0] + travel * direction[0], point[1] + travel * direction[1])
            for travel in (nearest - reach, nearest + reach)
        )
        return Segment.joining(start, end)


def _may_cross(first: Edge, second: Edge) -> bool:
    if isinstance(first, Segment) and isinstance(second, Segment):
        return abs(np.dot(first.tangent, second.normal)) > 1e-12
    if isinstance(first, Arc) and isinstance(second, Arc):
        return abs(first.radius - second.radius) < math.dist(first.center, second.center) < first.radius + second.radius
    return True


def _labelled(
    pieces: Sequence[Piece], boundary_count: int, filling: _Filling
) -> list[tuple[Edge, tuple[int, int | None, int | None]]]:
    """The pieces that are borders: each with its inner and outer material, and which edge of the boundary it is on."""
    middles = np.array([middle(piece.edge) for piece in pieces])
    curves = np.array([next(iter(piece.curves)) for piece in pieces])
    on_boundary = curves < boundary_count
    kept = on_boundary if on_boundary.all() else on_boundary | filling.domain.contains(*middles.T)
    edges = [piece.edge for piece, keep in zip(pieces, kept, strict=True) if keep]
    middles = middles[kept]
    steps = _clearances(edges, middles) / 2

    labelled: list[tuple[Edge, tuple[int, int | None, int | None]]] = []
    for edge, curve, place, step in zip(edges, curves[kept].tolist(), middles, steps, strict=True):
        offset = step * np.array(edge.normal_at(0.5))
        if curve < boundary_count:
            one_part = on_boundary.all() and labelled
            inner = 0 if one_part else filling.material(pair(place - offset))
            labelled.append((edge, (inner, None, curve)))
            continue
        inner = filling.material(pair(place - offset))
        outer = filling.material(pair(place + offset))
        if inner != outer:
            labelled.append((edge, (inner, outer, None)))
    return labelled


def _clearances(edges: Sequence[Edge], middles: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far one can go from the middle of each edge, to either side, without meeting an edge."""
    clearances = np.array([edge.length / 8 for edge in edges])
    for index, edge in enumerate(edges):
        gaps = distance(edge, *middles.T)
        gaps[index] = np.inf
        clearances = np.minimum(clearances, gaps)
    return clearances


def _load_place(place: Pair, pieces: Sequence[Piece], domain: Domain, tolerance: float) -> Pair:
    """Where a point load acts: at the vertex that it snaps to, if any."""
    vertex = min((end for piece in pieces for end in piece.edge.ends), key=lambda end: math.dist(end, place))
    if math.dist(vertex, place) <= 2 * tolerance:
        place = vertex
    if domain.holds(place) or any(distance(edge, *place) <= 4 * tolerance for edge in domain.edges):
        return place
    raise InputError(f"The point load at {place_text(place)} is outside the domain. Move it inside, or onto an edge.")


def _between_breaks(edge: Edge, condition: Condition, tolerance: float) -> list[Edge]:
    """The edge, split where its data jumps or kinks."""
    found: set[float] = set()
    for data in condition.formulas.values():
        formula = data.formula if isinstance(data, Derived) else data
        if formula.constant is None:
            found.update(formula.breaks_along(edge.place))
            # A circle whose only break is where its ends meet is halved, so that a closed border is always smooth.
            if edge.closed and not found and formula.breaks_along(edge.part(0.5, 1.5).place):
                found.add(0.5)
    least = 2 * tolerance / edge.length
    fractions = [0.0]
    for fraction in sorted(found):
        if fractions[-1] + least < fraction < 1 - least:
            fractions.append(fraction)
    if len(fractions) == 1:
        return [edge]
    return [edge.part(first, last) for first, last in pairwise([*fractions, 1.0])]


def _on_edge(condition: Condition, edge: Edge, material: Material) -> Condition:
    """The condition with its switches set as they are along the edge, so that it is right at the ends too."""

    def resolved(data: Data) -> Data:
        if isinstance(data, Derived):
            return material.source if isinstance(material.source, Derived) else data
        if data.constant is not None:
            return data
        sided = data.on_side(*middle(edge))
        if sided == data:
            return data
        # On a switch that runs along the edge, the formula keeps the value that it has there.
        x, y = edge.place(np.array([0.13, 0.41, 0.59, 0.87]))
        return sided if np.allclose(sided(x, y), data(x, y), rtol=1e-12, atol=0) else data

    return condition.map_formulas(resolved)
