"""What a solution leaves unmet at points that its fit never saw."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.network import points as collocation
from rnn_core.solver.network.assembly import Block, boundary_block, influence, interior_blocks, interior_points
from rnn_core.solver.network.trial import Trial
from rnn_core.solver.norms import rms
from rnn_core.solver.pause import pause

if TYPE_CHECKING:
    from rnn_core.solver.solution import Solution

FINE = 400  # points a direction in the search for narrow features
_PROBES = 600


@dataclass(frozen=True)
class Misfit:
    """Root mean square residuals, in the units of u, and the same mean of û."""

    interior: float
    boundary: float
    size: float

    @property
    def total(self) -> float:
        return math.hypot(self.interior, self.boundary)


def misfit(solution: "Solution", n: int, length: float) -> Misfit:
    """The residuals on N Gauss points a direction. One that holds k derivatives is multiplied by lengthᵏ."""
    trial, m = solution.trial, solution.settings.m

    def residual(block: Block, with_modes: bool = False) -> float:
        (fitted,) = solution.network.combine(block.points, block.operator, solution.coefficients[None, -m:])
        if with_modes:
            fitted += solution.coefficients[:-m] @ trial.on_modes(block.operator, block.points)
        return rms((fitted - block.target) * block.scaled(length))

    (inner,) = interior_blocks([trial], *interior_points(trial.problem, "gauss", n, 0))
    interior = max(residual(inner), residual(_probes(trial.problem, trial.lifting is not None)))
    boundary = residual(boundary_block(trial, "gauss", max(2 * n, 100), 0), with_modes=True)
    coarse, _ = collocation.interior(trial.problem.domain, "gauss", 12, 0)
    return Misfit(interior, boundary, rms(solution.apply(IDENTITY, coarse)))


def sampled(function: Callable[[Points], Sequence[Any]], points: Points) -> Array:
    """A row for each result of the function, with 0 where it is not finite.

    It goes a part at a time, since a long formula on a fine grid would hold much memory and keep others waiting.
    """
    parts = []
    for part in points.parts(20_000):
        pause()
        parts.append([part.flat(values) for values in function(part)])
    return np.nan_to_num(np.hstack(parts), posinf=0, neginf=0)


def load(trial: Trial, points: Points) -> Array:
    """The part of the source that is left to the network."""
    row = trial.problem.interior
    return sampled(lambda at: [row.values(at.x, at.y)[0] - trial.lifted([row.operator], at)[0]], points)[0]


@lru_cache(maxsize=8)
def _probes(problem: Problem, lifted: bool) -> Block:
    """The equation where the load is roughest on a fine grid. A narrow peak can fall between all other points."""
    trial = Trial(problem, lifted)
    grid, inside = problem.domain.cells(round(FINE * math.sqrt(problem.domain.fill)))
    values = np.where(inside, load(trial, grid).reshape(grid.shape), np.nan)
    roughness = np.zeros(grid.shape)
    roughness[3:-3] += abs(np.diff(values, 6, axis=0))
    roughness[:, 3:-3] += abs(np.diff(values, 6, axis=1))
    roughness = np.where(inside, np.nan_to_num(roughness), -1.0).ravel()
    chosen = np.zeros(grid.size, dtype=bool)
    chosen[np.argpartition(roughness, -_PROBES)[-_PROBES:]] = True
    points = grid.where(chosen & inside.ravel())
    # Each stands for its cell, and the influence of a point is about 1/4 on average.
    return interior_blocks([trial], points, np.sqrt(4 * influence(problem, points) * points.size / inside.sum()))[0]
