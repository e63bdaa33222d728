"""Each derived number with an estimate of its own error. docs/accuracy.md gives the method and its record.

The solution's estimate is a mean over the domain, and is for u. A flux or a moment can be far worse, above all near a
corner or in a stiff material. So the error of a number q is the sum of three parts:

- three times its change from û to the second solve's fit;
- the solution's estimate, in proportion to q, since two solves can share a mistake;
- rounding, which both share too: that in u, magnified as q magnifies it, and that of a quadrature.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rnn_core.geometry.edges import Pair
from rnn_core.geometry.quadrature import Integral
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.boundary_flux import flux_gain, flux_or_infinity
from rnn_core.solver.answers.digits import Estimated
from rnn_core.solver.answers.fields import evaluate
from rnn_core.solver.answers.forces import Forces
from rnn_core.solver.answers.integrals import integrate
from rnn_core.solver.answers.largest import MERITS, Sense, largest
from rnn_core.solver.answers.quantities import QUANTITIES, Quantity, quantity_named
from rnn_core.solver.answers.scales import Scales
from rnn_core.solver.answers.spots import Places, spots_of, values_at
from rnn_core.solver.singular.level import is_constant
from rnn_core.solver.space import ROUNDING, Assessment, Fit

SAFETY = 3.0
_MOST_GAIN = 100.0  # times what a flux would gain from an error in u that is smooth across the domain
_SURE = 1e-2  # of the typical size of its kind: a number with a smaller error may be shown as 0
_RING = np.exp(1j * (0.4 + np.arange(6) * math.tau / 6))
_RING_RADIUS = 0.05  # of the local patch, or of the distance to the nearest junction
# Without a second fit: how much worse than the mean error one value is taken to be, and each derivative of it
_POINT_LOSS = 10.0
_DERIVATIVE_LOSS = 10.0


class Estimator:
    """Reads numbers from a fit, each as an `Estimated`. The assessment is that of the same fit."""

    def __init__(self, problem: Problem, fit: Fit, assessment: Assessment) -> None:
        self._problem = problem
        self._fit = fit
        self._second = assessment.second
        self._scales = Scales(problem, fit.apply)
        size = self._scales.size if assessment.size is None else assessment.size
        self._error_of_u = assessment.estimate * size  # as a root mean square
        self._rounding_of_u = ROUNDING * self._scales.size
        # Derivatives do not see the level of u, so their share of the error is relative to its variation.
        varying = assessment.estimate if assessment.varying is None else assessment.varying
        self._relative_error = varying * size / (max(self._scales.variation, self._rounding_of_u) or 1.0)

    def at_point(self, name: str, place: Pair) -> Estimated:
        """A quantity at a place in the domain."""
        quantity = quantity_named(name, self._problem)
        point = self._problem.domain.from_xy(*np.array(place, dtype=float)[:, None])
        (value,) = evaluate(self._problem, self._fit, quantity, point).tolist()
        return self._estimated(quantity, value, self._error_at(quantity, place, value))

    def extreme(self, name: str, sense: Sense) -> tuple[Estimated, Pair]:
        """The highest value of a quantity, the lowest, or the one farthest from zero, and its place."""
        quantity = quantity_named(name, self._problem)
        found = largest(self._problem, self._fit, name, sense)
        error = self._error_at(quantity, found.place, found.value)
        if self._second is not None and not found.infinite:  # it may peak somewhere else
            merit = MERITS[sense]
            elsewhere = merit(evaluate(self._problem, self._second, quantity, self._scales.points))
            error = max(error, SAFETY * float(np.nanmax(elsewhere) - merit(found.value)))
        return self._estimated(quantity, found.value, error), found.place

    def mean(self) -> Estimated:
        """Of u over the domain. The mean of an error is at most its root mean square, which the assessment gives."""
        area = self._problem.volume
        total = integrate(self._problem, self._fit)
        error = self._error_of_u + self._rounding_of_u + total.error / area
        return self._estimated(QUANTITIES["u"], total.value / area, error)

    def integral(self) -> Estimated:
        """Of u over the domain."""
        mean = self.mean()
        area = self._problem.volume
        return Estimated(mean.value * area, mean.error * area, mean.is_sure)

    def flux(self, borders: Sequence[Border], outflow: bool = False) -> Estimated:
        """∫ a ∂u/∂n over the borders, or with `outflow`, ∫ max(−a ∂u/∂n, 0)."""
        problem = self._problem
        total = flux_or_infinity(problem, self._fit, borders, outflow)
        if not math.isfinite(total.value):
            return Estimated(total.value, 0.0)
        gains = [flux_gain(problem, border) for border in borders]
        length = sum(border.edge.length for border, gain in zip(borders, gains, strict=True) if gain)
        if not length:  # the conditions give the flux
            return Estimated(total.value, total.error)

        density = QUANTITIES["flux"]
        typical = max(total.size, length * self._scales.typical(density))
        gain = sum(gains)
        shared = min(self._share(density) * typical, _MOST_GAIN * gain * self._error_of_u)
        error = total.error + shared + gain * self._rounding_of_u
        if self._second is not None:
            error += SAFETY * abs(flux_or_infinity(problem, self._second, borders, outflow).value - total.value)
        return Estimated(total.value, error, self._is_sure(error, typical))

    def force(self, read: Callable[[Forces], Integral]) -> Estimated:
        """A reaction, which `read` takes from the forces of a fit."""
        total = read(Forces(self._problem, self._fit))
        shear = QUANTITIES["u_xxx"]
        rigidity = max(material.equation.stiffness(0.0, 0.0) for material in self._problem.layout.materials)
        rounding = rigidity * self._rounding_of_u * _MOST_GAIN / self._problem.domain.width**2
        error = total.error + (self._share(shear) + _MOST_GAIN * ROUNDING) * total.size + rounding
        if self._second is not None:
            error += SAFETY * abs(read(Forces(self._problem, self._second)).value - total.value)
        return Estimated(total.value, error, self._is_sure(error, total.size))

    def _estimated(self, quantity: Quantity, value: float, error: float) -> Estimated:
        return Estimated(value, error, self._is_sure(error, self._scales.typical(quantity)))

    def _is_sure(self, error: float, typical: float) -> bool:
        """If u is a constant, the typical size of a derivative is only noise, and every derivative may be called 0."""
        return error <= _SURE * typical or is_constant(self._problem)

    def _share(self, quantity: Quantity) -> float:
        """The relative error that the solution's estimate implies for a quantity."""
        if self._second is None:
            return self._relative_error * _POINT_LOSS * _DERIVATIVE_LOSS**quantity.order
        return self._relative_error

    def _error_at(self, quantity: Quantity, place: Pair, value: float) -> float:
        if not math.isfinite(value):
            return 0.0
        point = self._problem.domain.from_xy(*np.array(place, dtype=float)[:, None])
        size = self._scales.typical(quantity)
        if quantity.order:
            size = max(size, abs(value))
        rounding = ROUNDING * abs(value) + self._rounding_of_u * float(self._scales.gain(quantity, point)[0])
        error = max(self._share(quantity) * size, 0.0 if quantity.order else self._error_of_u) + rounding
        if self._second is None:
            return error

        # The two fits cross somewhere, and agree there by chance. So they are compared on a ring about the place too.
        ring = self._ring(place)
        own = values_at(self._problem, self._fit.apply, quantity, ring)
        other = values_at(self._problem, self._second.apply, quantity, ring)
        changes = abs(np.append(other - own, evaluate(self._problem, self._second, quantity, point) - value))
        return error + SAFETY * float(np.where(np.isfinite(changes), changes, abs(value)).max())

    def _ring(self, place: Pair) -> Places:
        """A few places about this one and in its material, near enough for the error there to be of the same size."""
        domain = self._problem.domain
        x, y = place
        centre = complex(x, y)
        x0, x1, y0, y1 = self._fit.boxes.T
        holds = (x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1)
        lengths = [domain.width, *np.minimum(x1 - x0, y1 - y0)[holds]]
        lengths += [abs(spot.place - centre) for spot in spots_of(self._problem) if spot.place != centre]
        places = centre + _RING_RADIUS * min(lengths) * np.append(0, _RING)
        materials = self._problem.layout.material_at(domain.from_xy(places.real, places.imag))
        kept = domain.contains(places.real, places.imag) & (materials == materials[0])
        return places[1:][kept[1:]]
