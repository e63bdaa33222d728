"""Typed text with units to the plain text that a problem holds.

Text that reads as a formula keeps that meaning: `2 m` is 2·m where m is a parameter. Units are looked for only in text
that would otherwise be refused.
"""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from rnn_core.errors import InputError, shown
from rnn_core.formula import Formula, OpenFormula, stated, tree
from rnn_core.formula.tree import Node
from rnn_core.problem.parameters import check_count, resolved
from rnn_core.problem.units import temperatures
from rnn_core.problem.units.dimensions import Measure, MismatchError, measure_of
from rnn_core.problem.units.quantities import Quantity, quantities_in
from rnn_core.problem.units.registry import (
    CELSIUS,
    KELVIN,
    SOLVER_UNITS,
    ZERO_CELSIUS,
    dimension_of,
    in_words,
    symbol_of,
    tidy,
)

# What may stand for the unit of a value, beside the keys of SOLVER_UNITS.
ANY = "any"  # a parameter, which is checked where it is used
UNITLESS = "unitless"  # a term of an equation that stands for nothing physical
ROBIN_HEAT = "W/m² from °C"  # αT + k ∂T/∂n, in which a temperature must be in °C, as T is

_STAND_IN = "quantity_{}"


@dataclass(frozen=True)
class Converted:
    """text: without units. has_quantity: whether the typed text itself held one."""

    text: str
    measure: Measure
    has_quantity: bool = False


class Units:
    """Converts the values of one problem, whose `parameters` are typed text and may have units of their own.

    `asked` has the role and the unit of each parameter that has a meaning of its own, as a plate's thickness has.
    `variables` may stand in formulas beside x and y: the time t, or the s along a curve.
    """

    def __init__(
        self,
        parameters: Mapping[str, str],
        asked: Mapping[str, tuple[str, str]] | None = None,
        variables: tuple[str, ...] = (),
    ) -> None:
        self._variables = tuple(name for name in variables if name not in parameters)
        self._typed = dict(parameters)
        self._asked = asked or {}
        self._converted: dict[str, Converted] = {}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._typed)

    @property
    def known(self) -> tuple[str, ...]:
        """The names that a formula may use, beside its coordinates."""
        return (*self._typed, *self._variables)

    def over(self, *variables: str) -> "Units":
        """For formulas in these variables."""
        return Units(self._typed, self._asked, variables)

    def values(self) -> dict[str, float]:
        """The number of each parameter."""
        return resolved({name: self.parameter(name).text for name in self.names})

    def parameter(self, name: str) -> Converted:
        """A temperature in kelvin stays in kelvin, since it may be a difference. A formula that uses it converts it."""
        check_count(len(self._typed))
        if name not in self._converted:
            self._converted[name] = Converted(self._typed[name], Measure())  # for a cycle, which a problem refuses
            role, unit = self._asked.get(name, (f"The parameter {name}", ANY))
            try:
                self._converted[name] = self.convert(self._typed[name], role, unit)
            except InputError:
                del self._converted[name]
                raise
        return self._converted[name]

    def symbol(self, name: str) -> str:
        """The unit of a parameter's number. It is empty if none was typed."""
        measure = self.parameter(name).measure
        if not measure.has_unit or measure.dimension is None:
            return ""
        return CELSIUS if measure.scale in temperatures.DEGREES else symbol_of(measure.dimension)

    def convert(self, text: str, role: str, unit: str) -> Converted:
        """The value in `unit`, if it has that dimension. `role` names it in messages, as in "The pressure"."""
        quantities = self.quantities(text, role, unit)
        own = {_STAND_IN.format(index): quantity for index, quantity in enumerate(quantities)}
        formula = self._read(text, role, own)
        leaves = {name: self.parameter(name).measure for name in formula.names if name in self._typed}
        leaves |= {name: Measure(found.unit.dimension, True, found.unit.scale) for name, found in own.items()}
        if not isinstance(formula, OpenFormula) or not any(leaf.has_unit for leaf in leaves.values()):
            return Converted(text.strip(), Measure())
        if not all(math.isfinite(quantity.number) for quantity in quantities):
            raise InputError(f"{role} must be finite, not {shown(text)}.")

        node = formula.named_tree
        leaves |= dict.fromkeys(self._variables, Measure())
        try:
            measure = _checked_measure(node, leaves, unit, bool(own), self._variables)
            scale = temperatures.working_scale(node, leaves)
            if unit == ROBIN_HEAT and scale == KELVIN:
                raise MismatchError("holds a temperature that is not in °C. Write it in °C, or choose Convection")
        except MismatchError as mismatch:
            raise InputError(f"{role}, {shown(text.strip())}, {mismatch}.{_letter_hint(text, quantities)}") from None

        plain = _with_numbers(node, own, leaves, scale)
        is_temperature = unit == CELSIUS or measure.dimension == dimension_of(CELSIUS)
        if not is_temperature or temperatures.is_difference(node, leaves):
            scale = ""
        if scale == KELVIN and unit != ANY:
            plain = _shifted(plain, -ZERO_CELSIUS)
            scale = CELSIUS
        if scale in temperatures.DEGREES and plain.constant is not None and plain.constant < -ZERO_CELSIUS:
            raise InputError(f"{role}, {shown(text.strip())}, is below absolute zero.")
        folded = plain if plain.constant is None else tree.number(tidy(plain.constant))
        return Converted(folded.text, replace(measure, scale=scale), bool(own))

    def quantities(self, text: str, role: str = "The value", unit: str = ANY) -> list[Quantity]:
        """Those in the text, unless it reads as a formula."""
        try:
            stated(text, role).among(self.known)
        except InputError:
            try:
                return quantities_in(text, self.known, unit)
            except InputError as error:
                raise InputError(f"{role} cannot be read. {error}") from None
        return []

    def _read(self, text: str, role: str, quantities: Mapping[str, Quantity]) -> Formula:
        """A mistake is told of the text with its units blanked out, which has the user's own words and positions."""
        try:
            return stated(_with_stand_ins(text, quantities), role).among((*self.known, *quantities))
        except InputError:
            for quantity in quantities.values():
                filler = " " if quantity.reading is not None else "*1" if _is_factor(text, quantity) else "1"
                blank = filler.ljust(quantity.stop - quantity.unit_start)
                text = text[: quantity.unit_start] + blank + text[quantity.unit_start + len(blank) :]
            stated(text, role).among(self.known)
            raise


def _is_factor(text: str, quantity: Quantity) -> bool:
    """Whether it is a unit alone, straight after what it multiplies."""
    before = text[: quantity.start].rstrip()
    return quantity.reading is None and bool(before) and before[-1] not in "*/(+-,·×"


def _with_stand_ins(text: str, quantities: Mapping[str, Quantity]) -> str:
    """With a name in place of each quantity, so that the formula can be read."""
    for name, quantity in reversed(list(quantities.items())):
        joint = "*" if _is_factor(text, quantity) else " "
        text = f"{text[: quantity.start].rstrip()}{joint}{name} {text[quantity.stop :]}"
    return text


def _checked_measure(
    node: Node, leaves: Mapping[str, Measure], unit: str, has_quantity: bool, variables: tuple[str, ...]
) -> Measure:
    """x and y may count as lengths, as in 9.81 kN/m³ · y, or as plain numbers of metres, as in 5 kPa · x. So may t."""

    def checked(coordinate: str, time_unit: str) -> Measure:
        times = dict.fromkeys(variables, Measure(dimension_of(time_unit)))
        measure = measure_of(node, {**leaves, **times}, dimension_of(coordinate))
        _check_dimension(measure, unit, has_quantity)
        return measure

    for coordinate, time_unit in (("m", "s"), ("", "s"), ("m", "")):
        with suppress(MismatchError):
            return checked(coordinate, time_unit)
    return checked("", "")


def _check_dimension(measure: Measure, unit: str, has_quantity: bool) -> None:
    if unit == ANY or not measure.has_unit or measure.dimension is None:
        return
    found = in_words(measure.dimension)
    if unit == UNITLESS:
        if has_quantity and measure.dimension:
            raise MismatchError(f"is {found}, but this equation has no units. Type a number, or choose Heat or Plate")
        return
    unit = "W/m²" if unit == ROBIN_HEAT else unit
    if measure.dimension != dimension_of(unit):
        noun, example = SOLVER_UNITS[unit]
        raise MismatchError(f"is {found}. It must be {noun}, such as {example}")


def _letter_hint(text: str, quantities: list[Quantity]) -> str:
    for quantity in quantities:
        if letter := re.search(r"[\d. ]([A-Za-z])$", text[quantity.start : quantity.stop]):
            return f" If {letter[1]} is no unit here, declare it under New parameter."
    return ""


def _with_numbers(node: Node, own: Mapping[str, Quantity], leaves: Mapping[str, Measure], scale: str) -> Node:
    """With each quantity's number in its place, and each temperature on the working `scale`."""
    if node.args:
        return tree.rebuilt(node, [_with_numbers(argument, own, leaves, scale) for argument in node.args])
    if node.op != "parameter":
        return node
    leaf = tree.number(own[node.text].number) if node.text in own else node
    if scale == KELVIN and leaves[node.text].scale in temperatures.DEGREES:
        return _shifted(leaf, ZERO_CELSIUS)
    return leaf


def _shifted(node: Node, offset: float) -> Node:
    if node.constant is None:
        return tree.total([node, tree.number(offset)])
    return tree.number(tidy(node.constant, offset))
