"""Continuation in the strength of the nonlinear terms, for a steady problem on which damped Newton steps fail.

With F linearised about the first guess as F₀, it solves (1 − s) F₀(u) + s F(u) = 0 for s rising from near 0 to 1. Each
solution is the guess for the next. That finds the solution which is connected to that of the linear problem.
"""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import Formula
from rnn_core.operators import IDENTITY, Array, Operator, Order, combination
from rnn_core.problem.constraints import Constraint
from rnn_core.solver.newton import Function, Guess
from rnn_core.solver.norms import deviation, reference_size, rms
from rnn_core.solver.patches.slabs.outline import Outline
from rnn_core.solver.patches.slabs.slab import Frame
from rnn_core.solver.space import Fitted

_WEAKEST = 1e-20
_MOST_FACTOR = 100.0
_LEAST_FACTOR = 1.03  # on s. If even this step fails, the branch of solutions turns back
_MOST_STAGES = 60
_MOST_STEPS = 6  # at one s
_SETTLED = 1e-3

Step = Callable[[Outline, Function], Fitted]  # solves the outline's problem, linearised about a function


@dataclass(frozen=True)
class _Weakened:
    """A constraint with its nonlinear part times `strength`."""

    constraint: Constraint
    guess: Formula
    strength: float
    is_linear = False

    @property
    def orders(self) -> tuple[Order, ...]:
        return self.constraint.orders

    def linearised(self, x: Array, y: Array, derivatives: Mapping[Order, Any]) -> tuple[Operator, Array]:
        operator, values = self.constraint.linearised(x, y, derivatives)
        first_operator, first_values = self.constraint.linearised(x, y, self.guess.derivatives(x, y, self.orders))
        rest = 1 - self.strength
        return combination(
            (self.strength, operator), (rest, first_operator)
        ), self.strength * values + rest * first_values


def _weakened(outline: Outline, guess: Formula, strength: float) -> Outline:
    def at_end(side: int, frame: Frame) -> list[Any]:
        return [_Weakened(constraint, guess, strength) for constraint in outline.at_end(side, frame)]

    weakened: Any = copy.copy(outline)
    weakened.interiors = [_Weakened(interior, guess, strength) for interior in outline.interiors]
    weakened.at_end = at_end
    return weakened


def by_homotopy(outline: Outline, step: Step, guess: Guess) -> Function | None:
    """A function near a solution, or None if the branch does not reach s = 1."""
    try:
        function: Function = step(outline, guess).fit
    except (InputError, np.linalg.LinAlgError):
        return None
    reached = 0.0
    strength, factor = _WEAKEST, _MOST_FACTOR
    for _ in range(_MOST_STAGES):
        if corrected := _corrected(_weakened(outline, guess.formula, strength), step, function):
            if strength == 1:
                return corrected
            function, reached, factor = corrected, strength, min(factor**1.5, _MOST_FACTOR)
        elif reached:
            factor = (strength / reached) ** 0.4
        strength = min(reached * factor, 1.0)
        if not reached or factor < _LEAST_FACTOR:
            break
    return None


def _corrected(outline: Outline, step: Step, function: Function) -> Function | None:
    """After plain steps, if they settle and each is shorter than the last."""
    points, _ = outline.problem.domain.gauss_points(16)
    before = function.apply(IDENTITY, points)
    last_change = np.inf
    for _ in range(_MOST_STEPS):
        try:
            with np.errstate(all="ignore"):
                fitted = step(outline, function)
        except (InputError, np.linalg.LinAlgError):
            return None
        function = fitted.fit
        after = function.apply(IDENTITY, points)
        change = rms(after - before)
        if change <= _SETTLED * reference_size(rms(after), deviation(after)):
            return function
        if not change < last_change or fitted.residual > _SETTLED:
            return None
        before, last_change = after, change
    return None
