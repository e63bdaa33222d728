"""Where an axis or a colour bar has its ticks, and how they read.

Plotly's own logarithmic ticks will not do: over less than three decades it labels 2, 3, 4, ... until they collide.
"""

import itertools
import math

Ticks = dict[float, str]  # the label of each value, rising

_SUPERSCRIPTS = str.maketrans(".-0123456789", "·⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN = (1e-2, 1e4)  # sizes that are written without a power of ten
_SLACK = 1e-9  # lets a tick lie at an end, in spite of rounding


def superscript(number: str) -> str:
    return number.translate(_SUPERSCRIPTS)


def power_of_ten(exponent: int) -> str:
    return "10" + superscript(str(exponent))


def log_range(low: float, high: float) -> tuple[float, float]:
    """A range with some room around positive values, and at least a decade wide, so that it always has ticks."""
    decades = math.log10(high) - math.log10(low)
    room = max(0.04 * decades, (1.1 - decades) / 2)
    return low / 10**room, high * 10**room


def log_ticks(low: float, high: float, most: int = 6) -> Ticks:
    """At most `most` ticks: at 1, 2 and 5 times the powers of ten, at 1 and 3 times, or at every few powers."""
    first = math.ceil(math.log10(low) - _SLACK)
    last = math.floor(math.log10(high) + _SLACK)
    if last - first < 2:
        for digits in ((1, 2, 5), (1, 3)):
            values = [float(f"{digit}e{power}") for power in range(first - 1, last + 1) for digit in digits]
            values = [value for value in values if low * (1 - _SLACK) <= value <= high * (1 + _SLACK)]
            if len(values) <= most:
                return _labelled(values, digits=1)
    for step in itertools.count(1):
        powers = [power for power in range(first, last + 1) if power % step == 0]
        if len(powers) <= most:
            break
    return {10.0**power: {0: "1", 1: "10"}.get(power, power_of_ten(power)) for power in powers}


def linear_ticks(low: float, high: float, most: int = 5) -> Ticks:
    """At most `most` multiples of 1, 2 or 5 times a power of ten. If that leaves fewer than two, the ends."""
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    for factor in (1, 2, 5, 10, 20):
        step = unit * factor
        multiples = range(math.ceil(low / step - _SLACK), math.floor(high / step + _SLACK) + 1)
        if len(multiples) <= most:
            break
    digits = math.floor(math.log10(max(abs(low), abs(high)) / unit)) + 1
    if len(multiples) < 2:
        return _labelled([low, high], digits + 1)
    return _labelled([multiple * step for multiple in multiples], digits)


def _labelled(values: list[float], digits: int) -> Ticks:
    """Labels of one kind, all plain or all with powers of ten, to at most so many significant digits."""
    plain = _PLAIN[0] <= max(map(abs, values), default=1.0) <= _PLAIN[1]
    ticks = {}
    for value in values:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        if plain or value == 0:
            label = f"{float(f'{mantissa}e{exponent}'):.15g}"
        elif float(mantissa) == 1:
            label = power_of_ten(int(exponent))
        else:
            label = f"{float(mantissa):.15g}×{power_of_ten(int(exponent))}"
        ticks[value] = label.replace("-", "−")
    return ticks
