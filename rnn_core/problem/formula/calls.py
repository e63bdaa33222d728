"""A function applied to its arguments, by the conventions of whichever language it was pasted from."""

import functools
from typing import NamedTuple

from . import tree
from .characters import MistakeError
from .functions import FUNCTIONS, SHORTHANDS
from .phrases import Phrase, checked
from .tree import Node


class Head(NamedTuple):
    """A function's name with what is attached to it: the base of log_2, the exponent of sin^2."""

    name: str
    start: int
    stop: int
    base: Phrase | None
    exponent: Phrase | None


def applied(head: Head, argument: Phrase) -> Phrase:
    """`head` of `argument`, which is a bracket of arguments or one bare value."""
    name, exponent = head.name, head.exponent

    def finished(node: Node) -> Phrase:
        return checked(Phrase(node, argument.source, head.start, argument.stop, "call"))

    if exponent and exponent.node.constant == -1:
        if "a" + name not in FUNCTIONS:
            raise MistakeError(f"{name}^-1 is ambiguous", head.start, f"Write 1/{name}(x), or name the inverse.")
        name, exponent = "a" + name, None
    args = list(argument.items or [argument.node])
    square = argument.kind == "square"
    if head.base:
        if name != "ln" or len(args) > 1:
            raise MistakeError("a subscript has no meaning", head.base.start, "Only log takes one, as in log_2(x).")
        args, square = [head.base.alone(), *args], True
    if name == "ln" and square and len(args) == 2:
        base, value = args
        if base.constant in (2, 10):
            node = tree.call(f"log{base.constant:.0f}", value)
        else:
            top, bottom = (finished(tree.call("ln", arg)).node for arg in (value, base))
            node = tree.product([top, finished(tree.divisor(bottom)).node])
    elif name == "atan" and square and len(args) == 2:
        node = tree.call("atan2", *reversed(args))  # Mathematica's ArcTan[x, y]
    elif name == "step" and len(args) == 2:
        argument.refuse_decimal_comma()
        node = _step(*args)
    elif name in ("min", "max") and len(args) > 2:
        argument.refuse_decimal_comma()
        node = functools.reduce(lambda a, b: finished(tree.call(name, a, b)).node, args)
    else:
        _check_count(name, len(args), head, argument)
        node = _call(name, args)
    result = finished(node)
    return finished(tree.power(node, exponent.node)) if exponent else result


def _check_count(name: str, count: int, head: Head, argument: Phrase) -> None:
    wanted = SHORTHANDS.get(name) or len(FUNCTIONS[name].partials)
    if count != wanted:
        argument.refuse_decimal_comma()
        others = {"atan": ", or atan2(y, x) for an angle", "ln": ", or ln(a)/ln(b) for the base b"}
        remedy = f"Write {name}({'a' if wanted == 1 else 'a, b'}){others.get(name, '')}."
        given = "1 argument" if count == 1 else f"{count} arguments"
        raise MistakeError(f"{name} is given {given}", head.start, remedy)


def _call(name: str, args: list[Node]) -> Node:
    match name:
        case "pow":
            return tree.power(*args)
        case "square":
            return tree.power(args[0], tree.number(2.0))
        case "ceil":
            return tree.negative(tree.call("floor", tree.negative(args[0])))
        case "unitstep":
            return _step(args[0], tree.number(1.0))
    return tree.call(name, *args)


def _step(argument: Node, at_zero: Node) -> Node:
    """NumPy's heaviside(argument, at_zero), through the step that is 1/2 at zero."""
    step, half = tree.call("step", argument), tree.number(0.5)
    if at_zero.constant == 0.5:
        return step
    is_zero = tree.total([tree.number(1.0), tree.negative(tree.call("abs", tree.call("sign", argument)))])
    return tree.total([step, tree.product([is_zero, tree.total([at_zero, tree.negative(half)])])])
