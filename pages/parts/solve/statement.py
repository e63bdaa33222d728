"""The problem as the page has read it: the gallery's choice, its sketch and its equations. None needs a solve."""

import streamlit as st

from pages.parts import views
from pages.parts.controls import problem_state
from pages.parts.controls.draft.physics import TYPED
from pages.parts.solve.wording import Wording
from rnn_core import Problem
from rnn_core.figures.sketch import sketch
from rnn_core.problem import typeset
from rnn_core.problem.equations import ONE
from rnn_core.problem.gallery import GALLERY, MODES_GALLERY, Entry
from rnn_core.problem.typed.gallery import TYPED_GALLERY

FIRST_PROBLEM = GALLERY[0].record

_ENTRIES = {entry.title: entry for entry in [*GALLERY, *TYPED_GALLERY, *MODES_GALLERY]}
_LEAST_MODES = 6
_SKETCH_HEIGHT = 290


def gallery() -> Entry | None:
    """Draw the choice, and return the entry that the controls hold unchanged, if any."""
    record = problem_state.link_record()
    entry = next((entry for entry in _ENTRIES.values() if problem_state.spaceless(entry.record) == record), None)
    st.session_state["gallery"] = entry and entry.title
    st.selectbox(
        "Gallery",
        _ENTRIES,
        index=None,
        key="gallery",
        placeholder="Your own problem",
        help="Problems with known values. Pick one, then edit it below.",
        on_change=_load_entry,
    )
    return entry


def show_sketch(problem: Problem, words: Wording) -> None:
    figure = sketch(problem, _SKETCH_HEIGHT, words.in_sketch)
    views.chart(figure, "The domain, with its materials, loads and conditions")


def show_equation(problem: Problem, of_modes: bool = False) -> None:
    """For modes, a named steady equation has λ m u in the place of its source."""
    equation, *others = typeset.lines(problem)
    if of_modes and problem.until is None and problem_state.draft().equation != TYPED:
        mass = "" if problem.equation.mass == ONE else r"\, m"
        equation = rf"{equation.partition(' = ')[0]} = \lambda{mass}\, u"
    with st.container(key="statement", gap="xsmall"):
        st.latex(equation)
        with st.popover("The whole problem", type="tertiary"):
            for line in others:
                st.latex(line)


def show_domain() -> None:
    """While the problem is invalid, its domain may still help, with the names of its edges."""
    if domain := problem_state.domain():
        views.chart(sketch(domain, _SKETCH_HEIGHT), "The domain, with its edges named")


def _load_entry() -> None:
    if title := st.session_state["gallery"]:
        entry = _ENTRIES[title]
        problem_state.load_record(entry.record)
        st.session_state["modes"] = bool(entry.eigenvalues)
        if entry.eigenvalues:
            st.session_state["count"] = max(len(entry.eigenvalues), _LEAST_MODES)
