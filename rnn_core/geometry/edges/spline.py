"""The edge along any smooth closed curve, such as an ellipse."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges.edge import Edge, shifted
from rnn_core.geometry.edges.points import Pair, Points
from rnn_core.geometry.edges.trace import Stretch, Trace, roots
from rnn_core.operators import Array

_ROUND = 0.5  # a curve is nearly round if its least distance from its centre is this share of its greatest


@dataclass(frozen=True)
class Spline(Edge):
    """z(t) = offset + trace(start + t · sweep): all of an anticlockwise trace if |sweep| = 1, or else a part."""

    trace: Trace
    offset: complex
    start: float
    sweep: float

    @classmethod
    def around(cls, trace: Trace, offset: complex, name: str = "") -> "Spline":
        """The whole trace, with the inside within it. Its (s, t) is (x, y)."""
        end = shifted((offset.real, offset.imag), complex(trace.values(0.0, 0)))
        return cls(name, (end, end), (end, end), (1.0, 1.0), True, trace, offset, 0.0, 1.0)

    @property
    def length(self) -> float:
        return abs(self.sweep) * self.trace.length

    @cached
    def turning(self) -> float:
        tau = self.trace.samples_between(*self._range)
        bends = self.trace.values(tau, 2).real
        before = np.flatnonzero(bends[:-1] * bends[1:] < 0)
        inflections = tau[before] + np.diff(tau)[before] * bends[before] / (bends[before] - bends[before + 1])
        tangents = self.trace.values(np.union1d(tau, inflections), 1)
        return max(float(abs(np.angle(tangents[1:] / tangents[:-1])).sum()), 1e-12)  # callers divide by it

    @property
    def rounding(self) -> float:
        return 2 * self.trace.rounding

    @cached
    def poles(self) -> list[tuple[Pair, float]]:
        """The centre of a nearly round curve. Behind any other, the singular points are too spread out for one."""
        centre, clearance = self.trace.centre
        is_round = clearance > _ROUND * abs(self.trace.values(self.trace.samples, 0) - centre).max()
        return [(self._placed(centre), clearance)] if is_round else []

    @cached
    def extremes(self) -> list[tuple[float, Pair]]:
        tau = np.concatenate(self.trace.extremes)
        fractions = (self._sense * (tau - self.start)) % 1.0 / abs(self.sweep)
        found = zip(fractions.tolist(), self.trace.values(tau, 0).tolist(), strict=True)
        margin = 1e-13 / abs(self.sweep)
        return sorted((t, self._placed(place)) for t, place in found if margin < t < 1 - margin)

    def point(self, t: Any) -> Any:
        return self.offset + self.trace.values(self._tau(t), 0)

    def direction(self, t: Any) -> Any:
        return self._sense * self.trace.values(self._tau(t), 1)

    def bend(self, t: Any) -> Any:
        return self._sense * self.trace.values(self._tau(t), 2).real

    def foot(self, x: Any, y: Any, near: float) -> Any:
        """The nearest point of the whole curve, within half a lap of `near`."""
        tau = self.trace.whole.nearest(x + 1j * y - self.offset)
        return near + ((tau - self._tau(near) + 0.5) % 1.0 - 0.5) / self.sweep

    def nearest(self, x: Any, y: Any) -> Any:
        if self.closed:
            return super().nearest(x, y)
        tau = self._stretch.nearest(x + 1j * y - self.offset)
        return np.where(tau == self._tau(1.0), 1.0, np.clip((tau - self.start) / self.sweep, 0.0, 1.0))[()]

    def reaching(self, axis: int, level: Any, near: float) -> Any:
        own_level = level - (self.offset.imag if axis else self.offset.real)
        return (self.trace.reaching(axis, own_level, self._tau(near)) - self.start) / self.sweep

    def bulge(self, first: float, last: float) -> float:
        return self.trace.bulge(self._tau(first), self._tau(last))

    def polyline(self) -> Points:
        """The points crowd where the curve bends most."""
        tau = self.trace.samples_between(*self._range)
        tangents = self.trace.values(tau, 1)
        degrees = np.degrees(abs(np.angle(tangents[1:] / tangents[:-1]))) + 90 * np.diff(tau)
        so_far = np.append(0.0, np.cumsum(degrees))
        steps = np.linspace(0.0, so_far[-1], math.ceil(so_far[-1]) + 1)
        fractions = np.sort((np.interp(steps, so_far, tau) - self.start) / self.sweep)
        fractions[[0, -1]] = 0.0, 1.0
        return self.at(fractions)[0]

    def _meetings(self, other: Edge, tolerance: float) -> list[Pair]:
        """The zeros of the signed distance from this curve's points to the other carrier."""
        if isinstance(other, Spline) and other.trace.length < self.trace.length:  # the smaller has the finer samples
            return other._meetings(self, tolerance)
        tolerance = max(tolerance, self.rounding + other.rounding)
        tau = self._with_closest_approaches(other, tolerance)
        gaps = self._gaps(other, tau)[0]
        clear = np.flatnonzero(abs(gaps) > tolerance)
        if not clear.size:
            return []
        tau = np.append(tau, tau + 1)
        gaps = np.tile(gaps, 2)
        following = np.append(clear[1:], clear[0] + len(tau) // 2)
        crosses = gaps[clear] * gaps[following] < 0
        low, high, rises = tau[clear[crosses]], tau[following[crosses]], np.sign(gaps[following[crosses]])
        found = roots(
            lambda at, which: tuple(rises[which] * self._gaps(other, at)[:2]), low, high, (low + high) / 2, 0.0
        ).tolist()
        touches = ~crosses & (following > clear + 1)
        for before, after in zip(clear[touches], following[touches], strict=True):
            found.append(tau[before + 1 + abs(self._gaps(other, tau[before + 1 : after])[1]).argmin()])
        return [self._placed(complex(self.trace.values(at, 0))) for at in found]

    def _with_closest_approaches(self, other: Edge, tolerance: float) -> Array:
        """The samples of τ, and each τ between two at which the gap turns back and may have reached 0."""
        tau = self.trace.samples
        gaps, slopes, _ = self._gaps(other, tau)
        is_near = abs(gaps[1:]) <= 2 * np.diff(tau) * self.trace.length + tolerance
        turns = (slopes[:-1] * slopes[1:] < 0) & is_near & (abs(gaps).max() > tolerance)
        low, high, rises = tau[:-1][turns], tau[1:][turns], np.sign(slopes[1:][turns])
        closest = roots(
            lambda at, which: tuple(rises[which] * self._gaps(other, at)[1:]), low, high, (low + high) / 2, 0.0
        )
        return np.union1d(tau[:-1], closest)

    @np.errstate(all="ignore")
    def _gaps(self, other: Edge, tau: Array) -> Any:
        """(3, points): how far z(τ) lies to the left of the other carrier, and two derivatives of that by τ."""
        places, tangents, bends = self.trace.values(tau)
        places = places + self.offset
        feet = other.foot(places.real, places.imag, 0.5)
        turned = np.conjugate(other.direction(feet))
        gaps = ((places - other.point(feet)) * turned).imag
        heading = tangents * turned
        other_bends = other.bend(feet) / (1 - other.bend(feet) * gaps)
        closing = heading.real * (bends.real - other_bends * heading.real)
        return np.array([gaps, self.trace.length * heading.imag, self.trace.length**2 * closing])

    def continued_by(self, after: Edge) -> "Spline | None":
        if not isinstance(after, Spline) or (after.trace, after.offset) != (self.trace, self.offset):
            return None
        if after.inside_on_left != self.inside_on_left or self.sweep * after.sweep <= 0:
            return None
        ends = (self.ends[0], after.ends[1])
        sweep = self._sense if ends[0] == ends[1] else self.sweep + after.sweep
        return replace(self, ends=ends, mapped=(self.mapped[0], after.mapped[1]), sweep=sweep)

    def moved(self, offset: complex) -> "Spline":
        ends = (shifted(self.ends[0], offset), shifted(self.ends[1], offset))
        return replace(self, ends=ends, offset=self.offset + offset)

    def _retraced(self, first: float, last: float) -> "Spline":
        return replace(self, start=self._tau(first) % 1.0, sweep=(last - first) * self.sweep)

    def _from_start(self, t: Any) -> Any:
        return self.trace.values(self._tau(t), 0) - self.trace.values(self.start, 0)

    def _tau(self, t: Any) -> Any:
        return self.start + t * self.sweep

    def _placed(self, place: complex) -> Pair:
        return self.offset.real + place.real, self.offset.imag + place.imag

    @property
    def _sense(self) -> float:
        return math.copysign(1.0, self.sweep)

    @property
    def _range(self) -> Pair:
        return min(self.start, self._tau(1.0)), max(self.start, self._tau(1.0))

    @cached
    def _stretch(self) -> Stretch:
        return Stretch(self.trace, *self._range, is_closed=False)
