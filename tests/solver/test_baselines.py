"""Finite elements, Chebyshev collocation and the PINN, against exact solutions, series and their theoretical rates."""

import math
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import torch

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
    load,
    save,
    solve,
    sweep,
)
from rnn_core.solver import spaces
from rnn_core.solver.baselines.pinn.network import TrainedNetwork
from rnn_core.solver.pause import on_pause, on_progress

BOX = Rectangle((1, 3), (0, 1))
HOLED = Rectangle() - Disk((0.4, 0.5), 0.15)
L_SHAPE = Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])
WAVE = "exp(x/2) sin(2y) + x y"
MIXED = {"left": Neumann(), "top": Robin(2), "rest": Dirichlet()}
PINN = Settings("pinn", n=10, m=16, hidden=(16,), steps=150)
# Each with the error that it must reach on `solved`'s problem.
BASELINES = {Settings("fem", m=800): 1e-5, Settings("chebyshev", m=200): 1e-10, PINN: 1e-2}
every_baseline = pytest.mark.parametrize("settings", BASELINES, ids=lambda settings: settings.method)


@cache
def solved(settings):
    return solve(Problem.from_solution(Elliptic(2, ("1", "y"), "x"), WAVE, BOX, boundary=MIXED), settings)


def order_of_convergence(problem, degree):
    coarse, fine = (solve(problem, Settings("fem", m=m, degree=degree)) for m in (700, 2800))
    return math.log(coarse.error / fine.error) / math.log(math.sqrt(fine.unknowns / coarse.unknowns))


@every_baseline
def test_values_derivatives_answers_and_the_estimate(settings):
    solution, allowed = solved(settings), BASELINES[settings]
    assert solution.error < allowed
    assert solution.error <= solution.estimate < 10 * allowed
    assert solution.h1_error < 30 * allowed
    assert solution(2.0, 0.3, dx=1, dy=1) == pytest.approx(math.e * math.cos(0.6) + 1, rel=1000 * allowed)
    assert np.isnan(solution(0.5, 0.5))
    growth = 2 * (math.exp(1.5) - math.exp(0.5))
    assert solution.integral() == pytest.approx(growth * (1 - math.cos(2)) / 2 + 2, rel=allowed)
    assert solution.flux("bottom") == pytest.approx(-2 * (2 * growth + 4), rel=100 * allowed)
    assert all(BOX.covers(points.s, points.t, 1e-12).all() for points in solution.fit.fitted_points())


@every_baseline
def test_saving_and_pickling_keep_every_digit(settings, tmp_path):
    solution = solved(settings)
    save(solution, tmp_path / "u.rnn")
    for copy in (load(tmp_path / "u.rnn"), pickle.loads(pickle.dumps(solution)), solution.bare()):
        assert np.array_equal(copy.values, solution.values)
        assert copy.unknowns == solution.unknowns


@every_baseline
def test_costs_are_stated_and_limits_kept(settings):
    space, problem = spaces.space_of(settings), solved(settings).problem
    assert 0 < space.solving_seconds(problem, [settings]) < space.solving_seconds(problem, [replace(settings, m=4000)])
    with pytest.raises(InputError, match="limit"):
        space.check_size(problem, settings, 1000)


@every_baseline
def test_a_solve_can_be_stopped(settings):
    def stop():
        raise KeyboardInterrupt

    with on_pause(stop), pytest.raises(KeyboardInterrupt):
        solve(solved(settings).problem, settings)


@every_baseline
def test_a_floating_problem_has_zero_mean_in_any_units(settings):
    side = 1e-3
    problem = Problem.from_data(Elliptic(400), f"1e9 cos(pi x/{side})", Neumann(), Rectangle((0, side), (0, side)))
    amplitude = 1e9 * side**2 / (400 * math.pi**2)
    assert solve(problem, settings)(0, side / 2) == pytest.approx(amplitude, rel=10 * BASELINES[settings])


def test_a_sweep_gives_rows_for_them_and_a_reason_where_one_does_not_apply():
    table = sweep(Problem.from_solution("poisson", WAVE, HOLED), method=["fem", "chebyshev"], m=[900])
    assert table.error[0] < 1e-5
    assert "needs a rectangle" in table.status[1]


def test_the_examples_in_the_docs_run():
    text = (Path(__file__).parents[2] / "docs" / "baselines.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})


def test_scikit_fem_is_imported_only_to_solve():
    code = "import sys, rnn_core; from rnn_core.solver.stored import FIT_KINDS"
    subprocess.run(
        [sys.executable, "-c", f"{code}; assert 'fem' in FIT_KINDS and 'skfem' not in sys.modules"], check=True
    )


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5])
def test_elements_converge_at_their_order_around_a_hole(degree):
    problem = Problem.from_solution(Elliptic("1 + x y", ("2", "y"), 3), "exp(x) sin(5y)", HOLED, boundary=MIXED)
    assert order_of_convergence(problem, degree) > degree + 0.4


@pytest.mark.parametrize(("degree", "order"), [(2, 2), (3, 4), (4, 5), (5, 6)])
def test_plate_elements_converge_with_every_kind_of_edge(degree, order):
    edges = {"left": Clamped(), "bottom": SimplySupported(), "rest": Free()}
    problem = Problem.from_solution(Plate(2, 0.3, "x"), "exp(x) sin(5y)", HOLED, boundary=edges)
    assert order_of_convergence(problem, degree) > order - 0.8


def test_grading_keeps_the_order_at_a_reentrant_corner():
    problem = Problem.from_solution("poisson", "r^(2/3) sin(2 mod(theta, 2pi)/3)", L_SHAPE)
    assert order_of_convergence(problem, 2) > 2.5  # a uniform mesh has 4/3


@pytest.mark.parametrize("m", [100, 1000])
@pytest.mark.parametrize("domain", [BOX, L_SHAPE, Disk()])
def test_m_is_about_the_number_of_unknowns(domain, m):
    solution = solve(Problem.from_data("poisson", 1, Dirichlet(), domain), Settings("fem", m=m, degree=2))
    assert solution.unknowns == pytest.approx(m, rel=0.25)


def test_a_round_inclusion_is_exact_for_a_piecewise_quadratic():
    equation = Elliptic({Disk((0, 0), 0.5): 1e4, "rest": 1})
    problem = Problem.from_solution(
        equation, "where(r^2 < 0.25, (r^2 - 0.25)/1e4, r^2 - 0.25)", Rectangle((-1, 1), (-1, 1))
    )
    assert solve(problem, Settings("fem", m=500, degree=2)).error < 1e-10


def test_a_thin_foil_in_a_wall():
    equation = Elliptic({Rectangle((0.1, 0.1001), (0, 1)): 237, "rest": 0.035})
    edges = {"left": Robin(8, 8 * 293.15), "right": Robin(25, 25 * 263.15), "rest": Neumann()}
    solution = solve(Problem.from_data(equation, 0, edges, Rectangle((0, 0.3), (0, 1))), Settings("fem", degree=2))
    assert solution.unknowns < 1000
    assert solution.flux("left") == pytest.approx(30 / (1 / 8 + 0.2999 / 0.035 + 1e-4 / 237 + 1 / 25), rel=1e-6)


@pytest.mark.parametrize(
    "domain", [Disk() - Disk((0.5, 0), 0.499), Rectangle() - Disk((0.5, 0.5), 1e-3), Disk() & Disk((1.8, 0), 1)]
)
def test_narrow_gaps_tiny_holes_and_sharp_tips_are_meshed(domain):
    assert solve(Problem.from_solution("poisson", "x^2 - x y", domain), Settings("fem", degree=2)).error < 1e-9


def test_a_strongly_graded_mesh_has_no_needles():
    problem = Problem.from_data("biharmonic", 1, SimplySupported(), L_SHAPE)
    triangles = solve(problem, Settings("fem", m=5000, degree=3)).fit.geometry
    assert triangles.least_heights.min() < 1e-4
    assert (triangles.least_heights**2 / triangles.areas).min() > 0.1  # an equilateral triangle has 1.7


def test_a_layer_that_the_mesh_misses_does_not_pollute_the_rest():
    edges = {"left": Dirichlet(), "right": Dirichlet(), "rest": Neumann()}
    solution = solve(Problem.from_data(Elliptic(1e-6, (1, 0)), 1, edges), Settings("fem", m=900, degree=1))
    assert solution(0.5, 0.5) == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("equation", "source", "edges", "domain", "loads", "place", "truth"),
    [
        ("poisson", 0, Dirichlet(), Disk(), {(0.5, 0): 1, (0, 0.5): 1}, (0, 0), math.log(2) / math.pi),
        ("2 biharmonic(u) = 2", 0, Clamped(), None, None, (0.5, 0.5), 0.00126531908),
        (Plate(), 1, Clamped(), None, None, (0.5, 0.5), 0.00126531908),
        (Plate(), 1, SimplySupported(), Disk(), None, (0, 0), 5.3 / 1.3 / 64),
        (Plate(), 0, Clamped(), Disk(), {(0, 0): 1}, (0, 0), 1 / (16 * math.pi)),
        # A beam whose outer half is twice as stiff, under a uniform load
        (
            Plate({Rectangle((0.5, 1), (0, 1)): 2, "rest": 1}, 0),
            1,
            {"left": Clamped(), "rest": Free()},
            None,
            None,
            (1, 0.3),
            31 / 256,
        ),
    ],
)
@pytest.mark.parametrize("degree", [4, 5])
def test_elements_give_known_values(equation, source, edges, domain, loads, place, truth, degree):
    solution = solve(Problem.from_data(equation, source, edges, domain, loads), Settings("fem", m=1800, degree=degree))
    assert solution(*place) == pytest.approx(truth, rel=2e-4)


@pytest.mark.parametrize(
    ("equation", "edges"),
    [
        ("poisson", Dirichlet()),
        ("poisson", Neumann()),
        (Elliptic(2, (2, 1), -3), MIXED),
        (Elliptic("1 + x y"), {"left": Neumann(), "top": Neumann(), "rest": Dirichlet()}),
        ("biharmonic", Clamped()),
        (Plate(2, 0.3, "x"), {"left": Clamped(), "rest": SimplySupported()}),
    ],
)
def test_chebyshev_reaches_rounding(equation, edges):
    solution = solve(Problem.from_solution(equation, WAVE, BOX, boundary=edges), Settings("chebyshev", m=300))
    assert solution.error < 1e-11
    assert solution.unknowns == pytest.approx(300, rel=0.1)


def test_chebyshev_on_data_with_singular_corners():
    settings = Settings("chebyshev", m=900)
    assert solve(Problem.from_data(Plate(), 1, Clamped()), settings)(0.5, 0.5) == pytest.approx(0.00126531908, rel=1e-6)
    lid = solve(Problem.from_data("poisson", 0, {"top": Dirichlet(1), "rest": Dirichlet()}), settings)
    assert lid(0.5, 0.5) == pytest.approx(0.25, rel=1e-9)  # by symmetry
    matrix, target = lid.system()
    assert matrix.shape == (900, target.size)


@pytest.mark.parametrize(
    ("settings", "problem", "reason"),
    [
        (Settings("fem", degree=1), (Plate(), 1, Clamped()), "degree from 2"),
        (Settings("chebyshev"), ("poisson", 1, Dirichlet(), L_SHAPE), "needs a rectangle"),
        (Settings("chebyshev"), (Plate(), 1, {"left": Clamped(), "rest": Free()}), "free edge"),
        (Settings("chebyshev"), ("poisson", 1, Robin("1 + x")), "constant along an edge"),
        (Settings("chebyshev"), ("poisson", 1, {Disk((0, 0), 0.5): Neumann(), "rest": Dirichlet()}), "one kind"),
        (Settings("chebyshev"), ("poisson", 0, Dirichlet(), None, {(0.5, 0.5): 1}), "point load"),
        (PINN, ("poisson", 0, Dirichlet(), None, {(0.5, 0.5): 1}), "point load"),
        (PINN, (Elliptic({Disk((0, 0), 0.5): 2, "rest": 1}), 1, Dirichlet()), "two materials"),
    ],
)
def test_refusals_name_the_cause(settings, problem, reason):
    with pytest.raises(InputError, match=reason):
        solve(Problem.from_data(*problem), settings)


@pytest.mark.parametrize(("activation", "function"), [("sin", torch.sin), ("exp(-z^2)", lambda z: (-z * z).exp())])
def test_the_pinns_derivatives_and_their_gradient_agree_with_autograd(activation, function):
    network = TrainedNetwork(replace(PINN, m=4, hidden=(3, 5), activation=activation), half=(2.0, 0.5))
    network.output.data[:] = torch.linspace(-1, 2, 5)
    x, y = (torch.tensor(values, dtype=torch.float64, requires_grad=True) for values in ([0.3, -1.1], [0.2, 0.4]))
    inputs = layer = torch.stack([x / 2, y / 0.5], dim=1)
    for table in network.tables:
        layer = function(layer @ table[:, :-1].T + table[:, -1])
    truth = layer @ network.output[:-1]
    for variable in (x, x, y, y):
        (truth,) = torch.autograd.grad(truth.sum(), variable, create_graph=True)
    (found,) = network.derivatives(inputs.detach(), [(2, 2)])
    torch.testing.assert_close(found, truth)
    torch.testing.assert_close(*(torch.autograd.grad(each.sum(), network.tables) for each in (found, truth)))


def test_training_reports_its_progress_and_its_stages_end_in_the_same_fit():
    solution, shares = solved(PINN), []
    with on_progress(lambda share, _: shares.append(share)):
        stages = list(spaces.space_of(PINN).stages(solution.problem, PINN))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert stages[-1].residual < stages[0].residual / 50
    assert np.array_equal(stages[-1].fit.coefficients, solution.coefficients)
    assert solution.unknowns == len(solution.coefficients) == 3 * 16 + 17 * 16 + 17
