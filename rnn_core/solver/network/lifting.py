"""Boundary processing: a bubble B that vanishes on the boundary, and a lifting g that carries the boundary data.

With r = 1 for Dirichlet data and r = 2 for clamped data, B vanishes to order r. Both liftings read boundary data only.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import comb, perm
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from rnn_core.problem.checks import finite, trouble_on
from rnn_core.problem.domains import Polygon
from rnn_core.problem.equations import EQUATIONS
from rnn_core.problem.formula import Formula
from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import IDENTITY, Array, Operator, Order, apply, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.wirtinger import in_z

# (edge, points, normal, outer operators) → for each row of the edge, each operator applied to its data
EdgeData = Callable[[int, Points, tuple[Any, Any], Sequence[Operator]], list[list[Array]]]

_MAX_MODES = 4096
_PAIRED = "a...,a...->..."  # the sum over basis functions of a factor in s times one in t


def why_no_lifting(problem: Problem) -> str | None:
    """Why RNN-BP does not apply to the problem, or None if it does."""
    built_in = EQUATIONS[problem.equation].conditions[0]
    instead = "Use RNN-Scaling."
    if isinstance(problem.domain, Polygon):
        return f"RNN-BP needs a rectangle or a disk: a polygon has no bubble or lifting here. {instead}"
    for edge, condition in zip(problem.domain.edges, problem.conditions, strict=True):
        if not isinstance(condition, built_in):
            return (
                f"RNN-BP builds in {built_in.label} data only, and the {edge.name} edge is {condition.label}. {instead}"
            )
        for formula in condition.given.values():
            # The lifting would carry a kink across the domain, where no residual sees it.
            if isinstance(formula, Formula) and formula.constant is None and trouble_on(edge, formula, smooth=True):
                return f"RNN-BP needs smooth data along each edge, and finds a kink or a jump ({edge.name}). {instead}"
    return None


class RectangleLifting:
    """B = ((1 − s²)(1 − t²))ʳ, and g = Pₛ + Pₜ − PₛPₜ, the Boolean sum of Hermite interpolants across the rectangle."""

    def __init__(self, problem: Problem, data: EdgeData) -> None:
        self._domain, self._data, self._r = problem.domain, data, problem.order // 2

    def bubble(self, points: Points, order: int) -> dict[Order, Array]:
        """The derivatives of B up to this order."""
        top = min(order, 2 * self._r)
        in_x, in_y = (basis[:, -1] for basis in self._bases(points, top))
        return {(i, j): in_x[i] * in_y[j] for i in range(top + 1) for j in range(min(top, order - i) + 1)}

    def apply(self, operators: Sequence[Operator], points: Points) -> list[Array]:
        """Each operator applied to g."""
        hs, ht, across_s, across_t, corner = self._factors(points, max(map(order_of, operators)))
        in_s, in_t = np.concatenate([hs, across_t], axis=1), np.concatenate([across_s - corner, ht], axis=1)
        return [apply(op, {(i, j): np.einsum(_PAIRED, in_s[i], in_t[j]) for i, j in op}) for op in operators]

    def corner_interpolant(self, points: Points) -> Array:
        """PₛPₜ, the part of g that the corners fix."""
        hs, *_, corner = self._factors(points, 0)
        return np.einsum(_PAIRED, hs[0], corner[0])

    def _factors(self, points: Points, order: int) -> tuple[Array, ...]:
        """Functions of s or of t, each [derivative, basis function, …], whose products make up g."""
        r = self._r
        hs, ht = (basis[:, :-1] for basis in self._bases(points, order))
        across_s, at_ends = self._traces(0, points.t, points.y, max(order, r - 1))
        across_t, _ = self._traces(1, points.s, points.x, order)
        # Entry [a, b] is what multiplies basis function a of s and basis function b of t.
        at_corners = at_ends[:r].transpose(1, 2, 0).reshape(2 * r, 2 * r)
        return hs, ht, across_s[: order + 1], across_t, np.einsum("ab,jb...->ja...", at_corners, ht)

    def _bases(self, points: Points, order: int) -> list[Array]:
        """In s and in t, [derivative, function, …]: the Hermite basis by (end, derivative), then the bubble."""
        powers = ((np.vander(v.reshape(-1), 2 * self._r + 1, increasing=True).T, v.shape) for v in (points.s, points.t))
        tables = (_hermite(self._r, order, half) for half in self._domain.half)
        return [(table @ v).reshape(*table.shape[:2], *shape) for table, (v, shape) in zip(tables, powers, strict=True)]

    def _traces(self, axis: int, mapped: Array, place: Array, order: int) -> tuple[Array, Array]:
        """Data on the two edges that cross `axis`: [derivative along, (edge, derivative across), *mapped.shape].

        The second result holds the same at the two ends of the edges.
        """
        box, r = self._domain.box, self._r
        mapped_line = np.concatenate([mapped.reshape(-1), (-1.0, 1.0)])
        line = np.concatenate([place.reshape(-1), box[1 - axis]])
        outer = [{(0, k) if axis == 0 else (k, 0): 1.0} for k in range(order + 1)]
        result = np.empty((order + 1, 2 * r, len(line)))
        for end, edge in enumerate((3, 1) if axis == 0 else (0, 2)):
            sign = 2.0 * end - 1
            fixed, side = np.array(box[axis][end]), np.array(sign)
            points = Points(fixed, line, side, mapped_line) if axis == 0 else Points(line, fixed, mapped_line, side)
            for d, values in enumerate(self._data(edge, points, (sign, 0.0) if axis == 0 else (0.0, sign), outer)):
                for k, value in enumerate(values):
                    result[k, end * r + d] = value * sign if d else value
        return result[..., :-2].reshape(order + 1, 2 * r, *mapped.shape), result[..., -2:]


class DiskLifting:
    """B = (1 − |z|²)ʳ, and g = Re(h(z) + (1 − |z|²) q(z)), the harmonic or biharmonic extension, with z = s + it.

    This is our extension: the paper has RNN-BP on rectangles only.
    """

    def __init__(self, problem: Problem, data: EdgeData) -> None:
        self._radius, self._r = problem.domain.half[0], problem.order // 2
        h, *slope = self._series(problem, data)
        # On the circle ∂g/∂|z| = Re(z h′ − 2q).
        q = (np.arange(len(h)) * h - slope[0]) / 2 if slope else np.zeros(1)
        self._plain, self._with_conjugate = polynomial.polyadd(h, q), -polynomial.polymulx(q)

    def bubble(self, points: Points, order: int) -> dict[Order, Any]:
        s, t, r = points.s, points.t, self._r
        # (1 − s² − t²)ʳ as a table of coefficients of sⁱ tʲ
        table = np.zeros((2 * r + 1, 2 * r + 1))
        for i in range(r + 1):
            for j in range(r + 1 - i):
                table[2 * i, 2 * j] = (-1) ** (i + j) * comb(r, i) * comb(r - i, j)
        s, t = np.broadcast_arrays(s, t)
        orders = [(i, k - i) for k in range(min(order, 2 * r) + 1) for i in range(k + 1)]
        derivatives = {(i, j): polynomial.polyder(polynomial.polyder(table, i), j, axis=1) for i, j in orders}
        return {o: polynomial.polyval2d(s, t, c) / self._radius ** sum(o) for o, c in derivatives.items() if c.any()}

    def apply(self, operators: Sequence[Operator], points: Points) -> list[Array]:
        return [self._apply(operator, points) for operator in operators]

    def _apply(self, operator: Operator, points: Points) -> Array:
        z = points.s + 1j * points.t
        total = np.zeros(points.shape, dtype=complex)
        for (p, q), c in in_z(operator, complex(1 / self._radius)).items():
            if np.any(c):
                with_conjugate = polynomial.polyval(z, polynomial.polyder(self._with_conjugate, p))
                plain = 0 if q else polynomial.polyval(z, polynomial.polyder(self._plain, p))
                total += c * (with_conjugate if q else plain + z.conj() * with_conjugate)
        return total.real

    def _series(self, problem: Problem, data: EdgeData) -> Any:
        """Coefficients cₖ with Re Σ cₖ zᵏ equal to each row's data on the circle, cut where they reach rounding."""
        points, normal = problem.domain.edges[0].at(np.arange(_MAX_MODES) / _MAX_MODES)
        rows = data(0, points, normal, [IDENTITY])
        values = np.array([finite(v, points, "The boundary data") * self._radius**d for d, (v,) in enumerate(rows)])
        series = np.fft.rfft(values)[:, :-1] * (2 / _MAX_MODES)
        series[:, 0] /= 2
        # Far from the origin the points are rounded, and the noise in the data rises with that.
        noise = 1e-16 * max(1.0, float(np.abs(problem.domain.box).max()) / self._radius)
        large = abs(series) > noise * abs(values).max(axis=1, keepdims=True)
        return (series * large)[:, : 1 + int(np.flatnonzero(large.any(axis=0)).max(initial=0))]


@lru_cache(maxsize=64)
def _hermite(r: int, order: int, half: float) -> Array:
    """[derivative, function, power]: the Hermite basis on [-1, 1] with r conditions an end, then (1 − s²)ʳ.

    Derivatives, and the slopes that the basis interpolates, are in x = half · s.
    """
    conditions = [[perm(p, d) * end ** max(p - d, 0) for p in range(2 * r)] for end in (-1.0, 1.0) for d in range(r)]
    table = np.zeros((order + 1, 2 * r + 1, 2 * r + 1))
    table[0, :-1, :-1] = np.round(np.linalg.inv(conditions).T * 2**20) / 2**20  # they are exact in binary
    table[0, -1] = polynomial.polypow([1, 0, -1], r)
    for k in range(order):
        table[k + 1, :, :-1] = table[k, :, 1:] * np.arange(1, 2 * r + 1)
    return table * half ** (np.array([*range(r), *range(r), 0]) - np.arange(order + 1)[:, None])[:, :, None]
