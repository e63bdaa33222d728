"""Units in a study's lists and ranges of values, such as `5 to 20 mm in 4` or `0 °C, 300 K`."""

import re
from dataclasses import dataclass

from rnn_core.errors import InputError, shown
from rnn_core.problem.units.quantities import NUMBER, quantities_in
from rnn_core.problem.units.registry import Unit, in_words, tidy

_ITEM = re.compile(rf"(?P<keyword>\b(?:in|times|step|by) +)?(?<![\w.])(?P<number>[-−+]?{NUMBER})", re.IGNORECASE)
_END_OF_UNIT = re.compile(r"[,;\]]| +(?:to|step|by|times|in) +[-−+.\d]|$", re.IGNORECASE)


@dataclass(frozen=True)
class Listed:
    """text: the list or range with no units, and every number a reading in `unit`. spelling: that unit as typed."""

    text: str
    unit: Unit
    spelling: str


@dataclass(frozen=True)
class _Number:
    start: int
    stop: int
    reading: float
    is_step: bool
    unit: Unit | None
    spelling: str


def in_one_unit(text: str, role: str) -> Listed | None:
    """None if the text has no unit. A unit after the last value, and on no other, holds for all of them."""
    numbers = _numbers(text)
    with_unit = [number for number in numbers if number.unit]
    if not with_unit or not (unit := with_unit[0].unit):
        return None
    values = [number for number in numbers if not number.is_step]
    is_shared = [number for number in values if number.unit] == values[-1:]
    plain = text
    for number in reversed(numbers):
        is_clear = is_shared or not number.reading or (number.is_step and len({n.unit for n in with_unit}) == 1)
        if number.unit is None and not is_clear:
            raise InputError(
                f"{role}, {shown(text)}, leave the unit of {number.reading:g} open. "
                "Give each value a unit, or only the last, as in 5 to 20 mm in 4."
            )
        if number.unit and number.unit.dimension != unit.dimension:
            raise InputError(f"{role} mix {in_words(unit.dimension)} with {in_words(number.unit.dimension)}.")
        plain = f"{plain[: number.start]}{_reading_in(unit, number):.15g}{plain[number.stop :]}"
    return Listed(plain, unit, with_unit[0].spelling)


def _numbers(text: str) -> list[_Number]:
    """The values and the steps. A count after `in`, and a factor after `times`, are left out."""
    found = []
    position = 0
    while item := _ITEM.search(text, position):
        position = item.end()
        keyword = (item["keyword"] or "").strip().lower()
        if keyword in ("in", "times"):
            continue
        end = _END_OF_UNIT.search(text, position)
        quantities = quantities_in("1" + text[position : end.start() if end else None])
        unit = None
        if quantities and quantities[0].start == 0:
            unit = quantities[0].unit
            position += quantities[0].stop - 1
        reading = float(item["number"].replace("−", "-"))
        spelling = text[item.end() : position].strip()
        found.append(_Number(item.start("number"), position, reading, bool(keyword), unit, spelling))
    return found


def _reading_in(unit: Unit, number: _Number) -> float:
    if number.unit is None or number.unit == unit:
        return number.reading
    shift = 0.0 if number.is_step else number.unit.zero - unit.zero
    return tidy(number.reading * number.unit.factor / unit.factor, shift / unit.factor)
