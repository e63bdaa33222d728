"""Which runs of a study the rows of a runs file are, even after a spreadsheet has rounded their values."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.study.axes import kind_of, name_of, value_text
from rnn_core.study.files.runs_reader import RunsFile
from rnn_core.study.run import Row, Run
from rnn_core.study.study import Study

# A value with fewer digits may be one that was meant as it stands, in an earlier version of the study.
_TELLING_DIGITS = 5
_TEXT_ROUNDING = 1e-9  # a spreadsheet may cut the last decimal that it shows, instead of rounding it


def matched_rows(study: Study, runs_file: RunsFile) -> tuple[dict[Run, Row], list[str]]:
    """The file's row for each run that it holds, and notes for the user. Rows of another study are refused."""
    _check_same_task(study, runs_file)
    allowed = {column: set(values) for column, values in study.values.items()}
    restored: dict[tuple[str, Any], Any] = {}  # the study's value, by the column and the value in the file
    alike: dict[tuple[Run, tuple[str, ...]], Iterator[Row]] = {}
    rows: dict[Run, Row] = {}
    for stored in runs_file.rows:
        row = dict(stored)
        for column, values in allowed.items():
            if column in row["blank"] or row[column] in values:
                continue
            if (column, row[column]) not in restored:
                restored[column, row[column]] = _unrounded(study, column, row[column], column in runs_file.padded)
            row[column] = restored[column, row[column]]
        # Runs that differ only in what their method ignores have equal lines, so each line takes the next of them.
        for filled in alike.setdefault((study.run_of(row), row["blank"]), _fillings(study, row["blank"])):
            run = study.run_of(row | filled)
            if run not in rows:
                rows[run] = row | filled
                break

    notes = list(runs_file.notes)
    if restored:
        (column, number), value = next(iter(restored.items()))
        example = f"{name_of(column)} = {value_text(column, number)} for {value_text(column, value)}"
        notes.append(f"Rounded values are taken for the study's own, such as {example}.")
    if repeats := len(runs_file.rows) - len(rows):
        notes.append(f"Rows that repeat an earlier run are left out: {repeats}.")
    return rows, notes


def _fillings(study: Study, blank: Sequence[str]) -> Iterator[Row]:
    """Each combination of the study's values for these settings."""
    settings = [name for name in blank if name in study.values]
    for values in itertools.product(*(study.values[name] for name in settings)):
        yield dict(zip(settings, values, strict=True))


def _check_same_task(study: Study, runs_file: RunsFile) -> None:
    stored = runs_file.task
    if stored is None:
        return
    if set(runs_file.parameters) != set(study.parameters):
        varied = ", ".join(runs_file.parameters) or "no parameter"
        raise InputError(f"It holds another study, which varies {varied}.")
    assert isinstance(stored.problem, Problem)
    if not _same_problem(stored.problem, study):
        raise InputError("It holds another study, of another problem.")
    if dict(stored.probes) != dict(study.task.probes):
        raise InputError("It holds another study, with other probes.")
    if stored.measures != study.task.measures:
        raise InputError("It holds another study, with other measures.")
    if stored.estimate != study.task.estimate or stored.tuning != study.task.tuning:
        raise InputError("It holds another study, with other options for the estimate or for tuning.")


def _same_problem(stored: Problem, study: Study) -> bool:
    """What the problem itself says of a parameter that the study sets makes no difference."""
    if stored == study.problem:
        return True
    stated = {name: study.problem.parameters[name] for name in study.parameters}
    try:
        return bool(stated) and stored.with_parameters(stated) == study.problem.with_parameters(stated)
    except InputError:
        return False


def _unrounded(study: Study, column: str, number: Any, is_padded: bool) -> float:
    """The one value of the study that a spreadsheet has rounded to `number`.

    is_padded: the column has cells such as 2.00, which shows that it was saved with a fixed number of decimals.
    """
    stated = f"{name_of(column)} = {value_text(column, number)}"
    missing = f"It holds another study: this one has no run with {stated}."
    if kind_of(column) != "real":
        raise InputError(missing)
    ascending = sorted(study.values[column])
    place = bisect.bisect(ascending, number)
    _, digits, last_place = Decimal(repr(number)).normalize().as_tuple()
    half_unit = 0.5 * 10.0 ** int(last_place)
    candidates = []
    for value in ascending[max(place - 1, 0) : place + 1]:
        if math.isclose(value, number, rel_tol=_TEXT_ROUNDING, abs_tol=half_unit * (1 + _TEXT_ROUNDING)):
            candidates.append(value)
    if len(candidates) != 1:
        raise InputError(missing)
    (value,) = candidates
    is_close = math.isclose(value, number, rel_tol=10.0**-_TELLING_DIGITS)  # the digits that follow were zeros
    if len(digits) >= _TELLING_DIGITS or is_close or (is_padded and len(digits) > 1):
        return float(value)
    full = value_text(column, value)
    raise InputError(f"{missing} If a spreadsheet has rounded {full} to that, type {full} into its cells again.")
