"""Piecewise functions, and the smooth formula that a tree equals around one point.

abs, step, min, floor, a comparison and their like are *switches*: each equals one of several smooth *branches*,
according to the value of its *selector*. min(a, b) has the selector a - b, and the branches a and b. Replacing each
switch by its branch at a point gives a formula that stays smooth up to and across the borders of that point's region.
"""

import math
from fractions import Fraction

import numpy as np

from rnn_core.formula import tree
from rnn_core.formula.features.level_sets import Box, TooManyCurvesError, level_curves
from rnn_core.formula.functions import COMPARISONS
from rnn_core.formula.taylor import evaluate, plan
from rnn_core.formula.tree import Node
from rnn_core.operators import along, apply

# These take branch 0 where the selector is positive, and -1 where it is negative.
TWO_WAY = ("abs", "sign", "step", "min", "max", *COMPARISONS)
STAIRS = ("floor", "mod")  # branch n where the selector lies between n and n + 1
_ZERO = tree.number(0.0)
_ONE = tree.number(1.0)
_ASKEW = (math.cos(1.0), math.sin(1.0))  # a point on a switch belongs to the side that lies in this direction


def is_switch(node: Node) -> bool:
    """Whether `node` is a switch. mod(atan2(y, x), 2pi) is not: it only moves the angle's branch cut."""
    if node.constant is not None:
        return False
    if node.op == "mod":
        return not any(part.op == "atan2" for part in tree.varying(node))
    return node.op in TWO_WAY or node.op in STAIRS


def selector(node: Node) -> Node:
    """The tree whose value picks the branch of `node`."""
    if node.op in ("min", "max", *COMPARISONS):
        return tree.difference(*node.args)
    if node.op == "mod":
        return tree.product([node.args[0], tree.divisor(node.args[1])])
    return node.args[0]


def bounds(node: Node, index: int) -> list[Fraction]:
    """The values of the selector at which the branch `index` ends."""
    return [Fraction(index), Fraction(index + 1)] if node.op in STAIRS else [Fraction(0)]


def branch(node: Node, index: int) -> Node:
    """The smooth tree that the switch equals on its branch `index`."""
    first = node.args[0]
    last = node.args[-1]
    match node.op:
        case "floor":
            return tree.number(float(index))
        case "mod":
            whole = tidy(tree.product([tree.number(float(index)), last]))
            return tidy(tree.difference(first, whole))
        case "atan2":  # the same angle, with its cut turned to the far side of the axis
            quarter = tree.number(math.pi / 2)
            if index == 0:
                return tree.total([quarter, tree.call("atan2", tree.negative(last), first)])
            return tree.difference(tree.call("atan2", last, tree.negative(first)), quarter)
    above, below = {
        "abs": (first, tree.negative(first)),
        "sign": (_ONE, tree.negative(_ONE)),
        "step": (_ONE, _ZERO),
        "max": (first, last),
        "min": (last, first),
        **dict.fromkeys((">", ">="), (_ONE, _ZERO)),
        **dict.fromkeys(("<", "<="), (_ZERO, _ONE)),
    }[node.op]
    return above if index == 0 else below


def branch_at(root: Node, x: float, y: float, every: bool = False) -> Node:
    """`root` with its switches replaced by their branches at (x, y): those on lines and circles, or `every` one."""
    side = _BranchChooser(x, y, every)
    chosen = side.chosen(root)
    return chosen if every or not side.borders else side.with_safe_roots(chosen)


class _BranchChooser:
    """Replaces switches by their branches at one point, and keeps the borders of the region in which those hold."""

    def __init__(self, x: float, y: float, every: bool) -> None:
        self._place = x, y
        self._box = (x, x), (y, y)
        self._every = every
        self.borders: list[Node] = []  # the side ends where one of these is zero

    def chosen(self, node: Node) -> Node:
        if node.constant is not None or not node.args:
            return node
        node = with_args(node, [self.chosen(arg) for arg in node.args])
        has_cut = self._every and node.constant is None and node.op in ("atan2", "mod")
        if not (has_cut or is_switch(node)):
            return node
        index = _branch_index(node, *self._place)
        if index is None or not (self._every or has_simple_borders(node, index, self._box)):
            return node
        for level in bounds(node, index):
            self.borders.append(tidy(tree.difference(tidy(selector(node)), tree.number(float(level)))))
        return branch(node, index)

    def with_safe_roots(self, node: Node) -> Node:
        """The tree with each root's argument kept at or above 0 on the borders, where rounding could take it below."""
        if node.constant is not None or not node.args:
            return node
        args = [self.with_safe_roots(arg) for arg in node.args]
        if node.op == "sqrt" or (node.op == "^" and (args[1].constant or 0) % 1):
            args[0] = self._with_fixed_sign(args[0])
        return node if tuple(args) == node.args else tree.rebuilt(node, args)

    def _with_fixed_sign(self, node: Node) -> Node:
        """Each factor that is zero only on the borders becomes ± its absolute value, with the sign that it has here."""
        if node.constant is not None:
            return node
        if node.op in ("*", "-"):
            return tree.rebuilt(node, [self._with_fixed_sign(arg) for arg in node.args])
        size = tree.call("abs", node)
        if node.op == "/" or not self._is_border(node) or (index := _branch_index(size, *self._place)) is None:
            return node
        return size if index == 0 else tree.negative(tree.call("abs", tree.negative(node)))

    def _is_border(self, node: Node) -> bool:
        if node in self.borders or tree.negative(node) in self.borders:
            return True
        try:
            zeros = level_curves(node, Fraction(0), self._box)
            known = {curve for border in self.borders for curve in level_curves(border, Fraction(0), self._box) or ()}
        except TooManyCurvesError:
            return False
        return bool(zeros) and known.issuperset(zeros or ())


def has_simple_borders(node: Node, index: int, box: Box) -> bool:
    """Whether the switch's branch `index` is bounded by lines and circles alone."""
    try:
        return all(level_curves(selector(node), level, box) is not None for level in bounds(node, index))
    except TooManyCurvesError:
        return False


def with_args(node: Node, args: list[Node]) -> Node:
    """`node` with new arguments, simplified if they differ from its own."""
    if tuple(args) == node.args:
        return node
    if node.op == "where" and args[0].constant is not None:
        return args[1] if args[0].constant else args[2]
    return tidy(tree.rebuilt(node, args))


def tidy(node: Node) -> Node:
    """`node` without terms of 0 and factors of 1, so that regions on which a formula is the same get equal trees."""
    if node.op == "/":
        return node
    if node.op == "*" and _ZERO in node.args:
        return _ZERO
    if node.constant is not None:
        return tree.number(node.constant) if math.isfinite(node.constant) else node
    if node.op == "+":
        return tree.total(arg for arg in node.args if arg != _ZERO)
    if node.op == "*":
        factors = [arg for arg in node.args if arg != _ONE]
        return tree.product([_ONE, *factors] if factors[0].op == "/" else factors)
    return node


def _branch_index(node: Node, x: float, y: float) -> int | None:
    """The branch that the switch takes at (x, y), or None if its selector has no value there or is constant.

    Exactly on a border, the first derivative of the selector that is not zero, in a fixed direction, decides.
    """
    deciding = selector(node)
    value = float(evaluate(deciding, np.asarray(x), np.asarray(y)))
    if not math.isfinite(value):
        return None
    index = math.floor(value) if node.op in STAIRS else -int(value < 0)
    if value != index or (index and node.op not in STAIRS):
        return index
    for times in range(1, 5):
        operator = along(_ASKEW, times)
        derivatives = plan(deciding, tuple(operator))(np.asarray(x), np.asarray(y))
        with np.errstate(all="ignore"):
            slope = apply(operator, dict(zip(operator, derivatives, strict=True)))
        if slope:
            return index - int(slope < 0)
    return None


@np.errstate(all="ignore")
def agree(one: Node, other: Node, x: np.ndarray, y: np.ndarray) -> bool:
    """Whether two trees have the same values at these points, to rounding."""
    if one == other:
        return True
    values = evaluate(one, x, y)
    return bool(np.abs(values - evaluate(other, x, y)).max() < 1e-13 * np.abs(values).max())
