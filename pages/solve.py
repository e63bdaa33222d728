"""Solve: the user's own problem, tuned. The answer, its trustworthy digits and the picture come first."""

from pathlib import Path

import streamlit as st

from pages.parts import frame, link, views
from pages.parts.controls import problem_controls, problem_state, time_controls
from pages.parts.solve import answers, frames_picture, modes_view, picture, places, solution_view, statement, takeaway
from pages.parts.solve.wording import wording_of

PARAMS = [time_controls.MODES, *modes_view.PARAMS, *answers.PARAMS, *picture.PARAMS, *places.PARAMS]
PARAMS += frames_picture.PARAMS + takeaway.PARAMS

frame.enter()
arrived = link.sync("solve", PARAMS, statement.FIRST_PROBLEM)
views.style(Path(statement.__file__).with_name("style.css"))

with st.sidebar:
    entry = statement.gallery()
    problem_controls.show(on_modes=lambda: None)

problem = problem_controls.problem(instead=statement.show_domain)
words = wording_of(problem_state.draft().physics)
picture.settle(problem)
places.follow(problem, arrived)
link.write("solve", PARAMS, statement.FIRST_PROBLEM)

if time_controls.wants_modes():
    modes_view.show(problem, words, entry)
else:
    solution_view.show(problem, words, entry)
