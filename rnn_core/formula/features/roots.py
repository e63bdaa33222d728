"""The zeros of a function of one variable, to rounding. The function takes and returns arrays of any shape."""

from collections.abc import Callable

import numpy as np

from rnn_core.operators import Array

Sampler = Callable[[Array], Array]

_WINDOW = np.linspace(0.0, 1.0, 33)
_BRACKET_ZOOMS = 11  # each narrows a bracket 32 times
_DIP_ZOOMS = 13  # each narrows a dip 16 times


@np.errstate(all="ignore")
def dips(function: Sampler, samples: Array) -> Array:
    """Where |function| is least, for each of its dips among the rising samples. Two close zeros may hide there."""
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
