"""Temperatures within one formula, whose scales have different zeros.

A formula in °C alone is arithmetic on degrees, as in 100 °C · sin(πx), and one in kelvin alone is in kelvin. Where the
scales mix, each temperature is first put in kelvin. Then 20 °C + 5 K and 373.15 K − 20 °C both come out right.
"""

from collections.abc import Iterator, Mapping

from rnn_core.formula import tree
from rnn_core.formula.tree import Node
from rnn_core.problem.units.dimensions import Measure, MismatchError
from rnn_core.problem.units.registry import CELSIUS, FAHRENHEIT, KELVIN

DEGREES = (CELSIUS, FAHRENHEIT)  # the scales whose zero is not the absolute one
_IN_KELVIN = "Write a difference of temperatures in K"


def working_scale(node: Node, leaves: Mapping[str, Measure]) -> str:
    """The scale in which the formula is worked out. It is empty if the formula holds no temperature."""
    scales = _scales_in(node, leaves)
    if not scales or node.op == "parameter":
        return next(iter(scales), "")
    scale = CELSIUS if scales == {CELSIUS} else KELVIN
    for part in tree.varying(node):
        degrees = [argument for argument in part.args if _is_in_degrees(argument, leaves)]
        if degrees and part.op == "^":
            raise MismatchError("takes a power of a temperature in degrees. Write that temperature in K")
        if scale == KELVIN and degrees and (part.op in ("*", "/") or (part.op == "+" and len(degrees) > 1)):
            raise MismatchError(f"mixes scales, and uses degrees as a difference. {_IN_KELVIN}")
        if scales == {KELVIN} and part.op == "+" and _adds_a_plain_number(part, leaves):
            raise MismatchError("adds kelvin to a number without a unit, which could be in °C or in K. Give it a unit")
    return scale


def is_difference(node: Node, leaves: Mapping[str, Measure]) -> bool:
    """Whether it is one temperature less another in degrees, so that the zero of the scale drops out."""
    if node.op != "+" or len(node.args) != 2:
        return False
    first, second = sorted(node.args, key=lambda term: term.op == "-")
    return bool(_scales_in(first, leaves)) and second.op == "-" and _is_in_degrees(second.args[0], leaves)


def _names_in(node: Node) -> Iterator[str]:
    return (part.text for part in tree.varying(node) if part.op == "parameter")


def _scales_in(node: Node, leaves: Mapping[str, Measure]) -> set[str]:
    return {leaves[name].scale for name in _names_in(node)} - {""}


def _is_in_degrees(node: Node, leaves: Mapping[str, Measure]) -> bool:
    return node.op == "parameter" and leaves[node.text].scale in DEGREES


def _adds_a_plain_number(total: Node, leaves: Mapping[str, Measure]) -> bool:
    has_kelvin = any(_scales_in(term, leaves) for term in total.args)
    plain = [term for term in total.args if not any(leaves[name].has_unit for name in _names_in(term))]
    is_ratio = any(part.op == "/" and _scales_in(part, leaves) for part in tree.varying(total))  # 1 + T/T0
    return has_kelvin and not is_ratio and any(term.constant != 0 for term in plain)
