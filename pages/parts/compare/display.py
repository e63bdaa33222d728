"""How Compare shows its results: the choices, their controls and their parameters in links."""

from dataclasses import dataclass

import streamlit as st

from pages.parts import link
from pages.parts.widgets.choices import kept, one_of
from rnn_core import Problem
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import FIELDS
from rnn_core.solver.solution import exact_values

VIEWS = {"error": "Error", "computed": "Computed", "exact": "Exact"}
AXES = {"m": FIELDS["m"].label, "n": FIELDS["n"].label, "rm": FIELDS["rm"].label, "unknowns": "Unknowns"}

_MAPS_IN_WORDS = {"error": "where it errs", "computed": "its solution", "exact": "the exact solution"}
_AXES_IN_WORDS = {
    "m": "neurons are added",
    "n": "points are added",
    "rm": "the weights grow",
    "unknowns": "it grows",
}


def _has_patches() -> bool:
    return "patches" in st.session_state["method"]


PARAMS = [
    link.choice("view", VIEWS),
    link.flag("shared", True),
    link.flag("log", True),
    link.flag("overlay"),
    link.flag("patches", True, used=_has_patches),
    link.choice("against", AXES),
]


@dataclass(frozen=True)
class Display:
    """The choices as they apply to one problem. `measure` names its error, and `known` is whether u is."""

    known: bool
    measure: str
    view: str
    shared: bool
    log: bool
    points: bool
    patches: bool
    against: str

    @property
    def sentence(self) -> str:
        error = "error" if self.known else "estimated error"
        return (
            "Each method solves this with random, untrained neurons: "
            f"its map shows {_MAPS_IN_WORDS[self.view]}, and its curve the {error} as {_AXES_IN_WORDS[self.against]}."
        )


def chosen(problem: Problem) -> Display:
    state = st.session_state
    exact = exact_values(problem)
    if exact is None:
        measure = "Estimated L² error"
        view = "computed"
    else:
        measure = "Relative L² error" if exact.any() else "L² error (u = 0)"
        view = state["view"]
    return Display(
        known=exact is not None,
        measure=measure,
        view=view,
        shared=state["shared"],
        log=view == "error" and state["log"],
        points=state["overlay"],
        patches=state["patches"],
        against=state["against"],
    )


def _size_axis() -> str:
    """The axis of size on which every chosen method has a curve. M counts the unknowns of one network only."""
    return "m" if all(method_of(method).rows for method in st.session_state["method"]) else "unknowns"


def follow_methods() -> None:
    """When the methods change, the axis of the unknowns comes and goes with those that need it."""
    if st.session_state["against"] in ("m", "unknowns"):
        st.session_state["against"] = _size_axis()


def leave_no_curve_out() -> None:
    """Methods also arrive by a link or from another page. Call it before the controls are drawn."""
    if st.session_state["against"] == "m":
        follow_methods()


def controls(display: Display) -> None:
    if display.known:
        about = "The absolute error |û − u|, the computed solution û, or the exact solution u."
        one_of("Maps of", "view", VIEWS, about, width="stretch", label_visibility="collapsed")
    with st.container(horizontal=True, key="map_options"):
        st.checkbox("Shared scale", **kept("shared", ""))
        st.checkbox("Log scale", disabled=display.view != "error", **kept("log", ""))
        st.checkbox("Collocation points", **kept("overlay", ""))
        if _has_patches():
            st.checkbox("Patches", **kept("patches", ""))
    axes = dict(AXES)
    if _size_axis() == "unknowns":
        del axes["m"]
    elif display.against != "unknowns":
        del axes["unknowns"]
    one_of("Curves against", "against", axes, "", width="stretch")
