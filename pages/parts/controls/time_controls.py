"""The choice of Steady, Modes or Over time, and the boxes of the initial data and the final time."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts import link
from pages.parts.controls import bound, problem_state
from pages.parts.controls.bound import Slot
from pages.parts.controls.draft.physics import TYPED
from pages.parts.controls.draft.problem import Draft

_ANALYSES = {"steady": "Steady", "modes": "Modes", "time": "Over time"}
_ORDERS = {1: "uₜ: it diffuses", 2: "uₜₜ: it vibrates"}


def wants_modes() -> bool:
    return bool(st.session_state.get("modes")) and problem_state.draft().given != "example"


MODES = link.flag("modes", used=wants_modes)


def analysis(draft: Draft, on_modes: Callable[[], None] | None) -> None:
    """Modes is offered only by a page that gives `on_modes`, which is called when it is chosen."""
    offered = {name: label for name, label in _ANALYSES.items() if on_modes or name != "modes"}
    chosen = {"analysis": "time" if draft.over_time else "steady"}
    if on_modes and wants_modes():
        chosen["analysis"] = "modes"
        draft.coefficients.assume_mass(draft.over_time)
    about = "Over time, the problem starts from initial data, and its loads and conditions may use `t`."
    if on_modes:
        about += " Modes are the shapes in which the body vibrates or cools by itself, with no loads."
    take = partial(_take, draft, chosen, on_modes)
    bound.buttons("Find", Slot(chosen, "analysis"), "analysis", offered, about, then=take)


def show(draft: Draft) -> None:
    timing = draft.data.timing
    physics = draft.physics
    is_typed = draft.equation == TYPED
    if not draft.over_time:
        if draft.given == "data" and (is_typed or timing.guess):
            about = "Newton's method starts here. Where a nonlinear problem has several solutions, this picks one."
            bound.text("First guess", Slot(timing, "guess"), "guess", about, placeholder="Optional")
        return
    if not is_typed and timing.order != physics.time_order:
        about = "The derivative in time that is added to the left side, times the mass."
        bound.buttons("In time", Slot(timing, "order"), "time_order", _ORDERS, about)
    if draft.given == "data":
        with bound.row():
            bound.text(physics.initial, Slot(timing, "initial"), "initial", "At t = 0: a number, or a formula.")
            if timing.order == 2:
                label = "Velocity (m/s)" if physics.length else "Initial uₜ"
                bound.text(label, Slot(timing, "rate"), "rate")
    about = "Time runs from 0 to here." + (" It takes units, such as `20 ms` or `2 h`." if physics.length else "")
    bound.text("Final time (s)" if physics.length else "Final time", Slot(timing, "until"), "until", about)


def _take(draft: Draft, chosen: dict[str, str], on_modes: Callable[[], None] | None) -> None:
    """Modes leaves time as it is, since the equation or the data may use t."""
    name = chosen["analysis"]
    st.session_state["modes"] = name == "modes"
    draft.coefficients.with_mass = name == "modes"
    if name != "modes":
        draft.over_time = name == "time"
    elif on_modes:
        on_modes()
