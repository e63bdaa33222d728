"""Zeros and minima to rounding, by zooming in on samples. No derivative is needed, and NaN does no harm.

All candidates are refined at once, so a function here takes and returns arrays of any shape.
"""

from collections.abc import Callable, Sequence

import numpy as np

from rnn_core.operators import Array

Sampler = Callable[[Array], Array]

_WINDOW = np.linspace(0.0, 1.0, 33)
_SQUARE_WINDOW = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4  # the middle comes first, so that it wins a tie
_EVERYWHERE = ((-np.inf, np.inf), (-np.inf, np.inf))
_BRACKET_ZOOMS = 11  # each narrows a bracket 32 times
_DIP_ZOOMS = 13  # each narrows a dip 16 times


@np.errstate(all="ignore")
def dips(function: Sampler, samples: Array) -> Array:
    """The local minima of |function| between the rising samples. Two zeros that are close together may hide at one."""
    sizes = np.abs(function(samples))
    padded = np.pad(sizes, 1, mode="reflect")
    lower = np.fmin(padded[:-2], padded[2:])
    higher = np.fmax(padded[:-2], padded[2:])
    (found,) = np.nonzero((sizes <= lower) & (sizes < (1 - 1e-9) * higher))
    if not found.size:
        return np.empty(0)
    low = samples[np.maximum(found - 1, 0)]
    high = samples[np.minimum(found + 1, len(samples) - 1)]
    # Following the signed value leads between two close zeros, not onto one of them.
    signs = np.sign(function(low) + function(high))[:, None]
    rows = np.arange(found.size)
    for _ in range(_DIP_ZOOMS):
        window = low[:, None] + (high - low)[:, None] * _WINDOW
        best = np.nan_to_num(signs * function(window), nan=np.inf).argmin(axis=1)
        low = window[rows, np.maximum(best - 1, 0)]
        high = window[rows, np.minimum(best + 1, _WINDOW.size - 1)]
    return window[rows, best]


@np.errstate(all="ignore")
def crossings(function: Sampler, samples: Array, noise: Array | float = 0.0) -> Array:
    """Where `function` changes sign between the rising samples. A value within `noise` of zero has no sign."""
    values = function(samples)
    signed = np.abs(values) > noise
    places = samples[signed]
    signs = np.sign(values[signed])
    (found,) = np.nonzero(signs[:-1] != signs[1:])
    if not found.size:
        return np.empty(0)
    low = places[found]
    high = places[found + 1]
    rows = np.arange(found.size)
    for _ in range(_BRACKET_ZOOMS):
        window = low[:, None] + (high - low)[:, None] * _WINDOW
        window[:, -1] = high
        first = np.maximum((np.sign(function(window)) != signs[found, None]).argmax(axis=1), 1)
        low = window[rows, first - 1]
        high = window[rows, first]
    return high


def descend(
    function: Callable[[Array, Array], Array], x: Array, y: Array, reach: Array, zooms: int, box: Sequence = _EVERYWHERE
) -> tuple[Array, Array, Array]:
    """Move each of the points x, y (P,) to a local minimum of a function of two variables, within the box.

    Each zoom takes the lowest of 9 × 9 samples in a window with the half sides `reach`, and shrinks that to a quarter.
    Returns the points, and the last window's values (P, 81).
    """
    rows = np.arange(x.size)
    for zoom in range(zooms):
        near_x = np.clip(x[:, None] + reach[0] / 4**zoom * _SQUARE_WINDOW, *box[0])
        near_y = np.clip(y[:, None] + reach[1] / 4**zoom * _SQUARE_WINDOW, *box[1])
        values = function(near_x[:, :, None], near_y[:, None, :]).reshape(x.size, -1)
        i, j = np.divmod(np.fmin(values, np.inf).argmin(axis=1), _SQUARE_WINDOW.size)
        x, y = near_x[rows, i], near_y[rows, j]
    return x, y, values
