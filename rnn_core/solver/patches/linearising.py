"""A typed or nonlinear problem as the linear one that the patches solve: its linearisation about an iterate û.

The result is a `Problem` with the same borders and materials, whose coefficients and data are read from û wherever the
patches ask for them. A typed equation is also divided by the mean of its leading coefficient. It then has the sign and
the size of −Δ or Δ², which the weights of the rows and the first cells assume.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import reduce
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges import Vector
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import IDENTITY, LAPLACIAN, Array, Operator, along, combination, compose
from rnn_core.problem.constraints import Constraint, Data
from rnn_core.problem.equations import Equation
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.materials import Material
from rnn_core.problem.problem import Problem
from rnn_core.problem.typed.conditions import EdgeEquations
from rnn_core.problem.typed.equation import TypedEquation
from rnn_core.solver.newton import Function, linearised

_FIXES = ("value", "slope", "laplacian", "shear")  # what a condition of each order is like, for the corner exponents


def needs_linearising(problem: Problem) -> bool:
    is_typed_edge = [isinstance(condition, EdgeEquations) for condition in problem.conditions]
    return isinstance(problem.equation, TypedEquation) or any(is_typed_edge)


def linearised_problem(problem: Problem, iterate: Function, diffusion: Operator) -> Problem:
    """`diffusion` is the operator D of the continuation in `newton.py`. It is empty in a plain step."""
    about = _Iterate(problem.domain, iterate, diffusion)
    original = problem.layout
    materials = original.materials
    if isinstance(problem.equation, TypedEquation) or diffusion:
        materials = tuple(Material(_LinearisedEquation(each, about), each.source) for each in materials)
    layout = _LinearisedLayout(
        materials, original.borders, original.point_loads, original.stated, original.supports, about=about
    )
    parts = {each.name: getattr(problem, each.name) for each in fields(problem)}
    return _LinearisedProblem(**parts, linear_layout=layout, is_floating=problem.floating)


@dataclass(frozen=True, eq=False)
class _Iterate:
    domain: Domain
    function: Function
    diffusion: Operator


class _LinearisedConstraint:
    """Serves as a `Constraint`. It keeps its last points, at which the operator and the data are asked for in turn."""

    def __init__(self, constraint: Constraint, about: _Iterate, factor: float = 1.0) -> None:
        self.order = constraint.order
        self.fixes = constraint.fixes if constraint.fixes == "equation" else _FIXES[self.order]
        self.data = constraint.data
        self.alpha = self._alpha if self.fixes == "slope" and (0, 0) in constraint.orders else None
        self._constraint = constraint
        self._about = about
        self._factor = factor
        self._known: dict[bytes, tuple[Operator, Array]] = {}

    def operator_at(self, x: Array, y: Array) -> Operator:
        return self._at(x, y)[0]

    def values(self, x: Array, y: Array, outer: Sequence[Operator] = (IDENTITY,)) -> list[Array]:
        return [self._at(x, y)[1]]

    def _alpha(self, x: Array, y: Array) -> Array:
        return abs(self.operator_at(x, y).get((0, 0), 0.0))

    def _at(self, x: Array, y: Array) -> tuple[Operator, Array]:
        x, y = np.broadcast_arrays(x, y)
        key = x.tobytes() + y.tobytes()
        if key not in self._known:
            points = self._about.domain.from_xy(x.ravel(), y.ravel())
            operator, values = linearised(self._constraint, self._about.function, points, self._about.diffusion)
            self._known[key] = combination((self._factor, operator)), self._factor * points.flat(values)
        operator, values = self._known[key]
        shaped = {
            order: c.reshape(x.shape) if np.size(c) == x.size and np.ndim(c) else c for order, c in operator.items()
        }
        return shaped, values.reshape(x.shape)


class _LinearisedEquation(Equation):
    """The equation of one material, with its source. Across a border it transmits what the original does."""

    def __init__(self, material: Material, about: _Iterate) -> None:
        self._original = original = material.equation
        self.order = original.order  # type: ignore[misc]
        self.bends = original.bends  # type: ignore[misc]
        self.rigid_motions = original.rigid_motions  # type: ignore[misc]
        self.poisson_ratio = original.poisson_ratio
        self._is_constant = original.constant and not about.diffusion
        self._constraint = _LinearisedConstraint(material.interior, about)
        if not isinstance(original, TypedEquation):
            return
        # Where the leading terms vanish at û, as in ∇·(u∇u) at u = 0, the step is one of continuation.
        power = reduce(compose, [combination((-1.0, LAPLACIAN))] * self.half_order)
        leading = self._leading_coefficient(about.domain)
        if not leading:
            about = _Iterate(about.domain, about.function, power)
        self._constraint = _LinearisedConstraint(material.interior, about, 1 / (leading or 1.0))

    def _leading_coefficient(self, domain: Domain) -> float:
        """The mean factor of (−Δ)^k, for the order 2k."""
        points, _ = domain.gauss_points(4)
        operator = self.operator_at(points.flat(points.x), points.flat(points.y))
        both = np.ravel(operator.get((self.order, 0), 0.0) + operator.get((0, self.order), 0.0)) / 2
        return float(both[np.isfinite(both)].sum() / len(both)) * (-1) ** self.half_order

    @property
    def coefficients(self) -> dict[str, Any]:
        return self._original.coefficients

    @property
    def constant(self) -> bool:
        return self._is_constant

    @property
    def pure(self) -> bool:
        return False

    @property
    def operator(self) -> Operator:
        return self.operator_at(np.zeros(1), np.zeros(1))

    def constraint(self, source: Data) -> Any:
        return self._constraint

    def operator_at(self, x: Array, y: Array) -> Operator:
        return self._constraint.operator_at(x, y)

    def stiffness(self, x: Any, y: Any) -> Any:
        return 1.0 if isinstance(self._original, TypedEquation) else self._original.stiffness(x, y)

    @property
    def girth(self) -> Any:  # type: ignore[override]
        return self._original.girth

    @property
    def is_isotropic(self) -> bool:
        return self._original.is_isotropic

    def skew(self, x: float, y: float) -> complex:
        return self._original.skew(x, y)

    def lower_terms(self, x: Any, y: Any) -> Operator:
        return self._original.lower_terms(x, y)

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> Any:
        return self._original.on_edge(quantity, normal, curvature)

    def transmitted(self, normal: Vector, curvature: Any, x: Any, y: Any) -> list[Operator]:
        return self._original.transmitted(normal, curvature, x, y)

    def force_through(self, normal: Vector, x: Any, y: Any) -> Operator:
        return self._original.force_through(normal, x, y)

    def twisting(self, normal: Vector) -> Operator:
        if isinstance(self._original, TypedEquation):
            return compose(along(normal), along((-normal[1], normal[0])))
        return self._original.twisting(normal)


@dataclass(frozen=True)
class _LinearisedLayout(Layout):
    about: _Iterate = field(kw_only=True)

    def constraints(self, border: Border, fractions: Any) -> list[Any]:
        found = super().constraints(border, fractions)
        if not isinstance(border.condition, EdgeEquations):
            return found
        return [_LinearisedConstraint(constraint, self.about) for constraint in found]


@dataclass(frozen=True, eq=False)
class _LinearisedProblem(Problem):
    linear_layout: Layout = field(kw_only=True)
    is_floating: bool = field(kw_only=True)

    @cached
    def layout(self) -> Layout:
        return self.linear_layout

    @cached
    def floating(self) -> bool:
        return self.is_floating
