"""RNN-BP on a rectangle, as in the paper: B = ((1 − s²)(1 − t²))ʳ, and g = Pₛ + Pₜ − PₛPₜ.

Pₛ interpolates between the left and right edges, Pₛ = Σₐ Hₐ(s) traceₐ(t). The index a runs over the two edges and, on
each, the r derivatives across it that the data gives. Hₐ is the Hermite polynomial that has 1 for that derivative and
0 for the others. Pₜ does the same between bottom and top, and PₛPₜ interpolates the values at the corners.
The paper's Sections 2.4 and 3.2 write the same g as s + P, with P = PₛPₜ. Here s and t run from −1 to 1 across the box.

So g is a sum of products of a function of s and a function of t. Each such *factor* is held as an array indexed by
[derivative, a, point…].
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import perm

import numpy as np
from numpy.polynomial import polynomial

from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator, Order, apply, order_of
from rnn_core.solver.network.known import KnownTerms

_BOTTOM, _RIGHT, _TOP, _LEFT = range(4)
_EDGES_ACROSS = ((_LEFT, _RIGHT), (_BOTTOM, _TOP))  # by axis
_ENDS = (-1.0, 1.0)


@dataclass(frozen=True)
class _Factors:
    hermite_s: Array
    hermite_t: Array
    left_and_right: Array  # the traces in Pₛ, which are functions of t
    bottom_and_top: Array  # the traces in Pₜ, which are functions of s
    between_corners: Array  # the traces in Pₛ, interpolated in t from their ends


class RectangleLifting:
    def __init__(self, known: KnownTerms) -> None:
        self._known = known
        self._domain = known.problem.domain
        self._r = known.problem.equation.half_order

    def bubble(self, points: Points, order: int) -> dict[Order, Array]:
        highest = min(order, 2 * self._r)  # in each variable
        of_s = self._polynomials(0, points.s, highest)[:, -1]
        of_t = self._polynomials(1, points.t, highest)[:, -1]
        derivatives = {}
        for i in range(highest + 1):
            for j in range(min(highest, order - i) + 1):
                derivatives[i, j] = of_s[i] * of_t[j]
        return derivatives

    def apply(self, operators: Sequence[Operator], points: Points) -> list[Array]:
        factors = self._factors(points, max(order_of(operator) for operator in operators))

        # g = Σₐ Hₐ(s) (left_and_right − between_corners)ₐ(t) + Σₐ bottom_and_topₐ(s) Hₐ(t)
        of_s = np.concatenate([factors.hermite_s, factors.bottom_and_top], axis=1)
        of_t = np.concatenate([factors.left_and_right - factors.between_corners, factors.hermite_t], axis=1)
        results = []
        for operator in operators:
            derivatives = {(i, j): _sum_of_products(of_s[i], of_t[j]) for i, j in operator}
            results.append(apply(operator, derivatives))
        return results

    def corner_interpolant(self, points: Points) -> Array:
        """PₛPₜ, the part of g that the corners fix."""
        factors = self._factors(points, 0)
        return _sum_of_products(factors.hermite_s[0], factors.between_corners[0])

    def _factors(self, points: Points, order: int) -> _Factors:
        r = self._r
        hermite_s = self._polynomials(0, points.s, order)[:, :-1]
        hermite_t = self._polynomials(1, points.t, order)[:, :-1]
        left_and_right, at_their_ends = self._traces(0, points.t, points.y, max(order, r - 1))
        bottom_and_top, _ = self._traces(1, points.s, points.x, order)

        # From [derivative in t, a, end] to [a, b], the multiplier of Hₐ(s) H_b(t).
        at_corners = at_their_ends[:r].transpose(1, 2, 0).reshape(2 * r, 2 * r)
        between_corners = np.einsum("ab,jb...->ja...", at_corners, hermite_t)
        return _Factors(hermite_s, hermite_t, left_and_right[: order + 1], bottom_and_top, between_corners)

    def _polynomials(self, axis: int, mapped: Array, order: int) -> Array:
        """Each Hₐ, and last the bubble's factor, as a function of s or of t."""
        table = _polynomial_table(self._r, order, self._domain.half[axis])
        powers = np.vander(mapped.reshape(-1), 2 * self._r + 1, increasing=True).T
        return (table @ powers).reshape(*table.shape[:2], *mapped.shape)

    def _traces(self, axis: int, mapped: Array, place: Array, order: int) -> tuple[Array, Array]:
        """The data on the two edges that cross `axis`: at these places along them, and at their two ends."""
        r = self._r
        box = self._domain.box
        mapped_along = np.concatenate([mapped.reshape(-1), _ENDS])
        along = np.concatenate([place.reshape(-1), box[1 - axis]])
        tangential = [{(0, k) if axis == 0 else (k, 0): 1.0} for k in range(order + 1)]

        traces = np.empty((order + 1, 2 * r, len(along)))
        for end, (edge, sign) in enumerate(zip(_EDGES_ACROSS[axis], _ENDS, strict=True)):
            across = np.array(box[axis][end])
            if axis == 0:
                points = Points(across, along, np.array(sign), mapped_along)
                normal = (sign, 0.0)
            else:
                points = Points(along, across, mapped_along, np.array(sign))
                normal = (0.0, sign)
            for normal_order, derivatives in enumerate(self._known.data_left(edge, points, normal, tangential)):
                for k, values in enumerate(derivatives):
                    traces[k, end * r + normal_order] = values * sign**normal_order  # the data's slope is outward
        return traces[..., :-2].reshape(order + 1, 2 * r, *mapped.shape), traces[..., -2:]


def _sum_of_products(of_s: Array, of_t: Array) -> Array:
    return np.einsum("a...,a...->...", of_s, of_t)


@lru_cache(maxsize=64)
def _polynomial_table(r: int, order: int, half: float) -> Array:
    """[derivative, function, power of s]: the Hermite basis on [−1, 1] with r conditions an end, then (1 − s²)ʳ.

    Derivatives, and the slopes that the basis interpolates, are in x = half · s.
    """
    conditions = []
    for end in _ENDS:
        for derivative in range(r):
            conditions.append([perm(p, derivative) * end ** max(p - derivative, 0) for p in range(2 * r)])
    table = np.zeros((order + 1, 2 * r + 1, 2 * r + 1))
    table[0, :-1, :-1] = np.round(np.linalg.inv(conditions).T * 2**20) / 2**20  # they are exact in binary
    table[0, -1] = polynomial.polypow([1, 0, -1], r)
    for k in range(order):
        table[k + 1, :, :-1] = table[k, :, 1:] * np.arange(1, 2 * r + 1)

    interpolated = np.array([*range(r), *range(r), 0])  # the order of the derivative that is 1 in each function
    taken = np.arange(order + 1)[:, None]
    return table * half ** (interpolated - taken)[:, :, None]
