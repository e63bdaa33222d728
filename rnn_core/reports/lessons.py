"""The numbers that the lessons of the Learn page draw. Fields are given on the domain's test points.

Every run has the paper's uniform points, N ≤ 32 and M ≤ 300, so that any server can open it on Compare.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch

from rnn_core.problem.domains import Polygon
from rnn_core.problem.examples import example
from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import IDENTITY, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.features import Network
from rnn_core.solver.network import points as collocation
from rnn_core.solver.network.assembly import System, assemble
from rnn_core.solver.network.least_squares import least_squares
from rnn_core.solver.network.lifting import RectangleLifting
from rnn_core.solver.network.trial import Trial
from rnn_core.solver.norms import relative
from rnn_core.solver.settings import Settings
from rnn_core.solver.solution import Solution, exact_values, solve, solve_together, values_together

# Where each lesson starts from. Its controls replace a setting or two.
NEURONS = Settings(n=24, m=200, hidden=())
COLLOCATION = Settings("rnn", m=150, rm=4.0, hidden=())
WEIGHTS = Settings("rnn")
PARTS = Settings(n=20, rm=3.0, hidden=())
EXACTNESS = Settings(n=16, m=20)
RANK = Settings(n=28, hidden=(), solver="svd")
STRUGGLES = Settings("scaling", hidden=())

WIDTHS = (25, 50, 75, 100, 150, 200, 250, 300)  # the values of M on an error curve
_EDGE_POINTS = 101  # few of them are collocation points


@dataclass(frozen=True)
class Fit:
    """One solve against the exact solution."""

    error: float  # relative L²
    residual: float  # relative, at the collocation points
    absolute_error: Array


@dataclass(frozen=True)
class Neurons:
    fields: Array  # (neurons, test points)
    error: float  # of the solve with all M of them


@dataclass(frozen=True)
class Rows:
    points: list[Points]
    interior: Array  # (points, neurons): the equation applied to each neuron
    boundary: Array  # (points, neurons): each neuron's value
    fit: Fit


@dataclass(frozen=True)
class Weighted:
    fit: Fit
    boundary_error: float
    equation_residual: float  # of the interior rows alone, relative to f


@dataclass(frozen=True)
class Parts:
    """total = corners + edges + correction, which is the paper's û = P + s + B Σ wⱼ φⱼ."""

    corners: Array
    edges: Array
    bubble: Array
    correction: Array  # the bubble times the network
    total: Array
    fit: Fit
    boundary_error: float

    @property
    def lifting(self) -> Array:
        return self.corners + self.edges

    @property
    def largest_correction(self) -> float:
        return float(abs(self.correction).max())


@dataclass(frozen=True)
class Spectrum:
    values: Array  # the singular values over the largest, falling
    cut: float  # the truncated SVD drops those below this
    errors: dict[str, dict[int, float]]  # by solver, then by M

    @property
    def rank(self) -> int:
        return int((self.values > self.cut).sum())


@dataclass(frozen=True)
class Attempts:
    exact: Array
    errors: dict[float, dict[int, float]]  # by Rₘ, then by M
    best: Settings  # of those at the largest M
    fit: Fit  # of the best


def sine_wave() -> Problem:
    """The paper's first example, on which most lessons run."""
    return example("1.1")


def lopsided(equation: str) -> Problem:
    """A solution without symmetry, of which every part of RNN-BP has a visible share."""
    return Problem.from_solution(equation, "sin(5x + 3y^2) + x*y")


def powers(equation: str, degree: int) -> Problem:
    """u = x¹⁰ + y¹⁰ + xᵏ sin y + yᵏ cos x."""
    return example("1.3" if equation == "poisson" else "2.4", degree)


def corner(degrees: int) -> Problem:
    """u = rᵃ cos aθ with a = 180°/angle: harmonic, and zero on both sides of a corner of 90° to 270° at the origin."""
    x = round(math.tan(math.radians(90 - degrees / 2)), 12)
    upper = dict.fromkeys([(1.0, 1.0), (x, 1.0)])  # at 90° they are one vertex
    tip = [] if degrees == 180 else [(0.0, 0.0)]
    shape = Polygon((*tip, *((x, -y) for x, y in reversed(upper)), *upper))
    return Problem.from_solution("poisson", f"(x^2 + y^2)^(90/{degrees}) * cos((180/{degrees}) * atan2(y, x))", shape)


def peak(sharpness: int) -> Problem:
    return Problem.from_solution("poisson", f"exp(-{sharpness} * ((x - 0.5)^2 + (y - 0.5)^2))")


def waves(k: int) -> Problem:
    return Problem.from_solution("poisson", f"sin({k} pi x) * sin({k} pi y)")


def neurons(problem: Problem, settings: Settings, count: int) -> Neurons:
    """The first few neurons of the last layer."""
    few = Network(replace(settings, m=count), problem.domain)
    fields = few.combine(problem.domain.test_points(), IDENTITY, np.eye(count))
    return Neurons(fields, _fits([solve(problem, settings)])[0].error)


def fits(problem: Problem, runs: Sequence[Settings]) -> list[Fit]:
    """For runs that share a network."""
    return _fits([solve(problem, run) for run in runs])


def rows(problem: Problem, settings: Settings) -> Rows:
    """The points and the matrix of plain RNN on a rectangle."""
    matrix, inside = _matrix(_system(problem, settings)), settings.n**2
    points = collocation.all_points(problem.domain, settings)
    return Rows(points, matrix[:inside, :-1], matrix[inside:, :-1], fits(problem, [settings])[0])


def weighted(problem: Problem, settings: Settings, exponents: Sequence[float]) -> list[Weighted]:
    """Plain RNN on a rectangle, with its boundary rows multiplied by each power of N in turn."""
    plain, inside = _system(problem, settings), settings.n**2
    equation, source = _matrix(plain)[:inside, :-1], _matrix(plain)[:inside, -1]
    solutions = []
    for exponent in exponents:
        columns = plain.columns.clone()
        columns[:, inside : plain.rows] *= float(settings.n) ** exponent
        size = float(columns[-1, : plain.rows].norm())
        system = replace(plain, columns=columns, size=size)
        (coefficients,), (residual,) = least_squares(system, settings.solver, [settings.m])
        solutions.append(Solution(problem, settings, coefficients, float(residual), seconds=0.0))
    return [
        Weighted(fit, _boundary_error(solution), relative(equation @ solution.coefficients - source, source))
        for solution, fit in zip(solutions, _fits(solutions), strict=True)
    ]


def parts(problem: Problem, settings: Settings) -> Parts:
    """RNN-BP's solution on a rectangle, taken apart."""
    solution, points = solve(problem, settings), problem.domain.test_points()
    lifting = solution.trial.lifting
    assert isinstance(lifting, RectangleLifting)
    whole, corners = solution.trial.known(IDENTITY, points), points.flat(lifting.corner_interpolant(points))
    bubble = points.flat(lifting.bubble(points, 0)[0, 0])
    (network,) = solution.network.combine(points, IDENTITY, solution.coefficients[None])
    fit = _fits([solution])[0]
    return Parts(corners, whole - corners, bubble, bubble * network, solution.values, fit, _boundary_error(solution))


def by_degree(equation: str, settings: Settings, degrees: Sequence[int]) -> list[Parts]:
    return [parts(powers(equation, degree), settings) for degree in degrees]


def spectrum(problem: Problem, settings: Settings) -> Spectrum:
    matrix = _matrix(_system(problem, settings))[:, :-1]
    values = torch.linalg.svdvals(torch.from_numpy(matrix)).numpy()
    curves = {solver: _by_width(problem, replace(settings, solver=solver)) for solver in ("svd", "qr")}
    errors = {solver: {m: fit.error for m, fit in curve.items()} for solver, curve in curves.items()}
    return Spectrum(values / values[0], float(np.finfo(float).eps * max(matrix.shape)), errors)


def attempts(problem: Problem, settings: Settings, bounds: Sequence[float]) -> Attempts:
    """The error against M for each of some values of Rₘ."""
    curves = {rm: _by_width(problem, replace(settings, rm=rm)) for rm in bounds}
    best = min(curves, key=lambda rm: curves[rm][settings.m].error)
    errors = {rm: {m: fit.error for m, fit in curve.items()} for rm, curve in curves.items()}
    return Attempts(_exact(problem), errors, replace(settings, rm=best), curves[best][settings.m])


def _system(problem: Problem, settings: Settings) -> System:
    trials = {settings.method: Trial(problem, settings.method == "bp")}
    return assemble(trials, Network(settings, problem.domain), settings)[settings.method]


def _matrix(system: System) -> Array:
    """A row an equation, with the right-hand side as the last column."""
    return system.columns[:, : system.rows].numpy().T


def _exact(problem: Problem) -> Array:
    exact = exact_values(problem)
    assert exact is not None
    return exact


def _fits(solutions: Sequence[Solution]) -> list[Fit]:
    exact = _exact(solutions[0].problem)
    errors = values_together(solutions) - exact
    return [Fit(relative(e, exact), s.residual, abs(e)) for s, e in zip(solutions, errors, strict=True)]


def _by_width(problem: Problem, settings: Settings) -> dict[int, Fit]:
    return dict(zip(WIDTHS, _fits(solve_together(problem, [replace(settings, m=m) for m in WIDTHS])), strict=True))


def _boundary_error(solution: Solution) -> float:
    """The largest error along the edges in what the conditions give: the value and, if clamped, the slope."""
    problem, largest = solution.problem, 0.0
    edges = collocation.boundary(problem.domain, "uniform", _EDGE_POINTS, 0)
    for edge, condition in zip(edges, problem.conditions, strict=True):
        points = edge.points
        for row in condition.rows(edge.normal):
            given = points.flat(row.values(points.x, points.y)[0])
            error = solution.apply(row.operator_at(points.x, points.y), points) - given
            largest = max(largest, float(abs(error).max()))
    return largest
