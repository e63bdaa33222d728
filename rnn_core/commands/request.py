"""What `rnn-lab solve` is asked to do, from its flags and its study file. Bad input is refused here."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rnn_core.commands.options import PROBLEM_FLAGS, SETTING_FLAGS, flag
from rnn_core.commands.terminal import read_study
from rnn_core.errors import InputError, shown
from rnn_core.formula import constant
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import number_text, read_point, split
from rnn_core.problem.spelling.splitting import unwrapped
from rnn_core.solver.answers.probes import read_probe
from rnn_core.solver.methods import LABELS, method_of, settings_read_by
from rnn_core.solver.settings import PAPER_METHODS, Settings, from_text
from rnn_core.solver.spaces import default_settings, refusal
from rnn_core.study.files.problems import stated_problem
from rnn_core.study.measures import checked_measures
from rnn_core.study.probes import check_probes, checked_probes, probes_text
from rnn_core.study.run import Run
from rnn_core.study.study import FIRST_SETTINGS, Study
from rnn_core.study.task import Task
from rnn_core.study.values import read_values

Place = dict[str, float]  # x, with y in the plane, and t if it was given


@dataclass(frozen=True)
class Flags:
    """As they were typed. `texts` holds the problem's keys and the settings that were given."""

    study: Path | None
    texts: Mapping[str, str]
    parameters: Sequence[str]
    methods: Sequence[str]
    places: Sequence[str]
    probes: Sequence[str]
    tune: bool
    time_budget: float | None
    measures: Sequence[str] = ()


@dataclass(frozen=True)
class Request:
    """`runs` has the settings for each method. If there are none, tuning takes the tolerance and the time budget."""

    problem: Problem
    task: Task
    places: list[Place]
    runs: list[Settings]
    tolerance: float | None = None
    time_budget: float | None = None


def request_of(flags: Flags) -> Request:
    study, problem = stated_by(flags)
    probes = checked_probes("; ".join([probes_text(dict(study.task.probes)), *flags.probes]))
    measures = checked_measures(",".join([*study.task.measures, *flags.measures]))
    task = Task(problem, probes, study.task.estimate, measures=measures)
    check_probes(task, [Run(None)])
    places = [_place(problem, text) for text in flags.places]
    changes = {name: from_text(name, flags.texts[name]) for name in SETTING_FLAGS if name in flags.texts}

    tuning = study.task.tuning
    if not flags.tune and (tuning is None or flags.methods):
        if flags.time_budget is not None:
            raise InputError("--time-budget limits --tune. Add that, or leave it out.")
        methods = flags.methods or (["patches"] if task.mode_probes else [])
        return Request(problem, task, places, _runs(study, problem, methods, changes))
    tolerance = changes.pop("tolerance", tuning.tolerance if tuning else None)
    if flags.methods or changes:
        raise InputError(f"Tuning chooses the settings itself. Leave out {flag(next(iter(changes), 'method'))}.")
    time_budget = tuning.time_budget if tuning and flags.time_budget is None else flags.time_budget
    if time_budget is not None and not 0 < time_budget < math.inf:
        raise InputError(f"--time-budget must be a number of seconds above 0, not {time_budget:g}.")
    return Request(problem, task, places, [], tolerance, time_budget)


def stated_by(flags: Flags) -> tuple[Study, Problem]:
    """The study, and its problem at the flags' parameters, or else at the first value of each."""
    record = {key: flags.texts[key] for key in PROBLEM_FLAGS if key in flags.texts}
    parameters = _parameters(flags.parameters)
    if flags.study is None:
        if parameters:
            record["parameters"] = "; ".join(f"{name} = {text}" for name, text in parameters.items())
        problem = stated_problem(record or {"example": "1.1"})
        return Study.of(problem, {}), problem
    if record:
        raise InputError(f"The study file gives the problem. Leave out {flag(next(iter(record)))}, or the file.")
    study = read_study(flags.study)
    values = dict(next(study.runs()).parameters)
    for name, text in parameters.items():
        values[study.problem.statement.parameters.own_name(name)] = text
    return study, study.problem.with_parameters(values)


def _parameters(flags: Sequence[str]) -> dict[str, str]:
    parameters = {}
    for entry in filter(str.strip, ";".join(flags).split(";")):
        name, _, text = (part.strip() for part in entry.partition("="))
        if not name or not text:
            raise InputError(f"--parameter takes a name and its value, as in k=3, not {shown(entry.strip())}.")
        if name in parameters:
            raise InputError(f"--parameter gives {name} twice. To sweep it, use a study file and rnn-lab sweep.")
        parameters[name] = text
    return parameters


def _place(problem: Problem, text: str) -> Place:
    coordinates, _, time = (
        part.strip(", ") for part in re.sub(r"\bt *=", "t=", unwrapped(text, "([") or text).partition("t=")
    )
    if "y" in problem.domain.axes:
        place = dict(zip("xy", read_point(coordinates, "--at", problem.parameters), strict=True))
    elif len(split(coordinates, ",")) == 1:
        place = {"x": constant(coordinates, "--at", problem.parameters)}
    else:
        raise InputError(f"On an interval --at takes x, and perhaps a time, as in '0.5, t=1', not {shown(text)}.")
    if time:
        place["t"] = constant(time, "The time of --at", problem.parameters)
    try:
        read_probe(place_probe(place)).check(problem)
    except InputError as error:
        raise InputError(f"--at {shown(text)}: {error}") from None
    return place


def place_probe(place: Place) -> str:
    """The probe for u there."""
    return f"u({', '.join('t=' * (axis == 't') + number_text(value) for axis, value in place.items())})"


def _runs(study: Study, problem: Problem, typed: Sequence[str], changes: Mapping[str, Any]) -> list[Settings]:
    settings = replace(next(study.runs()).settings or Settings(), **changes)
    methods = read_values("method", ",".join(typed)) if typed else _usual_methods(study, problem, settings)
    for name in changes:
        if name not in FIRST_SETTINGS and name not in settings_read_by(methods):
            chosen = "The paper's methods" if set(methods) == set(PAPER_METHODS) else "The chosen methods"
            readers = [method for method in LABELS if name in settings_read_by([method])]
            remedy = f"Add --method {readers[0]}, or leave it out." if readers else "Leave it out."
            raise InputError(f"{chosen} do not read {flag(name)}. {remedy}")
    return [replace(settings, method=method) for method in methods]


def _usual_methods(study: Study, problem: Problem, settings: Settings) -> tuple[str, ...]:
    """The paper's three, any that the study names or --methods loads, and one that applies if none of these does."""
    loaded = [method_of(name) for name in LABELS if method_of(name).is_own]
    methods = [*PAPER_METHODS, *study.values.get("method", ()), *loaded]
    if all(refusal(problem, replace(settings, method=method)) for method in methods):
        methods.append(default_settings(problem).method)
    return tuple(dict.fromkeys(methods))
