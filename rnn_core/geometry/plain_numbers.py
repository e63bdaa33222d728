"""Numbers and pairs of them, from what a caller gives and to text that reads back exactly."""

from typing import Any

from rnn_core.errors import InputError, real, shown
from rnn_core.geometry.edges import Pair


def read_pair(what: str, value: Any) -> Pair:
    try:
        a, b = value
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a pair of numbers such as (0, 1), not {shown(value)}.") from None
    return real(what, a) + 0.0, real(what, b) + 0.0


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")


def listed(*values: float) -> str:
    return f"({', '.join(map(number_text, values))})"
