"""The one model of an edge: a smooth curve z(t) = x + iy, with a domain or a material on one side of it.

The parameter t is the *fraction* of the edge's length, so t runs from 0 to 1 and |dz/dt| is the length. A method takes
one t or an array of them. Where its answer is the same all along the edge, it may return one number for an array.

A kind of edge gives the abstract methods, which tests/geometry/test_edges.py checks against each other. They describe
the whole *carrier*, the line, circle or curve of which the edge is a part, and so take a t beyond 0 and 1 too.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from rnn_core.geometry.edges.points import Box, Mask, Pair, Points, Vector, box_around, coordinate, pair
from rnn_core.operators import Array

ROUNDING = 4e-15  # of a computed point, relative to the numbers that it is computed from


@dataclass(frozen=True)
class Edge(ABC):
    """Edges that meet have ends that are equal to the last bit. The normal points away from the inside."""

    name: str
    ends: tuple[Pair, Pair]  # in (x, y)
    mapped: tuple[Pair, Pair]  # the ends in the domain's (s, t)
    half: Pair  # the half sides of the domain's box, by which (s, t) is scaled
    inside_on_left: bool  # as seen in the direction of rising t

    is_straight: ClassVar[bool] = False

    # What a kind of edge must give

    @property
    @abstractmethod
    def length(self) -> float: ...

    @property
    @abstractmethod
    def turning(self) -> float:
        """∫ |curvature| ds: the angle through which the tangent turns, to either side."""

    @property
    @abstractmethod
    def extremes(self) -> list[tuple[float, Pair]]:
        """t and (x, y) of each point between the ends at which x or y turns back, in the order of t."""

    @abstractmethod
    def point(self, t: Any) -> Any:
        """z(t)."""

    @abstractmethod
    def direction(self, t: Any) -> Any:
        """The unit tangent z′/|z′|, as a complex number."""

    @abstractmethod
    def bend(self, t: Any) -> Any:
        """The curvature, positive where the edge turns left."""

    @abstractmethod
    def foot(self, x: Any, y: Any, near: float) -> Any:
        """The t at which the carrier comes nearest to each point, on its stretch about t = `near`."""

    @abstractmethod
    def reaching(self, axis: int, level: Any, near: float) -> Any:
        """The t at which the coordinate `axis` equals `level`, between the two extremes that enclose t = `near`."""

    @abstractmethod
    def bulge(self, first: float, last: float) -> float:
        """The area between the chord and the edge from t = `first` to `last`, positive if that turns left."""

    @abstractmethod
    def _meetings(self, other: "Edge", tolerance: float) -> list[Pair] | None:
        """As `meetings`. For a kind that came after this one it returns None, and that kind then answers."""

    @abstractmethod
    def moved(self, offset: complex) -> Self:
        """The edge at z(t) + offset."""

    @abstractmethod
    def _retraced(self, first: float, last: float) -> Self:
        """With the kind's own fields set so that t runs from the present t = `first` to `last`, which may be less."""

    # What a kind of edge may know better

    @property
    def rounding(self) -> float:
        """How far a computed point may lie from the true edge."""
        return ROUNDING * self.length

    @property
    def poles(self) -> list[tuple[Pair, float]]:
        """Where a solution, continued beyond the edge's hollow side, is singular: each place, and its distance."""
        return []

    def continued_by(self, after: "Edge") -> Self | None:
        """This edge and the next as one, if they have one carrier and face the same way."""
        return None

    def nearest(self, x: Any, y: Any) -> Any:
        """The t from 0 to 1 at which the edge comes nearest to each point.

        This default is right if a point has one foot on the carrier, or two on opposite sides as on a circle.
        """
        t = self.foot(x, y, 0.5)
        return t % 1 if self.closed else np.clip(t, 0.0, 1.0)

    def across(self, axis: int, level: Any, near: float) -> Any:
        """The other coordinate of the point that `reaching` finds."""
        return coordinate(self.point(self.reaching(axis, level, near)), 1 - axis)

    def _from_start(self, t: Any) -> Any:
        """z(t) − z(0), with the digits that this difference would lose far from the origin."""
        return self.moved(-complex(*self.ends[0])).point(t)

    # What follows for every kind

    @property
    def closed(self) -> bool:
        return self.ends[0] == self.ends[1]

    @property
    def box(self) -> Box:
        return box_around([*self.ends, *(place for _, place in self.extremes)])

    def place(self, fraction: Any) -> Vector:
        """x and y. They are exact at the ends, so that edges which meet give the same point."""
        return _pinned(self.point(fraction), fraction, self.ends)

    def at(self, fraction: Array) -> tuple[Points, Vector]:
        """The points in both systems of coordinates, and the normal there."""
        step = self._from_start(fraction)
        mapped = complex(*self.mapped[0]) + (step.real / self.half[0] + 1j * (step.imag / self.half[1]))
        return Points(*self.place(fraction), *_pinned(mapped, fraction, self.mapped)), self.normal_at(fraction)

    def tangent_at(self, fraction: Any) -> Vector:
        """The unit vector in the direction of rising t."""
        direction = self.direction(fraction)
        return direction.real, direction.imag

    def normal_at(self, fraction: Any) -> Vector:
        """The outward unit normal."""
        x, y = self.tangent_at(fraction)
        return (y, -x) if self.inside_on_left else (-y, x)

    def curvature_at(self, fraction: Any) -> Any:
        """The curvature with the sign that the inside gives it: 1/R on the rim of a disk, −1/R on that of a hole."""
        return self.bend(fraction) if self.inside_on_left else 0.0 - self.bend(fraction)

    def faces(self, x: Any, y: Any) -> Mask:
        """Whether each point lies on the side to which the normal points, as seen from the nearest point."""
        fraction = self.nearest(x, y)
        near_x, near_y = self.place(fraction)
        normal = self.normal_at(fraction)
        return (x - near_x) * normal[0] + (y - near_y) * normal[1] > 0

    def meetings(self, other: "Edge", tolerance: float) -> list[Pair]:
        """Where the carriers cross, or come within the tolerance. Carriers that coincide have no such place."""
        found = self._meetings(other, tolerance)
        if found is None:
            found = other._meetings(self, tolerance)
        assert found is not None, "Each kind of edge must know the kinds that came before it."
        return found

    def crossings(self, other: "Edge", tolerance: float) -> list[Pair]:
        """The `meetings` that lie on both edges."""
        found = self.meetings(other, tolerance)
        for edge in (self, other):
            found = [place for place in found if distance(edge, *place) <= max(tolerance, edge.rounding)]
        return found

    def part(self, first: float, last: float) -> Self:
        """The edge from one fraction to a larger one. On a closed edge `last` may pass 1."""
        points, _ = self.at(np.array([first, last]))
        ends = (pair((points.x[0], points.y[0])), pair((points.x[1], points.y[1])))
        mapped = (pair((points.s[0], points.t[0])), pair((points.s[1], points.t[1])))
        return replace(self._retraced(first, last), ends=ends, mapped=mapped)

    def reversed(self) -> Self:
        """The same edge with the same normal, travelled the other way."""
        backward = self._retraced(1.0, 0.0)
        return replace(backward, ends=self.ends[::-1], mapped=self.mapped[::-1], inside_on_left=not self.inside_on_left)

    def flipped(self) -> Self:
        """The same edge with the opposite normal."""
        return replace(self, inside_on_left=not self.inside_on_left)

    def polyline(self) -> Points:
        """Points from end to end, about a degree of turning apart: close enough to draw the edge."""
        chords = max(1, int(np.ceil(np.degrees(self.turning))))
        return self.at(np.linspace(0.0, 1.0, chords + 1))[0]


def distance(edge: Edge, x: Any, y: Any) -> Array:
    """From each point to the edge."""
    near_x, near_y = edge.place(edge.nearest(x, y))
    return np.hypot(x - near_x, y - near_y)


def middle(edge: Edge) -> Pair:
    return pair(edge.place(0.5))


def shifted(place: Pair, offset: complex) -> Pair:
    return place[0] + offset.real, place[1] + offset.imag


def _pinned(places: Any, fraction: Any, ends: tuple[Pair, Pair]) -> Vector:
    """The two coordinates of the places, with the given ends at the fractions 0 and 1."""
    places = np.where(fraction == 0, complex(*ends[0]), np.where(fraction == 1, complex(*ends[1]), places))
    return places.real, places.imag
