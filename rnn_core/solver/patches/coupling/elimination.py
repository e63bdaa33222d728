"""One step of the multifrontal method: eliminating the first columns of a small dense least-squares problem.

A *front* holds all rows that involve some patches' unknowns, its `pivots`. Its columns are those unknowns, then the
unknowns of the neighbours that these rows also involve, and last the targets. Elimination gives the rows of the
triangular factor R for the pivots, and a smaller matrix on the neighbours, which is handed to a later front.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy.linalg import blas, lapack

from rnn_core.operators import Array
from rnn_core.solver.pause import pause

_LARGE = 250  # columns from which a QR goes by panels, and uses torch's threads


class Rows(NamedTuple):
    """The left side Σ parts[i] · y[members[i]] of some equations. Each member is a patch's index."""

    members: Sequence[int]
    parts: Sequence[Array]


Equations = Sequence[tuple[Rows, Array]]  # left sides, each with its target

Stretches = list[tuple[slice, slice]]  # neighbouring columns in a child's matrix, and their place in its parent's
Inherited = Sequence[tuple[Stretches, Array]]


def stretches_of(members: Sequence[int], columns: dict[int, slice], pivots: int, total: int) -> Stretches:
    """Where the columns of a child's matrix go in its parent's, as pairs of slices.

    `members` are the child's remaining patches, and `columns` gives each patch's slice in the parent. Slices that
    adjoin are merged, except across the last pivot.
    """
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


def eliminate_by_cholesky(
    groups: Equations, inherited: Inherited, columns: dict[int, slice], pivots: int, total: int
) -> tuple[Array, Array, Array]:
    """By the normal equations. Return R for the pivots, R's rows beside it, and the Schur complement.

    Only the upper triangles of the first and the last hold anything. It raises LinAlgError if rounding has made the
    matrix indefinite.
    """
    gram = _Gram(pivots, total + 1)
    right = slice(total, total + 1)
    for (members, parts), target in groups:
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
        """Add to a block of the matrix, which must lie wholly on one side of the last pivot in each direction."""
        pivots = self._pivots
        if columns.start < pivots:
            block = self.own[rows, columns]
        elif rows.start < pivots:
            block = self.beside[rows, columns.start - pivots : columns.stop - pivots]
        else:
            block = self.rest[rows.start - pivots : rows.stop - pivots, columns.start - pivots : columns.stop - pivots]
        block += values


def eliminate_by_qr(
    groups: Equations, inherited: Inherited, columns: dict[int, slice], pivots: int, total: int
) -> tuple[Array, Array, Array]:
    """By QR. Return R for the pivots, R's rows beside it, and the triangle left on the neighbours."""
    height = sum(len(target) for _, target in groups) + sum(len(left) for _, left in inherited)
    matrix = np.zeros((height, total + 1), order="F")
    firsts = np.empty(height, dtype=int)  # the first column of each row that may not be zero
    top = 0
    for (members, parts), target in groups:
        lines = slice(top, top + len(target))
        for member, part in zip(members, parts, strict=True):
            matrix[lines, columns[member]] += part  # across a periodic edge, a patch may be its own neighbour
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
    if width < _LARGE:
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
