"""Point loads as they are given."""

from collections.abc import Mapping

from rnn_core.problem.domains.domain import read_pair
from rnn_core.problem.errors import InputError, shown
from rnn_core.problem.formula import constant
from rnn_core.problem.geometry import Pair, place_text

MAX_LOADS = 100

Load = tuple[Pair, float]  # f += size · δ at the place


def read_loads(given: object) -> tuple[Load, ...]:
    """A mapping from places to sizes, as pairs in the order of their places."""
    if given is None:
        return ()
    if not isinstance(given, Mapping):
        raise InputError(f"The point loads must map places to sizes, as {{(0.5, 0.5): 1}} does, not {shown(given)}.")
    if len(given) > MAX_LOADS:
        raise InputError(f"There are too many point loads: {len(given)}, and the limit is {MAX_LOADS}.")
    loads = []
    for key, size in given.items():
        place = read_pair("The place of a point load", key)
        loads.append((place, constant(size, f"The point load at {place_text(place)}")))
    return tuple(sorted(loads))
