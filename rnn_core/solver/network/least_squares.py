"""Least squares for the first m columns of a system, for several m from one factorisation.

With [A b] = QR, the leading m × m block of R and the first m entries of its last column solve the problem for m.
"""

from collections.abc import Sequence

import numpy as np
import torch

from rnn_core.problem.errors import InputError
from rnn_core.problem.operators import Array
from rnn_core.solver.network.assembly import System
from rnn_core.solver.pause import pause

DAMPING = 1e-15
ONE_CALL = 1000  # rows and columns up to which one call of LAPACK is clearly faster
_PANEL = 48


def least_squares(system: System, solver: str, widths: Sequence[int]) -> tuple[Array, Array]:
    """Coefficients (one row for each width, zero past it) and relative residuals. The system is overwritten.

    "qr" minimises ‖Aw − b‖² + Σ (1e-15 ‖Aⱼ‖ wⱼ)². "svd" drops singular values below eps · max(rows, m) of the largest.
    """
    columns, rows, m = system.columns, system.rows, len(system.columns) - 1
    norms = torch.linalg.vector_norm(columns[:-1, :rows], dim=1).numpy()
    if not np.isfinite(norms).all():
        raise InputError("The network's derivatives overflow. Lower rm, or use fewer layers.")
    damping = columns.numpy()[:, rows:]
    damping[:] = 0
    if solver == "qr":
        np.fill_diagonal(damping, np.where(norms > 0, DAMPING * norms, 1.0))
    _factor(columns, rows)
    matrix = columns.T
    projected = columns.numpy()[-1, : m + 1]
    left = np.sqrt(np.cumsum(projected[::-1] ** 2))[::-1][list(widths)]
    if solver == "qr":
        sides = torch.from_numpy(projected[:m] * (np.arange(m) < np.array(widths)[:, None]))
        # The first goes alone, and so gets the digits that it gets in a solve of its own.
        parts = [part for part in (sides[:1], sides[1:]) if len(part)]
        solved = [torch.linalg.solve_triangular(matrix[:m, :m], part.T, upper=True).numpy().T for part in parts]
        coefficients = np.concatenate(solved)
    else:
        coefficients = np.zeros((len(widths), m))
        for i, width in enumerate(widths):
            pause()
            coefficients[i, :width], dropped = _truncated(matrix[: min(rows, width)], width, max(rows, width))
            left[i] = np.hypot(left[i], dropped)
    return coefficients, left / (system.size or 1.0)


def _factor(columns: torch.Tensor, rows: int) -> None:
    """Householder QR where the matrix lies, leaving R in its upper triangle.

    A large one goes panel by panel. It can pause between them, and skips the damping rows that a panel does not reach.
    It also keeps its pace when another program, such as the user's browser, takes a core: one call of MKL does not.
    """
    count = len(columns)
    if max(rows, count) <= ONE_CALL:
        pause()
        torch.geqrf(columns.T, out=(columns.T, torch.empty(count, dtype=torch.float64)))
        return
    for start in range(0, count, _PANEL):
        pause()
        end = min(start + _PANEL, count)
        panel, rest = columns[start:end, start : rows + end], columns[end:, start : rows + end]
        v, tau = torch.geqrf(panel.T)
        top = v[: end - start]
        panel[:, : end - start] = top.T
        top.tril_(-1).fill_diagonal_(1)
        # The panel's reflectors multiply to I − V T Vᵀ, with T = diag(τ) (I + strictly upper(VᵀV) diag(τ))⁻¹.
        w = torch.linalg.solve_triangular(v.T @ v * tau, rest @ v * tau, upper=True, left=False, unitriangular=True)
        rest.addmm_(w, v.T, alpha=-1)


def _truncated(factor: torch.Tensor, width: int, longer_side: int) -> tuple[Array, float]:
    """The solution from the SVD of R's leading block, and the norm of what the cut leaves unfitted."""
    u, values, vt = torch.linalg.svd(factor[:, :width].triu(), full_matrices=False)
    keep = values > np.finfo(float).eps * longer_side * values[0]
    parts = u.T @ factor[:, -1]
    return (vt[keep].T @ (parts[keep] / values[keep])).numpy(), float(parts[~keep].norm())
