"""A smooth closed curve as polynomials in τ, the fraction of its length. Every function of τ has the period 1."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges.points import coordinate
from rnn_core.operators import Array

TERMS = 8  # of each polynomial
_SAMPLES = 6  # on each panel
_GAUSS = np.polynomial.legendre.leggauss(TERMS)
_FLAT = 1e-11  # a component of the tangent below this has no sign


class Trace:
    """lengths: (panels,), of each panel.
    coefficients: (panels, 3, TERMS), of z, the unit tangent and the curvature, in a variable from −1 to 1 on the panel.
    rounding: how far a computed point may lie from the true curve.
    """

    def __init__(self, lengths: Array, coefficients: Any, rounding: float) -> None:
        self._lengths = lengths
        self._coefficients = coefficients
        self._by_power = np.ascontiguousarray(coefficients.transpose(2, 1, 0)[::-1])
        travelled = np.append(0.0, np.cumsum(lengths.astype(np.longdouble)))
        self._breaks = (travelled / travelled[-1]).astype(float)
        self._middles = (self._breaks[:-1] + self._breaks[1:]) / 2
        self._scales = 2 / np.diff(self._breaks)
        self.length = float(travelled[-1])
        self.rounding = rounding

    def backward(self) -> "Trace":
        signs = np.outer([1, -1, -1], (-1) ** np.arange(TERMS))
        return Trace(self._lengths[::-1], self._coefficients[::-1] * signs, self.rounding)

    def values(self, tau: Any, which: int | slice = slice(None)) -> Any:
        """z, the unit tangent and the curvature, all complex. Or those that `which` selects."""
        tau = tau % 1.0
        panel = self._breaks[1:-1].searchsorted(tau, "right")
        local = (tau - self._middles[panel]) * self._scales[panel]
        total, *lower = self._by_power[:, which].take(panel, axis=-1)
        for coefficient in lower:
            total = total * local + coefficient
        return total

    @cached
    def samples(self) -> Array:
        """From τ = 0 to 1, so close together that the curve is nearly straight between two."""
        steps = np.arange(_SAMPLES * len(self._lengths) + 1) / _SAMPLES
        return np.interp(steps, np.arange(len(self._breaks)), self._breaks)

    @cached
    def whole(self) -> "Stretch":
        return Stretch(self, 0.0, 1.0, is_closed=True)

    def samples_between(self, low: float, high: float) -> Array:
        """Those within a range of τ, and its ends."""
        return _between(self.samples, low, high)

    def rule(self, first: float, last: float) -> tuple[Array, Array]:
        """τ and the weights of a Gauss rule for ∫ … ds from τ = `first` to `last`, which may be less."""
        stops = _between(self._breaks, min(first, last), max(first, last))
        halves = np.diff(stops)[:, None] / 2
        nodes, weights = _GAUSS
        return stops[:-1, None] + halves * (nodes + 1), np.sign(last - first) * self.length * halves * weights

    def bulge(self, first: float, last: float) -> float:
        """½ ∫ (z − z(first)) × dz: the area between the chord and the curve."""
        tau, weights = self.rule(first, last)
        places, tangents = self.values(tau, slice(2))
        return float((weights * ((places - self.values(first, 0)).conjugate() * tangents).imag).sum()) / 2

    @cached
    def centre(self) -> tuple[complex, float]:
        """The mean of z, and its least distance from a tangent. That is positive if it sees all of the curve."""
        tau, weights = self.rule(0.0, 1.0)
        places, tangents = self.values(tau, slice(2))
        centre = complex((weights * places).sum()) / self.length
        return centre, float(((places - centre).conjugate() * tangents).imag.min())

    @cached
    def extremes(self) -> tuple[Array, Array]:
        """The rising τ in [0, 1) at which x turns back, and those at which y does."""
        return self._extremes(0), self._extremes(1)

    def _extremes(self, axis: int) -> Array:
        slopes = coordinate(self.values(self.samples[:-1], 1), axis)
        tau = self.samples[:-1][abs(slopes) > _FLAT]
        signs = np.sign(slopes[abs(slopes) > _FLAT])
        changes = signs != np.roll(signs, -1)
        low = tau[changes]
        high = np.append(tau[1:], tau[0] + 1)[changes]
        rises = -signs[changes]

        def slope(tau: Array, which: Any) -> tuple[Array, Array]:
            _, tangent, bend = self.values(tau) * np.array([1, 1, self.length])[:, None]
            return rises[which] * coordinate(tangent, axis), rises[which] * coordinate(1j * bend * tangent, axis)

        return np.sort(roots(slope, low, high, (low + high) / 2, 1e-15) % 1.0)

    def reaching(self, axis: int, level: Any, near: float) -> Any:
        """The τ at which the coordinate equals `level`, between the two extremes that enclose τ = `near`."""
        extremes = self.extremes[axis]
        laps = np.floor(near - extremes[0])
        tau, table, sign = self._monotone[axis][max(extremes.searchsorted(near - laps, "right") - 1, 0)]
        wanted = np.clip(sign * np.ravel(level), table[0], table[-1])

        def excess(tau: Array, which: Any) -> tuple[Array, Array]:
            place, tangent = sign * coordinate(self.values(tau, slice(2)), axis)
            return place - wanted[which], tangent * self.length

        def angle(values: Array) -> Array:  # τ is smooth in this, where in the level it goes as a square root
            return np.arctan2(np.sqrt(values - table[0]), np.sqrt(table[-1] - values))

        above = table[1:-1].searchsorted(wanted) + 1
        start = np.interp(angle(wanted), angle(table), tau)
        found = roots(excess, tau[above - 1], tau[above], start, self.rounding / 30)
        return (laps + found).reshape(np.shape(level))[()]

    @cached
    def _monotone(self) -> list[list[tuple[Array, Array, float]]]:
        """By axis, for each stretch between two extremes: samples of τ, the coordinate times a sign, and that sign."""
        found: list[list[tuple[Array, Array, float]]] = [[], []]
        for axis, extremes in enumerate(self.extremes):
            for low, high in pairwise([*extremes, extremes[0] + 1]):
                tau = self.samples_between(low, high)
                table = coordinate(self.values(tau, 0), axis)
                sign = 1.0 if table[-1] > table[0] else -1.0
                found[axis].append((tau, np.maximum.accumulate(sign * table), sign))
        return found


class Stretch:
    """A range of a trace, prepared for finding nearest points."""

    def __init__(self, trace: Trace, low: float, high: float, is_closed: bool) -> None:
        from scipy.spatial import KDTree  # slow to import, and only curves need it

        self._trace = trace
        tau = trace.samples_between(low, high)
        before, after = (tau[-2] - 1, tau[1] + 1) if is_closed else (low, high)
        self._padded = np.concatenate([[before], tau, [after]])
        places = trace.values(tau, 0)
        self._tree = KDTree(np.column_stack([places.real, places.imag]), leafsize=32)

    def nearest(self, places: Any) -> Any:
        """The τ nearest to each place: from the nearest sample, to where (z − place) · tangent vanishes."""
        trace = self._trace
        flat = np.ravel(places)
        flat = np.where(abs(flat) < 1e100, flat, 0.0)
        index = self._tree.query(np.column_stack([flat.real, flat.imag]))[1]

        def ahead(tau: Array, which: Any) -> tuple[Array, Array]:
            place, tangent, bend = trace.values(tau)
            offset = (place - flat[which]) * tangent.conjugate()
            return offset.real, trace.length * (1 + bend.real * offset.imag)

        low, start, high = (self._padded[index + step] for step in range(3))
        return roots(ahead, low, high, start, trace.rounding / 10).reshape(np.shape(places))[()]


@np.errstate(all="ignore")
def roots(
    function: Callable[[Array, Any], tuple[Array, Array]], low: Array, high: Array, start: Array, noise: float
) -> Array:
    """Where each of many functions rises through 0 within its bracket, by Newton's method with bisection as a guard.

    `function(τ, indices)` gives the values and slopes of those that are not yet within the `noise` of 0.
    """
    found = start.copy()
    active = np.arange(len(start))
    tau = start
    for _ in range(60):
        value, slope = function(tau, active)
        low = np.where(value < 0, tau, low)
        high = np.where(value > 0, tau, high)
        stepped = tau - value / slope
        stepped = np.where((low <= stepped) & (stepped <= high), stepped, (low + high) / 2)
        going = (abs(value) > noise) & (abs(stepped - tau) > 4e-16)
        if not going.any():
            break
        active, tau, low, high = active[going], stepped[going], low[going], high[going]
        found[active] = tau
    return found


def _between(stops: Array, low: float, high: float) -> Array:
    """The stops of every lap that lie within the range, and its ends."""
    laps = np.arange(np.floor(low), np.floor(high) + 1)
    repeated = (laps[:, None] + stops[:-1]).ravel()
    return np.concatenate([[low], repeated[(repeated > low + 1e-13) & (repeated < high - 1e-13)], [high]])
