"""What a reader of a study's figure should be warned of. Each note is plain text, and may quote the user's."""

import math
from collections import Counter
from collections.abc import Collection, Iterable

from pages.parts.study.study_plot import Plot, error_column, is_number, value_label
from rnn_core.solver.settings import FIELDS, METHODS
from rnn_core.study.run import OK, RESULTS, Row, probe_of
from rnn_core.study.summary import Summary, summarise

_REASONS = 2  # beside the figure; the table has them all
_LONGEST_REASON = 300
_ROUNDING = 1e-13  # no wider sweep would improve on an error below this
_POOR = 1e-2  # above this error a run's probes could mislead on a plot


def notes(plot: Plot, rows: Collection[Row]) -> list[str]:
    failures = [row["status"] for row in rows if row["status"] != OK]
    warnings = [row["warning"] for row in rows if row.get("warning")]
    found = [_counted("failed", failures), _counted("came with a warning", warnings)]
    if probe_of(plot.metric):
        found += _doubts(plot, plot.shown(rows))
    elif len(rows) == plot.study.count:
        found.append(_edge(plot, rows))
    return [note for note in found if note]


def _counted(verb: str, reasons: Iterable[str]) -> str:
    counts = Counter(reasons)
    if not counts:
        return ""
    listed = " ".join(reason[:_LONGEST_REASON] for reason, _ in counts.most_common(_REASONS))
    more = " The table of runs has the other reasons." if len(counts) > _REASONS else ""
    return f"{counts.total():,} of the runs {verb}. {listed}{more}"


def _doubts(plot: Plot, rows: Collection[Row]) -> list[str]:
    """A probe is no better than the solution that it is read from."""
    doubts = []
    if infinite := sum(math.isinf(row.get(plot.metric, 0)) for row in rows):
        doubts.append(f"The true value is infinite in {infinite:,} of the runs, so those are not drawn.")
    column = error_column(plot.study)
    if column and (poor := sum(row[column] > _POOR for row in rows)):
        error = "an error" if column == "error" else "an estimated error"
        remedy = "Allow more time." if plot.study.task.tuning else "Turn on Tune each run, or use RNN-Patches."
        doubts.append(f"{poor:,} of the runs have {error} above {_POOR:.0%}, so do not trust their probes. {remedy}")
    return doubts


def _edge(plot: Plot, rows: Collection[Row]) -> str:
    """Where the best run lies on the edge of the sweep, a better one may lie beyond it.

    Only settings count: a parameter makes another problem, not a better solution of this one.
    """
    if plot.metric not in RESULTS or plot.metric == "seconds" or not plot.axes or plot.study.task.tuning:
        return ""
    measured = [summary for summary in summarise(plot.study, rows, plot.metric) if math.isfinite(summary.median)]
    best = min(measured, key=lambda summary: summary.median, default=None)
    if best is None or best.median < _ROUNDING:
        return ""
    ends = [end for column in plot.study.swept if (end := _end(plot, best, column))]
    if not ends:
        return ""
    return (
        f"The best run ({METHODS[best.run.value('method')]}, {best.median:.1e}) lies on the edge of the sweep, "
        f"at {' and '.join(ends)}. A wider range may do better."
    )


def _end(plot: Plot, best: Summary, column: str) -> str:
    """Which end of a setting's values the run has, if there is anything beyond it."""
    if column not in FIELDS or column == "seed" or not is_number(column):
        return ""
    value = best.run.value(column)
    values = plot.study.values[column]
    if value in FIELDS[column].bounds or min(values) < value < max(values):
        return ""
    side = "largest" if value == max(values) else "smallest"
    return f"the {side} {FIELDS[column].label} ({value_label(column, value)})"
