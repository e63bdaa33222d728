"""The integral, the mean and the extremes of any quantity over a region or along edges, each with its error.

The error has the three parts of `estimates`. That of a typed formula is the sum of the changes that the errors of its
parts would each make in it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rnn_core.errors import InputError, shown
from rnn_core.geometry.edges import Points, place_text
from rnn_core.geometry.quadrature import Integral
from rnn_core.operators import Array
from rnn_core.problem.layout import Border
from rnn_core.solver.answers.boundary_flux import along_borders
from rnn_core.solver.answers.digits import Estimated
from rnn_core.solver.answers.estimates import SAFETY, Estimator
from rnn_core.solver.answers.extents import Extent
from rnn_core.solver.answers.infinities import infinite_signs
from rnn_core.solver.answers.integrals import Heights, over_region
from rnn_core.solver.answers.largest import MERITS, Largest, Sense, largest
from rnn_core.solver.answers.quantities import Quantity
from rnn_core.solver.answers.spots import Places, ray_places, values_at
from rnn_core.solver.space import ROUNDING, Fit

_UNDEFINED = 1e-3  # the share of an extent in which a quantity may lack a value, as sqrt(u) does where û is about 0
_RINGS = np.array([1e-5, 1e-7])  # of a singular point's reach: the radii at which growth is compared
# The search for an extreme keeps a hair away from outlines. This costs about these shares of u and of a derivative.
_HAIR = (1e-11, 3e-10)


@dataclass(frozen=True)
class Reading:
    """A quantity over an extent."""

    quantity: Quantity
    extent: Extent

    def total(self, fit: Fit, is_mean: bool) -> Integral:
        """The integral or the mean, with the error of its quadrature."""
        self._check_defined(fit)
        if self.extent.is_region and (sign := self._diverging_sign(fit)):
            return Integral(sign * math.inf, math.inf, 0.0)
        total = self._integral(fit.boxes, partial(self.quantity.compute, self.extent.problem, fit.apply))
        measure = self.measure() if is_mean else 1.0
        return Integral(total.value / measure, total.size / measure, total.error / measure)

    def measure(self) -> float:
        """The area or the length. Under axisymmetry it is the volume or the surface."""
        measure = self._integral(np.empty((0, 4)), lambda points: np.ones(points.size)).value
        if not measure > 0:
            raise InputError("The axis has no surface, so nothing has a mean over it. Ask for max, min or a point.")
        return measure

    def extreme(self, fit: Fit, sense: Sense) -> Largest:
        self._check_defined(fit)
        return largest(self.extent.problem, fit, self.quantity, sense, self.extent)

    def sampled(self, fit: Fit) -> Array:
        return values_at(self.extent.problem, fit.apply, self.quantity, self.extent.samples[0])

    @np.errstate(all="ignore")
    def _integral(self, boxes: Array, heights: Heights) -> Integral:
        problem = self.extent.problem
        if self.extent.is_region:
            return over_region(problem, self.extent.layout, boxes, heights)

        def density(border: Border, fractions: Array) -> Array:
            values = heights(border.edge.at(fractions)[0])
            return problem.girth(border.edge.place(fractions)[0]) * _finite(values)

        return along_borders(problem, boxes, self.extent.layout.borders, density, may_diverge=True)

    def _diverging_sign(self, fit: Fit) -> float:
        """±1 if the quantity grows as 1/r² or faster toward a singular point, and else 0."""
        problem = self.extent.problem
        spots = self.extent.spots if self.quantity.order else ()
        signs: set[float] = set()
        for spot, infinite in zip(spots, infinite_signs(problem, fit, self.quantity, spots), strict=True):
            if infinite:
                places = ray_places(spot, _RINGS)
                in_rings = values_at(problem, fit.apply, self.quantity, places) * problem.girth(places.real) * _RINGS**2
                outer, inner = abs(in_rings).max(axis=0)
                if inner > 0.9 * outer:
                    signs |= set(np.sign(in_rings[abs(in_rings[:, 1]) > 1e-3 * inner, 1]).tolist())
            if len(signs) > 1:
                raise InputError(
                    f"{shown(self.quantity.name)} has no integral: toward {place_text(spot.junction.point)} it grows "
                    "too fast, with both signs. Leave a small disk about that point out of the region."
                )
        return sum(signs)

    def _check_defined(self, fit: Fit) -> None:
        places, weights = self.extent.samples
        lacking = ~np.isfinite(self.sampled(fit))
        if weights[lacking].sum() > _UNDEFINED * weights.sum():
            place = places[lacking][weights[lacking].argmax()]
            raise InputError(
                f"{shown(self.quantity.name)} has no finite value at {place_text((place.real, place.imag))}, as when "
                "a root or a logarithm meets a negative u. Use abs(u) there, or choose another region."
            )


class ExtentEstimator(Estimator):
    def total(self, reading: Reading, is_mean: bool) -> Estimated:
        found = reading.total(self._fit, is_mean)
        if not math.isfinite(found.value):
            return Estimated(found.value, 0.0)
        places, weights = reading.extent.samples
        weights = weights * self._problem.girth(places.real)
        weights = weights / (weights.sum() or 1.0)
        errors = self._propagated(reading.quantity, places, self._shared_error)
        change = 0.0
        if self._second is not None:
            # The totals of two fits may agree by chance, so their values are compared as well.
            errors = errors + abs(reading.sampled(self._second) - reading.sampled(self._fit))
            change = abs(reading.total(self._second, is_mean).value - found.value)
        measure = 1.0 if is_mean or not found.size else reading.measure()
        error = measure * float(weights @ _finite(errors)) + SAFETY * (change + found.error) + ROUNDING * found.size
        return Estimated(found.value, error, self._is_sure(error, measure * self._typical(reading)))

    def extreme_over(self, reading: Reading, sense: Sense) -> Estimated:
        found = reading.extreme(self._fit, sense)
        if found.infinite:
            return Estimated(found.value, 0.0)

        def error_there(part: Quantity, points: Points, values: Array) -> Array:
            return np.array([self._error_at(part, found.place, float(values[0]))])

        place = np.array([complex(*found.place)])
        error = float(_finite(self._propagated(reading.quantity, place, error_there))[0]) + ROUNDING * abs(found.value)
        spread = float(np.nanmax(abs(_finite(reading.sampled(self._fit) - found.value))))
        error += _HAIR[reading.quantity.order > 0] * max(spread, self._typical(reading))
        if self._second is not None:  # it may peak somewhere else
            merit = MERITS[sense]
            error = max(error, SAFETY * float(np.nanmax(merit(reading.sampled(self._second))) - merit(found.value)))
        return Estimated(found.value, error, self._is_sure(error, self._typical(reading)))

    def _typical(self, reading: Reading) -> float:
        quantity = reading.quantity
        return self._scales.typical(replace(quantity, order=1) if quantity.combine else quantity)

    def _shared_error(self, quantity: Quantity, points: Points, values: Array) -> Array:
        """What both fits may have wrong in a named quantity with these values."""
        rounding = self._rounding_of_u * self._scales.gain(quantity, points)
        if not quantity.order:
            return rounding + max(self._error_of_u, self._share(quantity) * self._scales.variation)
        return rounding + self._share(quantity) * np.maximum(self._scales.typical(quantity), abs(values))

    @np.errstate(all="ignore")
    def _propagated(
        self, quantity: Quantity, places: Places, error: Callable[[Quantity, Points, Array], Array]
    ) -> Array:
        """The error at the places, from a function that gives that of a named quantity."""
        points = self._problem.domain.from_xy(places.real, places.imag)
        if quantity.combine is None:
            return error(quantity, points, quantity.compute(self._problem, self._fit.apply, points))
        values = [part.compute(self._problem, self._fit.apply, points) for part in quantity.parts]
        own = quantity.combine(points, values)
        total = np.zeros(points.size)
        for index, part in enumerate(quantity.parts):
            step = error(part, points, values[index])
            moved = ([*values[:index], values[index] + sign * step, *values[index + 1 :]] for sign in (-1, 1))
            total += np.fmax(*(abs(quantity.combine(points, each) - own) for each in moved))
        return total


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)
