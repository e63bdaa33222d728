"""The time at which an answer is asked for, and a problem in the plane at one time."""

from dataclasses import replace
from typing import NamedTuple, Protocol, runtime_checkable

from rnn_core.errors import InputError, real
from rnn_core.problem.problem import Problem
from rnn_core.solver.space import Assessment, Fit

ROUNDING_OF_TIME = 1e-12  # of until: a time that is computed may miss either end by this much


@runtime_checkable
class Evolving(Protocol):
    """A fit in the plane over time."""

    def at_time(self, time: float, dt: int = 0) -> Fit:
        """û at this time, or its derivative of the order `dt` in time."""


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


def steady() -> InputError:
    return InputError("The problem is steady, so it has no time t. Leave that out, or state the problem with until.")


def snapshot(problem: Problem, fit: Fit, time: object, dt: int = 0) -> Snapshot:
    """Of a problem in the plane. A steady one is its own."""
    at = checked_time(problem, time)
    if problem.until is None:
        return Snapshot(problem, fit)
    assert isinstance(fit, Evolving)
    return Snapshot(problem.at_time(at), fit.at_time(at, dt))


def assessment_at(assessment: Assessment, time: float) -> Assessment:
    """With the second solve's fit at that time."""
    second = assessment.second
    return replace(assessment, second=second.at_time(time)) if isinstance(second, Evolving) else assessment
