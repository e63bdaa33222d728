"""The numbers that the lessons of the Learn page draw. Fields are given on the domain's test points.

Every run has the paper's uniform points, N ≤ 32 and M ≤ 300, so that any server can open it on Compare.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch

from rnn_core.geometry.edges import Points
from rnn_core.geometry.shapes import Polygon
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.examples import example
from rnn_core.problem.problem import Problem
from rnn_core.solver.features import Network
from rnn_core.solver.network.assembly import assemble
from rnn_core.solver.network.blocks import Boundary
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.least_squares import System, least_squares
from rnn_core.solver.network.rectangle_lifting import RectangleLifting
from rnn_core.solver.network.trial import TrialFunction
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
class Score:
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
    fit: Score


@dataclass(frozen=True)
class Weighted:
    fit: Score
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
    fit: Score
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
    fit: Score  # of the best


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
    lower = [(x, -y) for x, y in reversed(upper)]
    shape = Polygon((*tip, *lower, *upper))
    return Problem.from_solution("poisson", f"(x^2 + y^2)^(90/{degrees}) * cos((180/{degrees}) * atan2(y, x))", shape)


def peak(sharpness: int) -> Problem:
    return Problem.from_solution("poisson", f"exp(-{sharpness} * ((x - 0.5)^2 + (y - 0.5)^2))")


def waves(k: int) -> Problem:
    return Problem.from_solution("poisson", f"sin({k} pi x) * sin({k} pi y)")


def neurons(problem: Problem, settings: Settings, count: int) -> Neurons:
    """The first few neurons of the last layer."""
    few = Network(replace(settings, m=count), problem.domain.half)
    fields = few.combine(problem.domain.test_points(), IDENTITY, np.eye(count))
    return Neurons(fields, _score(solve(problem, settings)).error)


def fits(problem: Problem, runs: Sequence[Settings]) -> list[Score]:
    return _scores([solve(problem, run) for run in runs])


def rows(problem: Problem, settings: Settings) -> Rows:
    """The points and the matrix of plain RNN on a rectangle."""
    matrix, _ = _matrix_and_side(_system(problem, settings))
    inside = settings.n**2
    solution = solve(problem, settings)
    return Rows(solution.fit.fitted_points(), matrix[:inside], matrix[inside:], _score(solution))


def weighted(problem: Problem, settings: Settings, exponents: Sequence[float]) -> list[Weighted]:
    """Plain RNN on a rectangle, with its boundary rows multiplied by each power of N in turn."""
    plain = _system(problem, settings)
    inside = settings.n**2
    solutions = []
    for exponent in exponents:
        columns = plain.columns.clone()
        columns[:, inside : plain.rows] *= float(settings.n) ** exponent
        norms = columns[-1:, : plain.rows].norm(dim=1).numpy()
        coefficients, residuals = least_squares(System(columns, plain.rows, norms), settings.solver, [settings.m])
        fit = NetworkFit(_trial_function(problem, settings), settings, coefficients[0, 0])
        solutions.append(Solution(problem, settings, fit, float(residuals[0, 0]), seconds=0.0))

    matrix, side = _matrix_and_side(plain)
    source = side[:inside]
    results = []
    for solution, score in zip(solutions, _scores(solutions), strict=True):
        unmet = matrix[:inside] @ solution.coefficients - source
        results.append(Weighted(score, _boundary_error(solution), relative(unmet, source)))
    return results


def parts(problem: Problem, settings: Settings) -> Parts:
    """RNN-BP's solution on a rectangle, taken apart."""
    solution = solve(problem, settings)
    points = problem.domain.test_points()
    lifting = RectangleLifting(KnownTerms.of(problem))
    whole_lifting = points.flat(lifting.apply([IDENTITY], points)[0])
    corners = points.flat(lifting.corner_interpolant(points))
    bubble = points.flat(lifting.bubble(points, 0)[0, 0])
    (network,) = Network(settings, problem.domain.half).combine(points, IDENTITY, solution.coefficients[None])
    return Parts(
        corners=corners,
        edges=whole_lifting - corners,
        bubble=bubble,
        correction=bubble * network,
        total=solution.values,
        fit=_score(solution),
        boundary_error=_boundary_error(solution),
    )


def by_degree(equation: str, settings: Settings, degrees: Sequence[int]) -> list[Parts]:
    return [parts(powers(equation, degree), settings) for degree in degrees]


def spectrum(problem: Problem, settings: Settings) -> Spectrum:
    matrix, _ = _matrix_and_side(_system(problem, settings))
    values = torch.linalg.svdvals(torch.from_numpy(matrix)).numpy()
    cut = float(np.finfo(float).eps * max(matrix.shape))
    errors = {solver: _errors(_by_width(problem, replace(settings, solver=solver))) for solver in ("svd", "qr")}
    return Spectrum(values / values[0], cut, errors)


def attempts(problem: Problem, settings: Settings, bounds: Sequence[float]) -> Attempts:
    """The error against M for each of some values of Rₘ."""
    curves = {rm: _by_width(problem, replace(settings, rm=rm)) for rm in bounds}
    best = min(curves, key=lambda rm: curves[rm][settings.m].error)
    errors = {rm: _errors(curve) for rm, curve in curves.items()}
    return Attempts(_exact(problem), errors, replace(settings, rm=best), curves[best][settings.m])


def _trial_function(problem: Problem, settings: Settings) -> TrialFunction:
    return TrialFunction(KnownTerms.of(problem), has_lifting=settings.method == "bp")


def _system(problem: Problem, settings: Settings) -> System:
    trials = {settings.method: [_trial_function(problem, settings)]}
    return assemble(trials, Network(settings, problem.domain.half), settings)[settings.method]


def _matrix_and_side(system: System) -> tuple[Array, Array]:
    columns = system.columns[:, : system.rows].numpy()
    return columns[:-1].T, columns[-1]


def _exact(problem: Problem) -> Array:
    exact = exact_values(problem)
    assert exact is not None
    return exact


def _score(solution: Solution) -> Score:
    return _scores([solution])[0]


def _scores(solutions: Sequence[Solution]) -> list[Score]:
    exact = _exact(solutions[0].problem)
    scores = []
    for solution, values in zip(solutions, values_together(solutions), strict=True):
        error = values - exact
        scores.append(Score(relative(error, exact), solution.residual, abs(error)))
    return scores


def _by_width(problem: Problem, settings: Settings) -> dict[int, Score]:
    solutions = solve_together(problem, [replace(settings, m=m) for m in WIDTHS])
    return dict(zip(WIDTHS, _scores(solutions), strict=True))


def _errors(curve: dict[int, Score]) -> dict[int, float]:
    return {m: score.error for m, score in curve.items()}


def _boundary_error(solution: Solution) -> float:
    """The largest error along the edges in what the conditions give: the value and, if clamped, the slope."""
    boundary = Boundary(solution.problem, "uniform", _EDGE_POINTS, 0)
    found = solution.apply(boundary.block.operator, boundary.block.points)
    return float(abs(found - boundary.data_left(KnownTerms(solution.problem))).max())
