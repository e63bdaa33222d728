"""The expression tree of a formula, and the functions that build one.

Nodes are made only by these builders. They flatten nested sums and products, pull signs to the front, and compute the
value of every constant part. So each formula has one tree and one canonical text, and nodes are compared by that text.
"""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from rnn_core.formula.functions import COMPARISONS, FUNCTIONS

# How tightly each operation binds. Names, numbers and function calls bind tightest.
_COMPARISON, _SUM, _SIGN, _PRODUCT, _POWER, _ATOM = range(6)
_BINDING = {"+": _SUM, "-": _SIGN, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER} | dict.fromkeys(COMPARISONS, _COMPARISON)

# What a function, or a power other than x^n, adds to the size of a tree: its derivatives cost more.
CALL_SIZE = 5


@dataclass(frozen=True)
class Node:
    """One operation `op` on the trees `args`, or a leaf.

    op: a function's name, a comparison, or one of + - * / ^. "+" and "*" take any number of arguments. "-" (the
        negative) and "/" (a divisor within a product) take one, so x/y is the product of x and the divisor y. A leaf is
        a "number", a "name" (pi or e), a "variable" (x, y, r, …) or a "parameter".
    constant: its value, if it holds neither a variable nor a parameter.
    size, depth: measures of its cost, which the parser limits.
    varies: whether it holds a variable.
    """

    text: str
    op: str = field(compare=False)
    args: tuple["Node", ...] = field(default=(), compare=False, repr=False)
    constant: float | None = field(default=None, compare=False)
    size: int = field(default=1, compare=False)
    depth: int = field(default=1, compare=False)
    varies: bool = field(default=False, compare=False)  # with x or y. A parameter neither varies nor has a `constant`


X = Node("x", "variable", varies=True)
Y = Node("y", "variable", varies=True)
PI = Node("pi", "name", constant=math.pi)
E = Node("e", "name", constant=math.e)
NAMES = {node.text: node for node in (X, Y, PI, E)}


def number(value: float) -> Node:
    """The shortest decimal that reads back as `value`."""
    digits = re.sub(r"e\+?(-?)0*", r"e\1", repr(abs(value)).removesuffix(".0"))
    node = Node(digits, "number", constant=abs(value))
    return negative(node) if value < 0 else node


def variable(name: str) -> Node:
    return Node(name, "variable", varies=True)


def parameter(name: str) -> Node:
    return Node(name, "parameter")


def negative(node: Node) -> Node:
    if node.op == "-":
        return node.args[0]
    if node.text == "0":
        return node
    return _node("-" + _within(node, _PRODUCT), "-", [node])


def total(terms: Iterable[Node]) -> Node:
    flat = _flattened("+", terms)
    if len(flat) == 1:
        return flat[0]
    rest = (f" - {term.text[1:]}" if term.op == "-" else f" + {_within(term, _SUM)}" for term in flat[1:])
    return _node(_within(flat[0], _SUM) + "".join(rest), "+", flat)


def difference(left: Node, right: Node) -> Node:
    return total([left, negative(right)])


def divisor(node: Node) -> Node:
    """1/node, as a factor for `product`. It cannot be the first factor."""
    return _node("/" + _within(node, _POWER), "/", [node])


def product(factors: Iterable[Node]) -> Node:
    first, *others = flat = _flattened("*", factors)
    if not others:
        return first
    if first.op == "-":
        return negative(product([first.args[0], *others]))
    text = "".join(factor.text if factor.op == "/" else "*" + _within(factor, _POWER) for factor in flat)
    return _node(text.removeprefix("*"), "*", flat)


def power(base: Node, exponent: Node) -> Node:
    return _node(f"{_within(base, _ATOM)}^{_within(exponent, _POWER)}", "^", [base, exponent])


def call(name: str, *args: Node) -> Node:
    if name in COMPARISONS:
        return _node(f" {name} ".join(_within(arg, _SUM) for arg in args), name, list(args))
    return _node(f"{name}({', '.join(arg.text for arg in args)})", name, list(args))


def substituted(node: Node, values: tuple[Node, ...]) -> Node:
    """A template in x and y, with the first of `values` in place of x and the last in place of y."""
    if node.constant is not None:
        return node
    if not node.args:
        return values[0] if node == X else values[-1]
    return rebuilt(node, [substituted(arg, values) for arg in node.args])


def rebuilt(node: Node, args: list[Node]) -> Node:
    """The operation of `node` on other arguments."""
    match node.op:
        case "+":
            return total(args)
        case "*":
            return product(args)
        case "-":
            return negative(*args)
        case "/":
            return divisor(*args)
        case "^":
            return power(*args)
    return call(node.op, *args)


def varying(node: Node) -> Iterator[Node]:
    """Every part of `node` that has no constant value, arguments before what uses them."""
    if node.constant is None:
        for arg in node.args:
            yield from varying(arg)
        yield node


def leaf_names(node: Node, op: str) -> tuple[str, ...]:
    """The names of the leaves of one kind, "variable" or "parameter", in alphabetical order."""
    return tuple(sorted({part.text for part in varying(node) if part.op == op}))


def _flattened(op: str, nodes: Iterable[Node]) -> list[Node]:
    return [part for node in nodes for part in (node.args if node.op == op else (node,))]


def _within(node: Node, binding: int) -> str:
    """The node's text as an operand: in brackets if it binds less tightly than `binding`."""
    return node.text if _BINDING.get(node.op, _ATOM) >= binding else f"({node.text})"


def _node(text: str, op: str, args: list[Node]) -> Node:
    constant = None if any(arg.constant is None for arg in args) else _folded(op, args)
    is_call = op in FUNCTIONS or (op == "^" and not args[1].text.isdigit())
    size = sum(arg.size for arg in args) + (CALL_SIZE if is_call else 1)
    depth = max(arg.depth for arg in args) + 1
    return Node(text, op, tuple(args), constant, size, depth, any(arg.varies for arg in args))


@np.errstate(all="ignore")
def _folded(op: str, args: list[Node]) -> float:
    """The value of an operation on constants, in floating point, so that 9^9^9 costs nothing."""
    values = [np.float64(arg.constant) for arg in args]
    result = values[0]
    match op:
        case "+":
            result = sum(values[1:], result)
        case "*":
            for arg, value in zip(args[1:], values[1:], strict=True):
                result = result / np.float64(arg.args[0].constant) if arg.op == "/" else result * value
        case "-":
            result = -result
        case "/":
            result = 1 / result
        case "^":
            result = np.exp(values[1]) if args[0] == E else np.power(values[0], values[1])
        case _:
            result = FUNCTIONS[op].evaluate(*values)
    return float(result)
