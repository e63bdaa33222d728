"""The grammar of formulas, and the tree that each of its rules builds.

From the loosest binding to the tightest: a choice, or, and, not, a comparison, + and -, * and /, things side by side,
and a power. Lark parses the tokens of `tokens` with LALR, and `TreeBuilder` turns each rule into a `Phrase`.
"""

import functools
import itertools
import re
from collections.abc import Iterator
from typing import Any

from lark import Lark, Token, UnexpectedToken
from lark.exceptions import VisitError
from lark.lexer import Lexer
from lark.visitors import Transformer_NonRecursive, v_args

from rnn_core.errors import shown
from rnn_core.formula import tree
from rnn_core.formula.functions import SHORTHANDS
from rnn_core.formula.parse import logic
from rnn_core.formula.parse.brackets import shape
from rnn_core.formula.parse.calls import Head
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.parse.hints import PLANE
from rnn_core.formula.parse.juxtaposition import Juxtaposition, is_mathematica, joined, multiplied
from rnn_core.formula.parse.phrases import MAX_LENGTH, MAX_SIZE, Phrase, checked, spanning, too_long
from rnn_core.formula.parse.tokens import scanned
from rnn_core.formula.parse.words import Scope
from rnn_core.formula.tree import Node

# What stands side by side is only collected here: its meaning depends on spaces and on what is constant.
_GRAMMAR = """
start: items
items: choice (COMMA choice)*
?choice: either
    | either QUESTION choice COLON choice -> ternary
    | either IF either ELSE choice        -> conditional
?either: both (OR both)*
?both: denial (AND denial)*
?denial: comparison
    | NOT denial -> denied
?comparison: sum (COMPARE sum)*
sum: term (SIGN term)*
term: adjacent ((TIMES | OVER) adjacent)*
adjacent: SIGN* (head | power)+
head: FUNCTION [UNDER atom] [CARET exponent]
power: atom [CARET exponent]
exponent: SIGN* head* power
atom: NUMBER          -> number
    | NAME            -> name
    | PARAMETER       -> parameter
    | OPEN items CLOSE -> group
    | FRAC atom atom  -> fraction
    | ROOT atom atom  -> root
%declare NUMBER NAME PARAMETER FUNCTION SIGN TIMES OVER CARET UNDER COMMA OPEN CLOSE FRAC ROOT
%declare COMPARE AND OR NOT QUESTION COLON IF ELSE
"""


_NO_PARAMETERS = Scope()
_MATLAB = re.compile(r"\.\^|[^\d]\.[*/]|@ *\(")


def parse(text: str, scope: Scope = _NO_PARAMETERS) -> Node:
    """The tree of `text`. Raises ParseError."""
    if len(text) > MAX_LENGTH:
        raise ParseError(f"it has {len(text)} characters", None, f"Use at most {MAX_LENGTH}.")
    found = scanned(text, scope).tokens
    if sum(token.type in ("NUMBER", "NAME", "PARAMETER") for token in found) > MAX_SIZE:
        raise too_long()
    try:
        syntax = grammar_parser().parse(found)
    except UnexpectedToken as error:
        raise misplaced(error.token, found[-1], text) from None
    try:
        return TreeBuilder(text).transform(syntax)
    except VisitError as error:
        raise error.orig_exc from None


def misplaced(token: Token, last: Token, text: str) -> ParseError:
    """The error for a token that the grammar does not expect. `last` is the text's last token."""
    if token.type == "UNDER":
        return ParseError("a subscript has no meaning", token.start_pos, PLANE)
    if token.type in ("COLON", "QUESTION", "IF", "ELSE"):
        cause = f"{shown(text[token.start_pos : token.end_pos])} is out of place"
        return ParseError(cause, token.start_pos, "Write a choice as where(x < 0.5, a, b).")
    side, token = ("after", last) if token.type == "$END" else ("before", token)
    cause = f"something is missing {side} {shown(text[token.start_pos : token.end_pos])}"
    return ParseError(cause, token.start_pos, "Put a number, x, y or a bracket there, or remove what is left over.")


class _ReadyTokens(Lexer):
    """Hands Lark the tokens that `tokens` has already made."""

    def __init__(self, configuration: Any) -> None:
        """Lark passes its own terminals, which are of no use here."""

    def lex(self, found: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(found)


@functools.cache
def grammar_parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_ReadyTokens)


@v_args(inline=True)
class TreeBuilder(Transformer_NonRecursive[Token, Node]):
    """Has a method for each rule of the grammar, which gets that rule's parts in their order."""

    def __init__(self, text: str) -> None:
        super().__init__(visit_tokens=False)
        self.text = text
        self.mathematica = is_mathematica(text)
        self.matlab = _MATLAB.search(text) is not None

    def start(self, whole: Phrase) -> Node:
        return whole.alone()

    def items(self, *parts: Any) -> Phrase:
        items = parts[::2]
        commas = parts[1::2]
        whole = spanning(items[0].node, items[0], items[-1])
        return whole._replace(items=tuple(item.node for item in items), commas=tuple(c.start_pos for c in commas))

    def ternary(self, test: Phrase, _question: Token, first: Phrase, _colon: Token, second: Phrase) -> Phrase:
        return checked(spanning(logic.where(test.node, first.node, second.node, test.start), test, second))

    def conditional(self, first: Phrase, _if: Token, test: Phrase, _else: Token, second: Phrase) -> Phrase:
        return checked(spanning(logic.where(test.node, first.node, second.node, test.start), first, second))

    def either(self, *parts: Any) -> Phrase:
        node = logic.either([part.node for part in parts[::2]], parts[1].start_pos)
        return checked(spanning(node, parts[0], parts[-1]))

    def both(self, *parts: Any) -> Phrase:
        node = logic.both([part.node for part in parts[::2]], parts[1].start_pos)
        return checked(spanning(node, parts[0], parts[-1]))

    def denied(self, word: Token, test: Phrase) -> Phrase:
        start = _span(word)[0]
        return checked(Phrase(logic.denied(test.node, start), self.text, start, test.stop))

    def comparison(self, *parts: Any) -> Phrase:
        signs = parts[1::2]
        if len({sign[0] for sign in signs}) > 1:
            remedy = "Let a chain run one way, as in 0 < x < 1, or join two comparisons with and."
            raise ParseError("a chain of comparisons is ambiguous", signs[1].start_pos, remedy)
        pairs = zip(signs, itertools.pairwise(parts[::2]), strict=True)
        links = [tree.call(str(sign), left.node, right.node) for sign, (left, right) in pairs]
        return checked(spanning(tree.product(links), parts[0], parts[-1]))

    def sum(self, first: Phrase, *rest: Any) -> Phrase:
        signed = zip(rest[::2], rest[1::2], strict=True)
        terms = [tree.negative(term.node) if sign == "-" else term.node for sign, term in signed]
        return checked(spanning(tree.total([first.node, *terms]), first, rest[-1])) if rest else first

    def term(self, first: Juxtaposition, *rest: Any) -> Phrase:
        return multiplied(first, list(zip(rest[::2], rest[1::2], strict=True)), self.mathematica)

    def adjacent(self, *parts: Token | Head | Phrase) -> Juxtaposition:
        signs = [part for part in parts if isinstance(part, Token)]
        adjacent = joined([part for part in parts if not isinstance(part, Token)], self.mathematica)
        first = adjacent.factors[0]
        if signs:
            node = tree.negative(first.node) if sum(sign == "-" for sign in signs) % 2 else first.node
            adjacent.factors[0] = first._replace(node=node, start=_span(signs[0])[0])
        return adjacent

    def exponent(self, *parts: Token | Head | Phrase) -> Phrase:
        whole = multiplied(self.adjacent(*parts), [], self.mathematica)
        last = parts[-1]
        if isinstance(last, Phrase) and last.exponent and self.matlab:
            remedy = "MATLAB reads a^b^c as (a^b)^c, and others as a^(b^c). Put the brackets in."
            raise ParseError("a power of a power is ambiguous", last.exponent.start, remedy)
        return whole._replace(kind=last.kind if isinstance(last, Phrase) and last.exponent is None else "other")

    def head(self, name: Token, _under: Any, base: Phrase | None, _caret: Any, exponent: Phrase | None) -> Head:
        start, stop = _span(name)
        last = exponent or base
        shorthand = _template(SHORTHANDS[name]) if name in SHORTHANDS else None
        return Head(str(name), start, last.stop if last else stop, base, exponent, shorthand)

    def power(self, base: Phrase, _caret: Any, exponent: Phrase | None) -> Phrase:
        return base._replace(exponent=exponent, stop=exponent.stop) if exponent else base

    def number(self, token: Token) -> Phrase:
        return self._leaf(token, tree.number(float(token)), "number")

    def name(self, token: Token) -> Phrase:
        return self._leaf(token, tree.NAMES.get(token) or tree.variable(str(token)), "name")

    def parameter(self, token: Token) -> Phrase:
        return self._leaf(token, tree.parameter(str(token)), "name")

    def group(self, opening: Token, inner: Phrase, closing: Token) -> Phrase:
        start = _span(opening)[0]
        stop = _span(closing)[1]
        if shape(opening) == "|":
            return checked(Phrase(tree.call("abs", inner.alone()), self.text, start, stop, "bars"))
        return inner._replace(start=start, stop=stop, kind="square" if shape(opening) == "[" else "round")

    def fraction(self, command: Token, top: Phrase, bottom: Phrase) -> Phrase:
        under = checked(bottom._replace(node=tree.divisor(bottom.alone())))
        node = tree.product([top.alone(), under.node])
        kind = "ratio" if top.node.op == bottom.node.op == "number" else "other"
        return checked(Phrase(node, self.text, _span(command)[0], bottom.stop, kind))

    def root(self, command: Token, degree: Phrase, radicand: Phrase) -> Phrase:
        if degree.alone().constant == 3:
            node = tree.call("cbrt", radicand.alone())
        else:
            node = tree.power(radicand.alone(), tree.product([tree.number(1.0), tree.divisor(degree.node)]))
        checked(degree._replace(node=tree.divisor(degree.node)))
        return checked(Phrase(node, self.text, _span(command)[0], radicand.stop))

    def _leaf(self, token: Token, node: Node, kind: str) -> Phrase:
        return Phrase(node, self.text, *_span(token), kind)


def _span(token: Token) -> tuple[int, int]:
    return token.start_pos or 0, token.end_pos or 0


@functools.cache
def _template(text: str) -> Node:
    return parse(text)


def from_template(template: str, args: tuple[Node, ...]) -> Node:
    """The tree of a short formula such as "y*ln(x)", with the trees `args` in place of x and y."""
    return tree.substituted(_template(template), args)
