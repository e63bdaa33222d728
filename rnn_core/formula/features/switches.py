"""The lines and circles across which a tree jumps or kinks."""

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
_MAX_SIFTED = 24  # with more outlines than this, those that change nothing are not looked for
_OFF_CENTER = 0.4142  # the middle of a stretch is where another outline would touch it
_SAME = 1e-12  # of the box: outlines nearer than this are one
_BESIDE = 1e-9  # of the box: how far from an outline its sides are read


class Switches(NamedTuple):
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
            for outline in more or ():
                if _meets(outline, box) and not any(_same(outline, other, box) for other in found):
                    found.append(outline)
                if len(found) > MAX_CURVES:
                    raise TooManyCurvesError
    except TooManyCurvesError:
        return Switches(curved=True, crowded=True)
    if len(found) <= _MAX_SIFTED:
        found = [outline for outline in found if _matters(root, outline, found, box)]
    lines = sorted(outline for outline in found if isinstance(outline, Line))
    circles = sorted(outline for outline in found if isinstance(outline, Circle))
    return Switches(tuple(lines), tuple(circles), curved)


def _thresholds(root: Node, box: Box) -> Iterator[tuple[Node, Fraction]]:
    """Each selector with each level at which it switches, for every setting of the switches within it."""
    for node in dict.fromkeys(filter(branches.is_switch, tree.varying(root))):
        for variant in filter(branches.is_switch, _with_varied_args(node, box)):
            for index in _branches(variant, box):
                yield from ((branches.selector(variant), level) for level in branches.bounds(variant, index))


def _with_varied_args(node: Node, box: Box) -> list[Node]:
    choices = [_variants(arg, box) for arg in node.args]
    if math.prod(map(len, choices)) > _MAX_VARIANTS:
        raise TooManyCurvesError
    return [branches.with_args(node, list(args)) for args in itertools.product(*choices)]


def _variants(node: Node, box: Box) -> list[Node]:
    """What `branches.branch_at` may make of `node` in the box."""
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
    return multiples(branches.selector(node), 1.0, box) if node.op in branches.STAIRS else range(-1, 1)


def _passes(node: Node, level: float, box: Box) -> bool:
    least, most = (evaluate(node, *lowest(side, box)) for side in (node, tree.negative(node)))
    return bool((least < level).any() and (most > level).any())


def _size(box: Box) -> float:
    return max(high - low for low, high in box)


def _offset(line: Line, point: Pair) -> float:
    """The signed distance of a point from the line."""
    return (point[0] - line.point[0]) * line.direction[1] - (point[1] - line.point[1]) * line.direction[0]


def _meets(outline: Line | Circle, box: Box) -> bool:
    """Whether the outline runs through the inside of the box."""
    corners = list(itertools.product(*box))
    margin = _SAME * _size(box)
    if isinstance(outline, Line):
        offsets = [_offset(outline, corner) for corner in corners]
        return min(offsets) < -margin and max(offsets) > margin
    nearest = [min(max(at, low), high) for at, (low, high) in zip(outline.center, box, strict=True)]
    furthest = max(math.dist(corner, outline.center) for corner in corners)
    return math.dist(nearest, outline.center) + margin < outline.radius < furthest - margin


def _same(one: Line | Circle, other: Line | Circle, box: Box) -> bool:
    margin = _SAME * _size(box)
    if isinstance(one, Line) and isinstance(other, Line):
        corners = itertools.product(*box)
        return all(abs(_offset(one, corner) - _offset(other, corner)) <= margin for corner in corners)
    if isinstance(one, Circle) and isinstance(other, Circle):
        return math.dist(one.center, other.center) + abs(one.radius - other.radius) <= margin
    return False


def _matters(root: Node, outline: Line | Circle, others: list[Line | Circle], box: Box) -> bool:
    """Whether the tree differs between the two sides of some stretch of the outline."""
    (x0, x1), (y0, y1) = box
    frame = [Line((x, y0), (0.0, 1.0)) for x in (x0, x1)] + [Line((x0, y), (1.0, 0.0)) for y in (y0, y1)]
    cuts = [0.0, math.tau] if isinstance(outline, Circle) else []
    for other in (*others, *frame):
        cuts += _cuts(outline, other)
    step = max(_BESIDE * _size(box), 1e-14 * float(np.abs(box).max()))
    for start, stop in itertools.pairwise(sorted(set(cuts))):
        (x, y), (dx, dy) = _place_and_normal(outline, start + _OFF_CENTER * (stop - start))
        if x0 < x < x1 and y0 < y < y1:
            ahead = branches.branch_at(root, x + step * dx, y + step * dy)
            if ahead != branches.branch_at(root, x - step * dx, y - step * dy):
                return True
    return False


def _place_and_normal(outline: Line | Circle, parameter: float) -> tuple[Pair, Pair]:
    """The parameter is the distance from a line's point, or the angle on a circle."""
    if isinstance(outline, Line):
        (x, y), (dx, dy) = outline
        return (x + parameter * dx, y + parameter * dy), (dy, -dx)
    (x, y), radius = outline
    normal = math.cos(parameter), math.sin(parameter)
    return (x + radius * normal[0], y + radius * normal[1]), normal


def _cuts(outline: Line | Circle, other: Line | Circle) -> list[float]:
    """The parameters on `outline` at which `other` crosses it."""
    if isinstance(outline, Line):
        dx, dy = outline.direction
        if isinstance(other, Line):
            approach = dx * other.direction[1] - dy * other.direction[0]
            return [-_offset(other, outline.point) / approach] if approach else []
        foot = (other.center[0] - outline.point[0]) * dx + (other.center[1] - outline.point[1]) * dy
        half_chord = other.radius**2 - _offset(outline, other.center) ** 2
        return [foot - math.sqrt(half_chord), foot + math.sqrt(half_chord)] if half_chord > 0 else []
    if isinstance(other, Line):
        toward = math.atan2(-other.direction[0], other.direction[1])
        cosine = -_offset(other, outline.center) / outline.radius
    elif distance := math.dist(outline.center, other.center):
        toward = math.atan2(other.center[1] - outline.center[1], other.center[0] - outline.center[0])
        cosine = (distance**2 + outline.radius**2 - other.radius**2) / (2 * distance * outline.radius)
    else:
        return []
    return [(toward + sign * math.acos(cosine)) % math.tau for sign in (1, -1)] if abs(cosine) < 1 else []
