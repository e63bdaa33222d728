"""The paper's three methods as a `Space`, the interface through which the rest of the library solves."""

from collections.abc import Iterator, Sequence
from typing import cast

from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.network import estimate, sizes, solving
from rnn_core.solver.network.fit import NetworkFit, apply_together
from rnn_core.solver.network.referee import reviewed
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Assessment, Fit, Fitted, Space

_ASSESSING = 0.05  # seconds, beyond the solves that an estimate is worth
_SOLVES_AN_ESTIMATE = 4


class NetworkSpace:
    # The methods share the features, and the leading columns of one factorisation solve every smaller M.
    free_in_system = ("method", "m", "tolerance", "max_patches", "degree", "steps")
    free_in_features = (*free_in_system, "n", "points", "solver", "corners", "ridge", "boundary_weight")

    def __init__(self, referee: Space) -> None:
        """`referee` gives a second opinion on the estimate, for problems in which networks have blind spots."""
        self._referee = referee

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        return solving.refusal(problem, settings)

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        sizes.check_size(problem, settings, limit)

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        return sizes.solving_seconds(problem, runs)

    def evaluating_seconds(self, runs: Sequence[Settings], points: int) -> float:
        return sizes.evaluating_seconds(runs, points)

    def assessing_seconds(self, problem: Problem, settings: Settings) -> float:
        return _ASSESSING + _SOLVES_AN_ESTIMATE * sizes.solving_seconds(problem, [settings])

    def solve(self, problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
        return solving.fit_networks(problems, runs)

    def stages(self, problem: Problem, settings: Settings) -> Iterator[Fitted]:
        yield self.solve([problem], [settings])[0][0]

    def values(self, fits: Sequence[Fit], points: Points, apart: int = 1) -> Array:
        return apply_together(cast(Sequence[NetworkFit], fits), IDENTITY, points, apart)

    def assess(self, problems: Sequence[Problem], settings: Settings, fits: Sequence[Fit]) -> list[Assessment]:
        networks = cast(Sequence[NetworkFit], fits)
        return reviewed(self._referee, networks, estimate.assess(networks))
