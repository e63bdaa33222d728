"""The dimension of a formula, from those of the quantities and parameters in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rnn_core.errors import InputError
from rnn_core.formula.functions import COMPARISONS
from rnn_core.formula.tree import Node
from rnn_core.problem.units.registry import Dimension, dimension_of, in_words

_ROOTS = {"sqrt": 1 / 2, "cbrt": 1 / 3}
_KEEP_THE_DIMENSION = ("+", "-", "abs", "min", "max", "mod", "hypot")
_COMPARE = (*COMPARISONS, "sign", "step", "atan2")  # their arguments agree, and the result is a pure number


class MismatchError(InputError):
    """The parts of a formula do not fit together. The message continues a sentence that names the formula."""


@dataclass(frozen=True)
class Measure:
    """dimension: None if it is unknown, as that of a parameter without a unit is.

    has_unit: whether a unit was typed anywhere in it. Plain numbers are in SI units, and are never refused.
    scale: that of a temperature, as in `Unit`.
    """

    dimension: Dimension | None = None
    has_unit: bool = False
    scale: str = ""


def measure_of(node: Node, leaves: Mapping[str, Measure], coordinate: Dimension) -> Measure:
    """`leaves` has the measure of each name, and `coordinate` is the dimension of x and y."""
    pure = dimension_of("")
    if node.op == "parameter":
        return leaves[node.text]
    if not node.args:
        return Measure(coordinate if node.varies else pure)

    parts = [measure_of(argument, leaves, coordinate) for argument in node.args]
    has_unit = any(part.has_unit for part in parts)
    if node.op in _KEEP_THE_DIMENSION:
        return _common(parts)
    if node.op == "where":
        return _common(parts[1:])
    if node.op in _COMPARE:
        _common(parts)
        return Measure(pure)
    if node.op == "*":
        return Measure(_product(parts), has_unit)
    if node.op == "/":
        return _power(parts[0], -1)
    if node.op in _ROOTS:
        return _power(parts[0], _ROOTS[node.op])
    if node.op == "^" and (exponent := node.args[1].constant) is not None:
        return _power(parts[0], exponent)
    for part in parts:
        if part.has_unit and part.dimension not in (None, pure):
            place = "a power" if node.op == "^" else node.op
            raise MismatchError(f"has {in_words(part.dimension)} in {place}, where only a pure number can stand")
    return Measure(pure)


def _common(parts: Sequence[Measure]) -> Measure:
    """Of terms that are added or compared. A plain number takes the dimension of the others."""
    known = [part.dimension for part in parts if part.has_unit and part.dimension is not None]
    for other in known:
        if other != known[0]:
            raise MismatchError(f"adds or compares {in_words(known[0])} and {in_words(other)}")
    if known:
        return Measure(known[0], has_unit=True)
    if any(part.dimension is None for part in parts):
        return Measure(None, any(part.has_unit for part in parts))
    return next((Measure(part.dimension) for part in parts if part.dimension), Measure(dimension_of("")))


def _product(parts: Sequence[Measure]) -> Dimension | None:
    product = dimension_of("")
    for part in parts:
        if part.dimension is None:
            return None
        product = product * part.dimension
    return product


def _power(base: Measure, exponent: float) -> Measure:
    if base.dimension is None:
        return Measure(None, base.has_unit)
    return Measure(base.dimension**exponent if exponent else dimension_of(""), base.has_unit)
