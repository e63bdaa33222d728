"""The curves that bound a patch. A place in the plane is the complex number x + iy.

A *track* is a whole line or arc: a border of the problem's layout, or a *seam* along which a patch was split.
A *curve* is the stretch of a track that bounds one patch. Two patches are neighbours where their curves overlap on
one track, so finding neighbours takes no geometry.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.edges import Arc, Pair
from rnn_core.problem.layout import Border


@dataclass(eq=False, slots=True)
class Straight:
    """The places start + t · step."""

    start: complex
    step: complex
    border: Border | None = None  # None on a seam

    @property
    def speed(self) -> float:
        """The length for a unit of t."""
        return abs(self.step)

    @property
    def curvature(self) -> float:
        return 0.0

    def at(self, t: Any) -> Any:
        return self.start + t * self.step

    def tangent(self, t: Any) -> Any:
        return self.step / abs(self.step)

    def reaching(self, axis: int, level: Any, near: float) -> Any:
        """The t at which the coordinate `axis` equals `level`."""
        return (level - coordinate(self.start, axis)) / coordinate(self.step, axis)

    def nearest(self, places: Any, near: float) -> Any:
        """The t of the point nearest to each place."""
        return ((places - self.start) / self.step).real

    def swept_area(self, first: float, last: float) -> float:
        """The signed area between a stretch and its chord."""
        return 0.0


@dataclass(eq=False, slots=True)
class Round:
    """The places center + radius · exp(i (angle + t · sweep))."""

    center: complex
    radius: float
    angle: float
    sweep: float
    border: Border | None = None

    @property
    def speed(self) -> float:
        return self.radius * abs(self.sweep)

    @property
    def curvature(self) -> float:
        """Positive if the track turns left."""
        return math.copysign(1 / self.radius, self.sweep)

    def at(self, t: Any) -> Any:
        return self.center + self.radius * self._outward(t)

    def tangent(self, t: Any) -> Any:
        return self._outward(t) * complex(0, math.copysign(1, self.sweep))

    def reaching(self, axis: int, level: Any, near: float) -> Any:
        """The t at which the coordinate `axis` equals `level`, in the quarter of the circle that holds t = `near`."""
        along = np.clip(level - coordinate(self.center, axis), -self.radius, self.radius)
        side = coordinate(self._outward(near), 1 - axis)
        across = np.copysign(np.sqrt((self.radius - along) * (self.radius + along)), side)
        return self._facing(place_of(axis, along, across), near)

    def nearest(self, places: Any, near: float) -> Any:
        """The t of the point nearest to each place, within half a turn of t = `near`."""
        return self._facing(places - self.center, near)

    def swept_area(self, first: float, last: float) -> float:
        turn = (last - first) * self.sweep
        excess = turn - math.sin(turn) if abs(turn) > 1e-3 else turn**3 / 6
        return self.radius**2 * excess / 2

    def _outward(self, t: Any) -> Any:
        return np.exp(1j * (self.angle + t * self.sweep))

    def _facing(self, direction: Any, near: float) -> Any:
        return near + np.angle(direction / self._outward(near)) / self.sweep


Track = Straight | Round


class Curve(NamedTuple):
    """A track from t = `first` to t = `last`, with the patch on its left. Along it, x and y each only rise or fall.

    `start` and `end` are its ends as the neighbouring curves have them, which may differ from the track's by rounding.
    """

    track: Track
    first: float
    last: float
    start: complex
    end: complex

    @property
    def middle(self) -> float:
        return (self.first + self.last) / 2

    @property
    def length(self) -> float:
        return abs(self.last - self.first) * self.track.speed

    @property
    def is_on_boundary(self) -> bool:
        border = self.track.border
        return border is not None and border.outer is None

    @property
    def sense(self) -> int:
        """1 if it runs along its track, and −1 if against it."""
        return 1 if self.last > self.first else -1

    def reversed(self) -> "Curve":
        return Curve(self.track, self.last, self.first, self.end, self.start)

    def heading(self) -> float:
        """The angle at which it leaves its start. A short chord tells tangent curves apart."""
        t = self.first + 1e-3 * (self.last - self.first)
        return cmath.phase(self.sense * self.track.tangent(t))

    def across_at(self, axis: int, level: Any) -> Any:
        """The other coordinate of the place where the coordinate `axis` equals `level`."""
        return coordinate(self.track.at(self.track.reaching(axis, level, self.middle)), 1 - axis)

    def distance(self, places: Any) -> Any:
        low, high = sorted((self.first, self.last))
        t = np.minimum(np.maximum(self.track.nearest(places, self.middle), low), high)
        return abs(places - self.track.at(t))


def coordinate(place: Any, axis: int) -> Any:
    return place.imag if axis else place.real


def place_of(axis: int, along: Any, across: Any) -> Any:
    """The place whose coordinate `axis` is `along`, and whose other coordinate is `across`."""
    return across + 1j * along if axis else along + 1j * across


def curves_of(border: Border, origin: complex) -> list[Curve]:
    """The curves along a border, with its inner material on their left, and with places measured from `origin`.

    The track's t is the fraction of the way along the border's edge.
    """

    def local(point: Pair) -> complex:
        return complex(*point) - origin

    edge = border.edge
    start = local(edge.ends[0])
    end = local(edge.ends[1])
    stops = [(0.0, start), (1.0, end)]
    track: Track
    if isinstance(edge, Arc):
        track = Round(local(edge.center), edge.radius, edge.start, edge.sweep, border)
        stops[1:1] = [(fraction, local(point)) for fraction, point in edge.extremes]
    else:
        track = Straight(start, end - start, border)
    curves = []
    for (first, first_place), (last, last_place) in pairwise(stops):
        curve = Curve(track, first, last, first_place, last_place)
        curves.append(curve if edge.inside_on_left else curve.reversed())
    return curves
