"""A number with its estimated error, and its spelling to the digits that this error supports."""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal

MOST_DIGITS = 14

_PLAIN_DIGITS = 6  # a number below 10 to this power is written out: 1200, and not 1.2e+03


class HasError:
    """A number read from a solution, for a record that has these three fields.

    value: ±inf if the true value is infinite, and NaN if infinities of both signs meet.
    error: about the most by which it may be off, in its own units.
    is_sure: the error is small beside other numbers of its kind, so a value within its error of 0 may be called 0.
    """

    value: float
    error: float
    is_sure: bool

    @property
    def infinite(self) -> bool:
        return not math.isfinite(self.value)

    @property
    def digits(self) -> int:
        return supported_digits(self.value, self.error)

    @property
    def text(self) -> str:
        return supported_text(self.value, self.error, self.is_sure)


@dataclass(frozen=True)
class Estimated(HasError):
    value: float
    error: float
    is_sure: bool = True


def supported_digits(value: float, error: float) -> int:
    """How many leading digits of the value hold, if the last may be off by about one."""
    if not math.isfinite(value) or not error < abs(value):
        return 0
    if error <= 0:
        return MOST_DIGITS
    last_place = math.ceil(math.log10(error))
    return min(Decimal(value).adjusted() - last_place + 1, MOST_DIGITS)


def supported_text(value: float, error: float, is_sure: bool = True) -> str:
    """The value to the digits that its absolute error supports. With fewer than two, the error is spelt out too.

    >>> supported_text(3.43502069, 2e-6), supported_text(5.2, 1.9), supported_text(-3e-14, 1e-12)
    ('3.43502', '5 ± 2', '0')
    """
    if not math.isfinite(value):
        return "infinite"
    if not math.isfinite(error):
        return "unknown"
    if abs(value) <= error and (is_sure or error == 0):
        return "0"
    digits = supported_digits(value, error)
    if digits >= 2:
        return _rounded(value, Decimal(value).adjusted() - digits + 1)
    place = Decimal(f"{error:.0e}").adjusted()
    return f"{_rounded(value, place)} ± {_rounded(error, place)}"


def _rounded(value: float, place: int) -> str:
    """The value rounded to a multiple of 10^place, without trailing zeros."""
    rounded = Decimal(value).quantize(Decimal(f"1e{place}"), context=Context(28, ROUND_HALF_EVEN))
    digits = max(rounded.adjusted() - place + 1, _PLAIN_DIGITS)
    return f"{float(rounded) + 0.0:.{digits}g}"
