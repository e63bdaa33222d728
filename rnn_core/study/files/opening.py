"""Open a study file or a runs file, whichever it is."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from rnn_core.errors import InputError
from rnn_core.solver.settings import FIELDS
from rnn_core.study.axes import Axis
from rnn_core.study.files.decoding import decode
from rnn_core.study.files.matching import matched_rows
from rnn_core.study.files.runs_reader import RunsFile, read_runs_csv
from rnn_core.study.files.sheet import find_header
from rnn_core.study.files.study_toml import read_study_toml
from rnn_core.study.run import Row, Run, parameter_column
from rnn_core.study.study import Study


@dataclass(frozen=True)
class Opened:
    study: Study
    rows: dict[Run, Row]  # the runs that are already done: none for a study file
    notes: tuple[str, ...] = ()  # what was passed over, as plain text for the user
    runs_file: RunsFile | None = None  # to match its rows to a larger study


def open_study(data: bytes) -> Opened:
    """The kind of file is told by its content. A runs file gives the smallest study that holds all its rows."""
    text = decode(data)
    if find_header(text):
        runs_file = read_runs_csv(text)
        study = _smallest_study(runs_file)
        rows, notes = matched_rows(study, runs_file)
        return Opened(study, rows, tuple(notes), runs_file)
    if not text.strip():
        raise InputError("The file is empty.")
    if not re.search(r"=|\[", text):
        raise InputError(
            "The file is neither a study file (TOML, with a [problem] table) "
            "nor a runs file (CSV, with a header that names the settings)."
        )
    return Opened(read_study_toml(text), {})


def _smallest_study(runs_file: RunsFile) -> Study:
    task = runs_file.task
    if task is None:
        raise InputError("The runs file has a header but no complete row, so it does not say what its study is.")
    settings = [] if task.tuning else list(FIELDS)
    axes = []
    for column in (*settings, *map(parameter_column, runs_file.parameters)):
        values = {row[column] for row in runs_file.rows if column not in row["blank"]}
        axes.append((column, _in_order(column, values) or (FIELDS[column].default,)))
    return Study(task, tuple(axes))


def _in_order(column: str, values: Collection[Any]) -> Axis:
    """Rows come in any order: workers finish in turn, and spreadsheets sort."""
    choices = list(FIELDS[column].choices) if column in FIELDS else []
    return tuple(sorted(values, key=lambda value: (choices.index(value) if value in choices else len(choices), value)))
