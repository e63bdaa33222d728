"""A typed form G(x, y, u, u_x, …) = data as a constraint: a plain one if it is linear, or else one to linearise."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rnn_core.formula import Form
from rnn_core.geometry.edges import Vector
from rnn_core.operators import IDENTITY, Array, Operator, Order, along, apply, combination, compose
from rnn_core.problem.constraints import Constraint, Data, Derived, Expression, ScaledOperator


def constraint_of(form: Form, data: Data, fixes: str, normal: Vector | None = None) -> Constraint:
    """`normal` is needed on an edge, where the form may hold ∂u/∂n."""
    operators = {axes: _operator(axes, normal) for axes in form.unknowns}
    if not form.is_linear:
        return NonlinearConstraint(fixes, Expression({}), data, form=form, operators=operators)
    terms = [ScaledOperator(slope.formula, operators[axes]) for axes, slope in form.slopes.items()]
    return Constraint(fixes, Expression.of(*terms), data)


def _operator(axes: str, normal: Vector | None) -> Operator:
    """The derivative along these axes. On an interval, time is the second coordinate."""
    operator: Operator = {(axes.count("x"), axes.count("y") + axes.count("t")): 1.0}
    if "n" in axes and normal is not None:
        return compose(along(normal, axes.count("n")), operator)
    return operator


@dataclass(frozen=True)
class NonlinearConstraint(Constraint):
    """G(u) = data. It has no operator of its own, but one at each û."""

    form: Form = field(kw_only=True)
    operators: Mapping[str, Operator] = field(kw_only=True, compare=False)  # for each derivative of u in the form

    @property
    def is_linear(self) -> bool:
        return False

    @property
    def orders(self) -> tuple[Order, ...]:
        return tuple(sorted({order for operator in self.operators.values() for order in operator}))

    @property
    def order(self) -> int:
        return max(map(sum, self.orders))

    @property
    def operator(self) -> Operator:
        raise ValueError("The constraint is nonlinear, so its operator depends on û. Use `linearised`.")

    def operator_at(self, x: Array, y: Array) -> Operator:
        return self.operator

    def left_side(self, x: Array, y: Array, derivatives: Mapping[Order, Any]) -> Array:
        return self.form(x, y, self._unknowns(derivatives))

    @np.errstate(all="ignore")
    def linearised(self, x: Array, y: Array, derivatives: Mapping[Order, Any]) -> tuple[Operator, Array]:
        """Newton's step for the new iterate u:  G′(û) u = data − G(û) + G′(û) û."""
        unknowns = self._unknowns(derivatives)
        slopes = {axes: slope(x, y, unknowns) for axes, slope in self.form.slopes.items()}
        operator = combination(*((slope, self.operators[axes]) for axes, slope in slopes.items()))
        tangent = sum(slope * unknowns[axes] for axes, slope in slopes.items())
        return operator, self.values(x, y)[0] + (tangent - self.form(x, y, unknowns))

    def values(self, x: Array, y: Array, outer: Any = (IDENTITY,)) -> list[Array]:
        if not isinstance(self.data, Derived):
            return super().values(x, y, outer)
        if list(outer) != [IDENTITY]:
            raise ValueError("The derived data of a nonlinear constraint has no derivatives.")
        return [self.left_side(x, y, self.data.formula.derivatives(x, y, self.orders))]

    def _unknowns(self, derivatives: Mapping[Order, Any]) -> dict[str, Array]:
        return {axes: apply(operator, derivatives) for axes, operator in self.operators.items()}
