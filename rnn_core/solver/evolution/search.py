"""Solving over time on one set of patches after another, until the residual is small at every time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from rnn_core.problem.problem import Problem
from rnn_core.problem.vibration import ShiftedProblem
from rnn_core.solver.evolution.rounds import Round
from rnn_core.solver.evolution.setup import Setup
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.patches.resolvent import Functions, PlaneResolvents
from rnn_core.solver.patches.threads import one_blas_thread
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Fitted, Stage

_LOWEST_AIM = {1: 1e-12, 2: 1e-7}  # by the order in time
_MOST_PATCHES = {1: 400, 2: 130}
_ROUGH_WAVE_PATCHES = 30  # from here on, a round that gains little ends the refinement of a wave
_MARKED = 30.0  # a patch is split if its residual is within this factor of the largest


def aim_of(problem: Problem, settings: Settings) -> float:
    return min(max(settings.tolerance, _LOWEST_AIM[problem.time_order]), 1e-3)


def per_patch(settings: Settings) -> Settings:
    """Every function of the basis is held at every point, so more points than the neurons need are only a cost."""
    return replace(settings, n=min(settings.n, math.ceil(1.4 * math.sqrt(settings.m))))


def resolvents_for(setup: Setup, settings: Settings, shift: float) -> PlaneResolvents:
    """With lighter rows for any material that is so stiff that its own would swamp the others."""
    resolvents = PlaneResolvents(ShiftedProblem.of(setup.body, shift), per_patch(settings))
    if len(setup.body.layout.materials) == 1:
        return resolvents
    resolvent = resolvents.on(resolvents.first_cells())
    response = resolvent.respond(np.ones((len(resolvent.places), 1)))
    typical: Functions = response.functions
    return resolvents.reweighted(typical, float(abs(response.values).max())) or resolvents


def stages(problem: Problem, settings: Settings, has_time: Callable[[float], bool] | None = None) -> Iterator[Fitted]:
    """The fit after each round of refinement. `has_time` tells whether another may follow, given the seconds so far."""
    began = clock()
    aim = aim_of(problem, settings)
    is_wave = problem.time_order == 2
    room = min(settings.max_patches, _MOST_PATCHES[problem.time_order])
    history: list[Stage] = []
    with one_blas_thread():
        setup = Setup.of(problem, aim)
        resolvents = resolvents_for(setup, replace(settings, tolerance=aim), setup.medium.shift)
        cells = resolvents.first_cells()
    while cells:
        with one_blas_thread():
            present = Round(setup, resolvents, cells, aim)
            present.converge(may_refine=True)
            before = history[-1].residual if history else math.inf
            gains_little = present.residual > before / 8 and len(cells) > _ROUGH_WAVE_PATCHES
            has_stalled = len(history) > 2 and present.residual > history[-3].residual / 2
            is_last = present.residual <= aim or has_stalled or (gains_little and is_wave)
            is_last |= has_time is not None and not has_time(clock() - began)
            cells = [] if is_last else _finer(resolvents, present, aim, room, is_wave)
            if not cells and not present.is_full and present.change > max(aim, present.residual):
                present.converge(may_refine=False)
                cells = [] if is_last or present.residual <= aim else _finer(resolvents, present, aim, room, is_wave)
            fit = present.fit(settings)
        residual = max(present.residual, present.change if not cells else 0.0)
        history.append(Stage(len(present.cells), fit.unknowns, residual, clock() - began))
        limit = None if cells or residual <= 10 * aim else _limit(present, residual, aim, is_wave)
        yield Fitted(fit, residual, history[-1].seconds, limit, tuple(history))


def _finer(resolvents: PlaneResolvents, last: Round, aim: float, room: int, is_wave: bool) -> list[Cell]:
    """The cells with the worst split, or none if there is no room. A wave will be as short wherever it goes."""
    residuals = last.residuals
    share = aim / last.residual * np.linalg.norm(residuals) / math.sqrt(len(residuals))
    least = min(max(residuals.max() / _MARKED, share), residuals.max())
    marked = [last.cells[index] for index in np.argsort(-residuals) if residuals[index] >= least]
    if is_wave:
        for material in {cell.piece.material for cell in marked}:
            own = [cell for cell in last.cells if cell.piece.material == material]
            longest = max(cell.longer for cell in own)
            if any(cell.piece.material == material and cell.longer > 0.7 * longest for cell in marked):
                marked += [cell for cell in own if cell.longer > 0.7 * longest and cell not in marked]
    parts = {cell: resolvents.children(cell) for cell in marked}
    cells = [part for cell in last.cells for part in parts.get(cell, [cell])]
    return cells if len(last.cells) < len(cells) <= room else []


def _limit(last: Round, residual: float, aim: float, is_wave: bool) -> str:
    stopped = (
        f"RNN-Patches stopped at {len(last.cells):,} patches and {last.count:,} functions of time, with a residual of "
        f"{residual:.0e} against a tolerance of {aim:g}."
    )
    if is_wave:
        return f"{stopped} Short waves limit it, and a kink, a jump or a sudden load makes waves of every length."
    return stopped
