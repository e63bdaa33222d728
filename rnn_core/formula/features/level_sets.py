"""The level set {f = c} of a tree, where that consists of lines and circles.

The outermost operation is inverted until a polynomial of degree two remains, which `conics` solves. For example,
exp(-x² - y²) = c becomes x² + y² = -ln c, a circle. A function of x alone, or of y alone, is solved numerically.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from rnn_core.formula import tree
from rnn_core.formula.features import conics, roots
from rnn_core.formula.features.conics import Circle, Line, Pair, exact
from rnn_core.formula.parse.parser import from_template
from rnn_core.formula.taylor import evaluate
from rnn_core.formula.tree import Node
from rnn_core.operators import Array

Box = tuple[Pair, Pair]
LevelCurves = list[Line | Circle] | None  # None if some are neither

MAX_CURVES = 200
_SAMPLES = 33
_AXIS_SAMPLES = 4097

# The arguments at which a function takes a level. Those that are not finite do not count.
_INVERSES: dict[str, Callable[[float], Iterable[float]]] = {
    "exp": lambda level: [np.log(level)],
    "ln": lambda level: [np.exp(level)],
    "log10": lambda level: [np.power(10.0, level)],
    "log2": lambda level: [np.exp2(level)],
    "atan": lambda level: [np.tan(level)] if abs(level) < math.pi / 2 else [],
    "tanh": lambda level: [np.arctanh(level)],
    "sinh": lambda level: [np.arcsinh(level)],
    "asinh": lambda level: [np.sinh(level)],
    "cosh": lambda level: [np.arccosh(level), -np.arccosh(level)],
}
# The same within one turn, in half turns. A tangent passes every level at its poles too.
_PERIODIC_INVERSES: dict[str, Callable[[float], Iterable[float]]] = {
    "sin": lambda level: [np.arcsin(level) / math.pi, 1 - np.arcsin(level) / math.pi],
    "cos": lambda level: [np.arccos(level) / math.pi, -np.arccos(level) / math.pi],
    "tan": lambda level: [np.arctan(level) / math.pi, 1 + np.arctan(level) / math.pi, 0.5, 1.5],
}


class TooManyCurvesError(Exception):
    """The box holds more curves than can be listed, as for floor(1000x)."""


def level_curves(node: Node, level: Fraction, box: Box) -> LevelCurves:
    """Lines and circles that hold every point of the box at which `node` equals `level`, or None if they cannot."""
    try:
        with np.errstate(all="ignore"):
            if (polynomial := conics.quadratic(node)) is not None:
                return conics.zeros(polynomial, level)
            found = _by_inverting(node, level, box)
            return _across_one_axis(node, float(level), box) if found is None else found
    except (OverflowError, ZeroDivisionError):
        return None


def multiples(node: Node, step: float, box: Box) -> range:
    """The whole numbers n for which `node` may equal n · `step` in the box, from samples and with a margin."""
    with np.errstate(all="ignore"):
        values = evaluate(node, np.linspace(*box[0], _SAMPLES)[:, None], np.linspace(*box[1], _SAMPLES)) / step
    values = values[np.isfinite(values)]
    if not values.size:
        return range(0)
    margin = 1 + 0.1 * np.ptp(values)
    if not np.ptp(values) <= MAX_CURVES:
        raise TooManyCurvesError
    return range(math.floor(values.min() - margin), math.ceil(values.max() + margin) + 1)


def _by_inverting(node: Node, level: Fraction, box: Box) -> LevelCurves:
    """The level curves of g(u), as those of u at each level that the outer function g maps to `level`."""
    varying = [arg for arg in node.args if arg.constant is None]
    constants = [arg.constant for arg in node.args if arg.constant is not None]
    if not np.isfinite(constants).all():
        return None
    inner = varying[0]
    match node.op:
        case "-":
            return level_curves(inner, -level, box)
        case "+" if len(varying) == 1:
            return level_curves(inner, level - sum(map(exact, constants)), box)
        case "*" if not level:
            return _union(level_curves(factor, level, box) for factor in varying)
        case "*" if len(varying) == 1:
            return level_curves(inner, level / math.prod(map(exact, constants)), box)
        case "/":
            return _at_levels(inner, [Fraction(0), 1 / level] if level else [level], box)
        case "abs":
            return _at_levels(inner, [level, -level] if level >= 0 else [], box)
        case "sqrt":
            return _at_levels(inner, [level**2] if level >= 0 else [], box)
        case "cbrt":
            return level_curves(inner, level**3, box)
        case "hypot":
            return _at_levels(from_template("x^2 + y^2", node.args), [level**2] if level >= 0 else [], box)
        case "^" if len(varying) == 1:
            return _at_levels(inner, _power_inverse(node, float(level)), box)
        case "atan2":
            rise, run = node.args
            turned = tree.difference(_scaled(math.cos(level), rise), _scaled(math.sin(level), run))
            return _union(level_curves(side, Fraction(0), box) for side in (turned, rise))
        case "mod" if node.args[1].constant:
            period = exact(node.args[1].constant)
            return _repeated(inner, [level, Fraction(0)], period, box)
        case name if name in _INVERSES:
            return _at_levels(inner, _finite(_INVERSES[name](float(level))), box)
        case name if name in _PERIODIC_INVERSES:
            half_turns = _finite(_PERIODIC_INVERSES[name](float(level)))
            return _repeated(inner, [share * exact(math.pi) for share in half_turns], 2 * exact(math.pi), box)
    return None


def _scaled(factor: float, node: Node) -> Node:
    return tree.product([tree.number(round(factor, 15)), node])


def _power_inverse(node: Node, level: float) -> list[Fraction]:
    """The values of the varying argument, base or exponent, at which a power equals `level`."""
    base, exponent = node.args
    if base.constant is not None:
        return _finite([np.log(level) / np.log(base.constant)])
    power = exponent.constant or 1.0
    size = np.power(abs(level), 1 / power)
    if power % 2 == 1:
        found = [math.copysign(size, level)]
    else:
        found = [] if level < 0 else [size, -size] if power % 2 == 0 else [size]
    return _finite([*found, 0.0] if power < 0 else found)


def _finite(values: Iterable[float]) -> list[Fraction]:
    return [exact(value) for value in values if math.isfinite(value)]


def _repeated(node: Node, levels: list[Fraction], period: Fraction, box: Box) -> LevelCurves:
    """The level curves at each of the levels plus any multiple of the period."""
    turns = multiples(node, float(period), box)
    return _union(_at_levels(node, [level + turn * period for turn in turns], box) for level in levels)


def _at_levels(node: Node, levels: list[Fraction], box: Box) -> LevelCurves:
    return _union(level_curves(node, level, box) for level in levels)


def _union(parts: Iterable[LevelCurves]) -> LevelCurves:
    found: list[Line | Circle] = []
    for part in parts:
        if part is None:
            return None
        found += part
        if len(found) > 10 * MAX_CURVES:
            raise TooManyCurvesError
    return found


def _across_one_axis(node: Node, level: float, box: Box) -> LevelCurves:
    """The level set of a function of x alone, or of y alone: parallel lines through its roots. Otherwise None."""
    used = {part for part in tree.varying(node) if not part.args}
    if len(used) > 1:
        return None

    def excess(places: Array) -> Array:
        return evaluate(node, places, places) - level

    samples = np.linspace(*box[tree.Y in used], _AXIS_SAMPLES)
    places = roots.crossings(excess, np.union1d(samples, roots.dips(excess, samples))).tolist()
    if tree.Y in used:
        return [Line((0.0, y), (1.0, 0.0)) for y in places]
    return [Line((x, 0.0), (0.0, 1.0)) for x in places]
