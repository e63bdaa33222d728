"""Least squares for the first m columns of a system, for several m from one factorisation.

With [A b] = QR, the leading m × m block of R and the first m entries of its last column solve the problem for m.
"""

from collections.abc import Sequence

import numpy as np
import torch

from rnn_core.problem.errors import InputError
from rnn_core.problem.operators import Array
from rnn_core.solver.assembly import System
from rnn_core.solver.pause import pause

DAMPING = 1e-15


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
    pause()
    matrix = columns.T
    torch.geqrf(matrix, out=(matrix, torch.empty(m + 1, dtype=torch.float64)))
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


def _truncated(factor: torch.Tensor, width: int, longer_side: int) -> tuple[Array, float]:
    """The solution from the SVD of R's leading block, and the norm of what the cut leaves unfitted."""
    u, values, vt = torch.linalg.svd(factor[:, :width].triu(), full_matrices=False)
    keep = values > np.finfo(float).eps * longer_side * values[0]
    parts = u.T @ factor[:, -1]
    return (vt[keep].T @ (parts[keep] / values[keep])).numpy(), float(parts[~keep].norm())
