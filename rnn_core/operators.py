"""Linear differential operators: tables from derivative orders to coefficients.

The entry `(i, j): c` stands for c ∂^(i+j)/∂x^i ∂y^j. A coefficient is a number, or an array with a value a point.
"""

from collections.abc import Collection, Mapping
from math import comb
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Order = tuple[int, int]
Operator = Mapping[Order, Any]

IDENTITY: Operator = {(0, 0): 1.0}
LAPLACIAN: Operator = {(2, 0): 1.0, (0, 2): 1.0}


def order_of(operator: Operator) -> int:
    return max(i + j for i, j in operator)


def apply(operator: Operator, derivatives: Mapping[Order, Any]) -> Array:
    """Σ c ∂u, from the derivatives of u. The result may be one of them, not a copy."""
    total = None
    for order, c in operator.items():
        term = derivatives[order] if isinstance(c, float) and c == 1 else c * derivatives[order]
        total = term if total is None else total + term
    return cast(Array, total)


def stacked(coefficients: Collection[Any]) -> Array:
    """(coefficients, points), or a single column if all are plain numbers."""
    points = max(getattr(coefficient, "size", 1) for coefficient in coefficients)
    table = np.empty((len(coefficients), points))
    for index, coefficient in enumerate(coefficients):
        table[index] = coefficient
    return table


def along(direction: tuple[Any, Any], times: int = 1) -> Operator:
    """The directional derivative (d·∇)^times. Terms that are plainly zero are left out."""
    terms = {(i, times - i): comb(times, i) * direction[0] ** i * direction[1] ** (times - i) for i in range(times + 1)}
    return {order: c for order, c in terms.items() if isinstance(c, np.ndarray) or c != 0}


def compose(outer: Operator, inner: Operator) -> Operator:
    """`outer` applied after `inner`, whose coefficients must be constant."""
    result: dict[Order, Any] = {}
    for (i, j), c in outer.items():
        for (k, m), d in inner.items():
            result[i + k, j + m] = result.get((i + k, j + m), 0.0) + c * d
    return result


def after_multiplying(operator: Operator, factor: Mapping[Order, Any]) -> Operator:
    """The operator v ↦ L(B v) by Leibniz's rule, from the derivatives of B. Those not listed are zero."""
    result: dict[Order, Any] = {}
    for (i, j), c in operator.items():
        for (k, m), derivative in factor.items():
            if k <= i and m <= j:
                term, order = c * comb(i, k) * comb(j, m) * derivative, (i - k, j - m)
                result[order] = result[order] + term if order in result else term
    return result


def combination(*terms: tuple[Any, Operator]) -> Operator:
    """Σ factor · operator. Terms that are plainly zero are left out."""
    result: dict[Order, Any] = {}
    for factor, operator in terms:
        for order, c in operator.items():
            result[order] = result[order] + factor * c if order in result else factor * c
    return {order: c for order, c in result.items() if isinstance(c, np.ndarray) or c != 0}
