"""One network on a nonlinear problem: the Gauss–Newton method.

Each step linearises the rows at the present û, and solves them by least squares for the new coefficients. `newton.py`
decides how far to go along a step, and when to stop. The neurons do not change, so their derivatives at the
collocation points are computed once, and a step costs little more than its QR factorisation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import torch
from torch import Tensor

from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator, Order, apply
from rnn_core.solver.features import Features
from rnn_core.solver.methods import method_of
from rnn_core.solver.network.assembly import assemble
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.network.least_squares import least_squares
from rnn_core.solver.network.rows import Linearisation, misfit
from rnn_core.solver.network.three_methods import rows_of
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.newton import Function, NoSolutionError, first_guess, newton
from rnn_core.solver.pause import clock
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import Fitted

_NOT_CONVERGED = (
    "Gauss–Newton did not converge with these features, so this is only its best iterate and not a solution. "
    "Raise M or Rₘ, or use RNN-Patches."
)
_TOLERANCE = 1e-14
_RESIDUAL_OVER_ERROR = 100  # a residual in the derivatives of u may be this much larger than the error in u

_Key = tuple[bytes, bytes, Order]


def gauss_newton(trial: TrialFunction, features: Features, runs: Sequence[Settings]) -> Iterator[Fitted]:
    """For each run, its last iterate. If it does not converge, its best one, with a `limit` that says so.

    The runs differ in M alone, and the `features` are those of the largest.
    """
    tables: dict[_Key, Tensor] = {}
    kept = features if method_of(runs[0].method).is_own else None
    remembering = _RememberingTrial(trial.known, trial.has_lifting)
    for run in runs:
        fitted = _iterated(remembering, _Tabulated(features, run.m, tables), run)
        yield replace(fitted, fit=NetworkFit(trial, run, fitted.fit.coefficients, kept=kept))  # without the tables


def _iterated(trial: TrialFunction, features: Features, settings: Settings) -> Fitted:
    start = clock()
    rows = rows_of(settings)
    steps: list[Fitted] = []
    plain_steps: list[Fitted] = []

    def step(iterate: Function, diffusion: Operator) -> Fitted:
        system = assemble({rows: [trial]}, features, settings, Linearisation(iterate, diffusion))[rows]
        coefficients, residuals = least_squares(system, settings.solver, [settings.m], settings.ridge)
        if not math.isfinite(coefficients.sum()):
            raise OverflowError("The coefficients overflow.")
        fit = NetworkFit(trial, settings, coefficients[0, 0], kept=features)
        steps.append(Fitted(fit, float(residuals[0, 0]), clock() - start))
        if not diffusion:
            plain_steps.append(steps[-1])
        return replace(steps[-1], residual=steps[-1].residual / _RESIDUAL_OVER_ERROR)

    try:
        newton(trial.problem, step, first_guess(trial.problem), _TOLERANCE)
    except NoSolutionError:
        if not steps:  # the rows cannot be built at all, and this says why
            assemble({rows: [trial]}, features, settings)
            raise
        best = min(plain_steps or steps, key=lambda each: misfit(trial.problem, each.fit))
        return replace(best, seconds=clock() - start, limit=_NOT_CONVERGED)
    return steps[-1]


def _key(points: Points, order: Order) -> _Key:
    return points.flat(points.s).tobytes(), points.flat(points.t).tobytes(), order


class _Tabulated(Features):
    """The first m of some features. Each derivative at each set of points is computed once, and kept in `tables`."""

    def __init__(self, features: Features, m: int, tables: dict[_Key, Tensor]) -> None:
        self._features = features
        self._m = m
        self._tables = tables

    def apply(self, points: Points, operators: Sequence[Operator]) -> Iterator[tuple[slice, list[Tensor]]]:
        results = []
        for operator in operators:
            total = torch.zeros(self._m, points.size, dtype=torch.float64)
            for order, table in self._derivatives(points, list(operator)).items():
                total.addcmul_(table, torch.from_numpy(points.flat(operator[order])))
            results.append(total)
        yield slice(0, points.size), results

    def combine(self, points: Points, operator: Operator, coefficients: Array, apart: int = 1) -> Array:
        result = np.zeros((len(coefficients), points.size))
        for order, table in self._derivatives(points, list(operator)).items():
            result += (torch.from_numpy(coefficients) @ table).numpy() * points.flat(operator[order])
        return result

    def _derivatives(self, points: Points, orders: Sequence[Order]) -> dict[Order, Tensor]:
        """(m, points) for each order."""
        keys = {order: _key(points, order) for order in orders}
        if missing := [order for order in orders if keys[order] not in self._tables]:
            chunks = [parts for _, parts in self._features.apply(points, [{order: 1.0} for order in missing])]
            for order, parts in zip(missing, zip(*chunks, strict=True), strict=True):
                self._tables[keys[order]] = torch.cat(parts, dim=1)
        return {order: self._tables[keys[order]][: self._m] for order in orders}


@dataclass(frozen=True, eq=False)
class _RememberingTrial(TrialFunction):
    """It keeps the derivatives of the lifting in the same way."""

    tables: dict[_Key, Array] = field(default_factory=dict)

    def on_lifting(self, operators: Sequence[Operator], points: Points) -> Sequence[Any]:
        derivatives = {}
        for order in {order for operator in operators for order in operator}:
            key = _key(points, order)
            if key not in self.tables:
                self.tables[key] = points.flat(super().on_lifting([{order: 1.0}], points)[0])
            derivatives[order] = self.tables[key].reshape(points.shape)
        return [apply(operator, derivatives) for operator in operators]
