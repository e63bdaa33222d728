"""Families of singular functions about a point, which nearby patches hold beside their neurons.

Every function is the real part of a sum of singular powers w̄ᵇ wⁿ (w^δ − 1)/δ, with w the place measured from the point:
see `singular.michell`. A family evaluates all its powers at once.

A family holds the real and the imaginary part of each power, and not only the mixture that meets the conditions. The
fit finds the mixture. So no null vector is needed, a multiple root is no special case, and the branch of w^δ is free.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.operators import Array, Operator, order_of
from rnn_core.solver.singular.michell import SingularFunction, differentiated, falling
from rnn_core.solver.singular.wirtinger import in_z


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
            """∂ᵖ/∂wᵖ ∂^q/∂w̄^q of each power."""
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
            for (p, q), coefficient in in_z(operator, 1 / self.unit, int(family.conjugates.max())).items():
                part = np.reshape(coefficient, (-1, 1)) * derivative(p, q)
                total = part if total is None else total + part
            result.append(np.zeros((len(w), family.size)) if total is None else (total @ family.mixture).real)
        return result


def _powers(w: Any, lowest: int, highest: int) -> Any:
    """A column for each whole power of the column w, from `lowest` to `highest`."""
    return w ** np.arange(lowest, highest + 1)


def _last_factor(logarithm: Any, family: Family) -> Any:
    """(w^δ − 1)/δ for each power's δ."""
    distinct, places = family.distinct_excesses
    factors = np.empty((len(logarithm), len(distinct)), dtype=complex)
    factors[:] = logarithm
    others = distinct != 0
    factors[:, others] = np.expm1(distinct[others] * logarithm) / distinct[others]
    return factors[:, places]


@lru_cache(maxsize=1024)
def _differentiated(family: Family, p: int, q: int) -> tuple[Any, Any]:
    """A and B for which ∂ᵖ ∂̄^q of each power is w̄^(b−q) w^(n−p) (A E + B), where E is its last factor."""
    of_last, alone = np.where(family.plain, 0j, 1), np.where(family.plain, 1, 0j)
    of_last, alone = differentiated(family.powers, family.excesses, of_last, alone, p)
    from_conjugates = falling(family.conjugates, q)
    return of_last * from_conjugates, alone * from_conjugates
