"""The fundamental solutions that carry point loads, for equations with constant coefficients.

Subtracting one leaves a problem without the load, and changes only the boundary data.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.geometry.edges import Pair, Points
from rnn_core.operators import Array, Operator, after_multiplying, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.singular.charts import Chart
from rnn_core.solver.singular.monomials import Logarithms, Monomial
from rnn_core.solver.singular.wirtinger import in_z

# At the load itself a solution is read this far away, in widths of the domain. For second order it is infinite there,
# and this keeps a grid of values drawable. For a plate it changes the deflection by rounding only.
_BESIDE = {2: 1e-3, 4: 1e-9}
_AT_THE_LOAD = 1e-12
_SLOWEST_DECAY = 1e-9  # below this K₀ is a logarithm, to rounding


@dataclass(frozen=True)
class LoadSolution:
    """Σ Re(c z̄ᵃ zᵇ log z) + e^(drift · x) Σ Re(amplitude K₀(decay · r)), about a load.

    A multiple of Δ or Δ² has only the `terms`, and any other equation only `bessels`: pairs of amplitude and decay.
    """

    chart: Chart
    beside: float
    terms: tuple[Monomial, ...] = ()
    bessels: tuple[tuple[complex, complex], ...] = ()
    drift: Pair = (0.0, 0.0)

    def apply(self, operator: Operator, points: Points) -> Array:
        z = self.chart.z(points)
        z = np.where(abs(z) < _AT_THE_LOAD, self.beside, z)
        total = Logarithms(z).apply(self.terms, in_z(operator, self.chart.rho))
        for amplitude, decay in self.bessels:
            total = total + (amplitude * _on_bessel(operator, z / self.chart.rho, decay, self.drift)).real
        return total


def load_solutions(problem: Problem) -> tuple[LoadSolution, ...]:
    """For a problem with constant coefficients, whose loads lie inside the domain."""
    return tuple(_load_solution(problem, place, size) for place, size in problem.point_loads)


def _load_solution(problem: Problem, place: Pair, size: float) -> LoadSolution:
    """A solution of L u = size · δ(x − place) in the whole plane."""
    domain = problem.domain
    equation = problem.equation
    mapped = domain.from_xy(*place)
    chart = Chart((float(mapped.s), float(mapped.t)), domain.half, complex(1 / domain.width))
    beside = _BESIDE[problem.order]
    stiffness = equation.stiffness(*place)
    strength = size / (2 * math.pi * stiffness)
    if equation.pure:  # −log r / (2π a), or r² log r / (8π D)
        power = equation.half_order - 1
        fundamental = Monomial(power, power, -strength * (-(domain.width**2) / 4) ** power)
        return LoadSolution(chart, beside, terms=(fundamental,))

    operator = equation.operator
    reaction = operator.get((0, 0), 0.0) / stiffness
    if equation.bends:  # Δ² + k/D = (κ² − Δ)(−κ² − Δ), in partial fractions
        square = cmath.sqrt(-reaction)
        amplitude = strength / (2 * square)
        bessels = ((amplitude, cmath.sqrt(-square)), (-amplitude, cmath.sqrt(square)))
        return LoadSolution(chart, beside, bessels=bessels)
    drift = (operator.get((1, 0), 0.0) / (2 * stiffness), operator.get((0, 1), 0.0) / (2 * stiffness))
    decay = cmath.sqrt(reaction + drift[0] ** 2 + drift[1] ** 2) or _SLOWEST_DECAY / domain.width
    return LoadSolution(chart, beside, bessels=((strength, decay),), drift=drift)


def _on_bessel(operator: Operator, offset: Any, decay: complex, drift: Pair) -> Any:
    """The operator applied to e^(drift · x) K₀(decay · r), at points x + iy = `offset` from the load.

    The functions Zₙ = Kₙ(decay · r) e^(inθ) are closed under derivatives: (∂/∂x ± i ∂/∂y) Zₙ = −decay · Zₙ±₁.
    """
    from scipy.special import kve  # slow to import, and seldom needed

    highest = order_of(operator)
    drifting = {}
    for i in range(highest + 1):
        for j in range(highest + 1 - i):
            drifting[i, j] = drift[0] ** i * drift[1] ** j
    by_index: dict[int, Any] = {}
    for (i, j), coefficient in after_multiplying(operator, drifting).items():
        weights = np.ones(1, dtype=complex)  # of Z₋ₖ, Z₂₋ₖ, …, Zₖ after k derivatives
        for step in [(1, 1)] * i + [(1j, -1j)] * j:
            weights = np.convolve(weights, step) * (-decay / 2)
        for n, weight in zip(range(-i - j, i + j + 1, 2), weights, strict=True):
            by_index[n] = by_index.get(n, 0) + coefficient * weight

    r = abs(offset)
    total = sum(weight * kve(abs(n), decay * r) * (offset / r) ** n for n, weight in by_index.items())
    return total * np.exp(drift[0] * offset.real + drift[1] * offset.imag - decay * r)
