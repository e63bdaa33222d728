"""Poles, kinks and jumps that lie between the samples of a grid, where no value shows them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import shown
from . import tree
from .functions import FUNCTIONS
from .parser import filled
from .tree import Node
from .zeros import Grid, factors


class _Suspect(NamedTuple):
    """`part` has the `fault` where `test` changes sign, or where it is zero at all if `touching` is enough."""

    part: Node
    fault: str
    test: Node
    touching: bool = False
    provided: Node | None = None  # only where this is positive


def trouble(root: Node, grid: Grid, smooth: bool) -> str | None:
    """A sentence on the first pole inside the domain, or if `smooth` on the first kink or jump."""
    suspects = [*_poles(root), *(_kinks(root) if smooth else ())]
    for part, fault, test, touching, provided in dict.fromkeys(suspects):
        if test.constant is not None:
            continue
        place = grid.crossing(test, provided) or (grid.touch(test) if touching else None)
        if place:
            name = shown("1" + part.text if part.op == "/" else part.text)
            return f"{name} {fault} {grid.describe(place)}."
    return None


def _poles(root: Node) -> Iterator[_Suspect]:
    for node in tree.varying(root):
        if node.op == "/" or (node.op == "^" and (node.args[1].constant or 0) < 0):
            vanishing = node.args[0]
        elif node.op in FUNCTIONS and (pole := FUNCTIONS[node.op].pole):
            vanishing = filled(pole, node.args)
        else:
            continue
        yield from (_Suspect(node, "has a pole", factor, touching=True) for factor in factors(vanishing))


def _kinks(node: Node, wrapped: bool = False) -> Iterator[_Suspect]:
    """`wrapped` says that `node` only counts modulo 2π, which mends the branch cut of an angle."""
    if node.constant is not None:
        return
    turn = node.op == "mod" and math.isclose(node.args[1].constant or 0, math.tau)
    for arg in node.args:
        yield from _kinks(arg, turn or (wrapped and node.op in ("+", "-")))
    function = FUNCTIONS.get(node.op)
    if node.op == "atan2" and not wrapped:
        yield _Suspect(node, "jumps across its branch cut", node.args[0], provided=tree.negative(node.args[1]))
    elif node.op == "mod":
        yield _Suspect(node, "jumps", filled("sin(2*pi*x/y)", node.args), provided=filled("cos(2*pi*x/y)", node.args))
    elif function and function.kink:
        fault = "jumps" if set(function.partials) == {"0"} else "has a kink"
        yield _Suspect(node, fault, filled(function.kink, node.args))
    elif function and function.cusp:
        yield from _cusps(node, filled(function.cusp, node.args))
    elif node.op == "^" and 0 < (node.args[1].constant or 0) < 1:
        yield from _cusps(node, node.args[0])


def _cusps(node: Node, vanishing: Node) -> Iterator[_Suspect]:
    return (_Suspect(node, "has a kink", factor, touching=True) for factor in factors(vanishing))
