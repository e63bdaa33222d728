"""The tuned solution of the user's problem, and what is read from it through the queue and the cache."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from pages.parts.server import compute
from pages.parts.server.tuning import tuned
from rnn_core import Problem
from rnn_core.reports import inspection
from rnn_core.solver.solution import POOR, Solution
from rnn_core.solver.space import Assessment

T = TypeVar("T")

_READING_SECONDS = 0.3


@dataclass(frozen=True)
class Solved:
    """doubt: why few digits can be trusted, or nothing if many can. warnings: what else the solution warns of.

    time: that of the page's numbers, if the problem has any.
    """

    solution: Solution
    assessment: Assessment
    doubt: str
    warnings: tuple[str, ...]
    time: float | None = None

    @property
    def problem(self) -> Problem:
        return self.solution.problem

    @property
    def estimate(self) -> float:
        return self.assessment.estimate

    def at(self, time: float | None) -> "Solved":
        return replace(self, time=time)

    def answer(self, function: Callable[..., T], *arguments: Hashable) -> T:
        """`function(solution, *arguments, assessment, time)`, computed once."""
        return self.read(function, *arguments, self.assessment, self.time)

    def read(self, function: Callable[..., T], *arguments: Hashable, seconds: float = 0.0) -> T:
        """`function(solution, *arguments)`, computed once. It is expected to take `seconds` more than a reading."""
        return _read(self.solution, function, *arguments, seconds=seconds)


def solve(problem: Problem, more_digits: bool) -> Solved:
    """The first digits come many times sooner than the last, so the search stops at a few unless more are asked for."""
    solution, assessment = tuned(problem, None if more_digits else 10.0**-inspection.FEW_DIGITS)
    doubt = ""
    if inspection.digits(assessment.estimate) < inspection.FEW_DIGITS:
        doubt = _read(solution, inspection.why_few_digits, assessment)
    warnings = _read(solution, _warnings, assessment)
    poor = [sentence for sentence in warnings if sentence not in solution.remarks]
    if poor and not assessment.estimate > POOR:  # many digits hold, but they are those of a large constant in u
        doubt = f"{poor[0]} {doubt}".strip()
    others = [sentence for sentence in solution.remarks if sentence != solution.limit and sentence not in doubt]
    return Solved(solution, assessment, doubt, tuple(others))


def _warnings(solution: Solution, assessment: Assessment) -> tuple[str, ...]:
    return solution.assessed(assessment).warnings


def _read(solution: Solution, function: Callable[..., T], *arguments: Any, seconds: float = 0.0) -> T:
    """The cached solution is shared, so the work gets a copy to keep its own values on."""
    key = (function, solution.problem, solution.settings, solution.residual, *arguments)
    return compute.result(key, lambda: function(solution.bare(), *arguments), _READING_SECONDS + seconds)
