"""Point loads as they are given."""

from collections.abc import Mapping
from typing import Any

from rnn_core.errors import InputError, shown
from rnn_core.formula import Values, constant, stated
from rnn_core.geometry.edges import Pair, place_text
from rnn_core.problem.spelling.terms import Cases, numbers

MAX_LOADS = 100
_PLACE = "The place of a point load"

Load = tuple[Pair, float]  # f += size · δ at the place


def stated_loads(given: Any) -> Cases | None:
    """A mapping from places to sizes. Each number may be a formula of parameters."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"The point loads must map places to sizes, as {{(0.5, 0.5): 1}} does, not {shown(given)}.")
    if not given:
        return None
    _check_count(len(given))
    entries = []
    for place, size in given.items():
        if not isinstance(place, tuple) or len(place) != 2:
            raise InputError(f"{_PLACE} must be a pair of numbers such as (0, 1), not {shown(place)}.")
        where = stated(place[0], _PLACE), stated(place[1], _PLACE)
        entries.append((where, stated(size, f"The point load at {shown(place)}")))
    return Cases(tuple(entries))


def loads_at(loads: Cases | None, values: Values) -> tuple[Load, ...]:
    """The loads for these values of the parameters, in the order of their places. Those at one place add up."""
    entries = loads.entries if loads else ()
    _check_count(len(entries))
    sizes: dict[Pair, float] = {}
    for where, size in entries:
        place = numbers(where, _PLACE, values)
        sizes[place] = sizes.get(place, 0.0) + constant(size, f"The point load at {place_text(place)}", values)
    return tuple(sorted(sizes.items()))


def _check_count(count: int) -> None:
    if count > MAX_LOADS:
        raise InputError(f"There are too many point loads: {count}, and the limit is {MAX_LOADS}.")
