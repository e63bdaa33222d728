"""Points in the plane. One point is a pair (x, y), or where that is shorter the complex number x + iy."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rnn_core.caching import cached
from rnn_core.operators import Array

Pair = tuple[float, float]
Box = tuple[Pair, Pair]  # the ranges of x and of y
Vector = tuple[Any, Any]  # two numbers, or two arrays with a value a point
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Points:
    """Many points, both as (x, y) and in the *mapped* coordinates (s, t), in which the domain's box is [−1, 1]².

    The network sees only (s, t) and the data only (x, y), so a small domain far from the origin loses no digits.
    The four arrays broadcast against each other: a tensor grid is a column of x and s, and a row of y and t.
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
        """(size,): values that broadcast against the points, as one value a point."""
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
        """The points that the mask selects, as flat arrays."""
        return Points(*(self.flat(v)[mask.reshape(-1)] for v in (self.x, self.y, self.s, self.t)))


def coordinate(place: Any, axis: int) -> Any:
    """Of x + iy: x for the axis 0, and y for the axis 1."""
    return place.imag if axis else place.real


def place_of(axis: int, along: Any, across: Any) -> Any:
    """The x + iy whose coordinate `axis` is `along`, and whose other coordinate is `across`."""
    return across + 1j * along if axis else along + 1j * across


def between(a: float, b: float, fraction: Array) -> Array:
    """a + (b − a) · fraction, exact at both ends: data such as sqrt(1 − x) must not be read a hair outside."""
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
