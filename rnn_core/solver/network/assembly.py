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
from rnn_core.solver.network.blocks import Block
from rnn_core.solver.network.least_squares import System, empty_system
from rnn_core.solver.network.rows import Linearisation
from rnn_core.solver.network.three_methods import Equations, equations_of, row_weights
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
    trials: Mapping[str, Sequence[TrialFunction]],
    features: Features,
    settings: Settings,
    about: Linearisation | None = None,
) -> dict[str, System]:
    """The weighted system of each method among "rnn", "scaling" and "bp" that is a key of `trials`.

    A method has a trial function for each of some problems that differ in data alone, and each gives one right side.
    A nonlinear problem is linearised `about` an iterate, or else about its first guess.
    """
    systems = {}
    shared: dict[tuple[int, int], tuple[Block, list[_Unfilled]]] = {}  # by a block's identity and its first row
    for rows, equations in equations_of(trials, settings, about).items():
        unfilled = _unfilled(equations, rows, settings)
        systems[rows] = unfilled.system
        first_row = 0
        for block in equations.blocks:
            shared.setdefault((id(block), first_row), (block, []))[1].append(unfilled)
            first_row += block.points.size
    for (_, first_row), (block, targets) in shared.items():
        _fill_neurons(targets, features, block, first_row)
    return systems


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


def _fill_neurons(
    targets: Sequence[_Unfilled], features: Features, block: Block, first_row: int, subtract: bool = False
) -> None:
    """Write one block's weighted rows into each system, or `subtract` them, from one pass through the network."""
    trials = list(dict.fromkeys(target.trial for target in targets))
    operators = [trial.on_network(block.operator, block.points) for trial in trials]
    for chunk, neurons in features.apply(block.points, operators):
        rows = slice(first_row + chunk.start, first_row + chunk.stop)
        for target in targets:
            destination = target.system.columns[len(target.trial.modes) : target.system.unknowns, rows]
            own = neurons[trials.index(target.trial)]
            if subtract:
                destination.addcmul_(own, target.weights[rows], value=-1)
            else:
                torch.mul(own, target.weights[rows], out=destination)
    if block.opposite:
        _fill_neurons(targets, features, block.opposite, first_row, subtract=True)
