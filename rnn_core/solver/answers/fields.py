"""A quantity at any points of the domain, the singular ones included."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rnn_core.errors import InputError, shown
from rnn_core.geometry.edges import Mask, Points
from rnn_core.operators import IDENTITY, Array, Order
from rnn_core.problem.constraints import Derived
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers import interval
from rnn_core.solver.answers.infinities import has_unbounded_mode, infinite_signs
from rnn_core.solver.answers.places import at_places
from rnn_core.solver.answers.quantities import QUANTITIES, Quantity, quantity_named
from rnn_core.solver.answers.scales import Scales
from rnn_core.solver.answers.spots import NoisyDisk, Spot, approach, noisy_disks, spots_of, values_at
from rnn_core.solver.answers.times import ROUNDING_OF_TIME, Evolving, Moving, snapshots
from rnn_core.solver.newton import linearised
from rnn_core.solver.singular.level import is_constant
from rnn_core.solver.space import Fit

# How far û is from the truth. They are drawn as fields, but have no true value to ask for.
MISFITS = {"residual": "|Lû − f|", "error": "|û − u|"}

_LEAST_SPAN = 1e-4  # of a quantity's typical size
_SPAN_OF_NOISE = 100.0  # of that size, if u is a constant, so that all its variation is the error of the fit
_NEAR = 0.1  # of a spot's reach: no noisy disk is larger


def field(problem: Problem, fit: Fit, name: str, points: Points) -> Array:
    """A quantity, the "residual" or the "error", a value a point."""
    if "y" not in problem.domain.axes and name != "error":
        return (
            interval.residual(problem, fit, points)
            if name == "residual"
            else interval.quantity(problem, name)(fit, points)
        )
    if name == "residual":
        return _residual(problem, fit, points)
    if name == "error":
        return _error(problem, fit, points)
    return evaluate(problem, fit, quantity_named(name, problem), points)


def symbol_of(name: str) -> str:
    """How a quantity or a misfit is written beside its picture."""
    if name in MISFITS:
        return MISFITS[name]
    return QUANTITIES[name].symbol if name in QUANTITIES else name


def least_span(problem: Problem, fit: Fit, name: str) -> float:
    """The narrowest colour range for a field, so that the rounding in a constant one is not drawn as a pattern."""
    if name in MISFITS or "y" not in problem.domain.axes:
        return 0.0
    quantity = QUANTITIES[name]
    scales = Scales(problem, fit.apply)
    share = _SPAN_OF_NOISE if is_constant(problem) else _LEAST_SPAN
    return share * scales.typical(quantity) + float(scales.noise(quantity, scales.points).max())


def evaluate(problem: Problem, fit: Fit, quantity: Quantity, points: Points) -> Array:
    """The quantity, a value a point. It is ±inf at a point where its true value is infinite."""
    with np.errstate(all="ignore"):
        values = np.array(quantity.compute(problem, fit.apply, points))
    places = points.flat(points.x) + 1j * points.flat(points.y)
    near = [spot for spot in spots_of(problem) if (abs(places - spot.place) < _NEAR * spot.reach).any()]
    for disk in disks_to_avoid(problem, fit, quantity, near):
        if (inside := disk.holds(places)).any():
            values[inside] = values_at(problem, fit.apply, quantity, disk.pushed_out(places[inside]))

    hit = [spot for spot in near if _is_at(points, spot.place).any()]
    for spot, signs in zip(hit, infinite_signs(problem, fit, quantity, hit), strict=True):
        here = _is_at(points, spot.place)
        if signs:
            values[here] = max(signs) * np.inf
        elif has_unbounded_mode(problem, quantity, spot) or not np.isfinite(values[here]).all():
            values[here], _ = approach(problem, fit.apply, quantity, spot)
    return values


def disks_to_avoid(problem: Problem, fit: Fit, quantity: Quantity, spots: Sequence[Spot]) -> list[NoisyDisk]:
    """The noisy disks about those of the spots at which the quantity is finite. About the others its growth is real."""
    disks = noisy_disks(problem, fit.apply, quantity, spots)
    signs = infinite_signs(problem, fit, quantity, [disk.spot for disk in disks])
    return [disk for disk, infinite in zip(disks, signs, strict=True) if not infinite]


def value_at(problem: Problem, fit: Fit, name: str, x: ArrayLike, y: ArrayLike) -> Any:
    """A quantity as a float, or as an array in the shape that x and y broadcast to. It is NaN outside the domain."""
    quantity = quantity_named(name, problem)
    return at_places(problem.domain, x, y, lambda points: evaluate(problem, fit, quantity, points))


def derivative_at(problem: Problem, fit: Fit, x: ArrayLike, y: ArrayLike, order: Order) -> Any:
    """A derivative of û in the plane, in the shape that x and y broadcast to. It is NaN outside the domain."""
    if order == (0, 0) and problem.point_loads:  # u may be infinite at one
        return value_at(problem, fit, "u", x, y)
    return at_places(problem.domain, x, y, lambda points: fit.apply({order: 1.0}, points))


def derivative_over_time(
    problem: Problem, fit: Fit, x: ArrayLike, y: ArrayLike, t: ArrayLike | None, order: Order, dt: int
) -> Any:
    """The same for a problem over time, in the shape that x, y and t broadcast to. It is NaN outside its time."""
    assert problem.until is not None and isinstance(fit, Evolving)
    try:
        given = (x, y, problem.until if t is None else t)
        xs, ys, ts = np.broadcast_arrays(*(np.asarray(each).astype(float, casting="same_kind") for each in given))
    except (TypeError, ValueError):
        raise InputError(f"x, y and t must be real numbers, or arrays that broadcast, not {shown(given)}.") from None
    values = np.full(ts.shape, np.nan)
    times = np.unique(ts[abs(ts / problem.until - 0.5) <= 0.5 + ROUNDING_OF_TIME]).tolist()
    for time, (steady, frame) in zip(times, snapshots(problem, fit, times, dt), strict=True):
        then = ts == time
        values[then] = derivative_at(steady, frame, xs[then], ys[then], order)
    return values if values.ndim else float(values)


def moments(problem: Problem, fit: Fit, x: ArrayLike, y: ArrayLike) -> tuple[Any, Any, Any]:
    """A plate's Mx, My and Mxy, per unit length."""
    mx, my, mxy = (value_at(problem, fit, name, x, y) for name in ("mx", "my", "mxy"))
    return mx, my, mxy


def _is_at(points: Points, place: complex) -> Mask:
    return np.broadcast_to((points.x == place.real) & (points.y == place.imag), points.shape).ravel()


def _error(problem: Problem, fit: Fit, points: Points) -> Array:
    exact = problem.source.formula if isinstance(fit, Moving) and isinstance(problem.source, Derived) else problem.exact
    if exact is None:
        raise InputError(
            "The error is unknown, since the problem has no exact solution. The 'residual' shows where the equation is "
            "met least well, and solution.estimate gives the error's size."
        )
    return abs(fit.apply(IDENTITY, points) - points.flat(exact(points.x, points.y)))


def _residual(problem: Problem, fit: Fit, points: Points) -> Array:
    """NaN at corners and loads, where the singular terms leave nothing but their rounding."""
    layout = problem.layout
    indices = layout.material_at(points)
    values = np.empty(points.size)
    for index in np.unique(indices):
        own = indices == index
        at = points if own.all() else points.where(own)
        interior = layout.materials[index].interior
        operator, source = linearised(interior, fit, at, {})
        source = at.flat(source)
        if isinstance(fit, Moving):
            source = source - fit.inertia(at.flat(layout.materials[index].equation.mass(at.x, at.y)), at)
        with np.errstate(all="ignore"):
            values[own] = abs(fit.apply(operator, at) - source)
    for spot in spots_of(problem):
        values[_is_at(points, spot.place)] = np.nan
    return values
