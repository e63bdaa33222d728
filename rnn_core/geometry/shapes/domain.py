"""What every domain answers, worked out from its loops of edges. A shape overrides what it knows better."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import shapely

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.geometry.edges import (
    Box,
    Corner,
    Edge,
    Mask,
    Pair,
    Points,
    Segment,
    Vector,
    between,
    corners_of,
    pair,
    place_text,
)
from rnn_core.geometry.gauss import domain_rule, gauss_rule
from rnn_core.geometry.outlines import HalfEdge, enclosed_area, encloses, outline_of
from rnn_core.operators import Array

TEST_SIDE = 100
MIN_FILL = 0.001  # of the bounding box; the test grid has too few points in a thinner domain
_SPARSE = 0.01  # grids get no finer for a domain that fills less
_STREAM = 2**32  # keeps the points' random numbers apart from every layer's


@dataclass(frozen=True)
class EdgePoints:
    points: Points
    normal: Vector
    curvature: Any
    share: Array  # of the whole boundary's length, for each point


class Domain:
    """A part of the plane, bounded by segments and arcs. Shapes combine with -, | and &.

    A new shape gives `box`, `loops`, `text` and `code`.
    """

    # Set by the package, since a combination is itself a domain.
    combine: ClassVar[Callable[[str, "Domain", "Domain"], "Domain"]]

    @property
    def box(self) -> Box:
        """The ranges of x and of y."""
        raise NotImplementedError

    @property
    def loops(self) -> tuple[tuple[Edge, ...], ...]:
        """The closed chains of edges, outermost first. Each edge starts where the one before it ends."""
        raise NotImplementedError

    @property
    def text(self) -> str:
        """The spelling in links, study files and flags."""
        raise NotImplementedError

    @property
    def code(self) -> str:
        """The Python that makes it."""
        raise NotImplementedError

    @property
    def shapes(self) -> tuple["Domain", ...]:
        """The plain shapes that it is made of, from left to right."""
        return (self,)

    def __sub__(self, other: "Domain") -> "Domain":
        return Domain.combine("-", self, other)

    def __or__(self, other: "Domain") -> "Domain":
        return Domain.combine("|", self, other)

    def __and__(self, other: "Domain") -> "Domain":
        return Domain.combine("&", self, other)

    # Size and outline

    @cached
    def edges(self) -> tuple[Edge, ...]:
        return tuple(edge for loop in self.loops for edge in loop)

    @cached
    def corners(self) -> tuple[Corner, ...]:
        return corners_of(self.edges)

    @cached
    def half(self) -> Pair:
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
        """The domain in (s, t) for Shapely, with arcs flattened."""
        shell, *holes = (np.column_stack([line.s, line.t]) for line in self.outline())
        return shapely.Polygon(shell, holes)

    def check_whole(self) -> None:
        """Refuse a shape that can select a region, but on which no problem can be solved."""
        starts = set()
        for edge in self.edges:
            if edge.ends[0] in starts:
                raise InputError(
                    f"The domain touches itself at {place_text(edge.ends[0])}, where it has no thickness. "
                    "Move or resize a shape, so that the outlines cross there or stay apart."
                )
            starts.add(edge.ends[0])
        parts = [loop for loop in self.loops if enclosed_area(outline_of(loop)) > 0]
        if len(parts) > 1:
            first, second = (place_text(loop[0].ends[0]) for loop in parts[:2])
            raise InputError(
                f"The domain is disconnected: it falls into {len(parts)} separate parts, such as those at {first} and "
                f"{second}. Join them, or solve on each part by itself."
            )
        if self.fill < MIN_FILL:
            raise InputError(
                f"The domain fills {self.fill:.3%} of its bounding box, and must fill {MIN_FILL:.1%}. "
                "If it is long and thin, turn it so that it lies along an axis."
            )

    # Coordinates, and what lies inside

    def from_mapped(self, s: Array, t: Array) -> Points:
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
        """Whether (s, t) lies in the domain grown by `margin`, or shrunk if that is negative."""
        points = self.from_mapped(np.asarray(s), np.asarray(t))
        inside = self.contains(points.x, points.y)
        rounding = 4e-16 * np.abs(self.box).max() / min(self.half)
        near = self._near_boundary(points, abs(margin) + rounding)
        return inside | near if margin >= 0 else inside & ~near

    def clear_of_notches(self, grid: Points, inside: Mask) -> Mask:
        """The points of a grid from `cells` whose neighbours, if inside too, are not across a notch."""
        return self.covers(grid.s, grid.t, -1.5 / len(inside))

    def depth(self, points: Points) -> Array:
        """A measure of distance from the boundary: 0 on it, and about 1 in the middle of the domain."""
        return self._gap(points) * self.shape.length / (2 * self.shape.area)

    # Points for measuring

    def cells(self, side: int) -> tuple[Points, Mask]:
        """A grid of cell centres over the bounding box with about side² of them inside, and which those are."""
        count = math.ceil(side / math.sqrt(max(self.fill, _SPARSE)) - 1e-9)
        line = (2 * np.arange(count) + 1) / count - 1
        grid = self.from_mapped(line[:, None], line[None, :])
        return grid, self.covers(grid.s, grid.t, -1e-9)

    def test_grid(self) -> tuple[Points, Mask]:
        """The grid on which errors are measured and fields are drawn, and which of its points are inside."""
        return self._test_cells

    def test_points(self) -> Points:
        grid, inside = self.test_grid()
        return grid if inside.all() else grid.where(inside)

    # Points for fitting one network: uniform (the paper's), Gauss or random

    def mesh_size(self, n: int) -> float:
        """h: 1/N on the unit square and the unit disk, and in proportion on other domains."""
        return self.width / n

    def interior_count(self, n: int) -> int:
        """About how many interior points N gives, found without making them."""
        return n * n

    def edge_count(self, edge: Edge, n: int) -> int:
        """How many points N gives an edge, or a part of one."""
        # The network resolves a wave in proportion to the bounding box, whatever part of it an edge takes.
        reach = math.dist(*edge.mapped)
        if not edge.is_straight:
            line = edge.polyline()
            reach = float(np.hypot(np.diff(line.s), np.diff(line.t)).sum())
        return math.ceil(n * (0.25 + 0.5 * reach))

    def interior_points(self, kind: str, n: int, seed: int) -> tuple[Points, Array | float]:
        """The points, and the share of the area that each stands for."""
        if kind == "gauss":
            return self.gauss_points(n)
        points = self._uniform_points(n) if kind == "uniform" else self._random_points(n, seed)
        return points, 1 / points.size

    def edge_points(self, edges: Sequence[Edge], kind: str, n: int, seed: int) -> list[EdgePoints]:
        """The points on each of `edges`: the domain's own, or their parts where a condition changes along one."""
        counts = [self.edge_count(edge, n) for edge in edges]
        result = []
        for index, (edge, count) in enumerate(zip(edges, counts, strict=True)):
            share = np.full(count, 1 / sum(counts))
            if kind == "random":
                fractions = np.random.default_rng([_STREAM + 1 + index, seed % 2**64]).random(count)
            elif edge.closed:  # even spacing is the Gauss rule of a circle
                fractions = np.arange(count) / count
                if kind == "gauss":
                    share = np.full(count, edge.length / self.perimeter / count)
            elif kind == "gauss":
                fractions, weights = gauss_rule(count)
                share = weights * edge.length / self.perimeter
            else:
                fractions = self._uniform_fractions(edge, count)
            points, normal = edge.at(fractions)
            result.append(EdgePoints(points, normal, edge.curvature_at(fractions), share))
        return result

    def gauss_points(self, n: int) -> tuple[Points, Array]:
        """About N² points of a rule that is accurate for smooth functions, and each one's share of the area."""
        x, y, weights = domain_rule(self._half_edges, n, self.half)
        return self.from_xy(x, y), weights / self.area

    def _uniform_points(self, n: int) -> Points:
        grid, inside = self.cells(n)
        return grid.where(inside) if inside.any() and self.fill >= _SPARSE else self.gauss_points(n)[0]

    def _uniform_fractions(self, edge: Edge, count: int) -> Array:
        """Corners are left out, since solutions are often singular there."""
        return (np.arange(count) + 0.5) / count

    def _random_points(self, n: int, seed: int) -> Points:
        random = np.random.default_rng([_STREAM, seed % 2**64])
        count = self.interior_count(n)
        found = np.empty((2, 0))
        while found.shape[1] < count:
            drawn = random.uniform(-1, 1, (2, 2 * count))
            found = np.hstack([found, drawn[:, self.covers(drawn[0], drawn[1], -1e-12)]])
        return self.from_mapped(*found[:, :count])

    @cached
    def _half_edges(self) -> list[HalfEdge]:
        return outline_of(self.edges)

    @cached
    def _test_cells(self) -> tuple[Points, Mask]:
        return self.cells(TEST_SIDE)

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
        points = self.from_xy(*np.array(vertices).T)
        mapped = list(zip(points.s.tolist(), points.t.tolist(), strict=True))
        anticlockwise = shapely.LinearRing(mapped).is_ccw
        segments = []
        for i, name in enumerate(names):
            j = (i + 1) % len(vertices)
            segment = replace(
                Segment.joining(vertices[i], vertices[j], name), mapped=(mapped[i], mapped[j]), half=self.half
            )
            segments.append(segment if anticlockwise else segment.flipped())
        return tuple(segments)
