"""Plane shapes that share no code with RNN Lab's domains, so that a fault there cannot hide in a reference."""

import operator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.stats import qmc

import rnn_core as lab

Array = NDArray[np.float64]
Pair = tuple[float, float]


class Shape:
    """Shapes combine with -, | and &."""

    @property
    def bounds(self) -> "Box":
        """A box that holds the shape."""
        raise NotImplementedError

    @property
    def sides(self) -> dict[str, tuple[Pair, Pair]]:
        """The ends of each straight side, by RNN Lab's name for it."""
        raise NotImplementedError

    def depth(self, x: Array, y: Array) -> Array:
        """Positive inside and negative outside. Its size is at most the distance to the outline."""
        raise NotImplementedError

    def domain(self) -> Any:
        """The same shape for RNN Lab."""
        raise NotImplementedError

    @property
    def size(self) -> float:
        """The longer side of the bounds."""
        return float(max(np.ptp(self.bounds.x), np.ptp(self.bounds.y)))

    def sample(self, count: int, margin: float = 1e-9) -> tuple[Array, Array]:
        """Evenly spread points that lie deeper inside than `margin` times the size. They are always the same."""
        bounds = self.bounds
        sequence = qmc.Halton(2, scramble=False)
        found = np.zeros((0, 2))
        while len(found) < count:
            points = qmc.scale(sequence.random(count), *zip(bounds.x, bounds.y, strict=True))
            inside = self.depth(points[:, 0], points[:, 1]) > margin * self.size
            found = np.concatenate([found, points[inside]])
        return found[:count, 0], found[:count, 1]

    def __sub__(self, other: "Shape") -> "Combined":
        return Combined("-", self, other)

    def __or__(self, other: "Shape") -> "Combined":
        return Combined("|", self, other)

    def __and__(self, other: "Shape") -> "Combined":
        return Combined("&", self, other)


@dataclass(frozen=True)
class Outline(Shape):
    """A simple polygon, anticlockwise."""

    vertices: tuple[Pair, ...]

    @property
    def bounds(self) -> "Box":
        xs, ys = zip(*self.vertices, strict=True)
        return Box((min(xs), max(xs)), (min(ys), max(ys)))

    @property
    def sides(self) -> dict[str, tuple[Pair, Pair]]:
        following = self.vertices[1:] + self.vertices[:1]
        return {f"edge {index}": ends for index, ends in enumerate(zip(self.vertices, following, strict=True))}

    def depth(self, x: Array, y: Array) -> Array:
        polygon = shapely.Polygon(self.vertices)
        distance = shapely.distance(polygon.exterior, shapely.points(x, y))
        return np.where(shapely.contains_xy(polygon, x, y), distance, -distance)

    def domain(self) -> Any:
        return lab.Polygon(self.vertices)


@dataclass(frozen=True)
class Box(Shape):
    x: Pair = (0, 1)
    y: Pair = (0, 1)

    @property
    def vertices(self) -> tuple[Pair, ...]:
        left, right = self.x
        bottom, top = self.y
        return (left, bottom), (right, bottom), (right, top), (left, top)

    @property
    def bounds(self) -> "Box":
        return self

    @property
    def sides(self) -> dict[str, tuple[Pair, Pair]]:
        return dict(zip(("bottom", "right", "top", "left"), Outline(self.vertices).sides.values(), strict=True))

    def depth(self, x: Array, y: Array) -> Array:
        return np.minimum.reduce([x - self.x[0], self.x[1] - x, y - self.y[0], self.y[1] - y])

    def domain(self) -> Any:
        return lab.Rectangle(self.x, self.y)


@dataclass(frozen=True)
class Circle(Shape):
    center: Pair = (0, 0)
    radius: float = 1

    @property
    def bounds(self) -> Box:
        x, y = self.center
        return Box((x - self.radius, x + self.radius), (y - self.radius, y + self.radius))

    @property
    def sides(self) -> dict[str, tuple[Pair, Pair]]:
        return {}

    def depth(self, x: Array, y: Array) -> Array:
        return self.radius - np.hypot(x - self.center[0], y - self.center[1])

    def domain(self) -> Any:
        return lab.Disk(self.center, self.radius)


@dataclass(frozen=True)
class Oval(Shape):
    """x²/a² + y²/b² < 1. Only closed forms judge it, since the finite elements cannot mesh it."""

    a: float
    b: float

    @property
    def bounds(self) -> Box:
        return Box((-self.a, self.a), (-self.b, self.b))

    @property
    def sides(self) -> dict[str, tuple[Pair, Pair]]:
        return {}

    def depth(self, x: Array, y: Array) -> Array:
        return min(self.a, self.b) * (1 - np.hypot(x / self.a, y / self.b))

    def domain(self) -> Any:
        return lab.Ellipse((0, 0), self.a, self.b)


@dataclass(frozen=True)
class Flower(Shape):
    """r < 1 + dent · cos(petals · θ). Only closed forms judge it."""

    petals: int
    dent: float

    @property
    def bounds(self) -> Box:
        return Circle((0, 0), 1 + self.dent).bounds

    @property
    def sides(self) -> dict[str, tuple[Pair, Pair]]:
        return {}

    def depth(self, x: Array, y: Array) -> Array:
        steepest = np.hypot(1, self.petals * self.dent / (1 - self.dent))
        return (1 + self.dent * np.cos(self.petals * np.arctan2(y, x)) - np.hypot(x, y)) / (2 * steepest)

    def domain(self) -> Any:
        radius = f"(1 + {self.dent} cos({self.petals} s))"
        return lab.Curve(f"{radius} cos(s)", f"{radius} sin(s)")


@dataclass(frozen=True)
class Combined(Shape):
    """A difference, a union or an intersection. It keeps the names of the first shape's sides."""

    sign: Literal["-", "|", "&"]
    first: Shape
    second: Shape

    @property
    def bounds(self) -> Box:
        if self.sign != "|":
            return self.first.bounds
        return Outline(self.first.bounds.vertices + self.second.bounds.vertices).bounds

    @property
    def sides(self) -> dict[str, tuple[Pair, Pair]]:
        return self.first.sides

    def depth(self, x: Array, y: Array) -> Array:
        first = self.first.depth(x, y)
        second = self.second.depth(x, y)
        if self.sign == "|":
            return np.maximum(first, second)
        return np.minimum(first, second if self.sign == "&" else -second)

    def domain(self) -> Any:
        combine = {"-": operator.sub, "|": operator.or_, "&": operator.and_}[self.sign]
        return combine(self.first.domain(), self.second.domain())
