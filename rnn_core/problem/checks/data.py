"""Refusals of formulas that cannot be evaluated where they apply, and of conditions that do not fit."""

from typing import Any

import numpy as np

from rnn_core.problem.conditions import Condition, Free, SimplySupported
from rnn_core.problem.domains import Domain
from rnn_core.problem.enclosure import trapezoids
from rnn_core.problem.equations import Equation
from rnn_core.problem.errors import InputError
from rnn_core.problem.formula import Formula
from rnn_core.problem.geometry import Edge, Points, place_text
from rnn_core.problem.layout import Layout
from rnn_core.problem.operators import Array

_NEAR_END = np.geomspace(1e-8, 1e-3, 6)  # anything nearer counts as being at the corner
ALONG = np.concatenate([_NEAR_END, (np.arange(256) + 0.5) / 256, 1 - _NEAR_END[::-1]])
_LARGEST = 1e150  # squares of anything larger overflow
_GRID_SIDE = 64


def finite(values: Any, points: Points, what: str) -> Array:
    """`values` as one a point, or an error that names the first place where it is not real and finite."""
    flat = points.flat(values)
    if not (good := abs(flat) < _LARGEST).all():
        i = int(good.argmin())
        cause = f"is too large (above {_LARGEST:g})" if np.isfinite(flat[i]) else "is not real and finite"
        raise InputError(f"{what} {cause} at (x, y) = {place_of(points, i)}. Change the formula or the domain.")
    return flat


def place_of(points: Points, index: int) -> str:
    return place_text((points.flat(points.x)[index], points.flat(points.y)[index]))


def trouble_on(edge: Edge, formula: Formula, smooth: bool) -> str | None:
    """A sentence on a pole of the formula along the edge or, if it must be `smooth`, on a kink or a jump."""
    return formula.trouble_along(edge.place, ALONG, smooth)


def samples(formula: Formula, domain: Domain, layout: Layout, material: int, smooth: bool = False) -> Points:
    """Points all over a material, once the formula is found to have no pole there, nor a kink if it must be smooth."""
    grid, inside = domain.cells(_GRID_SIDE)
    clear = domain.clear_of_notches(grid, inside)
    several = len(layout.materials) > 1
    if several:
        own = (layout.material_at(grid) == material).reshape(grid.shape)
        inside = inside & own
        clear = clear & own
    if clear.any() and (trouble := formula.trouble(grid.x, grid.y, clear, smooth)):
        raise InputError(trouble)
    if inside.all():
        return grid
    on_grid = grid.where(inside)
    if not several and on_grid.size > _GRID_SIDE:
        return on_grid
    # A small material can fall between the points of the grid.
    line = np.linspace(0.1, 0.9, 5)
    x, y = [on_grid.x], [on_grid.y]
    for cell in trapezoids(layout.strands[material]):
        if min(cell.sides) > 1e-9 * domain.width:
            cell_x, cell_y, _ = cell.spread(line[:, None], line[None, :])
            x.append(cell_x.ravel())
            y.append(cell_y.ravel())
    return domain.from_xy(np.concatenate(x), np.concatenate(y))


def check_sources(domain: Domain, layout: Layout) -> None:
    for index, material in enumerate(layout.materials):
        assert isinstance(material.source, Formula)
        if material.source.constant is None or abs(material.source.constant) >= _LARGEST:
            points = samples(material.source, domain, layout, index)
            finite(material.source(points.x, points.y), points, "The source")


def check_coefficients(domain: Domain, layout: Layout) -> None:
    for index, material in enumerate(layout.materials):
        equation = material.equation
        for name, formula in equation.coefficients.items():
            if not isinstance(formula, Formula) or formula.constant is not None:
                continue
            if name in equation.numbers:
                raise InputError(
                    f"The plate's {name} must be a number, but {formula.text!r} varies with x or y. "
                    "Give one number for each region, as in {Disk((0, 0), 0.5): 2, 'rest': 1}."
                )
            points = samples(formula, domain, layout, index)
            finite(formula(points.x, points.y), points, f"The {name}")
        if "diffusion" in equation.coefficients:
            _check_diffusion(equation.coefficients["diffusion"], domain, layout, index)


def _check_diffusion(diffusion: Formula, domain: Domain, layout: Layout, material: int) -> None:
    if diffusion.constant is not None:
        if diffusion.constant <= 0:
            raise InputError(f"The diffusion must be positive, not {diffusion.constant:g}.")
        return
    points = samples(diffusion, domain, layout, material)
    values = points.flat(diffusion(points.x, points.y))
    if values.min() <= 0:
        raise InputError(
            f"The diffusion must be positive, but is {values.min():g} at {place_of(points, values.argmin())}."
        )


def check_conditions(layout: Layout) -> None:
    for border in layout.boundary:
        assert border.condition is not None
        _check_fit(layout.materials[border.inner].equation, border.edge, border.condition)
        _check_formulas(border.edge, border.condition)


def _check_fit(equation: Equation, edge: Edge, condition: Condition) -> None:
    use_plate = "Use Plate(poisson_ratio=0.3) as the equation"
    if isinstance(condition, Free) and equation == "biharmonic":
        raise InputError(
            f"A free edge ({edge.name}) needs Poisson's ratio, which the biharmonic equation lacks. {use_plate}."
        )
    if not isinstance(condition, equation.conditions):
        raise InputError(
            f"A {condition.label} condition ({edge.name}) does not fit the equation {equation.text} "
            f"({equation.label}). Use {' or '.join(kind.label for kind in equation.conditions)}."
        )
    if isinstance(condition, SimplySupported) and edge.curvature and equation == "biharmonic":
        raise InputError(
            "Under the biharmonic equation a simply supported condition needs a straight edge: on a curved edge the "
            f"bending moment depends on Poisson's ratio, and is not Δu. {use_plate}, or clamp the edge."
        )


def _check_formulas(edge: Edge, condition: Condition) -> None:
    for name, formula in condition.formulas.items():
        if formula.constant is not None and 0 <= formula.constant < _LARGEST:
            continue
        what = f"The {condition.label} {name} ({edge.name})"
        points, _ = edge.at(ALONG)
        values = finite(formula(points.x, points.y), points, what)
        if trouble := trouble_on(edge, formula, smooth=False):
            raise InputError(trouble)
        if name == "alpha" and values.min() < -1e-12 * abs(values).max():
            raise InputError(
                f"{what} falls to {values.min():g}. With a negative alpha the solution may not exist or not be "
                "unique: n is the outward normal, so cooling has alpha above 0."
            )
