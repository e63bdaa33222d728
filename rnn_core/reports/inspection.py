"""What the Solve page shows of a solution: fields, a profile, a table, and how far to trust it."""

import math

import numpy as np
import pandas as pd

from rnn_core.problem.checks import trouble_on
from rnn_core.problem.domains import Domain
from rnn_core.problem.formula import Formula
from rnn_core.problem.geometry import Pair
from rnn_core.problem.operators import LAPLACIAN, Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.estimate import Assessment
from rnn_core.solver.network.held_out import load
from rnn_core.solver.network.points import depth
from rnn_core.solver.solution import Solution

FEW_DIGITS = 6


def field(solution: Solution, name: str) -> Array:
    """On the test points: "u", "gradient" (its magnitude), "laplacian" or "residual" (|Lû − f|)."""
    domain, trial = solution.problem.domain, solution.trial
    points = domain.test_points()
    if name == "u":
        return solution.apply({(0, 0): 1.0}, points)
    if name == "gradient":
        values = np.hypot(solution.apply({(1, 0): 1.0}, points), solution.apply({(0, 1): 1.0}, points))
    elif name == "laplacian":
        values = solution.apply(LAPLACIAN, points)
    else:  # the corners' functions solve the homogeneous equation, and would add only rounding
        operator = trial.on_network(solution.problem.interior.operator, points)
        (fitted,) = solution.network.combine(points, operator, solution.coefficients[None, -solution.settings.m :])
        values = abs(fitted - load(trial, points))
    for singular in trial.singularities:  # a derivative may be infinite there
        s, t = singular.chart.corner.mapped
        values[points.flat((points.s == s) & (points.t == t)) > 0] = np.nan
    return values


def least_span(solution: Solution, name: str) -> float:
    """The narrowest colour range for a field, so that the rounding in a constant one is not drawn as a pattern."""
    order = {"gradient": 1, "laplacian": 2}.get(name, 0)
    return 1e-4 * float(np.ptp(solution.values)) / solution.problem.domain.width**order


def field_csv(solution: Solution) -> str:
    points = solution.problem.domain.test_points()
    columns = {name: field(solution, name) for name in ("u", "gradient", "laplacian", "residual")}
    return pd.DataFrame({"x": points.flat(points.x), "y": points.flat(points.y)} | columns).to_csv(index=False)


def middle(domain: Domain) -> Pair:
    """The centre of the bounding box if that is well inside, or else the deepest point of a coarse grid."""
    line = np.linspace(-1, 1, 21)
    grid = domain.from_mapped(line[:, None], line[None, :])
    points = grid.where(domain.covers(grid.s, grid.t, 0.0))
    best = int(np.argmax(depth(domain, points) - 1e-3 * np.hypot(points.s, points.t)))
    return float(points.x[best]), float(points.y[best])


def profile(solution: Solution, line: Array) -> tuple[Array, Array]:
    """The distance along a line (2, 2) and û there, NaN where the line is outside the domain."""
    fraction = np.linspace(0, 1, 201)
    x, y = (line[0] + fraction[:, None] * (line[1] - line[0])).T
    return fraction * math.dist(*line), solution(x, y)


def digits(estimate: float) -> int:
    """Correct digits, counted from the solution's typical size."""
    return max(0, min(14, math.floor(-math.log10(estimate))))


def why_few(problem: Problem, assessment: Assessment) -> str:
    """The likeliest reason for a large estimate."""
    domain = problem.domain
    for edge, condition in zip(domain.edges, problem.conditions, strict=True):
        for data in condition.given.values():
            if isinstance(data, Formula) and trouble_on(edge, data, smooth=True):
                return f"The boundary data ({edge.name}) has a kink or a jump, which smooth neurons cannot follow."
    grid, inside = domain.cells(64)
    if isinstance(problem.source, Formula) and problem.source.trouble(grid.x, grid.y, inside, smooth=True):
        return "The source has a kink or a jump, which smooth neurons cannot follow."
    if max(domain.half) > 4 * domain.width:
        return "The domain is so long or so thin that the neurons cannot resolve what happens across its width."
    if assessment.boundary < max(assessment.interior, assessment.missed_load) or not domain.corners:
        return "The data has a peak, a front or waves too fine for the neurons. The residual map shows where."
    inner = [corner.place for corner in domain.corners if corner.angle > math.pi + 1e-9]
    where = f"the inner corner at ({inner[0][0]:g}, {inner[0][1]:g})" if inner else "a corner"
    return f"The boundary conditions are not met closely: the solution changes sharply near {where} or along an edge."
