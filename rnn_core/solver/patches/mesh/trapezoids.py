"""A piece as curved trapezoids, each a smooth image of the unit square, and Gauss rules on them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from rnn_core.geometry.enclosure import gauss_rule
from rnn_core.operators import Array
from rnn_core.solver.patches.mesh.curves import Curve
from rnn_core.solver.patches.mesh.cutting import Piece

_FEWEST = 3  # points along any side


@dataclass(frozen=True)
class Trapezoid:
    """The region between two curves, from x = `left` to x = `right`."""

    material: int
    lower: Curve
    upper: Curve
    left: float
    right: float

    def at(self, a: Any, b: Any) -> tuple[Array, Array, Array]:
        """x, y and the Jacobian at the points (a, b) of the unit square. a runs from left to right, and b upward."""
        # An arc's height is not smooth in x where its tangent is vertical, but both are smooth in its angle.
        guide = max(self.lower, self.upper, key=self._steepness)
        track = guide.track
        first, last = track.reaching(0, np.array([self.left, self.right]), guide.middle)
        t = first + a * (last - first)
        on_guide = track.at(t)
        x = on_guide.real
        pace = abs(np.real(track.tangent(t)) * track.speed * (last - first))
        bottom = on_guide.imag if guide is self.lower else self.lower.across_at(0, x)
        top = on_guide.imag if guide is self.upper else self.upper.across_at(0, x)
        y = bottom + b * (top - bottom)
        return x + 0 * y, y, pace * (top - bottom) + 0 * y

    def _steepness(self, curve: Curve) -> float:
        """For an arc, the sine of its steepest slope here. A straight curve never needs to guide."""
        if not curve.track.curvature:
            return -1.0
        ends = curve.track.reaching(0, np.array([self.left, self.right]), curve.middle)
        return float(abs(curve.track.tangent(ends).imag).max())


def trapezoids(piece: Piece) -> list[Trapezoid]:
    """The piece, cut by a vertical line through each end of a curve that would otherwise be a kink in a side."""
    stops = sorted({curve.start.real for curve in piece.curves})
    found: list[Trapezoid] = []
    open_: dict[tuple[Curve, Curve], float] = {}  # where each trapezoid that may go on began
    for left, right in pairwise([*stops, math.inf]):
        crossing = [curve for curve in piece.curves if _spans(curve, left, right)]
        if len(crossing) > 2:
            crossing.sort(key=partial(_height, (left + right) / 2))
        lowers = [curve for curve in crossing if curve.start.real < curve.end.real]
        uppers = [curve for curve in crossing if curve.start.real > curve.end.real]
        going_on = {sides: open_.pop(sides, left) for sides in zip(lowers, uppers, strict=True)}
        found += [Trapezoid(piece.material, *sides, began, left) for sides, began in open_.items()]
        open_ = going_on
    negligible = 1e-14 * (piece.high - piece.low).real
    return [trapezoid for trapezoid in found if trapezoid.right - trapezoid.left > negligible]


def _height(x: float, curve: Curve) -> float:
    return float(curve.across_at(0, x))


def _spans(curve: Curve, left: float, right: float) -> bool:
    return min(curve.start.real, curve.end.real) <= left and right <= max(curve.start.real, curve.end.real)


def crowded_gauss(count: int) -> tuple[Array, Array]:
    """A rule on [0, 1] whose nodes crowd toward both ends, for an integrand that is singular there."""
    t, weights = gauss_rule(count + 8)
    return t**3 * (10 - 15 * t + 6 * t**2), weights * 30 * (t * (1 - t)) ** 2


def count_for(share: float, full: int) -> int:
    """The points that a stretch needs, if it takes this share of a side that needs `full`.

    Gauss points crowd toward the ends of a side, so a short stretch there needs more than its share.
    """
    return max(_FEWEST, math.ceil(full * min(share, 1.5) ** 0.5))


def area_rule(
    piece: Piece, half: complex, count: int, rule: Callable[[int], tuple[Array, Array]] = gauss_rule
) -> tuple[Any, Array]:
    """Places in the piece and their areas, as dense as `count` points a direction in a box of half sides `half`."""
    places = []
    areas = []
    for trapezoid in trapezoids(piece):
        x, y, _ = trapezoid.at(np.array([[0.0], [0.5], [1.0]]), np.array([0.0, 1.0]))
        width = np.hypot(np.diff(x, axis=0) / half.real, np.diff(y, axis=0) / half.imag).sum(axis=0).max()
        height = np.diff(y, axis=1).max() / half.imag
        a, a_weights = rule(count_for(width / 2, count))
        b, b_weights = rule(count_for(abs(height) / 2, count))
        x, y, jacobian = trapezoid.at(a[:, None], b)
        places.append((x + 1j * y).ravel())
        areas.append((abs(jacobian) * np.outer(a_weights, b_weights)).ravel())
    return np.concatenate(places), np.concatenate(areas)
