"""The one exception for bad input, and the checks that many kinds of input share."""

import difflib
import math
import numbers
from collections.abc import Iterable
from contextlib import suppress


class InputError(ValueError):
    """Input that cannot be used. The message names the value, what is allowed and what to try.

    >>> from rnn_core import InputError, Settings
    >>> try:
    ...     Settings(n=1)
    ... except InputError as error:
    ...     print(error)
    n must be a whole number from 2 to 10000, not 1.
    """


def shown(value: object, limit: int = 60) -> str:
    """A value as a message quotes it, cut short if it is long."""
    if isinstance(value, int) and value.bit_length() > 4 * limit:
        return "a number of too many digits"
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def unknown(what: str, value: object, allowed: Iterable[str]) -> InputError:
    """The error for a name that is not among the allowed ones, with the nearest that is."""
    names = list(allowed)
    near = difflib.get_close_matches(str(value)[:60].lower(), names, n=1, cutoff=0.5)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return InputError(f"Unknown {what} {shown(value)}.{hint} Choose from: {', '.join(names)}.")


def real(what: str, value: object) -> float:
    """`value` as a finite float."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            if abs(number := float(value)) < 1e300:
                return number
    raise InputError(f"{what} must be a finite number, not {shown(value)}.")


def whole(what: str, value: object, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`. A float such as 32.0 will do."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: float = value  # type: ignore[assignment]
        if low <= number <= high and number == math.floor(number):
            return int(number)
    raise InputError(f"{what} must be a whole number from {low} to {high}, not {shown(value)}.")
