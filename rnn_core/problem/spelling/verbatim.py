"""Reading a problem's structure while its formulas stay as they were typed, mistakes and units included.

The readers of this package take a function that reads each formula. With `stated` they give terms that can be built.
With `Verbatim` they give the same terms around unread text, which is what the dashboard puts in its boxes.

Text such as `0,5` or `sin(x` would change the structure around it. A link carries it quoted, as «0%2C5».
"""

import re
from collections.abc import Callable
from urllib.parse import unquote

from rnn_core.formula import Formula, OpenFormula

Read = Callable[[str, str], Formula]  # from a formula's text, and what a message calls it

_QUOTED = re.compile(r"«([^«»]*)»")
_STRUCTURAL = re.compile(r"[^\w.*/^°·]")


class Verbatim(OpenFormula):
    """A formula that has not been read. Nothing is known of its meaning, so it equals no other."""

    def __init__(self, text: str, role: str = "") -> None:
        super().__init__(text.strip(), role)

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)


def quoted(text: str) -> str:
    """Any text as one word, in which nothing separates, joins or brackets."""

    def encoded(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="replace"))

    return f"«{_STRUCTURAL.sub(encoded, text)}»"


def is_quoted(text: str) -> bool:
    return bool(_QUOTED.fullmatch(text.strip()))


def unquoted(text: str) -> str:
    """With each quoted part as it was typed."""
    return _QUOTED.sub(lambda match: unquote(match[1]), text)
