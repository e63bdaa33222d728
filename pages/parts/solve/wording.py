"""What an engineer calls each quantity, and its unit if the problem is stated in SI units."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pages.parts.controls.draft.physics import Physics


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
    """terms: by the name of a field. units: a sentence on what goes in and what comes out."""

    terms: Mapping[str, Term] = field(default_factory=dict)
    units: str = ""

    def unit(self, name: str) -> str:
        return self.terms[name].unit if name in self.terms else ""


_MOMENT = "N·m/m"

PLAIN = Wording()
HEAT = Wording(
    {"u": Term("Temperature", "T", "°C"), "flux": Term("Heat flux", "|q|", "W/m²")},
    "With lengths in m, heat flows come out in W for each metre of depth, and fluxes in W/m².",
)
PLATE = Wording(
    {
        "u": Term("Deflection", "u", "m"),
        "moment": Term("Moment", "|M|", _MOMENT),
        "mx": Term("Mx", "Mx", _MOMENT),
        "my": Term("My", "My", _MOMENT),
        "mxy": Term("Mxy", "Mxy", _MOMENT),
    },
    "With inputs in N and m, the deflection comes out in m, along the load, and moments in N·m for each metre of "
    "width. The moment is the largest over all directions.",
)


def wording_of(physics: Physics) -> Wording:
    """For the kind of equation that the controls show."""
    return {"heat": HEAT, "plate": PLATE}.get(physics.data, PLAIN)
