"""The parts of a stated problem. Their formulas may hold names, even in a shape's dimensions or in a key."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from typing import Any

from rnn_core.formula import Formula, Values, constant
from rnn_core.geometry.shapes import Curve, Disk, Domain, Ellipse, Interval, Polygon, Rectangle, combine
from rnn_core.geometry.shapes.combined import Combined
from rnn_core.problem.conditions import Condition
from rnn_core.problem.equations import Equation
from rnn_core.problem.keyed import REST, Keyed

# A Formula, a pair of them, a name (of an edge or an equation), a Condition, a Domain, or one of the classes below.
Term = Any


@dataclass(frozen=True)
class Shape:
    """One of the plain shapes. Once its dimensions are known to hold no name, a Domain takes its place."""

    name: str
    dimensions: tuple[Term, ...]  # formulas, or a polygon's pairs of them


class Places(tuple[Term, ...]):
    """A list of points, such as the supports."""


class Line(tuple[Term, ...]):
    """The two ends of a segment."""


@dataclass(frozen=True)
class Combination:
    operator: str
    left: Term
    right: Term


@dataclass(frozen=True)
class Cases:
    """Values by key, in the order in which they are tried."""

    entries: tuple[tuple[Term, Term], ...]

    @classmethod
    def of(cls, entries: list[tuple[Term, Term]]) -> Term:
        """With "rest" last. If that is the only key, its value stands alone."""
        if [key for key, _ in entries] == [REST]:
            return entries[0][1]
        return cls(tuple(sorted(entries, key=lambda entry: entry[0] == REST)))


@dataclass(frozen=True)
class Coefficients:
    """An equation of this kind, by the arguments that are not at their defaults."""

    kind: Any  # Elliptic or Plate
    arguments: tuple[tuple[str, Term], ...]

    @classmethod
    def of(cls, kind: Any, given: dict[str, Term]) -> "Coefficients":
        defaults = defaults_of(kind)
        return cls(
            kind, tuple((name, given[name]) for name in defaults if given.get(name) not in (None, defaults[name]))
        )

    def __getitem__(self, name: str) -> Term:
        """A coefficient: as given, or else as the kind has it, whether or not it is one of its arguments."""
        return dict(self.arguments).get(name) or described(getattr(self.kind(), name))


@functools.cache
def defaults_of(kind: Any) -> dict[str, Term]:
    """The arguments of a kind of equation."""
    default = kind()
    return {field.name: described(getattr(default, field.name)) for field in fields(kind)}


def described(value: Any) -> Term:
    """The term for an equation, a source or a boundary that was made in Python."""
    match value:
        case str() | Domain() | Condition() | Formula():
            return value
        case Equation() if not value.can_be_stated:  # it is met only in a problem that a solver has derived
            return value.text
        case Equation():
            kind: Any = type(value)
            return Coefficients.of(kind, {name: described(getattr(value, name)) for name in defaults_of(kind)})
        case Keyed():
            return Cases.of([(key, described(entry)) for key, entry in value.entries])
        case tuple():
            return tuple(map(described, value))
    return Formula(value)


def mapped(term: Term, change: Callable[[Formula], Formula]) -> Term:
    """`term` with `change` applied to each formula in it."""
    match term:
        case Formula():
            return change(term)
        case tuple():
            return type(term)(mapped(part, change) for part in term)
        case Condition():
            return term.map_formulas(change)
        case Shape():
            return Shape(term.name, mapped(term.dimensions, change))
        case Combination():
            return Combination(term.operator, mapped(term.left, change), mapped(term.right, change))
        case Cases():
            return Cases(mapped(term.entries, change))
        case Coefficients():
            return Coefficients.of(term.kind, dict(mapped(term.arguments, change)))
    return term


def parts(term: Term) -> Iterator[Term]:
    """`term` and all the terms within it."""
    yield term
    if isinstance(term, tuple):
        for part in term:
            yield from parts(part)
    elif isinstance(term, Shape | Combination | Cases | Coefficients | Condition):
        yield from parts(tuple(getattr(term, field.name) for field in fields(term)))


def has_tensor(equation: Term) -> bool:
    """Whether its diffusion is stated as a tensor, in any region."""
    diffusion = dict(equation.arguments).get("diffusion") if isinstance(equation, Coefficients) else None
    values = [value for _, value in diffusion.entries] if isinstance(diffusion, Cases) else [diffusion]
    return any(isinstance(value, tuple) for value in values)


def names_in(term: Term) -> set[str]:
    return {name for part in parts(term) if isinstance(part, Formula) for name in part.names}


def settled(term: Term) -> Term:
    """`term` with a Domain for each shape that uses no name, so that it has one form however it was given."""
    match term:
        case Shape() | Combination() if not names_in(term):
            return built(term, {})
        case tuple():
            return type(term)(map(settled, term))
        case Combination():
            return Combination(term.operator, settled(term.left), settled(term.right))
        case Cases():
            return Cases(settled(term.entries))
        case Coefficients():
            return Coefficients(term.kind, settled(term.arguments))
    return term


def built(term: Term, values: Values) -> Any:
    """What `term` stands for with these values of the parameters. Cases become a dict."""
    match term:
        case Formula():
            return term.closed(values)
        case tuple():
            return tuple(built(part, values) for part in term)
        case Condition():
            return term.map_formulas(lambda formula: formula.closed(values))
        case Shape(name="curve"):
            return _plain_shape(term.name, built(term.dimensions, values))
        case Shape():
            return _plain_shape(term.name, numbers(term.dimensions, f"A number of the {term.name}", values))
        case Combination():
            return _combined(term.operator, built(term.left, values), built(term.right, values))
        case Cases():
            cases: dict[Any, Any] = {}
            for key, value in built(term.entries, values):
                cases.setdefault(key, value)  # two shapes may coincide for some values, and the first match wins
            return cases
        case Coefficients():
            return term.kind(**dict(built(term.arguments, values)))
    return term


def numbers(term: Term, role: str, values: Values) -> Any:
    """The number for a formula, or tuples of them for tuples."""
    if isinstance(term, tuple):
        return tuple(numbers(part, role, values) for part in term)
    return constant(term, role, values)


# A study builds the same shapes for each value of a parameter that is not in them, and a shape keeps what it works out.
@functools.lru_cache(maxsize=256)
def _plain_shape(name: str, dimensions: Any) -> Domain:
    if name == "polygon":
        return Polygon(dimensions)
    if name == "interval":
        return Interval(*dimensions)
    if name == "curve":
        return Curve(*dimensions)
    if name == "ellipse":
        return Ellipse(dimensions[:2], *dimensions[2:])
    if name == "disk":
        return Disk(dimensions[:2], dimensions[2])
    return Rectangle(dimensions[:2], dimensions[2:])


_combined = functools.lru_cache(maxsize=256)(combine)


def operands(term: Combination, spell: Callable[[Term], str]) -> tuple[str, str]:
    """Both sides as `spell` writes them, in brackets wherever operators mix."""
    left = spell(term.left)
    right = spell(term.right)
    if isinstance(term.left, Combination | Combined) and term.left.operator != term.operator:
        left = f"({left})"
    if isinstance(term.right, Combination | Combined):
        right = f"({right})"
    return left, right
