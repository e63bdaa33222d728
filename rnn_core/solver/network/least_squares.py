"""Least squares for the first m columns of a matrix, for several m and several right sides from one factorisation.

The matrix A of a random network is nearly singular: its condition number often exceeds 10¹⁶. So the normal equations
are never formed. With A = QR, the leading m × m part of R and the first m entries of Qᵀb solve the problem for m, and
the other entries of Qᵀb are its residual.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from rnn_core.errors import InputError
from rnn_core.operators import Array
from rnn_core.solver.pause import pause

DAMPING = 1e-15
ONE_CALL = 1000  # rows and columns up to which one call of LAPACK is clearly faster
_PANEL = 48  # columns
_CACHE_LINE = 64  # bytes


@dataclass(frozen=True)
class System:
    """`columns[j, :rows]` is column j of the weighted matrix A, and the right sides b follow the last.

    This is LAPACK's layout, with room after each column for the damping rows, so it is factored where it lies.
    """

    columns: Tensor
    rows: int
    norms: Array  # for each right side, what its residual is relative to

    @property
    def unknowns(self) -> int:
        return len(self.columns) - len(self.norms)

    def arrays(self) -> tuple[Array, Array]:
        """Copies of A (rows, unknowns) and of the first right side (rows,)."""
        columns = self.columns.numpy()[:, : self.rows]
        return columns[: self.unknowns].T.copy(), columns[self.unknowns].copy()


def empty_system(unknowns: int, sides: Array, norms: Array) -> System:
    """A system with these right sides (count, rows), whose matrix is still to be filled in."""
    count, rows = sides.shape
    columns = _aligned(unknowns + count, rows + unknowns)
    columns[unknowns:, :rows] = sides
    return System(torch.from_numpy(columns), rows, norms)


def least_squares(system: System, solver: str, widths: Sequence[int], ridge: float = 0.0) -> tuple[Array, Array]:
    """Coefficients (right sides, widths, unknowns), zero past each width, and relative residuals (right sides, widths).

    "qr" minimises ‖Aw − b‖² + Σ (1e-15 ‖Aⱼ‖ wⱼ)². "svd" drops singular values below eps · max(rows, m) of the largest.
    Both add ridge · ‖w‖² to what they minimise, but not to the residual that they report. The system is overwritten.
    """
    _add_damping(system, DAMPING if solver == "qr" else 0.0, ridge)
    _factor(system)
    unknowns = system.unknowns
    triangle = system.columns.T[:unknowns, :unknowns]
    projected = system.columns.numpy()[unknowns:]
    squares_from = np.cumsum(projected[:, ::-1] ** 2, axis=1)[:, ::-1]
    residuals = np.sqrt(squares_from[:, list(widths)])
    if solver == "qr":
        coefficients = _back_substituted(triangle, projected[:, :unknowns], widths)
    else:
        coefficients = np.zeros((len(projected), len(widths), unknowns))
        for index, width in enumerate(widths):
            pause()
            rows = system.rows + width if ridge else system.rows
            coefficients[:, index, :width], dropped = _truncated(triangle, projected, width, rows)
            residuals[:, index] = np.hypot(residuals[:, index], dropped)
    if ridge:
        residuals = np.sqrt(np.maximum(residuals**2 - ridge * np.sum(coefficients**2, axis=2), 0.0))
    return coefficients, residuals / np.where(system.norms > 0, system.norms, 1.0)[:, None]


def _add_damping(system: System, damping: float, ridge: float) -> None:
    """Below A goes a diagonal matrix D with the right side 0, which adds ‖Dw‖² to the squared residual."""
    norms = torch.linalg.vector_norm(system.columns[: system.unknowns, : system.rows], dim=1).numpy()
    if not np.isfinite(norms).all():
        raise InputError("The network's derivatives overflow. Lower rm, or use fewer layers.")
    damping_rows = system.columns.numpy()[:, system.rows :]
    damping_rows[:] = 0
    if damping or ridge:
        diagonal = np.hypot(damping * norms, math.sqrt(ridge))
        np.fill_diagonal(damping_rows[: system.unknowns], np.where(diagonal > 0, diagonal, 1.0))


def _factor(system: System) -> None:
    """Householder QR where the matrix lies. It leaves R in the upper triangle, and Qᵀb in place of each right side."""
    if max(system.rows, system.unknowns + 1) <= ONE_CALL:
        _factor_at_once(system.columns, system.unknowns)
    else:
        _factor_by_panels(system.columns, system.unknowns, system.rows)


def _factor_at_once(columns: Tensor, unknowns: int) -> None:
    """The first right side goes along as a further column, which is quicker than applying Q to it afterwards."""
    pause()
    factored = columns[: unknowns + 1].T
    scales = columns.new_empty(unknowns + 1)
    torch.geqrf(factored, out=(factored, scales))
    if len(columns) > unknowns + 1:
        others = columns[unknowns + 1 :]
        others[:] = torch.ormqr(factored, scales, others.T, transpose=True).T
    columns[unknowns, unknowns + 1 :] = 0  # its own reflector lay there


def _factor_by_panels(columns: Tensor, unknowns: int, rows: int) -> None:
    """This can pause between panels, and skips the damping rows that a panel does not reach.

    It also keeps its pace when another program, such as the user's browser, takes a core: one call of MKL does not.
    """
    for start in range(0, unknowns, _PANEL):
        pause()
        end = min(start + _PANEL, unknowns)
        panel = columns[start:end, start : rows + end]
        rest = columns[end:, start : rows + end]
        reflectors, scales = torch.geqrf(panel.T)
        top = reflectors[: end - start]
        panel[:, : end - start] = top.T
        top.tril_(-1).fill_diagonal_(1)

        # The reflectors V, with scales τ, multiply to I − V T Vᵀ for T = diag(τ) (I + strictly upper(VᵀV) diag(τ))⁻¹.
        overlaps = reflectors.T @ reflectors * scales
        along_reflectors = rest @ reflectors * scales
        update = torch.linalg.solve_triangular(overlaps, along_reflectors, upper=True, left=False, unitriangular=True)
        rest.addmm_(update, reflectors.T, alpha=-1)


def _back_substituted(triangle: Tensor, projected: Array, widths: Sequence[int]) -> Array:
    """(right sides, widths, unknowns): R⁻¹ Qᵀb, with the entries of Qᵀb past each width set to 0."""
    unknowns = len(triangle)
    within_width = np.arange(unknowns) < np.array(widths)[:, None]
    sides = torch.from_numpy((projected[:, None] * within_width).reshape(-1, unknowns))

    # The first goes alone, and so gets the digits that it gets in a solve of its own.
    solved = []
    for group in (sides[:1], sides[1:]):
        if len(group):
            solved.append(torch.linalg.solve_triangular(triangle, group.T, upper=True).numpy().T)
    return np.concatenate(solved).reshape(len(projected), len(widths), unknowns)


def _truncated(triangle: Tensor, projected: Array, width: int, rows: int) -> tuple[Array, Array]:
    """For each right side: the solution from the SVD of R's leading part, and the norm of what the cut leaves."""
    height = min(rows, width)
    u, values, vt = torch.linalg.svd(triangle[:height, :width].triu(), full_matrices=False)
    kept = values > np.finfo(float).eps * max(rows, width) * values[0]
    parts = torch.from_numpy(projected[:, :height]) @ u
    solutions = (parts[:, kept] / values[kept]) @ vt[kept]
    return solutions.numpy(), parts[:, ~kept].norm(dim=1).numpy()


def _aligned(rows: int, columns: int) -> Array:
    """An empty array that starts on a cache line, since LAPACK's rounding may depend on where it starts.

    NumPy allocates it because, unlike torch, it asks for huge pages, which are much faster to fill.
    """
    room = np.empty(rows * columns + _CACHE_LINE // 8)
    start = -room.ctypes.data % _CACHE_LINE // 8
    return room[start : start + rows * columns].reshape(rows, columns)
