"""With a flux on every edge and no reaction, what the sources put in must leave through the boundary."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import Form, Formula
from rnn_core.geometry.quadrature import Integral, over_edge, over_trapezoid
from rnn_core.geometry.shapes import Domain
from rnn_core.geometry.trapezoids import trapezoids
from rnn_core.problem.checks.survey import ALONG, Survey
from rnn_core.problem.conditions import Open, Periodic
from rnn_core.problem.constraints import Derived
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.typed.conditions import EdgeEquations
from rnn_core.problem.typed.equation import TypedEquation

_BALANCED = 1e-9  # of all that comes in and goes out
_TYPED = 1e-5  # likewise: what the rounding of data to six digits explains


def is_floating(survey: Survey) -> bool:
    """Whether adding a constant to a solution gives another."""
    layout = survey.layout
    if layout.supports or (layout.materials[0].equation.bends and any(map(_is_closed, layout.boundary))):
        return False
    return all(_is_flux(layout, border) for border in layout.boundary) and not survey.absorbs()


def small_imbalance(survey: Survey) -> float:
    """∫ f + Σ loads + ∮ a ∂u/∂n for a floating problem, which has a solution only if that is 0.

    It is 0 if it cannot be told from 0. If it is more than the rounding of typed numbers explains, it is refused.
    """
    _check_decidable(survey.layout)
    _check_convection(survey)
    domain = survey.domain
    layout = survey.layout
    sources = [Integral(size, abs(size), 0.0) for _, size in layout.point_loads]
    for material, outline in zip(layout.materials, layout.outlines, strict=True):
        assert isinstance(material.source, Formula)
        if material.source.constant != 0:
            peaks = material.source.narrow_places(domain.box)
            sources += [
                over_trapezoid(_all_round(layout, material.source), cell, peaks) for cell in trapezoids(outline)
            ]
    for border in layout.borders:
        if border.load is not None:
            peaks = border.load.narrow_places(domain.box)
            sources.append(over_edge(_all_round(layout, border.load), border.edge, peaks))
    fluxes = []
    for border in filter(_is_closed, layout.boundary):
        flux = layout.constraints(border, 0.5)[0].data
        assert isinstance(flux, Formula)
        if flux.constant != 0:
            fluxes.append(over_edge(_all_round(layout, flux), border.edge, flux.narrow_places(domain.box)))

    supplied = math.fsum(part.value for part in sources)
    entering = math.fsum(part.value for part in fluxes)
    size = sum(part.size for part in sources + fluxes)
    doubt = sum(part.error for part in sources + fluxes)
    if abs(supplied + entering) <= (_BALANCED + survey.rounding) * size + doubt:
        return 0.0
    if not abs(supplied + entering) <= _TYPED * size:
        supplied, entering = (0.0 if abs(total) < 1e-13 * size else total for total in (supplied, entering))
        with_loads = " with the point loads" if layout.point_loads else ""
        if any(border.load is not None for border in layout.borders):
            with_loads = " with the loads"
        raise InputError(
            f"{_every_edge(layout)}, and the data is not compatible: the integral of the source"
            f"{with_loads} is {supplied:.10g} and that of the flux a ∂u/∂n "
            f"is {entering:.10g}, an imbalance of {supplied + entering:.6g}. A solution exists only if they sum to 0. "
            "Balance them, give an edge a Dirichlet or Robin condition, or add a reaction."
        )
    return supplied + entering


def derived_integral(domain: Domain, layout: Layout) -> float:
    """The integral over the body of the exact solution from which the data is derived."""
    parts = []
    for material, outline in zip(layout.materials, layout.outlines, strict=True):
        assert isinstance(material.source, Derived)
        exact = material.source.formula
        peaks = exact.narrow_places(domain.box)
        parts += [over_trapezoid(_all_round(layout, exact), cell, peaks).value for cell in trapezoids(outline)]
    return math.fsum(parts)


def _all_round(layout: Layout, density: Formula) -> Formula:
    """What is to be integrated over the section of a body of revolution. In the plane it is the density itself."""
    girth = layout.materials[0].equation.girth
    return density if girth.constant else (Form.of(girth) * Form.of(density)).formula


def _is_closed(border: Border) -> bool:
    """Not so a periodic edge, through which all that leaves comes back, or the side of an interval's strip."""
    return not isinstance(border.condition, Periodic | Open)


def _is_flux(layout: Layout, border: Border) -> bool:
    """Whether no constraint on the border holds u itself."""
    x, y = border.edge.place(ALONG)
    holding = [each for each in layout.constraints(border, ALONG) if (0, 0) in each.orders]
    return not any(np.any(each.operator_at(x, y)[0, 0]) for each in holding)


def _every_edge(layout: Layout) -> str:
    is_periodic = any(isinstance(border.condition, Periodic) for border in layout.boundary)
    return f"Every edge {'is periodic or ' * is_periodic}has a flux (Neumann) condition"


def _check_decidable(layout: Layout) -> None:
    """In a general form the plain balance holds only if the coefficients are constant and every edge is periodic."""
    conditions = [border.condition for border in filter(_is_closed, layout.boundary)]
    equations = [material.equation for material in layout.materials]
    is_general = isinstance(equations[0], TypedEquation) or any(isinstance(c, EdgeEquations) for c in conditions)
    if is_general and (conditions or len(set(equations)) > 1 or not equations[0].constant):
        raise InputError(
            "Neither the equation nor any condition holds u itself, so the solution either does not exist or is not "
            "unique. Prescribe u on an edge, or add a term in u."
        )


def _check_convection(survey: Survey) -> None:
    """The plain balance holds if the flow has no sources and crosses no edge, since then ∫ b·∇u = 0."""
    layout = survey.layout
    flows = [_flow(material.equation.coefficients) for material in layout.materials]
    speed = 0.0
    leak = 0.0
    for index, flow in enumerate(flows):
        if all(component.constant == 0 for component in flow):
            continue
        points = survey.points(flow[0], index)
        speed = max(speed, *(float(abs(component(points.x, points.y)).max()) for component in flow))
        divergence = flow[0].derivatives(points.x, points.y, [(1, 0)])[1, 0]
        divergence = divergence + flow[1].derivatives(points.x, points.y, [(0, 1)])[0, 1]
        if layout.materials[index].equation.girth.constant is None:
            divergence = divergence + flow[0](points.x, points.y) / points.x
        leak = max(leak, float(abs(divergence).max()) * survey.domain.width)
    if not speed:
        return
    for border in filter(_is_closed, layout.borders):
        crossing = _across(flows[border.inner], border)
        if border.outer is not None:
            crossing = crossing - _across(flows[border.outer], border)
        leak = max(leak, float(abs(crossing).max()))
    if leak > _BALANCED * speed:
        raise InputError(
            f"{_every_edge(layout)}, and the convection crosses the boundary or has a divergence. "
            "The solution then either does not exist or is not unique, and no balance of the data tells which. Give "
            "an edge, such as the inflow, a Dirichlet or Robin condition, or add a reaction."
        )


def _flow(coefficients: dict[str, Any]) -> list[Formula]:
    return [coefficients.get(f"convection along {axis}", Formula(0)) for axis in "xy"]


def _across(flow: Sequence[Formula], border: Border) -> Any:
    x, y = border.edge.place(ALONG)
    normal = border.edge.normal_at(ALONG)
    return flow[0](x, y) * normal[0] + flow[1](x, y) * normal[1]
