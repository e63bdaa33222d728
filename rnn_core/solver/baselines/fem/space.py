"""Finite elements as a `Space`: what they refuse, and what they cost."""

from collections.abc import Sequence

from rnn_core.errors import InputError
from rnn_core.problem.equations import EQUATIONS, Elliptic, Plate
from rnn_core.problem.problem import Problem
from rnn_core.problem.typed.recognising import Bending
from rnn_core.solver.pause import clock
from rnn_core.solver.reference import SingleRunSpace
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Fitted

_WITH_WEAK_FORMS = (Elliptic, Plate, Bending, *map(type, EQUATIONS.values()))
_NUMBERS_AN_UNKNOWN = 500  # in the local matrices and the LU factors, for each derivative in the energy


class ElementSpace(SingleRunSpace):
    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        equation = problem.equation
        if type(equation) not in _WITH_WEAK_FORMS:
            return f"The finite elements have no weak form of the equation {equation.label}. Use RNN-Patches."
        if settings.degree < equation.half_order:
            return "A plate's energy holds second derivatives, which linear elements lack. Use a degree from 2 to 5."
        return None

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        per_unknown = _NUMBERS_AN_UNKNOWN * problem.equation.half_order
        if _expected_unknowns(problem, settings) * per_unknown > limit:
            raise InputError(
                f"Finite elements of degree {settings.degree} with M = {settings.m} need more than the limit of "
                f"{limit / 1e6:,.1f} million numbers on this domain. Lower M or the degree."
            )

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        """Meshing takes most of the time at low degrees, and assembly at high ones."""
        return sum(0.04 + 5e-5 * problem.equation.half_order * _expected_unknowns(problem, run) for run in runs)

    def evaluating_seconds(self, runs: Sequence[Settings], points: int) -> float:
        return sum(3e-6 * points + 2e-6 * run.m for run in runs)

    def fit(self, problem: Problem, settings: Settings) -> Fitted:
        from rnn_core.solver.baselines.fem.solving import fit_elements  # most programs never need scikit-fem

        if reason := self.refusal(problem, settings):
            raise InputError(reason)
        self.check_size(problem, settings)
        start = clock()
        fit, residual = fit_elements(problem, settings.m, settings.degree)
        return Fitted(fit, residual, clock() - start)


def _expected_unknowns(problem: Problem, settings: Settings) -> int:
    """M, or about as many as the coarsest mesh has that follows the borders."""
    triangles = sum(1 if border.edge.is_straight else 30 for border in problem.layout.borders)
    return max(settings.m, triangles * settings.degree**2 // 2)
