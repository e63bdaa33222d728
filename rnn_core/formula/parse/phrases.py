"""A phrase: a parsed piece of a formula, which still knows where and how it was typed.

A tree forgets brackets and spaces. The rules for products without a sign need them, and so do error messages. Every
phrase is checked against the limits as it is built, so that no input makes a later step slow.
"""

import itertools
import math
from typing import NamedTuple

from rnn_core.errors import shown
from rnn_core.formula import tree
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.tree import Node

# The limits bound the time of every later step, and keep recursion over a tree far from Python's own limit.
MAX_LENGTH = 4000
MAX_SIZE = 1000
MAX_DEPTH = 40


class Phrase(NamedTuple):
    """The tree `node` of the text source[start:stop]."""

    node: Node
    source: str
    start: int
    stop: int
    # "number", "name", "round" or "square" (in such brackets), "bars", "ratio" (of two numbers), "call" or "other"
    kind: str = "other"
    # An exponent is applied late: in sin(x)^2 it follows the bracket but belongs to the sine.
    exponent: "Phrase | None" = None
    # The contents of a bracket, and the index of each comma between them.
    items: tuple[Node, ...] = ()
    commas: tuple[int, ...] = ()

    @property
    def typed(self) -> str:
        return self.source[self.start : self.stop]

    @property
    def bracketed(self) -> bool:
        return self.kind in ("round", "square")

    def alone(self) -> Node:
        """The phrase's tree with its exponent applied. A list with commas is refused, since one value is needed."""
        if self.commas:
            self.refuse_decimal_comma()
            remedy = "Commas only separate the arguments of min, max, atan2, hypot, mod and where."
            raise ParseError("a comma is out of place", self.commas[0], remedy)
        if self.exponent:
            return checked(self._replace(node=tree.power(self.node, self.exponent.node))).node
        return self.node

    def refuse_decimal_comma(self) -> None:
        for index in self.commas:
            if self.source[index - 1].isdigit() and self.source[index + 1 :].removeprefix(",}")[:1].isdigit():
                remedy = "Write decimals with a point, as in 0.5, and put a space after a comma between arguments."
                raise ParseError("there is a decimal comma", index, remedy)


def spanning(node: Node, first: Phrase, last: Phrase) -> Phrase:
    """The phrase for `node` whose text runs from the start of `first` to the end of `last`."""
    return Phrase(node, first.source, first.start, last.stop)


def too_long() -> ParseError:
    size = f"{MAX_SIZE} numbers, names and operations (a function counts as {tree.CALL_SIZE})"
    return ParseError("it is too long", None, f"Use at most {size}, and {MAX_LENGTH} characters written in full.")


def checked(phrase: Phrase) -> Phrase:
    """`phrase`, if it is within the limits and what is constant in it is real and finite."""
    node = phrase.node
    if node.depth > MAX_DEPTH:
        raise ParseError("it is nested too deeply", phrase.start, f"Use at most {MAX_DEPTH} levels.")
    if node.size > MAX_SIZE or len(node.text) > MAX_LENGTH:
        raise too_long()
    if node.op == "/" and node.args[0].constant == 0:
        raise ParseError("there is a division by zero", phrase.start, "Every value must be real and finite.")
    value = _leading_constant(node)
    if not math.isfinite(value):
        fault = "is not a real number" if math.isnan(value) else "is infinite or too large"
        raise ParseError(f"{shown(phrase.typed)} {fault}", phrase.start, "Every value must be real and finite.")
    return phrase


def _leading_constant(node: Node) -> float:
    """The value of `node`, or of as much as is computed before x or y comes in: 1e200 * 1e200 * x overflows."""
    if node.constant is not None:
        return node.constant
    if node.op == "-":
        return _leading_constant(node.args[0])
    leading = list(itertools.takewhile(lambda arg: arg.constant is not None, node.args))
    if node.op in ("+", "*") and leading:
        return _leading_constant(tree.total(leading) if node.op == "+" else tree.product(leading))
    return 0.0
