"""Text to tree: the grammar, and what each of its rules builds."""

import functools
from collections.abc import Iterator
from typing import Any

from lark import Lark, Token, UnexpectedToken
from lark.exceptions import VisitError
from lark.lexer import Lexer
from lark.visitors import Transformer_NonRecursive, v_args

from ..errors import shown
from . import tree
from .calls import Head
from .characters import MistakeError
from .phrases import MAX_LENGTH, MAX_SIZE, Phrase, checked, spanning, too_long
from .runs import Run, is_mathematica, joined, multiplied
from .tokens import shape, tokens
from .tree import Node

# What stands side by side is only collected here, as a run: its meaning depends on spaces and on what is constant.
_GRAMMAR = """
start: items
items: sum (COMMA sum)*
sum: term (SIGN term)*
term: run ((TIMES | OVER) run)*
run: SIGN* (head | power)+
head: FUNCTION [UNDER atom] [CARET exponent]
power: atom [CARET exponent]
exponent: SIGN* head* power
atom: NUMBER          -> number
    | NAME            -> name
    | OPEN items CLOSE -> group
    | FRAC atom atom  -> fraction
    | ROOT atom atom  -> root
%declare NUMBER NAME FUNCTION SIGN TIMES OVER CARET UNDER COMMA OPEN CLOSE FRAC ROOT
"""


def parse(text: str) -> Node:
    """The tree of `text`. Raises MistakeError."""
    if len(text) > MAX_LENGTH:
        raise MistakeError(f"it has {len(text)} characters", None, f"Use at most {MAX_LENGTH}.")
    found = tokens(text)
    if sum(token.type in ("NUMBER", "NAME") for token in found) > MAX_SIZE:
        raise too_long()
    try:
        syntax = _parser().parse(found)
    except UnexpectedToken as error:
        raise _misplaced(error.token, found[-1], text) from None
    try:
        return _Builder(text).transform(syntax)
    except VisitError as error:
        raise error.orig_exc from None


def _misplaced(token: Token, last: Token, text: str) -> MistakeError:
    if token.type == "UNDER":
        return MistakeError("a subscript has no meaning", token.start_pos, "The only variables are x and y.")
    side, token = ("after", last) if token.type == "$END" else ("before", token)
    cause = f"something is missing {side} {shown(text[token.start_pos : token.end_pos])}"
    return MistakeError(cause, token.start_pos, "Put a number, x, y or a bracket there, or remove what is left over.")


class _ReadyTokens(Lexer):
    def __init__(self, configuration: Any) -> None:
        """Lark passes its own terminals, which are of no use here."""

    def lex(self, found: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(found)


@functools.cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_ReadyTokens)


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, Node]):
    def __init__(self, text: str) -> None:
        super().__init__(visit_tokens=False)
        self.text = text
        self.mathematica = is_mathematica(text)

    def start(self, whole: Phrase) -> Node:
        return whole.alone()

    def items(self, *parts: Any) -> Phrase:
        items, commas = parts[::2], parts[1::2]
        whole = spanning(items[0].node, items[0], items[-1])
        return whole._replace(items=tuple(item.node for item in items), commas=tuple(c.start_pos for c in commas))

    def sum(self, first: Phrase, *rest: Any) -> Phrase:
        signed = zip(rest[::2], rest[1::2], strict=True)
        terms = [tree.negative(term.node) if sign == "-" else term.node for sign, term in signed]
        return checked(spanning(tree.total([first.node, *terms]), first, rest[-1])) if rest else first

    def term(self, first: Run, *rest: Any) -> Phrase:
        return multiplied(first, list(zip(rest[::2], rest[1::2], strict=True)), self.mathematica)

    def run(self, *parts: Token | Head | Phrase) -> Run:
        signs = [part for part in parts if isinstance(part, Token)]
        run = joined([part for part in parts if not isinstance(part, Token)], self.mathematica)
        first = run.factors[0]
        if signs:
            node = tree.negative(first.node) if sum(sign == "-" for sign in signs) % 2 else first.node
            run.factors[0] = first._replace(node=node, start=_span(signs[0])[0])
        return run

    def exponent(self, *parts: Token | Head | Phrase) -> Phrase:
        whole = multiplied(self.run(*parts), [], self.mathematica)
        last = parts[-1]
        return whole._replace(kind=last.kind if isinstance(last, Phrase) and last.exponent is None else "other")

    def head(self, name: Token, _under: Any, base: Phrase | None, _caret: Any, exponent: Phrase | None) -> Head:
        start, stop = _span(name)
        last = exponent or base
        return Head(str(name), start, last.stop if last else stop, base, exponent)

    def power(self, base: Phrase, _caret: Any, exponent: Phrase | None) -> Phrase:
        return base._replace(exponent=exponent, stop=exponent.stop) if exponent else base

    def number(self, token: Token) -> Phrase:
        return self._leaf(token, tree.number(float(token)), "number")

    def name(self, token: Token) -> Phrase:
        return self._leaf(token, tree.NAMES[token], "name")

    def group(self, opening: Token, inner: Phrase, closing: Token) -> Phrase:
        start, stop = _span(opening)[0], _span(closing)[1]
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


def filled(template: str, args: tuple[Node, ...]) -> Node:
    """A formula from the table of functions, with `args` in place of x and y."""
    return tree.substituted(_template(template), args)
