"""RNN-Patches as a `Space`. Each run has a tree of its own, which problems that differ in data may share."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.problem.typed.conditions import EdgeEquations
from rnn_core.problem.typed.equation import TypedEquation
from rnn_core.solver.patches.estimate import assess
from rnn_core.solver.patches.fit import PatchFit, apply_together
from rnn_core.solver.patches.local.patch import points_a_side
from rnn_core.solver.patches.refinement import stages
from rnn_core.solver.patches.sharing import solve_alike
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Assessment, Fit, Fitted

_MOST_NEURONS = 1000  # in a patch: past this, more patches are always the cheaper way
_MOST_POINTS = 128  # a direction
_TYPICAL_PATCHES = 10  # for each border, over all rounds
_TYPICAL_STEPS = 5  # of Newton's method


class PatchSpace:
    free_in_system: tuple[str, ...] = ()
    free_in_features: tuple[str, ...] = ()

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """Only a typed equation or a periodic problem can be beyond it."""
        layout = problem.layout
        if problem.order % 2:
            return "In the plane, RNN-Patches solves equations of second and of fourth order. Use RNN-Scaling."
        if problem.point_loads and isinstance(problem.equation, TypedEquation):
            return "A point load needs a linear equation of diffusion or of a plate. Give a narrow source instead."
        for border in layout.boundary:
            is_typed = isinstance(border.condition, EdgeEquations)
            if is_typed and problem.equation.bends and layout.constraints(border, 0.5)[0].fixes != "value":
                return (
                    "Under a fourth-order equation, RNN-Patches needs u itself among the typed conditions of an edge."
                )
            if (is_typed or border.is_periodic) and any(place in border.edge.ends for place, _ in layout.point_loads):
                return "A point load cannot lie on an edge that is periodic or has a typed condition. Move it inside."
        return None

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        """Of one patch. Their number is bounded by `max_patches`."""
        if sentence := self.refusal(problem, settings):
            raise InputError(sentence)
        for name, value, most in (("M", settings.m, _MOST_NEURONS), ("N", settings.n, _MOST_POINTS)):
            if value > most:
                raise InputError(
                    f"RNN-Patches takes {name} for each patch, and at most {most}, not {value}. "
                    "It refines by itself: try M = 200 and N = 19."
                )
        needed = _rows(settings) * settings.m
        if needed > limit:
            raise InputError(
                f"N = {settings.n} with M = {settings.m} needs {needed / 1e6:,.1f} million matrix entries a patch. "
                f"The limit is {limit / 1e6:,.1f} million: lower N or M."
            )

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        """A guess, since only the solve tells how far it must refine."""
        seconds = 0.0
        for run in runs:
            patches = min(_TYPICAL_PATCHES * len(problem.edges), 2 * run.max_patches)
            solves = 1 if problem.is_linear else _TYPICAL_STEPS
            seconds += solves * patches * problem.order / 2 * (2e-3 + _rows(run) * run.m**2 / 1e10)
        return seconds

    def evaluating_seconds(self, runs: Sequence[Settings], points: int) -> float:
        return sum(0.01 + 1e-8 * points * run.m for run in runs)

    def assessing_seconds(self, problem: Problem, settings: Settings) -> float:
        return 1.5 * self.solving_seconds(problem, [settings])

    def solve(self, problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
        by_run = []
        for run in runs:
            self.check_size(problems[0], run)
            by_run.append(solve_alike(problems, run))
        return [list(of_problem) for of_problem in zip(*by_run, strict=True)]

    def stages(self, problem: Problem, settings: Settings) -> Iterator[Fitted]:
        self.check_size(problem, settings)
        return stages(problem, settings)

    def values(self, fits: Sequence[Fit], points: Points, apart: int = 1) -> Array:
        values = np.empty((len(fits), points.size))
        with one_blas_thread():
            for together in _by_tree(fits):
                values[list(together)] = apply_together(list(together.values()), IDENTITY, points)
        return values

    def assess(self, problems: Sequence[Problem], settings: Settings, fits: Sequence[Fit]) -> list[Assessment]:
        assessments: dict[int, Assessment] = {}
        for together in _by_tree(fits):
            assessments |= dict(zip(together, assess(list(together.values()), settings), strict=True))
        return [assessments[place] for place in range(len(fits))]


def _by_tree(fits: Sequence[Fit]) -> list[dict[int, PatchFit]]:
    """The fits of each tree, by their places in the list. The last comes first, as it did when they were solved."""
    groups: dict[Hashable, dict[int, PatchFit]] = {}
    for place, fit in reversed(list(enumerate(fits))):
        assert isinstance(fit, PatchFit)
        groups.setdefault(fit.tree, {})[place] = fit
    return list(groups.values())


def _rows(settings: Settings) -> int:
    return points_a_side(settings) ** 2 + settings.m


PATCHES = PatchSpace()
