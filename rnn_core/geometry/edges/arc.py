"""The circular edge."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges.edge import ROUNDING, Edge, shifted
from rnn_core.geometry.edges.points import Pair, coordinate, place_of
from rnn_core.geometry.edges.segment import Segment


@dataclass(frozen=True)
class Arc(Edge):
    """z(t) = center + radius · exp(i (start + t · sweep)): part or all of a circle, anticlockwise if `sweep` > 0."""

    center: Pair
    radius: float
    start: float
    sweep: float

    @classmethod
    def circle(cls, center: Pair, radius: float, name: str = "") -> "Arc":
        """The rim of a disk, anticlockwise from its rightmost point. In (s, t) it is the unit circle."""
        end = (center[0] + radius, center[1])
        mapped = ((1.0, 0.0), (1.0, 0.0))
        return cls(name, (end, end), mapped, (radius, radius), True, center, radius, 0.0, math.tau)

    @property
    def length(self) -> float:
        return abs(self.sweep) * self.radius

    @property
    def turning(self) -> float:
        return abs(self.sweep)

    @property
    def rounding(self) -> float:
        return ROUNDING * self.radius

    @property
    def poles(self) -> list[tuple[Pair, float]]:
        return [(self.center, self.radius)]

    @cached
    def extremes(self) -> list[tuple[float, Pair]]:
        found = []
        for quarter, outward in enumerate((1, 1j, -1, -1j)):
            turn = (math.copysign(1, self.sweep) * (quarter * math.pi / 2 - self.start)) % math.tau
            if 1e-12 < turn / self.turning < 1 - 1e-12:
                found.append((turn / self.turning, shifted(self.center, self.radius * outward)))
        return sorted(found)

    def point(self, t: Any) -> Any:
        return complex(*self.center) + self.radius * self._outward(t)

    def direction(self, t: Any) -> Any:
        return self._outward(t) * complex(0, math.copysign(1, self.sweep))

    def bend(self, t: Any) -> float:
        return math.copysign(1 / self.radius, self.sweep)

    def foot(self, x: Any, y: Any, near: float) -> Any:
        return self._facing((x - self.center[0]) + 1j * (y - self.center[1]), near)

    def reaching(self, axis: int, level: Any, near: float) -> Any:
        along = np.clip(level - self.center[axis], -self.radius, self.radius)
        return self._facing(place_of(axis, along, self._rise(axis, along, near)), near)

    def across(self, axis: int, level: Any, near: float) -> Any:
        return self.center[1 - axis] + self._rise(axis, level - self.center[axis], near)

    def bulge(self, first: float, last: float) -> float:
        turn = (last - first) * self.sweep
        excess = turn - math.sin(turn) if abs(turn) > 1e-3 else turn**3 / 6
        return self.radius**2 * excess / 2

    def _meetings(self, other: Edge, tolerance: float) -> list[Pair] | None:
        if isinstance(other, Segment):
            return self._on_line(other, max(tolerance, self.rounding))
        if isinstance(other, Arc):
            small, large = (other, self) if self.radius > other.radius else (self, other)  # it loses fewer digits
            return small._on_larger_circle(large, max(tolerance, large.rounding))
        return None

    def continued_by(self, after: Edge) -> "Arc | None":
        if not isinstance(after, Arc) or (after.center, after.radius) != (self.center, self.radius):
            return None
        if after.inside_on_left != self.inside_on_left or self.sweep * after.sweep <= 0:
            return None
        ends = (self.ends[0], after.ends[1])
        sweep = math.copysign(math.tau, self.sweep) if ends[0] == ends[1] else self.sweep + after.sweep
        return replace(self, ends=ends, mapped=(self.mapped[0], after.mapped[1]), sweep=sweep)

    def moved(self, offset: complex) -> "Arc":
        ends = (shifted(self.ends[0], offset), shifted(self.ends[1], offset))
        return replace(self, ends=ends, center=shifted(self.center, offset))

    def _retraced(self, first: float, last: float) -> "Arc":
        return replace(self, start=self.start + first * self.sweep, sweep=(last - first) * self.sweep)

    def _from_start(self, t: Any) -> Any:
        return self.radius * (self._outward(t) - self._outward(0.0))

    def _outward(self, t: Any) -> Any:
        """The unit vector from the centre to z(t)."""
        return np.exp(1j * (self.start + t * self.sweep))

    def _facing(self, outward: Any, near: float) -> Any:
        """The t, within half a turn of `near`, whose point lies in this direction from the centre."""
        return near + np.angle(outward / self._outward(near)) / self.sweep

    def _rise(self, axis: int, along: Any, near: float) -> Any:
        """±√(radius² − along²), on the side of the circle's diameter along `axis` on which t = `near` lies."""
        square = np.maximum((self.radius - along) * (self.radius + along), 0.0)
        return np.copysign(np.sqrt(square), coordinate(self._outward(near), 1 - axis))

    def _on_line(self, line: Segment, tolerance: float) -> list[Pair]:
        normal = -1j * line.heading
        offset = ((complex(*line.ends[0]) - complex(*self.center)) * normal.conjugate()).real
        foot = shifted(self.center, offset * normal)
        depth = self.radius - abs(offset)
        if depth <= tolerance:
            return [foot] if depth >= -tolerance else []
        half_chord = math.sqrt(depth * (self.radius + abs(offset)))
        return [shifted(foot, sign * half_chord * line.heading) for sign in (-1, 1)]

    def _on_larger_circle(self, other: "Arc", tolerance: float) -> list[Pair]:
        apart = math.dist(self.center, other.center)
        outer_depth = self.radius + other.radius - apart
        inner_depth = apart - (other.radius - self.radius)
        if apart <= tolerance or min(outer_depth, inner_depth) < -tolerance:
            return []
        toward = (complex(*other.center) - complex(*self.center)) / apart
        if min(outer_depth, inner_depth) <= tolerance:  # they touch, from outside or from inside
            return [shifted(self.center, (self.radius if outer_depth <= tolerance else -self.radius) * toward)]
        ahead = ((apart - other.radius) * (apart + other.radius) + self.radius**2) / (2 * apart)
        foot = shifted(self.center, ahead * toward)
        half_chord = math.sqrt(max((self.radius - ahead) * (self.radius + ahead), 0.0))
        return [shifted(foot, sign * half_chord * 1j * toward) for sign in (-1, 1)]
