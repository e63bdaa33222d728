"""Refusals of coefficients that cannot be evaluated, and of diffusion under which the equation has no meaning."""

import re

import numpy as np

from rnn_core.errors import InputError, shown
from rnn_core.formula import Form, Formula
from rnn_core.geometry.edges import place_text
from rnn_core.problem.checks.data import finite
from rnn_core.problem.checks.survey import ALONG, Survey
from rnn_core.problem.tensors import COMPONENTS

_JUMPING = re.compile(r"\b(step|sign|floor|mod|where)\(")
_BESIDE = 1e-9  # of the domain's width: where the two sides of a break are read


def check_coefficients(survey: Survey) -> None:
    for index, material in enumerate(survey.layout.materials):
        equation = material.equation
        for name, formula in equation.coefficients.items():
            if not isinstance(formula, Formula) or formula.constant is not None:
                continue
            if name in equation.numbers:
                raise InputError(
                    f"A plate takes a number as its {name}, but {formula.text!r} varies with x or y. "
                    "Give one number for each region, as in {Disk((0, 0), 0.5): 2, 'rest': 1}."
                )
            points = survey.points(formula, index)
            finite(formula(points.x, points.y), points, f"The {name}")
        if diffusion := equation.coefficients.get("diffusion"):
            _check_positive(survey, diffusion, index)
            _check_continuous(survey, diffusion, index)
        if not equation.is_isotropic:
            _check_tensor(survey, [equation.coefficients[name] for name in COMPONENTS], index)


def _check_tensor(survey: Survey, entries: list[Formula], material: int) -> None:
    """It is positive definite if a_xx and its determinant are positive."""
    xx, xy, yx, yy = entries
    points = survey.points(xy, material)
    values = [points.flat(entry(points.x, points.y)) for entry in entries]
    if (abs(values[1] - values[2]) > 1e-12 * (abs(values[0]) + abs(values[3]))).any():
        raise InputError(
            f"The diffusion tensor must be symmetric, but has {shown(xy.text)} above its diagonal and {shown(yx.text)} "
            "below. Make them equal."
        )
    determinant = (Form.of(xx) * Form.of(yy) - Form.of(xy) * Form.of(xy)).formula
    for name, formula in (("its first entry", xx), ("its determinant", determinant)):
        try:
            _check_positive(survey, formula, material)
        except InputError as error:
            cause = str(error).removeprefix("The diffusion ")
            raise InputError(f"The diffusion tensor is not positive definite: {name} {cause}") from None
    for entry in (xx, xy, yy):
        _check_continuous(survey, entry, material)


def check_mass(survey: Survey, damping: Formula | None) -> None:
    """Over time, the mass must be positive."""
    for index, material in enumerate(survey.layout.materials):
        mass = material.equation.mass
        points = survey.points(mass, index)
        lowest = float(mass(points.x, points.y).min())
        if lowest <= 0:
            raise InputError(
                f"The mass, the factor of the highest derivative in time, must be positive, but falls to {lowest:g}. "
                "With the wrong sign, as when heat runs backward in time, the problem is ill-posed."
            )
        if damping is not None:
            points = survey.points(damping, index)
            finite(damping(points.x, points.y), points, "The factor of u_t")


def _check_positive(survey: Survey, diffusion: Formula, material: int) -> None:
    """On a border between materials too. On the boundary it may vanish, as the radius does on an axis."""
    if diffusion.constant is not None:
        if diffusion.constant <= 0:
            raise InputError(f"The diffusion must be positive, not {diffusion.constant:g}.")
        return
    inner = survey.points(diffusion, material)
    places = [(inner.flat(inner.x), inner.flat(inner.y)), survey.peaks(diffusion, material)]
    borders = [border for border in survey.layout.borders if material in (border.inner, border.outer)]
    places += [border.edge.place(np.concatenate([[0.0, 1.0], ALONG])) for border in borders]
    points = survey.domain.from_xy(*np.hstack(places))
    values = finite(diffusion(points.x, points.y), points, "The diffusion")
    rounding = survey.rounding * values.max()
    on_boundary = survey.near_boundary(points.x, points.y)
    refused = np.flatnonzero(np.where(on_boundary, values < -rounding, values <= 0))
    if len(refused):
        lowest = refused[values[refused].argmin()]
        place = place_text((points.x[lowest], points.y[lowest]))
        raise InputError(f"The diffusion must be positive, but is {values[lowest] + 0.0:g} at (x, y) = {place}.")

    # A zero between the samples is a pole of the reciprocal.
    reciprocal = Formula(f"1/({diffusion.text})", "The diffusion")
    troubles = [survey.trouble(reciprocal, material)]
    interfaces = [border.edge for border in borders if border.outer is not None]
    troubles += [reciprocal.singularity_along(edge.place, ALONG, smooth=False) for edge in interfaces]
    if trouble := next(filter(None, troubles), None):
        raise InputError(f"The diffusion must be positive, but falls to 0 {trouble.partition('has a pole ')[2]}")


def _check_continuous(survey: Survey, diffusion: Formula, material: int) -> None:
    """A jump that the layout has no border for would lose the condition on the flux across it."""
    if diffusion.constant is not None:
        return
    curved = diffusion.switches(survey.domain.box).curved
    if curved and _JUMPING.search(diffusion.text) and not survey.crosses_scan(diffusion):
        raise _hidden_jump("around a very small region")
    if not curved and not survey.trouble(diffusion, material, smooth=True):
        return
    steps = (_BESIDE + survey.rounding) * survey.domain.width * np.array([-100.0, -1.0, 1.0, 100.0])
    for place, (dx, dy) in survey.breaks(diffusion):
        far_before, before, after, far_after = diffusion(place[0] + dx * steps, place[1] + dy * steps)
        drift = abs(before - far_before) + abs(after - far_after)
        if abs(after - before) > 10 * drift + 1e-9 * abs(after) and survey.material_at(place) == material:
            raise _hidden_jump(f"near (x, y) = {place_text(place)}")


def _hidden_jump(where: str) -> InputError:
    return InputError(
        f"The diffusion jumps {where}, across a curve that is no line or circle, or across too many of them. "
        "Give each material as a shape, as in {Polygon(…): 10, 'rest': 1}."
    )
