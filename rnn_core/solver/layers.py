"""Linear differential operators applied to the neurons of one layer, at one chunk of points.

A layer is φ = σ(z) with z = W h + b. By Faà di Bruno's formula an operator applied to φ is Σₖ σ⁽ᵏ⁾(z) Qₖ, where Qₖ
is a sum of products of k derivatives of z, and any operator applied to z is W times that operator applied to h. So
derivatives travel forward as matrix products. High derivatives of z occur only linearly, and are summed before their
product with W: the bilaplacian takes 9 products where all its Taylor coefficients would take 15.

For the Laplacian this is Δφ = σ′(z) W Δh + σ″(z) |W ∇h|². Tensors have a row a neuron and a column a point.
"""

from collections import Counter
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

import numpy as np
import torch
from numpy.polynomial import Polynomial
from torch import Tensor

from rnn_core.operators import Array, Operator, Order, order_of, stacked
from rnn_core.solver.activations import Activation, activation_of

SignedOrders = tuple[tuple[Order, int], ...]


class Slopes:
    """∂z/∂x and ∂z/∂y in the first layer, where they are constants, and the products of their powers."""

    def __init__(self, slopes: Array) -> None:
        self._slopes = slopes.T
        self._products: dict[SignedOrders, Tensor] = {}

    def products(self, terms: SignedOrders) -> Tensor:
        """± (∂z/∂x)ⁱ (∂z/∂y)ʲ, a column for each ((i, j), sign)."""
        if terms not in self._products:
            highest = max(max(order) for order, _ in terms)
            powers = [np.ones_like(self._slopes), self._slopes]
            while len(powers) <= highest:  # NumPy's power of negative numbers is slow
                powers.append(powers[-1] * self._slopes)
            columns = [powers[i][0] * powers[j][1] * sign for (i, j), sign in terms]
            self._products[terms] = torch.from_numpy(np.array(columns).T)
        return self._products[terms]


class Sigma:
    """The activation σ and its derivatives at the z of one layer. Each derivative is ± a *factor*, made once."""

    def __init__(self, z: Tensor) -> None:
        self._z = z
        self._factors: dict[int, Tensor] = {}

    def factor_of(self, k: int) -> tuple[int, int]:
        """The index of the factor that gives σ⁽ᵏ⁾, and the sign."""
        return k, 1

    def factor(self, index: int) -> Tensor:
        if index not in self._factors:
            self._factors[index] = self._computed(index)
        return self._factors[index]

    def _computed(self, index: int) -> Tensor:
        raise NotImplementedError


class Sine(Sigma):
    """Two factors, sin z and cos z, give all its derivatives."""

    def factor_of(self, k: int) -> tuple[int, int]:
        return k % 2, (-1 if k % 4 > 1 else 1)

    def _computed(self, index: int) -> Tensor:
        return torch.cos(self._z) if index else torch.sin(self._z)


class GridSine(Sine):
    """Sines on a tensor grid, by the addition formulas: two products an entry cost a fifth of a sine.

    z = `part_in_s` (neurons, lines, 1) + a part in t, whose sine and cosine are `waves_in_t` (neurons, 1, points).
    """

    def __init__(self, part_in_s: Tensor, waves_in_t: tuple[Tensor, Tensor]) -> None:
        super().__init__(part_in_s)
        self._waves_in_s = (torch.sin(part_in_s), torch.cos(part_in_s))
        self._waves_in_t = waves_in_t

    def _computed(self, index: int) -> Tensor:
        sin_s, cos_s = self._waves_in_s
        sin_t, cos_t = self._waves_in_t
        if index == 0:
            return (sin_s * cos_t).addcmul_(cos_s, sin_t).flatten(1)
        return (cos_s * cos_t).addcmul_(sin_s, sin_t, value=-1).flatten(1)


class Tanh(Sigma):
    """Each derivative is a polynomial in tanh z."""

    def _computed(self, index: int) -> Tensor:
        if index == 0:
            return torch.tanh(self._z)
        highest, *rest = _tanh_derivative(index)
        value = torch.full_like(self._z, highest)
        for coefficient in rest:
            value.mul_(self.factor(0)).add_(coefficient)
        return value


class Typed(Sigma):
    """Any other activation. Its derivatives up to the `highest` share their work, so they are made at once."""

    def __init__(self, z: Tensor, activation: Activation, highest: int) -> None:
        super().__init__(z)
        self._factors = dict(enumerate(torch.from_numpy(activation.derivatives(z.numpy(), highest))))


def sigma_at(z: Tensor, activation: str, highest: int) -> Sigma:
    """The activation of this name or formula at z, for operators up to the order `highest`."""
    if activation in ("sin", "sin(z)"):
        return Sine(z)
    if activation in ("tanh", "tanh(z)"):
        return Tanh(z)
    return Typed(z, activation_of(activation), highest)


class FirstLayer:
    """z is linear in the inputs, so a derivative of φ is a product of slopes times a derivative of σ."""

    def __init__(self, sigma: Sigma, slopes: Slopes) -> None:
        self.sigma = sigma
        self._slopes = slopes

    def apply(self, operator: Operator) -> Tensor:
        """(neurons, points): Σ c ∂ₓⁱ∂ᵧʲ φ = Σ c (∂z/∂x)ⁱ (∂z/∂y)ʲ σ⁽ⁱ⁺ʲ⁾(z)."""
        if _is_identity(operator):
            return self.sigma.factor(0)
        by_factor: dict[int, list[tuple[Order, int]]] = {}
        for order in operator:
            index, sign = self.sigma.factor_of(sum(order))
            by_factor.setdefault(index, []).append((order, sign))
        total = None
        for index, terms in by_factor.items():
            coefficients = torch.from_numpy(stacked([operator[order] for order, _ in terms]))
            total = _add_product(total, self.sigma.factor(index), self._slopes.products(tuple(terms)) @ coefficients)
        assert total is not None
        return total


@dataclass
class _Products:
    """A sum of products of derivatives of z, nested by common factors as in Horner's rule, lowest derivative first.

    `nested[order]` is the sum that ∂^order z multiplies. Where it is the last factor, `last[order]` names the
    operator's term that the product comes from, and how often. All products have equally many factors, so one of the
    two is empty.
    """

    nested: dict[Order, "_Products"] = field(default_factory=dict)
    last: dict[Order, tuple[Order, int]] = field(default_factory=dict)


class LaterLayer:
    """z = `weight` h + b for the neurons h of the layer `below`, so each derivative of z is `weight` times one of h."""

    def __init__(self, sigma: Sigma, weight: Tensor, below: "FirstLayer | LaterLayer") -> None:
        self.sigma = sigma
        self._weight = weight
        self._below = below
        self._derivatives: dict[Order, Tensor] = {}

    def apply(self, operator: Operator) -> Tensor:
        """(neurons, points): the operator applied to φ, which is Σₖ σ⁽ᵏ⁾(z) Qₖ."""
        if _is_identity(operator):
            return self.sigma.factor(0)
        total = None
        if (0, 0) in operator:
            total = _add_product(None, self.sigma.factor(0), operator[0, 0])
        for k, products in _products_by_count(tuple(operator)).items():
            index, sign = self.sigma.factor_of(k)
            total = _add_product(total, self.sigma.factor(index), self._summed(products, operator, sign))
        assert total is not None
        return total

    def _summed(self, products: _Products, operator: Operator, sign: int) -> Tensor:
        """The value of ± Qₖ, or of a sum nested in it."""
        multipliers: dict[Order, Any] = {}
        for order, inner in products.nested.items():
            multipliers[order] = self._summed(inner, operator, sign)
        for order, (term, count) in products.last.items():
            multipliers[order] = sign * count * operator[term]

        # Derivatives above half the operator's order occur in no other product, so one product with W serves them all.
        if products.last and 2 * order_of(multipliers) > order_of(operator):
            return self._weight @ self._below.apply(multipliers)
        total = None
        for order, multiplier in multipliers.items():
            total = _add_product(total, self._derivative_of_z(order), multiplier)
        assert total is not None
        return total

    def _derivative_of_z(self, order: Order) -> Tensor:
        if order not in self._derivatives:
            self._derivatives[order] = self._weight @ self._below.apply({order: 1.0})
        return self._derivatives[order]


@lru_cache(maxsize=256)
def _products_by_count(terms: tuple[Order, ...]) -> dict[int, _Products]:
    """Qₖ for each k, for an operator with these terms."""
    by_count: dict[int, _Products] = {}
    for term in terms:
        for factors, count in faa_di_bruno(term).items():
            if not factors:
                continue
            products = by_count.setdefault(len(factors), _Products())
            for order in factors[:-1]:
                products = products.nested.setdefault(order, _Products())
            products.last[factors[-1]] = (term, count)
    return by_count


@cache
def faa_di_bruno(order: Order) -> Counter[tuple[Order, ...]]:
    """Faà di Bruno: ∂^order σ(z) = Σ count · σ⁽ᵏ⁾(z) · (k derivatives of z), as a count for each set of derivatives."""
    if order == (0, 0):
        return Counter({(): 1})
    di, dj = (1, 0) if order[0] else (0, 1)
    result: Counter[tuple[Order, ...]] = Counter()
    for factors, count in faa_di_bruno((order[0] - di, order[1] - dj)).items():
        # By the product rule the last derivative falls on one of the factors, or on σ⁽ᵏ⁾, which adds a factor.
        for place, (i, j) in enumerate(factors):
            result[_lowest_first(*factors[:place], (i + di, j + dj), *factors[place + 1 :])] += count
        result[_lowest_first(*factors, (di, dj))] += count
    return result


def _lowest_first(*orders: Order) -> tuple[Order, ...]:
    return tuple(sorted(orders, key=lambda order: (sum(order), order)))


@cache
def _tanh_derivative(k: int) -> list[float]:
    """tanh⁽ᵏ⁾ as a polynomial in tanh, highest power first."""
    polynomial = Polynomial([0, 1])
    for _ in range(k):
        polynomial = polynomial.deriv() * Polynomial([1, 0, -1])
    return polynomial.coef[::-1].tolist()


def _add_product(total: Tensor | None, a: Tensor, b: Any) -> Tensor:
    """total + a b, in place where it can be. b is a number, a value a point, or a tensor that may be overwritten."""
    if isinstance(b, np.ndarray):
        b = torch.from_numpy(b)
    elif not isinstance(b, Tensor):
        return a * float(b) if total is None else total.add_(a, alpha=float(b))
    if total is None:
        return b.mul_(a) if b.shape == a.shape else a * b
    return total.addcmul_(a, b)


def _is_identity(operator: Operator) -> bool:
    coefficient = operator.get((0, 0))
    return len(operator) == 1 and isinstance(coefficient, float) and coefficient == 1
