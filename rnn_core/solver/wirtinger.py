"""Operators in complex form. A biharmonic function is Re(G(z) + z̄ F(z)), and is simple to differentiate so."""

from math import comb
from typing import Any

import numpy as np

from rnn_core.operators import Operator

ComplexOperator = dict[tuple[int, int], Any]  # the entry (p, q): c stands for c ∂ᵖ/∂zᵖ ∂^q/∂z̄^q


def in_z(operator: Operator, rho: complex) -> ComplexOperator:
    """The operator for z = rho (x + iy) + constant, from ∂/∂x = ρ ∂ + ρ̄ ∂̄ and ∂/∂y = iρ ∂ − iρ̄ ∂̄.

    Terms with q > 1 are left out, since they are zero on biharmonic functions. So are terms that cancel, which they
    do exactly in a multiple of Δ or Δ².
    """
    result: ComplexOperator = {}
    for (i, j), c in operator.items():
        for q in range(min(i + j, 1) + 1):
            p = i + j - q
            ways = comb(i, q) - q * j  # the one ∂̄ comes from a ∂/∂x, or with the other sign from a ∂/∂y
            result[p, q] = result.get((p, q), 0) + c * (ways * 1j**j * rho**p * rho.conjugate() ** q)
    return {orders: c for orders, c in result.items() if np.count_nonzero(c)}
