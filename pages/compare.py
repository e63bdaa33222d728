"""Compare: the methods side by side, and their error curves."""

from pathlib import Path

import streamlit as st

from pages.parts import frame, link, messages, views
from pages.parts.compare import advice, curves, display, maps, results
from pages.parts.controls import problem_controls, settings_controls

PARAMS = settings_controls.PARAMS + display.PARAMS

frame.enter()
advice.load_tuned()
names_an_axis = "against" in st.query_params
link.sync("compare", PARAMS, problem_controls.FIRST_EXAMPLE)
if not names_an_axis:
    display.leave_no_curve_out()
link.write("compare", PARAMS, problem_controls.FIRST_EXAMPLE)
views.style(Path(display.__file__).with_name("style.css"))

with st.sidebar:
    problem_controls.show()
    settings_controls.show(on_methods=display.follow_methods)

problem = problem_controls.problem()
chosen = display.chosen(problem)
shown = results.compared(problem, settings_controls.runs())

with st.container(key="compare"):
    views.formulas(problem)
    st.html(f'<p class="rnn-sentence">{chosen.sentence}</p>')
    remedy_place = advice.show_verdict(shown)
    with st.container():
        for remark in shown.remarks:
            messages.warning(remark)
    maps.show(shown, chosen)

    left, right = st.columns([7, 3], gap="medium")
    with right.container(key="display"):
        display.controls(chosen)
        with st.container(horizontal=True, gap="xsmall"):
            display.more_curves(chosen)
            advice.tune_button(problem)
    with left:
        curves.show(shown, chosen)

# The search for a remedy takes several solves, so the rest of the page does not wait for it.
if remedy := results.remedy(shown):
    advice.show_remedy(remedy_place, shown, remedy)
