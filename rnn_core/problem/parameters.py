"""A problem's parameters: named numbers, each given as a number or as a formula of the others."""

import graphlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown
from rnn_core.formula import Formula, constant, stated
from rnn_core.formula.names import checked_name, key

MAX_PARAMETERS = 100
_LONG_NUMBER = 6  # characters. A longer one is written with an exponent if that is shorter


@dataclass(frozen=True)
class Parameters:
    """Each name with its formula. Their order is kept for display, and does not count in comparisons."""

    formulas: Mapping[str, Formula] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash(frozenset(self.formulas.items()))

    def __bool__(self) -> bool:
        return bool(self.formulas)

    @classmethod
    def of(cls, given: object) -> "Parameters":
        """From a mapping of names to numbers or text, or from None."""
        if given is None:
            return cls()
        values = _by_name(given)
        names = tuple(values)
        return cls({name: _formula(name, value, names) for name, value in values.items()})

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.formulas)

    @property
    def texts(self) -> dict[str, str]:
        return {name: _short_text(formula) for name, formula in self.formulas.items()}

    @cached
    def order(self) -> tuple[str, ...]:
        """The names, each after those that it uses."""
        uses = {name: sorted(formula.names) for name, formula in self.formulas.items()}
        try:
            return tuple(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError as error:
            circle = " → ".join(reversed(error.args[1][-12:]))
            raise InputError(
                f"The parameters are defined by each other, in a cycle: {circle}. Give one of them a number."
            ) from None

    @cached
    def values(self) -> dict[str, float]:
        found: dict[str, float] = {}
        for name in self.order:
            found[name] = constant(self.formulas[name], f"The parameter {name}", found)
        return {name: found[name] for name in self.formulas}

    def own_name(self, given: object) -> str:
        """The declared name that `given` spells."""
        for name in self.formulas:
            if isinstance(given, str) and key(given) == key(name):
                return name
        declared = f"Its parameters are {', '.join(self.formulas)}." if self else "It has no parameters."
        raise InputError(f"The problem has no parameter {shown(given)}. {declared} Declare it with the problem first.")

    def changed(self, given: object) -> "Parameters":
        """With other numbers or formulas for some names. A parameter that is a formula of them follows."""
        formulas = dict(self.formulas)
        for spelled, value in _by_name(given).items():
            name = self.own_name(spelled)
            formulas[name] = _formula(name, value, self.names)
        return Parameters(formulas)


def resolved(given: Mapping[str, Any] | None) -> dict[str, float]:
    """The number of each parameter, from numbers and formulas of each other."""
    return Parameters.of(given).values


def check_count(count: int) -> None:
    if count > MAX_PARAMETERS:
        raise InputError(f"There are too many parameters: {count}, and the limit is {MAX_PARAMETERS}.")


def _by_name(given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"The parameters must map names to values, as {{'k': 3}} does, not {shown(given)}.")
    check_count(len(given))
    values = {}
    spellings: dict[str, str] = {}
    for typed, value in given.items():
        name = checked_name(typed)
        if key(name) in spellings:
            raise InputError(f"{spellings[key(name)]!r} and {typed!r} are one parameter. Declare it once.")
        spellings[key(name)] = typed
        values[name] = value
    return values


def _formula(name: str, value: Any, names: tuple[str, ...]) -> Formula:
    role = f"The parameter {name}"
    if isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim):
        raise InputError(f"{role} takes one value, not {shown(value)}. To try several, give them to a sweep.")
    return stated(value.item() if isinstance(value, np.ndarray) else value, role).among(names)


def _short_text(formula: Formula) -> str:
    """2e11 rather than 200000000000."""
    if formula.constant is None or len(formula.text) <= _LONG_NUMBER or not formula.text.lstrip("-").isdigit():
        return formula.text
    scientific = np.format_float_scientific(formula.constant, trim="-", exp_digits=1).replace("+", "")
    return min(formula.text, scientific, key=len)
