"""One equation that u must meet at a set of points: the differential equation, or a part of a boundary condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.formula import Formula
from rnn_core.operators import (
    IDENTITY,
    Array,
    Operator,
    Order,
    after_multiplying,
    apply,
    combination,
    compose,
    order_of,
)

_AROUND = np.exp(1j * (0.3 + np.pi / 2 * np.arange(4)))  # directions from which a limit is taken
_CIRCLE = np.exp(1j * (0.3 + np.pi / 4 * np.arange(8)))
_RADII = 2.0 ** np.arange(-40, 3)
_MAX_CENTRES = 8  # more points without a value than this are no isolated ones


@dataclass(frozen=True)
class Derived:
    """Data that is whatever its operator gives when applied to this formula."""

    formula: Formula
    smooth: bool = False  # known to be so at every corner, which spares the solver a search for singular terms
    # In the plane over time, the source has more: the mass times the formula's highest rate, and any damping term.
    rate: Formula | None = None
    drag: Formula | None = None


Data = Formula | Derived


@dataclass(frozen=True)
class ScaledOperator:
    """An operator times a coefficient, or times a derivative of that coefficient."""

    coefficient: Formula
    operator: Operator
    derivative: Order = (0, 0)

    def inside(self, outer: Operator, x: Array, y: Array) -> Operator:
        """`outer` applied after this term, by Leibniz's rule."""
        i, j = self.derivative
        highest = order_of(outer)
        orders = [(k, total - k) for total in range(highest + 1) for k in range(total + 1)]
        found = self.coefficient.derivatives(x, y, [(i + k, j + m) for k, m in orders])
        factor = dict(zip(orders, found.values(), strict=True))
        return compose(after_multiplying(outer, factor), self.operator)


@dataclass(frozen=True)
class Expression:
    """A linear operator whose coefficients may be formulas: a part with constant ones, and terms that vary."""

    fixed: Operator
    varying: tuple[ScaledOperator, ...] = ()

    @classmethod
    def of(cls, *terms: ScaledOperator) -> "Expression":
        constant = [term for term in terms if term.coefficient.constant is not None and term.derivative == (0, 0)]
        fixed = combination(*((term.coefficient.constant, term.operator) for term in constant))
        return cls(fixed, tuple(term for term in terms if term.coefficient.constant is None))

    @property
    def order(self) -> int:
        return order_of({**self.fixed, **{order: 1.0 for term in self.varying for order in term.operator}})

    def at(self, x: Array, y: Array) -> Operator:
        """The operator at these points. Coefficients that do not vary are plain numbers."""
        return self.inside(IDENTITY, x, y) if self.varying else self.fixed

    def inside(self, outer: Operator, x: Array, y: Array) -> Operator:
        """`outer` applied after the expression, at these points."""
        result = compose(outer, self.fixed)
        if not self.varying:
            return result
        with np.errstate(all="ignore"):
            return combination((1.0, result), *((1.0, term.inside(outer, x, y)) for term in self.varying))


@dataclass(frozen=True)
class Constraint:
    """(expression + alpha) u = data.

    On an edge it `fixes` the "value", "slope" (a flux too), "laplacian", "moment" or "shear". Inside, the "equation".
    """

    fixes: str
    expression: Expression
    data: Data
    alpha: Formula | None = None
    added: Formula | None = None  # to derived data

    @property
    def is_linear(self) -> bool:
        return True

    @property
    def orders(self) -> tuple[Order, ...]:
        """The derivatives of u that it holds."""
        operators = [self.expression.fixed, *(term.operator for term in self.expression.varying)]
        operators += [] if self.alpha is None else [IDENTITY]
        return tuple(sorted({order for operator in operators for order in operator}))

    def left_side(self, x: Array, y: Array, derivatives: Mapping[Order, Any]) -> Array:
        """What the data is compared with, for a û that has these derivatives at the points: all of `orders`."""
        return apply(self.operator_at(x, y), derivatives)

    def residual(self, x: Array, y: Array, derivatives: Mapping[Order, Any]) -> Array:
        return self.left_side(x, y, derivatives) - self.values(x, y)[0]

    def linearised(self, x: Array, y: Array, derivatives: Mapping[Order, Any]) -> tuple[Operator, Array]:
        """The operator and the values that the next iterate of Newton's method must meet. A linear one ignores û.

        A coefficient or the values may be a plain number, or any array that broadcasts against x and y.
        """
        return self.operator_at(x, y), self.values(x, y)[0]

    @property
    def order(self) -> int:
        return self.expression.order

    @property
    def operator(self) -> Operator:
        """The operator without alpha, where its coefficients are constant. `operator_at` serves in every case."""
        if self.expression.varying:
            raise ValueError("The coefficients vary, so the operator depends on the point.")
        return self.expression.fixed

    def operator_at(self, x: Array, y: Array) -> Operator:
        operator = self.expression.at(x, y)
        return operator if self.alpha is None else {**operator, (0, 0): self.alpha(x, y)}

    def values(self, x: Array, y: Array, outer: Sequence[Operator] = (IDENTITY,)) -> list[Array]:
        """Each of the `outer` operators applied to the data. The results broadcast against x and y."""
        results = self._evaluated(x, y, outer)
        if self.added is not None:
            more = Constraint(self.fixes, self.expression, self.added).values(x, y, outer)
            return [first + second for first, second in zip(results, more, strict=True)]
        if self.fixes == "equation" and isinstance(self.data, Derived) and list(outer) == [IDENTITY]:
            return [self._with_limits(results[0], x, y)]
        return results

    def _with_limits(self, values: Array, x: Array, y: Array) -> Array:
        """The chain rule gives 0 · ∞ at the tip of (x² + y²)^1.5, where the derived source still has a limit."""
        if np.isfinite(values).all():
            return values
        values, x, y = (np.array(each, dtype=float) for each in np.broadcast_arrays(values, x, y))
        gaps = ~np.isfinite(values)
        step = np.maximum(1e-12 * np.hypot(x[gaps], y[gaps]), 1e-30)
        offsets = step * np.array([1.0, 100.0])[:, None, None] * _AROUND[:, None]
        (around,) = self._evaluated(x[gaps] + offsets.real, y[gaps] + offsets.imag, [IDENTITY])
        near, far = np.broadcast_to(around, offsets.shape)
        with np.errstate(all="ignore"):  # fmax and fmin skip the directions in which the formula has no value
            both = np.concatenate([near, far])
            highest = np.fmax.reduce(both)
            settled = highest - np.fmin.reduce(both) < 1e-6 * abs(highest)
            fading = np.fmax.reduce(abs(near)) <= 0.99 * np.fmax.reduce(abs(far))
        values[gaps] = np.select([settled, fading], [np.fmax.reduce(near), 0.0], np.nan)
        for index in np.flatnonzero(np.isnan(values))[:_MAX_CENTRES]:
            values.flat[index] = self._from_circles(x.flat[index], y.flat[index])
        return values

    @np.errstate(all="ignore")
    def _from_circles(self, x: float, y: float) -> float:
        """The data at a point close to which rounding swamps the chain rule, as at the centre of J₁(r) cos θ.

        The mean of a smooth function over a circle of radius h is its value at the centre plus a series in h². So it
        is extrapolated to h = 0, from the smallest circles on which that converges. NaN if there are none.
        """
        offsets = _RADII[:, None] * _CIRCLE
        (on_circles,) = self._evaluated(x + offsets.real, y + offsets.imag, [IDENTITY])
        on_circles = np.broadcast_to(on_circles, offsets.shape)
        means = on_circles.mean(axis=1)
        limits = (64 * means[:-2] - 20 * means[1:-1] + means[2:]) / 45
        noise = 1e-7 * np.abs(on_circles).max(axis=1)[2:-2]
        converges = np.maximum(abs(limits[:-2] - limits[1:-1]), abs(limits[1:-1] - limits[2:])) < noise
        spreads = np.ptp(on_circles, axis=1)
        is_continuous = spreads[:-4] < 0.6 * spreads[1:-3] + noise
        found = np.flatnonzero(converges & is_continuous)
        return float(limits[found[0] + 1]) if found.size else np.nan

    def _evaluated(self, x: Array, y: Array, outer: Sequence[Operator]) -> list[Array]:
        formula = self.data
        if isinstance(formula, Derived):
            formula = formula.formula
            left_side = self.expression
            if self.alpha is not None:
                left_side = Expression(left_side.fixed, (*left_side.varying, ScaledOperator(self.alpha, IDENTITY)))
            outer = [left_side.inside(operator, x, y) for operator in outer]
        orders = {order: None for operator in outer for order in operator}
        derivatives = formula.derivatives(x, y, tuple(orders))
        with np.errstate(all="ignore"):
            return [apply(operator, derivatives) for operator in outer]
