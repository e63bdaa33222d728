"""Cutting a problem's layout into connected pieces of one material, with true arcs.

A piece is known by the curves around it. Splitting it along a line cuts those curves, closes each half with a seam,
and traces the halves' loops, so no step compares areas or flattens a circle.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Box, Mask
from rnn_core.operators import Array
from rnn_core.problem.layout import Layout
from rnn_core.solver.patches.mesh.curves import Curve, Straight, coordinate, curves_of, place_of

_ROUNDING = 2e-15  # of a coordinate: an end this near to a splitting line lies on it


@dataclass(eq=False, slots=True)
class Piece:
    """A connected part of one material. `low` and `high` are the corners of its bounding box."""

    material: int
    curves: Sequence[Curve]
    low: complex
    high: complex
    area: float
    is_rectangle: bool

    @classmethod
    def within(cls, material: int, curves: Sequence[Curve]) -> "Piece":
        xs = [curve.start.real for curve in curves]
        ys = [curve.start.imag for curve in curves]
        low = complex(min(xs), min(ys))
        high = complex(max(xs), max(ys))
        is_rectangle = all(_lies_on_box(curve, low, high) for curve in curves)
        area = (high - low).real * (high - low).imag if is_rectangle else _area(curves)
        return cls(material, curves, low, high, area, is_rectangle)

    def contains(self, places: Any) -> Mask:
        """For a place on the outline, the answer may be either."""
        return _encloses(self.curves, places)

    def distance(self, places: Any) -> Array:
        """From each place to the piece: 0 inside it."""
        to_outline = np.min([curve.distance(places) for curve in self.curves], axis=0)
        return np.where(self.contains(places), 0.0, to_outline)

    def box_distance(self, places: Any) -> Array:
        """From each place to the bounding box, in the larger of the two coordinates."""
        beyond_x = np.maximum(self.low.real - places.real, places.real - self.high.real)
        beyond_y = np.maximum(self.low.imag - places.imag, places.imag - self.high.imag)
        return np.maximum(np.maximum(beyond_x, beyond_y), 0.0)


def faces(layout: Layout, origin: complex = 0j) -> list[Piece]:
    """The largest pieces, with places measured from `origin`."""
    around: dict[int, list[Curve]] = defaultdict(list)
    for border in layout.borders:
        curves = curves_of(border, origin)
        around[border.inner] += curves
        if border.outer is not None:
            around[border.outer] += [curve.reversed() for curve in curves]
    return [piece for material, curves in around.items() for piece in _connected(material, curves)]


def split(piece: Piece, axis: int, level: float) -> tuple[list[Piece], list[Piece]]:
    """The pieces below and above the line on which the coordinate `axis` equals `level`."""
    tolerance = _ROUNDING * max(abs(piece.low), abs(piece.high))
    below: list[Curve] = []
    above: list[Curve] = []
    for curve in piece.curves:
        _sort_curve(_snapped(curve, axis, level, tolerance), axis, level, below, above)
    seam = Straight(place_of(axis, level, 0.0), place_of(axis, 0.0, 1.0))
    halves = []
    for curves in (below, above):
        curves += _closing(curves, seam, axis, level)
        if piece.is_rectangle and curves:
            halves.append([Piece.within(piece.material, curves)])
        else:
            halves.append(_connected(piece.material, curves))
    return halves[0], halves[1]


def clipped(pieces: Sequence[Piece], box: Box) -> list[Piece]:
    """The parts of the pieces within a box."""
    result = list(pieces)
    for axis, (low, high) in enumerate(box):
        result = [part for piece in result for part in split(piece, axis, low)[1]]
        result = [part for piece in result for part in split(piece, axis, high)[0]]
    return result


def _snapped(curve: Curve, axis: int, level: float, tolerance: float) -> Curve:
    """The curve, with an end that misses the line only by rounding moved onto it."""
    start, end = curve.start, curve.end
    if 0 < abs(coordinate(start, axis) - level) <= tolerance:
        curve = curve._replace(start=place_of(axis, level, coordinate(start, 1 - axis)))
    if 0 < abs(coordinate(end, axis) - level) <= tolerance:
        curve = curve._replace(end=place_of(axis, level, coordinate(end, 1 - axis)))
    return curve


def _sort_curve(curve: Curve, axis: int, level: float, below: list[Curve], above: list[Curve]) -> None:
    """Add the curve to the side of the line that it bounds, or a part of it to each."""
    start = coordinate(curve.start, axis)
    end = coordinate(curve.end, axis)
    if start == level == end:
        leftward = coordinate((curve.end - curve.start) * 1j, axis)
        if leftward:
            (above if leftward > 0 else below).append(curve)
    elif start <= level and end <= level:
        below.append(curve)
    elif start >= level and end >= level:
        above.append(curve)
    else:
        t = _between(curve.track.reaching(axis, level, curve.middle), curve.first, curve.last)
        across = coordinate(curve.track.at(t), 1 - axis)
        across = _between(across, coordinate(curve.start, 1 - axis), coordinate(curve.end, 1 - axis))
        crossing = place_of(axis, level, across)
        head = Curve(curve.track, curve.first, t, curve.start, crossing)
        tail = Curve(curve.track, t, curve.last, crossing, curve.end)
        below.append(head if start < level else tail)
        above.append(tail if start < level else head)


def _between(value: float, one: float, other: float) -> float:
    return float(min(max(value, min(one, other)), max(one, other)))


def _closing(curves: Sequence[Curve], seam: Straight, axis: int, level: float) -> list[Curve]:
    """The stretches of the seam that lead from each loose end of the curves to a loose start."""
    loose: dict[float, int] = defaultdict(int)
    for curve in curves:
        if coordinate(curve.end, axis) == level:
            loose[coordinate(curve.end, 1 - axis)] += 1
        if coordinate(curve.start, axis) == level:
            loose[coordinate(curve.start, 1 - axis)] -= 1
    stops = sorted(t for t, count in loose.items() if count)
    stretches = []
    open_ends = 0
    for first, last in pairwise(stops):
        open_ends += loose[first]
        stretch = Curve(seam, first, last, place_of(axis, level, first), place_of(axis, level, last))
        stretches += [stretch if open_ends > 0 else stretch.reversed()] * abs(open_ends)
    return stretches


def _connected(material: int, curves: Sequence[Curve]) -> list[Piece]:
    """A piece for each anticlockwise loop of the curves, with the clockwise loops in it as its holes."""
    loops = [(_area(loop), loop) for loop in _loops(curves)]
    outlines = [loop for area, loop in sorted(loops, key=lambda entry: entry[0]) if area > 0]
    holes: list[list[Curve]] = [[] for _ in outlines]
    for area, loop in loops:
        if area < 0:
            longest = max(loop, key=lambda curve: curve.length)
            beside = longest.track.at(longest.middle) + 1e-9j * (longest.end - longest.start)
            for outline, own_holes in zip(outlines, holes, strict=True):  # the smallest first
                if _encloses(outline, np.array(beside)):
                    own_holes += loop
                    break
    return [Piece.within(material, outline + inner) for outline, inner in zip(outlines, holes, strict=True)]


def _loops(curves: Sequence[Curve]) -> list[list[Curve]]:
    """Closed chains of the curves. Where several leave one place, a chain takes the sharpest turn to the left."""
    leaving: dict[complex, list[Curve]] = defaultdict(list)
    for curve in curves:
        leaving[curve.start].append(curve)
    unused = dict.fromkeys(curves)
    loops = []
    while unused:
        loop = []
        curve = next(iter(unused))
        while curve in unused:
            del unused[curve]
            loop.append(curve)
            curve = _leftmost(curve, leaving[curve.end])
        loops.append(loop)
    return loops


def _leftmost(arriving: Curve, leaving: Sequence[Curve]) -> Curve:
    if len(leaving) == 1:
        return leaving[0]
    back = arriving.reversed().heading()
    return min(leaving, key=lambda curve: (back - curve.heading() - 1e-14) % math.tau)


def _area(curves: Sequence[Curve]) -> float:
    """Positive for an anticlockwise loop."""
    anchor = curves[0].start
    total = 0.0
    for curve in curves:
        total += ((curve.start - anchor).conjugate() * (curve.end - anchor)).imag / 2
        total += curve.track.swept_area(curve.first, curve.last)
    return total


def _encloses(curves: Sequence[Curve], places: Any) -> Mask:
    """Whether a ray down from each place crosses the curves an odd number of times."""
    inside = np.zeros(np.shape(places), dtype=bool)
    for curve in curves:
        left, right = sorted((curve.start.real, curve.end.real))
        if left < right:
            spanned = (left <= places.real) & (places.real < right)
            inside ^= spanned & (curve.across_at(0, places.real) < places.imag)
    return inside


def _lies_on_box(curve: Curve, low: complex, high: complex) -> bool:
    start, end = curve.start, curve.end
    if start.real == end.real:
        return start.real in (low.real, high.real)
    return start.imag == end.imag and start.imag in (low.imag, high.imag)


def unseen_direction(piece: Piece, place: complex) -> complex | None:
    """A direction in which a ray from the place never enters the piece, or None if the piece surrounds the place."""
    spans = []
    for curve in piece.curves:
        # Thirds, since an arc may bulge past the angles of its ends.
        stops = [curve.start, *curve.track.at(np.linspace(curve.first, curve.last, 4)[1:3]).tolist(), curve.end]
        offsets = [stop - place for stop in stops if abs(stop - place) > 1e-9 * curve.length]
        for one, other in pairwise(offsets):
            turn = cmath.phase(other / one)
            spans.append((cmath.phase(one if turn > 0 else other), abs(turn)))
    spans.sort()
    widest, direction = 0.0, None
    reached = max(start + turn for start, turn in spans) - math.tau
    for start, turn in spans:
        if start - reached > max(widest, 1e-6):
            widest = start - reached
            direction = cmath.rect(1, (start + reached) / 2)
        reached = max(reached, start + turn)
    return direction
