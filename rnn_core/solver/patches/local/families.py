"""Families of singular functions about a point, which nearby patches hold beside their neurons.

Every function is the real part of a sum of singular powers w̄ᵇ wⁿ (w^δ − 1)/δ, with w the place measured from the point:
see `singular.michell`. A family evaluates all its powers at once.

A family holds the real and the imaginary part of each power, and not only the mixture that meets the conditions. The
fit finds the mixture. So no null vector is needed, a multiple root is no special case, and the branch of w^δ is free.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rnn_core.caching import cached
from rnn_core.operators import Array, Operator, order_of
from rnn_core.solver.singular.michell import SingularFunction, differentiated, falling
from rnn_core.solver.singular.wirtinger import ComplexOperator, after_skewing, in_z


@dataclass(frozen=True, eq=False)
class Family:
    """Some functions, as arrays with an entry a power. `mixture` (powers, functions) sums those to the functions."""

    conjugates: Any
    powers: Any
    excesses: Any
    plain: Any  # the powers whose last factor is 1
    mixture: Any
    single_valued: bool

    @classmethod
    def of(cls, functions: Sequence[SingularFunction], single_valued: bool = False) -> "Family":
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
        """Each excess once, and each power's place among those."""
        return np.unique(self.excesses.round(14), return_inverse=True)

    @cached
    def groups(self) -> tuple[Any, Any, Any]:
        """Each distinct pair of a power of w̄ and an index into `distinct_excesses`, and each power's pair."""
        pairs, of_powers = np.unique([self.conjugates, self.distinct_excesses[1]], axis=1, return_inverse=True)
        return pairs[0], pairs[1], of_powers.ravel()

    @property
    def degrees(self) -> Array:
        """Each function behaves as r to this power."""
        of_terms = self.conjugates + self.powers + self.excesses.real
        return of_terms[abs(self.mixture).argmax(axis=0)]


@dataclass(frozen=True)
class Enrichment:
    """A family as a patch holds it. w = (offset − `center`) / `unit` is turned so that its branch cut misses it.

    Under a tensor, z = offset − `center` is first mapped to z + `skew` · z̄, in which the equation is isotropic.
    """

    family: Family
    center: complex
    unit: complex
    skew: complex = 0j

    def rows(self, places: Any, operators: Sequence[Operator]) -> list[Array]:
        """(places, functions) for each operator."""
        family = self.family
        factors = self._factors(places, operators)
        last_factor = factors.last[family.distinct_excesses[1]]
        derivatives: dict[tuple[int, int], Any] = {}

        def derivative(p: int, q: int) -> Any:
            """(powers, places): ∂ᵖ/∂wᵖ ∂^q/∂w̄^q of each power."""
            if (p, q) not in derivatives:
                times_last, alone = _differentiated(family, p, q)
                monomial = factors.powers[family.powers - p - factors.lowest]
                if family.conjugates.any():
                    monomial *= factors.conjugates[np.maximum(family.conjugates - q, 0)]
                derivatives[p, q] = monomial * (times_last[:, None] * last_factor + alone[:, None])
            return derivatives[p, q]

        result = []
        for operator in operators:
            parts = [c * derivative(p, q) for (p, q), c in self._in_w(operator).items()]
            total = sum(parts[1:], parts[0]) if parts else np.zeros(last_factor.shape)
            result.append((total.T @ family.mixture).real)
        return result

    def sums(self, places: Any, operators: Sequence[Operator], weights: Sequence[Array]) -> Array:
        """(operators, weights, places): `rows` times each of the `weights`, without the cost of forming the rows.

        Powers that have the same w̄ᵇ and the same last factor add up to those two times one polynomial in w.
        """
        family = self.family
        factors = self._factors(places, operators)
        conjugates, excesses, groups = family.groups
        result = np.zeros((len(operators), len(weights), len(places)))
        for of_operator, operator in zip(result, operators, strict=True):
            for (p, q), coefficient in self._in_w(operator).items():
                times_last, alone = _differentiated(family, p, q)
                columns = family.powers - p - factors.lowest
                for total, own in zip(of_operator, weights, strict=True):
                    polynomials = np.zeros((2, len(conjugates), len(factors.powers)), dtype=complex)
                    for polynomial, factor in zip(polynomials, (times_last, alone), strict=True):
                        np.add.at(polynomial, (groups, columns), family.mixture @ own * factor)
                    before_last, rest = polynomials @ factors.powers
                    parts = before_last * factors.last[excesses] + rest
                    if conjugates.any():
                        parts *= factors.conjugates[np.maximum(conjugates - q, 0)]
                    total += (coefficient * parts.sum(axis=0)).real
        return result

    def _in_w(self, operator: Operator) -> ComplexOperator:
        if self.skew:
            operator = after_skewing(operator, self.skew)
        return in_z(operator, 1 / self.unit, int(self.family.conjugates.max()))

    def _factors(self, places: Any, operators: Sequence[Operator]) -> "_Factors":
        family = self.family
        highest = max(map(order_of, operators))
        z = places - self.center
        w = (z + self.skew * z.conj() if self.skew else z) / self.unit
        w = np.where(w == 0, 10.0 ** (-200 / max(highest, 1)), w)
        lowest = min(int(family.powers.min()) - highest, 0)
        powers = _powers(w, lowest, max(int(family.powers.max()), 0))
        conjugates = _powers(w.conj(), 0, int(family.conjugates.max()))
        return _Factors(powers, lowest, conjugates, _last_factors(w, family))


def rows_together(alike: Sequence[Enrichment], places: Any, operators: Sequence[Operator]) -> list[Array]:
    """The `rows` of enrichments that differ only in their centres, side by side, for about the cost of one."""
    if len(alike) == 1:
        return alike[0].rows(places, operators)
    from_centers = (places[:, None] - np.array([each.center for each in alike])).ravel()
    repeated = []
    for operator in operators:
        repeated.append({order: np.repeat(c, len(alike)) if np.size(c) > 1 else c for order, c in operator.items()})
    return [rows.reshape(len(places), -1) for rows in replace(alike[0], center=0j).rows(from_centers, repeated)]


class _Factors(NamedTuple):
    """What a family's powers are products of. Each array has a column a place.

    powers: w^`lowest`, and each whole power above it.
    conjugates: 1, w̄, w̄² and so on.
    last: (w^δ − 1)/δ for each distinct excess δ.
    """

    powers: Any
    lowest: int
    conjugates: Any
    last: Any


def _powers(w: Any, lowest: int, highest: int) -> Any:
    """A row for each whole power of w, from `lowest` ≤ 0 to `highest` ≥ 0. Products are far quicker than powers."""
    table = np.ones((highest - lowest + 1, len(w)), dtype=complex)
    for row in range(1 - lowest, len(table)):
        np.multiply(table[row - 1], w, out=table[row])
    if lowest:
        reciprocal = 1 / w
        for row in range(-lowest - 1, -1, -1):
            np.multiply(table[row + 1], reciprocal, out=table[row])
    return table


def _last_factors(w: Any, family: Family) -> Any:
    """(distinct excesses, places): (w^δ − 1)/δ, which is log w for δ = 0."""
    distinct, _ = family.distinct_excesses
    logarithm = np.log(abs(w)) + 1j * np.arctan2(w.imag, w.real)  # several times as quick as NumPy's complex one
    factors = np.empty((len(distinct), len(w)), dtype=complex)
    factors[:] = logarithm
    others = distinct != 0
    factors[others] = np.expm1(distinct[others, None] * logarithm) / distinct[others, None]
    return factors


@lru_cache(maxsize=1024)
def _differentiated(family: Family, p: int, q: int) -> tuple[Any, Any]:
    """A and B for which ∂ᵖ ∂̄^q of each power is w̄^(b−q) w^(n−p) (A E + B), where E is its last factor."""
    of_last, alone = np.where(family.plain, 0j, 1), np.where(family.plain, 1, 0j)
    of_last, alone = differentiated(family.powers, family.excesses, of_last, alone, p)
    from_conjugates = falling(family.conjugates, q)
    return of_last * from_conjugates, alone * from_conjugates
