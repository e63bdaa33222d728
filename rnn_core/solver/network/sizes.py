"""How large one network's system is, and about how long it takes on two cores, from operation counts."""

import math
from collections.abc import Sequence

import numpy as np

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import Settings

_FEWEST_WITH_MANY_MODES = 161  # odd, so that the held-out points are others
_MOST_ON_A_LINE = 120  # however many neurons of x alone there are, few are independent: about Rₘ + 30 in one layer
_NUMBERS_A_POINT = 100  # its coordinates, the operator's coefficients, and what is made on the way to them
_TYPICAL_STEPS = 10  # of Gauss–Newton

# Seconds
_A_SOLVE = 2e-3
_A_STEP = 6e-3  # of Gauss–Newton, without its factorisation
_A_FIT = 2e-4  # to add its known parts
_AN_ELEMENTWISE_STEP = 7e-10
_A_LAYER_PRODUCT = 4e-11  # for each multiplication
_A_QR_PRODUCT = 5e-11
_AN_SVD_PRODUCT = 2.5e-10


def points_for(problem: Problem, m: int) -> int:
    """The N that suits M with Gauss points: two to three times as many points as neurons."""
    if problem.domain.axes == ("x",):
        return min(2 * m + 2, _MOST_ON_A_LINE)
    denser_than_a_grid = problem.domain.interior_count(10) > 200  # a disk has π N² points
    return math.ceil((0.92 if denser_than_a_grid else 1.4) * math.sqrt(m)) + 2


def boundary_n(problem: Problem, settings: Settings) -> int:
    """The N for points on the edges. The modes of a hole or of a curved corner would outnumber those that N gives."""
    has_holes = len(problem.domain.loops) > 1
    has_curved_corners = any(not (edge.is_straight or edge.closed) for edge in problem.edges)
    if settings.corners == "on" and (has_holes or has_curved_corners):
        return max(2 * settings.n + 1, _FEWEST_WITH_MANY_MODES)
    return settings.n


def interior_count(problem: Problem, n: int) -> int:
    return n if problem.domain.axes == ("x",) else problem.domain.interior_count(n)


def entries(problem: Problem, settings: Settings) -> int:
    """About how many numbers the matrix holds, found without allocating anything."""
    domain = problem.domain
    edge_points = sum(domain.edge_count(edge, boundary_n(problem, settings)) for edge in problem.edges)
    edge_points = 2 if domain.axes == ("x",) else edge_points
    rows = interior_count(problem, settings.n) + edge_points * ((problem.order + 1) // 2)
    return (rows + settings.m) * (settings.m + 1)


def check_size(problem: Problem, settings: Settings, limit: int) -> None:
    """Raise InputError if the matrix, or the points alone, would hold more than `limit` numbers."""
    copies = 1 if problem.is_linear else 2 * problem.order + 3  # Gauss–Newton keeps a matrix for each derivative
    needed = max(copies * entries(problem, settings), _NUMBERS_A_POINT * interior_count(problem, settings.n))
    if needed > limit:
        raise InputError(
            f"N = {settings.n} with M = {settings.m} needs {needed / 1e6:,.1f} million matrix entries on this domain. "
            f"The limit is {limit / 1e6:,.1f} million: lower N or M."
        )


def solving_seconds(problem: Problem, runs: Sequence[Settings]) -> float:
    """To assemble and factor the systems of runs that differ in method and M alone."""
    widest = max(runs, key=lambda run: run.m)
    methods = len({run.method for run in runs})
    rows = entries(problem, widest) / widest.m
    assembling = rows * _seconds_a_point(widest, products=problem.order**2 // 2 + 2) * (1 + methods) / 2
    factoring = methods * rows * widest.m**2 * _A_QR_PRODUCT
    if widest.solver == "svd":
        factoring += sum(run.m**2 * (run.m + 500) for run in runs) * _AN_SVD_PRODUCT
    if problem.is_linear:
        return _A_SOLVE + assembling + factoring
    a_step = sum(_A_STEP + entries(problem, run) * run.m * _A_QR_PRODUCT for run in runs)
    return 2 * assembling + _TYPICAL_STEPS * (a_step + (factoring if widest.solver == "svd" else 0.0))


def evaluating_seconds(runs: Sequence[Settings], points: int) -> float:
    """To evaluate the fits of these runs at this many points, in one pass through the widest network."""
    widest = max(runs, key=lambda run: run.m)
    return points * _seconds_a_point(widest, products=1) + _A_FIT * len(runs)


def _seconds_a_point(settings: Settings, products: int) -> float:
    """For one point to pass through the network with this many matrix products a layer."""
    widths = np.array([2, *settings.hidden, settings.m])
    elementwise = widths[1:].sum() * (3 + products) * _AN_ELEMENTWISE_STEP
    return float(elementwise + products * (widths[:-1] @ widths[1:]) * _A_LAYER_PRODUCT)
