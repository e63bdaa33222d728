"""RNN-BP on a rectangle, as in the paper: B = ((1 − s²)(1 − t²))ʳ, and g = Pₛ + Pₜ − PₛPₜ.

Pₛ interpolates between the left and right edges, Pₛ = Σₐ Hₐ(s) traceₐ(t). The index a runs over the two edges and, on
each, the r derivatives across it that the data gives. Hₐ is the Hermite polynomial that has 1 for that derivative and
0 for the others. Pₜ does the same between bottom and top, and PₛPₜ interpolates the values at the corners.
The paper's Sections 2.4 and 3.2 write the same g as s + P, with P = PₛPₜ. Here s and t run from −1 to 1 across the box.

Each edge may have its own r, which makes B = (1 + s)ʳ¹ (1 − s)ʳ² (1 + t)ʳ³ (1 − t)ʳ⁴. On an interval over time, r is
the equation's order in time at the start, and 0 at the end. It is also 0 on a periodic edge, and where u flows out.

So g is a sum of products of a function of s and a function of t. Each such *factor* is held as an array indexed by
[derivative, a, point…].
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import perm

import numpy as np
from numpy.polynomial import polynomial

from rnn_core.geometry.edges import Points, pair
from rnn_core.operators import Array, Operator, Order, apply, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import plain_equation
from rnn_core.solver.network.known import KnownTerms

_BOTTOM, _RIGHT, _TOP, _LEFT = range(4)
_EDGES_ACROSS = ((_LEFT, _RIGHT), (_BOTTOM, _TOP))  # by axis
_ENDS = (-1.0, 1.0)
_DENOMINATOR = 3 * 2**20  # the coefficients of the Hermite polynomials are whole multiples of 1 over this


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
        self._fixed = [fixed_derivatives(known.problem, index) or () for index in range(4)]
        self._r = [(len(self._fixed[low]), len(self._fixed[high])) for low, high in _EDGES_ACROSS]  # by axis and end

    def bubble(self, points: Points, order: int) -> dict[Order, Array]:
        in_s, in_t = (min(order, sum(r)) for r in self._r)  # the highest derivative in each variable
        of_s = self._polynomials(0, points.s, in_s)[:, -1]
        of_t = self._polynomials(1, points.t, in_t)[:, -1]
        derivatives = {}
        for i in range(in_s + 1):
            for j in range(min(in_t, order - i) + 1):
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

    def corner_mismatch(self) -> float:
        """How far the data of two edges disagree where they meet, relative to their size. g needs that to be 0."""
        line = np.linspace(-1.0, 1.0, 9)
        points = self._domain.from_mapped(line, line)
        tables, size = [], 0.0
        for axis, (mapped, place) in enumerate([(points.t, points.y), (points.s, points.x)]):
            traces, at_ends = self._traces(axis, mapped, place, max(*self._r[1 - axis], 1) - 1)
            lengths = self._domain.half[axis] ** _interpolated(self._r[axis])[:, None]
            size = max(size, np.nanmax(abs(traces[0] * lengths), initial=0.0))
            lengths = lengths * self._domain.half[1 - axis] ** _interpolated(self._r[1 - axis])
            tables.append(self._at_corners(axis, at_ends) * lengths)
        return float(np.max(abs(tables[0] - tables[1].T), initial=0.0)) / (size or 1.0)

    def _at_corners(self, axis: int, at_ends: Array) -> Array:
        """From the traces as [derivative along the edge, a, end] to [a, b], the multiplier of Hₐ H_b."""
        low, high = self._r[1 - axis]
        return np.concatenate([at_ends[:low, :, 0], at_ends[:high, :, 1]]).T.copy()

    def _factors(self, points: Points, order: int) -> _Factors:
        hermite_s = self._polynomials(0, points.s, order)[:, :-1]
        hermite_t = self._polynomials(1, points.t, order)[:, :-1]
        left_and_right, at_their_ends = self._traces(0, points.t, points.y, max(order, max(self._r[1]) - 1))
        bottom_and_top, _ = self._traces(1, points.s, points.x, order)
        at_corners = self._at_corners(0, at_their_ends)
        between_corners = np.einsum("ab,jb...->ja...", at_corners, hermite_t)
        return _Factors(hermite_s, hermite_t, left_and_right[: order + 1], bottom_and_top, between_corners)

    def _polynomials(self, axis: int, mapped: Array, order: int) -> Array:
        """Each Hₐ, and last the bubble's factor, as a function of s or of t."""
        table = _polynomial_table(self._r[axis], order, self._domain.half[axis])
        powers = np.vander(mapped.reshape(-1), sum(self._r[axis]) + 1, increasing=True).T
        return (table @ powers).reshape(*table.shape[:2], *mapped.shape)

    def _traces(self, axis: int, mapped: Array, place: Array, order: int) -> tuple[Array, Array]:
        """The data on the two edges that cross `axis`: at these places along them, and at their two ends."""
        r = self._r[axis]
        box = self._domain.box
        mapped_along = np.concatenate([mapped.reshape(-1), _ENDS])
        along = np.concatenate([place.reshape(-1), box[1 - axis]])
        tangential = [{(0, k) if axis == 0 else (k, 0): 1.0} for k in range(order + 1)]

        traces = np.empty((order + 1, sum(r), len(along)))
        for end, (edge, sign) in enumerate(zip(_EDGES_ACROSS[axis], _ENDS, strict=True)):
            across = np.array(box[axis][end])
            if axis == 0:
                points = Points(across, along, np.array(sign), mapped_along)
                normal = (sign, 0.0)
            else:
                points = Points(along, across, mapped_along, np.array(sign))
                normal = (0.0, sign)
            data = self._known.data_left(edge, points, normal, tangential)
            for (normal_order, factor), derivatives in zip(self._fixed[edge], data, strict=True):
                for k, values in enumerate(derivatives):
                    traces[k, end * r[0] + normal_order] = values / factor
        return traces[..., :-2].reshape(order + 1, sum(r), *mapped.shape), traces[..., -2:]


def fixed_derivatives(problem: Problem, index: int) -> list[tuple[int, float]] | None:
    """(k, c) for each constraint of this edge, if they are c ∂ᵏu = data across the edge, with k = 0, 1, … in any order.

    Otherwise None: a bubble that vanishes to order r fixes all the first r derivatives, and so cannot fix others alone.
    """
    normal = pair(problem.edges[index].normal_at(0.5))
    axis = 0 if index in _EDGES_ACROSS[0] else 1
    fixed = []
    for constraint in problem.conditions[index].constraints(plain_equation(problem), normal, 0.0):
        k = constraint.order
        across = (0, k) if axis else (k, 0)
        if not constraint.is_linear or constraint.expression.varying or constraint.orders != (across,):
            return None
        fixed.append((k, constraint.operator[across]))
    return fixed if sorted(k for k, _ in fixed) == list(range(len(fixed))) else None


def _interpolated(r: tuple[int, int]) -> Array:
    """The order of the derivative that is 1 in each Hₐ."""
    return np.array([*range(r[0]), *range(r[1])])


def _sum_of_products(of_s: Array, of_t: Array) -> Array:
    return np.einsum("a...,a...->...", of_s, of_t)


@lru_cache(maxsize=64)
def _polynomial_table(r: tuple[int, int], order: int, half: float) -> Array:
    """[derivative, function, power of s]: the Hermite basis on [−1, 1] with r conditions at the ends, then the bubble.

    Derivatives, and the slopes that the basis interpolates, are in x = half · s.
    """
    count = sum(r)
    conditions = []
    for end, at_end in zip(_ENDS, r, strict=True):
        for derivative in range(at_end):
            conditions.append([perm(p, derivative) * end ** max(p - derivative, 0) for p in range(count)])
    table = np.zeros((order + 1, count + 1, count + 1))
    basis = np.linalg.inv(np.reshape(conditions, (count, count))).T
    table[0, :-1, :-1] = np.round(basis * _DENOMINATOR) / _DENOMINATOR
    table[0, -1] = polynomial.polymul(polynomial.polypow([1, 1], r[0]), polynomial.polypow([1, -1], r[1]))
    for k in range(order):
        table[k + 1, :, :-1] = table[k, :, 1:] * np.arange(1, count + 1)

    taken = np.arange(order + 1)[:, None]
    return table * half ** (np.append(_interpolated(r), 0) - taken)[:, :, None]
