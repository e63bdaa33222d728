"""The error of a patch fit, estimated without the exact solution. docs/accuracy.md gives the method and its record.

A small residual is not a small error, so the estimate rests on a second solve: on a finer tree, with more neurons,
other weights and other points. Its factors also tell how much the problem itself magnifies a residual, which near a
resonance is all that shows the danger.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rnn_core.operators import IDENTITY, Array
from rnn_core.solver.materials import operator_at
from rnn_core.solver.norms import rms
from rnn_core.solver.patches.coupling.joining import Joined, Joiner, over_domain, patch_sizes
from rnn_core.solver.patches.fit import PatchFit, apply_together
from rnn_core.solver.patches.local.patch import Workshop
from rnn_core.solver.patches.mesh.cells import Cell, children
from rnn_core.solver.patches.mesh.scene import Scene
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import ROUNDING, Assessment

_SAFETY = 3.0
_RESONANT = 1e7  # a magnification that rounding cannot tell from an infinite one
_RESIDUAL_SHARE = 0.1  # of the second solve's residual, below which no estimate falls


def second_settings(settings: Settings) -> Settings:
    m = max(round(1.1 * settings.m) + 10, 100)
    return replace(settings, m=m, n=settings.n + 1, rm=min(settings.rm, 2.0), seed=settings.seed ^ 0x5EED)


def assess(fits: Sequence[PatchFit], settings: Settings) -> list[Assessment]:
    """For fits with one `tree`, which also share the second solve's factors where those serve."""
    first = fits[0]
    with one_blas_thread():
        scene = Scene.of(first.problem)
        workshop = Workshop(scene, second_settings(settings))
        joiner = Joiner(workshop)
        factored = joiner.solve(workshop.patches(_finer_cells(scene, first)))
        seconds = [factored, *(joiner.solve_again(factored, fit.problem) for fit in fits[1:])]
        magnification = _magnification(scene, factored)
        points = first.problem.domain.test_points()
        own_values = apply_together(fits, IDENTITY, points)
        second_values = iter(apply_together([second.fit for second in seconds if second], IDENTITY, points))
    assessments = []
    for fit, values, second in zip(fits, own_values, seconds, strict=True):
        if second is None:
            assessments += assess([fit], settings)
        else:
            resonance = _resonance(scene, second, magnification)
            assessments.append(_assessment(values, next(second_values), second, resonance))
    return assessments


def _assessment(own_values: Array, values: Array, second: Joined, resonance: float) -> Assessment:
    difference = rms(own_values - values)
    size = rms(values)
    if difference > size / 10:  # neither may be near the truth, and the smaller is then the safer guess at its size
        size = min(size, rms(own_values))
    size = size or difference
    gap = _SAFETY * difference / (size or 1.0)
    unresolved = math.hypot(*(forcing.unresolved * patch.influence for patch, forcing in second.forcings.items()))
    interior = _RESIDUAL_SHARE * min(unresolved / (second.fit.size or 1.0), second.removable)
    boundary = _RESIDUAL_SHARE * second.removable
    return Assessment(max(gap, boundary, resonance, ROUNDING), gap, interior, boundary, 0.0, size, second.fit)


def _finer_cells(scene: Scene, fit: PatchFit) -> list[Cell]:
    """The fit's cells, with those split that touch a singular point or left the largest residuals."""
    residuals = np.array([local.residual for local in fit.locals])
    most = min(len(residuals), 12 + len(residuals) // 20)
    large = max(np.sort(residuals)[-most], residuals.max() / 30)
    cells = []
    for local in fit.locals:
        cell = local.cell
        touches = (cell.reach(scene.singular_places) == 0).any()
        is_suspect = (touches or local.residual >= large) and not cell.is_smallest(scene)
        cells += children(scene, cell) if is_suspect else [cell]
    return cells


def _resonance(scene: Scene, joined: Joined, magnification: float) -> float:
    """The error that hides behind the residual if the problem is close to one with many solutions.

    At a resonance, data that does not excite the free wave leaves both solves alike and their residuals tiny. So under
    a negative reaction a large magnification counts by itself.
    """
    if not magnification:
        return 0.0
    hidden = magnification * max(joined.residual, ROUNDING)
    points = scene.problem.domain.test_points()
    if np.min(operator_at(scene.problem, points).get((0, 0), 0.0)) >= 0:
        return hidden
    return max(hidden, min((magnification / _RESONANT) ** 2, 1.0))


def _magnification(scene: Scene, joined: Joined) -> float:
    """The largest size of û that a residual of 1 can hide, by inverse iteration on the least-squares problem.

    Under Δ and Δ² there is no resonance to look for, and it is 0.
    """
    if all(material.equation.pure for material in scene.layout.materials):
        return 0.0
    patches = list(joined.forcings)
    system = joined.system
    y = np.random.default_rng(0).standard_normal(system.size)
    for _ in range(3):
        before = y / np.linalg.norm(y)
        y = system.solve_normal(before)
    residual = np.sqrt(abs(y @ before))  # ‖Ay‖² = y · AᵀAy
    coefficients = [patch.template.reduction.free @ y[span] for patch, span in zip(patches, system.spans, strict=True)]
    return over_domain(patches, patch_sizes(patches, coefficients)) / residual
