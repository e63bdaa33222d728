"""One sine layer through the public `solve`: RNN-BP, or RNN-Scaling with corner modes."""

import math

from benchmarks.peers.contestant import DENSITIES, WIDTHS, Contestant, Field, bandwidths
from rnn_core import Problem, Settings, solve
from rnn_core.solver.singular.forced import singularities
from rnn_core.solver.singular.modes import modes
from rnn_core.solver.singular.taylor import taylor_system


def _solve(problem: Problem, size: int, seed: int, bandwidth: float, density: float, points: str, method: str) -> Field:
    for kept in (singularities, taylor_system, modes):  # what a solve keeps of its problem for the next
        kept.cache_clear()
    root = math.sqrt(size)
    n = round(density * root)
    rm = bandwidth * root
    solution = solve(problem, Settings(method, n, size, rm=rm, hidden=(), points=points, seed=seed, corners="on"))
    return lambda grid: solution(grid.x, grid.y)


OURS = Contestant(
    "RNN Lab",
    _solve,
    WIDTHS,
    {
        "bandwidth": bandwidths(0.35),
        "density": DENSITIES,
        "points": ("gauss", "uniform"),
        "method": ("bp", "scaling"),
    },
    random=True,
)
