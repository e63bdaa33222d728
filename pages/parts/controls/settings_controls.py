"""The controls of the methods and the settings, and their parameters in links."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import link
from pages.parts.controls.problem_controls import kept, one_of
from pages.parts.controls.problem_state import spaceless
from pages.parts.server import limits
from rnn_core import InputError, Problem, Settings
from rnn_core.problem.records import to_record
from rnn_core.solver.settings import FIELDS, METHODS, PAPER_METHODS, from_text, settings_text, to_text

_NAMES = [name for name in FIELDS if name != "method"]
_TYPED = ("hidden", "seed")  # text boxes: a browser's numbers cannot hold every seed
_LARGEST = {"n": limits.MAX_N, "m": limits.MAX_M}
_ABOUT = {
    "n": f"Collocation points a direction: N² inside a rectangle, and N on each edge. At most {limits.MAX_N}.",
    "m": f"Neurons in the last layer, which is the number of unknowns. At most {limits.MAX_M}.",
    "init": "Weights and biases are uniform on ±Rₘ, or on ±1/√(inputs) by PyTorch's rule.",
    "rm": "The bound on the random weights. A larger one gives neurons with shorter waves.",
    "seed": "A whole number that fixes the random weights.",
    "hidden": "Widths of the layers before the last, such as `100` or `100x100`, or `none`.",
    "activation": "The function that each neuron applies. The paper uses sin.",
    "points": "The paper's grid, weighted Gauss points, or random points.",
    "solver": "Damped QR is faster, and mostly more accurate. The truncated SVD gives the paper's tables.",
    "corners": "Our extension: add each corner's singular functions to the neurons. RNN-BP ignores it.",
}


def _widget_value(name: str, value: Any) -> Any:
    return to_text(name, value) if name in _TYPED else value


def _read(name: str, text: str) -> Any:
    value = from_text(name, text)
    if name in _LARGEST and value > _LARGEST[name]:
        raise InputError(f"This server's limit for {FIELDS[name].label} is {_LARGEST[name]}.")
    return _widget_value(name, value)


def _read_methods(text: str) -> list[str]:
    return list(dict.fromkeys(from_text("method", part) for part in text.split(",") if part.strip()))


PARAMS = [
    link.Param("method", list(PAPER_METHODS), _read_methods, ",".join),
    *(
        link.Param(
            name,
            _widget_value(name, getattr(Settings(), name)),
            partial(_read, name),
            str if name in _TYPED else partial(to_text, name),
        )
        for name in _NAMES
    ),
]


def show(swept: Collection[str] = ()) -> None:
    """Draw the controls. Those of `swept` settings are greyed out."""

    def options(name: str) -> dict[str, Any]:
        return {"label": FIELDS[name].label, "disabled": name in swept, **kept(name, _ABOUT[name])}

    def choice(name: str) -> str:
        return one_of(
            FIELDS[name].label, name, FIELDS[name].choices, _ABOUT[name], disabled=name in swept, width="stretch"
        )

    about = "RNN-Scaling weights the boundary rows more; RNN-BP builds the boundary data in exactly."
    st.pills("Methods", METHODS, selection_mode="multi", format_func=METHODS.__getitem__, **kept("method", about))
    left, right = st.columns(2)
    left.number_input(min_value=2, max_value=limits.MAX_N, step=4, **options("n"))
    right.number_input(min_value=1, max_value=limits.MAX_M, step=50, **options("m"))
    unused = choice("init") == "default" and "init" not in swept
    left, right = st.columns(2)
    rm: dict[str, Any] = options("rm") | {"disabled": unused or "rm" in swept}
    left.number_input(min_value=0.0, max_value=FIELDS["rm"].bounds[1], step=0.1, format="%g", **rm)
    right.text_input(**options("seed"))
    with st.expander("More settings"):
        st.text_input(**options("hidden"))
        for name in ("activation", "points", "solver", "corners"):
            choice(name)


def methods() -> list[str]:
    """The chosen methods, in their fixed order."""
    if not st.session_state["method"]:
        raise InputError("Choose at least one method in the sidebar.")
    return [method for method in METHODS if method in st.session_state["method"]]


def settings() -> Settings:
    """What the controls describe, with the default method."""
    values = {name: st.session_state[name] for name in _NAMES}
    return Settings(**values | {name: from_text(name, values[name]) for name in _TYPED})


def runs() -> list[Settings]:
    return [replace(settings(), method=method) for method in methods()]


def link_to(problem: Problem, chosen: Settings, with_methods: Iterable[str] = PAPER_METHODS) -> dict[str, str]:
    """The query parameters that open this problem and these settings on Compare or Study."""
    return spaceless(to_record(problem)) | settings_text(chosen) | {"method": ",".join(with_methods)}
