"""The lessons in order, and moving between them. The address decides which one is open."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import link
from pages.parts.lessons import (
    collocation,
    drums,
    exactness,
    features,
    newton,
    parts,
    patches,
    rank,
    slabs,
    struggles,
    training,
    weights,
)
from pages.parts.lessons.lesson import Lesson
from pages.parts.widgets.choices import one_of

_IN_ORDER = (features, collocation, weights, parts, exactness, rank, struggles, patches, training, slabs, newton, drums)
LESSONS = {module.LESSON.slug: module.LESSON for module in _IN_ORDER}
_PARAM = link.choice("lesson", LESSONS)


def open_lesson() -> Lesson:
    """The lesson that the address names, or without an address the one last open. Its link is loaded and rewritten."""
    slug = st.query_params.get("lesson", "").lower() if st.query_params else st.session_state.get("lesson")
    lesson = LESSONS.get(slug or "", LESSONS[_PARAM.default])
    link.sync(f"learn/{lesson.slug}", [_PARAM, *(control.param for control in lesson.controls)])
    return lesson


def show(lesson: Lesson) -> DeltaGenerator:
    """The row of lessons. Returns the place in it for the link to Compare."""
    slugs = list(LESSONS)
    place = slugs.index(lesson.slug)
    labels = {slug: f"{number} {LESSONS[slug].short_title}" for number, slug in enumerate(slugs, start=1)}

    def step(label: str, to: int, icon: str) -> None:
        st.button(label, icon=icon, disabled=not 0 <= to < len(slugs), on_click=lambda: _go(slugs[to]))

    with st.container(horizontal=True, vertical_alignment="center", key="lesson_row"):
        one_of(
            "Lesson",
            "lesson",
            labels,
            "The lessons build on each other.",
            label_visibility="collapsed",
            on_change=lambda: _go(st.session_state["lesson"]),
        )
        link_place = st.container(width="stretch", horizontal_alignment="right", key="lesson_link")
        step("Previous", place - 1, ":material/arrow_back:")
        step("Next", place + 1, ":material/arrow_forward:")
    return link_place


def _go(slug: str) -> None:
    """Put a lesson's link in the address, with its controls as the user left them."""
    values = {control.name: st.session_state.get(control.key, control.default) for control in LESSONS[slug].controls}
    st.query_params.from_dict({"lesson": slug} | values)
