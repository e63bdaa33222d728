"""RNN-BP with one sine layer, through the public `solve`."""

import math

from benchmarks.peers.contestant import DENSITIES, WIDTHS, Contestant, Field, bandwidths
from rnn_core import Problem, Settings, solve
from rnn_core.solver.corners.forced import singularities


def _solve(problem: Problem, size: int, seed: int, bandwidth: float, density: float, points: str) -> Field:
    singularities.cache_clear()  # the one result that a solve keeps for the next
    root = math.sqrt(size)
    settings = Settings(n=round(density * root), m=size, rm=bandwidth * root, hidden=(), points=points, seed=seed)
    solution = solve(problem, settings)
    return lambda grid: solution(grid.x, grid.y)


OURS = Contestant(
    "RNN-BP",
    _solve,
    WIDTHS,
    {
        "bandwidth": bandwidths(0.35),
        "density": DENSITIES,
        "points": ("uniform", "gauss"),
    },
    random=True,
)
