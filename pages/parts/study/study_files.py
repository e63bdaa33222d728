"""A study's downloads, and opening a saved study again."""

import uuid
from collections.abc import Callable

import streamlit as st

from pages.parts import messages
from pages.parts.study import study_runs, study_state
from pages.parts.study.study_plot import Plot
from pages.parts.study.study_runs import Rows
from rnn_core import InputError
from rnn_core.figures import export
from rnn_core.figures.style import Figure
from rnn_core.study.files.latex import latex_table
from rnn_core.study.files.opening import open_study
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.files.scripts import study_script
from rnn_core.study.files.study_toml import study_toml
from rnn_core.study.runs import Row

_ICON = ":material/download:"


def downloads(plot: Plot, held: Rows, has_rows: bool) -> None:
    """A file is made when its button is clicked, from the runs that are done by then."""
    study = plot.study

    def rows() -> list[Row]:
        return list(study_runs.done(study, held).values())

    def figure() -> Figure:
        return plot.figure(plot.points(rows()))

    def offer(label: str, name: str, make: Callable[[], str], about: str, ready: bool = True) -> None:
        st.download_button(label, make, name, help=about, icon=_ICON, on_click="ignore", disabled=not ready)

    with st.container(horizontal=True):
        about = "Every run with its settings and problem, at full precision."
        offer("CSV", "runs.csv", lambda: runs_csv(study, rows()), about, has_rows)
        about = "The medians as a table, in a document that compiles."
        offer("LaTeX", "table.tex", lambda: latex_table(study, rows(), plot.metric), about, has_rows)
        svg = st.button("SVG", help="The figure, dark on white.", icon=_ICON, disabled=not has_rows)
        about = "The figure as a page that works offline."
        offer("HTML", "figure.html", lambda: export.offline_html(figure()), about, has_rows)
        offer("TOML", "study.toml", lambda: study_toml(study), "The study, for this page or for `rnn-lab sweep`.")
        offer("Python", "study.py", lambda: study_script(study), "A script that repeats the study.")
    with st.container(key="saving"):
        if svg:
            _save_svg(figure())


def upload() -> None:
    limit = st.get_option("server.maxUploadSize")
    about = f"A study file or a runs file of at most {limit} MB. The rows of a runs file are shown, not computed again."
    st.file_uploader("Open a study (TOML) or its runs (CSV)", key="study_file", help=about, on_change=_open)
    if fault := st.session_state.get("_study_file_fault"):
        messages.error(fault)
    for note in st.session_state.get("_study_file_notes", ()):
        messages.info(note)


def provenance(held: Rows, done: Rows) -> None:
    """Say how many of the runs were read from a file. Only such rows name the version that computed them."""
    read = [run for run, row in done.items() if "version" in row]

    def compute_again() -> None:
        for run in read:
            held.pop(run, None)
        st.session_state["run"] = True

    if read:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Read from a file, and not computed here: {len(read):,} of the runs.", width="content")
            st.button("Compute them again", on_click=compute_again)


def _open() -> None:
    """A file's rows are its owner's word, so they enter this session and never the shared cache."""
    state = st.session_state
    state["_study_file_fault"], state["_study_file_notes"] = "", ()
    if state["study_file"] is None:
        return
    try:
        opened = open_study(state["study_file"].getvalue())
        study_state.load(opened.study)
    except InputError as error:
        state["_study_file_fault"] = str(error)
        return
    study_runs.held(opened.study).update(opened.rows)
    state["_study_file_notes"] = opened.notes


def _save_svg(figure: Figure) -> None:
    """The Plotly that drew the page's figure draws the file, so the server needs no browser of its own.

    The figure holds only our names and numbers, and `to_json` escapes what could end a script. The comment makes each
    click's script differ from the last, which would not run again.
    """
    options = f'{{format: "svg", filename: "figure", width: {export.WIDTH}, height: {export.HEIGHT}}}'
    call = f"Plotly.downloadImage({export.on_paper(figure).to_json(validate=False)}, {options})"
    st.html(f"<script>/* {uuid.uuid4()} */ {call}</script>", unsafe_allow_javascript=True)
