"""The error for an unknown word: its most likely cause, and what to type instead.

A hint must not lead astray. It offers to declare a parameter only where that would make the formula valid and mean what
was intended, and it suggests a function only after one slip of the finger.
"""

import difflib
import re
from typing import NamedTuple

from rnn_core.errors import shown
from rnn_core.formula import names
from rnn_core.formula.functions import FUNCTIONS, SPELLINGS
from rnn_core.formula.parse.characters import ParseError

CALLED = re.compile(r"\.\(| *(?:\\left *)?[(\[]")
COORDINATES = "For the first coordinate write x, and for the second y."
_NUMBERED = re.compile(r"(([xyXY]|pi|e)(_?)(\d+))(?:[xyXY]_?\d+)*")
_INDEXED = re.compile(r"\[ *[\d:]|\( *[012] *\)")
_TIMES_COORDINATES = re.compile(r"([^\W\d_])(?:pi)?([xy]+)|[xy]{2,}([^\W\d_])")
_OF_COORDINATES = re.compile(r"(?:\\left)?[(\[] *[xy] *(?:, *[xy] *)?(?:\\right)?[)\]]")
_SOLUTION = re.compile(r"(?:Δ|Delta|d|lap_?)?u(?:_[xytn]{1,4}|xx|xy|yy|tt)?|du_?d[xyt]|nabla|partial")
_SHORT = 3  # letters. A longer plain word before a bracket is taken for a function

PLANE = "The only variables are x and y."
_REMEDIES = {
    **dict.fromkeys("zt", PLANE),
    **dict.fromkeys("ij", "Formulas are real: there is no imaginary unit."),
    "phi": "For the polar angle write theta.",
    **dict.fromkeys(("inf", "infty", "infinity", "nan"), "Every value must be real and finite."),
    **dict.fromkeys(("near", "isclose", "eq", "ne"), "Compare with < or >, or give that edge a condition of its own."),
    **dict.fromkeys(("fmod", "rem"), "For the remainder with the sign of b write mod(a, b)."),
    "which": "Write a choice as where(x < 0.5, a, b).",
    "begin": "Write cases as where(x < 0.5, a, b).",
}
_NOT_THE_SOLUTION = (
    "A formula cannot use the solution or its derivatives. A term c u belongs to the equation, as its reaction. "
    "Any other term in u needs a typed equation or condition, such as -laplacian(u) = exp(u)."
)
# What to write for a function that formulas lack.
_MISSING_FUNCTIONS = {
    **dict.fromkeys(("gaussian", "gauss", "normal", "normpdf", "bump"), "Write it out, as in exp(-(x - 0.5)^2/0.01)."),
    **dict.fromkeys(("sind", "cosd", "tand"), "Angles are in radians: write sin(x pi/180) for x in degrees."),
    **dict.fromkeys(("norm", "length", "mag"), "For the distance from the origin write r, or hypot(x, y)."),
    **dict.fromkeys(("grad", "div", "laplacian", "diff"), "Formulas take no derivatives. Write the result out."),
    **dict.fromkeys(("rand", "randn", "random"), "A formula has no random part."),
    **dict.fromkeys(
        ("bessel", "hankel", "besselh"), "The Bessel functions are besselj(n, x), bessely, besseli, besselk."
    ),
    **dict.fromkeys(("diracdelta", "dirac", "delta"), "Give a concentrated source as a point load."),
    "sinc": "Write sin(x)/x, or sin(pi x)/(pi x) for NumPy's and MATLAB's.",
    **{long: f"Did you mean {long[:3]!r}?" for long in ("cosine", "tangent")},
    "round": "Write floor(x + 0.5).",
    "acot": "Write atan(1/x).",
    "asec": "Write acos(1/x).",
    "acsc": "Write asin(1/x).",
    "acoth": "Write atanh(1/x).",
    "asech": "Write acosh(1/x).",
    "acsch": "Write asinh(1/x).",
}
# Words that are one letter from a function of ours, and are no slip for it.
_OTHER_FUNCTIONS = ("erfi", "erfcx", "expi", "expn", "expm", "logm", "sqrtm", "rsqrt", "mode", "mix", "arg", "mean")


class Use(NamedTuple):
    """A word, without markup, that stands at chars[start:end]. It is `prefixed` after np. and the like."""

    word: str
    chars: str
    start: int
    end: int
    prefixed: bool


def unknown_name(use: Use, places: list[int], declared: tuple[str, ...]) -> ParseError:
    """The error for an unknown word. `places` gives each plain character's index in the typed text."""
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
        return ParseError(cause, place, remedy)
    return ParseError(cause, place, f"{remedy} Or declare {name} as a parameter, such as {name} = 1.", (name,))


def unknown_member(name: str, place: int, declared: tuple[str, ...]) -> ParseError:
    """The error for self.alpha, where alpha is not declared."""
    cause = f"the name {shown(name)} is unknown"
    if fault := names.objection(name):
        return ParseError(cause, place, f"It cannot be a parameter, since {fault}. Put a number in its place.")
    near = [f"Did you mean {own!r}? Or" for own in declared if _loosely(names.key(own)) == _loosely(names.key(name))]
    remedy = (
        f"{near[0] if near else 'Put a number in its place, or'} declare {name} as a parameter, such as {name} = 1."
    )
    return ParseError(cause, place, remedy, (name,))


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
    """Whether to offer the word as a parameter. Not so u, a LaTeX command, a vector, or a function that we lack."""
    is_subscript = use.chars.endswith("_", 0, use.start)
    if _SOLUTION.fullmatch(use.word) or (_OF_COORDINATES.match(use.chars, use.end) and not is_subscript):
        return False
    if names.key(use.word).partition("_")[0].rstrip("0123456789") in names.GREEK.values():
        return not use.prefixed
    is_function = use.word.isalpha() and len(use.word) > _SHORT and use.chars.startswith(("(", "[", ".("), use.end)
    is_command = use.chars.startswith("\\" + use.word, use.start)
    return not (use.prefixed or is_function or is_command or _INDEXED.match(use.chars, use.end))


def _meant_parameter(use: Use, declared: tuple[str, ...]) -> str:
    """The name to offer: k for sin(kx), but kx for sin(kx x), where x already stands beside it."""
    product = _TIMES_COORDINATES.fullmatch(use.word)
    if not product or names.key(product[1] or product[3]) in names.by_key(declared):
        return use.word
    if product[2] and re.search(rf"(?<![^\W\d_]){product[2][0]}(?!\w)", use.chars):
        return use.word
    return product[1] or product[3]


def _remedy(use: Use, name: str, declared: tuple[str, ...]) -> str:
    """The sentence on what to type instead, from the most specific advice to the most general."""
    spelled = names.key(name or use.word)
    declared = () if use.prefixed else declared
    if _INDEXED.match(use.chars, use.end):
        return COORDINATES
    if _SOLUTION.fullmatch(use.word):
        return _NOT_THE_SOLUTION
    for own in declared:
        if _loosely(names.key(own)) == _loosely(spelled):
            return f"Did you mean {own!r}?"
    if spelled.lower() in _REMEDIES and (len(spelled) > 1 or spelled.islower()):
        return _REMEDIES[spelled.lower()]
    is_called = CALLED.match(use.chars, use.end)
    if is_called and spelled.lower() in _MISSING_FUNCTIONS:
        return _MISSING_FUNCTIONS[spelled.lower()]
    near = difflib.get_close_matches(use.word[:30], declared, n=1, cutoff=0.75)
    if (is_called or len(use.word) > _SHORT) and use.word.lower() not in _OTHER_FUNCTIONS:
        near += [known for known in (*SPELLINGS, "theta") if _is_slip(use.word.lower(), known)]
    if near and len(spelled) > 1:
        return f"Did you mean {near[0]!r}?"
    if len(use.word) <= names.MAX_NAME_LENGTH and declared and (ways := names.splits(use.word, names.by_key(declared))):
        return f"For a product write {'*'.join(ways[0])}."
    if names.objection(name):
        return f"Write it out in x, y, pi, e and the functions {', '.join(filter(str.isalnum, FUNCTIONS))}."
    return f"{PLANE} Put a number in place of {name}."


def _is_slip(typed: str, known: str) -> bool:
    """Whether one slip of the finger turns `known` into `typed`: a letter added, dropped, changed or swapped.

    The first letter must be right, and in a name of three letters a changed one makes another word: sum is not sin.
    """
    if typed[0] != known[0] or len(known) < _SHORT:
        return False
    may_change = len(known) > _SHORT
    while typed and typed[:1] == known[:1]:
        typed, known = typed[1:], known[1:]
    is_swap = typed[:2] == known[1::-1] and typed[2:] == known[2:]
    return is_swap or typed[1:] == known or typed == known[1:] or (may_change and typed[1:] == known[1:])


def _loosely(name: str) -> str:
    return name.replace("_", "").lower()
