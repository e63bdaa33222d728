"""What a reader of a study's figure should be warned of. Each note is plain text, and may quote the user's."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable

from pages.parts.study.study_plot import Plot, value_label
from rnn_core.figures.study.chart import ERRORS
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import FIELDS, METHODS
from rnn_core.solver.solution import POOR
from rnn_core.study.run import OK, Row, probe_of
from rnn_core.study.summary import Summary

_REASONS = 2  # beside the figure; the table has them all
_LONGEST_REASON = 300
_ROUNDING = 1e-13  # no wider sweep would improve on an error below this
_GAIN = 1.5  # by which the last value must beat its neighbour, for the error to count as still falling
# Settings with a best value somewhere between too little and too much. Of M, N or patches, more is always better.
_WITH_AN_OPTIMUM = ("rm", "ridge", "boundary_weight")


def notes(plot: Plot, rows: Collection[Row]) -> list[str]:
    failures = [row["status"] for row in rows if row["status"] != OK]
    warnings = [row["warning"] for row in rows if row.get("warning")]
    found = [_counted("failed", failures), _counted("came with a warning", warnings)]
    if probe_of(plot.metric):
        if any(row["estimate"] > POOR or row["error"] > POOR for row in rows) and found[1]:
            tuned = plot.study.task.tuning is not None
            found[1] += " Allow more seconds a run." if tuned else " Turn on Tune each run, or raise M and N."
        if infinite := sum(math.isinf(row.get(plot.metric, 0)) for row in plot.shown(rows)):
            found.append(f"The true value is infinite in {infinite:,} of the runs, so those are not drawn.")
    elif len(rows) == plot.study.count:
        found.append(_edge(plot, rows))
    return [note for note in found if note]


def _counted(verb: str, reasons: Iterable[str]) -> str:
    """Reasons that differ only in their numbers are of one kind, and the first stands for all."""
    kinds = [(re.sub(r"-?\d[\d.e+-]*", "", reason), reason) for reason in reasons]
    if not kinds:
        return ""
    counts = Counter(kind for kind, _ in kinds)
    first = dict(reversed(kinds))
    quoted = [first[kind] for kind, _ in counts.most_common(_REASONS)]
    listed = " ".join(reason[:_LONGEST_REASON] for reason in quoted)
    if len({reason for _, reason in kinds}) > len(quoted):
        return f"{len(kinds):,} of the runs {verb}, as the table shows. For example: {listed}"
    return f"{len(kinds):,} of the runs {verb}. {listed}"


def _edge(plot: Plot, rows: Collection[Row]) -> str:
    """Where the plot's best run has the last value of a setting and the error still falls, a better may lie beyond.

    Along a parameter the runs solve different problems, so none of them is the best.
    """
    if plot.metric not in ERRORS or any(column not in FIELDS for column in plot.axes):
        return ""
    measured = [summary for summary in plot.summaries(rows) if math.isfinite(summary.median)]
    best = min(measured, key=lambda summary: summary.median, default=None)
    if best is None or best.median < _ROUNDING:
        return ""
    ends = [end for column in plot.axes if (end := _end(plot, best, measured, column))]
    if not ends:
        return ""
    return (
        f"The best run ({METHODS[best.run.value('method')]}, {best.median:.1e}) lies on the edge of the sweep, "
        f"at {' and '.join(ends)}. A wider range may do better."
    )


def _end(plot: Plot, best: Summary, measured: Collection[Summary], column: str) -> str:
    """Which end of a setting's values the run has, if there is anything to gain beyond it."""
    if column not in _WITH_AN_OPTIMUM or column not in method_of(best.run.value("method")).reads:
        return ""
    value = best.run.value(column)
    values = sorted(plot.study.values[column])
    if value in FIELDS[column].bounds or values[0] < value < values[-1] or len(values) < 3:  # of two, each is an end
        return ""
    side, neighbour = ("largest", values[-2]) if value == values[-1] else ("smallest", values[1])
    place = {other: best.run.value(other) for other in ("method", *plot.axes)} | {column: neighbour}
    beside = [summary for summary in measured if all(summary.run.value(other) == at for other, at in place.items())]
    if not beside or beside[0].median < _GAIN * best.median:
        return ""
    return f"the {side} {FIELDS[column].label} ({value_label(column, value)})"
