"""How Compare shows its results: the choices, their controls and their parameters in links."""

from dataclasses import dataclass, replace

import streamlit as st

from pages.parts import link
from pages.parts.server import limits
from pages.parts.widgets.choices import kept, one_of
from rnn_core import Problem
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import FIELDS
from rnn_core.solver.solution import exact_values
from rnn_core.study.measures import MEASURES

VIEWS = {"error": "Error", "computed": "Computed", "exact": "Exact"}
AXES = {name: FIELDS[name].label for name in ("m", "n", "rm")} | {"unknowns": "Unknowns", "seconds": "Seconds"}
SIZE_AXES = ("m", "unknowns")
HEIGHTS = {"error": "L² error", "h1_error": "H¹ error", "condition": "Condition number", "rank": "Rank"}

_MAPS_IN_WORDS = {"error": "where it errs", "computed": "its solution", "exact": "the exact solution"}
_AXES_IN_WORDS = {
    "m": "neurons are added",
    "n": "points are added",
    "rm": "the weights grow",
    "unknowns": "it grows",
    "seconds": "it is given more time",
}


def _has_patches() -> bool:
    return any(method_of(method).refines for method in st.session_state["method"])


PARAMS = [
    link.choice("view", VIEWS),
    link.flag("shared", True),
    link.flag("log", True),
    link.flag("overlay"),
    link.flag("patches", True, used=_has_patches),
    link.choice("against", AXES),
    replace(link.choice("curves_of", HEIGHTS), used=lambda: st.session_state["curves_of"] != "error"),
    link.flag("rates", used=lambda: st.session_state["rates"]),
]


@dataclass(frozen=True)
class Display:
    """The choices as they apply to one problem.

    measure: the name of its error. known: whether u is. untrained: whether every method fits random features.
    curves_of: what the curves show, a key of HEIGHTS.
    as_lines: whether curves of û and of its error take the place of the maps, as on a steady interval.
    """

    known: bool
    measure: str
    view: str
    shared: bool
    log: bool
    points: bool
    patches: bool
    against: str
    curves_of: str
    rates: bool
    untrained: bool
    as_lines: bool = False

    @property
    def height(self) -> str:
        """The title of the curves' vertical axis."""
        return self.measure if self.curves_of == "error" else MEASURES[self.curves_of]

    @property
    def sentence(self) -> str:
        how = "with random, untrained neurons" if self.untrained else "in its own way"
        if self.curves_of == "error":
            height = "error" if self.known else "estimated error"
        else:
            height = HEIGHTS[self.curves_of] if self.curves_of == "h1_error" else HEIGHTS[self.curves_of].lower()
        shows = f"its map shows {_MAPS_IN_WORDS[self.view]}"
        if self.as_lines:
            shows = "its plots show û and where it errs" if self.known else "its plot shows û"
        return f"Each method solves this {how}: {shows}, and its curve the {height} as {_AXES_IN_WORDS[self.against]}."


def chosen(problem: Problem) -> Display:
    state = st.session_state
    exact = exact_values(problem)
    as_lines = problem.domain.axes == ("x",)
    if exact is None:
        measure = "Estimated L² error"
        view = "computed"
    else:
        measure = "Relative L² error" if exact.any() else "L² error (u = 0)"
        view = "error" if as_lines else state["view"]
    return Display(
        known=exact is not None,
        measure=measure,
        view=view,
        shared=state["shared"],
        log=view == "error" and state["log"],
        points=state["overlay"],
        patches=state["patches"],
        against=state["against"],
        curves_of="error" if exact is None and state["curves_of"] == "h1_error" else state["curves_of"],
        rates=state["rates"],
        untrained=all(method.is_one_network or method.refines for method in map(method_of, state["method"])),
        as_lines=as_lines,
    )


def _size_axis() -> str:
    """The axis of size on which every chosen method has a curve. M counts the unknowns of one network only."""
    return "m" if all(method_of(method).rows for method in st.session_state["method"]) else "unknowns"


def follow_methods() -> None:
    """When the methods change, the axis of the unknowns comes and goes with those that need it.

    A PINN's one training gives its whole curve against seconds. On any other axis each point is another training.
    """
    state = st.session_state
    if state["against"] in SIZE_AXES:
        state["against"] = "seconds" if any(map(limits.trains, state["method"])) else _size_axis()


def leave_no_curve_out() -> None:
    """Methods also arrive by a link or from another page. Call it before the controls are drawn."""
    if st.session_state["against"] == "m":
        follow_methods()


def controls(display: Display) -> None:
    if display.known and not display.as_lines:
        about = "The absolute error |û − u|, the computed solution û, or the exact solution u."
        one_of("Maps of", "view", VIEWS, about, width="stretch", label_visibility="collapsed")
    with st.container(horizontal=True, key="map_options"):
        st.checkbox("Shared scale", **kept("shared", ""))
        st.checkbox("Log scale", disabled=display.view != "error", **kept("log", ""))
        st.checkbox("Collocation points", **kept("overlay", ""))
        if _has_patches():
            st.checkbox("Patches", **kept("patches", ""))
    one_of("Curves against", "against", _axes_on_offer(display), "", width="stretch")


def more_curves(display: Display) -> None:
    """Folded away, so that the first screen stays that of the paper."""
    with st.popover("More curves", width="stretch"):
        heights = dict(HEIGHTS)
        if not display.known:
            heights["h1_error"] += " (needs an exact solution)"
        about = (
            "The H¹ error is the relative L² error of the gradient. "
            "The condition number and the numerical rank are those of one network's least-squares matrix."
        )
        st.radio("Curves of", heights, format_func=heights.__getitem__, **kept("curves_of", about))
        about = "The power of the axis that each curve follows, fitted to its later half and before it levels off."
        st.checkbox("Observed rates", **kept("rates", about))
        st.button("Against seconds", on_click=_against_seconds, disabled=display.against == "seconds", width="stretch")


def _against_seconds() -> None:
    st.session_state["against"] = "seconds"


def _axes_on_offer(display: Display) -> dict[str, str]:
    """The paper's methods alone have its three axes. With a rival among them, time matters too."""
    names = {_size_axis(), "n", "rm", display.against}
    if not all(method_of(method).is_one_network for method in st.session_state["method"]):
        names.add("seconds")
    return {name: AXES[name] for name in ("m", "unknowns", "n", "rm", "seconds") if name in names}
