"""Complex coordinates about a corner or a hole, turned so that branch cuts stay out of the domain."""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from shapely.ops import polylabel

from rnn_core.geometry.edges import Corner, Pair, Points
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.problem import Problem

_OFF_ORIGIN = 1e-30  # where a term is read when asked at the origin itself
_CUT_DIRECTIONS = (0.5, 0.3, 0.7, 0.1, 0.9)  # as parts of the angle outside the domain, in the order of trying
_CUSP = 1e-9  # a corner that is this close to no turn or a full one has no wedge


@dataclass(frozen=True)
class Chart:
    """z = rho (x + iy − origin). The origin is given in (s, t), and `half` holds the half sides that scale them.

    A branch cut runs along the negative axis. If it would meet the domain again, it stops at z = `end`.
    About a corner, `edges` are the indices of its two edges, and `angles` is arg z along them.
    """

    origin: Pair
    half: Pair
    rho: complex
    end: float | None = None
    edges: tuple[int, ...] = ()
    angles: tuple[float, float] = (0.0, 0.0)

    @property
    def bisector(self) -> float:
        return sum(self.angles) / 2

    def z(self, points: Points, edge: int | None = None) -> Any:
        """z at the points, in their shape.

        The origin itself is approached along `edge` if that is one of the corner's, or else along the bisector.
        """
        dx = (points.s - self.origin[0]) * self.half[0]
        dy = (points.t - self.origin[1]) * self.half[1]
        z = self.rho * (dx + 1j * dy)
        angle = self.angles[self.edges.index(edge)] if edge in self.edges else self.bisector
        return np.where(z == 0, cmath.rect(_OFF_ORIGIN, angle), z)


def wedges(problem: Problem) -> list[Corner]:
    """The corners, and the places where the condition changes, without any cusp."""
    return [corner for corner in problem.corners if _CUSP < corner.angle < 2 * math.pi - _CUSP]


def is_curved(problem: Problem, corner: Corner) -> bool:
    return not all(problem.edges[index].is_straight for index in corner.edges)


def corner_chart(problem: Problem, corner: Corner) -> Chart:
    """z about the corner, in units of the domain's width, with the negative axis pointing out of the domain."""
    domain = problem.domain
    outward, end = _cut(domain, corner, is_curved(problem, corner))
    rho = -1 / outward
    first, second = (cmath.phase(rho * complex(*direction)) for direction in corner.directions)
    return Chart(corner.mapped, domain.half, rho, end, corner.edges, (first, second))


@lru_cache(maxsize=8)
def hole_charts(domain: Domain) -> tuple[Chart, ...]:
    """About the middle of each hole, with |z| = 1 at the nearest point of its rim."""
    charts = []
    if len(domain.loops) > 1:
        for rim in domain.shape.interiors:
            hole = _to_scale(domain, shapely.Polygon(rim))
            middle = _middle(hole)
            origin = (middle.x / domain.half[0], middle.y / domain.half[1])
            charts.append(Chart(origin, domain.half, complex(1 / hole.exterior.distance(middle))))
    return tuple(charts)


def hole_at(domain: Domain, corner: Corner) -> int | None:
    """The index of the hole on whose rim the corner lies."""
    if len(domain.loops) == 1:
        return None
    rims = [domain.shape.exterior, *domain.shape.interiors]
    nearest = int(np.argmin(shapely.distance(rims, shapely.Point(corner.mapped))))
    return nearest - 1 if nearest else None


def _cut(domain: Domain, corner: Corner, curved: bool) -> tuple[complex, float | None]:
    """The direction of the branch cut, as x + iy with the length of the domain's width, and its `end`."""
    hole = hole_at(domain, corner)
    if hole is not None:  # the hole's own modes are singular in its middle too, and can make up for the cut's end
        s, t = np.subtract(hole_charts(domain)[hole].origin, corner.mapped)
        to_middle = complex(s * domain.half[0], t * domain.half[1])
        length = abs(to_middle) / domain.width
        if _reach(domain, corner, to_middle, curved) > 1:
            return to_middle / length, -length

    reaches = {}
    for part in _CUT_DIRECTIONS:
        turn = cmath.rect(1, -part * (2 * math.pi - corner.angle))
        outward = complex(*corner.directions[0]) * turn * domain.width
        reaches[outward] = _reach(domain, corner, outward, curved)
        if reaches[outward] == math.inf:
            return outward, None
    outward = max(reaches, key=reaches.__getitem__)
    return outward, -reaches[outward] / 2


def _reach(domain: Domain, corner: Corner, outward: complex, curved: bool) -> float:
    """How many times `outward` leads from the corner to the domain again."""
    step = np.array([outward.real, outward.imag]) / domain.half
    across_box = 3 * step / np.linalg.norm(step)
    start = 1e-4 if curved else 1e-9  # beyond the chords that stand for an arc
    ray = shapely.LineString([corner.mapped + start * across_box, corner.mapped + across_box])
    hit = ray.intersection(domain.shape)
    if hit.is_empty:
        return math.inf
    return float(hit.distance(shapely.Point(corner.mapped)) / np.linalg.norm(step))


def _to_scale(domain: Domain, shape: Any) -> Any:
    """From (s, t) to lengths in x and y, still measured from the centre of the box."""
    return shapely.transform(shape, lambda mapped: mapped * domain.half)


def _middle(hole: Any) -> Any:
    """The centroid, which keeps a hole's symmetry, unless another point lies much deeper in it."""
    deepest = polylabel(hole, tolerance=0.05 * hole.area / hole.length)
    centroid = hole.centroid
    if hole.contains(centroid) and hole.exterior.distance(centroid) > 0.7 * hole.exterior.distance(deepest):
        return centroid
    return deepest
