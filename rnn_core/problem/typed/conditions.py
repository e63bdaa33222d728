"""Conditions that are typed, such as u_n + u^4 = 2: as they are stated, and as they are solved."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

from rnn_core.errors import InputError, shown
from rnn_core.formula import Form, Relation, is_relation
from rnn_core.geometry.edges import Vector
from rnn_core.problem.conditions import Condition, Medium
from rnn_core.problem.constraints import Constraint, Data
from rnn_core.problem.typed.constraints import constraint_of

_FIXES = {"u": "value", "u_n": "slope"}


@dataclass(frozen=True)
class TypedCondition(Condition):
    """The text of one condition, or of several with commas between. A problem holds what it is read as."""

    name, label, symbols = "typed", "typed", ("condition",)
    relation: Any

    def without_data(self) -> Self:
        return self


@dataclass(frozen=True)
class EdgeEquations(Condition):
    """Gₖ(u) = dataₖ for each k."""

    name, label = "typed", "typed"
    forms: tuple[Form, ...]
    data: tuple[Data, ...]

    def __post_init__(self) -> None:
        """Nothing is left to read."""

    @property
    def is_linear(self) -> bool:
        return all(form.is_linear for form in self.forms)

    @property
    def formulas(self) -> dict[str, Any]:
        return {f"value of {form.text}": data for form, data in zip(self.forms, self.data, strict=True)}

    @property
    def given(self) -> dict[str, Any]:
        return {form.text: data for form, data in zip(self.forms, self.data, strict=True)}

    def map_formulas(self, change: Callable[[Any], Any]) -> Self:
        return replace(self, data=tuple(map(change, self.data)))

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        """Each `fixes` the "value", the "slope" or else a "relation"."""
        pairs = zip(self.forms, self.data, strict=True)
        return [constraint_of(form, data, _FIXES.get(form.text, "relation"), normal) for form, data in pairs]


def as_condition(given: object) -> object:
    """Text with an = in it, or a list of such texts for one edge, as a condition. Anything else as it is."""
    texts = list(given) if isinstance(given, list | tuple) and given else [given]
    if all(map(is_relation, texts)):
        return TypedCondition(Relation(", ".join(map(str, texts)), "The condition"))
    if len(texts) > 1 and any(map(is_relation, texts)):
        raise InputError(f"Type all the conditions of one edge, as in ('u = 0', 'u_x = 0'), not {shown(given)}.")
    return given
