"""Finding the quantities in a formula's text, with units as engineers type them: kN/m², W/mK, W m⁻² K⁻¹, W/m2°C.

Pint has a meaning for most short words: k is Boltzmann's constant, R a degree Rankine and nu a nano-dalton. In
formulas these are far more often parameters that are not declared yet. So only a plain unit starts one.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

from rnn_core.errors import InputError, shown
from rnn_core.formula.names import GREEK, objection
from rnn_core.problem.units import registry
from rnn_core.problem.units.registry import Unit

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"

_LETTERS = ("m", "N", "W", "K", "J", "s", "g")  # units, if they follow a number
_USUAL = (
    *("mm", "cm", "dm", "km", "µm", "μm", "um", "nm", "ft", "yd", "Pa", "hPa", "kPa", "MPa", "GPa", "mN", "kN", "MN"),
    *("GN", "mW", "kW", "MW", "kJ", "MJ", "kg", "Hz", "kHz", "lb", "lbf", "ksi", "hr", "kV", "mV", "mA", "mK", "ms"),
)
_SPELT = {"°": "degree", "deg": "degree", "rad": "radian", "%": "percent", "in": "inch", "psi": "psi"}
_WITHIN_A_UNIT = {"h": "hour", "min": "minute", "C": "degC", "F": "degF"}
_WHERE_ASKED = {registry.CELSIUS: ("C", "F"), "s": ("h", "min")}
_DEGREE = r"(?P<delta>[Δ∆] ?|delta_)?(?:(?:[°º˚] ?|deg(?:rees?)?[ _]?)(?P<scale>[CFK])|(?P<sign>[℃℉]))(?![a-z])"
_WORD = re.compile(rf"{_DEGREE}|[°%]|[A-Za-zµμΩ]+(?:_[A-Za-z]+)*")
_SUPERSCRIPTS = str.maketrans("⁻¹²³⁴−", "-1234-")
_POWER = re.compile(r"(?:\^|\*\*)(?:([-−]?\d)|[({]([-−]?\d)[)}])(?![\d.])|(⁻?[¹²³⁴])|([2-4])(?![\d.])")
_BARE_NEGATIVE_POWER = re.compile(r"([-−][1-4])(?![\d.])")  # as in W m-2 K-1
_JOINT = re.compile(r" *([/*·⋅]) *|[-.]| *")
_NUMBER_BEFORE = re.compile(rf"(?<![\w.])({NUMBER})( *)$")
_SMALL_LETTERS = re.compile(r"\d *(k?w/\(?m(?![a-jl-z])\S*|W/\(?m(?:\^?2|²)?[ ·]?k\b\)?)")  # w/mK, W/m2k
_LONGEST_NUMBER = 60  # characters

Powers = list[tuple[str, int]]  # Pint's name of each factor of a unit, with its exponent


@dataclass(frozen=True)
class Quantity:
    """text[start:stop] holds a reading and, from `unit_start`, its unit.

    Without a reading the unit is a factor, as in (1 + x) kPa.
    """

    start: int
    unit_start: int
    stop: int
    reading: float | None
    unit: Unit

    @property
    def number(self) -> float:
        return self.unit.number(1.0 if self.reading is None else self.reading)


def quantities_in(text: str, declared: Collection[str] = (), asked: str = "") -> list[Quantity]:
    """No unit starts with a `declared` name. The solver's unit that is `asked` for settles what C, F and h mean."""
    if miswritten := _SMALL_LETTERS.search(text):
        raise InputError(f"There is no unit {shown(miswritten[1])}: capitals count. Write W and K, as in W/(m·K).")
    found = []
    position = 0
    while word := _WORD.search(text, position):
        position = word.end()
        number = _NUMBER_BEFORE.search(text, max(0, word.start() - _LONGEST_NUMBER), word.start())
        if word[0] in declared or not _starts_a_unit(word, number, asked):
            continue
        powers, stop = _unit_from(text, word.start(), declared)
        goes_on = re.match(r" *[\w(]", text[stop:])
        if re.match(r"\w", text[stop:]) or (goes_on and text[word.start() : stop] in _LETTERS):  # m_1, and 2 m x
            continue
        found.append(_quantity(text, number, word.start(), stop, registry.unit_of(powers)))
        position = stop
    return found


def _quantity(text: str, number: re.Match[str] | None, start: int, stop: int, unit: Unit) -> Quantity:
    """The number before a unit is its reading, unless it ends a power or a fraction: 10^5 Pa, 3/8 in."""
    before = text[: number.start()] if number else ""
    if not number or re.search(r"(?:(?:\^|\*\*) *[-−+]?|(?<![\w^.])[\d.]+ */) *$", before[-_LONGEST_NUMBER:]):
        if unit.scale == registry.FAHRENHEIT:
            raise InputError(f"Put a plain number before {text[start:stop]}, as in 68 °F.")
        return Quantity(start, start, stop, None, unit)
    if re.search(r"[\d.]\s+$", before[-_LONGEST_NUMBER:]):
        raise InputError(f"Write the number before {text[start:stop]} without spaces, as in 12000 or 1.2e4.")
    if sign := re.search(r"(?:^|[(,*/+]) *([-−] *)$", before):  # −4 °F is not minus the temperature 4 °F
        return Quantity(sign.start(1), start, stop, -float(number[1]), unit)
    return Quantity(number.start(), start, stop, float(number[1]), unit)


def _starts_a_unit(word: re.Match[str], number: re.Match[str] | None, asked: str) -> bool:
    if word["scale"] or word["sign"] or word[0] in _USUAL or _run_together(word[0], False):
        return True
    if number is None:
        is_reciprocal = re.search(r"\d */ *$", word.string[: word.start()])
        is_compound = re.match(r"[NW]/\(?[cm]?m", word.string[word.start() :])
        return bool(is_compound or (is_reciprocal and word[0] == "m" and word.string[word.end() :].strip() == ""))
    if word[0] in _LETTERS or word[0] in _SPELT or word[0] in _WHERE_ASKED.get(asked, ()):
        return True
    if _is_long_name(word[0]):
        return True
    if meant := [usual for usual in _USUAL if usual.lower() == word[0].lower() and ("Pa" in usual or number[2])]:
        raise InputError(f"There is no unit {shown(word[0])}: capitals count. Did you mean {meant[0]}?")
    return False


def _is_long_name(word: str) -> bool:
    """Such as bar, inch or Kelvin. A function and a Greek letter are no units."""
    if len(word) < 3 or objection(word) or word in GREEK.values() or word in ("flux", "mass"):  # Pint: a femtolux
        return False
    return registry.is_known(_long_name(word))


def _long_name(word: str) -> str:
    return word.lower() if word.istitle() and len(word) > 3 else word


def _run_together(word: str, is_within: bool) -> list[str]:
    """kNm as kN and m. Within a unit, mK is a metre and a kelvin, and no millikelvin."""
    pattern = r"([kMG]?[NW])([cm]?m)" + (r"|([cm]?m|kg)([KC])" if is_within else "")
    match = re.fullmatch(pattern, word)
    return [_WITHIN_A_UNIT.get(part, part) for part in match.groups() if part] if match else []


def _names(word: re.Match[str], is_within: bool) -> list[str]:
    """Pint's names for the factors in one word. There are none if it is no unit."""
    if scale := word["scale"] or {"℃": "C", "℉": "F"}.get(word["sign"]):
        if scale == "K":
            return ["delta_degC" if word["delta"] else "kelvin"]
        return [f"delta_deg{scale}" if word["delta"] else f"deg{scale}"]
    if parts := _run_together(word[0], is_within):
        return parts
    if word[0] in _LETTERS or word[0] in _USUAL:
        return [word[0]]
    if name := (_SPELT | _WITHIN_A_UNIT).get(word[0]):
        return [name]
    return [_long_name(word[0])] if _is_long_name(word[0]) else []


def _unit_from(text: str, start: int, declared: Collection[str]) -> tuple[Powers, int]:
    """The longest unit that starts here, and where it stops. All that follows a / divides, as in W/m·K."""
    powers, stop = _factor(text, start, is_within=False)
    sign = 1
    while joint := _JOINT.match(text, stop):
        word = _WORD.match(text, joint.end())
        if word and word[0] in declared and (joint[1] == "*" or word[0] in _WITHIN_A_UNIT):
            break
        if word and word[0] == "in" and joint[0] == " ":  # 1 mm to 2 mm in 5
            break
        more, after = _factor(text, joint.end(), is_within=True)
        if not more:
            break
        if joint[1] == "/":
            sign = -1
        powers += [(name, sign * power) for name, power in more]
        stop = after
    return powers, stop


def _factor(text: str, start: int, is_within: bool) -> tuple[Powers, int]:
    """One word with its exponent, or a unit in brackets."""
    if text.startswith("(", start) and _WORD.match(text, start + 1):
        close = text.find(")", start)
        inner = text[start + 1 : close]
        if close < 0 or "(" in inner or not _factor(inner, 0, is_within=True)[0]:
            return [], start
        powers, stop = _unit_from(f"m {inner}", 0, ())  # behind a first factor, every word is within a unit
        return (powers[1:], close + 1) if stop == len(inner) + 2 else ([], start)
    word = _WORD.match(text, start)
    names = _names(word, is_within) if word else []
    if not word or not names:
        return [], start
    powers = [(name, 1) for name in names]
    exponent = _POWER.match(text, word.end())
    if not exponent and (is_within or len(names) > 1):
        exponent = _BARE_NEGATIVE_POWER.match(text, word.end())
    if not exponent:
        return powers, word.end()
    digits = next(filter(None, exponent.groups()))
    powers[-1] = (names[-1], int(digits.translate(_SUPERSCRIPTS)))
    return powers, exponent.end()
