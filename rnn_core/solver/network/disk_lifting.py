"""RNN-BP on a disk. This is our extension: the paper has rectangles only.

With z = s + it, B = (1 − |z|²)ʳ and g = Re(h(z) + (1 − |z|²) q(z)), the harmonic or biharmonic extension of the data.
The polynomials h and q come from the data's Fourier series.
"""

from collections.abc import Sequence
from math import comb
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator, Order
from rnn_core.problem.checks import finite
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.pause import pause
from rnn_core.solver.singular.wirtinger import in_z

_SAMPLES = 4096  # on the circle


class DiskLifting:
    def __init__(self, known: KnownTerms) -> None:
        self._radius = known.problem.domain.half[0]
        self._r = known.problem.equation.half_order
        series = self._fourier_series(known)
        h = series[0]
        q = np.zeros(1)
        if len(series) > 1:  # the slope is given too. On the circle ∂g/∂|z| = Re(z h′ − 2q)
            q = (np.arange(len(h)) * h - series[1]) / 2

        # g = Re(plain(z) + z̄ with_conjugate(z))
        self._plain = polynomial.polyadd(h, q)
        self._with_conjugate = -polynomial.polymulx(q)

    def bubble(self, points: Points, order: int) -> dict[Order, Array]:
        r = self._r
        table = np.zeros((2 * r + 1, 2 * r + 1))  # the coefficients of sⁱ tʲ in (1 − s² − t²)ʳ
        for i in range(r + 1):
            for j in range(r + 1 - i):
                table[2 * i, 2 * j] = (-1) ** (i + j) * comb(r, i) * comb(r - i, j)

        s, t = np.broadcast_arrays(points.s, points.t)
        derivatives = {}
        for total in range(min(order, 2 * r) + 1):
            for i in range(total + 1):
                differentiated = polynomial.polyder(polynomial.polyder(table, i), total - i, axis=1)
                if differentiated.any():
                    derivatives[i, total - i] = polynomial.polyval2d(s, t, differentiated) / self._radius**total
        return derivatives

    def apply(self, operators: Sequence[Operator], points: Points) -> list[Array]:
        return [self._applied(operator, points) for operator in operators]

    def _applied(self, operator: Operator, points: Points) -> Array:
        z = points.s + 1j * points.t
        total = np.zeros(points.shape, dtype=complex)
        for (p, q), coefficient in in_z(operator, complex(1 / self._radius)).items():
            pause()
            derivative = polynomial.polyval(z, polynomial.polyder(self._with_conjugate, p))
            if q == 0:
                derivative = polynomial.polyval(z, polynomial.polyder(self._plain, p)) + z.conj() * derivative
            total += coefficient * derivative
        return total.real

    def _fourier_series(self, known: KnownTerms) -> Any:
        """For the value, and the slope in |z|: cₖ with Re Σ cₖ zᵏ equal to the data, cut where they reach rounding."""
        domain = known.problem.domain
        points, normal = domain.edges[0].at(np.arange(_SAMPLES) / _SAMPLES)
        samples = np.empty((self._r, _SAMPLES))
        for order, (values,) in enumerate(known.data_left(0, points, normal)):
            samples[order] = finite(values, points, "The boundary data") * self._radius**order
        series = np.fft.rfft(samples)[:, :-1] * (2 / _SAMPLES)
        series[:, 0] /= 2

        # Far from the origin the points are rounded, and the noise in the data rises with that.
        noise = 1e-16 * max(1.0, float(np.abs(domain.box).max()) / self._radius)
        significant = abs(series) > noise * abs(samples).max(axis=1, keepdims=True)
        last = np.flatnonzero(significant.any(axis=0)).max(initial=0)
        return (series * significant)[:, : last + 1]
