"""The controls of an equation's coefficients."""

from collections.abc import Collection
from functools import partial

import streamlit as st

from pages.parts.controls import bound
from pages.parts.controls.bound import Slot
from pages.parts.controls.draft.parameters import OF_PLATE, plate_names
from pages.parts.controls.draft.physics import TYPED
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.shape_controls import piecewise

FORMULA = "A number, or a formula in x, y and the parameters."
_TENSOR = "If it differs with direction, type the rows of its tensor, as in `(2, 0.5), (0.5, 1)`."
_ABOUT_MODULUS = "Young's modulus: `210 GPa` for steel, `70 GPa` for aluminium."
_STIFFNESS = {True: "E, ν, thickness", False: "Rigidity D"}
_ABOUT_TYPED = (
    "As it is printed: `u_t + u u_x = nu u_xx`, `-Δu = 6 exp(u)`, `u'' = u^2` or pasted LaTeX. It may be nonlinear, "
    "with up to four derivatives in space and two in time."
)


def typed(draft: Draft) -> None:
    if draft.equation == TYPED:
        binding = bound.bind(Slot(draft.coefficients, "typed"), "typed_equation", then=draft.follow_equation)
        st.text_input("Equation in u", help=_ABOUT_TYPED, **binding)


def coefficients(draft: Draft, swept: Collection[str]) -> None:
    own = draft.coefficients
    unit = draft.physics.length
    if draft.equation == "heat":
        about = f"Brick has about 0.8, mineral wool 0.04 and steel 50. {FORMULA} {_TENSOR}"
        piecewise("Conductivity (W/mK)", own.diffusion, "diffusion", about, unit, "material")
    elif draft.equation == "general":
        piecewise("Diffusion a", own.diffusion, "diffusion", f"Above 0. {FORMULA} {_TENSOR}", unit, "material")
        bound.text("Convection b", Slot(own, "convection"), "convection", "Its parts along x and y, such as `1, 0`.")
        piecewise("Reaction c", own.reaction, "reaction", f"`-k^2` gives Helmholtz's equation. {FORMULA}", unit)
    elif draft.equation == "plate":
        _plate(draft, swept)
    if draft.equation in own.masses and (draft.over_time or own.with_mass):
        _mass(draft)


def _mass(draft: Draft) -> None:
    own = draft.coefficients
    if draft.equation == "plate" and own.by_density:
        bound.text("Density (kg/m³)", Slot(own, "density"), "density", "Steel has 7850, and concrete 2400.")
        return
    label, about = {
        "heat": ("Heat capacity ρc (J/m³K)", "Density times specific heat, such as `2400 kg/m³ * 900 J/kgK`."),
        "plate": ("Mass (kg/m²)", "Density times thickness, such as `2400 kg/m³ * 20 cm`."),
        "general": ("Mass m", "The factor of the derivative in time, and of λu in a mode."),
    }[draft.equation]
    piecewise(label, own.masses[draft.equation], "mass", about, draft.physics.length, "material")


def _plate(draft: Draft, swept: Collection[str]) -> None:
    own = draft.coefficients
    unit = draft.physics.length
    carry_over = partial(own.start_rigidity, draft.parameters)
    about = "D = E h³ / (12 (1 − ν²)). Give D itself for a plate on a foundation, or of several materials."
    bound.buttons("Stiffness", Slot(own, "by_thickness"), "by_thickness", _STIFFNESS, about, then=carry_over)
    if own.by_thickness:
        names = plate_names(draft.declared())
        spelt = "`, `".join(names[usual] for usual in OF_PLATE)
        with bound.row():
            for usual, box in OF_PLATE.items():
                name = names[usual]
                slot = Slot(draft.declared()[name], "text")
                about_it = f"{_ABOUT_MODULUS} Formulas may use the three as `{spelt}`." if usual == "E" else None
                width = 55 if usual == "nu" else "stretch"
                bound.text(box.label, slot, f"plate/{usual}", about_it, disabled=name in swept, width=width)
    else:
        piecewise("Rigidity D (N·m)", own.rigidity, "rigidity", "A number above 0.", unit, "material")
        piecewise("Poisson's ratio ν", own.poisson_ratio, "poisson_ratio", "Steel has 0.3.", unit)
    if not own.by_thickness or own.foundation.regions or own.foundation.rest.strip() != "0":
        about = f"The stiffness k of a bed of springs under the plate. {FORMULA}"
        piecewise("Foundation (N/m³)", own.foundation, "foundation", about, unit)
