"""The first step of parsing: from pasted text to the plain characters of the formula itself.

Look-alike signs are replaced (− by -, · by *), and x² becomes x^(2). What surrounds the formula in a program or a paper
is dropped: a label such as `u(x, y) =` or `func f =`, dollar signs, quotes, a final semicolon or comment. Each
remaining character keeps its index in the typed text, so that an error can point there.
"""

import itertools
import re
import unicodedata

from rnn_core.formula.functions import SPELLINGS

_LOOKALIKES = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("·×⋅∙•∗✕⨯", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("∣│", "|"),
    "ˆ": "^",
    "⩽": "≤",
    "⩾": "≥",
    "\u2062": " ",  # the invisible times sign of MathML
}
_SCRIPTS = {"<super>": "^", "<sub>": "_"}

_TYPE = r"(?:func|real(?:\(\w+\))?|double|float|auto|const|static|inline|let|var|local)(?:\s*::\s*|\s+)"
_VARIABLE = rf"\s*(?:{_TYPE})*(?:[xyrθ]|\\?theta|\\\[Theta\])_?\s*"
_VARIABLES = rf"(?:\s*self\s*,)?{_VARIABLE}(?:,{_VARIABLE})?"
# "xy = 1" and "sin(x) = 0" are equations, not labelled formulas.
_LABEL = rf"(?!\\?(?:[xy]+|{'|'.join(SPELLINGS)})\b)" + r"\\?[^\W\d]\w*(?:\{[\w\\{} ]*\}|(?<=_)\(\w+\))?"
# What may stand before the formula: $, \[, u(x, y) =, u[x_, y_] :=, @(x, y), lambda x, y:
# No repeat here may be possessive: Python 3.11.2 matches those wrongly, and would drop the formula's first function.
_OPENING = re.compile(
    rf"""(?:\s|\$|\\\(|\\\[(?![a-z]+\])|@\.(?=\s)
    |(?:{_TYPE})*(?:self\.)?{_LABEL}\s*(?:(?:\\left)?[(\[]{_VARIABLES}(?:\\right)?[)\]]\s*)?&?:?=(?!=)
    |values?\[[0:]\]\s*=(?!=)
    |return\b
    |def\s+\w+\s*\({_VARIABLES}\)\s*:
    |(?:\w+\s*<-\s*)?function\s*\({_VARIABLES}\)
    |(?:\({_VARIABLES}\)|{_VARIABLE})\s*[-=]>
    |@\s*\((?:{_VARIABLES}|\s*(?:location|region)\s*,\s*state\s*)\)
    |lambda\s{_VARIABLES}:)*""",
    re.VERBOSE | re.IGNORECASE,
)
# What may stand after it, matched on the reversed text: $, \], and the punctuation of a statement or a sentence.
_CLOSING = re.compile(r"(?:[\]),;]\\|[\s$;,.])*")
# A comment at the end of the last line. Without a semicolon before them, // and % would be Python's operators.
_COMMENT = re.compile(r"(?:(?<=;)[ \t]*(?://|%)|(?<=[\s;])\# ?[^\W\d])[^\n]*\Z")
# The text of a FEniCS expression, in its call or only in its quotes.
_QUOTED = re.compile(
    r"""(?P<call>(?:\w+\.)?Expression\( *)?(?P<quote>["'])(?P<text>[^"']*)(?P=quote)"""
    r"""(?(call) *(?:, *degree *= *\d+ *)?\))"""
)
_LAPLACIAN_LABEL = re.compile(r"(?:[Δ∆]|lap(?:lacian)?_?)u *=", re.IGNORECASE)


class ParseError(Exception):
    """Text that cannot be read: the cause, its index in the typed text, and what to type instead."""

    def __init__(self, cause: str, index: int | None, remedy: str, names: tuple[str, ...] = ()) -> None:
        place = "" if index is None else f" at character {index + 1}"
        super().__init__(f"{cause}{place}. {remedy}")
        self.cause = cause
        self.names = names  # those that would mend it if they were declared


def plain(text: str) -> tuple[str, list[int]]:
    """The formula proper in `text`, and for each of its characters the index in `text` that it came from."""
    text = _COMMENT.sub("", text.rstrip())
    pieces: list[tuple[str, int]] = []
    for script, group in itertools.groupby(enumerate(text), key=lambda pair: _script(pair[1])):
        run = [(_simplified(char), index) for index, char in group]
        if script:
            first = run[0][1]
            last = run[-1][1]
            if text[last + 1 :].lstrip().startswith(("^", "**")):
                raise ParseError("a power of a power is ambiguous", last + 1, "Write (x^2)^3 or x^(2^3).")
            run = [(script + "(", first), *run, (")", last)]
        pieces += run
    chars = "".join(piece for piece, _ in pieces)
    places = [index for piece, index in pieces for _ in piece]
    start = reach(_OPENING, chars)
    stop = len(chars) - reach(_CLOSING, chars[::-1])
    if (label := _LAPLACIAN_LABEL.search(chars, 0, start)) and chars[start:stop] != "0":
        remedy = "Leave the label out, and mind the sign: Poisson's equation is −Δu = f here, so Δu = 1 has f = −1."
        raise ParseError(f"{label[0]!r} states an equation", places[label.start()], remedy)
    if quoted := _QUOTED.fullmatch(chars, start, stop):
        start, stop = quoted.span("text")
    return chars[start:stop], places[start:stop]


def reach(pattern: re.Pattern[str], text: str, start: int = 0) -> int:
    """The index at which a match of the pattern from `start` ends, or `start` if there is none."""
    match = pattern.match(text, start)
    return match.end() if match else start


def _script(char: str) -> str:
    """The operator that a superscript or subscript character implies, "^" or "_", and "" for any other."""
    return _SCRIPTS.get(unicodedata.decomposition(char).partition(" ")[0], "")


def _simplified(char: str) -> str:
    if char in _LOOKALIKES:
        return _LOOKALIKES[char]
    if char.isspace():
        return " "
    if unicodedata.category(char) == "Cf":  # zero-width spaces, direction marks and the like
        return ""
    tag = unicodedata.decomposition(char).partition(" ")[0]
    if tag == "<fraction>":
        return "\\frac{" + unicodedata.normalize("NFKC", char).replace("⁄", "}{") + "}"
    # Other compatibility forms would change the meaning: a circled digit is not that digit.
    if tag in ("<font>", "<wide>", "<small>", *_SCRIPTS):
        char = unicodedata.normalize("NFKC", char)
    return _LOOKALIKES.get(char, char)
