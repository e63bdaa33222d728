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

from rnn_core.problem.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver import points as collocation
from rnn_core.solver.assembly import Block, boundary_block, interior_blocks
from rnn_core.solver.lifting import why_no_lifting
from rnn_core.solver.norms import rms
from rnn_core.solver.settings import Settings

if TYPE_CHECKING:
    from rnn_core.solver.solution import Solution

ROUNDING = 1e-15  # no estimate is smaller
HOPELESS = 100.0  # the estimate when nothing bounds the solution's size from below

_GAP_SAFETY = 3.0
_RESIDUAL_SAFETY = 10.0
_FINE = 400  # Gauss points a direction that look for missed load


@dataclass(frozen=True)
class Misfit:
    """Root mean square residuals at points left out of the fit, in the units of u, and the same mean of û."""

    interior: float
    boundary: float
    size: float

    @property
    def total(self) -> float:
        return math.hypot(self.interior, self.boundary)


@dataclass(frozen=True)
class Assessment:
    """The estimate, and the signs that it is the largest of, all relative."""

    estimate: float
    gap: float
    interior: float
    boundary: float
    missed_load: float


def points_for(m: int) -> int:
    """The N that suits M: about twice as many points as neurons."""
    return math.ceil(1.4 * math.sqrt(m)) + 2


def companion_settings(problem: Problem, settings: Settings) -> Settings:
    """A solve that errs no more than this one should, and in another way."""
    m = max(settings.m, min(round(1.3 * settings.m) + 20, 1200))
    method = "scaling" if why_no_lifting(problem) else "bp"
    seed = settings.seed ^ 0x5EED
    return replace(settings, method=method, m=m, n=points_for(m) + 3, points="gauss", solver="qr", seed=seed)


def misfit(solution: "Solution", n: int, length: float) -> Misfit:
    """The residuals on N Gauss points a direction. One that holds k derivatives is multiplied by lengthᵏ."""
    trial = solution.trial
    (inner,), outer = interior_blocks([trial], "gauss", n, 0), boundary_block(trial, "gauss", 2 * n, 0)

    def scaled_residual(block: Block) -> float:
        (fitted,) = solution.network.combine(block.points, block.operator, solution.coefficients[None])
        return rms((fitted - block.target) * block.scaled(length))

    coarse, _ = collocation.interior(solution.problem.domain, "gauss", 12, 0)
    return Misfit(scaled_residual(inner), scaled_residual(outer), rms(solution.apply(IDENTITY, coarse)))


def assess(solution: "Solution", companion: "Solution") -> Assessment:
    domain = solution.problem.domain
    n = companion.settings.n + 8
    # What a fit leaves varies over about the shortest wave that M neurons resolve.
    length = math.sqrt(domain.area / companion.settings.m) / 2
    gap, missed = _GAP_SAFETY * rms(solution.values - companion.values), _missed_load(companion)
    own, other = misfit(solution, n, length), misfit(companion, n, length)
    interior, boundary = _RESIDUAL_SAFETY * own.interior, _RESIDUAL_SAFETY * own.boundary
    error = max(gap, interior, boundary, missed)
    # ‖u‖ is at least either solve's norm less that solve's error.
    other_error = max(_RESIDUAL_SAFETY * other.total, missed)
    size = max(rms(solution.values) - error, rms(companion.values) - other_error, error / HOPELESS) or 1.0
    return Assessment(max(error / size, ROUNDING), gap / size, interior / size, boundary / size, missed / size)


def _missed_load(solution: "Solution") -> float:
    """How far û would move under the part of the total load that the fit's points do not see."""
    problem, trial = solution.problem, solution.trial

    def loads(n: int) -> Array:
        points, share = collocation.interior(problem.domain, "gauss", n, 0)
        source = points.flat(problem.interior.values(points.x, points.y)[0])
        left = source - points.flat(trial.lifted(problem.interior.operator, points))
        return np.nan_to_num(np.array([left, abs(source)]), posinf=0, neginf=0) @ points.flat(share)

    (seen, _), (total, size) = loads(solution.settings.n), loads(_FINE)
    compliance = 0.04 ** (problem.order // 2) * problem.domain.width**problem.order  # û under a unit load
    return max(abs(total - seen) - 1e-13 * size, 0.0) * compliance
