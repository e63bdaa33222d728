"""The controls that state a problem, in working order. Compare, Solve and Study share them."""

from collections.abc import Callable, Collection
from pathlib import Path

import streamlit as st

from pages.parts import messages, views
from pages.parts.controls import (
    bound,
    boundary_controls,
    equation_controls,
    load_controls,
    parameter_controls,
    problem_state,
    shape_controls,
    time_controls,
)
from pages.parts.controls.bound import Slot
from pages.parts.controls.draft.physics import PHYSICS
from pages.parts.controls.draft.problem import Draft
from rnn_core import InputError, Problem
from rnn_core.formula import UnknownNameError
from rnn_core.problem.examples import EXAMPLES, MAX_K

FIRST_EXAMPLE = {"example": "1.1"}

_GIVEN = {"example": "Example", "solution": "Typed u", "data": "Your own"}


def show(swept: Collection[str] = (), on_modes: Callable[[], None] | None = None) -> None:
    """Draw the controls. Those of the `swept` parameters are greyed out. With `on_modes`, they offer Modes."""
    draft = problem_state.draft()
    about = "One of the paper's examples, an exact solution that you type, or your own loads and boundary conditions."
    bound.buttons("Problem", Slot(draft, "given"), "given", _GIVEN, about)
    _equation(draft)
    if draft.given == "example":
        _example(draft)
        return

    views.style(Path(__file__).with_name("style.css"))
    equation_controls.typed(draft)
    time_controls.analysis(draft, on_modes)
    if draft.physics.length:
        st.caption("Boxes take units, such as 12 mm.")
    if draft.given == "solution":
        about = "Such as `sin(2πx) e^y`. The source and the boundary data are derived from it."
        variables = ["x", *["y"] * (not draft.outline.is_interval), *["t"] * draft.over_time]
        bound.text(f"Exact solution u({', '.join(variables)})", Slot(draft, "solution"), "solution", about)
    shape_controls.domain(draft)
    equation_controls.coefficients(draft, swept)
    if draft.given == "data":
        load_controls.show(draft)
    boundary_controls.show(draft)
    time_controls.show(draft)
    parameter_controls.show(draft, swept)


def problem(instead: Callable[[], None] | None = None) -> Problem:
    """What the controls describe. If that is invalid, say why, draw `instead`, and end the page."""
    try:
        stated = problem_state.problem()
    except InputError as error:
        messages.error(str(error))
        if isinstance(error, UnknownNameError):
            parameter_controls.offer(problem_state.draft(), error.names)
        if instead:
            instead()
        st.stop()
    for reading in problem_state.doubtful_readings():
        messages.info(reading)
    return stated


def _equation(draft: Draft) -> None:
    """The paper's examples have only its two equations."""
    offered = PHYSICS
    shown = draft.equation
    if draft.given == "example":
        offered = {name: physics for name, physics in PHYSICS.items() if name == physics.paper_equation}
        shown = draft.physics.paper_equation
    labels = {name: physics.label for name, physics in offered.items()}
    about = " ".join(f"{physics.label} is {physics.about}." for physics in offered.values())
    bound.buttons(
        "Equation", Slot(draft, "equation"), "equation", labels, about, shown=shown, then=draft.follow_equation
    )


def _example(draft: Draft) -> None:
    equation = draft.physics.paper_equation
    titles = {name: f"{name} · {entry.title}" for name, entry in EXAMPLES.items() if entry.equation == equation}
    about = "The examples of Zhou and Sheng, by their numbers in the paper."
    bound.choice("Exact solution", Slot(draft.examples, equation), f"example_{equation}", titles, about)
    name = draft.examples[equation]
    if name in draft.powers:
        about = f"The power in xᵏ sin y + yᵏ cos x. RNN-BP is exact up to k = {EXAMPLES[name].k}."
        st.number_input("k", 0, MAX_K, help=about, **bound.bind(Slot(draft.powers, name), f"k_{name}"))
