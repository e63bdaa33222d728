"""The rectangle, with the paper's tensor grids."""

from dataclasses import dataclass

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.geometry.edges import Box, Edge, Mask, Pair, Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.plain_numbers import listed, read_pair
from rnn_core.geometry.shapes.domain import TEST_SIDE, Domain
from rnn_core.operators import Array


@dataclass(frozen=True)
class Rectangle(Domain):
    """The rectangle x[0] ≤ x ≤ x[1], y[0] ≤ y ≤ y[1], with edges bottom, right, top and left.

    >>> from rnn_core import Rectangle
    >>> [edge.name for edge in Rectangle((0, 2), (0, 1)).edges]
    ['bottom', 'right', 'top', 'left']
    """

    x: Pair = (0.0, 1.0)
    y: Pair = (0.0, 1.0)

    def __post_init__(self) -> None:
        for name in "xy":
            low, high = read_pair(f"The range of {name}", getattr(self, name))
            if not low < high:
                raise InputError(f"The range of {name} must go from low to high, not from {low:g} to {high:g}.")
            object.__setattr__(self, name, (low, high))
        self._check_size()

    @property
    def box(self) -> Box:
        return self.x, self.y

    @cached
    def loops(self) -> tuple[tuple[Edge, ...], ...]:
        (x0, x1), (y0, y1) = self.box
        return (self._straight_loop(("bottom", "right", "top", "left"), [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]),)

    @property
    def text(self) -> str:
        return "rectangle" + listed(*self.x, *self.y)

    @property
    def code(self) -> str:
        return f"Rectangle({listed(*self.x)}, {listed(*self.y)})"

    @cached
    def area(self) -> float:
        return 4 * self.half[0] * self.half[1]

    def covers(self, s: Array, t: Array, margin: float) -> Mask:
        return (abs(s) <= 1 + margin) & (abs(t) <= 1 + margin)

    def clear_of_notches(self, grid: Points, inside: Mask) -> Mask:
        return inside

    def depth(self, points: Points) -> Array:
        return (1 - points.s * points.s) * (1 - points.t * points.t)

    def test_grid(self) -> tuple[Points, Mask]:
        return self._uniform_points(TEST_SIDE), np.ones((TEST_SIDE, TEST_SIDE), dtype=bool)

    def edge_count(self, edge: Edge, n: int) -> int:
        return n if edge in self.edges else super().edge_count(edge, n)

    def gauss_points(self, n: int) -> tuple[Points, Array]:
        nodes, weights = gauss_rule(n)
        line = 2 * nodes - 1
        return self.from_mapped(line[:, None], line[None, :]), weights[:, None] * weights

    def _uniform_points(self, n: int) -> Points:
        line = np.linspace(-1.0, 1.0, n)
        return self.from_mapped(line[:, None], line[None, :])

    def _uniform_fractions(self, edge: Edge, count: int) -> Array:
        return np.linspace(0.0, 1.0, count) if edge in self.edges else super()._uniform_fractions(edge, count)
