"""How large the triangles should be at each point: smaller toward the places where the solution is singular.

If u behaves as r^μ near a point, elements of order p keep their full rate of convergence on a mesh of size

    h(r) = h₀ (r / L)^(1 − μ/p)

within the distance L of it (Babuška, Kellogg and Pitkäranta's a priori grading). The exponents here are the textbook
ones for Laplace's equation. They need only be roughly right.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rnn_core.geometry.edges import Pair, corners_of, pair
from rnn_core.operators import Array
from rnn_core.problem.constraints import Derived
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.problem import Problem

_STRONG = 0.6  # μ for a point load, a jump in the data, a peak, or a corner between materials
_LOGARITHMIC = 1.5  # μ where the textbook's is 1: that term is smooth, and only data can add r log r
_NEARLY_STRAIGHT = 0.25  # radians. The corners of a polygon that stands for a curve are not graded
# The least h / L on a plate. Rounding in its matrix grows as u / h², so it is far larger where u is not held.
_HELD = 3e-5
_LOOSE = 2e-3
_STEEPEST = 0.55  # the largest h / r beside an arc of radius r: about 30° a triangle


class Focus(NamedTuple):
    """A point toward which the mesh is graded. The grading ends at the distance `radius`, or at h / L = `smallest`."""

    place: Pair
    exponent: float
    radius: float = 0.0
    smallest: float = 1e-7


@dataclass(frozen=True)
class SizeField:
    """h(x, y), for the coarsest size h₀ and elements of this order. `reach` is the distance L."""

    foci: tuple[Focus, ...]
    coarsest: float
    order: int
    reach: float

    def __call__(self, x: Array, y: Array) -> Array:
        sizes = np.full(np.shape(x), self.coarsest)
        share = min(self.coarsest / self.reach, 1.0)
        for (x0, y0), exponent, radius, smallest in self.foci:
            power = min(exponent / self.order, 1.0)
            innermost = self.reach * max(share ** (1 / power), smallest)  # where h(r) = r
            distance = np.maximum(np.hypot(x - x0, y - y0), radius)
            graded = np.maximum(self.coarsest * (distance / self.reach) ** (1 - power), innermost)
            if radius:
                graded = np.minimum(graded, _STEEPEST * distance)
            sizes = np.minimum(sizes, graded)
        return sizes


def foci_of(problem: Problem) -> tuple[Focus, ...]:
    """The corners, junctions, point loads, small holes and narrow peaks of a problem."""
    layout = problem.layout
    is_smooth = isinstance(problem.source, Derived) and problem.source.smooth
    foci = [] if is_smooth else _corners(layout) + _junctions(layout)
    foci += [Focus(place, _STRONG) for place, _ in layout.point_loads]
    for border in layout.borders:
        foci += [Focus(centre, 2 * _STRONG, radius) for centre, radius in border.edge.poles]
    for material in layout.materials:
        formula = material.source.formula if isinstance(material.source, Derived) else material.source
        peaks = formula.narrow_places(problem.domain.box)
        if len(peaks) <= 8:  # more are the samples of a front, which no grading toward points resolves
            foci += [Focus((x, y), _STRONG, 2 * width) for x, y, width in peaks]
    if problem.equation.bends:
        held = {end for border in layout.boundary if _held_traces(layout, border) for end in border.edge.ends}
        foci = [focus._replace(smallest=_HELD if focus.place in held else _LOOSE) for focus in foci]
    return tuple(dict.fromkeys(foci))


def _corners(layout: Layout) -> list[Focus]:
    """μ = π/ω at a corner of angle ω, and half of that where the kind of condition changes.

    For a plate μ is the exponent of the slope. Between simply supported edges at an obtuse corner it is |π/ω − 1|.
    """
    foci = []
    for corner in corners_of([border.edge for border in layout.boundary]):
        first, second = (layout.boundary[index] for index in corner.edges)
        held = [_held_traces(layout, border) for border in (first, second)]
        exponent = math.pi / max(corner.angle, 1e-3) / (1 if held[0] == held[1] else 2)
        if all(held) and _value_jumps(layout, first, second, corner.place):
            exponent = _STRONG
        elif abs(exponent - 1) < _NEARLY_STRAIGHT / math.pi:
            if held[0] == held[1] and first.condition == second.condition:
                continue
            exponent = _LOGARITHMIC
        elif held == [1, 1] and layout.materials[first.inner].equation.bends and exponent < 1.99:
            exponent = max(abs(exponent - 1), _STRONG / 2)
        foci.append(Focus(corner.place, exponent))
    return foci


def _held_traces(layout: Layout, border: Border) -> int:
    """How many of u and ∂u/∂n the border's condition prescribes."""
    order = layout.materials[border.inner].equation.order
    return sum(2 * constraint.order < order for constraint in layout.constraints(border, 0.5))


def _value_jumps(layout: Layout, first: Border, second: Border, place: Pair) -> bool:
    """Whether the prescribed u differs between two borders where they meet, by more than it varies nearby."""
    near = []
    for border in (first, second):
        fractions = np.array([1e-7, 1e-3])
        if border.edge.ends[0] != place:
            fractions = 1 - fractions
        (values,) = layout.constraints(border, fractions)[0].values(*border.edge.place(fractions))
        near.append(np.broadcast_to(values, 2))
    return bool(abs(near[0][0] - near[1][0]) > np.ptp(near[0]) + np.ptp(near[1]))


def _junctions(layout: Layout) -> list[Focus]:
    """The points at which the outline of a material turns, or meets another border."""
    directions: dict[Pair, list[complex]] = defaultdict(list)
    for border in layout.borders:
        for place, fraction, sign in zip(border.edge.ends, (0.0, 1.0), (1, -1), strict=True):
            directions[place].append(sign * complex(*pair(border.edge.tangent_at(fraction))))
    foci = []
    for border in layout.interfaces:
        assert border.outer is not None
        differ = layout.materials[border.inner].equation != layout.materials[border.outer].equation
        for place in border.edge.ends:
            rays = directions[place]
            if len(rays) == 2 and abs(sum(rays)) < _NEARLY_STRAIGHT:
                continue
            is_square_tee = len(rays) == 3 and all(abs((ray / rays[0]) ** 4 - 1) < 1e-6 for ray in rays)
            on_boundary = any(place in other.edge.ends for other in layout.boundary)
            foci.append(Focus(place, _STRONG if differ and not (is_square_tee and on_boundary) else 2.0))
    return foci
