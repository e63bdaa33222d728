"""Study: sweep a problem's parameters and the solver's settings, and take away the figure and the table."""

from pathlib import Path

import streamlit as st

from pages.parts import frame, link, messages, views
from pages.parts.controls import problem_controls
from pages.parts.server import compute
from pages.parts.study import (
    study_controls,
    study_figure,
    study_files,
    study_plot,
    study_runs,
    study_state,
    study_table,
)
from pages.parts.study.study_caption import caption
from pages.parts.study.study_notes import notes

frame.enter()
study_figure.open_clicked()
params = study_state.params() + study_plot.params()
arrived = link.sync("study", params, problem_controls.FIRST_EXAMPLE)
views.style(Path(study_state.__file__).with_name("style.css"))

with st.sidebar:
    study_controls.ready_studies()
    problem_controls.show(swept=study_state.swept_parameters(), on_modes=study_controls.probe_modes)
    study_controls.solver()
    study_files.upload()

problem = problem_controls.problem()
views.formulas(problem)
with st.container(key="study"):
    study_controls.sweeps(problem)
    study = study_state.study(problem)
    progress = study_runs.progress_of(study, arrived)
    study_controls.notices(study)
    study_files.mark_link(progress)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        study_runs.run_button(progress)
        progress_place = st.container(width="stretch", key="progress").empty()
        plot = study_plot.choose(study)
    figure_place = st.empty()
link.write("study", params, problem_controls.FIRST_EXAMPLE)

if ready := study_controls.ready_study(study):
    st.info(ready.about)
notes_place = st.container(key="notes").empty()
study_files.downloads(plot, progress)
study_files.provenance(progress)
if progress.at_start and not progress.running:
    study_table.show(plot, progress.at_start.values())


def draw() -> None:
    """Fill the places, again and again while the study runs."""
    done = progress.done()
    with progress_place:
        study_runs.show(progress, done)
    if not done:
        figure_place.info("The first results are on their way." if progress.running else "Press **Run** to start.")
        return
    with figure_place.container():
        study_figure.show(plot, done.values())
    with notes_place.container():
        for note in notes(plot, done.values()):
            messages.warning(note)
        study_figure.show_hint(plot)
        st.code(caption(plot, done.values()), language=None, wrap_lines=True)


draw()
if progress.running:
    compute.drive(((study.task, batch, progress) for batch in study.batches(progress.at_start)), draw)
    st.rerun()
