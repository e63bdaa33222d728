"""The user's study in the session and in links: what is swept, over which values, and what is recorded."""

import math
import re
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import link
from pages.parts.controls import problem_state, settings_controls, time_controls, units
from pages.parts.server import limits
from rnn_core import InputError, Problem
from rnn_core.formula import constant
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.solver.answers.probes import ModeProbe, read_probe
from rnn_core.solver.methods import settings_read_by
from rnn_core.solver.settings import FIELDS, METHODS, PAPER_METHODS, to_text
from rnn_core.study.axes import Axis
from rnn_core.study.measures import checked_measures
from rnn_core.study.probes import is_probe_name, probes_text, read_probes
from rnn_core.study.run import column_label, parameter_column, parameter_of
from rnn_core.study.study import Study
from rnn_core.study.task import Tuning
from rnn_core.study.values import values_text

_FIRST_RANGES = {
    "n": "8 to 32 step 4",
    "m": "50 to 300 step 50",
    "rm": "0.25 to 4 in 9 log",
    "hidden": "none, 100, 100x100",
    "seed": "0, 1, 2",
    "tolerance": "1e-10 to 1e-2 in 5 log",
    "max_patches": "4 to 64 times 2",
    "ridge": "1e-20 to 1e-4 in 5 log",
    "boundary_weight": "0.01 to 10000 in 7 log",
    "degree": "1, 2, 3",
    "steps": "100, 300, 1000",
}
# The settings that can be swept, with the values that each starts from. The sidebar chooses the methods.
SWEEPS = {name: ", ".join(FIELDS[name].choices) or _FIRST_RANGES[name] for name in FIELDS if name != "method"}
ESTIMATES = {"auto": None, "on": True, "off": False}


def params() -> list[link.Param]:
    """The study's part of a link."""
    values = []
    for column in known_columns():
        values.append(link.Param(f"{column}_values", SWEEPS.get(column, ""), used=partial(is_swept, column)))
    return [
        *settings_controls.PARAMS,
        time_controls.MODES,
        link.Param("sweep", ["m", "seed"], _read_sweep, ",".join),
        *values,
        link.Param("probes", "", used=lambda: bool(st.session_state["probes"].strip())),
        link.choice("estimate", ESTIMATES),
        link.Param("measures", [], _read_measures, ",".join, used=lambda: bool(st.session_state["measures"])),
        link.flag("tune"),
        link.Param("tune_to", "1e-8", used=is_tuned),
        link.Param("time_budget", "", used=is_tuned),
        link.flag("run"),
        link.flag("from_file", used=lambda: st.session_state["from_file"]),
    ]


def known_columns() -> list[str]:
    """Every setting, and each parameter that the session or the address sweeps."""
    named = [*st.session_state.get("sweep", ()), *st.query_params.get("sweep", "").split(",")]
    parameters = [column.strip() for column in named if parameter_of(column.strip())]
    return list(dict.fromkeys([*SWEEPS, *parameters]))


def sweepable(problem: Problem) -> list[str]:
    parameters = [parameter_column(name) for name in problem.parameters]
    return parameters if is_tuned() else [*parameters, *SWEEPS]


def is_swept(column: str) -> bool:
    return column in st.session_state["sweep"]


def is_tuned() -> bool:
    return bool(st.session_state["tune"])


def swept_parameters() -> list[str]:
    return [name for column in st.session_state["sweep"] if (name := parameter_of(column))]


def study(problem: Problem) -> Study:
    """What the controls describe."""
    state = st.session_state
    settings: dict[str, Any] = {}
    parameters = {}
    for column in filter(is_swept, sweepable(problem)):
        values = _values(column)
        if name := parameter_of(column):
            parameters[name] = values
        else:
            settings[column] = values
    probes = {}
    for name, spelling in read_probes(state["probes"]).items():
        plain = units.plain_probe(spelling)
        probes[name if name != spelling or is_probe_name(name) else plain] = plain
    measures = state["measures"]
    if is_tuned():
        return _checked(Study.of(problem, {}, None, parameters, probes, tuning=_tuning(), measures=measures))
    absent = absent_methods()
    settings["method"] = [*settings_controls.methods(), *absent] if state["method"] or not absent else absent
    estimate = ESTIMATES[state["estimate"]]
    fixed = settings_controls.settings()
    return _checked(Study.of(problem, settings, fixed, parameters, probes, estimate, measures=measures))


def absent_methods() -> list[str]:
    """Those that an opened runs file names, and that this server has not loaded. Their rows can only be shown."""
    return list(st.session_state.get("_absent_methods", ()))


def seconds_asked() -> float | None:
    """What was typed as the time for each tuned run, which may be more than this server allows."""
    text = st.session_state["time_budget"]
    return constant(text, "Seconds a run") if text.strip() else None


def load(chosen: Study, has_rows: bool = False) -> Study:
    """Set the controls to a study, and return what they then describe. Call it from a callback.

    A setting at its default takes this server's, which a limit may lower, unless finished rows hold the other.
    """
    _checked(chosen)
    changes: dict[str, Any] = {"sweep": [], "run": False, "tune": chosen.task.tuning is not None}
    changes |= {"measures": list(chosen.task.measures), "_absent_methods": []}
    changes["modes"] = _reads_modes(chosen)
    sidebar = {param.name: param for param in settings_controls.PARAMS}
    read = settings_read_by([*PAPER_METHODS, *chosen.values.get("method", ())])
    for column, values in chosen.values.items():
        is_default = column in FIELDS and values == (FIELDS[column].default,)
        is_hidden = column in FIELDS and column not in read
        if column == "method":
            changes[column] = [str(method) for method in values if method in METHODS]
            changes["_absent_methods"] = [method for method in values if method not in METHODS]
        elif is_default and (is_hidden or not has_rows):
            changes[column] = sidebar[column].default
        elif column in sidebar and not is_hidden and (fixed := _for_sidebar(sidebar[column], values)) is not None:
            changes[column] = fixed
        else:
            changes["sweep"].append(column)
            changes[f"{column}_values"] = values_text(column, values)
    problem_state.load(chosen.problem)
    st.session_state.update(changes | _task_texts(chosen))
    return study(problem_state.problem())


def link_to(chosen: Study) -> dict[str, str]:
    """The query parameters that open this study and start it."""
    if first := next(chosen.runs()).settings:
        query = settings_controls.link_to(chosen.problem, first, chosen.values["method"])
    else:
        query = problem_state.link_of(chosen.problem) | {"tune": "on"}
    swept = [column for column in chosen.values if parameter_of(column) or column in SWEEPS.keys() & chosen.swept]
    for column in swept:
        query.pop(column, None)
        query[f"{column}_values"] = values_text(column, chosen.values[column])
    if _reads_modes(chosen):
        query["modes"] = "on"
    if chosen.task.measures:
        query["measures"] = ",".join(chosen.task.measures)
    return query | _task_texts(chosen) | {"sweep": ",".join(swept), "run": "on"}


def _reads_modes(chosen: Study) -> bool:
    return any(isinstance(read_probe(spelling), ModeProbe) for _, spelling in chosen.task.probes)


def _task_texts(chosen: Study) -> dict[str, str]:
    task = chosen.task
    words = {value: word for word, value in ESTIMATES.items()}
    texts = {"probes": probes_text(dict(task.probes)), "estimate": words[task.estimate]}
    if task.tuning is not None:
        budget = task.tuning.time_budget
        texts["tune_to"] = number_text(task.tuning.tolerance)
        texts["time_budget"] = "" if budget is None else number_text(budget)
    return texts


def _values(column: str) -> Axis:
    """What a box of values holds. A message calls a setting by its label, except within the user's quoted text."""
    try:
        return units.swept_values(column, st.session_state[f"{column}_values"])
    except InputError as error:
        if column not in FIELDS:
            raise
        label = FIELDS[column].label
        message = re.sub(rf"'[^']*'|\b{column}\b", lambda word: label if word[0] == column else word[0], str(error))
        raise InputError(message) from None


def _tuning() -> Tuning:
    tolerance = constant(st.session_state["tune_to"], "The tolerance")
    seconds = seconds_asked()
    if seconds is not None and seconds <= 0:
        raise InputError(f"Seconds a run must be above 0, not {seconds:g}. Leave it empty for {limits.MAX_SECONDS}.")
    return Tuning(tolerance, min(seconds or math.inf, limits.MAX_SECONDS))


def _read_measures(text: str) -> list[str]:
    return list(checked_measures(text))


def _read_sweep(text: str) -> list[str]:
    read_setting = link.choice("setting", SWEEPS).read
    columns = []
    for part in filter(None, map(str.strip, text.split(","))):
        columns.append(part if parameter_of(part) else read_setting(part))
    return list(dict.fromkeys(columns))


def _for_sidebar(param: link.Param, values: tuple[Any, ...]) -> Any:
    """What the sidebar's control would hold, or None if it cannot: several values, or one past this server's limit."""
    if len(values) > 1:
        return None
    try:
        return param.read(to_text(param.name, values[0]))
    except InputError:
        return None


def _checked(chosen: Study) -> Study:
    if chosen.count > limits.MAX_RUNS:
        sizes = " × ".join(f"{len(chosen.values[column]):,} of {column_label(column)}" for column in chosen.swept)
        raise InputError(
            f"The study has {chosen.count:,} runs ({sizes}), and this server's limit is {limits.MAX_RUNS:,} runs. "
            "Take fewer values, or use the command rnn-lab sweep."
        )
    return chosen
