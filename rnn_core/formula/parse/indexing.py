"""Coordinates written as the components of one vector: x[0] and x[1] in FEniCS, x[:, 0:1] and x[:, 1:2] in DeepXDE.

Some languages count from 0 and others from 1, so x[1] alone could be either coordinate. It is accepted only if the rest
of the text shows how it counts.
"""

import re
from typing import NamedTuple

from rnn_core.errors import shown
from rnn_core.formula.parse.characters import ParseError

_INDEX = re.compile(r" *(?:\[[-\d:,. \[\]]*?(?:None *)?\]+|\((?:[ :,]*\d+[ :,]*|[ ,]*:[\d :,]*)\)|\{ *\d+ *\})")
_SLICED = re.compile(r"\[(?::|\.\.\.),(.+?)(?:,None)?\]|\[(\d+)(?:,:)?\]")
_FACTOR = re.compile(r"\[-?\d*\.\d*\]|\[[\d.]+-[-\d.]+\]")
_SPACED_FACTOR = re.compile(r"\{\d+\}|\((?:[3-9]|\d\d+)\)")
_COLUMNS = {"0": "x", "0:1": "x", ":1": "x", "[0]": "x", "1": "y", "1:2": "y", "1:": "y", "[1]": "y"}
# Signs of Python or C, which count from 0. Julia and R write x[1] too, and mean the first coordinate.
_COUNTS_FROM_ZERO = re.compile(
    r"\b(?:np|numpy|jnp|tf|torch|math|ufl|dde|lambda|pow|DOLFIN_\w+|M_PI|Expression)\b|std::"
)
_ADVICE = "Write x for the first coordinate and y for the second."


class Indexed(NamedTuple):
    """One component: the coordinate "x" or "y" that it stands for, and how and where it was typed."""

    coordinate: str
    typed: str
    place: int  # in the typed text
    stop: int  # in the plain characters


def indexed(name: str, is_parameter: bool, chars: str, stop: int, place: int) -> Indexed | None:
    """The coordinate that `name` stands for with the index at chars[stop:], or None if it has no index."""
    match = _INDEX.match(chars, stop)
    if not match:
        return None
    closing_others = max(match[0].count("]") - match[0].count("["), 0)  # as the last bracket of Sin[x[0]] does
    index = match[0][: len(match[0]) - closing_others]
    compact = index.replace(" ", "")
    typed = name + index
    if _FACTOR.fullmatch(compact) or (index.startswith(" ") and _SPACED_FACTOR.fullmatch(compact)):
        return None
    if name == "x" and not is_parameter and (sliced := _SLICED.fullmatch(compact)):
        column = sliced[1] or sliced[2]
        if column in _COLUMNS:
            return Indexed(_COLUMNS[column], typed, place, stop + len(index))
        remedy = f"Counted from 0 it is not one coordinate of the plane. {_ADVICE}"
        raise ParseError(f"{shown(typed)} is ambiguous", place, remedy)
    number = re.fullmatch(r"\W(-?\d+)\W", compact)
    product = f" For a product write {name}*{number[1][:20]}." if number else ""
    remedy = "A parameter is one number, and has no parts." if is_parameter else _ADVICE
    raise ParseError(f"{shown(typed)} is ambiguous", place, remedy + product)


def check_together(found: list[Indexed], whole: list[tuple[str, int]], text: str) -> None:
    """Refuse indices that could count from 1, and those that stand beside a `whole` x or y, given with its place."""
    if not found:
        return
    if whole:
        name, place = whole[0]
        cause = f"{name} beside {shown(found[0].typed)} is ambiguous"
        raise ParseError(cause, place, f"In such code x is the whole point, and y may be the solution. {_ADVICE}")
    is_sure = any(part.coordinate == "x" or re.search("1 *:|None", part.typed) for part in found)
    if not is_sure and not _COUNTS_FROM_ZERO.search(text):
        remedy = "Write y if it counts from 0, as in FEniCS, Python and C, or x if it counts from 1, as in Julia and R."
        raise ParseError(f"{shown(found[0].typed)} without x[0] is ambiguous", found[0].place, remedy)
