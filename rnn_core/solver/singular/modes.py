"""The singular functions of corners and holes, which `corners="on"` adds to the neurons as further unknowns.

A corner's mode is r^μ Φ(θ): it solves Δu = 0 or Δ²u = 0, meets the homogeneous conditions on the corner's two edges,
and has finite energy. It is r^(2/3) sin(2θ/3) at the inner corner of an L-shape, and has μ = 3.74 ± 1.12i at the
corner of a clamped plate. A hole's modes are log r and the negative powers about its middle. How much of a mode a
solution holds depends on all the data, so the fit finds that.
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rnn_core.geometry.edges import Corner, Points
from rnn_core.operators import Array, Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import plain_equation
from rnn_core.solver.pause import pause
from rnn_core.solver.singular.angular import Ends
from rnn_core.solver.singular.charts import Chart, corner_chart, hole_at, hole_charts, is_curved, wedges
from rnn_core.solver.singular.exponents import Sector, exponents, mode_states
from rnn_core.solver.singular.michell import hole_series
from rnn_core.solver.singular.monomials import Logarithms, Monomial, powers
from rnn_core.solver.singular.roots import Complex
from rnn_core.solver.singular.wirtinger import in_z

MAX_MODES = 150  # of corners, and as many of holes
_HIGHEST = 9.0  # Re μ; the neurons fit smoother modes well enough
_HIGHEST_ON_HOLE = 6.0  # there the hole's own modes do
_HIGHEST_LOGARITHM = 5  # degree
_DEEPEST = 12  # negative power about a hole
_EQUAL = 1e-10  # exponents this close are one multiple exponent


@dataclass(frozen=True)
class Mode:
    """Σ Re(c z̄ᵃ zᵇ) in a chart, with a factor log z if it is `logarithmic`. It varies as r^exponent."""

    chart: Chart
    exponent: complex
    terms: tuple[Monomial, ...]
    logarithmic: bool = False


def apply_to_modes(found: Sequence[Mode], operator: Operator, points: Points) -> Array:
    """(modes, points): the operator applied to each mode."""
    result = np.empty((len(found), points.size))
    prepared = {}
    for index, mode in enumerate(found):
        chart = mode.chart
        if chart not in prepared:
            prepared[chart] = (in_z(operator, chart.rho), chart.z(points))
        complex_operator, z = prepared[chart]
        if mode.logarithmic:
            values = Logarithms(z).apply(mode.terms, complex_operator)
            if chart.end is not None:  # this has the opposite jump from there on
                values -= Logarithms(z, chart.end).apply(mode.terms, complex_operator)
        else:
            values = powers(mode.terms, complex_operator, z, chart.end)
        result[index] = points.flat(values)
    return result


@lru_cache(maxsize=32)
def modes(problem: Problem) -> tuple[Mode, ...]:
    """The most singular modes of all corners, and then those of the holes."""
    of_corners = []
    for corner in wedges(problem):
        of_corners += corner_modes(problem, corner)
    of_holes = []
    for chart in hole_charts(problem.domain):
        of_holes += _hole_modes(chart, problem.equation.half_order)
    of_holes.sort(key=lambda mode: -mode.exponent.real)
    return (*most_singular(of_corners), *of_holes[:MAX_MODES])


def most_singular(found: Sequence[Mode]) -> tuple[Mode, ...]:
    """The `MAX_MODES` with the lowest Re μ, in that order."""
    return tuple(sorted(found, key=lambda mode: mode.exponent.real)[:MAX_MODES])


def corner_modes(problem: Problem, corner: Corner) -> list[Mode]:
    """The modes r^μ Φ(θ) of one corner. One on the outer boundary from which no straight cut leads away has none."""
    pause()
    chart = corner_chart(problem, corner)
    if chart.end is not None and hole_at(problem.domain, corner) is None:
        return []
    highest = _HIGHEST if chart.end is None else _HIGHEST_ON_HOLE
    sector, ends = _wedge(problem, corner)
    found = []
    roots = exponents(problem.order, [sector], ends, highest)
    if is_curved(problem, corner):
        for mu in _shifted(roots, highest):
            found += _every_mode(chart, mu, problem.order)
        return found + _logarithmic_modes(chart, problem.order)
    for mu, count in _with_multiplicity(roots):
        for state in mode_states(problem.order, sector, ends, mu, count):
            amplitudes = _amplitudes(mu, state, chart.bisector)
            # The real and the imaginary part of a complex mode are two modes.
            for phase in (1, 1j) if mu.imag else (1,):
                found.append(Mode(chart, mu, _real_part(mu, phase * amplitudes)))
    return found


def _wedge(problem: Problem, corner: Corner) -> tuple[Sector, Ends]:
    equation = plain_equation(problem)
    fixed = []
    for index in corner.edges:
        constraints = problem.conditions[index].constraints(equation, (1.0, 0.0))
        fixed.append(tuple(constraint.fixes for constraint in constraints))
    # Rounded, so that equal corners share one search.
    sector = Sector(round(corner.angle, 14), poisson_ratio=equation.poisson_ratio)
    return sector, (fixed[0], fixed[1])


def _with_multiplicity(roots: Sequence[complex]) -> list[tuple[complex, int]]:
    counts: dict[complex, int] = {}
    for root in roots:
        first = next((known for known in counts if abs(known - root) < _EQUAL), root)
        counts[first] = counts.get(first, 0) + 1
    return list(counts.items())


def _amplitudes(mu: complex, state: Complex, bisector: float) -> Complex:
    """A mode's amplitudes of r^μ e^(iνθ), for ν = μ, −μ and, in a plate, μ − 2 and 2 − μ. Their norm is 1."""
    value, slope = state[:2]
    waves = []  # for each frequency ν, the amplitudes of cos ν(θ − bisector) and of the sine
    if len(state) == 4:
        cosine, sine_slope = state[2:] / (4 * (mu - 1))  # from Ψ = Φ'' + μ²Φ
        waves.append((mu - 2, cosine, sine_slope / (mu - 2)))
        value = value - cosine
        slope = slope - sine_slope
    waves.insert(0, (mu, value, slope / mu))
    amplitudes = []
    for nu, cosine, sine in waves:
        amplitudes.append((cosine - 1j * sine) * cmath.exp(-1j * nu * bisector))
        amplitudes.append((cosine + 1j * sine) * cmath.exp(1j * nu * bisector))
    return np.array(amplitudes) / np.linalg.norm(amplitudes)


def _real_part(mu: complex, amplitudes: Complex) -> tuple[Monomial, ...]:
    """Re Σ amplitude · r^μ e^(iνθ) as terms: r^μ e^(iμθ) is z^μ, r^μ e^(i(μ−2)θ) is z̄ z^(μ−1), and −ν conjugates."""
    terms = []
    for a, (forward, backward) in enumerate(amplitudes.reshape(-1, 2).tolist()):
        if mu.imag:
            terms += [Monomial(a, mu - a, forward), Monomial(a, mu.conjugate() - a, backward.conjugate())]
        else:
            terms.append(Monomial(a, mu - a, forward + backward.conjugate()))
    return tuple(terms)


def _shifted(roots: Sequence[complex], highest: float) -> list[complex]:
    """The exponents plus any whole number. A curved edge turns each mode into a series of such powers."""
    series = []
    for root in roots:
        series += [root + shift for shift in range(int(highest - root.real) + 1)]
    return [mu for mu, _ in _with_multiplicity(series)]


def _every_mode(chart: Chart, mu: complex, order: int) -> list[Mode]:
    """All harmonic or biharmonic functions that vary as r^μ, whatever conditions they meet."""
    found = []
    for a in range(order // 2):
        for power in dict.fromkeys([mu, mu.conjugate()]):
            found += [Mode(chart, mu, (Monomial(a, power - a, c),)) for c in (1, 1j)]
    return found


def _logarithmic_modes(chart: Chart, order: int) -> list[Mode]:
    """What a curved edge makes of whole exponents, as where an arc meets a line. A lower degree is a point load."""
    found = []
    for degree in range(order - 1, _HIGHEST_LOGARITHM + 1):
        for a in range(order // 2):
            found += [Mode(chart, degree, (Monomial(a, degree - a, c),), logarithmic=True) for c in (1, 1j)]
    return found


def _hole_modes(chart: Chart, half_order: int) -> list[Mode]:
    """The functions that are singular in the hole's middle, down to r^−`_DEEPEST`."""
    found = []
    for function in hole_series(half_order, _DEEPEST + half_order - 1):
        monomials = tuple(Monomial(power.conjugates, power.power, factor) for factor, power in function)
        _, first = function[0]
        if first.degree >= -_DEEPEST:
            found.append(Mode(chart, first.degree, monomials, logarithmic=first.excess is not None))
    return found
