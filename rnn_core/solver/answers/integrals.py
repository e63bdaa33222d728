"""The integral of û over the domain.

The domain is cut along materials' outlines and patches' sides into curved trapezoids, with true arcs. Each is the image
of a unit square, which is quartered wherever two Gauss rules disagree. That grades the cells toward singular points.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.geometry.enclosure import gauss_rule
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.mesh.cutting import Piece, faces, split
from rnn_core.solver.patches.mesh.trapezoids import Trapezoid, trapezoids
from rnn_core.solver.pause import pause
from rnn_core.solver.space import Fit

_NODES = 14  # a direction, of a cell's Gauss rule
_CHECK_NODES = 11  # and of the coarser rule that checks it
_TOLERANCE = 1e-12  # of the coarser rule in one cell, relative to the integral of |û|
_LEVELS = 24
_MOST_QUARTERED = 256  # cells at a level
_BATCH = 200  # cells whose points are held at once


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
        if self.trapezoid.lower.track.curvature and self.trapezoid.upper.track.curvature:
            # The trapezoid follows one arc's angle. Where the other is vertical, its height is smooth only in this.
            stretch *= np.pi / 2 * np.sin(np.pi * a)
            a = np.sin(np.pi / 2 * a) ** 2
        x, y, jacobian = self.trapezoid.at(a, b)
        return x, y, abs(jacobian) * stretch

    def quarters(self) -> list["_Cell"]:
        half = self.side / 2
        return [_Cell(self.trapezoid, self.a + i * half, self.b + j * half, half) for i in (0, 1) for j in (0, 1)]


def integral(problem: Problem, fit: Fit) -> float:
    cells = []
    for face in faces(problem.layout):
        for piece in _within_patches(face, fit.boxes):
            cells += [_Cell(trapezoid) for trapezoid in trapezoids(piece)]
    noise = max(_rounding(problem, fit), fit.jumps() / 10)  # no cell need be known better than û is
    accepted: list[float] = []
    allowed = None
    for levels_left in range(_LEVELS, -1, -1):
        batches = [cells[start : start + _BATCH] for start in range(0, len(cells), _BATCH)]
        values, misses, sizes, areas = np.hstack([_measured(problem, fit, batch) for batch in batches])
        if allowed is None:
            allowed = _TOLERANCE * sizes.sum()
        failing = (misses > allowed + noise * areas) & (levels_left > 0)
        failing[np.argsort(-misses)[_MOST_QUARTERED:]] = False
        accepted += values[~failing].tolist()
        cells = [quarter for index in np.flatnonzero(failing) for quarter in cells[index].quarters()]
        if not cells:
            break
    return math.fsum(accepted)


def _measured(problem: Problem, fit: Fit, cells: Sequence[_Cell]) -> Array:
    """(4, cells): the integral of û, how far the coarser rule is from it, the integral of |û|, and the area."""
    pause()
    fine = _square_rule(_NODES)
    a, b, weights = np.hstack([fine, _square_rule(_CHECK_NODES)])
    x, y, jacobians = np.array([cell.at(a, b) for cell in cells]).transpose(1, 0, 2)
    areas = jacobians * weights
    shares = areas * fit.apply(IDENTITY, problem.domain.from_xy(x.ravel(), y.ravel())).reshape(x.shape)
    shares[~np.isfinite(shares)] = 0.0  # a node that falls on a point load
    count = fine.shape[1]
    values = shares[:, :count].sum(axis=1)
    misses = abs(values - shares[:, count:].sum(axis=1))
    return np.array([values, misses, abs(shares[:, :count]).sum(axis=1), areas[:, :count].sum(axis=1)])


def _square_rule(count: int) -> Array:
    """(3, count²): a, b and the weight of each Gauss point of the unit square."""
    nodes, weights = gauss_rule(count)
    return np.array([np.repeat(nodes, count), np.tile(nodes, count), np.outer(weights, weights).ravel()])


def _rounding(problem: Problem, fit: Fit) -> float:
    """The noise in û, which no quartering removes: a second difference over so short a step holds nothing else."""
    domain = problem.domain
    points, _ = domain.gauss_points(6)
    s = points.flat(points.s)
    t = points.flat(points.t)
    before, at, after = (fit.apply(IDENTITY, domain.from_mapped(s + step, t + step)) for step in (-1e-10, 0, 1e-10))
    return float(np.median(abs(before - 2 * at + after)))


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
