"""A control for each of the problem's parameters, and the ways to declare another."""

import math
from collections.abc import Collection, Iterable
from functools import partial

import streamlit as st

from pages.parts import messages
from pages.parts.controls import bound
from pages.parts.controls.bound import Slot
from pages.parts.controls.draft.problem import STEEL, Draft, Parameter
from pages.parts.widgets.sliders import slider
from rnn_core import InputError
from rnn_core.problem.records import read_parameters

_FIRST_VALUE = "1"
_STOPS = 20  # a slider has at least about this many on each side of the value that it was made for


def show(draft: Draft, swept: Collection[str]) -> None:
    for name, parameter in draft.declared().items():
        if draft.by_thickness and name in STEEL:  # the plate's own boxes edit these
            continue
        with bound.row():
            with st.container():
                _value(parameter, disabled=name in swept)
            bound.remove_button(
                bound.name_label(name), f"parameter/{name}", partial(draft.parameters.remove, parameter)
            )

    about = "A named number, or a formula of other parameters. Formulas and shapes may use it, and Study sweeps it."
    declare = partial(_declare_typed, draft)
    st.text_input("New parameter", placeholder="k = 3", key="new_parameter", help=about, on_change=declare)
    if st.session_state["new_parameter"] and (fault := st.session_state.get("_parameter_fault")):
        messages.error(fault)


def offer(draft: Draft, names: Iterable[str]) -> None:
    """A button for each unknown name, which makes it a parameter."""
    with st.container(horizontal=True):
        for name in names:
            declare = partial(draft.declare, name, _FIRST_VALUE)
            about = f"It starts at {_FIRST_VALUE}, and gets a control in the sidebar."
            label = f"Declare {bound.name_label(name)}"
            st.button(label, f"declare/{name}", about, declare, type="primary", icon=":material/add:")


def stops_around(value: float) -> list[float]:
    """Round numbers from near 0 to about twice the value."""
    if value == 0:
        return [step / _STOPS for step in range(-_STOPS, _STOPS + 1)]
    unit = 10.0 ** math.floor(math.log10(abs(value) / _STOPS))
    step = max(factor * unit for factor in (1, 2, 5, 10) if factor * unit <= 1.001 * abs(value) / _STOPS)
    count = round(2 * abs(value) / step)
    return sorted(math.copysign(step * multiple, value) for multiple in range(1, count + 1))


def _value(parameter: Parameter, disabled: bool) -> None:
    """A number gets a slider, and a formula a wider box."""
    state = st.session_state
    key = f"parameter/{parameter.name}"
    number = _number(parameter.text)
    if number is None:
        label = f"{bound.name_label(parameter.name)} ="
        bound.text(label, Slot(parameter, "text"), f"{key}/formula", disabled=disabled)
        return
    stops = state.get(f"{key}/stops")
    if not stops or not stops[1] < number < stops[-1]:  # the range holds still until the value reaches an end of it
        stops = state[f"{key}/stops"] = stops_around(number)
    state[key] = parameter.text
    about = "Slide it, or type a number or a formula of other parameters."
    slider(parameter.name, key, stops, about, "", disabled, lambda: Slot(parameter, "text").put(state[key]))


def _number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if number == 0 or 1e-200 < abs(number) < 1e200 else None


def _declare_typed(draft: Draft) -> None:
    """Text that declares nothing stays in its box, beside the reason."""
    state = st.session_state
    typed = state["new_parameter"].strip()
    if typed.isidentifier():
        typed = f"{typed}={_FIRST_VALUE}"
    try:
        for name, text in read_parameters(typed).items():
            draft.declare(name, text)
    except InputError as error:
        state["_parameter_fault"] = str(error)
    else:
        state["new_parameter"] = ""
