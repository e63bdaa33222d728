"""A problem as a few named pieces of text: the one spelling that links, study files, CSV rows and flags share.

example = "1.3", k = "2"
equation = "poisson", solution = "x^2 y", domain = "disk(0, 0, 1)"
equation = "elliptic(reaction=-k^2)", source = "1", boundary = "top: dirichlet(5); rest: neumann(0)", parameters = "k=3"
"""

from collections.abc import Mapping
from functools import lru_cache

from rnn_core.errors import InputError, shown, unknown
from rnn_core.formula import Values, constant
from rnn_core.geometry.edges import Pair
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.examples import example
from rnn_core.problem.keyed import Key
from rnn_core.problem.parameters import Parameters
from rnn_core.problem.problem import Problem
from rnn_core.problem.spelling import terms
from rnn_core.problem.spelling.reading import read_parameters
from rnn_core.problem.spelling.shapes import key_term, point_term, shape_term
from rnn_core.problem.spelling.splitting import read_call, read_entries, split
from rnn_core.problem.spelling.statement import read_statement
from rnn_core.problem.spelling.writing import parameters_text

__all__ = [
    "KEYS",
    "MAX_TEXT",
    "from_record",
    "number_text",
    "parameters_text",
    "read_call",
    "read_domain",
    "read_entries",
    "read_key",
    "read_parameters",
    "read_point",
    "split",
    "to_record",
]

KEYS: tuple[str, ...] = (
    "example",
    "k",
    "equation",
    "solution",
    "domain",
    "source",
    "boundary",
    "point_loads",
    "parameters",
)
KEYS += ("initial", "until", "axisymmetric", "supports", "line_loads")
MAX_TEXT = 20_000
_OF_DATA = ("point_loads", "supports", "line_loads")
_OF_ANY = ("parameters", "initial", "until", "axisymmetric")  # these may stand beside a solution, or beside a source


def to_record(problem: Problem) -> dict[str, str]:
    """The text from which `from_record` makes an equal problem."""
    if problem.example:
        name, k = problem.example
        return {"example": name} if k is None else {"example": name, "k": str(k)}
    return problem.statement.record


def from_record(record: Mapping[str, object]) -> Problem:
    """The problem that a record describes. Values are text or numbers; None and empty text count as not given.

    The parameters may also be a mapping, as a table in a study file is.
    """
    given = {}
    for key, value in record.items():
        if key not in KEYS:
            raise unknown("problem key", key, KEYS)
        if key == "parameters" and isinstance(value, Mapping):
            value = parameters_text(Parameters.of(value).texts)
        if key == "axisymmetric" and isinstance(value, bool):
            value = "true" if value else None
        if isinstance(value, bool) or not isinstance(value, str | int | float | None):
            raise InputError(f"The problem's {key} must be one piece of text, not {shown(value)}.")
        text = "" if value is None else str(value).strip()
        if len(text) > MAX_TEXT:
            raise InputError(f"The problem's {key} has {len(text)} characters. The limit is {MAX_TEXT}.")
        if text:
            given[key] = text
    return _build(tuple(sorted(given.items())))


@lru_cache(maxsize=128)
def _build(items: tuple[tuple[str, str], ...]) -> Problem:
    record = dict(items)
    if "example" in record:
        _only(record, "an example", "example", "k")
        k = constant(record["k"], "k") if "k" in record else None
        return example(record["example"], k)  # type: ignore[arg-type]
    if "equation" not in record:
        raise InputError(
            "The problem needs an example, such as 1.1, or an equation: poisson, biharmonic, elliptic(…) or plate(…)."
        )
    if "solution" in record:
        _only(record, "an exact solution", "equation", "solution", "domain", "boundary", *_OF_ANY)
        return Problem.from_statement(read_statement(record))
    if "boundary" not in record:
        raise InputError("The problem needs an exact solution, or a source and a boundary such as dirichlet(0).")
    _only(record, "a source and a boundary", "equation", "domain", "source", "boundary", *_OF_DATA, *_OF_ANY)
    return Problem.from_statement(read_statement({"source": "0"} | record))


def _only(record: Mapping[str, str], kind: str, *allowed: str) -> None:
    if extra := [key for key in record if key not in allowed]:
        hint = " That k is an example's degree: declare a k of your own under parameters." if "k" in extra else ""
        raise InputError(f"A problem with {kind} takes no {' or '.join(extra)}. Leave out one or the other.{hint}")


def read_domain(text: str, parameters: Values | None = None) -> Domain:
    """A typed shape, whose dimensions may use the names of `parameters`."""
    return terms.built(shape_term(text), parameters or {})


def read_point(text: str, what: str, parameters: Values | None = None) -> Pair:
    """A point typed as `x, y` or `(x, y)`."""
    return terms.numbers(point_term(text, what), what, parameters or {})


def read_key(text: str, parameters: Values | None = None) -> Key:
    """A typed shape, "rest" or an edge's name."""
    return terms.built(key_term(text), parameters or {})
