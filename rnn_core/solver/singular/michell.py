"""The singular powers from which Michell's series is built, and their derivatives.

About a point, every solution of Δu = 0 or Δ²u = 0 is a sum of real parts of z̄ᵇ z^μ and z̄ᵇ zⁿ log z, with z measured
from the point, and b = 0 or, for Δ², b = 1. One form covers both:

    z̄ᵇ zⁿ E(z),   E(z) = (z^δ − 1) / δ,

where n is the whole number nearest to μ, and δ = μ − n. It differs from z̄ᵇ z^μ / δ by a polynomial, and E tends to
log z as δ → 0, so an exponent near a whole number loses no digits.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

REAL, IMAGINARY = 1, -1j  # the factors that pick these parts of a power


class SingularPower(NamedTuple):
    """z̄ᵇ zⁿ E(z), with b = `conjugates`, n = `power` and δ = `excess`. An excess of None stands for E = 1."""

    conjugates: int
    power: int
    excess: complex | None

    @classmethod
    def of(cls, conjugates: int, exponent: complex) -> "SingularPower":
        """The one that stands for z̄ᵇ z^exponent."""
        power = round(exponent.real)
        return cls(conjugates, power, complex(exponent - power))

    @property
    def degree(self) -> float:
        """It varies as r to this power."""
        return self.conjugates + self.power + (self.excess or 0).real


SingularFunction = Sequence[tuple[complex, SingularPower]]  # Re Σ factor · power


def differentiated(power: Any, excess: Any, of_last: Any, alone: Any, times: int) -> tuple[Any, Any]:
    """The A and B for which dᵖ/dzᵖ of zⁿ (`of_last` · E + `alone`) is zⁿ⁻ᵖ (A E + B), with p = `times`.

    Each step follows from z E′ = δE + 1. The arguments are numbers, or arrays with an entry a power.
    """
    for step in range(times):
        alone = (power - step) * alone + of_last
        of_last = (power - step + excess) * of_last
    return of_last, alone


def falling(start: Any, count: int) -> Any:
    """b (b − 1) … (b − count + 1) for b = `start`: the factor that so many derivatives take from zᵇ."""
    return differentiated(start, 0, 0, 1, count)[1]


def logarithm_times(conjugates: int, power: int) -> list[SingularFunction]:
    """The real and the imaginary part of z̄ᵇ zⁿ log r, from 2 log r = log z + log z̄. They have no branch cut."""
    own = SingularPower(conjugates, power, 0j)
    mirrored = SingularPower(power, conjugates, 0j)
    if own == mirrored:
        return [[(REAL, own)]]
    return [[(REAL, own), (REAL, mirrored)], [(IMAGINARY, own), (-IMAGINARY, mirrored)]]


def hole_series(half_order: int, deepest: int) -> list[SingularFunction]:
    """The single-valued solutions that are singular at z = 0, down to the power z^−`deepest`.

    For Δ, whose half order is 1, they are log r and the poles of Laurent's series. For Δ², Michell's series adds
    x log r, y log r, r² log r, and z̄ times each pole.
    """
    functions: list[SingularFunction] = []
    for power in range(half_order):
        for conjugates in range(power + 1):
            functions += logarithm_times(conjugates, power)
    for depth in range(1, deepest + 1):
        for conjugates in range(half_order):
            pole = SingularPower(conjugates, -depth, None)
            functions += [[(REAL, pole)], [(IMAGINARY, pole)]]
    return functions
