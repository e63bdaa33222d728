"""The limit of partial sums whose terms shrink as a few geometric series do, by Wynn's epsilon algorithm."""

import numpy as np

from rnn_core.operators import Array

_SERIES = 3  # the most geometric series that are taken out
_AGREEMENT = 4.0  # an earlier value must lie within this many errors of a later one


def limit(sums: Array) -> tuple[float, float]:
    """The limit of the partial sums, and about its error.

    The last sums know most about the limit, but hold most rounding. An earlier one counts only if they agree with it.
    """
    values, errors = _accelerated(sums)
    best = values[-1]
    least = errors[-1]
    for value, error in zip(values[::-1], errors[::-1], strict=True):
        if error < least and abs(value - best) <= _AGREEMENT * least:
            best = value
            least = error
    return float(best), float(least)


def _accelerated(sums: Array) -> tuple[Array, Array]:
    """For each sum, the steadiest limit that it and those before it suggest, and how much that limit still moves."""
    values = sums.copy()
    errors = np.full(len(sums), np.inf)
    previous = np.zeros(len(sums) + 1)
    column = sums
    with np.errstate(all="ignore"):
        for index in range(2 * _SERIES + 1):
            if index % 2 == 0 and len(column) > 2:  # the odd columns of the table are only steps on the way
                moves = abs(column[2:] - column[1:-1]) + abs(column[2:] - column[:-2])
                first = len(sums) - len(moves)
                steadier = np.flatnonzero(moves < errors[first:])
                values[first + steadier] = column[2:][steadier]
                errors[first + steadier] = moves[steadier]
            following = previous[1 : len(column)] + 1 / np.diff(column)
            previous = column
            column = following
    return values, errors
