"""Peaks, fronts, near-poles and cone tips that are too narrow for samples to find.

However narrow exp(-a r²) is, its exponent a r² has a wide minimum that a coarse grid finds. So each operation that can
make such a feature gives an *indicator*, a smooth tree that is least at the feature: -u for exp(u), |u| for tanh(u) or
1/u. Its minima are located, and the distance over which it rises is the feature's width.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rnn_core.formula import tree
from rnn_core.formula.calculus import zero_at_cusps, zero_at_poles
from rnn_core.formula.features.grid_zeros import around, factors
from rnn_core.formula.features.level_sets import Box
from rnn_core.formula.features.roots import descend
from rnn_core.formula.parse.parser import from_template
from rnn_core.formula.taylor import evaluate
from rnn_core.formula.tree import Node
from rnn_core.operators import Array

_NARROW = 1 / 24  # of the box
_SAMPLES = 49
_MAX_PITS = 256
_ALONG_VALLEYS = 12
_ZOOMS = 25  # each narrows the window to a quarter
_REACHES = _NARROW * 2.0 ** np.arange(-36, 0.25, 0.5)
_COMPASS = np.exp(2j * np.pi * np.arange(8) / 8)
_NEGLIGIBLE = 40.0  # a peak that is e^40 times lower than the highest
_STEEP_POWER = 24
_FRONTS = ("tanh", "atan", "erf", "asinh", "sech", "cosh")


class NarrowPlace(NamedTuple):
    """A feature at (x, y)."""

    x: float
    y: float
    width: float  # the distance over which the feature changes by about its own size: 0 at a tip or a pole


class _Indicator(NamedTuple):
    """A feature lies where `function` is least. It ends where that has doubled if `relative`, or else risen by 1."""

    function: Node
    relative: bool = False


@functools.lru_cache(maxsize=256)
def narrow_places(root: Node, box: Box) -> tuple[NarrowPlace, ...]:
    """The features in the box that are narrower than 1/24 of it, narrowest first."""
    found: list[NarrowPlace] = []
    for indicator in dict.fromkeys(_indicators(root)):
        if indicator.function.constant is None:
            found += _places(indicator, box)
    same = 1e-7 * max(high - low for low, high in box)
    kept: list[NarrowPlace] = []
    for place in found:
        alike = (other for other in kept if place.width / 4 <= other.width <= 4 * place.width)
        if all(math.dist(place[:2], other[:2]) > max(other.width, same) for other in alike):
            kept.append(place)
    return tuple(sorted(kept, key=lambda place: place.width))


def _indicators(root: Node) -> Iterator[_Indicator]:
    fronts: set[Node] = set()
    for node in reversed(list(tree.varying(root))):
        if exponent := _exponent(node):
            yield _Indicator(tree.call("abs", exponent) if node in fronts else tree.negative(exponent))
        if node.op in _FRONTS:
            yield _Indicator(tree.call("abs", node.args[0]))
        if vanishing := _vanishing(node):
            yield from (_Indicator(tree.call("abs", factor), relative=True) for factor in factors(vanishing))
            fronts.update(tree.varying(vanishing))  # 1/(1 + exp(u)) changes where u is zero, not where it is largest


def _exponent(node: Node) -> Node | None:
    """The u for which `node` is exp(u), if it may be steep."""
    if node.op == "exp":
        return node.args[0]
    if node.op == "^" and (node.args[1].constant is None or node.args[1].constant >= _STEEP_POWER):
        return from_template("y*ln(abs(x))", node.args)
    return None


def _vanishing(node: Node) -> Node | None:
    """The tree near whose zeros `node` is singular."""
    if node.op == "atan2":
        return from_template("x^2 + y^2", node.args)
    return zero_at_poles(node) or zero_at_cusps(node)


@functools.lru_cache(maxsize=256)  # the formulas of a sweep share each indicator that holds no parameter
@np.errstate(all="ignore")
def _places(indicator: _Indicator, box: Box) -> tuple[NarrowPlace, ...]:
    """Those minima of the indicator that are narrow, the deepest first."""
    x, y = lowest(indicator.function, box)
    if not x.size:
        return ()
    bottom = evaluate(indicator.function, x, y)
    reaches = _REACHES * max(high - low for low, high in box)
    steps = reaches[:, None] * _COMPASS
    near_x = np.clip(x[:, None, None] + steps.real, *box[0])
    near_y = np.clip(y[:, None, None] + steps.imag, *box[1])
    rise = evaluate(indicator.function, near_x, near_y) - bottom[:, None, None]
    unit = bottom[:, None] if indicator.relative else 1.0
    risen = np.fmax.reduce(rise, axis=2) > unit
    first = risen.argmax(axis=1)
    rows = np.arange(x.size)
    # A search that started on a slope has not reached the bottom.
    fallen = np.fmin.reduce(rise, axis=2) < -0.2 * unit
    good = risen.any(axis=1) & ((first == 0) | ~fallen[rows, first])
    if not indicator.relative:
        good &= bottom < (0.0 if indicator.function.op == "abs" else np.nanmin(bottom)) + _NEGLIGIBLE
    widths = np.where(first == 0, 0.0, reaches[first])
    deepest_first = bottom.argsort(kind="stable")
    return tuple(NarrowPlace(float(x[i]), float(y[i]), float(widths[i])) for i in deepest_first if good[i])


@np.errstate(all="ignore")
def lowest(node: Node, box: Box) -> tuple[Array, Array]:
    """x and y of each local minimum of the tree in the box, and of some points along each valley."""
    xs, ys = (np.linspace(low, high, _SAMPLES) for low, high in box)
    i, j = _seeds(np.nan_to_num(evaluate(node, xs[:, None], ys), nan=np.inf, posinf=np.inf))
    x = xs[i]
    y = ys[j]
    if not x.size:
        return x, y
    cell = np.array([xs[1] - xs[0], ys[1] - ys[0]])
    x, y, _ = descend(functools.partial(evaluate, node), x, y, 2 * cell, _ZOOMS, box)
    # A tip that was typed as (0.3, 0) is given as just that.
    digits = 10 - math.floor(math.log10(max(np.ptp(xs), np.ptp(ys))))
    short_x = np.clip(np.round(x, digits) + 0.0, *box[0])
    short_y = np.clip(np.round(y, digits) + 0.0, *box[1])
    as_low = evaluate(node, short_x, short_y) <= evaluate(node, x, y)
    return np.where(as_low, short_x, x), np.where(as_low, short_y, y)


def _seeds(values: Array) -> tuple[np.ndarray, np.ndarray]:
    """The row and column of each sample that is a local minimum, and of some that are least in one direction only."""
    padded = np.pad(values, 1, constant_values=np.inf)
    neighbours = [padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]]
    sloped = values < around(np.maximum, values)
    low_in_x = values <= np.minimum(*neighbours[:2])
    low_in_y = values <= np.minimum(*neighbours[2:])
    level = (values == neighbours[0]).astype(int) + sum(values == other for other in neighbours[1:])
    pits = sloped & (values <= around(np.minimum, values))
    chosen = []
    for mask, most in (
        (pits & (level < 2), _MAX_PITS),
        (pits, _ALONG_VALLEYS),
        (sloped & low_in_x, _ALONG_VALLEYS),
        (sloped & low_in_y, _ALONG_VALLEYS),
    ):
        found = np.flatnonzero(mask)
        chosen.append(found[np.linspace(0, found.size - 1, min(most, found.size)).astype(int)])
    return np.divmod(np.unique(np.concatenate(chosen)), values.shape[1])
