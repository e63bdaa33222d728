"""The lexer: from plain characters to the tokens of the grammar in `parser`.

One regular expression lists the spellings of each kind of token in Python, MATLAB, Julia, C, Mathematica and LaTeX.
Words need more, since sinx is two tokens and kx may be one or two: `words` decides those.
"""

import math
import re
from typing import NamedTuple

from lark import Token

from rnn_core.errors import shown
from rnn_core.formula.parse.brackets import paired
from rnn_core.formula.parse.characters import ParseError, plain
from rnn_core.formula.parse.indexing import Indexed, check_together, indexed
from rnn_core.formula.parse.words import LETTERS, Part, Scope, Words

_MODULES = (
    r"numpy|np|jnp|jax|math|torch|tf|tensorflow|paddle|dde|backend|bkd|sympy|sym|sp|scipy|special|ufl|dolfin|df"
    r"|fenics|fem|fd|ngsolve|ngs|location|region"
    r"|firedrake|dolfinx|mpmath|mp|cmath|cupy|cp|lax|jsp|sps|sc|nn|functional|numbers|std|boost|dealii|foam"
    r"|base|ifelse|nanmath|specialfunctions|bessels"
)
# The objects in which programs keep their parameters, as in self.alpha, this->alpha and params["alpha"].
_OWNERS = r"self|cls|this|obj|p|par|pars|params?|parameters|prm|cfg|config|args|opts|options|constants|model|problem"
_PATTERNS = {
    "EQUALITY": r"[=!~]=|≠|\\neq?(?![a-z])",
    "NEGATION": r"[!~¬](?= *\()",
    "SPACE": r"[ ~]|\\[ ,;:!]|\\(?:q?quad|displaystyle|textstyle)|\\(?:left|right)\.",
    "MODULE": rf"(?:{_MODULES})(?:\.|::)(?=[a-z])",
    "MEMBER": rf"(?:(?:{_OWNERS})(?:\.|->))+_*(?P<member>(?u:[^\W\d_]\w*))(?![\w.(]|\[[\"'])"
    rf"|(?:self\.)?(?:{_OWNERS})\[[\"'](?P<entry>(?u:\w+))[\"']\]",
    # Julia and MATLAB put a dot before what acts on each element: exp.(x), x .+ y.
    "BROADCAST": r"(?<=\w)\.(?=\()|(?<=√)\.(?=\()|\.(?=[-+<>≤≥&|!])",
    "NUMBER": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:e|\*\^)[+-]?[0-9]+)?",
    "CARET": r"\.?\^|\*\*",
    "TIMES": r"\.?\*|\\cdot|\\times|\\ast",
    "OVER": r"\.?/|\\div",
    "SIGN": r"[+-]",
    "COMMA": r",|\{,\}",
    "UNDER": r"_",
    "COMPARE": r"[<>]=?|[≤≥]|\\[lg](?:eq?|t)(?![a-z])",
    "AND": r"&&?|∧|\\(?:land|wedge)(?![a-z])|and\b(?![(\[])|(?<=[) ])and\b(?=\([^,]*\))",
    "OR": r"∨|\\(?:lor|vee)(?![a-z])|or\b(?![(\[])|(?<=[) ])or\b(?=\([^,]*\))",
    "NOT": r"not\b(?! *[(\[])",
    "IF": r"if\b(?=[^,]*\belse\b)|if\b(?![(\[])",
    "ELSE": r"else\b",
    "QUESTION": r"\?(?=.*:)",
    "COLON": r":",
    "FRAC": r"\\[dtc]?frac",
    "ROOT": r"\\sqrt(?= *\[)",
    "OPEN": r"(?:\\left|\\bigg?l?)? *(?:[(\[{]|\\\{)",
    "CLOSE": r"(?:\\right|\\bigg?r?)? *(?:[)\]}]|\\\})",
    "BAR": r"(?:\\left|\\right|\\bigg?[lr]?)? *(?:\||\\[lr]?vert)",
    "UPRIGHT": r"\\(?:mathrm|mathit|operatorname|text) *\{ *(?P<inner>[a-z][a-z0-9]*) *\}|\{\\rm +(?P<old>[a-z]+) *\}",
    "SYMBOL": r"[πΠ√∛]",
    "WORD": rf"\\\[(?P<named>[a-z]+)\]|\\[a-z]+|(?u:{LETTERS})",
}
_SCANNER = re.compile("|".join(f"(?P<{kind}>(?ais:{pattern}))" for kind, pattern in _PATTERNS.items()))
_SYMBOLS = {"π": ("NAME", "pi"), "√": ("FUNCTION", "sqrt"), "∛": ("FUNCTION", "cbrt")}
_COMPARISONS = {
    "≤": "<=",
    r"\le": "<=",
    r"\leq": "<=",
    r"\lt": "<",
    "≥": ">=",
    r"\ge": ">=",
    r"\geq": ">=",
    r"\gt": ">",
}
_HAS_COMPARISON = re.compile(r"[<>≤≥]")
_AS_FUNCTION = re.compile(r"[(\[] *[xy] *(?:, *[xy] *)?[)\]]")
_SUFFIXED_NUMBER = re.compile(r"\d+\.0*(f)\b|[\d.]+([dD])[+-]\d+")
_VALUES = ("NUMBER", "NAME", "PARAMETER")
_REMEDIES = {
    "∞": "Every value must be real and finite.",
    "%": "For a remainder write mod(a, b).",
    "=": "Give one formula in x and y, with at most a label such as u(x, y) = before it.",
    ";": "Give one formula only.",
}


class Scanned(NamedTuple):
    tokens: list[Token]  # their `start_pos` and `end_pos` index the text as it was typed
    could_be_declared: bool  # whether a parameter could change the meaning of a word


def scanned(text: str, scope: Scope) -> Scanned:
    """The tokens of `text`, with their brackets paired. Raises ParseError."""
    scanner = Scanner(text, scope)
    scanner.run()
    if not scanner.found:
        raise ParseError("it is empty", None, "Type a formula in x and y, such as sin(pi x) sin(pi y), or 0.")
    return Scanned(paired(scanner.found), scanner.words.could_be_declared)


class Scanner:
    """Reads tokens from left to right. `run` leaves them in `found`. A subclass can add kinds through `_read_next`."""

    def __init__(self, text: str, scope: Scope) -> None:
        self._text = text
        self._chars, self._places = plain(text)
        self._at = 0
        self._single_digits = 0  # LaTeX reads \frac12 as \frac{1}{2}
        self._previous_kind = ""
        self._indexed: list[Indexed] = []
        self._whole: list[tuple[str, int]] = []  # each x or y that has no index, with its place
        self.words = Words(self._chars, self._places, scope)
        self.found: list[Token] = []

    def run(self) -> None:
        try:
            while self._at < len(self._chars):
                self._read_next()
        except ParseError:
            self.words.check_known()  # an unknown name before the mistake may be its cause
            raise
        self.words.check_known()
        check_together(self._indexed, self._whole, self._text)
        self._check_lines()

    def _read_next(self) -> None:
        match = _SCANNER.match(self._chars, self._at)
        if not match:
            char = self._chars[self._at]
            remedy = _REMEDIES.get(char, "Use numbers, x, y, functions, brackets and + - * / ^.")
            raise ParseError(f"{char!r} has no meaning", self._places[self._at], remedy)
        kind = str(match.lastgroup)
        value = match[0].lower()
        if kind == "NEGATION" and value == "~" and not _HAS_COMPARISON.search(self._chars):
            kind = "SPACE"  # as in LaTeX
        match kind:
            case "SPACE" | "MODULE" | "BROADCAST":
                self._at = match.end()
            case "MEMBER":
                self._add(self.words.member(match["member"] or match["entry"], *match.span()))
            case "NUMBER":
                self._read_number(value)
            case "WORD" | "UPRIGHT":
                word = match["inner"] or match["old"] or (match["named"] or "").lower() or match[0].lstrip("\\")
                self._read_word(word, match.end())
            case "SYMBOL":
                self._add(Part(*_SYMBOLS[value], *match.span()))
            case "NEGATION":
                self._add(Part("FUNCTION", "not", *match.span()))
            case "EQUALITY":
                remedy = "Equality holds only on a line. Compare with < or >, or give that edge a condition of its own."
                raise ParseError(f"{value!r} cannot be used", self._places[self._at], remedy)
            case _:
                self._add(Part(kind, _COMPARISONS.get(value, value), *match.span()))
        if kind == "FRAC":
            self._single_digits = 2
        elif kind != "SPACE":
            self._single_digits = max(self._single_digits - 1, 0) if kind in ("NUMBER", "WORD") else 0
        self._previous_kind = kind

    def _read_number(self, typed: str) -> None:
        if self._single_digits and typed[0] != ".":
            typed = typed[0]
        value = typed.replace("*^", "e")
        if math.isinf(float(value)):
            raise ParseError(f"the number {shown(value)} is too large", self._places[self._at], "Stay below 1e308.")
        suffixed = _SUFFIXED_NUMBER.match(self._chars, self._at)
        if suffixed and self.words.is_declared(letter := suffixed[1] or suffixed[2]):
            remedy = f"Put a * before the parameter {letter}. Write a number of C or Fortran as 0.5 or 1e-3."
            raise ParseError(f"{shown(suffixed[0])} is ambiguous", self._places[self._at], remedy)
        self._add(Part("NUMBER", value, self._at, self._at + len(typed)))

    def _read_word(self, word: str, stop: int) -> None:
        """Add the tokens of a word. An index after x makes it a coordinate, and k(x) is refused as ambiguous."""
        # After \frac x and log_e comes the next argument, not an index.
        alone = self._single_digits == 2 or self._previous_kind == "UNDER"
        *leading, last = self.words.parts(word, self._at, stop, self._previous_kind == "MODULE", alone)
        for part in leading:
            self._add(part)
        is_parameter = last.kind in ("PARAMETER", "NAME") and self.words.is_declared(last.value)
        if alone or not (is_parameter or (last.kind == "NAME" and last.value in ("x", "y"))):
            self._add(last)
            return
        place = self._places[last.start]
        if index := indexed(last.value, is_parameter, self._chars, last.stop, place):
            self._indexed.append(index)
            self._add(Part("NAME", index.coordinate, last.start, index.stop), whole=False)
            return
        call = _AS_FUNCTION.match(self._chars, last.stop)
        is_function = is_parameter or (last.value == "y" and call and "y" not in call[0])
        if call and is_function and not leading and self._previous_kind != "CARET":
            remedy = f"{last.value} is no function. Write {last.value} alone, or with a * for a product."
            raise ParseError(f"{shown(last.value + call[0])} is ambiguous", place, remedy)
        self._add(last)

    def _add(self, part: Part, whole: bool = True) -> None:
        start = self._places[part.start]
        self.found.append(Token(part.kind, part.value, start_pos=start, end_pos=self._places[part.stop - 1] + 1))
        if whole and part.kind == "NAME" and part.value in ("x", "y"):
            self._whole.append((part.value, start))
        self._at = part.stop

    def _check_lines(self) -> None:
        """Two lines of a program are not a product. LaTeX may break a line anywhere."""
        if "\n" not in self._text or "\\" in self._text:
            return
        depth = 0
        for left, right in zip(self.found, self.found[1:], strict=False):
            depth += (left.type == "OPEN") - (left.type == "CLOSE")
            side_by_side = left.type in (*_VALUES, "CLOSE") and right.type in (*_VALUES, "OPEN", "FUNCTION")
            if side_by_side and not depth and "\n" in self._text[left.end_pos : right.start_pos]:
                remedy = "Give one formula only, or put an operator such as * between the lines."
                raise ParseError("a new line starts without an operator", right.start_pos, remedy)
