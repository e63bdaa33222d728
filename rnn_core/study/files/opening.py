"""Open a study file or a runs file, whichever it is."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from rnn_core.problem.errors import InputError
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.study.files.decoding import decode
from rnn_core.study.files.runs_csv import find_header, read_runs_csv
from rnn_core.study.files.study_toml import read_study_toml
from rnn_core.study.runs import Row
from rnn_core.study.study import Study


@dataclass(frozen=True)
class Opened:
    study: Study
    rows: dict[Settings, Row]  # the runs that are already done: none for a study file
    notes: tuple[str, ...] = ()  # what was passed over, as plain text for the user


def open_study(data: bytes) -> Opened:
    """The kind of file is told by its content. A runs file gives the smallest study that holds all its rows."""
    text = decode(data)
    if find_header(text):
        runs = read_runs_csv(text)
        if runs.problem is None:
            raise InputError("The runs file has a header but no complete row, so it does not say what its study is.")
        values = {name: _in_order(name, {row[name] for row in runs.rows.values()}) for name in FIELDS}
        return Opened(Study.of(runs.problem, values), runs.rows, runs.notes)
    if not text.strip():
        raise InputError("The file is empty.")
    if not re.search(r"=|\[", text):
        raise InputError(
            "The file is neither a study file (TOML, with a [problem] table) "
            "nor a runs file (CSV, with a header that names the settings)."
        )
    return Opened(read_study_toml(text), {})


def _in_order(name: str, values: Collection[Any]) -> list[Any]:
    """Rows come in any order: workers finish in turn, and spreadsheets sort."""
    return (
        [choice for choice in FIELDS[name].choices if choice in values]
        if FIELDS[name].kind == "choice"
        else sorted(values)
    )
