"""A whole problem as it was stated, from which it can be built again for other values of its parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rnn_core.errors import InputError
from rnn_core.formula import Formula, Relation, UnknownNameError, stated
from rnn_core.geometry.shapes import Domain, Rectangle
from rnn_core.problem.parameters import Parameters
from rnn_core.problem.spelling import reading, writing
from rnn_core.problem.spelling.shapes import shape_term
from rnn_core.problem.spelling.terms import Term, built, mapped, parts, settled
from rnn_core.problem.spelling.verbatim import Read

_READERS: dict[str, Callable[[str, Read], Term]] = {
    "equation": reading.equation_term,
    "domain": shape_term,
    "solution": lambda text, read: read(text, "The exact solution"),
    "source": reading.source_term,
    "boundary": reading.boundary_term,
    "point_loads": reading.loads_term,
    "initial": reading.initial_term,
    "until": lambda text, read: read(text, "The final time, until,"),
    "axisymmetric": reading.axisymmetric_term,
    "supports": reading.supports_term,
    "line_loads": reading.line_loads_term,
}
_TIMELESS = ("domain", "until", "supports")


@dataclass(frozen=True)
class Statement:
    """It has a solution, or else a source, a boundary and perhaps point loads. What it lacks is None.

    If it has `until`, its formulas hold time as a parameter named t, to which the problem gives its meaning.
    """

    equation: Term
    domain: Term = field(default_factory=Rectangle)
    solution: Term = None
    source: Term = None
    boundary: Term = None
    point_loads: Term = None
    parameters: Parameters = field(default_factory=Parameters)
    initial: Term = None
    until: Term = None
    supports: Term = None
    line_loads: Term = None
    axisymmetric: bool | None = None

    @property
    def terms(self) -> dict[str, Term]:
        return {key: getattr(self, key) for key in _READERS if getattr(self, key) is not None}

    @property
    def is_plain(self) -> bool:
        """Whether it can be written down again from the problem that is built from it."""
        is_typed = any(isinstance(part, Relation) for term in self.terms.values() for part in parts(term))
        is_interval = isinstance(self.domain, Domain) and "y" not in self.domain.axes
        has_more = any(term is not None for term in (self.initial, self.until, self.supports, self.line_loads))
        return not (self.parameters or is_typed or is_interval or has_more or self.axisymmetric)

    @property
    def record(self) -> dict[str, str]:
        record = {key: writing.text(term) for key, term in self.terms.items()}
        if self.parameters:
            record["parameters"] = writing.parameters_text(self.parameters.texts)
        return record

    def built(self, key: str) -> Any:
        """The equation, the domain or another part, with numbers for the parameters."""
        return built(getattr(self, key), self.parameters.values)

    def declaring(self, parameters: Parameters) -> "Statement":
        """The statement as it reads with these parameters. The refusal of an unknown name lists them all."""
        refusals: list[UnknownNameError] = []
        terms = {}
        if self.until is not None and "t" in parameters.names:
            raise InputError("With until, t is time, so no parameter can be named t. Choose another name for it.")
        for key, term in self.terms.items():
            time = () if self.until is None or key in _TIMELESS else ("t",)
            # No formula of an earlier version was a coefficient, and an E there is a modulus.
            terms[key] = _among(term, (*parameters.names, *time), key != "equation", refusals)
        if refusals:
            names = dict.fromkeys(name for refusal in refusals for name in refusal.names)
            hint = " If t is time, give until as well." if self.until is None and "t" in names else ""
            raise UnknownNameError(f"{refusals[0]}{hint}", names)
        return replace(self, parameters=parameters, **{key: settled(term) for key, term in terms.items()})


def read_statement(record: Mapping[str, str]) -> Statement:
    parameters = Parameters.of(reading.read_parameters(record.get("parameters", "")))
    return Statement(**read_terms(record)).declaring(parameters)


def read_terms(record: Mapping[str, str], read: Read = stated) -> dict[str, Term]:
    """The parts of a record other than its parameters, with `read` applied to each formula."""
    return {key: reader(record[key], read) for key, reader in _READERS.items() if key in record}


def _among(term: Term, names: tuple[str, ...], lone_e: bool, refusals: list[UnknownNameError]) -> Term:
    def read(formula: Formula) -> Formula:
        try:
            return formula.among(names, lone_e)
        except UnknownNameError as refusal:
            refusals.append(refusal)
            return formula

    return mapped(term, read)
