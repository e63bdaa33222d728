"""The study file: a problem, the values of its parameters and settings, and its probes, in TOML.

docs/studies.md gives the format.
"""

import json
import re
from collections.abc import Collection, Mapping
from typing import Any

import tomli_w

from rnn_core.errors import InputError, shown, unknown
from rnn_core.formula import UnknownNameError
from rnn_core.formula.names import key as name_key
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import KEYS, to_record
from rnn_core.problem.spelling.reading import read_parameters
from rnn_core.problem.spelling.statement import read_statement
from rnn_core.problem.spelling.terms import names_in
from rnn_core.solver.settings import FIELDS, names_to_write
from rnn_core.study.axes import Axis, checked_value, kind_of, name_of
from rnn_core.study.files.decoding import check_decoded
from rnn_core.study.files.formats import format_of, read_format
from rnn_core.study.files.problems import stated_problem
from rnn_core.study.files.toml_text import parse_toml
from rnn_core.study.ranges import MAX_RANGE, too_many
from rnn_core.study.run import parameter_column
from rnn_core.study.study import FIRST_SETTINGS, Study
from rnn_core.study.task import Task, Tuning
from rnn_core.study.values import read_values, values_text

_OPTIONS = ("estimate", "tune", "time_budget", "measures")
_TABLES = ("problem", "parameters", "settings", "probes", "options")
_KEYS_BY_TABLE: dict[str, Collection[str]] = {"problem": KEYS, "settings": FIELDS, "options": _OPTIONS}


def study_toml(study: Study) -> str:
    """Every setting of the format is spelt out, so the file means the same when a default changes."""
    version = format_of(study)
    parts = [tomli_w.dumps({"format": version, "problem": to_record(study.problem)})]
    if study.parameters:
        lines = [_parameter_line(name, values) for name, values in study.parameters.items()]
        parts.append("[parameters]\n" + "".join(lines))
    if study.task.tuning is None:
        names = FIRST_SETTINGS if version == 1 else names_to_write(study.values)
        lines = [_line(name, study.values[name]) for name in names]
        parts.append("[settings]\n" + "".join(lines))
    if study.task.probes:
        parts.append(tomli_w.dumps({"probes": dict(study.task.probes)}))
    if options := _options(study.task):
        parts.append(tomli_w.dumps({"options": options}))
    return "\n".join(parts)


def read_study_toml(text: str) -> Study:
    document = parse_toml(text)
    for key, value in document.items():
        if key.lower() == "format":  # before the keys are checked: a newer format may have others
            read_format(value)
    document = _keyed("key", document, ("format", *_TABLES))
    if "problem" not in document:
        raise InputError('The study file has no [problem] table. Add one, with a line such as example = "1.1".')
    tables = {name: _as_table(name, document.get(name, {})) for name in _TABLES}

    parameters = {}
    for name, given in tables["parameters"].items():
        parameters[check_decoded(name)] = _values(parameter_column(name), given)
    problem = _problem(_keyed("problem key", tables["problem"], KEYS), parameters)
    settings = _keyed("setting", tables["settings"], FIELDS)
    values = {name: _values(name, given) for name, given in settings.items()}
    options = _keyed("option", tables["options"], _OPTIONS)
    tuning = _tuning(options)
    probes = {check_decoded(name): probe for name, probe in tables["probes"].items()}
    study = Study.of(
        problem, values, None, parameters, probes, options.get("estimate"), tuning, options.get("measures")
    )
    if tuning is None and "method" not in values and format_of(study) > 1:  # in format 1 it has always been RNN-BP
        return study.by_a_method_that_applies()
    return study


def _line(key: str, values: Axis) -> str:
    """tomli_w would give each value a line of its own. JSON spells these numbers, names and lists as TOML does."""
    written_key = key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key, ensure_ascii=False)
    return f"{written_key} = {json.dumps(values if len(values) > 1 else values[0], ensure_ascii=False)}\n"


def _parameter_line(name: str, values: Axis) -> str:
    text = values_text(parameter_column(name), values)
    return _line(name, (text,) if " to " in text else values)


def _options(task: Task) -> dict[str, Any]:
    options: dict[str, Any] = {"estimate": task.estimate, "measures": list(task.measures) or None}
    if task.tuning is not None:
        options |= {"tune": task.tuning.tolerance, "time_budget": task.tuning.time_budget}
    return {name: value for name, value in options.items() if value is not None}


def _tuning(options: Mapping[str, Any]) -> Tuning | None:
    tolerance = options.get("tune", False)
    if tolerance is True:
        raise InputError("tune takes the tolerance to tune to, as in tune = 1e-8.")
    if tolerance is not False:
        return Tuning(tolerance, options.get("time_budget"))
    if "time_budget" in options:
        raise InputError("time_budget limits tuning. Add a tolerance such as tune = 1e-8, or leave it out.")
    return None


def _as_table(name: str, given: object) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"[{name}] must be a table with a key = value on each line, not {shown(given)}.")
    return given


def _keyed(what: str, table: Mapping[str, Any], allowed: Collection[str]) -> dict[str, Any]:
    """The table with its keys in lower case, each of them allowed."""
    result = {}
    for written, value in table.items():
        key = written.strip().lower()
        if key not in allowed:
            for home, keys in _KEYS_BY_TABLE.items():
                if key in keys:
                    raise InputError(f"The key {key} belongs under [{home}]. Move it there.")
            raise unknown(what, written, allowed)
        if key in result:
            raise InputError(f"The {what} {key} is given twice, in different letter cases. Keep one.")
        result[key] = value
    return result


def _problem(table: Mapping[str, Any], swept: Mapping[str, list[Any]]) -> Problem:
    """A name that the problem uses and does not declare may be declared by sweeping it. It takes its first value."""
    record = {key: _as_text(key, given) for key, given in table.items()}
    undeclared = dict(swept)
    while True:
        names = [name for name in undeclared if _is_meant_as_parameter(name, record)]
        try:
            if not names:
                return stated_problem(record)
        except UnknownNameError as error:
            names = [name for name in error.names if name in undeclared]
            if not names:
                raise
        declarations = [f"{name} = {number_text(undeclared.pop(name)[0])}" for name in names]
        record["parameters"] = "; ".join(filter(None, [str(record.get("parameters", "")), *declarations]))


def _is_meant_as_parameter(swept: str, record: Mapping[str, Any]) -> bool:
    """Undeclared, r and theta are polar coordinates and u is the solution, so no refusal asks to declare them."""
    if name_key(swept) not in ("r", "theta", "u"):
        return False
    declarations = "; ".join(filter(None, [str(record.get("parameters", "")), f"{swept} = 1"]))
    try:
        statement = read_statement({**record, "parameters": declarations})
    except UnknownNameError:  # other swept names are still to be declared
        return swept not in read_parameters(str(record.get("parameters", "")))
    except InputError:  # it is declared already, or the problem has a fault that is reported next
        return False
    return swept in names_in((*statement.terms.values(), *statement.parameters.formulas.values()))


def _as_text(key: str, given: object) -> object:
    """A table by edge, shape or name, or a list by edge, as the one line of text that a record holds."""
    if isinstance(given, list) and key == "boundary":
        given = dict(enumerate(given))
    if isinstance(given, list) and key == "supports":
        places = (f"({', '.join(map(str, place))})" if isinstance(place, list) else str(place) for place in given)
        given = "; ".join(places)
    if not isinstance(given, dict):
        return check_decoded(given) if isinstance(given, str) else given
    entries = []
    for name, value in given.items():
        if key == "boundary" and not isinstance(value, str):
            raise InputError(f'The edge {shown(name)} needs text such as "dirichlet(0)", not {shown(value)}.')
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            hint = " To sweep it, give its values under [parameters]." if key == "parameters" else ""
            raise InputError(f"In {key}, {shown(name)} needs a number or a formula, not {shown(value)}.{hint}")
        entries.append(f"{name} = {value}" if key == "parameters" else f"{name}: {value}")
    return check_decoded("; ".join(entries))


def _values(column: str, given: object) -> list[Any]:
    items = given if isinstance(given, list) else [given]
    if kind_of(column) == "layers" and all(isinstance(item, int | float) for item in items):
        return [items]
    if not items:
        raise InputError(f"{name_of(column)} has no values. Give it at least one, or leave it out.")
    room = MAX_RANGE + sum(len(item) if isinstance(item, str) else 1 for item in items)
    values: list[Any] = []
    for item in items:
        values += read_values(column, check_decoded(item)) if isinstance(item, str) else [checked_value(column, item)]
        if len(values) > room:
            raise too_many(column)
    return values
