"""The collocation rows of a problem beyond the paper's: on an interval, over time, typed, nonlinear or periodic.

An interval and time make a rectangle, whose first edge carries the initial data and whose last has no condition. A
steady interval has its N points on one line. A periodic pair of edges gives rows that subtract two traces. A nonlinear
constraint becomes a linear one at each iterate û. What results are the `Block`s of the paper's own problems.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import IDENTITY, Array, Operator, Order
from rnn_core.problem.checks import finite
from rnn_core.problem.conditions import ZERO, Periodic
from rnn_core.problem.constraints import Constraint, Derived, Expression
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import is_by_region, plain_equation
from rnn_core.solver.network.blocks import Block, free_corners, influence
from rnn_core.solver.newton import Function, linearised
from rnn_core.solver.norms import deviation, reference_size, rms

_HELD_OUT = 21  # N


@dataclass(frozen=True)
class Linearisation:
    """The iterate û, and the artificial diffusion of `newton.py`, which is empty in a plain step."""

    iterate: Function
    diffusion: Operator = field(default_factory=dict)


@dataclass(frozen=True)
class Rows:
    """One constraint at some points. `weight` (points,) is the root of the quadrature weight, with mean square 1.

    On a periodic edge, the same quantity on the `opposite` edge is subtracted. `name` is for messages.
    """

    name: str
    constraint: Any
    points: Points
    weight: Array
    opposite: "Rows | None" = None


def collocation_rows(problem: Problem, kind: str, n: int, seed: int, has_lifting: bool = False) -> list[Rows]:
    """The equation inside, and then the conditions. A lifting leaves only the periodic ones to be fitted."""
    points, share = _interior_points(problem, kind, n, seed)
    equation = _ByRegion(problem) if is_by_region(problem) else problem.interior
    rows = [Rows("The equation", equation, points, _weights(points.flat(share)))]
    if not has_lifting:
        rows += _on_edges(problem, kind, n, seed)
    rows += _across_periods(problem, kind, n, seed)
    return rows


def points_of(rows: Sequence[Rows]) -> list[Points]:
    """Each set of points once, those inside first."""
    sides = [side for each in rows for side in (each, each.opposite) if side]
    return list({id(side.points): side.points for side in sides}.values())


def fixing_the_level(problem: Problem) -> list[Rows]:
    """û = 0 at one point, if nothing else fixes its level."""
    if not problem.floating:
        return []
    point, _ = problem.edges[-1].at(np.array([0.5]))
    return [Rows("The level", Constraint("value", Expression(IDENTITY), ZERO), point, np.ones(1))]


def block_of(problem: Problem, rows: Rows, about: Linearisation) -> tuple[Block, Array]:
    """The rows as linear ones at this iterate: their block, and their right side (points,).

    x and t have different units. So the size of a term c ∂ₓⁱ∂ₜʲ is measured where the rectangle is the unit square,
    and each row is divided by the size of its largest term. Neither the units nor a factor of the equation then matter.
    """
    points = rows.points
    operator, values = linearised(rows.constraint, about.iterate, points, about.diffusion)
    operator = operator or {(0, 0): 0.0}
    width = problem.domain.width
    along_x, along_y = (width, width) if "y" in problem.domain.axes else 2 * np.array(problem.domain.half)
    by_order: dict[int, float] = {}
    for (i, j), coefficient in operator.items():
        size = abs(finite(coefficient, points, f"{rows.name} has a coefficient that")).mean() / along_x**i / along_y**j
        by_order[i + j] = max(by_order.get(i + j, 0.0), size)
    largest = max(by_order.values())
    sizes = {k: size / largest * width**k for k, size in by_order.items()} if largest else {0: 1.0}
    opposite = block_of(problem, rows.opposite, about)[0] if rows.opposite else None
    block = Block(points, operator, rows.weight / (largest or 1.0), sizes, opposite)
    return block, finite(values, points, f"{rows.name} has data that")


def residuals(problem: Problem, function: Function, rows: Sequence[Rows], h: float) -> Iterator[tuple[Array, Array]]:
    """For each of the rows, the residual of the function and the right side, both in the units of u by the length h."""
    for each in rows:
        block, data = block_of(problem, each, Linearisation(function))
        found = function.apply(block.operator, block.points)
        if block.opposite:
            found = found - function.apply(block.opposite.operator, block.opposite.points)
        yield block.scaled(h) * (found - data), block.scaled(h) * data


def misfit(problem: Problem, function: Function, n: int = _HELD_OUT) -> float:
    """The largest mean residual of the equation or a condition on N Gauss points a direction, over the size of û.

    No fit has used these points, so it cannot have made them small by interpolating.
    """
    rows = collocation_rows(problem, "gauss", n**2 // 2 if problem.domain.axes == ("x",) else n, seed=0)
    try:
        worst = max(rms(residual) for residual, _ in residuals(problem, function, rows, problem.domain.width / 6))
    except InputError:  # the equation has no value at û
        return math.inf
    values = function.apply(IDENTITY, rows[0].points)
    return worst / (reference_size(rms(values), deviation(values)) or worst or 1.0)


def _interior_points(problem: Problem, kind: str, n: int, seed: int) -> tuple[Points, Any]:
    domain = problem.domain
    if domain.axes == ("x",):
        share: Any = 1.0
        if kind == "gauss":
            fractions, share = gauss_rule(n)
        elif kind == "uniform":
            fractions = np.linspace(0.0, 1.0, n)
        else:
            fractions = np.random.default_rng([2**32, seed % 2**64]).random(n)
        return domain.from_mapped(2 * fractions - 1, np.zeros(n)), share
    points, share = domain.interior_points(kind, n, seed)
    if kind == "gauss" and "y" in domain.axes:  # over time, a residual at the start moves all that follows
        share = share * influence(problem, points)
    return points, share


def _edge_points(problem: Problem, kind: str, n: int, seed: int) -> list[Any]:
    """An end of a steady interval is one point."""
    if problem.domain.axes == ("x",):
        kind, n = "gauss", 1
    return problem.domain.edge_points(problem.edges, kind, n, seed)


def _on_edges(problem: Problem, kind: str, n: int, seed: int) -> Iterator[Rows]:
    equation = plain_equation(problem)
    on_edges = _edge_points(problem, kind, n, seed)
    for edge, condition, on_edge in zip(problem.edges, problem.conditions, on_edges, strict=True):
        for constraint in condition.constraints(equation, on_edge.normal, on_edge.curvature):
            yield Rows(f"The condition ({edge.name})", constraint, on_edge.points, _weights(on_edge.share))
    load = problem.source if isinstance(problem.source, Derived) else ZERO
    for point, force in free_corners(problem):
        yield Rows("The force at a free corner", Constraint("force", Expression(force), load), point, np.ones(1))


def _across_periods(problem: Problem, kind: str, n: int, seed: int) -> Iterator[Rows]:
    """What is continuous across a border inside is equal on the two edges: u and its flux, or its lower derivatives."""
    if not problem.periodic:
        return
    equation = plain_equation(problem)
    on_edges = _edge_points(problem, kind, n, seed)
    for edge, condition, on_edge in zip(problem.edges, problem.conditions, on_edges, strict=True):
        normal = tuple(round(float(part)) for part in edge.normal_at(0.5))
        if not isinstance(condition, Periodic) or sum(normal) < 0:
            continue
        here = on_edge.points
        there = problem.domain.from_mapped(*((-here.s, here.t) if normal[0] else (here.s, -here.t)))
        weight = _weights(on_edge.share)
        name = f"The periodic edge ({edge.name})"
        on_both = [equation.transmitted((float(normal[0]), float(normal[1])), 0.0, at.x, at.y) for at in (here, there)]
        for near, far in zip(*on_both, strict=True):
            opposite = Rows(name, Constraint("period", Expression(far), ZERO), there, weight)
            yield Rows(name, Constraint("period", Expression(near), ZERO), here, weight, opposite)


def _weights(share: Array) -> Array:
    return np.sqrt(share / share.mean())


class _ByRegion:
    """The equations of all materials as one constraint, of which each point takes its own material's."""

    fixes = "equation"

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._constraints = [material.interior for material in problem.layout.materials]
        self.is_linear = problem.equation.is_linear
        self.orders = tuple(sorted({order for constraint in self._constraints for order in constraint.orders}))

    def linearised(self, x: Array, y: Array, derivatives: Mapping[Order, Array]) -> tuple[Operator, Array]:
        x, y = np.broadcast_arrays(x, y)
        materials = self._problem.layout.material_at(self._problem.domain.from_xy(x, y)).reshape(x.shape)
        operator = {order: np.zeros(x.shape) for order in self.orders}
        values = np.zeros(x.shape)
        for index in np.unique(materials):
            own = materials == index
            there = {order: derivative[own] for order, derivative in derivatives.items()}
            of_material, values[own] = self._constraints[index].linearised(x[own], y[own], there)
            for order, coefficient in of_material.items():
                operator[order][own] = coefficient
        return operator, values
