"""The points of Compare's curves: from the frames of the maps where those have them, and else from more solves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pages.parts.compare.display import SIZE_AXES, Display
from pages.parts.compare.results import is_slow
from pages.parts.server import compute, limits
from rnn_core import Settings
from rnn_core.figures.comparison import Curve
from rnn_core.reports.comparison import Comparison, Frame
from rnn_core.reports.curve_runs import curve_through, halvings, short_curve_through
from rnn_core.solver.methods import method_of
from rnn_core.study.batches import expected_seconds
from rnn_core.study.rows import run_batch
from rnn_core.study.run import OK, Row, Run
from rnn_core.study.task import Task

_OF_THE_SYSTEM = ("condition", "rank")


@dataclass
class Curves:
    """`absent` lists the solved methods that have no such curve. `failures` says why some points are missing."""

    drawn: list[Curve] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def curves(shown: Comparison, display: Display) -> Curves:
    frames = {method: _frames(shown, method, display) for method in shown.outcomes}
    runs = {method: _runs(shown, method, display) for method in shown.outcomes if not frames[method]}
    rows = _rows(shown, [run for own in runs.values() for run in own], display)

    found = Curves()
    for method in shown.outcomes:
        if frames[method]:
            curve = _through_frames(method, frames[method], shown.outcomes[method].frame, display)
        else:
            curve = _through_rows(method, {run: rows[run] for run in runs[method]}, shown.runs[method], display)
        if curve.points:
            found.drawn.append(curve)
        else:
            found.absent.append(method)
    found.failures = list(dict.fromkeys(row["status"] for row in rows.values() if row["status"] != OK))
    return found


def _frames(shown: Comparison, method: str, display: Display) -> Sequence[Frame]:
    """The frames that make the method's curve, or none if they cannot."""
    if display.curves_of != "error":
        return []
    outcome = shown.outcomes[method]
    if display.against in SIZE_AXES:
        return shown.frames(method) if method_of(method).refines or not is_slow(shown, method) else []
    if display.against == "seconds" and not method_of(method).is_one_network:
        if outcome.smaller or method_of(method).refines:  # rounds of refinement, or stages of training
            return [*outcome.smaller, outcome.frame]
        return [] if is_slow(shown, method) else shown.frames(method)
    return []


def _through_frames(method: str, frames: Sequence[Frame], current: Frame, display: Display) -> Curve:
    def along(frame: Frame) -> float:
        return frame.seconds if display.against == "seconds" else frame.size

    points = {along(frame): frame.error for frame in frames if math.isfinite(frame.error)}
    return Curve(method, points, along(current))


def _runs(shown: Comparison, name: str, display: Display) -> list[Settings]:
    """Those of the method's curve, in its order. There are none if the method does not have what the axes show."""
    method = method_of(name)
    run = shown.runs[name]
    varied = display.against if display.against in ("n", "rm") else "m"
    if varied not in method.reads or (display.curves_of in _OF_THE_SYSTEM and not method.rows):
        return []
    if varied == "rm" and run.init == "default" and not method.is_own:
        return []
    if method.refines:  # its N, M and Rₘ are those of one patch, so its only point is that of the whole refinement
        return [run] if varied == "m" else []
    if is_slow(shown, name):
        others = short_curve_through(run, varied)
    elif display.against == "seconds":
        others = halvings(run)  # the times of closer sizes differ by less than their noise
    else:
        others = curve_through(run, varied, len(shown.problem.domain.axes))
    allowed = {other for other in others if limits.allows(shown.problem, other)}
    return sorted(allowed | {run}, key=lambda each: getattr(each, varied))


def _rows(shown: Comparison, runs: Sequence[Settings], display: Display) -> dict[Settings, Row]:
    measures = ("unknowns",) if display.curves_of == "error" else ("unknowns", display.curves_of)
    task = Task(shown.problem, estimate=None if display.curves_of == "error" else False, measures=measures)
    rows: dict[Any, Row] = {}  # by settings
    to_solve = []
    for run in runs:
        if run == shown.runs[run.method] and display.curves_of == "error" and display.against != "seconds":
            frame = shown.outcomes[run.method].frame
            rows[run] = {"status": OK, "unknowns": frame.size, "error": frame.error, "estimate": frame.error}
        else:
            to_solve.append(Run(run))

    if display.against == "seconds":  # runs that are solved together share their time, so each is solved alone
        for alone in to_solve:
            work = partial(run_batch, task, [alone], limits.check)
            seconds = expected_seconds(task, [alone])
            (rows[alone.settings],) = compute.result(("alone", task, alone), work, seconds, lambda: "Timing each size…")
    else:
        for batch in compute.rows(task, to_solve):
            rows |= {run.settings: row for run, row in batch.items()}
    return rows


def _through_rows(method: str, rows: dict[Settings, Row], current: Settings, display: Display) -> Curve:
    column = "estimate" if display.curves_of == "error" and not display.known else display.curves_of

    def along(run: Settings) -> float:
        if display.against == "seconds":
            return float(rows[run]["seconds"])
        if display.against in SIZE_AXES:
            return run.m if method_of(method).rows else int(rows[run]["unknowns"])
        return float(getattr(run, display.against))

    usable = [run for run, row in rows.items() if row["status"] == OK and math.isfinite(row[column])]
    points = {along(run): float(rows[run][column]) for run in usable}
    return Curve(method, points, along(current) if current in usable else None)
