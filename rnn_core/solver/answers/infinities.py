"""Where the true value of a quantity is infinite: at a corner, a change of condition or material, or a point load.

Near such a spot u goes as r^μ, so a derivative of order above Re μ is unbounded, unless the data leaves that mode out.
Jumps in the data and point loads add powers and logarithms of their own. All of these show as a steady growth of the
quantity toward the spot, in the exact solution if there is one and else in û. A fit that lacks the singular functions
shows no growth, but then it misses the boundary conditions beside the spot, and the exponents decide. Growth that
neither a mode nor the data can account for is the fit's error.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rnn_core import operators
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.jumps import jumps_of
from rnn_core.solver.answers.quantities import QUANTITIES, Quantity
from rnn_core.solver.answers.scales import Scales
from rnn_core.solver.answers.spots import Spot, on_rays, ray_places
from rnn_core.solver.newton import linearised
from rnn_core.solver.singular.compatibility import forces_a_term
from rnn_core.solver.singular.exponents import exponents_at
from rnn_core.solver.singular.level import is_constant
from rnn_core.solver.space import Fit

_RADII = np.geomspace(1e-4, 1e-8, 5)  # of a spot's reach: where growth is looked for
_STEADY = 0.98  # each step of growth is at least this part of the step before: a logarithm's are equal
_SLACK = 0.7  # and the last ratio of two steps is at least this part of the first
_SLOW = 0.05  # a power of r below this is hard to tell from a logarithm
_VISIBLE = 1e-4  # of a quantity's typical size: less growth than this is taken for the error of the fit
_BELOW = 1e-6  # an exponent must be this far below a quantity's order to make it unbounded
_MODE_NOISE = 1e-10  # of the variation of u: the coefficient of a mode that is not there
_MODE_ROUNDING = 1e-12  # and of the size of u, since rows near a corner magnify the rounding of their data
_MET = 1e-7  # of the variation of u: a boundary condition that is met this closely hides no singular function


def infinite_signs(problem: Problem, fit: Fit, quantity: Quantity, spots: Sequence[Spot]) -> list[set[int]]:
    """For each spot, the signs with which the quantity grows without bound toward it. Empty if it stays finite."""
    if quantity.combine:
        return _signs_of_formula(problem, fit, quantity, spots)
    if not spots or quantity.order == 0:
        return [_signs_of_u(problem, spot) for spot in spots]
    if is_constant(problem):  # all growth in û is then its error
        return [set() for _ in spots]
    apply = fit.apply if problem.exact is None else partial(_apply_exact, problem.exact)
    scales = Scales(problem, apply)
    visible = _VISIBLE * scales.typical(quantity)
    found = []
    for spot, values in zip(spots, on_rays(problem, apply, quantity, spots, _RADII), strict=True):
        noise = _noise_in_modes(problem, quantity, spot, scales)
        signs = _growing_signs(problem, quantity, spot, values, visible + noise)
        may_hide = not signs and problem.exact is None and has_unbounded_mode(problem, quantity, spot)
        if may_hide and _misses_conditions(problem, fit, spot, scales):
            signs = {-1, 1}
        if not quantity.signed and _is_plainly_infinite(problem, quantity, spot):
            signs = {1}
        found.append(signs if quantity.signed else signs & {1})
    return found


def _signs_of_formula(problem: Problem, fit: Fit, quantity: Quantity, spots: Sequence[Spot]) -> list[set[int]]:
    """A formula is infinite where one of its parts is, if it grows steadily there too."""
    of_parts = [infinite_signs(problem, fit, part, spots) for part in quantity.parts]
    found: list[set[int]] = [set() for _ in spots]
    for index, spot in enumerate(spots):
        if any(signs[index] for signs in of_parts):
            (values,) = on_rays(problem, fit.apply, quantity, [spot], _RADII)
            steps = np.diff(values, axis=1)
            growing = (abs(steps[:, 1:]) >= _STEADY * abs(steps[:, :-1])).all(axis=1)
            growing &= abs(steps[:, -1]) > _VISIBLE * abs(values[:, -1]).max()
            found[index] = {int(sign) for sign in np.sign(steps[growing, -1])}
    return found


def has_unbounded_mode(problem: Problem, quantity: Quantity, spot: Spot) -> bool:
    """Whether the quantity would be infinite at the spot for all but special data."""
    are_harmonic = not problem.equation.bends and problem.equation.is_isotropic
    if quantity.name == "laplacian" and are_harmonic:
        return False
    return bool(exponents_at(spot.junction, problem.layout, quantity.order - _BELOW))


def _is_loaded(problem: Problem, spot: Spot) -> bool:
    """Whether a point load acts there, and no support takes it."""
    return bool(spot.junction.load) and not spot.junction.is_held(problem.layout)


def _power_under_load(problem: Problem) -> int:
    """The p for which u goes as rᵖ log r at a point load: 0 under second order, and 2 for a plate."""
    return problem.order - 2


def _signs_of_u(problem: Problem, spot: Spot) -> set[int]:
    """u itself is infinite only under a point load, however small, which needs no fit to tell."""
    if _is_loaded(problem, spot) and _power_under_load(problem) == 0:
        return {1 if spot.junction.load > 0 else -1}
    return set()


def _is_plainly_infinite(problem: Problem, quantity: Quantity, spot: Spot) -> bool:
    """Whether a load or a jump in u, however small, makes a magnitude such as |∇u| infinite. No fit is asked."""
    junction = spot.junction
    if _is_loaded(problem, spot) and quantity.order >= _power_under_load(problem):
        return True
    return any(jump.place == junction.point for jump in jumps_of(problem))


def _noise_in_modes(problem: Problem, quantity: Quantity, spot: Spot, scales: Scales) -> Array:
    """In each direction, the growth from an unbounded mode that the data leaves out, and that û holds as noise.

    Where there is no such mode it is 0, since a logarithm that is only noise is told by `forces_a_term`.
    """
    if problem.exact is not None or not has_unbounded_mode(problem, quantity, spot):
        return np.zeros(len(spot.directions))
    beside = ray_places(spot, _RADII[:1]).ravel()
    points = problem.domain.from_xy(beside.real, beside.imag)
    lowest = exponents_at(spot.junction, problem.layout, quantity.order - _BELOW)[0].real
    magnified = _RADII[2] ** (lowest - quantity.order)  # where growth is first measured
    coefficient = _MODE_NOISE * scales.variation + _MODE_ROUNDING * scales.size
    return scales.noise(quantity, points) + coefficient * magnified * scales.gain(quantity, points)


def _growing_signs(problem: Problem, quantity: Quantity, spot: Spot, values: Array, visible: Array) -> set[int]:
    """From the quantity's values (directions, radii), and the least growth that counts in each direction."""
    steps = np.diff(values, axis=1)
    growth = steps[:, 1:] - steps[:, :-1] / 10  # a smooth quantity's steps shrink tenfold, as the radii do
    growing = abs(growth[:, 0]) > visible
    if not growing.any():
        return set()
    if has_unbounded_mode(problem, quantity, spot):  # it may oscillate, so only its size tells
        growing &= abs(growth[:, 1:]).max() >= _STEADY * abs(growth[:, 0]).max()
    else:
        with np.errstate(all="ignore"):
            ratios = steps[:, 1:] / steps[:, :-1]
        # The data forces a logarithm or a power. Growth that slackens is neither, but a poor fit.
        growing &= (ratios >= _STEADY).all(axis=1) & (ratios[:, -1] > _SLACK * ratios[:, 0])
        # A mode just above the quantity's order fades as slowly as a logarithm grows.
        if exponents_at(spot.junction, problem.layout, quantity.order + _SLOW):
            growing &= abs(values[:, -1]) > abs(values[:, 0])
        # A loose fit has some of every logarithm that it was offered, whether the data forces it or not.
        if growing.any() and problem.exact is None:
            growing &= not problem.is_linear or forces_a_term(problem.layout, spot.junction, spot.reach, quantity.order)
    return {int(sign) for sign in np.sign(growth[growing, -1]) if abs(sign) == 1}


def _apply_exact(exact: Formula, operator: Operator, points: Points) -> Array:
    return points.flat(operators.apply(operator, exact.derivatives(points.x, points.y, tuple(operator))))


def _misses_conditions(problem: Problem, fit: Fit, spot: Spot, scales: Scales) -> bool:
    """Whether û fails a boundary condition on an edge that ends at the spot."""
    for ray in spot.junction.boundary_rays:
        border = ray.border
        end = border.edge.ends.index(spot.junction.point)
        fractions = abs(end - np.geomspace(1e-4, 0.1, 7))
        points, _ = border.edge.at(fractions)
        allowed = _MET * scales.variation + scales.noise(QUANTITIES["u"], points)
        for constraint in problem.layout.constraints(border, fractions):
            operator, data = linearised(constraint, fit, points, {})
            weight = sum(abs(c) / spot.reach ** sum(order) for order, c in operator.items())
            if (abs(fit.apply(operator, points) - data) > allowed * weight).any():
                return True
    return False
