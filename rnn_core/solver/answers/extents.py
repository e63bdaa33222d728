"""The part of a domain over which a probe is read: a region, or some of the boundary."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.geometry.arrangement import arrange, tolerance_for
from rnn_core.geometry.edges import Edge, Mask, distance, middle
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.outlines import encloses
from rnn_core.geometry.shapes import Domain
from rnn_core.geometry.shapes.combined import sides_in
from rnn_core.geometry.trapezoids import trapezoids
from rnn_core.operators import Array
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import read_key
from rnn_core.solver.answers.spots import Places, Spot, spots_of

_EDGE_NAME = r"(?:shape ?\d+ ?)?(?:left|right|top|bottom|circle|ellipse|curve|edge ?\d+)|rest|boundary"
_EXTENT = re.compile(rf"(?:{_EDGE_NAME})$|[(\[ ]*(?:rectangle|disk|polygon|ellipse|curve|boundary) ?\(", re.IGNORECASE)
_BOUNDARY = re.compile(r"boundary(?: ?\((.*)\))?", re.IGNORECASE)
_SAMPLES = 6  # Gauss points a direction on each trapezoid, and twice as many on each edge
_NEAR = 1e-6  # of a spot's reach: where it is asked whether a direction leads into the region


@dataclass(frozen=True)
class Extent:
    """`layout` holds the borders of a region, with the problem's materials, or else only some parts of the boundary."""

    problem: Problem
    layout: Layout
    is_region: bool

    @property
    def edges(self) -> list[Edge]:
        return [border.edge for border in self.layout.borders]

    def contains(self, x: Any, y: Any) -> Mask:
        """Of a region. A point on its outline may count either way."""
        return encloses([curve for border in self.layout.boundary for curve in border.half_edges(0j, True)], x, y)

    @cached
    def samples(self) -> tuple[Places, Array]:
        """A coarse Gauss rule: places, and the area or the length that each stands for."""
        places = []
        weights = []
        if self.is_region:
            nodes, shares = gauss_rule(_SAMPLES)
            for cell in (cell for face in self.layout.faces() for cell in trapezoids(face.curves)):
                x, y, jacobian = cell.spread(nodes[:, None], nodes[None, :])
                places.append((x + 1j * y).ravel())
                weights.append((abs(jacobian) * np.outer(shares, shares)).ravel())
        else:
            nodes, shares = gauss_rule(2 * _SAMPLES)
            places = [edge.point(nodes) for edge in self.edges]
            weights = [edge.length * shares for edge in self.edges]
        return np.concatenate(places), np.concatenate(weights)

    @cached
    def spots(self) -> tuple[Spot, ...]:
        """The problem's junctions that it reaches, each with the directions that lead into it or along it."""
        found = []
        for spot in spots_of(self.problem):
            near = spot.place + _NEAR * spot.reach * np.array(spot.directions)
            inward = np.array(spot.directions)[self.contains(near.real, near.imag)].tolist() if self.is_region else []
            if directions := inward or self._tangents(spot):
                found.append(replace(spot, directions=tuple(directions)))
        return tuple(found)

    def _tangents(self, spot: Spot) -> list[complex]:
        point = spot.junction.point
        tangents = []
        for edge in self.edges:
            if distance(edge, *point) <= 1e-9 * spot.reach:
                t = float(edge.nearest(*point))
                signs = [sign for sign, goes_on in ((1, t < 1 - 1e-9), (-1, t > 1e-9)) if goes_on or edge.closed]
                tangents += [sign * complex(edge.direction(t)) for sign in signs]
        return tangents


def is_extent(text: str) -> bool:
    """Whether a probe's only argument says where, and not what."""
    return bool(_EXTENT.match(text))


def read_extent(text: str, problem: Problem, values: Mapping[str, float]) -> Extent:
    """An edge's name, "rest", "boundary", boundary(shape), a shape, or nothing for the whole domain.

    A shape stands for the region within it. One that covers none of the domain, as a hole does, stands for its edge.
    """
    if not text:
        return Extent(problem, problem.layout, is_region=True)
    if on_boundary := _BOUNDARY.fullmatch(text):
        borders = problem.select(read_key(on_boundary[1], values)) if on_boundary[1] else problem.layout.boundary
        return _along(problem, borders)
    key = read_key(text, values)
    if not isinstance(key, Domain):
        return _along(problem, problem.select(key))
    if "y" not in key.axes:
        raise InputError(f"The probe's {key.text} is no part of the plane. Use a shape such as disk(0, 0, 1).")
    if region := _region(problem, key):
        return region
    try:
        return _along(problem, problem.select(key))
    except InputError:
        raise InputError(f"The probe's shape {key.text} lies outside the domain.") from None


def _along(problem: Problem, borders: Any) -> Extent:
    return Extent(problem, Layout(problem.layout.materials, tuple(borders), ()), is_region=False)


@lru_cache(maxsize=16)
def _region(problem: Problem, shape: Domain) -> Extent | None:
    """The borders within the shape, and its outline within the domain. None if the two share no area."""
    domain = problem.domain
    whole = problem.layout
    count = len(whole.borders)
    tolerance = tolerance_for(domain.box, [plain.box for plain in (*domain.shapes, *shape.shapes)])
    fragments = arrange([[border.edge for border in whole.borders], shape.edges], tolerance)
    sides = sides_in(fragments, shape, range(count, count + len(shape.edges)))
    middles = domain.from_xy(*np.array([middle(fragment.edge) for fragment in fragments]).T)
    inside = domain.contains(middles.x, middles.y)
    materials = whole.material_at(middles).tolist()
    borders = []
    for index, (fragment, (behind, ahead)) in enumerate(zip(fragments, sides, strict=True)):
        edge = domain.framed(fragment.edge)
        if (first := min(fragment.curves)) >= count:
            borders += [Border(edge, materials[index], None, None)] if inside[index] else []
            continue
        border = whole.borders[first]
        if behind:
            borders.append(replace(border, edge=edge, outer=border.outer if ahead else None))
        elif ahead and border.outer is not None:
            borders.append(Border(edge.flipped(), border.outer, None, None))
    return Extent(problem, Layout(whole.materials, tuple(borders), ()), is_region=True) if borders else None
