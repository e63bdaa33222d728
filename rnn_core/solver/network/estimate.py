"""The error of one network, estimated without the exact solution. docs/accuracy.md gives the method and its record.

Three signs of error are read, each in the units of u, and the largest counts:

- the gap to a second network, the *companion*, with other weights and other points;
- the residuals at points left out of the fit, since two networks can share a mistake;
- the load that falls between the points of both.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array, along
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import operator_at, plain_equation, source_at
from rnn_core.solver.network.blocks import Boundary, influence
from rnn_core.solver.network.fit import NetworkFit, apply_together
from rnn_core.solver.network.held_out import (
    Misfit,
    fine_side,
    has_constant_source,
    misfit,
    misfits,
    sampled,
    source_left,
)
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.sizes import points_for
from rnn_core.solver.network.solving import fit_networks
from rnn_core.solver.norms import rms
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import modes
from rnn_core.solver.space import ROUNDING, Assessment

SAFETY = 3.0
_BOUNDARY_SAFETY = 10.0
_UNTRUSTED = 100.0  # the safety factor on a residual that alone must vouch for a fit
_LARGEST_COMPANION = 1200  # M, unless the fit itself is larger
_OTHER_SEED = 0x5EED
_COMPARED = 2000  # two solutions are compared on the points that would suit this M


@dataclass(frozen=True)
class Norm:
    """The L² norm over the domain, as a root mean square, by a Gauss rule."""

    points: Points
    weights: Array

    @classmethod
    def on(cls, problem: Problem, m: int = _COMPARED) -> "Norm":
        """With the points that suit M neurons."""
        points, share = problem.domain.gauss_points(points_for(problem, m))
        return cls(points, np.sqrt(points.flat(share) * points.size))

    def __call__(self, values: Array) -> float:
        return rms(values * self.weights)


def companion_settings(problem: Problem, settings: Settings) -> Settings:
    """A solve that should err no more than this one, and in another way."""
    m = max(settings.m, min(round(1.3 * settings.m) + 20, _LARGEST_COMPANION))
    method = "bp" if settings.method == "bp" else "scaling"
    return replace(
        settings,
        method=method,
        m=m,
        n=points_for(problem, m) + 3,
        points="gauss",
        solver="qr",
        ridge=Settings.ridge,
        boundary_weight=Settings.boundary_weight,
        seed=settings.seed ^ _OTHER_SEED,
        corners="on" if method != "bp" and modes(problem) else "off",
    )


def assess(fits: Sequence[NetworkFit]) -> list[Assessment]:
    """For fits with one setting, of problems that differ in data alone."""
    problems = [fit.trial.problem for fit in fits]
    settings = companion_settings(problems[0], fits[0].settings)
    companions = []
    for (fitted,) in fit_networks(problems, [settings]):
        assert isinstance(fitted.fit, NetworkFit)
        companions.append(fitted.fit)

    norm = Norm.on(problems[0])
    values = apply_together(fits, IDENTITY, norm.points)
    companion_values = apply_together(companions, IDENTITY, norm.points)
    residuals = misfits(fits, *_held_out(companions[0]))
    assessments = []
    for index, companion in enumerate(companions):
        assessments.append(_assessment(norm, values[index], companion_values[index], companion, residuals[index]))
    return assessments


def _assessment(norm: Norm, values: Array, companion_values: Array, companion: NetworkFit, own: Misfit) -> Assessment:
    gap = SAFETY * norm(values - companion_values)
    interior = SAFETY * own.interior
    boundary = _BOUNDARY_SAFETY * own.boundary
    missed_load = _missed_load(companion)
    error = max(gap, interior, boundary, missed_load)

    size = norm(values)
    if error > size / 2:  # û says nothing about ‖u‖, so ask the companion, or else the data
        companion_error = max(_UNTRUSTED * misfit(companion, *_held_out(companion)).total, missed_load)
        size = norm(companion_values)
        if companion_error >= size:
            size = _size_from_data(companion.trial.problem)
        error = min(error, 1.5 * (norm(values) + size))  # by the triangle inequality
        size = min(size, 2 * error)  # however large u is, û has none of its digits
    size = size or error
    unit = size or 1.0
    estimate = max(error / unit, ROUNDING)
    return Assessment(estimate, gap / unit, interior / unit, boundary / unit, missed_load / unit, size, companion)


def _held_out(companion: NetworkFit) -> tuple[int, float]:
    """N for the residuals, and the length over which they vary: about the shortest wave that M neurons resolve."""
    domain = companion.trial.problem.domain
    length = min(2 * max(domain.half) / math.sqrt(companion.settings.m), domain.width / 6)
    return companion.settings.n + 8, length


def _missed_load(fit: NetworkFit) -> float:
    """How far û would move under the part of the total load that the fit's points do not see."""
    if has_constant_source(fit.trial):
        return 0.0
    problem = fit.trial.problem
    seen = _loads(fit, fit.settings.n)
    fine = _loads(fit, points_for(problem, _fine_m(problem)))
    rounding = 1e-13 * abs(fine).sum()
    missed = abs(fine.sum() - seen.sum())
    if missed > rounding and not _is_exact_rule(problem):
        # The difference may be the rule's own, on a source that û follows. Only what û leaves of it can be missed.
        points, share = problem.domain.gauss_points(points_for(problem, _fine_m(problem)))
        left = sampled(lambda part: fit.apply(operator_at(problem, part), part) - source_at(problem, part), points)[0]
        stiffness = plain_equation(problem).stiffness(points.x, points.y)
        missed = min(missed, SAFETY * abs(float(left @ points.flat(share / stiffness))))
    return max(missed - rounding, 0.0) * _compliance(problem)


def _is_exact_rule(problem: Problem) -> bool:
    """Whether the Gauss rule follows the outline to rounding. It does not where an edge's curvature varies."""
    return all(np.ptp(edge.bend(np.linspace(0, 1, 8))) == 0 for edge in problem.edges)


def _fine_m(problem: Problem) -> int:
    """The points that would suit this M are about as many as the fine grid's."""
    return fine_side(problem) ** 2 // 2


def _loads(fit: NetworkFit, n: int) -> Array:
    """The load that each of some Gauss points stands for, per unit of the domain's area and of stiffness."""
    problem = fit.trial.problem
    points, share = problem.domain.gauss_points(n)
    if len(points.shape) > 1:  # a rule of one piece. Otherwise the influence has ridges, which would spoil the rule
        share = share * influence(problem, points)
    stiffness = plain_equation(problem).stiffness(points.x, points.y)
    return source_left(fit.trial, points) * points.flat(share / stiffness)


def _size_from_data(problem: Problem) -> float:
    """‖u‖ to within an order of magnitude or two: from the source's wavelength, its total, or the boundary data."""
    domain = problem.domain
    equation = plain_equation(problem)
    norm = Norm.on(problem, _fine_m(problem))
    points = norm.points
    value_and_slopes = [IDENTITY, along((1, 0)), along((0, 1))]
    samples = sampled(lambda part: source_at(problem, part, value_and_slopes), points)
    source, slope_x, slope_y = samples / points.flat(equation.stiffness(points.x, points.y))

    source_size = norm(source)
    wavenumber = max(math.hypot(norm(slope_x), norm(slope_y)) / (source_size or 1.0), 6 / domain.width)
    from_waves = source_size / wavenumber**problem.order

    total = np.mean(source * norm.weights**2 * points.flat(domain.depth(points)) ** 4)
    for place, load in problem.point_loads:
        total += load / domain.area / equation.stiffness(*place)
    from_total = abs(float(total)) * _compliance(problem)

    boundary = Boundary(problem, "gauss", 100, 0, single_points=False)
    from_edges = rms(boundary.data_left(KnownTerms(problem)) * boundary.block.scaled(domain.width / 20)) / 3
    return max(from_waves, from_total, from_edges)


def _compliance(problem: Problem) -> float:
    """About how large a unit load makes u, at unit stiffness."""
    return 0.03**problem.equation.half_order * problem.domain.width**problem.order
