"""Typed text to its parts. Nothing within brackets separates anything."""

import itertools
import re
from collections.abc import Iterator

from rnn_core.errors import InputError, shown

# A colon after these belongs to a formula: lambda x, y: …, x < 0 ? 1 : 2.
_NO_KEY = re.compile(r"\blambda\s+[xyXYr]\b|\bdef\s+\w+\s*\(|\?")


def outside_brackets(text: str, characters: str) -> Iterator[int]:
    r"""The index of each of these characters that stands outside all brackets. LaTeX's \, \; and \: are spaces."""
    depth = 0
    for index, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character in characters and depth == 0 and text[index - 1 : index] != "\\":
            yield index


def is_balanced(text: str) -> bool:
    """Whether each bracket is closed, and none before it was opened."""
    depths = [0, *itertools.accumulate((character in "([{") - (character in ")]}") for character in text)]
    return min(depths) == depths[-1] == 0


def split(text: str, separators: str) -> list[str]:
    """The parts between any of the separators, less empty ones."""
    cuts = [-1, *outside_brackets(text, separators), len(text)]
    parts = (text[start + 1 : stop].strip() for start, stop in itertools.pairwise(cuts))
    return [part for part in parts if part]


def unwrapped(text: str, openings: str) -> str | None:
    """What is within the brackets, if all of `text` is in one pair that opens with one of `openings`."""
    text = text.strip()
    if text and text[0] in openings and next(outside_brackets(text, ")]}"), None) == len(text) - 1:
        return text[1:-1]
    return None


def read_call(text: str, what: str) -> tuple[str, list[str]]:
    """`name(a, b)` as its name and its arguments."""
    name, bracket, rest = text.strip().partition("(")
    arguments = unwrapped(bracket + rest, "(") if bracket else ""
    if arguments is None:
        raise InputError(f"The {what} {shown(text.strip())} must end with a closing bracket, and have one for each.")
    return name.strip().lower(), split(arguments, ",")


def read_entries(text: str) -> list[tuple[str, str]]:
    """`key: value; key: value` as pairs of text, or [("", text)] if it has no key. Braces around it are allowed."""
    inner = unwrapped(text, "{") or text
    if _colon(inner) is None:
        return [("", text.strip())]
    entries = []
    for part in split(inner, ";"):
        entries += _entries_in(part)
    return entries


def _entries_in(text: str) -> list[tuple[str, str]]:
    """A comma or a new line separates entries too, if a value stands before it and a key after it."""
    entries = []
    while (colon := _colon(text)) is not None:
        key = text[:colon].strip().strip("'\"")
        text = text[colon + 1 :].strip()
        following = _colon(text)
        cuts = [] if following is None else list(outside_brackets(text[:following], ",\n"))
        stop = cuts[0] if cuts else len(text)
        entries.append((key, text[:stop].strip()))
        text = text[stop + 1 :]
    return entries or [("", text)]


def _colon(text: str) -> int | None:
    """The index of the colon that ends the first key."""
    for index in outside_brackets(text, ":"):
        if text[index + 1 : index + 2] not in ("=", ":") and text[index - 1 : index] != ":":
            return None if _NO_KEY.search(text, 0, index) else index
    return None
