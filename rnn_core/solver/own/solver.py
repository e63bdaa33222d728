"""`Method(name, solve=…)`: the user's own solver returns û as a torch function, and the library measures it."""

import math
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle
import numpy as np
import torch

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown, whole
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator, order_of
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers import integral
from rnn_core.solver.features import operator_chunks
from rnn_core.solver.materials import has_one_stiffness
from rnn_core.solver.methods import method_of
from rnn_core.solver.network.blocks import Boundary, finite_source, interior_block
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.rows import collocation_rows, residuals
from rnn_core.solver.norms import relative
from rnn_core.solver.own.torch_functions import Samples, TorchFunction, blaming
from rnn_core.solver.pause import clock, pause
from rnn_core.solver.reference import SingleRunSpace
from rnn_core.solver.settings import Settings
from rnn_core.solver.space import MAX_ENTRIES, Fitted

_CHUNK = 512  # points at a time: the graph of a fourth derivative is hundreds of times the size of the function's own
_RESIDUAL_N = 16


@dataclass(frozen=True, eq=False)
class FunctionFit:
    """û = the user's function, plus a constant `level` where the problem leaves one open."""

    problem: Problem
    function: TorchFunction
    samples: Samples
    unknowns: int
    level: float = 0.0

    @property
    def coefficients(self) -> Array:
        """The parameters of a torch module. Those of any other function are hidden."""
        parameters = _parameters(self.function.function)
        return np.concatenate([np.empty(0), *(each.detach().cpu().numpy().ravel() for each in parameters)])

    @property
    def boxes(self) -> Array:
        return np.empty((0, 4))

    def apply(self, operator: Operator, points: Points) -> Array:
        self.function.check_unchanged(self.samples)
        if order_of(operator) > 0 and self._why_no_derivatives:
            raise InputError(self._why_no_derivatives)
        result = np.empty(points.size)
        x, y = points.flat(points.x), points.flat(points.y)
        for chunk, operators in operator_chunks(points, [operator], _CHUNK):
            (values,) = self.function.apply(x[chunk], y[chunk], operators)
            result[chunk] = values.numpy()[:, 0]
        return result + self.level * points.flat(operator.get((0, 0), 0.0))

    def fitted_points(self) -> list[Points]:
        """They are the solver's own affair."""
        return [Points(*np.empty((4, 0)))]

    def jumps(self) -> float:
        return 0.0

    @cached
    def _why_no_derivatives(self) -> str | None:
        """A function that leaves torch still has values, and so an error and an estimate."""
        try:
            self.function.check_derivatives(self.samples)
        except InputError as error:
            return str(error)
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        """The function is mostly a closure, which plain pickle refuses."""
        members = (self.problem, self.function, self.samples, self.unknowns, self.level)
        return _unpickled, (cloudpickle.dumps(members),)


def _unpickled(members: bytes) -> FunctionFit:
    return FunctionFit(*pickle.loads(members))


class SolverSpace(SingleRunSpace):
    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        return None

    def check_size(self, problem: Problem, settings: Settings, limit: int = MAX_ENTRIES) -> None:
        """Nothing is known of what the solver allocates."""

    def solving_seconds(self, problem: Problem, runs: Sequence[Settings]) -> float:
        """A guess."""
        return 1.0 * len(runs)

    def fit(self, problem: Problem, settings: Settings) -> Fitted:
        method = method_of(settings.method)
        assert method.solve is not None
        role = f"The solve function of the method {method.name}"
        pause()
        start = clock()
        with blaming(role):
            returned = method.solve(problem, settings)
        seconds = clock() - start
        if not callable(returned):
            raise InputError(f"{role} must return a function from (P, 2) points to (P,) values, not {shown(returned)}.")

        domain = problem.domain
        function = TorchFunction(
            returned, f"The solution of the method {method.name}", None, domain.width, len(domain.axes)
        )
        fit = FunctionFit(problem, function, function.samples(problem.domain), _unknowns(returned, settings))
        function.check_everywhere(problem.domain)
        if problem.floating:
            fit = replace(fit, level=problem.mean - integral(problem, fit) / problem.domain.area)
        return Fitted(fit, _residual(fit), seconds)


def _parameters(function: object) -> list[torch.Tensor]:
    return list(function.parameters()) if isinstance(function, torch.nn.Module) else []


def _unknowns(function: object, settings: Settings) -> int:
    """What the function states as its attribute `unknowns`, or else a module's parameters, or else M."""
    if hasattr(function, "unknowns"):
        return whole(f"unknowns of the solution of the method {settings.method}", function.unknowns, 0, 10**15)
    return sum(parameter.numel() for parameter in _parameters(function)) or settings.m


def _residual(fit: FunctionFit) -> float:
    """The relative residual in RNN-Scaling's rows. It is NaN if û has no derivatives, or those rows do not apply."""
    problem = fit.problem
    if problem.point_loads or not has_one_stiffness(problem):
        return math.nan
    try:
        residual, data = _papers_rows(fit) if problem.kind is Kind.RELEASED else _general_rows(fit)
    except InputError:
        return math.nan
    return relative(residual, data)


def _general_rows(fit: FunctionFit) -> Array:
    """(2, rows): the weighted residuals, and the weighted data."""
    problem = fit.problem
    rows = collocation_rows(problem, "gauss", _RESIDUAL_N, seed=0)
    return np.hstack(list(residuals(problem, fit, rows, problem.domain.mesh_size(_RESIDUAL_N))))


def _papers_rows(fit: FunctionFit) -> Array:
    problem = fit.problem
    interior = interior_block(problem, "gauss", _RESIDUAL_N, seed=0)
    boundary = Boundary(problem, "gauss", _RESIDUAL_N, seed=0, single_points=False)
    blocks = (interior, boundary.block)
    found = np.concatenate([fit.apply(block.operator, block.points) for block in blocks])
    given = np.concatenate([finite_source(problem, interior.points), boundary.data_left(KnownTerms(problem))])
    weights = np.concatenate([block.scaled(problem.domain.mesh_size(_RESIDUAL_N)) for block in blocks])
    return weights * np.array([found - given, given])
