"""The points at which a solution can be singular, found from the problem before anything is solved.

A *junction* is a place where borders end, or where a point load or a support acts. Around it the domain is a fan of
*wedges*, each of one material between two *rays*.
"""

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from rnn_core.geometry.outlines import HalfEdge
from rnn_core.problem.constraints import Constraint
from rnn_core.problem.layout import Border, Layout
from rnn_core.problem.problem import Problem


@dataclass(frozen=True)
class Ray:
    """A curve that leaves a junction, and the materials on its two sides. None stands for the outside."""

    curve: HalfEdge
    border: Border
    left: int | None
    right: int | None

    @property
    def angle(self) -> float:
        return cmath.phase(self.curve.sense * self.curve.track.tangent(self.curve.first))

    def constraints(self, layout: Layout) -> list[Constraint]:
        """The conditions on the ray at the junction. An inner border has none."""
        border = self.border
        if border.condition is None:
            return []
        return layout.constraints(border, self.curve.first)


@dataclass(frozen=True)
class Wedge:
    """One material, anticlockwise from the ray `first` to the ray `last`. Around a lone point load it has no rays."""

    material: int
    angle: float
    first: Ray | None = None
    last: Ray | None = None


@dataclass(frozen=True)
class Junction:
    """`point` is its (x, y), and `place` the same as x + iy, less the origin that `junctions` was given."""

    place: complex
    point: tuple[float, float]
    wedges: tuple[Wedge, ...]  # anticlockwise
    load: float = 0.0
    is_support: bool = False

    @property
    def rays(self) -> list[Ray]:
        sides = (ray for wedge in self.wedges for ray in (wedge.first, wedge.last) if ray)
        return list({id(ray): ray for ray in sides}.values())

    @property
    def boundary_rays(self) -> list[Ray]:
        """The first ray and the last, if the junction lies on the boundary."""
        return [ray for ray in self.rays if ray.border.outer is None]

    @property
    def is_periodic(self) -> bool:
        """Whether it lies on a periodic edge, so that its wedges go on at the opposite edge."""
        return any(ray.border.is_periodic for ray in self.rays)

    def is_on_axis(self, layout: Layout) -> bool:
        """Whether it lies on the axis of a body of revolution, where the plane's singular functions do not apply."""
        is_revolved = layout.materials[0].equation.girth.constant is None
        return is_revolved and any(abs(self.point[0]) < 1e-12 * ray.border.edge.length for ray in self.rays)

    def fixes(self, layout: Layout) -> list[tuple[str, ...]]:
        """What the conditions fix on each of the `boundary_rays`."""
        return [tuple(constraint.fixes for constraint in ray.constraints(layout)) for ray in self.boundary_rays]

    def is_held(self, layout: Layout) -> bool:
        """Whether a support or a condition gives u here, and so takes any force."""
        return self.is_support or any("value" in fixed for fixed in self.fixes(layout))


def junctions(problem: Problem, origin: complex = 0j) -> list[Junction]:
    """Every end of a border, every point load and every support. Where a full circle merely starts, there is none."""
    layout = problem.layout
    rays: dict[tuple[float, float], list[Ray]] = defaultdict(list)
    for border in layout.borders:
        curves = border.half_edges(origin)
        left: int | None = border.inner
        right = border.outer
        if not border.edge.inside_on_left:
            curves = [curve.reversed() for curve in curves]
            left, right = right, left
        rays[border.edge.ends[0]].append(Ray(curves[0], border, left, right))
        rays[border.edge.ends[1]].append(Ray(curves[-1].reversed(), border, right, left))
    loads: dict[tuple[float, float], float] = defaultdict(float)
    for point, size in layout.point_loads:
        loads[point] += size
    supports = set(layout.supports)
    loads |= {point: 0.0 for point in layout.supports if point not in loads}

    found = []
    for point, around in rays.items():
        closes_a_circle = len(around) == 2 and around[0].border is around[1].border
        if point in loads or not closes_a_circle:
            size = loads.pop(point, 0.0)
            found.append(Junction(complex(*point) - origin, point, _wedges(around), size, point in supports))
    for point, size in loads.items():
        (material,) = layout.material_at(problem.domain.from_xy(np.array([point[0]]), np.array([point[1]])))
        wedges = (Wedge(int(material), math.tau),)
        found.append(Junction(complex(*point) - origin, point, wedges, size, point in supports))
    return found


def _wedges(rays: list[Ray]) -> tuple[Wedge, ...]:
    """The wedges between the rays. On the boundary, the first begins at the ray with the outside on its right."""
    rays = sorted(rays, key=lambda ray: ray.curve.heading())
    start = next((index for index, ray in enumerate(rays) if ray.right is None), 0)
    rays = rays[start:] + rays[:start]
    wedges = []
    for first, last in zip(rays, rays[1:] + rays[:1], strict=True):
        if first.left is not None:
            # Between tangent rays the angle is 0 or a whole turn, and only their chords tell which.
            between_chords = (last.curve.heading() - first.curve.heading()) % math.tau
            angle = between_chords + math.remainder(last.angle - first.angle - between_chords, math.tau)
            wedges.append(Wedge(first.left, max(angle, 0.0), first, last))
    return tuple(wedges)
