"""Static condensation: solving the equation on one patch as far as it can be solved without the neighbours.

Let A hold the equation's rows at the patch's points, and T the value and the slope around its edge. Some combinations c
of the basis have ‖T c‖ far above ‖A c‖. They approximate solutions of L u = 0, and are called *free*. So a patch's
coefficients are

    particular + free · y,

where `particular` fits the source. Only y is left for the global solve, and it has far fewer entries than the basis.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.linalg import blas, lapack, qr

from rnn_core.errors import InputError
from rnn_core.operators import Array

DAMPING = 1e-15  # of the largest column, among the equation's rows and the traces
_FREE = 3.0  # a combination is free if its traces are this many times its residual
_PANEL = 32


@dataclass(eq=False)
class Reduction:
    """The factored equation of a patch, or of all patches with the same rows.

    free: (functions, combinations), each with traces of about unit size.
    penalties: the residual that each of those combinations leaves in the equation. Those residuals are orthogonal.
    """

    triangle: Array  # R in the QR of the damped rows
    reflectors: tuple[Array, Array]  # Q, in LAPACK's form
    scales: Array  # that each function was multiplied by
    free: Array
    penalties: Array
    traces: dict[Any, tuple[Array, Array]] = field(default_factory=dict)  # rows on sides, kept for shared reductions
    _smooth: dict[float, tuple[Array, Array]] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, equation: Array, traces: Array, neurons: int) -> "Reduction":
        """Factor `equation` (points, functions), and find the free combinations from `traces` (rows, functions).

        The first `neurons` columns are the neurons. The others are singular functions, which are scaled to their size.
        """
        count = equation.shape[1]
        norms = np.sqrt(np.maximum(np.einsum("ij,ij->j", equation, equation), np.einsum("ij,ij->j", traces, traces)))
        if not np.isfinite(norms).all():
            raise InputError("The equation's coefficients are not finite on a patch, or overflow. Scale them down.")
        largest = norms[:neurons].max()
        scales = np.ones(count)
        scales[neurons:] = largest / np.maximum(norms[neurons:], 1e-300)

        damping = np.diag(np.full(count, DAMPING * largest)).T
        triangle, reflectors, panels, _ = lapack.dtpqrt(0, min(_PANEL, count), damping, equation * scales, 1, 1)
        # A combination c = R⁻¹ v leaves a residual of norm ‖v‖, and has the traces T R⁻¹ v.
        traces = traces * scales
        directions, gains = _largest_directions(blas.dtrsm(1.0, triangle, traces.T, trans_a=1))
        combinations = blas.dtrsm(1.0, triangle, directions, overwrite_b=1)
        # R is singular to rounding, which can pass for a large trace. The combinations' true traces sort that out.
        directions, gains = _largest_directions((traces @ combinations).T)
        free = combinations @ (directions / gains)
        return cls(triangle, (reflectors, panels), scales, free * scales[:, None], 1 / gains)

    def extended(self, traces: Array) -> "Reduction":
        """With further functions that solve the homogeneous equation exactly, and so need no new factorisation.

        `traces` has the columns of the present functions, and then those of the further ones.
        """
        present = len(self.free)
        norms = np.maximum(np.linalg.norm(traces[:, present:], axis=0), 1e-300)
        # Each of these leaves a residual of 1: in the equation, or in the damping.
        combinations = np.zeros((traces.shape[1], len(self.penalties) + len(norms)))
        combinations[:present, : len(self.penalties)] = self.free / self.penalties
        combinations[present:, len(self.penalties) :] = np.diag(1 / (DAMPING * norms))
        directions, gains = _largest_directions((traces @ combinations).T)
        return replace(self, free=combinations @ (directions / gains), penalties=1 / gains, traces={})

    def particular(self, sources: Array) -> tuple[Array, Array]:
        """For `sources` (points, sources): the damped least-squares coefficients (functions, sources), and each
        residual.
        """
        top = np.zeros((len(self.scales), sources.shape[1]), order="F")
        top, rest, _ = lapack.dtpmqrt(0, *self.reflectors, top, sources, trans="T", overwrite_a=1)
        coefficients = np.zeros((len(self.free), sources.shape[1]), order="F")
        coefficients[: len(top)] = blas.dtrsm(1.0, self.triangle, top, overwrite_b=1) * self.scales[:, None]
        return coefficients, np.linalg.norm(rest, axis=0)

    def smooth_particular(self, sources: Array, cutoff: float) -> Array:
        """The coefficients for the part of `sources` that needs none above 1/cutoff, relative to the source.

        A rough source asks `particular` for coefficients near 1/DAMPING. Their rounding is then a noise of up to a
        thousandth, and the result is not linear in the source. This one is linear to about rounding/cutoff.
        """
        if not cutoff:
            return self.particular(sources)[0]
        if cutoff not in self._smooth:
            directions, triangle, _ = qr(self.triangle, pivoting=True, check_finite=False)
            kept = directions[:, abs(triangle.diagonal()) > cutoff * abs(triangle[0, 0])]
            nothing = np.zeros((len(self.reflectors[0]), kept.shape[1]), order="F")
            _, at_points, _ = lapack.dtpmqrt(0, *self.reflectors, kept, nothing)
            coefficients = np.zeros((len(self.free), kept.shape[1]))
            coefficients[: len(kept)] = blas.dtrsm(1.0, self.triangle, kept) * self.scales[:, None]
            self._smooth[cutoff] = at_points, coefficients
        at_points, coefficients = self._smooth[cutoff]
        return coefficients @ (at_points.T @ sources)


def _largest_directions(matrix: Array) -> tuple[Array, Array]:
    """Orthonormal directions in which the columns reach past `_FREE`, and how far. An SVD would be 6 times slower."""
    factored, _, tau, _, _ = lapack.dgeqp3(matrix, overwrite_a=1)
    reaches = abs(factored.diagonal())
    kept = max(1, int((reaches > _FREE).sum()))
    return lapack.dorgqr(factored[:, :kept], tau[:kept])[0], reaches[:kept]
