"""Norms of values at points."""

import numpy as np

from rnn_core.problem.operators import Array


def rms(values: Array) -> float:
    """The root mean square, safe from overflow and underflow."""
    largest = float(np.abs(values).max())
    return largest * float(np.sqrt(np.mean(np.square(values / largest)))) if 0 < largest < np.inf else largest


def relative(difference: Array, reference: Array) -> float:
    """‖difference‖ / ‖reference‖, or the root mean square of the difference if the reference is zero."""
    return rms(difference) / (rms(reference) or 1.0)
