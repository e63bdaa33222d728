"""A region as curved trapezoids, each a smooth image of the unit square (a, b). a runs to the right, and b upward."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Pair
from rnn_core.geometry.outlines import HalfEdge
from rnn_core.operators import Array


@dataclass(frozen=True)
class Trapezoid:
    """The region between two curves, from x = `left` to x = `right`.

    Beside a vertical tangent a curve's height goes as a square root of x, which would spoil a Gauss rule in x. The two
    maps `at` and `spread` each cure that by another variable. Both return x, y and the Jacobian, in one shape.
    """

    lower: HalfEdge
    upper: HalfEdge
    left: float
    right: float

    @property
    def is_curved(self) -> bool:
        return not (self.lower.is_straight and self.upper.is_straight)

    @property
    def sides(self) -> Pair:
        """Its width, and about its greatest height."""
        x = np.linspace(self.left, self.right, 5)
        return self.right - self.left, float((self.upper.height(x) - self.lower.height(x)).max())

    def at(self, a: Any, b: Any) -> tuple[Array, Array, Array]:
        """With a in proportion to the length along the steeper curve. This spaces points evenly, as a fit needs."""
        guide = max(self.lower, self.upper, key=self._steepness)
        track = guide.track
        first, last = guide.reaching(0, np.array([self.left, self.right]))
        t = first + a * (last - first)
        on_guide = track.at(t)
        x = on_guide.real
        pace = abs(np.real(track.tangent(t)) * track.speed * (last - first))  # dx/da
        bottom = on_guide.imag if guide is self.lower else self.lower.height(x)
        top = on_guide.imag if guide is self.upper else self.upper.height(x)
        y = bottom + b * (top - bottom)
        return x + 0 * y, y, pace * (top - bottom) + 0 * y

    def spread(self, a: Array, b: Array) -> tuple[Array, Array, Array]:
        """With x linear in sin²(πa/2), if a side is curved. This is smooth even where both curves are vertical."""
        pace: Any = self.right - self.left
        if self.is_curved:
            pace = pace * np.pi / 2 * np.sin(np.pi * a)
            a = np.sin(np.pi / 2 * a) ** 2
        x = self.left + (self.right - self.left) * a
        bottom = self.lower.height(x)
        height = self.upper.height(x) - bottom
        x, y, jacobian = np.broadcast_arrays(x, bottom + height * b, pace * height)
        return x, y, jacobian

    def _steepness(self, curve: HalfEdge) -> float:
        """The sine of a curve's slope at its steeper end. A straight one never needs to guide."""
        if curve.is_straight:
            return -1.0
        ends = curve.reaching(0, np.array([self.left, self.right]))
        return float(abs(curve.track.tangent(ends).imag).max())


def trapezoids(outline: Sequence[HalfEdge]) -> list[Trapezoid]:
    """The trapezoidal decomposition: a vertical cut from each end of a curve to the next curve above and below.

    A sweep from left to right pairs the curves over each interval of x. A curve that runs to the right has the region
    above it, and one that runs to the left has it below.
    """
    stops = sorted({curve.start.real for curve in outline})
    found: list[Trapezoid] = []
    begun: dict[tuple[HalfEdge, HalfEdge], float] = {}  # the left side of each trapezoid that may go on
    for left, right in pairwise([*stops, math.inf]):
        crossing = [curve for curve in outline if _spans(curve, left, right)]
        if len(crossing) > 2:
            crossing.sort(key=partial(HalfEdge.height, x=(left + right) / 2))
        lowers = [curve for curve in crossing if curve.start.real < curve.end.real]
        uppers = [curve for curve in crossing if curve.start.real > curve.end.real]
        going_on = {sides: begun.pop(sides, left) for sides in zip(lowers, uppers, strict=True)}
        found += [Trapezoid(*sides, start, left) for sides, start in begun.items()]
        begun = going_on
    negligible = 1e-14 * (stops[-1] - stops[0])  # ends that differ by rounding leave slivers between them
    return [trapezoid for trapezoid in found if trapezoid.right - trapezoid.left > negligible]


def _spans(curve: HalfEdge, left: float, right: float) -> bool:
    return min(curve.start.real, curve.end.real) <= left and right <= max(curve.start.real, curve.end.real)
