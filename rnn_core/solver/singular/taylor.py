"""What the equation and two edges' conditions demand of the Taylor series of u at a corner, degree by degree.

The unknowns are the derivatives of a polynomial at the corner, and the sizes of the logarithmic terms
Re(c z̄ᵃ zᵇ log z). Lengths are in units of the domain's width. Along an edge, a term of degree k under a condition of
order m gives r^(k − m) (plain + logarithmic · log r). The plain part joins the polynomial's in matching the data's
series, and the logarithmic part must vanish.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Corner, Edge, Pair, pair
from rnn_core.operators import IDENTITY, Array, Operator, along
from rnn_core.problem import constraints
from rnn_core.problem.constraints import Constraint, Expression
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import material_at_corner, stiffness_in
from rnn_core.solver.singular.charts import Chart, corner_chart
from rnn_core.solver.singular.monomials import Logarithms, Monomial
from rnn_core.solver.singular.wirtinger import in_z


@dataclass(frozen=True)
class TaylorSystem:
    """polynomials @ derivatives + logs @ sizes = scales · data, with one equation of some degree in each row."""

    chart: Chart
    candidates: tuple[Monomial, ...]  # the logarithmic terms, a column of `logs` each
    polynomials: Array
    logs: Array
    scales: Array
    degrees: Array


@dataclass(frozen=True)
class _Row:
    polynomial: Array
    logs: Array
    scale: float
    degree: int


@dataclass(frozen=True)
class _Side:
    """One constraint on one of the corner's edges, which leaves the corner in this direction."""

    constraint: Constraint
    edge: Edge
    direction: Pair

    def series(self, highest: int) -> list[Operator]:
        """The operators that give the Taylor coefficients along the edge which bear on degrees up to `highest`."""
        operators: list[Operator] = []
        for p in range(highest + 1 - self.constraint.order):
            operators.append({order: c / math.factorial(p) for order, c in along(self.direction, p).items()})
        return operators


def taylor_data(problem: Problem, corner: Corner, highest: int) -> Array:
    """The right side of `taylor_system`, before its scales. It is NaN or infinite where a series breaks off."""
    x, y = (np.array(coordinate) for coordinate in corner.place)
    data: list[Any] = []
    if highest >= problem.order:
        outer = [{order: 1.0} for order in _orders(highest - problem.order)]
        data += material_at_corner(problem, corner).interior.values(x, y, outer)
    for side in _sides(problem, corner):
        series = side.series(highest)
        values = edge_values(side.constraint, side.edge, x, y, series) if series else []
        data += [0.0] * (highest + 1 - len(values)) + values  # no data has a negative power of r
        data += [0.0] * (highest + 1)  # nor a logarithm
    return np.array(data, dtype=float)


@lru_cache(maxsize=512)
def taylor_system(problem: Problem, corner: Corner, highest: int) -> TaylorSystem:
    """The equations up to the degree `highest`. They do not depend on the problem's data."""
    chart = corner_chart(problem, corner)
    candidates = []
    for degree in range(highest + 1):
        for a in range(min(problem.order // 2, degree + 1)):
            candidates += [Monomial(a, degree - a, 1), Monomial(a, degree - a, 1j)]
    builder = _Builder(problem, corner, chart, candidates, highest)
    with np.errstate(all="ignore"):
        rows = builder.interior_rows()
        for side in _sides(problem, corner):
            rows += builder.edge_rows(side)
    return TaylorSystem(
        chart,
        tuple(candidates),
        polynomials=np.array([row.polynomial for row in rows]),
        logs=np.array([row.logs for row in rows]),
        scales=np.array([row.scale for row in rows]),
        degrees=np.array([row.degree for row in rows]),
    )


class _Builder:
    """Makes the rows of one corner's system, in the order of `taylor_data`."""

    def __init__(
        self, problem: Problem, corner: Corner, chart: Chart, candidates: list[Monomial], highest: int
    ) -> None:
        self._material = material_at_corner(problem, corner)
        self._place = (np.array(corner.place[0]), np.array(corner.place[1]))
        self._unit = problem.domain.width
        self._turn = chart.rho * self._unit
        self._candidates = candidates
        self._highest = highest
        self._orders = _orders(highest)

    def interior_rows(self) -> list[_Row]:
        """Each derivative of the equation. The logarithmic terms solve its leading part, and so do not enter."""
        interior = self._material.interior
        no_logs = np.zeros(len(self._candidates))
        rows = []
        for order in _orders(self._highest - interior.order):
            rows.append(self._row(interior, {order: 1.0}, no_logs, sum(order) + interior.order))
        return rows

    def edge_rows(self, side: _Side) -> list[_Row]:
        """For each degree the plain part of one constraint, and then for each degree the logarithmic part."""
        order = side.constraint.order
        series = side.series(self._highest)
        plain, logarithmic = self._along_edge(side)
        no_polynomial = np.zeros(len(self._orders))
        plain_rows = []
        logarithmic_rows = []
        for degree in range(self._highest + 1):
            of_degree = np.array([term.a + term.b == degree for term in self._candidates])
            if degree < order:
                plain_rows.append(_Row(no_polynomial, plain * of_degree, 1.0, degree))
            else:
                plain_rows.append(self._row(side.constraint, series[degree - order], plain * of_degree, degree))
            logarithmic_rows.append(_Row(no_polynomial, logarithmic * of_degree, 1.0, degree))
        return plain_rows + logarithmic_rows

    def _row(self, constraint: Constraint, outer: Operator, logs: Array, degree: int) -> _Row:
        """`outer` applied to the constraint. It is scaled down if its lower terms are large, as with a large α."""
        expression = constraint.expression
        if constraint.alpha is not None:
            alpha = constraints.ScaledOperator(constraint.alpha, IDENTITY)
            expression = Expression(expression.fixed, (*expression.varying, alpha))
        operator = expression.inside(outer, *self._place)
        stiffness = float(stiffness_in(constraint, self._material.equation, *self._place))

        polynomial = np.zeros(len(self._orders))
        size = 1.0
        for order, coefficient in operator.items():
            entry = float(coefficient) * self._unit ** (degree - sum(order)) / stiffness
            polynomial[self._orders.index(order)] = entry
            if sum(order) < degree:
                size += abs(entry)
        return _Row(polynomial / size, logs / size, self._unit**degree / (stiffness * size), degree)

    def _along_edge(self, side: _Side) -> tuple[Array, Array]:
        """The plain and the logarithmic part of each candidate, from its values at r = 1 and at r = e."""
        constraint = side.constraint
        stiffness = stiffness_in(constraint, self._material.equation, *self._place)
        leading = {order: float(c / stiffness) for order, c in constraint.expression.at(*self._place).items()}
        operator = in_z(leading, self._turn)
        z = self._turn * complex(*side.direction) * np.array([1.0, math.e])
        logarithms = Logarithms(z)
        at_one, at_e = np.array([logarithms.apply([term], operator) for term in self._candidates]).T
        exponents = np.array([term.a + term.b - constraint.order for term in self._candidates])
        return at_one, at_e / math.e**exponents - at_one


def _sides(problem: Problem, corner: Corner) -> list[_Side]:
    """A curved edge is taken for its tangent."""
    equation = material_at_corner(problem, corner).equation
    sides = []
    for index, direction in zip(corner.edges, corner.directions, strict=True):
        edge = problem.edges[index]
        normal = pair(edge.normal_at(0.0 if edge.ends[0] == corner.place else 1.0))
        for constraint in problem.conditions[index].constraints(equation, normal):
            sides.append(_Side(constraint, edge, direction))
    return sides


def _orders(highest: int) -> list[tuple[int, int]]:
    orders = []
    for degree in range(highest + 1):
        orders += [(i, degree - i) for i in range(degree + 1)]
    return orders
