"""Typed text with = in it: a differential equation, or the conditions on an edge."""

import functools
import re
from collections.abc import Iterator
from typing import Any

from rnn_core.errors import InputError
from rnn_core.formula import tree
from rnn_core.formula.equations.algebra import minus, plus
from rnn_core.formula.equations.expanding import expanded
from rnn_core.formula.equations.form import Form
from rnn_core.formula.equations.notation import NO_THIRD_DIMENSION
from rnn_core.formula.equations.parsing import parse_side
from rnn_core.formula.formula import Formula, OpenFormula
from rnn_core.formula.names import UnknownNameError
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.parse.reading import Values, as_input_error
from rnn_core.formula.tree import Node

_EQUALS = r"(?<![<>=!~:])&?==?(?!=)"
_MARKS = re.compile(rf"(?P<bracket>[()\[\]{{}}])|(?P<equals>{_EQUALS})|(?P<gap>(?<!\\)[,;]|\\\\|\band\b|\n)")
_WRAPPERS = re.compile(r"\\(?:begin|end)\{[a-z*]+\}|\\(?:label|tag)\{[^{}]*\}|\\[\[\]()](?![a-zA-Z]+\])|\$")

Sides = tuple[Node, Node]


def is_relation(text: object) -> bool:
    """Whether it is text with an = outside all brackets."""
    return isinstance(text, str) and any(mark.lastgroup == "equals" for mark in _marks(_unwrapped(text)))


class Relation(OpenFormula):
    """One equation in u, or several with commas between. As any formula, it waits for the problem's parameters.

    In the differential equation, which `has_source`, f stands for the source unless a parameter has that name.
    """

    _has_source: bool
    _values: Values

    def __init__(self, text: str, role: str, declared: tuple[str, ...] = (), has_source: bool = False) -> None:
        super().__init__(text.strip(), role, declared)
        self.__dict__.update(_has_source=has_source, _values={})

    def __reduce__(self) -> tuple[Any, ...]:
        return Relation, (self._typed, self._role, self._declared, self._has_source)

    @property
    def sides(self) -> tuple[Sides, ...]:
        """The left and the right side of each equation."""
        return self._read(self._declared)

    def _read(self, declared: tuple[str, ...]) -> tuple[Sides, ...]:
        try:
            return _parsed(self._typed, declared, self._has_source)
        except ParseError as mistake:
            if "z" in mistake.names:
                remedy = f"{NO_THIRD_DIMENSION} If z is a number, declare it as a parameter."
                raise UnknownNameError(f"{self._role} uses z. {remedy}", mistake.names) from None
            if "n" in mistake.names and not self._has_source:
                refusal = as_input_error(mistake, self._role)
                raise UnknownNameError(f"{refusal} The normal derivative is written u_n.", mistake.names) from None
            raise as_input_error(mistake, self._role) from None

    def among(self, declared: tuple[str, ...], lone_e: bool = True) -> Formula:
        if "u" in declared:
            raise InputError(f"{self._role} has the unknown u, so no parameter can be named u. Choose another name.")
        sides = self._read(declared)
        used = {name for pair in sides for side in pair for name in tree.leaf_names(side, "parameter")}
        text = ", ".join(f"{left.text} = {right.text}" for left, right in sides)
        return Relation(text, self._role, tuple(sorted(used)), self._has_source)

    def closed(self, parameters: Values) -> Formula:
        """The same text, which `forms` then reads with these values."""
        bound = Relation(self._typed, self._role, self._declared, self._has_source)
        bound.__dict__.update(_values=dict(parameters))
        return bound

    @property
    def shows_source(self) -> bool:
        """Whether f stands in it for the source."""
        return any("f" in tree.leaf_names(side, "variable") for pair in self.sides for side in pair)

    def latex_sides(self) -> list[tuple[str, str]]:
        from rnn_core.formula.equations.typesetting import side_latex  # SymPy is slow to import

        return [(side_latex(left), side_latex(right)) for left, right in self.sides]

    def latex(self) -> str:
        return r", \; ".join(f"{left} = {right}" for left, right in self.latex_sides())

    def forms(self, axes: tuple[str, ...], has_time: bool) -> tuple[Form, ...]:
        """Each left side minus its right side, with the operators carried out along these axes of space."""
        values = {name: value for name, value in self._values.items() if name != "t" or not has_time}
        try:
            differences = [(expanded(left, axes, values), expanded(right, axes, values)) for left, right in self.sides]
        except InputError as error:
            raise InputError(f"{self._role} {self._typed!r} cannot be used. {error}") from None
        return tuple(Form(plus([left, minus(right)])) for left, right in differences)


def _unwrapped(text: str) -> str:
    """With spaces in place of what LaTeX puts around an equation, so that each character keeps its place."""
    return _WRAPPERS.sub(lambda match: " " * len(match[0]), text)


def _marks(text: str) -> Iterator[re.Match[str]]:
    """Each = and each separator that stands outside all brackets."""
    depth = 0
    for mark in _MARKS.finditer(text):
        if mark["bracket"]:
            depth += 1 if mark[0] in "([{" else -1
        elif depth <= 0:
            yield mark


@functools.lru_cache(maxsize=256)
def _parsed(typed: str, declared: tuple[str, ...], has_source: bool) -> tuple[Sides, ...]:
    """A chain such as u = u_x = 0 sets each member equal to the last."""
    text = _unwrapped(typed)
    chains: list[list[tuple[int, int]]] = [[]]
    start = 0
    marks = list(_marks(text))
    for index, mark in enumerate(marks):
        is_last_gap = index + 1 < len(marks) and marks[index + 1]["equals"]
        if mark["equals"] or (chains[-1] and is_last_gap):
            chains[-1].append((start, mark.start()))
            start = mark.end()
            chains += [] if mark["equals"] else [[]]
    chains[-1].append((start, len(text)))

    found = []
    unknown_names: list[ParseError] = []
    for chain in chains:
        members = []
        for start, stop in chain:
            try:
                members.append(parse_side(" " * start + text[start:stop], declared, has_source))
            except ParseError as mistake:
                if not mistake.names:
                    raise
                unknown_names.append(mistake)
        found += [(member, members[-1]) for member in members[:-1]]
    if unknown_names:
        first = unknown_names[0]
        first.names = tuple(dict.fromkeys(name for mistake in unknown_names for name in mistake.names))
        raise first
    if not found:
        raise ParseError("it has no =", None, "Write both sides, as in u_n + u^4 = 2.")
    return tuple(found)
