"""A triangle mesh that follows the boundary and the outline of every material.

A rectangle without strong singularities gets a tensor grid. Any other layout gets a constrained Delaunay mesh: the
borders are divided first, Shapely triangulates the polygons between them, and long inner edges are halved.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Box, Pair, distance
from rnn_core.operators import Array
from rnn_core.problem.layout import Border, Layout
from rnn_core.solver.baselines.fem.delaunay import Indices, Triangulation
from rnn_core.solver.baselines.fem.grading import SizeField

_NEAR_END = np.geomspace(1e-9, 0.02, 60)
_ALONG = np.unique(np.concatenate([_NEAR_END, np.linspace(0.0, 1.0, 201), 1 - _NEAR_END]))  # fractions of a border
_SAGITTA = 0.15  # of the gap to the next border: how far an arc may bulge from its chord
_LEAST_TURN = 0.08  # radians a chord, where an arc runs into another border


@dataclass(frozen=True)
class Chain:
    """The mesh vertices along one border, and the fraction of the border's length at which each lies."""

    vertices: Indices
    fractions: Array


@dataclass(frozen=True)
class Mesh:
    """vertices (V, 2); triangles (T, 3), each with rising indices; materials (T,); a chain for each border."""

    vertices: Array
    triangles: Indices
    materials: Indices
    chains: tuple[Chain, ...]


def tensor_mesh(layout: Layout, box: Box, counts: tuple[int, int], grading: float) -> Mesh:
    """A grid of rectangles, each cut along a diagonal, for a layout that is the four sides of its box.

    Toward each side the spacing falls as the power `grading` − 1 of the index. 1 gives a uniform grid.
    """
    lines = []
    for (low, high), count in zip(box, counts, strict=True):
        even = np.linspace(-1.0, 1.0, count + 1)
        graded = even + min(grading - 1, 1.0) * (np.sin(np.pi / 2 * even) - even)
        lines.append(np.interp(graded, [-1, 1], [low, high]))
    x, y = np.meshgrid(*lines, indexing="ij")
    vertices = np.column_stack([x.ravel(), y.ravel()])
    index = np.arange(x.size).reshape(x.shape)
    south_west, north_west = index[:-1, :-1].ravel(), index[:-1, 1:].ravel()
    south_east, north_east = index[1:, :-1].ravel(), index[1:, 1:].ravel()
    upper = np.column_stack([south_west, north_west, north_east])
    lower = np.column_stack([south_west, south_east, north_east])

    chains = []
    for border in layout.borders:
        start, end = np.array(border.edge.ends)
        along = int(start[0] == end[0])
        on_side = np.flatnonzero(vertices[:, 1 - along] == start[1 - along])
        fractions = (vertices[on_side, along] - start[along]) / (end[along] - start[along])
        chains.append(Chain(on_side[fractions.argsort()], np.sort(fractions)))
    return Mesh(vertices, np.vstack([upper, lower]), np.zeros(2 * len(upper), dtype=np.intp), tuple(chains))


def delaunay_mesh(layout: Layout, size: SizeField) -> Mesh:
    """A mesh whose edges are about `size(x, y)` long, with a vertex at each point load."""
    vertices, chains, outlines = _outlines(layout, size)
    triangles, materials = _filled(layout, vertices, chains, outlines)
    fixed_edges = np.vstack([np.column_stack([chain.vertices[:-1], chain.vertices[1:]]) for chain in chains])
    triangulation = Triangulation(vertices, triangles, materials, fixed_edges)
    for place, _ in layout.point_loads:
        triangulation.pin(place)
    triangulation.refine(size)
    sorted_triangles = np.sort(triangulation.triangles, axis=1)
    return Mesh(triangulation.vertices, sorted_triangles, triangulation.materials, chains)


def _outlines(layout: Layout, size: SizeField) -> tuple[Array, tuple[Chain, ...], list[shapely.LineString]]:
    """The vertices on all borders, and each border as a chain of them and as a polyline. No two polylines cross."""
    for fineness in (1, 2, 5, 17):
        numbers: dict[Pair, int] = {}
        chains = []
        for border in layout.borders:
            fractions = _divided(layout, border, size, fineness)
            x, y = border.edge.place(fractions)
            indices = [numbers.setdefault(place, len(numbers)) for place in zip(x.tolist(), y.tolist(), strict=True)]
            chains.append(Chain(np.array(indices), fractions))
        vertices = np.array(list(numbers))
        chords = [shapely.LineString(vertices[[a, b]]) for chain in chains for a, b in pairwise(chain.vertices)]
        if shapely.MultiLineString(chords).is_simple:
            return vertices, tuple(chains), chords
    raise InputError(
        "Finite elements cannot mesh this domain: two of its curves come too close to each other. Move them apart, "
        "or use RNN-Patches."
    )


def _divided(layout: Layout, border: Border, size: SizeField, fineness: int) -> Array:
    """The fractions at which a border gets vertices. An arc gets more where another border is near."""
    edge = border.edge
    x, y = edge.place(_ALONG)
    spacing = size(x, y)
    if not edge.is_straight:
        radius = edge.length / edge.turning
        for other in layout.borders:
            if other is not border:
                clear_chord = np.sqrt(8 * radius * _SAGITTA * distance(other.edge, x, y))
                meet = set(edge.ends) & set(other.edge.ends)
                least_turn = _LEAST_TURN if meet else _LEAST_TURN / 100
                shortest = least_turn / max(1 / radius, other.edge.turning / other.edge.length)
                spacing = np.minimum(spacing, np.maximum(clear_chord, shortest) / fineness)
    density = edge.length / spacing
    chords_so_far = np.concatenate([[0.0], np.cumsum(np.diff(_ALONG) * (density[1:] + density[:-1]) / 2)])
    count = max(math.ceil(chords_so_far[-1] - 0.2), 1 if edge.is_straight else 2)
    return np.interp(np.linspace(0.0, chords_so_far[-1], count + 1), chords_so_far, _ALONG)


def _filled(
    layout: Layout, vertices: Array, chains: tuple[Chain, ...], chords: list[shapely.LineString]
) -> tuple[Indices, Indices]:
    """Triangles between the vertices on the borders, and the material of each."""
    on_left: dict[tuple[int, int], int | None] = {}  # the material to the left of each chord, by its two vertices
    for border, chain in zip(layout.borders, chains, strict=True):
        left, right = (border.inner, border.outer) if border.edge.inside_on_left else (border.outer, border.inner)
        for a, b in pairwise(chain.vertices.tolist()):
            on_left[a, b] = left
            on_left[b, a] = right

    numbers = {(x, y): index for index, (x, y) in enumerate(vertices.tolist())}
    triangles = []
    materials = []
    for face in shapely.orient_polygons(shapely.get_parts(shapely.polygonize(chords))):
        first, second = face.exterior.coords[:2]
        material = on_left[numbers[first], numbers[second]]
        if material is not None:
            pieces = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(face)))
            corners = [numbers[x, y] for x, y in shapely.get_coordinates(pieces).tolist()]
            triangles.append(np.reshape(corners, (-1, 4))[:, :3])
            materials.append(np.full(len(pieces), material))
    return np.vstack(triangles), np.concatenate(materials)
