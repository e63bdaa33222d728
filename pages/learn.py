"""Learn: short live lessons on the method."""

from pathlib import Path

import streamlit as st

from pages.parts import frame, views
from pages.parts.controls import settings_controls
from pages.parts.lessons import layout, navigation

frame.enter()
lesson = navigation.open_lesson()
views.style(Path(layout.__file__).with_name("style.css"))
link_place = navigation.show(lesson)

words, live = st.columns([5, 9], gap="medium")
with words.container(key="lesson_text"):
    st.subheader(lesson.title, anchor=False)
    st.markdown(layout.prose(lesson.text))
with live.container(key="lesson_live"):
    problem, settings = lesson.draw(*layout.controls(lesson.controls))

with st.container(key="lesson_question"):
    question = f"**Try it.** {layout.prose(lesson.question)} &ensp;:primary[**Answer**]"
    # A key for each lesson, so that the next one's answer starts folded.
    st.expander(question, key=f"answer_{lesson.slug}").markdown(layout.prose(lesson.answer))

query = settings_controls.link_to(problem, settings)
link_place.page_link("pages/compare.py", label="Open on Compare", icon=":material/compare:", query_params=query)
