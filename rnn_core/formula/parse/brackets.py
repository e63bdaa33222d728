"""Pairing the brackets among the tokens, before the grammar sees them.

That gives a precise message for an unbalanced one, and settles two things that a grammar cannot: whether a bar opens an
absolute value, closes one or means "or", and which brackets only belong to another language's syntax.
"""

from lark import Token

from rnn_core.formula.parse.characters import ParseError

_PARTNERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_OPERAND_ENDS = ("NUMBER", "NAME", "PARAMETER", "CLOSE")
_COMPARING = ("lt", "le", "gt", "ge")


def shape(bracket: Token) -> str:
    """The one character that a bracket stands for, without LaTeX's sizing."""
    return "|" if bracket.endswith("vert") else bracket[-1]


def paired(found: list[Token]) -> list[Token]:
    """The tokens with each bar marked as OPEN, CLOSE or OR, and without the brackets that carry no meaning."""
    partners = _partners(found)
    idle = {index for index, token in enumerate(found) if token.type == "IDLE"}
    for start, stop in partners.items():
        wraps = shape(found[start + 1]) if partners.get(start + 1) == stop - 1 else ""
        # SymPy, and so our own LaTeX, writes f{(a, b)}, where the braces would hide the arguments from f.
        if found[start] == "{" and wraps == "(":
            idle |= {start, stop}
        if shape(found[start]) == wraps == "|" and stop - start == 4 and found[start + 2] == "x":
            remedy = "Write hypot(x, y) for the length of the position, or abs(x)."
            raise ParseError("'||x||' is ambiguous", found[start].start_pos, remedy)
        if start and found[start] == "[" and stop - start == 2 and found[start + 1] in ("0", "1"):
            _check_no_index(found[start - 1], found[start])
        if start and found[start - 1].type == "FUNCTION" and found[start - 1] == "piecewise":
            idle |= _list_brackets(found, partners, start)
    return [token for index, token in enumerate(found) if index not in idle]


def _check_no_index(before: Token, bracket: Token) -> None:
    if before.type in ("CLOSE", "NAME") and before.end_pos == bracket.start_pos:
        remedy = "Only x takes an index. Write x for the first coordinate and y for the second."
        raise ParseError("an index is out of place", bracket.start_pos, remedy)


def _list_brackets(found: list[Token], partners: dict[int, int], start: int) -> set[int]:
    """The inner brackets of Mathematica's Piecewise[{{a, b}, {c, d}}, e] or of SymPy's Piecewise((a, b), (c, d))."""
    in_list = found[start] == "[" and found[start + 1] == "{"
    pairs = _item_starts(found, partners, start + in_list)
    for pair in pairs:
        is_whole = found[pair] == ("{" if in_list else "(") and found[partners[pair] + 1].type in ("COMMA", "CLOSE")
        if not is_whole or len(_item_starts(found, partners, pair)) != 2:
            remedy = "Write a choice as where(x < 0.5, a, b)."
            raise ParseError("the pieces are not pairs of a value and its test", found[pair].start_pos, remedy)
    openings = [*pairs, start + 1]
    return {*openings, *(partners[opening] for opening in openings)}


def _item_starts(found: list[Token], partners: dict[int, int], start: int) -> list[int]:
    """The index of the first token of each comma-separated item in the bracket that opens at `start`."""
    starts = [start + 1]
    index = start + 1
    while index < partners[start]:
        if found[index].type == "COMMA":
            starts.append(index + 1)
        index = partners.get(index, index) + 1
    return starts


def _partners(found: list[Token]) -> dict[int, int]:
    """For each opening bracket the index of its closing one."""
    opened: list[int] = []
    partners = {}
    for index, token in enumerate(found):
        if token.type == "BAR":
            _mark_bar(found, index, within_bars=bool(opened) and shape(found[opened[-1]]) == "|")
        if token.type == "OPEN":
            opened.append(index)
        elif token.type == "CLOSE":
            if not opened:
                cause = f"the bracket {shape(token)!r} closes nothing"
                raise ParseError(cause, token.start_pos, "Remove it, or open it earlier.")
            partners[opened[-1]] = index
            opening = shape(found[opened.pop()])
            if shape(token) != _PARTNERS[opening]:
                cause = f"the bracket {opening!r} is closed by {shape(token)!r}"
                raise ParseError(cause, token.start_pos, f"Close it with {_PARTNERS[opening]!r}.")
    if opened:
        opening = shape(found[opened[-1]])
        cause = f"the bracket {opening!r} is left open"
        raise ParseError(cause, found[opened[-1]].start_pos, f"Close it with {_PARTNERS[opening]!r}.")
    return partners


def _mark_bar(found: list[Token], index: int, within_bars: bool) -> None:
    """A bar closes if one is open and an operand precedes it. Between two comparisons it is "or". Any other opens."""
    token = found[index]
    after_operand = index > 0 and found[index - 1].type in _OPERAND_ENDS
    if token.startswith(("\\right", "\\rvert")) or (within_bars and after_operand and not token.startswith("\\l")):
        token.type = "CLOSE"
        return
    token.type = "OPEN"
    if after_operand and token.strip() == "|" and any(map(_compares, found[:index])):
        following = found[index + 1 :]
        doubled = bool(following) and following[0] == "|"
        for later in following[doubled:]:
            if later.type == "BAR" and not doubled:
                return
            if _compares(later):
                token.type = "OR"
                if doubled:
                    following[0].type = "IDLE"
                return


def _compares(token: Token) -> bool:
    return token.type == "COMPARE" or (token.type == "FUNCTION" and token in _COMPARING)
