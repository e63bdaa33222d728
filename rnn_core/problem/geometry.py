"""Points, edges and corners: the parts that domains are made of."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rnn_core.problem.operators import Array

Pair = tuple[float, float]
Mask = NDArray[np.bool_]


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

    @cached_property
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
            yield Points(*(v[start : start + step] if len(v) > 1 else v for v in (self.x, self.y, self.s, self.t)))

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

    def at(self, fraction: Array) -> tuple[Points, tuple[Any, Any]]:
        """The points at these fractions of the way along the edge, and the normal there."""
        pairs = (*zip(*self.ends, strict=True), *zip(*self.mapped, strict=True))
        return Points(*(between(a, b, fraction) for a, b in pairs)), self.normal


@dataclass(frozen=True)
class Circle:
    """The one edge of a disk, anticlockwise from its rightmost point."""

    center: Pair
    radius: float
    length: float
    name: str = "circle"

    def at(self, fraction: Array) -> tuple[Points, tuple[Any, Any]]:
        s, t = np.cos(2 * np.pi * fraction), np.sin(2 * np.pi * fraction)
        return Points(self.center[0] + self.radius * s, self.center[1] + self.radius * t, s, t), (s, t)


Edge = Segment | Circle


@dataclass(frozen=True)
class Corner:
    """Where two edges meet. The domain lies anticlockwise from the first, and spans `angle` to the second."""

    place: Pair
    mapped: Pair
    edges: tuple[int, int]
    directions: tuple[Pair, Pair]  # unit vectors from the corner along each edge
    angle: float


def between(a: float, b: float, fraction: Array) -> Array:
    """Exact at both ends, and all along if a = b: data such as sqrt(1 - x) must not be read a hair outside."""
    return np.where(fraction == 1, b, a + (b - a) * fraction)
