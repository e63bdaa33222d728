"""Pint's units, and what their dimensions are called. Pint is slow to load, so it waits for the first unit."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rnn_core.errors import InputError, shown

ZERO_CELSIUS = 273.15  # kelvin
CELSIUS = "°C"
FAHRENHEIT = "°F"
KELVIN = "K"

Dimension = Any  # Pint's UnitsContainer, which multiplies, divides and takes powers

# The units in which the solver takes its numbers: what each measures, and an example of such a quantity.
SOLVER_UNITS = {
    "": ("a pure number", "0.3"),
    "m": ("a length", "12 mm"),
    CELSIUS: ("a temperature", "20 °C or 293.15 K"),
    "Pa": ("a pressure", "5 kPa"),
    "N": ("a force", "2 kN"),
    "N·m": ("a force times a length", "20 kN·m"),
    "N/m": ("a force per length", "3 kN/m"),
    "N/m³": ("a force per volume", "50 MN/m³"),
    "W": ("a power", "2 kW"),
    "W/m": ("a power per length", "40 W/m"),
    "W/m²": ("a power per area", "1 kW/m²"),
    "W/m³": ("a power per volume", "5 kW/m³"),
    "W/(m·K)": ("a conductivity", "0.8 W/(m·K)"),
    "W/(m²·K)": ("a heat transfer coefficient", "25 W/(m²·K)"),
    "1/m": ("a curvature", "0.01 / m"),
    "m²": ("an area", "5 cm²"),
    "kg": ("a mass", "2 kg"),
    "s": ("a time", "60 s"),
    "Hz": ("a frequency", "50 Hz"),
    "m/s": ("a speed", "3 m/s"),
    "kg/m²": ("a mass per area", "80 kg/m²"),
    "kg/m³": ("a density", "7850 kg/m³"),
    "J/(m³·K)": ("a heat capacity per volume", "2400 kg/m³ * 900 J/(kg·K)"),
}


@dataclass(frozen=True)
class Unit:
    """A reading r in this unit is the solver's number r · factor + offset.

    scale: for a temperature, CELSIUS, FAHRENHEIT or KELVIN. The first two give numbers in °C, and the last in kelvin.
        It is empty for every other unit, and for a difference of temperatures.
    """

    dimension: Dimension
    factor: float
    offset: float = 0.0
    scale: str = ""

    @property
    def zero(self) -> float:
        """A reading of 0, in kelvin."""
        return self.offset + ZERO_CELSIUS if self.scale in (CELSIUS, FAHRENHEIT) else 0.0

    def number(self, reading: float) -> float:
        return tidy(reading * self.factor, self.offset)


def tidy(value: float, offset: float = 0.0) -> float:
    """value + offset without the rounding of a conversion: 12 mm is 0.012, and 293.15 K is 20 °C."""
    total = round(value + offset, 11) if offset else value
    return float(f"{total:.15g}")


@functools.cache
def registry() -> Any:
    import pint

    units: Any = pint.UnitRegistry()
    units.define("psf = force_pound / foot ** 2")
    return units


@functools.lru_cache(maxsize=1024)
def is_known(word: str) -> bool:
    """Whether Pint has a unit of this name that measures something, as a count or a decibel does not."""
    try:
        return bool(registry().parse_unit_name(word)) and bool(registry().get_dimensionality(word))
    except (TypeError, ValueError, AttributeError):  # Pint's errors are of these kinds
        return False


def unit_of(powers: Sequence[tuple[str, int]]) -> Unit:
    """The product of Pint's units, each to its power. Within a product a degree is a difference of temperatures."""
    units = registry()
    first = units.get_name(powers[0][0])
    if len(powers) == 1 and powers[0][1] == 1 and units.get_dimensionality(first) == dimension_of(CELSIUS):
        return _temperature(first)
    product = units.Quantity(1.0)
    try:
        for word, power in powers:
            name = units.get_name(word)
            product = product * units.Quantity(1.0, f"delta_{name}" if f"delta_{name}" in units else name) ** power
        return Unit(product.dimensionality, float(product.to_base_units().magnitude))
    except (TypeError, OverflowError):
        raise InputError(f"The unit {shown(' '.join(word for word, _ in powers))} cannot be converted.") from None


def _temperature(name: str) -> Unit:
    units = registry()
    dimension = dimension_of(CELSIUS)
    if f"delta_{name}" not in units:  # its zero is the absolute one, or it is a difference
        factor = units.Quantity(1.0, name).m_as("kelvin")
        return Unit(dimension, factor, scale="" if name.startswith("delta_") else KELVIN)
    degree = units.Quantity(1.0, f"delta_{name}").m_as("kelvin")
    zero = units.Quantity(0.0, name).m_as("degree_Celsius")
    return Unit(dimension, degree, zero, CELSIUS if name == "degree_Celsius" else FAHRENHEIT)


@functools.cache
def dimension_of(solver_unit: str) -> Dimension:
    return registry().Unit(solver_unit).dimensionality


def symbol_of(dimension: Dimension) -> str:
    """The SI unit of a dimension."""
    for symbol in SOLVER_UNITS:
        if dimension_of(symbol) == dimension:
            return KELVIN if symbol == CELSIUS else symbol
    bases = {"[mass]": "kg", "[length]": "m", "[time]": "s", "[temperature]": "K", "[current]": "A"}
    bases |= {"[substance]": "mol", "[luminosity]": "cd"}
    product = registry().Unit("")
    for base, power in dimension.items():
        product *= registry().Unit(bases.get(base, "")) ** power
    return f"{product:~P}"


def in_words(dimension: Dimension) -> str:
    """Such as "a length"."""
    for symbol, (noun, _) in SOLVER_UNITS.items():
        if dimension_of(symbol) == dimension:
            return noun
    return f"a quantity in {symbol_of(dimension)}"
