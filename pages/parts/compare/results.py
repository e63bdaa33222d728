"""Compare's numbers, from the cache or through the queue."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from pages.parts.server import compute, limits
from rnn_core import Problem, Settings
from rnn_core.reports import comparison, verdict
from rnn_core.reports.comparison import Comparison, Outcome
from rnn_core.reports.remedy import Remedy, find_remedy, with_patches
from rnn_core.study.batches import expected_seconds
from rnn_core.study.run import OK, Run
from rnn_core.study.task import Task

_REFINING_SECONDS = 4.0  # for the queue's order: how long refinement takes is not known beforehand
_REMEDY_SOLVES = 12  # likewise


@dataclass
class Curves:
    """Each method's error by the value on the axis, and the reasons why some are missing."""

    errors: dict[str, dict[float, float]] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)


def compared(problem: Problem, runs: Sequence[Settings]) -> Comparison:
    """For runs that differ in method alone."""
    for run in runs:
        limits.check(problem, run)
    networks = [run for run in runs if run.method != "patches"]
    results = _of_networks(problem, networks)
    for run in runs:
        if run.method == "patches":
            work = partial(comparison.refine, problem, run, limits.MAX_SECONDS)
            results[run.method] = compute.result(("refined", problem, run), work, _REFINING_SECONDS, _refining)
    outcomes = _outcomes_among(results)
    refusals = {method: result for method, result in results.items() if isinstance(result, str)}

    wider = []
    for run in networks:
        widest = comparison.at_widest(run)
        if run.method in outcomes and widest != run and limits.allows(problem, widest):
            wider.append(widest)
    by_method = {run.method: run for run in runs}
    return Comparison(problem, by_method, outcomes, refusals, _outcomes_among(_of_networks(problem, wider)))


def _refining() -> str:
    return "Refining the patches…"


def _outcomes_among(results: dict[str, Outcome | str]) -> dict[str, Outcome]:
    return {method: result for method, result in results.items() if isinstance(result, Outcome)}


def _of_networks(problem: Problem, runs: Sequence[Settings]) -> dict[str, Outcome | str]:
    found = compute.results(
        ("outcome", problem), runs, partial(comparison.compare, problem), partial(_seconds, problem)
    )
    return {run.method: result for run, result in zip(runs, found, strict=True)}


def _seconds(problem: Problem, runs: Sequence[Settings]) -> float:
    return expected_seconds(Task(problem), [Run(run) for run in runs])


def curves(shown: Comparison, against: str) -> Curves:
    """Against N or Rₘ each point is a solve of its own. RNN-Patches has a curve against the unknowns only."""
    found = Curves()
    if against in ("m", "unknowns"):
        for method in shown.outcomes:
            if method != "patches" or against == "unknowns":
                found.errors[method] = {frame.size: frame.error for frame in shown.frames(method)}
        return found

    others = []
    for run in shown.networks:
        found.errors[run.method] = {getattr(run, against): shown.errors[run.method]}
        for other in comparison.curve_through(run, against):
            if other != run and limits.allows(shown.problem, other):
                others.append(Run(other))
    measure = "estimate" if shown.problem.exact is None else "error"
    for batch in compute.rows(Task(shown.problem), others):
        for row in batch.values():
            if row["status"] == OK:
                found.errors[row["method"]][row[against]] = row[measure]
            elif row["status"] not in found.failures:
                found.failures.append(row["status"])
    return found


def remedy(shown: Comparison) -> Remedy | None:
    """What to try if every method fails or refuses. With RNN-Patches among them, there is nothing more to offer."""
    if "patches" in shown.runs or not verdict.all_fail(shown.errors):
        return None
    if not shown.outcomes:
        return with_patches(next(iter(shown.runs.values())))
    problem = shown.problem
    run = shown.networks[-1]  # the methods are in rising order of accuracy, when they work at all
    allowed = partial(limits.allows, problem)
    work = partial(find_remedy, problem, run, min(shown.errors.values()), allowed, limits.MAX_SECONDS)
    seconds = _REMEDY_SOLVES * _seconds(problem, [run])
    return compute.result(("remedy", problem, *shown.runs.values()), work, seconds, lambda: "Looking for the cause…")
