"""Differential operators in the complex variables z and z̄, by Wirtinger's derivatives ∂ = ∂/∂z and ∂̄ = ∂/∂z̄.

With z = x + iy, ∂/∂x = ∂ + ∂̄ and ∂/∂y = i∂ − i∂̄, so Δ = 4 ∂ ∂̄. A harmonic function is therefore Re G(z), and a
biharmonic one Re(G(z) + z̄ F(z)), with G and F analytic. Such a function is differentiated one variable at a time.
"""

from functools import cache
from math import comb
from typing import Any

import numpy as np

from rnn_core.operators import Operator, along, combination, compose

ComplexOperator = dict[tuple[int, int], Any]  # the entry (p, q): c stands for c ∂ᵖ ∂̄^q


def in_z(operator: Operator, rho: complex, most_conjugates: int = 1) -> ComplexOperator:
    """The operator for z = rho · (x + iy) + constant, on functions that hold z̄ to at most this power.

    Entries with a higher q are zero on those, and are left out. So are entries that cancel. They do so exactly in a
    multiple of Δ or Δ², which is why Δ gives exactly 0 on a harmonic function, however singular that is.
    """
    table: ComplexOperator = {}
    for (i, j), coefficient in operator.items():
        for q in range(min(i + j, most_conjugates) + 1):
            orders = (i + j - q, q)
            table[orders] = table.get(orders, 0) + coefficient * _share(i, j, q)
    return {(p, q): c * (rho**p * rho.conjugate() ** q) for (p, q), c in table.items() if np.count_nonzero(c)}


def after_skewing(operator: Operator, skew: complex) -> Operator:
    """The operator in the real and imaginary parts of w = z + skew · z̄."""
    along_x = (1 + skew.real, skew.imag)
    along_y = (skew.imag, 1 - skew.real)
    return combination(*((c, compose(along(along_x, i), along(along_y, j))) for (i, j), c in operator.items()))


@cache
def _share(i: int, j: int, q: int) -> complex:
    """The coefficient of ∂̄^q in (∂ + ∂̄)ⁱ (i∂ − i∂̄)ʲ."""
    whole = sum(comb(i, q - k) * comb(j, k) * (-1) ** k for k in range(min(q, j) + 1))
    return whole * (1, 1j, -1, -1j)[j % 4]
