"""The quantities that follow from û at a point, and which of them each equation has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from rnn_core.errors import InputError, unknown
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, LAPLACIAN, Array, Operator, Order
from rnn_core.problem.equations import Equation, Plate
from rnn_core.problem.problem import Problem
from rnn_core.problem.typed.equation import TypedEquation

HIGHEST_DERIVATIVE = 4

Apply = Callable[[Operator, Points], Array]  # as `Fit.apply`


@dataclass(frozen=True)
class Quantity:
    """A function of u and its derivatives at a point, such as |∇u| or Mx.

    order: that of the derivatives in it.
    compute: its values, one a point, from a function that applies operators to u.
    signed: False for a magnitude.
    needs: "flux" or "moments", if only some equations have it.
    parts, combine: for a typed formula, the quantities in it, and the function from their values to its own.
    """

    name: str
    label: str
    symbol: str
    order: int
    compute: Callable[[Problem, Apply, Points], Array]
    signed: bool = True
    needs: str | None = None
    parts: tuple["Quantity", ...] = ()
    combine: Callable[[Points, Sequence[Array]], Array] | None = None


def quantity_named(name: str, problem: Problem) -> Quantity:
    if not isinstance(name, str) or name not in QUANTITIES:
        raise unknown("quantity", name, LISTED)
    quantity = QUANTITIES[name]
    require(quantity.needs, problem)
    return quantity


def require(needs: str | None, problem: Problem) -> None:
    if reason := why_absent(needs, problem):
        raise InputError(reason)


def why_absent(needs: str | None, problem: Problem) -> str | None:
    """Why the problem has no "flux" or no "moments". None if it has."""
    if needs == "flux" and problem.equation.bends:
        return "A plate has no flux: a ∂u/∂n belongs to second-order equations. Ask for its moments."
    if needs == "flux" and "y" in problem.domain.axes and not _has_one_conductivity(problem.equation):
        return (
            "This equation has no flux a ∂u/∂n: its second derivatives are not a multiple of Δu by a factor a of x, y "
            "and u alone. Ask for a derivative."
        )
    if needs == "moments" and not problem.equation.bends:
        return "Only a plate has moments, and this equation is of second order. Ask for its flux or for a derivative."
    if needs == "moments" and not isinstance(problem.equation, Plate):
        return (
            "Moments depend on Poisson's ratio, which 'biharmonic' does not have. "
            "State the equation as Plate(rigidity=1, poisson_ratio=0.3), or ask for the second derivatives."
        )
    return None


def _has_one_conductivity(equation: Equation) -> bool:
    if not isinstance(equation, TypedEquation):
        return True
    along_x = equation.form.slope("xx")
    is_isotropic = (along_x - equation.form.slope("yy")).vanishes and "xy" not in equation.form.unknowns
    return is_isotropic and set(along_x.unknowns) <= {""}


def conductivity(equation: Equation, apply: Apply, points: Points) -> Array:
    """The a of the flux a∇u under one material's equation. That of a typed equation may depend on u."""
    if isinstance(equation, TypedEquation) and (factor := equation.form.slope("xx")).unknowns == ("",):
        return points.flat(abs(factor(points.flat(points.x), points.flat(points.y), {"": apply(IDENTITY, points)})))
    return points.flat(equation.stiffness(points.x, points.y))


def bending_moments(problem: Problem, apply: Apply, points: Points) -> tuple[Array, Array, Array]:
    """Mx = −D (u_xx + ν u_yy), My = −D (u_yy + ν u_xx) and Mxy = −D (1 − ν) u_xy."""
    rigidity = stiffness(problem, points)
    ratio = _by_material(problem, points, lambda equation, x, y: equation.poisson_ratio)
    u_xx = apply({(2, 0): 1.0}, points)
    u_yy = apply({(0, 2): 1.0}, points)
    u_xy = apply({(1, 1): 1.0}, points)
    return -rigidity * (u_xx + ratio * u_yy), -rigidity * (u_yy + ratio * u_xx), -rigidity * (1 - ratio) * u_xy


def _by_material(problem: Problem, points: Points, read: Callable[[Equation, Array, Array], Any]) -> Array:
    """A coefficient at each point, read from the equation of the material there."""
    x = points.flat(points.x)
    y = points.flat(points.y)
    indices = problem.layout.material_at(points)
    values = np.empty(points.size)
    for index, material in enumerate(problem.layout.materials):
        own = indices == index
        values[own] = read(material.equation, x[own], y[own])
    return values


def stiffness(problem: Problem, points: Points) -> Array:
    """a or D."""
    return _by_material(problem, points, lambda equation, x, y: equation.stiffness(x, y))


def _linear(operator: Operator, problem: Problem, apply: Apply, points: Points) -> Array:
    return apply(operator, points)


def _gradient(problem: Problem, apply: Apply, points: Points) -> Array:
    return np.hypot(apply({(1, 0): 1.0}, points), apply({(0, 1): 1.0}, points))


def _conductivities(problem: Problem, apply: Apply, points: Points) -> Array:
    if problem.equation.is_linear:
        return stiffness(problem, points)
    everywhere = [conductivity(material.equation, apply, points) for material in problem.layout.materials]
    return np.array(everywhere)[problem.layout.material_at(points), np.arange(points.size)]


def _flux(problem: Problem, apply: Apply, points: Points) -> Array:
    if not problem.equation.is_isotropic:
        return np.hypot(_flux_along((1, 0), problem, apply, points), _flux_along((0, 1), problem, apply, points))
    return _conductivities(problem, apply, points) * _gradient(problem, apply, points)


def _flux_along(order: Order, problem: Problem, apply: Apply, points: Points) -> Array:
    if problem.equation.is_isotropic:
        return _conductivities(problem, apply, points) * apply({order: 1.0}, points)

    def entry(of: Order) -> Array:
        return _by_material(problem, points, lambda each, x, y: each.transmitted(order, 0.0, x, y)[1].get(of, 0.0))

    return entry((1, 0)) * apply({(1, 0): 1.0}, points) + entry((0, 1)) * apply({(0, 1): 1.0}, points)


def _moment(component: int, problem: Problem, apply: Apply, points: Points) -> Array:
    return bending_moments(problem, apply, points)[component]


def _principal_moment(problem: Problem, apply: Apply, points: Points) -> Array:
    """The largest bending moment over all directions, without its sign: the far side of Mohr's circle."""
    mx, my, mxy = bending_moments(problem, apply, points)
    return abs(mx + my) / 2 + np.hypot((mx - my) / 2, mxy)


def _derivatives() -> list[Quantity]:
    """u_x, u_y, u_xx, u_xy and so on."""
    found = []
    for order in range(1, HIGHEST_DERIVATIVE + 1):
        for along_y in range(order + 1):
            name = "u_" + "x" * (order - along_y) + "y" * along_y
            found.append(Quantity(name, name, name, order, partial(_linear, {(order - along_y, along_y): 1.0})))
    return found


_NAMED = [
    Quantity("u", "Solution", "u", 0, partial(_linear, {(0, 0): 1.0})),
    Quantity("gradient", "Gradient", "|∇u|", 1, _gradient, signed=False),
    Quantity("laplacian", "Laplacian", "Δu", 2, partial(_linear, LAPLACIAN)),
    Quantity("flux", "Flux", "|a∇u|", 1, _flux, signed=False, needs="flux"),
    Quantity("flux_x", "Flux along x", "a ∂u/∂x", 1, partial(_flux_along, (1, 0)), needs="flux"),
    Quantity("flux_y", "Flux along y", "a ∂u/∂y", 1, partial(_flux_along, (0, 1)), needs="flux"),
    Quantity("moment", "Principal moment", "|M|", 2, _principal_moment, signed=False, needs="moments"),
    Quantity("mx", "Mx", "Mx", 2, partial(_moment, 0), needs="moments"),
    Quantity("my", "My", "My", 2, partial(_moment, 1), needs="moments"),
    Quantity("mxy", "Mxy", "Mxy", 2, partial(_moment, 2), needs="moments"),
]
QUANTITIES = {quantity.name: quantity for quantity in (*_NAMED, *_derivatives())}
LISTED = [quantity.name for quantity in _NAMED] + ["u_x", "u_y", "u_xx", "u_xy", "u_yy"]  # in messages
