"""RNN-Patches against closed forms, series and finite elements."""

import math
import pickle
import threading

import numpy as np
import pytest
from scipy import special
from threadpoolctl import threadpool_info

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Neumann,
    Plate,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    Settings,
    SimplySupported,
    example,
    solve,
)
from rnn_core.solver.norms import relative
from rnn_core.solver.pause import on_pause
from rnn_core.solver.solution import assess_together, solve_family, values_together

from_data = Problem.from_data
SQUARE = Rectangle((-1, 1), (-1, 1))
L_SHAPE = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
U_SHAPE = Polygon([(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)])
PATCH_LOAD = "step(x - 0.4) step(0.6 - x) step(y - 0.4) step(0.6 - y)"
PEAK = "exp(-1e5 ((x - 0.51)^2 + (y - 0.117)^2))"
CANTILEVER = {"left": Clamped(), "rest": Free()}


def patches(problem, tolerance=1e-9, **more):
    return solve(problem, Settings("patches", **{"n": 20, "m": 200, "tolerance": tolerance} | more))


def error_against(solution, truth):
    points = solution.problem.domain.test_points()
    expected = points.flat(truth(points.x, points.y))
    return relative(solution.values - expected, expected)


@pytest.mark.parametrize(
    ("equation", "formula", "domain"),
    [
        ("poisson", PEAK, None),
        ("poisson", "sin(3x) + exp(-1e9 ((x - 0.3)^2 + (y - 0.7)^2))", None),
        ("poisson", "atan(20 (sqrt((x + 0.05)^2 + (y + 0.05)^2) - 0.7))", None),
        ("poisson", "sin(x/3) cos(2y)", Rectangle((0, 100), (0, 1))),
        ("poisson", "exp(x) sin(3y)", Polygon([(0, 0), (1, 0.13), (0.9, 0.8), (0.47, 0.41), (0.2, 0.95)])),
        ("poisson", "cos(pi y/2) + max(x, 0)^3.5", SQUARE),
        ("biharmonic", "exp(-100 ((x - 0.4)^2 + (y - 0.6)^2))", None),
        (Plate(2, 0.2, "1 + x"), "sin(4 x y)", Disk() - Disk((0.2, 0), 0.4)),
        (Elliptic(reaction=-900), "sin(18x + 24y)", None),
        (Elliptic("2 + sin(3 x y)", ("y", "-x"), "1 + x"), "exp(x) sin(9y + 4x^2)", None),
    ],
    ids=str,
)
def test_exact_solutions(equation, formula, domain):
    solution = patches(Problem.from_solution(equation, formula, domain))
    assert solution.error < 1e-8
    assert solution.error < 10 * solution.estimate < 1e-6


@pytest.mark.parametrize(
    ("problem", "place", "digits"),
    [
        (from_data("biharmonic", 1, SimplySupported(), L_SHAPE), (0.5, 0.5), "0.008739"),
        (from_data("biharmonic", 1, SimplySupported(), U_SHAPE), (1.5, 0.5), "0.00895"),
        (from_data("poisson", PATCH_LOAD, Dirichlet()), (0.5, 0.5), "0.0130715"),
        (from_data("biharmonic", PATCH_LOAD, SimplySupported()), (0.5, 0.5), "0.000434562"),
        (from_data("biharmonic", 0, {"top": Clamped(0, 1), "rest": Clamped()}), (0.5, 0.765), "-0.10007627"),
        (from_data(Plate(), 1, CANTILEVER), (1, 0.5), "0.1290746"),
        (from_data("poisson", 1, Robin("1000 step(-y)", 0), Disk()), (0, 0), "0.5985073"),
    ],
    ids=["supported L", "supported U", "patch load", "on a plate", "cavity", "cantilever", "Robin step"],
)
def test_values_from_series_and_finite_elements(problem, place, digits):
    last_digit = 10.0 ** -len(digits.partition(".")[2])
    assert patches(problem)(*place) == pytest.approx(float(digits), abs=last_digit)


def test_a_condition_that_changes_along_an_arc():
    half_fixed = from_data("poisson", 1, {Rectangle((-2, 2), (-2, 0)): Dirichlet(), "rest": Neumann()}, Disk())
    assert patches(half_fixed)(0, 0) == pytest.approx(0.25 - math.log(math.sin(math.pi / 4)), rel=1e-10)


def test_a_round_inclusion_of_high_contrast():
    """In a uniform field, u = 2x/(1 + a) inside, and outside it has a dipole."""
    a, core = 1000, Disk((0, 0), 0.5)
    outside = f"x + {(1 - a) / (1 + a) / 4} x/(x^2 + y^2)"
    solution = patches(from_data(Elliptic({core: a, "rest": 1}), 0, Dirichlet(outside), SQUARE))

    def exact(x, y):
        return x + (1 - a) / (1 + a) / 4 * x / np.maximum(x * x + y * y, 0.25)

    assert error_against(solution, exact) < 1e-9


def test_point_loads_have_their_greens_functions():
    def in_a_disk(x, y):
        z = x + 1j * y
        return -2 * np.log(abs((z - 0.3 - 0.4j) / (1 - z * (0.3 - 0.4j)))) / (2 * math.pi * 5)

    assert error_against(patches(from_data(Elliptic(5), 0, Dirichlet(), Disk(), {(0.3, 0.4): 2})), in_a_disk) < 1e-9

    r = np.array([1e-6, 0.01, 0.3, 0.9])
    bessel = (special.k0(3 * r) - special.k0(3) * special.i0(3 * r) / special.i0(3)) / (2 * math.pi)
    screened = patches(from_data(Elliptic(reaction=9), 0, Dirichlet(), Disk(), {(0, 0): 1}))
    assert screened(0.6 * r, -0.8 * r) == pytest.approx(bessel, rel=1e-7)


def test_a_load_on_a_free_corner_twists_the_plate():
    """With the other two edges supported, u = xy / (2 D (1 − ν))."""
    edges = {"left": SimplySupported(), "bottom": SimplySupported(), "rest": Free()}
    solution = patches(from_data(Plate(2, 0.3), 0, edges, point_loads={(1, 1): 1}))
    assert error_against(solution, lambda x, y: x * y / 2.8) < 1e-8


@pytest.mark.parametrize(
    ("equation", "boundary"),
    [(Plate(), CANTILEVER), (Elliptic("1 + x"), {"left": Dirichlet(), "right": Robin(2), "rest": Neumann()})],
    ids=["free edge", "Robin edge"],
)
def test_a_load_on_an_edge_obeys_reciprocity(equation, boundary):
    """The integral of u under a unit load at a point is u at that point under a unit source."""
    loaded = patches(from_data(equation, 0, boundary, point_loads={(1, 0.3): 1}))
    assert loaded.integral() == pytest.approx(patches(from_data(equation, 1, boundary))(1, 0.3), rel=1e-7)


def test_flux_on_every_edge_gives_the_solution_of_zero_mean():
    solution = patches(from_data("poisson", "4 pi^2 cos(2 pi x)", Neumann()))
    assert error_against(solution, lambda x, y: np.cos(2 * math.pi * x)) < 1e-9


def test_a_thin_boundary_layer_takes_thin_patches():
    edges = {"left": Dirichlet(0), "right": Dirichlet(1), "rest": Neumann()}
    solution = patches(from_data(Elliptic(0.002, (1, 0)), 0, edges), tolerance=1e-7)
    x = 1 - np.array([1e-4, 1e-3, 1e-2, 0.5])
    assert solution(x, 0.4) == pytest.approx(np.exp((x - 1) / 0.002), abs=1e-7)
    assert len(solution.fit.boxes) < 100


@pytest.mark.parametrize(("waves", "source"), [(2, "0"), (2, "1"), (5, "1")], ids=["no data", "excited", "not excited"])
def test_a_resonance_has_no_small_estimate(waves, source):
    assert patches(from_data(Elliptic(reaction=-waves * math.pi**2), source, Dirichlet())).estimate > 0.01


def test_refinement_near_rounding_does_not_spoil_a_plate():
    problem = from_data(Plate(), 0, CANTILEVER, point_loads={(1, 0.5): 1})
    with pytest.warns(RuntimeWarning, match="no longer lower it"):
        pushed = patches(problem, tolerance=1e-15)
    assert pushed(1, 0.5) == pytest.approx(patches(problem)(1, 0.5), rel=1e-6)


@pytest.mark.parametrize(
    "change", [{}, {"n": 2}, {"m": 200, "n": 19, "rm": 2.7}, {"m": 100, "seed": -5, "tolerance": 1e-9}], ids=str
)
def test_the_defaults_and_other_settings_work(change):
    for name in ("1.1", "2.6"):
        assert solve(example(name), Settings("patches", **change)).error < 1e-8


@pytest.mark.parametrize("most", [1, 20, 60])
def test_at_its_limit_it_says_so_and_its_estimate_stays_honest(most):
    with pytest.warns(RuntimeWarning, match=f"limit of {most} patches"):
        solution = patches(Problem.from_solution("poisson", PEAK), max_patches=most)
    assert len(solution.fit.boxes) <= most
    assert min(solution.error, 1) < 10 * solution.estimate


def test_too_many_neurons_are_refused():
    with pytest.raises(InputError, match="for each patch"):
        solve(example("1.1"), Settings("patches", m=2000))


def test_points_on_edges_and_seams_and_just_outside_find_their_patch():
    solution = patches(Problem.from_solution("poisson", "sin(5x) cos(4y)", L_SHAPE))
    x = np.array([1, 1, 1, 1.5, 2, 1 + 1e-4, 0.5])
    y = np.array([0.5, 1, 1.5, 1, 0, 1.7, -1e-4])
    assert solution(x, y) == pytest.approx(np.sin(5 * x) * np.cos(4 * y), abs=1e-7)


def test_a_derivative_at_a_corner_is_right_where_it_is_finite():
    """The twist at the corner of a supported plate, from Navier's series."""
    p, q = np.meshgrid(*2 * [np.arange(1, 4001, 2) * math.pi])
    twist = (16 / (p * p + q * q) ** 2).sum()
    assert patches(from_data("biharmonic", 1, SimplySupported()))(0, 0, dx=1, dy=1) == pytest.approx(twist, rel=1e-5)


def test_it_pickles_repeats_in_threads_pauses_and_restores_the_blas():
    problem = from_data("poisson", 1, Dirichlet(), L_SHAPE - Disk((0.5, 0.5), 0.2))
    before = threadpool_info()
    pauses = []
    with on_pause(lambda: pauses.append(None)):
        alone = patches(problem)
    results = []
    threads = [threading.Thread(target=lambda: results.append(patches(problem))) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(results) == 2 and len(pauses) > len(alone.fit.boxes)
    for other in (*results, pickle.loads(pickle.dumps(alone))):
        assert np.array_equal(other.values, alone.values)
    assert pickle.loads(pickle.dumps(alone)).estimate == alone.estimate
    assert threadpool_info() == before


def test_patches_that_meet_on_a_free_edge_hide_no_force_there():
    """A supported square with a free hole. Without the rows on the twisting moment, the estimate is about 1e-10."""
    hole = Disk((0.5, 0.5), 0.2)
    problem = from_data(Plate(), 1, {hole: Free(), "rest": SimplySupported()}, Rectangle() - hole)
    assert patches(problem, tolerance=1e-11).estimate < 1e-11


@pytest.mark.parametrize(
    ("make", "is_shared"),
    [
        (lambda a: from_data("poisson", f"cos({a} x y)", Dirichlet(f"{a} x"), L_SHAPE), True),
        (lambda a: from_data(Plate(), a - 1, CANTILEVER, point_loads={(1, 0.3): a * a}), True),
        (lambda a: from_data(Elliptic(reaction=2), 1, Robin(1, a), point_loads={(1, 0.3): 3 - a}), False),
        (lambda a: from_data("poisson", f"1 + 1e5 exp(-1e5 ((x - {a / 4})^2 + (y - 0.3)^2))", Dirichlet()), False),
        (lambda a: from_data("poisson", f"step(x - {a / 4})", Dirichlet()), False),
    ],
    ids=["data", "loads", "a load that the last lacks", "a moving peak", "a moving jump"],
)
def test_problems_that_differ_in_data_share_a_tree_where_that_is_safe(make, is_shared):
    problems = [make(a) for a in (1, 2, 3)]
    family = [row[0] for row in solve_family(problems, [Settings("patches", n=20, m=200, tolerance=1e-7)])]
    assert (family[0].fit.tree == family[1].fit.tree) == is_shared
    alone = patches(problems[0])
    error = relative(values_together(family)[0] - alone.values, alone.values)
    assert error < 10 * max(assess_together(family)[0].estimate, 1e-9) < 1e-4
