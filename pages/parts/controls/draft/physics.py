"""The kinds of problem that the controls offer. Heat is the general equation with diffusion alone, in its own words."""

from dataclasses import dataclass

from pages.parts.controls.draft import boundary
from pages.parts.controls.draft.boundary import Form


@dataclass(frozen=True)
class Physics:
    """What differs between the kinds, apart from their coefficients.

    paper_equation: the one of the paper's two that has the same order.
    data: kinds that name the same one share their source, point loads and conditions.
    rim: the form of condition that a new hole starts with.
    length: what follows the label of a length.
    """

    label: str
    about: str
    paper_equation: str
    data: str
    forms: tuple[Form, ...]
    rim: str
    source: str = "Source f(x, y)"
    point_load: str = "Size"
    length: str = ""


PHYSICS = {
    "poisson": Physics("Poisson", "−Δu = f", "poisson", "second order", boundary.POISSON, "Dirichlet"),
    "biharmonic": Physics("Biharmonic", "Δ²u = f", "biharmonic", "fourth order", boundary.BIHARMONIC, "Clamped"),
    "heat": Physics(
        "Heat",
        "steady conduction, −∇·(k∇T) = f",
        "poisson",
        "heat",
        boundary.HEAT,
        "Insulated",
        source="Heat source (W/m³)",
        point_load="Power (W/m)",
        length=" (m)",
    ),
    "plate": Physics(
        "Plate",
        "the bending of a thin plate, D Δ²u + ku = f",
        "biharmonic",
        "plate",
        boundary.PLATE,
        "Free",
        source="Pressure (N/m²)",
        point_load="Force (N)",
        length=" (m)",
    ),
    "general": Physics("General", "−∇·(a∇u) + b·∇u + cu = f", "poisson", "second order", boundary.GENERAL, "Dirichlet"),
}
