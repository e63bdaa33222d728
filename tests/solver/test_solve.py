"""`solve` against the paper, the theorems and its own promises."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rnn_core import Disk, InputError, Polygon, Problem, Rectangle, Settings, example, solve
from rnn_core.problem.examples import EXAMPLES
from rnn_core.solver.solution import solve_together, values_together

METHODS = ("rnn", "scaling", "bp")
U = "exp(x/3) sin(y + 0.3) + cos(x y/4)"


def u_and_gradient(x, y):
    e, s = np.exp(x / 3), np.sin(x * y / 4)
    return e * np.sin(y + 0.3) + np.cos(x * y / 4), e * np.sin(y + 0.3) / 3 - y * s / 4, e * np.cos(y + 0.3) - x * s / 4


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("1.1", (1.78e-7, 5.67e-10, 4.56e-11)),
        ("2.1", (4.60e-5, 7.95e-10, 1.11e-11)),
        ("2.2", (2.61e-4, 6.33e-9, 4.68e-10)),
    ],
)
def test_at_most_ten_times_the_published_error(name, published):
    for method, figure in zip(METHODS, published, strict=True):
        assert np.median([solve(example(name), Settings(method, seed=seed)).error for seed in range(3)]) <= 10 * figure


@pytest.mark.parametrize(("name", "k"), [("1.3", 1), ("2.4", 3)])
def test_the_exactness_theorems_and_their_limit(name, k):
    assert solve(example(name, k=k), Settings(n=4)).error <= 1e-14
    assert solve(example(name, k=k + 1), Settings(n=4)).error > 1e-6


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    equation=st.sampled_from(["poisson", "biharmonic"]),
    disk=st.booleans(),
    corner=st.tuples(st.floats(-3, 3), st.floats(-3, 3)),
    size=st.tuples(st.floats(0.3, 3), st.floats(0.3, 3)),
    seed=st.integers(0, 1000),
)
def test_boundary_processing_meets_the_data_to_rounding(equation, disk, corner, size, seed):
    along = np.random.default_rng(seed).random(20)
    (x0, y0), (a, b) = corner, size
    if disk:
        domain, x, y = Disk(corner, a), x0 + a * np.cos(2 * np.pi * along), y0 + a * np.sin(2 * np.pi * along)
    else:
        domain = Rectangle((x0, x0 + a), (y0, y0 + b))
        x = x0 + a * np.concatenate([along, along, 0 * along, 0 * along + 1])
        y = y0 + b * np.concatenate([0 * along, 0 * along + 1, along, along])
    solution = solve(Problem.from_solution(equation, U, domain), Settings(n=6, m=5, seed=seed))
    value, ux, uy = u_and_gradient(x, y)
    np.testing.assert_allclose(solution(x, y), value, rtol=0, atol=1e-12)
    if equation == "biharmonic":
        np.testing.assert_allclose([solution(x, y, dx=1), solution(x, y, dy=1)], [ux, uy], rtol=0, atol=1e-11)


@pytest.mark.parametrize("equation", ["poisson", "biharmonic"])
@pytest.mark.parametrize("domain", [Rectangle(), Disk((0.5, 0.5), 0.5)])
def test_the_lifting_does_not_look_inside(equation, domain):
    """A bump with no trace on the boundary can only be found through the source, which five neurons cannot do."""
    problem = Problem.from_solution(equation, "exp(-200((x - 0.5)^2 + (y - 0.5)^2))", domain)
    assert solve(problem, Settings(m=5)).error > 0.5


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_by_every_method(name):
    rnn, scaling, bp = (solve(example(name), Settings(method, n=28)).error for method in METHODS)
    assert bp < scaling < rnn
    assert bp < 1e-5


DOMAINS = [Rectangle((1, 2.5), (-1, 0)), Disk((1, -1), 0.7), Polygon([(0, 0), (0, 1), (0.6, 0.5), (1.5, 1), (1.5, 0)])]
CHANGES = [
    {"points": "gauss"},
    {"points": "random"},
    {"solver": "svd"},
    {"init": "default", "hidden": (40, 40)},
    {"activation": "tanh", "init": "default"},
    {"hidden": (), "rm": 3},
    {"corners": "on"},
]


@pytest.mark.parametrize("equation", ["poisson", "biharmonic"])
@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("change", CHANGES, ids=str)
def test_every_setting_on_every_domain(equation, domain, change):
    problem = Problem.from_solution(equation, U, domain)
    for method in METHODS[: 2 if isinstance(domain, Polygon) else 3]:
        assert solve(problem, replace(Settings(method, n=18, m=200, rm=0.4), **change)).error < 1e-5


def test_scaling_is_the_papers_weighted_system():
    """Built again here from derivatives of single neurons, and solved by NumPy."""
    n, problem = 7, example("2.1")
    solution = solve(problem, Settings("scaling", n=n, m=12, solver="svd"))
    neurons = [replace(solution, fit=replace(solution.fit, coefficients=row)) for row in np.eye(12)]
    line, zero = np.linspace(0, 1, n), np.zeros(n)
    x, y = (v.ravel() for v in np.meshgrid(line, line))
    bx, by = np.concatenate([line, line, zero, zero + 1]), np.concatenate([zero, zero + 1, line, line])
    nx, ny = np.repeat([0, 0, -1, 1], n), np.repeat([-1, 1, 0, 0], n)

    def rows(f):
        inside = (f(x, y, 4, 0) + 2 * f(x, y, 2, 2) + f(x, y, 0, 4)) / n**4
        return np.concatenate([inside, f(bx, by, 0, 0), (nx * f(bx, by, 1, 0) + ny * f(bx, by, 0, 1)) / n])

    def exact(x, y, i, j):
        return np.pi ** (i + j) * np.sin(np.pi * (x + i / 2)) * np.sin(np.pi * (y + j / 2))

    expected, (squares,), *_ = np.linalg.lstsq(np.array([rows(f) for f in neurons]).T, rows(exact))
    np.testing.assert_allclose(solution.coefficients, expected, rtol=1e-8)
    assert solution.residual == pytest.approx(squares**0.5 / np.linalg.norm(rows(exact)))


def test_error_is_the_papers_norm():
    solution, line = solve(example("1.1"), Settings("rnn", m=80)), np.linspace(0, 1, 100)
    exact = np.outer(np.sin(2 * np.pi * line), np.sin(2 * np.pi * line))
    expected = np.linalg.norm(solution(line[:, None], line) - exact) / np.linalg.norm(exact)
    assert solution.error == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_a_zero_solution(method):
    solution = solve(Problem.from_solution("poisson", "0"), Settings(method, n=8, m=20))
    assert (solution.error, solution.residual) == (0, 0)
    assert solution.estimate <= 1e-15


def test_an_exact_fit_has_a_small_residual():
    for equation in ("poisson", "biharmonic"):  # the source is zero, and the right-hand side is only rounding
        assert solve(Problem.from_solution(equation, "pi (x + 0.3)^2 - pi y^2 + x y/7"), Settings(m=20)).residual < 1e-9


@pytest.mark.parametrize("solver", ["qr", "svd"])
@pytest.mark.parametrize("name", ["1.1", "2.6"])
def test_the_smallest_sizes(name, solver):
    for method in METHODS:
        for m in (1, 60):
            assert np.isfinite(solve(example(name), Settings(method, n=2, m=m, solver=solver)).error)


def test_calling_a_solution():
    solution = solve(Problem.from_solution("poisson", "x^3 y^2", Disk()))
    assert isinstance(solution(0.5, 0.25), float)
    assert solution(0.5, 0.25, dx=2, dy=1) == pytest.approx(1.5, abs=1e-6)
    assert solution(np.zeros((3, 1)), [0.1, 0.2]).shape == (3, 2)
    assert solution(np.empty(0), 0).shape == (0,)
    assert np.isnan(solution([0.9, 0.5, np.nan], 0.8)).tolist() == [True, False, True]
    for bad in ({"dx": -1}, {"dx": 3, "dy": 2}, {"dy": 0.5}, {"x": "a"}, {"x": [1, 2, 3], "y": [1, 2]}):
        with pytest.raises(InputError):
            solution(**{"x": 0, "y": 0} | bad)


def test_problems_and_solutions_pickle():
    solution = solve(example("2.4", k=4), Settings(n=10, m=40))
    copy = pickle.loads(pickle.dumps(solution))
    assert (copy.problem, copy.error, copy(0.3, 0.4)) == (solution.problem, solution.error, solution(0.3, 0.4))


def test_threads_get_the_numbers_of_a_solve_alone():
    runs = [Settings(METHODS[seed % 3], n=16, m=120, seed=seed) for seed in range(12)]
    alone = [solve(example("2.2"), run).error for run in runs]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda run: solve(example("2.2"), run).error, runs)) == alone


@pytest.mark.parametrize(
    ("name", "chosen"),
    [("1.1", {}), ("2.2", {"n": 21, "corners": "on"}), ("2.6", {"n": 12}), ("1.2", {"hidden": (), "rm": 8})],
)
def test_methods_solved_together_have_the_numbers_of_solve(name, chosen):
    problem, runs = example(name), [Settings(method, **chosen) for method in METHODS]
    smaller = Settings("scaling", m=50, **chosen)
    solutions = solve_together(problem, [*runs, smaller])
    *values, of_smaller = values_together(solutions, apart=len(runs))
    assert np.array_equal(values, [solve(problem, run).values for run in runs])
    assert solutions[0].seconds == solutions[1].seconds > 0  # they do the same work
    np.testing.assert_allclose(of_smaller, solve(problem, smaller).values, atol=1e-8)


def test_no_global_state_changes():
    code = """
import sys, torch
state = lambda: (torch.get_default_dtype(), torch.get_num_threads(), torch.get_rng_state().tolist())
before = state()
import rnn_core
rnn_core.solve(rnn_core.example("1.1"))
assert state() == before and "streamlit" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"method": "pb"}, "rnn, scaling, bp"),
        ({"n": 1}, "from 2"),
        ({"n": 2.5}, "whole"),
        ({"m": True}, "whole"),
        ({"m": "300"}, "'300'"),
        ({"rm": 0}, "above 0"),
        ({"rm": float("nan")}, "finite"),
        ({"hidden": 100}, r"\(100,\)"),
        ({"hidden": (0,)}, "width"),
        ({"seed": 10**5000}, "too many digits"),
        ({"points": "gaus"}, "Did you mean 'gauss'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_settings(values, words):
    with pytest.raises(InputError, match=words):
        Settings(**values)


def test_settings_are_plain_and_hashable():
    assert {Settings(n=np.int64(32), m=300.0, rm=np.float32(1), hidden=[100])} == {Settings()}


def test_a_huge_solve_is_refused():
    with pytest.raises(InputError, match="lower N or M"):
        solve(example("1.1"), Settings(n=10_000, m=20_000))
