"""The controls that state a study. `study_state.study` is what they describe."""

import re
from collections.abc import Hashable

import streamlit as st

from pages.parts import messages
from pages.parts.controls import problem_state, settings_controls, units
from pages.parts.controls.bound import name_label
from pages.parts.server import limits
from pages.parts.study import study_runs, study_state
from pages.parts.study.study_plot import AUTO
from pages.parts.study.study_state import SWEEPS
from pages.parts.widgets.choices import kept, one_of
from rnn_core import Problem
from rnn_core.solver.answers.probes import PROBE_HELP
from rnn_core.solver.methods import settings_read_by
from rnn_core.solver.settings import FIELDS
from rnn_core.study.measures import MEASURES
from rnn_core.study.ready import READY_STUDIES, ReadyStudy
from rnn_core.study.run import column_label, parameter_of
from rnn_core.study.study import Study

_READY = {ready.title: ready for ready in READY_STUDIES}
_RANGES = "A list such as `8, 16, 32`, or a range: `50 to 300 step 50`, `0.1 to 2 in 20`, `0.1 to 10 in 9 log`."
_ESTIMATES = {"auto": "If needed", "on": "Always", "off": "Never"}


def ready_studies() -> None:
    about = "Studies that show what the page can do. Pick one, then change it."
    st.selectbox(
        "Ready studies", _READY, None, key="ready", placeholder="Choose one", help=about, on_change=_load_ready
    )


def ready_study(study: Study) -> ReadyStudy | None:
    """The ready study that was chosen last, while it is unchanged."""
    chosen: dict[Hashable, ReadyStudy] = st.session_state.get("_ready", {})
    return chosen.get(study_runs.identity(study))


def solver() -> None:
    """The settings that are not swept, or the tolerance to which each problem is tuned, and then the measures."""
    about = "Let each run find its own method and settings. Only the problem's parameters can then be swept."
    if st.toggle("Tune each run", **kept("tune", about)):
        left, right = st.columns(2)
        left.text_input("Tolerance", **kept("tune_to", "The estimated relative error to reach, such as `1e-8`."))
        about = f"Seconds after which a run keeps the best that it has. At most {limits.MAX_SECONDS} on this server."
        right.text_input("Seconds a run", placeholder=str(limits.MAX_SECONDS), **kept("time_budget", about))
    else:
        settings_controls.show(swept=st.session_state["sweep"])
        about = "The estimate takes a second solve. It is needed for probes, and where there is no exact solution."
        one_of("Estimate the error", "estimate", _ESTIMATES, about, width="stretch")
    about = (
        "More to record of each run, and to plot. The H¹ error is that of the gradient, and needs an exact solution."
    )
    st.pills(
        "Also measure",
        MEASURES,
        selection_mode="multi",
        format_func=MEASURES.__getitem__,
        wrap=True,
        **kept("measures", about),
    )


def notices(study: Study) -> None:
    """Where the study differs from what the controls seem to say."""
    if study.task.tuning is not None and (asked := study_state.seconds_asked() or 0) > limits.MAX_SECONDS:
        messages.warning(
            f"Seconds a run is {asked:g}, but this server allows {limits.MAX_SECONDS}, so each run stops there. "
            "For longer, download the TOML file, raise the seconds in it, and use the command rnn-lab sweep."
        )
    read = settings_read_by(study.values.get("method", ()))
    if idle := [FIELDS[name].label for name in study.swept if name in FIELDS and name not in (*read, "method")]:
        messages.warning(f"None of the chosen methods reads {' or '.join(idle)}, so that sweep changes nothing.")
    if study.task.tuning is None and (absent := study_state.absent_methods()):
        with st.container(horizontal=True, vertical_alignment="center"):
            messages.info(
                f"This server has not loaded {', '.join(absent)}. It shows the file's rows, and cannot add any."
            )
            st.button("Leave out", on_click=lambda: st.session_state.update(_absent_methods=[]))


def sweeps(problem: Problem) -> None:
    """What to sweep, the values of each, and the probes."""
    state = st.session_state
    options = study_state.sweepable(problem)
    for column in state["sweep"]:
        if (name := parameter_of(column)) and column not in options:
            messages.warning(f"This problem has no parameter {name}, so that sweep is left out.")
    state["sweep"] = [column for column in state["sweep"] if column in options]

    with st.container(horizontal=True, key="sweeps"):
        about = (
            "The parameters and settings to vary; the sidebar fixes the others. Over seeds, figures show the median."
        )
        st.multiselect(
            "Sweep",
            options,
            format_func=option_label,
            placeholder="Choose what to vary" if options else "Declare a parameter to vary",
            select_all=False,
            wrap=True,
            **kept("sweep", about),
        )
        for column in filter(study_state.is_swept, options):
            _values(column, problem)
        about = f"Values to record of each run, with `;` or `,` between them, as in `tip: u(1, 0.5); max`. {PROBE_HELP}"
        st.text_input(
            "Probes", placeholder=_usual_probes(problem), on_change=_plot_first_result, **kept("probes", about)
        )


def probe_modes() -> None:
    """On a change to Modes, record the lowest, unless the probes already read one."""
    state = st.session_state
    if not re.search(r"eigenvalue|frequency", state["probes"]):
        state["probes"] = "frequency(1)" if problem_state.draft().equation == "plate" else "eigenvalue(1)"
        _plot_first_result()


def _usual_probes(problem: Problem) -> str:
    place = ["0.5" for axis in problem.domain.axes if axis != "t"]
    time = [] if problem.until is None else [f"t={problem.until:g}"]
    return f"u({', '.join(place + time)}); max"


def option_label(column: str) -> str:
    """A parameter may have the name of a setting, such as M."""
    label = column_label(column)
    is_ambiguous = parameter_of(column) and any(label.lower() == entry.label.lower() for entry in FIELDS.values())
    return f"parameter {label}" if is_ambiguous else label


def _values(column: str, problem: Problem) -> None:
    key = f"{column}_values"
    if name := parameter_of(column):
        if not st.session_state[key].strip():
            st.session_state[key] = _range_around(problem.parameters[name])
        unit = units.parameter_unit(name)
        about = f"{_RANGES} A unit may follow, as in `5 to 20 mm in 4`."
        st.text_input(f"{name_label(name)} values{f' ({unit})' if unit else ''}", **kept(key, about))
    elif FIELDS[column].kind in ("whole", "real"):
        st.text_input("Seeds" if column == "seed" else f"{FIELDS[column].label} values", **kept(key, _RANGES))
    else:
        st.text_input(FIELDS[column].label, **kept(key, f"A list such as `{SWEEPS[column]}`."))


def _range_around(value: float) -> str:
    low, high = sorted((0.5 * value, 1.5 * value)) if value else (0, 1)
    return f"{low:.4g} to {high:.4g} in 5"


def _plot_first_result() -> None:
    st.session_state["metric"] = AUTO


def _load_ready() -> None:
    state = st.session_state
    if ready := _READY.get(state["ready"]):
        loaded = study_state.load(ready.study)
        state.update(metric=ready.metric, across=ready.across, up=AUTO, run=True, ready=None)
        state["_ready"] = {study_runs.identity(loaded): ready}
        state["_study"] = loaded  # so that it does not count as changed, and wait
