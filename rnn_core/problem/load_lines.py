"""Line loads as curves of a layout's arrangement.

A load's segment is extended to a line across the whole domain. Every piece of the domain then lies on one side of it,
and the load is a jump in the flux, or in a plate's shear, between two pieces.
"""

import math
from collections.abc import Sequence

from rnn_core.errors import InputError
from rnn_core.formula import Form, Formula
from rnn_core.geometry.arrangement import Fragment
from rnn_core.geometry.edges import Edge, Pair, Segment, distance, middle, place_text
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.loads import LineLoad

_SHORTEST = 1e-6  # of the domain's width


class LoadLines:
    """`groups` holds each load's segment and then its whole line. They are the curves from the index `first` on."""

    def __init__(self, loads: Sequence[LineLoad], domain: Domain, first: int) -> None:
        self._domain = domain
        self._first = first
        self._loads = {first + 2 * index: load for index, load in enumerate(loads)}
        self.groups: list[list[Edge]] = []
        (x0, x1), (y0, y1) = domain.box
        for (start, end), _ in loads:
            if math.dist(start, end) < _SHORTEST * domain.width:
                raise InputError(f"{_named(start, end)} has no length to speak of. Give it as a point load.")
            segment = Segment.joining(start, end)
            beyond = 2 * math.hypot(x1 - x0, y1 - y0) * segment.heading
            before, after = complex(*start) - beyond, complex(*start) + beyond
            self.groups += [[segment], [Segment.joining((before.real, before.imag), (after.real, after.imag))]]

    def run_along(self, fragment: Fragment) -> bool:
        """Whether the fragment lies on the line of a load, within its ends or beyond them."""
        return max(fragment.curves) >= self._first

    def load_on(self, fragment: Fragment) -> Formula | None:
        return _added([self._loads[curve][1] for curve in fragment.curves if curve in self._loads])

    def check_inside(self, fragments: Sequence[Fragment], boundary_count: int) -> None:
        for fragment in fragments:
            loads = [self._loads[curve] for curve in fragment.curves if curve in self._loads]
            if loads and min(fragment.curves) >= boundary_count and not self._domain.holds(middle(fragment.edge)):
                raise InputError(
                    f"{_named(*loads[0][0])} leaves the domain near {place_text(middle(fragment.edge))}. Let it end on "
                    "the edge, and give each part beside a hole on its own."
                )


def load_along(edge: Edge, loads: Sequence[LineLoad]) -> Formula | None:
    """The load on a border of a layout that was made for these segments."""
    gaps = [distance(Segment.joining(*ends), *middle(edge)) for ends, _ in loads]
    return _added([size for (_, size), gap in zip(loads, gaps, strict=True) if gap < _SHORTEST * edge.length])


def _added(sizes: Sequence[Formula]) -> Formula | None:
    """Loads that overlap add up."""
    if len(sizes) < 2:
        return next(iter(sizes), None)
    return sum(map(Form.of, sizes[1:]), Form.of(sizes[0])).formula


def _named(start: Pair, end: Pair) -> str:
    return f"The line load from {place_text(start)} to {place_text(end)}"
