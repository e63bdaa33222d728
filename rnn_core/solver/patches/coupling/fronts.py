"""Sparse least squares by the multifrontal method, with one block of unknowns for each patch.

Patches are eliminated in minimum-degree order, a few at a time in a dense *front*, which hands what is left on their
neighbours to a later front. A front is factored by Cholesky's method on the normal equations, which is several times
faster, or by QR, which plates and high contrasts need.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas
from scipy.sparse.linalg import splu

from rnn_core.operators import Array
from rnn_core.solver.patches.coupling.elimination import Rows, eliminate_by_cholesky, eliminate_by_qr, stretches_of
from rnn_core.solver.pause import pause

_CONTRACTION = 0.05  # the normal equations serve while each correction is this much smaller than the last
_STALLED = 1e-10  # or if the corrections end up this small beside the solution
_SETTLED = 1e-2


@dataclass(eq=False)
class _Front:
    """It eliminates the patches `own`, which touch the later patches `rest`. Both lists are in order of elimination."""

    own: list[int]
    rest: list[int]
    rows: list[int]  # the indices of the groups of rows that begin here
    children: list["_Front"] = field(default_factory=list)


class _Factor(NamedTuple):
    """A front's rows of R: triangle · y[own] + coupling · y[rest] = projected."""

    own: Any
    rest: Any
    triangle: Array
    coupling: Array
    projected: Array


class System:
    """min Σ ‖target − rows · y‖² over y, in which patch i has `widths[i]` unknowns. It is factored once."""

    def __init__(self, groups: Sequence[Rows], widths: Sequence[int], needs_qr: bool = False) -> None:
        self.groups = groups
        self.needs_qr = needs_qr  # whether the normal equations are known to fail
        self._widths = widths
        starts = np.concatenate([[0], np.cumsum(widths)]).tolist()
        self.spans = [slice(start, stop) for start, stop in pairwise(starts)]
        self.size = starts[-1]
        self._fronts = _fronts(groups, len(widths))
        self._factors: list[_Factor] = []

    @np.errstate(all="ignore")
    def solve(self, targets: Sequence[Array]) -> Array:
        """y, for a target for each group of rows.

        The normal equations give a first answer, which is corrected with true residuals until only rounding is left.
        If that goes too slowly, the rows are factored by QR, with the targets beside them.
        """
        y = None
        if self._factors:
            y = self._corrected(self.solve_normal(self._gradient(np.zeros(self.size), targets)[0]), targets)
        elif not self.needs_qr:
            with suppress(np.linalg.LinAlgError):
                y = self._factor(eliminate_by_cholesky, targets)
                y = self._corrected(y, targets) if self._factors_hold() else None
        if y is None or not np.isfinite(y).all():
            self.needs_qr = True
            y = self._factor(eliminate_by_qr, targets)
        return y

    @np.errstate(all="ignore")
    def solve_many(self, targets: Sequence[Array], accuracy: float = 0.0) -> Array:
        """(unknowns, sources): y for targets with a column a source. An earlier `solve` must have made the factors.

        The corrections end when the next would be below `accuracy`, relative to y, or when they no longer shrink.
        """
        y = self.solve_normal(self._transposed(targets))
        sizes = np.maximum(np.linalg.norm(y, axis=0), 1e-300)
        before = 1.0
        while True:
            correction = self.solve_normal(self._transposed(self.residuals(y, targets)))
            size = float(np.max(np.linalg.norm(correction, axis=0) / sizes))
            if not size < before:
                return y
            y += correction
            if size**2 / before <= max(accuracy, 1e-16) or size > before / 4:
                return y
            before = size

    def _factors_hold(self) -> bool:
        """Whether RᵀR agrees with AᵀA in the direction in which A is weakest, relative to the size of its columns.

        Squaring A can lose that direction to rounding, and yet leave a matrix that Cholesky's method accepts. The
        corrections are then tiny although the answer is wrong.
        """
        squares = np.zeros(self.size)
        for members, parts in self.groups:
            for member, part in zip(members, parts, strict=True):
                squares[self.spans[member]] += np.einsum("ij,ij->j", part, part)
        right = np.sqrt(squares) * np.random.default_rng(0).standard_normal(self.size)
        y = self.solve_normal(right)
        images = np.concatenate(self.residuals(y, [np.zeros(1)] * len(self.groups)))
        return bool(abs(images @ images / (y @ right) - 1) < _CONTRACTION)

    def _corrected(self, y: Array, targets: Sequence[Array]) -> Array | None:
        """Improve y by the corrected semi-normal equations, y += (RᵀR)⁻¹ Aᵀ (b − A y). None if that converges too
        slowly.
        """
        before = np.linalg.norm(y)
        rounding = 1e-16 * before
        while before > rounding:
            gradient, misfit = self._gradient(y, targets)
            correction = self.solve_normal(gradient)
            y += correction
            size = np.linalg.norm(correction)
            # A correction moves the rows by √(correction · gradient). Far below their misfit, it changes nothing.
            if abs(correction @ gradient) < (_SETTLED * misfit) ** 2 and size < _SETTLED * before:
                return y
            if not size < _CONTRACTION * before:
                return y if size < _STALLED * np.linalg.norm(y) else None
            before = size
        return y

    def residuals(self, y: Array, targets: Sequence[Array]) -> list[Array]:
        """target − Σ parts · y, for each group of rows."""
        residuals = []
        for (members, parts), target in zip(self.groups, targets, strict=True):
            for member, part in zip(members, parts, strict=True):
                target = target - part @ y[self.spans[member]]
            residuals.append(target)
        return residuals

    def solve_normal(self, right: Array) -> Array:
        """(AᵀA)⁻¹ right, with the factors of the last solve."""
        right = right.copy()
        halfway = []
        for factor in self._factors:
            halfway.append(_solve_triangle(factor.triangle, right[factor.own], transposed=True))
            right[factor.rest] -= factor.coupling.T @ halfway[-1]
        return self._substitute_back(halfway)

    def _gradient(self, y: Array, targets: Sequence[Array]) -> tuple[Array, float]:
        """Aᵀr and ‖r‖ for the residual r."""
        residuals = self.residuals(y, targets)
        return self._transposed(residuals), float(np.linalg.norm(np.concatenate(residuals)))

    def _transposed(self, residuals: Sequence[Array]) -> Array:
        """Aᵀr, for r by group of rows."""
        product = np.zeros((self.size, *residuals[0].shape[1:]))
        for (members, parts), residual in zip(self.groups, residuals, strict=True):
            for member, part in zip(members, parts, strict=True):
                product[self.spans[member]] += part.T @ residual
        return product

    def _substitute_back(self, rights: Sequence[Array]) -> Array:
        """Solve R y = right, where `rights` holds each front's part of the right side."""
        y = np.zeros((self.size, *rights[0].shape[1:]))
        for factor, right in zip(reversed(self._factors), reversed(rights), strict=True):
            y[factor.own] = _solve_triangle(factor.triangle, right - factor.coupling @ y[factor.rest])
        return y

    def _factor(self, eliminate: Callable[..., tuple[Array, Array, Array]], targets: Sequence[Array]) -> Array:
        """Factor, and return y. A front's matrix has the columns of `own`, then those of `rest`, then the targets."""
        self._factors = []
        handed: dict[_Front, Array] = {}
        numbers = np.arange(self.size)
        for front in self._fronts:
            pause()
            columns = {}
            total = 0
            for member in front.own + front.rest:
                columns[member] = slice(total, total + self._widths[member])
                total += self._widths[member]
            pivots = columns[front.own[-1]].stop
            inherited = [
                (stretches_of(child.rest, columns, pivots, total), handed.pop(child)) for child in front.children
            ]
            equations = [(self.groups[index], targets[index]) for index in front.rows]
            triangle, beside, handed[front] = eliminate(equations, inherited, columns, pivots, total)
            unknowns = np.concatenate([numbers[self.spans[member]] for member in columns])
            self._factors.append(_Factor(unknowns[:pivots], unknowns[pivots:], triangle, beside[:, :-1], beside[:, -1]))
        return self._substitute_back([factor.projected for factor in self._factors])


def _solve_triangle(triangle: Array, right: Array, transposed: bool = False) -> Array:
    """For one right side, or for a column each."""
    if right.ndim == 1:
        return blas.dtrsv(triangle, right, trans=transposed)
    return blas.dtrsm(1.0, triangle, right, trans_a=transposed)


def _fronts(groups: Sequence[Rows], count: int) -> list[_Front]:
    """Group the patches into fronts, and list those so that each comes after all that hand their matrices to it."""
    ranks = _minimum_degree(groups, count)
    own_rows: list[list[int]] = [[] for _ in range(count)]
    for index, rows in enumerate(groups):
        own_rows[min(rows.members, key=ranks.__getitem__)].append(index)
    waiting: list[list[_Front]] = [[] for _ in range(count)]
    roots: list[_Front] = []
    for patch in sorted(range(count), key=ranks.__getitem__):
        children = waiting[patch]
        touched = {member for index in own_rows[patch] for member in groups[index].members}
        touched.update(*(child.rest for child in children))
        front = _Front([patch], sorted(touched - {patch}, key=ranks.__getitem__), own_rows[patch])
        # A child that touches nearly the same patches is eliminated in the same front, which saves copying its matrix.
        for child in children:
            if len(child.rest) >= 0.85 * (len(front.own) + len(front.rest)):
                front.own = sorted(child.own + front.own, key=ranks.__getitem__)
                front.rows += child.rows
                front.children += child.children
            else:
                front.children.append(child)
        (waiting[front.rest[0]] if front.rest else roots).append(front)
    ordered = []
    while roots:  # depth first, so that few matrices wait for their parents
        ordered.append(roots.pop())
        roots += ordered[-1].children
    return ordered[::-1]


def _minimum_degree(groups: Sequence[Rows], count: int) -> list[int]:
    """Each patch's place in the order of elimination. SuperLU finds it for a matrix with the patches' graph."""
    if count <= 4:
        return list(range(count))
    pairs = np.array([(one, other) for rows in groups for one in rows.members for other in rows.members])
    graph = sparse.csc_array((np.ones(len(pairs)), pairs.T), shape=(count, count))
    dominant = graph + sparse.identity(count, format="csc") * len(pairs)
    factors = splu(dominant, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return factors.perm_c.tolist()
