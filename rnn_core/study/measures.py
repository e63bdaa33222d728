"""Measures: what a study records of each solution only when asked, because it costs time or suits only some methods."""

import re
from collections.abc import Iterable

from rnn_core.errors import InputError, shown, unknown

# Each is an attribute of a `Solution`, and the name of its column. With it stands the name that people see.
MEASURES = {
    "unknowns": "Unknowns",
    "h1_error": "Relative H¹ error",
    "condition": "Condition number",
    "rank": "Rank",
}
COUNTS = ("unknowns", "rank")  # whole numbers


def checked_measures(given: object) -> tuple[str, ...]:
    """From a list of names, or from text such as `h1_error, rank`. They come back in the order of MEASURES."""
    if given is None:
        return ()
    if isinstance(given, str):
        given = re.findall(r"[^\s,;]+", given.lower())
    if not isinstance(given, Iterable):
        raise InputError(f"measures must list names, as in ['h1_error', 'condition'], not {shown(given)}.")
    names = list(given)
    for name in names:
        if not isinstance(name, str) or name not in MEASURES:
            raise unknown("measure", name, MEASURES)
    return tuple(name for name in MEASURES if name in names)
