"""What an engineer calls each quantity, and its unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pages.parts.controls.draft.physics import Physics
from pages.parts.controls.units import field_unit
from rnn_core.figures.sketch import HEAT_SYMBOLS


@dataclass(frozen=True)
class Term:
    label: str
    symbol: str
    unit: str = ""

    @property
    def title(self) -> str:
        return f"{self.symbol} ({self.unit})" if self.unit else self.symbol


@dataclass(frozen=True)
class Wording:
    """names: the label and the symbol of a field, by its name. about_units: a sentence on what comes out.

    in_sketch: the symbols of u and of the coefficients in the sketch's legend.
    """

    names: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    about_units: str = ""
    in_sketch: Mapping[str, str] = field(default_factory=dict)

    def term(self, name: str, label: str, symbol: str) -> Term:
        """The library's label and symbol hold, unless an engineer has others."""
        return Term(*self.names.get(name, (label, symbol)), field_unit(name))


PLAIN = Wording()
HEAT = Wording(
    {
        "u": ("Temperature", "T"),
        "flux": ("Heat flux", "|q|"),
        "gradient": ("Gradient", "|∇T|"),
        "laplacian": ("Laplacian", "ΔT"),
        "u_x": ("Gradient", "∂T/∂x"),
        "u_t": ("Rate", "∂T/∂t"),
    },
    "Lengths are in m, and heat flows in W for each metre of depth.",
    HEAT_SYMBOLS,
)
PLATE = Wording(
    {"u": ("Deflection", "u"), "moment": ("Moment", "|M|"), "u_t": ("Velocity", "∂u/∂t")},
    "Lengths are in m, and the deflection is along the load. Moments are for each metre of width, and |M| is the "
    "largest over all directions.",
)


def wording_of(physics: Physics) -> Wording:
    """For the kind of equation that the controls show."""
    return {"heat": HEAT, "plate": PLATE}.get(physics.data, PLAIN)
