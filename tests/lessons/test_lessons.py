"""What the lessons say, against the numbers that they draw."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from rnn_core import Settings, solve
from rnn_core.lessons import network_lessons

SEEDS = (0, 1)
EQUATIONS = ("poisson", "biharmonic")
SINE = network_lessons.sine_wave()
X, Y = (v.ravel() for v in np.meshgrid(*[np.linspace(0, 1, 100)] * 2, indexing="ij"))
DEPTH = np.minimum.reduce([X, 1 - X, Y, 1 - Y])
ROUNDING = 1e-14


def rising(values):
    return all(a < b for a, b in pairwise(values))


def roughness(fields):
    return np.abs(np.diff(fields.reshape(-1, 100, 100), axis=1)).mean()


# 1. Random features


@cache
def neurons(hidden, rm, seed):
    return network_lessons.neurons(SINE, replace(network_lessons.NEURONS, hidden=hidden, rm=rm, seed=seed), 3)


def test_a_neuron_of_one_layer_is_a_plane_wave_with_bounded_numbers():
    """At this bound the sine's argument stays within ±π/2, so arcsin recovers it."""
    plane = np.column_stack([2 * X - 1, 2 * Y - 1, np.ones_like(X)])
    angles = np.arcsin(neurons((), 0.5, 0).fields.T)
    numbers = np.linalg.lstsq(plane, angles)[0]
    assert np.allclose(plane @ numbers, angles, atol=1e-12)
    assert 0.25 < abs(numbers).max() <= 0.5


def test_the_neurons_drawn_are_those_whose_sum_is_the_solution():
    solution = solve(SINE, replace(network_lessons.NEURONS, method="rnn", m=3))
    assert np.allclose(solution.coefficients @ neurons((), 1, 0).fields, solution.values, rtol=0, atol=1e-9)


@pytest.mark.parametrize("hidden", [(), (100,)])
def test_another_seed_changes_every_neuron_and_the_error_by_less_than_ten(hidden):
    first, *others = draws = [neurons(hidden, 1, seed) for seed in range(6)]
    assert all(abs(other.fields - first.fields).max(axis=1).min() > 0.05 for other in others)
    assert max(draw.error for draw in draws) < 10 * min(draw.error for draw in draws)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("hidden", "best"), [((), 4), ((100,), 0.5)])
def test_the_bound_moves_the_error_by_a_million_and_each_network_has_its_best(hidden, best, seed):
    errors = {rm: neurons(hidden, rm, seed).error for rm in (0.25, 0.5, 1, 2, 4, 8, 16)}
    assert min(errors, key=errors.get) == best
    assert max(errors.values()) > 1e6 * errors[best]


@pytest.mark.parametrize("seed", SEEDS)
def test_two_layers_vary_faster_and_are_useless_from_two(seed):
    assert rising([roughness(neurons((), rm, seed).fields) for rm in (0.25, 1, 4, 16)])
    assert roughness(neurons((100,), 2, seed).fields) > 4 * roughness(neurons((), 2, seed).fields)
    assert all(neurons((100,), rm, seed).error > 0.1 for rm in (2, 4, 8, 16))


# 2. Collocation


@pytest.mark.parametrize("n", [4, 12])
def test_the_matrix_drawn_is_the_one_that_rnn_solves(n):
    settings = replace(network_lessons.COLLOCATION, n=n)
    rows, solution = network_lessons.rows(SINE, settings), solve(SINE, settings)
    assert (rows.interior.shape, rows.boundary.shape) == ((n * n, 150), (4 * n, 150))
    inner, *edges = rows.points
    assert [points.size for points in edges] == [n] * 4
    source = inner.flat(8 * np.pi**2 * np.sin(2 * np.pi * inner.x) * np.sin(2 * np.pi * inner.y))
    unmet = np.concatenate([rows.interior @ solution.coefficients - source, rows.boundary @ solution.coefficients])
    assert np.linalg.norm(unmet) / np.linalg.norm(source) == pytest.approx(rows.fit.residual, rel=0.01, abs=ROUNDING)
    assert rows.fit.error == pytest.approx(solution.error)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tiny_residual_proves_nothing_until_rows_outnumber_unknowns(seed):
    settings, grids = replace(network_lessons.COLLOCATION, seed=seed), (4, 10, 12, 14, 16, 20, 24)
    fits = dict(zip(grids, network_lessons.fits(SINE, [replace(settings, n=n) for n in grids]), strict=True))
    assert fits[4].residual < ROUNDING and fits[4].error > 0.01
    assert fits[10].error > 1e6 * fits[10].residual
    for n in grids[2:]:
        assert fits[n].residual < fits[n].error < 200 * fits[n].residual
        assert fits[n].error > 0.5 * fits[12].error
    few, more, most = network_lessons.fits(SINE, [replace(settings, n=24, m=m) for m in (50, 100, 150)])
    assert few.error > 50 * more.error > 2500 * most.error


# 3. The boundary weight


@cache
def weighted(seed):
    exponents = range(-1, 7)
    return dict(
        zip(
            exponents,
            network_lessons.weighted(SINE, replace(network_lessons.WEIGHTS, seed=seed), exponents),
            strict=True,
        )
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("exponent", "method"), [(0, "rnn"), (2, "scaling")])
def test_weights_one_and_n_squared_are_rnn_and_rnn_scaling(exponent, method, seed):
    solution, fit = solve(SINE, Settings(method, seed=seed)), weighted(seed)[exponent].fit
    assert (fit.error, fit.residual) == pytest.approx((solution.error, solution.residual), rel=1e-3, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_interior_rows_are_fifty_times_as_large_and_eight_times_as_many(seed):
    rows = network_lessons.rows(SINE, replace(network_lessons.WEIGHTS, seed=seed))
    assert abs(rows.interior).mean() > 50 * abs(rows.boundary).mean()
    assert len(rows.interior) == 8 * len(rows.boundary)


@pytest.mark.parametrize("seed", SEEDS)
def test_weight_trades_the_interior_for_the_boundary(seed):
    runs = weighted(seed)
    errors = {exponent: run.fit.error for exponent, run in runs.items()}
    assert DEPTH[runs[0].fit.absolute_error.argmax()] == 0 < DEPTH[runs[6].fit.absolute_error.argmax()]
    assert rising([run.equation_residual for run in runs.values()])
    assert rising([-run.boundary_error for run in runs.values()])
    assert errors[0] > 100 * errors[2]
    assert min(errors, key=errors.get) in (2, 3)
    assert errors[2] < errors[6] < errors[0] / 10
    assert solve(SINE, Settings("bp", seed=seed)).error < min(errors.values())


# 4. The parts of RNN-BP


@cache
def parts(equation, m, seed):
    return network_lessons.parts(network_lessons.lopsided(equation), replace(network_lessons.PARTS, m=m, seed=seed))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("equation", EQUATIONS)
def test_the_parts_sum_to_the_solution(equation, seed):
    found = parts(equation, 100, seed)
    solution = solve(network_lessons.lopsided(equation), replace(network_lessons.PARTS, m=100, seed=seed))
    assert np.allclose(found.corners + found.edges + found.correction, solution(X, Y), rtol=0, atol=1e-9)
    assert np.allclose(found.total, solution(X, Y), rtol=0, atol=1e-9)


@pytest.mark.parametrize(("equation", "power"), [("poisson", 1), ("biharmonic", 2)])
def test_the_lifting_is_right_on_the_boundary_and_wrong_inside_where_the_bubble_lives(equation, power):
    found, exact = parts(equation, 100, 0), np.sin(5 * X + 3 * Y**2) + X * Y
    at_corners = (X % 1 == 0) & (Y % 1 == 0)
    assert abs(found.corners - exact)[at_corners].max() < ROUNDING < 0.1 < abs(found.corners - exact)[DEPTH == 0].max()
    assert abs(found.lifting - exact)[DEPTH == 0].max() < ROUNDING < 0.1 < abs(found.lifting - exact).max()
    assert np.allclose(found.bubble, (16 * X * (1 - X) * Y * (1 - Y)) ** power, rtol=0, atol=ROUNDING)


def test_the_edges_are_blended_linearly_for_poisson():
    found, x, y = parts("poisson", 100, 0), X.reshape(100, 100), Y.reshape(100, 100)
    missed = (np.sin(5 * X + 3 * Y**2) + X * Y - found.corners).reshape(100, 100)
    blend = (1 - x) * missed[:1] + x * missed[-1:] + (1 - y) * missed[:, :1] + y * missed[:, -1:]
    assert np.allclose(found.edges, blend.ravel(), rtol=0, atol=ROUNDING)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("equation", EQUATIONS)
def test_one_neuron_changes_only_the_networks_part_and_leaves_the_boundary_exact(equation, seed):
    one, many = parts(equation, 1, seed), parts(equation, 100, seed)
    for name in ("corners", "edges", "lifting", "bubble"):
        assert np.array_equal(getattr(one, name), getattr(many, name))
    assert one.fit.error > 0.1 and many.fit.error < 1e-5
    assert one.boundary_error < ROUNDING


# 5. The theorems


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("equation", "first_inexact"), [("poisson", 2), ("biharmonic", 4)])
def test_rnn_bp_is_always_exact_on_the_boundary_and_inside_up_to_a_degree(equation, first_inexact, seed):
    runs = network_lessons.by_degree(equation, replace(network_lessons.EXACTNESS, seed=seed), range(7))
    assert all(run.boundary_error < ROUNDING for run in runs)
    assert all(run.fit.error < 1e-15 and run.largest_correction < 1e-15 for run in runs[:first_inexact])
    assert all(run.fit.error > 1e10 * runs[first_inexact - 1].fit.error for run in runs[first_inexact:])


# 6. Numerical rank


@pytest.mark.parametrize(("seed", "bounds"), [(0, (0.5, 1, 2, 3, 4, 6, 8, 12, 16, 24)), (1, (1, 4, 12))])
def test_a_small_bound_loses_rank_and_a_large_one_loses_accuracy(seed, bounds):
    spectra = {rm: network_lessons.spectrum(SINE, replace(network_lessons.RANK, rm=rm, seed=seed)) for rm in bounds}
    errors = {rm: spectrum.errors["svd"][300] for rm, spectrum in spectra.items()}
    assert 1e-13 < spectra[1].cut < 2e-13
    assert rising([spectra[rm].rank for rm in bounds if rm <= 12])
    for rm in (rm for rm in bounds if rm <= 1):
        assert spectra[rm].rank < 100
        for curve in spectra[rm].errors.values():
            assert curve[25] / curve[100] > 100 > 10 > curve[150] / curve[300]
    best = min(errors, key=errors.get)
    assert best in (4, 6) and errors[best] < 1e-12 and spectra[best].rank < 260
    assert all(spectra[rm].rank == 300 and errors[rm] > 1000 * errors[best] for rm in bounds if rm >= 12)


# 7. Struggles


@cache
def attempts(make, level, seed):
    return network_lessons.attempts(make(level), replace(network_lessons.STRUGGLES, seed=seed), (4.0, 8.0, 12.0))


@pytest.mark.parametrize("degrees", range(90, 271, 30))
def test_a_corner_has_its_angle_and_a_harmonic_solution_that_vanishes_on_its_sides(degrees):
    problem, half = network_lessons.corner(degrees), np.radians(degrees / 2)
    for side in (1, -1):
        assert abs(problem.exact(0.5 * np.cos(half), side * 0.5 * np.sin(half))) < ROUNDING
    around = np.radians(np.arange(-179.5, 180))
    near = problem.domain.from_xy(0.1 * np.cos(around), 0.1 * np.sin(around))
    assert problem.domain.covers(near.s, near.t, 0).sum() == degrees
    assert abs(problem.interior.values(np.array(0.6), np.array(0.2))[0]) < 1e-12
    slope_near_tip = problem.exact(1e-12, 0.0) / 1e-12
    assert (slope_near_tip > 10) == (degrees > 180)


def test_only_the_corners_with_polynomial_solutions_are_easy():
    easy = [degrees for degrees in range(90, 271, 30) if attempts(network_lessons.corner, degrees, 0).fit.error < 1e-6]
    assert easy == [90, 180]
    assert network_lessons.corner(90).exact(0.7, 0.2) == pytest.approx(0.7**2 - 0.2**2)
    assert network_lessons.corner(180).exact(0.7, 0.2) == pytest.approx(0.7)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_reentrant_corner_stays_near_ten_percent_and_its_error_spreads(seed):
    found, points = attempts(network_lessons.corner, 270, seed), network_lessons.corner(270).domain.test_points()
    assert all(0.05 < curve[m] < 0.2 for curve in found.errors.values() for m in (150, 300))
    assert solve(network_lessons.corner(270), replace(found.best, corners="on")).error < 1e-12
    far = points.flat(np.hypot(points.x, points.y)) > 0.5
    assert found.fit.absolute_error[far].max() > 0.5 * found.fit.absolute_error.max()


@pytest.mark.parametrize("seed", SEEDS)
def test_narrow_peaks_are_hard(seed):
    wide, middling, narrow = (attempts(network_lessons.peak, c, seed).fit.error for c in (10, 100, 1000))
    assert wide < 1e-7 < 1e-3 < middling < 0.1 < narrow


@pytest.mark.parametrize("seed", SEEDS)
def test_shorter_waves_need_a_larger_bound_and_more_neurons(seed):
    found = [attempts(network_lessons.waves, k, seed) for k in (2, 4, 6)]
    assert [each.best.rm for each in found] == [4, 8, 12]
    assert rising([min(m for m, error in each.errors[each.best.rm].items() if error < 1e-4) for each in found])
    assert found[-1].errors[4][300] > 1000 * found[-1].errors[12][300]
    assert found[-1].fit.error == pytest.approx(solve(network_lessons.waves(6), found[-1].best).error, rel=1e-3)
