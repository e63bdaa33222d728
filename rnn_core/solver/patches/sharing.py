"""Solving many problems that differ in their data alone, as in a sweep, with one tree and one factorisation."""

from collections import deque
from collections.abc import Callable, Sequence

from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.fit import PatchFit
from rnn_core.solver.patches.linearising import needs_linearising
from rnn_core.solver.patches.mesh.prepared import is_alike
from rnn_core.solver.patches.refinement import stages
from rnn_core.solver.patches.solving import CellSolver
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Fitted, Stage


def solve_alike(problems: Sequence[Problem], settings: Settings) -> list[Fitted]:
    """A result for each problem, in their order.

    The last problem is solved with refinement, since a sweep mostly ends with its hardest. Each one before it is first
    solved on the patches of the latest that was refined, and gets a refinement of its own only if its residual there is
    too large. A fit on borrowed patches meets the tolerance, but has other digits below it than a solve alone.
    """
    results: list[Fitted] = []
    lead = None
    borrow = None
    for problem in reversed(problems):
        if lead and borrow is None and not lead.limit and _is_alike(lead, problem):
            borrow = _lender(lead, settings)
        fitted = borrow(problem) if borrow else None
        if fitted is None:
            fitted = lead = deque(stages(problem, settings), maxlen=1)[0]
            borrow = None
        results.append(fitted)
    return results[::-1]


def _is_alike(lead: Fitted, problem: Problem) -> bool:
    assert isinstance(lead.fit, PatchFit)
    return not needs_linearising(problem) and is_alike(lead.fit.problem, problem)


def _lender(lead: Fitted, settings: Settings) -> Callable[[Problem], Fitted | None]:
    """Factor the lead's patches, and return a function that solves another problem on them, or gives None if they fail
    it.
    """
    assert isinstance(lead.fit, PatchFit)
    with one_blas_thread():
        solver = CellSolver(lead.fit.problem, settings, earlier=lead.fit)
        own = solver.solve([local.cell for local in lead.fit.locals])
    factored = solver.factored
    enough = max(settings.tolerance, 2 * own.residuals.removable)

    def borrow(problem: Problem) -> Fitted | None:
        if not _is_alike(lead, problem):
            return None
        began = clock()
        with one_blas_thread():
            solved = factored.solve(factored.source_of(problem), problem)
        if not solved.residuals.removable <= enough:
            return None
        stage = Stage(len(solved.fit.locals), solved.fit.unknowns, solved.residuals.relative, clock() - began)
        return Fitted(solved.fit, stage.residual, stage.seconds, None, (stage,))

    return borrow
