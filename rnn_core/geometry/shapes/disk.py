"""The disk, with the paper's grid and a polar Gauss rule."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError, real
from rnn_core.geometry.edges import Arc, Box, Edge, Mask, Pair, Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.plain_numbers import listed, number_text, read_pair
from rnn_core.geometry.shapes.domain import Domain
from rnn_core.operators import Array


@dataclass(frozen=True)
class Disk(Domain):
    """The disk with this centre and radius. Its one edge is named circle.

    >>> from math import pi
    >>> from rnn_core import Disk
    >>> ring = Disk((0, 0), 2) - Disk((0, 0), 1)
    >>> round(float(ring.area / pi), 9)
    3.0
    """

    center: Pair = (0.0, 0.0)
    radius: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "center", read_pair("The centre of the disk", self.center))
        object.__setattr__(self, "radius", real("The radius", self.radius))
        if self.radius <= 0:
            raise InputError(f"The radius must be above 0, not {self.radius:g}.")
        self._check_size()

    @property
    def box(self) -> Box:
        x, y = self.center
        return (x - self.radius, x + self.radius), (y - self.radius, y + self.radius)

    @property
    def loops(self) -> tuple[tuple[Edge, ...], ...]:
        return ((Arc.circle(self.center, self.radius, "circle"),),)

    @property
    def text(self) -> str:
        return "disk" + listed(*self.center, self.radius)

    @property
    def code(self) -> str:
        return f"Disk({listed(*self.center)}, {number_text(self.radius)})"

    @cached
    def half(self) -> Pair:
        return self.radius, self.radius

    @cached
    def area(self) -> float:
        return math.pi * self.radius**2

    def from_xy(self, x: Any, y: Any) -> Points:
        return Points(x, y, (x - self.center[0]) / self.radius, (y - self.center[1]) / self.radius)

    def covers(self, s: Array, t: Array, margin: float) -> Mask:
        return np.hypot(s, t) <= 1 + margin

    def clear_of_notches(self, grid: Points, inside: Mask) -> Mask:
        return inside

    def depth(self, points: Points) -> Array:
        return np.maximum(1 - points.s * points.s - points.t * points.t, 0)

    def mesh_size(self, n: int) -> float:
        return self.radius / n

    def interior_count(self, n: int) -> int:
        return round(math.pi * n * n)

    def edge_count(self, edge: Edge, n: int) -> int:
        if edge.closed:
            return int(2 * math.pi * n)
        return math.ceil(n * (0.25 + edge.length / self.radius))

    def gauss_points(self, n: int) -> tuple[Points, Array]:
        nodes, weights = gauss_rule(n)
        count = int(math.pi * n)
        radius = np.sqrt(nodes)[:, None]
        angle = 2 * np.pi * (np.arange(count) + 0.5) / count
        return self.from_mapped(radius * np.cos(angle), radius * np.sin(angle)), weights[:, None] / count

    def _uniform_points(self, n: int) -> Points:
        line = np.arange(-n, n + 1) / n
        grid = self.from_mapped(line[:, None], line[None, :])
        return grid.where(self.covers(grid.s, grid.t, -1e-12))
