"""Rectangles, disks and simple polygons."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from rnn_core.problem.errors import InputError, real, shown
from rnn_core.problem.geometry import Circle, Corner, Edge, Mask, Pair, Points, Segment, between
from rnn_core.problem.operators import Array

MAX_VERTICES = 100
MIN_FILL = 0.01  # of the bounding box; in a thinner polygon a grid has too few points
TEST_SIDE = 100


class Domain:
    """What all domains share."""

    @property
    def box(self) -> tuple[Pair, Pair]:
        """The ranges of x and of y."""
        raise NotImplementedError

    @property
    def edges(self) -> Sequence[Edge]:
        raise NotImplementedError

    @property
    def area(self) -> float:
        raise NotImplementedError

    def covers(self, s: Array, t: Array, margin: float) -> Mask:
        """Whether (s, t) lies in the domain grown by `margin`, or shrunk if that is negative."""
        raise NotImplementedError

    @cached_property
    def half(self) -> Pair:
        (x0, x1), (y0, y1) = self.box
        return (x1 - x0) / 2, (y1 - y0) / 2

    @property
    def fill(self) -> float:
        """The share of the bounding box that the domain takes."""
        return self.area / (4 * self.half[0] * self.half[1])

    @cached_property
    def width(self) -> float:
        """4 · area / perimeter: the side of a square, the diameter of a disk."""
        return 4 * self.area / sum(edge.length for edge in self.edges)

    @cached_property
    def corners(self) -> tuple[Corner, ...]:
        edges = [edge for edge in self.edges if isinstance(edge, Segment)]
        corners = []
        for i, edge in enumerate(edges):
            before = (i - 1) % len(edges)
            sides = [(i, edge.tangent), (before, (-edges[before].tangent[0], -edges[before].tangent[1]))]
            if edge.tangent[0] * edge.normal[1] - edge.tangent[1] * edge.normal[0] > 0:  # clockwise
                sides.reverse()
            (first, a), (second, b) = sides
            angle = math.atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]) % (2 * math.pi)
            corners.append(Corner(edge.ends[0], edge.mapped[0], (first, second), (a, b), angle))
        return tuple(corners)

    def from_mapped(self, s: Array, t: Array) -> Points:
        (x0, x1), (y0, y1) = self.box
        return Points(between(x0, x1, (s + 1) / 2), between(y0, y1, (t + 1) / 2), s, t)

    def from_xy(self, x: Array, y: Array) -> Points:
        (x0, x1), (y0, y1) = self.box
        return Points(x, y, ((x - x0) - (x1 - x)) / (x1 - x0), ((y - y0) - (y1 - y)) / (y1 - y0))

    def cells(self, side: int) -> tuple[Points, Mask]:
        """A grid of cell centres over the bounding box with about side² of them inside, and which those are."""
        count = math.ceil(side / math.sqrt(self.fill) - 1e-9)
        line = (2 * np.arange(count) + 1) / count - 1
        grid = self.from_mapped(line[:, None], line[None, :])
        return grid, self.covers(grid.s, grid.t, -1e-9)

    def test_grid(self) -> tuple[Points, Mask]:
        """The grid on which errors are measured and fields are drawn, and which of its points are inside."""
        return self.cells(TEST_SIDE)

    def test_points(self) -> Points:
        grid, inside = self.test_grid()
        return grid if inside.all() else grid.where(inside)

    def _check_size(self) -> None:
        for name, (low, high) in zip("xy", self.box, strict=True):
            if not 1e-15 <= high - low <= 1e15:
                raise InputError(f"The domain spans {high - low:g} in {name}. It must span from 1e-15 to 1e15.")
            if high - low < 1e-12 * max(abs(low), abs(high)):
                raise InputError(f"The domain is too small in {name} for its distance from 0. Move it nearer to 0.")

    def _segments(self, names: Iterable[str], vertices: Sequence[Pair]) -> tuple[Segment, ...]:
        points = self.from_xy(*np.array(vertices).T)
        mapped = list(zip(points.s.tolist(), points.t.tolist(), strict=True))
        turn = 1 if shapely.LinearRing(mapped).is_ccw else -1
        segments = []
        for i, name in enumerate(names):
            j = (i + 1) % len(vertices)
            dx, dy = vertices[j][0] - vertices[i][0], vertices[j][1] - vertices[i][1]
            length = math.hypot(dx, dy)
            tangent, normal = (dx / length, dy / length), (turn * dy / length, -turn * dx / length)
            segments.append(Segment(name, (vertices[i], vertices[j]), (mapped[i], mapped[j]), tangent, normal, length))
        return tuple(segments)


@dataclass(frozen=True)
class Rectangle(Domain):
    """The rectangle x[0] ≤ x ≤ x[1], y[0] ≤ y ≤ y[1], with edges bottom, right, top and left."""

    x: Pair = (0.0, 1.0)
    y: Pair = (0.0, 1.0)

    def __post_init__(self) -> None:
        for name in "xy":
            low, high = _pair(f"The range of {name}", getattr(self, name))
            if not low < high:
                raise InputError(f"The range of {name} must go from low to high, not from {low:g} to {high:g}.")
            object.__setattr__(self, name, (low, high))
        self._check_size()

    @property
    def box(self) -> tuple[Pair, Pair]:
        return self.x, self.y

    @cached_property
    def edges(self) -> tuple[Segment, ...]:
        (x0, x1), (y0, y1) = self.box
        return self._segments(("bottom", "right", "top", "left"), [(x0, y0), (x1, y0), (x1, y1), (x0, y1)])

    @property
    def area(self) -> float:
        return 4 * self.half[0] * self.half[1]

    def covers(self, s: Array, t: Array, margin: float) -> Mask:
        return (abs(s) <= 1 + margin) & (abs(t) <= 1 + margin)

    def test_grid(self) -> tuple[Points, Mask]:
        line = np.linspace(-1.0, 1.0, TEST_SIDE)
        return self.from_mapped(line[:, None], line[None, :]), np.ones((TEST_SIDE, TEST_SIDE), dtype=bool)


@dataclass(frozen=True)
class Disk(Domain):
    """The disk with this centre and radius. Its one edge is named circle."""

    center: Pair = (0.0, 0.0)
    radius: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "center", _pair("The centre of the disk", self.center))
        object.__setattr__(self, "radius", real("The radius", self.radius))
        if self.radius <= 0:
            raise InputError(f"The radius must be above 0, not {self.radius:g}.")
        self._check_size()

    @property
    def box(self) -> tuple[Pair, Pair]:
        (x, y), r = self.center, self.radius
        return (x - r, x + r), (y - r, y + r)

    @cached_property
    def half(self) -> Pair:
        return self.radius, self.radius

    @property
    def edges(self) -> tuple[Circle]:
        return (Circle(self.center, self.radius, 2 * math.pi * self.radius),)

    @property
    def area(self) -> float:
        return math.pi * self.radius**2

    def covers(self, s: Array, t: Array, margin: float) -> Mask:
        return np.hypot(s, t) <= 1 + margin

    def from_xy(self, x: Array, y: Array) -> Points:
        return Points(x, y, (x - self.center[0]) / self.radius, (y - self.center[1]) / self.radius)


@dataclass(frozen=True)
class Polygon(Domain):
    """A simple polygon, in either orientation. Edge i leaves vertex i. The first vertex may be repeated last."""

    vertices: tuple[Pair, ...]

    def __post_init__(self) -> None:
        if isinstance(self.vertices, str) or not isinstance(self.vertices, Iterable):
            raise InputError(f"A polygon takes a list of (x, y) vertices, not {shown(self.vertices)}.")
        vertices = [_pair(f"Vertex {i}", vertex) for i, vertex in enumerate(self.vertices)]
        if len(vertices) > 1 and vertices[0] == vertices[-1]:
            vertices.pop()
        if not 3 <= len(vertices) <= MAX_VERTICES:
            raise InputError(f"A polygon needs from 3 to {MAX_VERTICES} vertices, not {len(vertices)}.")
        for i, vertex in enumerate(vertices):
            if (first := vertices.index(vertex)) < i:
                raise InputError(f"Vertices {first} and {i} are both {vertex}: the polygon touches itself there.")
        object.__setattr__(self, "vertices", tuple(vertices))
        if shapely.MultiPoint(vertices).convex_hull.area == 0:
            raise InputError("The vertices lie on one line, so the polygon has no area.")
        self._check_size()
        if not self.shape.is_valid:
            place = shapely.is_valid_reason(shapely.Polygon(vertices)).partition("[")[2].rstrip("]").replace(" ", ", ")
            raise InputError(f"The polygon crosses itself near ({place}). List the vertices in order around it.")
        if self.fill < MIN_FILL:
            raise InputError(
                f"The polygon fills {self.fill:.2%} of its bounding box, and must fill {MIN_FILL:.0%}. "
                "Turn it so that its long side lies along an axis."
            )

    @cached_property
    def box(self) -> tuple[Pair, Pair]:
        xs, ys = zip(*self.vertices, strict=True)
        return (min(xs), max(xs)), (min(ys), max(ys))

    @cached_property
    def edges(self) -> tuple[Segment, ...]:
        return self._segments((f"edge {i}" for i in range(len(self.vertices))), self.vertices)

    @cached_property
    def shape(self) -> Any:
        """The polygon in (s, t), for Shapely."""
        return shapely.Polygon([edge.mapped[0] for edge in self.edges])

    @property
    def area(self) -> float:
        return self.shape.area * self.half[0] * self.half[1]

    def covers(self, s: Array, t: Array, margin: float) -> Mask:
        return np.asarray(shapely.intersects_xy(self.shape.buffer(margin, join_style="mitre"), s, t))


def _pair(what: str, value: Any) -> Pair:
    try:
        a, b = value
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a pair of numbers such as (0, 1), not {shown(value)}.") from None
    return real(what, a) + 0.0, real(what, b) + 0.0
