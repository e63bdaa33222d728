"""The boxes of an equation's coefficients."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Self

from pages.parts.controls.draft.parameters import Parameter, by_name, claim_for_plate, plate_names, rigidity_formula
from pages.parts.controls.draft.physics import TYPED
from pages.parts.controls.draft.shapes import Piecewise, Region
from pages.parts.controls.draft.writers import Writer, box_text
from rnn_core import Elliptic, InputError
from rnn_core.formula import Formula, constant
from rnn_core.problem.spelling import terms
from rnn_core.problem.spelling.reading import convection_term
from rnn_core.problem.spelling.splitting import unwrapped
from rnn_core.problem.spelling.terms import Term
from rnn_core.problem.units.conversion import UNITLESS, Units
from rnn_core.problem.units.quantities import NUMBER

_MASSES = {  # what a message calls each kind's mass, and its unit
    "heat": ("The heat capacity", "J/(m³·K)"),
    "plate": ("The mass", "kg/m²"),
    "general": ("The mass", UNITLESS),
}


def _first_masses() -> dict[str, Piecewise]:
    """Of concrete, and of 10 mm of steel."""
    return {"heat": Piecewise("2e6"), "plate": Piecewise("78.5"), "general": Piecewise("1")}


@dataclass
class Coefficients:
    """started_from: the rigidity and the ratio that E, ν and the thickness last gave.

    with_mass: a steady problem states its mass too, for its modes.
    density: of a plate that is given by its thickness, or None if its mass is not a multiple of that.
    """

    diffusion: Piecewise = field(default_factory=lambda: Piecewise("1", takes_tensor=True))
    convection: str = "0, 0"
    reaction: Piecewise = field(default_factory=lambda: Piecewise("0"))
    by_thickness: bool = True
    rigidity: Piecewise = field(default_factory=lambda: Piecewise("1"))
    poisson_ratio: Piecewise = field(default_factory=lambda: Piecewise("0.3"))
    foundation: Piecewise = field(default_factory=lambda: Piecewise("0"))
    started_from: tuple[float, float] | None = None
    typed: str = "-laplacian(u) = exp(u)"
    masses: dict[str, Piecewise] = field(default_factory=_first_masses)
    density: str | None = "7850"
    with_mass: bool = False

    @classmethod
    def of(cls, equation: Term, parameters: Sequence[Parameter]) -> tuple[str, Self]:
        """The kind of problem, which is a key of PHYSICS, and its boxes."""
        own = cls()
        if isinstance(equation, Formula):
            own.typed = box_text(equation)
            return TYPED, own
        if not isinstance(equation, terms.Coefficients):
            return str(equation), own
        given = dict(equation.arguments)
        if (mass := given.pop("mass", None)) is not None:
            own.masses = {kind: Piecewise.of(mass) for kind in own.masses}
            own.with_mass = True
        if equation.kind is not Elliptic:
            texts = [box_text(equation[name]) for name in ("rigidity", "poisson_ratio")]
            own.by_thickness = claim_for_plate(parameters, *texts)
            if own.by_thickness:
                del given["rigidity"], given["poisson_ratio"]
            if own.with_mass:
                own.density = _density_in(own.masses["plate"], plate_names(by_name(parameters)).get("h", ""))
        own.diffusion = _diffusion_of(given.pop("diffusion")) if "diffusion" in given else own.diffusion
        for name, term in given.items():
            setattr(own, name, box_text(term) if name == "convection" else Piecewise.of(term))
        if equation.kind is not Elliptic:
            return "plate", own
        return "general" if given else "heat", own

    def by_region(self) -> list[Piecewise]:
        return [
            self.diffusion,
            self.reaction,
            self.rigidity,
            self.poisson_ratio,
            self.foundation,
            *self.masses.values(),
        ]

    @property
    def by_density(self) -> bool:
        return self.by_thickness and self.density is not None

    def assume_mass(self, is_stated: bool = False) -> None:
        """A problem that needs a mass and states none has the mass 1."""
        if not (self.with_mass or is_stated):
            self.masses = {kind: Piecewise("1") for kind in self.masses}
            self.density = None
            self.with_mass = True

    def text(self, writer: Writer, kind: str, declared: Mapping[str, Parameter], over_time: bool) -> str:
        """The equation."""
        if kind == TYPED:
            return writer.relation(self.typed, "The equation", is_equation=True)
        text = self._steady_text(writer, kind, declared)
        if kind not in self.masses or not (over_time or self.with_mass):
            return text
        if kind == "plate" and self.by_density:
            density = writer.value(self.density or "", "The density", "kg/m³")
            mass = f"({density})*{plate_names(declared)['h']}"
        else:
            mass = self.masses[kind].argument(writer, *_MASSES[kind], "material")
        return f"{text.removesuffix(')')},mass={mass})"

    def _steady_text(self, writer: Writer, kind: str, declared: Mapping[str, Parameter]) -> str:
        """General spells out its zeros, which is what tells it from Heat."""
        if kind == "heat":
            return f"elliptic(diffusion={self.diffusion.argument(writer, 'The conductivity', 'W/(m·K)', 'material')})"
        if kind == "general":
            diffusion = self.diffusion.argument(writer, "The diffusion", UNITLESS, "material")
            convection = writer.term(self.convection, convection_term, "The convection", UNITLESS)
            reaction = self.reaction.argument(writer, "The reaction", UNITLESS)
            return f"elliptic(diffusion={diffusion},convection={convection},reaction={reaction})"
        if kind != "plate":
            return kind
        if self.by_thickness:
            names = plate_names(declared)
            rigidity = rigidity_formula(names)
            ratio = names["nu"]
        else:
            rigidity = self.rigidity.argument(writer, "The rigidity", "N·m", "material")
            ratio = self.poisson_ratio.argument(writer, "Poisson's ratio", "")
        foundation = self.foundation.argument(writer, "The foundation", "N/m³")
        return f"plate(rigidity={rigidity},poisson_ratio={ratio},foundation={foundation})"

    def start_rigidity(self, parameters: Sequence[Parameter]) -> None:
        """On a change to Rigidity D, put there what E, ν and the thickness give.

        What was typed there earlier stays for as long as those three do.
        """
        declared = by_name(parameters)
        names = plate_names(declared)
        if self.by_thickness or not names:
            return
        try:
            values = Units({name: parameter.text for name, parameter in declared.items()}).values()
            given = constant(rigidity_formula(names), "The rigidity", values), values[names["nu"]]
        except InputError:
            return
        if given != self.started_from:
            self.rigidity.rest, self.poisson_ratio.rest = (f"{value:.12g}" for value in given)
            self.started_from = given
            if self.density is not None:
                self.masses["plate"] = Piecewise(f"{_as_density(self.density)} * {values[names['h']]:.12g} m")


def _diffusion_of(term: Term) -> Piecewise:
    """The library holds a tensor whose entries are by region. The boxes have a whole tensor for each region."""
    if not isinstance(term, tuple):
        return replace(Piecewise.of(term), takes_tensor=True)
    entries = [Piecewise.of(entry) for row in term for entry in row]
    shapes = [region.shape for region in max((entry.regions for entry in entries), key=len)]
    for entry in entries:
        entry.regions = entry.regions or [Region(shape, entry.rest) for shape in shapes]
        if [astuple(region.shape) for region in entry.regions] != list(map(astuple, shapes)):
            raise InputError("The entries of the tensor have different regions. Give a whole tensor for each region.")
    regions = []
    for index, shape in enumerate(shapes):
        regions.append(Region(shape, _tensor_text(*(entry.regions[index].value for entry in entries))))
    return Piecewise(_tensor_text(*(entry.rest for entry in entries)), regions, takes_tensor=True)


def _tensor_text(xx: str, xy: str, yx: str, yy: str) -> str:
    return xx if xx == yy and {xy, yx} <= {"0", ""} else f"({xx}, {xy}), ({yx}, {yy})"


def _density_in(mass: Piecewise, thickness: str) -> str | None:
    """What stands before the thickness in a mass such as 7850*h."""
    factor = mass.rest.removesuffix(f"*{thickness}")
    if mass.regions or not thickness or factor == mass.rest:
        return None
    return unwrapped(factor, "(") or (factor if re.fullmatch(r"[\w.]+", factor) else None)


def _as_density(text: str) -> str:
    return f"{text} kg/m³" if re.fullmatch(NUMBER, text.strip()) else f"({text})"
