"""A method on a problem beyond the paper's, with RNN-Patches as its referee.

Least squares and training return some function even where the problem has no solution: one that blows up, forms a
shock, or has too strong a source. A fit with a large residual may thus mean too few neurons, or no solution at all.
Only a solver that refines can tell which, so it is asked. It also gives the reference for the estimate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.constraints import Derived
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.network.rows import misfit
from rnn_core.solver.network.sizes import points_for
from rnn_core.solver.network.solving import fit_networks
from rnn_core.solver.newton import NoSolutionError
from rnn_core.solver.norms import relative, rms
from rnn_core.solver.reference import REFERENCE, assess_by_reference, reference_of
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, ROUNDING, Assessment, Fit, Fitted, Space

_TOLERANCES = (1e-4, 1e-8, 1e-12)  # of the references. A fit gets the coarsest that can judge it
_IN_SLABS = replace(REFERENCE, n=17, m=160, max_patches=2000)
_DOUBTFUL = 1e-5  # a misfit above this does not show that there is a solution
_SAFETY = 3.0
_SECOND = Settings("scaling", m=600, points="gauss", seed=0x5EED)  # the network that judges where patches do not apply


class Refereed:
    """The `Space` of a method, whose fits are checked and estimated by the space `referee`."""

    def __init__(self, space: Space, referee: Space) -> None:
        self._space = space
        self._referee = referee
        self.free_in_system = space.free_in_system
        self.free_in_features = space.free_in_features

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        return self._space.refusal(problem, settings)

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        self._space.check_size(problem, settings, limit)

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        return self._space.solving_seconds(problem, runs)

    def evaluating_seconds(self, runs: Sequence[Settings], points: int) -> float:
        return self._space.evaluating_seconds(runs, points)

    def assessing_seconds(self, problem: Problem, settings: Settings) -> float:
        """One reference serves all the runs of a problem, so each is charged a share."""
        return 0.1 * self._referee.assessing_seconds(problem, _references(problem)[0])

    def values(self, fits: Sequence[Fit], points: Points, apart: int = 1) -> Array:
        return self._space.values(fits, points, apart)

    def solve(self, problems: Sequence[Problem], runs: Sequence[Settings]) -> list[list[Fitted]]:
        first = problems[0]
        if len(runs) > 1 and _may_have_no_solution(first) and _why_no_solution(self._referee, first):
            self.solve([first], [max(runs, key=lambda run: run.m)])  # each run would fail, and slowly. One will do
        results = self._space.solve(problems, runs)
        for problem, of_problem in zip(problems, results, strict=True):
            self._check_existence(problem, min(of_problem, key=lambda fitted: fitted.residual))
        return results

    def stages(self, problem: Problem, settings: Settings) -> Iterator[Fitted]:
        for fitted in self._space.stages(problem, settings):
            self._check_existence(problem, fitted)
            yield fitted

    def assess(self, problems: Sequence[Problem], settings: Settings, fits: Sequence[Fit]) -> list[Assessment]:
        return [self._assessment(problem, fit) for problem, fit in zip(problems, fits, strict=True)]

    def _check_existence(self, problem: Problem, best: Fitted) -> None:
        """Raise NoSolutionError if the fit is poor, and the referee finds that there is no solution.

        At a resonance a linear problem's fit is so large that its misfit looks small, and so proves nothing.
        """
        if not _may_have_no_solution(problem):
            return
        if not problem.is_linear and not best.limit and misfit(problem, best.fit) <= _DOUBTFUL:
            return
        if sentence := _why_no_solution(self._referee, problem):
            raise NoSolutionError(sentence)

    def _assessment(self, problem: Problem, fit: Fit) -> Assessment:
        own_misfit = misfit(problem, fit)
        *coarser, finest = _references(problem)
        references = [each for each in coarser if each.tolerance < 10 * own_misfit]
        try:
            return assess_by_reference(self._referee, [problem], [fit], [*references, finest])[0]
        except InputError as error:  # the referee does not apply, or fails on a problem that has a solution
            if isinstance(error, NoSolutionError) and not isinstance(problem.source, Derived):
                raise
        return _by_second_network(problem, fit)


def _may_have_no_solution(problem: Problem) -> bool:
    """A linear problem over time has one. In the plane, the estimate looks for a resonance, as for the paper's kind."""
    return not isinstance(problem.source, Derived) and (not problem.is_linear or problem.domain.axes == ("x",))


def _references(problem: Problem) -> list[Settings]:
    settings = _IN_SLABS if problem.kind is Kind.INTERVAL else REFERENCE
    return [replace(settings, tolerance=tolerance) for tolerance in _TOLERANCES]


@lru_cache(maxsize=32)
def _why_no_solution(referee: Space, problem: Problem) -> str | None:
    try:
        reference_of(referee, problem, _references(problem)[0])
    except NoSolutionError as error:
        return str(error)
    except InputError:  # the referee does not apply. The fit's own warnings remain
        return None
    return None


def _by_second_network(problem: Problem, fit: Fit) -> Assessment:
    """The gap to a large network, and that network's own residual between its points, since the two may err alike."""
    second, its_misfit = _second_network(problem)
    points = problem.domain.test_points()
    values = second.apply(IDENTITY, points)
    gap = _SAFETY * relative(fit.apply(IDENTITY, points) - values, values)
    interior = _SAFETY * min(its_misfit, 1.0)
    return Assessment(max(gap + interior, ROUNDING), gap, interior, 0.0, 0.0, rms(values) or 1.0, second)


@lru_cache(maxsize=8)
def _second_network(problem: Problem) -> tuple[Fit, float]:
    settings = replace(_SECOND, n=points_for(problem, _SECOND.m))
    ((fitted,),) = fit_networks([problem], [settings])
    return fitted.fit, misfit(problem, fitted.fit, settings.n + 9)
