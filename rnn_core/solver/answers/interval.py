"""Answers on an interval, each at one time: a value, the flux through the ends, an integral and an extreme.

A quantity is a name such as flux or mx, or any formula of x, t, u and its derivatives, such as u_t or u^2.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rnn_core.errors import InputError, shown, unknown
from rnn_core.formula import Form, Relation
from rnn_core.geometry.edges import Pair, Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.shapes import ENDS
from rnn_core.operators import Array, Order
from rnn_core.problem.problem import Problem
from rnn_core.problem.typed.equation import TypedEquation
from rnn_core.solver.answers.places import at_places
from rnn_core.solver.answers.quantities import HIGHEST_DERIVATIVE, conductivity
from rnn_core.solver.answers.times import ROUNDING_OF_TIME, steady
from rnn_core.solver.pause import pause
from rnn_core.solver.space import Fit

# Each name with its formula, and whether that is multiplied by the a of the flux or the D of the moment.
_NAMED = {
    "gradient": ("abs(u_x)", None),
    "laplacian": ("u_xx", None),
    "flux": ("abs(u_x)", "flux"),
    "flux_x": ("u_x", "flux"),
    "moment": ("abs(u_xx)", "moments"),
    "moments": ("-u_xx", "moments"),
    "mx": ("-u_xx", "moments"),
}
_PLANE_ONLY = ("flux_y", "my", "mxy")
_PANELS = 32  # at least, along the interval
_NODES = 20  # of each panel's Gauss rule
_HALVINGS = 30
_MOST_PANELS = 2000
_TOLERANCE = 1e-13  # of a panel's integral, relative to that of the absolute value over all of them


@dataclass(frozen=True)
class Quantity:
    """A form in x, t and u. If it `is_scaled`, it is multiplied by the a of the flux or the D of the moment."""

    problem: Problem
    form: Form
    is_scaled: bool = False

    @property
    def order(self) -> int:
        return max(map(len, self.form.unknowns), default=0)

    def __call__(self, fit: Fit, points: Points) -> Array:
        """The values, one a point."""
        orders = {axes: (axes.count("x"), axes.count("t")) for axes in self.form.unknowns}
        unknowns = {axes: fit.apply({order: 1.0}, points) for axes, order in orders.items()}
        values = self.form(points.flat(points.x), points.flat(points.y), unknowns) + np.zeros(points.size)
        return values * _stiffness(self.problem, fit, points) if self.is_scaled else values

    def __neg__(self) -> "Quantity":
        return Quantity(self.problem, -self.form, self.is_scaled)


def quantity(problem: Problem, text: str, parameters: Mapping[str, float] | None = None) -> Quantity:
    """`parameters` may stand in a formula, beside the problem's own."""
    if text in _PLANE_ONLY:
        raise InputError(f"An interval has no {text}. It has u, its derivatives along x and t, flux_x and mx.")
    if text.startswith("abs(") and text[4:-1] in _NAMED:
        inner, needs = _NAMED[text[4:-1]]
        formula = f"abs({inner})"
    else:
        formula, needs = _NAMED.get(text, (text, None))
    if needs and (reason := why_absent(needs, problem)):
        raise InputError(reason)
    values = {**problem.parameters, **(parameters or {})}
    time = () if problem.until is None else ("t",)
    relation = Relation(f"{formula} = 0", "The quantity").among((*values, *time)).closed(values)
    assert isinstance(relation, Relation)
    form, *others = relation.forms(("x",), has_time=bool(time))
    axes = "".join(form.unknowns)
    if others or form.uses("y") or "y" in axes or "n" in axes or form.has_delta:
        raise InputError(f"{shown(text)} is no quantity on an interval. Use x, t, u and derivatives such as u_x.")
    if "t" in axes and not time:
        raise steady()
    if max(map(len, form.unknowns), default=0) > HIGHEST_DERIVATIVE:
        raise InputError(f"{shown(text)} has more than {HIGHEST_DERIVATIVE} derivatives.")
    return Quantity(problem, form.with_time_as_y(), needs is not None)


def why_absent(needs: str, problem: Problem) -> str | None:
    """Why the problem has no "flux" a u_x, or no "moments" −D u_xx. None if it has."""
    order = 2 if needs == "flux" else 4
    what = "A flux a u_x" if needs == "flux" else "A moment −D u_xx"
    if problem.order != order:
        return f"{what} belongs to an equation of order {order} in x, and this one has the order {problem.order}."
    equation = problem.equation
    allowed = {""} if needs == "flux" else set()
    if isinstance(equation, TypedEquation) and not set(equation.form.slope("x" * order).unknowns) <= allowed:
        return f"{what} has no meaning here, since its factor depends on the solution. Ask for a derivative."
    return None


def _stiffness(problem: Problem, fit: Fit, points: Points) -> Array:
    """The factor of the highest derivative along x, without its sign."""
    layout = problem.layout
    indices = layout.material_at(points)
    found = np.empty(points.size)
    for index in np.unique(indices):
        own = indices == index
        equation = layout.materials[index].equation
        at = points.where(own)
        found[own] = equation.stiffness(at.x, at.y) if equation.bends else conductivity(equation, fit.apply, at)
    return found


def residual(problem: Problem, fit: Fit, points: Points) -> Array:
    """How far û is from meeting the equation, without the sign."""
    indices = problem.layout.material_at(points)
    found = np.empty(points.size)
    for index in np.unique(indices):
        at = points.where(indices == index)
        interior = problem.layout.materials[index].interior
        derivatives = {order: fit.apply({order: 1.0}, at) for order in interior.orders}
        found[indices == index] = abs(interior.residual(at.x, at.y, derivatives))
    return found


def derivative_at(problem: Problem, fit: Fit, x: ArrayLike, time: ArrayLike | None, order: Order) -> Any:
    """∂ⁱ⁺ʲû/∂xⁱ∂tʲ, in the shape that x and the time broadcast to. It is NaN outside the interval and its time."""
    if problem.until is None and (time is not None or order[1]):
        raise steady()
    until = problem.domain.box[1][1]

    def values(points: Points) -> Array:
        is_timely = abs(points.flat(points.y) / until - 0.5) <= 0.5 + ROUNDING_OF_TIME
        return np.where(is_timely, fit.apply({order: 1.0}, points), np.nan)

    return at_places(problem.domain, x, second_coordinate(problem, until) if time is None else time, values)


def second_coordinate(problem: Problem, time: float) -> float:
    """The time, or for a steady problem the middle of its strip."""
    return problem.domain.half[1] if problem.until is None else time


def along_x(problem: Problem, fit: Fit, what: Quantity, x: Array, time: float) -> Array:
    """The quantity at these places, in their shape."""
    flat = np.ravel(x)
    points = problem.domain.from_xy(flat, np.full(flat.shape, second_coordinate(problem, time)))
    return what(fit, points).reshape(np.shape(x))


def ends_of(problem: Problem, where: object) -> dict[float, float]:
    """The place and the outward normal of the end with this name, or of both."""
    ends = dict(zip(ENDS, zip(problem.domain.box[0], (-1.0, 1.0), strict=True), strict=True))
    if where is None:
        return dict(ends.values())
    if not isinstance(where, str) or where not in ends:
        raise unknown("end", where, ENDS)
    return dict([ends[where]])


def flux(problem: Problem, fit: Fit, where: object, time: float) -> float:
    """a ∂u/∂n, outward, at one end or summed over both."""
    density = quantity(problem, "flux_x")
    ends = ends_of(problem, where)
    return float(along_x(problem, fit, density, np.array(list(ends)), time) @ list(ends.values()))


def integral(problem: Problem, fit: Fit, what: Quantity, span: Pair, time: float) -> tuple[float, float]:
    """∫ over the span of x, and the error of the quadrature. A panel is halved until its halves agree with it."""
    rule = functools.partial(_gauss, problem, fit, what, time)
    cuts = breakpoints(problem, fit, span, time)
    lows, highs = cuts[:-1], cuts[1:]
    whole, sizes = rule(lows, highs)
    allowed = _TOLERANCE * sizes.sum()
    total = error = 0.0
    for halving in range(_HALVINGS):
        pause()
        middles = (lows + highs) / 2
        first, second = rule(lows, middles)[0], rule(middles, highs)[0]
        gaps = abs(first + second - whole)
        is_open = (gaps > allowed) & (halving + 1 < _HALVINGS) & (len(lows) < _MOST_PANELS)
        total += float((first + second)[~is_open].sum())
        error += float(gaps[~is_open].sum())
        if not is_open.any():
            break
        lows, highs = np.append(lows[is_open], middles[is_open]), np.append(middles[is_open], highs[is_open])
        whole = np.append(first[is_open], second[is_open])
    return total, error


def _gauss(problem: Problem, fit: Fit, what: Quantity, time: float, lows: Array, highs: Array) -> tuple[Array, Array]:
    """For each panel, the integral of the quantity and that of its absolute value."""
    nodes, weights = gauss_rule(_NODES)
    widths = highs - lows
    values = along_x(problem, fit, what, lows[:, None] + widths[:, None] * nodes, time)
    return widths * (values @ weights), widths * (abs(values) @ weights)


def highest(problem: Problem, fit: Fit, what: Quantity, span: Pair, time: float) -> tuple[float, float]:
    """The quantity's highest value over the span of x, and its place. The few best peaks are zoomed in on."""
    x = samples(problem, fit, span, time, 16)
    values = np.nan_to_num(along_x(problem, fit, what, x, time), nan=-np.inf)
    padded = np.pad(values, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
    peaks = peaks[np.argsort(-values[peaks])[:8]]
    lows, highs = x[np.maximum(peaks - 1, 0)], x[np.minimum(peaks + 1, len(x) - 1)]
    rows = np.arange(len(peaks))
    for _ in range(9):
        x = np.linspace(lows, highs, 17, axis=1)
        values = np.nan_to_num(along_x(problem, fit, what, x, time), nan=-np.inf)
        best = values.argmax(axis=1)
        lows, highs = x[rows, np.maximum(best - 1, 0)], x[rows, np.minimum(best + 1, 16)]
    return float(values.max()), float(x.flat[values.argmax()])


def breakpoints(problem: Problem, fit: Fit, span: Pair, time: float | None, panels: int = _PANELS) -> Array:
    """Rising places that cut the span evenly, at the sides of the patches of this time or of all, and at materials."""
    boxes = fit.boxes
    if time is not None and problem.until is not None:
        boxes = boxes[(boxes[:, 2] <= time) & (time <= boxes[:, 3])]
    interfaces = [end[0] for border in problem.layout.interfaces for end in border.edge.ends]
    cuts = np.unique(np.concatenate([np.linspace(*span, panels + 1), boxes[:, :2].ravel(), interfaces]))
    return cuts[(span[0] <= cuts) & (cuts <= span[1])]


def samples(problem: Problem, fit: Fit, span: Pair, time: float | None, each: int, panels: int = _PANELS) -> Array:
    """Rising places from end to end of the span: `each` in every panel, so that they crowd where the patches do."""
    cuts = breakpoints(problem, fit, span, time, panels)
    return np.append(np.linspace(cuts[:-1], cuts[1:], each, endpoint=False, axis=1), cuts[-1])
