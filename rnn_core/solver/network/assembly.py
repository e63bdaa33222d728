"""The least-squares system of each method. A method is a choice of blocks and of their weights.

method    blocks                weight of a row with derivatives of order k
rnn       interior, boundary    1
scaling   interior, boundary    hᵏ, for the mesh size h
bp        interior              1
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch

from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.checks import finite
from rnn_core.solver.features import Features
from rnn_core.solver.materials import plain_equation
from rnn_core.solver.methods import method_of
from rnn_core.solver.network.blocks import Block, Boundary, finite_source, interior_block
from rnn_core.solver.network.least_squares import System, empty_system
from rnn_core.solver.network.sizes import boundary_n
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import Mode, apply_to_modes


@dataclass(frozen=True)
class _Equations:
    """What a trial function must meet, before any weights: its blocks, and a right side for each problem.

    `given` is the size of the data in each row. It stays when the lifting leaves only rounding as the right side.
    """

    trial: TrialFunction  # the first problem's. The others have the same bubble and modes
    blocks: tuple[Block, ...]
    sides: Array  # (problems, rows)
    given: Array


@dataclass(frozen=True)
class _Draft:
    """One method's system, whose neurons are still to be filled in."""

    equations: _Equations
    weight: torch.Tensor
    system: System


def rows_of(settings: Settings) -> str:
    """Which of the three systems the run builds: "rnn", "scaling" or "bp"."""
    rows = method_of(settings.method).rows
    assert rows is not None
    return rows


def assemble(trials: Mapping[str, Sequence[TrialFunction]], network: Features, settings: Settings) -> dict[str, System]:
    """The system of each method, from its trial function for each of some problems that differ in data alone.

    Each problem gives one right side. RNN and RNN-Scaling share their equations, and all methods share the features.
    """
    problems = [trial.problem for trial in next(iter(trials.values()))]
    interior = interior_block(problems[0], settings.points, settings.n, settings.seed)
    sources = np.array([finite_source(problem, interior.points) for problem in problems])

    drafts = {}
    if "bp" in trials:
        drafts["bp"] = _draft(_with_lifting(trials["bp"], interior, sources), "bp", settings)
    plain_methods = [method for method in trials if method != "bp"]
    if plain_methods:
        equations = _with_boundary_rows(trials[plain_methods[0]], interior, sources, settings)
        for method in plain_methods:
            drafts[method] = _draft(equations, method, settings)
        _, boundary = equations.blocks
        _fill_neurons([drafts[method] for method in plain_methods], network, boundary, first_row=interior.points.size)
    _fill_neurons(list(drafts.values()), network, interior, first_row=0)
    return {method: drafts[method].system for method in trials}


def _with_lifting(trials: Sequence[TrialFunction], interior: Block, sources: Array) -> _Equations:
    """L (B Σ wⱼ φⱼ) = f − L S − L g."""
    points = interior.points
    problem = trials[0].problem
    as_source = plain_equation(problem).stiffness(points.x, points.y) / problem.domain.width**problem.order
    sides = _less_known(trials, interior, sources)
    given = abs(sources)
    for index, trial in enumerate(trials):
        source_of_lifting, lifting = trial.on_lifting([interior.operator, IDENTITY], points)
        sides[index] -= finite(source_of_lifting, points, "The boundary data's derivative, which RNN-BP needs,")
        given[index] += points.flat(abs(lifting) * as_source)
    return _Equations(trials[0], (interior,), sides, given)


def _with_boundary_rows(
    trials: Sequence[TrialFunction], interior: Block, sources: Array, settings: Settings
) -> _Equations:
    """L (Σ wⱼ φⱼ + Σ cₖ ψₖ) = f − L S, and the same for each condition."""
    first = trials[0]
    boundary = Boundary(first.problem, settings.points, boundary_n(first.problem, settings), settings.seed)
    on_edges = np.array([boundary.data_left(trial.known) for trial in trials])
    sides = np.hstack([_less_known(trials, interior, sources), on_edges])
    return _Equations(first, (interior, boundary.block), sides, given=np.hstack([sources, on_edges]))


def _less_known(trials: Sequence[TrialFunction], interior: Block, sources: Array) -> Array:
    """f − L S for each problem."""
    points = interior.points
    return sources - [points.flat(trial.known.source(interior.operator, points)) for trial in trials]


def _draft(equations: _Equations, method: str, settings: Settings) -> _Draft:
    """The modes come before the neurons, so that the leading columns are the system of each smaller M."""
    if method == "scaling":
        h = equations.trial.problem.domain.mesh_size(settings.n)
        weight = np.concatenate([block.scaled(h) for block in equations.blocks])
    else:
        weight = np.concatenate([block.weight for block in equations.blocks])
    weight[equations.blocks[0].points.size :] *= settings.boundary_weight
    sides = equations.sides * weight
    norms = np.maximum(np.linalg.norm(sides, axis=1), np.linalg.norm(equations.given * weight, axis=1))

    modes = equations.trial.modes
    system = empty_system(len(modes) + settings.m, sides, norms)
    if modes:
        columns = np.hstack([_on_modes(modes, block) for block in equations.blocks])
        system.columns.numpy()[: len(modes), : system.rows] = columns * weight
    return _Draft(equations, torch.from_numpy(weight), system)


def _on_modes(modes: Sequence[Mode], block: Block) -> Array:
    """A mode meets its own corner's conditions, so at the corner itself, where it may be infinite, it gives 0."""
    points = block.points
    values = apply_to_modes(modes, block.operator, points)
    at_origin = {}
    for mode, of_mode in zip(modes, values, strict=True):
        origin = mode.chart.origin
        if origin not in at_origin:
            at_origin[origin] = np.flatnonzero((points.s == origin[0]) & (points.t == origin[1]))
        of_mode[at_origin[origin]] = 0
    return values


def _fill_neurons(drafts: Sequence[_Draft], network: Features, block: Block, first_row: int) -> None:
    """Write one block's weighted rows into each system, from one pass through the network."""
    trials = list(dict.fromkeys(draft.equations.trial for draft in drafts))
    operators = [trial.on_network(block.operator, block.points) for trial in trials]
    for chunk, neurons in network.apply(block.points, operators):
        rows = slice(first_row + chunk.start, first_row + chunk.stop)
        for draft in drafts:
            trial = draft.equations.trial
            destination = draft.system.columns[len(trial.modes) : draft.system.unknowns, rows]
            torch.mul(neurons[trials.index(trial)], draft.weight[rows], out=destination)
