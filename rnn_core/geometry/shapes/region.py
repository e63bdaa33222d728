"""A region of the plane: its size, its coordinates and what lies in it, all worked out from its loops of edges."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.geometry.edges import Box, Corner, Edge, Mask, Pair, Points, Segment, corners_of, pair
from rnn_core.geometry.edges.points import between
from rnn_core.geometry.outlines import HalfEdge, enclosed_area, encloses, outline_of
from rnn_core.operators import Array


class Region:
    """A subclass gives `box` and `loops`, and overrides whatever else it knows in closed form."""

    @property
    def box(self) -> Box:
        """The ranges of x and of y."""
        raise NotImplementedError

    @property
    def loops(self) -> tuple[tuple[Edge, ...], ...]:
        """The closed chains of edges, outermost first. Each edge starts where the one before it ends."""
        raise NotImplementedError

    # Size and outline

    @cached
    def edges(self) -> tuple[Edge, ...]:
        return tuple(edge for loop in self.loops for edge in loop)

    @cached
    def corners(self) -> tuple[Corner, ...]:
        return corners_of(self.edges)

    @cached
    def half(self) -> Pair:
        """The half sides of the bounding box."""
        (x0, x1), (y0, y1) = self.box
        return (x1 - x0) / 2, (y1 - y0) / 2

    @cached
    def area(self) -> float:
        return enclosed_area(self._half_edges)

    @property
    def fill(self) -> float:
        """The share of the bounding box that the domain takes."""
        return self.area / (4 * self.half[0] * self.half[1])

    @cached
    def perimeter(self) -> float:
        return sum(edge.length for edge in self.edges)

    @cached
    def width(self) -> float:
        """4 · area / perimeter: the side of a square, the diameter of a disk."""
        return 4 * self.area / self.perimeter

    def outline(self) -> list[Points]:
        """Each loop as a closed polyline, for drawing."""
        lines = []
        for loop in self.loops:
            stretches = [edge.polyline() for edge in loop]
            tables = [np.array([at.x, at.y, at.s, at.t])[:, :-1] for at in stretches]
            lines.append(Points(*np.hstack([*tables, tables[0][:, :1]])))
        return lines

    @cached
    def shape(self) -> Any:
        """A Shapely polygon in (s, t), with chords in place of the curves."""
        shell, *holes = (np.column_stack([line.s, line.t]) for line in self.outline())
        return shapely.Polygon(shell, holes)

    # Coordinates, and what lies inside

    def from_mapped(self, s: Array, t: Array) -> Points:
        """The points with these (s, t), in which the bounding box is [−1, 1]²."""
        (x0, x1), (y0, y1) = self.box
        return Points(between(x0, x1, (s + 1) / 2), between(y0, y1, (t + 1) / 2), s, t)

    def from_xy(self, x: Any, y: Any) -> Points:
        (x0, x1), (y0, y1) = self.box
        return Points(x, y, ((x - x0) - (x1 - x)) / (x1 - x0), ((y - y0) - (y1 - y)) / (y1 - y0))

    def framed(self, edge: Edge) -> Edge:
        """Any edge, with its (s, t) taken in this domain's bounding box."""
        start, end = (self.from_xy(*place) for place in edge.ends)
        return replace(edge, mapped=(pair((start.s, start.t)), pair((end.s, end.t))), half=self.half)

    def contains(self, x: Any, y: Any) -> Mask:
        """Whether (x, y) lies inside. A point on the boundary may count either way."""
        return encloses(self._half_edges, x, y)

    def holds(self, place: Pair) -> bool:
        """`contains` for one point."""
        (x0, x1), (y0, y1) = self.box
        return x0 <= place[0] <= x1 and y0 <= place[1] <= y1 and bool(self.contains(*place))

    def covers(self, s: Array, t: Array, margin: float) -> Mask:
        """Whether (s, t) lies in the region grown by `margin`, in units of s and t. A negative margin shrinks it."""
        points = self.from_mapped(np.asarray(s), np.asarray(t))
        inside = self.contains(points.x, points.y)
        rounding = 4e-16 * np.abs(self.box).max() / min(self.half)
        near = self._near_boundary(points, abs(margin) + rounding)
        return inside | near if margin >= 0 else inside & ~near

    def clear_of_notches(self, grid: Points, inside: Mask) -> Mask:
        """The points of a grid whose neighbours, where `inside` too, can be reached without leaving the region."""
        return self.covers(grid.s, grid.t, -1.5 / len(inside))

    def depth(self, points: Points) -> Array:
        """A measure of distance from the boundary: 0 on it, and about 1 in the middle of the domain."""
        return self._gap(points) * self.shape.length / (2 * self.shape.area)

    @cached
    def _half_edges(self) -> list[HalfEdge]:
        return outline_of(self.edges)

    def _gap(self, points: Points) -> Array:
        """How far each point is from the nearest point of the boundary, measured in (s, t)."""
        gap = np.full(points.shape, np.inf)
        for edge in self.edges:
            gap = np.minimum(gap, self._gap_to(edge, points.x, points.y))
        return gap

    def _gap_to(self, edge: Edge, x: Array, y: Array) -> Array:
        near_x, near_y = edge.place(edge.nearest(x, y))
        return np.hypot((x - near_x) / self.half[0], (y - near_y) / self.half[1])

    def _near_boundary(self, points: Points, reach: float) -> Mask:
        """Whether the gap is within `reach`. Each edge looks only at the points around its own bounding box."""
        near = np.zeros(points.shape, dtype=bool)
        x, y = np.broadcast_arrays(points.x, points.y)
        for edge in self.edges:
            (x0, x1), (y0, y1) = edge.box
            around = (points.x >= x0 - reach * self.half[0]) & (points.x <= x1 + reach * self.half[0])
            around = around & ((points.y >= y0 - reach * self.half[1]) & (points.y <= y1 + reach * self.half[1]))
            if around.any():
                near[around] |= self._gap_to(edge, x[around], y[around]) <= reach
        return near

    def _check_size(self) -> None:
        for name, (low, high) in zip("xy", self.box, strict=True):
            if not 1e-15 <= high - low <= 1e15:
                raise InputError(f"The domain spans {high - low:g} in {name}. It must span from 1e-15 to 1e15.")
            if high - low < 1e-12 * max(abs(low), abs(high)):
                raise InputError(f"The domain is too small in {name} for its distance from 0. Move it nearer to 0.")

    def _straight_loop(self, names: Iterable[str], vertices: Sequence[Pair]) -> tuple[Edge, ...]:
        """The edges from each vertex to the next, in either orientation."""
        ends = zip(vertices, [*vertices[1:], vertices[0]], names, strict=True)
        segments = [self.framed(Segment.joining(start, end, name)) for start, end, name in ends]
        anticlockwise = shapely.LinearRing([segment.mapped[0] for segment in segments]).is_ccw
        return tuple(segment if anticlockwise else segment.flipped() for segment in segments)
