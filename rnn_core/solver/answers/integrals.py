"""The integral of û over the domain, and that of any function over a region.

The domain is cut along materials' outlines and patches' sides into curved trapezoids, with true arcs. Each is the image
of a unit square, which is quartered wherever two Gauss rules disagree. That grades the cells toward singular points.
Under axisymmetry every integral is over the body of revolution, and so has the weight 2πx.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rnn_core.geometry.cutting import Piece, split
from rnn_core.geometry.edges import Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.quadrature import Integral
from rnn_core.geometry.trapezoids import Trapezoid, trapezoids
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.layout import Layout
from rnn_core.problem.problem import Problem
from rnn_core.solver.pause import pause
from rnn_core.solver.space import Fit

_NODES = 14  # a direction, of a cell's Gauss rule
_CHECK_NODES = 11  # and of the coarser rule that checks it
_TOLERANCE = 1e-12  # of the coarser rule in one cell, relative to the integral of |û|
_LEVELS = 24
_MOST_QUARTERED = 256  # cells at a level
_MOST_ROUGH = 64  # the same, for a function that may kink or jump
_BATCH = 200  # cells whose points are held at once
_SIGNIFICANT = 1e-9  # a relative miss at the last level that shows a singular point
_DIVERGES = 0.95  # the ratio of the misses at two levels, above which the integral counts as infinite

Heights = Callable[[Points], Array]  # a function's values, one a point


@dataclass(frozen=True)
class _Cell:
    """The part of a trapezoid's unit square from (a, b) to (a + side, b + side)."""

    trapezoid: Trapezoid
    a: float = 0.0
    b: float = 0.0
    side: float = 1.0

    def at(self, a: Array, b: Array) -> tuple[Array, Array, Array]:
        """x, y and the Jacobian at the points (a, b) of the cell's own unit square."""
        a = self.a + self.side * a
        b = self.b + self.side * b
        stretch = np.full(a.shape, self.side**2)
        if not self.trapezoid.lower.is_straight and not self.trapezoid.upper.is_straight:
            # The trapezoid follows one arc's angle. Where the other is vertical, its height is smooth only in this.
            stretch *= np.pi / 2 * np.sin(np.pi * a)
            a = np.sin(np.pi / 2 * a) ** 2
        x, y, jacobian = self.trapezoid.at(a, b)
        return x, y, abs(jacobian) * stretch

    def quarters(self) -> list["_Cell"]:
        half = self.side / 2
        return [_Cell(self.trapezoid, self.a + i * half, self.b + j * half, half) for i in (0, 1) for j in (0, 1)]


def integral(problem: Problem, fit: Fit) -> float:
    """∫ û dx dy over the domain."""
    return integrate(problem, fit).value


def integrate(problem: Problem, fit: Fit) -> Integral:
    """The same, with the error of the quadrature. Its `size` is ∫ |û − level|.

    The level of û is taken out and integrated exactly, so that adding a constant to u loosens no tolerance.
    """
    heights = partial(fit.apply, IDENTITY)
    level, rounding = _level_and_rounding(problem, heights)
    noise = max(rounding, fit.jumps() / 10)  # no cell need be known better than û is
    rest = _quartered(problem, _cells(problem.layout, fit.boxes), lambda points: heights(points) - level, noise)
    return Integral(level * problem.volume + rest.value, rest.size, rest.error)


def over_region(problem: Problem, region: Layout, boxes: Array, heights: Heights) -> Integral:
    """∫ heights dx dy within a layout's borders, cut along the sides of these patches. It is ±inf if it diverges."""
    _, rounding = _level_and_rounding(problem, heights)
    total = _quartered(problem, _cells(region, boxes), heights, rounding, is_rough=True)
    if math.isinf(total.value):
        return total
    return Integral(total.value, total.size, total.error + _TOLERANCE * total.size)  # two rules may agree by chance


def _cells(layout: Layout, boxes: Array) -> list[_Cell]:
    pieces = [piece for face in layout.faces() for piece in _within_patches(face, boxes)]
    return [_Cell(trapezoid) for piece in pieces for trapezoid in trapezoids(piece.curves)]


def _quartered(
    problem: Problem, cells: list[_Cell], heights: Heights, noise: float, is_rough: bool = False
) -> Integral:
    """The sum over the cells, each quartered until its two rules agree.

    A function that `is_rough` may kink or jump along a curve. No quartering follows that to rounding, so fewer cells
    are quartered, and none that misses by much less than those already accepted. It may also be infinite at a point.
    """
    accepted: list[float] = []
    worst = []  # the largest miss at each level
    size = error = 0.0
    for levels_left in range(_LEVELS, -1, -1):
        batches = [cells[start : start + _BATCH] for start in range(0, len(cells), _BATCH)]
        values, misses, sizes, areas = np.hstack([_measured(problem, heights, batch) for batch in batches])
        size = size or float(sizes.sum())
        worst.append(float(misses.max()))
        failing = misses > _TOLERANCE * size + noise * areas + (error / _MOST_ROUGH if is_rough else 0.0)
        if not levels_left:
            if is_rough and failing.any() and worst[-1] > _SIGNIFICANT * size:
                # Toward a singular point the misses form a geometric series, if the integral exists.
                ratio = (worst[-1] / worst[-7]) ** (1 / 6)
                if ratio > _DIVERGES:
                    return Integral(math.copysign(math.inf, values[misses.argmax()]), math.inf, 0.0)
                misses = misses * 3 / (1 - ratio)
            failing[:] = False
        failing[np.argsort(-misses)[_MOST_ROUGH if is_rough else _MOST_QUARTERED :]] = False
        accepted += values[~failing].tolist()
        error += float(misses[~failing].sum())
        cells = [quarter for index in np.flatnonzero(failing) for quarter in cells[index].quarters()]
        if not cells:
            break
    return Integral(math.fsum(accepted), size, error)


def _measured(problem: Problem, heights: Heights, cells: Sequence[_Cell]) -> Array:
    """(4, cells): the integral, how far the coarser rule is from it, that of the absolute value, and the area."""
    pause()
    fine = _square_rule(_NODES)
    a, b, weights = np.hstack([fine, _square_rule(_CHECK_NODES)])
    x, y, jacobians = np.array([cell.at(a, b) for cell in cells]).transpose(1, 0, 2)
    areas = jacobians * weights * problem.girth(x)
    with np.errstate(all="ignore"):
        shares = areas * heights(problem.domain.from_xy(x.ravel(), y.ravel())).reshape(x.shape)
    shares[~np.isfinite(shares)] = 0.0  # a node that falls on a point load
    count = fine.shape[1]
    values = shares[:, :count].sum(axis=1)
    misses = abs(values - shares[:, count:].sum(axis=1))
    return np.array([values, misses, abs(shares[:, :count]).sum(axis=1), areas[:, :count].sum(axis=1)])


def _square_rule(count: int) -> Array:
    """(3, count²): a, b and the weight of each Gauss point of the unit square."""
    nodes, weights = gauss_rule(count)
    return np.array([np.repeat(nodes, count), np.tile(nodes, count), np.outer(weights, weights).ravel()])


def _level_and_rounding(problem: Problem, heights: Heights) -> tuple[float, float]:
    """The median, and the noise, which no quartering removes: a very short second difference holds only that."""
    domain = problem.domain
    points, _ = domain.gauss_points(6)
    s = points.flat(points.s)
    t = points.flat(points.t)
    moved = (domain.from_mapped(s + step, t + step) for step in (-1e-10, 0, 1e-10))
    before, at, after = (np.nan_to_num(heights(points), posinf=0.0, neginf=0.0) for points in moved)
    level = float(np.median(at))
    return level, max(float(np.median(abs(before - 2 * at + after))), math.ulp(level))


def _within_patches(piece: Piece, boxes: Array) -> Iterator[Piece]:
    """The piece, split until no side of a patch runs through a part."""
    low = np.array([piece.low.real, piece.low.imag])
    high = np.array([piece.high.real, piece.high.imag])
    slack = 1e-6 * (high - low)
    boxes = boxes[((boxes[:, 0::2] < high - slack) & (boxes[:, 1::2] > low + slack)).all(axis=1)]
    cuts = []
    for axis in (0, 1):
        starts, ends = np.sort(boxes[:, 2 * axis : 2 * axis + 2], axis=0).T
        levels = np.concatenate([starts, ends])
        levels = levels[(levels > low[axis] + slack[axis]) & (levels < high[axis] - slack[axis])]
        if len(levels):
            # The best cut runs through fewest patches, and then nearest to the middle.
            crossed = np.searchsorted(starts, levels, "left") - np.searchsorted(ends, levels, "right")
            costs = crossed + abs((levels - low[axis]) / (high[axis] - low[axis]) - 0.5)
            cuts.append((costs.min(), axis, float(levels[costs.argmin()])))
    if not cuts:
        yield piece
        return
    _, axis, level = min(cuts)
    below, above = split(piece, axis, level)
    for part in (*below, *above):
        yield from _within_patches(part, boxes)
