"""Bodies of revolution: the domain is a section, with x as the radius and y as the axis."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.formula import Form, Formula
from rnn_core.geometry.edges import Edge
from rnn_core.geometry.gauss import panel_rule
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.constraints import Expression, ScaledOperator
from rnn_core.problem.equations import Elliptic, Equation, SecondOrder

_ON_AXIS = 1e-12  # of the domain's width


@dataclass(frozen=True)
class Revolved(Elliptic):
    """`Elliptic` in cylindrical coordinates: the divergence of the flux F = a∇u has the further term Fₓ / x.

    The coefficients, the source and the edge data keep their meaning: each is per unit of volume or of surface.
    """

    can_be_stated = False
    girth = Formula("2*pi*x")

    @classmethod
    def of(cls, equation: Equation, domain: Domain) -> "Revolved":
        if "y" not in domain.axes:
            raise InputError("An interval cannot be axisymmetric. Type the radial equation, as in u_xx + u_x/x = 0.")
        if equation.bends:
            raise InputError("Only a second-order equation can be axisymmetric. State a round plate on a Disk.")
        if (radius := domain.box[0][0]) < -_ON_AXIS * domain.width:
            raise InputError(
                f"With axisymmetric, x is the radius, and the domain reaches the negative radius x = {radius:g}. Give "
                "the half of the section that has x ≥ 0, as Disk((0, 0), 1) & Rectangle((0, 1), (-1, 1)) is of a ball."
            )
        assert isinstance(equation, SecondOrder)
        return cls(equation.diffusion, equation.convection, equation.reaction, equation.mass)

    @cached
    def expression(self) -> Expression:
        terms = self._terms()
        for coefficient, operator in self._flux_terms((1.0, 0.0)):
            over_radius = (-Form.of(coefficient) * Form.of(Formula("1/x"))).formula
            terms.append(ScaledOperator(over_radius, operator))
        return Expression.of(*terms)


def is_on_axis(x: Any, domain: Domain) -> bool:
    """Whether all these radii are 0."""
    return bool(np.max(np.abs(x)) <= _ON_AXIS * domain.width)


def lies_on_axis(edge: Edge, domain: Domain) -> bool:
    return is_on_axis(edge.box[0], domain)


def volume_of_revolution(domain: Domain) -> float:
    """∮ π x² nₓ ds, by the divergence theorem."""
    parts = []
    for edge in domain.edges:
        nodes, weights = panel_rule(24, 1 if edge.is_straight else 64)
        x, _ = edge.place(nodes)
        parts.append(math.pi * edge.length * float(np.sum(weights * x**2 * edge.normal_at(nodes)[0])))
    return math.fsum(parts)
