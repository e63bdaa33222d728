"""Refusals of formulas that cannot be evaluated where they apply, and of conditions that do not fit."""

from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Edge, Points, place_text
from rnn_core.operators import Array
from rnn_core.problem.checks.plates import check_supports
from rnn_core.problem.checks.survey import ALONG, Survey
from rnn_core.problem.conditions import Condition, Free, Initial, Open, Periodic, SimplySupported, Symmetry
from rnn_core.problem.constraints import Derived
from rnn_core.problem.equations import Equation
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.typed.conditions import EdgeEquations
from rnn_core.problem.typed.equation import TypedEquation

_LARGEST = 1e150  # squares of anything larger overflow


def finite(values: Any, points: Points, what: str) -> Array:
    """`values` as one a point, or an error that names the first place where it is not real and finite."""
    flat = points.flat(values)
    if not (good := abs(flat) < _LARGEST).all():
        i = int(good.argmin())
        cause = f"is too large (above {_LARGEST:g})" if np.isfinite(flat[i]) else "is not real and finite"
        place = place_text((points.flat(points.x)[i], points.flat(points.y)[i]))
        raise InputError(f"{what} {cause} at (x, y) = {place}. Change the formula or the domain.")
    return flat


def trouble_on(edge: Edge, formula: Formula, smooth: bool) -> str | None:
    """A sentence on a pole of the formula along the edge or, if it must be `smooth`, on a kink or a jump."""
    return formula.singularity_along(edge.place, ALONG, smooth)


def check_sources(survey: Survey) -> None:
    for index, material in enumerate(survey.layout.materials):
        assert isinstance(material.source, Formula)
        if material.source.constant is None or abs(material.source.constant) >= _LARGEST:
            points = survey.points(material.source, index)
            finite(material.source(points.x, points.y), points, "The source")


def check_conditions(layout: Layout) -> None:
    for edge, condition in layout.stated:
        _check_fit(layout.materials[0].equation, edge, condition)
        _check_formulas(edge, condition)
    check_supports(layout)
    for border in layout.borders:
        if border.load is not None:
            _check_line_load(layout, border, border.load)


def _check_line_load(layout: Layout, border: Border, load: Formula) -> None:
    points, _ = border.edge.at(ALONG)
    finite(load(points.x, points.y), points, "The line load")
    if load.constant is None and (trouble := trouble_on(border.edge, load, smooth=False)):
        raise InputError(trouble)
    if border.condition is None:
        return
    if layout.holds(border):
        raise InputError(
            f"A line load lies on the edge {border.edge.name}, where u is prescribed, so it would have no effect. "
            "Leave it out, or put it inside or on an edge that is free or has a flux."
        )
    if isinstance(border.condition, Periodic | EdgeEquations):
        raise InputError(
            f"A line load cannot lie on the edge {border.edge.name}, which is periodic or has a typed condition. "
            "Move it inside."
        )


def _check_fit(equation: Equation, edge: Edge, condition: Condition) -> None:
    if isinstance(condition, Periodic | Open | Initial | EdgeEquations):  # these are counted instead
        return
    use_plate = "Use Plate(poisson_ratio=0.3) as the equation"
    if isinstance(condition, Symmetry):
        if equation.bends and not edge.is_straight:
            raise InputError(f"A line of symmetry of a plate must be straight, and the edge {edge.name} is curved.")
        if isinstance(equation, TypedEquation) and equation.bends and "y" in equation.axes:
            raise InputError(f"Under fourth order, Symmetry ({edge.name}) needs the equation of a plate. {use_plate}.")
        return
    if isinstance(condition, Free) and equation == "biharmonic":
        raise InputError(
            f"A free edge ({edge.name}) needs Poisson's ratio, which the biharmonic equation lacks. {use_plate}."
        )
    if not isinstance(condition, equation.conditions):
        raise InputError(
            f"A {condition.label} condition ({edge.name}) does not fit the equation {equation.text} "
            f"({equation.label}). Use {' or '.join(kind.label for kind in equation.conditions)}."
        )
    if isinstance(condition, SimplySupported) and not edge.is_straight and equation.poisson_ratio == 1:
        raise InputError(
            "Under the biharmonic equation a simply supported condition needs a straight edge: on a curved edge the "
            f"bending moment depends on Poisson's ratio, and is not Δu. {use_plate}, or clamp the edge."
        )


def _check_formulas(edge: Edge, condition: Condition) -> None:
    for name, formula in condition.formulas.items():
        if isinstance(formula, Derived):  # the exact solution has its own checks
            continue
        if formula.constant is not None and 0 <= formula.constant < _LARGEST:
            continue
        what = f"The {condition.label} {name}" + ("" if isinstance(condition, Initial) else f" ({edge.name})")
        points, _ = edge.at(ALONG)
        values = finite(formula(points.x, points.y), points, what)
        if trouble := trouble_on(edge, formula, smooth=False):
            raise InputError(trouble)
        if name == "alpha" and values.min() < -1e-12 * abs(values).max():
            raise InputError(
                f"{what} falls to {values.min():g}. With a negative alpha the solution may not exist or not be "
                "unique: n is the outward normal, so cooling has alpha above 0."
            )
