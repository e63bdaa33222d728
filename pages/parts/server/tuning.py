"""`tune`, within the server's limits and through its queue."""

from functools import partial

from pages.parts.server import compute, limits
from rnn_core import Problem
from rnn_core.solver.estimate import Assessment
from rnn_core.solver.solution import Solution
from rnn_core.solver.tune import Step, search


def tuned(problem: Problem) -> tuple[Solution, Assessment]:
    steps: list[Step] = []

    def work() -> tuple[Solution, Assessment]:
        solution = search(problem, None, limits.MAX_SECONDS, steps.append, partial(limits.allows, problem))
        return solution.bare(), solution.assessment

    def doing() -> str:
        if not steps:
            return "Tuning…"
        return f"Tuning: {len(steps)} tried, up to M = {steps[-1].settings.m}…"

    return compute.result(("tuned", problem), work, 4.0, doing)
