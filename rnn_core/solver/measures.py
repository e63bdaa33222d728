"""Measures by which methods are compared: the error of the gradient, and the conditioning of the linear system."""

import math
from typing import Protocol, runtime_checkable

import numpy as np

from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import relative
from rnn_core.solver.space import Fit

_GRADIENT = ((1, 0), (0, 1))
_BESIDE = 1e-9  # of the domain's width: how far from a point the exact gradient is read, to see if it jumps there


@runtime_checkable
class HasSystem(Protocol):
    """A fit that came from one dense linear system."""

    def system(self) -> tuple[Array, Array]:
        """The matrix (rows, unknowns) and the target (rows,)."""


def gradient_error(problem: Problem, fit: Fit) -> float | None:
    """‖∇û − ∇u‖ / ‖∇u‖ on the test points, or None without an exact solution. It is absolute if u is constant.

    Points at which ∇u has no single value are left out: a singular corner, or a border between materials.
    """
    exact = problem.exact
    if exact is None:
        return None
    points = problem.domain.test_points()
    step = _BESIDE * problem.domain.width
    orders = _GRADIENT if "y" in problem.domain.axes else _GRADIENT[:1]
    gradients = []
    for shift in (0.0, -step, step):
        derivatives = exact.derivatives(points.x + 0.83 * shift, points.y + 0.56 * shift, orders)
        gradients.append(np.array([points.flat(values) for values in derivatives.values()]))
    gradient, behind, ahead = gradients

    has_value = np.isfinite(gradient).all(axis=0)
    with np.errstate(invalid="ignore"):
        jumps = abs(ahead - behind).max(axis=0) > 1e-4 * abs(gradient[:, has_value]).max()
    kept = has_value & ~jumps
    if not kept.all():
        points = points.where(kept)
    found = np.array([fit.apply({order: 1.0}, points) for order in orders])
    return relative(found - gradient[:, kept], gradient[:, kept])


def condition_and_rank(matrix: Array) -> tuple[float, int]:
    """σ₁/σₙ, and how many singular values exceed σ₁ · eps · max(rows, columns), as NumPy's `cond` and `matrix_rank`."""
    singular_values = np.linalg.svd(matrix, compute_uv=False)
    largest, smallest = float(singular_values[0]), float(singular_values[-1])
    rank = np.count_nonzero(singular_values > largest * np.finfo(float).eps * max(matrix.shape))
    return (largest / smallest if smallest else math.inf), int(rank)
