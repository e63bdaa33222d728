"""Refusals of problems that have no solution, many, or data that cannot be evaluated."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from rnn_core.problem.conditions import Condition, Derived, Neumann, Robin, Row, SimplySupported
from rnn_core.problem.domains import Domain, Polygon
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.equations import Equation
from rnn_core.problem.errors import InputError
from rnn_core.problem.formula import Formula
from rnn_core.problem.geometry import Circle, Corner, Edge, Points
from rnn_core.problem.operators import IDENTITY, Array, along, order_of

_NEAR_END = np.geomspace(1e-8, 1e-3, 6)  # anything nearer counts as being at the corner
_ALONG = np.concatenate([_NEAR_END, (np.arange(256) + 0.5) / 256, 1 - _NEAR_END[::-1]])
_LARGEST = 1e150  # squares of anything larger overflow
_AGREEMENT = 1e-9  # relative to the size of the data


def finite(values: Any, points: Points, what: str) -> Array:
    """`values` as one a point, or an error that names the first place where it is not real and finite."""
    flat = points.flat(values)
    if not (good := abs(flat) < _LARGEST).all():
        i = int(good.argmin())
        cause = f"is too large (above {_LARGEST:g})" if np.isfinite(flat[i]) else "is not real and finite"
        place = f"({points.flat(points.x)[i]:.6g}, {points.flat(points.y)[i]:.6g})"
        raise InputError(f"{what} {cause} at (x, y) = {place}. Change the formula or the domain.")
    return flat


def trouble_on(edge: Edge, formula: Formula, smooth: bool) -> str | None:
    """A sentence on a pole of the formula along the edge or, if it must be `smooth`, on a kink or a jump."""

    def place(fraction: Array) -> tuple[Array, Array]:
        points, _ = edge.at(fraction)
        return points.x, points.y

    return formula.trouble_along(place, _ALONG, smooth)


def smooth_at_corners(formula: Formula, domain: Domain) -> bool:
    """Whether it has four derivatives at each corner, and no jump there. In doubt it has not."""
    orders = [(i, k - i) for k in range(5) for i in range(k + 1)]
    steps = 1e-6 * domain.width * np.arange(4)
    for corner in domain.corners:
        for dx, dy in corner.directions:
            found = formula.derivatives(corner.place[0] + dx * steps, corner.place[1] + dy * steps, orders)
            table = np.array([np.broadcast_to(values, steps.shape) for values in found.values()])
            if not np.isfinite(table).all():
                return False
            first, *later = abs(np.diff(table)).T
            if (first > 10 * sum(later) + 1e-9 * abs(table).max()).any():
                return False
    return True


def exact_solution(exact: Formula, equation: Equation, domain: Domain) -> None:
    points = domain.test_points()
    finite(exact(points.x, points.y), points, "The exact solution")
    inner = _inside(exact, domain, smooth=True)
    (source,) = Row(equation.operator, Derived(exact)).values(inner.x, inner.y)
    finite(source, inner, "The source f derived from the exact solution")


def well_posed(equation: Equation, domain: Domain, source: Formula, conditions: Sequence[Condition]) -> None:
    inner = _inside(source, domain, smooth=False)
    finite(source(inner.x, inner.y), inner, "The source")
    for edge, condition in zip(domain.edges, conditions, strict=True):
        _edge(equation, edge, condition)
    if all(_is_flux(edge, condition) for edge, condition in zip(domain.edges, conditions, strict=True)):
        raise InputError(
            "Every edge has a flux (Neumann) condition, so the solution either does not exist or is not unique. "
            "Give at least one edge a Dirichlet condition, or a Robin condition with alpha well above 0."
        )
    if equation.order == 4 and domain.corners:
        size = max(_size(edge, c, domain.width) for edge, c in zip(domain.edges, conditions, strict=True))
        # Coordinates far from the origin are rounded, and so is the data that is read at them.
        rounding = 1e-14 * float(np.abs(domain.box).max()) / domain.width
        for corner in domain.corners:
            _plate_corner(domain, corner, conditions, size * (_AGREEMENT + rounding))


def _inside(formula: Formula, domain: Domain, smooth: bool) -> Points:
    grid, inside = domain.cells(64)
    # Samples on both sides of a notch must not count as neighbours, so those next to a polygon's edges are left out.
    clear = domain.covers(grid.s, grid.t, -1.5 / len(inside)) if isinstance(domain, Polygon) else inside
    if trouble := formula.trouble(grid.x, grid.y, clear, smooth):
        raise InputError(trouble)
    return grid if inside.all() else grid.where(inside)


def _edge(equation: Equation, edge: Edge, condition: Condition) -> None:
    if not isinstance(condition, equation.conditions):
        raise InputError(
            f"A {condition.label} condition ({edge.name}) does not fit the equation {equation.text} "
            f"({equation.label}). Use {' or '.join(kind.label for kind in equation.conditions)}."
        )
    if isinstance(condition, SimplySupported) and isinstance(edge, Circle):
        raise InputError(
            "A simply supported condition needs a straight edge: on a curved edge the bending moment depends on "
            "Poisson's ratio, and is not Δu. Clamp the edge."
        )
    points, _ = edge.at(_ALONG)
    for field in fields(condition):
        formula, what = getattr(condition, field.name), f"The {condition.label} {field.name} ({edge.name})"
        values = finite(formula(points.x, points.y), points, what)
        if trouble := trouble_on(edge, formula, smooth=False):
            raise InputError(trouble)
        if field.name == "alpha" and values.min() < -1e-12 * abs(values).max():
            raise InputError(
                f"{what} falls to {values.min():g}. With a negative alpha the solution may not exist or not be "
                "unique: n is the outward normal, so cooling has alpha above 0."
            )


def _is_flux(edge: Edge, condition: Condition) -> bool:
    if isinstance(condition, Robin):
        points, _ = edge.at(_ALONG)
        return bool(condition.alpha(points.x, points.y).max() * edge.length < 1e-14)
    return isinstance(condition, Neumann)


def _size(edge: Edge, condition: Condition, length: float) -> float:
    """How large the data makes u."""
    points, normal = edge.at(_ALONG)
    rows = condition.rows(normal)
    return max(float(abs(row.values(points.x, points.y)[0]).max()) * length ** order_of(row.operator) for row in rows)


def _plate_corner(domain: Domain, corner: Corner, conditions: Sequence[Condition], tolerance: float) -> None:
    """Both edges must give the corner one value and one gradient, or the plate's energy is infinite."""
    x, y = (np.array(v) for v in corner.place)
    values, directions, slopes = [], [], []
    for index, direction in zip(corner.edges, corner.directions, strict=True):
        _, normal = domain.edges[index].at(np.zeros(1))
        first, second = conditions[index].rows(normal)
        value, slope = edge_values(first, domain.edges[index], x, y, [IDENTITY, along(direction)])
        values.append(float(value))
        directions.append(direction)
        slopes.append(float(slope))
        if order_of(second.operator) == 1:
            directions.append(normal)
            slopes.append(float(edge_values(second, domain.edges[index], x, y, [IDENTITY])[0]))
    a, b = (f"{domain.edges[i].name} ({conditions[i].label})" for i in corner.edges)
    start = f"The data on {a} and {b} disagrees at the corner ({corner.place[0]:g}, {corner.place[1]:g})"
    if not abs(values[0] - values[1]) <= tolerance:
        raise InputError(f"{start}: u is {values[0]:.12g} on one and {values[1]:.12g} on the other. Make them equal.")
    if np.isfinite(slopes).all():
        gradient = np.linalg.lstsq(np.array(directions), np.array(slopes), rcond=1e-12)[0]
        if abs(np.array(directions) @ gradient - slopes).max() * domain.width <= tolerance:
            return
    raise InputError(
        f"{start}: no gradient of u fits both the slope across each edge and the change of value along it. "
        "The slope is ∂u/∂n for the outward normal, so on a left or bottom edge it is −∂u/∂x or −∂u/∂y."
    )
