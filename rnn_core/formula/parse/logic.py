"""Logic as arithmetic. A test is a tree that is 1 where it holds and 0 elsewhere.

So "and" is a product, "or" a maximum, and "not" is 1 minus the test. Only comparisons and their combinations count as
tests: x & y is refused. Each `index` is the place in the typed text, for a message.
"""

import functools

from rnn_core.formula import tree
from rnn_core.formula.functions import COMPARISONS
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.tree import Node

_ONE = tree.number(1.0)


def both(tests: list[Node], index: int) -> Node:
    """The test that holds where all of these do."""
    _check(tests, "each side of 'and'", index)
    return tree.product(tests)


def either(tests: list[Node], index: int) -> Node:
    """The test that holds where any of these does."""
    _check(tests, "each side of 'or'", index)
    return functools.reduce(functools.partial(tree.call, "max"), tests)


def denied(test: Node, index: int) -> Node:
    _check([test], "what 'not' denies", index)
    return tree.difference(_ONE, test)


def where(test: Node, first: Node, second: Node, index: int) -> Node:
    """`first` where the test holds, and `second` elsewhere."""
    _check([test], "the test of a choice", index)
    return tree.call("where", test, first, second)


def piecewise(args: list[Node], zero_by_default: bool, index: int) -> Node:
    """From a value and its test, another value and its test, and so on, perhaps with a last value for elsewhere."""
    if len(args) % 2:
        *args, result = args
    elif args[-1] == _ONE:
        *args, result, _ = args
    elif zero_by_default:
        result = tree.number(0.0)
    else:
        remedy = "End with a piece for everywhere else, as in Piecewise((1, x < 0.5), (0, True))."
        raise ParseError("the pieces may leave a gap", index, remedy)
    for value, test in reversed(list(zip(args[::2], args[1::2], strict=True))):
        result = where(test, value, result, index)
    return result


def _check(tests: list[Node], what: str, index: int) -> None:
    if not all(map(_is_test, tests)):
        raise ParseError(f"{what} must be a comparison", index, "Write one such as x < 0.5 or 0 < y <= 1.")


def _is_test(node: Node) -> bool:
    if node.op in COMPARISONS or node.constant in (0, 1):
        return True
    if node.op == "+" and len(node.args) == 2 and node.args[0] == _ONE and node.args[1].op == "-":
        return _is_test(node.args[1].args[0])
    return node.op in ("*", "max") and all(map(_is_test, node.args))
