"""Shapes combined with -, | and &. Curves stay exact: the outline is put together from fragments of the operands'."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown
from rnn_core.geometry.arrangement import Fragment, arrange, joined, tolerance_for
from rnn_core.geometry.edges import Box, Edge, Pair, middle
from rnn_core.geometry.edges.points import box_around
from rnn_core.geometry.outlines import enclosed_area, outline_of
from rnn_core.geometry.shapes.domain import Domain

MAX_SHAPES = 100
MAX_EDGES = 1000

_KEEPS: dict[str, Callable[[bool, bool], bool]] = {
    "-": lambda in_left, in_right: in_left and not in_right,
    "|": lambda in_left, in_right: in_left or in_right,
    "&": lambda in_left, in_right: in_left and in_right,
}
_WHY_EMPTY = {"-": "the second shape covers all of the first", "&": "the two shapes do not overlap"}


@dataclass(frozen=True, repr=False)
class Combined(Domain):
    """`left` less, with, or within `right`. It may fall into parts, as a key for several holes does.

    The edges of the first plain shape keep their names. Those of the others are named as in "shape 2 circle".
    """

    operator: str
    left: Domain
    right: Domain

    def __repr__(self) -> str:
        return self.code

    @cached
    def shapes(self) -> tuple[Domain, ...]:
        return self.left.shapes + self.right.shapes

    @cached
    def box(self) -> Box:
        return _box_of([edge.box for edge in self._boundary])

    @cached
    def loops(self) -> tuple[tuple[Edge, ...], ...]:
        loops = _chained([self.framed(edge) for edge in self._boundary])
        return tuple(sorted(loops, key=lambda loop: -max(enclosed_area(outline_of(loop)), 0.0)))

    @property
    def text(self) -> str:
        return self._spelled(self.left.text, self.right.text)

    @property
    def code(self) -> str:
        return self._spelled(self.left.code, self.right.code)

    def _spelled(self, left: str, right: str) -> str:
        """With brackets wherever operators mix, so that no reader needs their precedence."""
        if isinstance(self.left, Combined) and self.left.operator != self.operator:
            left = f"({left})"
        if isinstance(self.right, Combined):
            right = f"({right})"
        return f"{left} {self.operator} {right}"

    @cached
    def _boundary(self) -> list[Edge]:
        """The fragments of the operands' outlines that have the result on one side only, which is then their left."""
        shift = len(self.left.shapes)
        renamed = [replace(edge, name=_renumbered(edge.name, shift)) for edge in self.right.edges]
        fragments = arrange([self.left.edges, renamed], self._tolerance)
        count = len(self.left.edges)
        left_sides = sides_in(fragments, self.left, range(count))
        right_sides = sides_in(fragments, self.right, range(count, count + len(renamed)))
        keeps = _KEEPS[self.operator]
        kept = []
        for fragment, left, right in zip(fragments, left_sides, right_sides, strict=True):
            behind = keeps(left[0], right[0])
            ahead = keeps(left[1], right[1])
            if behind != ahead:
                edge = fragment.edge if behind else fragment.edge.flipped()
                kept.append((edge if edge.inside_on_left else edge.reversed(), edge.name))
        return [edge for edge, _ in joined(kept)]

    @property
    def _tolerance(self) -> float:
        """A vast shape that only cuts, as a half-plane does, must not coarsen it."""
        boxes = [self.left.box, self.right.box]
        reach = {"-": self.left.box, "|": _box_of(boxes), "&": min(boxes, key=lambda box: np.abs(box).max())}
        return tolerance_for(reach[self.operator], [shape.box for shape in self.shapes])


def combine(operator: str, left: Domain, right: object) -> Domain:
    if not isinstance(right, Domain):
        raise InputError(
            f"A shape combines by {operator} with a shape such as a Rectangle or a Disk, not {shown(right)}."
        )
    result = Combined(operator, left, right)
    check_count(result.shapes, "The combination")
    if not result._boundary:
        raise InputError(
            f"The shape {shown(result.text, 120)} is empty: {_WHY_EMPTY[operator]}. Check their sizes and places."
        )
    result._check_size()
    return result


def check_count(shapes: Sequence[Domain], what: str) -> None:
    """Refuse more plain shapes, or more edges, than can be cut against each other quickly."""
    if len(shapes) > MAX_SHAPES:
        raise InputError(f"{what} has too many shapes: {len(shapes)}, and the limit is {MAX_SHAPES}.")
    if (edges := sum(len(shape.edges) for shape in shapes)) > MAX_EDGES:
        raise InputError(f"{what} has too many edges: its shapes have {edges}, and the limit is {MAX_EDGES}.")


def sides_in(fragments: Sequence[Fragment], shape: Domain, own_curves: range) -> list[tuple[bool, bool]]:
    """For each fragment, whether the shape lies behind it, and whether it lies ahead, where its normal points."""
    along = [[same for curve, same in fragment.curves.items() if curve in own_curves] for fragment in fragments]
    x, y = np.array([middle(fragment.edge) for fragment in fragments]).T
    sides = []
    for normals_agree, inside in zip(along, shape.contains(x, y).tolist(), strict=True):
        if len(normals_agree) == 1:
            sides.append((normals_agree[0], not normals_agree[0]))
        elif normals_agree:  # a slit or a sliver of the shape that is thinner than the tolerance
            sides.append((False, False))
        else:
            sides.append((inside, inside))
    return sides


def _chained(edges: Sequence[Edge]) -> list[tuple[Edge, ...]]:
    """The edges in closed loops."""
    leaving: dict[Pair, list[Edge]] = defaultdict(list)
    for edge in edges:
        leaving[edge.ends[0]].append(edge)
    loops = []
    for start in list(leaving):
        while leaving[start]:
            loop = [leaving[start].pop(0)]
            while (end := loop[-1].ends[1]) != start:
                if not leaving[end]:
                    raise InputError(
                        f"The outlines of the shapes nearly coincide near ({end[0]:.12g}, {end[1]:.12g}), too closely "
                        "to tell what lies inside. Make them meet exactly there, or move them further apart."
                    )
                loop.append(leaving[end].pop(0))
            loops.append(tuple(loop))
    return loops


def _renumbered(name: str, shift: int) -> str:
    """The name of an edge once `shift` more shapes stand before its own."""
    match = re.fullmatch(r"shape (\d+) (.*)", name)
    number, plain_name = (int(match[1]), match[2]) if match else (1, name)
    return f"shape {number + shift} {plain_name}"


def _box_of(boxes: Sequence[Box]) -> Box:
    return box_around([corner for x, y in boxes for corner in zip(x, y, strict=True)])
