"""The points of a curve at which a formula jumps, kinks or has a cusp. An edge is split there.

The candidates are the zeros of each switch's selector (see `branches`) and of each root's argument, found to rounding.
One is kept if the formula has different branches before and after it: abs(x)^2 has no break.
"""

import numpy as np

from rnn_core.formula import tree
from rnn_core.formula.calculus import zero_at_cusps
from rnn_core.formula.features import branches, roots
from rnn_core.formula.features.grid_zeros import Curve, factors
from rnn_core.formula.parse.parser import from_template
from rnn_core.formula.taylor import evaluate, plan
from rnn_core.formula.tree import Node
from rnn_core.operators import Array

_SAMPLES = np.linspace(0.0, 1.0, 2049)
_SAME = 1e-12  # fractions nearer than this are one
_MAX_CHECKED = 64  # with more breaks than this, those that change nothing are not looked for
_PROBE = 1e-5  # how far from a dip the function is read, to tell a zero from a small value
_SPREAD = np.array([0.13, 0.41, 0.59, 0.87])


def breaks(root: Node, curve: Curve) -> tuple[float, ...]:
    """The rising fractions in (0, 1) at which `root` is not smooth along (x, y) = curve(fraction)."""
    samples = _SAMPLES
    switched: list[float] = []
    cusps: list[tuple[float, Node]] = []
    for node in dict.fromkeys(tree.varying(root)):
        found = []
        if node.op in (*branches.TWO_WAY, *branches.STAIRS, "atan2"):
            deciding = branches.selector(node)
            stairs = node.op in branches.STAIRS
            found = _crossings(from_template("sin(pi*x)", (deciding,)) if stairs else deciding, curve, samples)
            switched += found
        if vanishing := zero_at_cusps(node):
            varying = [factor for factor in factors(vanishing) if factor.constant is None]
            cusps += [(zero, node) for factor in varying for zero in _zeros(factor, curve, samples)]
        # A narrow stretch between two breaks of an outer switch lies around a break of an inner one.
        samples = np.union1d(samples, found) if found else samples
    candidates = _distinct(switched + [zero for zero, _ in cusps])
    if len(candidates) > _MAX_CHECKED:
        return tuple(candidates)
    ends = [0.0, *candidates, 1.0]
    kept = []
    for before, here, after in zip(ends, candidates, ends[2:], strict=False):
        tips = [node for zero, node in cusps if abs(zero - here) <= _SAME]
        if _is_break(root, tips, curve, (before, here, after)):
            kept.append(here)
    return tuple(kept)


def _is_break(root: Node, tips: list[Node], curve: Curve, fractions: tuple[float, float, float]) -> bool:
    """Whether the formula's branches differ before and after the middle fraction, or hold one of the cusps `tips`."""
    before, here, after = fractions
    x, y = curve(np.concatenate([before + (here - before) * _SPREAD, here + (after - here) * _SPREAD]))
    x, y = np.broadcast_arrays(x, y)
    chosen = []
    for index in (1, -2):
        place = float(x[index]), float(y[index])
        chosen.append(branches.branch_at(root, *place, every=True))
        if {branches.branch_at(tip, *place, every=True) for tip in tips} & set(tree.varying(chosen[-1])):
            return True
    return not branches.agree(chosen[0], chosen[1], x, y)


def _along(node: Node, curve: Curve) -> roots.Sampler:
    """The tree's values as a function of the fraction along the curve."""

    def values(fractions: Array) -> Array:
        flat = fractions.ravel()
        return np.broadcast_to(evaluate(node, *curve(flat)), flat.shape).reshape(fractions.shape)

    return values


@np.errstate(all="ignore")
def _crossings(node: Node, curve: Curve, samples: Array) -> list[float]:
    """The fractions at which the tree changes sign."""
    values = _along(node, curve)
    samples = np.union1d(samples, roots.dips(values, samples))
    x, y = curve(samples)
    # On a curve that runs along the switch, the rounding of x and y alone decides the sign.
    slope_x, slope_y = plan(node, ((1, 0), (0, 1)))(x, y)
    reach = max(np.abs(x).max(), np.abs(y).max())
    noise = np.nan_to_num(2e-15 * reach * (np.abs(slope_x) + np.abs(slope_y)), posinf=0.0)
    return roots.crossings(values, samples, noise).tolist()


@np.errstate(all="ignore")
def _zeros(node: Node, curve: Curve, samples: Array) -> list[float]:
    """The fractions at which the tree is zero, with or without a change of sign."""
    values = _along(node, curve)
    dips = roots.dips(values, samples)
    dips = dips[(dips > _PROBE) & (dips < 1 - _PROBE)]
    beside = np.fmin(np.abs(values(dips - _PROBE)), np.abs(values(dips + _PROBE)))
    touches = dips[np.abs(values(dips)) < 1e-5 * beside]
    return touches.tolist() + _crossings(node, curve, samples)


def _distinct(fractions: list[float]) -> list[float]:
    """The fractions in rising order, without repeats and ends. One within rounding of a short decimal becomes that."""
    kept = [0.0]
    for fraction in sorted(fractions):
        if kept[-1] + _SAME < fraction < 1 - _SAME:
            short = round(fraction, 12)
            kept.append(short if abs(short - fraction) < 4e-16 else fraction)
    return kept[1:]
