"""`tune`, within the server's limits and through its queue."""

from functools import partial

from pages.parts.server import compute, limits
from rnn_core import Problem
from rnn_core.solver.methods import method_of
from rnn_core.solver.solution import Solution
from rnn_core.solver.space import Assessment
from rnn_core.solver.tune import search
from rnn_core.solver.tuning.goal import Step

_SECONDS = 4.0  # for the queue's order: how long a search takes is not known beforehand


def tuned(problem: Problem, tolerance: float | None = None) -> tuple[Solution, Assessment]:
    steps: list[Step] = []

    def work() -> tuple[Solution, Assessment]:
        solution = search(problem, tolerance, limits.MAX_SECONDS, steps.append, partial(limits.allows, problem))
        return solution.bare(), solution.assessment

    def doing() -> str:
        if not steps:
            return "Tuning…"
        last = steps[-1].settings
        size = f"{last.max_patches} patches" if method_of(last.method).refines else f"M = {last.m}"
        return f"Tuning: {len(steps)} tried, now at {size}…"

    return compute.result(("tuned", problem, tolerance), work, _SECONDS, doing)
