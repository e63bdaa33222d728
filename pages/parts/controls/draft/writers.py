"""The two ways to write a box into a record: in plain numbers for the solver, and as it was typed for a link."""

import re
from collections.abc import Callable
from contextlib import suppress

from rnn_core import InputError
from rnn_core.errors import shown
from rnn_core.formula import Relation, UnknownNameError, is_relation, stated
from rnn_core.problem.records import MAX_TEXT
from rnn_core.problem.spelling import writing
from rnn_core.problem.spelling.shapes import point_term
from rnn_core.problem.spelling.splitting import is_balanced, split, unwrapped
from rnn_core.problem.spelling.terms import Term, mapped
from rnn_core.problem.spelling.verbatim import Read, Verbatim, quoted, unquoted
from rnn_core.problem.units.conversion import Converted, Units
from rnn_core.problem.units.quantities import NUMBER

TermReader = Callable[[str, Read], Term]

_SEPARATES_NOTHING = re.compile(r"[\w .+\-−*/^()°·⁻%]+")
_PLAIN_RELATION = re.compile(r"[\w.+\-*/^()']+=[\w.+\-*/^()']+")
_SPACE_BETWEEN_TERMS = re.compile(r"[\w).] +[\w(.]")


class Writer:
    """`role` is what a message calls a box, and `unit` is the solver's unit for it.

    on_interval: the domain is an interval, so each region is its range of x.
    """

    def __init__(self, units: Units) -> None:
        self.units = units
        self.on_interval = False

    def value(self, text: str, role: str, unit: str) -> str:
        """One number, quantity or formula."""
        raise NotImplementedError

    def parameter(self, name: str, text: str) -> str:
        raise NotImplementedError

    def relation(self, text: str, role: str, is_equation: bool = False) -> str:
        """A typed equation or condition."""
        raise NotImplementedError

    def length(self, text: str, role: str) -> str:
        return self.value(text, role, "m")

    def along_curve(self, text: str, role: str) -> str:
        """A length that is a formula in s."""
        usual = self.units
        self.units = usual.over("s")
        try:
            return self.length(text, role)
        finally:
            self.units = usual

    def coefficient(self, text: str, role: str, unit: str) -> str:
        """One value, or a tensor that is typed by its rows, as in (2, 0.5), (0.5, 1)."""
        rows = _tensor_rows(text)
        if rows is None:
            return self.value(text, role, unit)
        first, second = (",".join(self.value(entry, role, unit) for entry in row) for row in rows)
        return f"(({first}),({second}))"

    def pair(self, text: str, role: str) -> str:
        """Two lengths, with a comma between and no brackets around them."""
        return ",".join(self.length(half, role) for half in halves(text, role))

    def vertices(self, text: str, name: str) -> str:
        pairs = [self.pair(line, f"Vertex {number} of {name}") for number, line in enumerate(point_lines(text))]
        return ",".join(f"({pair})" for pair in pairs)

    def term(self, text: str, reader: TermReader, role: str, unit: str) -> str:
        """A box that holds a piece of the typed spelling, such as a combination of shapes."""
        term = reader(" ".join(text.split()), Verbatim)
        written = mapped(term, lambda formula: Verbatim(self.value(formula.text, role, unit)))
        return writing.argument(written)


class SolverWriter(Writer):
    """It raises InputError for a box that cannot be read, but gathers unknown names, so that all are offered at once.

    has_quantity: whether any box held a unit.
    doubts: sentences on readings that the user may not have meant.
    sole_units: the unit of each parameter that fills a box by itself.
    """

    def __init__(self, units: Units) -> None:
        super().__init__(units)
        self.has_quantity = False
        self.doubts: list[str] = []
        self.sole_units: dict[str, str] = {}
        self._unknown: list[UnknownNameError] = []

    def value(self, text: str, role: str, unit: str) -> str:
        if text.strip() in self.units.names:
            self.sole_units.setdefault(text.strip(), unit)
        return self._plain(text, role, lambda: self.units.convert(text, role, unit), unit)

    def parameter(self, name: str, text: str) -> str:
        return self._plain(text, f"The parameter {name}", lambda: self.units.parameter(name))

    def relation(self, text: str, role: str, is_equation: bool = False) -> str:
        if not is_relation(text):
            example = "u_t = u_xx" if is_equation else "u_n + u^4 = 2"
            raise InputError(f"{role} needs two sides with an = between them, as in {example}.")
        relation = Relation(text, role, has_source=is_equation)
        try:
            return relation.among(self.units.known).text
        except UnknownNameError as refusal:
            self._unknown.append(refusal)
            return "u = 0"

    def pair(self, text: str, role: str) -> str:
        written = super().pair(text, role)
        first, second = halves(text, role)
        is_large = re.fullmatch(rf"-?{NUMBER}", first) and abs(float(first)) >= 1  # as the 10 of 10, 30 cm
        if is_large and any(found.unit.factor != 1 for found in self.units.quantities(second)):
            self.doubts.append(f"{role}: {first} has no unit of its own, so it is {first} m.")
        return written

    def refuse_unknown_names(self) -> None:
        if self._unknown:
            names = dict.fromkeys(name for refusal in self._unknown for name in refusal.names)
            raise UnknownNameError(str(self._unknown[0]), names)

    def _plain(self, text: str, role: str, convert: Callable[[], Converted], unit: str = "") -> str:
        if len(text) > MAX_TEXT:
            raise InputError(f"{role} has {len(text)} characters. The limit is {MAX_TEXT}.")
        if not text.strip():
            raise InputError(f"{role} is empty. Type a number or a formula.")
        try:
            converted = convert()
        except UnknownNameError as refusal:
            self._unknown.append(refusal)
            return "0"
        self.has_quantity |= converted.has_quantity
        likely_units = "s|h" if unit == "s" else "m|mm|cm|N|W|K|Pa"
        shadowed = re.fullmatch(rf"\s*-?{NUMBER} +({likely_units})\s*", text)
        if shadowed and shadowed[1] in self.units.names:
            self.doubts.append(f"{role}: {shadowed[1]} is a parameter here, and no unit, so {text} is a product.")
        if _stands_alone(converted.text):
            return converted.text
        return stated(converted.text, role).among(self.units.known).text  # pasted code, such as lambda x, y: …


class LinkWriter(Writer):
    """It refuses nothing. Text that would not come back as it is goes quoted."""

    def value(self, text: str, role: str, unit: str) -> str:
        text = text.strip()
        return text if _stands_alone(text) and not has_loose_space(text, self.units) else quoted(text)

    def parameter(self, name: str, text: str) -> str:
        return self.value(text, name, "")

    def relation(self, text: str, role: str, is_equation: bool = False) -> str:
        return text if _PLAIN_RELATION.fullmatch(text) and is_balanced(text) and is_relation(text) else quoted(text)

    def pair(self, text: str, role: str) -> str:
        with suppress(InputError):
            return super().pair(text, role)
        return _quoted_pair(text)

    def vertices(self, text: str, name: str) -> str:
        lines = point_lines(text)
        return super().vertices(text, name) if len(lines) > 1 and "\n" in text else f"({_quoted_pair(text)})"

    def term(self, text: str, reader: TermReader, role: str, unit: str) -> str:
        with suppress(InputError):
            return re.sub(r"(?<=[,;:)|&]) | (?=[|&])", "", super().term(text, reader, role, unit))
        return quoted(text)


def box_text(term: Term) -> str:
    """What a box shows of a term that was read verbatim. A pair has no brackets."""
    if isinstance(term, tuple):
        first, second = (unquoted(writing.argument(half)) for half in term)
        return f"{first}, {second}" if second else first
    return unquoted(writing.argument(term))


def halves(text: str, role: str) -> tuple[str, str]:
    if not is_balanced(text):
        raise InputError(f"{role}, {shown(text.strip(), 200)}, needs a closing bracket for each opening one.")
    if re.fullmatch(r"\s*-?\d+,0\d+[^\d.,]*", text):
        raise InputError(f"{role} must be two numbers with decimal points, such as 0, 0.012, not {shown(text)}.")
    first, second = point_term(text, role, Verbatim)
    return first.text, second.text


def has_loose_space(text: str, units: Units) -> bool:
    """Whether a space stands between two terms, as it does where a link has lost a +. One before a unit does not."""
    if not _SPACE_BETWEEN_TERMS.search(text):
        return False
    with suppress(InputError):
        for found in reversed(units.quantities(text, unit="°C") or units.quantities(text, unit="s")):
            before = text[: found.start]
            text = (before.rstrip() if found.reading is None else f"{before}1") + text[found.stop :]
    return bool(_SPACE_BETWEEN_TERMS.search(text))


def _stands_alone(text: str) -> bool:
    """Whether the text leaves the meaning of its neighbours in a record as it is."""
    return bool(_SEPARATES_NOTHING.fullmatch(text)) and is_balanced(text) and not re.search(r"lambda +[xy]", text)


def _tensor_rows(text: str) -> list[list[str]] | None:
    if not is_balanced(text):
        return None
    rows = [unwrapped(row, "([") for row in split(unwrapped(text, "([") or text, ",;")]
    entries = [split(row or "", ",") for row in rows]
    return entries if [len(row) for row in entries] == [2, 2] else None


def _quoted_pair(text: str) -> str:
    """All of it in the place of the first number."""
    return f"{quoted(text)},{quoted('')}"


def point_lines(text: str) -> list[str]:
    lines = [line for line in text.replace(";", "\n").splitlines() if line.strip()]
    if len(lines) == 1 and lines[0].count(",") > 1:  # a pasted list such as [(0, 0), (1, 0), (0, 1)]
        lines = split(unwrapped(lines[0], "([") or lines[0], ",")
    return [line.strip().removesuffix(",") for line in lines]
