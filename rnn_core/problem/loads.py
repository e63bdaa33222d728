"""Point loads, line loads and supports as they are given."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rnn_core.errors import InputError, shown
from rnn_core.formula import Formula, Values, constant, stated
from rnn_core.geometry.edges import Pair, place_text
from rnn_core.problem.spelling.terms import Cases, Line, Places, numbers

MAX_LOADS = 100
MAX_SUPPORTS = 400
MAX_LINE_LOADS = 20
_PLACE = "The place of a point load"
SUPPORT = "The place of a support"
LINE_END = "An end of a line load"

Load = tuple[Pair, float]  # f += size · δ at the place
LineLoad = tuple[tuple[Pair, Pair], Formula]  # the ends of a segment, and the load on a unit of its length


def stated_loads(given: Any) -> Cases | None:
    """A mapping from places to sizes. Each number may be a formula of parameters."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"The point loads must map places to sizes, as {{(0.5, 0.5): 1}} does, not {shown(given)}.")
    if not given:
        return None
    _check_count(len(given))
    entries = []
    for place, size in given.items():
        entries.append((_stated_place(place, _PLACE), stated(size, f"The point load at {shown(place)}")))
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


def stated_supports(given: Any) -> Places | None:
    """A list of places. Each number may be a formula of parameters."""
    if given is None:
        return None
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"The supports must be a list of places, as [(0, 0), (1, 0), (0, 1)] is, not {shown(given)}.")
    places = list(given)
    _check_count(len(places), "supports", MAX_SUPPORTS)
    return Places(_stated_place(place, SUPPORT) for place in places) or None


def supports_at(supports: Places | None, values: Values) -> tuple[Pair, ...]:
    """Their places for these values of the parameters, each once, in the order in which they were given."""
    _check_count(len(supports or ()), "supports", MAX_SUPPORTS)
    return tuple(dict.fromkeys(numbers(place, SUPPORT, values) for place in supports or ()))


def stated_line_loads(given: Any) -> Cases | None:
    """A mapping from the two ends of a segment to the load on a unit of its length, which is a formula in x and y."""
    example = "{((0.2, 0.5), (0.8, 0.5)): 1}"
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"The line loads must map pairs of places to sizes, as {example} does, not {shown(given)}.")
    _check_count(len(given or ()), "line loads", MAX_LINE_LOADS)
    entries = []
    for ends, size in (given or {}).items():
        if not isinstance(ends, tuple) or len(ends) != 2 or not all(isinstance(end, tuple) for end in ends):
            raise InputError(f"A line load needs its two ends, as in {example}, not {shown(ends)}.")
        line = Line(_stated_place(end, LINE_END) for end in ends)
        entries.append((line, stated(size, f"The line load on {shown(ends)}")))
    return Cases(tuple(entries)) if entries else None


def line_loads_at(loads: Cases | None, values: Values) -> tuple[LineLoad, ...]:
    entries = loads.entries if loads else ()
    _check_count(len(entries), "line loads", MAX_LINE_LOADS)
    return tuple((numbers(ends, LINE_END, values), size.closed(values)) for ends, size in entries)


def _stated_place(place: Any, role: str) -> tuple[Formula, Formula]:
    place = place.tolist() if isinstance(place, np.ndarray) else place
    if not isinstance(place, tuple | list) or len(place) != 2:
        raise InputError(f"{role} must be a pair of numbers such as (0, 1), not {shown(place)}.")
    return stated(place[0], role), stated(place[1], role)


def _check_count(count: int, what: str = "point loads", most: int = MAX_LOADS) -> None:
    if count > most:
        raise InputError(f"There are too many {what}: {count}, and the limit is {most}.")
