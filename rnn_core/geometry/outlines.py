"""The outline of a region: which points it encloses, and how much area. A place is the complex number x + iy.

An outline is a collection of *half-edges* that form closed loops. Each is a stretch of an edge, directed so that the
region lies on its left, along which x and y each only rise or fall. Two regions are neighbours where their half-edges
overlap on one *track*, so finding neighbours takes no geometry.
"""

import cmath
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.edges import Edge, Mask, coordinate


class Track:
    """An edge along which regions meet. Tracks are equal only if they are one object.

    border: what the edge is in the problem's layout, or None on a *seam*, along which a region was split.
    at, tangent, bend: the edge's `point`, `direction` and `bend`.
    speed: |dz/dt|, which is the edge's length.
    """

    __slots__ = ("at", "bend", "border", "edge", "speed", "tangent")

    def __init__(self, edge: Edge, border: Any = None) -> None:
        self.edge = edge
        self.border = border
        self.at = edge.point
        self.tangent = edge.direction
        self.bend = edge.bend
        self.speed = edge.length

    def nearest(self, places: Any, near: float) -> Any:
        """The t of the point nearest to each place, on the stretch about t = `near`."""
        return self.edge.foot(places.real, places.imag, near)


class HalfEdge(NamedTuple):
    """A track from t = `first` to t = `last`, with the region on its left.

    `start` and `end` are its ends as the neighbouring half-edges have them, which may differ from the track's points
    by rounding.
    """

    track: Track
    first: float
    last: float
    start: complex
    end: complex

    @property
    def middle(self) -> float:
        return (self.first + self.last) / 2

    @property
    def length(self) -> float:
        return abs(self.last - self.first) * self.track.speed

    @property
    def is_straight(self) -> bool:
        return self.track.edge.is_straight

    @property
    def is_on_boundary(self) -> bool:
        border = self.track.border
        return border is not None and border.outer is None

    @property
    def sense(self) -> int:
        """1 if it runs along its track, and −1 if against it."""
        return 1 if self.last > self.first else -1

    def reversed(self) -> "HalfEdge":
        return HalfEdge(self.track, self.last, self.first, self.end, self.start)

    def heading(self) -> float:
        """The angle at which it leaves its start. It is taken a little way along, which tells tangent curves apart."""
        t = self.first + 1e-3 * (self.last - self.first)
        return cmath.phase(self.sense * self.track.tangent(t))

    def reaching(self, axis: int, level: Any) -> Any:
        """The t at which the coordinate `axis` equals `level`."""
        return self.track.edge.reaching(axis, level, self.middle)

    def height(self, x: Any) -> Any:
        """y at each x."""
        return self.track.edge.across(0, x, self.middle)

    def distance(self, places: Any) -> Any:
        low, high = sorted((self.first, self.last))
        t = np.minimum(np.maximum(self.track.nearest(places, self.middle), low), high)
        return abs(places - self.track.at(t))


def half_edges(edge: Edge, border: Any = None, graphs_only: bool = False) -> list[HalfEdge]:
    """The edge, cut at its extremes, with its inside on their left. They come in the order of the edge's t.

    With `graphs_only` it is cut only where x turns back. That serves all but cutting along a horizontal line.
    """
    stops = [(0.0, edge.ends[0])]
    for t, place in edge.extremes:
        if not graphs_only or abs(coordinate(edge.direction(t), 0)) < 0.5:
            stops.append((t, place))
    stops.append((1.0, edge.ends[1]))
    track = Track(edge, border)
    curves = []
    for (first, start), (last, end) in pairwise(stops):
        curve = HalfEdge(track, first, last, complex(*start), complex(*end))
        curves.append(curve if edge.inside_on_left else curve.reversed())
    return curves


def outline_of(edges: Sequence[Edge]) -> list[HalfEdge]:
    """Closed loops of edges, as graphs over x."""
    return [curve for edge in edges for curve in half_edges(edge, graphs_only=True)]


def encloses(outline: Sequence[HalfEdge], x: Any, y: Any) -> Mask:
    """Whether a ray up from each point crosses the outline an odd number of times. On it, the answer may be either."""
    inside = np.zeros(np.broadcast_shapes(np.shape(x), np.shape(y)), dtype=bool)
    for curve in outline:
        left, right = sorted((curve.start.real, curve.end.real))
        if left < right and np.any(spanned := (left <= x) & (x < right)):
            inside ^= spanned & (y < curve.height(x))
    return inside


def enclosed_area(outline: Sequence[HalfEdge]) -> float:
    """The shoelace formula for the chords, plus each curve's bulge. A clockwise loop, as around a hole, is negative."""
    anchor = outline[0].start
    total = 0.0
    for curve in outline:
        total += ((curve.start - anchor).conjugate() * (curve.end - anchor)).imag / 2
        total += curve.track.edge.bulge(curve.first, curve.last)
    return total
