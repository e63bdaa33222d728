"""The values of a setting as text, both ways: `8, 16, 32`, `50 to 300 step 50`, `0.1 to 10 in 9 log`."""

import itertools
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from rnn_core.problem.errors import InputError, shown, unknown, whole
from rnn_core.problem.records import number_text
from rnn_core.solver.settings import FIELDS, checked, from_text, to_text

MAX_RANGE = 10_000  # values that ranges may add to a setting: a few characters must not cost seconds
_SHORTEST_RANGE = 5  # fewer values are clearer as a list
_DIGITS = 4  # of a value between the ends of a logarithmic range, unless more are needed to tell two apart

_NUMBER = r"[+-]?(?:\d{1,30}(?:\.\d{1,30})?|\.\d{1,30})(?:e[+-]?\d{1,2})?"
_RANGE = re.compile(
    rf"(?:from )?(?P<first>{_NUMBER}) ?(?:to|\.\.\.?|…|–|(?<! )-|- ) ?(?P<last>{_NUMBER})"
    rf"(?: (?:(?:step|by|in steps of) (?P<step>{_NUMBER})|times (?P<factor>{_NUMBER})"
    rf"|in (?P<count>{_NUMBER})(?: values| points)?(?P<log> log| logarithmic)?))?"
)
_COLONS = re.compile(rf"({_NUMBER}) ?: ?({_NUMBER})(?: ?: ?({_NUMBER}))?")
_CALL = re.compile(rf"(?:np\.|numpy\.)?(range|arange|linspace|geomspace|logspace) ?\(((?: ?{_NUMBER} ?,?){{1,3}})\)")
_FORMS = "a list such as 8, 16, 32, or a range such as 50 to 300 step 50, 0.1 to 2 in 20 or 0.1 to 10 in 9 log"


def read_values(name: str, text: str) -> tuple[Any, ...]:
    """The distinct, checked values that the text gives for a setting. Ranges include both ends."""
    if name not in FIELDS:
        raise unknown("setting", name, FIELDS)
    values: list[Any] = []
    for item in _items(name, " ".join(text.lower().replace("−", "-").split())):
        values += _item(name, item)
        if len(values) > MAX_RANGE + len(text):
            raise too_many(name)
    if not values:
        raise InputError(f"{name} has no values. Give it at least one.")
    return tuple(dict.fromkeys(values))


def values_text(name: str, values: Sequence[Any]) -> str:
    """Text that `read_values` reads as exactly these values: a range where one gives them, or else a list."""
    if FIELDS[name].kind != "choice" and name != "hidden" and len(values) >= _SHORTEST_RANGE:
        first, second, last = (to_text(name, values[i]) for i in (0, 1, -1))
        step = abs(Fraction(second) - Fraction(first))
        plain = [""] if step == 1 and name != "rm" else []
        for ending in (*plain, f" step {number_text(float(step))}", f" in {len(values)}", f" in {len(values)} log"):
            if _gives(name, text := f"{first} to {last}{ending}", values):
                return text
    return ", ".join(to_text(name, value) for value in values)


def too_many(name: str) -> InputError:
    return InputError(f"The ranges of {name} give more than {MAX_RANGE:,} values, which is the limit. Take fewer.")


def _gives(name: str, text: str, values: Sequence[Any]) -> bool:
    try:
        return read_values(name, text) == tuple(values)
    except InputError:
        return False


def _items(name: str, text: str) -> list[str]:
    """The parts between commas or semicolons that stand outside brackets."""
    if name == "hidden":
        if re.fullmatch(r"\[ ?[(\[].*[)\]] ?,? ?\]", text):
            text = text[1:-1]
    elif re.fullmatch(r"[(\[{].*[)\]}]", text):
        text = text[1:-1]
    _check_commas(name, text)
    parts = re.findall(r"(?:\([^()]*\)|\[[^\[\]]*\]|[^,;])+", text)
    return [item for part in parts if (item := part.strip(" '\""))]


def _check_commas(name: str, text: str) -> None:
    """Refuse a comma that may be part of a number."""
    text = re.sub(r"\([^()]*\)", "", text)
    if name == "rm":
        if "." not in text and (pair := re.search(r"\d{1,30},\d+", text)) and not re.fullmatch(r"\d+(,\d+){2,}", text):
            raise InputError(
                f"In rm, {shown(pair[0])} could be one number with a decimal comma, or two numbers. "
                "Write decimals with a point, and put a space after each comma of a list."
            )
    elif pair := re.search(r"(?<![\d,])[1-9],\d{3}(?![\d,])|\d{1,30},0\d\d", text):
        raise InputError(
            f"In {name}, {shown(pair[0])} could be one number with a thousands separator, or two numbers. "
            "Write numbers without separators, and put a space after each comma of a list."
        )


def _item(name: str, item: str) -> list[Any]:
    if FIELDS[name].kind == "choice":
        labels = [label.lower() for label in FIELDS[name].choices.values()]
        return [from_text(name, word) for word in ([item] if item in labels else item.split())]
    if match := _RANGE.fullmatch(item):
        numbers = _range(name, match)
    elif match := _COLONS.fullmatch(item):
        numbers = _colons(name, match)
    elif match := _CALL.fullmatch(item):
        numbers = _call(name, match)
    elif name == "hidden" and re.fullmatch(r"none|[(\[].*|[^ ]+(?: ?[x×] ?[^ x×]+)*", item[:500]):
        return [from_text(name, item)]
    elif name != "hidden" and all(re.fullmatch(r"[+-]?[\d.]+(?:e[+-]?\d+)?", word) for word in item.split()):
        return [from_text(name, word) for word in item.split()]
    else:
        forms = "networks such as none, 100, 100x50" if name == "hidden" else _FORMS
        raise InputError(f"Cannot read {shown(item)} as values of {name}. Write {forms}.")
    if not numbers:
        raise InputError(f"The range {shown(item)} holds no value of {name}.")
    plain = (int(number) if number.denominator == 1 else float(number) for number in numbers)
    return [checked(name, (number,) if name == "hidden" else number) for number in plain]


def _range(name: str, match: re.Match[str]) -> list[Fraction]:
    first, last = Fraction(match["first"]), Fraction(match["last"])
    if match["count"]:
        return _spaced(name, first, last, Fraction(match["count"]), log=bool(match["log"]))
    if match["factor"]:
        return _multiplied(name, first, last, float(match["factor"]))
    if name == "rm" and not match["step"]:
        raise InputError(f"Say how to fill the range of rm, as in {match[0]} step 0.1, or {match[0]} in 10.")
    step = Fraction(match["step"] or 1)
    return _stepped(name, first, last, -abs(step) if last < first else step)


def _colons(name: str, match: re.Match[str]) -> list[Fraction]:
    """MATLAB's first:step:last, but only where Python's start:stop:step would be no range at all."""
    if match[3]:
        a, b, c = map(Fraction, match.groups())
        if b > 0 and c > 0 and a + c >= b and a + b <= c:
            return _stepped(name, a, c, b)
    words = f"{match[1]} to {match[2]}" + (f" step {match[3]}" if match[3] else "")
    raise InputError(
        f"The range {match[0]} of {name} means one thing in MATLAB and another in Python. "
        f"Write it in words, as in {words}, which includes both ends."
    )


def _call(name: str, match: re.Match[str]) -> list[Fraction]:
    """A range pasted from Python or NumPy, with the meaning that it has there."""
    function, arguments = match[1], [Fraction(number) for number in re.findall(_NUMBER, match[2])]
    if function.endswith("range"):
        start, stop, step = [*([Fraction(0)] if len(arguments) == 1 else []), *arguments, Fraction(1)][:3]
        return [number for number in _stepped(name, start, stop, step) if number != stop]
    if len(arguments) != 3:
        raise InputError(f"Give {function} its first value, its last value and their count, not {shown(match[0])}.")
    first, last, count = arguments
    if function == "logspace":
        if max(abs(first), abs(last)) > 20:
            raise InputError(f"logspace takes powers of ten, so {shown(match[0])} is out of range. Try geomspace.")
        first, last = (Fraction(f"{10 ** float(power):.12g}") for power in (first, last))
    return _spaced(name, first, last, count, log=function != "linspace")


def _stepped(name: str, first: Fraction, last: Fraction, step: Fraction) -> list[Fraction]:
    """Exact arithmetic, so three steps of 0.1 are 0.3."""
    if step == 0:
        raise InputError(f"The step of {name} must not be 0.")
    if (steps := (last - first) // step) >= MAX_RANGE:
        raise too_many(name)
    return [first + i * step for i in range(steps + 1)]


def _multiplied(name: str, first: Fraction, last: Fraction, factor: float) -> list[Fraction]:
    if not (0 < first <= last and factor > 1):
        raise InputError(f"A range of {name} with times must rise from above 0, as in 8 to 64 times 2.")
    if (steps := math.floor(math.log(last / first, factor) + 1e-9)) >= MAX_RANGE:
        raise too_many(name)
    numbers = (Fraction(f"{float(first) * factor**i:.12g}") for i in range(steps + 1))
    return [number if name == "rm" else Fraction(round(number)) for number in numbers]


def _spaced(name: str, first: Fraction, last: Fraction, how_many: Fraction, log: bool) -> list[Fraction]:
    count = whole(f"The count of values of {name}", float(how_many), 2, MAX_RANGE)
    if log and min(first, last) <= 0:
        raise InputError(f"A logarithmic range of {name} must have both ends above 0.")
    shares = (Fraction(i, count - 1) for i in range(1, count - 1))
    inner = [first * Fraction((last / first) ** float(s)) if log else first + (last - first) * s for s in shares]
    if name != "rm":
        return [first, *(Fraction(round(number)) for number in inner), last]
    for digits in range(_DIGITS if log else 12, 18):
        numbers = [first, *(Fraction(f"{float(number):.{digits}g}") for number in inner), last]
        if all(a != b for a, b in itertools.pairwise(numbers)):
            break
    return numbers
