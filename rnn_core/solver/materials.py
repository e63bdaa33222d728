"""A problem's equation and source at points, whether or not they are given by region."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Corner, Points
from rnn_core.operators import IDENTITY, Array, Operator, Order
from rnn_core.problem.constraints import Constraint
from rnn_core.problem.equations import Equation
from rnn_core.problem.keyed import Keyed
from rnn_core.problem.layout import Material
from rnn_core.problem.problem import Problem

_INWARD = 1e-6  # of the domain's width: the step from a corner into its material


def is_by_region(problem: Problem) -> bool:
    return problem.equation.by_region or isinstance(problem.source, Keyed)


def plain_equation(problem: Problem) -> Equation:
    """An equation without mappings. Where all materials have one stiffness, it serves on every edge."""
    return problem.layout.materials[0].equation if problem.equation.by_region else problem.equation


def has_one_stiffness(problem: Problem) -> bool:
    """Whether the diffusion, or a plate's rigidity and Poisson's ratio, is one continuous function."""
    if problem.equation.constant:
        return True
    equations = [material.equation for material in problem.layout.materials]
    for border in problem.layout.interfaces:
        inner = equations[border.inner]
        outer = equations[border.outer or 0]
        # Formulas by region must agree everywhere. The two sides of one formula need only meet.
        if problem.equation.by_region:
            points = problem.domain.gauss_points(5)[0]
        else:
            points = border.edge.at(np.array([0.13, 0.5, 0.91]))[0]
        inside = inner.stiffness(points.x, points.y)
        outside = outer.stiffness(points.x, points.y)
        if inner.poisson_ratio != outer.poisson_ratio or not np.allclose(inside, outside, rtol=1e-12, atol=0):
            return False
    return True


def stiffness_in(constraint: Constraint, equation: Equation, x: Any, y: Any) -> Any:
    """The factor of a constraint's highest derivatives. The conditions of a plate are already divided by D."""
    is_flux = not equation.bends and constraint.fixes == "slope"
    return equation.stiffness(x, y) if is_flux or constraint.fixes == "equation" else 1.0


def material_at_corner(problem: Problem, corner: Corner) -> Material:
    if not is_by_region(problem):
        return Material(problem.equation, problem.source)
    bisector = complex(*corner.directions[0]) * np.exp(0.5j * corner.angle)
    place = np.array([complex(*corner.place) + _INWARD * problem.domain.width * bisector])
    (index,) = problem.layout.material_at(problem.domain.from_xy(place.real, place.imag))
    return problem.layout.materials[index]


def operator_at(problem: Problem, points: Points) -> Operator:
    """L, with coefficients that broadcast against the points."""
    if not problem.equation.by_region:
        return problem.equation.operator_at(points.x, points.y)
    operator: dict[Order, Array] = {}
    for material, mask, part in _by_material(problem, points):
        for order, coefficient in material.equation.operator_at(part.x, part.y).items():
            operator.setdefault(order, np.zeros(points.size))[mask] = coefficient
    return {order: coefficient.reshape(points.shape) for order, coefficient in operator.items()}


def source_at(problem: Problem, points: Points, outer: Sequence[Operator] = (IDENTITY,)) -> Array:
    """(operators, points): each of the `outer` operators applied to f."""
    if not is_by_region(problem):
        return np.array([points.flat(values) for values in problem.interior.values(points.x, points.y, outer)])
    result = np.empty((len(outer), points.size))
    for material, mask, part in _by_material(problem, points):
        result[:, mask] = [part.flat(values) for values in material.interior.values(part.x, part.y, outer)]
    return result


def _by_material(problem: Problem, points: Points) -> list[tuple[Material, Any, Points]]:
    """Each material that holds some of the points, which those are, and the points themselves."""
    indices = problem.layout.material_at(points)
    parts = []
    for index in np.unique(indices):
        mask = indices == index
        parts.append((problem.layout.materials[index], mask, points.where(mask)))
    return parts
