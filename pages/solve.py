"""Solve: the user's own problem, tuned. The answer, its trustworthy digits and the picture come first."""

from pathlib import Path

import streamlit as st

from pages.parts import frame, link, views
from pages.parts.controls import problem_controls, problem_state
from pages.parts.solve import answers, cards, details, picture, places, statement, takeaway
from pages.parts.solve.wording import wording_of

PARAMS = answers.PARAMS + picture.PARAMS + places.PARAMS + takeaway.PARAMS

frame.enter()
arrived = link.sync("solve", PARAMS, statement.FIRST_PROBLEM)
views.style(Path(statement.__file__).with_name("style.css"))

with st.sidebar:
    entry = statement.gallery()
    problem_controls.show()

problem = problem_controls.problem(instead=statement.show_domain)
words = wording_of(problem_state.draft().physics)
picture.settle(problem)
places.follow(problem, arrived)
link.write("solve", PARAMS, statement.FIRST_PROBLEM)

# The sketch needs no solve, so it is drawn while the places before it wait for one.
with st.container(key="first_screen"):
    answers_place = st.container(key="answers")
    picture_place, sketch_place = st.columns([3, 2], gap="medium")
with sketch_place:
    statement.show(problem, words)

with answers_place:
    solved = answers.solve_or_stop(problem)
    headline = cards.headline(solved, words)
    answers.show(headline.cards)
    answers.trust(solved)
    with st.container(horizontal=True, vertical_alignment="center", key="fields", wrap=False):
        view = picture.choose(solved, words)
        answers.more_digits()
with picture_place:
    picture.show(solved, view, words, places.line_of(problem))
answers.remarks(solved, headline.remarks)

left, right = st.columns([3, 2], gap="medium")
with left:
    details.profile(solved, view, words)
    takeaway.show(solved)
with right:
    details.point(solved, words)
    if entry:
        details.references(solved, entry)
    details.edge_fluxes(solved, words)
    details.method(solved)
