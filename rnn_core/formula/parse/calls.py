"""A function applied to its arguments, by the conventions of the language that it was pasted from.

Those differ: Mathematica's Log[b, x] has the base first and its ArcTan[x, y] swaps the arguments, and steps take
different values at 0. All of them end as the few functions of `functions.FUNCTIONS`.
"""

import functools
from typing import NamedTuple

from rnn_core.formula import tree
from rnn_core.formula.functions import BESSEL, FUNCTIONS
from rnn_core.formula.parse import logic
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.parse.phrases import Phrase, checked
from rnn_core.formula.tree import Node

_MANY = 30
_LOGICAL = ("and", "or", "piecewise")
# The least and the most arguments of the functions that are neither in the table nor shorthands.
_COUNTS = {
    **dict.fromkeys(_LOGICAL, (2, _MANY)),
    **dict.fromkeys(("heavisidetheta", "unitstep"), (1, _MANY)),
    **dict.fromkeys(("clip", "ifpos"), (3, 3)),
    "heaviside": (1, 2),
    "not": (1, 1),
}
_OTHER_FORMS = {
    **dict.fromkeys(BESSEL, ", where a is the order"),
    "atan": ", or atan2(y, x) for an angle",
    "ln": ", or ln(a)/ln(b) for the base b",
    "step": ", as in step(x - 0.5), or heaviside(a, b) for the value b at 0",
}


class Head(NamedTuple):
    """A function's name with what is attached to it: the base of log_2, the exponent of sin^2."""

    name: str
    start: int
    stop: int
    base: Phrase | None
    exponent: Phrase | None
    shorthand: Node | None  # the formula that it stands for, in x and y


def applied(head: Head, argument: Phrase) -> Phrase:
    """The call of the function `head` on `argument`, which is a bracket of arguments or one value without brackets."""
    name = head.name
    exponent = head.exponent

    def finished(node: Node) -> Phrase:
        return checked(Phrase(node, argument.source, head.start, argument.stop, "call"))

    if exponent and exponent.node.constant == -1:
        if "a" + name not in FUNCTIONS:
            raise ParseError(f"{name}^-1 is ambiguous", head.start, f"Write 1/{name}(x), or name the inverse.")
        name = "a" + name
        exponent = None
    args = list(argument.items or [argument.node])
    square = argument.kind == "square"
    if head.base:
        if name not in ("ln", *BESSEL):
            remedy = "Only log and the Bessel functions take one, as in log_2(x) and J_0(x)."
            raise ParseError("a subscript has no meaning", head.base.start, remedy)
        if len(args) > 1:
            raise ParseError(f"{name} with a subscript is given {len(args)} arguments", head.start, "Give it one.")
        args = [head.base.alone(), *args]
        square = True
    if name == "ln" and square and len(args) == 2:
        base, value = args
        if base.constant in (2, 10):
            node = tree.call(f"log{base.constant:.0f}", value)
        else:
            top, bottom = (finished(tree.call("ln", arg)).node for arg in (value, base))
            node = tree.product([top, finished(tree.divisor(bottom)).node])
    elif name == "atan" and square and len(args) == 2:
        node = tree.call("atan2", *reversed(args))  # Mathematica's ArcTan[x, y]
    elif name == "step" and len(args) == 2 and args[0].varies:  # a shader's step(edge, x) is left to be refused
        argument.refuse_decimal_comma()
        node = _step(*args)
    elif name in ("min", "max") and len(args) > 2:
        argument.refuse_decimal_comma()
        node = functools.reduce(lambda a, b: finished(tree.call(name, a, b)).node, args)
    else:
        _check_count(name, len(args), head, argument)
        node = tree.substituted(head.shorthand, tuple(args)) if head.shorthand else _call(name, args, head, argument)
    result = finished(node)
    return finished(tree.power(node, exponent.node)) if exponent else result


def _check_count(name: str, count: int, head: Head, argument: Phrase) -> None:
    if head.shorthand:
        least = most = 2 if tree.Y in tree.varying(head.shorthand) else 1
    else:
        least, most = _COUNTS.get(name) or (len(FUNCTIONS[name].partials),) * 2
    if count > least and name not in _LOGICAL:
        argument.refuse_decimal_comma()
    if not least <= count <= most:
        remedy = f"Write {name}({', '.join('abc'[:least])}){_OTHER_FORMS.get(name, '')}."
        given = "1 argument" if count == 1 else f"{count} arguments"
        raise ParseError(f"{name} is given {given}", head.start, remedy)


def _call(name: str, args: list[Node], head: Head, argument: Phrase) -> Node:
    """The tree of a function that has no shorthand. Those outside the table are written in terms of those in it."""
    match name:
        case _ if name in BESSEL and args[0].varies:
            remedy = f"The order comes first, and is a number or a parameter: {name}(0, x), or {BESSEL[name]}_0(x)."
            raise ParseError(f"the order of {name} varies", head.start, remedy)
        case "heaviside":
            return _step(args[0], args[1] if args[1:] else tree.number(0.5))
        case "heavisidetheta":  # of several arguments, Mathematica's steps are products
            return tree.product(tree.call("step", arg) for arg in args)
        case "unitstep":
            return tree.product(_step(arg, tree.number(1.0)) for arg in args)
        case "clip":
            return tree.call("min", tree.call("max", args[0], args[1]), args[2])
        case "where":
            return logic.where(args[0], args[1], args[2], head.start)
        case "ifpos":
            return tree.call("where", tree.call(">", args[0], tree.number(0.0)), *args[1:])
        case "piecewise":
            return logic.piecewise(args, argument.kind == "square", head.start)
        case "and":
            return logic.both(args, head.start)
        case "or":
            return logic.either(args, head.start)
        case "not":
            return logic.denied(args[0], head.start)
    return tree.call(name, *args)


def _step(argument: Node, at_zero: Node) -> Node:
    """NumPy's heaviside(argument, at_zero), through the step that is 1/2 at zero."""
    step = tree.call("step", argument)
    half = tree.number(0.5)
    if at_zero.constant == 0.5:
        return step
    is_zero = tree.total([tree.number(1.0), tree.negative(tree.call("abs", tree.call("sign", argument)))])
    return tree.total([step, tree.product([is_zero, tree.total([at_zero, tree.negative(half)])])])
