"""Compare's maps and its remedy, from the cache or through the queue."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from pages.parts.server import compute, limits
from rnn_core import Problem, Settings
from rnn_core.reports import comparison, verdict
from rnn_core.reports.comparison import Comparison, Frame, Outcome
from rnn_core.reports.curve_runs import at_widest, curve_through
from rnn_core.reports.remedy import Remedy, find_remedy, with_patches
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import METHODS
from rnn_core.solver.spaces import refusal
from rnn_core.study.batches import expected_seconds
from rnn_core.study.run import Run
from rnn_core.study.task import Task

_REFINING_SECONDS = 4.0  # for the queue's order: how long refinement takes is not known beforehand
_REMEDY_SOLVES = 12  # likewise
_SLOW_SECONDS = 0.7


def compared(problem: Problem, runs: Sequence[Settings]) -> Comparison:
    """For runs of different methods, which agree in the settings that they share."""
    results: dict[str, Outcome | str] = {}
    for run in runs:
        if reason := refusal(problem, run):
            results[run.method] = reason
        else:
            limits.check(problem, run)
    applying = [run for run in runs if run.method not in results]
    results |= _of_networks(problem, [run for run in applying if method_of(run.method).is_one_network])
    for run in runs:
        if run.method not in results:
            results[run.method] = _in_stages(problem, run)

    outcomes = {}
    refusals = {}
    for run in runs:
        result = results[run.method]
        if isinstance(result, Outcome):
            outcomes[run.method] = result
        else:
            refusals[run.method] = result
    shown = Comparison(problem, {run.method: run for run in runs}, outcomes, refusals)
    return replace(shown, other_sizes=_wider_networks(shown) | _sizes_solved_apart(shown))


def is_slow(shown: Comparison, method: str) -> bool:
    """Whether a solve takes so long that the method's curves have few points, and its map only one size."""
    if method_of(method).is_one_network:
        return False
    # The expected time is a mere guess for a user's solver, and the measured one swells on a busy server.
    return min(_seconds(shown.problem, [shown.runs[method]]), shown.outcomes[method].frame.seconds) > _SLOW_SECONDS


def _of_networks(problem: Problem, runs: Sequence[Settings]) -> dict[str, Outcome | str]:
    found = compute.results(
        ("outcome", problem), runs, partial(comparison.compare, problem), partial(_seconds, problem)
    )
    return {run.method: result for run, result in zip(runs, found, strict=True)}


def _in_stages(problem: Problem, run: Settings) -> Outcome | str:
    key = ("staged", problem, run)
    work = partial(comparison.in_stages, problem, run, limits.MAX_SECONDS)
    if method_of(run.method).refines:
        return compute.result(key, work, _REFINING_SECONDS, lambda: "Refining the patches…")
    return compute.result(key, work, _seconds(problem, [run]), lambda: f"Solving by {METHODS[run.method]}…")


def _wider_networks(shown: Comparison) -> dict[str, tuple[Frame, ...]]:
    """A network with a small M is solved again at the M where the curves end, which brings every M below."""
    wider = []
    for run in shown.networks:
        if at_widest(run) != run and limits.allows(shown.problem, at_widest(run)):
            wider.append(at_widest(run))
    frames = {}
    for method, result in _of_networks(shown.problem, wider).items():
        if isinstance(result, Outcome):
            frames[method] = (*result.smaller, result.frame)
    return frames


def _sizes_solved_apart(shown: Comparison) -> dict[str, tuple[Frame, ...]]:
    """For baselines and users' methods each size is a solve of its own."""
    problem = shown.problem
    frames = {}
    for name in shown.outcomes:
        method = method_of(name)
        if method.is_one_network or method.refines or is_slow(shown, name):
            continue
        run = shown.runs[name]
        curve = curve_through(run, "m", len(problem.domain.axes))
        others = [other for other in curve if other != run and limits.allows(problem, other)]
        work = partial(comparison.rough_frames, problem)
        found = compute.results(("frame", problem), others, work, partial(_seconds, problem))
        frames[name] = tuple(frame for frame in found if frame is not None)
    return frames


def _seconds(problem: Problem, runs: Sequence[Settings]) -> float:
    task = Task(problem)
    if all(method_of(run.method).is_one_network for run in runs):
        return expected_seconds(task, [Run(run) for run in runs])
    return sum(expected_seconds(task, [Run(run)]) for run in runs)


def remedy(shown: Comparison) -> Remedy | None:
    """What to try if every method fails or refuses. With RNN-Patches among them, there is nothing more to offer."""
    if any(method_of(method).refines for method in shown.runs) or not verdict.all_fail(shown.errors):
        return None
    if not shown.outcomes:
        return with_patches(shown.problem, next(iter(shown.runs.values())))
    if not shown.networks:  # the search knows the paper's methods only
        return None
    problem = shown.problem
    run = shown.networks[-1]  # the methods are in rising order of accuracy, when they work at all
    allowed = partial(limits.allows, problem)
    work = partial(find_remedy, problem, run, shown.errors[run.method], allowed, limits.MAX_SECONDS)
    seconds = _REMEDY_SOLVES * _seconds(problem, [run])
    return compute.result(("remedy", problem, run), work, seconds, lambda: "Looking for the cause…")
