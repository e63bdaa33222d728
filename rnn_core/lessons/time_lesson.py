"""The numbers of the lesson on time: one network on the whole (x, t) rectangle, against patches in slabs."""

from dataclasses import replace

from rnn_core.geometry.shapes import Interval
from rnn_core.lessons.peak_lesson import Attempt
from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import solve_together

FINAL_TIMES = (1, 2, 4, 8, 12)
NETWORK = Settings("bp", n=32, m=300, hidden=())
SLABS = Settings("patches", n=17, m=160, tolerance=1e-8)

_BOUNDS = (4.0, 8.0, 16.0, 24.0, 32.0)  # the values of Rₘ that one network may choose from


def string(until: int) -> Problem:
    """A string with fixed ends, in its first two modes. It repeats itself every two units of time."""
    solution = "sin(pi*x)*cos(pi*t) + sin(2*pi*x)*cos(2*pi*t)/2"
    return Problem.from_solution("u_tt = u_xx", solution, Interval(0, 1), until=until)


def one_network(problem: Problem) -> tuple[Settings, Attempt]:
    """The best of a few values of Rₘ, judged by the exact solution: the network gets every chance."""
    runs = [replace(NETWORK, rm=rm) for rm in _BOUNDS]
    attempts = zip(runs, map(Attempt.of, solve_together(problem, runs)), strict=True)
    return min(attempts, key=lambda attempt: attempt[1].error)


def in_slabs(problem: Problem) -> Attempt:
    return Attempt.of(solve_together(problem, [SLABS])[0])
