"""Products and function calls written without a sign or brackets: 2πx, x(1 - x), sin 2x cos y.

The conventions are those of print. A function without brackets takes the factors up to the next function, and a root
takes only the first. Where readers would disagree, as on 1/2x, sin x/2 or e^2x, the text is refused with both readings.
"""

import itertools
import re
from typing import NamedTuple

from lark import Token

from rnn_core.errors import shown
from rnn_core.formula import tree
from rnn_core.formula.functions import SPELLINGS
from rnn_core.formula.parse.calls import Head, applied
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.parse.phrases import Phrase, checked, spanning

_ROOTS = ("sqrt", "cbrt")


class Juxtaposition(NamedTuple):
    """The factors that stand side by side between two operators."""

    factors: list[Phrase]
    # The last factor's function and argument, if that has no brackets: a * or / after it might continue it.
    open_call: tuple[Head, Phrase] | None


def is_mathematica(text: str) -> bool:
    """Whether `text` has a call such as Sin[x]. In Mathematica a space is exactly a *, so less is ambiguous."""
    return any(name.lower() in SPELLINGS for name in re.findall(r"(Bessel[JYIK]|(?:[A-Z][a-z]{2,14}){1,2}\d*)\[", text))


def joined(parts: list[Head | Phrase], mathematica: bool) -> Juxtaposition:
    """The factors that adjacent function names and values make, with each function applied to its argument."""
    for left, right in itertools.pairwise(parts):
        if isinstance(left, Phrase) and isinstance(right, Phrase):
            _check_neighbours(left, right, mathematica)
    factors: list[Phrase] = []
    heads: list[Head] = []
    open_call = None
    for is_head, group in itertools.groupby(parts, key=lambda part: isinstance(part, Head)):
        stretch = list(group)
        if is_head:
            heads = [part for part in stretch if isinstance(part, Head)]
        else:
            values = [part for part in stretch if isinstance(part, Phrase)]
            if heads:
                call, values, open_call = _called(heads, values)
                factors.append(call)
            factors += map(_settled, values)
    if isinstance(last := parts[-1], Head):
        raise ParseError(f"{last.name} has no argument", last.start, f"Give it one in brackets: {last.name}(…).")
    return Juxtaposition(factors, open_call)


def multiplied(first: Juxtaposition, rest: list[tuple[Token, Juxtaposition]], mathematica: bool) -> Phrase:
    """The product of `first` and the `rest`, each of which comes with the * or / before it."""
    factors = list(first.factors)
    previous = first
    for operator, adjacent in rest:
        lead, *others = adjacent.factors
        dividing = operator.type == "OVER"
        if previous.open_call and lead.kind != "call":
            head, argument = previous.open_call
            if dividing or (not argument.node.varies and head.name not in _ROOTS):
                _refuse_open_call(head, argument, "/" if dividing else "*", lead)
        if dividing and others and not (mathematica and lead.stop < others[0].start):
            top = factors[-1]
            after = others[0].typed
            spellings = f"({top.typed}/{lead.typed})*{after}", f"{top.typed}/({lead.typed}*{after})"
            raise _ambiguous(top.source[top.start : others[0].stop], others[0].start, *spellings)
        factors += [checked(lead._replace(node=tree.divisor(lead.node))) if dividing else lead, *others]
        previous = adjacent
    return _product(factors)


def _called(heads: list[Head], values: list[Phrase]) -> tuple[Phrase, list[Phrase], tuple[Head, Phrase] | None]:
    """Apply the functions `heads` to the values after them, as in sin cos 2x.

    Returns the call, the values that it does not take, and its last function and argument if no bracket has ended that.
    """
    head = heads[-1]
    first = values[0]
    if first.bracketed:
        call = applied(head, first._replace(exponent=None))
        call = _settled(call._replace(exponent=first.exponent))
        count = 1
        argument = None
    else:
        count = _bare_count(head, values)
        argument = _product([_settled(value) for value in values[:count]])
        call = applied(head, argument)
    for outer in reversed(heads[:-1]):
        call = applied(outer, call)
    closed = count < len(values) or first.kind == "bars"
    return call, values[count:], (head, argument) if argument and not closed else None


def _bare_count(head: Head, values: list[Phrase]) -> int:
    """How many of `values` a function without brackets takes: sin 2πx takes all three, √2 x only the first."""
    first = values[0]
    if first.kind == "bars":
        return 1
    for count, (left, right) in enumerate(itertools.pairwise(values), 1):
        touching = left.stop == right.start
        if head.name in _ROOTS:
            if not touching:
                return 1
            clear = False
        elif not any(value.node.varies for value in values[:count]):
            # sin2(x) may be sin²(x) that lost its superscript, and log3(x) a logarithm to the base 3.
            clear = not (left.kind == "number" and left.start == head.stop and right.bracketed)
        elif right.node == tree.E and right.exponent:  # e^y is a function like exp(y), and ends the argument
            return count
        else:
            clear = touching and right.kind == "name"
        if not clear:
            _refuse_open_call(head, spanning(left.node, first, left), "*", right)
    return len(values)


def _check_neighbours(left: Phrase, right: Phrase, mathematica: bool) -> None:
    """Refuse two adjacent values that need not be a product: x 2, 2½, e^2x."""
    touching = left.stop == right.start
    both = left.source[left.start : right.stop]
    times = f"{left.typed}*{right.typed}"
    if right.kind == "number" and (touching or not (left.bracketed or mathematica) or left.kind == "number"):
        other = left.typed + right.typed if left.kind == "number" else f"{left.typed}^{right.typed}"
        raise _ambiguous(both, right.start, times, other)
    if left.kind == "number" and not left.exponent and right.kind == "ratio":
        raise _ambiguous(both, right.start, times, f"{left.typed} + {right.typed}")
    exponent = left.exponent
    if exponent and not exponent.bracketed and not (mathematica and not touching):
        if exponent.node.varies:  # e^xy, but not e^x y or e^x(1 - y)
            unclear = touching and not right.bracketed
        elif exponent.node.constant is None:  # x^ny and e^k x, but not x^n y
            unclear = left.node == tree.E or (touching and not right.bracketed)
        else:  # e^2x and 2^3x, but not x^2y or pi^2x
            unclear = left.node == tree.E or (touching and left.kind == "number")
        if unclear:
            base = left.source[left.start : exponent.start]
            raise _ambiguous(both, right.start, f"{base}({exponent.typed}*{right.typed})", times)


def _refuse_open_call(head: Head, argument: Phrase, operator: str, after: Phrase) -> None:
    name = argument.source[head.start : head.stop]
    spellings = f"{name}({argument.typed}{operator}{after.typed})", f"{name}({argument.typed}){operator}{after.typed}"
    raise _ambiguous(argument.source[head.start : after.stop], after.start, *spellings)


def _ambiguous(typed: str, index: int, one: str, other: str) -> ParseError:
    return ParseError(f"{shown(typed)} is ambiguous", index, f"Write {_short(one)} or {_short(other)}.")


def _short(spelling: str) -> str:
    return spelling if len(spelling) <= 60 else f"{spelling[:30]}…{spelling[-29:]}"


def _settled(value: Phrase) -> Phrase:
    """The value with its exponent applied, as a factor."""
    return Phrase(value.alone(), value.source, value.start, value.stop, "call" if value.kind == "call" else "other")


def _product(factors: list[Phrase]) -> Phrase:
    return checked(spanning(tree.product(factor.node for factor in factors), factors[0], factors[-1]))
