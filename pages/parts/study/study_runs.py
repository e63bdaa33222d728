"""The finished runs that a session holds, and how long a study's other runs would take."""

import itertools
import random
from collections import Counter
from collections.abc import Mapping

import streamlit as st

from pages.parts import views
from pages.parts.server import limits
from rnn_core import Problem, Settings
from rnn_core.solver.settings import FIELDS
from rnn_core.study.runs import Row, batches, expected_seconds
from rnn_core.study.study import Study

Rows = dict[Settings, Row]

_SAMPLE = 600  # about this many runs are priced, however large the study
_SETTLED = 2.0  # seconds after which the pace so far says something
_SYSTEM = tuple(name for name in FIELDS if name not in ("method", "m"))  # runs equal in these share their solve


def held(study: Study) -> Rows:
    """The session's rows of the study's problem, to add to. Those of earlier studies stay while there is room."""
    problems: dict[Problem, Rows] = st.session_state.setdefault("_study_rows", {})
    rows = problems.setdefault(study.problem, {})
    if sum(map(len, problems.values())) > limits.MAX_RUNS:
        rows = done(study, rows)
        st.session_state["_study_rows"] = {study.problem: rows}
    return rows


def done(study: Study, rows: Rows) -> Rows:
    """Those of the rows that belong to the study."""
    allowed = [(name, set(values)) for name, values in study.values.items()]
    # A copy, since an interrupted run of the page may still be adding its last batch.
    return {run: row for run, row in rows.copy().items() if all(row[name] in values for name, values in allowed)}


def show_cost(study: Study, finished: Rows) -> None:
    """For a study at rest."""
    count, left = len(finished), study.count - len(finished)
    if left:
        about = views.roughly(seconds_left(study, finished))
        st.markdown(f"**{_runs(left)}** to do in about **{about}**" + (f", {count:,} done" if count else ""))
    else:
        st.markdown(f"**{_runs(count)}**, all done")


def show_progress(study: Study, finished: Rows, new: int, elapsed: float) -> None:
    """For a running study, whose last `new` runs took `elapsed` seconds. A busy server is slower than the estimate."""
    count, seconds = len(finished), seconds_left(study, finished)
    if new > 0 and elapsed > _SETTLED:
        seconds = max(seconds, elapsed / new * (study.count - count))
    st.progress(count / study.count, f"{count:,} of {_runs(study.count)} done, about {views.roughly(seconds)} left")


def seconds_left(study: Study, finished: Mapping[Settings, Row]) -> float:
    """About how long the other runs take, from a sample of the systems that they solve."""
    values = study.values
    sharing = list(itertools.product(values["method"], values["m"]))
    counts = Counter(tuple(row[name] for name in _SYSTEM) for row in finished.values())
    systems = [key for key in itertools.product(*(values[name] for name in _SYSTEM)) if counts[key] < len(sharing)]
    if not systems:
        return 0.0
    sample = random.Random(0).sample(systems, min(len(systems), max(1, _SAMPLE // len(sharing))))
    runs = (
        Settings(method=method, m=m, **dict(zip(_SYSTEM, key, strict=True))) for key in sample for method, m in sharing
    )
    missing = [run for run in runs if run not in finished and limits.allows(study.problem, run)]
    seconds = sum(expected_seconds(study.problem, batch) for batch in batches(study.problem, missing))
    return seconds * len(systems) / len(sample)


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count:,} runs"
