"""Poles, kinks and jumps that lie between the samples of a grid, where no sampled value shows them.

Each operation is singular where a simpler tree is zero: 1/u and abs(u) where u is, tan u where cos u is. So the tree is
walked for such *candidates*, and `grid_zeros` looks for a zero of each inside the domain.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from rnn_core.errors import shown
from rnn_core.formula import tree
from rnn_core.formula.calculus import zero_at_cusps, zero_at_poles
from rnn_core.formula.features.grid_zeros import Grid, factors
from rnn_core.formula.functions import FUNCTIONS
from rnn_core.formula.parse.parser import from_template
from rnn_core.formula.tree import Node

_PERIODS = {**dict.fromkeys(("sin", "cos", "sec", "csc"), math.tau), **dict.fromkeys(("tan", "cot"), math.pi)}
_ENTIRE = ("sin", "cos", "sinh", "cosh", "exp")
_POLAR_ANGLE = tree.call("atan2", tree.Y, tree.X)
_OTHER_CUT = (
    " This angle lies in (-π, π]. For the one in [0, 2π), whose cut is the positive x axis, write mod(theta, 2pi)."
)
_NO_VALUE = tree.call("sqrt", tree.number(-1.0))


class _Candidate(NamedTuple):
    """The subtree `part` has the `fault` where `test` changes sign, or with `touching` wherever it is zero."""

    part: Node
    fault: str
    test: Node
    touching: bool = False
    provided: Node | None = None  # only where this is positive


def first_singularity(root: Node, grid: Grid, smooth: bool) -> str | None:
    """A sentence that describes the first pole found on the grid, or with `smooth` also a kink or a jump. Or None."""
    candidates = [*_poles(root), *(_kinks(root) if smooth else ())]
    for candidate in dict.fromkeys(candidates):
        if candidate.test.constant is not None:
            continue
        place = grid.crossing(candidate.test, candidate.provided)
        if not place and candidate.touching:
            place = grid.touch(candidate.test)
        if place:
            part = candidate.part
            name = shown("1" + part.text if part.op == "/" else part.text)
            remedy = _OTHER_CUT if part == _POLAR_ANGLE else ""
            return f"{name} {candidate.fault} {grid.describe(place)}.{remedy}"
    return None


def is_entire(root: Node) -> bool:
    """Whether the tree has only sums, products, whole powers, sines and exponentials, and so is smooth everywhere."""
    for node in tree.varying(root):
        if node.op == "^":
            exponent = node.args[1].constant
            if exponent is None or exponent < 0 or exponent % 1:
                return False
        elif node.op == "/" or (node.op in FUNCTIONS and node.op not in _ENTIRE):
            return False
    return True


def _poles(node: Node) -> Iterator[_Candidate]:
    if node.constant is not None:
        return
    for index, arg in enumerate(node.args):
        yield from _where_used(node, index, _poles(arg))
    if vanishing := zero_at_poles(node):
        yield from (_Candidate(node, "has a pole", factor, touching=True) for factor in factors(vanishing))


def _kinks(node: Node, period: float = 0.0) -> Iterator[_Candidate]:
    """The candidates for a kink or a jump in `node`.

    `period` is a change in `node` that has no effect on the whole formula, or 0. In sin(atan2(y, x)) it is 2π for the
    angle, whose jump by 2π across its branch cut therefore does not count.
    """
    if node.constant is not None:
        return
    for index, arg in enumerate(node.args):
        yield from _where_used(node, index, _kinks(arg, _period_within(node, period)))
    function = FUNCTIONS.get(node.op)
    if node.op == "atan2":
        if not _is_multiple(math.tau, period):
            yield _Candidate(node, "jumps across its branch cut", node.args[0], provided=tree.negative(node.args[1]))
    elif node.op == "mod":
        if not _is_multiple(node.args[1].constant or 0.0, period):
            wave = from_template("sin(2*pi*x/y)", node.args)
            yield _Candidate(node, "jumps", wave, provided=from_template("cos(2*pi*x/y)", node.args))
    elif function and function.kink:
        fault = "jumps" if set(function.partials) == {"0"} else "has a kink"
        yield _Candidate(node, fault, from_template(function.kink, node.args))
    elif vanishing := zero_at_cusps(node, below_power=1):
        yield from (_Candidate(node, "has a kink", factor, touching=True) for factor in factors(vanishing))


def _period_within(node: Node, period: float) -> float:
    """The change in an argument of `node` that has no effect, given that a change of `node` by `period` has none."""
    if node.op in ("+", "-"):
        return period
    if node.op == "mod":
        return node.args[1].constant or 0.0
    constants = [arg.constant for arg in node.args if arg.constant is not None]
    if node.op == "*" and len(constants) == len(node.args) - 1 and (scale := math.prod(constants)):
        return period / scale
    return _PERIODS.get(node.op, 0.0)


def _is_multiple(jump: float, period: float) -> bool:
    return bool(jump and period) and abs(math.remainder(jump, period)) <= 1e-14 * abs(jump)


def _where_used(node: Node, index: int, candidates: Iterator[_Candidate]) -> Iterator[_Candidate]:
    """The candidates of the argument `index`. In a branch of where(…), each is restricted to where that is chosen."""
    for candidate in candidates:
        if node.op != "where" or index == 0:
            yield candidate
        elif candidate.test.constant is None:
            branches = (candidate.test, _NO_VALUE) if index == 1 else (_NO_VALUE, candidate.test)
            yield candidate._replace(test=tree.call("where", node.args[0], *branches))
