"""The loss of a PINN, and its minimisation by Adam and then L-BFGS.

    loss = mean of (L û − f)² inside + λ² · mean of (B û − g)² on the boundary

Training depends on units, so they are taken out first, as a careful user would: each row is divided by the size that
its operator gives to a wave of the domain's length, and û = level + scale · network, with both read from the data.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Order
from rnn_core.problem.problem import Problem
from rnn_core.solver.baselines.pinn.network import TrainedNetwork
from rnn_core.solver.network.blocks import Block, Boundary, equation_block, finite_source
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.pause import pause, report_progress
from rnn_core.solver.settings import Settings

ADAM_SHARE = 0.2  # of the steps. L-BFGS gains far more a step, once Adam has left the flat start
LEARNING_RATE = 3e-3
HISTORY = 50  # the pairs of vectors that L-BFGS keeps
BOUNDARY_WEIGHT = 5.0  # λ, in units in which the residuals of a wave inside and on the boundary are equal
_WAVES = 4.0  # the wave's length is 2π times the domain's width over this
_CHUNK = 2**17  # entries of one layer at a time, so that a step's tensors stay in the cache
_MAGNIFICATION = 1e12  # of the loss that the optimisers see: torch's L-BFGS ignores curvature below an absolute 1e-10


class _Rows(NamedTuple):
    """residual = Σₖ coefficients[k] · (the derivative orders[k] of the network) − targets, at P points (s, t)."""

    inputs: Tensor  # (P, 2)
    orders: list[Order]
    coefficients: Tensor  # (orders, P)
    targets: Tensor  # (P,)


class Training:
    """The network in the course of its training. The loss is relative: 1 at the start."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.network = TrainedNetwork(settings, problem.domain.half)
        self.loss = 1.0
        self._steps = settings.steps
        self._done = 0
        self._is_stalled = False

        blocks = _blocks(problem, settings)
        weights = np.concatenate([weight for _, weight, _ in blocks])
        targets = weights * np.concatenate([data for _, _, data in blocks])
        of_constant = weights * np.concatenate([b.points.flat(b.operator.get((0, 0), 0.0)) for b, _, _ in blocks])
        self.level = float(of_constant @ targets / (of_constant @ of_constant)) if of_constant.any() else 0.0
        self.scale = float(np.linalg.norm(targets - self.level * of_constant))
        self._rows: list[_Rows] = []
        points_a_chunk = max(_CHUNK // max((*settings.hidden, settings.m)), 32)
        for block, weight, data in blocks:
            left = data - self.level * block.points.flat(block.operator.get((0, 0), 0.0))
            self._rows += _chunked(block, weight, weight * left / (self.scale or 1.0), points_a_chunk)

        parameters = self.network.parameters
        self._adam = torch.optim.Adam(parameters, lr=LEARNING_RATE)
        self._lbfgs = torch.optim.LBFGS(
            parameters,
            max_iter=1,
            max_eval=25,
            history_size=HISTORY,
            line_search_fn="strong_wolfe",
            tolerance_grad=0,
            tolerance_change=0,
        )
        self._evaluated_at = torch.empty(0, dtype=torch.float64)

    def checkpoints(self, count: int) -> Iterator[int]:
        """Train to the end, and stop on the way after 1/2, 1/4, … of the steps: `count` times in all."""
        for halvings in reversed(range(count)):
            goal = math.ceil(self._steps / 2**halvings)
            if goal > self._done:
                while self._done < goal:
                    report_progress(self._done / self._steps, "Training the PINN")
                    self._advance(goal)
                self._evaluate()
                yield self._done
        report_progress(1.0, "Training the PINN")

    def _advance(self, goal: int) -> None:
        """One step of Adam, or of L-BFGS."""
        adam_steps = math.ceil(ADAM_SHARE * self._steps)
        if self._is_stalled or not self.scale:
            self._done = goal
        elif self._done < adam_steps:
            self._adam.step(self._evaluate)
            self._done += 1
        else:
            before = self._weights()
            self._lbfgs.step(self._evaluate)
            self._done += 1
            self._is_stalled = torch.equal(before, self._weights())

    def _weights(self) -> Tensor:
        return torch.cat([parameter.detach().ravel() for parameter in self.network.parameters])

    def _evaluate(self) -> float:
        """The loss as the optimiser sees it. Its gradient is left in the parameters."""
        weights = self._weights()
        if torch.equal(weights, self._evaluated_at):  # each step of L-BFGS starts where its last line search ended
            return _MAGNIFICATION * self.loss
        self._evaluated_at = weights
        for parameter in self.network.parameters:
            parameter.grad = None
        total = 0.0
        with torch.enable_grad():
            for inputs, orders, coefficients, targets in self._rows:
                pause()
                residuals = (coefficients * self.network.derivatives(inputs, orders)).sum(dim=0) - targets
                part = residuals.square().sum()
                (_MAGNIFICATION * part).backward()
                total += part.item()
        if not math.isfinite(total):
            raise InputError("The PINN's training diverged. Lower rm, or use an activation that grows less.")
        self.loss = total
        return _MAGNIFICATION * total


def training_points(problem: Problem, settings: Settings) -> list[Points]:
    """Those inside, and those on the boundary."""
    return [block.points for block, _, _ in _blocks(problem, settings)]


def _blocks(problem: Problem, settings: Settings) -> list[tuple[Block, Array, Array]]:
    """The rows inside and those on the boundary, each with its weights and its data."""
    domain = problem.domain
    points, share = domain.interior_points(settings.points, settings.n, settings.seed)
    interior = equation_block(problem, points, np.sqrt(points.flat(share) * points.size))
    boundary = Boundary(problem, settings.points, settings.n, settings.seed)
    data = finite_source(problem, points), boundary.data_left(KnownTerms(problem))
    factors = 1.0, BOUNDARY_WEIGHT * settings.boundary_weight
    blocks = []
    for block, given, factor in zip((interior, boundary.block), data, factors, strict=True):
        weights = factor * block.scaled(domain.width / _WAVES) / math.sqrt(block.points.size)
        blocks.append((block, weights, given))
    return blocks


def _chunked(block: Block, weights: Array, targets: Array, size: int) -> list[_Rows]:
    points = block.points
    inputs = torch.from_numpy(np.column_stack([points.flat(points.s), points.flat(points.t)]))
    coefficients = torch.from_numpy(np.array([weights * points.flat(c) for c in block.operator.values()]))
    count = math.ceil(points.size / size)
    parts = (
        inputs.tensor_split(count),
        coefficients.tensor_split(count, dim=1),
        torch.tensor(targets).tensor_split(count),
    )
    return [_Rows(inputs, list(block.operator), *rest) for inputs, *rest in zip(*parts, strict=True)]
