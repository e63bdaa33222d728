"""Writing the runs file: a CSV line a run, with its row and its whole task. docs/studies.md gives the format."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

from rnn_core.geometry.plain_numbers import number_text
from rnn_core.problem.records import KEYS, to_record
from rnn_core.solver.settings import FIELDS
from rnn_core.study.axes import kind_of, value_text
from rnn_core.study.files.cells import number_cell, safe_cell
from rnn_core.study.files.formats import format_of, keys_in, settings_in
from rnn_core.study.measures import COUNTS
from rnn_core.study.probes import probes_text
from rnn_core.study.run import RESULTS, Row, parameter_column, parameter_of
from rnn_core.study.study import Study
from rnn_core.version import __version__

# What each format says of the study, besides its problem
_SECOND_OPTIONS = ("varied", "probes", "estimating", "tune", "time_budget")
OPTIONS = {1: (), 2: _SECOND_OPTIONS, 3: (*_SECOND_OPTIONS, "measures")}
ESTIMATING = {None: "", True: "on", False: "off"}

_SHOWN_DIGITS = 11  # a spreadsheet shows and saves longer whole numbers rounded


def runs_csv(study: Study, rows: Iterable[Row]) -> str:
    return csv_header(study) + csv_lines(study, rows)


def csv_header(study: Study) -> str:
    return _as_csv([_columns_of(study)])


def csv_lines(study: Study, rows: Iterable[Row]) -> str:
    """Exactly one line a row."""
    columns = _columns_of(study)
    shared = _shared_cells(study)
    lines = []
    for row in rows:
        lines.append([shared[column] if column in shared else _cell(column, row) for column in columns])
    return _as_csv(lines)


def file_columns(version: int, parameters: Iterable[str] = (), results: Iterable[str] = RESULTS) -> tuple[str, ...]:
    """The format comes last, so a line that was cut short anywhere lacks it."""
    if version == 1:
        return (*settings_in(1), *RESULTS, "status", *keys_in(1), "version", "format")
    row = (*settings_in(version), *map(parameter_column, parameters), *results, "status", "warning")
    return (*row, *keys_in(version), *OPTIONS[version], "version", "format")


def _columns_of(study: Study) -> tuple[str, ...]:
    return file_columns(format_of(study), study.parameters, study.task.results)


def _shared_cells(study: Study) -> dict[str, str]:
    """Those that every line has. The example carries a word, or 1.1 would become a date."""
    task = study.task
    record = to_record(study.problem)
    if "example" in record:
        record["example"] = f"Example {record['example']}"
    cells = {key: safe_cell(_one_line(record.get(key, ""))) for key in KEYS}
    cells["varied"] = safe_cell("; ".join(study.parameters))
    cells["probes"] = safe_cell(probes_text(dict(task.probes)))
    cells["estimating"] = ESTIMATING[task.estimate]
    cells["tune"] = number_text(task.tuning.tolerance) if task.tuning else ""
    cells["time_budget"] = number_text(task.tuning.time_budget) if task.tuning and task.tuning.time_budget else ""
    cells["measures"] = "; ".join(task.measures)
    cells["format"] = str(format_of(study))
    return cells


def _cell(column: str, row: Row) -> str:
    if column == "version":
        return f"rnn-lab {row.get('version', __version__)}"
    if column in ("status", "warning"):
        return safe_cell(" ".join(row.get(column, "").split()))
    if column in row.get("blank", ()):
        return ""
    if column in FIELDS or parameter_of(column):
        return _value_cell(column, row[column])
    number = row.get(column, math.nan)
    return f"{number:.0f}" if column in COUNTS and math.isfinite(number) else number_cell(number)


def _value_cell(column: str, value: Any) -> str:
    if value is None:  # a setting that tuning did not get to choose
        return ""
    text = value_text(column, value)
    if isinstance(value, str):  # a typed activation, or the name of a user's method
        return safe_cell(text)
    return "'" + text if kind_of(column) == "whole" and len(text) > _SHOWN_DIGITS else text


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def _as_csv(lines: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()
