"""Sparse least squares over the patches, by dense fronts in minimum-degree order.

A front eliminates a few patches, and hands its parent what that leaves on their neighbours. It does so by Cholesky's
method on the normal equations, which is several times faster, or by QR, which plates and hard contrasts need.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import splu

from rnn_core.problem.operators import Array
from rnn_core.solver.pause import pause

_CONTRACTION = 0.05  # the normal equations serve while each correction is this much smaller than the last
_STALLED = 1e-10  # or if the corrections end up this small beside the solution
_SETTLED = 1e-2
_LARGE = 500  # columns from which a front is worth torch's threads


class Rows(NamedTuple):
    """The equations Σ parts[i] · y[members[i]] = target. Each member is a patch's index."""

    members: Sequence[int]
    parts: Sequence[Array]
    target: Array


@dataclass(eq=False)
class _Front:
    """It eliminates the patches `own`, which touch the later patches `rest`. Both lists are in order of elimination."""

    own: list[int]
    rest: list[int]
    rows: list[Rows]
    children: list["_Front"] = field(default_factory=list)


class _Factor(NamedTuple):
    """A front's rows of R: triangle · y[own] + coupling · y[rest] = projected."""

    own: Any
    rest: Any
    triangle: Array
    coupling: Array
    projected: Array


class System:
    """min Σ ‖rows‖² over y, in which patch i has `widths[i]` unknowns."""

    def __init__(self, groups: Sequence[Rows], widths: Sequence[int]) -> None:
        self._groups = groups
        self._widths = widths
        starts = np.concatenate([[0], np.cumsum(widths)]).tolist()
        self.spans = [slice(start, stop) for start, stop in pairwise(starts)]
        self.size = starts[-1]
        self._fronts = _fronts(groups, len(widths))
        self._factors: list[_Factor] = []

    def solve_by_qr(self) -> Array:
        self._factor(by_qr=True)
        return self._substitute_back([factor.projected for factor in self._factors])

    def solve_by_cholesky(self) -> Array | None:
        """The solution, corrected with true residuals until only rounding is left. None if that goes too slowly."""
        try:
            self._factor(by_qr=False)
        except np.linalg.LinAlgError:
            return None
        y = self._substitute_back([factor.projected for factor in self._factors])
        before = np.linalg.norm(y)
        rounding = 1e-16 * before
        while before > rounding:
            gradient, misfit = self._gradient(y)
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

    def residuals(self, y: Array) -> Iterator[Array]:
        """target − Σ parts · y, for each group of rows."""
        for members, parts, target in self._groups:
            for member, part in zip(members, parts, strict=True):
                target = target - part @ y[self.spans[member]]
            yield target

    def solve_normal(self, right: Array) -> Array:
        """(AᵀA)⁻¹ right, with the factors of the last solve."""
        right = right.copy()
        halfway = []
        for factor in self._factors:
            halfway.append(blas.dtrsv(factor.triangle, right[factor.own], trans=1))
            right[factor.rest] -= halfway[-1] @ factor.coupling
        return self._substitute_back(halfway)

    def _gradient(self, y: Array) -> tuple[Array, float]:
        """Aᵀr and ‖r‖ for the residual r."""
        gradient = np.zeros(self.size)
        residuals = list(self.residuals(y))
        for (members, parts, _), residual in zip(self._groups, residuals, strict=True):
            for member, part in zip(members, parts, strict=True):
                gradient[self.spans[member]] += residual @ part
        return gradient, float(np.linalg.norm(np.concatenate(residuals)))

    def _substitute_back(self, rights: Sequence[Array]) -> Array:
        y = np.zeros(self.size)
        for factor, right in zip(reversed(self._factors), reversed(rights), strict=True):
            y[factor.own] = blas.dtrsv(factor.triangle, right - factor.coupling @ y[factor.rest])
        return y

    def _factor(self, by_qr: bool) -> None:
        """Each front's matrix has the columns of `own`, then those of `rest`, then the right-hand side."""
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
                (_stretches(child.rest, columns, pivots, total), handed.pop(child)) for child in front.children
            ]
            eliminate = _by_qr if by_qr else _by_cholesky
            triangle, beside, handed[front] = eliminate(front.rows, inherited, columns, pivots, total)
            unknowns = np.concatenate([numbers[self.spans[member]] for member in columns])
            self._factors.append(_Factor(unknowns[:pivots], unknowns[pivots:], triangle, beside[:, :-1], beside[:, -1]))


Stretches = list[tuple[slice, slice]]  # neighbouring columns in a child's matrix, and their place in its parent's
Inherited = Sequence[tuple[Stretches, Array]]


def _stretches(members: Sequence[int], columns: dict[int, slice], pivots: int, total: int) -> Stretches:
    result: Stretches = []
    start = 0
    for there in [*(columns[member] for member in members), slice(total, total + 1)]:
        here = slice(start, start + there.stop - there.start)
        start = here.stop
        if result and result[-1][1].stop == there.start != pivots:
            before_here, before_there = result.pop()
            here = slice(before_here.start, here.stop)
            there = slice(before_there.start, there.stop)
        result.append((here, there))
    return result


def _by_cholesky(
    groups: Sequence[Rows], inherited: Inherited, columns: dict[int, slice], pivots: int, total: int
) -> tuple[Array, Array, Array]:
    """R's triangle, the rest of its rows, and the Schur complement. Only upper triangles hold anything."""
    gram = _Gram(pivots, total + 1)
    right = slice(total, total + 1)
    for members, parts, target in groups:
        for member, part in zip(members, parts, strict=True):
            gram.add(columns[member], right, (target @ part)[:, None])
            for other, other_part in zip(members, parts, strict=True):
                if columns[other].start >= columns[member].start:
                    gram.add(columns[member], columns[other], (other_part.T @ part).T)
    for stretches, complement in inherited:
        for count, (here, there) in enumerate(stretches, start=1):
            for above_here, above_there in stretches[:count]:
                gram.add(above_there, there, complement[above_here, here])
    triangle, failure = lapack.dpotrf(gram.own, overwrite_a=1, clean=0)
    if failure:
        raise np.linalg.LinAlgError
    beside = blas.dtrsm(1.0, triangle, gram.beside, trans_a=1, overwrite_b=1)
    return triangle, beside, blas.dsyrk(-1.0, beside, beta=1.0, c=gram.rest, trans=1, overwrite_c=1)


class _Gram:
    """A front's normal equations as three arrays, so that LAPACK works on each where it lies."""

    def __init__(self, pivots: int, size: int) -> None:
        self._pivots = pivots
        self.own = np.zeros((pivots, pivots), order="F")
        self.beside = np.zeros((pivots, size - pivots), order="F")
        self.rest = np.zeros((size - pivots, size - pivots), order="F")

    def add(self, rows: slice, columns: slice, values: Array) -> None:
        """The block must not straddle the last pivot."""
        pivots = self._pivots
        if columns.start < pivots:
            block = self.own[rows, columns]
        elif rows.start < pivots:
            block = self.beside[rows, columns.start - pivots : columns.stop - pivots]
        else:
            block = self.rest[rows.start - pivots : rows.stop - pivots, columns.start - pivots : columns.stop - pivots]
        block += values


def _by_qr(
    groups: Sequence[Rows], inherited: Inherited, columns: dict[int, slice], pivots: int, total: int
) -> tuple[Array, Array, Array]:
    """R's triangle, the rest of its rows, and the triangle of rows that is left on the other patches."""
    height = sum(len(rows.target) for rows in groups) + sum(len(left) for _, left in inherited)
    matrix = np.zeros((height, total + 1), order="F")
    firsts = np.empty(height, dtype=int)  # the first column of each row that may not be zero
    top = 0
    for members, parts, target in groups:
        lines = slice(top, top + len(target))
        for member, part in zip(members, parts, strict=True):
            matrix[lines, columns[member]] = part
        matrix[lines, total] = target
        firsts[lines] = min(columns[member].start for member in members)
        top = lines.stop
    for stretches, left in inherited:
        lines = slice(top, top + len(left))
        for here, there in stretches:
            matrix[lines, there] = left[:, here]
        firsts[lines] = np.concatenate([np.arange(there.start, there.stop) for _, there in stretches])[: len(left)]
        top = lines.stop
    factor = _staircase_qr(matrix, firsts)[:total]
    return np.asfortranarray(factor[:pivots, :pivots]), factor[:pivots, pivots:].copy(), factor[pivots:, pivots:]


def _staircase_qr(matrix: Array, firsts: Any) -> Array:
    """R of a matrix whose rows are zero before the columns `firsts`. Panels skip the rows that have not begun."""
    height, width = matrix.shape
    if width < _LARGE // 2:
        return np.triu(lapack.dgeqrt(min(32, height, width), matrix, overwrite_a=1)[0][:width])
    order = np.argsort(firsts, kind="stable")
    firsts = firsts[order]
    matrix = matrix[order]
    work = torch.from_numpy(matrix)
    steps = min(height, width)
    for start in range(0, steps, 64):
        pause()
        stop = min(start + 64, steps)
        reach = max(int(np.searchsorted(firsts, stop)), stop)
        panel, factor, _ = lapack.dgeqrt(stop - start, matrix[start:reach, start:stop])
        matrix[start:stop, start:stop] = panel[: stop - start]
        reflectors = torch.from_numpy(panel)
        reflectors[: stop - start].tril_(-1).fill_diagonal_(1)
        rest = work[start:reach, stop:]
        rest.addmm_(reflectors, torch.from_numpy(factor).triu().T @ (reflectors.T @ rest), alpha=-1)
    return np.triu(matrix[:width])


def _fronts(groups: Sequence[Rows], count: int) -> list[_Front]:
    """The fronts, each after its children."""
    ranks = _minimum_degree(groups, count)
    own_rows: list[list[Rows]] = [[] for _ in range(count)]
    for rows in groups:
        own_rows[min(rows.members, key=ranks.__getitem__)].append(rows)
    waiting: list[list[_Front]] = [[] for _ in range(count)]
    roots = []
    for patch in sorted(range(count), key=ranks.__getitem__):
        children = waiting[patch]
        touched = {member for rows in own_rows[patch] for member in rows.members}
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
