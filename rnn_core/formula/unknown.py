"""What to say of a word that means nothing, and which parameter would give it a meaning."""

import difflib
import re
from typing import NamedTuple

from rnn_core.errors import shown

from . import names
from .characters import MistakeError
from .functions import FUNCTIONS, SPELLINGS

CALLED = re.compile(r" *(?:\\left *)?[(\[]")
COORDINATES = "For the first coordinate write x, and for the second y."
_NUMBERED = re.compile(r"(([xyXY]|pi|e)(_?)(\d+))(?:[xyXY]_?\d+)*")
_INDEXED = re.compile(r"\[ *[\d:]|\( *[012] *\)")
_TIMES_COORDINATES = re.compile(r"([^\W\d_])(?:pi)?([xy]+)|[xy]{2,}([^\W\d_])")
_SHORT = 3  # letters. A longer plain word before a bracket is taken for a function

PLANE = "The only variables are x and y."
_REMEDIES = {
    **dict.fromkeys("zt", PLANE),
    **dict.fromkeys("ij", "Formulas are real: there is no imaginary unit."),
    **dict.fromkeys(("theta", "phi"), "For the polar angle write atan2(y, x)."),
    **dict.fromkeys(("inf", "infty", "infinity", "nan"), "Every value must be real and finite."),
    **dict.fromkeys(("near", "isclose", "eq", "ne"), "Compare with < or >, or give that edge a condition of its own."),
    **dict.fromkeys(("fmod", "rem"), "For the remainder with the sign of b write mod(a, b)."),
    **dict.fromkeys(("diracdelta", "dirac"), "Give a concentrated source as a point load."),
    "which": "Write a choice as where(x < 0.5, a, b).",
    "begin": "Write cases as where(x < 0.5, a, b).",
    "r": "For the distance from the origin write sqrt(x^2 + y^2).",
    "u": "A formula cannot use the solution: a term c u belongs to the equation, as its reaction.",
}


class Use(NamedTuple):
    """A word, without markup, that stands at chars[start:end]. It is `prefixed` after np. and the like."""

    word: str
    chars: str
    start: int
    end: int
    prefixed: bool


def unknown_name(use: Use, places: list[int], declared: tuple[str, ...]) -> MistakeError:
    place = places[use.start]
    if numbered := _NUMBERED.fullmatch(use.word):
        name = numbered[1]
        cause, remedy = _numbered(*numbered.groups()[1:])
        place = places[use.start + len(numbered[2])]
    else:
        name = _meant_parameter(use, declared) if _may_be_parameter(use) else ""
        cause = f"the name {shown(use.word)} is unknown"
        remedy = _remedy(use, name, declared)
    if names.objection(name):
        return MistakeError(cause, place, remedy)
    return MistakeError(cause, place, f"{remedy} Or declare {name} as a parameter, such as {name} = 1.", (name,))


def _numbered(letter: str, underscore: str, digits: str) -> tuple[str, str]:
    """The cause and the remedy for x1, x_2 and the like."""
    word = shown(letter + underscore + digits)
    if underscore:
        return f"the subscript of {word} has no meaning", COORDINATES
    if digits in ("0", "1"):
        return f"{word} is unknown", COORDINATES
    product = f"Write {letter}*{digits[:20]} or {letter}^{digits[:20]}."
    return f"{word} is ambiguous", f"{product} {COORDINATES}" if letter in "xX" and digits == "2" else product


def _may_be_parameter(use: Use) -> bool:
    """Not so a LaTeX command, a vector, or a function that formulas lack: declared, sind(2x) would be a product."""
    if names.key(use.word).partition("_")[0].rstrip("0123456789") in names.GREEK.values():
        return not use.prefixed
    is_function = use.word.isalpha() and len(use.word) > _SHORT and use.chars[use.end : use.end + 1] in ("(", "[")
    is_command = use.chars.startswith("\\" + use.word, use.start)
    return not (use.prefixed or is_function or is_command or _INDEXED.match(use.chars, use.end))


def _meant_parameter(use: Use, declared: tuple[str, ...]) -> str:
    """The k of sin(kx), but all of the kx of sin(kx x)."""
    product = _TIMES_COORDINATES.fullmatch(use.word)
    if not product or names.key(product[1] or product[3]) in names.by_key(declared):
        return use.word
    if product[2] and re.search(rf"(?<![^\W\d_]){product[2][0]}(?!\w)", use.chars):
        return use.word
    return product[1] or product[3]


def _remedy(use: Use, name: str, declared: tuple[str, ...]) -> str:
    spelled = names.key(name or use.word)
    declared = () if use.prefixed else declared
    if _INDEXED.match(use.chars, use.end):
        return COORDINATES
    for own in declared:
        if _loosely(names.key(own)) == _loosely(spelled):
            return f"Did you mean {own!r}?"
    if spelled.lower() in _REMEDIES and (len(spelled) > 1 or spelled.islower()):
        return _REMEDIES[spelled.lower()]
    cutoff = 0.65 if CALLED.match(use.chars, use.end) else 0.8
    near = difflib.get_close_matches(use.word[:30], declared, n=1, cutoff=0.75)
    near += difflib.get_close_matches(use.word[:30].lower(), [*SPELLINGS, "pi"], n=1, cutoff=cutoff)
    if near and len(spelled) > 1:
        return f"Did you mean {near[0]!r}?"
    if len(use.word) <= names.MAX_NAME_LENGTH and declared and (ways := names.splits(use.word, names.by_key(declared))):
        return f"For a product write {'*'.join(ways[0])}."
    if names.objection(name):
        return f"Use x, y, pi, e and the functions {', '.join(filter(str.isalnum, FUNCTIONS))}."
    return f"{PLANE} Put a number in place of {name}."


def _loosely(name: str) -> str:
    return name.replace("_", "").lower()
