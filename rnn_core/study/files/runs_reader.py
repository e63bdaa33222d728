"""Reading a runs file of any format. docs/studies.md says what is accepted, and what is refused."""

import difflib
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from rnn_core.errors import InputError, shown, unknown
from rnn_core.problem.records import KEYS
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import FIELDS
from rnn_core.solver.solution import POOR
from rnn_core.study.axes import checked_value, kind_of, read_value
from rnn_core.study.files.cells import decimal_mark, real_number, whole_number
from rnn_core.study.files.decoding import check_decoded
from rnn_core.study.files.formats import keys_in, read_format
from rnn_core.study.files.problems import stated_problem
from rnn_core.study.files.runs_csv import ESTIMATING, OPTIONS, file_columns
from rnn_core.study.files.sheet import Line, Sheet, read_sheet
from rnn_core.study.measures import COUNTS, checked_measures
from rnn_core.study.probes import read_probes
from rnn_core.study.run import OK, RESULTS, Row, blank_settings, parameter_column
from rnn_core.study.study import FIRST_SETTINGS
from rnn_core.study.task import Task, Tuning
from rnn_core.version import __version__

Cells = dict[str, str]  # of one line, by column

_PADDED = re.compile(r"-?\d+[.,]\d+0(?:e[+-]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class RunsFile:
    """What a runs file holds. Each row also has the `version` of the package that computed it."""

    task: Task | None  # None if there is no row
    parameters: tuple[str, ...]  # those that the runs set
    rows: list[Row]  # one a line. A setting that is blank holds its default
    notes: tuple[str, ...]  # what was passed over, for the user to see
    padded: frozenset[str] = frozenset()  # the columns with a cell such as 2.00, which only another program writes


@dataclass(frozen=True)
class _Shared:
    """What every line says of its study."""

    task: Task
    parameters: tuple[str, ...]


def read_runs_csv(text: str) -> RunsFile:
    sheet = read_sheet(text)
    names = [_plain_name(name) for name in sheet.header]
    lines = list(sheet.lines)
    cut_short = []
    if lines and not text.endswith("\n") and not _cells(names, lines[-1]).get("format"):
        cut_short.append(f"Line {lines.pop().number} was cut short, and is left out.")
    version = _version(names, lines)  # before the columns are checked: a newer format may have others
    _check_columns(names, version)
    if not lines:
        return RunsFile(None, (), [], tuple(cut_short))

    shared = _shared_by(lines, names, version)
    own_results = [column for column in shared.task.results if column not in RESULTS]
    own_columns = [*map(parameter_column, shared.parameters), *own_results]
    names = _with_own_columns(sheet, names, own_columns)
    known = {*file_columns(version), *own_columns}
    unread = [name for name in names if name and name not in known]
    notes = [f"These columns are not read: {', '.join(map(shown, unread))}."] if unread else []
    notes += cut_short

    table = [_cells([name if name in known else "" for name in names], line) for line in lines]
    rows = _rows(lines, table, shared, version)
    if others := sorted({row["version"] for row in rows} - {__version__}):
        notes.append(f"Some rows are from version {', '.join(others)} of RNN Lab. This is {__version__}.")
    padded = frozenset(column for column in known if any(_PADDED.fullmatch(cells.get(column, "")) for cells in table))
    return RunsFile(shared.task, shared.parameters, rows, tuple(notes), padded)


def _plain_name(name: str) -> str:
    return "_".join(name.lower().split())


def _cells(names: Sequence[str], line: Line) -> Cells:
    return dict(zip(names, line.cells, strict=False))


@contextmanager
def _reading(line: Line) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"Line {line.number} of the runs file: {error}") from None


def _version(names: Sequence[str], lines: Sequence[Line]) -> int:
    given = _cells(names, lines[0]).get("format", "") if lines else ""
    if re.fullmatch(r"\d+(?:[.,]0+)?", given):
        return read_format(given)
    return max(version for version, options in OPTIONS.items() if set(options) <= set(names))


def _required(version: int) -> tuple[str, ...]:
    """A setting that came later may be absent, and then has the value that it had before it existed."""
    return (*FIRST_SETTINGS, *RESULTS, "status", *OPTIONS[version], "format")


def _check_columns(names: Sequence[str], version: int) -> None:
    """Refuse a misspelt, missing or doubled column. The user's own columns are allowed."""
    columns = file_columns(version)
    absent = [column for column in columns if column not in names]
    for name in names:
        near = difflib.get_close_matches(name[:60], absent, n=1) if name not in columns else []
        if near:
            raise InputError(f"Unknown column {shown(name)} in the runs file. Did you mean {near[0]!r}?")
    if missing := [column for column in _required(version) if column in absent]:
        raise _lacking(missing)
    if doubled := [column for column in columns if names.count(column) > 1]:
        raise _doubled(doubled[0])


def _with_own_columns(sheet: Sheet, names: Sequence[str], own_columns: Sequence[str]) -> list[str]:
    """The header's names, with those of parameters and probes as the study spells them: param_E is not param_e."""
    result = ["" if name in own_columns else name for name in names]
    for column in own_columns:
        places = [place for place, written in enumerate(sheet.header) if written == column]
        alike = [other for other in own_columns if _plain_name(other) == _plain_name(column)]
        if not places and len(alike) == 1:
            places = [place for place, name in enumerate(names) if name == _plain_name(column)]
        if not places:
            raise _lacking([column])
        if len(places) > 1:
            raise _doubled(column)
        result[places[0]] = column
    return result


def _lacking(columns: Sequence[str]) -> InputError:
    return InputError(f"The runs file lacks these columns: {', '.join(columns)}. Open the file as it was written.")


def _doubled(column: str) -> InputError:
    return InputError(f"The runs file has more than one column named {column}. Keep one.")


def _shared_by(lines: Sequence[Line], names: Sequence[str], version: int) -> _Shared:
    columns = (*keys_in(version), *OPTIONS[version])
    spellings: dict[tuple[str, ...], _Shared] = {}
    for line in lines:
        cells = _cells(names, line)
        spelling = tuple(cells.get(column, "") for column in columns)
        with _reading(line):
            if missing := [column for column in _required(version) if column not in cells]:
                raise InputError(f"it ends before the column {missing[0]}. Delete the line if it is not a whole run.")
            if not re.fullmatch(rf"0*{version}(?:[.,]0+)?", cells["format"]):
                raise InputError(
                    f"its format is {shown(cells['format'])}, not {version}. Delete the line if it is not a run."
                )
            if spelling not in spellings:
                spellings[spelling] = _read_shared(dict(zip(columns, map(check_decoded, spelling), strict=True)))
        first = next(iter(spellings.values()))
        if spellings[spelling] is not first and spellings[spelling] != first:
            what = "problem" if spellings[spelling].task.problem != first.task.problem else "study"
            raise InputError(f"Line {line.number} has another {what} than line {lines[0].number}. Keep one a file.")
    return first


def _read_shared(cells: Cells) -> _Shared:
    record = {key: cells.get(key, "") for key in KEYS}
    record["example"] = record["example"].lower().removeprefix("example").replace(",", ".")
    for key in ("k", "source", "solution", "initial", "until"):
        if re.fullmatch(r"-?\d+,(?!\d{3}$)\d+", record[key]):
            record[key] = record[key].replace(",", ".")
    problem = stated_problem(record)
    parameters = tuple(cells.get("varied", "").replace(";", " ").split())
    for name in parameters:
        if name not in problem.parameters:
            raise InputError(f"it varies {shown(name)}, which is no parameter of its problem.")
    choices = {text: choice for choice, text in ESTIMATING.items()}
    estimating = cells.get("estimating", "").lower()
    if estimating not in choices:
        raise unknown("value of estimating", estimating, filter(None, choices))
    probes = tuple(read_probes(cells.get("probes", ""), commas=False).items())
    task = Task(problem, probes, choices[estimating], _tuning(cells), checked_measures(cells.get("measures")))
    return _Shared(task, parameters)


def _tuning(cells: Cells) -> Tuning | None:
    if not cells.get("tune"):
        return None
    mark = decimal_mark([cells["tune"], cells["time_budget"]])
    time_budget = real_number(cells["time_budget"], mark) if cells["time_budget"] else None
    return Tuning(real_number(cells["tune"], mark), time_budget)


def _rows(lines: Sequence[Line], table: Sequence[Cells], shared: _Shared, version: int) -> list[Row]:
    columns = (*FIELDS, *map(parameter_column, shared.parameters), *shared.task.results)
    marks = {column: _mark(column, table) for column in columns}
    rows = []
    for line, cells in zip(lines, table, strict=True):
        with _reading(line):
            rows.append(_row(cells, marks, shared.task, version))
    return rows


def _row(cells: Cells, marks: dict[str, str], task: Task, version: int) -> Row:
    """`marks` has the decimal mark of each column to read. The method comes first: it says which may be empty."""
    row: Row = _outcome(cells) | {"blank": ()}
    unchosen = task.tuning is not None and row["status"] != OK
    results = task.results
    for column, mark in marks.items():
        try:
            if column in COUNTS and re.search(r"\d", cells.get(column, "")):
                row[column] = float(whole_number(cells[column], mark))
            elif column in results:
                row[column] = real_number(check_decoded(cells.get(column, "")), mark)
            elif unchosen and column in FIELDS and not cells.get(column):
                row[column] = None
            elif column == "method":
                row[column] = _method(cells, version)
                # Only the code of a user's method says what it ignores, and that may be absent.
                may_be_blank = FIELDS if method_of(row[column]).is_own else blank_settings(row[column])
                row["blank"] = tuple(name for name in may_be_blank if not cells.get(name))
            elif column in row["blank"]:
                row[column] = FIELDS[column].default
            else:
                row[column] = _axis_value(column, cells, mark)
        except InputError as error:
            raise InputError(f"in column {column}, {error}") from None
    if not row["status"] or (row["status"] == OK and all(math.isnan(row[name]) for name in RESULTS)):
        raise InputError("it has neither a result nor a reason in its status. Delete the line to run it again.")
    if version == 1 and row["estimate"] > POOR:  # that format has no column for warnings
        row["warning"] = f"The estimated error is {row['estimate']:.1e}, which is poor."
    return row


def _method(cells: Cells, version: int) -> str:
    """From format 3 on it may be a user's own, whose rows can be read without its code."""
    try:
        return _axis_value("method", cells, ".")
    except InputError:
        if version < 3 or not cells["method"]:
            raise
    return method_of(check_decoded(cells["method"]))


def _mark(column: str, table: Sequence[Cells]) -> str:
    """The decimal mark of a column. A spreadsheet converts some columns and not others, so its own cells come first."""
    real_settings = [name for name in FIELDS if kind_of(name) == "real"]
    if column in COUNTS or (column in FIELDS and column not in real_settings):
        witnesses = [*real_settings, *RESULTS]
    else:
        witnesses = [column, *RESULTS, *real_settings]
    return decimal_mark(cells.get(witness, "") for witness, cells in itertools.product(witnesses, table))


def _outcome(cells: Cells) -> Row:
    status = " ".join(cells["status"].split())
    version = cells.get("version", "").lower().removeprefix("rnn-lab").strip()
    return {
        "status": OK if status.lower() == OK else status,
        "warning": " ".join(cells.get("warning", "").split()),
        "version": version or "unknown",
    }


def _axis_value(column: str, cells: Cells, mark: str) -> Any:
    if column in FIELDS and column not in cells:
        return FIELDS[column].default
    cell = check_decoded(cells.get(column, ""))
    if not cell:
        raise InputError("the cell is empty, or marked as missing. Every row needs every setting and parameter.")
    kind = kind_of(column)
    if kind == "real":
        return checked_value(column, real_number(cell, mark))
    if kind == "whole":
        return checked_value(column, whole_number(cell, mark))
    if kind == "layers" and re.fullmatch(r"[\d.,]+", cell):  # 100,00 is one width, not two
        return checked_value(column, [whole_number(cell, mark)])
    return read_value(column, cell)
