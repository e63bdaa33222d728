"""Sums, products and derivatives of trees, without the terms that are zero and the factors that are one."""

from collections.abc import Callable, Iterable

from rnn_core.formula import tree
from rnn_core.formula.calculus import partial
from rnn_core.formula.tree import Node

ZERO = tree.number(0.0)
ONE = tree.number(1.0)


def plus(terms: Iterable[Node]) -> Node:
    kept = [term for term in terms if term.constant != 0]
    return tree.total(kept) if kept else ZERO


def minus(node: Node) -> Node:
    """The negative. That of a sum is the sum of the negatives, so that an equation stays one list of terms."""
    if node.op == "+":
        return plus(map(minus, node.args))
    return tree.negative(node)


def times(factors: Iterable[Node]) -> Node:
    """The product, with its sign in front. A factor may be a divisor."""
    kept = []
    is_negative = False
    waiting = list(factors)
    while waiting:
        factor = waiting.pop(0)
        if factor.constant == 0:
            return ZERO
        if factor.op in ("-", "*"):
            is_negative ^= factor.op == "-"
            waiting[:0] = factor.args
        elif factor.constant != 1:
            kept.append(factor)
    if not kept or kept[0].op == "/":
        kept.insert(0, ONE)
    product = tree.product(kept)
    return minus(product) if is_negative else product


def rebuilt(node: Node, args: list[Node]) -> Node:
    """The operation of `node` on other arguments."""
    match node.op:
        case "+":
            return plus(args)
        case "-":
            return minus(args[0])
        case "*":
            return times(args)
        case "^" if args[1].constant in (0, 1):
            return args[0] if args[1].constant == 1 else ONE
    return tree.rebuilt(node, args)


def replaced(node: Node, replacement: Callable[[Node], Node | None]) -> Node:
    """`node` with the outermost parts for which `replacement` gives a tree exchanged for that tree."""
    if (new := replacement(node)) is not None:
        return new
    if not node.args or node.constant is not None:
        return node
    return rebuilt(node, [replaced(arg, replacement) for arg in node.args])


def slope(node: Node, known: Callable[[Node], Node | None]) -> Node:
    """A derivative of `node` by the chain rule. `known` gives that of a leaf, or of any part, or else None."""
    if node.constant is not None:
        return ZERO
    if (given := known(node)) is not None:
        return given
    if not node.args:
        return ZERO
    slopes = [slope(arg, known) for arg in node.args]
    match node.op:
        case "+":
            return plus(slopes)
        case "-":
            return minus(slopes[0])
        case "*":
            return plus(times([*node.args[:i], inner, *node.args[i + 1 :]]) for i, inner in enumerate(slopes))
        case "where":
            return chosen(node.args[0], slopes[1], slopes[2])
    terms = []
    for index, inner in enumerate(slopes):
        if inner.constant != 0:
            outer = partial(node, index)
            terms.append(times([rebuilt(outer, list(outer.args)) if outer.args else outer, inner]))
    return plus(terms)


def chosen(test: Node, first: Node, second: Node) -> Node:
    return first if first == second else tree.call("where", test, first, second)
