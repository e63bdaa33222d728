"""An elliptic edge and its domain, made of nothing but the abstract methods. They show that `Edge` is a whole seam."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import ellipeinc

from rnn_core.geometry.edges import Edge
from rnn_core.geometry.shapes import Domain


@dataclass(frozen=True)
class OvalArc(Edge):
    """center + a cos φ + ib sin φ, from the arc length `start` through the arc length `sweep`."""

    center: complex
    a: float
    b: float
    start: float
    sweep: float

    def _arc_length(self, angle):
        return self.b * ellipeinc(angle, 1 - (self.a / self.b) ** 2)

    def _velocity(self, angle):
        return -self.a * np.sin(angle) + 1j * self.b * np.cos(angle)

    def _angle(self, t):
        wanted = self.start + t * self.sweep
        angle = math.tau * wanted / self._arc_length(math.tau)
        for _ in range(6):
            angle = angle - (self._arc_length(angle) - wanted) / abs(self._velocity(angle))
        return angle

    def _fraction(self, angle, near):
        beside = self._angle(near)
        angle = beside + (angle - beside + math.pi) % math.tau - math.pi
        return (self._arc_length(angle) - self.start) / self.sweep

    def _at_angle(self, angle):
        return self.center + self.a * np.cos(angle) + 1j * self.b * np.sin(angle)

    @property
    def length(self):
        return abs(self.sweep)

    @property
    def turning(self):
        return float(abs(np.diff(np.unwrap(np.angle(self.direction(np.linspace(0, 1, 50)))))).sum())

    @cached_property
    def extremes(self):
        places = self.center + np.array([self.a, 1j * self.b, -self.a, -1j * self.b])
        found = zip(self._fraction(np.arange(4) * math.pi / 2, 0.5).tolist(), places.tolist(), strict=True)
        return sorted((t, (place.real, place.imag)) for t, place in found if 1e-12 < t < 1 - 1e-12)

    @property
    def poles(self):
        return [((self.center.real, self.center.imag), min(self.a, self.b))]

    def point(self, t):
        return self._at_angle(self._angle(t))

    def direction(self, t):
        velocity = self._velocity(self._angle(t))
        return math.copysign(1, self.sweep) * velocity / abs(velocity)

    def bend(self, t):
        return math.copysign(self.a * self.b, self.sweep) / abs(self._velocity(self._angle(t))) ** 3

    def foot(self, x, y, near):
        places = np.asarray(x + 1j * y)
        samples = np.linspace(0, math.tau, 48, endpoint=False)
        angle = samples[abs(places[..., None] - self._at_angle(samples)).argmin(axis=-1)]
        for _ in range(6):
            gap = (self._at_angle(angle) - places).conjugate()
            velocity = self._velocity(angle)
            slope = abs(velocity) ** 2 - (gap * (self._at_angle(angle) - self.center)).real
            angle = angle - np.clip((gap * velocity).real / np.maximum(slope, 1e-9), -0.1, 0.1)
        return self._fraction(angle, near)

    def nearest(self, x, y):
        foot = super().nearest(x, y)
        if self.closed:
            return foot
        samples = np.linspace(0, 1, 2001)
        gaps = abs(np.asarray(x + 1j * y)[..., None] - self.point(samples))
        return np.where(abs(self.point(foot) - (x + 1j * y)) <= gaps.min(axis=-1), foot, samples[gaps.argmin(axis=-1)])

    def reaching(self, axis, level, near):
        beside = self._angle(near)
        along = np.clip((level - self.center.imag) / self.b if axis else (level - self.center.real) / self.a, -1, 1)
        across = np.copysign(np.sqrt((1 - along) * (1 + along)), np.cos(beside) if axis else np.sin(beside))
        return self._fraction(np.arctan2(along, across) if axis else np.arctan2(across, along), near)

    def bulge(self, first, last):
        turn = float(self._angle(last) - self._angle(first))
        return self.a * self.b * (turn - math.sin(turn)) / 2

    def _meetings(self, other, tolerance):
        def outside(t):
            offset = other.point(t) - self.center
            return np.hypot(offset.real / self.a, offset.imag / self.b) - 1

        t = np.linspace(0, 1, 201)
        changes = np.flatnonzero(np.diff(outside(t) > tolerance))
        places = [other.point(brentq(outside, t[index], t[index + 1], xtol=1e-16)) for index in changes]
        return [(float(place.real), float(place.imag)) for place in places]

    def moved(self, offset):
        ends = tuple((x + offset.real, y + offset.imag) for x, y in self.ends)
        return replace(self, ends=ends, center=self.center + offset)

    def _retraced(self, first, last):
        return replace(self, start=self.start + first * self.sweep, sweep=(last - first) * self.sweep)


@dataclass(frozen=True)
class Oval(Domain):
    center: complex
    a: float
    b: float

    text = code = "oval"

    @property
    def box(self):
        x, y = self.center.real, self.center.imag
        return (x - self.a, x + self.a), (y - self.b, y + self.b)

    @cached_property
    def loops(self):
        ends = ((self.center.real + self.a, self.center.imag),) * 2
        perimeter = float(self.b * ellipeinc(math.tau, 1 - (self.a / self.b) ** 2))
        rim = OvalArc("rim", ends, ends, (1, 1), True, self.center, self.a, self.b, 0.0, perimeter)
        return ((self.framed(rim),),)
