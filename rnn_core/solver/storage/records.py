"""Problems and solutions as records of plain values, and back. Files and pickles both hold these records."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.errors import InputError, shown
from rnn_core.problem.problem import Problem
from rnn_core.problem.spelling.statement import read_statement
from rnn_core.solver.evolution.fit import Frame
from rnn_core.solver.modes import MOST_MODES, Modes
from rnn_core.solver.patches.mode_fit import ModeFit
from rnn_core.solver.patches.stored import in_groups
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.solution import Solution
from rnn_core.solver.space import Fit, Stage
from rnn_core.solver.stored import FIT_KINDS, Record, array_of, within
from rnn_core.version import __version__

# Raise it when an older version would misread a new record, and keep reading the older ones.
VERSION = 1

_OF_EACH_MODE = ("eigenvalue", "value_estimate", "shape_estimate", "size", "jump")


class NewerError(InputError):
    """A record holds something that only a later version knows."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what}, which this RNN Lab ({__version__}) does not know. Upgrade RNN Lab to open it.")


def check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise ValueError(f"its format is {shown(version)}, and not a whole number from 1")
    if version > VERSION:
        raise NewerError(f"It was written by a newer version, in format {shown(version)}")


def problem_record(problem: Problem) -> Record:
    """The typed spelling that links and study files use too. An example of the paper is spelled out as well."""
    record: Record = dict(problem.statement.record)
    if problem.example:
        record["example"], record["k"] = problem.example
    return record


def problem_from(record: Record, checked: bool = False) -> Problem:
    """A stored problem passed its checks when it was made, and stays readable if a later version checks more."""
    texts = {key: text for key, text in record.items() if key not in ("example", "k")}
    statement = read_statement(texts)
    if unknown := texts.keys() - statement.record.keys():
        raise NewerError(f"Its problem has a part {shown(min(unknown))}")
    example = (str(record["example"]), record["k"]) if "example" in record else None
    return replace(Problem.from_statement(statement, checked), example=example)


def has_record(problem: Problem) -> bool:
    """False for a problem that no text spells, such as one with a user's own subclass of an equation."""
    try:
        return _read_back(tuple(problem_record(problem).items())) == problem
    except InputError:
        return False


@lru_cache(maxsize=32)
def _read_back(entries: tuple[tuple[str, Any], ...]) -> Problem:
    """The cache serves a sweep, which pickles the same problem with each batch."""
    return problem_from(dict(entries))


def settings_record(settings: Settings) -> Record:
    """The method, and the settings that differ from their defaults, which never change."""
    changed = [name for name, entry in FIELDS.items() if getattr(settings, name) != entry.default]
    return {name: getattr(settings, name) for name in ("method", *changed)}


def settings_from(record: Record) -> Settings:
    for name in record:
        if name not in FIELDS:
            raise NewerError(f"It has a setting {shown(name)}")
    return Settings(**record)


def kind_of(fit: Fit) -> str | None:
    """The name under which this kind of fit is stored, or None if it has no record."""
    return next((name for name, kind in FIT_KINDS.items() if type(fit) is kind), None)


def stated_problem(value: Problem | Solution | Modes) -> Problem:
    """The problem that a record spells. That of a mode, or of one time, is rebuilt from it."""
    if isinstance(value, Solution) and isinstance(value.fit, ModeFit):
        return value.fit.stated
    if isinstance(value, Solution) and isinstance(value.fit, Frame):
        return value.fit.whole.stated
    return value if isinstance(value, Problem) else value.problem


def solution_record(solution: Solution) -> Record:
    """For a solution whose problem and fit both have a record."""
    return {
        "problem": problem_record(stated_problem(solution)),
        "settings": settings_record(solution.settings),
        "residual": solution.residual,
        "seconds": solution.seconds,
        "limit": solution.limit,
        "history": [[stage.patches, stage.unknowns, stage.residual, stage.seconds] for stage in solution.history],
        "fit_kind": kind_of(solution.fit),
        "fit": solution.fit.stored(),  # type: ignore[attr-defined]
    }


def solution_from(record: Record) -> Solution:
    if record["fit_kind"] not in FIT_KINDS:
        raise NewerError(f"It holds a solution of the kind {shown(record['fit_kind'])}")
    problem = problem_from(record["problem"])
    settings = settings_from(record["settings"])
    history = []
    for patches, unknowns, residual, seconds in record["history"]:
        history.append(Stage(int(patches), int(unknowns), float(residual), float(seconds)))
    fit = FIT_KINDS[record["fit_kind"]].restored(record["fit"], problem, settings)
    if isinstance(fit, Frame):
        problem = problem.at_time(fit.time)
    return Solution(
        problem=fit.problem if isinstance(fit, ModeFit) else problem,
        settings=settings,
        fit=fit,  # type: ignore[arg-type]
        residual=float(record["residual"]),
        seconds=float(record["seconds"]),
        limit=None if record["limit"] is None else str(record["limit"]),
        history=tuple(history),
    )


def modes_record(modes: Modes) -> Record:
    """The record of the first mode, whose patches all share, and what differs from mode to mode."""
    fits: list[Any] = [mode.fit for mode in modes]
    return solution_record(modes[0]) | {
        "mode_coefficients": np.array([fit.coefficients for fit in fits]),
        "mode_residuals": np.array([mode.residual for mode in modes]),
        "mode_numbers": {name: np.array([getattr(fit, name) for fit in fits]) for name in _OF_EACH_MODE},
    }


def modes_from(record: Record) -> Modes:
    first = solution_from(record)
    if not isinstance(fit := first.fit, ModeFit):
        raise ValueError("its fit is not that of a mode")
    coefficients = array_of(record["mode_coefficients"], float, None, fit.unknowns)
    count = within(len(coefficients), 1, MOST_MODES)
    numbers = {name: array_of(record["mode_numbers"][name], float, count) for name in _OF_EACH_MODE}
    solutions = []
    for index, residual in enumerate(array_of(record["mode_residuals"], float, count).tolist()):
        by_patch = in_groups(coefficients[index], [local.basis.size for local in fit.locals])
        locals_ = tuple(replace(local, coefficients=own) for local, own in zip(fit.locals, by_patch, strict=True))
        own: dict[str, Any] = {name: float(values[index]) for name, values in numbers.items()}
        solutions.append(replace(first, fit=replace(fit, locals=locals_, **own), residual=residual))
    values, estimate = numbers["eigenvalue"], numbers["value_estimate"]
    return Modes(fit.stated, first.settings, values, estimate, first.seconds, first.limit, solutions.copy)
