"""The balance of forces on a small disk about a junction.

A force at a point leaves no trace in the equation or the conditions around it. It shows in the balance of a small disk
about the point: what the source and the loads put into the disk must leave through its rim. Inside a wedge W,

    ∫ rim (−a ∂u/∂n) + ∫ W (b·∇u + cu)            = ∫ W f + ∫ edges a ∂u/∂n + loads,
    ∫ rim D ∂(Δu)/∂n + [twisting moment] + ∫ W ku = ∫ W f + loads − reactions,

where the twisting moment is taken at the rim's last end less at its first, and the loads are the one at the point and
those along the rays. RNN-Patches makes a row of this, and `answers.forces` reads a support's force from it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.edges import Edge, Pair, distance
from rnn_core.geometry.gauss import gauss_rule, panel_rule
from rnn_core.operators import Array, Operator, combination
from rnn_core.problem.junctions import Junction, Ray, Wedge
from rnn_core.problem.layout import Border, Layout

_ANGLES = 24
_RADII = 24
_MOST_PANELS = 64
_NEWTON_STEPS = 5
_CROWDING = 4  # radii go as this power of the Gauss nodes, since the integrands are singular at the point


class Sum(NamedTuple):
    """The operator applied to û in one material, summed over the places. Its coefficients hold the weights."""

    material: int
    places: Any
    operator: Operator


class Inflow(NamedTuple):
    """A rule along a ray: its points, the length that each stands for, and that times Robin's α."""

    border: Border
    fractions: Array
    places: Any
    x: Array
    y: Array
    lengths: Array
    losses: Array

    def supplied(self, layout: Layout, border: Border) -> float:
        """What the data of this layout, in which the ray lies on `border`, puts in along it."""
        equation = layout.materials[border.inner].equation
        if border.outer is None and (force := layout.constraints(border, self.fractions)[-1]).fixes != "value":
            if not equation.bends:
                return float(np.sum(self.lengths * force.values(self.x, self.y)[0]))
            if force.fixes == "shear":
                rigidity = equation.stiffness(self.x, self.y)
                return -rigidity * float(np.sum(self.lengths * force.values(self.x, self.y)[0]))
        return 0.0 if border.load is None else float(np.sum(self.lengths * border.load(self.x, self.y)))


@dataclass(frozen=True)
class SmallDisk:
    """The part of the domain within `radius` of a junction. Places are x + iy, less the junction's own origin."""

    layout: Layout
    junction: Junction
    radius: float
    origin: complex = 0j

    def xy(self, places: Any) -> tuple[Any, Any]:
        return np.real(places) + self.origin.real, np.imag(places) + self.origin.imag

    def through_rim(self, wedge: Wedge) -> Iterator[Sum]:
        """The force that leaves the wedge through the rim, and on a plate the twisting moments at the rim's ends."""
        equation = self.layout.materials[wedge.material].equation
        radius = self.radius
        start, span = _arcs(wedge, radius)
        nodes, weights = panel_rule(2 * _ANGLES, self._panels(wedge))
        outward = np.exp(1j * (start + span * nodes))
        places = self.junction.place + radius * outward
        force = equation.force_through((outward.real, outward.imag), *self.xy(places))
        yield Sum(wedge.material, places, combination((radius * span * weights, force)))
        if not equation.bends:
            return
        for ray, angle, sign in ((wedge.first, start, -1.0), (wedge.last, start + span, 1.0)):
            if ray is not None:
                normal = 1j * np.exp(1j * (angle + _slant(ray, radius)))
                twisting = combination((sign, equation.twisting((normal.real, normal.imag))))
                # A hair inside the wedge, so that the place is found in one of its own patches.
                end = self.junction.place + radius * np.exp(1j * np.array([angle - sign * 1e-14]))
                yield Sum(wedge.material, end, twisting)

    def area_rule(self, wedge: Wedge) -> tuple[Any, Array]:
        """A polar rule on the wedge: its places, and the area that each stands for."""
        radii, steps = _radial_rule(self.radius)
        start, span = _arcs(wedge, radii)
        nodes, weights = panel_rule(_ANGLES, self._panels(wedge))
        places = self.junction.place + radii[:, None] * np.exp(1j * (start[:, None] + span[:, None] * nodes))
        return places.ravel(), np.outer(radii * steps * span, weights).ravel()

    def _panels(self, wedge: Wedge) -> int:
        """Under a tensor of skew κ, a function of the angle has poles −ln|κ| / 2 from the real axis."""
        skew = abs(self.layout.materials[wedge.material].equation.skew(*self.junction.point))
        return min(math.ceil(wedge.angle / (-2.5 * math.log(skew))), _MOST_PANELS) if 0 < skew < 1 else 1

    def inflows(self) -> Iterator[Inflow]:
        """For each ray that lies on the boundary, or carries a line load."""
        radii, steps = _radial_rule(self.radius)
        for ray in self.junction.rays:
            if ray.border.outer is not None and ray.border.load is None:
                continue
            lengths = steps / np.cos(_slant(ray, radii))
            places, fractions = self.along(ray, radii)
            x, y = self.xy(places)
            alpha = None if ray.border.outer is not None else self.layout.constraints(ray.border, fractions)[-1].alpha
            losses = lengths * (0.0 if alpha is None else alpha(x, y))
            yield Inflow(ray.border, fractions, places, x, y, lengths, losses)

    def along(self, ray: Ray, radii: Any) -> tuple[Any, Any]:
        """The places of a ray at these distances from the junction, and their fractions of the way along its border."""
        places = self.junction.place + radii * np.exp(1j * (ray.angle + _bearing(ray, radii)))
        return places, ray.curve.track.nearest(places, ray.curve.first)


def clearance(layout: Layout, junction: Junction, others: Sequence[Junction]) -> float:
    """The radius within which the junction's rays are the only borders, and stay apart."""
    own = [ray.border for ray in junction.rays]
    gaps = [abs(other.place - junction.place) for other in others if other is not junction]
    for border in layout.borders:
        if not any(border is mine for mine in own):
            gaps.append(float(distance(border.edge, *junction.point)))
        elif not border.edge.is_straight:
            narrowest = min(max(wedge.angle, 0.1) for wedge in junction.wedges)
            gaps.append(_clearance_along(border.edge, junction.point, min(narrowest, 1.0)))
    return min(gaps, default=math.inf)


def _clearance_along(edge: Edge, point: Pair, turn: float) -> float:
    """Within this distance of its end, a curved edge turns by no more than `turn`, and does not come back."""
    line = edge.polyline()
    with np.errstate(divide="ignore"):
        radii = turn / np.abs(edge.bend(edge.nearest(line.x, line.y)))
    gap = float(np.maximum(np.hypot(line.x - point[0], line.y - point[1]), radii).min())
    near_start, near_end = (1.5 * gap / edge.length * (end == point) for end in edge.ends)
    if near_start < 1 - near_end:
        gap = min(gap, float(distance(edge.part(near_start, 1 - near_end), *point)))
    return gap


def _bearing(ray: Ray, radii: Any) -> Any:
    """By how much the ray has left its first direction where it is this far from the junction, as seen from there."""
    return _followed(ray, radii)[0]


def _slant(ray: Ray, radii: Any) -> Any:
    """The angle between the ray there and the straight line from the junction."""
    return _followed(ray, radii)[1]


def _followed(ray: Ray, radii: Any) -> tuple[Any, Any]:
    """The bearing and the slant, by Newton's method for the length along the ray.

    The chord is the integral of the tangent, which keeps its digits however short it is.
    """
    curve = ray.curve
    if curve.is_straight:
        return 0.0 * radii, 0.0 * radii
    nodes, weights = gauss_rule(_RADII)
    lengths = np.asarray(radii, dtype=float)
    for _ in range(_NEWTON_STEPS):
        t = curve.first + curve.sense * lengths[..., None] * np.append(nodes, 1.0) / curve.track.speed
        tangents = curve.track.tangent(t) / curve.track.tangent(curve.first)
        mean = tangents[..., :-1] @ weights
        slant = np.angle(tangents[..., -1] / mean)
        lengths = lengths + (radii - lengths * abs(mean)) / np.cos(slant)
    return np.angle(mean), slant


def _arcs(wedge: Wedge, radii: Any) -> tuple[Any, Any]:
    """The first angle of the wedge at each radius, and the angle that it spans."""
    if wedge.first is None or wedge.last is None:
        return 0 * radii, wedge.angle + 0 * radii
    first = _bearing(wedge.first, radii)
    return wedge.first.angle + first, wedge.angle + _bearing(wedge.last, radii) - first


def _radial_rule(radius: float) -> tuple[Array, Array]:
    """Radii that crowd toward the junction, and the step in radius that each stands for."""
    nodes, weights = gauss_rule(_RADII)
    return radius * nodes**_CROWDING, radius * _CROWDING * nodes ** (_CROWDING - 1) * weights
