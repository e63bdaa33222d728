"""The calculus of a single operation: its first derivatives, and where it is singular.

Each result is again a tree, so `taylor` gets derivatives of any order by applying `partial` repeatedly.
"""

import math

from rnn_core.formula import tree
from rnn_core.formula.functions import BESSEL, FUNCTIONS
from rnn_core.formula.parse.parser import from_template
from rnn_core.formula.tree import Node


def partial(node: Node, index: int) -> Node:
    """∂f/∂uᵢ for a node f(u₀, u₁, …) and i = `index`, where f is a function, a divisor or a power."""
    if node.op == "/":
        return from_template("-x^(-2)", node.args)
    if node.op in BESSEL and index == 1:
        neighbours = _bessel_of_order(node, -1), _bessel_of_order(node, 1)
        return from_template(FUNCTIONS[node.op].partials[1], neighbours)
    if node.op != "^":
        return from_template(FUNCTIONS[node.op].partials[index], node.args)
    base, exponent = node.args
    if index == 1:
        return node if base == tree.E else from_template("x^y*ln(x)", node.args)
    if exponent.constant is None:
        return from_template("y*x^(y - 1)", node.args)
    if exponent.constant in (0, 1):  # ends the chain before 0 * x^-1, which has no value at zero
        return exponent
    return tree.product([exponent, tree.power(base, tree.number(exponent.constant - 1))])


def _bessel_of_order(node: Node, step: int) -> Node:
    """The same Bessel function with its order raised by `step`.

    A negative whole order is reflected, so that equal terms have equal trees: J₋ₙ = (-1)ⁿ Jₙ, likewise for Y, while
    I₋ₙ = Iₙ and K₋ₙ = Kₙ.
    """
    given, argument = node.args
    assert given.constant is not None
    order = given.constant + step
    if order >= 0 or order % 1:
        return tree.call(node.op, tree.number(order), argument)
    reflected = tree.call(node.op, tree.number(-order), argument)
    return tree.negative(reflected) if order % 2 and BESSEL[node.op] in "JY" else reflected


def zero_at_poles(node: Node) -> Node | None:
    """A tree that is zero where the operation of `node` is infinite: the u of 1/u, the cos u of tan u."""
    if node.op == "/":
        return node.args[0]
    if (power := _leading_power(node)) and power[1] < 0:
        return power[0]
    pole = FUNCTIONS[node.op].pole if node.op in FUNCTIONS else None
    return from_template(pole, node.args) if pole else None


def zero_at_cusps(node: Node, below_power: float = math.inf) -> Node | None:
    """A tree that is zero where the operation of `node` has no Taylor series: the u of sqrt(u) or of u^1.5.

    A fractional power counts only if its exponent is less than `below_power`.
    """
    if (power := _leading_power(node)) and power[1] % 1 and power[1] < below_power:
        return power[0]
    cusp = FUNCTIONS[node.op].cusp if node.op in FUNCTIONS else None
    return from_template(cusp, node.args) if cusp else None


def _leading_power(node: Node) -> tuple[Node, float] | None:
    """(u, p) if `node` behaves as u^p where u is near zero. J and I of the order p do, or as u^|p| if p is whole."""
    if node.op == "^" and node.args[1].constant is not None:
        return node.args[0], node.args[1].constant
    if node.op in ("besselj", "besseli") and (order := node.args[0].constant) is not None:
        return node.args[1], order if order % 1 else abs(order)
    return None
