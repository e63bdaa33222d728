"""What a fit must give to be saved: a *record* of plain values, from which it is rebuilt.

A record is a dictionary whose values are text, numbers, None, NumPy arrays of numbers, and lists and dictionaries of
those. Its keys belong to the file format (docs/storage.md), so they stay as they are when a class or a field is
renamed. It holds everything that a factorisation, a root finder or a random generator chose, since another processor
may choose otherwise.
"""

from collections.abc import Callable
from typing import Any, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import Settings

Record = dict[str, Any]


class Storable(Protocol):
    def stored(self) -> Record:
        """The record of this fit, without its problem and its settings."""

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> Self:
        """The fit that gave this record. Any error that this raises is reported as damage to the file."""


Kind = TypeVar("Kind", bound=type[Storable])

FIT_KINDS: dict[str, type[Storable]] = {}  # by the name that files use


def storable(name: str) -> Callable[[Kind], Kind]:
    """Mark a class of fits as one that can be saved under this name, which must never change."""

    def register(kind: Kind) -> Kind:
        FIT_KINDS[name] = kind
        return kind

    return register


def array_of(value: Any, dtype: type, *shape: int | None) -> NDArray[Any]:
    """A copy of an array from a record, which must have this type and shape. None stands for any length."""
    if not isinstance(value, np.ndarray):
        raise ValueError(f"it has {type(value).__name__} in place of an array")
    lengths = zip(shape, value.shape, strict=False)
    if value.ndim != len(shape) or any(wanted not in (None, found) for wanted, found in lengths):
        raise ValueError(f"an array has the shape {value.shape} in place of {shape}")
    return value.astype(dtype, casting="same_kind", order="C")


def within(values: Any, lowest: float, highest: float) -> Any:
    """Indices or powers from a record. A wild one would select the wrong entry, or take without end to evaluate."""
    if not np.all((lowest <= np.real(values)) & (np.real(values) <= highest)):
        raise ValueError(f"an index or a power is not between {lowest} and {highest}")
    return values
