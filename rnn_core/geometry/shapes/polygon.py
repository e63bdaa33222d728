"""The simple polygon: one loop of straight edges."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown
from rnn_core.geometry.edges import Box, Edge, Mask, Pair, Points
from rnn_core.geometry.edges.points import box_around
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.plain_numbers import listed, read_pair
from rnn_core.geometry.shapes.domain import Domain
from rnn_core.operators import Array

MAX_VERTICES = 100


@dataclass(frozen=True)
class Polygon(Domain):
    """A simple polygon, in either orientation. Edge i leaves vertex i. The first vertex may be repeated last.

    >>> from rnn_core import Polygon
    >>> l_shape = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
    >>> round(float(l_shape.area), 9)
    3.0
    """

    vertices: tuple[Pair, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "vertices", _read_vertices(self.vertices))
        if shapely.MultiPoint(self.vertices).convex_hull.area == 0:
            raise InputError("The vertices lie on one line, so the polygon has no area.")
        self._check_size()
        if not self.shape.is_valid:
            reason = shapely.is_valid_reason(shapely.Polygon(self.vertices))
            place = reason.partition("[")[2].rstrip("]").replace(" ", ", ")
            raise InputError(f"The polygon crosses itself near ({place}). List the vertices in order around it.")

    @cached
    def box(self) -> Box:
        return box_around(self.vertices)

    @cached
    def loops(self) -> tuple[tuple[Edge, ...], ...]:
        return (self._straight_loop((f"edge {i}" for i in range(len(self.vertices))), self.vertices),)

    @property
    def text(self) -> str:
        return f"polygon({', '.join(listed(*vertex) for vertex in self.vertices)})"

    @property
    def code(self) -> str:
        return f"Polygon([{', '.join(listed(*vertex) for vertex in self.vertices)}])"

    @cached
    def shape(self) -> Any:
        return shapely.Polygon([edge.mapped[0] for edge in self.edges])

    @cached
    def area(self) -> float:
        return self.shape.area * self.half[0] * self.half[1]

    def covers(self, s: Array, t: Array, margin: float) -> Mask:
        return np.asarray(shapely.intersects_xy(self.shape.buffer(margin, join_style="mitre"), s, t))

    def gauss_points(self, n: int) -> tuple[Points, Array]:
        """A tensor rule collapsed onto each triangle of a triangulation, with about N² points in all."""
        triangles = [
            _Triangle.of(part) for part in shapely.get_parts(shapely.constrained_delaunay_triangles(self.shape))
        ]
        density = n / math.sqrt(sum(triangle.long * triangle.short for triangle in triangles))
        places = []
        shares = []
        for triangle in triangles:
            apex, b, c = triangle.corners
            u, u_weights = gauss_rule(min(math.ceil(density * triangle.long), 32 * n) + 1)
            v, v_weights = gauss_rule(math.ceil(density * triangle.short) + 1)
            rays = b - apex + v[:, None] * (c - b)
            places.append((apex + u[:, None, None] * rays).reshape(-1, 2))
            shares.append(np.outer(u * u_weights, v_weights).reshape(-1) * 2 * triangle.area / self.shape.area)
        return self.from_mapped(*np.concatenate(places).T), np.concatenate(shares)

    def _gap(self, points: Points) -> Array:
        return shapely.distance(self.shape.exterior, shapely.points(points.s, points.t))


@dataclass(frozen=True)
class _Triangle:
    """The first corner faces the shortest side, so a sliver gets many points along it and few across."""

    corners: Array
    long: float
    short: float
    area: float

    @classmethod
    def of(cls, triangle: Any) -> "_Triangle":
        corners = np.array(triangle.exterior.coords[:3])
        facing = np.linalg.norm(np.roll(corners, 1, axis=0) - np.roll(corners, -1, axis=0), axis=1)
        return cls(np.roll(corners, -facing.argmin(), axis=0), facing.max(), facing.min(), triangle.area)


def _read_vertices(given: object) -> tuple[Pair, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"A polygon takes a list of (x, y) vertices, not {shown(given)}.")
    vertices = [read_pair(f"Vertex {i}", vertex) for i, vertex in enumerate(given)]
    if len(vertices) > 1 and vertices[0] == vertices[-1]:
        vertices.pop()
    if not 3 <= len(vertices) <= MAX_VERTICES:
        raise InputError(f"A polygon needs from 3 to {MAX_VERTICES} vertices, not {len(vertices)}.")
    for i, vertex in enumerate(vertices):
        if (first := vertices.index(vertex)) < i:
            raise InputError(f"Vertices {first} and {i} are both {vertex}: the polygon touches itself there.")
    return tuple(vertices)
