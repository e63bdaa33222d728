"""Polynomials on triangles, and differential operators applied to them.

A point of the triangle (v₀, v₁, v₂) is v₀ + ξ (v₁ − v₀) + η (v₂ − v₀). A polynomial of degree p is held as its
coefficients in the K = (p + 1)(p + 2)/2 monomials (3ξ − 1)^i (3η − 1)^j, which are centred on the triangle. The map is
affine, so these are polynomials in x and y too, and extend past a chord to the arc that it stands for.
"""

from dataclasses import dataclass
from math import perm

import numpy as np

from rnn_core.caching import cached
from rnn_core.operators import Array, Operator, along, combination, compose
from rnn_core.solver.baselines.fem.delaunay import Indices


@dataclass(frozen=True, eq=False)
class Triangles:
    """vertices (V, 2) and triangles (T, 3), which index them."""

    vertices: Array
    triangles: Indices

    @cached
    def corners(self) -> Array:
        """(T, 3, 2)"""
        return self.vertices[self.triangles]

    @cached
    def areas(self) -> Array:
        return 0.5 / abs(np.linalg.det(self._slopes))

    @cached
    def least_heights(self) -> Array:
        sides = self.corners - np.roll(self.corners, 1, axis=1)
        return 2 * self.areas / np.linalg.norm(sides, axis=2).max(axis=1)

    @cached
    def _slopes(self) -> Array:
        """(T, 2, 2): [t, k] is ∂(ξ, η)/∂x for k = 0, and ∂(ξ, η)/∂y for k = 1."""
        return np.linalg.inv(self.corners[:, 1:] - self.corners[:, :1]).astype(np.float64, copy=False)

    def local(self, cells: Indices, x: Array, y: Array) -> tuple[Array, Array]:
        """ξ and η of the points (C, Q), where row c belongs to the triangle cells[c]."""
        dx = x - self.corners[cells, 0, :1]
        dy = y - self.corners[cells, 0, 1:]
        slopes = self._slopes[cells, :, :, None]
        return dx * slopes[:, 0, 0] + dy * slopes[:, 1, 0], dx * slopes[:, 0, 1] + dy * slopes[:, 1, 1]

    def in_local_terms(self, operator: Operator, cells: Indices) -> Operator:
        """An operator in x and y as one in ξ and η, by the chain rule. Coefficients broadcast against (C, Q)."""
        by_x, by_y = self._slopes[cells].transpose(1, 2, 0)[..., None]
        return combination(*((c, compose(along(by_x, i), along(by_y, j))) for (i, j), c in operator.items()))

    def monomials(self, degree: int, operator: Operator, cells: Indices, x: Array, y: Array) -> Array:
        """(C, Q, K): the operator applied to each monomial of the triangle cells[c], at the points (C, Q)."""
        return monomials(degree, self.in_local_terms(operator, cells), *self.local(cells, x, y))


def monomials(degree: int, operator: Operator, xi: Array, eta: Array) -> Array:
    """(..., K): an operator in ξ and η applied to each monomial. Stored fits rely on their order."""
    powers_of_xi, powers_of_eta = (_powers(3 * coordinate - 1, degree) for coordinate in (xi, eta))
    exponents = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    shape = np.broadcast_shapes(xi.shape, *(np.shape(c) for c in operator.values()))
    result = np.zeros((len(exponents), *shape))
    for column, (i, j) in zip(result, exponents, strict=True):
        for (k, m), c in operator.items():
            if k <= i and m <= j:
                factor = perm(i, k) * perm(j, m) * 3 ** (k + m)
                column += (factor * c) * (powers_of_xi[i - k] * powers_of_eta[j - m])
    return np.moveaxis(result, 0, -1)


def _powers(base: Array, highest: int) -> list[Array]:
    powers = [np.ones_like(base)]
    for _ in range(highest):
        powers.append(powers[-1] * base)
    return powers
