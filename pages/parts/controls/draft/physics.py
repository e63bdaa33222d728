"""The kinds of problem that the controls offer. Heat is the general equation with diffusion alone, in its own words."""

from dataclasses import dataclass

from pages.parts.controls.draft import boundary
from pages.parts.controls.draft.boundary import Form
from rnn_core.problem.units.conversion import UNITLESS

TYPED = "typed"


@dataclass(frozen=True)
class Physics:
    """What differs between the kinds, apart from their coefficients.

    paper_equation: the one of the paper's two that has the same order.
    data: kinds that name the same one share their source, point loads and conditions.
    forms, derived_forms: the conditions with their data, and those for a typed solution.
    rim: the form of condition that a new hole starts with.
    length: what follows the label of a length.
    source_name: what a message calls the source.
    u_unit, source_unit, load_unit: the solver's units of u, of the source and of a point load.
    time_order: that of its derivative in time, unless the user is to choose it.
    """

    label: str
    about: str
    paper_equation: str
    data: str
    forms: tuple[Form, ...]
    derived_forms: tuple[Form, ...]
    rim: str
    source: str = "Source f(x, y)"
    point_load: str = "Size"
    length: str = ""
    source_name: str = "The source"
    u_unit: str = UNITLESS
    source_unit: str = UNITLESS
    load_unit: str = UNITLESS
    line_load_unit: str = UNITLESS
    initial: str = "Initial u"
    time_order: int | None = None

    @property
    def line_load(self) -> str:
        """What follows the label of a line load."""
        return f" ({self.line_load_unit})" if self.length else ""

    @property
    def takes_supports(self) -> bool:
        return self.paper_equation == "biharmonic" or self.data == TYPED

    @property
    def takes_axis(self) -> bool:
        return self.paper_equation == "poisson"

    @property
    def time_unit(self) -> str:
        return "s" if self.length else UNITLESS


PHYSICS = {
    "poisson": Physics(
        "Poisson", "−Δu = f", "poisson", "second order", boundary.POISSON, boundary.DERIVED_SECOND_ORDER, "Dirichlet"
    ),
    "biharmonic": Physics(
        "Biharmonic",
        "Δ²u = f",
        "biharmonic",
        "fourth order",
        boundary.BIHARMONIC,
        boundary.DERIVED_PLATE,
        "Clamped",
    ),
    "heat": Physics(
        "Heat",
        "conduction, −∇·(k∇T) = f",
        "poisson",
        "heat",
        boundary.HEAT,
        boundary.DERIVED_HEAT,
        "Insulated",
        source="Heat source (W/m³)",
        point_load="Power (W/m)",
        length=" (m)",
        source_name="The heat source",
        u_unit="°C",
        source_unit="W/m³",
        load_unit="W/m",
        line_load_unit="W/m²",
        initial="Initial temperature (°C)",
        time_order=1,
    ),
    "plate": Physics(
        "Plate",
        "the bending of a thin plate, D Δ²u + ku = f",
        "biharmonic",
        "plate",
        boundary.PLATE,
        boundary.DERIVED_PLATE,
        "Free",
        source="Pressure (N/m²)",
        point_load="Force (N)",
        length=" (m)",
        source_name="The pressure",
        u_unit="m",
        source_unit="Pa",
        load_unit="N",
        line_load_unit="N/m",
        initial="Initial u (m)",
        time_order=2,
    ),
    "general": Physics(
        "General",
        "−∇·(a∇u) + b·∇u + cu = f",
        "poisson",
        "second order",
        boundary.GENERAL,
        boundary.DERIVED_SECOND_ORDER,
        "Dirichlet",
    ),
    TYPED: Physics(
        "Typed",
        "any equation in u, as it is printed",
        "poisson",
        TYPED,
        boundary.TYPED,
        boundary.DERIVED_TYPED,
        "Dirichlet",
        source="Source f, on the right side",
    ),
}
