"""From the equations of `three_methods.py` to matrices: each row's operator is applied to each neuron and mode.

The neurons' derivatives are the dear part. So the methods that are solved together get their rows from one pass through
the network, and those are written straight into the arrays that LAPACK factors.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch

from rnn_core.operators import Array
from rnn_core.solver.features import Features
from rnn_core.solver.network.blocks import Block, interior_block
from rnn_core.solver.network.least_squares import System, empty_system
from rnn_core.solver.network.three_methods import Equations, row_weights, with_boundary_processing, with_boundary_rows
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.settings import Settings
from rnn_core.solver.singular.modes import Mode, apply_to_modes


@dataclass(frozen=True)
class _Unfilled:
    """One method's system with its right sides and modes in place, and the neurons' columns still to be filled in."""

    trial: TrialFunction
    weights: torch.Tensor  # of each row
    system: System


def assemble(
    trials: Mapping[str, Sequence[TrialFunction]], features: Features, settings: Settings
) -> dict[str, System]:
    """The weighted system of each method among "rnn", "scaling" and "bp" that is a key of `trials`.

    A method has a trial function for each of some problems that differ in data alone, and each gives one right side.
    """
    problem = next(iter(trials.values()))[0].problem
    interior = interior_block(problem, settings.points, settings.n, settings.seed)

    unfilled = {}
    if "bp" in trials:
        unfilled["bp"] = _unfilled(with_boundary_processing(trials["bp"], interior), "bp", settings)
    others = [rows for rows in trials if rows != "bp"]
    if others:  # RNN and RNN-Scaling differ in their weights alone
        equations = with_boundary_rows(trials[others[0]], interior, settings)
        for rows in others:
            unfilled[rows] = _unfilled(equations, rows, settings)
        _, boundary = equations.blocks
        _fill_neurons([unfilled[rows] for rows in others], features, boundary, first_row=interior.points.size)
    _fill_neurons(list(unfilled.values()), features, interior, first_row=0)
    return {rows: unfilled[rows].system for rows in trials}


def _unfilled(equations: Equations, rows: str, settings: Settings) -> _Unfilled:
    """The modes come before the neurons, so that the leading columns are the system of each smaller M."""
    weights = row_weights(equations, rows, settings)
    sides = equations.sides * weights
    norms = np.maximum(np.linalg.norm(sides, axis=1), np.linalg.norm(equations.given * weights, axis=1))

    modes = equations.trial.modes
    system = empty_system(len(modes) + settings.m, sides, norms)
    if modes:
        columns = np.hstack([_on_modes(modes, block) for block in equations.blocks])
        system.columns.numpy()[: len(modes), : system.rows] = columns * weights
    return _Unfilled(equations.trial, torch.from_numpy(weights), system)


def _on_modes(modes: Sequence[Mode], block: Block) -> Array:
    """(modes, points): the block's operator applied to each mode.

    A mode meets its own corner's conditions, so at the corner itself, where it may be infinite, it gives 0.
    """
    points = block.points
    values = apply_to_modes(modes, block.operator, points)
    at_origin = {}
    for mode, of_mode in zip(modes, values, strict=True):
        origin = mode.chart.origin
        if origin not in at_origin:
            at_origin[origin] = np.flatnonzero((points.s == origin[0]) & (points.t == origin[1]))
        of_mode[at_origin[origin]] = 0
    return values


def _fill_neurons(targets: Sequence[_Unfilled], features: Features, block: Block, first_row: int) -> None:
    """Write one block's weighted rows into each system, from one pass through the network."""
    trials = list(dict.fromkeys(target.trial for target in targets))
    operators = [trial.on_network(block.operator, block.points) for trial in trials]
    for chunk, neurons in features.apply(block.points, operators):
        rows = slice(first_row + chunk.start, first_row + chunk.stop)
        for target in targets:
            destination = target.system.columns[len(target.trial.modes) : target.system.unknowns, rows]
            torch.mul(neurons[trials.index(target.trial)], target.weights[rows], out=destination)
