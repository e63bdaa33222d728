"""Norms of values at points."""

import numpy as np

from rnn_core.operators import Array


def rms(values: Array) -> float:
    """The root mean square, safe from overflow and underflow."""
    largest = float(np.abs(values).max())
    if not 0 < largest < np.inf:
        return largest
    return largest * float(np.sqrt(np.mean(np.square(values / largest))))


def relative(difference: Array, reference: Array) -> float:
    """‖difference‖ / ‖reference‖, or the root mean square of the difference if the reference is zero."""
    return rms(difference) / (rms(reference) or 1.0)
