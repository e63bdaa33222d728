"""Where the true value of a quantity is infinite: at a corner, a change of condition or material, or a point load.

Near such a spot u goes as r^μ, so a derivative of order above Re μ is unbounded, unless the data leaves that term out.
Jumps in the data and point loads add powers and logarithms of their own. All of these show as a steady growth of the
quantity toward the spot, in the exact solution if there is one and else in û. A fit that lacks the singular terms
shows no growth, but then it misses the boundary conditions beside the spot, and the exponents decide. Growth that
neither a mode nor the data can account for is the fit's error.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from rnn_core import operators
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.compatibility import forces_a_term
from rnn_core.solver.answers.quantities import QUANTITIES, Apply, Quantity, stiffness
from rnn_core.solver.norms import rms
from rnn_core.solver.patches.mesh.junctions import Junction, junctions
from rnn_core.solver.space import Fit

_RADII = 10.0 ** -np.arange(4, 9)  # of a spot's reach: where growth is looked for
_APPROACH = np.array([1e-4, 1e-7, 0.0])  # of its reach too
_STEADY = 0.98  # each step of growth is at least this part of the step before: a logarithm's are equal
_SLACK = 0.7  # and the last ratio of two steps is at least this part of the first
_SLOW = 0.05  # a power of r below this is hard to tell from a logarithm
_VISIBLE = 1e-4  # of a quantity's typical size: less growth than this is taken for the error of the fit
_MET = 1e-7  # of the size of u: a boundary condition that is met this closely hides no singular term
_SHARES = (0.5, 0.25, 0.75, 0.02, 0.98)  # of the angle between two borders: the directions that are tried


@dataclass(frozen=True)
class Spot:
    """A junction, with the ways to approach it.

    directions: unit steps x + iy from it into the domain. The first is a bisector.
    reach: about how far it is to the next junction.
    """

    junction: Junction
    directions: tuple[complex, ...]
    reach: float

    @property
    def place(self) -> complex:
        return self.junction.place


@lru_cache(maxsize=16)
def spots_of(problem: Problem) -> tuple[Spot, ...]:
    domain = problem.domain
    spots = []
    for junction in junctions(problem):
        reach = min([domain.width, *(ray.border.edge.length for ray in junction.rays)])
        angles = []
        for share in _SHARES:
            angles += [(wedge.first.angle if wedge.first else 0.0) + share * wedge.angle for wedge in junction.wedges]
        steps = np.exp(1j * np.array(angles))
        near = junction.place + _RADII[0] * reach * steps
        directions = tuple(steps[domain.contains(near.real, near.imag)].tolist())
        if directions:  # a cusp has none
            spots.append(Spot(junction, directions, reach))
    return tuple(spots)


def infinite_signs(problem: Problem, fit: Fit, quantity: Quantity, spots: Sequence[Spot]) -> list[set[int]]:
    """For each spot, the signs with which the quantity grows without bound toward it. Empty if it stays finite."""
    if not spots or (quantity.order == 0 and not problem.point_loads):
        return [set() for _ in spots]
    apply = fit.apply if problem.exact is None else partial(_apply_exact, problem.exact)
    visible = _VISIBLE * typical_size(problem, apply, quantity)
    found = []
    for spot, values in zip(spots, _on_rays(problem, apply, quantity, spots), strict=True):
        signs = _growing_signs(problem, quantity, spot, values, visible)
        may_hide = not signs and problem.exact is None and has_unbounded_mode(problem, quantity, spot)
        if may_hide and _misses_conditions(problem, fit, spot):
            signs = {-1, 1}
        found.append(signs if quantity.signed else signs & {1})
    return found


def _growing_signs(problem: Problem, quantity: Quantity, spot: Spot, values: Array, visible: float) -> set[int]:
    """From the quantity's values by direction and by radius."""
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
        if spot.junction.exponents(problem.layout, quantity.order + _SLOW):  # it fades as slowly as a logarithm grows
            growing &= abs(values[:, -1]) > abs(values[:, 0])
        # A loose fit has some of every logarithm that it was offered, whether the data forces it or not.
        if growing.any() and problem.exact is None:
            growing &= forces_a_term(problem.layout, spot.junction, spot.reach, quantity.order)
    return {int(sign) for sign in np.sign(growth[growing, -1]) if abs(sign) == 1}


def approach(problem: Problem, fit: Fit, quantity: Quantity, spot: Spot) -> tuple[float, bool]:
    """The value at a spot where it is finite, and whether it settles there as the spot is approached.

    A singular term that the data leaves out is still in û, as rounding, and can swamp a value at the spot itself. One
    that does not settle is replaced by that from close by.
    """
    places = spot.place + spot.reach * spot.directions[0] * _APPROACH
    with np.errstate(all="ignore"):
        far, near, at = quantity.compute(problem, fit.apply, problem.domain.from_xy(places.real, places.imag)).tolist()
    settles = abs(at - near) <= abs(near - far)
    return at if settles else near, settles


def typical_size(problem: Problem, apply: Apply, quantity: Quantity) -> float:
    """The quantity's root mean square, but not so small that rounding is all there is to it."""
    points, _ = problem.domain.gauss_points(12)
    return max(rms(quantity.compute(problem, apply, points)), 1e-3 * suggested_size(problem, apply, quantity))


def suggested_size(problem: Problem, apply: Apply, quantity: Quantity) -> float:
    """What the quantity would be if u changed by its own size across the domain."""
    points, _ = problem.domain.gauss_points(12)
    factor = stiffness(problem, points) if quantity.needs else 1.0
    return rms(factor * apply(operators.IDENTITY, points)) / problem.domain.width**quantity.order


def _on_rays(problem: Problem, apply: Apply, quantity: Quantity, spots: Sequence[Spot]) -> list[Array]:
    """For each spot, the quantity by direction and by radius."""
    rays = [spot.place + spot.reach * np.outer(spot.directions, _RADII) for spot in spots]
    places = np.concatenate(rays).ravel()
    with np.errstate(all="ignore"):
        values = quantity.compute(problem, apply, problem.domain.from_xy(places.real, places.imag))
    return np.split(values.reshape(-1, len(_RADII)), np.cumsum([len(ray) for ray in rays[:-1]]))


def _apply_exact(exact: Formula, operator: Operator, points: Points) -> Array:
    return points.flat(operators.apply(operator, exact.derivatives(points.x, points.y, tuple(operator))))


def has_unbounded_mode(problem: Problem, quantity: Quantity, spot: Spot) -> bool:
    """Whether the quantity would be infinite at the spot for all but special data."""
    if quantity.name == "laplacian" and problem.order == 2:  # the modes are harmonic
        return False
    if quantity.order < problem.order // 2:
        return False
    return bool(spot.junction.exponents(problem.layout, quantity.order - 1e-6))


def _misses_conditions(problem: Problem, fit: Fit, spot: Spot) -> bool:
    allowed = _MET * typical_size(problem, fit.apply, QUANTITIES["u"])
    for ray in spot.junction.boundary_rays:
        border = ray.border
        end = border.edge.ends.index(spot.junction.point)
        fractions = abs(end - np.geomspace(1e-4, 0.1, 7))
        points, _ = border.edge.at(fractions)
        for constraint in problem.layout.constraints(border, fractions):
            operator = constraint.operator_at(points.x, points.y)
            (data,) = constraint.values(points.x, points.y)
            weight = sum(abs(c) / spot.reach ** sum(order) for order, c in operator.items())
            if (abs(fit.apply(operator, points) - data) > allowed * weight).any():
                return True
    return False
