"""Sums of z̄ᵃ zᵇ and z̄ᵃ zᵇ log z, and their derivatives. With a = 0 they are harmonic, and with a = 1 biharmonic."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from rnn_core.operators import Array
from rnn_core.solver.wirtinger import ComplexOperator

_FAITHFUL = 6  # a power whose cut ends agrees with zᵇ up to this degree


class Term(NamedTuple):
    """Re(c z̄ᵃ zᵇ), or that with a factor log z."""

    a: int
    b: Any
    c: complex


def powers(terms: Sequence[Term], operator: ComplexOperator, z: Any, end: float | None = None) -> Array:
    """The operator applied to Σ Re(c z̄ᵃ zᵇ), for any complex b.

    The branch cut of zᵇ is the negative axis. If it must `end`, then zᵇ is multiplied by (1 − z/end)⁻ᵇ, which has the
    opposite jump from there on, and by the leading terms of the series of (1 − z/end)ᵇ, which restores it near 0.
    """
    total = np.zeros(np.shape(z), dtype=complex)
    if not any(q <= term.a for _, q in operator for term in terms):
        return total.real
    log = _log(z if end is None else z / (1 - z / end))
    inverse = 1 / z
    for a, b, c in terms:
        factor = 0
        for (p, q), coefficient in operator.items():
            if q <= a:
                ratio = _falling(b, p) if end is None else _ending_ratio(b, p, z / end)
                factor = factor + coefficient * ratio * inverse**p * _conjugate_power(z, a - q)
        total += c * factor * np.exp(b * log)
    return total.real


class Logarithms:
    """Sums Σ Re(c z̄ᵃ zᵇ log(z − center)) at given z, for whole b ≥ 0. It keeps what operators have in common."""

    def __init__(self, z: Any, center: float = 0.0) -> None:
        self._z = z
        self._center = center
        self._log_derivatives: list[Any] = []
        self._powers: dict[int, Any] = {}

    def apply(self, terms: Sequence[Term], operator: ComplexOperator) -> Array:
        total = np.zeros(np.shape(self._z), dtype=complex)
        for a, b, c in terms:
            for (p, q), coefficient in operator.items():
                if q <= a:
                    total += c * coefficient * self._derivative(b, p) * _conjugate_power(self._z, a - q)
        return total.real

    def _derivative(self, b: int, p: int) -> Any:
        """The p-th of zᵇ log(z − center), by Leibniz's rule with n of the derivatives on zᵇ."""
        total = 0
        for n in range(min(p, b) + 1):
            total = total + math.comb(p, n) * math.perm(b, n) * self._power(b - n) * self._log_derivative(p - n)
        return total

    def _power(self, exponent: int) -> Any:
        if exponent not in self._powers:
            self._powers[exponent] = self._z**exponent
        return self._powers[exponent]

    def _log_derivative(self, order: int) -> Any:
        known = self._log_derivatives
        if not known:
            shifted = self._z - self._center
            known += [_log(shifted), 1 / shifted]
        while len(known) <= order:
            known.append((1 - len(known)) * known[-1] * known[1])
        return known[order]


def _log(z: Any) -> Any:
    """NumPy's complex logarithm is several times slower than its two parts, most of all near |z| = 1."""
    return np.log(abs(z)) + 1j * np.angle(z)


def _conjugate_power(z: Any, power: int) -> Any:
    return np.conj(z) if power else 1


def _falling(b: complex, p: int) -> complex:
    """b (b − 1) … (b − p + 1)."""
    return math.prod(b - n for n in range(p))


def _ending_ratio(b: complex, p: int, zeta: Any) -> Any:
    """What takes the place of `_falling` for a power whose cut ends at ζ = 1: a polynomial over (1 − ζ)ᵖ."""
    degree = max(math.ceil(_FAITHFUL - b.real), 0)
    numerator = np.array([(-1) ** k * _falling(b, k) / math.factorial(k) for k in range(degree + 1)], dtype=complex)
    for n in range(p):
        from_numerator = polynomial.polymul(polynomial.polyder(numerator), [0, 1, -1])
        numerator = polynomial.polyadd(from_numerator, polynomial.polymul(numerator, [b - n, 2 * n]))
    return polynomial.polyval(zeta, numerator) / (1 - zeta) ** p
