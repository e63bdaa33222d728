"""Plain characters to the grammar's tokens: words are split into names, and brackets are paired."""

import difflib
import math
import re
from collections.abc import Iterator

from lark import Token

from ..errors import shown
from .characters import MistakeError, plain
from .functions import FUNCTIONS, SPELLINGS
from .tree import NAMES

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:e|\*\^)[+-]?[0-9]+)?"
_PATTERNS = {
    "SPACE": r"[ ~]|\\[ ,;:!]|\\(?:q?quad|displaystyle|textstyle)|\\(?:left|right)\.",
    "MODULE": r"(?:numpy|np|jnp|math|torch|sympy|sp|scipy\.special|scipy)\.(?=[a-z])",
    "NUMBER": NUMBER,
    "CARET": r"\.?\^|\*\*",
    "TIMES": r"\.?\*|\\cdot|\\times|\\ast",
    "OVER": r"\.?/|\\div",
    "SIGN": r"[+-]",
    "COMMA": r",|\{,\}",
    "UNDER": r"_",
    "FRAC": r"\\[dtc]?frac",
    "ROOT": r"\\sqrt(?= *\[)",
    "OPEN": r"(?:\\left|\\bigg?l?)? *(?:[(\[{]|\\\{)",
    "CLOSE": r"(?:\\right|\\bigg?r?)? *(?:[)\]}]|\\\})",
    "BAR": r"(?:\\left|\\right|\\bigg?[lr]?)? *(?:\||\\[lr]?vert)",
    "UPRIGHT": r"\\(?:mathrm|mathit|operatorname|text) *\{ *(?P<inner>[a-z][a-z0-9]*) *\}|\{\\rm +(?P<old>[a-z]+) *\}",
    "WORD": r"\\?[a-z]+(?:(?<=log)10|(?<=log)2|(?<=atan)2|(?<=arctan)2)?",
    "SYMBOL": r"[π√∛]",
}
_SCANNER = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS.items()))
_SYMBOLS = {"π": "pi", "√": "sqrt", "∛": "cbrt"}
_WORDS = re.compile("|".join(sorted([*NAMES, *SPELLINGS], key=len, reverse=True)))
_PARTNERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_OPERAND_ENDS = ("NUMBER", "NAME", "CLOSE")

_PLANE = "The only variables are x and y."
_ANGLE = "For the polar angle write atan2(y, x)."
_REMEDIES = {
    **dict.fromkeys("zt", _PLANE),
    **dict.fromkeys("ij", "Formulas are real: there is no imaginary unit."),
    **dict.fromkeys(("theta", "phi", "θ", "φ"), _ANGLE),
    **dict.fromkeys(("inf", "infty", "infinity", "nan", "∞"), "Every value must be real and finite."),
    **dict.fromkeys("<>≤≥", "For a piecewise formula use step, min or max, as in step(x - 0.5)."),
    "r": "For the distance from the origin write sqrt(x^2 + y^2).",
    "%": "For a remainder write mod(a, b).",
    "=": "Give one formula in x and y, with at most a label such as u(x, y) = before it.",
    ";": "Give one formula only.",
}


def tokens(text: str) -> list[Token]:
    """The tokens of `text`. Their `start_pos` and `end_pos` index `text` as it was typed."""
    found = list(_scanned(*plain(text)))
    if not found:
        raise MistakeError("it is empty", None, "Type a formula in x and y, such as sin(pi x) sin(pi y), or 0.")
    partners = _paired(found)
    # SymPy, and so our own LaTeX, writes f{(a, b)}, where the braces would hide the arguments from f.
    braces = {i for i, j in partners.items() if found[i] == "{" and partners.get(i + 1) == j - 1}
    idle = {index for i in braces if shape(found[i + 1]) == "(" for index in (i, partners[i])}
    return [token for index, token in enumerate(found) if index not in idle]


def _scanned(chars: str, places: list[int]) -> Iterator[Token]:
    def token(kind: str, value: str, start: int, stop: int) -> Token:
        return Token(kind, value, start_pos=places[start], end_pos=places[stop - 1] + 1)

    at = 0
    single_digits = 0  # LaTeX reads \frac12 as \frac{1}{2}
    while at < len(chars):
        match = _SCANNER.match(chars, at)
        if not match:
            remedy = _REMEDIES.get(chars[at], "Use numbers, x, y, functions, brackets and + - * / ^.")
            raise MistakeError(f"{chars[at]!r} has no meaning", places[at], remedy)
        kind, value, stop = str(match.lastgroup), match[0], match.end()
        if kind == "NUMBER" and single_digits and value[0] != ".":
            value, stop = value[0], at + 1
        if kind == "NUMBER":
            value = value.replace("*^", "e")
            if math.isinf(float(value)):
                raise MistakeError(f"the number {shown(value)} is too large", places[at], "Stay below 1e308.")
        if kind in ("WORD", "UPRIGHT", "SYMBOL"):
            word = match["inner"] or match["old"] or _SYMBOLS.get(value) or value.lstrip("\\")
            if word[-1].isdigit() and re.match(r"[\w.\\]", chars[stop:]) and not chars.startswith("\\left", stop):
                name = word.rstrip("0123456789")
                remedy = f"Write {word}(x) or {name}({word.removeprefix(name)}x)."
                raise MistakeError(f"{shown(word)} without brackets is ambiguous", places[at], remedy)
            for name, first, last in _names(word, places[at]):
                span = (at + first, at + last) if word == value else (at, stop)
                yield token("NAME", name, *span) if name in NAMES else token("FUNCTION", SPELLINGS[name], *span)
        elif kind not in ("SPACE", "MODULE"):
            yield token(kind, value, at, stop)
        if kind != "SPACE":
            single_digits = 2 if kind == "FRAC" else max(single_digits - 1, 0) if kind in ("NUMBER", "WORD") else 0
        at = stop


def _names(word: str, index: int) -> list[tuple[str, int, int]]:
    """The names that were run together in `word`, such as pix or xsiny, each with its span."""
    matches = list(_WORDS.finditer(word))
    names = [match[0] for match in matches]
    # "sine" is a misspelling, not the sine of e.
    misspelt = len(names) > 1 and names[0] in SPELLINGS and names[1] == "e"
    if "".join(names) == word and not misspelt:
        return [(match[0], *match.span()) for match in matches]
    stray = _WORDS.sub("", word)
    near = difflib.get_close_matches(word[:30], [*SPELLINGS, "pi"], n=1, cutoff=0.65)
    if word in _REMEDIES:
        remedy = _REMEDIES[word]
    elif near and len(word) > 1:
        remedy = f"Did you mean {near[0]!r}?"
    elif len(stray) == 1:
        remedy = _REMEDIES.get(stray, f"{_PLANE} Put a number in place of {stray}.")
    else:
        remedy = f"Use x, y, pi, e and the functions {', '.join(FUNCTIONS)}."
    raise MistakeError(f"the name {shown(word)} is unknown", index, remedy)


def _paired(found: list[Token]) -> dict[int, int]:
    """For each opening bracket the index of its closing one. Each | is marked as one or the other on the way."""
    opened: list[int] = []
    partners = {}
    for index, token in enumerate(found):
        if token.type == "BAR":
            could_close = opened and shape(found[opened[-1]]) == "|" and found[index - 1].type in _OPERAND_ENDS
            closes = token.startswith(("\\right", "\\rvert")) or (could_close and not token.startswith("\\l"))
            token.type = "CLOSE" if closes else "OPEN"
        if token.type == "OPEN":
            opened.append(index)
        elif token.type == "CLOSE":
            if not opened:
                cause = f"the bracket {shape(token)!r} closes nothing"
                raise MistakeError(cause, token.start_pos, "Remove it, or open it earlier.")
            partners[opened[-1]] = index
            opening = shape(found[opened.pop()])
            if shape(token) != _PARTNERS[opening]:
                cause = f"the bracket {opening!r} is closed by {shape(token)!r}"
                raise MistakeError(cause, token.start_pos, f"Close it with {_PARTNERS[opening]!r}.")
    if opened:
        opening = shape(found[opened[-1]])
        cause = f"the bracket {opening!r} is left open"
        raise MistakeError(cause, found[opened[-1]].start_pos, f"Close it with {_PARTNERS[opening]!r}.")
    return partners


def shape(bracket: Token) -> str:
    """The one character that a bracket stands for, without LaTeX's sizing."""
    return "|" if bracket.endswith("vert") else bracket[-1]
