"""The forces with which posts and supported edges hold a plate. They are positive against a positive load.

The force at a junction is read from the balance of a small disk about it, as in `solver.balance`. There D Δ²û itself
stands in for the source less the foundation's pressure, so the same formula holds for a mode and over time. Between
the disks, an edge carries Kirchhoff's shear. Where two held edges meet, each takes half of the corner force.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Pair, place_text
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.quadrature import Integral
from rnn_core.operators import LAPLACIAN, Array, Operator, combination, compose
from rnn_core.problem.junctions import Junction, Ray, junctions
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.problem.typed.equation import TypedEquation
from rnn_core.solver.answers.boundary_flux import panels, patch_crossings
from rnn_core.solver.answers.limits import limit
from rnn_core.solver.balance import SmallDisk, clearance
from rnn_core.solver.pause import pause
from rnn_core.solver.singular.exponents import exponents_at
from rnn_core.solver.space import Fit

_BENDING = compose(LAPLACIAN, LAPLACIAN)
_NEAR = 1e-6  # of the domain's width: a point this near to a support stands for it
_SHELLS = 20  # along an edge toward a corner, each half as far from it as the one before
_NODES = 14  # in a shell


def reactions(problem: Problem, fit: Fit) -> dict[Pair, float]:
    """The force of each support, by its place as it was stated."""
    check_plate(problem)
    forces = Forces(problem, fit)
    return {place: forces.of_support(place).value for place in problem.supports}


def check_plate(problem: Problem) -> None:
    if not problem.equation.bends:
        raise InputError("Only a plate has reactions, and this equation is of second order. Ask for its flux.")
    if "y" not in problem.domain.axes or isinstance(problem.equation, TypedEquation):
        raise InputError("Reactions are found for Plate(…) and 'biharmonic' in the plane. Ask for a third derivative.")


def support_at(problem: Problem, place: Pair) -> Pair:
    """The support that a point stands for, as the layout has it."""
    check_plate(problem)
    nearest = min(problem.layout.supports, key=partial(math.dist, place), default=None)
    if nearest is None or math.dist(nearest, place) > _NEAR * problem.domain.width:
        hint = "The problem has none" if nearest is None else f"The nearest is at {place_text(nearest)}"
        raise InputError(
            f"There is no support at {place_text(place)}. {hint}. For the force on an edge write reaction(left)."
        )
    return nearest


def held_borders(problem: Problem, where: Any = None) -> list[Border]:
    """The clamped and simply supported parts of what a name or a shape selects, or of the whole boundary."""
    check_plate(problem)
    borders = problem.layout.boundary if where is None else problem.select(where)
    held = [border for border in borders if problem.layout.holds(border)]
    if where is not None and not held:
        raise InputError(
            "No part of that edge is clamped or simply supported, so it has no reaction. For a support on it write "
            "reaction(x, y)."
        )
    return held


class Forces:
    """Reads forces from one fit. The `size` of each is the sum of the magnitudes that were added up for it."""

    def __init__(self, problem: Problem, fit: Fit) -> None:
        self._problem = problem
        self._layout = problem.layout
        self._fit = fit
        self._boxes = fit.boxes
        self._junctions = {junction.point: junction for junction in junctions(problem)}

    def of_support(self, place: Pair) -> Integral:
        return self._within(self._disk(self._junctions[support_at(self._problem, place)]))

    def of_edges(self, where: Any = None) -> Integral:
        """On the held edges that `where` selects. With None it is on all of them, and on all supports too."""
        borders = held_borders(self._problem, where)
        parts = [] if where is not None else [self.of_support(place) for place in self._layout.supports]
        ends = {end for border in borders for end in border.edge.ends if end in self._junctions}
        shortest = min((border.edge.length for border in borders), default=math.inf)
        disks = {end: self._disk(self._junctions[end], shortest / 3) for end in ends}
        parts += [self._share(disk, borders) for disk in disks.values()]
        for border in borders:
            first, last = (self._fraction_in(disks.get(end), border) for end in border.edge.ends)
            crossings = patch_crossings(border.edge, self._boxes)
            breaks = np.union1d(
                np.linspace(first, 1 - last, 5), crossings[(first < crossings) & (crossings < 1 - last)]
            )
            _, values, missed = panels(partial(self._shear, border), border.edge.length, breaks)
            parts.append(Integral(math.fsum(values), float(abs(values).sum()), missed))
        total = math.fsum(part.value for part in parts)
        return Integral(total, sum(part.size for part in parts), sum(part.error for part in parts))

    def _disk(self, junction: Junction, largest: float = math.inf) -> SmallDisk:
        """No wider than the patches there, on which û is smooth."""
        x, y = junction.point
        x0, x1, y0, y1 = self._boxes.T
        holds = (x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1)
        widths = [self._problem.domain.width / 2, *np.maximum(x1 - x0, y1 - y0)[holds]]
        clear = clearance(self._layout, junction, list(self._junctions.values()))
        return SmallDisk(self._layout, junction, min(min(widths) / 2, clear / 2.1, largest))

    def _within(self, disk: SmallDisk) -> Integral:
        """The force of whatever holds the plate within the disk."""
        pause()
        terms = [np.array([disk.junction.load])]
        terms += [np.array([edge.supplied(self._layout, edge.border)]) for edge in disk.inflows()]
        for wedge in disk.junction.wedges:
            places, areas = disk.area_rule(wedge)
            rigidity = self._layout.materials[wedge.material].equation.stiffness(*disk.junction.point)
            # Where a place rounds to the junction itself, the area that it stands for is nothing.
            terms.append(np.nan_to_num(rigidity * areas * self._applied(_BENDING, places), posinf=0, neginf=0))
            for _, rim, operator in disk.through_rim(wedge):
                if len(rim) == 1:  # an end of the rim, which must be read in the wedge's own material
                    terms += [-self._at_rim_end(disk, wedge.first, wedge.last, rim, operator)] if operator else []
                else:
                    terms.append(-self._applied(operator, rim))
        values = np.concatenate(terms)
        return Integral(math.fsum(values), float(abs(values).sum()), 0.0)

    def _at_rim_end(self, disk: SmallDisk, first: Ray | None, last: Ray | None, end: Any, operator: Operator) -> Array:
        """By extrapolation from two places just inside the wedge."""
        assert first is not None and last is not None
        centre = disk.junction.place
        gaps = [abs(disk.along(ray, disk.radius)[0] - end[0]) for ray in (first, last)]
        inward = 1e-7j if gaps[0] < gaps[1] else -1e-7j
        near, far = self._applied(operator, centre + (end - centre) * np.exp(inward * np.array([1, 2])))
        return np.array([2 * near - far])

    def _share(self, disk: SmallDisk, borders: Sequence[Border]) -> Integral:
        """The part of the force within the disk that these borders take."""
        whole = self._within(disk)
        held = [ray for ray in disk.junction.boundary_rays if self._layout.holds(ray.border)]
        signs = [1 if any(self._runs_along(disk, ray, border) for border in borders) else -1 for ray in held]
        if -1 not in signs:
            return whole
        if exponents_at(disk.junction, self._layout, 2.0):
            raise InputError(
                f"The force on one edge alone is infinite at {place_text(disk.junction.point)}, where the moments are. "
                "Select both edges at that corner for their net force, which is finite, or write reaction for all."
            )
        nodes, weights = gauss_rule(_NODES)
        shells = np.zeros(_SHELLS)
        for ray, sign in zip(held, signs, strict=True):
            reach = abs(float(disk.along(ray, disk.radius)[1]) - ray.curve.first)
            widths = reach / 2.0 ** np.arange(1, _SHELLS + 1)[:, None]
            fractions = ray.curve.first + ray.curve.sense * widths * (1 + nodes)
            shear = self._shear(ray.border, fractions.ravel()).reshape(fractions.shape)
            shells += sign * ray.border.edge.length * (widths * shear) @ weights
        difference, error = limit(np.cumsum(shells))
        return Integral((whole.value + difference) / 2, whole.size, error)

    def _runs_along(self, disk: SmallDisk, ray: Ray, border: Border) -> bool:
        """Whether a border, which may be only a part of the layout's, leaves the junction along this ray."""
        place, _ = disk.along(ray, disk.radius)
        nearest = border.edge.point(border.edge.nearest(place.real, place.imag))
        return disk.junction.point in border.edge.ends and bool(abs(nearest - place) < 1e-3 * disk.radius)

    def _fraction_in(self, disk: SmallDisk | None, border: Border) -> float:
        """The share of a border's length that lies within the disk about one of its ends."""
        if disk is None:
            return 0.0
        ray = next(ray for ray in disk.junction.boundary_rays if self._runs_along(disk, ray, border))
        fraction = abs(float(disk.along(ray, disk.radius)[1]) - ray.curve.first)
        return fraction * ray.border.edge.length / border.edge.length

    def _shear(self, border: Border, fractions: Array) -> Array:
        """−Vₙ: the reaction per unit length."""
        points, normal = border.edge.at(fractions)
        equation = self._layout.materials[border.inner].equation
        shear = equation.transmitted(normal, border.edge.curvature_at(fractions), points.x, points.y)[-1]
        return self._fit.apply(shear, points)

    def _applied(self, operator: Operator, places: Any) -> Array:
        with np.errstate(all="ignore"):
            return self._fit.apply(combination((1.0, operator)), self._problem.domain.from_xy(places.real, places.imag))
