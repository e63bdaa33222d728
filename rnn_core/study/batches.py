"""Runs in batches that share work, and what a batch costs. A batch is the unit that a worker is given."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from rnn_core.errors import InputError
from rnn_core.geometry.shapes import TEST_SIDE
from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import Settings
from rnn_core.solver.spaces import features_key, space_of, system_key
from rnn_core.study.run import Run
from rnn_core.study.task import Task

_BATCH_SECONDS = 1.0  # results arrive at about this pace, and no more is lost when a study is stopped
_BATCH_RUNS = 200  # bounds the values on the test points that are held at once
_REFINED_RUNS = 50  # fewer, since each may still need a tree of its own

_ROW_SECONDS = 2e-4
_PROBE_SECONDS = 5e-3
_TUNING_SECONDS = 3.0  # of a typical search
_MODES_SECONDS = 1.5  # for a few modes of a typical problem
# What one more problem with other data costs, against a solve and an estimate of its own
_MORE_SOLVING = 0.15
_MORE_ASSESSING = 0.3
_SVD_SOLVES = 3  # what the singular values of a run's own system cost, in solves


@dataclass(frozen=True)
class Case:
    """A run with settings, and its problem."""

    run: Run
    problem: Problem
    settings: Settings


def batches(task: Task, runs: Iterable[Run]) -> list[list[Run]]:
    """The runs, once each. Those of one batch have the same features, and problems that differ in data alone."""
    distinct = list(dict.fromkeys(runs))
    if task.tuning is not None or task.is_about_modes:
        return [[run] for run in distinct]
    cases, invalid = cases_of(task, distinct)
    alike: dict[Hashable, list[Case]] = {}
    for case, operator in zip(cases, _operators(cases), strict=True):
        alike.setdefault((operator, features_key(case.settings)), []).append(case)
    result = [list(invalid)] if invalid else []
    for group in alike.values():
        result += _cut(task, group)
    return result


def expected_seconds(task: Task, batch: Sequence[Run]) -> float:
    """About how long a batch takes on two cores, from its operation counts."""
    for_modes = len(batch) * _MODES_SECONDS if task.mode_probes else 0.0
    if task.is_about_modes:
        return for_modes
    if task.tuning is not None:
        return for_modes + len(batch) * min(_TUNING_SECONDS, task.tuning.time_budget or math.inf)
    cases, _ = cases_of(task, batch)
    seconds = for_modes + len(batch) * (_ROW_SECONDS + _PROBE_SECONDS * len(task.probes))
    by_features: dict[Hashable, list[Settings]] = {}
    for case in cases:
        by_features.setdefault(features_key(case.settings), []).append(case.settings)
    for runs in by_features.values():
        seconds += space_of(runs[0], cases[0].problem).evaluating_seconds(runs, TEST_SIDE**2)
    return seconds + sum(_system_seconds(task, system) for system in systems(cases))


def cases_of(task: Task, runs: Iterable[Run]) -> tuple[list[Case], dict[Run, str]]:
    """The runs that have a valid problem and a method, and for each of the others why it cannot be solved."""
    cases = []
    invalid = {}
    for run in runs:
        assert run.settings is not None, "Only a tuned run lacks settings."
        try:
            problem = task.problem_for(run)
            space_of(run.settings, problem)  # refuses a method that is not loaded, or not for this kind of problem
            cases.append(Case(run, problem, run.settings))
        except InputError as error:
            invalid[run] = str(error)
    return cases, invalid


def systems(cases: Sequence[Case]) -> list[list[Case]]:
    """Groups of cases that one factorisation a method solves."""
    groups: dict[Hashable, list[Case]] = {}
    for case, operator in zip(cases, _operators(cases), strict=True):
        groups.setdefault((operator, system_key(case.settings)), []).append(case)
    return list(groups.values())


def _operators(cases: Sequence[Case]) -> list[int]:
    """For each case, a number that is the same for problems that differ in data alone."""
    numbers: dict[Hashable, int] = {}
    by_parameters: dict[Hashable, int] = {}
    for case in cases:
        if case.run.parameters not in by_parameters:
            by_parameters[case.run.parameters] = numbers.setdefault(case.problem.without_data(), len(numbers))
    return [by_parameters[case.run.parameters] for case in cases]


def _cut(task: Task, cases: Sequence[Case]) -> list[list[Run]]:
    """Batches of about _BATCH_SECONDS. A system is split only if it has more runs than a batch may hold."""
    result: list[list[Run]] = []
    spent = math.inf
    for system in systems(cases):
        size = _REFINED_RUNS if _refines(system) else _BATCH_RUNS
        for start in range(0, len(system), size):
            part = system[start : start + size]
            cost = _system_seconds(task, part) + (_MODES_SECONDS if task.mode_probes else 0.0)
            if spent + cost > _BATCH_SECONDS or len(result[-1]) + len(part) > _BATCH_RUNS:
                result.append([])
                spent = 0.0
            result[-1] += [case.run for case in part]
            spent += cost
    return result


def _refines(system: Sequence[Case]) -> bool:
    """A family that refines frees no setting. It shares a factorisation only where one tree suits several problems."""
    return not space_of(system[0].settings).free_in_system


def _system_seconds(task: Task, system: Sequence[Case]) -> float:
    problem = system[0].problem
    runs = list(dict.fromkeys(case.settings for case in system))
    space = space_of(runs[0], problem)
    solving = space.solving_seconds(problem, runs)
    assessing = sum(space.assessing_seconds(problem, settings) for settings in runs) if task.estimates(problem) else 0.0
    more_problems = len({case.run.parameters for case in system}) - 1
    seconds = solving * (1 + _MORE_SOLVING * more_problems) + assessing * (1 + _MORE_ASSESSING * more_problems)
    if {"condition", "rank"} & set(task.measures):
        seconds += _SVD_SOLVES * sum(space.solving_seconds(problem, [case.settings]) for case in system)
    return seconds
