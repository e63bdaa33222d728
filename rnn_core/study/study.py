"""A study: a task, and the values that each setting and parameter takes. Its runs are all their combinations."""

import inspect
import itertools
import math
import random
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rnn_core.errors import InputError, shown, unknown
from rnn_core.problem.equations import Equation
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import to_record
from rnn_core.solver.methods import method_of, settings_read_by
from rnn_core.solver.settings import FIELDS, PAPER_METHODS, Settings, names_to_write
from rnn_core.solver.solution import check_problem
from rnn_core.solver.spaces import FEATURE_SETTINGS, default_settings
from rnn_core.study.axes import MAX_RUNS, Axis, argument_axis, axis, name_of
from rnn_core.study.batches import batches, expected_seconds
from rnn_core.study.measures import checked_measures
from rnn_core.study.probes import check_probes, checked_probes
from rnn_core.study.run import Parameters, Row, Run, parameter_column, parameter_of, probe_column, run_of
from rnn_core.study.task import KEPT_PROBLEMS, ProblemFunction, Task, Tuning

# Every table has these settings. It has a later one only if the study uses it, so older tables keep their columns.
FIRST_SETTINGS = ("method", "n", "m", "init", "rm", "hidden", "activation", "points", "solver", "seed", "corners")

_SAMPLED_PROBLEMS = 12
_SAMPLED_RUNS = 600


@dataclass(frozen=True)
class Study:
    """Make one with `Study.of`.

    axes: each column with its values. The settings come first, in the order of FIELDS, unless tuning chooses them.
    """

    task: Task
    axes: tuple[tuple[str, Axis], ...]

    def __post_init__(self) -> None:
        if self.count > MAX_RUNS:
            sizes = " × ".join(f"{len(self.values[column]):,} of {name_of(column)}" for column in self.swept)
            raise InputError(
                f"The study has {self.count:,} runs ({sizes}). The limit is {MAX_RUNS:,}: take fewer values."
            )

    @classmethod
    def of(
        cls,
        problem: Problem | ProblemFunction,
        values: Mapping[str, Any],
        settings: Settings | None = None,
        parameters: Mapping[str, Any] | None = None,
        probes: object = None,
        estimate: bool | None = None,
        tuning: Tuning | None = None,
        measures: object = None,
    ) -> "Study":
        """`values` and `parameters` give one value or several by name. The other settings are those of `settings`."""
        if estimate not in (None, True, False):
            raise InputError(f"estimate must be True, False or None, not {shown(estimate)}.")
        for name in values:
            if name not in FIELDS and isinstance(problem, Problem) and name in problem.parameters:
                raise InputError(f"{name} is a parameter, not a setting. Sweep it with parameters={{{name!r}: […]}}.")
        parameter_axes = _parameter_axes(problem, {} if parameters is None else parameters)
        if tuning is None:
            setting_axes = _setting_axes(values, Settings() if settings is None else settings)
        elif values or settings is not None:
            raise InputError(f"Tuning chooses the settings itself. Leave out {next(iter(values), 'the settings')}.")
        else:
            setting_axes = {}
        task = Task(problem, checked_probes(probes), estimate, tuning, checked_measures(measures))
        study = cls(task, (*setting_axes.items(), *parameter_axes.items()))
        check_probes(task, study._some_valid_runs())
        return study

    @property
    def problem(self) -> Problem:
        """The problem as it was stated, before the study sets its parameters."""
        assert isinstance(self.task.problem, Problem), "Only sweep takes a function."
        return self.task.problem

    @cached_property
    def task_key(self) -> Hashable:
        """Equal for studies in which equal runs give equal rows.

        The value that the problem states for a swept parameter is left out, since every run replaces it.
        """
        record = {key: text for key, text in to_record(self.problem).items() if key != "parameters"}
        declared = {name: None if name in self.parameters else text for name, text in self.problem.declared.items()}
        task = self.task
        problem = (frozenset(record.items()), frozenset(declared.items()))
        return problem, frozenset(task.probes), task.estimate, task.tuning, task.measures

    @cached_property
    def equation(self) -> Equation:
        """The fullest form that the equation takes in the runs. At one value of a parameter, a term may drop out."""
        equations = [self.task.problem_for(run).equation for run in self._some_valid_runs()]
        return max([self.problem.equation, *equations], key=lambda equation: len(equation.text))

    @property
    def values(self) -> dict[str, Axis]:
        return dict(self.axes)

    @property
    def parameters(self) -> dict[str, Axis]:
        """The values of each parameter that the study sets, by its name."""
        return {name_of(column): values for column, values in self.axes if parameter_of(column)}

    @property
    def swept(self) -> tuple[str, ...]:
        """The columns of the settings and parameters that take more than one value."""
        return tuple(column for column, values in self.axes if len(values) > 1)

    @property
    def count(self) -> int:
        return math.prod(len(values) for _, values in self.axes)

    @property
    def uses_later_settings(self) -> bool:
        if self.task.tuning is not None or not set(self.values["method"]) <= set(PAPER_METHODS):
            return True
        return any(self.values[name] != (FIELDS[name].default,) for name in FIELDS if name not in FIRST_SETTINGS)

    @property
    def shown_settings(self) -> tuple[str, ...]:
        """Those that the table has: an optional one only if the study sets it, or if it belongs to a baseline."""
        if not self.uses_later_settings:
            return FIRST_SETTINGS
        built_in = [method for method in self.values.get("method", ()) if not method_of(method).is_own]
        of_baselines = settings_read_by(built_in) - settings_read_by(PAPER_METHODS)
        written = names_to_write(self.values)
        return tuple(name for name in FIELDS if name in written or name in of_baselines)

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of the study's table."""
        parameters = [parameter_column(name) for name in self.parameters]
        warning = ["warning"] if self.uses_later_settings or self.task.probes else []
        return (*self.shown_settings, *parameters, *self.task.results, "status", *warning)

    @property
    def metrics(self) -> tuple[str, ...]:
        """The columns of results that the runs fill. The first is the one that the study is most likely about."""
        metrics = [probe_column(name) for name, _ in self.task.probes]
        if self.task.is_about_modes:
            return (*metrics, "estimate", "seconds")
        if self.problem.exact is not None:
            metrics += ["error", "max_error"]
        if self.task.estimates(self.problem):
            metrics.append("estimate")
        return (*metrics, "residual", "seconds", *self.task.measures)

    def by_a_method_that_applies(self) -> "Study":
        """The study with the method that `solve` takes when it is given no settings: RNN-BP if that serves all."""
        methods = {default_settings(self.task.problem_for(run)).method for run in self._some_valid_runs()}
        others = ["patches"] if self.task.mode_probes else sorted(methods - {Settings.method})
        if not others:
            return self
        return Study(self.task, tuple((self.values | {"method": (others[0],)}).items()))

    def runs(self) -> Iterator[Run]:
        """Every run, with the last axis changing fastest."""
        for settings in self._settings({}):
            for parameters in self._combinations():
                yield Run(settings, parameters)

    def holds(self, run: Run) -> bool:
        if (run.settings is None) != (self.task.tuning is not None):
            return False
        if {name for name, _ in run.parameters} != self._parameter_names:
            return False
        return all(run.value(column) in values for column, values in self._allowed.items())

    def run_of(self, row: Row) -> Run:
        return run_of(row, tuned=self.task.tuning is not None)

    def batches(self, done: Container[Run] = ()) -> Iterator[list[Run]]:
        """The runs that are not done, in batches for `run_batch`.

        Only runs that might share work exist at one time, so a large study starts at once and holds little.
        """
        combinations = self._combinations()
        while chunk := list(itertools.islice(combinations, KEPT_PROBLEMS)):
            for fixed in self._separate_values():
                runs = self._runs_at(fixed, chunk)
                yield from batches(self.task, [run for run in runs if run not in done])

    def seconds_left(self, done: Iterable[Run]) -> float:
        """About how long the runs that are not done take."""
        left = self.count - sum(map(self.holds, done))
        return left * self._seconds_a_run if left else 0.0

    @cached_property
    def _seconds_a_run(self) -> float:
        """However large the study, only a sample of it is priced."""
        chance = random.Random(0)
        combinations = list(self._combinations())
        chosen = chance.sample(combinations, min(len(combinations), _SAMPLED_PROBLEMS))
        groups = list(self._separate_values())
        chance.shuffle(groups)
        seconds = 0.0
        priced = 0
        for fixed in groups:
            runs = list(self._runs_at(fixed, chosen))
            for batch in batches(self.task, runs):
                seconds += expected_seconds(self.task, batch)
            priced += len(runs)
            if priced >= _SAMPLED_RUNS:
                break
        return seconds / priced

    def _some_valid_runs(self) -> Iterator[Run]:
        """Without settings: those of a few runs from the first to the last whose problem is valid."""
        count = math.prod(map(len, self.parameters.values()))
        step = math.ceil(count / _SAMPLED_PROBLEMS)
        for index, parameters in enumerate(self._combinations()):
            if index % step and index < count - 1:
                continue
            run = Run(None, parameters)
            try:
                self.task.problem_for(run)
            except InputError:
                continue
            yield run

    def _combinations(self) -> Iterator[Parameters]:
        names = list(self.parameters)
        for values in itertools.product(*self.parameters.values()):
            yield tuple(zip(names, values, strict=True))

    def _settings(self, fixed: Mapping[str, Any]) -> Iterator[Settings | None]:
        """Every combination of the settings that has these values."""
        if self.task.tuning is not None:
            return iter([None])
        values = self.values | {name: (value,) for name, value in fixed.items()}
        return itertools.starmap(Settings, itertools.product(*(values[name] for name in FIELDS)))

    def _separate_values(self) -> Iterator[dict[str, Any]]:
        """Each combination of the settings in which runs must agree to share work. One seed ends before the next."""
        values = self.values
        names = [] if self.task.tuning else sorted(FEATURE_SETTINGS, key=lambda name: name != "seed")
        for combination in itertools.product(*(values[name] for name in names)):
            yield dict(zip(names, combination, strict=True))

    def _runs_at(self, fixed: Mapping[str, Any], combinations: Sequence[Parameters]) -> Iterator[Run]:
        for settings in self._settings(fixed):
            for parameters in combinations:
                yield Run(settings, parameters)

    @cached_property
    def _allowed(self) -> dict[str, set[Any]]:
        return {column: set(values) for column, values in self.axes}

    @cached_property
    def _parameter_names(self) -> set[str]:
        return set(self.parameters)


def _setting_axes(values: Mapping[str, Any], settings: Settings) -> dict[str, Axis]:
    if not isinstance(settings, Settings):
        raise InputError(f"The settings must be a Settings, such as Settings(n=24), not {shown(settings)}.")
    axes: dict[str, Axis] = {name: (getattr(settings, name),) for name in FIELDS}
    for name, given in values.items():
        if name not in FIELDS:
            raise unknown("setting", name, FIELDS)
        axes[name] = axis(name, given)
    names = [method.lower() for method in axes["method"]]
    for method in axes["method"]:
        if names.count(method.lower()) > 1:
            raise InputError(f"Two different methods are named {method}, so their rows would look alike. Rename one.")
    return axes


def _parameter_axes(problem: Problem | ProblemFunction, parameters: object) -> dict[str, Axis]:
    if not isinstance(parameters, Mapping) or not all(isinstance(name, str) and name for name in parameters):
        raise InputError(f"parameters must map names to values, as in {{'k': [1, 2, 4]}}, not {shown(parameters)}.")
    if callable(problem):
        _check_arguments(problem, list(parameters))
        columns = {parameter_column(name): given for name, given in parameters.items()}
        return {column: argument_axis(column, given) for column, given in columns.items()}
    check_problem(problem)
    axes = {}
    for name, given in parameters.items():
        column = parameter_column(problem.statement.parameters.own_name(name))  # ν and nu are one name
        if column in axes:
            raise InputError(f"The parameter {name} is given twice, in different spellings. Keep one.")
        axes[column] = axis(column, given)
    return axes


def _check_arguments(function: ProblemFunction, names: Sequence[str]) -> None:
    try:
        inspect.signature(function).bind(**dict.fromkeys(names))
    except TypeError as error:
        wanted = ", ".join(names) or "none is given"
        raise InputError(f"The function must take the parameters as keywords ({wanted}), but: {error}.") from None
