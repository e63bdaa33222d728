"""Operators in complex form. A biharmonic function is Re(G(z) + z̄ F(z)), and is simple to differentiate so."""

from math import comb
from typing import Any

from rnn_core.problem.operators import Operator


def in_z(operator: Operator, rho: complex) -> dict[tuple[int, int], Any]:
    """The operator as coefficients of ∂ᵖ/∂zᵖ ∂^q/∂z̄^q for z = rho (x + iy) + constant, keyed by (p, q).

    ∂/∂x = ρ ∂ + ρ̄ ∂̄ and ∂/∂y = iρ ∂ − iρ̄ ∂̄. Terms with q > 1 are left out: they are zero on such functions.
    """
    result: dict[tuple[int, int], Any] = {}
    for (i, j), c in operator.items():
        for q in range(min(i + j, 1) + 1):
            p = i + j - q
            result[p, q] = result.get((p, q), 0) + c * ((comb(i, q) - q * j) * 1j**j * rho**p * rho.conjugate() ** q)
    return result
