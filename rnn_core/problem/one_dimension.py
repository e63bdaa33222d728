"""The named equations on an interval: a rod, a wall or a beam."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rnn_core.caching import cached
from rnn_core.geometry.edges import Vector
from rnn_core.operators import Operator
from rnn_core.problem.conditions import Condition, Free
from rnn_core.problem.constraints import Expression, ScaledOperator
from rnn_core.problem.equations import Equation


@dataclass(frozen=True)
class OnInterval(Equation):
    """mass · ∂ᵏu/∂tᵏ + L u = f, with k the `time_order` and L that of `plane` for a u that does not depend on y.

    So L u is −(a u′)′ + b u′ + cu, or D u⁗ + ku. Time takes the place of y in its operators.
    """

    can_be_stated = False
    plane: Equation
    time_order: int = 0

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.plane.name

    @property
    def label(self) -> str:  # type: ignore[override]
        return self.plane.label

    @property
    def order(self) -> int:  # type: ignore[override]
        return self.plane.order

    @property
    def bends(self) -> bool:  # type: ignore[override]
        return self.plane.bends

    @property
    def rigid_motions(self) -> int:  # type: ignore[override]
        return 2 if self.bends else 1

    @property
    def numbers(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.plane.numbers

    @property
    def conditions(self) -> tuple[type[Condition], ...]:  # type: ignore[override]
        """A beam's free end needs no Poisson's ratio."""
        return tuple(dict.fromkeys([*self.plane.conditions, Free])) if self.bends else self.plane.conditions

    @property
    def mass(self) -> Any:
        return self.plane.mass

    @property
    def coefficients(self) -> dict[str, Any]:
        return self.plane.coefficients

    def with_coefficients(self, coefficients: Mapping[str, Any]) -> Equation:
        return OnInterval(self.plane.with_coefficients(coefficients), self.time_order)

    @property
    def text(self) -> str:
        return self.plane.text

    @property
    def latex(self) -> str:
        return self.plane.latex

    @cached
    def expression(self) -> Expression:
        in_space = self.plane.expression
        terms = [
            ScaledOperator(each.coefficient, _along_x(each.operator), each.derivative) for each in in_space.varying
        ]
        inertia = Expression.of(*([ScaledOperator(self.mass, {(0, self.time_order): 1.0})] if self.time_order else []))
        varying = (*(term for term in terms if term.operator), *inertia.varying)
        return Expression({**_along_x(in_space.fixed), **inertia.fixed}, varying)

    @property
    def pure(self) -> bool:
        return False

    def stiffness(self, x: Any, y: Any) -> Any:
        return self.plane.stiffness(x, y)

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> tuple[str, Expression]:
        """a ∂u/∂n, u″ and ∂u″/∂n."""
        if not self.bends:
            return self.plane.on_edge(quantity, normal, curvature)
        return quantity, Expression({(2, 0): 1.0} if quantity == "moment" else {(3, 0): normal[0]})

    def transmitted(self, normal: Vector, curvature: Any, x: Any, y: Any) -> list[Operator]:
        return [_along_x(operator) for operator in self.plane.transmitted(normal, curvature, x, y)]

    def force_through(self, normal: Vector, x: Any, y: Any) -> Operator:
        return _along_x(self.plane.force_through(normal, x, y))


def _along_x(operator: Operator) -> Operator:
    return {order: factor for order, factor in operator.items() if order[1] == 0}
