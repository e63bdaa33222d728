"""The loss of a PINN, and its minimisation by Adam and then L-BFGS.

    loss = mean of (L û − f)² inside + λ² · mean of (B û − g)² on the boundary

L and B may be nonlinear. Over time, the initial data is part of the boundary.

Training depends on units, so they are taken out first, as a careful user would: each row is divided by the size that
its operator gives to a wave of the domain's length, and û = level + scale · network, with both read from the data.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.baselines.pinn.network import TrainedNetwork
from rnn_core.solver.network.blocks import Block, Boundary, equation_block, finite_source
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.rows import Linearisation, block_of, collocation_rows, fixing_the_level, points_of
from rnn_core.solver.newton import first_guess
from rnn_core.solver.pause import pause, report_progress
from rnn_core.solver.settings import Settings

ADAM_SHARE = 0.2  # of the steps. L-BFGS gains far more a step, once Adam has left the flat start
LEARNING_RATE = 3e-3
HISTORY = 50  # the pairs of vectors that L-BFGS keeps
BOUNDARY_WEIGHT = 5.0  # λ, in units in which the residuals of a wave inside and on the boundary are equal
_WAVES = 4.0  # the wave's length is 2π times the domain's width over this
_CHUNK = 2**17  # entries of one layer at a time, so that a step's tensors stay in the cache
_MAGNIFICATION = 1e12  # of the loss that the optimisers see: torch's L-BFGS ignores curvature below an absolute 1e-10


class _LossPart(NamedTuple):
    """One term of the loss: the sum of the squares of weights · (the block applied to û − data)."""

    block: Block
    weights: Array
    data: Array
    nonlinear: Any = None  # the constraint, if the block and the data are only its linearisation at the first guess

    @property
    def of_constant(self) -> Array:
        """The weighted rows applied to û = 1."""
        block = self.block
        return self.weights * block.points.flat(0.0 if block.opposite else block.operator.get((0, 0), 0.0))


class _Chunk:
    """Some rows of a term, as a function of the network N, where û = level + scale · N."""

    def __init__(self, term: _LossPart, rows: slice, level: float, scale: float) -> None:
        self._term = term
        self._level = level
        self._scale = scale
        self._weights = term.weights[rows]
        self._targets = torch.from_numpy((term.weights * term.data - level * term.of_constant)[rows] / scale)
        self._sides = []  # the points (P, 2), the orders and their coefficients (orders, P), on one or two edges
        for block, sign in ((term.block, 1), (term.block.opposite, -1)):
            if block:
                points = block.points
                inputs = np.column_stack([points.flat(points.s)[rows], points.flat(points.t)[rows]])
                coefficients = np.array([sign * self._weights * points.flat(c)[rows] for c in block.operator.values()])
                self._sides.append((torch.from_numpy(inputs), list(block.operator), torch.from_numpy(coefficients)))
        points = term.block.points
        self._x, self._y = points.flat(points.x)[rows], points.flat(points.y)[rows]

    def residuals(self, network: TrainedNetwork) -> Tensor:
        if self._term.nonlinear:
            return self._nonlinear_residuals(network)
        total = -self._targets
        for inputs, orders, coefficients in self._sides:
            total = total + (coefficients * network.derivatives(inputs, orders)).sum(dim=0)
        return total

    def _nonlinear_residuals(self, network: TrainedNetwork) -> Tensor:
        """Linearised at the present û, a constraint has its true value and its true gradient in the weights."""
        constraint = self._term.nonlinear
        orders = list(constraint.orders)
        levels = torch.tensor([[self._level if order == (0, 0) else 0.0] for order in orders], dtype=torch.float64)
        derivatives = levels + self._scale * network.derivatives(self._sides[0][0], orders)
        present = dict(zip(orders, derivatives.detach().numpy(), strict=True))
        operator, data = constraint.linearised(self._x, self._y, present)
        weights = self._weights / self._scale
        coefficients = torch.from_numpy(np.array([weights * operator.get(order, 0.0) for order in orders]))
        return (coefficients * derivatives).sum(dim=0) - torch.from_numpy(weights * data)


class Training:
    """The network in the course of its training. The loss is relative: 1 at the start."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.network = TrainedNetwork(settings, problem.domain.half, len(problem.domain.axes))
        self.loss = 1.0
        self._steps = settings.steps
        self._done = 0
        self._is_stalled = False

        terms = _terms(problem, settings)
        targets = np.concatenate([term.weights * term.data for term in terms])
        of_constant = np.concatenate([term.of_constant for term in terms])
        self.level = float(of_constant @ targets / (of_constant @ of_constant)) if of_constant.any() else 0.0
        self.scale = float(np.linalg.norm(targets - self.level * of_constant))
        if not problem.is_linear:  # the first guess may meet the linearised rows, and still not the true ones
            self.scale = max(self.scale, 1e-3 * abs(self.level))
        self._chunks = []
        points_a_chunk = max(_CHUNK // max((*settings.hidden, settings.m)), 32)
        for term in terms:
            # The normal in a nonlinear condition is that of all its points, so those stay together.
            is_whole = term.nonlinear and term is not terms[0]
            count = 1 if is_whole else math.ceil(len(term.data) / points_a_chunk)
            for rows in np.array_split(np.arange(len(term.data)), count):
                self._chunks.append(_Chunk(term, slice(rows[0], rows[-1] + 1), self.level, self.scale or 1.0))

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
            for chunk in self._chunks:
                pause()
                part = chunk.residuals(self.network).square().sum()
                (_MAGNIFICATION * part).backward()
                total += part.item()
        if not math.isfinite(total):
            raise InputError("The PINN's training diverged. Lower rm, or use an activation that grows less.")
        self.loss = total
        return _MAGNIFICATION * total


def training_points(problem: Problem, settings: Settings) -> list[Points]:
    """Those inside, and those on the boundary."""
    if problem.kind is not Kind.RELEASED:
        return points_of(collocation_rows(problem, settings.points, settings.n, settings.seed))
    return [term.block.points for term in _terms(problem, settings)]


def _terms(problem: Problem, settings: Settings) -> list[_LossPart]:
    """The rows inside, and then those on the boundary, which share one mean."""
    domain = problem.domain
    parts: list[tuple[Block, Array, Any]] = []
    if problem.kind is Kind.RELEASED:
        points, share = domain.interior_points(settings.points, settings.n, settings.seed)
        interior = equation_block(problem, points, np.sqrt(points.flat(share) * points.size))
        boundary = Boundary(problem, settings.points, settings.n, settings.seed)
        parts.append((interior, finite_source(problem, points), None))
        parts.append((boundary.block, boundary.data_left(KnownTerms(problem)), None))
    else:
        for rows in collocation_rows(problem, settings.points, settings.n, settings.seed) + fixing_the_level(problem):
            block, data = block_of(problem, rows, Linearisation(first_guess(problem)))
            parts.append((block, data, None if rows.constraint.is_linear else rows.constraint))
    inside, *on_edges = (block.points.size for block, _, _ in parts)
    on_an_edge = BOUNDARY_WEIGHT * settings.boundary_weight / math.sqrt(sum(on_edges) or 1)
    factors = [1 / math.sqrt(inside), *(on_an_edge for _ in on_edges)]
    terms = []
    for (block, data, nonlinear), factor in zip(parts, factors, strict=True):
        terms.append(_LossPart(block, factor * block.scaled(domain.width / _WAVES), data, nonlinear))
    return terms
