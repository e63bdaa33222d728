"""The numbers of the lesson on training: one network, with its output layer solved for or with all of it trained."""

from dataclasses import dataclass, replace

from rnn_core.operators import Array
from rnn_core.problem.examples import example
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution, exact_values, solve_together
from rnn_core.solver.spaces import space_of

PROBLEM = example("1.1")
STEPS = (4, 8, 16, 32, 64, 128, 256, 512)  # where a training of 512 steps stops on its way
TRAINED = Settings("pinn", n=16, m=100, hidden=(30,), steps=STEPS[-1])


@dataclass(frozen=True)
class Attempt:
    """One solve, or a training so far, against the exact solution."""

    unknowns: int
    seconds: float
    error: float  # relative L²
    absolute_error: Array  # on the test points


def untrained(method: str) -> Attempt:
    """By one of the paper's methods, on the PINN's points and with a network of the same shape."""
    (solution,) = solve_together(PROBLEM, [replace(TRAINED, method=method, steps=Settings.steps)])
    return _attempt(solution)


def training() -> dict[int, Attempt]:
    """The PINN after each of STEPS."""
    stages = space_of(TRAINED).stages(PROBLEM, TRAINED)
    return {steps: _attempt(Solution.of(PROBLEM, TRAINED, fitted)) for steps, fitted in zip(STEPS, stages, strict=True)}


def _attempt(solution: Solution) -> Attempt:
    exact = exact_values(PROBLEM)
    assert exact is not None and solution.error is not None
    return Attempt(solution.unknowns, solution.seconds, solution.error, abs(solution.values - exact))
