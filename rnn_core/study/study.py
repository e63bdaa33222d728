"""A study: one problem, and the values that each setting takes. Its runs are all their combinations."""

import itertools
import math
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.problem.errors import InputError, shown, unknown
from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import FIELDS, Settings, checked
from rnn_core.solver.solution import check_problem
from rnn_core.study.runs import Row, batches

MAX_RUNS = 1_000_000

# Runs that differ in one of these have different weights, and so share no work.
_NETWORK = ("seed", "init", "rm", "hidden", "activation")


@dataclass(frozen=True)
class Study:
    """Make one with `Study.of`. `axes` holds the distinct, checked values of each setting, in the order of FIELDS."""

    problem: Problem
    axes: tuple[tuple[Any, ...], ...]

    @classmethod
    def of(cls, problem: Problem, values: Mapping[str, Any], settings: Settings | None = None) -> "Study":
        """`values` gives a setting one value or several. The other settings are those of `settings`."""
        check_problem(problem)
        settings = Settings() if settings is None else settings
        if not isinstance(settings, Settings):
            raise InputError(f"The settings must be a Settings, such as Settings(n=24), not {shown(settings)}.")
        given = {name: _axis(name, value) for name, value in values.items()}
        study = cls(problem, tuple(given.get(name, (getattr(settings, name),)) for name in FIELDS))
        if study.count > MAX_RUNS:
            sizes = " × ".join(f"{len(study.values[name]):,} of {name}" for name in study.swept)
            raise InputError(
                f"The study has {study.count:,} runs ({sizes}). The limit is {MAX_RUNS:,}: take fewer values."
            )
        return study

    @property
    def values(self) -> dict[str, tuple[Any, ...]]:
        return dict(zip(FIELDS, self.axes, strict=True))

    @property
    def swept(self) -> tuple[str, ...]:
        """The settings that take more than one value."""
        return tuple(name for name, values in self.values.items() if len(values) > 1)

    @property
    def count(self) -> int:
        return math.prod(map(len, self.axes))

    def runs(self) -> Iterator[Settings]:
        """Every run, with the last setting changing fastest."""
        return itertools.starmap(Settings, itertools.product(*self.axes))

    def batches(self, done: Container[Settings] = ()) -> Iterator[list[Settings]]:
        """The runs that are not done, in batches for `run_batch`. One seed is finished before the next begins.

        Only the runs of one network exist at a time, so a large study starts at once and holds little.
        """
        values = self.values
        others = [name for name in FIELDS if name not in _NETWORK]
        for network in itertools.product(*(values[name] for name in _NETWORK)):
            runs = (
                Settings(**dict(zip((*_NETWORK, *others), network + rest, strict=True)))
                for rest in itertools.product(*(values[name] for name in others))
            )
            yield from batches(self.problem, (run for run in runs if run not in done))


def settings_of(row: Row) -> Settings:
    return Settings(**{name: row[name] for name in FIELDS})


def _too_many(name: str) -> InputError:
    return InputError(f"{name} has more than {MAX_RUNS:,} values, the limit on the runs of a study. Take fewer.")


def _axis(name: str, given: Any) -> tuple[Any, ...]:
    if name not in FIELDS:
        raise unknown("setting", name, FIELDS)
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if not _several(given) or (name == "hidden" and isinstance(given, tuple) and not given):
        return (checked(name, given),)
    values = list(itertools.islice(given, MAX_RUNS + 1))
    if not values:
        hint = " For no hidden layer, write ()." if name == "hidden" else ""
        raise InputError(f"{name} has no values. Give it at least one, or leave it out.{hint}")
    if len(values) > MAX_RUNS:
        raise _too_many(name)
    if name == "hidden" and not any(map(_several, values)):
        if isinstance(given, range):
            raise InputError("A range for hidden could be one network or many. To sweep, write [(50,), (100,)].")
        values = [values]
    return tuple(dict.fromkeys(checked(name, value) for value in values))


def _several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
