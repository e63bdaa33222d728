"""A control for each of the problem's parameters, and the ways to declare another."""

import math
import re
from collections.abc import Collection, Iterable
from functools import partial

import streamlit as st

from pages.parts import messages
from pages.parts.controls import bound
from pages.parts.controls.bound import Slot
from pages.parts.controls.draft.parameters import Parameter
from pages.parts.controls.draft.problem import Draft
from pages.parts.widgets.sliders import slider
from rnn_core import InputError
from rnn_core.formula.names import checked_name
from rnn_core.problem.records import read_parameters
from rnn_core.problem.units.quantities import NUMBER

_NUMBER_AND_UNIT = re.compile(rf"([-+]?{NUMBER})( [^-+*,]+)?")
_STOPS = 20  # a slider has at least about this many on each side of the value that it was made for


def show(draft: Draft, swept: Collection[str]) -> None:
    for name, parameter in draft.declared().items():
        if parameter.of_plate:  # the plate's own boxes edit these
            continue
        with bound.row():
            with st.container():
                _value(draft, parameter, disabled=name in swept)
            bound.remove_button(
                bound.name_label(name), f"parameter/{name}", partial(draft.parameters.remove, parameter)
            )

    about = "Such as `k = 3`, `r = 12 mm` or `d = 2r`. Formulas and shapes may use it, and Study sweeps it."
    declare = partial(_declare_typed, draft)
    st.text_input("New parameter", placeholder="k = 3", key="new_parameter", help=about, on_change=declare)
    if st.session_state["new_parameter"] and (fault := st.session_state.get("_parameter_fault")):
        messages.error(fault)


def offer(draft: Draft, names: Iterable[str]) -> None:
    """For each unknown name, a box for its value and a button that makes it a parameter."""
    for name in names:
        label = bound.name_label(name)
        with st.form(f"offer/{name}", border=False), bound.row():
            about = "A number, with a unit if it has one, or a formula of other parameters."
            st.text_input(f"Value of {label}", key=f"value/{name}", help=about, width=200)
            declare = partial(_declare_offered, draft, name)
            pressed = st.form_submit_button(
                f"Declare {label}", key=f"declare/{name}", on_click=declare, type="primary", icon=":material/add:"
            )
        if pressed:  # and yet the name is unknown
            messages.info(f"Type the value of {name} first.")


def stops_around(value: float) -> list[float]:
    """Round numbers from near 0 to about twice the value."""
    if value == 0:
        return [step / _STOPS for step in range(-_STOPS, _STOPS + 1)]
    unit = 10.0 ** math.floor(math.log10(abs(value) / _STOPS))
    step = max(factor * unit for factor in (1, 2, 5, 10) if factor * unit <= 1.001 * abs(value) / _STOPS)
    count = round(2 * abs(value) / step)
    return sorted(math.copysign(step * multiple, value) for multiple in range(1, count + 1))


def _value(draft: Draft, parameter: Parameter, disabled: bool) -> None:
    """A number gets a slider, which keeps its unit. A formula gets a wider box."""
    state = st.session_state
    key = f"parameter/{parameter.name}"
    reading = _number_and_unit(draft, parameter.text)
    if reading is None:
        label = f"{bound.name_label(parameter.name)} ="
        bound.text(label, Slot(parameter, "text"), f"{key}/formula", disabled=disabled)
        return
    number, unit = reading
    stops = state.get(f"{key}/stops")
    if not stops or not stops[1] < number < stops[-1]:  # the range holds still until the value reaches an end of it
        stops = state[f"{key}/stops"] = stops_around(number)
    state[key] = parameter.text
    about = "Slide it, or type a number, a quantity such as 12 mm, or a formula of other parameters."
    slider(parameter.name, key, stops, about, "", disabled, lambda: Slot(parameter, "text").put(state[key]), unit)


def _number_and_unit(draft: Draft, text: str) -> tuple[float, str] | None:
    """The unit is as it follows the number, with its space."""
    match = _NUMBER_AND_UNIT.fullmatch(text.strip())
    if not match:
        return None
    number = float(match[1])
    try:
        spans = [(found.start, found.stop) for found in draft.units().quantities(match[0])]
    except InputError:
        return None
    if match[2] and spans != [(0, len(match[0]))]:
        return None
    return (number, match[2] or "") if number == 0 or 1e-200 < abs(number) < 1e200 else None


def _declare_offered(draft: Draft, name: str) -> None:
    if text := st.session_state[f"value/{name}"].strip():
        draft.declare(name, text)


def _declare_typed(draft: Draft) -> None:
    """Text that declares nothing stays in its box, beside the reason."""
    state = st.session_state
    typed = state["new_parameter"].strip()
    try:
        texts = {typed: ""} if typed.isidentifier() else read_parameters(typed)
        named = {checked_name(name): text for name, text in texts.items()}
        for name, text in named.items():
            if not text:
                raise InputError(f"What is the value of {name}? Type it after the name, as in {name} = 0.5.")
    except InputError as error:
        state["_parameter_fault"] = str(error)
        return
    for name, text in named.items():
        draft.declare(name, text)
    state["new_parameter"] = ""
