"""What the march and the steady solve share: the residual that a patch may have, and how patches split and merge."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rnn_core.operators import Array
from rnn_core.solver.patches.slabs.element import Element, legendre_table
from rnn_core.solver.patches.slabs.outline import Outline
from rnn_core.solver.patches.slabs.slab import Frame, Slab

LOWEST_TOLERANCE = 1e-14
_EPSILON = float(np.finfo(float).eps)
_NARROWEST = 1e-13  # of the interval
_MOST_GRADED = 6.0  # a merged patch is at most this many times as wide as a neighbour


class Scale:
    """The size of u against which residuals count: its present size, but no more than the range that it has covered.

    So a large level in u does not end refinement early. Once u has decayed a thousandfold, it is followed no further.
    """

    def __init__(self) -> None:
        self._lowest = np.inf
        self._highest = -np.inf

    def include(self, values: Array) -> None:
        self._lowest = min(self._lowest, float(values.min()))
        self._highest = max(self._highest, float(values.max()))

    def of(self, values: Array) -> float:
        largest = float(np.abs(values).max())
        covered = max(self._highest, float(values.max())) - min(self._lowest, float(values.min()))
        return max(min(largest, covered), 1e-3 * covered, 1e-6 * largest) or 1e-300


def rounding(slab: Slab) -> Array:
    """The residual in each patch that the rounding of u, and that of x and t in the data, explain."""
    frame = slab.frame
    coordinates = abs(frame.centers) / frame.halves + frame.start / frame.half_duration
    return _EPSILON * (8 * np.abs(slab.values).max() + coordinates * np.ptp(slab.values, axis=1) / 4)


def can_split(outline: Outline, frame: Frame) -> Any:
    return frame.halves > _NARROWEST * outline.length + 256 * _EPSILON * abs(frame.centers)


def split(frame: Frame, chosen: Any, at: Sequence[float] = (0.0,)) -> Array:
    """The cuts, with the chosen patches cut at these values of s."""
    return np.sort(np.concatenate([frame.cuts, frame.x(np.array(at))[chosen].ravel()]))


def split_while(outline: Outline, frame: Frame, is_too_wide: Callable[[Frame], Any], most: int) -> Frame:
    """The frame with patches halved until none is too wide, or there would be more than `most`."""
    while (chosen := is_too_wide(frame) & can_split(outline, frame)).any() and len(frame) + chosen.sum() <= most:
        frame = Frame(split(frame, chosen), frame.start, frame.duration)
    return frame


def showing_features(outline: Outline, frame: Frame, most: int) -> Frame:
    """The frame with patches halved until no narrow feature can hide in one."""

    def hides(frame: Frame) -> Any:
        return outline.hiding(frame.cuts[:-1], frame.cuts[1:], frame.start, frame.duration)

    return split_while(outline, frame, hides, most)


def shares_of_x(slab: Slab, residuals: Array) -> Array:
    """For each patch, from 0 to 1: how far its finest detail runs along x rather than along t.

    That is the mean of i / (i + j) over the Legendre coefficients of degrees (i, j), among the highest that still stand
    clear of the residual.
    """
    energies = slab.element.spectra(slab.values) ** 2
    i, j = np.indices(energies.shape[1:])
    degrees = (i + j).ravel()
    energies = energies.reshape(len(energies), -1)
    beyond = (degrees[:, None] >= np.arange(1, degrees.max() + 1)).astype(float)
    tails = energies @ beyond
    along_x = (energies * (i.ravel() / np.maximum(degrees, 1))) @ beyond
    finest = np.maximum((tails > (30 * residuals[:, None]) ** 2).sum(axis=1) - 1, 2)
    patches = np.arange(len(energies))
    return along_x[patches, finest] / np.maximum(tails[patches, finest], 1e-300)


def merged(outline: Outline, slab: Slab, share: float, allowed: Callable[[Array], Array], kept: Array) -> Array:
    """The slab's cuts, without those that û does not need when this share of its duration has passed.

    Two neighbours merge if one polynomial of a modest degree fits both to within `allowed(widths)`, unless the cut
    between them is among those `kept`.
    """
    element = slab.element
    late = np.array([1.6, 2.0]) * share - 1
    frame = slab.frame
    values = np.stack([slab.coefficients @ element.at(element.start_s, r, (0, 0)).T for r in late], axis=-1)
    cuts = frame.cuts
    while len(cuts) > 2:
        widths = cuts[2:] - cuts[:-2]
        errors, joined = _joined(element, np.diff(cuts), values)
        excesses = errors / allowed(widths)
        beside = np.concatenate([[np.inf], np.diff(cuts), [np.inf]])
        if outline.is_periodic:
            beside[[0, -1]] = beside[[-2, 1]]
        is_possible = (excesses < 1) & (widths <= _MOST_GRADED * np.minimum(beside[:-3], beside[3:]))
        is_possible &= ~np.isin(cuts[1:-1], kept)
        is_possible &= ~outline.hiding(cuts[:-2], cuts[2:], frame.start, 2 * frame.duration)
        chosen: set[int] = set()
        for pair in sorted(np.flatnonzero(is_possible).tolist(), key=lambda pair: widths[pair]):
            if not chosen & {pair - 1, pair + 1}:
                chosen.add(pair)
        if not chosen:
            break
        pairs = np.array(sorted(chosen))
        values[pairs] = joined[pairs]
        values = np.delete(values, pairs + 1, axis=0)
        cuts = np.delete(cuts, pairs + 1)
    return cuts


def _joined(element: Element, widths: Array, values: Array) -> tuple[Array, Array]:
    """For each pair of neighbours: the error of one polynomial through both, and its values at the pair's own points.

    `values` is (patches, points of the start, times). The error is the larger root mean square in the two patches.
    """
    s, roots = element.start_s, element.start_roots
    degree = round(0.8 * element.degree)
    left_share = (widths[:-1] / (widths[:-1] + widths[1:]))[:, None]
    places = np.hstack([left_share * (1 + s) - 1, 1 - (1 - left_share) * (1 - s)])
    weights = np.hstack([left_share * roots**2, (1 - left_share) * roots**2])
    table = legendre_table(places, degree)
    both = np.concatenate([values[:-1], values[1:]], axis=1)
    level = both[:, :1]
    coefficients = table.transpose(0, 2, 1) @ (weights[:, :, None] * (both - level))
    misfits = (both - level - table @ coefficients).reshape(len(both), 2, len(s), -1)
    errors = np.sqrt(np.einsum("phst,s->pht", misfits**2, roots**2)).max(axis=(1, 2))
    return errors, level + legendre_table(s, degree) @ coefficients
