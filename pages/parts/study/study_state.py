"""The user's study in the session and in links: which settings are swept, and over which values."""

from functools import partial
from typing import Any

import streamlit as st

from pages.parts import link
from pages.parts.controls import problem_state, settings_controls
from pages.parts.controls.problem_controls import kept
from pages.parts.server import limits
from rnn_core import InputError, Problem
from rnn_core.solver.settings import FIELDS, to_text
from rnn_core.study.study import Study
from rnn_core.study.values import read_values, values_text

# The settings that can be swept, with the values that each starts from. The sidebar chooses the methods.
SWEEPS = {
    "n": "8 to 32 step 4",
    "m": "50 to 300 step 50",
    "rm": "0.25 to 4 in 9 log",
    "hidden": "none, 100, 100x100",
    **{name: ", ".join(entry.choices) for name, entry in FIELDS.items() if entry.choices and name != "method"},
    "seed": "0, 1, 2",
}
_RANGES = "A list such as `8, 16, 32`, or a range: `50 to 300 step 50`, `0.1 to 2 in 20`, `0.1 to 10 in 9 log`."
_NUMBERS = ("n", "m", "rm", "seed")


def swept() -> list[str]:
    return [name for name in SWEEPS if name in st.session_state["sweep"]]


def _is_swept(name: str) -> bool:
    return name in st.session_state["sweep"]


def _read_sweep(text: str) -> list[str]:
    read = link.choice("setting", SWEEPS).read
    return list(dict.fromkeys(read(part.strip()) for part in text.split(",") if part.strip()))


PARAMS = [
    *settings_controls.PARAMS,
    link.Param("sweep", ["m", "seed"], _read_sweep, ",".join),
    *(link.Param(f"{name}_values", first, used=partial(_is_swept, name)) for name, first in SWEEPS.items()),
    link.flag("run"),
]


def show() -> None:
    """Draw the controls. `study` is what they describe."""
    with st.container(horizontal=True, key="sweeps"):
        about = "The settings to vary; the sidebar fixes the others. Over seeds, figures show the median and the range."
        more: dict[str, Any] = {
            "placeholder": "Choose settings",
            "select_all": False,
            "wrap": True,
            **kept("sweep", about),
        }
        st.multiselect("Sweep", SWEEPS, format_func=lambda name: FIELDS[name].label, **more)
        for name in swept():
            about = _RANGES if name in _NUMBERS else f"A list such as `{SWEEPS[name]}`."
            label = (
                "Seeds"
                if name == "seed"
                else f"{FIELDS[name].label} values"
                if name in _NUMBERS
                else FIELDS[name].label
            )
            st.text_input(label, **kept(f"{name}_values", about))


def study(problem: Problem) -> Study:
    values = {name: read_values(name, st.session_state[f"{name}_values"]) for name in swept()}
    return _checked(Study.of(problem, values | {"method": settings_controls.methods()}, settings_controls.settings()))


def load(chosen: Study) -> None:
    """Set the controls to a study. Call it before they are drawn, or from a callback."""
    values = _checked(chosen).values
    changes: dict[str, Any] = {"method": list(values["method"]), "sweep": [], "run": False}
    for param in settings_controls.PARAMS:
        if param.name in SWEEPS:
            if (fixed := _for_sidebar(param, values[param.name])) is not None:
                changes[param.name] = fixed
            else:
                changes["sweep"].append(param.name)
                changes[f"{param.name}_values"] = values_text(param.name, values[param.name])
    problem_state.load(chosen.problem)
    st.session_state.update(changes)


def link_to(chosen: Study) -> dict[str, str]:
    """The query parameters that open this study and start it."""
    names = [name for name in chosen.swept if name in SWEEPS]
    query = settings_controls.link_to(chosen.problem, next(chosen.runs()), chosen.values["method"])
    query = {key: text for key, text in query.items() if key not in names}
    query |= {f"{name}_values": values_text(name, chosen.values[name]) for name in names}
    return query | {"sweep": ",".join(names), "run": "on"}


def _for_sidebar(param: link.Param, values: tuple[Any, ...]) -> Any:
    """What the sidebar's control would hold, or None if it cannot: several values, or one past this server's limit."""
    try:
        return param.read(to_text(param.name, values[0])) if len(values) == 1 else None
    except InputError:
        return None


def _checked(chosen: Study) -> Study:
    if chosen.count > limits.MAX_RUNS:
        sizes = " × ".join(f"{len(chosen.values[name]):,} of {FIELDS[name].label}" for name in chosen.swept)
        raise InputError(
            f"The study has {chosen.count:,} runs ({sizes}), and this server's limit is {limits.MAX_RUNS:,} runs. "
            "Take fewer values, or use the command rnn-lab sweep."
        )
    return chosen
