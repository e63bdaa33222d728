"""Solving a problem on given cells: by one factored solve if it is linear, and by Newton's method if not."""

from collections.abc import Sequence
from dataclasses import replace

from rnn_core.operators import Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.newton import Function, first_guess, newton
from rnn_core.solver.patches.contrast import stiffness_units
from rnn_core.solver.patches.coupling.assembly import Assembler
from rnn_core.solver.patches.factored import FactoredProblem, Solved
from rnn_core.solver.patches.fit import PatchFit
from rnn_core.solver.patches.linearising import linearised_problem, needs_linearising
from rnn_core.solver.patches.local.patch import Patch, PatchBuilder
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.patches.mesh.prepared import PreparedProblem
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Fitted


class CellSolver:
    """Solves one problem on one set of cells after another, and keeps the work on the cells that stay.

    earlier: a fit of the same problem, if any. It tells how to weight the materials, and starts Newton's method.
    factored: the linear problem of the last solve.
    """

    factored: FactoredProblem

    def __init__(self, problem: Problem, settings: Settings, earlier: PatchFit | None = None) -> None:
        self._problem = problem
        self._settings = settings
        self._iterate: Function = earlier or first_guess(problem)
        linear = linearised_problem(problem, first_guess(problem), {}) if needs_linearising(problem) else problem
        self.prepared = PreparedProblem.of(linear)
        self._units = stiffness_units(self.prepared, earlier) if earlier else None
        self._start_afresh()

    def patches(self, cells: Sequence[Cell]) -> list[Patch]:
        """A patch on each cell, for the present linear problem."""
        new = [cell for cell in cells if cell not in self._patches]
        self._patches.update(zip(new, self._builder.patches(new), strict=True))
        return [self._patches[cell] for cell in cells]

    def solve(self, cells: Sequence[Cell]) -> Solved:
        solved = self._linear(cells) if self._problem.is_linear else self._nonlinear(cells)
        return replace(solved, fit=replace(solved.fit, problem=self._problem))

    def _start_afresh(self) -> None:
        self._builder = PatchBuilder(self.prepared, self._settings, self._units)
        self._assembler = Assembler(self._builder)
        self._patches: dict[Cell, Patch] = {}
        self._needs_qr = False

    def _linear(self, cells: Sequence[Cell]) -> Solved:
        patches = self.patches(cells)
        self._patches = dict(zip(cells, patches, strict=True))
        self.factored = FactoredProblem(self._builder, patches, self._assembler, self._needs_qr)
        solved = self.factored.solve_own()
        self._needs_qr = self.factored.system.needs_qr
        if self._units is None:
            self._units = stiffness_units(self.prepared, solved.fit)
            if self._units:
                self._start_afresh()
                return self._linear(cells)
        return solved

    def _nonlinear(self, cells: Sequence[Cell]) -> Solved:
        """What the iteration has left undone counts as an error that no residual shows."""
        steps: list[Solved] = []

        def step(iterate: Function, diffusion: Operator) -> Fitted:
            self.prepared = self.prepared.with_problem(linearised_problem(self._problem, iterate, diffusion))
            self._start_afresh()
            steps[:] = [self._linear(cells)]
            # The fit must not keep the iterate before it alive.
            return Fitted(replace(steps[0].fit, problem=self._problem), steps[0].residuals.relative, 0.0)

        fitted, remaining = newton(self._problem, step, self._iterate, self._settings.tolerance)
        self._iterate = fitted.fit
        (solved,) = steps
        return replace(solved, doubt=solved.doubt + remaining * solved.fit.size)
