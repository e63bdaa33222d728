"""The corners at which edges meet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rnn_core.geometry.edges.edge import Edge
from rnn_core.geometry.edges.points import Pair, opposite, pair

_CUSP = 1e-7  # edges that leave a corner within this angle of each other are tangent


@dataclass(frozen=True)
class Corner:
    """Where two edges meet. Turning anticlockwise from the first, the domain spans `angle` until the second."""

    place: Pair
    mapped: Pair  # the place in the domain's (s, t)
    edges: tuple[int, int]  # their indices
    directions: tuple[Pair, Pair]  # unit vectors from the corner along each edge
    angle: float  # 0 or 2π at a cusp


def corners_of(edges: Sequence[Edge]) -> tuple[Corner, ...]:
    """The corner at the start of each edge of some closed loops. An edge that is a loop by itself has none."""
    arriving = {edge.ends[1]: index for index, edge in enumerate(edges)}
    corners = []
    for index, edge in enumerate(edges):
        if edge.closed:
            continue
        before = arriving[edge.ends[0]]
        sides = [(index, pair(edge.tangent_at(0.0))), (before, opposite(pair(edges[before].tangent_at(1.0))))]
        if not edge.inside_on_left:
            sides.reverse()
        (first, a), (second, b) = sides
        angle = math.atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]) % math.tau
        bend = edge.curvature_at(0.0) + edges[before].curvature_at(1.0)
        if bend and min(angle, math.tau - angle) < _CUSP:  # only the curvatures tell on which side the domain lies
            angle = 0.0 if bend < 0 else math.tau
        corners.append(Corner(edge.ends[0], edge.mapped[0], (first, second), (a, b), angle))
    return tuple(corners)
