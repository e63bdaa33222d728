"""The units of the user's problem, for what lies outside its boxes: points, probes, swept values and results."""

import copy
import re
from contextlib import suppress

from pages.parts.controls import problem_state
from pages.parts.controls.draft.parameters import OF_PLATE
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.draft.writers import SolverWriter
from rnn_core import InputError
from rnn_core.errors import shown
from rnn_core.formula import constant
from rnn_core.geometry.edges import Pair
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.problem.records import read_point
from rnn_core.problem.spelling.splitting import read_call
from rnn_core.problem.units.conversion import ROBIN_HEAT, UNITLESS
from rnn_core.problem.units.lists import Listed, in_one_unit
from rnn_core.problem.units.registry import CELSIUS, KELVIN, ZERO_CELSIUS, dimension_of, in_words, tidy
from rnn_core.solver.answers.probes import ModeProbe, read_probe, what_and_where
from rnn_core.solver.answers.quantities import QUANTITIES
from rnn_core.study.axes import Axis
from rnn_core.study.run import parameter_of
from rnn_core.study.values import read_values

# By the unit of u: those of its derivatives by their order, and that of its integral.
_DERIVATIVES = {CELSIUS: (CELSIUS, "K/m", "K/m²", "K/m³", "K/m⁴"), "m": ("m", "m/m", "1/m", "1/m²", "1/m³")}
_INTEGRALS = {CELSIUS: ("°C·m²", "°C·m"), "m": ("m³", "m²")}  # in the plane, and on an interval
_TIME = re.compile(r"\s*t\s*=")
_DENSITIES = {"flux": "W/m²", "moments": "N·m/m"}
_OF_MODES = {CELSIUS: {"eigenvalue": "1/s"}, "m": {"eigenvalue": "1/s²", "frequency": "Hz"}}
_RATES = {CELSIUS: "K/s", "m": "m/s"}


def length_unit() -> str:
    """Each unit is empty under an equation that stands for nothing physical."""
    return "m" if problem_state.draft().physics.length else ""


def time_unit() -> str:
    return "s" if problem_state.draft().physics.length else ""


def force_unit() -> str:
    return "N" if problem_state.draft().physics.load_unit == "N" else ""


def flow_unit() -> str:
    """Of the heat through an edge: of a body of revolution, of a wall, or of a long section."""
    draft = problem_state.draft()
    if draft.is_axisymmetric:
        return "W"
    return "W/m²" if draft.outline.is_interval else "W/m"


def field_unit(name: str) -> str:
    """Of u, of a derivative, of the flux or of a moment."""
    u_unit = problem_state.draft().physics.u_unit
    if name == "u_t":
        return _RATES.get(u_unit, "")
    if u_unit == UNITLESS or name not in QUANTITIES:
        return ""
    quantity = QUANTITIES[name]
    return _DENSITIES[quantity.needs] if quantity.needs else _DERIVATIVES[u_unit][quantity.order]


def probe_unit(spelling: str) -> str:
    """It is empty for a formula, whose unit is not worked out."""
    draft = problem_state.draft()
    u_unit = draft.physics.u_unit
    if u_unit == UNITLESS:
        return ""
    probe = read_probe(spelling)
    if isinstance(probe, ModeProbe):
        return _OF_MODES[u_unit].get(probe.name, "")
    if probe.name == "reaction":
        return force_unit()
    if probe.name in ("max", "min", "mean", "integral"):
        what, where = what_and_where(probe.name, probe.argument)
        if probe.name != "integral":
            return field_unit(re.sub(r"^abs\((.*)\)$", r"\1", what))
        is_plain = what == "u" and not where and not draft.is_axisymmetric
        return _INTEGRALS[u_unit][draft.outline.is_interval] if is_plain else ""
    arguments = [argument for argument in read_call(probe.text, "probe")[1] if not _TIME.match(argument)]
    return flow_unit() if probe.name == "flux" and len(arguments) < 2 else field_unit(probe.name)


def parameter_unit(name: str) -> str:
    """The unit of its number: from the one that was typed, or else from a box that it fills by itself."""
    draft = problem_state.draft()
    if draft.given == "example" or name not in draft.declared():
        return ""
    with suppress(InputError):
        return draft.units().symbol(name) or (_unit_of_box(draft, name) if draft.physics.length else "")
    return ""


def point(text: str, role: str) -> Pair:
    """Two lengths, which may use the parameters."""
    writer = SolverWriter(problem_state.draft().units())
    plain = writer.pair(text, role)
    writer.refuse_unknown_names()
    return read_point(plain, role, writer.units.values())


def number(text: str, role: str, unit: str) -> float:
    """One length or time, which may use the parameters."""
    writer = SolverWriter(problem_state.draft().units())
    plain = writer.value(text, role, unit)
    writer.refuse_unknown_names()
    return constant(plain, role, writer.units.values())


def plain_probe(spelling: str) -> str:
    """With a plain number for each length and time: `u(10 mm, t=2 h)` is `u(0.01, t=7200)`."""
    units = problem_state.draft().units()
    pieces = re.split(r"(^\s*(?:\w+ *)?[(\[]|\b(?:disk|rectangle|polygon|interval|ellipse) *\(|\bt *=|,)", spelling)
    for index, piece in enumerate(pieces):
        coordinate = _without_loose_brackets(piece)
        role, unit = (
            ("A probe's time", "s") if index and _TIME.match(pieces[index - 1]) else ("A probe's coordinate", "m")
        )
        if coordinate and units.quantities(coordinate, role, unit):
            pieces[index] = piece.replace(coordinate, units.convert(coordinate, role, unit).text)
    return "".join(pieces)


def swept_values(column: str, text: str) -> Axis:
    """As `read_values`, but a parameter's values may have a unit. They come out in `parameter_unit`."""
    name = parameter_of(column)
    listed = in_one_unit(text, f"The values of {name}") if name else None
    if not name or not listed:
        return read_values(column, text)
    readings = read_values(column, listed.text)
    shift = _shift_to_parameter(problem_state.draft(), name, listed, readings)
    return tuple(dict.fromkeys(tidy(listed.unit.number(reading), shift) for reading in readings))


def _without_loose_brackets(piece: str) -> str:
    """Less the brackets at its ends that belong to the text around it."""
    text = piece.strip()
    while text.startswith("(") and text.count("(") > text.count(")"):
        text = text[1:].strip()
    depth = 0
    for index, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if depth < 0:
            return text[:index]
    return text


def _unit_of_box(draft: Draft, name: str) -> str:
    parameter = draft.declared()[name]
    unit = OF_PLATE[parameter.name].asked[1] if parameter.of_plate else draft.read_through().sole_units.get(name, "")
    return {UNITLESS: "", ROBIN_HEAT: "W/m²"}.get(unit, unit)


def _shift_to_parameter(draft: Draft, name: str, listed: Listed, readings: Axis) -> float:
    """What takes temperatures to the parameter's own scale. Values that do not fit the parameter are refused."""
    own = draft.units().symbol(name)
    measure = draft.units().parameter(name).measure
    if own and measure.dimension != listed.unit.dimension:
        raise InputError(
            f"{name} is {in_words(measure.dimension)}, but {shown(listed.spelling)} measures "
            f"{in_words(listed.unit.dimension)}. Give its values in {own} or a unit like it."
        )
    lowest = copy.deepcopy(draft)
    lowest.declared()[name].text = f"{number_text(min(readings))} {listed.spelling}"
    lowest.record()  # each box that uses the parameter checks its dimension
    if listed.unit.dimension != dimension_of(CELSIUS):
        return 0.0
    scale = own or _unit_of_box(draft, name)
    if not scale:
        raise InputError(f"It is not clear whether {name} is in °C or in K. Give it its unit in the sidebar first.")
    if not listed.unit.scale or (scale == KELVIN) == (listed.unit.scale == KELVIN):
        return 0.0
    if scale == KELVIN and _unit_of_box(draft, name) != CELSIUS:
        raise InputError(f"{name} is in K, and may be a difference of temperatures. Give its values in K too.")
    return ZERO_CELSIUS if scale == KELVIN else -ZERO_CELSIUS
