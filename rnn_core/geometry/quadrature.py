"""Adaptive integrals of a formula over an edge or a trapezoid.

Either is the image of the unit interval or square. Two Gauss rules are applied to each cell of that, and a cell is
halved in each direction where they disagree, or where it is so large that a narrow peak could fall between its points.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from rnn_core.formula import Formula
from rnn_core.geometry.edges import Edge
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.trapezoids import Trapezoid
from rnn_core.operators import Array

Peak = tuple[float, float, float]  # x, y and width of a feature that could fall between the points of a rule
Mapped = Callable[..., tuple[Array, Array, Array]]  # from the unit interval or square to x, y and the Jacobian

_RULES = (12, 17)  # points a side
_ACCURACY = 1e-13  # of the integral of the absolute value, for each cell
_MAX_LEVELS = 44
_MAX_CELLS = 2000  # in all: a jump along a curve would take any number
_PEAK_CELL = 8  # widths of a peak that a cell beside it may span


@dataclass(frozen=True)
class Integral:
    value: float
    size: float  # the integral of the absolute value
    error: float  # an estimate


def over_edge(formula: Formula, edge: Edge, peaks: Sequence[Peak] = ()) -> Integral:
    def mapped(fraction: Array) -> tuple[Array, Array, Array]:
        x, y = edge.place(fraction)
        return x, y, np.asarray(edge.length)

    return _adaptive(formula, mapped, 1, peaks)


def over_trapezoid(formula: Formula, cell: Trapezoid, peaks: Sequence[Peak] = ()) -> Integral:
    return _adaptive(formula, cell.spread, 2, peaks)


def _adaptive(formula: Formula, mapped: Mapped, dimension: int, peaks: Sequence[Peak]) -> Integral:
    children = np.array(list(product((0.0, 1.0), repeat=dimension)))
    corners = np.zeros((1, dimension))  # the lowest corner of each open cell
    value = size = error = 0.0
    cells = 0
    for level in range(_MAX_LEVELS + 1):
        side = 0.5**level
        coarse, _, _ = _terms(formula, mapped, corners, side, _RULES[0])
        fine, x, y = _terms(formula, mapped, corners, side, _RULES[1])
        values = fine.sum(axis=1)
        sizes = abs(fine).sum(axis=1)
        errors = abs(values - coarse.sum(axis=1))
        split = (errors > _ACCURACY * (size + sizes.sum())) | _hides_a_peak(x, y, peaks)
        cells += len(corners)
        if level == _MAX_LEVELS or cells + len(children) * split.sum() > _MAX_CELLS:
            errors[split] *= 10  # where the rules have not converged, their difference says little
            split[:] = False
        value += values[~split].sum()
        size += sizes[~split].sum()
        error += errors[~split].sum()
        if not split.any():
            break
        corners = (corners[split, None] + children * side / 2).reshape(-1, dimension)
    return Integral(float(value), float(size), float(error))


def _terms(formula: Formula, mapped: Mapped, corners: Array, side: float, count: int) -> tuple[Array, Array, Array]:
    """Weight · Jacobian · formula, x and y, each (cells, points). Each cell is given by its lowest corner."""
    nodes, weights = gauss_rule(count)
    dimension = corners.shape[1]
    index = np.indices((count,) * dimension).reshape(dimension, -1)
    x, y, jacobian = mapped(*(corners[:, axis, None] + side * nodes[index[axis]] for axis in range(dimension)))
    values = np.nan_to_num(formula(x, y), posinf=0.0, neginf=0.0)  # a point may fall on a logarithm's pole
    return values * jacobian * weights[index].prod(axis=0) * side**dimension, x, y


def _hides_a_peak(x: Array, y: Array, peaks: Sequence[Peak]) -> Array:
    """Which cells are beside a peak, and too large to be sure of seeing it."""
    hides = np.zeros(len(x), dtype=bool)
    span = np.hypot(np.ptp(x, axis=1), np.ptp(y, axis=1))
    for peak_x, peak_y, width in peaks:
        if width > 0:
            gap = np.hypot(x - peak_x, y - peak_y).min(axis=1)
            hides |= (gap < span / 4 + 4 * width) & (span > _PEAK_CELL * width)
    return hides
