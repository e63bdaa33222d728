"""A PINN as a `Space`: its fit, what it refuses, and what it costs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
import torch

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array, Operator
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.activations import activation_of
from rnn_core.solver.baselines.pinn.training import HISTORY, Training, training_points
from rnn_core.solver.features import Network
from rnn_core.solver.materials import has_one_stiffness
from rnn_core.solver.network.sizes import interior_count
from rnn_core.solver.pause import clock
from rnn_core.solver.reference import SingleRunSpace
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Fitted
from rnn_core.solver.stored import Record, array_of, storable

_CHECKPOINTS = 8
_INSTEAD = "Use finite elements or RNN-Patches."

# Seconds of one step on two cores
_A_PRODUCT = 1.2e-10  # for each point, derivative and weight
_AN_ENTRY = 1.2e-8  # for each point, derivative and neuron
_A_LAYER = 3e-4  # for each derivative, whatever the size
_A_WEIGHT = 1e-7  # in L-BFGS's history


@storable("pinn")
@dataclass(frozen=True, eq=False)
class PinnFit:
    """û = Σⱼ output[j] φⱼ + level, for the neurons φ of the paper's network with the trained `tables` of weights."""

    problem: Problem
    settings: Settings
    tables: list[Array]
    output: Array
    level: float

    @property
    def coefficients(self) -> Array:
        """Each layer's weights and biases, and then those of the output."""
        return np.concatenate([*(table.ravel() for table in self.tables), self.output, [self.level]])

    @property
    def unknowns(self) -> int:
        return _weights(self.settings)

    @property
    def boxes(self) -> Array:
        return np.empty((0, 4))

    def apply(self, operator: Operator, points: Points) -> Array:
        if not points.size:
            return np.empty(0)
        (values,) = self._network.combine(points, operator, self.output[None])
        return values + self.level * points.flat(operator.get((0, 0), 0.0))

    def fitted_points(self) -> list[Points]:
        return training_points(self.problem, self.settings)

    def jumps(self) -> float:
        return 0.0

    def stored(self) -> Record:
        return {"tables": self.tables, "output": self.output, "level": self.level}

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> Self:
        shapes = [(neurons, inputs + 1) for inputs, neurons in pairwise((2, *settings.hidden, settings.m))]
        tables = [array_of(table, np.float64, *shape) for table, shape in zip(record["tables"], shapes, strict=True)]
        return cls(
            problem, settings, tables, array_of(record["output"], np.float64, settings.m), float(record["level"])
        )

    @cached
    def _network(self) -> Network:
        return Network(self.settings, self.problem.domain.half, self.tables)


class PinnSpace(SingleRunSpace):
    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        instead = _INSTEAD if problem.kind is Kind.RELEASED else "Use RNN-Patches."
        if problem.point_loads:
            return f"A PINN reads the source at its points, and cannot see a point load. {instead}"
        if not has_one_stiffness(problem):
            return f"A PINN is one smooth network, and cannot follow the kink in u where two materials meet. {instead}"
        return activation_of(settings.activation).refusal(max(problem.order, problem.time_order))

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        """The points pass through in chunks, so the memory is mostly the history of L-BFGS."""
        needed = (2 * HISTORY + 10) * _weights(settings) + 100 * interior_count(problem, settings.n)
        if needed > limit:
            raise InputError(
                f"A PINN with {_weights(settings):,} weights and N = {settings.n} needs {needed / 1e6:,.1f} million "
                f"numbers. The limit is {limit / 1e6:,.1f} million: lower M, N or the hidden layers' widths."
            )

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        derivatives = 5 ** (((problem.order + 1) // 2) ** 0.75)  # 5 for the Laplacian, and about 15 for a plate
        total = 0.0
        for run in runs:
            points = interior_count(problem, run.n) + 2 * run.n
            layers = (*run.hidden, run.m)
            a_point = _A_PRODUCT * _weights(run) + _AN_ENTRY * sum(layers)
            total += run.steps * (derivatives * (points * a_point + _A_LAYER * len(layers)) + _A_WEIGHT * _weights(run))
        return total

    def fit(self, problem: Problem, settings: Settings) -> Fitted:
        *_, last = self._trained(problem, settings, checkpoints=1)
        return last

    def stages(self, problem: Problem, settings: Settings) -> Iterator[Fitted]:
        """The fit after 1/128, 1/64, … and all of the steps. Each one's `seconds` counts the training so far."""
        return self._trained(problem, settings, _CHECKPOINTS)

    def _trained(self, problem: Problem, settings: Settings, checkpoints: int) -> Iterator[Fitted]:
        if reason := self.refusal(problem, settings):
            raise InputError(reason)
        self.check_size(problem, settings)
        with torch.inference_mode(False):
            training = Training(problem, settings)  # not timed: the first optimiser of a process imports half of torch
        seconds = 0.0
        start = clock()
        for _ in training.checkpoints(checkpoints):
            seconds += clock() - start
            yield Fitted(_fit_of(problem, settings, training), math.sqrt(training.loss), seconds)
            start = clock()


def _fit_of(problem: Problem, settings: Settings, training: Training) -> PinnFit:
    *tables, output = (parameter.detach().numpy().copy() for parameter in training.network.parameters)
    output *= training.scale
    fit = PinnFit(problem, settings, tables, output[:-1], training.level + float(output[-1]))
    if not problem.floating:
        return fit
    points, share = problem.domain.gauss_points(40)
    return replace(fit, level=fit.level + problem.mean - float(points.flat(share) @ fit.apply(IDENTITY, points)))


def _weights(settings: Settings) -> int:
    """How many numbers are trained."""
    return sum((inputs + 1) * neurons for inputs, neurons in pairwise((2, *settings.hidden, settings.m, 1)))
