"""The error of a patch fit, estimated without the exact solution. docs/accuracy.md gives the method and its record.

A small residual is not a small error, so the estimate rests on a second solve: on a finer tree, with more neurons,
other weights and other points. Its factors also tell how much the problem itself magnifies a residual, which near a
resonance is all that shows the danger.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import deviation, rms
from rnn_core.solver.patches.factored import Solved
from rnn_core.solver.patches.fit import PatchFit, apply_together
from rnn_core.solver.patches.mesh.cells import Cell, children
from rnn_core.solver.patches.mesh.prepared import PreparedProblem, is_alike
from rnn_core.solver.patches.resonance import Sensitivity, sensitivity
from rnn_core.solver.patches.solving import CellSolver
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import ROUNDING, Assessment

_SAFETY = 3.0
_RESIDUAL_SHARE = 0.1  # of the second solve's residual, below which no estimate falls


def second_settings(settings: Settings) -> Settings:
    m = max(round(1.1 * settings.m) + 10, 100)
    return replace(settings, m=m, n=settings.n + 1, rm=min(settings.rm, 2.0), seed=settings.seed ^ 0x5EED)


def assess(fits: Sequence[PatchFit], settings: Settings) -> list[Assessment]:
    """For fits with one `tree`, which also share the second solve's factors where those serve."""
    first = fits[0]
    with one_blas_thread():
        solver = CellSolver(first.problem, second_settings(settings), earlier=first)
        seconds = {first: solver.solve(finer_cells(solver.prepared, first))}
        factored = solver.factored
        for fit in fits[1:]:
            if is_alike(first.problem, fit.problem):
                seconds[fit] = factored.solve(factored.source_of(fit.problem), fit.problem)
        of_problem = sensitivity(factored)
        points = _clear_of_loads(first.problem)
        own_values = apply_together(list(seconds), IDENTITY, points)
        second_values = apply_together([second.fit for second in seconds.values()], IDENTITY, points)
    found = {}
    for (fit, second), own, other in zip(seconds.items(), own_values, second_values, strict=True):
        found[fit] = _assessment(own, other, second, of_problem)
    return [found[fit] if fit in found else assess([fit], settings)[0] for fit in fits]


def _clear_of_loads(problem: Problem) -> Points:
    """The test points, less any that lies on a point load, where u may be infinite."""
    points = problem.domain.test_points()
    places = points.flat(points.x) + 1j * points.flat(points.y)
    is_clear = np.ones(points.size, dtype=bool)
    for place, _ in problem.layout.point_loads:
        is_clear &= abs(places - complex(*place)) > 1e-12 * problem.domain.width
    return points if is_clear.all() else problem.domain.from_xy(places.real[is_clear], places.imag[is_clear])


def _assessment(own_values: Array, values: Array, second: Solved, of_problem: Sensitivity) -> Assessment:
    difference = rms(own_values - values)
    size = rms(values)
    if difference > size / 10:  # neither may be near the truth, and the smaller is then the safer guess at its size
        size = min(size, rms(own_values))
    size = size or difference
    gap = _SAFETY * difference / (size or 1.0)

    # Residuals are relative to the variation of u, which is a small share of u if that lies on a large level.
    residuals = second.residuals
    share = min(residuals.size / size, 1.0) if residuals.size and size else 1.0
    boundary = share * _RESIDUAL_SHARE * residuals.removable
    interior = min(share * _RESIDUAL_SHARE * residuals.of_source / (residuals.size or 1.0), boundary)
    hidden = of_problem.error(share * max(residuals.relative, ROUNDING))
    estimate = max(gap, boundary, hidden, second.doubt / (size or 1.0), ROUNDING)
    varying_gap = _SAFETY * deviation(own_values - values) / (size or 1.0)
    return Assessment(estimate, gap, interior, boundary, 0.0, size, second.fit, max(varying_gap, boundary))


def finer_cells(prepared: PreparedProblem, fit: PatchFit) -> list[Cell]:
    """The fit's cells, with those split that touch a singular point or left the largest residuals."""
    residuals = np.array([local.residual for local in fit.locals])
    most = min(len(residuals), 12 + len(residuals) // 20)
    large = max(np.sort(residuals)[-most], residuals.max() / 30)
    # A post's family is exact, and a slab may have one in every patch.
    suspects = prepared.singular_places[[not each.is_post for each in prepared.singularities]]
    cells = []
    for local in fit.locals:
        cell = local.cell
        touches = (cell.reach(suspects) == 0).any()
        is_suspect = (touches or local.residual >= large) and not cell.is_smallest(prepared)
        cells += children(prepared, cell) if is_suspect else [cell]
    return cells
