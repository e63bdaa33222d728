"""Newton's method for a nonlinear problem F(u) = 0, as a sequence of linear problems with variable coefficients.

Each step solves J(û) u = J(û) û − F(û) for the new iterate u itself, where J holds ∂F/∂u, ∂F/∂u_x, … at the present
iterate û. A linear solver that works by least squares makes this the Gauss–Newton method. Solving for the iterate, and
not for a correction, lets that solver's damping bound the coefficients, which would otherwise grow with each step.

Far from a solution, plain steps may fail. Two remedies are tried in turn:

1. Damping: go only as far along the step as lowers the residual.
2. Pseudo-transient continuation: add D (u − û) to the equation, for an artificial diffusion D that is lowered to 0 as
   the residual falls. That follows a slow evolution toward the steady state, and also serves where J(û) is singular.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple, Protocol

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import IDENTITY, LAPLACIAN, Array, Operator, Order, apply, combination, compose, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.norms import deviation, reference_size, rms
from rnn_core.solver.pause import pause
from rnn_core.solver.space import Fitted

_MOST_STEPS = 30  # of the damped method
_MOST_CONTINUED = 40  # steps of continuation
_SHORTEST = 1e-3  # share of a step: if even this does not lower the residual, damping has failed
_CURVATURE = 1e3  # the next change is taken to be at most this times the square of a first one
_NEAR = 0.03  # a step that changes û by less than this share is taken whole
_FLOOR = 1e-3  # steps this small that no longer shrink have met the error of the discretisation
_LEAST_DIFFUSION = 1e-3  # relative to the equation's own: below this, plain steps take over
_NODES = 14  # a direction, in the rules on which residuals are compared


class NoSolutionError(InputError):
    """The iteration found no solution, or the solution ceases to exist. The message says which."""


class Function(Protocol):
    """Anything that can be linearised about: a fit, a formula, or a blend of those."""

    def apply(self, operator: Operator, points: Points) -> Array:
        """The operator applied to it, a value a point."""


@dataclass(frozen=True)
class Guess:
    """A formula as the first iterate."""

    formula: Formula

    def apply(self, operator: Operator, points: Points) -> Array:
        return points.flat(apply(operator, self.formula.derivatives(points.x, points.y, tuple(operator))))


@dataclass(frozen=True)
class _Blend:
    """(1 − share) · before + share · after."""

    before: Function
    after: Function
    share: float

    def apply(self, operator: Operator, points: Points) -> Array:
        return (1 - self.share) * self.before.apply(operator, points) + self.share * self.after.apply(operator, points)


# Solves the problem linearised about an iterate, with the operator D of the continuation, which is mostly empty.
LinearSolve = Callable[[Function, Operator], Fitted]


class Converged(NamedTuple):
    """The last linear solve, and about how far it still is from the limit of the iteration, relative to its size."""

    fitted: Fitted
    remaining: float


def first_guess(problem: Problem) -> Function:
    """The problem's own guess, or its initial data at all times, or else 0."""
    return Guess(problem.initial[0] if problem.initial else Formula(0))


def derivatives_of(function: Function, orders: Collection[Order], points: Points) -> dict[Order, Array]:
    """Each of these derivatives, in the shape of the points. A fit that can take them together does so."""
    if apply_many := getattr(function, "apply_many", None):
        found = apply_many([{order: 1.0} for order in orders], points)
        return {order: values.reshape(points.shape) for order, values in zip(orders, found, strict=True)}
    return {order: function.apply({order: 1.0}, points).reshape(points.shape) for order in orders}


def linearised(constraint: Any, iterate: Function, points: Points, diffusion: Operator) -> tuple[Operator, Array]:
    """The operator J + D and the right side J û − F(û) + D û at these points. D applies to the equation alone."""
    with np.errstate(all="ignore"):
        derivatives = {} if constraint.is_linear else derivatives_of(iterate, constraint.orders, points)
        operator, values = constraint.linearised(points.x, points.y, derivatives)
    if diffusion and constraint.fixes == "equation":
        operator = combination((1.0, operator), (1.0, diffusion))
        values = values + iterate.apply(diffusion, points).reshape(points.shape)
    return operator, values


def newton(problem: Problem, solve: LinearSolve, start: Function, tolerance: float) -> Converged:
    """Iterate from `start` until û changes by less than the tolerance, or than the linear solver's own residual.

    It raises NoSolutionError if neither damping nor continuation gets there.
    """
    samples = _Samples(problem)
    found = _damped(samples, solve, start, tolerance)
    if found is None and (continued := _continued(samples, solve, start)):
        found = _damped(samples, solve, continued, tolerance)
    if found is None:
        raise NoSolutionError(
            "No solution was found: Newton's method does not converge, with damping or with continuation. The problem "
            "may have none, as when a source that grows with u is too strong. Weaken the nonlinear terms, or give an "
            "initial guess nearer to the solution."
        )
    return found


def _damped(samples: "_Samples", solve: LinearSolve, iterate: Function, tolerance: float) -> Converged | None:
    state = samples.of(iterate)
    last_change = np.inf
    for _ in range(_MOST_STEPS):
        fitted = _tried(solve, iterate, {})
        if fitted is None:
            return None
        new_state = samples.of(fitted.fit)
        change = _change(state, new_state)
        # With quadratic convergence the next change is this one times the square of the last ratio.
        remaining = change * min(change / last_change, 1.0) ** 2 if last_change < 1 else change
        remaining = min(remaining, _CURVATURE * change**2) if last_change == np.inf else remaining
        has_stalled = 0.9 * last_change < change < max(_FLOOR, min(fitted.residual, _NEAR))
        if remaining <= max(tolerance, min(fitted.residual, _FLOOR)) / 10 or has_stalled:
            return Converged(fitted, remaining)
        share = 1.0 if change < _NEAR else samples.share_that_lowers(state, new_state)
        if share is None:
            return None
        iterate = fitted.fit if share == 1 else _Blend(iterate, fitted.fit, share)
        state = _between(state, new_state, share)
        last_change = change if share == 1 else np.inf
    return None


def _continued(samples: "_Samples", solve: LinearSolve, iterate: Function) -> Function | None:
    """An iterate from which plain steps should converge, or None if the evolution does not settle."""
    state = samples.of(iterate)
    strength = 1.0
    for count in range(_MOST_CONTINUED):
        fitted = _tried(solve, iterate, samples.diffusion(state, strength))
        new_state = fitted and samples.of(fitted.fit)
        growth = samples.residual(new_state, state) / samples.residual(state, state) if new_state else np.inf
        if fitted and new_state and strength <= 1 and _change(state, new_state) < _FLOOR:
            return fitted.fit  # the residual may be only rounding by now, and its growth then means nothing
        # The first step also brings the guess to the boundary values, which may well raise the residual inside.
        if fitted and new_state and growth < (3 if count else 1e6):
            has_settled = _change(state, new_state) < _NEAR and growth < 1
            iterate, state = fitted.fit, new_state
            if strength < _LEAST_DIFFUSION or (has_settled and strength < 1):
                return iterate
            strength /= 3 if growth < 1.2 else 0.7
        else:
            strength *= 10
            if strength > 1 / _LEAST_DIFFUSION**2:
                break
    return None


def _tried(solve: LinearSolve, iterate: Function, diffusion: Operator) -> Fitted | None:
    """None if the linearised problem overflows, or cannot be evaluated at this iterate."""
    pause()
    try:
        with np.errstate(all="ignore"):
            return solve(iterate, diffusion)
    except (InputError, ArithmeticError, np.linalg.LinAlgError):
        return None


_State = list[dict[Order, Array]]  # an iterate's derivatives at the points of each constraint, those inside first


def _between(before: _State, after: _State, share: float) -> _State:
    pairs = zip(before, after, strict=True)
    return [{order: (1 - share) * old[order] + share * new[order] for order in old} for old, new in pairs]


def _change(before: _State, after: _State) -> float:
    """‖after − before‖ over the size of `after`."""
    old, new = (np.concatenate([block[0, 0] for block in state]) for state in (before, after))
    difference = rms(new - old)
    if not np.isfinite(difference):
        return np.inf
    return max(difference - 1e-15 * rms(new), 0.0) / (reference_size(rms(new), deviation(new)) or difference or 1.0)


class _Samples:
    """The equation and the conditions on fixed Gauss points, where the residuals of iterates are compared."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._blocks = list(self._constraints())
        self._wavenumbers = [3 / half for half in problem.domain.half]

    def _constraints(self) -> Iterator[tuple[Any, Points]]:
        layout = self._problem.layout
        grid, _ = self._problem.domain.gauss_points(_NODES)
        materials = layout.material_at(grid)
        for index in np.unique(materials):
            own = materials == index
            points = self._problem.domain.from_xy(grid.flat(grid.x)[own], grid.flat(grid.y)[own])
            yield layout.materials[index].interior, points
        fractions, _ = gauss_rule(_NODES)
        for border in layout.boundary:
            points, _ = border.edge.at(fractions)
            yield from ((constraint, points) for constraint in layout.constraints(border, fractions))

    def of(self, function: Function) -> _State:
        return [derivatives_of(function, {(0, 0), *constraint.orders}, points) for constraint, points in self._blocks]

    @np.errstate(all="ignore")
    def residual(self, state: _State, scaled_at: _State) -> float:
        """The norm of all residuals, each in the units of u by the size of its operator at `scaled_at`."""
        parts = []
        for (constraint, points), derivatives, reference in zip(self._blocks, state, scaled_at, strict=True):
            operator, _ = constraint.linearised(points.x, points.y, reference)
            along_x, along_y = self._wavenumbers
            size = sum(np.mean(np.abs(c)) * along_x**i * along_y**j for (i, j), c in operator.items())
            parts.append(rms(points.flat(constraint.residual(points.x, points.y, derivatives))) / (size or 1.0))
        norm = rms(np.array(parts))
        return max(norm, 1e-300) if np.isfinite(norm) else np.inf

    def share_that_lowers(self, before: _State, after: _State) -> float | None:
        """The largest share of the step, among 1, 1/2, 1/4, …, that lowers the residual."""
        present = self.residual(before, before)
        share = 1.0
        while share >= _SHORTEST:
            if self.residual(_between(before, after, share), before) < (1 - share / 10) * present:
                return share
            share /= 2
        return None

    @np.errstate(all="ignore")
    def diffusion(self, state: _State, strength: float) -> Operator:
        """D = strength · a · ((−Δ)^k + 1/L^2k), for an equation of order 2k in space on a domain of half side L.

        a is the mean coefficient of the equation's own (−Δ)^k. Where that vanishes at this iterate, as in ∇·(u∇u) at
        u = 0, it is taken at a function whose value and slopes are 1.
        """
        constraint, points = self._blocks[0]
        half_order = (self._problem.order + 1) // 2
        in_space = LAPLACIAN if self._problem.domain.axes == ("x", "y") else {(2, 0): 1.0}
        power = reduce(compose, [combination((-1.0, in_space))] * half_order)
        leading = 0.0
        for derivatives in (state[0], {order: points.flat(float(sum(order) < 2)) for order in state[0]}):
            operator, _ = constraint.linearised(points.x, points.y, derivatives)
            mean = float(np.mean(operator.get((order_of(power), 0), 0.0))) * (-1) ** half_order
            leading = leading or (mean if np.isfinite(mean) else 0.0)
        factor = strength * (leading or 1.0)
        return combination((factor, power), (factor / max(self._problem.domain.half) ** order_of(power), IDENTITY))
