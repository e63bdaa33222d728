"""Chebyshev collocation on a rectangle: û is one polynomial in s and t, the coordinates scaled to [−1, 1].

In one direction, a polynomial is fixed by its values at n interior Chebyshev points and by the quantities that the
conditions prescribe at both ends: d at each, with d = 1 for second order and 2 for a plate. In the tensor product,
every one of these numbers that involves an end is boundary data. That leaves the nₓ n_y interior values as unknowns,
and the equation at the interior points as their system.

The conditions must therefore act across the edge alone, with constant coefficients. That holds for all but a free
edge, and a Robin condition whose α/a varies along its edge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.linalg
import torch
from numpy.polynomial.chebyshev import chebder, chebpts1, chebval, chebvander

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator
from rnn_core.problem.checks import finite
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import has_one_stiffness, operator_at, source_at
from rnn_core.solver.norms import relative
from rnn_core.solver.pause import clock, pause
from rnn_core.solver.reference import SingleRunSpace
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Fitted
from rnn_core.solver.stored import Record, array_of, storable

_INSTEAD = "Use finite elements or RNN-Patches."
_SIDES = ((0, -1), (0, 1), (1, -1), (1, 1))  # each as the axis across it, and the end of that axis
_SAMPLES = np.array([0.02, 0.21, 0.5, 0.73, 0.97])  # fractions of an edge
_CHUNK = 20_000  # points at a time
_MOST_A_DIRECTION = 400


class _NotSeparableError(Exception):
    """The problem is not of the kind that a tensor product can take. The message says why."""


class _EndCondition(NamedTuple):
    """Σₖ weights[k] · ∂ᵏu/∂sᵏ at s = `end`, where s runs across the edge."""

    end: int
    weights: tuple[float, ...]


@storable("chebyshev")
@dataclass(frozen=True, eq=False)
class ChebyshevFit:
    """û = Σᵢⱼ series[i, j] Tᵢ(s) Tⱼ(t)."""

    problem: Problem
    series: Array

    @property
    def coefficients(self) -> Array:
        return self.series.reshape(-1)

    @property
    def unknowns(self) -> int:
        return math.prod(self._counts)

    @property
    def boxes(self) -> Array:
        return np.empty((0, 4))

    def apply(self, operator: Operator, points: Points) -> Array:
        half_x, half_y = self.problem.domain.half
        is_grid = points.s.shape[1:] == points.t.shape[:-1] == (1,)  # s is a column, and t a row
        total = np.zeros(points.size)
        for (i, j), c in operator.items():
            series = chebder(chebder(self.series, i, 1 / half_x, axis=0), j, 1 / half_y, axis=1)
            values = []
            for part in points.parts(_CHUNK) if points.shape and points.size else [points]:
                s, t = (part.s.ravel(), part.t.ravel()) if is_grid else (part.flat(part.s), part.flat(part.t))
                in_s = chebvander(s, series.shape[0] - 1) @ series
                in_t = chebvander(t, series.shape[1] - 1)
                values.append((in_s @ in_t.T).ravel() if is_grid else (in_s * in_t).sum(axis=1))
            total += points.flat(c) * np.concatenate(values)
        return total

    def fitted_points(self) -> list[Points]:
        return [_Collocation(self.problem, self._counts).grid]

    def jumps(self) -> float:
        return 0.0

    def system(self) -> tuple[Array, Array]:
        """The collocation matrix and its right side, for the values at the interior points."""
        collocation = _Collocation(self.problem, self._counts)
        return collocation.matrix(), collocation.target.ravel()

    def stored(self) -> Record:
        return {"series": self.series}

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> Self:
        series = array_of(record["series"], np.float64, None, None)
        if not all(0 < size - problem.order <= _MOST_A_DIRECTION for size in series.shape):
            raise ValueError(f"a Chebyshev series has the shape {series.shape}")
        return cls(problem, series)

    @property
    def _counts(self) -> tuple[int, int]:
        return self.series.shape[0] - self.problem.order, self.series.shape[1] - self.problem.order


class ChebyshevSpace(SingleRunSpace):
    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        if problem.point_loads:
            return f"Chebyshev collocation reads the source at its points, and cannot see a point load. {_INSTEAD}"
        if not has_one_stiffness(problem):
            return f"One Chebyshev polynomial cannot follow the kink in u where two materials meet. {_INSTEAD}"
        try:
            for borders, (axis, end) in zip(_borders_by_side(problem), _SIDES, strict=True):
                _end_conditions(problem, borders, axis, end)
        except _NotSeparableError as reason:
            return f"Chebyshev collocation {reason}. {_INSTEAD}"
        return None

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        entries = 2 * settings.m**2  # the matrix, and its factors
        if entries > limit:
            raise InputError(
                f"Chebyshev collocation with M = {settings.m} needs {entries / 1e6:,.1f} million matrix entries. "
                f"The limit is {limit / 1e6:,.1f} million: lower M to {math.isqrt(limit // 2)}."
            )

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        return sum(3e-3 + 1e-8 * run.m**2 + 2e-11 * run.m**3 for run in runs)

    def evaluating_seconds(self, runs: Sequence[Settings], points: int) -> float:
        return sum(1e-3 + 2e-8 * points * math.sqrt(run.m) for run in runs)

    def fit(self, problem: Problem, settings: Settings) -> Fitted:
        if reason := self.refusal(problem, settings):
            raise InputError(reason)
        self.check_size(problem, settings)
        start = clock()
        fit, residual = fit_chebyshev(problem, settings.m)
        return Fitted(fit, residual, clock() - start)


def fit_chebyshev(problem: Problem, unknowns: int) -> tuple[ChebyshevFit, float]:
    """The solution with about this many unknowns, and the relative residual of its linear system.

    The longer side gets more points, by the square root of the sides' ratio.
    """
    half_x, half_y = problem.domain.half
    along_x = max(round(math.sqrt(unknowns * math.sqrt(half_x / half_y))), 1)
    along_x = min(along_x, max(unknowns // 4, round(math.sqrt(unknowns))), _MOST_A_DIRECTION)
    along_y = min(max(round(unknowns / along_x), 1), _MOST_A_DIRECTION)
    collocation = _Collocation(problem, (along_x, along_y))
    pause()
    interior = collocation.solve()
    values = collocation.known.copy()
    values[:along_x, :along_y] = interior
    series = collocation.lines[0].to_series @ values @ collocation.lines[1].to_series.T
    if problem.floating:
        series[0, 0] += problem.mean - _means(len(series)) @ series @ _means(series.shape[1])
    found = collocation.applied(values - collocation.known)
    return ChebyshevFit(problem, series), relative(found - collocation.target, collocation.target)


class _Line(NamedTuple):
    """One direction. A polynomial's n + 2d *numbers* are its values at the n `nodes`, and then its end conditions."""

    nodes: Array
    from_series: Array  # (n + 2d, n + 2d): from Chebyshev coefficients to the numbers
    to_series: Array  # its inverse
    derivatives: list[Array]  # each (n, n + 2d): from the numbers to the k-th derivative at the nodes


@lru_cache(maxsize=32)
def _line(n: int, conditions: tuple[_EndCondition, ...]) -> _Line:
    count = n + len(conditions)
    nodes = np.cos(np.pi * np.arange(n, 0, -1) / (n + 1))

    def derivative_at(places: Array, k: int) -> Array:
        differentiated = chebder(np.eye(count), k)
        return chebvander(places, len(differentiated) - 1) @ differentiated

    rows = [derivative_at(nodes, 0)]
    for end, weights in conditions:
        at_end = np.vstack([derivative_at(np.array([float(end)]), k) for k in range(len(weights))])
        rows.append(np.array([weights]) @ at_end)
    from_series = np.vstack(rows)
    row_sizes = abs(from_series).max(axis=1)
    to_series = np.linalg.inv(from_series / row_sizes[:, None]) / row_sizes
    higher = [derivative_at(nodes, k) @ to_series for k in range(1, len(conditions) + 1)]
    return _Line(nodes, from_series, to_series, [np.eye(n, count), *higher])


class _Collocation:
    """The system for the interior values U (nₓ, n_y).

    known: (nₓ + 2d, n_y + 2d), the tensor product's numbers that the boundary data gives, with zeros in place of U.
    target: (nₓ, n_y), the source less the equation applied to `known`.
    """

    def __init__(self, problem: Problem, counts: tuple[int, int]) -> None:
        self._problem = problem
        self._counts = counts
        self._borders = _borders_by_side(problem)
        self._conditions = [
            _end_conditions(problem, each, *side) for each, side in zip(self._borders, _SIDES, strict=True)
        ]
        left, right, bottom, top = self._conditions
        self.lines = _line(counts[0], left + right), _line(counts[1], bottom + top)
        self.grid = problem.domain.from_mapped(self.lines[0].nodes[:, None], self.lines[1].nodes[None, :])
        half_x, half_y = problem.domain.half
        self._terms = {(i, j): c / (half_x**i * half_y**j) for (i, j), c in operator_at(problem, self.grid).items()}
        self.known = self._known()
        source = finite(source_at(problem, self.grid).reshape(counts), self.grid, "The source f").reshape(counts)
        self.target = source - self.applied(self.known)

    def applied(self, numbers: Array) -> Array:
        """L applied to the polynomial with these numbers, at the interior points."""
        in_s, in_t = (line.derivatives for line in self.lines)
        return np.sum([c * (in_s[i] @ numbers @ in_t[j].T) for (i, j), c in self._terms.items()], axis=0)

    def matrix(self, row_factors: Array | float = 1.0) -> Array:
        """Σ c Dₓⁱ ⊗ D_yʲ, with each row times its entry of `row_factors` (nₓ, n_y).

        A product with the identity has only n³ entries, and is added through a diagonal view.
        """
        n, m = self._counts
        blocks = np.zeros((n, m, n, m))
        mixed_first = sorted(self._terms, key=min, reverse=True)
        for i, j in mixed_first:
            in_s = self.lines[0].derivatives[i][:, None, :n]
            in_t = self.lines[1].derivatives[j][:, :m]
            factor = (np.ones((n, m)) * self._terms[i, j] * row_factors)[..., None]
            if j == 0:
                np.einsum("abcb->abc", blocks)[...] += factor * in_s
            elif i == 0:
                np.einsum("abad->abd", blocks)[...] += factor * in_t
            elif (i, j) == mixed_first[0]:
                np.multiply((factor * in_s)[..., None], in_t[:, None, :], out=blocks)
            else:
                blocks += (factor * in_s)[..., None] * in_t[:, None, :]
        return blocks.reshape(n * m, n * m)

    def solve(self) -> Array:
        """U. With constant coefficients and no mixed derivative this is A U + U Bᵀ = F, which costs n³, not n⁶."""
        n, m = self._counts
        is_separable = all(np.ndim(c) == 0 and i * j == 0 for (i, j), c in self._terms.items())
        if is_separable and not self._problem.floating and self._problem.equation.half_order == 1:
            in_s = sum(c * self.lines[0].derivatives[i][:, :n] for (i, j), c in self._terms.items() if j == 0)
            in_t = sum(c * self.lines[1].derivatives[j][:, :m] for (_, j), c in self._terms.items() if j > 0)
            first = scipy.linalg.solve_sylvester(in_s, np.transpose(in_t), self.target)
            left_over = self.target - in_s @ first - first @ np.transpose(in_t)  # one refinement regains two digits
            return first + scipy.linalg.solve_sylvester(in_s, np.transpose(in_t), left_over)

        # Rows near the edges are larger by many orders, which would mislead the pivoting.
        sizes_in_s, sizes_in_t = ([abs(each).max(axis=1) for each in line.derivatives] for line in self.lines)
        row_sizes = sum(abs(c) * sizes_in_s[i][:, None] * sizes_in_t[j] for (i, j), c in self._terms.items())
        matrix = self.matrix(1 / row_sizes)
        if self._problem.floating:  # adding the mean of U to every row takes the constant out of the null space
            matrix += 1 / len(matrix) ** 2
        target = (self.target / row_sizes).ravel()
        found, failed = torch.linalg.solve_ex(torch.from_numpy(matrix), torch.from_numpy(target))
        if failed:
            raise InputError("The Chebyshev system is singular at this size. Try another M.")
        return found.numpy().reshape(n, m)

    def _known(self) -> Array:
        """Both edges at a corner give its numbers. The condition of lower order wins, and equal ones are averaged."""
        depth = self._problem.equation.half_order
        shape = [count + 2 * depth for count in self._counts]
        total = np.zeros(shape)
        weights = np.zeros(shape)
        for borders, conditions, (axis, end) in zip(self._borders, self._conditions, _SIDES, strict=True):
            along = self.lines[1 - axis]
            all_series = _edge_series(self._problem, borders, axis, end, len(along.from_series))
            for k, (condition, series) in enumerate(zip(conditions, all_series, strict=True)):
                row = self._counts[axis] + depth * (end > 0) + k
                weight = 1e-20 ** (len(condition.weights) - 1)
                (total.T if axis else total)[row] += weight * (along.from_series @ series)
                (weights.T if axis else weights)[row] += weight
        return total / np.where(weights > 0, weights, 1.0)


def _borders_by_side(problem: Problem) -> list[list[Border]]:
    """The borders on the left, right, bottom and top sides. A side has several where its data jumps."""
    box = problem.domain.box
    sides: list[list[Border]] = [[] for _ in _SIDES]
    for border in problem.layout.boundary:
        for borders, (axis, end) in zip(sides, _SIDES, strict=True):
            if border.edge.is_straight and all(place[axis] == box[axis][end > 0] for place in border.edge.ends):
                borders.append(border)
                break
        else:
            raise _NotSeparableError("needs a rectangle whose sides lie along the axes")
    return sides


def _end_conditions(problem: Problem, borders: list[Border], axis: int, end: int) -> tuple[_EndCondition, ...]:
    """The conditions of one side, each scaled so that its highest derivative has the weight 1."""
    found = []
    for border in borders:
        x, y = border.edge.place(_SAMPLES)
        constraints = problem.layout.constraints(border, _SAMPLES)
        if problem.equation.bends and constraints[0].order > 0:
            raise _NotSeparableError(f"cannot take a free edge ({border.edge.name}), whose conditions act along it too")
        conditions = []
        for constraint in constraints:
            weights = [0.0] * constraint.order + [1.0]
            if constraint.alpha is not None:
                operator = constraint.operator_at(x, y)
                with np.errstate(all="ignore"):
                    ratios = operator[0, 0] / _leading(problem, operator, 1, axis)
                if not np.ptp(ratios) <= 1e-12 * abs(ratios[0]):
                    raise _NotSeparableError(f"needs α/a constant along an edge, and it varies on {border.edge.name}")
                weights[0] = float(ratios[0])
            conditions.append(_EndCondition(end, tuple(weights)))
        found.append(tuple(conditions))
    if len(set(found)) > 1:
        raise _NotSeparableError(f"needs one kind of condition along each side, and {borders[0].edge.name} has two")
    return found[0]


def _leading(problem: Problem, operator: Operator, order: int, axis: int) -> Any:
    """The operator's coefficient of the derivative of this order across the edge, in s."""
    return operator[(0, order) if axis else (order, 0)] / problem.domain.half[axis] ** order


def _edge_series(problem: Problem, borders: list[Border], axis: int, end: int, count: int) -> list[Array]:
    """For each condition of a side, the Chebyshev series along it of the data of its `_EndCondition`.

    It is interpolated at points that leave out the corners, where data may jump. A simply supported edge prescribes
    u_nn + ν u_tt, and its u_tt is known from the prescribed u.
    """
    nodes, to_series = _interpolation(count)
    across = np.full(count, float(end))
    points = problem.domain.from_mapped(*((nodes, across) if axis else (across, nodes)))
    position = points.x if axis else points.y
    data = np.empty((problem.equation.half_order, count))
    tangential = np.zeros_like(data)
    for border in borders:
        low, high = sorted(place[1 - axis] for place in border.edge.ends)
        own = (low <= position) & (position <= high)
        x, y = points.x[own], points.y[own]
        for k, constraint in enumerate(problem.layout.constraints(border, _SAMPLES[0])):
            operator = constraint.operator_at(x, y)
            leading = _leading(problem, operator, constraint.order, axis)
            data[k, own] = constraint.values(x, y)[0] / leading
            tangential[k, own] = operator.get((2, 0) if axis else (0, 2), 0.0) / leading
    finite(data.sum(axis=0), points, f"The boundary data ({borders[0].edge.name})")
    if tangential.any():
        bending = chebder(to_series @ data[0], 2, 1 / problem.domain.half[1 - axis])
        data -= tangential * chebval(nodes, bending)
    return [to_series @ values for values in data]


@lru_cache(maxsize=32)
def _interpolation(count: int) -> tuple[Array, Array]:
    """Chebyshev points of the first kind, and the matrix from values there to a series, by discrete orthogonality."""
    nodes = chebpts1(count)
    to_series = np.asarray(chebvander(nodes, count - 1).T * (2 / count), dtype=np.float64)
    to_series[0] /= 2
    return nodes, to_series


def _means(count: int) -> Array:
    """The mean of each Tₖ over [−1, 1]."""
    means = np.zeros(count)
    means[::2] = 1 / (1 - np.arange(0, count, 2) ** 2)
    return means
