"""An equation in a general form, G(x, y, u, u_x, …) = f."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.formula import Form, Formula
from rnn_core.geometry.edges import Vector
from rnn_core.operators import Array, Operator, along, combination
from rnn_core.problem.conditions import ZERO, Clamped, Condition, Dirichlet, Free, Neumann, Robin, SimplySupported
from rnn_core.problem.constraints import Constraint, Data, Expression
from rnn_core.problem.equations import Equation
from rnn_core.problem.typed.constraints import constraint_of


@dataclass(frozen=True)
class TypedEquation(Equation):
    """`form` is G. It holds no term without u, since those are part of the source."""

    name, label = "typed", "typed equation"
    can_be_stated = False
    form: Form
    axes: tuple[str, ...]  # those of the domain

    @property
    def order(self) -> int:  # type: ignore[override]
        """The highest derivative in space."""
        return max(len(axes.replace("t", "")) for axes in self.form.unknowns)

    @property
    def time_order(self) -> int:
        return max(axes.count("t") for axes in self.form.unknowns)

    @property
    def bends(self) -> bool:  # type: ignore[override]
        return self.order == 4

    @property
    def rigid_motions(self) -> int:  # type: ignore[override]
        return 3 if self.bends else 1

    @property
    def conditions(self) -> tuple[type[Condition], ...]:  # type: ignore[override]
        single, double = (Dirichlet, Neumann, Robin), (Clamped, SimplySupported)
        if "y" in self.axes:
            return double if self.bends else single
        return (*double, Free, *single) if self.bends else (*single, *double)

    @property
    def is_linear(self) -> bool:
        return self.form.is_linear

    @property
    def coefficients(self) -> dict[str, Any]:
        return {f"coefficient {number}": each for number, each in enumerate(self.form.coefficients, 1)}

    def with_coefficients(self, coefficients: Mapping[str, Any]) -> Equation:
        if dict(coefficients) == self.coefficients:
            return self
        return TypedEquation(self.form.with_coefficients(tuple(coefficients.values())), self.axes)

    @property
    def text(self) -> str:
        return f"{self.form.text} = f"

    @cached
    def expression(self) -> Expression:
        if not self.is_linear:
            raise ValueError("The equation is nonlinear, so its operator depends on û. Linearise its `constraint`.")
        return self.constraint(ZERO).expression

    def constraint(self, source: Data) -> Constraint:
        return constraint_of(self.form, source, "equation")

    @property
    def constant(self) -> bool:
        return self.is_linear and super().constant

    @property
    def pure(self) -> bool:
        return False

    def stiffness(self, x: Any, y: Any) -> Any:
        """The size of the factor of the highest derivative along x, or 1 if that factor depends on u."""
        factor = self.form.slope("x" * self.order)
        if factor.unknowns or factor.constant == 0:
            return 1.0
        return abs(factor(x, y, {}))

    def factors(self, x: Array, y: Array, u: Formula) -> dict[str, Array]:
        """∂G/∂u for each derivative of u, at these points and for this u. Each has the shape of the points."""
        orders = {axes: (axes.count("x"), len(axes) - axes.count("x")) for axes in self.form.unknowns}
        derivatives = u.derivatives(x, y, orders.values())
        unknowns = {axes: derivatives[order] for axes, order in orders.items()}
        shape = np.broadcast(x, y).shape
        return {axes: np.broadcast_to(slope(x, y, unknowns), shape) for axes, slope in self.form.slopes.items()}

    def drift(self, x: Array, y: Array, u: Formula) -> Array:
        """Under an odd order: positive where short waves move to the right, and negative where they move left.

        They move with c under u_t + c u_x, and against δ under u_t + δ u_xxx. A steady equation is read as with u_t.
        """
        factors = self.factors(x, y, u)
        in_space = factors.get("x" * self.order, np.zeros(np.broadcast(x, y).shape))
        return in_space * np.sign(factors.get("t", 1.0)) * (1 if self.order == 1 else -1)

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> tuple[str, Expression]:
        """The plain ∂u/∂n, Δu and ∂(Δu)/∂n."""
        laplacian: Operator = {(2, 0): 1.0, (0, 2): 1.0} if "y" in self.axes else {(2, 0): 1.0}
        if quantity == "flux":
            return "slope", Expression(along(normal))
        if quantity == "moment":
            return "laplacian", Expression(laplacian)
        return "shear", Expression(combination((normal[0], {(3, 0): 1.0})))

    def transmitted(self, normal: Vector, curvature: Any, x: Any, y: Any) -> list[Operator]:
        """Where only a coefficient jumps, u and its derivatives below the highest are continuous."""
        return [along(normal, times) for times in range(self.order)]
