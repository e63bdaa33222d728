"""What every Fit and every Space promises, over our four methods. test_baselines.py has the baselines."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import torch

from rnn_core import Clamped, Dirichlet, Elliptic, InputError, Polygon, Problem, Rectangle, Settings, example, solve
from rnn_core.operators import IDENTITY
from rnn_core.solver import spaces
from rnn_core.solver.network import solving
from rnn_core.solver.pause import on_pause
from rnn_core.solver.settings import FIELDS, PAPER_METHODS
from rnn_core.solver.solution import assess_together, solve_family, solve_together, values_together

DOMAIN = Rectangle((1, 2.5), (-1, 0))
L_SHAPE = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
BASE = Settings(n=19, m=160, rm=2.5, hidden=(), points="gauss", tolerance=1e-8)
VARIANTS = [replace(BASE, method=method) for method in (*PAPER_METHODS, "patches")]
every_method = pytest.mark.parametrize("settings", VARIANTS, ids=lambda settings: settings.method)


def wave(size=1):
    return Problem.from_solution(Elliptic("1 + x", reaction=2), f"{size} exp(x/2) sin(2y)", DOMAIN)


@cache
def solved(settings):
    return solve(wave(), settings)


@every_method
def test_a_fit_applies_any_operator_to_any_points(settings):
    fit = solved(settings).fit
    grid = DOMAIN.from_mapped(np.linspace(-1, 1, 7)[:, None], np.linspace(-1, 1, 5)[None, :])
    for points in (grid, grid.where(np.arange(35) % 3 == 0)):
        x, y = points.x, points.y
        operator = {(0, 0): 2.0, (1, 1): x * y, (0, 2): -1.0}
        expected = np.exp(x / 2) * (6 * np.sin(2 * y) + x * y * np.cos(2 * y))
        np.testing.assert_allclose(fit.apply(operator, points), expected.ravel(), atol=1e-5)


@every_method
def test_a_fit_describes_itself_and_pickles(settings):
    solution = solved(settings)
    fit, is_tree = solution.fit, settings.method == "patches"
    assert fit.unknowns == len(fit.coefficients) >= settings.m
    assert fit.boxes.shape[1:] == (4,)
    assert (len(fit.boxes) > 0) == is_tree
    assert 0 <= fit.jumps() <= (1e-6 if is_tree else 0)
    assert all(DOMAIN.covers(points.s, points.t, 1e-12).all() for points in fit.fitted_points())
    assert sum(points.size for points in fit.fitted_points()) > settings.m
    for copy in (pickle.loads(pickle.dumps(solution)), solution.bare()):
        assert np.array_equal(copy.values, solution.values)
        assert (copy.limit, copy.history, copy.residual) == (solution.limit, solution.history, solution.residual)


@every_method
def test_a_space_solves_evaluates_and_assesses(settings):
    space, problem, alone = spaces.space_of(settings), wave(), solved(settings)
    points = DOMAIN.test_points()
    assert space.refusal(problem, settings) is None
    *_, last = space.stages(problem, settings)
    assert np.array_equal(space.values([last.fit], points)[0], alone.fit.apply(IDENTITY, points))

    family = [row[0] for row in solve_family([problem, wave(-3)], [settings])]
    np.testing.assert_allclose(values_together(family), [alone.values, -3 * alone.values], atol=1e-8)
    for solution, assessment in zip(family, assess_together(family), strict=True):
        assert solution.error / 10 <= assessment.estimate < 1e-6


@every_method
def test_a_space_states_its_costs_and_what_runs_share(settings):
    space, problem, larger = spaces.space_of(settings), wave(), replace(settings, m=600)
    assert 0 < space.solving_seconds(problem, [settings]) < space.solving_seconds(problem, [larger])
    assert 0 < space.evaluating_seconds([settings], 100) < space.evaluating_seconds([settings], 10_000)
    assert space.assessing_seconds(problem, settings) > 0
    assert set(space.free_in_system) <= set(space.free_in_features) < set(FIELDS)
    assert spaces.features_key(settings) != spaces.features_key(replace(settings, seed=1))
    with pytest.raises(InputError, match="lower N or M"):
        space.check_size(problem, settings, 1000)


def test_any_runs_are_solved_and_evaluated_together():
    runs = [*VARIANTS, replace(BASE, m=60), replace(BASE, n=12), replace(BASE, seed=4)]
    together = values_together(solve_together(wave(), runs))
    np.testing.assert_allclose(together, [solved(run).values for run in runs], atol=1e-8)


def test_problems_that_differ_in_data_share_their_factorisations(monkeypatch):
    calls, least_squares = [], solving.least_squares
    monkeypatch.setattr(solving, "least_squares", lambda *given: calls.append(1) or least_squares(*given))
    problems = [Problem.from_data("poisson", k, {"top": Dirichlet(k * k), "rest": Dirichlet()}) for k in range(6)]
    problems.append(Problem.from_data(Elliptic(reaction=1), 1, Dirichlet()))
    settings = replace(BASE, method="scaling")
    family = [row[0] for row in solve_family(problems, [settings])]
    assert len(calls) == 2
    assess_together(family)
    assert len(calls) == 4
    for solution in family:
        np.testing.assert_allclose(solution.values, solve(solution.problem, settings).values, atol=1e-7)


def test_without_settings_a_method_that_applies_is_used():
    assert solve(example("1.1")).settings == Settings(method="bp")
    for problem in (
        Problem.from_data("poisson", 0, Dirichlet("x^1.5")),
        Problem.from_data("biharmonic", 1, Clamped(), Rectangle((0, 20))),
        Problem.from_data("poisson", {Rectangle((0, 0.5)): 1, "rest": 0}, Dirichlet()),
        wave(),
    ):
        assert spaces.default_settings(problem).method == "patches"
    torsion = solve(Problem.from_data("poisson", 1, Dirichlet(), L_SHAPE))
    assert torsion.settings.method == "patches"
    assert torsion.integral() == pytest.approx(0.2140758036, rel=1e-8)  # the L's known torsion energy


@pytest.mark.parametrize(
    ("equation", "source", "condition"),
    [
        ("biharmonic", "1", Clamped()),
        ("poisson", "step(x - 0.3)", Dirichlet()),
        ("poisson", "1 + 1e6 exp(-1e6 ((x - 0.47)^2 + (y - 0.51)^2))", Dirichlet()),  # between the points
        ("poisson", "1 + 1e4 sin(31 pi x)", Dirichlet()),  # 1 at every point
    ],
)
@pytest.mark.filterwarnings("error")
def test_without_settings_a_poor_network_gives_way_to_patches(equation, source, condition):
    solution = solve(Problem.from_data(equation, source, condition))
    assert solution.settings.method == "patches"
    assert solution.estimate < 1e-6


@pytest.mark.filterwarnings("error")
def test_a_good_solution_or_chosen_settings_bring_no_warning():
    assert solve(Problem.from_data("poisson", 1, Dirichlet()))(0.5, 0.5) == pytest.approx(0.0736713533, rel=1e-8)
    assert solve(Problem.from_data("biharmonic", 1, Clamped()), Settings()).estimate > 1e-2


def test_solve_warns_at_a_limit_and_solve_together_does_not():
    problem, settings = example("1.2"), replace(BASE, method="patches", m=40, max_patches=1)
    assert solve_together(problem, [settings])[0].limit
    with pytest.warns(RuntimeWarning, match="limit"):
        solve(problem, settings)


def test_a_paused_estimate_holds_up_no_other():
    first, second = (solve(example("1.1"), Settings(n=8, m=20, seed=seed)) for seed in (0, 1))
    paused, go_on = threading.Event(), threading.Event()

    def estimate_with_a_pause():
        with on_pause(lambda: paused.set() or go_on.wait(60)):
            return first.estimate

    with ThreadPoolExecutor(2) as pool:
        waiting = pool.submit(estimate_with_a_pause)
        assert paused.wait(60)
        try:
            assert pool.submit(lambda: second.estimate).result(30) > 0
        finally:
            go_on.set()
    assert waiting.result() > 0


@pytest.mark.parametrize("settings", [*VARIANTS, replace(BASE, hidden=(9,), activation="tanh", solver="svd")])
def test_a_callers_torch_defaults_do_not_reach_the_solver(settings):
    expected = solved(settings).values
    torch.set_default_dtype(torch.float16)
    try:
        with torch.device("meta"):
            assert np.array_equal(solve(wave(), settings).values, expected)
    finally:
        torch.set_default_dtype(torch.float32)
