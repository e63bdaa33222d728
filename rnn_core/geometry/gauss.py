"""Gauss rules: on the interval [0, 1], and on a region, as a tensor rule on each of its trapezoids."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Pair
from rnn_core.geometry.outlines import HalfEdge
from rnn_core.geometry.trapezoids import trapezoids
from rnn_core.operators import Array

_FEWEST = 3  # points along any side of a patch


@lru_cache(maxsize=256)
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def crowded_gauss(count: int) -> tuple[Array, Array]:
    """A rule on [0, 1] for an integrand that is singular at the ends: Gauss's, under t ↦ t³ (10 − 15t + 6t²)."""
    t, weights = gauss_rule(count + 8)
    return t**3 * (10 - 15 * t + 6 * t**2), weights * 30 * (t * (1 - t)) ** 2


def count_for(share: float, full: int) -> int:
    """The points that a stretch needs, if it takes this share of a side that needs `full`.

    Gauss points crowd toward the ends of a side, so a short stretch there needs more than its share.
    """
    return max(_FEWEST, math.ceil(full * min(share, 1.5) ** 0.5))


def area_rule(
    outline: Sequence[HalfEdge], half: complex, count: int, rule: Callable[[int], tuple[Array, Array]] = gauss_rule
) -> tuple[Any, Array]:
    """Places x + iy in a patch, and the area that each stands for.

    They are as dense as `count` points a direction would be in a rectangle with the half sides `half`.
    """
    places = []
    areas = []
    for trapezoid in trapezoids(outline):
        x, y, _ = trapezoid.at(np.array([[0.0], [0.5], [1.0]]), np.array([0.0, 1.0]))
        width = np.hypot(np.diff(x, axis=0) / half.real, np.diff(y, axis=0) / half.imag).sum(axis=0).max()
        height = np.diff(y, axis=1).max() / half.imag
        a, a_weights = rule(count_for(width / 2, count))
        b, b_weights = rule(count_for(abs(height) / 2, count))
        x, y, jacobian = trapezoid.at(a[:, None], b)
        places.append((x + 1j * y).ravel())
        areas.append((abs(jacobian) * np.outer(a_weights, b_weights)).ravel())
    return np.concatenate(places), np.concatenate(areas)


def domain_rule(outline: Sequence[HalfEdge], n: int, half: Pair) -> tuple[Array, Array, Array]:
    """x, y and weights of about n² points in all, as dense along x as along y once these are divided by `half`."""
    cells = trapezoids(outline)
    sides = np.array([cell.sides for cell in cells]).clip(0) / half
    least = np.array([(4 if cell.is_curved else 1, 1) for cell in cells])
    density = n / math.sqrt(sides.prod(axis=1).sum())
    for _ in range(3):  # rounding up adds points to every cell, which a lower density takes back
        counts = np.minimum(np.ceil(density * sides), 4 * n).astype(int) + least
        density *= n / math.sqrt(counts.prod(axis=1).sum())
    tables = []
    for cell, (across, upward) in zip(cells, counts.tolist(), strict=True):
        a, a_weights = gauss_rule(across)
        b, b_weights = gauss_rule(upward)
        x, y, jacobian = cell.spread(a[:, None], b[None, :])
        weights = np.outer(a_weights, b_weights) * jacobian
        tables.append([x.ravel(), y.ravel(), weights.ravel()])
    x, y, weights = np.hstack(tables)
    kept = weights > 1e-14 * weights.max()
    return x[kept], y[kept], weights[kept]


def panel_rule(count: int, panels: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]: a Gauss rule of `count` points on each of so many equal panels."""
    nodes, weights = gauss_rule(count)
    return ((np.arange(panels)[:, None] + nodes) / panels).ravel(), np.tile(weights / panels, panels)
