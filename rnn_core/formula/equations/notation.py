"""The ways to print a derivative, read as tokens of the formulas' own grammar.

u and its derivatives become names: u, u_x, u_xt, … An operator such as Δ, ∇·, ∂/∂x or (…)_x becomes a token of its own.
"""

import re

from rnn_core.errors import shown
from rnn_core.formula import names, polar, tree
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.parse.tokens import Scanner
from rnn_core.formula.parse.words import Part, Scope
from rnn_core.formula.tree import Node

AXES = "xytn"  # in the order in which a derivative's name lists them. n is the outward normal
ONE_UNKNOWN = "Only one equation for one unknown, called u, can be solved: systems cannot."
NO_THIRD_DIMENSION = "Problems in three dimensions cannot be solved: the coordinates are x and y."
_DERIVATIVES = "Write derivatives along x, y and t as in u_t, u_xx, (u^2)_x, d^2u/dx^2 or laplacian(u)."

_D = r"(?:∂|\\partial|\\mathrm\{d\}|\{\\rm d\}|d)"
_GAP = r"(?: |\\[,;!])*"
_POWER = r"(?: *\^ *(?:\d|\(\d\)|\{\d\}))?"
_COUNT = rf"(?:[234](?![\d.])|{_POWER})"  # pasted from print, ∂²u/∂x² may have lost its raised digits
_BELOW = rf"(?:{_D}{_GAP}[xytnz]{_COUNT}{_GAP})*{_D}{_GAP}[xytnz]{_COUNT}"
_ABOVE = rf"{_D}(?P<power>{_COUNT}){_GAP}"
_SUBSCRIPT = r"_(?:[xytnz]+(?![^\W\d])|\{[xytnz ,]+\}|\([xytnz]+\))"
_PRIMES = r"(?:['′’″‴⁗]+|\^\{?(?:\\prime *)+\}?)"
_ARGUMENTS = r"(?:(?:\\left)?\( *[xyt] *(?:, *[xyt] *)*(?:\\right)?\))?"
_NABLA = r"(?:∇|\\nabla|\\vec\{\\nabla\})"
_DELTA = r"(?:[Δ∆]|\\Delta|\\triangle)"

_UNKNOWN = re.compile(
    rf"u(?:(?P<subscript>{_SUBSCRIPT})|(?P<primes>{_PRIMES})|\^(?:\{{\(|\(\()(?P<count>\d)\)[}})]|(?P<bare>xx+|xy|yy+|tt))?"
    rf"(?![\w]){_ARGUMENTS}"
)
_DOTTED = re.compile(r"\\(?P<dots>d?d)ot *(?:\{ *u *\}|u)")
_AT_A_PLACE = re.compile(r"\( *-?[\d.]+ *[,)]|\( *[xyt] *,")
_SOURCE = re.compile(rf"f(?!\w){_ARGUMENTS}")
_FACTOR_OF_U = re.compile(r"[^\W\d_]+?(?=u+(?![^\W_]))")
_OTHER_UNKNOWN = re.compile(
    rf"[vw]{_SUBSCRIPT}|[A-Za-z]{_PRIMES}|[A-Za-z]_\{{?(?:t|tt|xx|yy)\b|\\(?:mathbf|vec|boldsymbol)\{{u\}}"
)
_RUN_TOGETHER = re.compile(r"u([xyt])(?!\w)")
_UNREAD_DERIVATIVE = re.compile(
    r"∂|\\partial|(?:diff|derivative|Derivative)\b|d\d?u?_d[xyt]|du_|u_(?:[xyt]_[xyt]|rr?)\b"
)
_EXTENT = re.compile(r"∈|\\in\b|\\text\{ *(?:in|on|for) *\}|(?:in|on|for) ")
_QUOTIENT = re.compile(rf"{_ABOVE}(?P<u>u{_ARGUMENTS})? */ *(?P<below>{_BELOW})")
_OPEN_QUOTIENT = re.compile(rf"{_ABOVE}(?=\()")
_END_OF_QUOTIENT = re.compile(rf"\) */ *(?P<below>{_BELOW})")
_FRACTION = re.compile(rf"\\[dt]?frac *\{{ *{_ABOVE}")
_END_OF_FRACTION = re.compile(rf"\}} *\{{ *(?P<below>{_BELOW}) *\}}")
_PARTIAL = re.compile(
    rf"(?:∂|\\partial)(?P<before>{_POWER})(?P<axes>_[xytnz]+|{_SUBSCRIPT}|[xytn](?![^\W\d]))(?P<after>{_POWER})"
)
_POSTFIX = re.compile(rf"{_SUBSCRIPT}|{_PRIMES}")
_SYMBOLS = {
    "biharmonic": re.compile(rf"{_DELTA}\^(?:2|\(2\)|\{{2\}})|{_NABLA}\^(?:4|\(4\)|\{{4\}})"),
    "laplacian": re.compile(rf"{_DELTA}|{_NABLA}\^(?:2|\(2\)|\{{2\}})"),
    "div": re.compile(rf"{_NABLA}{_GAP}(?:[*.]|\\cdot)"),
    "grad": re.compile(_NABLA),
}
_WORDS = {
    **dict.fromkeys(("laplacian", "laplace", "lap"), "laplacian"),
    **dict.fromkeys(("biharmonic", "bilaplacian"), "biharmonic"),
    **dict.fromkeys(("div", "divergence"), "div"),
    **dict.fromkeys(("grad", "gradient"), "grad"),
    **dict.fromkeys(("dot", "inner"), "dot"),
    "norm": "norm",
}
_WORD = re.compile(r"\\(?:mathrm|operatorname|text) *\{ *(?P<upright>[a-z]+) *\}|(?P<plain>[A-Za-z]+)(?!\w)")
_NORM_BARS = re.compile(r"\\[lr]?Vert|\\\||‖|∥")
OPERATORS = (*dict.fromkeys(_WORDS.values()), "derivative", "vector")


def unknown(axes: str) -> Node:
    """The leaf for u, or for its derivative along each of these axes."""
    return tree.variable("u_" + sorted_axes(axes) if axes else "u")


def axes_of(node: Node) -> str | None:
    """The axes of a leaf made by `unknown`, and None for any other node."""
    is_unknown = node.op == "variable" and node.text.partition("_")[0] == "u"
    return node.text[2:] if is_unknown else None


def sorted_axes(axes: str) -> str:
    return "".join(sorted(axes, key=AXES.index))


def _count(power: str) -> int:
    return int(re.sub(r"\D", "", power) or 1)


def _marked_axes(mark: str) -> str:
    """The axes that a subscript or primes name. A prime is a derivative along x."""
    if mark.startswith("_"):
        return re.sub("[^xytnz]", "", mark)
    return "x" * (mark.count("prime") or sum({"″": 2, "‴": 3, "⁗": 4}.get(prime, 1) for prime in mark))


class DerivativeScanner(Scanner):
    """Adds the tokens PREFIX and POSTFIX, whose values are an operator's name or the axes of a derivative."""

    def __init__(self, text: str, declared: tuple[str, ...], has_source: bool) -> None:
        super().__init__(text, Scope(declared, lone_e=False, variables=("u", *polar.NAMES)))
        self._declared = names.by_key(declared)
        self._has_source = has_source
        self._denominators: dict[int, int] = {}  # where each one that was read ahead starts and stops

    def _read_next(self) -> None:
        if self._at in self._denominators:
            self._emit("CLOSE", ")", self._denominators[self._at])
        elif not (self._read_leibniz() or self._read_operator() or self._read_unknown()):
            super()._read_next()

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self._chars, self._at)

    def _emit(self, kind: str, value: str, stop: int) -> bool:
        self._add(Part(kind, value, self._at, stop))
        self._previous_kind = kind
        self._single_digits = 0
        return True

    def _mistake(self, cause: str, remedy: str) -> ParseError:
        return ParseError(cause, self._places[self._at], remedy)

    def _checked(self, axes: str) -> str:
        if "z" in axes:
            raise self._mistake("there is a derivative along z", NO_THIRD_DIMENSION)
        return axes

    def _is_parameter(self) -> bool:
        """Whether the word that starts here is declared, as Δt, u_in or lap may be."""
        word = re.compile(r"\\?\w+(?:\{[^{}]*\})?").match(self._chars, self._at)
        return bool(word and names.key(word[0]) in self._declared)

    def _read_leibniz(self) -> bool:
        r"""du/dt, ∂/∂x, ∂(…)/∂x and \frac{\partial …}{\partial x}."""
        if match := self._match(_QUOTIENT):
            axes = self._axes_below(match["power"], match["below"])
            if match["u"]:
                return self._emit("NAME", unknown(axes).text, match.end())
            return self._emit("PREFIX", axes, match.end())
        for start, end, closing in ((_FRACTION, _END_OF_FRACTION, "}"), (_OPEN_QUOTIENT, _END_OF_QUOTIENT, ")")):
            above = self._match(start)
            if not above:
                continue
            inside = above.end() + (closing == ")")
            below = end.match(self._chars, self._closing_after(inside))
            if not below:
                continue
            axes = self._axes_below(above["power"], below["below"])
            if inside == below.start():
                return self._emit("PREFIX", axes, below.end())
            self._denominators[below.start()] = below.end()
            self._emit("PREFIX", axes, self._at + 1)
            return self._emit("OPEN", "(", inside)
        return False

    def _closing_after(self, start: int) -> int:
        """The index of the bracket that closes the one opened just before `start`."""
        depth = 1
        for index in range(start, len(self._chars)):
            depth += (self._chars[index] in "([{") - (self._chars[index] in ")]}")
            if not depth:
                return index
        return len(self._chars)

    def _axes_below(self, power: str, below: str) -> str:
        steps = re.findall(rf"{_D}{_GAP}([xytnz])({_COUNT})", below)
        axes = "".join(axis * _count(repeats) for axis, repeats in steps)
        if len(axes) != _count(power):
            raise self._mistake("the orders above and below a derivative's line differ", "Write it as d^2u/dx^2.")
        return self._checked(axes)

    def _read_operator(self) -> bool:
        follows_bracket = bool(self.found) and self.found[-1].type in ("CLOSE", "POSTFIX")
        if follows_bracket and (match := self._match(_POSTFIX)):
            return self._emit("POSTFIX", self._checked(_marked_axes(match[0])), match.end())
        if match := self._match(_PARTIAL):
            axes = re.sub("[^xytnz]", "", match["axes"])
            count = _count(match["before"]) * _count(match["after"])
            if len(axes) > 1 and count not in (1, len(axes)):
                raise self._mistake("a derivative's order and its subscript differ", _DERIVATIVES)
            axes *= count if len(axes) == 1 else 1
            return self._emit("PREFIX", self._checked(axes), match.end())
        if match := self._match(_NORM_BARS):
            return self._emit("BAR", "|", match.end())
        if self._is_parameter():
            return False
        for name, symbol in _SYMBOLS.items():
            if match := self._match(symbol):
                return self._emit("PREFIX", name, match.end())
        if (match := self._match(_WORD)) and (word := (match["upright"] or match["plain"]).lower()) in _WORDS:
            return self._emit("PREFIX", _WORDS[word], match.end())
        return False

    def _read_unknown(self) -> bool:
        if match := self._match(_DOTTED):
            return self._emit("NAME", unknown("t" * len(match["dots"])).text, match.end())
        if self._is_parameter():
            return False
        if match := self._match(_UNKNOWN):
            if _AT_A_PLACE.match(self._chars, match.end()):
                remedy = "Leave the place out: a condition holds on the edge that it is given for, as in left: u = 0."
                raise self._mistake("u is taken at a place", remedy)
            mark = match["subscript"] or match["primes"]
            axes = _marked_axes(mark) if mark else match["bare"] or "x" * int(match["count"] or 0)
            return self._emit("NAME", unknown(self._checked(axes)).text, match.end())
        if self._has_source and (match := self._match(_SOURCE)):
            return self._emit("NAME", "f", match.end())
        if match := self._match(_FACTOR_OF_U):  # in uu_x, ku_xx and xu'
            if match[0] in ("u", "x", "y"):
                return self._emit("NAME", match[0], match.end())
            is_subscripted = re.compile(rf"u+(?:{_SUBSCRIPT}|{_PRIMES})").match(self._chars, match.end())
            if is_subscripted and names.key(match[0]) in self._declared:
                return self._emit("PARAMETER", self._declared[names.key(match[0])], match.end())
        self._refuse_what_is_not_read()
        return False

    def _refuse_what_is_not_read(self) -> None:
        if match := self._match(_OTHER_UNKNOWN):
            raise self._mistake(f"{shown(match[0])} stands for another unknown", ONE_UNKNOWN)
        if match := self._match(_RUN_TOGETHER):
            raise self._mistake(f"{match[0]!r} is ambiguous", f"Write u_{match[1]} or u*{match[1]}.")
        if self._match(_UNREAD_DERIVATIVE):
            raise self._mistake("a derivative cannot be read", _DERIVATIVES)
        if self._match(_EXTENT):
            raise self._mistake("it says where it holds", "Leave that out: the domain and the edges are given apart.")
