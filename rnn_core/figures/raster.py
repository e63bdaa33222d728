"""A field's values as a table over the bounding box, continued a little past the outline so that no gap shows."""

from dataclasses import dataclass

import numpy as np

from rnn_core.geometry.edges import Mask, Pair, Points
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array

Grid = tuple[Points, Mask]  # a column of x and a row of y, and which of their points lie inside

RINGS = 2  # of cells beyond the outline

_FINEST = 300  # cells a direction: the test grid of a sparse domain has more, and most of them empty
_NEIGHBOURS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)]


@dataclass(frozen=True)
class Raster:
    """table[j, i] is the value at (x[i], y[j]), and NaN far outside the domain."""

    x: Array
    y: Array
    table: Array

    @property
    def overhang(self) -> Pair:
        """No cell reaches farther than this beyond the bounding box."""
        return (RINGS + 1) * float(self.x[1] - self.x[0]), (RINGS + 1) * float(self.y[1] - self.y[0])


def raster(domain: Domain, values: Array, grid: Grid | None = None, sloped: bool = False) -> Raster:
    """From the values at the inside points of `grid`, or at the domain's test points.

    Cells beyond the outline, and those of infinite values, take their neighbours' mean. If `sloped`, they continue
    their neighbours' slope, so that contours meet the outline without a bend.
    """
    points, inside = grid or domain.test_grid()
    if grid is None and (len(inside) > _FINEST or inside.sum() != len(values)):
        points, table = _binned(domain, values)
    else:
        table = np.full(inside.shape, np.nan)
        table[inside] = values
    table[np.isinf(table)] = np.nan
    x = points.x.ravel()
    y = points.y.ravel()
    if sloped and points.s.min() > -1:  # contours end at the last centre, half a cell short of the box
        table = np.pad(table, 1, constant_values=np.nan)
        x = np.pad(x, 1, mode="reflect", reflect_type="odd")
        y = np.pad(y, 1, mode="reflect", reflect_type="odd")
    for _ in range(RINGS):
        if np.isnan(table).any():
            table = _grown(table, sloped)
    return Raster(x, y, np.ascontiguousarray(table.T))


def _binned(domain: Domain, values: Array) -> tuple[Points, Array]:
    points = domain.test_points()
    cells = [np.minimum((points.flat(v) + 1) * _FINEST / 2, _FINEST - 1).astype(int) for v in (points.s, points.t)]
    table = np.full((_FINEST, _FINEST), np.nan)
    table[cells[0], cells[1]] = values
    line = (2 * np.arange(_FINEST) + 1) / _FINEST - 1
    return domain.from_mapped(line[:, None], line[None, :]), table


def _grown(table: Array, sloped: bool) -> Array:
    """With a value in each empty cell that has a filled neighbour."""
    padded = np.pad(table, 2, constant_values=np.nan)
    rows, columns = np.nonzero(np.isnan(table))
    near = np.array([padded[rows + 2 + i, columns + 2 + j] for i, j in _NEIGHBOURS])
    filling = _mean(near)
    if sloped:
        far = np.array([padded[rows + 2 + 2 * i, columns + 2 + 2 * j] for i, j in _NEIGHBOURS])
        continued = _mean(2 * near - far)
        filling = np.where(np.isnan(continued), filling, continued)
    result = table.copy()
    result[rows, columns] = filling
    return result


def _mean(guesses: Array) -> Array:
    """Of each column's numbers, and NaN if it has none."""
    with np.errstate(all="ignore"):
        return np.nansum(guesses, axis=0) / np.isfinite(guesses).sum(axis=0)
