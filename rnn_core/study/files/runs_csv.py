"""The runs file: a CSV row a run, each with its settings, results and problem. docs/studies.md gives the format."""

import csv
import difflib
import io
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from rnn_core.problem.errors import InputError, shown
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import KEYS, from_record, to_record
from rnn_core.solver.settings import FIELDS, Settings, checked, from_text, to_text
from rnn_core.study.files.cells import cell_text, decimal_mark, real_number, safe_cell, whole_number
from rnn_core.study.files.decoding import check_decoded, check_format
from rnn_core.study.runs import COLUMNS, OK, RESULTS, Row
from rnn_core.study.study import Study, settings_of
from rnn_core.version import __version__

FORMAT = 1

# The format comes last, so a row that was cut short anywhere lacks it.
NAMES = (*COLUMNS, *KEYS, "version", "format")
HEADER = ",".join(NAMES) + "\n"

# A file from before a setting existed lacks its column, and means its default.
_LATER_SETTINGS = ("tolerance", "max_patches")
_REQUIRED = tuple(name for name in (*COLUMNS, "format") if name not in _LATER_SETTINGS)
_TITLE_LINES = 50  # how far down the header is looked for
_SHOWN_DIGITS = 11  # a spreadsheet shows and saves longer whole numbers rounded


@dataclass(frozen=True)
class Runs:
    """What a runs file holds. A row has the keys of COLUMNS, and the package `version` that computed it."""

    problem: Problem | None  # None if there is no row
    rows: dict[Settings, Row]
    notes: tuple[str, ...]  # what was passed over, for the user to see


def runs_csv(study: Study, rows: Iterable[Row]) -> str:
    return HEADER + csv_lines(study.problem, rows)


def csv_lines(problem: Problem, rows: Iterable[Row]) -> str:
    """Exactly one line a row. The example and the version carry a word, or 1.1 would become a date."""
    record = to_record(problem)
    if "example" in record:
        record["example"] = f"Example {record['example']}"
    described = [safe_cell(record.get(key, "")) for key in KEYS]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [
            *(_setting_cell(name, row[name]) for name in FIELDS),
            *("" if math.isnan(row[name]) else repr(float(row[name])) for name in RESULTS),
            safe_cell(" ".join(row["status"].split())),
            *described,
            f"rnn-lab {row.get('version', __version__)}",
            FORMAT,
        ]
        for row in rows
    )
    return text.getvalue()


def _setting_cell(name: str, value: Any) -> str:
    text = to_text(name, value)
    return "'" + text if name == "seed" and len(text) > _SHOWN_DIGITS else text


def find_header(text: str) -> tuple[int, str] | None:
    """The index of the header's line and its delimiter, if the text looks like a runs file."""
    for index, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES]):
        for delimiter in ",;\t|":
            names = {name.strip(' "').lower() for name in line.split(delimiter)}
            if len(names.intersection(NAMES)) >= 6 and not line.lstrip().startswith("#"):
                return index, delimiter
    return None


def read_runs_csv(text: str) -> Runs:
    if (found := find_header(text)) is None:
        raise InputError(f"The file is not a runs file: it has no header such as {HEADER[:30]}….")
    (_, header), *lines = _lines(text, *found)
    names = ["_".join(name.lower().split()) for name in header]
    if lines and (given := dict(zip(names, lines[0][1], strict=False)).get("format", "")).isdigit():
        check_format(given, FORMAT)  # before the columns are checked: a newer format may have others
    notes = _check_columns(names)
    records = [(number, dict(zip(names, cells, strict=False))) for number, cells in lines if cells != header]
    if records and not records[-1][1].get("format") and not text.endswith("\n"):
        notes.append(f"Line {records.pop()[0]} was cut short, and is left out.")
    marks = {name: _mark(name, records) for name in (*FIELDS, *RESULTS)}
    problem: Problem | None = None
    rows: dict[Settings, Row] = {}
    for number, cells in records:
        try:
            own, row = _read_row(cells, marks)
        except InputError as error:
            raise InputError(f"Line {number} of the runs file: {error}") from None
        if (problem := problem or own) != own:
            raise InputError(f"Line {number} has another problem than line {records[0][0]}. Keep one problem a file.")
        rows.setdefault(settings_of(row), row)
    if repeats := len(records) - len(rows):
        notes.append(f"Rows that repeat an earlier run are left out: {repeats}.")
    if others := sorted({row["version"] for row in rows.values()} - {__version__}):
        notes.append(f"Some rows are from version {', '.join(others)} of RNN Lab. This is {__version__}.")
    return Runs(problem, rows, tuple(notes))


def _lines(text: str, start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """From the header on, the line number and the cells of each row that is not empty or a comment."""
    reader = csv.reader(io.StringIO(text.split("\n", start)[-1]), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            # A spreadsheet that expects another delimiter takes a line for one cell, and saves it in quotes.
            if len(cells) == 1 and "\n" not in cells[0]:
                cells = next(csv.reader(cells, delimiter=delimiter))
            cells = [cell_text(cell.strip()) for cell in cells]
            if any(cells[1:]) or (any(cells) and not cells[0].startswith("#")):
                yield start + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"Line {start + reader.line_num} of the runs file: {error}. Is a quote left open?") from None


def _check_columns(names: list[str]) -> list[str]:
    """Refuse a misspelt, missing or doubled column. The user's own columns are only noted."""
    absent = [name for name in NAMES if name not in names]
    extra = [name for name in names if name and name not in NAMES]
    for name in extra:
        if near := difflib.get_close_matches(name[:60], absent, n=1):
            raise InputError(f"Unknown column {shown(name)} in the runs file. Did you mean {near[0]!r}?")
    if missing := [name for name in _REQUIRED if name in absent]:
        raise InputError(f"The runs file lacks these columns: {', '.join(missing)}. Open the file as it was written.")
    if doubled := [name for name in NAMES if names.count(name) > 1]:
        raise InputError(f"The runs file has more than one column named {doubled[0]}. Keep one.")
    return [f"These columns are not read: {', '.join(map(shown, extra))}."] if extra else []


def _mark(name: str, records: list[tuple[int, dict[str, str]]]) -> str:
    """The decimal mark of a column. A spreadsheet converts some columns and not others, so its own cells come first."""
    columns = ("rm", *RESULTS) if name not in RESULTS else (name, *RESULTS, "rm")
    return decimal_mark(cells.get(column, "") for column in columns for _, cells in records)


def _read_row(cells: dict[str, str], marks: dict[str, str]) -> tuple[Problem, Row]:
    if missing := [name for name in _REQUIRED if name not in cells]:
        raise InputError(f"it ends before the column {missing[0]}. Delete the line if it is not a whole run.")
    row: Row = {}
    for name in (*FIELDS, *RESULTS):
        if name not in cells:
            row[name] = FIELDS[name].default
            continue
        try:
            row[name] = _value(name, check_decoded(cells[name]), marks[name])
        except InputError as error:
            raise InputError(f"in column {name}, {error}") from None
    check_format(cells["format"], FORMAT)
    status = " ".join(cells["status"].split())
    row["status"] = OK if status.lower() == OK else status
    if not status or (row["status"] == OK and all(math.isnan(row[name]) for name in RESULTS)):
        raise InputError("it has neither a result nor a reason in its status. Delete the line to run it again.")
    row["version"] = cells.get("version", "").lower().removeprefix("rnn-lab").strip() or "unknown"
    return _problem(cells), row


def _value(name: str, cell: str, mark: str) -> Any:
    if name in RESULTS:
        return real_number(cell, mark)
    if not cell:
        raise InputError("the cell is empty. Every row needs every setting.")
    if FIELDS[name].kind == "real":
        return checked(name, real_number(cell, mark))
    if FIELDS[name].kind == "whole":
        return checked(name, whole_number(cell, mark))
    if name == "hidden" and re.fullmatch(r"[\d.,]+", cell):  # 100,00 is a width, not two
        return checked(name, [whole_number(cell, mark)])
    return from_text(name, cell)


def _problem(cells: dict[str, str]) -> Problem:
    record = {key: check_decoded(cells.get(key, "")) for key in KEYS}
    record["example"] = record["example"].lower().removeprefix("example").replace(",", ".")
    for key in ("k", "source", "solution"):
        if re.fullmatch(r"-?\d+,(?!\d{3}$)\d+", record[key]):
            record[key] = record[key].replace(",", ".")
    return from_record(record)
