"""An interval of x, held as a rectangle: against time, or as a strip whose second coordinate has no meaning."""

from dataclasses import dataclass

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.geometry.edges import Edge
from rnn_core.geometry.plain_numbers import listed, read_pair
from rnn_core.geometry.shapes.domain import Domain
from rnn_core.geometry.shapes.rectangle import Rectangle

ENDS = ("left", "right")


@dataclass(frozen=True, init=False, repr=False)
class Interval(Rectangle):
    """The interval a ≤ x ≤ b, with the ends left and right.

    A problem over time holds it with its `until`. It is then the rectangle of x and t, with t in the place of y, and
    its other two edges are the start and the end of time.

    >>> from rnn_core import Interval
    >>> Interval(-1, 1).axes
    ('x',)
    """

    until: float | None = None

    def __init__(self, a: float = 0.0, b: float = 1.0, until: float | None = None) -> None:
        low, high = read_pair("The interval", (a, b))
        if not low < high:
            raise InputError(f"The interval must go from low to high, not from {low:g} to {high:g}.")
        self.__dict__.update(x=(low, high), y=(0.0, high - low if until is None else until), until=until)
        self._check_size()

    def __repr__(self) -> str:
        return self.code

    @property
    def axes(self) -> tuple[str, ...]:
        return ("x",) if self.until is None else ("x", "t")

    def over_time(self, until: float | None) -> "Interval":
        return Interval(*self.x, until)

    def like(self, domain: Domain) -> "Interval":
        """As a region within the interval `domain`: over the same range of the second coordinate."""
        region = Interval(*self.x)
        region.__dict__.update(y=domain.box[1])
        return region

    @cached
    def loops(self) -> tuple[tuple[Edge, ...], ...]:
        (x0, x1), (t0, t1) = self.box
        return (self._straight_loop(("start", "right", "end", "left"), [(x0, t0), (x1, t0), (x1, t1), (x0, t1)]),)

    @property
    def text(self) -> str:
        return "interval" + listed(*self.x)

    @property
    def code(self) -> str:
        return "Interval" + listed(*self.x)

    def __sub__(self, other: Domain) -> Domain:
        raise InputError("Intervals cannot be combined. Give each region as an Interval of its own.")

    __or__ = __and__ = __sub__
