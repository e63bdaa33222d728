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


def deviation(values: Array) -> float:
    """The root mean square of the values less their mean."""
    return rms(values - values.mean())


def reference_size(root_mean_square: float, standard_deviation: float) -> float:
    """The size of u against which to judge an error, so that a large constant in u cannot make it look small.

    It is the root mean square, unless that is over ten deviations. It is never so small that it would ask for digits
    which rounding has taken, as it would where u is constant.
    """
    return min(root_mean_square, max(10 * standard_deviation, 1e-6 * root_mean_square))
