"""The short names of the Bessel functions: SciPy's jv(n, x) and j0(x), and the J_0(x), J_n(x) and J0(x) of print.

Any of these could also be a parameter's name, so one counts as a function only if it is called and not declared. The
long names, such as besselj, are in the table of functions like any other.
"""

import re

from rnn_core.formula import names
from rnn_core.formula.functions import BESSEL

_BY_LETTER = {letter: name for name, letter in BESSEL.items()}
_OF_ANY_ORDER = re.compile(r"([jyik])v|([jyk])n")
_OF_ONE_ORDER = re.compile(r"([JYIK])(\d{1,20})|([jyik])([01])|(?i:(?:modified_)?bessel_?([jyik]))([01])")
_SUBSCRIPTED_CALL = re.compile(
    r"_(?P<order>\d+|\\?[^\W\d_]+|\([^()]+\)|\{(?:[^{}]|\{[^{}]*\})+\})"
    r"(?:\^(?:\d|\(\d\)|\{\d\}))?(?:\\[,!]| )*(?:\\left *)?[(\[]"
)
_USUAL_ORDERS = ("n", "m", "nu")


def tokens_of(name: str, after: str) -> list[tuple[str, str]]:
    """The kinds and values of the tokens for a name such as jv or J0, if `after` calls it. J0 becomes J _ 0."""
    match = _OF_ANY_ORDER.fullmatch(name) or _OF_ONE_ORDER.fullmatch(name)
    if not match or not after.startswith(("(", "[", ".(", "\\left")):
        return []
    letter, *order = filter(None, match.groups())
    subscript = [("UNDER", "_"), ("NUMBER", order[0])] if order else []
    return [("FUNCTION", _BY_LETTER[letter.upper()]), *subscript]


def with_subscript(letter: str, after: str, declared: names.Declared) -> str | None:
    """The function that a capital letter stands for, if `after` is its order and a bracket. Not so in K_eff(1 + x)."""
    call = _SUBSCRIPTED_CALL.match(after)
    order = names.key(call["order"]) if call else ""
    is_order = not order.isalpha() or order in declared or order in _USUAL_ORDERS
    return _BY_LETTER.get(letter) if call and is_order else None
