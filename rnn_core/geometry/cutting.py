"""Regions with true curves as their outlines, split along vertical and horizontal lines. A place is x + iy.

Splitting a piece cuts the half-edges around it, closes each half with a seam along the line, and traces the loops of
the halves. So no step compares areas or flattens a curve.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Segment
from rnn_core.geometry.edges.points import coordinate, place_of
from rnn_core.geometry.outlines import HalfEdge, Track, enclosed_area, encloses
from rnn_core.operators import Array

_ROUNDING = 2e-15  # of a coordinate: an end this near to a splitting line lies on it


@dataclass(eq=False, slots=True)
class Piece:
    """A connected part of one material, by its outline. `low` and `high` are the corners of its bounding box."""

    material: int
    curves: Sequence[HalfEdge]
    low: complex
    high: complex
    area: float
    is_rectangle: bool

    @classmethod
    def within(cls, material: int, curves: Sequence[HalfEdge]) -> "Piece":
        xs = [curve.start.real for curve in curves]
        ys = [curve.start.imag for curve in curves]
        low = complex(min(xs), min(ys))
        high = complex(max(xs), max(ys))
        is_rectangle = all(_lies_on_box(curve, low, high) for curve in curves)
        area = (high - low).real * (high - low).imag if is_rectangle else enclosed_area(curves)
        return cls(material, curves, low, high, area, is_rectangle)

    def distance(self, places: Any) -> Array:
        """From each place to the piece: 0 inside it."""
        to_outline = np.min([curve.distance(places) for curve in self.curves], axis=0)
        return np.where(encloses(self.curves, places.real, places.imag), 0.0, to_outline)

    def box_distance(self, places: Any) -> Array:
        """From each place to the bounding box, in the larger of the two coordinates."""
        beyond_x = np.maximum(self.low.real - places.real, places.real - self.high.real)
        beyond_y = np.maximum(self.low.imag - places.imag, places.imag - self.high.imag)
        return np.maximum(np.maximum(beyond_x, beyond_y), 0.0)


def split(piece: Piece, axis: int, level: float) -> tuple[list[Piece], list[Piece]]:
    """The pieces below and above the line on which the coordinate `axis` equals `level`."""
    tolerance = _ROUNDING * max(abs(piece.low), abs(piece.high))
    below: list[HalfEdge] = []
    above: list[HalfEdge] = []
    for curve in piece.curves:
        _sort_curve(_snapped(curve, axis, level, tolerance), axis, level, below, above)
    seam = seam_along(axis, level)
    halves = []
    for curves in (below, above):
        curves += _closing(curves, seam, axis, level)
        if piece.is_rectangle and curves:
            halves.append([Piece.within(piece.material, curves)])
        else:
            halves.append(connected_pieces(piece.material, curves))
    return halves[0], halves[1]


def seam_along(axis: int, level: float) -> Track:
    """The line on which the coordinate `axis` equals `level`, with the other coordinate as its t."""
    return Track(Segment.joining((0.0, level), (1.0, level)) if axis else Segment.joining((level, 0.0), (level, 1.0)))


def _snapped(curve: HalfEdge, axis: int, level: float, tolerance: float) -> HalfEdge:
    """The curve, with an end that misses the line only by rounding moved onto it."""
    start, end = curve.start, curve.end
    if 0 < abs(coordinate(start, axis) - level) <= tolerance:
        curve = curve._replace(start=place_of(axis, level, coordinate(start, 1 - axis)))
    if 0 < abs(coordinate(end, axis) - level) <= tolerance:
        curve = curve._replace(end=place_of(axis, level, coordinate(end, 1 - axis)))
    return curve


def _sort_curve(curve: HalfEdge, axis: int, level: float, below: list[HalfEdge], above: list[HalfEdge]) -> None:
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
        t = _between(curve.reaching(axis, level), curve.first, curve.last)
        across = coordinate(curve.track.at(t), 1 - axis)
        across = _between(across, coordinate(curve.start, 1 - axis), coordinate(curve.end, 1 - axis))
        crossing = place_of(axis, level, across)
        head = HalfEdge(curve.track, curve.first, t, curve.start, crossing)
        tail = HalfEdge(curve.track, t, curve.last, crossing, curve.end)
        below.append(head if start < level else tail)
        above.append(tail if start < level else head)


def _between(value: float, one: float, other: float) -> float:
    return float(min(max(value, min(one, other)), max(one, other)))


def _closing(curves: Sequence[HalfEdge], seam: Track, axis: int, level: float) -> list[HalfEdge]:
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
        stretch = HalfEdge(seam, first, last, place_of(axis, level, first), place_of(axis, level, last))
        stretches += [stretch if open_ends > 0 else stretch.reversed()] * abs(open_ends)
    return stretches


def connected_pieces(material: int, curves: Sequence[HalfEdge]) -> list[Piece]:
    """A piece for each anticlockwise loop of the curves, with the clockwise loops in it as its holes."""
    loops = [(enclosed_area(loop), loop) for loop in _loops(curves)]
    outlines = [loop for area, loop in sorted(loops, key=lambda entry: entry[0]) if area > 0]
    holes: list[list[HalfEdge]] = [[] for _ in outlines]
    for area, loop in loops:
        if area < 0:
            longest = max(loop, key=lambda curve: curve.length)
            beside = longest.track.at(longest.middle) + 1e-9j * (longest.end - longest.start)
            for outline, own_holes in zip(outlines, holes, strict=True):  # the smallest first
                if encloses(outline, beside.real, beside.imag):
                    own_holes += loop
                    break
    return [Piece.within(material, outline + inner) for outline, inner in zip(outlines, holes, strict=True)]


def _loops(curves: Sequence[HalfEdge]) -> list[list[HalfEdge]]:
    """Closed chains of the curves. Where several leave one place, a chain takes the sharpest turn to the left."""
    leaving: dict[complex, list[HalfEdge]] = defaultdict(list)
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


def _leftmost(arriving: HalfEdge, leaving: Sequence[HalfEdge]) -> HalfEdge:
    if len(leaving) == 1:
        return leaving[0]
    back = arriving.reversed().heading()
    return min(leaving, key=lambda curve: (back - curve.heading() - 1e-14) % math.tau)


def _lies_on_box(curve: HalfEdge, low: complex, high: complex) -> bool:
    start, end = curve.start, curve.end
    if start.real == end.real:
        return start.real in (low.real, high.real)
    return start.imag == end.imag and start.imag in (low.imag, high.imag)


def unseen_direction(piece: Piece, place: complex) -> complex | None:
    """A direction in which a ray from the place never enters the piece, or None if the piece surrounds the place."""
    spans = []
    for curve in piece.curves:
        # Thirds, since a curve may bulge past the angles of its ends.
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
