"""The error of a solution, estimated without the exact one. docs/accuracy.md gives the method and its record.

Three signs of error are read, each in the units of u, and the largest counts:

- the gap to a second solve with other weights and other points;
- the residuals at points left out of the fit, since two solves can share a mistake;
- the load that falls between the points of both.
"""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from rnn_core.problem.domains import Disk, Polygon
from rnn_core.problem.operators import IDENTITY, along
from rnn_core.problem.problem import Problem
from rnn_core.solver.network import points as collocation
from rnn_core.solver.network.assembly import boundary_block, influence
from rnn_core.solver.network.held_out import FINE, load, misfit, sampled
from rnn_core.solver.network.trial import Trial
from rnn_core.solver.norms import rms
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import modes

if TYPE_CHECKING:
    from rnn_core.solver.solution import Solution

ROUNDING = 1e-15  # no estimate is smaller

_SAFETY = 3.0
_BOUNDARY_SAFETY = 10.0


@dataclass(frozen=True)
class Assessment:
    """The estimate, and the signs that it is read from, all relative to ‖u‖."""

    estimate: float
    gap: float
    interior: float
    boundary: float
    missed_load: float


def points_for(problem: Problem, m: int) -> int:
    """The N that suits M with Gauss points: two to three times as many points as neurons."""
    return math.ceil((0.92 if isinstance(problem.domain, Disk) else 1.4) * math.sqrt(m)) + 2


def companion_settings(problem: Problem, settings: Settings) -> Settings:
    """A solve that should err no more than this one, and in another way."""
    m = max(settings.m, min(round(1.3 * settings.m) + 20, 1200))
    method = "bp" if settings.method == "bp" else "scaling"
    corners = "on" if method != "bp" and modes(problem) else "off"
    n, seed = points_for(problem, m) + 3, settings.seed ^ 0x5EED
    return replace(settings, method=method, m=m, n=n, points="gauss", solver="qr", seed=seed, corners=corners)


def assess(solution: "Solution", companion: "Solution") -> Assessment:
    domain, n = solution.problem.domain, companion.settings.n + 8
    # What a fit leaves varies over about the shortest wave that M neurons resolve.
    length = min(2 * max(domain.half) / math.sqrt(companion.settings.m), domain.width / 6)
    own = misfit(solution, n, length)
    gap, missed = _SAFETY * rms(solution.values - companion.values), _missed_load(companion)
    interior, boundary = _SAFETY * own.interior, _BOUNDARY_SAFETY * own.boundary
    error, size = max(gap, interior, boundary, missed), rms(solution.values)
    if error > size / 2:  # û says nothing about ‖u‖
        other_error = max(100 * misfit(companion, n, length).total, missed)
        other_size = rms(companion.values)
        size = other_size if other_error < other_size else _size_from_data(solution.problem)
        error = min(error, 1.5 * (rms(solution.values) + size))
    size = size or error or 1.0
    return Assessment(max(error / size, ROUNDING), gap / size, interior / size, boundary / size, missed / size)


def _compliance(problem: Problem) -> float:
    """About how large a unit load makes u."""
    return 0.03 ** (problem.order // 2) * problem.domain.width**problem.order


def _missed_load(solution: "Solution") -> float:
    """How far û would move under the part of the total load that the fit's points do not see."""
    problem, totals = solution.problem, []
    for n in (solution.settings.n, points_for(problem, FINE**2 // 2)):
        points, share = collocation.interior(problem.domain, "gauss", n, 0)
        if not isinstance(problem.domain, Polygon):  # there the influence has ridges, which would spoil the rule
            share = share * influence(problem, points)
        left = load(solution.trial, points) * points.flat(share)
        totals.append(left.sum())
    return max(abs(totals[1] - totals[0]) - 1e-13 * abs(left).sum(), 0.0) * _compliance(problem)


def _size_from_data(problem: Problem) -> float:
    """‖u‖ to within an order of magnitude or two: from the source's wavelength, its total, or the boundary data."""
    points, share = collocation.interior(problem.domain, "gauss", points_for(problem, FINE**2 // 2), 0)
    outer = [IDENTITY, along((1, 0)), along((0, 1))]
    source, *slopes = sampled(lambda at: problem.interior.values(at.x, at.y, outer), points)
    share = points.flat(share)
    size, *steep = (rms(v * np.sqrt(share * len(share))) for v in (source, *slopes))
    wavenumber = max(math.hypot(*steep) / (size or 1.0), 6 / problem.domain.width)
    total = abs(float(source @ (share * points.flat(collocation.depth(problem.domain, points)) ** 4)))
    edges = boundary_block(Trial(problem, False), "gauss", 100, 0)
    on_edges = rms(edges.given * edges.scaled(problem.domain.width / 20))
    return max(size / wavenumber**problem.order, total * _compliance(problem), on_edges / 3)
