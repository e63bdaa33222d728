"""A user's features as a `Space`. Nothing is known of how they change with M or the seed, so runs share no work."""

from collections.abc import Sequence
from dataclasses import replace

from rnn_core.problem.problem import Problem
from rnn_core.solver.network import sizes, solving
from rnn_core.solver.reference import SingleRunSpace
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Fitted

_SLOWER = 5  # than the built-in network, roughly


class FeaturesSpace(SingleRunSpace):
    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        return solving.refusal(problem, settings)

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        sizes.check_size(problem, settings, limit)

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        return sum(_SLOWER * sizes.solving_seconds(problem, [replace(run, hidden=Settings.hidden)]) for run in runs)

    def fit(self, problem: Problem, settings: Settings) -> Fitted:
        return solving.fit_networks([problem], [settings])[0][0]

    def solve(self, problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
        """Problems that differ in data alone still share their factorisation."""
        by_run = [solving.fit_networks(problems, [run]) for run in runs]
        return [[fitted for (fitted,) in of_problem] for of_problem in zip(*by_run, strict=True)]
