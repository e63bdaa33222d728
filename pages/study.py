"""Study: sweep any settings, and take away the figures and the table."""

import time
from functools import partial

import streamlit as st

from pages.parts import frame, link, views
from pages.parts.controls import problem_controls, problem_state, settings_controls
from pages.parts.server import compute
from pages.parts.study import study_files, study_plot, study_runs, study_state, study_table

PARAMS = study_state.PARAMS + study_plot.PARAMS
QUICK = 3.0  # seconds: a session's first study starts unasked if it takes no longer

frame.enter()
study_plot.open_clicked()
arrived = link.sync("study", PARAMS, problem_controls.FIRST_EXAMPLE)
state = st.session_state

with st.sidebar:
    problem_controls.show()
    settings_controls.show(swept=study_state.swept())
    study_files.upload()

problem = problem_state.problem()
views.formulas(problem)
study_state.show()
study = study_state.study(problem)
held = study_runs.held(study)
done = study_runs.done(study, held)

# A study that the user has changed waits, so that its cost is seen before it starts.
if "_study" not in state and not arrived:
    state["run"] = study_runs.seconds_left(study, done) <= QUICK
elif not arrived and study != state["_study"]:
    state["run"] = False
state["_study"] = study
running = state["run"] and len(done) < study.count

with st.container(horizontal=True, vertical_alignment="bottom"):
    if running:
        views.stop_button(partial(state.update, run=False))
    else:
        icon, finished = ":material/play_arrow:", len(done) == study.count
        st.button(
            "Run", type="primary", icon=icon, width=90, disabled=finished, on_click=partial(state.update, run=True)
        )
    progress = st.container(width="stretch", key="progress").empty()
    plot = study_plot.choose(study)
link.write("study", PARAMS, problem_controls.FIRST_EXAMPLE)

results = st.empty()
study_files.downloads(plot, held, has_rows=bool(done) or running)
study_files.provenance(held, done)
if done and not running:
    study_table.show(study, done.values())
started = time.monotonic()


def draw() -> None:
    rows = study_runs.done(study, held)
    with progress:
        if running:
            study_runs.show_progress(study, rows, len(rows) - len(done), time.monotonic() - started)
        else:
            study_runs.show_cost(study, rows)
    with results.container():
        if rows:
            study_plot.show(plot, rows.values())
            study_table.failures(rows.values())
        else:
            st.info("The first results are on their way." if running else "Press **Run** to start this study.")


draw()
if running:
    compute.drive(((problem, batch, held) for batch in study.batches(done)), draw)
    st.rerun()
