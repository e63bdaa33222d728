"""Checks on one box's text before it is joined to others, where a stray comma or bracket would change their meaning."""

import re

from rnn_core import InputError
from rnn_core.errors import shown
from rnn_core.problem.records import MAX_TEXT, split

_OPENING = "([{"
_CLOSING = ")]}"


def single(text: str, what: str) -> str:
    """One number or formula."""
    text = _whole(text, what)
    if len(split(text, ",")) > 1:
        raise InputError(f"{what} must be one number or formula, with a decimal point, not {shown(text)}.")
    return text


def pair(text: str, what: str) -> str:
    """Two numbers or formulas, without brackets around them."""
    parts = split(unwrapped(_whole(text, what)), ",")
    if len(parts) != 2:
        raise InputError(f"{what} must be two numbers with a comma between, such as 0.5, 1, not {shown(text)}.")
    return ", ".join(parts)


def balanced(text: str, what: str) -> str:
    text = text.strip()
    if not text:
        raise InputError(f"{what} is empty. Type a number or a formula.")
    if len(text) > MAX_TEXT:
        raise InputError(f"{what} has {len(text)} characters. The limit is {MAX_TEXT}.")
    depths = _depths(text)
    if depths[-1] or min(depths) < 0:
        fault = "closes a bracket that it did not open" if min(depths) < 0 else "lacks a closing bracket"
        raise InputError(f"{what}, {shown(text, 200)}, {fault}.")
    return text


def unwrapped(text: str) -> str:
    """Without the brackets that enclose all of it."""
    text = text.strip()
    depths = _depths(text)
    inner = text.lstrip(_OPENING + " ").rstrip(_CLOSING + " ")
    if not inner or depths[-1]:
        return text
    start = len(text) - len(text.lstrip(_OPENING + " "))
    enclosing = min(depths[start - 1 : start + len(inner)]) if start else 0
    for _ in range(enclosing):
        text = text[1:-1].strip()
    return text


def as_factor(text: str) -> str:
    """In brackets, unless it is one number or name."""
    return text if re.fullmatch(r"\w+|\d*\.\d+", text) else f"({text})"


def last_outside_brackets(text: str, characters: str) -> int | None:
    """The position of the last of these characters that no bracket encloses."""
    depths = _depths(text)
    positions = [position for position, depth in enumerate(depths) if not depth and text[position] in characters]
    return positions[-1] if positions else None


def _whole(text: str, what: str) -> str:
    text = balanced(text, what)
    if len(split(text, ";")) > 1:
        raise InputError(f"{what} must not hold a semicolon, as {shown(text)} does.")
    return text


def _depths(text: str) -> list[int]:
    """How many brackets are open after each character."""
    depths = []
    depth = 0
    for character in text:
        depth += (character in _OPENING) - (character in _CLOSING)
        depths.append(depth)
    return depths
