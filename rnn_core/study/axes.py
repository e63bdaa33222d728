"""An axis of a study: the distinct, checked values that one setting or one parameter takes."""

import itertools
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from rnn_core.errors import InputError, real, shown
from rnn_core.formula import constant
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.solver.settings import checked, field_named, from_text, to_text
from rnn_core.study.run import parameter_of

MAX_RUNS = 1_000_000

Axis = tuple[Any, ...]


def kind_of(column: str) -> str:
    """The kind of a setting's field. A parameter is a real number."""
    return "real" if parameter_of(column) else field_named(column).kind


def name_of(column: str) -> str:
    """How a message names a setting or a parameter."""
    return parameter_of(column) or column


def checked_value(column: str, value: Any) -> Any:
    if name := parameter_of(column):
        return real(f"A value of {name}", value) + 0.0  # -0.0 would be spelt unlike the 0.0 that it equals
    return checked(column, value)


def value_text(column: str, value: Any) -> str:
    return number_text(value) if parameter_of(column) else to_text(column, value)


def read_value(column: str, text: str) -> Any:
    """One checked value from text. A parameter's may be typed as 2pi or 1/3."""
    if name := parameter_of(column):
        return checked_value(column, constant(text, f"A value of {name}"))
    try:
        return from_text(column, text)
    except InputError as error:
        if column == "method":
            raise InputError(f"{error} A method of your own needs --methods with its file.") from None
        raise


def axis(column: str, given: Any) -> Axis:
    """From one value, or from any iterable of values."""
    values = _layer_lists(column, given) if kind_of(column) == "layers" else _listed(column, given)
    return tuple(dict.fromkeys(checked_value(column, value) for value in values))


def argument_axis(column: str, given: Any) -> Axis:
    """The values of a parameter of the user's own function, which gets them as they were given: 3 stays whole."""
    values = []
    for value in _listed(column, given):
        if not isinstance(value, Hashable):
            raise InputError(f"A value of {name_of(column)} must be a number, a name or a tuple, not {shown(value)}.")
        if isinstance(value, float | np.floating):
            value = checked_value(column, value)
        values.append(value.item() if isinstance(value, np.generic) else value)
    return tuple(dict.fromkeys(values))


def _listed(column: str, given: Any) -> list[Any]:
    name = name_of(column)
    if isinstance(given, np.ndarray) and given.ndim == 0:
        return [given.item()]
    if not _several(given):
        return [given]
    values = list(itertools.islice(given, MAX_RUNS + 1))
    if not values:
        hint = " For no hidden layer, write ()." if kind_of(column) == "layers" else ""
        raise InputError(f"{name} has no values. Give it at least one, or leave it out.{hint}")
    if len(values) > MAX_RUNS:
        raise InputError(f"{name} has more than {MAX_RUNS:,} values, the limit on the runs of a study. Take fewer.")
    return values


def _layer_lists(column: str, given: Any) -> list[Any]:
    """A flat list of widths is one network."""
    if isinstance(given, tuple) and not given:
        return [()]
    values = _listed(column, given)
    if not _several(given) or any(map(_several, values)):
        return values
    if isinstance(given, range):
        raise InputError(f"A range for {column} could be one network or many. To sweep, write [(50,), (100,)].")
    return [values]


def _several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
