"""The eigenproblem L u = λ · mass · u that belongs to a problem: the same body, with all its data zero."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from scipy.linalg import null_space

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.formula import Form, Formula
from rnn_core.geometry.shapes import Interval
from rnn_core.operators import Array
from rnn_core.problem.checks.survey import ALONG, Survey
from rnn_core.problem.conditions import ZERO, Clamped, Condition, Open, Robin
from rnn_core.problem.equations import ONE, Elliptic, Equation
from rnn_core.problem.keyed import Keyed, map_values, values_of
from rnn_core.problem.kinds import Kind
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.one_dimension import OnInterval
from rnn_core.problem.problem import Problem
from rnn_core.problem.rigid_motions import unrestrained_motions
from rnn_core.problem.typed.conditions import EdgeEquations
from rnn_core.problem.typed.equation import TypedEquation
from rnn_core.problem.typed.recognising import Bending, recognised

MOST_MODES = 100  # that may be asked for

_VARIES_IN_TIME = "A coefficient varies with t, so the problem has no modes. Make it constant in time."
_KINDS = "Modes are found for −∇·(a∇u) + cu and for plates and beams"


def modes_refusal(problem: Problem) -> str | None:
    """Why the problem has no real modes that can be found, or None if it has."""
    try:
        unforced(problem)
    except InputError as error:
        return str(error)
    return None


def unforced(problem: Problem) -> Problem:
    """The steady problem with no source, no loads and zero edge data. InputError if its L is not symmetric."""
    if not problem.is_linear:
        raise InputError(f"A nonlinear problem has no modes. {_KINDS}, under linear conditions.")
    equation = _named_equation(problem)
    for name, coefficient in equation.coefficients.items():
        if name.startswith("convection") and any(formula.constant != 0 for formula in values_of(coefficient)):
            raise InputError(
                f"The equation has convection, so its eigenvalues may be complex and its modes are not orthogonal. "
                f"{_KINDS}. Take the convection out."
            )
    conditions = tuple(condition.without_data() for condition in problem.conditions)
    body = replace(
        problem.without_data(),
        conditions=conditions,
        boundary=problem.boundary and map_values(problem.boundary, lambda condition: condition.without_data()),
        point_loads=(),
        line_loads=(),
        until=None,
        time_order=0,
        initial=(),
        damping=None,
    )
    if problem.kind is Kind.INTERVAL:
        return _on_steady_interval(body, equation)
    if any(isinstance(condition, EdgeEquations) for condition in conditions):
        raise InputError(
            "With this typed condition the modes may not be real and orthogonal. Prescribe u, u_n or u_n + alpha u "
            "with alpha ≥ 0, or use one of the named conditions."
        )
    return body


def _named_equation(problem: Problem) -> Equation:
    """As it would be in the plane."""
    equation = problem.equation
    if isinstance(equation, OnInterval):
        return equation.plane
    if not isinstance(equation, TypedEquation):
        return equation
    named = recognised(equation.form, problem.domain) if problem.kind is Kind.INTERVAL else None
    if named is None:
        raise InputError(f"The equation {equation.text} is of another kind. {_KINDS}.")
    return named.equation


def _on_steady_interval(body: Problem, equation: Equation) -> Problem:
    """The interval without its axis of time."""
    assert isinstance(body.domain, Interval)
    domain = body.domain.over_time(None)
    conditions: list[Condition] = []
    for edge, condition in zip(domain.edges, body.conditions, strict=True):
        if edge.name not in ("left", "right"):
            condition = Open()
        elif isinstance(condition, Robin) and isinstance(body.equation, TypedEquation) and not equation.bends:
            condition = Robin((Form.of(condition.alpha) * Form.of(equation.diffusion)).formula)  # type: ignore[attr-defined]
        conditions.append(condition)

    def spread(value: Any) -> Any:
        if not isinstance(value, Keyed):
            return value
        return Keyed(tuple((key if isinstance(key, str) else key.like(domain), each) for key, each in value.entries))  # type: ignore[attr-defined]

    coefficients = {name: spread(value) for name, value in equation.coefficients.items()}
    given = [*coefficients.values(), *(condition.alpha for condition in conditions if isinstance(condition, Robin))]
    if any(isinstance(each, Formula) and Form.of(each).uses("y") for value in given for each in values_of(value)):
        raise InputError(_VARIES_IN_TIME)
    steady = OnInterval(equation.with_coefficients(coefficients))
    body = replace(body, equation=steady, domain=domain, conditions=tuple(conditions), boundary=None)
    for border in body.layout.boundary:
        if isinstance(border.condition, EdgeEquations):
            _check_symmetric(body, border)
    return body


def _check_symmetric(body: Problem, end: Border) -> None:
    """L is symmetric if u v′ − u′ v, or u v‴ − u′ v″ + u″ v′ − u‴ v, is 0 whenever u and v meet the conditions."""
    if any(form.uses("y") for form in end.condition.forms):  # type: ignore[union-attr]
        raise InputError(_VARIES_IN_TIME)
    order = body.order
    rows = np.zeros((order, order))
    x, y = end.edge.place(np.array(0.5))
    for row, constraint in zip(rows, body.layout.constraints(end, 0.5), strict=False):
        for (in_x, in_time), factor in constraint.operator_at(x, y).items():
            if in_time or in_x >= order:
                raise InputError(f"Modes need conditions on u and its first {order - 1} derivatives in x alone.")
            row[in_x] = factor / body.domain.width**in_x
    allowed = null_space(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300))
    boundary_form = np.fliplr(np.diag((-1.0) ** np.arange(order)))
    if allowed.shape[1] != order // 2 or abs(allowed.T @ boundary_form @ allowed).max() > 1e-12:
        raise InputError(
            f"The conditions at the {end.edge.name} end do not conserve energy, so the modes may not be real and "
            "orthogonal. Prescribe the value or the force there, and on a beam also the slope or the moment."
        )
    outward = end.edge.normal_at(0.5)[0]
    energy = outward * (-1) ** (order // 2) * allowed.T @ np.triu(boundary_form) @ allowed  # −u u′, or u u‴ − u′ u″
    if np.linalg.eigvalsh(energy + energy.T)[0] < -1e-12:
        raise InputError(
            f"The condition at the {end.edge.name} end feeds energy in, as a spring of negative stiffness would. No "
            "bound on the lowest eigenvalue is then known, so one could be missed. Change its sign."
        )


def reaction_of(equation: Equation) -> Formula:
    """The factor of u itself in the equation of one material: the reaction c, or a plate's foundation k."""
    return equation.coefficients.get(_reaction_name(equation), ZERO)


def _reaction_name(equation: Equation) -> str:
    return "foundation" if equation.bends else "reaction"


def uniform_reaction(body: Problem) -> float | None:
    """c / mass, if that is one number all over the body."""
    equations = [material.equation for material in body.layout.materials]
    if not Survey(body.domain, body.layout).absorbs():
        return 0.0
    pairs = {(reaction_of(equation).constant, equation.mass.constant) for equation in equations}
    ratios = {reaction / mass if reaction and mass else None for reaction, mass in pairs}
    return ratios.pop() if len(ratios) == 1 else None


def rigid_modes(body: Problem) -> Array:
    """(modes, 3): the rigid motions that are modes, as in `unrestrained_motions`. Their λ is the `uniform_reaction`."""
    layout = body.layout
    motions = unrestrained_motions(body.domain, layout)
    for axis in body.periodic:
        motions = null_space(motions[None, :, 1 + axis]).T @ motions if len(motions) else motions
    if len(motions) and uniform_reaction(body) is None:
        return motions[:0]
    for border in layout.boundary:
        for constraint in layout.constraints(border, ALONG) if len(motions) else ():
            if constraint.fixes not in ("value", "slope") or constraint.alpha is not None:
                motions = _left_alone(motions, body, border, constraint)
    return motions


def static_refusal(problem: Problem) -> str | None:
    """Why a plate or a beam has modes but no static solution, if so: a rigid motion u = α + βx + γy is left free."""
    if problem.until is not None or not problem.equation.bends:
        return None
    if any(isinstance(condition, Clamped) for condition in problem.conditions) or modes_refusal(problem):
        return None
    body = unforced(problem)
    free = len(rigid_modes(body))
    if not free or uniform_reaction(body) or problem.floating:
        return None
    if problem.kind is Kind.INTERVAL:
        return (
            "Nothing holds the beam, so it has modes but no static solution. Clamp an end, support both ends, or give "
            "the beam a foundation."
        )
    if problem.supports:
        return (
            "The supports leave the plate free to tip: they lie on one line, about which it can turn. So it has modes, "
            "but no static solution. Add a support off that line, clamp an edge, or give the plate a foundation."
        )
    motion = "every edge is free" if free == 3 else "its supports lie on one line, about which it can turn"
    if not any(map(problem.layout.holds, problem.layout.boundary)) and free < 3:
        motion = "a line of symmetry carries no force"
    return (
        f"Nothing holds the plate: {motion}. So it has modes, but no static solution. Clamp an edge, support edges "
        "that do not lie on one line, or give the plate a foundation."
    )


def _left_alone(motions: Array, body: Problem, border: Border, constraint: Any) -> Array:
    """The combinations of the motions that meet a condition such as Robin's."""
    points, _ = border.edge.at(ALONG)
    operator = constraint.operator_at(points.x, points.y)
    level = points.flat(operator.get((0, 0), 0.0))
    along_s = level * points.flat(points.s) + points.flat(operator.get((1, 0), 0.0)) / body.domain.half[0]
    along_t = level * points.flat(points.t) + points.flat(operator.get((0, 1), 0.0)) / body.domain.half[1]
    misfits = motions @ np.array([level, along_s, along_t])
    return null_space(misfits @ misfits.T).T @ motions if misfits.any() else motions


@dataclass(frozen=True)
class ShiftedProblem(Problem):
    """The problem `body` with L + shift · mass in the place of L, in each material of its layout.

    It is for the solver's own use. Its `equation` is still that of the body, so it cannot be spelt or stored.
    """

    body: Problem = field(kw_only=True)
    shift: float = field(kw_only=True)

    @classmethod
    def of(cls, body: Problem, shift: float) -> "ShiftedProblem":
        parts = {part.name: getattr(body, part.name) for part in fields(Problem)}
        return cls(**parts, body=body, shift=shift)

    @cached
    def layout(self) -> Layout:
        layout = self.body.layout
        materials = [replace(each, equation=_shifted(each.equation, self.shift)) for each in layout.materials]
        return replace(layout, materials=tuple(materials))

    @cached
    def floating(self) -> bool:
        return False


def _shifted(equation: Equation, shift: float) -> Equation:
    if isinstance(equation, OnInterval):
        return OnInterval(_shifted(equation.plane, shift))
    if not equation.coefficients:  # "poisson" or "biharmonic"
        equation = Bending(1.0, ZERO, ONE) if equation.bends else Elliptic()
    reaction = Form.of(reaction_of(equation)) + Form.of(Formula(shift)) * Form.of(equation.mass)
    return equation.with_coefficients({**equation.coefficients, _reaction_name(equation): reaction.formula})
