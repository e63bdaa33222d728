"""The points along a side of a patch at which conditions are imposed and jumps are measured."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.gauss import count_for, gauss_rule
from rnn_core.geometry.outlines import Track
from rnn_core.operators import Array
from rnn_core.solver.patches.mesh.cells import Cell

_DEPTH = 1e-5  # of a side: how near to a singular point its points come
_ON_IT = 1e-3  # of a half side: a singular point this near to a side lies on it
_RATIO = 2.0  # between the distances of those points
_SPREAD = 10.0  # at a distance r from its point, a singular function varies as a patch of this half side over r


class SideRule(NamedTuple):
    """A quadrature rule along a stretch of a track.

    t: the track's parameter at each point.
    shares: the share of the stretch's length that each point stands for.
    zooms: the length over which the patch's functions vary there, as a share of its size. It is 1, or less near a
        singular point.
    """

    t: Array
    shares: Array
    zooms: Array
    regular: int  # how many of the points, from the first on, are Gauss points


def side_rule(track: Track, first: float, last: float, cells: Sequence[Cell], singular: Any, full: int) -> SideRule:
    """Gauss points from t = `first` to `last`, as dense as `full` on a whole side of the finest of the cells.

    Singular functions can combine to a spike that hides between a singular point and the nearest Gauss point, and then
    fakes a load there. So further points close in on each end that is `singular`, and a stretch that passes
    through a singular point is taken as two.
    """
    half = min(cell.shorter for cell in cells)
    if len(singular):
        nearest = track.nearest(singular, (first + last) / 2)
        margins = np.minimum(nearest - min(first, last), max(first, last) - nearest) * track.speed
        for t in nearest[(abs(track.at(nearest) - singular) < _ON_IT * half) & (margins > _ON_IT * half)][:1]:
            before = side_rule(track, first, t, cells, singular, full)
            after = side_rule(track, t, last, cells, singular, full)
            return _joined(before, after, (t - first) / (last - first))
    start = complex(track.at(first))
    end = complex(track.at(last))
    length = abs(last - first) * track.speed
    share = abs(length * track.bend((first + last) / 2)) / 2  # a curve counts by its turn too, for the poles behind it
    for cell in cells:
        share = max(share, math.hypot((end - start).real / cell.half.real, (end - start).imag / cell.half.imag) / 2)
    fractions, shares = gauss_rule(count_for(round(share, 6), full))
    regular = len(fractions)
    nearest = min(4 * fractions[0], 0.25) * length
    zooms = np.ones(regular)
    for tip, is_last in ((start, False), (end, True)):
        if len(singular) and abs(tip - singular).min() < _ON_IT * half:
            count = math.ceil(math.log(nearest / (_DEPTH * half), _RATIO))
            extra = nearest / length * _RATIO ** -np.arange(1.0, count + 1)
            fractions = np.concatenate([fractions, 1 - extra if is_last else extra])
            shares = np.concatenate([shares, extra * math.log(_RATIO)])
            zooms = np.concatenate([zooms, np.minimum(_SPREAD * extra * length / half, 1.0)])
    return SideRule(first + fractions * (last - first), shares, zooms, regular)


def _joined(before: SideRule, after: SideRule, share_before: float) -> SideRule:
    """Two neighbouring stretches as one, with the Gauss points of both first."""
    is_further = np.concatenate([np.arange(len(part.t)) >= part.regular for part in (before, after)])
    order = np.argsort(is_further, kind="stable")
    t = np.concatenate([before.t, after.t])
    shares = np.concatenate([share_before * before.shares, (1 - share_before) * after.shares])
    zooms = np.concatenate([before.zooms, after.zooms])
    return SideRule(t[order], shares[order], zooms[order], before.regular + after.regular)
