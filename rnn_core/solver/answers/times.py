"""The time at which an answer is asked for, and a problem in the plane at one time."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from rnn_core.errors import InputError, real
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.pause import pause, report_progress
from rnn_core.solver.space import Assessment, Fit

ROUNDING_OF_TIME = 1e-12  # of until: a time that is computed may miss either end by this much
_FRAMES = 51
_MOST_FRAMES = 2000
_TOGETHER = 128  # frames


@runtime_checkable
class Evolving(Protocol):
    """A fit in the plane over time."""

    def at_time(self, time: float, dt: int = 0) -> Fit:
        """û at this time, or its derivative of the order `dt` in time."""

    def at_times(self, times: Sequence[float], dt: int = 0) -> Sequence[Fit]:
        """The same for many times. They share the work of evaluation at the same points."""


@runtime_checkable
class Moving(Protocol):
    """A fit in the plane at one time."""

    def inertia(self, mass: Array, points: Points) -> Array:
        """The equation's terms with derivatives in time, where the mass has these values."""


class Snapshot(NamedTuple):
    """A steady problem with the data of one time, and û then."""

    problem: Problem
    fit: Fit


def checked_time(problem: Problem, time: object) -> float:
    """The time that was asked for: `until` if none was, and 0 for a steady problem."""
    if problem.until is None:
        if time is not None:
            raise steady()
        return 0.0
    if time is None:
        return problem.until
    number = real("The time t", time)
    if not -ROUNDING_OF_TIME <= number / problem.until <= 1 + ROUNDING_OF_TIME:
        raise InputError(f"The time t = {number:g} lies outside the problem's, from 0 to {problem.until:g}.")
    return min(max(number, 0.0), problem.until)


def frame_times(problem: Problem, times: Any = None) -> list[float]:
    """The rising times of a series: those that are given, or else 51 even ones from 0 to until."""
    if problem.until is None:
        raise steady()
    if times is None:
        return np.linspace(0, problem.until, _FRAMES).tolist()
    given = list(islice(times, _MOST_FRAMES + 1)) if np.iterable(times) and not isinstance(times, str) else [times]
    if not 1 <= len(given) <= _MOST_FRAMES:
        raise InputError(f"A series takes from 1 to {_MOST_FRAMES:,} times.")
    return sorted({checked_time(problem, time) for time in given})


def steady() -> InputError:
    return InputError("The problem is steady, so it has no time t. Leave that out, or state the problem with until.")


def snapshot(problem: Problem, fit: Fit, time: object, dt: int = 0) -> Snapshot:
    """Of a problem in the plane. A steady one is its own."""
    at = checked_time(problem, time)
    if problem.until is None:
        return Snapshot(problem, fit)
    assert isinstance(fit, Evolving)
    return Snapshot(problem.at_time(at), fit.at_time(at, dt))


def snapshots(problem: Problem, fit: Fit, times: Sequence[float], dt: int = 0) -> Iterator[Snapshot]:
    """Of a problem in the plane over time. Asking each for the same field costs little more than asking one."""
    assert isinstance(fit, Evolving)
    checked = [checked_time(problem, time) for time in times]
    constant = None if problem.varies_in_time else problem.at_time(0.0)
    for start in range(0, len(checked), _TOGETHER):
        together = checked[start : start + _TOGETHER]
        for index, (time, frame) in enumerate(zip(together, fit.at_times(together, dt), strict=True), start):
            pause()
            report_progress(index / len(checked), "Reading the solution at each time")
            yield Snapshot(constant or problem.at_time(time), frame)


def assessment_at(assessment: Assessment, time: float) -> Assessment:
    """In the plane over time, that of this time alone."""
    return assessment.at_time(time) if assessment.at_time else assessment
