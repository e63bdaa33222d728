"""The zeros of a tree strictly inside a domain, which is known only as a mask on a grid of samples.

A zero with a change of sign shows between two neighbouring samples. One without, as of x² + y², shows only as a local
minimum of the absolute value, and is confirmed by zooming in.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from rnn_core.caching import cached
from rnn_core.formula.features.roots import descend
from rnn_core.formula.taylor import evaluate
from rnn_core.formula.tree import Node
from rnn_core.operators import Array

Place = tuple[float, float]
Curve = Callable[[Array], tuple[Array, Array]]

_NOISE = 1e-9  # a sample this much smaller than a neighbour is a zero, whatever sign rounding gave it
_CANDIDATES = 24
_COARSE_ZOOMS = 6
_FINE_ZOOMS = 8
_DEPTH = 1e-4  # in the fine zooms a zero falls this far below the values around it, and a mere dip does not
_MARGIN = 0.01  # of a cell: a zero nearer to the edge than this is on the boundary
# These vanish wherever their argument does.
_KEEP_ZEROS = ("-", "abs", "sqrt", "cbrt")


class Grid:
    """Samples at x (n, 1) and y (1, n), both increasing, and the (n, n) mask of those in the domain."""

    def __init__(self, x: Array, y: Array, inside: NDArray[np.bool_]) -> None:
        self.x = x
        self.y = y
        self.inside = inside
        self._xs = x.ravel()
        self._ys = y.ravel()

    @cached
    def _cells(self) -> NDArray[np.bool_]:
        """Whether each cell has its four corners inside. Padded, so that the result of searchsorted indexes it."""
        inside = self.inside
        return np.pad(inside[:-1, :-1] & inside[1:, :-1] & inside[:-1, 1:] & inside[1:, 1:], 1)

    def describe(self, place: Place) -> str:
        """The words for a place in a message, rounded to a hundredth of the grid's extent."""
        x, y = (
            round(value, 2 - math.floor(math.log10(np.ptp(axis) or 1.0))) + 0.0
            for value, axis in zip(place, (self._xs, self._ys), strict=True)
        )
        return f"inside the domain, near (x, y) = ({x:.12g}, {y:.12g})"

    @np.errstate(all="ignore")
    def crossing(self, node: Node, provided: Node | None) -> Place | None:
        """A place at which `node` changes sign, and `provided` is positive if it is given. Or None."""
        values = self._sampled(node)
        sizes = np.abs(values)
        signs = np.where(sizes < _NOISE * around(np.fmax, sizes), 0.0, np.sign(values))
        if not ((signs > 0).any() and (signs < 0).any()):
            return None
        allowed = np.ones_like(self.inside) if provided is None else self._sampled(provided) > 0
        for di, dj in ((1, 0), (0, 1), (2, 0), (0, 2)):
            rows = signs.shape[0] - di
            columns = signs.shape[1] - dj
            crossed = signs[:rows, :columns] * signs[di:, dj:] < 0
            crossed &= allowed[:rows, :columns] & allowed[di:, dj:]
            if di + dj == 2:  # the zero falls on the sample between, which must not be on a re-entrant edge
                i = di // 2
                j = dj // 2
                crossed &= ((signs == 0) & around(np.minimum, self.inside))[i : i + rows, j : j + columns]
            if crossed.any():
                found = np.argwhere(crossed)
                i, j = found[len(found) // 2]
                share = np.nan_to_num(values[i, j] / (values[i, j] - values[i + di, j + dj]))
                x = self._xs[i] + share * (self._xs[i + di] - self._xs[i])
                y = self._ys[j] + share * (self._ys[j + dj] - self._ys[j])
                return float(x), float(y)
        return None

    @np.errstate(all="ignore")
    def touch(self, node: Node) -> Place | None:
        """A place at which `node` is zero without changing sign, or None."""
        sizes = np.abs(self._sampled(node))
        depths = sizes / around(np.fmax, sizes)
        i, j = np.nonzero((sizes <= around(np.fmin, sizes)) & (depths < 0.9))
        x = self._xs[i]
        y = self._ys[j]
        # Zeros along the boundary must not crowd out the dips inside.
        best = np.lexsort((depths[i, j], ~self._encloses(x, y)))[:_CANDIDATES]
        x = x[best]
        y = y[best]
        if not x.size:
            return None
        cell = np.array([np.diff(axis).max(initial=0.0) for axis in (self._xs, self._ys)])

        def size(x: Array, y: Array) -> Array:
            return np.abs(self._evaluate(node, x, y))

        x, y, near = descend(size, x, y, cell, _COARSE_ZOOMS)
        reference = np.fmax.reduce(near, axis=1)
        x, y, near = descend(size, x, y, cell / 4**_COARSE_ZOOMS, _FINE_ZOOMS)
        (zeros,) = np.nonzero((np.fmin.reduce(near, axis=1) <= _DEPTH * reference) & self._encloses(x, y))
        return (float(x[zeros[0]]), float(y[zeros[0]])) if zeros.size else None

    def _evaluate(self, node: Node, x: Array, y: Array) -> Array:
        return evaluate(node, x, y)

    def _sampled(self, node: Node) -> Array:
        return np.where(self.inside, self._evaluate(node, self.x, self.y), np.nan)

    def _encloses(self, x: Array, y: Array) -> NDArray[np.bool_]:
        """Whether all the cells at these points have their four corners in the domain."""
        rows, columns = (
            [np.searchsorted(axis, at + side * np.ptp(axis) / axis.size) for side in (-_MARGIN, _MARGIN)]
            for axis, at in ((self._xs, x), (self._ys, y))
        )
        return np.all([self._cells[i, j] for i, j in itertools.product(rows, columns)], axis=0)


class CurveGrid(Grid):
    """A curve treated as a grid, so that the same search serves an edge: x is its parameter, and y has no effect."""

    def __init__(self, curve: Curve, parameters: Array) -> None:
        across = np.linspace(-1.0, 1.0, 3)[None, :]
        super().__init__(parameters[:, None], across, np.ones((len(parameters), across.size), dtype=bool))
        self._curve = curve

    def describe(self, place: Place) -> str:
        x, y = self._curve(np.array(place[0]))
        return f"on the boundary, near (x, y) = ({float(x):.4g}, {float(y):.4g})"

    def _evaluate(self, node: Node, x: Array, y: Array) -> Array:
        return evaluate(node, *self._curve(x)) + 0 * y


def around(combine: np.ufunc, values: NDArray) -> NDArray:
    """Each sample combined with its eight neighbours, by a ufunc such as np.maximum."""
    padded = np.pad(values, 1, mode="edge")
    rows = combine(combine(padded[:-2], padded[1:-1]), padded[2:])
    return combine(combine(rows[:, :-2], rows[:, 1:-1]), rows[:, 2:])


def factors(node: Node) -> Iterator[Node]:
    """Simpler trees whose zeros together are those of `node`: (x - 1)^2 y gives x - 1 and y."""
    if node.op == "*":
        for arg in node.args:
            yield from factors(arg)
    elif node.op in _KEEP_ZEROS or (node.op == "^" and (node.args[1].constant or 0) > 0):
        yield from factors(node.args[0])
    elif node.op not in ("/", "exp", "cosh") and not (node.op == "^" and node.args[0].constant):
        yield node
