"""The random network, and linear differential operators applied to its neurons.

A layer is φ = σ(z) with z = W h + b. By Faà di Bruno's formula an operator applied to φ is Σₖ σ⁽ᵏ⁾(z) Qₖ, where Qₖ
is a sum of products of k derivatives of z, and any operator applied to z is W times that operator applied to h. So
derivatives travel forward as matrix products. High derivatives of z occur only linearly, and are summed before their
product with W: the bilaplacian takes 9 products where all its Taylor coefficients would take 15.

Tensors are float64, with a row a neuron and a column a point.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
import torch
from numpy.polynomial import Polynomial
from torch import Tensor

from rnn_core.problem.domains import Domain
from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import Array, Operator, Order, order_of
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings

BLOCK = 2**18  # entries in one tensor: large enough for all threads to work, small enough to stay in cache
_SHORTEST_LINE = 4  # of a grid on which the sines separate: below this nothing is saved


class Network:
    """Fixed random layers on (s, t). A neuron's weights depend on the seed and its place alone, never on M."""

    def __init__(self, settings: Settings, domain: Domain) -> None:
        self.activation, self.half = settings.activation, domain.half
        self.layers: list[tuple[Tensor, Tensor]] = []
        widths = (2, *settings.hidden, settings.m)
        for depth in range(len(widths) - 1):
            random = np.random.default_rng([depth, settings.seed % 2**64])
            bound = settings.rm if settings.init == "uniform" else widths[depth] ** -0.5
            drawn = random.uniform(-bound, bound, (widths[depth + 1], widths[depth] + 1))
            self.layers.append((torch.from_numpy(drawn[:, :-1].copy()), torch.from_numpy(drawn[:, -1:].copy())))
        self.block = max(BLOCK // max(widths), 32)
        self._powers: dict[tuple[tuple[Order, int], ...], Tensor] = {}

    def rows(self, points: Points, operators: Sequence[Operator]) -> Iterator[tuple[slice, list[Tensor]]]:
        """Each operator applied to every neuron of the last layer, a block of points at a time."""
        flat = [{o: points.flat(c) if isinstance(c, np.ndarray) else c for o, c in op.items()} for op in operators]
        for part, first in self._first_layers(points):
            pause()
            layer: _First | _Later = first
            for weight, bias in self.layers[1:]:
                layer = _Later(self.activation, weight, bias, layer)
            cut = [{o: c[part] if isinstance(c, np.ndarray) else c for o, c in op.items()} for op in flat]
            yield part, [layer.apply(operator) for operator in cut]

    def combine(self, points: Points, operator: Operator, coefficients: Array, apart: int = 1) -> Array:
        """The operator applied to Σⱼ wⱼ φⱼ, for each row w of `coefficients` (K, M). The result is (K, points).

        Rows round differently together, so the first `apart` are taken one by one, and get the digits they get alone.
        """
        result = np.empty((len(coefficients), points.size))
        weights = torch.from_numpy(coefficients)
        groups = [*weights[:apart, None], weights[apart:]]
        for part, (rows,) in self.rows(points, [operator]):
            result[:, part] = torch.cat([group @ rows for group in groups]).numpy()
        return result

    def powers(self, terms: tuple[tuple[Order, int], ...]) -> Tensor:
        """± (∂z/∂x)^i (∂z/∂y)^j in the first layer, a column for each ((i, j), sign)."""
        if terms not in self._powers:
            slopes = (self.layers[0][0].numpy() / self.half).T
            raised = [np.ones_like(slopes), slopes]
            while len(raised) <= max(max(order) for order, _ in terms):  # NumPy's power of negative numbers is slow
                raised.append(raised[-1] * slopes)
            table = np.array([raised[i][0] * raised[j][1] * sign for (i, j), sign in terms])
            self._powers[terms] = torch.from_numpy(table.T)
        return self._powers[terms]

    def _first_layers(self, points: Points) -> Iterator[tuple[slice, "_First"]]:
        """The first layer on each block of points. A block of a tensor grid is made of whole lines."""
        weight, bias = self.layers[0]
        line = points.t.size
        tensor_grid = points.s.shape[1:] == points.t.shape[:-1] == (1,)
        if self.activation == "sin" and tensor_grid and _SHORTEST_LINE <= line <= 2 * self.block:
            (a, b), c = weight.numpy().T[:, :, None, None], bias.numpy()[:, None]
            waves = torch.sin(along := torch.from_numpy(b * points.t)), torch.cos(along)
            for part in self._blocks(points.size, line):
                z = a * points.s[part.start // line : part.stop // line] + c
                yield part, _OnGrid(self, torch.from_numpy(z), waves)
        else:
            inputs = torch.from_numpy(np.array([points.flat(points.s), points.flat(points.t)]))
            for part in self._blocks(points.size, 1):
                yield part, _First(self, torch.addmm(bias, weight, inputs[:, part]))

    def _blocks(self, size: int, line: int) -> Iterator[slice]:
        """Equal blocks, if possible of a multiple of 16 points: matrix products are a fifth faster on those."""
        unit = math.lcm(line, 16) if math.lcm(line, 16) <= self.block else line
        step = unit * math.ceil(size / math.ceil(size / self.block) / unit)
        return (slice(start, min(start + step, size)) for start in range(0, size, step))


class _Layer:
    def __init__(self, activation: str, z: Tensor) -> None:
        self.z, self._activation = z, activation
        self._factors: dict[int, Tensor] = {}

    def factor_of(self, k: int) -> tuple[int, int]:
        """σ⁽ᵏ⁾ as ± one of the factors: its index, and the sign. The sine needs only two."""
        return (k % 2, -1 if k % 4 > 1 else 1) if self._activation == "sin" else (k, 1)

    def factor(self, index: int) -> Tensor:
        if index not in self._factors:
            if self._activation == "sin":
                value = torch.cos(self.z) if index else torch.sin(self.z)
            elif index == 0:
                value = torch.tanh(self.z)
            else:
                highest, *rest = _tanh_derivative(index)
                value = torch.full_like(self.z, highest)
                for c in rest:
                    value.mul_(self.factor(0)).add_(c)
            self._factors[index] = value
        return self._factors[index]


class _First(_Layer):
    """z is linear in the inputs, so ∂φ is a power of the weights times a derivative of σ."""

    def __init__(self, network: Network, z: Tensor) -> None:
        super().__init__(network.activation, z)
        self._network = network

    def apply(self, operator: Operator) -> Tensor:
        if _is_identity(operator):
            return self.factor(0)
        groups: dict[int, list[tuple[Order, int]]] = {}
        for order in operator:
            index, sign = self.factor_of(sum(order))
            groups.setdefault(index, []).append((order, sign))
        total = None
        for index, terms in groups.items():
            values = [operator[order] for order, _ in terms]
            table = np.empty((len(values), max(getattr(value, "size", 1) for value in values)))
            for row, value in enumerate(values):
                table[row] = value
            total = _add(total, self.factor(index), self._network.powers(tuple(terms)) @ torch.from_numpy(table))
        assert total is not None
        return total


class _OnGrid(_First):
    """Sines on a tensor grid, by the addition formulas: two products an entry cost a fifth of a sine.

    z is (neurons, lines, 1), the part in s. `waves` are the sine and cosine of the part in t, (neurons, 1, points).
    """

    def __init__(self, network: Network, z: Tensor, waves: tuple[Tensor, Tensor]) -> None:
        super().__init__(network, z)
        self._in_s, self._in_t = (torch.sin(z), torch.cos(z)), waves

    def factor(self, index: int) -> Tensor:
        if index not in self._factors:
            (sin_t, cos_t), own, other = self._in_t, self._in_s[index], self._in_s[1 - index]
            self._factors[index] = (own * cos_t).addcmul_(other, sin_t, value=-1 if index else 1).flatten(1)
        return self._factors[index]


class _Later(_Layer):
    def __init__(self, activation: str, weight: Tensor, bias: Tensor, below: "_First | _Later") -> None:
        super().__init__(activation, torch.addmm(bias, weight, below.factor(0)))
        self._weight, self._below = weight, below
        self._slopes: dict[Order, Tensor] = {}

    def apply(self, operator: Operator) -> Tensor:
        if _is_identity(operator):
            return self.factor(0)
        total = _add(None, self.factor(0), operator[0, 0]) if (0, 0) in operator else None
        for k, tree in _products(tuple(operator)).items():
            index, sign = self.factor_of(k)
            total = _add(total, self.factor(index), self._horner(tree, operator, sign))
        assert total is not None
        return total

    def _slope(self, order: Order) -> Tensor:
        """A derivative of z."""
        if order not in self._slopes:
            self._slopes[order] = self._weight @ self._below.apply({order: 1.0})
        return self._slopes[order]

    def _horner(self, tree: dict[Order, Any], operator: Operator, sign: int) -> Tensor:
        """The sum of products that a tree of `_products` stands for."""
        if isinstance(next(iter(tree.values())), dict):
            factors = {order: self._horner(branch, operator, sign) for order, branch in tree.items()}
        else:
            factors = {order: sign * count * operator[source] for order, (source, count) in tree.items()}
            if 2 * order_of(factors) > order_of(operator):  # these occur in no other product
                return self._weight @ self._below.apply(factors)
        total = None
        for order, factor in factors.items():
            total = _add(total, self._slope(order), factor)
        assert total is not None
        return total


def _add(total: Tensor | None, a: Tensor, b: Any) -> Tensor:
    """total + a b, in place where it can be. b is a number, a value a point, or a tensor that may be overwritten."""
    if isinstance(b, np.ndarray):
        b = torch.from_numpy(b)
    elif not isinstance(b, Tensor):
        return a * float(b) if total is None else total.add_(a, alpha=float(b))
    if total is None:
        return b.mul_(a) if b.shape == a.shape else a * b
    return total.addcmul_(a, b)


def _is_identity(operator: Operator) -> bool:
    return len(operator) == 1 and isinstance(c := operator.get((0, 0)), float) and c == 1


@cache
def _partitions(order: Order) -> Counter[tuple[Order, ...]]:
    """Faà di Bruno: ∂^order σ(z) = Σ count · σ⁽ᵏ⁾(z) · (k derivatives of z), as a count for each set of derivatives."""
    if order == (0, 0):
        return Counter({(): 1})
    i, j = (1, 0) if order[0] else (0, 1)
    result: Counter[tuple[Order, ...]] = Counter()
    for parts, count in _partitions((order[0] - i, order[1] - j)).items():
        raised = [(*parts[:p], (a + i, b + j), *parts[p + 1 :]) for p, (a, b) in enumerate(parts)]
        for new in (*raised, (*parts, (i, j))):
            result[tuple(sorted(new, key=lambda part: (sum(part), part)))] += count
    return result


@lru_cache(maxsize=256)
def _products(orders: tuple[Order, ...]) -> dict[int, dict[Order, Any]]:
    """For each k, the products in Qₖ as a tree by factor, lowest first. A leaf is (the operator's term, a count)."""
    trees: dict[int, dict[Order, Any]] = {}
    for order in orders:
        for parts, count in _partitions(order).items():
            if parts:
                node = trees.setdefault(len(parts), {})
                for part in parts[:-1]:
                    node = node.setdefault(part, {})
                node[parts[-1]] = (order, count)
    return trees


@cache
def _tanh_derivative(k: int) -> list[float]:
    """tanh⁽ᵏ⁾ as a polynomial in tanh, highest power first."""
    polynomial = Polynomial([0, 1])
    for _ in range(k):
        polynomial = polynomial.deriv() * Polynomial([1, 0, -1])
    return polynomial.coef[::-1].tolist()
