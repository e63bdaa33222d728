"""What the race needs from a solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rnn_core import Problem
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Order

Field = Callable[[Points], Array]  # a computed solution: a value for each point of a tensor grid


@dataclass(frozen=True)
class Contestant:
    """`solve(problem, size, **knobs)` goes as far as the coefficients, and takes a `seed` too if it is `random`.

    sizes: increasing, and close enough together that none wastes much time.
    knobs: the values of each other setting, in order, most telling first. The search starts from the middle.
    """

    name: str
    solve: Callable[..., Field]
    sizes: Sequence[int]
    knobs: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    random: bool = False


# For all random-feature solvers: numbers of features 5% apart, and points a direction over the root of that number.
WIDTHS = tuple(round(40 * 1.05**step) for step in range(76))
DENSITIES = (0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.7)


def bandwidths(middle: float) -> list[float]:
    """Sizes of the random frequencies on [-1, 1]², over the root of the number of features."""
    return [round(middle * 1.14**step, 3) for step in range(-8, 9)]


def boundary_derivatives(problem: Problem, x: Array, y: Array, orders: Sequence[Order]) -> dict[Order, Array]:
    """Derivatives of u that the boundary data fix. The race's problems without an exact solution have zero data."""
    shape = np.broadcast_shapes(x.shape, y.shape)
    values = dict.fromkeys(orders, np.zeros(())) if problem.exact is None else problem.exact.derivatives(x, y, orders)
    return {order: np.broadcast_to(value, shape) for order, value in values.items()}


def source(problem: Problem, x: Array, y: Array) -> Array:
    return np.broadcast_to(problem.interior.values(x, y)[0], np.broadcast_shapes(x.shape, y.shape))
