"""One network's singular functions at points: sums of Re(c z̄ᵃ zᵇ), with or without a factor log z.

With a = 0 they are harmonic, and with a = 1 biharmonic. A power or a logarithm has a branch cut along the negative
axis. One network covers the whole domain, so the cut must miss all of it. Where it would meet the domain again, as
from a corner of a hole, the function is changed so that its cut stops at z = `end`, outside the domain.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from rnn_core.operators import Array
from rnn_core.solver.singular.michell import differentiated, falling
from rnn_core.solver.singular.wirtinger import ComplexOperator

_FAITHFUL = 6  # a power whose cut ends agrees with zᵇ up to this degree


class Monomial(NamedTuple):
    """Re(c z̄ᵃ zᵇ). Whoever holds it knows whether it has a factor log z."""

    a: int
    b: Any
    c: complex


def powers(monomials: Sequence[Monomial], operator: ComplexOperator, z: Any, end: float | None = None) -> Array:
    """The operator applied to Σ Re(c z̄ᵃ zᵇ), for any complex b, in the shape of z.

    If the cut must `end`, then zᵇ is multiplied by (1 − z/end)⁻ᵇ, which has the opposite jump from there on, and by
    the leading part of the series of (1 − z/end)ᵇ, which restores it near 0.
    """
    total = np.zeros(np.shape(z), dtype=complex)
    if not any(q <= monomial.a for _, q in operator for monomial in monomials):
        return total.real
    log = _log(z if end is None else z / (1 - z / end))
    inverse = 1 / z
    for a, b, c in monomials:
        factor = 0
        for (p, q), coefficient in operator.items():
            if q <= a:
                ratio = falling(b, p) if end is None else _ending_ratio(b, p, z / end)
                factor = factor + coefficient * ratio * inverse**p * _conjugate_power(z, a - q)
        total += c * factor * np.exp(b * log)
    return total.real


class Logarithms:
    """Sums Σ Re(c z̄ᵃ zᵇ log(z − center)) at given z, for whole b ≥ 0. It keeps what operators have in common.

    Such a sum about 0, less the same about `end`, has a cut that stops there.
    """

    def __init__(self, z: Any, center: float = 0.0) -> None:
        self._z = z
        self._center = center
        self._log_derivatives: dict[int, Any] = {}
        self._powers: dict[int, Any] = {}

    def apply(self, monomials: Sequence[Monomial], operator: ComplexOperator) -> Array:
        """The operator applied to the sum, in the shape of z."""
        total = np.zeros(np.shape(self._z), dtype=complex)
        for a, b, c in monomials:
            for (p, q), coefficient in operator.items():
                if q <= a:
                    total += c * coefficient * self._derivative(b, p) * _conjugate_power(self._z, a - q)
        return total.real

    def _derivative(self, b: int, p: int) -> Any:
        """The p-th of zᵇ log(z − center). About another centre than 0 it takes Leibniz's rule."""
        if not self._center:
            of_log, alone = differentiated(b, 0, 1, 0, p)
            return self._power(b - p) * (of_log * self._log_derivative(0) + alone if of_log else alone)
        total = 0
        for n in range(min(p, b) + 1):
            total = total + math.comb(p, n) * falling(b, n) * self._power(b - n) * self._log_derivative(p - n)
        return total

    def _power(self, exponent: int) -> Any:
        if exponent not in self._powers:
            self._powers[exponent] = self._z**exponent
        return self._powers[exponent]

    def _log_derivative(self, order: int) -> Any:
        if order not in self._log_derivatives:
            shifted = self._z - self._center
            self._log_derivatives[order] = falling(-1, order - 1) / shifted**order if order else _log(shifted)
        return self._log_derivatives[order]


def _log(z: Any) -> Any:
    """NumPy's complex logarithm is several times slower than its two parts, most of all near |z| = 1."""
    return np.log(abs(z)) + 1j * np.angle(z)


def _conjugate_power(z: Any, power: int) -> Any:
    return np.conj(z) if power else 1


def _ending_ratio(b: complex, p: int, zeta: Any) -> Any:
    """What takes the place of `falling` for a power whose cut ends at ζ = 1: a polynomial over (1 − ζ)ᵖ."""
    degree = max(math.ceil(_FAITHFUL - b.real), 0)
    numerator = np.array([(-1) ** k * falling(b, k) / math.factorial(k) for k in range(degree + 1)], dtype=complex)
    for n in range(p):
        from_numerator = polynomial.polymul(polynomial.polyder(numerator), [0, 1, -1])
        numerator = polynomial.polyadd(from_numerator, polynomial.polymul(numerator, [b - n, 2 * n]))
    return polynomial.polyval(zeta, numerator) / (1 - zeta) ** p
