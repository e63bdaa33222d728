"""A region on which a problem is stated, with the points at which one network is fitted and errors are measured."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.geometry.edges import Edge, Mask, Points, Vector, place_text
from rnn_core.geometry.gauss import domain_rule, gauss_rule
from rnn_core.geometry.outlines import enclosed_area, outline_of
from rnn_core.geometry.shapes.region import Region
from rnn_core.operators import Array

TEST_SIDE = 100
MIN_FILL = 0.001  # of the bounding box; the test grid has too few points in a thinner domain
_SPARSE = 0.01  # grids get no finer for a domain that fills less
_STREAM = 2**32  # keeps the points' random numbers apart from every layer's


@dataclass(frozen=True)
class EdgePoints:
    """The collocation points on one edge, with its outward normal and its curvature there."""

    points: Points
    normal: Vector
    curvature: Any
    share: Array  # of the whole boundary's length, for each point


class Domain(Region):
    """A part of the plane, bounded by loops of edges. Shapes combine with -, | and &.

    A new shape gives `box`, `loops`, `text` and `code`.
    """

    # Set by the package, since a combination is itself a domain.
    combine: ClassVar[Callable[[str, "Domain", "Domain"], "Domain"]]

    @property
    def text(self) -> str:
        """The spelling in links, study files and flags."""
        raise NotImplementedError

    @property
    def code(self) -> str:
        """The Python that makes it."""
        raise NotImplementedError

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of the coordinates. An interval has x alone, or x and t."""
        return ("x", "y")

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

    # Points for measuring

    def cells(self, side: int) -> tuple[Points, Mask]:
        """A grid of cell centres over the bounding box, about side² of them inside, and the mask of those inside."""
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
        """The paper's h: 1/N on the unit square and the unit disk, and `width` / N on other domains."""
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
        """The collocation points of this kind ("uniform", "gauss" or "random"), and each one's share of the area."""
        if kind == "gauss":
            return self.gauss_points(n)
        points = self._uniform_points(n) if kind == "uniform" else self._random_points(n, seed)
        return points, 1 / points.size

    def edge_points(self, edges: Sequence[Edge], kind: str, n: int, seed: int) -> list[EdgePoints]:
        """The collocation points on each edge. An edge along which the condition changes is given in its parts."""
        counts = [self.edge_count(edge, n) for edge in edges]
        result = []
        for index, (edge, count) in enumerate(zip(edges, counts, strict=True)):
            share = np.full(count, 1 / sum(counts))
            if kind == "random":
                fractions = np.random.default_rng([_STREAM + 1 + index, seed % 2**64]).random(count)
            elif edge.closed:  # even spacing is the Gauss rule of a closed curve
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
    def _test_cells(self) -> tuple[Points, Mask]:
        return self.cells(TEST_SIDE)
