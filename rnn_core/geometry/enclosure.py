"""What closed loops of edges enclose: which points, how much area, and a rule for integrals over it.

The edges may come in any order and direction.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Arc, Edge, Mask, Pair
from rnn_core.operators import Array


@dataclass(frozen=True)
class Strand:
    """A part of an edge that is a graph over x, from its left end to its right end."""

    left: Pair
    right: Pair
    arc: Arc | None = None
    upper: bool = False  # whether it is on the upper half of the arc's circle

    def height(self, x: Any) -> Any:
        if self.arc is None:
            (x0, y0), (x1, y1) = self.left, self.right
            return y0 + (y1 - y0) * ((x - x0) / (x1 - x0))
        offset = x - self.arc.center[0]
        rise = np.sqrt(np.maximum((self.arc.radius - offset) * (self.arc.radius + offset), 0.0))
        return self.arc.center[1] + (rise if self.upper else -rise)


@dataclass(frozen=True)
class Trapezoid:
    """The points between two strands, from x = left to x = right."""

    left: float
    right: float
    floor: Strand
    ceiling: Strand

    @property
    def curved(self) -> bool:
        return self.floor.arc is not None or self.ceiling.arc is not None

    @property
    def sides(self) -> Pair:
        """Its width, and about its greatest height."""
        x = np.linspace(self.left, self.right, 5)
        return self.right - self.left, float((self.ceiling.height(x) - self.floor.height(x)).max())

    def spread(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """x, y and the Jacobian at the points (u, v) of the unit square."""
        stretch: Any = 1.0
        if self.curved:
            # Beside a vertical tangent the height goes as a square root of x, but is smooth in this variable.
            stretch = np.pi / 2 * np.sin(np.pi * u)
            u = np.sin(np.pi / 2 * u) ** 2
        width = self.right - self.left
        x = self.left + width * u
        floor = self.floor.height(x)
        height = self.ceiling.height(x) - floor
        x, y, jacobian = np.broadcast_arrays(x, floor + height * v, width * stretch * height)
        return x, y, jacobian


@lru_cache(maxsize=256)
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def strands_of(edges: Sequence[Edge]) -> list[Strand]:
    """The edges as graphs over x. Vertical ones are left out."""
    strands = []
    for edge in edges:
        arc = edge if isinstance(edge, Arc) else None
        stops = [(0.0, edge.ends[0]), (1.0, edge.ends[1])]
        if arc:
            stops[1:1] = [stop for stop in arc.extremes if stop[1][1] == arc.center[1]]
        for (first, start), (last, end) in pairwise(stops):
            if start[0] != end[0]:
                upper = arc is not None and math.sin(arc.start + arc.sweep * (first + last) / 2) > 0
                strands.append(Strand(min(start, end), max(start, end), arc, upper))
    return strands


def encloses(strands: Sequence[Strand], x: Any, y: Any) -> Mask:
    """Whether an odd number of strands pass above each point. A point on an edge may count either way."""
    inside = np.zeros(np.broadcast_shapes(np.shape(x), np.shape(y)), dtype=bool)
    for strand in strands:
        spanned = (strand.left[0] <= x) & (x < strand.right[0])
        if np.any(spanned):
            inside ^= spanned & (y < strand.height(x))
    return inside


def enclosed_area(edges: Sequence[Edge]) -> float:
    """The area behind the normals of closed loops, by the divergence theorem. A hole's is negative."""
    origin_x, origin_y = edges[0].ends[0]
    area = 0.0
    for edge in edges:
        (x0, y0), (x1, y1) = edge.ends
        swept = (x0 - origin_x) * (y1 - origin_y) - (x1 - origin_x) * (y0 - origin_y)
        if isinstance(edge, Arc):
            swept += edge.radius**2 * (edge.sweep - math.sin(edge.sweep))
        area += swept / 2 if edge.inside_on_left else -swept / 2
    return area


def trapezoids(strands: Sequence[Strand]) -> list[Trapezoid]:
    """What the strands enclose, cut by a vertical line from each of their ends to the next strand."""
    cuts = sorted({end[0] for strand in strands for end in (strand.left, strand.right)})
    spans: dict[tuple[int, int], list[list[float]]] = {}
    for left, right in pairwise(cuts):
        x = (left + right) / 2
        present = [i for i, strand in enumerate(strands) if strand.left[0] <= left and right <= strand.right[0]]
        present.sort(key=lambda i: strands[i].height(x))
        for neighbours in zip(present[::2], present[1::2], strict=True):
            found = spans.setdefault(neighbours, [])
            if found and found[-1][1] == left:
                found[-1][1] = right
            else:
                found.append([left, right])
    result = []
    for (floor, ceiling), found in spans.items():
        result += [Trapezoid(left, right, strands[floor], strands[ceiling]) for left, right in found]
    return result


def area_rule(strands: Sequence[Strand], n: int, half: Pair) -> tuple[Array, Array, Array]:
    """x, y and weights of about n² Gauss points, as dense along x as along y once these are divided by `half`."""
    cells = trapezoids(strands)
    sides = np.array([cell.sides for cell in cells]).clip(0) / half
    least = np.array([(4 if cell.curved else 1, 1) for cell in cells])
    density = n / math.sqrt(sides.prod(axis=1).sum())
    for _ in range(3):  # rounding up adds points to every cell, which a lower density takes back
        counts = np.minimum(np.ceil(density * sides), 4 * n).astype(int) + least
        density *= n / math.sqrt(counts.prod(axis=1).sum())
    tables = []
    for cell, (across, upward) in zip(cells, counts.tolist(), strict=True):
        u, u_weights = gauss_rule(across)
        v, v_weights = gauss_rule(upward)
        x, y, jacobian = cell.spread(u[:, None], v[None, :])
        weights = np.outer(u_weights, v_weights) * jacobian
        tables.append([x.ravel(), y.ravel(), weights.ravel()])
    x, y, weights = np.hstack(tables)
    kept = weights > 1e-14 * weights.max()  # ends that differ by rounding leave slivers between them
    return x[kept], y[kept], weights[kept]
