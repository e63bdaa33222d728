"""Refusals of problems that are typed in a general form, periodic, on an interval or over time."""

from typing import Any

from rnn_core.problem.checks.periodic import periodic_axes


def of_other_kinds(problem: Any) -> None:
    periodic_axes(problem.domain, problem.edges, problem.conditions)
