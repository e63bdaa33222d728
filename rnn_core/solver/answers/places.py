"""Values at places that a user gives as numbers or arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rnn_core.errors import InputError, shown
from rnn_core.geometry.edges import Points
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array

MARGIN = 1e-3  # of the domain's half width: a boundary point typed to a few digits still counts as inside


def at_places(domain: Domain, x: ArrayLike, y: ArrayLike, values: Callable[[Points], Array]) -> Any:
    """`values` as a float, or as an array in the shape that x and y broadcast to. It is NaN outside the domain."""
    try:
        with np.errstate(all="ignore"):
            grid = domain.from_xy(*(np.asarray(v).astype(float, casting="same_kind") for v in (x, y)))
        result = np.full(grid.shape, np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"x and y must be real numbers, or arrays that broadcast, not {shown(x)} and {shown(y)}."
        ) from None
    with np.errstate(all="ignore"):
        inside = domain.covers(grid.s, grid.t, MARGIN)
    if inside.any():
        result[inside] = values(grid if inside.all() and grid.shape else grid.where(inside))
    return result if result.ndim else float(result)
