"""A number or a field, as the Solve page names it."""

import math
from dataclasses import dataclass

from rnn_core.geometry.edges import Pair
from rnn_core.geometry.shapes import Domain
from rnn_core.solver.answers.digits import Estimated, HasError


@dataclass(frozen=True)
class FieldName:
    label: str
    symbol: str


@dataclass(frozen=True)
class Answer(HasError):
    """A named number for the page, and where it is found."""

    name: str
    label: str
    value: float
    error: float
    is_sure: bool
    place: Pair | None = None

    @classmethod
    def of(cls, name: str, label: str, number: Estimated, place: Pair | None = None) -> "Answer":
        return cls(name, label, number.value, number.error, number.is_sure, place)


def tidy_place(place: Pair, domain: Domain) -> Pair:
    """To five digits of the domain's size. A smooth peak fixes its place no better."""
    x, y = (round(v, 4 - math.floor(math.log10(2 * half))) + 0.0 for v, half in zip(place, domain.half, strict=True))
    return x, y
