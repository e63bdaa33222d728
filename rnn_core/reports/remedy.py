"""When every method fails: settings that were tried and do better, and the cause that they point to.

The search has two stages. First it looks for any settings that mend the run. Then it puts each changed setting back,
and keeps it back if the run stays mended. The changes that remain are all needed, so they name the cause.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from rnn_core.errors import InputError
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.reports.verdict import FAILED
from rnn_core.solver.network.sizes import points_for
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import FIELDS, Settings, to_text
from rnn_core.solver.solution import solve_together
from rnn_core.solver.spaces import default_settings

_WORTHWHILE = 10.0  # the least factor that a remedy must gain
_LARGE_M = 800
_BOUNDS_FOR_LAYERS = (0.25, 0.5, 1.0, 1.5, 2.0, 3.0)  # the values of Rₘ that are worth trying
_BOUNDS_FOR_ONE_LAYER = (2.0, 4.0, 8.0, 12.0, 16.0, 24.0)
_SIZES = ("rm", "m", "n")
# Settings that are put back early are the least likely to be blamed. The three sliders come last.
_PUT_BACK_ORDER = (*(name for name in FIELDS if name not in _SIZES), *_SIZES)
_TOO_FINE = "u has a peak, a layer, a singular point or waves that are too fine for one network of this size"


@dataclass(frozen=True)
class Remedy:
    """`settings` remove the `cause`, which is empty if none was established. `error` is None if they were not tried."""

    cause: str
    settings: Settings
    error: float | None = None


@dataclass
class _Trials:
    """Solves with other settings. `is_complete` is whether the limits of size and time have let all of them run."""

    problem: Problem
    goal: float
    allowed: Callable[[Settings], bool]
    deadline: float
    is_complete: bool = True
    errors: dict[Settings, float] = field(default_factory=dict)

    def error(self, run: Settings) -> float:
        if run not in self.errors:
            if clock() > self.deadline or not self.allowed(run):
                self.is_complete = False
                return math.inf
            self.errors[run] = _error(self.problem, run)
        return self.errors[run]

    def mends(self, run: Settings) -> bool:
        return self.error(run) <= self.goal


def find_remedy(
    problem: Problem, run: Settings, error: float, allowed: Callable[[Settings], bool], most_seconds: float = math.inf
) -> Remedy:
    """Why one network's run has this large error. If no change helps, the remedy is RNN-Patches."""
    goal = min(FAILED, error / _WORTHWHILE)
    trials = _Trials(problem, goal, allowed, clock() + most_seconds, errors={run: error})
    better = min(filter(trials.mends, _single_changes(problem, run)), key=trials.error, default=None)
    if better is None:
        better = next(filter(trials.mends, _joint_changes(problem, run)), None)
    if better is None:
        return with_patches(problem, run, _beyond_one_network(problem) if trials.is_complete else "")

    trials.is_complete = True
    better = _fewest_changes(run, better, trials.mends)
    cause = ", and ".join(_causes(run, better)) if trials.is_complete else ""
    if better.m > run.m:
        with_more_points = _with_enough_points(problem, better)
        better = min(better, with_more_points, key=trials.error)
    return Remedy(cause, better, trials.error(better))


def with_patches(problem: Problem, run: Settings, cause: str = "") -> Remedy:
    """RNN-Patches with its usual N, M and Rₘ for this problem, since it takes them for each patch."""
    usual = Settings() if problem.kind is Kind.RELEASED else default_settings(problem)
    run = replace(run, method="patches", n=usual.n, m=usual.m, rm=usual.rm)
    return Remedy(cause, replace(run, tolerance=max(run.tolerance, usual.tolerance)))


def _beyond_one_network(problem: Problem) -> str:
    if problem.until is None:
        return _TOO_FINE
    return (
        "u has a steep front, a jump at the start, or more waves in this time than one network of this size can follow"
    )


def changes(run: Settings, better: Settings) -> dict[str, str]:
    """Each setting but the method that differs, with its new value as the controls show it, such as "M = 300"."""
    changed = [name for name in FIELDS if name != "method" and getattr(better, name) != getattr(run, name)]
    return {name: _in_words(better, name) for name in changed}


def _error(problem: Problem, run: Settings) -> float:
    try:
        (solution,) = solve_together(problem, [run])
        return solution.estimate if solution.error is None else solution.error
    except InputError:
        return math.inf


def _single_changes(problem: Problem, run: Settings) -> Iterator[Settings]:
    yield _with_enough_points(problem, run)
    yield _with_enough_points(problem, run, m=max(run.m, Settings.m))
    for name, entry in FIELDS.items():
        if name not in ("method", "seed", *_SIZES):
            yield replace(run, **{name: entry.default})
    for rm in _BOUNDS_FOR_LAYERS if run.hidden else _BOUNDS_FOR_ONE_LAYER:
        yield replace(run, init=Settings.init if run.init == "default" else run.init, rm=rm)
    if run.method == "rnn":
        yield replace(run, method="scaling")
    if _has_modes(problem):
        yield replace(run, method="scaling", corners="on")


def _joint_changes(problem: Problem, run: Settings) -> Iterator[Settings]:
    """The mildest come first."""
    usual = Settings(run.method, seed=run.seed, corners=run.corners)
    usual = _with_enough_points(problem, usual, m=max(run.m, Settings.m))
    yield usual
    if run.method != "bp":
        yield replace(usual, method="scaling")
    if _has_modes(problem):
        yield replace(usual, method="scaling", corners="on")
    m = max(run.m, _LARGE_M)
    for share in (0.5, 1.0):  # M neurons in one layer resolve frequencies up to about √M
        yield _with_enough_points(problem, usual, m=m, rm=float(round(share * math.sqrt(m))), hidden=())


def _has_modes(problem: Problem) -> bool:
    return problem.kind is Kind.RELEASED and bool(problem.corners)


def _with_enough_points(problem: Problem, run: Settings, **changed: Any) -> Settings:
    run = replace(run, **changed)
    return replace(run, n=max(run.n, points_for(problem, run.m)))


def _fewest_changes(run: Settings, better: Settings, mends: Callable[[Settings], bool]) -> Settings:
    """`better` with the run's own value of every setting that need not change. Putting one back may free another."""
    while True:
        before = better
        for name in _PUT_BACK_ORDER:
            put_back = replace(better, **{name: getattr(run, name)})
            if mends(put_back):
                better = put_back
        if better == before:
            return better


def _causes(run: Settings, better: Settings) -> Iterator[str]:
    """What is wrong with the run, for each change that `better` needs."""
    needed = set(changes(run, better))
    lacking = [word for name, word in (("n", "points"), ("m", "neurons")) if getattr(better, name) > getattr(run, name)]
    if lacking:
        yield f"too few {' and '.join(lacking)}"
        needed -= {"n", "m"}
    if "hidden" in needed:
        yield _about_the_layers(run, better)
        needed -= {"hidden", "rm"}  # the Rₘ of one depth says nothing about that of another
    if "init" in needed and run.init == "default":
        yield "PyTorch's weights are too small"
        needed -= {"init", "rm"}
    if "rm" in needed:
        yield "Rₘ is too small for these waves" if better.rm > run.rm else "Rₘ is too large"
        needed.remove("rm")
    if "corners" in needed and better.corners == "on":
        yield "the solution is singular at a corner"
        needed.remove("corners")
    elif better.method != run.method:
        yield "RNN gives the boundary too little weight" if run.method == "rnn" else "RNN-BP does not suit these data"
    for name in FIELDS:
        if name in needed:
            yield f"{_in_words(run, name)} does not suit this problem"


def _about_the_layers(run: Settings, better: Settings) -> str:
    layers = f"{len(run.hidden) + 1} layers" if run.hidden else "one layer"
    bounds = _BOUNDS_FOR_LAYERS if run.hidden else _BOUNDS_FOR_ONE_LAYER
    if run.init != "default" and not bounds[0] <= run.rm <= bounds[-1]:
        return f"Rₘ is too {'large' if run.rm > bounds[-1] else 'small'} for {layers}"
    if not better.hidden:
        return f"these waves suit one layer better than {len(run.hidden) + 1}"
    return f"{_in_words(run, 'hidden')} does not suit this problem"


def _in_words(run: Settings, name: str) -> str:
    entry = FIELDS[name]
    value = getattr(run, name)
    return f"{entry.label} = {entry.choices.get(value) or to_text(name, value)}"
