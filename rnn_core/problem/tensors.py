"""A diffusion that depends on the direction: the symmetric tensor A = ((a_xx, a_xy), (a_xy, a_yy)).

The linear map w = z + κ z̄ of z = x + iy turns ∇·(A∇u) into a multiple of Δu, where A is constant. κ is the *skew* of
the tensor: Beltrami's coefficient. After the map the flux is that of the plain diffusion √det A.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rnn_core.errors import InputError, shown
from rnn_core.formula import Formula
from rnn_core.problem.conditions import ZERO
from rnn_core.problem.keyed import by_region, map_values, values_of

COMPONENTS = ("diffusion xx", "diffusion xy", "diffusion yx", "diffusion yy")

Tensor = tuple[tuple[Any, Any], tuple[Any, Any]]


def read_diffusion(given: Any, formula: Callable[[Any, str], Formula]) -> Any:
    """One formula, which may be by region, or the two rows of a tensor, of which each entry may be."""

    def read(value: Any, what: str) -> Any:
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if not isinstance(value, tuple | list):
            return formula(value, what)
        if len(value) != 2 or not all(isinstance(row, tuple | list) and len(row) == 2 for row in value):
            raise InputError(
                f"{what} must be one formula, or the two rows of a tensor such as ((2, 0.5), (0.5, 1)), not "
                f"{shown(value)}."
            )
        entry = formula if isinstance(given, Mapping) else lambda each, role: by_region(each, role, formula)
        return tuple(tuple(entry(each, what) for each in row) for row in value)

    diffusion = by_region(given, "The diffusion", read)
    if not any(isinstance(value, tuple) for value in values_of(diffusion)):
        return diffusion
    tensors = map_values(diffusion, lambda value: value if isinstance(value, tuple) else ((value, ZERO), (ZERO, value)))
    xx, xy, yx, yy = (_entry(tensors, row, column) for row in (0, 1) for column in (0, 1))
    is_plain = xx == yy and all(value == ZERO for value in (*values_of(xy), *values_of(yx)))
    return xx if is_plain else ((xx, xy), (yx, yy))


def _entry(tensors: Any, row: int, column: int) -> Any:
    return map_values(tensors, lambda tensor: tensor[row][column])


def mean_of(tensor: Tensor, x: Any, y: Any) -> Any:
    """√det A: the geometric mean of the two principal diffusions. A plain number where it is constant."""
    xx, xy, yy = _entries_at(tensor, x, y)
    return np.sqrt(np.maximum(xx * yy - xy**2, 0.0))


def skew_of(tensor: Tensor, x: float, y: float) -> complex:
    """κ = (a_yy − a_xx − 2i a_xy) / (a_xx + a_yy + 2 √det A) at one point, or 0 where the tensor degenerates."""
    xx, xy, yy = (float(entry) for entry in _entries_at(tensor, np.array(x), np.array(y)))
    determinant = xx * yy - xy**2
    return complex(yy - xx, -2 * xy) / (xx + yy + 2 * determinant**0.5) if 0 < determinant < np.inf else 0j


def _entries_at(tensor: Tensor, x: Any, y: Any) -> list[Any]:
    (xx, xy), (_, yy) = tensor
    return [entry(x, y) if entry.constant is None else entry.constant for entry in (xx, xy, yy)]
