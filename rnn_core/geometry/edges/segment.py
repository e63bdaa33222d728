"""The straight edge."""

from dataclasses import dataclass, replace
from typing import Any

from rnn_core.caching import cached
from rnn_core.geometry.edges.edge import Edge, shifted
from rnn_core.geometry.edges.points import Pair, coordinate

_PARALLEL = 1e-14  # the sine of the angle between two lines that count as parallel


@dataclass(frozen=True)
class Segment(Edge):
    """z(t) = start + t · (end − start). A part keeps the `heading` of the whole, which its rounded ends would blur."""

    heading: complex

    is_straight = True

    @classmethod
    def joining(cls, start: Pair, end: Pair, name: str = "") -> "Segment":
        """The segment with the inside on its left, as on an anticlockwise loop. Its (s, t) is (x, y)."""
        step = complex(*end) - complex(*start)
        return cls(name, (start, end), (start, end), (1.0, 1.0), True, step / abs(step))

    @cached
    def _start(self) -> complex:
        return complex(*self.ends[0])

    @cached
    def _step(self) -> complex:
        return complex(*self.ends[1]) - self._start

    @property
    def length(self) -> float:
        return abs(self._step)

    @property
    def turning(self) -> float:
        return 0.0

    @property
    def extremes(self) -> list[tuple[float, Pair]]:
        return []

    def point(self, t: Any) -> Any:
        return self._start + t * self._step

    def direction(self, t: Any) -> complex:
        return self.heading

    def bend(self, t: Any) -> float:
        return 0.0

    def foot(self, x: Any, y: Any, near: float) -> Any:
        return ((x - self._start.real) * self.heading.real + (y - self._start.imag) * self.heading.imag) / self.length

    def reaching(self, axis: int, level: Any, near: float) -> Any:
        return (level - coordinate(self._start, axis)) / coordinate(self._step, axis)

    def across(self, axis: int, level: Any, near: float) -> Any:
        return self.ends[0][1 - axis] + self.reaching(axis, level, near) * coordinate(self._step, 1 - axis)

    def bulge(self, first: float, last: float) -> float:
        return 0.0

    def _meetings(self, other: Edge, tolerance: float) -> list[Pair] | None:
        if not isinstance(other, Segment):
            return None
        short, long = (other, self) if self.length > other.length else (self, other)  # its start loses fewer digits
        approach = (short.heading * long.heading.conjugate()).imag
        if abs(approach) < _PARALLEL:
            return []
        gap = ((long._start - short._start) * long.heading.conjugate()).imag
        return [shifted(short.ends[0], gap / approach * short.heading)]

    def continued_by(self, after: Edge) -> "Segment | None":
        if not isinstance(after, Segment) or after.inside_on_left != self.inside_on_left:
            return None
        if abs(self.heading - after.heading) >= _PARALLEL / 2:
            return None
        return replace(self, ends=(self.ends[0], after.ends[1]), mapped=(self.mapped[0], after.mapped[1]))

    def moved(self, offset: complex) -> "Segment":
        start, end = (shifted(place, offset) for place in self.ends)
        return replace(self, ends=(start, end), heading=Segment.joining(start, end).heading)

    def _retraced(self, first: float, last: float) -> "Segment":
        return self if first < last else replace(self, heading=-self.heading)

    def _from_start(self, t: Any) -> Any:
        return t * self._step
