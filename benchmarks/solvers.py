"""RNN Lab's solvers as the benchmarks run them, and the options that choose one."""

import argparse
import inspect
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rnn_core import Problem, Settings, solve, tune
from rnn_core.solver.settings import from_text
from rnn_core.solver.solution import Solution


@dataclass(frozen=True)
class Solver:
    """Plain `solve`, `tune` with a tolerance and a time budget, or the method `name` with these settings."""

    name: str
    settings: Mapping[str, Any]
    tolerance: float | None = None
    budget: float | None = None

    def __call__(self, problem: Problem) -> Solution:
        """Without its warnings, since a missed tolerance shows in the results."""
        return self.with_warnings(problem)[0]

    def with_warnings(self, problem: Problem) -> tuple[Solution, tuple[str, ...]]:
        """The solution, and the warnings that were meant for the caller. One that NumPy raises inside is not."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            solution = self._solve(problem)
        return solution, tuple(str(warning.message) for warning in caught if warning.filename == __file__)

    def _solve(self, problem: Problem) -> Solution:
        if self.name == "solve":
            return solve(problem)
        if self.name == "tune":
            return tune(problem, self.tolerance, self.budget)
        settings = dict(self.settings)
        if self.tolerance:
            settings.setdefault("tolerance", self.tolerance)
        return solve(problem, Settings(self.name, **settings))


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--set", nargs="+", type=_setting, default=[], metavar="NAME=VALUE", help="a method's settings")
    parser.add_argument("--tolerance", type=float, help="for tune and for patches")
    parser.add_argument("--budget", type=float, metavar="SECONDS", help="tune's time for each problem")


def size_of(solution: Solution) -> str:
    """The method that gave a solution, and how large it is."""
    settings = solution.settings
    if len(solution.fit.boxes):
        count = len(solution.fit.boxes)
        return f"{count:,} {'patch' if count == 1 else 'patches'}, M = {settings.m}"
    return f"One network, M = {settings.m}"


def clear_caches() -> None:
    """Forget all that the solver has kept from earlier solves. A function without arguments keeps nothing of them."""
    for name, module in list(sys.modules.items()):
        if name.startswith("rnn_core.solver"):
            for member in list(vars(module).values()):
                is_cache = getattr(member, "__module__", None) == name and hasattr(member, "cache_clear")
                if is_cache and inspect.signature(member).parameters:
                    member.cache_clear()


def _setting(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    return name, from_text(name, value)
