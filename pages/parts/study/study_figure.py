"""A study's figure on the page. A click on one of its points opens that run."""

from collections.abc import Collection

import streamlit as st

from pages.parts import views
from pages.parts.controls import problem_state, settings_controls, time_controls
from pages.parts.server import limits
from pages.parts.study.study_plot import Plot
from rnn_core import InputError
from rnn_core.figures.study import screen
from rnn_core.figures.study.chart import Chart
from rnn_core.solver.settings import METHODS
from rnn_core.study.run import Row

_WIDTH = 915  # pixels that the figures share on a projector, beside the sidebar


def show(plot: Plot, rows: Collection[Row]) -> None:
    chart = plot.chart(rows)
    if not chart.points:
        st.info("No run of this plot is done yet.")
        return
    if len(plot.axes) < 2:
        _draw(plot, rows, chart)
    else:
        for position, series in enumerate(chart.series):
            if position % _across(chart) == 0:
                columns = iter(st.columns(_across(chart)))
            with next(columns):
                _draw(plot, rows, chart, series)


def show_hint(plot: Plot) -> None:
    mark = "cell" if len(plot.axes) == 2 else "point"
    run = "the median run" if "seed" in plot.study.swept else "its run"
    page = "Solve" if plot.study.task.tuning or time_controls.wants_modes() else "Compare"
    st.caption(f"Click a {mark} to open {run} on {page}.")


def open_clicked() -> None:
    """Leave the page if a point has just been clicked.

    The run travels in the session. Streamlit would first add a link's parameters to this page's address, and the
    browser's Back would then open them as another study.
    """
    if "_study_clicked" not in st.session_state:
        return
    study, run = st.session_state.pop("_study_clicked")
    try:
        problem = study.task.problem_for(run)
    except InputError:  # the page gives the reason among those of the failed runs
        return
    if run.settings is not None and run.settings.method not in METHODS:  # a file's method, which this server lacks
        return
    problem_state.load(problem)
    if run.settings is None or time_controls.wants_modes():
        st.switch_page("pages/solve.py")
    methods = [str(method) for method in study.values["method"] if method in METHODS]
    if not limits.allows(problem, run.settings):  # given the link, Compare says why
        st.switch_page("pages/compare.py", query_params=settings_controls.link_to(problem, run.settings, methods))
    st.session_state["method"] = list(methods)
    settings_controls.load(run.settings)
    st.switch_page("pages/compare.py")


def _across(chart: Chart) -> int:
    """How many maps stand side by side. More than three would be too narrow to read."""
    return 2 if len(chart.series) == 4 else min(len(chart.series), 3)


def _draw(plot: Plot, rows: Collection[Row], chart: Chart, only: str | None = None) -> None:
    key = views.fresh_key()

    def clicked() -> None:
        for mark in st.session_state[key]["selection"]["points"]:
            if "customdata" in mark:
                summary = plot.summaries(rows)[mark["customdata"]]
                st.session_state["_study_clicked"] = plot.study, summary.run

    against = " and ".join(axis.label for axis in chart.axes) or "time"
    about = f"{chart.title} against {against}"
    width = _WIDTH
    if only:
        about = f"{chart.looks[only].label}: {about}"
        width //= _across(chart)
    views.chart(screen.draw(chart, only, width), about, key=key, on_select=clicked, selection_mode="points")
