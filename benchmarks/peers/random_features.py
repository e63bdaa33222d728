"""What the two random-feature peers share: their points and data, and a fence around their changes to torch."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import torch

from benchmarks.peers.contestant import Field, boundary_derivatives, source
from rnn_core import Problem
from rnn_core.geometry.edges import Points
from rnn_core.geometry.gauss import gauss_rule


@dataclass(frozen=True)
class Collocation:
    """Points as rows (s, t) in [-1, 1]², and the problem in those coordinates. The domain must be a square.

    The edge points are the two sides s = ±1, then t = ±1. `slopes` is ∂u/∂s on the former and ∂u/∂t on the latter.
    """

    inside: torch.Tensor
    edges: torch.Tensor
    source: torch.Tensor
    values: torch.Tensor
    slopes: torch.Tensor | None


def collocate(problem: Problem, size: int, density: float, points: str) -> Collocation:
    """A tensor grid with about density² · size points, and the same spacing along the edges."""
    n, half = round(density * math.sqrt(size)), problem.domain.half[0]
    line = 2 * gauss_rule(n)[0] - 1 if points == "gauss" else np.linspace(-1, 1, n)
    grid = problem.domain.from_mapped(line[:, None], line[None, :])
    ends, along = np.repeat([-1.0, 1.0], n), np.tile(line, 2)
    edges = problem.domain.from_mapped(np.concatenate([ends, along]), np.concatenate([along, ends]))
    plate = problem.order == 4
    data = boundary_derivatives(problem, edges.x, edges.y, [(0, 0), (1, 0), (0, 1)] if plate else [(0, 0)])
    return Collocation(
        _as_rows(grid),
        _as_rows(edges),
        torch.from_numpy(source(problem, grid.x, grid.y).reshape(-1) * half**problem.order),
        torch.tensor(data[0, 0]),
        torch.from_numpy(half * np.concatenate([data[1, 0][: 2 * n], data[0, 1][2 * n :]])) if plate else None,
    )


def as_field(features: Callable[[torch.Tensor], torch.Tensor], coefficients: torch.Tensor) -> Field:
    """The features' sum, evaluated in blocks that fit the cache."""
    return lambda grid: torch.cat([features(block) @ coefficients for block in _as_rows(grid).split(250)]).numpy()


def _as_rows(points: Points) -> torch.Tensor:
    return torch.from_numpy(np.stack([points.flat(points.s), points.flat(points.t)], axis=1))


@contextmanager
def fenced() -> Iterator[None]:
    """Give a peer the float64 default that it relies on, and afterwards undo what it did to torch's global state."""
    dtype, random = torch.get_default_dtype(), torch.get_rng_state()
    torch.set_default_dtype(torch.float64)
    try:
        yield
    finally:
        torch.set_default_dtype(dtype)
        torch.set_rng_state(random)
        torch.set_default_device(None)  # a default device, even "cpu", sends every torch call through Python
