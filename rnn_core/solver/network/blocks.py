"""The collocation points of one network, and the differential operator that holds at each.

They come in two blocks of rows, as in the paper's (2): the equation L u = f at the interior points, and the conditions
C u = g at the boundary points. A block holds only the left sides, so problems that differ in data alone share it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Corner, Points, pair
from rnn_core.operators import IDENTITY, Array, Operator, Order, apply, combination, order_of
from rnn_core.problem.checks import finite
from rnn_core.problem.conditions import Free
from rnn_core.problem.constraints import Derived
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import operator_at, plain_equation, source_at, stiffness_in
from rnn_core.solver.network.known import KnownTerms


@dataclass(frozen=True)
class Block:
    """An operator at some points, one row of the matrix for each.

    weight: (rows,). It is the root of the quadrature weight, with mean square 1, so 1 for uniform points. It is then
        divided by the diffusion or rigidity, so that the units of those do not matter.
    sizes: for each order k, the size sₖ of the row's terms with k derivatives, relative to its leading terms.
    opposite: on a periodic edge, the block of the opposite edge, which is subtracted from this one.
    """

    points: Points
    operator: Operator
    weight: Array
    sizes: Mapping[int, Any]
    opposite: "Block | None" = None

    def scaled(self, h: float) -> Array:
        """(rows,): weight / Σ sₖ h⁻ᵏ, which gives every row the units of u. It is the hᵏ of the paper's (3) and (9)."""
        return self.weight / sum(size * h**-order for order, size in self.sizes.items())


@dataclass(frozen=True)
class _Part:
    """Rows of the boundary's block that have one operator. `share` is of the boundary's length."""

    points: Points
    operator: Operator
    share: Any
    stiffness: Any = 1.0


def interior_block(problem: Problem, kind: str, n: int, seed: int) -> Block:
    """The differential equation at about N² points of this `kind`: "uniform", "gauss" or "random"."""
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
    """Roughly how much a residual at each point moves the solution: 1 in the middle, and 0 on the boundary.

    Rows are weighted by it, since the large residuals near a corner would otherwise rule the fit.
    """
    return problem.domain.depth(points) ** (problem.equation.half_order + 1)


class Boundary:
    """The rows of all edges as one `block`: a row for each constraint at each point, so two a point on a plate.

    The block has one operator, whose coefficients are arrays that are 0 in the rows that lack a term.

    With `single_points`, the rows that hold at one point follow: no force at a free corner, and û = 0 somewhere if
    nothing else fixes its level.
    """

    def __init__(self, problem: Problem, kind: str, n: int, seed: int, single_points: bool = True) -> None:
        self._edges = problem.domain.edge_points(problem.edges, kind, n, seed)
        equation = plain_equation(problem)
        parts = []
        for edge, condition, on_edge in zip(problem.edges, problem.conditions, self._edges, strict=True):
            points = on_edge.points
            for constraint in condition.constraints(equation, on_edge.normal, on_edge.curvature):
                operator = constraint.operator_at(points.x, points.y)
                if constraint.alpha is not None:
                    finite(operator[0, 0], points, f"The boundary data ({edge.name})")
                stiffness = stiffness_in(constraint, equation, points.x, points.y)
                parts.append(_Part(points, operator, on_edge.share, stiffness))
        mean_share = 1 / sum(on_edge.points.size for on_edge in self._edges)
        self._single_points = _single_points(problem, mean_share) if single_points else []
        self.block = _joined(parts + self._single_points)

    def data_left(self, known: KnownTerms) -> Array:
        """(rows,): the right side g − C S, for the boundary data g and the known terms S."""
        data = []
        for index, (edge, on_edge) in enumerate(zip(known.problem.edges, self._edges, strict=True)):
            for (values,) in known.data_left(index, on_edge.points, on_edge.normal):
                data.append(finite(values, on_edge.points, f"The boundary data ({edge.name})"))
        for part in self._single_points:
            given = _corner_load(known.problem, part) if part.operator is not IDENTITY else 0.0
            data.append(part.points.flat(given - known.apply(part.operator, part.points)))
        return np.concatenate(data)


def free_corners(problem: Problem) -> Iterator[tuple[Points, Operator]]:
    """Each corner between two free edges of a plate, with the operator of the force there, which must be 0."""
    for corner in problem.corners:
        if all(isinstance(problem.conditions[index], Free) for index in corner.edges):
            force = _corner_force(problem, corner)
            if force:  # there is none where the edges are tangent
                yield Points(*(np.array([value]) for value in (*corner.place, *corner.mapped))), force


def _single_points(problem: Problem, share: float) -> list[_Part]:
    parts = []
    for point, force in free_corners(problem):
        parts.append(_Part(point, force, share, plain_equation(problem).stiffness(point.x[0], point.y[0])))
    if problem.floating:
        middle_of_an_edge, _ = problem.edges[0].at(np.array([0.5]))
        parts.append(_Part(middle_of_an_edge, IDENTITY, share))
    return parts


def _corner_load(problem: Problem, corner: _Part) -> Any:
    """The force at a free corner: none, unless the data is derived from an exact solution that needs one."""
    if not isinstance(problem.source, Derived):
        return 0.0
    points = corner.points
    derivatives = problem.source.formula.derivatives(points.x, points.y, corner.operator)
    return finite(apply(corner.operator, derivatives), points, "The exact solution's force at a free corner")


def _corner_force(problem: Problem, corner: Corner) -> Operator:
    """The jump of the twisting moment from one edge to the other."""
    twisting = []
    for index in corner.edges:
        edge = problem.edges[index]
        normal = pair(edge.normal_at(0.0 if edge.ends[0] == corner.place else 1.0))
        twisting.append(plain_equation(problem).twisting(normal))
    return combination((1.0, twisting[0]), (-1.0, twisting[1]))


def _joined(parts: Sequence[_Part]) -> Block:
    """One block with the rows of all the parts, in their order."""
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
    """sₖ for each order k: 1 for the highest, and for a lower one the norm of its coefficients over the stiffness."""
    leading = order_of(operator)
    sizes: dict[int, Any] = {leading: 1.0}
    for order, coefficient in operator.items():
        k = sum(order)
        if k < leading:
            sizes[k] = np.hypot(sizes.get(k, 0.0), points.flat(coefficient / stiffness))
    return sizes


def _weights(share: Array) -> Array:
    return np.sqrt(share * (len(share) / share.sum()))
