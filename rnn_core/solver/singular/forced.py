"""The singular terms that the data forces at corners, in closed form, so that the network need not fit them.

Where the Taylor series of the source and of the two edges' data fit no polynomial, the solution holds terms
Re(c z̄ᵃ zᵇ log z), with z measured from the corner and a = 0, or 1 for a plate. Degree a + b = 0 is
jump × angle / corner angle; torsion has degree 2, and a simply supported plate degree 4.

Each term solves Δu = 0 or Δ²u = 0. Under a pure equation, subtracting it changes only the boundary data. Under any
other it changes the source too, and only the lowest degrees are right, so only those are taken.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rnn_core.geometry.edges import Corner, Points
from rnn_core.operators import Array, Operator, order_of
from rnn_core.problem.constraints import Derived
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import material_at_corner
from rnn_core.solver.pause import pause
from rnn_core.solver.singular.charts import Chart, is_curved, wedges
from rnn_core.solver.singular.level import without_level
from rnn_core.solver.singular.monomials import Logarithms, Monomial
from rnn_core.solver.singular.taylor import TaylorSystem, taylor_data, taylor_system
from rnn_core.solver.singular.wirtinger import in_z

DEGREE = 4
_NEGLIGIBLE = 1e-11  # a term's size, relative to the largest Taylor coefficient that a constant does not explain
_RANK = 1e-9  # the smallest singular value that counts, in a system whose entries are about 1
_MILD = 100.0  # lower terms of the equation, relative to its leading ones over the domain's width


@dataclass(frozen=True)
class Singularity:
    """Σ Re(c z̄ᵃ zᵇ log z) about one corner. If the chart's cut must end, log z − log(z − end) stands for log z."""

    chart: Chart
    terms: tuple[Monomial, ...]
    straight: bool  # whether both edges are

    def apply(self, operators: Sequence[Operator], points: Points, edge: int | None = None) -> list[Array]:
        """Each operator applied to the terms. On an `edge`, it must be a constraint there, differentiated along it."""
        z = self.chart.z(points, edge)
        about_corner = Logarithms(z)
        about_end = None if self.chart.end is None else Logarithms(z, self.chart.end)
        results = []
        for operator in operators:
            complex_operator = in_z(operator, self.chart.rho)
            terms = self.terms
            if self.straight and edge in self.chart.edges:
                # There each term is a polynomial. Its higher derivatives are zero, and would be rounding over zero.
                order = order_of(operator)
                terms = tuple(term for term in terms if term.a + term.b >= order)
            total = about_corner.apply(terms, complex_operator)
            if about_end:
                total -= about_end.apply(self.terms, complex_operator)
            results.append(total)
        return results


@lru_cache(maxsize=256)
def singularities(problem: Problem) -> tuple[Singularity, ...]:
    """One for each corner at which the data fits no polynomial, up to the degree `DEGREE`."""
    if isinstance(problem.source, Derived) and problem.source.smooth:  # then its own Taylor series fits
        return ()
    without_data = problem.without_data()
    found = []
    for corner in wedges(problem):
        pause()
        highest = _highest_degree(problem, corner)
        data = taylor_data(problem, corner, highest)
        if not data.any():
            continue
        system = taylor_system(without_data, corner, highest)
        if terms := _forced_terms(system, data):
            found.append(Singularity(system.chart, terms, straight=not is_curved(problem, corner)))
    return tuple(found)


def _highest_degree(problem: Problem, corner: Corner) -> int:
    """Jumps in the value, or in a plate's slope, are always treated: a lifting would spread them over the domain."""
    equation = material_at_corner(problem, corner).equation
    if is_curved(problem, corner):
        return 1
    if equation.pure:
        return DEGREE
    x, y = (np.array(coordinate) for coordinate in corner.place)
    lower_terms = 0.0
    for order, coefficient in equation.operator_at(x, y).items():
        if sum(order) < equation.order:
            lower_terms += abs(coefficient) * problem.domain.width ** (equation.order - sum(order))
    # Strong ones confine a corner's effect to a thin layer, and a term that grows with r would only do harm.
    is_mild = lower_terms < _MILD ** (equation.order / 2) * equation.stiffness(x, y)
    return equation.order if is_mild else equation.order // 2 - 1


def _forced_terms(system: TaylorSystem, data: Array) -> tuple[Monomial, ...]:
    """The smallest logarithmic terms with which some polynomial meets the equations."""
    with np.errstate(all="ignore"):
        data = data * system.scales
        broken = ~np.isfinite(data + system.polynomials.sum(axis=1))

    # Data such as sqrt(x) has a Taylor series only up to some degree.
    usable = system.degrees < system.degrees[broken].min(initial=DEGREE + 1)
    if not usable.any():
        return ()
    data, rounding = without_level(data[usable], system.polynomials[usable, 0])

    # The combinations of equations in which no polynomial enters are left to the logarithmic terms.
    polynomials = np.linalg.svd(system.polynomials[usable])
    beyond_polynomials = polynomials.U[:, np.count_nonzero(polynomials.S > _RANK) :].T
    logs = np.linalg.svd(beyond_polynomials @ system.logs[usable], full_matrices=False)
    kept = logs.S > _RANK
    sizes = logs.Vh[kept].T @ (logs.U[:, kept].T @ beyond_polynomials @ data / logs.S[kept])

    coefficients: dict[tuple[int, int], complex] = {}
    for (a, b, c), size in zip(system.candidates, sizes.tolist(), strict=True):
        if abs(size) > _NEGLIGIBLE * abs(data).max() + rounding:
            coefficients[a, b] = coefficients.get((a, b), 0) + c * size
    return tuple(Monomial(a, b, c) for (a, b), c in coefficients.items())
