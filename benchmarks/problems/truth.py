"""What is known of a solution by other means, and the error of a computed one against it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from benchmarks.problems.description import ByRegion, values_of
from benchmarks.problems.shapes import Array, Box, Shape

Function = Callable[[Array, Array], Any]

_MARGIN = 1e-7  # of the shape's size: a curved finite element ends about this far from the true arc


class Truth(Protocol):
    def error(self, solution: Function) -> float:
        """The relative error of a function of x and y."""


@dataclass(frozen=True)
class Sampled:
    """Values at points, each of which stands for an area in proportion to its weight."""

    x: Array
    y: Array
    values: Array
    weights: Array | float = 1.0

    def error(self, solution: Function) -> float:
        """The relative L² error."""
        squared_error = np.sum(self.weights * (solution(self.x, self.y) - self.values) ** 2)
        return float(np.sqrt(squared_error / np.sum(self.weights * self.values**2)))


@dataclass(frozen=True)
class ClosedForm:
    """A formula for u. `focus` is a box inside the shape that needs points of its own, as around a narrow peak."""

    formula: ByRegion
    shape: Shape
    focus: Box | None = None
    points: int = 20_000

    @cached_property
    def sampled(self) -> Sampled:
        x, y = self.shape.sample(self.points, _MARGIN)
        weights = np.ones(self.points)
        if self.focus:
            outside = self.focus.depth(x, y) < 0
            focus_x, focus_y = self.focus.sample(self.points // 4)
            focus_weight = np.count_nonzero(~outside) / len(focus_x)
            x = np.concatenate([x[outside], focus_x])
            y = np.concatenate([y[outside], focus_y])
            weights = np.concatenate([weights[outside], np.full(len(focus_x), focus_weight)])
        return Sampled(x, y, values_of(self.formula, x, y), weights)

    def error(self, solution: Function) -> float:
        """The relative L² error."""
        return self.sampled.error(solution)


@dataclass(frozen=True)
class AtPoints:
    """u at a few places."""

    values: Mapping[Any, float]  # by (x, y)

    def error(self, solution: Function) -> float:
        """The largest relative error."""
        x, y = np.array(list(self.values), dtype=float).T
        known = np.array(list(self.values.values()))
        return float(np.max(abs(solution(x, y) / known - 1)))
