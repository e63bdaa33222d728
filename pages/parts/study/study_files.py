"""A study's downloads, and opening a saved study again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.parts import messages
from pages.parts.study import study_runs, study_state
from pages.parts.study.study_caption import caption
from pages.parts.study.study_plot import AUTO, Plot
from pages.parts.study.study_runs import Progress
from rnn_core import InputError
from rnn_core.figures import export
from rnn_core.figures.study import screen
from rnn_core.study.files.latex import latex_table
from rnn_core.study.files.matching import matched_rows
from rnn_core.study.files.opening import Opened, open_study
from rnn_core.study.files.runs_csv import runs_csv
from rnn_core.study.files.scripts import study_script
from rnn_core.study.files.study_toml import study_toml
from rnn_core.study.run import Row
from rnn_core.study.study import Study


def downloads(plot: Plot, progress: Progress) -> None:
    """A file is made when its button is clicked, from the runs that are done by then."""
    study = plot.study
    has_rows = bool(progress.at_start) or progress.running

    def rows() -> list[Row]:
        return list(progress.done().values())

    with st.container(horizontal=True, vertical_alignment="center"):
        about = "Every run with its settings and problem, at full precision."
        _offer("CSV", "runs.csv", lambda: runs_csv(study, rows()), about, has_rows)
        about = "The medians as a table, in a document that compiles."
        _offer("LaTeX", "table.tex", lambda: latex_table(study, rows(), plot.metric), about, has_rows)
        _offer("TOML", "study.toml", partial(study_toml, study), "The study, for this page or for `rnn-lab sweep`.")
        _offer("Python", "study.py", partial(study_script, study), "A script that repeats the study.")

    with st.container(horizontal=True, vertical_alignment="center"):
        buttons = st.container(horizontal=True, width="content")
        about = "Turn it off for a figure whose caption you set in your own document."
        captioned = st.toggle("With the caption", True, help=about, key="captioned", persist_state="session")
    with buttons:
        about = "The figure for a paper: dark on white, 6.5 inches wide, with text that can be edited."
        _offer("PDF", "figure.pdf", lambda: _printed(plot, rows(), "pdf", captioned), about, has_rows)
        _offer("SVG", "figure.svg", lambda: _printed(plot, rows(), "svg", captioned), about, has_rows)
        about = "The figure as a page that works offline."
        _offer("HTML", "figure.html", lambda: export.offline_html(screen.draw(plot.chart(rows()))), about, has_rows)


def upload() -> None:
    limit = st.get_option("server.maxUploadSize")
    about = f"A study file or a runs file of at most {limit} MB. The rows of a runs file are shown, not computed again."
    st.file_uploader("Open a study (TOML) or its runs (CSV)", key="study_file", help=about, on_change=_open)
    if fault := st.session_state.get("_study_file_fault"):
        messages.error(fault)
    for note in st.session_state.get("_study_file_notes", ()):
        messages.info(note)


def provenance(progress: Progress) -> None:
    """Say how many of the runs were read from a file. Only such rows name the version that computed them."""
    read = [run for run, row in progress.at_start.items() if "version" in row]
    state = st.session_state

    def compute_again() -> None:
        for run in read:
            progress.held.pop(run, None)
        state.update(run=True, from_file=False, _study_sought=None, _opened_runs=None)

    if read:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Read from a file, and not computed here: {len(read):,} of the runs.", width="content")
            st.button("Compute them again", on_click=compute_again)


def mark_link(progress: Progress) -> None:
    """Note in the link that a file gave some of the rows. They end with the session, and the link then says so."""
    state = st.session_state
    has_read_rows = any("version" in row for row in progress.at_start.values())
    is_waiting = len(progress.at_start) < progress.study.count and not progress.running
    if state["from_file"] and is_waiting and "_study_file_notes" not in state:
        messages.info("This study had rows from a runs file, which the server does not keep. Open that file again.")
    else:
        state["from_file"] = has_read_rows


def _offer(label: str, name: str, make: Callable[[], str | bytes], about: str, ready: bool = True) -> None:
    st.download_button(label, make, name, help=about, icon=":material/download:", on_click="ignore", disabled=not ready)


def _printed(plot: Plot, rows: list[Row], file_format: str, captioned: bool) -> bytes:
    # Matplotlib takes time and memory that most servers never need.
    from rnn_core.figures.study.fonts import can_print
    from rnn_core.figures.study.printed import printed

    if file_format == "pdf" and not can_print(plot.metric):  # an SVG is drawn with its reader's fonts
        plot = replace(plot, by_spelling=True)
    return printed(plot.chart(rows), file_format, caption(plot, rows) if captioned else "")


def _open() -> None:
    """A file's rows are its owner's word, so they enter this session and are never shared.

    A study file and its runs file complete each other, in whichever order they are opened.
    """
    state = st.session_state
    state["_study_file_fault"] = ""
    state["_study_file_notes"] = ()
    if state["study_file"] is None:
        return
    try:
        opened = open_study(state["study_file"].getvalue())
        together = _with_the_other_file(opened)
        study = study_state.load(together.study, bool(together.rows))
    except InputError as error:
        state["_study_file_fault"] = str(error)
        return
    if opened.runs_file is None:
        state["_opened_study"] = (opened.study, study_runs.identity(study))
    else:
        state["_opened_runs"] = opened.runs_file
    study_runs.held(study).update(together.rows)
    state["_study_file_notes"] = together.notes
    state["metric"] = AUTO


def _with_the_other_file(opened: Opened) -> Opened:
    """The study that is open with the rows of a new runs file, or a new study with those of the last, if they fit."""
    state = st.session_state
    study: Study | None
    if opened.runs_file is None:
        study, runs_file = opened.study, state.get("_opened_runs")
    else:
        study, runs_file = _open_study(), opened.runs_file
    if study is None or runs_file is None:
        return opened
    try:
        rows, notes = matched_rows(study, runs_file)
    except InputError as error:
        if opened.runs_file is not None and "_opened_study" in state:
            return replace(opened, notes=(f"The runs file replaces the study that was open. {error}", *opened.notes))
        return opened
    if len(rows) < study.count:
        notes.append(f"The runs file holds {len(rows):,} of this study's {study.count:,} runs. Run computes the rest.")
    return Opened(study, rows, tuple(notes))


def _open_study() -> Study | None:
    """The study on the page. One that a file gave is as that file has it, without the server's limits."""
    shown: Study | None = st.session_state.get("_study")
    from_file, identity = st.session_state.get("_opened_study", (None, None))
    return from_file if shown is not None and study_runs.identity(shown) == identity else shown
