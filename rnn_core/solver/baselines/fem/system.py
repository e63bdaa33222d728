"""The sparse linear system of the finite elements, as it is collected and then solved."""

from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from rnn_core.errors import InputError
from rnn_core.operators import Array
from rnn_core.solver.baselines.fem.delaunay import Indices
from rnn_core.solver.norms import relative


class System:
    """matrix · u = load, where some entries of u are prescribed.

    Local arrays have a row for each of C triangles or edges, Q quadrature points and B shape functions.
    """

    def __init__(self, count: int) -> None:
        self.load = np.zeros(count)
        self.integrals = np.zeros(count)  # of each shape function, if they were asked for
        self._parts: list[Any] = []
        self._prescribed_sums = np.zeros(count)
        self._prescribed_counts = np.zeros(count)

    def add_matrix(self, matrix: Any) -> None:
        self._parts.append(matrix)

    def add_products(self, dofs: Indices, test: Array, weights: Array, trial: Array) -> None:
        """Add Σ_q weights · test · trial, from dofs (C, B), test and trial (C, Q, B) and weights (C, Q)."""
        local = (test * weights[..., None]).transpose(0, 2, 1) @ trial
        rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
        shape = (self.load.size, self.load.size)
        self._parts.append(scipy.sparse.coo_matrix((local.ravel(), (rows.ravel(), columns.ravel())), shape))

    def add_load(self, dofs: Indices, test: Array, weighted_data: Array) -> None:
        np.add.at(self.load, dofs, np.einsum("cqb,cq->cb", test, weighted_data))

    def prescribe(self, dofs: Indices, values: Array) -> None:
        """Where two edges give a vertex different values, it takes their mean."""
        has_value = np.isfinite(values)
        np.add.at(self._prescribed_sums, dofs[has_value], values[has_value])
        np.add.at(self._prescribed_counts, dofs[has_value], 1)

    def solve(self, floating: bool) -> tuple[Array, int, float]:
        """All degrees of freedom, how many of them were unknown, and the relative residual of the system.

        A `floating` system fixes u only up to a constant. It gets the solution of zero mean.
        """
        parts = [part.tocoo() for part in self._parts]
        data, rows, columns = (np.concatenate([getattr(p, name) for p in parts]) for name in ("data", "row", "col"))
        matrix = scipy.sparse.csr_matrix((data, (rows, columns)), parts[0].shape)
        values = self._prescribed_sums / np.maximum(self._prescribed_counts, 1)
        load = self.load - matrix @ values
        free = np.flatnonzero(self._prescribed_counts == 0)
        if floating:  # take out the imbalance that quadrature leaves, and hold one node
            load -= self.integrals * load.sum() / self.integrals.sum()
            free = free[1:]
        residual = 0.0
        if free.size:
            values[free], residual = _solved(matrix[free][:, free], load[free])
        if floating:
            values -= self.integrals @ values / self.integrals.sum()
        return values, free.size, residual


def _solved(matrix: Any, load: Array) -> tuple[Array, float]:
    """By sparse LU after scaling to a unit diagonal. A symmetric ordering is far faster than SuperLU's default."""
    diagonal = abs(matrix.diagonal())
    scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    scaling = scipy.sparse.diags(scale)
    scaled = (scaling @ matrix @ scaling).tocsc()
    try:
        factors = splu(scaled, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-3, options={"SymmetricMode": True})
    except RuntimeError:
        raise InputError("The finite element system is singular on this mesh. Try another M or degree.") from None
    found = factors.solve(scale * load)
    return scale * found, relative(scaled @ found - scale * load, scale * load)
