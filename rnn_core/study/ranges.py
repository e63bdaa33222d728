"""Ranges of numbers as people type them: `50 to 300 step 50`, `0.1 to 10 in 9 log`, `linspace(0, 1, 11)`.

The arithmetic is exact, so three steps of 0.1 are 0.3.
"""

import itertools
import math
import re
from fractions import Fraction

from rnn_core.errors import InputError, shown, whole
from rnn_core.study.axes import kind_of, name_of

MAX_RANGE = 10_000  # values that ranges may add to an axis: a few characters must not cost seconds

_LOG_DIGITS = 4  # of a value between the ends of a logarithmic range, unless more are needed to tell two apart
_DIGITS = 12  # of any other computed value
_ALL_DIGITS = 17
_LARGEST_POWER = 20  # of ten, in logspace

NUMBER = r"[+-]?(?:\d{1,30}(?:\.\d{1,30})?|\.\d{1,30})(?:e[+-]?\d{1,2})?"
_WORDS = re.compile(
    rf"(?:from )?(?P<first>{NUMBER}) ?(?:to|\.\.\.?|…|–|(?<! )-|- ) ?(?P<last>{NUMBER})"
    rf"(?: (?:(?:step|by|in steps of) (?P<step>{NUMBER})|times (?P<factor>{NUMBER})"
    rf"|in (?P<count>{NUMBER})(?: values| points)?(?P<log> log| logarithmic)?))?"
)
_COLONS = re.compile(rf"({NUMBER}) ?: ?({NUMBER})(?: ?: ?({NUMBER}))?")
_CALL = re.compile(rf"(?:np\.|numpy\.)?(range|arange|linspace|geomspace|logspace) ?\(((?: ?{NUMBER} ?,?){{1,3}})\)")


def read_range(column: str, text: str) -> list[Fraction] | None:
    """The numbers of a range for this column, or None if the text is no range."""
    if match := _WORDS.fullmatch(text):
        return _in_words(column, match)
    if match := _COLONS.fullmatch(text):
        return _with_colons(column, match)
    if match := _CALL.fullmatch(text):
        return _as_call(column, match)
    return None


def too_many(column: str) -> InputError:
    return InputError(
        f"The ranges of {name_of(column)} give more than {MAX_RANGE:,} values, which is the limit. Take fewer."
    )


def _in_words(column: str, match: re.Match[str]) -> list[Fraction]:
    first = Fraction(match["first"])
    last = Fraction(match["last"])
    if match["count"]:
        return _spaced(column, first, last, Fraction(match["count"]), log=bool(match["log"]))
    if match["factor"]:
        return _multiplied(column, first, last, float(match["factor"]))
    if kind_of(column) == "real" and not match["step"]:
        raise InputError(
            f"Say how to fill the range of {name_of(column)}, as in {match[0]} step 0.1, or {match[0]} in 10."
        )
    step = Fraction(match["step"] or 1)
    return _stepped(column, first, last, -abs(step) if last < first else step)


def _with_colons(column: str, match: re.Match[str]) -> list[Fraction]:
    """MATLAB's first:step:last, but only where Python's start:stop:step would be no range at all."""
    if match[3]:
        first, step, last = map(Fraction, match.groups())
        at_most_one_in_python = first + last >= step
        if step > 0 and last > 0 and at_most_one_in_python and first + step <= last:
            return _stepped(column, first, last, step)
    words = f"{match[1]} to {match[2]}" + (f" step {match[3]}" if match[3] else "")
    raise InputError(
        f"The range {match[0]} of {name_of(column)} means one thing in MATLAB and another in Python. "
        f"Write it in words, as in {words}, which includes both ends."
    )


def _as_call(column: str, match: re.Match[str]) -> list[Fraction]:
    """A range pasted from Python or NumPy, with the meaning that it has there."""
    function = match[1]
    arguments = [Fraction(number) for number in re.findall(NUMBER, match[2])]
    if function.endswith("range"):
        if len(arguments) == 1:
            arguments.insert(0, Fraction(0))
        if len(arguments) == 2:
            arguments.append(Fraction(1))
        start, stop, step = arguments[:3]
        return [number for number in _stepped(column, start, stop, step) if number != stop]
    if len(arguments) != 3:
        raise InputError(f"Give {function} its first value, its last value and their count, not {shown(match[0])}.")
    first, last, count = arguments
    if function == "logspace":
        if max(abs(first), abs(last)) > _LARGEST_POWER:
            raise InputError(f"logspace takes powers of ten, so {shown(match[0])} is out of range. Try geomspace.")
        first = _rounded(10 ** float(first), _DIGITS)
        last = _rounded(10 ** float(last), _DIGITS)
    return _spaced(column, first, last, count, log=function != "linspace")


def _stepped(column: str, first: Fraction, last: Fraction, step: Fraction) -> list[Fraction]:
    if step == 0:
        raise InputError(f"The step of {name_of(column)} must not be 0.")
    steps = (last - first) // step
    if steps >= MAX_RANGE:
        raise too_many(column)
    return [first + i * step for i in range(steps + 1)]


def _multiplied(column: str, first: Fraction, last: Fraction, factor: float) -> list[Fraction]:
    if not (0 < first <= last and factor > 1):
        raise InputError(f"A range of {name_of(column)} with times must rise from above 0, as in 8 to 64 times 2.")
    steps = math.floor(math.log(last / first, factor) + 1e-9)  # rounding must not lose the last value
    if steps >= MAX_RANGE:
        raise too_many(column)
    numbers = [_rounded(float(first) * factor**i, _DIGITS) for i in range(steps + 1)]
    return numbers if kind_of(column) == "real" else _nearest_whole(numbers)


def _spaced(column: str, first: Fraction, last: Fraction, how_many: Fraction, log: bool) -> list[Fraction]:
    count = whole(f"The count of values of {name_of(column)}", float(how_many), 2, MAX_RANGE)
    if log and min(first, last) <= 0:
        raise InputError(f"A logarithmic range of {name_of(column)} must have both ends above 0.")
    shares = [Fraction(i, count - 1) for i in range(1, count - 1)]
    if log:
        inner = [first * Fraction((last / first) ** float(share)) for share in shares]
    else:
        inner = [first + (last - first) * share for share in shares]
    if kind_of(column) != "real":
        return [first, *_nearest_whole(inner), last]
    for digits in range(_LOG_DIGITS if log else _DIGITS, _ALL_DIGITS + 1):
        numbers = [first, *(_rounded(float(number), digits) for number in inner), last]
        if all(one != other for one, other in itertools.pairwise(numbers)):
            break
    return numbers


def _rounded(number: float, digits: int) -> Fraction:
    return Fraction(f"{number:.{digits}g}")


def _nearest_whole(numbers: list[Fraction]) -> list[Fraction]:
    return [Fraction(round(number)) for number in numbers]
