"""Points, edges and corners: the parts that domains are made of."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rnn_core.caching import cached
from rnn_core.operators import Array

Pair = tuple[float, float]
Box = tuple[Pair, Pair]  # the ranges of x and of y
Vector = tuple[Any, Any]  # two numbers, or two arrays with a value a point
Mask = NDArray[np.bool_]

TURN = 2 * math.pi
_CUSP = 1e-7  # edges that leave a corner within this angle of each other are tangent


@dataclass(frozen=True)
class Points:
    """Points as (x, y), and as (s, t) with the bounding box mapped to [-1, 1]².

    The network sees only (s, t) and the data only (x, y), so a small domain far from the origin loses no digits.
    The arrays broadcast: a tensor grid is a column and a row.
    """

    x: Array
    y: Array
    s: Array
    t: Array

    @cached
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.s.shape, self.t.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def flat(self, values: Any) -> Array:
        """Values that broadcast against the points, as one value a point."""
        result = np.empty(self.shape)
        result[...] = values
        return result.reshape(-1)

    def parts(self, size: int) -> Iterator["Points"]:
        """The points in their order, about `size` at a time."""
        step = max(1, size * self.shape[0] // self.size)
        for start in range(0, self.shape[0], step):
            rows = slice(start, start + step)
            yield Points(*(v[rows] if len(v) > 1 else v for v in (self.x, self.y, self.s, self.t)))

    def where(self, mask: Mask) -> "Points":
        return Points(*(self.flat(v)[mask.reshape(-1)] for v in (self.x, self.y, self.s, self.t)))


@dataclass(frozen=True)
class Segment:
    """A straight edge. `ends` are in (x, y), `mapped` in (s, t), and the normal points outward."""

    name: str
    ends: tuple[Pair, Pair]
    mapped: tuple[Pair, Pair]
    tangent: Pair
    normal: Pair
    length: float

    @classmethod
    def joining(cls, start: Pair, end: Pair, name: str = "") -> "Segment":
        """The segment with its normal on the right, which is outward on an anticlockwise loop. (s, t) is (x, y)."""
        dx = end[0] - start[0]
        dy = end[1] - start[1]
        length = math.hypot(dx, dy)
        return cls(name, (start, end), (start, end), (dx / length, dy / length), (dy / length, -dx / length), length)

    @property
    def curvature(self) -> float:
        return 0.0

    @property
    def closed(self) -> bool:
        return False

    @property
    def inside_on_left(self) -> bool:
        return self.tangent[0] * self.normal[1] - self.tangent[1] * self.normal[0] < 0

    @property
    def box(self) -> Box:
        return box_around(self.ends)

    def place(self, fraction: Any) -> Vector:
        """x and y at these fractions of the way along the edge."""
        (x0, y0), (x1, y1) = self.ends
        return between(x0, x1, fraction), between(y0, y1, fraction)

    def at(self, fraction: Array) -> tuple[Points, Vector]:
        """The points at these fractions of the way along the edge, and the normal there."""
        (s0, t0), (s1, t1) = self.mapped
        x, y = self.place(fraction)
        return Points(x, y, between(s0, s1, fraction), between(t0, t1, fraction)), self.normal

    def tangent_at(self, fraction: Any) -> Vector:
        """The unit vector in the direction of travel."""
        return self.tangent

    def normal_at(self, fraction: Any) -> Vector:
        return self.normal

    def nearest(self, x: Any, y: Any) -> Any:
        """The fraction at which the edge comes nearest to each point."""
        x0, y0 = self.ends[0]
        ahead = (x - x0) * self.tangent[0] + (y - y0) * self.tangent[1]
        return np.clip(ahead / self.length, 0.0, 1.0)

    def part(self, first: float, last: float) -> "Segment":
        """The edge from one fraction to a larger one."""
        ends, mapped = _ends_at(self, first, last)
        return Segment(self.name, ends, mapped, self.tangent, self.normal, self.length * (last - first))

    def reversed(self) -> "Segment":
        """The same edge with the same normal, travelled the other way."""
        return replace(self, ends=self.ends[::-1], mapped=self.mapped[::-1], tangent=opposite(self.tangent))

    def flipped(self) -> "Segment":
        """The same edge with the opposite normal."""
        return replace(self, normal=opposite(self.normal))

    def in_frame(self, mapped: tuple[Pair, Pair], half: Pair) -> "Segment":
        """The edge in a domain with these half sides, in whose (s, t) it has these ends."""
        return replace(self, mapped=mapped)


@dataclass(frozen=True)
class Arc:
    """Part or all of a circle, from the angle `start` through the angle `sweep`, which is positive anticlockwise."""

    name: str
    ends: tuple[Pair, Pair]
    mapped: tuple[Pair, Pair]
    center: Pair
    radius: float
    start: float
    sweep: float
    convex: bool  # whether the normal points away from the centre
    mapped_center: Pair
    mapped_radii: Pair  # in (s, t) the circle is an ellipse

    @classmethod
    def circle(cls, center: Pair, radius: float, name: str = "") -> "Arc":
        """The rim of a disk, anticlockwise from its rightmost point. In (s, t) it is the unit circle."""
        end = (center[0] + radius, center[1])
        mapped = ((1.0, 0.0), (1.0, 0.0))
        return cls(name, (end, end), mapped, center, radius, 0.0, TURN, True, (0.0, 0.0), (1.0, 1.0))

    @property
    def length(self) -> float:
        return abs(self.sweep) * self.radius

    @property
    def curvature(self) -> float:
        """1/R on the rim of a disk, and −1/R on the rim of a hole."""
        return (1 if self.convex else -1) / self.radius

    @property
    def closed(self) -> bool:
        return self.ends[0] == self.ends[1]

    @property
    def inside_on_left(self) -> bool:
        return self.convex == (self.sweep > 0)

    @property
    def box(self) -> Box:
        return box_around([*self.ends, *(place for _, place in self.extremes)])

    @cached
    def extremes(self) -> list[tuple[float, Pair]]:
        """The fraction and the place of each rightmost, top, leftmost or bottom point between the ends, in order."""
        x, y = self.center
        places = [(x + self.radius, y), (x, y + self.radius), (x - self.radius, y), (x, y - self.radius)]
        found = []
        for quarter, place in enumerate(places):
            fraction = self._turn_to(quarter * math.pi / 2) / abs(self.sweep)
            if 1e-12 < fraction < 1 - 1e-12:
                found.append((fraction, place))
        return sorted(found)

    def place(self, fraction: Any) -> Vector:
        """x and y at these fractions of the way along the edge."""
        return self._on_ellipse(fraction, self.center, (self.radius, self.radius), self.ends)

    def at(self, fraction: Array) -> tuple[Points, Vector]:
        """The points at these fractions of the way along the edge, and the normal there."""
        x, y = self.place(fraction)
        s, t = self._on_ellipse(fraction, self.mapped_center, self.mapped_radii, self.mapped)
        return Points(x, y, s, t), self.normal_at(fraction)

    def tangent_at(self, fraction: Any) -> Vector:
        """The unit vector in the direction of travel."""
        cos, sin = self._radial(fraction)
        return (-sin, cos) if self.sweep > 0 else (sin, -cos)

    def normal_at(self, fraction: Any) -> Vector:
        radial = self._radial(fraction)
        return radial if self.convex else opposite(radial)

    def nearest(self, x: Any, y: Any) -> Any:
        """The fraction at which the edge comes nearest to each point."""
        turn = self._turn_to(np.arctan2(y - self.center[1], x - self.center[0]))
        span = abs(self.sweep)
        nearer_the_start = turn > (span + TURN) / 2
        return np.where(nearer_the_start, 0.0, np.minimum(turn / span, 1.0))

    def part(self, first: float, last: float) -> "Arc":
        """The edge from one fraction to a larger one. On a full circle `last` may pass 1."""
        ends, mapped = _ends_at(self, first, last)
        start = self.start + first * self.sweep
        return replace(self, ends=ends, mapped=mapped, start=start, sweep=(last - first) * self.sweep)

    def reversed(self) -> "Arc":
        """The same edge with the same normal, travelled the other way."""
        start = self.start + self.sweep
        return replace(self, ends=self.ends[::-1], mapped=self.mapped[::-1], start=start, sweep=-self.sweep)

    def flipped(self) -> "Arc":
        """The same edge with the opposite normal."""
        return replace(self, convex=not self.convex)

    def in_frame(self, mapped: tuple[Pair, Pair], half: Pair) -> "Arc":
        """The edge in a domain with these half sides, in whose (s, t) it has these ends."""
        radii = (self.radius / half[0], self.radius / half[1])
        center = (mapped[0][0] - radii[0] * math.cos(self.start), mapped[0][1] - radii[1] * math.sin(self.start))
        return replace(self, mapped=mapped, mapped_center=center, mapped_radii=radii)

    def _radial(self, fraction: Any) -> Vector:
        angle = self.start + self.sweep * fraction
        return np.cos(angle), np.sin(angle)

    def _turn_to(self, angle: Any) -> Any:
        """How far the edge, or its continuation, turns from its start until it reaches this angle."""
        return (math.copysign(1, self.sweep) * (angle - self.start)) % TURN

    def _on_ellipse(self, fraction: Any, center: Pair, radii: Pair, ends: tuple[Pair, Pair]) -> Vector:
        """Exact at both ends, so that edges which meet give the same point."""
        coordinates = []
        for axis, radial in enumerate(self._radial(fraction)):
            values = center[axis] + radii[axis] * radial
            values = np.where(fraction == 0, ends[0][axis], values)
            coordinates.append(np.where(fraction == 1, ends[1][axis], values))
        return coordinates[0], coordinates[1]


Edge = Segment | Arc


@dataclass(frozen=True)
class Corner:
    """Where two edges meet. The domain lies anticlockwise from the first, and spans `angle` to the second."""

    place: Pair
    mapped: Pair
    edges: tuple[int, int]
    directions: tuple[Pair, Pair]  # unit vectors from the corner along each edge
    angle: float  # 0 or 2π at a cusp


def corners_of(edges: Sequence[Edge]) -> tuple[Corner, ...]:
    """The corner at the start of each edge of some closed loops. A full circle has none."""
    arriving = {edge.ends[1]: index for index, edge in enumerate(edges)}
    corners = []
    for index, edge in enumerate(edges):
        if edge.closed:
            continue
        before = arriving[edge.ends[0]]
        sides = [(index, pair(edge.tangent_at(0.0))), (before, opposite(pair(edges[before].tangent_at(1.0))))]
        if not edge.inside_on_left:
            sides.reverse()
        (first, a), (second, b) = sides
        angle = math.atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]) % TURN
        bend = edge.curvature + edges[before].curvature
        if bend and min(angle, TURN - angle) < _CUSP:
            angle = 0.0 if bend < 0 else TURN
        corners.append(Corner(edge.ends[0], edge.mapped[0], (first, second), (a, b), angle))
    return tuple(corners)


def distance(edge: Edge, x: Any, y: Any) -> Array:
    """From each point to the edge."""
    near_x, near_y = edge.place(edge.nearest(x, y))
    return np.hypot(x - near_x, y - near_y)


def middle(edge: Edge) -> Pair:
    return pair(edge.place(0.5))


def between(a: float, b: float, fraction: Array) -> Array:
    """Exact at both ends, and all along if a = b: data such as sqrt(1 - x) must not be read a hair outside."""
    return np.where(fraction == 1, b, a + (b - a) * fraction)


def pair(vector: Vector) -> Pair:
    return float(vector[0]), float(vector[1])


def opposite(vector: Vector) -> Vector:
    return -vector[0], -vector[1]


def box_around(places: Sequence[Pair]) -> Box:
    xs, ys = zip(*places, strict=True)
    return (min(xs), max(xs)), (min(ys), max(ys))


def place_text(place: Vector) -> str:
    """A point as a message gives it."""
    return f"({float(place[0]) + 0.0:.6g}, {float(place[1]) + 0.0:.6g})"


def _ends_at(edge: Edge, first: float, last: float) -> tuple[tuple[Pair, Pair], tuple[Pair, Pair]]:
    points, _ = edge.at(np.array([first, last]))
    start, end = zip(points.x.tolist(), points.y.tolist(), strict=True)
    mapped_start, mapped_end = zip(points.s.tolist(), points.t.tolist(), strict=True)
    return (start, end), (mapped_start, mapped_end)
