"""The *arrangement* of some edges: the fragments into which they cut each other.

It is the one construction behind combined shapes, the borders between materials, and the parts of a boundary that a
shape selects. Points closer than a tolerance are one vertex, and edges that come that close touch. So a hole that is
tangent to an edge up to rounding is tangent to it, and 0.1 + 0.2 lies on the line x = 0.3.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Box, Edge, Pair, middle

Label = TypeVar("Label", bound=Hashable)

SNAP = 1e-9  # of the shortest side of any shape's bounding box
_ROUNDING = 4e-15  # of the largest coordinate


@dataclass(frozen=True)
class Fragment:
    """A stretch between two vertices that nothing crosses. Its edge is a part of the first curve that runs along it."""

    edge: Edge
    curves: dict[int, bool]  # the index of each curve along it, and whether that curve's normal is the edge's


def tolerance_for(box: Box, others: Iterable[Box] = ()) -> float:
    """The distance below which points in `box` are one, when shapes with the `others` as boxes take part."""
    shortest = min(min(x1 - x0, y1 - y0) for (x0, x1), (y0, y1) in (box, *others))
    largest = max(map(abs, (*box[0], *box[1])))
    if shortest < 100 * _ROUNDING * largest:
        raise InputError(
            f"A shape spans only {shortest:g}, which is lost in the rounding of coordinates as large as {largest:g}. "
            "Make it larger, or move the domain nearer to 0."
        )
    return max(SNAP * shortest, _ROUNDING * largest)


def arrange(groups: Sequence[Sequence[Edge]], tolerance: float, marks: Sequence[Pair] = ()) -> list[Fragment]:
    """The fragments of all curves, which are numbered through the groups. Curves of one group do not cross each other.

    Curves are also cut at any of the `marks` that lie on them. Of points that snap together the earliest is kept,
    so the ends of the first group stay as they are.
    """
    curves = [curve for group in groups for curve in group]
    vertices = _Vertices(tolerance, curves)
    for index, curve in enumerate(curves):
        if not curve.closed:
            for end in curve.ends:
                vertices.add(end, ruled=index >= len(groups[0]))
    for mark in marks:
        vertices.add(mark)
    for first, second in _neighbours(groups, tolerance):
        for place in curves[first].crossings(curves[second], tolerance):
            vertices.add(place)

    fragments: list[Fragment] = []
    by_ends: dict[frozenset[Pair], list[Fragment]] = defaultdict(list)
    for index, curve in enumerate(curves):
        for edge in _cut(curve, vertices):
            rivals = by_ends[frozenset(edge.ends)]
            twin = next((fragment for fragment in rivals if _coincide(fragment.edge, edge, tolerance)), None)
            if twin is None:
                fragments.append(Fragment(edge, {index: True}))
                rivals.append(fragments[-1])
            else:
                twin.curves[index] = _same_normal(twin.edge, edge)
    return fragments


def joined(labelled: Sequence[tuple[Edge, Label]], kept: Iterable[Pair] = ()) -> list[tuple[Edge, Label]]:
    """The edges with needless cuts undone: those where only two meet, with one label, and one continues the other."""
    edges = dict(enumerate(labelled))
    starting: dict[Pair, list[int]] = defaultdict(list)
    ending: dict[Pair, list[int]] = defaultdict(list)
    for index, (edge, _) in edges.items():
        starting[edge.ends[0]].append(index)
        ending[edge.ends[1]].append(index)
    kept = set(kept)
    for vertex, arrivals in list(ending.items()):
        if vertex in kept or len(arrivals) != 1 or len(starting[vertex]) != 1 or arrivals == starting[vertex]:
            continue
        before, label = edges[arrivals[0]]
        after, next_label = edges[starting[vertex][0]]
        if label == next_label and (whole := before.continued_by(after)):
            edges[arrivals[0]] = (whole, label)
            del edges[starting[vertex][0]]
            at_far_end = ending[after.ends[1]]
            at_far_end[at_far_end.index(starting[vertex][0])] = arrivals[0]
    return list(edges.values())


class _Vertices:
    """Points of which no two are within the tolerance. One beside a line along an axis is put exactly on it."""

    def __init__(self, tolerance: float, curves: Sequence[Edge]) -> None:
        self.tolerance = tolerance
        self.places: list[Pair] = []
        self._table = np.empty((2, 64))
        self._snapped: dict[Pair, Pair] = {}
        lines = [curve.ends for curve in curves if curve.is_straight]
        self._verticals = np.array([start[0] for start, end in lines if start[0] == end[0]])
        self._horizontals = np.array([start[1] for start, end in lines if start[1] == end[1]])

    @property
    def coordinates(self) -> np.ndarray:
        return self._table[:, : len(self.places)]

    def add(self, place: Pair, ruled: bool = True) -> Pair:
        """The vertex that stands for this point. A new one moves onto a nearby line along an axis, if `ruled`."""
        if place not in self._snapped:
            x, y = self.coordinates
            near = np.flatnonzero(np.hypot(x - place[0], y - place[1]) <= 2 * self.tolerance)
            self._snapped[place] = self.places[near[0]] if near.size else self._append(place, ruled)
        return self._snapped[place]

    def _ruled(self, coordinate: float, rules: np.ndarray) -> float:
        near = rules[abs(rules - coordinate) <= self.tolerance]
        return float(near[0]) if near.size else coordinate

    def _append(self, place: Pair, ruled: bool) -> Pair:
        if ruled:
            place = (self._ruled(place[0], self._verticals), self._ruled(place[1], self._horizontals))
        if len(self.places) == self._table.shape[1]:
            self._table = np.hstack([self._table, self._table])
        self._table[:, len(self.places)] = place
        self.places.append(place)
        return place


def _neighbours(groups: Sequence[Sequence[Edge]], tolerance: float) -> list[list[int]]:
    """The pairs of curves from different groups whose bounding boxes meet."""
    boxes = np.array([curve.box for group in groups for curve in group])
    owner = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    low = boxes[:, :, 0] - tolerance
    high = boxes[:, :, 1] + tolerance
    meet = ((low[:, None] <= high[None]) & (high[:, None] >= low[None])).all(axis=2)
    return np.argwhere(meet & (owner[:, None] < owner[None])).tolist()


def _cut(curve: Edge, vertices: _Vertices) -> list[Edge]:
    """The parts of a curve between the vertices that lie on it. They end exactly at those vertices."""
    x, y = vertices.coordinates
    fractions = curve.nearest(x, y)
    near_x, near_y = curve.place(fractions)
    on_curve = np.flatnonzero(np.hypot(x - near_x, y - near_y) <= 2 * max(vertices.tolerance, curve.rounding))
    stops = sorted((float(fractions[i]), vertices.places[i]) for i in on_curve)
    if curve.closed:
        stops = stops or [(0.0, vertices.add(curve.ends[0]))]
        stops.append((stops[0][0] + 1, stops[0][1]))
    else:
        start = vertices.add(curve.ends[0])
        end = vertices.add(curve.ends[1])
        if start == end:
            return []
        inner = [stop for stop in stops if stop[1] not in (start, end) and 0 < stop[0] < 1]
        stops = [(0.0, start), *inner, (1.0, end)]
    if len(stops) == 2 and (stops[0][1], stops[1][1]) == curve.ends:
        return [curve]
    return [replace(curve.part(first, last), ends=(start, end)) for (first, start), (last, end) in pairwise(stops)]


def _coincide(first: Edge, second: Edge, tolerance: float) -> bool:
    """Whether two edges with the same ends are one."""
    reach = max(tolerance, first.rounding) + max(tolerance, second.rounding)
    return math.dist(middle(first), middle(second)) <= 2 * reach


def _same_normal(first: Edge, second: Edge) -> bool:
    return bool(np.dot(first.normal_at(0.5), second.normal_at(0.5)) > 0)
