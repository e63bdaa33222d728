"""The lines and circles across which a formula jumps or kinks. A problem's layout is cut along them.

For each switch (see `branches`), `level_sets` gives the curves on which its selector passes from one branch to the
next. Nested switches are taken branch by branch. A curve is kept only if the formula really differs on its two sides:
max(abs(x), abs(y)) < 1 is a square, without the diagonals.
"""

import cmath
import functools
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rnn_core.formula import tree
from rnn_core.formula.features import branches
from rnn_core.formula.features.conics import Circle, Line, Pair
from rnn_core.formula.features.level_sets import MAX_CURVES, Box, TooManyCurvesError, level_curves, multiples
from rnn_core.formula.features.peaks import lowest
from rnn_core.formula.taylor import evaluate
from rnn_core.formula.tree import Node

_MAX_VARIANTS = 256
_MAX_CHECKED = 24  # with more curves than this, those that change nothing are not looked for
_OFF_CENTER = 0.4142  # the middle of a stretch is where another curve would touch it
_SAME = 1e-12  # of the box: curves nearer than this are one
_BESIDE = 1e-9  # of the box: how far from a curve its sides are read


class Switches(NamedTuple):
    """The curves within a box across which a formula is not smooth."""

    lines: tuple[Line, ...] = ()
    circles: tuple[Circle, ...] = ()
    curved: bool = False  # there are others, which are not listed
    crowded: bool = False  # there are too many, so none is listed


@functools.lru_cache(maxsize=256)
def switches(root: Node, box: Box) -> Switches:
    found: list[Line | Circle] = []
    curved = False
    try:
        for deciding, level in dict.fromkeys(_thresholds(root, box)):
            more = level_curves(deciding, level, box)
            curved = curved or (more is None and _passes(deciding, float(level), box))
            for curve in more or ():
                if _meets(curve, box) and not any(_same(curve, other, box) for other in found):
                    found.append(curve)
                if len(found) > MAX_CURVES:
                    raise TooManyCurvesError
    except TooManyCurvesError:
        return Switches(curved=True, crowded=True)
    if len(found) <= _MAX_CHECKED:
        found = [curve for curve in found if _matters(root, curve, found, box)]
    lines = sorted(curve for curve in found if isinstance(curve, Line))
    circles = sorted(curve for curve in found if isinstance(curve, Circle))
    return Switches(tuple(lines), tuple(circles), curved)


def _thresholds(root: Node, box: Box) -> Iterator[tuple[Node, Fraction]]:
    """Each selector with each level at which it switches, for every choice of branches of the switches within it."""
    for node in dict.fromkeys(filter(branches.is_switch, tree.varying(root))):
        for variant in filter(branches.is_switch, _with_varied_args(node, box)):
            for index in _branches(variant, box):
                yield from ((branches.selector(variant), level) for level in branches.bounds(variant, index))


def _with_varied_args(node: Node, box: Box) -> list[Node]:
    """`node` on every combination of the `_variants` of its arguments."""
    choices = [_variants(arg, box) for arg in node.args]
    if math.prod(map(len, choices)) > _MAX_VARIANTS:
        raise TooManyCurvesError
    return [branches.with_args(node, list(args)) for args in itertools.product(*choices)]


def _variants(node: Node, box: Box) -> list[Node]:
    """Every tree that `branches.branch_at` can make of `node` at some point of the box."""
    if node.constant is not None or not node.args:
        return [node]
    found = []
    for variant in _with_varied_args(node, box):
        if not branches.is_switch(variant):
            found.append(variant)
            continue
        for index in _branches(variant, box):
            found.append(
                branches.branch(variant, index) if branches.has_simple_borders(variant, index, box) else variant
            )
    return list(dict.fromkeys(found))


def _branches(node: Node, box: Box) -> range:
    """The indices of the branches that a switch may take in the box."""
    return multiples(branches.selector(node), 1.0, box) if node.op in branches.STAIRS else range(-1, 1)


def _passes(node: Node, level: float, box: Box) -> bool:
    """Whether the tree is below the level somewhere in the box, and above it elsewhere."""
    least, most = (evaluate(node, *lowest(side, box)) for side in (node, tree.negative(node)))
    return bool((least < level).any() and (most > level).any())


def _size(box: Box) -> float:
    return max(high - low for low, high in box)


def _offset(line: Line, point: Pair) -> float:
    """The signed distance of a point from the line."""
    return (point[0] - line.point[0]) * line.direction[1] - (point[1] - line.point[1]) * line.direction[0]


def _meets(curve: Line | Circle, box: Box) -> bool:
    """Whether the curve runs through the inside of the box."""
    corners = list(itertools.product(*box))
    margin = _SAME * _size(box)
    if isinstance(curve, Line):
        offsets = [_offset(curve, corner) for corner in corners]
        return min(offsets) < -margin and max(offsets) > margin
    nearest = [min(max(at, low), high) for at, (low, high) in zip(curve.center, box, strict=True)]
    furthest = max(math.dist(corner, curve.center) for corner in corners)
    return math.dist(nearest, curve.center) + margin < curve.radius < furthest - margin


def _same(one: Line | Circle, other: Line | Circle, box: Box) -> bool:
    margin = _SAME * _size(box)
    if isinstance(one, Line) and isinstance(other, Line):
        corners = itertools.product(*box)
        return all(abs(_offset(one, corner) - _offset(other, corner)) <= margin for corner in corners)
    if isinstance(one, Circle) and isinstance(other, Circle):
        return math.dist(one.center, other.center) + abs(one.radius - other.radius) <= margin
    return False


def _matters(root: Node, curve: Line | Circle, others: list[Line | Circle], box: Box) -> bool:
    """Whether the formula differs on the two sides of the curve, somewhere between its crossings with the others."""
    (x0, x1), (y0, y1) = box
    frame = [Line((x, y0), (0.0, 1.0)) for x in (x0, x1)] + [Line((x0, y), (1.0, 0.0)) for y in (y0, y1)]
    cuts = [0.0, math.tau] if isinstance(curve, Circle) else []
    for other in (*others, *frame):
        cuts += _cuts(curve, other)
    step = max(_BESIDE * _size(box), 1e-14 * float(np.abs(box).max()))
    for start, stop in itertools.pairwise(sorted(set(cuts))):
        place, normal = _place_and_normal(curve, start + _OFF_CENTER * (stop - start))
        if x0 < place.real < x1 and y0 < place.imag < y1:
            ahead, behind = (
                branches.branch_at(root, z.real, z.imag) for z in (place + step * normal, place - step * normal)
            )
            if ahead != behind:
                return True
    return False


def _place_and_normal(curve: Line | Circle, parameter: float) -> tuple[complex, complex]:
    """The parameter is the distance from a line's point, or the angle on a circle."""
    if isinstance(curve, Line):
        direction = complex(*curve.direction)
        return complex(*curve.point) + parameter * direction, -1j * direction
    normal = cmath.exp(1j * parameter)
    return complex(*curve.center) + curve.radius * normal, normal


def _cuts(curve: Line | Circle, other: Line | Circle) -> list[float]:
    """The parameters on `curve` at which `other` crosses it."""
    if isinstance(curve, Line):
        dx, dy = curve.direction
        if isinstance(other, Line):
            approach = dx * other.direction[1] - dy * other.direction[0]
            return [-_offset(other, curve.point) / approach] if approach else []
        foot = (other.center[0] - curve.point[0]) * dx + (other.center[1] - curve.point[1]) * dy
        half_chord = other.radius**2 - _offset(curve, other.center) ** 2
        return [foot - math.sqrt(half_chord), foot + math.sqrt(half_chord)] if half_chord > 0 else []
    if isinstance(other, Line):
        toward = math.atan2(-other.direction[0], other.direction[1])
        cosine = -_offset(other, curve.center) / curve.radius
    elif distance := math.dist(curve.center, other.center):
        toward = math.atan2(other.center[1] - curve.center[1], other.center[0] - curve.center[0])
        cosine = (distance**2 + curve.radius**2 - other.radius**2) / (2 * distance * curve.radius)
    else:
        return []
    return [(toward + sign * math.acos(cosine)) % math.tau for sign in (1, -1)] if abs(cosine) < 1 else []
