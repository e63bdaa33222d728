"""Whether the data around a junction fits a smooth solution, or forces a singular term such as r log r.

In a disk of radius ε about the junction, a polynomial in each wedge is fitted to the equation, the boundary conditions
and the joins. If the data forces a term of degree k, the misfit falls no faster than εᵏ as the disk shrinks. This reads
the problem alone, so no error of a fit can mislead it.
"""

import math
from dataclasses import dataclass

import numpy as np

from rnn_core.operators import Array, Operator
from rnn_core.problem.junctions import Junction, Ray, Wedge
from rnn_core.problem.layout import Layout
from rnn_core.solver.singular.level import without_level

_SPARE_DEGREES = 2
_SHARES = np.linspace(0.1, 1.0, 10)  # of the radius: where the rows stand
_RADII = (1e-3, 1e-2, 1e-1)  # of the junction's reach: those of the wider disk, in the order of trying
_ROUNDING = 1e-13  # of the data that a constant does not explain
_SLOWEST = 0.3  # a misfit that falls as ε to the degree plus this, or more slowly, is forced


def forces_a_term(layout: Layout, junction: Junction, reach: float, degree: int) -> bool:
    """Whether the data forces a singular term of this degree or below."""
    if junction.is_support or (junction.load and not junction.is_held(layout)):
        return True
    # The smaller the disk, the surer the rate. But the level of u may drown a small misfit in rounding.
    for share in _RADII if degree <= 2 else _RADII[1:]:
        wide, rounding = _misfit(layout, _Disk(junction, share * reach, degree + _SPARE_DEGREES))
        if not math.isfinite(wide):
            return True
        if wide > 10 ** (degree + 1) * rounding:
            break
    narrow, rounding = _misfit(layout, _Disk(junction, share * reach / 10, degree + _SPARE_DEGREES))
    return not narrow <= max(wide / 10 ** (degree + _SLOWEST), rounding)


@dataclass(frozen=True)
class _Disk:
    """The unknowns are the coefficients of each wedge's polynomial, in units of the radius."""

    junction: Junction
    radius: float
    degree: int

    def rows(self, wedge: Wedge, operator: Operator, x: Array, y: Array) -> Array:
        """The operator applied to the wedge's monomials, in that wedge's columns."""
        across = (x - self.junction.point[0]) / self.radius
        up = (y - self.junction.point[1]) / self.radius
        powers = [(i, total - i) for total in range(self.degree + 1) for i in range(total + 1)]
        table = np.zeros((len(x), len(self.junction.wedges), len(powers)))
        own = table[:, self.junction.wedges.index(wedge)]
        for column, (i, j) in enumerate(powers):
            for (k, m), coefficient in operator.items():
                if k <= i and m <= j:
                    factor = coefficient * math.perm(i, k) * math.perm(j, m) / self.radius ** (k + m)
                    own[:, column] += factor * across ** (i - k) * up ** (j - m)
        return table.reshape(len(x), -1)

    def fractions(self, ray: Ray) -> Array:
        """Of the way along the ray's border."""
        return ray.curve.first + ray.curve.sense * _SHARES * self.radius / ray.border.edge.length


def _misfit(layout: Layout, disk: _Disk) -> tuple[float, float]:
    """The largest misfit of the best polynomials, and how much of one rounding explains, in the units of u."""
    blocks = []
    for wedge in disk.junction.wedges:
        blocks.append(_equation_rows(layout, disk, wedge))
        for ray in (wedge.first, wedge.last):
            if ray and ray.border.outer is None:
                blocks += _condition_rows(layout, disk, wedge, ray)
        for following in disk.junction.wedges:
            if wedge.last and following.first is wedge.last:
                blocks += _join_rows(layout, disk, wedge, following, wedge.last)
    system = np.vstack(blocks)
    if not np.isfinite(system).all():
        return math.nan, 0.0
    system /= abs(system[:, :-1]).max(axis=1, keepdims=True, initial=1e-300)
    matrix = system[:, :-1]
    constants = matrix.reshape(len(matrix), len(disk.junction.wedges), -1)[:, :, 0]
    data, rounding = without_level(system[:, -1], constants.sum(axis=1))
    misfit = float(abs(matrix @ np.linalg.lstsq(matrix, data, rcond=1e-12)[0] - data).max())
    return misfit, _ROUNDING * float(abs(data).max()) + rounding


def _with_data(rows: Array, data: Array | float) -> Array:
    return np.column_stack([rows, np.broadcast_to(data, len(rows))])


def _equation_rows(layout: Layout, disk: _Disk, wedge: Wedge) -> Array:
    angles = (wedge.first.angle if wedge.first else 0.0) + wedge.angle * np.linspace(0.2, 0.8, 5)
    places = complex(*disk.junction.point) + disk.radius * np.outer(_SHARES, np.exp(1j * angles)).ravel()
    x = places.real
    y = places.imag
    interior = layout.materials[wedge.material].interior
    if interior.order > disk.degree:  # it says nothing about these polynomials
        return _with_data(disk.rows(wedge, {}, x, y), 0.0)
    return _with_data(disk.rows(wedge, interior.operator_at(x, y), x, y), interior.values(x, y)[0])


def _condition_rows(layout: Layout, disk: _Disk, wedge: Wedge, ray: Ray) -> list[Array]:
    fractions = disk.fractions(ray)
    x, y = ray.border.edge.place(fractions)
    blocks = []
    for constraint in layout.constraints(ray.border, fractions):
        if constraint.order <= disk.degree:
            blocks.append(_with_data(disk.rows(wedge, constraint.operator_at(x, y), x, y), constraint.values(x, y)[0]))
    return blocks


def _join_rows(layout: Layout, disk: _Disk, before: Wedge, after: Wedge, ray: Ray) -> list[Array]:
    edge = ray.border.edge
    fractions = disk.fractions(ray)
    x, y = edge.place(fractions)
    sides = []
    for wedge in (before, after):
        equation = layout.materials[wedge.material].equation
        operators = equation.transmitted(edge.normal_at(fractions), edge.curvature_at(fractions), x, y)
        sides.append([disk.rows(wedge, operator, x, y) for operator in operators])
    jumps: list[Array | float] = [0.0] * equation.order
    if ray.border.load is not None:  # the normal leaves the wedge on the ray's right if the ray runs against its edge
        leaves_before = (ray.curve.sense < 0) == edge.inside_on_left
        jumps[-1] = (1 if leaves_before != equation.bends else -1) * ray.border.load(x, y)
    return [_with_data(first - second, jump) for first, second, jump in zip(*sides, jumps, strict=True)]
