"""The boxes of an equation's coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from pages.parts.controls.draft.parameters import Parameter, by_name, claim_for_plate, plate_names, rigidity_formula
from pages.parts.controls.draft.shapes import Piecewise
from pages.parts.controls.draft.writers import Writer, box_text
from rnn_core import Elliptic, InputError
from rnn_core.formula import constant
from rnn_core.problem.spelling import terms
from rnn_core.problem.spelling.reading import convection_term
from rnn_core.problem.spelling.terms import Term
from rnn_core.problem.units.conversion import UNITLESS, Units


@dataclass
class Coefficients:
    """started_from: the rigidity and the ratio that E, ν and the thickness last gave."""

    diffusion: Piecewise = field(default_factory=lambda: Piecewise("1"))
    convection: str = "0, 0"
    reaction: Piecewise = field(default_factory=lambda: Piecewise("0"))
    by_thickness: bool = True
    rigidity: Piecewise = field(default_factory=lambda: Piecewise("1"))
    poisson_ratio: Piecewise = field(default_factory=lambda: Piecewise("0.3"))
    foundation: Piecewise = field(default_factory=lambda: Piecewise("0"))
    started_from: tuple[float, float] | None = None

    @classmethod
    def of(cls, equation: Term, parameters: Sequence[Parameter]) -> tuple[str, Self]:
        """The kind of problem, which is a key of PHYSICS, and its boxes."""
        own = cls()
        if not isinstance(equation, terms.Coefficients):
            return str(equation), own
        given = dict(equation.arguments)
        if equation.kind is not Elliptic:
            texts = [box_text(equation[name]) for name in ("rigidity", "poisson_ratio")]
            own.by_thickness = claim_for_plate(parameters, *texts)
            if own.by_thickness:
                del given["rigidity"], given["poisson_ratio"]
        for name, term in given.items():
            setattr(own, name, box_text(term) if name == "convection" else Piecewise.of(term))
        if equation.kind is not Elliptic:
            return "plate", own
        return "heat" if given.keys() <= {"diffusion"} else "general", own

    def by_region(self) -> list[Piecewise]:
        return [self.diffusion, self.reaction, self.rigidity, self.poisson_ratio, self.foundation]

    def text(self, writer: Writer, kind: str, declared: Mapping[str, Parameter]) -> str:
        """The equation. General spells out its zeros, which is what tells it from Heat."""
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
