"""What a comparison shows, in a sentence. When every method fails, the likely cause and a remedy that was tried."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.sizes import points_for
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import METHODS, Settings
from rnn_core.solver.solution import solve_together

FAILED = 1e-3  # a relative error above this: fewer than three digits

_ROUNDING = 1e-14  # errors below this are not told apart
_TIE = 2.0  # nor are errors within this factor: another seed moves them as much
_WORTHWHILE = 10.0  # the least factor that a remedy must gain
_SEARCH_SECONDS = 4.0
_LARGE_M = 800


def all_fail(errors: Mapping[str, float]) -> bool:
    return all(not error <= FAILED for error in errors.values())


def verdict(errors: Mapping[str, float]) -> tuple[str, str]:
    """A headline and the rest of its sentence, from each method's relative error."""
    if not errors:
        return "No chosen method applies", " to this problem."
    ranked = sorted(errors, key=errors.__getitem__)
    best = ranked[0]
    if len(ranked) == 1:
        digits = math.floor(-math.log10(max(errors[best], _ROUNDING)))
        if all_fail(errors):
            return f"{METHODS[best]} fails", ": it has fewer than three digits right."
        return f"{METHODS[best]} has {digits} digits right", "."
    if all_fail(errors):
        return "All fail", ": none has three digits right."

    factors = {}
    for method in ranked:
        factors[method] = max(errors[method], _ROUNDING) / max(errors[best], _ROUNDING)
    winners = [METHODS[method] for method in ranked if factors[method] < _TIE]
    losers = [method for method in ranked if factors[method] >= _TIE]
    del losers[1:-1]  # the nearest and the farthest fill a line
    margins = [f"{_times(factors[method])} times smaller than {METHODS[method]}'s" for method in losers]
    if len(winners) == 1:
        return f"{winners[0]} wins", f": its error is {_listed(margins)}."
    if margins:
        return f"{_listed(winners)} tie", f": the smallest error is {_listed(margins)}."
    if errors[ranked[-1]] <= _TIE * _ROUNDING:
        return f"{_listed(winners)} tie", ": only rounding is left."
    return f"{_listed(winners)} tie", f": their errors are within a factor of {_TIE:g}."


def _times(factor: float) -> str:
    """To two digits, such as 2.5, 4,400 or 13 million."""
    rounded = float(f"{factor:.2g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if rounded >= size:
            return f"{rounded / size:,g} {word}"
    return f"{rounded:,g}"


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


@dataclass(frozen=True)
class Remedy:
    """`settings` remove the `cause`. `error` is what they gave, or None if they were not tried."""

    cause: str
    settings: Settings
    error: float | None = None


def find_remedy(problem: Problem, run: Settings, error: float, allowed: Callable[[Settings], bool]) -> Remedy:
    """Why one network's run has this large error. Each suspect is put to the test by solving without it.

    Changes of one thing come first. If no change helps, one network is the wrong tool, and the remedy is RNN-Patches.
    """
    deadline = clock() + _SEARCH_SECONDS
    best = Remedy("", run, error)
    least = error
    for suspects in (_single_causes(problem, run), _joint_causes(problem, run)):
        for suspect in suspects:
            if suspect.settings == run or not allowed(suspect.settings) or clock() > deadline:
                continue
            reached = _error(problem, suspect.settings)
            if reached < least:
                best = replace(suspect, error=reached)
                least = reached
        if least <= FAILED and least * _WORTHWHILE <= error:
            return best
    return with_patches(run, "a peak, a layer or a singular point, which one network cannot resolve")


def with_patches(run: Settings, cause: str = "") -> Remedy:
    """RNN-Patches with N, M and Rₘ at their defaults, since it takes them for each patch."""
    return Remedy(cause, replace(run, method="patches", n=Settings.n, m=Settings.m, rm=Settings.rm))


def _error(problem: Problem, run: Settings) -> float:
    try:
        (solution,) = solve_together(problem, [run])
        return solution.estimate if solution.error is None else solution.error
    except InputError:
        return math.inf


def _single_causes(problem: Problem, run: Settings) -> Iterator[Remedy]:
    if run.n < points_for(problem, run.m):
        yield Remedy(f"too few points for {run.m} neurons", _changed(problem, run))
    if run.m < Settings.m:
        yield Remedy("too few neurons", _changed(problem, run, m=Settings.m))
    if problem.corners and run.method != "bp":
        yield Remedy("the solution is singular at a corner", replace(run, method="scaling", corners="on"))
    if run.init == "default":
        for rm in _usual_bounds(run):
            yield Remedy("PyTorch's weights are too small for these waves", replace(run, init="uniform", rm=rm))
        return
    for rm in _usual_bounds(run):
        cause = "Rₘ is too small for these waves" if rm > run.rm else "Rₘ is too large, so the neurons are too rough"
        yield Remedy(cause, replace(run, rm=rm))


def _joint_causes(problem: Problem, run: Settings) -> Iterator[Remedy]:
    usual = _changed(problem, Settings(run.method, seed=run.seed, corners=run.corners), m=max(run.m, Settings.m))
    yield Remedy("several settings are far from their usual values", usual)
    m = max(run.m, _LARGE_M)
    for share in (0.5, 1.0):  # M neurons in one layer resolve frequencies up to about √M
        rm = float(round(share * math.sqrt(m)))
        finer = _changed(problem, usual, m=m, rm=rm, hidden=())
        yield Remedy("these waves need more neurons and a larger Rₘ", finer)


def _usual_bounds(run: Settings) -> tuple[float, ...]:
    return (0.25, 0.5, 1.0, 1.5, 2.0, 3.0) if run.hidden else (2.0, 4.0, 8.0, 12.0, 16.0, 24.0)


def _changed(problem: Problem, run: Settings, **changes: Any) -> Settings:
    """The run with these changes, and with enough points for its neurons."""
    changed = replace(run, **changes)
    return replace(changed, n=max(changed.n, points_for(problem, changed.m)))
