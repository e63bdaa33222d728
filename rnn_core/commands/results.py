"""The results of `rnn-lab solve`, as a table or as JSON."""

import json
import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rich import box
from rich.table import Table

from rnn_core.commands.options import SETTING_FLAGS, flag
from rnn_core.commands.request import Place, Request, place_probe
from rnn_core.commands.terminal import plain_console, print_whole
from rnn_core.problem.records import to_record
from rnn_core.solver.methods import method_of, settings_read_by
from rnn_core.solver.settings import FIELDS, METHODS, PAPER_METHODS, names_to_write, to_text
from rnn_core.solver.solution import Solution
from rnn_core.study.measures import COUNTS, MEASURES
from rnn_core.study.rows import probe_text, solved_row
from rnn_core.study.run import OK, Row, estimate_column
from rnn_core.study.task import Task
from rnn_core.version import __version__

_HEADINGS = {"error": "Relative L2 error", "max_error": "Max error", "estimate": "Estimated error"}
_HEADINGS |= MEASURES | {"h1_error": "Relative H1 error"}


@dataclass(frozen=True)
class Result:
    row: Row
    solution: Solution | None  # None if the run failed


def print_json(request: Request, results: Sequence[Result]) -> None:
    entries = [_json_entry(request, result) for result in results]
    report = {"version": __version__, "problem": to_record(request.problem), "results": entries}
    print(json.dumps(report, indent=2, allow_nan=False))


def print_table(request: Request, results: Sequence[Result]) -> None:
    rows = [result.row for result in results]
    metrics = [metric for metric in _HEADINGS if not all(math.isnan(row.get(metric, math.nan)) for row in rows)]
    probes = [name for name, _ in request.task.probes]
    places = map(place_probe, request.places)
    table = Table("Method", box=box.SIMPLE_HEAD)
    for heading in (*(_HEADINGS[metric] for metric in metrics), "Time (s)", *places, *probes):
        table.add_column(heading, justify="right")
    for result in results:
        row = result.row
        cells = [_cell(row.get(metric, math.nan), ".0f" if metric in COUNTS else ".2e") for metric in metrics]
        cells.append(_cell(row["seconds"], ".3f"))
        cells += [_text_at(request, result, place) for place in request.places]
        cells += [probe_text(row, name) or "-" for name in probes]
        table.add_row(METHODS[row["method"]], *cells)

    console = plain_console()
    console.print("Problem: ", "; ".join(f"{key} {text}" for key, text in to_record(request.problem).items()))
    console.print("Settings:", _settings_as_flags(rows))
    print_whole(table)
    for row in rows:
        if row["status"] != OK:
            console.print(f"{METHODS[row['method']]}: {row['status']}")


def _json_entry(request: Request, result: Result) -> dict[str, Any]:
    row = result.row
    entry = {name: row[name] for name in names_to_write({name: [row[name]] for name in FIELDS})}
    for column in (*request.task.results, *(estimate_column(name) for name, _ in request.task.probes)):
        entry[column] = _finite(row.get(column, math.nan))
    entry["status"] = row["status"]
    entry["warning"] = row["warning"]
    entry["at"] = []
    if result.solution is not None:
        for place, value in zip(request.places, _values_at_places(request, result), strict=True):
            entry["at"].append({**place, "u": _finite(value)})
    return entry


def _values_at_places(request: Request, result: Result) -> list[float]:
    if result.solution is None:
        return [math.nan] * len(request.places)
    return [result.solution(place["x"], place.get("y"), t=place.get("t")) for place in request.places]


def _text_at(request: Request, result: Result, place: Place) -> str:
    """u at a point, to the digits that its estimate supports."""
    if result.solution is None:
        return "-"
    task = Task(request.problem, (("u", place_probe(place)),), request.task.estimate)
    return probe_text(solved_row(task, result.solution), "u") or "-"


def _settings_as_flags(rows: Sequence[Row]) -> str:
    """Those that at least one of the methods reads."""
    methods = [row["method"] for row in rows]
    read = settings_read_by(methods)
    if any(method_of(method).is_one_network for method in methods):
        read |= settings_read_by(PAPER_METHODS)
    written = names_to_write({name: [rows[0][name]] for name in FIELDS})
    names = [name for name in SETTING_FLAGS if name in written and name in read]
    return " ".join(f"{flag(name)} {shlex.quote(to_text(name, rows[0][name]))}" for name in names)


def _cell(value: float, form: str) -> str:
    return "-" if math.isnan(value) else format(value, form)


def _finite(value: float) -> float | None:
    """JSON has no NaN and no infinity."""
    return float(value) if math.isfinite(value) else None
