"""All points of a box in the complex plane at which an analytic matrix is singular, with their multiplicities.

Aberth's iteration moves many guesses at once. Each takes a Newton step on the determinant with the other guesses
divided out, so a root attracts as many guesses as its multiplicity. The argument principle then tells whether any
root is left, and more guesses follow until none is.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Complex = NDArray[np.complex128]
Matrix = Callable[[Complex], Complex]  # from K points to K square matrices

_MARGIN = 0.25  # between the box and the contour, so that every root in the box is seen clearly from the contour
_CONTOUR_STEP = 0.125
_DIFFERENCE = 1e-7  # the step of the matrix's difference quotient. Its error slows Newton's method, but moves no root
_ROUNDS = 12
_STEPS = 80
_CONVERGED = 1e-13  # a step

# A multiple root with too few null vectors is known to only half the digits. There the steps stop shrinking.
_SETTLED = 3e-7
_SLOWEST = 0.85  # of one step to the one before, on the way to any other root
_STALLS = 4


@dataclass(frozen=True)
class Box:
    """left < Re z < right and |Im z| < height."""

    left: float
    right: float
    height: float

    def holds(self, points: Complex) -> NDArray[np.bool_]:
        return (self.left < points.real) & (points.real < self.right) & (abs(points.imag) < self.height)


def singular_points(matrix: Matrix, box: Box, spacing: float) -> list[complex]:
    """The roots of det matrix(z) in the box, and perhaps some near it. `spacing` is about how far apart they lie."""
    random = np.random.default_rng(0)
    reach = 2 * _MARGIN + min(spacing, 1.0)
    wider = Box(box.left - reach, box.right + reach, box.height + reach)
    count = math.ceil((wider.right - wider.left) / spacing) + 2
    spread = min(spacing / 2, box.height)
    roots = np.empty(0, dtype=complex)
    for _ in range(_ROUNDS):
        along = np.linspace(wider.left, wider.right, count + 2)[1:-1] + spread * random.normal(0, 0.1, count)
        aside = spread * random.uniform(0.3, 1, count) * (-1.0) ** np.arange(count)
        guesses = np.asarray(along + 1j * aside, dtype=np.complex128)
        roots = _aberth(matrix, roots, guesses, wider)
        if _roots_left(matrix, roots, box) == 0:
            return roots.tolist()
        count += 4
        spread = min(1.5 * spread, box.height)
    raise ArithmeticError("The search for singular exponents found fewer or more than there are.")


def _aberth(matrix: Matrix, roots: Complex, guesses: Complex, box: Box) -> Complex:
    """The known roots, and those that the guesses lead to. A guess that leaves the box is given up."""
    last_step = np.full(len(guesses), np.inf)
    stalls = np.zeros(len(guesses), dtype=int)
    for _ in range(_STEPS):
        with np.errstate(all="ignore"):
            repulsion = 1 / (guesses[:, None] - np.concatenate([guesses, roots]))
            repulsion[~np.isfinite(repulsion)] = 0
            step = 1 / (_logarithmic_derivative(matrix, guesses) - repulsion.sum(axis=1))
        guesses = guesses - step
        size = abs(step)
        stalls += size > _SLOWEST * last_step
        stalls[size > _SETTLED] = 0
        arrived = (size < _CONVERGED) | (stalls >= _STALLS)
        roots = np.concatenate([roots, guesses[arrived]])
        moving = box.holds(guesses) & ~arrived
        if not moving.any():
            break
        guesses = guesses[moving]
        last_step = size[moving]
        stalls = stalls[moving]
    return roots


def _logarithmic_derivative(matrix: Matrix, points: Complex) -> Complex:
    """(det T)′ / det T, as the trace of T⁻¹T′. It is infinite at a root."""
    here, beside = np.split(matrix(np.concatenate([points, points + _DIFFERENCE])), 2)
    regular = np.linalg.slogdet(here).sign != 0
    quotients = np.linalg.solve(here[regular], (beside - here)[regular] / _DIFFERENCE)
    result = np.full(len(points), np.inf, dtype=complex)
    result[regular] = np.trace(quotients, axis1=1, axis2=2)
    return result


def _roots_left(matrix: Matrix, roots: Complex, box: Box) -> int:
    """How often the determinant, with the known roots divided out, winds about 0 on a contour around the box."""
    left = box.left - _MARGIN
    right = box.right + _MARGIN
    top = 1j * (box.height + _MARGIN)
    corners = [left - top, right - top, right + top, left + top]
    sides = []
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        count = 2 * math.ceil(abs(end - start) / _CONTOUR_STEP / 2)  # even, which keeps the points off the real axis
        sides.append(start + (end - start) * (np.arange(count) + 0.5) / count)
    contour = np.concatenate(sides, dtype=np.complex128)
    phases = np.angle(np.linalg.slogdet(matrix(contour)).sign) - np.angle(contour[:, None] - roots).sum(axis=1)
    unwrapped = np.unwrap(np.append(phases, phases[0]))
    return round((unwrapped[-1] - unwrapped[0]) / (2 * math.pi))
