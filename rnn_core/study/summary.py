"""The runs of a study, gathered over seeds."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass

from rnn_core.errors import unknown
from rnn_core.solver.settings import Settings
from rnn_core.study.rows import probe_error
from rnn_core.study.run import OK, RESULTS, Row, Run, probe_of, settings_of
from rnn_core.study.study import Study


@dataclass(frozen=True)
class Summary:
    """The runs that differ in their seed alone. The three figures leave out failed runs, and are NaN if all failed."""

    run: Run  # the median one; of two in the middle, the lower
    settings: Settings  # of that run, or what tuning chose for it. They are the defaults if tuning failed
    median: float
    min: float
    max: float
    runs: int
    failed: int
    status: str  # "ok", or why the first failed run failed
    warning: str  # the first that a run gave, or ""
    uncertainty: float = math.nan  # of a probe: its estimated error in the median run


def main_metric(study: Study) -> str:
    """The error, or its estimate where there is no exact solution, or the residual where that is not recorded."""
    return next(metric for metric in study.metrics if metric in RESULTS)


def summarise(study: Study, rows: Iterable[Row], metric: str | None = None) -> list[Summary]:
    """A summary for each combination of values that has a row, in the study's order. Other rows are left out.

    `pandas.json_normalize(map(dataclasses.asdict, summaries))` makes a table of them.
    """
    metric = metric or main_metric(study)
    metrics = study.task.results
    if metric not in metrics:
        raise unknown("metric", metric, metrics)
    places = {}
    for column, values in study.values.items():
        places[column] = {value: place for place, value in enumerate(values)}
    groups: dict[tuple[int, ...], list[Row]] = {}
    for row in rows:
        if all(row.get(column) in places[column] for column in places):
            place = tuple(places[column][row[column]] for column in places if column != "seed")
            groups.setdefault(place, []).append(row)
    return [_summary(study, groups[place], metric) for place in sorted(groups)]


def _summary(study: Study, rows: list[Row], metric: str) -> Summary:
    reasons = [row["status"] for row in rows if row["status"] != OK]
    warnings = [row["warning"] for row in rows if row.get("warning")]
    measured = [row for row in rows if row["status"] == OK and not math.isnan(row.get(metric, math.nan))]
    measured.sort(key=lambda row: (row[metric], row["seed"]))
    values = [row[metric] for row in measured] or [math.nan]
    middle = measured[(len(measured) - 1) // 2] if measured else rows[0]
    return Summary(
        run=study.run_of(middle),
        settings=Settings() if middle["method"] is None else settings_of(middle),
        median=statistics.median(values),
        min=values[0],
        max=values[-1],
        runs=len(rows),
        failed=len(reasons),
        status=reasons[0] if reasons else OK,
        warning=warnings[0] if warnings else "",
        uncertainty=probe_error(middle, name) if (name := probe_of(metric)) else math.nan,
    )
