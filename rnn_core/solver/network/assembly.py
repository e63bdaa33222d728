"""The least-squares system of each method. A method is a choice of blocks and of their weights.

method    blocks                weight of a row with derivatives of order k
rnn       interior, boundary    1
scaling   interior, boundary    hᵏ, for the mesh size h
bp        interior              1
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from rnn_core.problem.checks import finite
from rnn_core.problem.operators import IDENTITY, Array
from rnn_core.solver.features import Network
from rnn_core.solver.materials import plain_equation
from rnn_core.solver.network import sizes
from rnn_core.solver.network.blocks import Block, Boundary, finite_source, interior_block
from rnn_core.solver.network.least_squares import System, empty_system
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import Mode, apply_to_modes


@dataclass(frozen=True)
class _Data:
    """(problems, rows): the right sides, and the size of the data that they came from.

    The size stays when the lifting leaves only rounding as the right side.
    """

    sides: Array
    given: Array


def assemble(trials: Mapping[str, Sequence[TrialFunction]], network: Network, settings: Settings) -> dict[str, System]:
    """The system of each method, from its trial function for each of some problems that differ in data alone.

    Each problem gives one right side. RNN and RNN-Scaling share their rows, and all methods share the features.
    """
    by_lifting = {functions[0].has_lifting: functions for functions in trials.values()}
    problems = [function.problem for function in next(iter(trials.values()))]
    interior = interior_block(problems[0], settings.points, settings.n, settings.seed)
    sources = [finite_source(problem, interior.points) for problem in problems]

    blocks = {}
    data = {}
    for has_lifting, functions in by_lifting.items():
        blocks[has_lifting] = [interior]
        data[has_lifting] = _interior_data(functions, interior, sources)
        if not has_lifting:
            boundary = Boundary(problems[0], settings.points, functions[0].boundary_n(settings.n), settings.seed)
            blocks[has_lifting].append(boundary.block)
            data[has_lifting] = _with_boundary_data(data[has_lifting], functions, boundary)

    h = problems[0].domain.mesh_size(settings.n)
    systems = {}
    weights = {}
    for method, (trial, *_) in trials.items():
        own_blocks = blocks[trial.has_lifting]
        weight = np.concatenate([block.scaled(h) if method == "scaling" else block.weight for block in own_blocks])
        systems[method] = _without_neurons(trial.modes, own_blocks, data[trial.has_lifting], weight, settings.m)
        weights[method] = torch.from_numpy(weight)

    first_trials = {method: functions[0] for method, functions in trials.items()}
    _fill_neurons(systems, weights, first_trials, network, interior, first_row=0)
    if False in blocks:
        with_boundary = {method: trial for method, trial in first_trials.items() if not trial.has_lifting}
        _fill_neurons(systems, weights, with_boundary, network, blocks[False][1], first_row=interior.points.size)
    return systems


def _interior_data(functions: Sequence[TrialFunction], block: Block, sources: Sequence[Array]) -> _Data:
    """f − L g − L S for each problem."""
    points = block.points
    problem = functions[0].problem
    sides = np.array(sources)
    given = abs(sides)
    for index, trial in enumerate(functions):
        sides[index] -= points.flat(trial.known.source(block.operator, points))
        if trial.has_lifting:
            lifting_source, lifting = trial.on_lifting([block.operator, IDENTITY], points)
            sides[index] -= finite(lifting_source, points, "The boundary data's derivative, which RNN-BP needs,")
            stiffness = plain_equation(problem).stiffness(points.x, points.y)
            given[index] += points.flat(abs(lifting) * stiffness) / problem.domain.width**problem.order
    return _Data(sides, given)


def _with_boundary_data(interior: _Data, functions: Sequence[TrialFunction], boundary: Boundary) -> _Data:
    on_edges = np.array([boundary.data_left(trial.known) for trial in functions])
    return _Data(np.hstack([interior.sides, on_edges]), np.hstack([interior.given, on_edges]))


def _without_neurons(modes: Sequence[Mode], blocks: Sequence[Block], data: _Data, weight: Array, m: int) -> System:
    """A system with its right sides and modes in place, and room for M neurons.

    The modes come first, so that the leading columns are the system of each smaller M.
    """
    sides = data.sides * weight
    norms = np.maximum(np.linalg.norm(sides, axis=1), np.linalg.norm(data.given * weight, axis=1))
    system = empty_system(len(modes) + m, sides, norms)
    if modes:
        columns = np.hstack([_on_modes(modes, block) for block in blocks])
        system.columns.numpy()[: len(modes), : system.rows] = columns * weight
    return system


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


def _fill_neurons(
    systems: Mapping[str, System],
    weights: Mapping[str, torch.Tensor],
    trials: Mapping[str, TrialFunction],
    network: Network,
    block: Block,
    first_row: int,
) -> None:
    """Write one block's weighted rows into the system of each method in `trials`, from one pass through the network."""
    by_lifting = {trial.has_lifting: trial for trial in trials.values()}
    operators = [trial.on_network(block.operator, block.points) for trial in by_lifting.values()]
    for chunk, results in network.apply(block.points, operators):
        rows = slice(first_row + chunk.start, first_row + chunk.stop)
        neurons = dict(zip(by_lifting, results, strict=True))
        for method, trial in trials.items():
            system = systems[method]
            destination = system.columns[len(trial.modes) : system.unknowns, rows]
            torch.mul(neurons[trial.has_lifting], weights[method][rows], out=destination)


# Former names, kept until their users have moved.
entries = sizes.entries


def check_size(problem: Any, settings: Settings, limit: int = 250_000_000) -> None:
    sizes.check_size(problem, settings, limit)
