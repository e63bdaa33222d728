"""Families of singular functions about a point, which nearby patches hold beside their neurons.

Every function is the real part of a sum of *terms* w̄ᵇ wⁿ (w^δ − 1)/δ, with w the place measured from the point. That is
w̄ᵇ w^(n+δ) less a polynomial, and tends to w̄ᵇ wⁿ log w as δ → 0, so exponents near a whole number lose no digits.

A family holds the real and the imaginary part of each term, and not only the mixture that meets the conditions. The fit
finds the mixture. So no null vector is needed, a multiple root is no special case, and the branch of w^δ is free.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from math import comb
from typing import Any, NamedTuple

import numpy as np

from rnn_core.caching import cached
from rnn_core.operators import Array, Operator, order_of

REAL, IMAGINARY = 1, -1j  # the factors that pick these parts of a term


class Term(NamedTuple):
    """w̄^`conjugates` · w^`power` · (w^`excess` − 1)/`excess`. With an excess of None, the last factor is 1."""

    conjugates: int
    power: int
    excess: complex | None

    @classmethod
    def of(cls, conjugates: int, exponent: complex) -> "Term":
        power = round(exponent.real)
        return cls(conjugates, power, complex(exponent - power))

    @property
    def degree(self) -> float:
        return self.conjugates + self.power + (self.excess or 0).real


Function = Sequence[tuple[complex, Term]]  # Re Σ factor · term


@dataclass(frozen=True, eq=False)
class Family:
    """Some functions, as arrays with an entry a term. `mixture` (terms, functions) sums the terms to the functions."""

    conjugates: Any
    powers: Any
    excesses: Any
    plain: Any  # the terms whose last factor is 1
    mixture: Any
    single_valued: bool

    @classmethod
    def of(cls, functions: Sequence[Function], single_valued: bool = False) -> "Family":
        terms = list(dict.fromkeys(term for function in functions for _, term in function))
        mixture = np.zeros((len(terms), len(functions)), dtype=complex)
        for column, function in enumerate(functions):
            for factor, term in function:
                mixture[terms.index(term), column] += factor
        return cls(
            conjugates=np.array([term.conjugates for term in terms]),
            powers=np.array([term.power for term in terms]),
            excesses=np.array([term.excess or 0 for term in terms], dtype=complex),
            plain=np.array([term.excess is None for term in terms]),
            mixture=mixture,
            single_valued=single_valued,
        )

    @property
    def size(self) -> int:
        return self.mixture.shape[1]

    def is_polyharmonic(self, times: int) -> bool:
        """Whether Δ, applied this many times, takes every function to zero. Each Δ takes one power of w̄ away."""
        return bool(self.conjugates.max() < times)

    @cached
    def distinct_excesses(self) -> tuple[Any, Any]:
        """Each excess once, and each term's place among those."""
        return np.unique(self.excesses.round(14), return_inverse=True)

    @property
    def degrees(self) -> Array:
        """Each function behaves as r to this power."""
        of_terms = self.conjugates + self.powers + self.excesses.real
        return of_terms[abs(self.mixture).argmax(axis=0)]


@dataclass(frozen=True)
class Enrichment:
    """A family as a patch holds it. w = (offset − `center`) / `unit` is turned so that its branch cut misses it."""

    family: Family
    center: complex
    unit: complex

    def rows(self, places: Any, operators: Sequence[Operator]) -> list[Array]:
        """(places, functions) for each operator."""
        family = self.family
        highest = max(map(order_of, operators))
        w = (places - self.center) / self.unit
        w = np.where(w == 0, 10.0 ** (-200 / max(highest, 1)), w)[:, None]
        lowest_power = int(family.powers.min()) - highest
        powers = _powers(w, lowest_power, int(family.powers.max()))
        conjugate_powers = _powers(w.conj(), 0, int(family.conjugates.max()))
        last_factor = _last_factor(np.log(w), family)
        derivatives: dict[tuple[int, int], Any] = {}

        def derivative(p: int, q: int) -> Any:
            """∂ᵖ/∂wᵖ ∂^q/∂w̄^q of each term."""
            if (p, q) not in derivatives:
                times_last, alone = _differentiated(family, p, q)
                monomial = powers[:, family.powers - p - lowest_power]
                if family.conjugates.any():
                    monomial = monomial * conjugate_powers[:, np.maximum(family.conjugates - q, 0)]
                derivatives[p, q] = monomial * (times_last * last_factor + alone)
            return derivatives[p, q]

        result = []
        for operator in operators:
            total = None
            for (p, q), coefficient in _in_complex_form(operator, int(family.conjugates.max())).items():
                scale = coefficient / (self.unit**p * self.unit.conjugate() ** q)
                part = np.reshape(scale, (-1, 1)) * derivative(p, q)
                total = part if total is None else total + part
            result.append(np.zeros((len(w), family.size)) if total is None else (total @ family.mixture).real)
        return result


def _powers(w: Any, lowest: int, highest: int) -> Any:
    """A column for each whole power of the column w, from `lowest` to `highest`."""
    return w ** np.arange(lowest, highest + 1)


def _last_factor(logarithm: Any, family: Family) -> Any:
    """(w^δ − 1)/δ for each term's δ."""
    distinct, places = family.distinct_excesses
    factors = np.empty((len(logarithm), len(distinct)), dtype=complex)
    factors[:] = logarithm
    others = distinct != 0
    factors[:, others] = np.expm1(distinct[others] * logarithm) / distinct[others]
    return factors[:, places]


@lru_cache(maxsize=1024)
def _differentiated(family: Family, p: int, q: int) -> tuple[Any, Any]:
    """A and B for which each term's derivative is w̄^(b−q) w^(n−p) (A E + B), where E is the term's last factor.

    They follow from w E′ = δE + 1.
    """
    times_last = np.where(family.plain, 0j, 1)
    alone = np.where(family.plain, 1, 0j)
    for step in range(p):
        power = family.powers - step
        alone = power * alone + times_last
        times_last = (power + family.excesses) * times_last
    from_conjugates = np.ones(len(alone))
    for step in range(q):
        from_conjugates = from_conjugates * (family.conjugates - step)
    return times_last * from_conjugates, alone * from_conjugates


def _in_complex_form(operator: Operator, most_conjugates: int) -> dict[tuple[int, int], Any]:
    """The coefficients of ∂ᵖ/∂zᵖ ∂^q/∂z̄^q that are not zero, for q up to `most_conjugates`.

    The whole numbers in it cancel exactly, so Δ gives exactly zero on a harmonic term, however singular that is.
    """
    table: dict[tuple[int, int], Any] = {}
    for (i, j), coefficient in operator.items():
        for q in range(min(i + j, most_conjugates) + 1):
            key = (i + j - q, q)
            table[key] = table.get(key, 0) + coefficient * _wirtinger(i, j, q)
    return {
        key: coefficient for key, coefficient in table.items() if isinstance(coefficient, np.ndarray) or coefficient
    }


@cache
def _wirtinger(i: int, j: int, q: int) -> complex:
    """The coefficient of ∂̄^q in (∂ + ∂̄)ⁱ (i∂ − i∂̄)ʲ."""
    whole = sum(comb(i, q - k) * comb(j, k) * (-1) ** k for k in range(min(q, j) + 1))
    return whole * (1, 1j, -1, -1j)[j % 4]
