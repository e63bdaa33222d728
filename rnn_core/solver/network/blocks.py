"""The equations that a fit must meet, in two blocks: the differential equation inside, and the boundary conditions.

A block holds only the left sides, so problems that differ in data alone share it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Corner, Points, pair
from rnn_core.operators import IDENTITY, Array, Operator, Order, combination, order_of
from rnn_core.problem.checks import finite
from rnn_core.problem.conditions import Free
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import operator_at, plain_equation, source_at, stiffness_in
from rnn_core.solver.network.known import KnownTerms


@dataclass(frozen=True)
class Block:
    """An operator at some points, one row of the matrix for each.

    weight: of each row. It has mean square 1 over the block, before it is divided by the row's stiffness.
    sizes: for each order k, how large the row's terms with k derivatives are, relative to its leading ones.
    """

    points: Points
    operator: Operator
    weight: Array
    sizes: Mapping[int, Any]

    def scaled(self, h: float) -> Array:
        """Weights that give every row the units of u, for a length h."""
        return self.weight / sum(size * h**-order for order, size in self.sizes.items())


@dataclass(frozen=True)
class _Part:
    """Rows of the boundary's block that have one operator. `share` is of the boundary's length."""

    points: Points
    operator: Operator
    share: Any
    stiffness: Any = 1.0


def interior_block(problem: Problem, kind: str, n: int, seed: int) -> Block:
    points, share = problem.domain.interior_points(kind, n, seed)
    if kind == "gauss":
        share = share * influence(problem, points)
    return equation_block(problem, points, _weights(points.flat(share)))


def equation_block(problem: Problem, points: Points, weight: Array) -> Block:
    """The differential equation at any points."""
    operator = operator_at(problem, points)
    if not problem.equation.constant:
        for coefficient in operator.values():
            finite(coefficient, points, "A coefficient of the equation")
    if not problem.equation.pure:  # L applied to a corner's singular terms has no value at the corner
        for corner in problem.corners:
            weight = weight * points.flat((points.s != corner.mapped[0]) | (points.t != corner.mapped[1]))
    stiffness = plain_equation(problem).stiffness(points.x, points.y)
    return Block(points, operator, weight / points.flat(stiffness), _sizes(operator, points, stiffness))


def finite_source(problem: Problem, points: Points) -> Array:
    """f, a value a point, or an InputError that says where it has none."""
    return finite(source_at(problem, points).reshape(points.shape), points, "The source f")


def influence(problem: Problem, points: Points) -> Array:
    """A residual near the boundary moves the solution little. Near a corner it is large, and would rule the fit."""
    return problem.domain.depth(points) ** (problem.order // 2 + 1)


class Boundary:
    """The rows of all edges as one `block`, in which the operator's coefficients tell the constraints apart.

    With `single_points`, the rows that hold at one point follow: no force at a free corner, and û = 0 somewhere if
    nothing else fixes its level.
    """

    def __init__(self, problem: Problem, kind: str, n: int, seed: int, single_points: bool = True) -> None:
        self._edges = problem.domain.edge_points(problem.edges, kind, n, seed)
        equation = plain_equation(problem)
        parts = []
        for edge, condition, on_edge in zip(problem.edges, problem.conditions, self._edges, strict=True):
            points = on_edge.points
            for constraint in condition.constraints(equation, on_edge.normal, edge.curvature):
                operator = constraint.operator_at(points.x, points.y)
                if constraint.alpha is not None:
                    finite(operator[0, 0], points, f"The boundary data ({edge.name})")
                stiffness = stiffness_in(constraint, equation, points.x, points.y)
                parts.append(_Part(points, operator, on_edge.share, stiffness))
        mean_share = 1 / sum(on_edge.points.size for on_edge in self._edges)
        self._single_points = _single_points(problem, mean_share) if single_points else []
        self.block = _joined(parts + self._single_points)

    def data_left(self, known: KnownTerms) -> Array:
        """For each row, the data less what the known terms give."""
        data = []
        for index, (edge, on_edge) in enumerate(zip(known.problem.edges, self._edges, strict=True)):
            for (values,) in known.data_left(index, on_edge.points, on_edge.normal):
                data.append(finite(values, on_edge.points, f"The boundary data ({edge.name})"))
        for part in self._single_points:
            data.append(part.points.flat(-known.apply(part.operator, part.points)))
        return np.concatenate(data)


def _single_points(problem: Problem, share: float) -> list[_Part]:
    parts = []
    for corner in problem.corners:
        if all(isinstance(problem.conditions[index], Free) for index in corner.edges):
            force = _corner_force(problem, corner)
            if force:  # there is none where the edges are tangent
                points = Points(*(np.array([value]) for value in (*corner.place, *corner.mapped)))
                parts.append(_Part(points, force, share, plain_equation(problem).stiffness(*corner.place)))
    if problem.floating:
        middle_of_an_edge, _ = problem.edges[0].at(np.array([0.5]))
        parts.append(_Part(middle_of_an_edge, IDENTITY, share))
    return parts


def _corner_force(problem: Problem, corner: Corner) -> Operator:
    """The jump of the twisting moment from one edge to the other."""
    twisting = []
    for index in corner.edges:
        edge = problem.edges[index]
        normal = pair(edge.normal_at(0.0 if edge.ends[0] == corner.place else 1.0))
        twisting.append(plain_equation(problem).twisting(normal))
    return combination((1.0, twisting[0]), (-1.0, twisting[1]))


def _joined(parts: Sequence[_Part]) -> Block:
    ends = np.cumsum([part.points.size for part in parts])
    count = ends[-1]
    coordinates = np.empty((4, count))
    share = np.empty(count)
    stiffness = np.empty(count)
    operator: dict[Order, Array] = {}
    sizes: dict[Any, Array] = {}
    for part, end in zip(parts, ends, strict=True):
        points = part.points
        rows = slice(end - points.size, end)
        coordinates[:, rows] = (points.x, points.y, points.s, points.t)
        share[rows] = part.share
        stiffness[rows] = part.stiffness
        for order, coefficient in part.operator.items():
            operator.setdefault(order, np.zeros(count))[rows] = coefficient
        for k, size in _sizes(part.operator, points, part.stiffness).items():
            sizes.setdefault(k, np.zeros(count))[rows] = size
    return Block(Points(*coordinates), dict(sorted(operator.items())), _weights(share) / stiffness, sizes)


def _sizes(operator: Operator, points: Points, stiffness: Any) -> dict[int, Any]:
    leading = order_of(operator)
    sizes: dict[int, Any] = {leading: 1.0}
    for order, coefficient in operator.items():
        k = sum(order)
        if k < leading:
            sizes[k] = np.hypot(sizes.get(k, 0.0), points.flat(coefficient / stiffness))
    return sizes


def _weights(share: Array) -> Array:
    return np.sqrt(share * (len(share) / share.sum()))
