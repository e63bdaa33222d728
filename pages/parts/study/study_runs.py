"""The finished runs that a session holds or finds on the server, and the controls that start and stop the others."""

import time
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from pages.parts import views
from pages.parts.server import limits
from pages.parts.server.kept_runs import KEPT
from rnn_core.study.run import Row, Run
from rnn_core.study.study import Study

Rows = dict[Run, Row]

_QUICK = 3.0  # seconds: a session's first study starts unasked if it takes no longer
_SETTLED = 2.0  # seconds after which the pace so far says something


@dataclass(frozen=True)
class Progress:
    """A study in this run of the page.

    held: the session's rows of the study's task, to add to.
    at_start: those of them that belonged to the study when the page began.
    """

    study: Study
    held: Rows
    at_start: Rows
    running: bool
    started: float = field(default_factory=time.monotonic)

    def done(self) -> Rows:
        return _belonging(self.study, self.held)

    def update(self, rows: Rows) -> None:
        """Take rows that the server has just computed. It keeps them too, for when this session has ended."""
        self.held.update(rows)
        KEPT.add(self.study.task_key, rows)


def identity(study: Study) -> Hashable:
    """Equal for studies with the same runs. Opening a run on another page changes the problem, but not this."""
    return study.task_key, study.axes


def progress_of(study: Study, arrived: bool) -> Progress:
    """A study that the user has changed waits, so that its cost is seen before it starts. A link says if it starts."""
    state = st.session_state
    rows = held(study)
    if state.get("_study_sought") != identity(study):
        rows.update(KEPT.find(study.task_key, (run for run in study.runs() if run not in rows)))
        state["_study_sought"] = identity(study)
    done = _belonging(study, rows)
    if "_study" not in state and not arrived:
        state["run"] = study.seconds_left(done) <= _QUICK
    elif not arrived and identity(study) != identity(state["_study"]):
        state["run"] = False
    state["_study"] = study
    return Progress(study, rows, done, running=state["run"] and len(done) < study.count)


def held(study: Study) -> Rows:
    """The session's rows of the study's task, to add to. Those of earlier studies stay while there is room."""
    tasks: dict[Hashable, Rows] = st.session_state.setdefault("_study_rows", {})
    rows = tasks.setdefault(study.task_key, {})
    if sum(map(len, tasks.values())) > limits.MAX_RUNS:
        rows = _belonging(study, rows)
        st.session_state["_study_rows"] = {study.task_key: rows}
    return rows


def run_button(progress: Progress) -> None:
    state = st.session_state
    if progress.running:
        views.stop_button(partial(state.update, run=False))
        return
    finished = len(progress.at_start) == progress.study.count
    start = partial(state.update, run=True)
    st.button("Run", type="primary", icon=":material/play_arrow:", width=90, disabled=finished, on_click=start)


def show(progress: Progress, done: Rows) -> None:
    """How many runs are left, and about how long they take."""
    total = progress.study.count
    left = total - len(done)
    if not left:
        st.markdown(f"**{_runs(total)}**, all done")
        return
    seconds = progress.study.seconds_left(done)
    if not progress.running:
        so_far = f", {len(done):,} done" if done else ""
        st.markdown(f"**{_runs(left)}** to do in about **{views.roughly(seconds)}**{so_far}")
        return
    new = len(done) - len(progress.at_start)
    elapsed = time.monotonic() - progress.started
    if new > 0 and elapsed > _SETTLED:  # a busy server is slower than the estimate
        seconds = max(seconds, elapsed / new * left)
    st.progress(len(done) / total, f"{len(done):,} of {_runs(total)} done, about {views.roughly(seconds)} left")


def _belonging(study: Study, rows: Rows) -> Rows:
    # A copy, since an interrupted run of the page may still be adding its last batch.
    return {run: row for run, row in rows.copy().items() if study.holds(run)}


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count:,} runs"
