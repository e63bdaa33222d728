"""What the highest derivatives of an equation decide: its type, and how many conditions each edge needs.

A nonlinear equation is judged as it is linearised about what is known of u: its initial value, its first guess, or
its exact solution.
"""

from typing import Protocol

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Edge, place_text
from rnn_core.geometry.shapes import ENDS, Domain
from rnn_core.operators import Array
from rnn_core.problem.conditions import ZERO, Condition, Periodic
from rnn_core.problem.equations import Equation
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.typed.conditions import EdgeEquations
from rnn_core.problem.typed.equation import TypedEquation

_NEGLIGIBLE = 1e-10  # of a factor's largest size
_NUMBERS = ("no condition", "one condition", "two conditions", "three conditions", "four conditions")
_ORDINALS = {1: "first", 2: "second", 3: "third", 4: "fourth"}


class Posed(Protocol):
    """What the checks read of a `Problem`."""

    @property
    def statement(self) -> Statement: ...
    @property
    def equation(self) -> Equation: ...
    @property
    def domain(self) -> Domain: ...
    @property
    def layout(self) -> Layout: ...
    @property
    def edges(self) -> tuple[Edge, ...]: ...
    @property
    def conditions(self) -> tuple[Condition, ...]: ...
    @property
    def periodic(self) -> tuple[int, ...]: ...
    @property
    def exact(self) -> Formula | None: ...
    @property
    def initial(self) -> tuple[Formula, ...]: ...
    @property
    def until(self) -> float | None: ...
    @property
    def damping(self) -> Formula | None: ...


def check_plane(problem: Posed) -> None:
    """The equation must be elliptic, and each edge needs half as many conditions as its order."""
    equation = problem.equation
    if isinstance(equation, TypedEquation):
        _check_elliptic(problem, equation)
    for edge, condition in zip(problem.edges, problem.conditions, strict=True):
        count = _count(problem, edge, condition)
        if count != equation.half_order and not isinstance(condition, Periodic):
            raise _miscounted(count, equation.half_order, f"The edge {edge.name}", _of_order(equation))


@np.errstate(all="ignore")
def _check_elliptic(problem: Posed, equation: TypedEquation) -> None:
    """Σ cᵢⱼ ξⁱ ηʲ over the highest derivatives must have one sign, for all directions (ξ, η) and at all points."""
    points = problem.domain.test_points()
    x, y = points.flat(points.x), points.flat(points.y)
    angles = np.linspace(0, np.pi, 72, endpoint=False)[:, None]
    symbol = np.zeros((len(angles), len(x)))
    for axes, factor in equation.factors(x, y, _known(problem)).items():
        if len(axes) == equation.order:
            symbol += factor * np.cos(angles) ** axes.count("x") * np.sin(angles) ** axes.count("y")
    symbol = np.nan_to_num(symbol, posinf=0, neginf=0)
    noise = 1e-14 * abs(symbol).max(axis=0)
    is_mixed = (symbol < -noise).any() and (symbol > noise).any()
    is_degenerate = _has_fixed_type(equation) and (abs(symbol).min(axis=0) <= noise).all()
    if equation.order % 2 or is_mixed or is_degenerate:
        about = "" if _has_fixed_type(equation) else " at its first guess, which initial gives and is 0 by default"
        raise InputError(
            f"The equation is not elliptic all over the domain{about}, so conditions on its edges do not determine u. "
            "In the plane, a steady equation needs highest terms like those of laplacian(u) or biharmonic(u). If y "
            "stands for time, write t, and give an Interval with initial and until."
        )


def check_ends(problem: Posed) -> None:
    """On an interval: time must run forward, and the ends need as many conditions as the order asks for."""
    equation = problem.equation
    if isinstance(equation, TypedEquation) and problem.until is not None:
        _check_forward(problem, equation)
    if problem.periodic:
        return
    by_name = {edge.name: (edge, each) for edge, each in zip(problem.edges, problem.conditions, strict=True)}
    counts = {name: _count(problem, *by_name[name]) for name in ENDS}
    degenerate = [name for name in ENDS if _vanishes_at(problem, name)]
    is_mixed = isinstance(equation, TypedEquation) and _has_mixed_term(equation)
    if problem.until is None or (is_mixed and equation.order % 2):
        total = sum(counts.values())
        if not equation.order - len(degenerate) * max(equation.half_order, 1) <= total <= equation.order:
            raise _miscounted(total, equation.order, "The interval", _of_order(equation))
        return
    for name, count in counts.items():
        needed, reason = _needed_at(problem, name)
        is_optional = needed is None or (name in degenerate and not _is_fed_at(problem, name))
        if count > (equation.order + 1) // 2 or (count != needed and not is_optional):
            raise _miscounted(count, 1 if needed is None else needed, f"The {name} end", reason)


def _needed_at(problem: Posed, name: str) -> tuple[int | None, str]:
    """How many conditions an end needs over time, and why. None stands for either count, if u stands still there."""
    equation = problem.equation
    if not isinstance(equation, TypedEquation) or equation.order % 2 == 0:
        return equation.half_order, _of_order(equation)
    x, t = _samples(problem, equation)
    drift = equation.drift(x, t, _known(problem))
    inward = drift[0] if name == "left" else -drift[-1]
    noise = _NEGLIGIBLE * np.nanmax(abs(drift))
    enters, leaves = (inward > noise).any(), (inward < -noise).any()
    if enters and leaves:
        raise InputError(
            f"At the {name} end the flow turns between inward and outward in the course of time, so the number of "
            "conditions that it needs changes. Stop before it turns, or add some diffusion."
        )
    if not enters and not leaves:
        return None, _of_order(equation)
    if equation.order == 1:
        return int(enters), f"u flows {'in' if enters else 'out'} there"
    here = f"{'two' if enters else 'one'} here and {'one' if enters else 'two'} at the other end"
    return 1 + int(enters), f"a third-order equation with these signs takes {here}, two being as in 'u = 0, u_x = 0'"


def _check_forward(problem: Posed, equation: TypedEquation) -> None:
    """Short waves must not grow faster the shorter they are, as they do under u_t = −u_xx or u_tt = −u_xx."""
    if _has_mixed_term(equation):
        return
    if equation.time_order == 2 and equation.order % 2:
        raise InputError(
            "An equation of second order in time needs an even order in space, as in u_tt = u_xx. Under an odd order "
            "short waves grow without bound, so the problem is ill-posed."
        )
    x, t = _samples(problem, equation)
    factors = equation.factors(x, t, _known(problem))
    in_time = factors["t" * equation.time_order]
    if (in_time > 0).any() and (in_time < 0).any():
        raise InputError("The factor of the highest derivative in time changes its sign, so the problem is ill-posed.")
    if equation.order % 2:
        return
    # A wave exp(ikx) is damped, or turned back, where this is positive.
    restoring = factors["x" * equation.order] * np.sign(in_time) * (-1) ** equation.half_order
    restoring = np.nan_to_num(restoring, posinf=0, neginf=0)
    if restoring.min() >= -_NEGLIGIBLE * abs(restoring).max():
        return
    i, j = np.unravel_index(restoring.argmin(), restoring.shape)
    where = "" if (restoring < 0).all() else f" at (x, t) = {place_text((x[i, 0], t[0, j]))}"
    highest = "u_" + "x" * equation.order
    if equation.time_order == 1:
        raise InputError(
            f"The equation runs diffusion backward in time{where}: {highest} has the wrong sign, so short waves grow "
            "without bound and the problem is ill-posed. Change the sign, or, if the data is that of the final time, "
            "let t count back from there."
        )
    raise InputError(
        f"The equation is no wave equation{where}: {highest} has the wrong sign, so short waves grow without bound and "
        "the problem is ill-posed. Change the sign, or state it in the plane, with y in the place of t."
    )


def _vanishes_at(problem: Posed, name: str) -> bool:
    """Whether the highest derivative drops out at this end whatever u is, as under Black–Scholes at x = 0."""
    equation = problem.equation
    if not isinstance(equation, TypedEquation):
        equation = problem.layout.materials[_border(problem, name).inner].equation
    elif equation.form.slope("x" * equation.order).unknowns:
        return False
    x = np.linspace(*problem.domain.box[0], 65)[:, None]
    t = np.linspace(*problem.domain.box[1], 33)[None, :]
    stiffness = np.broadcast_to(equation.stiffness(x, t), (65, 33))
    return bool(stiffness[0 if name == "left" else -1].max() <= 1e-14 * np.nanmax(stiffness))


def _is_fed_at(problem: Posed, name: str) -> bool:
    """Whether convection carries u in through an end. Where the diffusion vanishes, only that needs a condition."""
    if problem.equation.order != 2:
        return False
    border = _border(problem, name)
    interior = problem.layout.materials[border.inner].interior
    x, t = border.edge.place(np.linspace(0, 1, 33))
    operator, _ = interior.linearised(x, t, _known(problem).derivatives(x, t, interior.orders))
    speed = operator.get((1, 0), 0.0) * np.sign(operator.get((0, 1), 0.0))
    return bool(np.any(speed * border.edge.normal_at(0.5)[0] < -1e-14))


def _border(problem: Posed, name: str) -> Border:
    return next(border for border in problem.layout.boundary if border.edge.name == name)


def _known(problem: Posed) -> Formula:
    return problem.exact or next(iter(problem.initial), ZERO)


def _samples(problem: Posed, equation: TypedEquation) -> tuple[Array, Array]:
    """x (257, 1) from end to end, and t (1, times): only t = 0, if later the type depends on a u that is not known."""
    is_known = problem.exact is not None or _has_fixed_type(equation)
    times = np.linspace(*problem.domain.box[1], 65) if is_known else np.zeros(1)
    return np.linspace(*problem.domain.box[0], 257)[:, None], times[None, :]


def _has_fixed_type(equation: TypedEquation) -> bool:
    """Whether the factors of the highest derivatives, in space and in time, are free of u."""
    slopes = equation.form.slopes
    highest = [axes for axes in slopes if len(axes) == equation.order or "t" in axes]
    return not any(slopes[axes].unknowns for axes in highest)


def _has_mixed_term(equation: TypedEquation) -> bool:
    return any("x" in axes and "t" in axes for axes in equation.form.unknowns)


def _count(problem: Posed, edge: Edge, condition: Condition) -> int:
    if isinstance(condition, EdgeEquations):
        single = [form.unknowns for form in condition.forms if len(form.unknowns) == 1]
        if len(set(single)) < len(single):
            raise InputError(f"Two conditions on the edge {edge.name} prescribe the same thing. Keep one of them.")
        if max(len(form.unknowns[-1]) for form in condition.forms) > problem.equation.order:
            raise InputError(f"A condition on the edge {edge.name} has a higher derivative than the equation has.")
    return len(condition.constraints(problem.layout.materials[0].equation, edge.normal_at(0.5)))


def _of_order(equation: Equation) -> str:
    return f"the equation is of {_ORDINALS[equation.order]} order in space"


def _miscounted(count: int, needed: int, where: str, reason: str) -> InputError:
    has = _NUMBERS[count] if count < len(_NUMBERS) else f"{count} conditions"
    remedy = "Add what is missing." if count < needed else "Leave out what is too much."
    return InputError(
        f"There are too {'few' if count < needed else 'many'} conditions. {where} has {has} but needs "
        f"{_NUMBERS[needed]}, since {reason}. {remedy}"
    )
