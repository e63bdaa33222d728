"""The polar coordinates r and θ about the origin, written out in x and y.

    r = sqrt(x² + y²),    θ = atan2(y, x), in (-π, π]

Nothing after this step knows of them, so the tip of r and the branch cut of θ are found and treated exactly as in a
formula that was typed in x and y.
"""

from rnn_core.formula import tree
from rnn_core.formula.tree import Node

NAMES = ("r", "theta")

_R = tree.variable("r")
_TWO = tree.number(2.0)
_R_SQUARED = tree.total([tree.power(tree.X, _TWO), tree.power(tree.Y, _TWO)])
_CARTESIAN = {_R: tree.call("sqrt", _R_SQUARED), tree.variable("theta"): tree.call("atan2", tree.Y, tree.X)}


def names_in(node: Node) -> tuple[str, ...]:
    """Which of r and theta the tree uses."""
    return tuple(name for name in NAMES if name in tree.leaf_names(node, "variable"))


def in_cartesian(node: Node) -> Node:
    """The tree in x and y alone.

    An even power of r becomes a polynomial: r² is x² + y², whose derivatives exist at the origin, and not the square
    of a root, whose derivatives the chain rule cannot give there. So do r*r and (r/2)².
    """
    if node.op == "variable":
        return _CARTESIAN.get(node, node)
    if not names_in(node):
        return node
    if node.op == "^" and (exponent := node.args[1].constant) is not None and exponent % 2 == 0:
        factors = node.args[0].args if node.args[0].op == "*" else node.args[:1]
        if _R in factors:
            others = [in_cartesian(factor) for factor in factors if factor != _R]
            scale = [tree.power(tree.product(_led_by_a_factor(others)), node.args[1])] if others else []
            return tree.product([*scale, _power_of_r(exponent * factors.count(_R))])
    if node.op == "*" and (count := node.args.count(_R)) and count % 2 == 0:
        others = [in_cartesian(factor) for factor in node.args if factor != _R]
        others.insert(node.args.index(_R), _power_of_r(count))
        return tree.product(others)
    return tree.rebuilt(node, [in_cartesian(arg) for arg in node.args])


def _power_of_r(even_exponent: float) -> Node:
    return _R_SQUARED if even_exponent == 2 else tree.power(_R_SQUARED, tree.number(even_exponent / 2))


def _led_by_a_factor(factors: list[Node]) -> list[Node]:
    """A product cannot start with a divisor."""
    return [tree.number(1.0), *factors] if factors[0].op == "/" else factors
