"""Values and partial derivatives of a tree, by truncated Taylor arithmetic.

Every node gets its derivatives from those of its arguments, so the cost is linear in the size of the tree. With a
multi-index a, and e one step along an axis on which a is not zero:

    D^a (u v) = Σ_{b ≤ a} C(a, b) D^b u D^(a-b) v
    D^a f(u)  = Σ_{b ≤ a-e} C(a-e, b) D^b f'(u) D^(a-b) u
"""

import functools
import math

import numpy as np

from rnn_core.formula import tree
from rnn_core.formula.calculus import partial
from rnn_core.formula.functions import FUNCTIONS
from rnn_core.formula.program import INPUT_X, INPUT_Y, ONE, ZERO, Program, Recorder, Scaled
from rnn_core.formula.tree import Node
from rnn_core.operators import Array, Order

VALUE = (0, 0)


@functools.lru_cache(maxsize=128)
def plan(root: Node, orders: tuple[Order, ...]) -> Program:
    """The program that computes ∂^(i+j) root / ∂x^i ∂y^j for each (i, j) of `orders`. Call it with arrays x and y."""
    expansion = _Expansion()
    lower = sorted({below for order in orders for below, _, _ in _splits(order)})
    # Going up from the leaves keeps the recursion shallow however deep the tree is.
    for node in tree.varying(root):
        for order in lower:
            expansion.derivative(node, order)
    return expansion.recorder.finish([expansion.derivative(root, order) for order in orders])


def evaluate(node: Node, x: Array, y: Array) -> Array:
    """The values of `node`, as a new array of the shape that x and y broadcast to."""
    (values,) = plan(node, (VALUE,))(x, y)
    shape = np.broadcast(x, y).shape
    return values if values.shape == shape else np.full(shape, values)


@functools.cache
def _splits(order: Order) -> list[tuple[Order, Order, int]]:
    """The terms of Leibniz's rule for the multi-index a: each b ≤ a, with a − b and the binomial C(a, b)."""
    m, n = order
    return [((i, j), (m - i, n - j), math.comb(m, i) * math.comb(n, j)) for i in range(m + 1) for j in range(n + 1)]


class _Expansion:
    """Records the NumPy calls for the derivatives of a tree. Each derivative of each distinct node is recorded once."""

    def __init__(self) -> None:
        self.recorder = Recorder()
        self._known: dict[tuple[str, Order], Scaled] = {
            ("x", VALUE): INPUT_X,
            ("y", VALUE): INPUT_Y,
            ("x", (1, 0)): ONE,
            ("y", (0, 1)): ONE,
        }
        self._partial = functools.cache(partial)
        self._halves = functools.cache(_halves)

    def derivative(self, node: Node, order: Order) -> Scaled:
        if node.constant is not None:
            return Scaled(node.constant) if order == VALUE else ZERO
        key = node.text, order
        if key not in self._known:
            self._known[key] = self._value(node) if order == VALUE else self._higher(node, order)
        return self._known[key]

    def _value(self, node: Node) -> Scaled:
        """Values follow the typed order of operations: x/3 is not x * (1/3), which may miss 1 at x = 3."""
        apply = self.recorder.apply
        args = [self.derivative(arg, VALUE) for arg in node.args]
        match node.op:
            case "-":
                return Scaled(-args[0].scale, args[0].slot)
            case "/":
                return apply(np.divide, ONE, args[0])
            case "+":
                return functools.reduce(functools.partial(apply, np.add), args)
            case "*":
                return self._product_value(node.args, args)
            case "^" if node.args[0] == tree.E:
                return apply(np.exp, args[1])
            case "^" if args[1] in (ZERO, ONE):
                return ONE if args[1] == ZERO else args[0]
            case "^":
                return self._power_value(*args)
            case "where":
                return self._chosen(node, VALUE)
        return apply(FUNCTIONS[node.op].evaluate, *args)

    def _power_value(self, base: Scaled, exponent: Scaled) -> Scaled:
        """Derivatives of a quotient or a root need u⁻², u⁻³, …, and a product is thirty times faster than np.power."""
        apply = self.recorder.apply
        if exponent == Scaled(2.0):
            return apply(np.square, base)
        if exponent == Scaled(-1.0):
            return apply(np.divide, ONE, base)
        if exponent.slot is None and -6 <= exponent.scale < -1 and exponent.scale % 0.5 == 0:
            higher = self._power_value(base, Scaled(exponent.scale + 1))
            return apply(np.multiply, higher, apply(np.divide, ONE, base))
        return apply(np.power, base, exponent)

    def _chosen(self, node: Node, order: Order) -> Scaled:
        """A derivative of where(test, a, b). What is not chosen may have no value, so it is left out, not times 0."""
        test, first, second = node.args
        holds = self.derivative(test, VALUE)
        fails = self.recorder.apply(np.subtract, ONE, holds)
        chosen = self.recorder.apply(_masked, holds, self.derivative(first, order))
        otherwise = self.recorder.apply(_masked, fails, self.derivative(second, order))
        return self.recorder.apply(np.add, chosen, otherwise)

    def _product_value(self, factors: tuple[Node, ...], values: list[Scaled]) -> Scaled:
        result = values[0]
        for factor, value in zip(factors[1:], values[1:], strict=True):
            if factor.op == "/":
                result = self.recorder.apply(np.divide, result, self.derivative(factor.args[0], VALUE))
            elif result.slot is None:
                result = self.recorder.times(result, value)
            else:
                result = self.recorder.apply(np.multiply, result, value)
        return result

    def _higher(self, node: Node, order: Order) -> Scaled:
        """A derivative of order 1 or more, by the rule for sums, Leibniz's rule or the chain rule."""
        match node.op:
            case "variable":
                return ZERO
            case "-":
                return self.recorder.times(Scaled(-1.0), self.derivative(node.args[0], order))
            case "where":
                return self._chosen(node, order)
            case "+":
                terms = [self.derivative(arg, order) for arg in node.args]
            case "*":
                left, right = self._halves(node)
                terms = [
                    self.recorder.times(self.derivative(left, low), self.derivative(right, high), weight)
                    for low, high, weight in _splits(order)
                ]
            case _:
                terms = self._chain(node, order)
        return self.recorder.total(terms)

    def _chain(self, node: Node, order: Order) -> list[Scaled]:
        """The terms of D^a f(u) = Σ C(a − e, b) D^b f′(u) D^(a − b) u, for each argument u."""
        m, n = order
        terms = []
        for index, arg in enumerate(node.args):
            for (i, j), _, weight in _splits((m - 1, n) if m else (m, n - 1)):
                inner = self.derivative(arg, (m - i, n - j))
                if inner.scale:
                    outer = self.derivative(self._partial(node, index), (i, j))
                    terms.append(self.recorder.times(outer, inner, weight))
        return terms


def _masked(test: Array, values: Array) -> Array:
    """The values where the test is 1, and 0 where it is 0, even if the values are NaN there."""
    return np.where(test == 1, values, 0 * test)


def _halves(node: Node) -> tuple[Node, Node]:
    """A product as two factors of about equal length, so that Leibniz's rule recurses only to a logarithmic depth."""
    middle = len(node.args) // 2
    return tree.product(node.args[:middle]), tree.product(node.args[middle:])
