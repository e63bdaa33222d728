"""Learn: seven short live lessons on the method."""

import streamlit as st

from pages.parts import frame
from pages.parts.controls import settings_controls
from pages.parts.lessons import layout, navigation

frame.enter()
lesson = navigation.open_lesson()
layout.style()
navigation.show(lesson)

words, live = st.columns([5, 9], gap="medium")
with words.container(key="lesson_text"):
    st.subheader(lesson.title, anchor=False)
    st.markdown(layout.prose(lesson.text))
with live.container(key="lesson_live"):
    problem, settings = lesson.draw(*layout.controls(lesson.controls))
words.page_link(
    "pages/compare.py",
    label="Open this on Compare",
    icon=":material/compare:",
    query_params=settings_controls.link_to(problem, settings),
)

with st.container(key="lesson_question"):
    question, answer = st.columns([5, 4], gap="medium")
    question.markdown(f"**Try it.** {layout.prose(lesson.question)}")
    # A key for each lesson, so that the next one's answer starts folded.
    answer.expander("Answer", key=f"answer_{lesson.slug}").markdown(layout.prose(lesson.answer))
