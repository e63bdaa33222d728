"""A task: what all the runs of a study have in common. With a batch of runs, it is all that a worker needs."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

from rnn_core.errors import InputError, real, shown
from rnn_core.formula.names import checked_name
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.probes import ModeProbe, Probe, read_probe
from rnn_core.study.run import RESULTS, Parameters, Run, probe_column

# Takes parameters as keywords. Only `sweep` accepts one, since no file or link could hold it.
ProblemFunction = Callable[..., Problem]

KEPT_PROBLEMS = 200  # restated problems that are kept, between forming the batches and solving them


@dataclass(frozen=True)
class Tuning:
    """Tune each problem until its estimated error is below the tolerance, for at most `time_budget` seconds."""

    tolerance: float
    time_budget: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "tolerance", _positive("The tolerance to tune to", self.tolerance))
        if self.time_budget is not None:
            object.__setattr__(self, "time_budget", _positive("time_budget", self.time_budget))


@dataclass(frozen=True)
class Task:
    """What to solve, and what to record of each solution.

    probes: the name and the spelling of each. They stay text, since they may use the parameters.
    estimate: whether to estimate the error, which takes a second solve. None does so if there is no exact solution,
        or if there are probes, whose errors are estimated too.
    measures: the names of those to record, from `measures.MEASURES`.
    """

    problem: Problem | ProblemFunction
    probes: tuple[tuple[str, str], ...] = ()
    estimate: bool | None = None
    tuning: Tuning | None = None
    measures: tuple[str, ...] = ()

    @property
    def results(self) -> tuple[str, ...]:
        """The columns of the numbers that each run gives."""
        return (*RESULTS, *self.measures, *(probe_column(name) for name, _ in self.probes))

    @cached_property
    def mode_probes(self) -> tuple[str, ...]:
        """The names of those that read an eigenvalue or a frequency."""
        return tuple(name for name, text in self.probes if isinstance(read_probe(text), ModeProbe))

    @property
    def is_about_modes(self) -> bool:
        """Whether it asks for nothing else, so that no static solution is needed."""
        return 0 < len(self.mode_probes) == len(self.probes) and not self.measures

    def problem_for(self, run: Run) -> Problem:
        """The problem at the run's parameters. If they make it invalid, an InputError says why."""
        if isinstance(self.problem, Problem) and not run.parameters:
            return self.problem
        outcome = self._restate(run.parameters)
        if isinstance(outcome, str):
            raise InputError(outcome)
        return outcome

    def probes_for(self, run: Run) -> dict[str, Probe]:
        """By name. A function's numeric arguments may stand in them, as a problem's own parameters do."""
        probes = {name: read_probe(text) for name, text in self.probes}
        if isinstance(self.problem, Problem):
            return probes
        return {name: read_probe(probe, _arguments_in(probe, run.parameters)) for name, probe in probes.items()}

    def estimates(self, problem: Problem) -> bool:
        if self.tuning is not None:
            return True
        if self.estimate is None:
            return problem.exact is None or bool(self.probes)
        return self.estimate

    def __reduce__(self) -> tuple[Any, ...]:
        return Task, (self.problem, self.probes, self.estimate, self.tuning, self.measures)

    @cached_property
    def _restate(self) -> Callable[[Parameters], Problem | str]:
        """The cache lasts no longer than the task: a user's function may give other problems the next time."""
        return lru_cache(maxsize=2 * KEPT_PROBLEMS)(partial(_restated, self.problem))


def _restated(stated: Problem | ProblemFunction, parameters: Parameters) -> Problem | str:
    """The problem, or why there is none."""
    try:
        if isinstance(stated, Problem):
            return stated.with_parameters(dict(parameters))
        problem = stated(**dict(parameters))
    except InputError as error:
        return str(error)
    except (ArithmeticError, ValueError) as error:  # such as a root of a negative value, in the user's function
        return f"{type(error).__name__}: {error}"
    if not isinstance(problem, Problem):
        return f"The function must return a Problem, not {shown(problem)}."
    return problem


def _arguments_in(probe: Probe, parameters: Parameters) -> dict[str, float]:
    """The numeric arguments that the probe names. One that formulas reserve, such as e, is refused and not guessed."""
    without_exponents = re.sub(r"(?<=[\d.])[eE][-+]?\d+", "", probe.argument)
    words = re.findall(r"[^\W\d]\w*", without_exponents)
    arguments = {}
    for name, value in parameters:
        if name in words and isinstance(value, int | float):
            try:
                arguments[checked_name(name)] = float(value)
            except InputError as error:
                raise InputError(f"The probe {probe.text} cannot use the function's argument {name}. {error}") from None
    return arguments


def _positive(what: str, value: object) -> float:
    number = real(what, value)
    if number <= 0:
        raise InputError(f"{what} must be above 0, not {shown(value)}.")
    return number
