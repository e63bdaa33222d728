"""The first derivative of one node with respect to one of its arguments, as another tree."""

from . import tree
from .functions import FUNCTIONS
from .parser import filled
from .tree import Node


def partial(node: Node, index: int) -> Node:
    """∂node/∂(argument `index`), for a function, a divisor or a power."""
    if node.op == "/":
        return filled("-x^(-2)", node.args)
    if node.op != "^":
        return filled(FUNCTIONS[node.op].partials[index], node.args)
    base, exponent = node.args
    if index == 1:
        return node if base == tree.E else filled("x^y*ln(x)", node.args)
    if exponent.constant is None:
        return filled("y*x^(y - 1)", node.args)
    if exponent.constant in (0, 1):  # ends the chain before 0 * x^-1, which has no value at zero
        return exponent
    return tree.product([exponent, tree.power(base, tree.number(exponent.constant - 1))])
