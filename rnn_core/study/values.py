"""The values of a setting or a parameter as text, both ways: lists such as `8, 16, 32`, whose items may be ranges."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from rnn_core.errors import InputError, shown
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.solver.settings import FIELDS
from rnn_core.study.axes import Axis, checked_value, kind_of, name_of, read_value, value_text
from rnn_core.study.ranges import MAX_RANGE, NUMBER, read_range, too_many
from rnn_core.study.run import parameter_of

_SHORTEST_RANGE = 5  # fewer values are clearer as a list
_LONGEST_ITEM = 500  # characters that a pattern with backtracking is tried on

_NETWORK = re.compile(r"none|[(\[].*|[^ ]+(?: ?[x×] ?[^ x×]+)*")
_DIGITS = re.compile(r"[+-]?[\d.]+(?:e[+-]?\d+)?")
_RANGE_OF_FORMULAS = re.compile(r"(?:from )?(?P<first>.+?) to (?P<last>.+?)(?P<filling> (?:step|by|in|times) .+)?")
_FORMS = "a list such as 8, 16, 32, or a range such as 50 to 300 step 50, 0.1 to 2 in 20 or 0.1 to 10 in 9 log"


def read_values(column: str, text: str) -> Axis:
    """The distinct, checked values that the text gives for a setting, or for a parameter such as param_k."""
    plain = " ".join(text.lower().replace("−", "-").split())
    values: list[Any] = []
    for item in _items(column, plain):
        values += _item_values(column, item)
        if len(values) > MAX_RANGE + len(text):
            raise too_many(column)
    if not values:
        raise InputError(f"{name_of(column)} has no values. Give it at least one.")
    return tuple(dict.fromkeys(values))


def values_text(column: str, values: Sequence[Any]) -> str:
    """Text that `read_values` reads as exactly these values: a range where one gives them, or else a list."""
    if kind_of(column) in ("whole", "real") and len(values) >= _SHORTEST_RANGE:
        for text in _likely_ranges(column, values):
            if _gives(column, text, values):
                return text
    return ", ".join(value_text(column, value) for value in values)


def _likely_ranges(column: str, values: Sequence[Any]) -> list[str]:
    first = value_text(column, values[0])
    step = abs(Fraction(value_text(column, values[1])) - Fraction(first))
    ends = f"{first} to {value_text(column, values[-1])}"
    fillings = ["", f" step {number_text(float(step))}", f" in {len(values)}", f" in {len(values)} log"]
    return [ends + filling for filling in fillings if filling or step == 1]


def _gives(column: str, text: str, values: Sequence[Any]) -> bool:
    try:
        return read_values(column, text) == tuple(values)
    except InputError:
        return False


def _items(column: str, text: str) -> list[str]:
    """The parts between commas or semicolons that stand outside brackets."""
    if kind_of(column) == "formula":
        return _formulas(text)
    if kind_of(column) == "layers":
        bracketed = re.fullmatch(r"\[ ?[(\[].*[)\]] ?,? ?\]", text)
    else:
        bracketed = re.fullmatch(r"[\[{].*[\]}]|\((?:[^()]|\([^()]*\))*\)", text)
    if bracketed:
        text = text[1:-1]
    _check_commas(column, text)
    parts = re.findall(r"(?:\([^()]*\)|\[[^\[\]]*\]|[^,;])+", text)
    items = [part.strip(" '\"") for part in parts]
    return [item for item in items if item]


def _formulas(text: str) -> list[str]:
    """As `_items`, for formulas: their brackets nest, and a round one at the start is their own."""
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    parts = [""]
    depth = 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character in ",;" and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
    return [item for part in parts if (item := part.strip(" '\""))]


def _check_commas(column: str, text: str) -> None:
    """Refuse a comma that may be part of a number."""
    text = re.sub(r"\([^()]*\)", "", text)
    name = name_of(column)
    if kind_of(column) == "real":
        pair = re.search(r"\d{1,30},\d+", text)
        is_tight_list = re.fullmatch(r"-?\d+(,-?\d+){2,}", text)
        if pair and "." not in text and not is_tight_list:
            raise InputError(
                f"In {name}, {shown(pair[0])} could be one number with a decimal comma, or two numbers. "
                "Write decimals with a point, and put a space after each comma of a list."
            )
        if not parameter_of(column) and FIELDS[column].bounds[1] <= 1000:  # it cannot reach the thousands
            return
    if pair := re.search(r"(?<![\d,.])[1-9],\d{3}(?![\d,])|\d{1,30},0\d\d", text):
        raise InputError(
            f"In {name}, {shown(pair[0])} could be one number with a thousands separator, or two numbers. "
            "Write numbers without separators, and put a space after each comma of a list."
        )


def _item_values(column: str, item: str) -> list[Any]:
    kind = kind_of(column)
    if kind == "choice":
        labels = [label.lower() for label in FIELDS[column].choices.values()]
        words = [item] if item in labels else item.split()
        return [read_value(column, word) for word in words]
    if kind == "formula":
        words = item.split()
        is_list_of_names = all(re.fullmatch(r"[a-y]\w+", word) for word in words)
        return [read_value(column, word) for word in (words if is_list_of_names else [item])]
    numbers = read_range(column, _with_plain_ends(column, item))
    if numbers is not None:
        return _range_values(column, item, numbers)
    if kind == "layers":
        if _NETWORK.fullmatch(item[:_LONGEST_ITEM]):
            return [read_value(column, item)]
        raise InputError(f"Cannot read {shown(item)} as values of {column}. Write networks such as none, 100, 100x50.")
    if all(_DIGITS.fullmatch(word) for word in item.split()):
        return [read_value(column, word) for word in item.split()]
    if parameter_of(column) and " " not in item:  # with a space, pi 2pi could be two values or one product
        return [read_value(column, item)]
    raise InputError(f"Cannot read {shown(item)} as values of {name_of(column)}. Write {_FORMS}.")


def _with_plain_ends(column: str, item: str) -> str:
    """A parameter's range may end at a number such as 2pi, which is spelt out here."""
    match = _RANGE_OF_FORMULAS.fullmatch(item) if parameter_of(column) and len(item) <= _LONGEST_ITEM else None
    if match is None or " " in match["first"] + match["last"]:
        return item
    ends = []
    for end in (match["first"], match["last"]):
        ends.append(end if re.fullmatch(NUMBER, end) else repr(read_value(column, end)))
    return " to ".join(ends) + (match["filling"] or "")


def _range_values(column: str, item: str, numbers: list[Fraction]) -> list[Any]:
    if not numbers:
        raise InputError(f"The range {shown(item)} holds no value of {name_of(column)}.")
    is_layers = kind_of(column) == "layers"
    values = []
    for number in numbers:
        plain = int(number) if number.denominator == 1 else float(number)
        values.append(checked_value(column, (plain,) if is_layers else plain))
    return values
