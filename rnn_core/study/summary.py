"""The runs of a study, gathered over seeds."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from rnn_core.problem.errors import unknown
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.study.runs import OK, RESULTS, Row
from rnn_core.study.study import Study, settings_of


@dataclass(frozen=True)
class Summary:
    """The runs that differ in their seed alone. The three figures leave out failed runs, and are NaN if all failed."""

    settings: Settings  # of the median run; of two in the middle, the lower
    median: float
    min: float
    max: float
    runs: int
    failed: int
    status: str  # "ok", or why the first failed run failed


def main_metric(study: Study) -> str:
    """The error, or its estimate where there is no exact solution."""
    return "estimate" if study.problem.exact is None else "error"


def summarise(study: Study, rows: Iterable[Row], metric: str | None = None) -> list[Summary]:
    """A summary for each combination of settings that has a row, in the study's order. Other rows are left out.

    `pandas.json_normalize(map(dataclasses.asdict, summaries))` makes a table of them.
    """
    metric = metric or main_metric(study)
    if metric not in RESULTS:
        raise unknown("metric", metric, RESULTS)
    places = {name: {value: i for i, value in enumerate(values)} for name, values in study.values.items()}
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        if all(row[name] in places[name] for name in FIELDS):
            groups.setdefault(tuple(places[name][row[name]] for name in FIELDS if name != "seed"), []).append(row)
    return [_summary(groups[place], metric) for place in sorted(groups)]


def _summary(rows: list[Row], metric: str) -> Summary:
    reasons = [row["status"] for row in rows if row["status"] != OK]
    empty = Summary(settings_of(rows[0]), math.nan, math.nan, math.nan, len(rows), len(reasons), [*reasons, OK][0])
    measured = sorted((row[metric], row["seed"]) for row in rows if row["status"] == OK and not math.isnan(row[metric]))
    if not measured:
        return empty
    values = [value for value, _ in measured]
    settings = replace(empty.settings, seed=measured[(len(measured) - 1) // 2][1])
    return replace(empty, settings=settings, median=statistics.median(values), min=values[0], max=values[-1])
