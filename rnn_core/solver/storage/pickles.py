"""How the public classes pickle: as the records that files hold, so that a pickle names no private class.

The one name that such a pickle does hold is `unpickled` of this module, which therefore must stay here.
"""

import copyreg
import io
import pickle
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any

from rnn_core.formula import Formula
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.conditions import Condition
from rnn_core.problem.equations import Equation, read_equation
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import read_domain
from rnn_core.solver.modes import Modes
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution
from rnn_core.solver.space import Stage
from rnn_core.solver.storage import records
from rnn_core.solver.stored import Record

Reduced = tuple[Callable[..., Any], tuple[Any, ...]]  # what `pickle` stores: a function, and its arguments

_READERS: dict[str, Callable[[Any], Any]] = {
    "solution": records.solution_from,
    "modes": records.modes_from,
    "problem": records.problem_from,
    "settings": records.settings_from,
    "domain": read_domain,
    "equation": read_equation,
    "formula": Formula,
}
_BY_ARGUMENTS: dict[str, type] = {}  # conditions, equations and stages, by the name of their class


def unpickled(version: int, holds: str, content: Any) -> Any:
    records.check_version(version)
    if holds in _BY_ARGUMENTS:
        return _BY_ARGUMENTS[holds](**content)
    if holds not in _READERS:
        raise records.NewerError(f"The pickle holds {holds!r}")
    return _READERS[holds](content)


def by_fields(value: Any) -> Reduced:
    """A dataclass as a call of its class, without its cached values. This lasts only while the class stays as it is."""
    by_keyword = {field.name: getattr(value, field.name) for field in fields(value) if field.kw_only}
    arguments = tuple(getattr(value, field.name) for field in fields(value) if not field.kw_only)
    kind: Callable[..., Any] = value.__class__
    return partial(kind, **by_keyword) if by_keyword else kind, arguments


def held_bytes(value: Any) -> int:
    """About the memory that a value takes. A record is no measure of it, since a fit draws its weights when asked."""
    pickler = pickle.Pickler(buffer := io.BytesIO())
    pickler.dispatch_table = copyreg.dispatch_table | {Solution: by_fields, Problem: by_fields, Modes: by_fields}
    pickler.dump(value)
    return buffer.tell()


def _as(holds: str, content: Any) -> Reduced:
    return unpickled, (records.VERSION, holds, content)


def _reduce_problem(problem: Problem) -> Reduced:
    return _as("problem", records.problem_record(problem)) if records.has_record(problem) else by_fields(problem)


def _reduce_solution(solution: Solution) -> Reduced:
    if records.kind_of(solution.fit) is None or not records.has_record(records.stated_problem(solution)):
        return by_fields(solution)
    return _as("solution", records.solution_record(solution))


def _reduce_modes(modes: Modes) -> Reduced:
    return _as("modes", records.modes_record(modes)) if records.has_record(modes.problem) else by_fields(modes)


def _reduce_by_arguments(value: Any) -> Reduced:
    arguments: Record = {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    return _as(type(value).__name__, arguments)


def _plain(argument: Any) -> Any:
    if isinstance(argument, Mapping):
        return dict(argument)
    return tuple(map(_plain, argument)) if isinstance(argument, tuple) else argument


def _subclasses(base: Any) -> Iterator[Any]:
    for subclass in base.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)


def register_reducers() -> None:
    """Tell `pickle` and `copy` how to treat each class. A user's own subclasses pickle as any Python class does."""
    copyreg.pickle(Solution, _reduce_solution)
    copyreg.pickle(Modes, _reduce_modes)
    copyreg.pickle(Problem, _reduce_problem)
    copyreg.pickle(Settings, lambda settings: _as("settings", records.settings_record(settings)))
    copyreg.pickle(Formula, lambda formula: _as("formula", formula.text))
    for shape in _subclasses(Domain):
        copyreg.pickle(shape, lambda domain: _as("domain", domain.text))
    for kind in (*_subclasses(Condition), *_subclasses(Equation), Stage):
        if issubclass(kind, str):
            copyreg.pickle(kind, lambda equation: _as("equation", str(equation)))
        elif is_dataclass(kind):
            _BY_ARGUMENTS[kind.__name__] = kind
            copyreg.pickle(kind, _reduce_by_arguments)
