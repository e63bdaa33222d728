"""The singular terms that the data forces at corners, in closed form, so that the network need not fit them.

Where the Taylor series of the source and of the two edges' data fit no polynomial, the solution holds terms
Re(c z̄ᵃ zᵇ log z), with z measured from the corner and a = 0, or 1 for the biharmonic equation. Degree a + b = 0 is
jump × angle / corner angle; torsion has degree 2, and a simply supported plate degree 4. Each term solves the
homogeneous equation, so subtracting it changes only the boundary data.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.problem.conditions import Derived
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.geometry import Corner, Points
from rnn_core.problem.operators import Array, Operator, along, apply, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.pause import pause
from rnn_core.solver.singular.terms import Chart, Term, chart, logarithms
from rnn_core.solver.wirtinger import in_z

DEGREE = 4
_NEGLIGIBLE = 1e-11  # relative to the largest Taylor coefficient


@dataclass(frozen=True)
class Singularity:
    """Σ Re(c z̄ᵃ zᵇ log z). If the chart's cut must end, log z − log(z − end) stands for log z."""

    chart: Chart
    terms: tuple[Term, ...]

    def apply(self, operator: Operator, points: Points, edge: int | None = None) -> Array:
        """The operator applied to the terms. On an `edge`, it must be a row of that edge, differentiated along it."""
        z, table, end = self.chart.z(points, edge), in_z(operator, self.chart.rho), self.chart.end
        # On its own edges a term is a polynomial. Its higher derivatives are zero, and would be rounding over zero.
        least = order_of(operator) if edge in self.chart.corner.edges else 0
        total = logarithms([term for term in self.terms if term[0] + term[1] >= least], table, z)
        return total if end is None else total - logarithms(self.terms, table, z, end)


@lru_cache(maxsize=32)
def singularities(problem: Problem) -> tuple[Singularity, ...]:
    if isinstance(problem.source, Derived) and problem.source.smooth:  # then its own Taylor series fits
        return ()
    return tuple(found for corner in problem.domain.corners if (found := _singularity(problem, corner)))


def _singularity(problem: Problem, corner: Corner) -> Singularity | None:
    pause()
    place = chart(problem.domain, corner)
    candidates = [
        (a, k - a, c) for k in range(DEGREE + 1) for a in range(min(problem.order // 2, k + 1)) for c in (1, 1j)
    ]
    polynomials, logs, data, degrees = _taylor_system(problem, corner, place.rho * problem.domain.width, candidates)
    # Data such as sqrt(x) has a Taylor series only up to some degree.
    known = degrees < degrees[~np.isfinite(data + polynomials.sum(axis=1))].min(initial=DEGREE + 1)
    if not known.any():
        return None
    polynomials, logs, data = polynomials[known], logs[known], data[known]
    # What no polynomial can fit is left to the logarithmic terms.
    left, values, _ = np.linalg.svd(polynomials)
    unfit = left[:, int((values > 1e-9).sum()) :].T
    left, values, right = np.linalg.svd(unfit @ logs, full_matrices=False)
    keep = values > 1e-9
    sizes = right[keep].T @ (left[:, keep].T @ unfit @ data / values[keep])
    terms: dict[tuple[int, int], complex] = {}
    for (a, b, c), size in zip(candidates, sizes, strict=True):
        if abs(size) > _NEGLIGIBLE * abs(data).max():
            terms[a, b] = terms.get((a, b), 0) + c * size
    if not terms:
        return None
    return Singularity(place, tuple((a, b, c) for (a, b), c in terms.items()))


def _taylor_system(problem: Problem, corner: Corner, turn: complex, candidates: Any) -> tuple[Array, ...]:
    """Equations between Taylor coefficients at the corner, in units of the domain's width.

    Returns what each monomial gives, what each candidate term gives, the data, and each equation's degree.
    """
    unit = problem.domain.width
    x, y = (np.array(v) for v in corner.place)
    orders = [(i, k - i) for k in range(DEGREE + 1) for i in range(k + 1)]
    degree, candidate_degree = np.sum(orders, axis=1), np.array([a + b for a, b, _ in candidates])
    no_logs = np.zeros(len(candidates))

    def monomials(operator: Operator, dx: float, dy: float) -> Array:
        """The operator applied to each xⁱ yʲ / (i! j!), at (dx, dy)."""

        def power(d: float, n: int) -> float:
            return d**n / math.factorial(n) if n >= 0 else 0.0

        return np.array(
            [apply(operator, {(k, m): power(dx, i - k) * power(dy, j - m) for k, m in operator}) for i, j in orders]
        )

    equations: list[tuple[Array, Array, Any, int]] = []
    below = [order for order in orders if sum(order) + problem.order <= DEGREE]
    for (i, j), value in zip(below, problem.interior.values(x, y, [{order: 1.0} for order in below]), strict=True):
        shifted = {(k + i, m + j): c for (k, m), c in problem.interior.operator.items()}
        equations.append((monomials(shifted, 0, 0), no_logs, value * unit ** (k := i + j + problem.order), k))
    for index, direction in zip(corner.edges, corner.directions, strict=True):
        series = [
            {o: c * unit**p / math.factorial(p) for o, c in along(direction, p).items()} for p in range(DEGREE + 1)
        ]
        edge = problem.domain.edges[index]
        for row in problem.conditions[index].rows(edge.at(np.zeros(1))[1]):
            m = order_of(row.operator)
            data = [0.0] * m + [value * unit**m for value in edge_values(row, edge, x, y, series[: DEGREE + 1 - m])]
            # At distance r along the edge a term of degree k gives r^(k − m) (plain + logarithmic · log r).
            z, table = turn * complex(*direction) * np.array([1.0, math.e]), in_z(row.operator, turn)
            plain, far = np.array([logarithms([term], table, z) for term in candidates]).T
            logarithmic = far / math.e ** (candidate_degree - m) - plain
            leading, values = monomials(row.operator, *direction), monomials({(0, 0): 1.0}, *direction)
            alpha = [0.0] * DEGREE
            if row.alpha is not None:
                derivatives = row.alpha.derivatives(x, y, orders)
                alpha = [float(apply(operator, derivatives)) * unit for operator in series]
            for k in range(DEGREE + 1):
                lower = sum(alpha[p] * values * (degree == k - 1 - p) for p in range(k))
                size = 1 + sum(abs(a) for a in alpha[:k])
                mine = candidate_degree == k
                equations.append(((leading * (degree == k) + lower) / size, plain * mine / size, data[k] / size, k))
                equations.append((np.zeros(len(orders)), logarithmic * mine, 0.0, k))
    return tuple(np.array(column, dtype=float) for column in zip(*equations, strict=True))
