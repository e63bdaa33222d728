"""The level of u in a problem's data. Adding a constant to u must not change which singular functions it has."""

import math
from functools import lru_cache

import numpy as np

from rnn_core.formula import Formula
from rnn_core.operators import Array
from rnn_core.problem.constraints import Constraint, Data
from rnn_core.problem.problem import Problem


def without_level(data: Array, of_one: Array) -> tuple[Array, float]:
    """The right side of linear equations for u, less what a constant u explains, and the rounding that this leaves.

    `of_one` is the left side for u = 1. The result is the same, to that rounding, whatever constant is added to u.
    """
    firmest = np.argmax(abs(of_one))
    if not of_one[firmest]:
        return data, 0.0
    explained = of_one * (data[firmest] / of_one[firmest])
    return data - explained, 4 * math.ulp(float(abs(explained).max()))


@lru_cache(maxsize=16)
def is_constant(problem: Problem) -> bool:
    """Whether the data is constant in each material and on each edge, and one constant u meets it all to rounding.

    Data that is all zero does not count: its solution is exactly 0 and has no noise, and its modes are not constant.
    """
    layout = problem.layout
    if not problem.is_linear or any(size for _, size in layout.point_loads) or problem.line_loads or problem.supports:
        return False
    constraints = [material.interior for material in layout.materials]
    for border in layout.boundary:
        constraints += layout.constraints(border, 0.5)
    data = np.array([_number(constraint.data) for constraint in constraints])
    of_one = np.array([_applied_to_one(constraint) for constraint in constraints])
    if not np.isfinite(data + of_one).all() or not data.any():
        return False
    left, _ = without_level(data, of_one)
    return bool((abs(left) <= 4 * np.spacing(abs(data))).all())


def _applied_to_one(constraint: Constraint) -> float:
    """The left side for u = 1: 1 under a Dirichlet condition, α under Robin's, c in the equation. NaN if it varies."""
    if constraint.alpha is not None:
        return _number(constraint.alpha)
    if any((0, 0) in term.operator for term in constraint.expression.varying):
        return math.nan
    return float(constraint.expression.fixed.get((0, 0), 0.0))


def _number(data: Data) -> float:
    """NaN if it varies."""
    return data.constant if isinstance(data, Formula) and data.constant is not None else math.nan
