"""A corner's own singular functions, which `corners="on"` adds to the neurons as further unknowns.

A mode is r^μ Φ(θ): it solves the homogeneous equation, meets the homogeneous conditions on the corner's two edges,
and has finite energy. It is r^(2/3) sin(2θ/3) at the inner corner of an L-shape, and has μ = 3.74 ± 1.12i at the
corner of a clamped plate. How much of it a solution holds depends on all the data, so the fit finds that.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import Array, Operator, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.pause import pause
from rnn_core.solver.singular.terms import Chart, Term, chart, powers
from rnn_core.solver.wirtinger import in_z

MAX_MODES = 150
_HIGHEST = 9.0  # Re μ; the neurons fit smoother modes well enough

Rows = tuple[tuple[int, ...], ...]  # for each of the two edges, the orders of its rows


@dataclass(frozen=True)
class Mode:
    chart: Chart
    exponent: complex
    terms: tuple[Term, ...]

    def apply(self, operator: Operator, points: Points) -> Array:
        return powers(self.terms, in_z(operator, self.chart.rho), self.chart.z(points))


@lru_cache(maxsize=32)
def modes(problem: Problem) -> tuple[Mode, ...]:
    """The most singular modes of all corners. A corner from which no straight cut leads away has none."""
    found = []
    for corner in problem.domain.corners:
        pause()
        if (place := chart(problem.domain, corner)).end is not None:
            continue
        rows = tuple(tuple(order_of(row.operator) for row in problem.conditions[i].rows((1, 1))) for i in corner.edges)
        for mu in _exponents(round(corner.angle, 14), rows):
            null = np.linalg.svd(_conditions(np.array(mu), place.angles, rows))[2][-1].conj()
            # The real and the imaginary part of a complex mode are two modes. A real one has but one.
            parts = [_real_part(mu, factor * null) for factor in (1, 1j)]
            if mu.imag == 0:
                parts = [max(parts, key=lambda terms: sum(abs(c) for _, _, c in terms))]
            found += [Mode(place, mu, terms) for terms in parts]
    return tuple(sorted(found, key=lambda mode: mode.exponent.real)[:MAX_MODES])


def _conditions(mu: Any, angles: tuple[float, float], rows: Rows) -> Any:
    """The edges' rows applied to r^μ e^(iνθ), with a column for each ν in μ, −μ and, for plates, μ − 2, 2 − μ."""
    mu = mu[..., None]
    nu = np.concatenate([mu, -mu, mu - 2, 2 - mu][: 2 * len(rows[0])], axis=-1)
    by_order = (1, nu, mu**2 - nu**2)  # the value, the normal derivative and the Laplacian
    lines = [by_order[k] * np.exp(1j * nu * angle) for angle, orders in zip(angles, rows, strict=True) for k in orders]
    return np.stack(lines, axis=-2)


def _real_part(mu: complex, weights: Any) -> tuple[Term, ...]:
    """Re Σ weight · r^μ e^(iνθ) as terms: r^μ e^(iμθ) is z^μ, r^μ e^(i(μ−2)θ) is z̄ z^(μ−1), and −ν conjugates."""
    terms: dict[tuple[int, complex], complex] = {}
    for column, weight in enumerate(weights):
        a = column // 2
        b, c = (mu - a, weight) if column % 2 == 0 else (mu.conjugate() - a, weight.conjugate())
        terms[a, b] = terms.get((a, b), 0) + complex(c)
    return tuple((a, b, c) for (a, b), c in terms.items())


@lru_cache(maxsize=256)
def _exponents(angle: float, rows: Rows) -> list[complex]:
    """The μ that make the conditions singular, by the secant method from a grid of starts."""
    lowest = len(rows[0]) - 1  # the energy is finite above this

    def determinant(mu: Any) -> Any:
        return np.linalg.det(_conditions(mu, (-angle / 2, angle / 2), rows))

    starts = np.arange(lowest + 0.06, _HIGHEST + 0.5, 0.125)[:, None] + np.array([0.01j, 1.5j / angle, 3j / angle])
    before, mu = starts.ravel() + 0.01, starts.ravel()
    with np.errstate(all="ignore"):
        old = determinant(before)
        for _ in range(30):
            new = determinant(mu)
            step = np.where(abs(mu - before) > 1e-14, new * (mu - before) / (new - old), 0)
            before, old, mu = mu, new, mu - step
    mu = mu[(abs(step) < 1e-12) & (abs(mu) < 2 * _HIGHEST)]
    # A step is also small just after a wild one, at no root.
    values = np.linalg.svd(_conditions(mu, (-angle / 2, angle / 2), rows), compute_uv=False)
    roots: list[complex] = []
    for root in mu[values[:, -1] < 1e-11 * values[:, 0]]:
        root = complex(root.real, abs(root.imag) if abs(root.imag) > 1e-9 else 0.0)
        # A whole μ is a polynomial.
        if lowest < root.real < _HIGHEST and all(abs(root - other) > 1e-5 for other in [round(root.real), *roots]):
            roots.append(root)
    return roots
