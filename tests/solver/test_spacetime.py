"""One network on an interval, over time, and on nonlinear or periodic problems. The truth is in closed form."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import torch

from rnn_core import (
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Interval,
    Method,
    Neumann,
    Periodic,
    Plate,
    Problem,
    Robin,
    Settings,
    SimplySupported,
    load,
    save,
    solve,
    sweep,
)
from rnn_core.solver.baselines.pinn.training import Training
from rnn_core.solver.network.rows import misfit
from rnn_core.solver.solution import solve_family, solve_together

UNIT = Interval(0, 1)
SMALL = Settings("scaling", n=20, m=200, rm=4, hidden=())
BP = replace(SMALL, method="bp")
FRONT = "(1 - tanh(1.25*(x - t/2)))/2"
ALONG_X = {"left": Periodic(), "right": Periodic(), "rest": Dirichlet()}

# With no source, so that nothing is derived from the solution by the code under test.
STATED = {
    "heat": ("u_t = 0.1 u_xx", {"initial": "sin(pi x)", "boundary": Dirichlet()}, "exp(-0.1 pi^2 t) sin(pi x)"),
    "wave": ("u_tt = u_xx", {"initial": ("sin(x)", "-cos(x)"), "boundary": Dirichlet("sin(x - t)")}, "sin(x - t)"),
    "inflow": ("u_t = u_x", {"initial": "cos(x)", "boundary": {"right": Dirichlet("cos(1 + t)")}}, "cos(x + t)"),
    "Burgers": (
        "u_t + u u_x = 0.2 u_xx",
        {"initial": "(1 - tanh(1.25 x))/2", "boundary": Dirichlet(FRONT)},
        FRONT,
    ),
    "Airy": (
        "u_t + u_xxx = 0",
        {"initial": "sin(x)", "boundary": {"left": "u = sin(t)", "right": ("u_x = cos(1 + t)", "u = sin(1 + t)")}},
        "sin(x + t)",
    ),
    "periodic": (
        "u_t = 0.02 u_xx",
        {"initial": "cos(2 pi x + 1)", "boundary": Periodic()},
        "exp(-0.08 pi^2 t) cos(2 pi x + 1)",
    ),
}


def stated(name):
    equation, data, _ = STATED[name]
    return Problem.from_data(equation, domain=UNIT, until=1, **data)


def error_of(solution, exact):
    truth = Problem.from_solution("u_t = u_xx", exact, UNIT, until=1).exact
    x, t = np.random.default_rng(0).random((2, 500))
    return abs(solution(x, t=t) - truth(x, t)).max()


def waves(points, settings):
    drawn = 3 * torch.randn(3, settings.m, generator=torch.Generator().manual_seed(0), dtype=torch.float64)
    return torch.sin(points @ drawn[:2] + drawn[2])


@pytest.mark.parametrize("name", STATED)
def test_the_three_methods_over_time(name):
    runs = [replace(SMALL, method=method) for method in ("rnn", "scaling", "bp")]
    assert max(error_of(each, STATED[name][2]) for each in solve_together(stated(name), runs)) < 1e-5


@pytest.mark.parametrize("name", ["wave", "inflow", "Burgers", "Airy"])
def test_boundary_processing_meets_the_data_with_three_neurons(name):
    problem = stated(name)
    (solution,) = solve_together(problem, [replace(BP, m=3)])
    exact = Problem.from_solution("u_t = u_xx", STATED[name][2], UNIT, until=1).exact
    line = np.linspace(0, 1, 17)
    assert solution(line, t=0) == pytest.approx(exact(line, 0 * line), abs=1e-14)
    assert solution(1, t=line) == pytest.approx(exact(1 + 0 * line, line), abs=1e-14)
    assert error_of(solution, STATED[name][2]) > 1e-5
    if name == "wave":
        assert solution(line, t=0, dt=1) == pytest.approx(-np.cos(line), abs=1e-14)
    if name == "Airy":
        assert solution(1, t=line, dx=1) == pytest.approx(np.cos(1 + line), abs=1e-14)


@pytest.mark.parametrize(
    ("equation", "data", "said"),
    [
        ("u_t = u_xx", {"initial": "1", "boundary": Dirichlet()}, "disagree"),
        ("u_tt = u_xx", {"initial": ("0", "1"), "boundary": Dirichlet()}, "disagree"),
        ("u_t = u_xx", {"initial": "min(x, 1 - x)", "boundary": Dirichlet()}, "kink"),
        ("u_t = u_xx", {"initial": "1", "boundary": Neumann()}, "cannot build in the Neumann"),
        ("u_t = u_xx", {"initial": "1", "boundary": "u_n + u^4 = 1"}, "cannot build in the typed"),
        ("u_tt + u_xxxx = 0", {"initial": ("0", "0"), "boundary": SimplySupported()}, "simply supported"),
    ],
)
def test_boundary_processing_says_what_it_cannot_build_in(equation, data, said):
    with pytest.raises(InputError, match=f"{said}.*Use RNN-Scaling"):
        solve(Problem.from_data(equation, domain=UNIT, until=1, **data), BP)


@pytest.mark.parametrize(
    ("equation", "exact", "more"),
    [
        ("-u'' + u^3 = 0", "sin(3x)", {"domain": UNIT}),
        ("biharmonic", "exp(2x)", {"domain": UNIT}),
        ("poisson", "2 + sin(3x)", {"domain": UNIT, "boundary": Neumann()}),
        ("u_tt + u_xxxx = 0", "sin(x + 1) cos(t)", {"domain": UNIT, "until": 1, "boundary": SimplySupported()}),
        ("-div((1 + u^2) grad(u)) = 0", "sin(x + y)", {"domain": Disk((0, 0), 1)}),
        ("poisson", "1 + x y/4", {"boundary": {"top": "u_n + u^4 = 0", "rest": Dirichlet()}}),
        ("poisson", "sin(2 pi x) exp(y)", {"boundary": ALONG_X}),
    ],
)
@pytest.mark.parametrize("points", ["gauss", "random"])
def test_other_kinds_of_problem(equation, exact, more, points):
    problem = Problem.from_solution(equation, exact, **more)
    assert solve(problem, replace(SMALL, points=points)).error < 1e-5


def test_the_force_at_a_free_corner_is_a_row():
    """u = x y meets every other row of this plate, so without that one any multiple of it could be added."""
    boundary = {"left": "u = 0, u_nn + u^3 = 0", "bottom": SimplySupported(), "rest": Free()}
    assert solve(Problem.from_solution(Plate(), "x y + sin(x + y)", boundary=boundary), SMALL).error < 1e-5


def test_a_source_by_region_goes_to_its_own_points():
    source = {Interval(0, 0.5): "x", "rest": "x + 0"}
    solution = solve(Problem.from_data("poisson", source, Dirichlet(), UNIT), SMALL)
    assert solution(0.3) == pytest.approx(0.3 * (1 - 0.09) / 6, abs=1e-11)
    step = Problem.from_data("poisson", {Interval(0, 0.5): "1", "rest": "0"}, Dirichlet(), UNIT)
    assert solve(step, replace(SMALL, n=200))(0.5) == pytest.approx(1 / 16, rel=1e-2)


@pytest.mark.parametrize("method", ["rnn", "scaling"])
def test_units_do_not_matter(method):
    def wall(length, time):
        equation = Elliptic(diffusion=50 * length**2, mass=500 * time)
        exact = f"exp(-t/{time}) sin(2x/{length})"
        boundary = {"left": Robin(25 * length), "right": Dirichlet()}
        return Problem.from_solution(equation, exact, Interval(0, length), boundary=boundary, until=time)

    plain, physical = (solve(wall(*sizes), replace(SMALL, method=method, m=40)) for sizes in [(1, 1), (0.002, 86400)])
    assert physical.error == pytest.approx(plain.error, rel=1e-3)


@pytest.mark.parametrize(
    "change",
    [{"activation": "exp(-z^2)"}, {"ridge": 1e-8}, {"boundary_weight": 50}, {"hidden": (20,)}, {"solver": "svd"}],
)
def test_the_system_of_a_nonlinear_problem_follows_the_settings(change):
    usual = replace(SMALL, m=50, rm=0.8)
    solution, plain = solve_together(stated("Burgers"), [replace(usual, **change), usual])
    matrix, target = solution.system()
    assert error_of(solution, FRONT) < 1e-2
    relative = np.linalg.norm(matrix @ solution.coefficients - target) / np.linalg.norm(target)
    assert relative == pytest.approx(solution.residual, rel=0.1)
    assert not np.array_equal(solution.coefficients, plain.coefficients)


def test_problems_that_differ_in_data_get_their_own_solutions():
    heat = Problem.from_data(
        "u_t = 0.1 u_xx", boundary=Dirichlet(), domain=UNIT, initial="a sin(pi x)", until=1, parameters={"a": 1}
    )
    for first, second in zip(*solve_family([heat, heat.with_parameters({"a": 3})], [SMALL, BP]), strict=True):
        assert first(0.5, t=1) == pytest.approx(np.exp(-0.1 * np.pi**2), abs=1e-7)
        assert second(0.5, t=1) == pytest.approx(3 * np.exp(-0.1 * np.pi**2), abs=1e-7)


@pytest.mark.parametrize("m", [15, 200])
def test_the_estimate_is_a_close_bound_and_the_solution_is_stored(m, tmp_path):
    solution = solve(Problem.from_solution("u_t + u u_x = 0.2 u_xx", FRONT, UNIT, until=1), replace(BP, m=m))
    assert solution.error < solution.estimate < 30 * solution.error
    save(solution, tmp_path / "front.rnn")
    for again in (load(tmp_path / "front.rnn"), pickle.loads(pickle.dumps(solution))):
        assert np.array_equal(again.values, solution.values)


def bratu(strength):
    """It has two solutions up to λ = 3.5138, and none beyond."""
    return Problem.from_data("-u'' = lam exp(u)", boundary=Dirichlet(), domain=UNIT, parameters={"lam": strength})


def test_a_study_has_no_number_where_there_is_no_solution():
    runs = sweep(bratu(2), parameters={"lam": [2, 3.6]}, method=["scaling", "bp"], m=40, probes={"middle": "u(0.5)"})
    solved = runs["status"] == "ok"
    assert list(runs[solved]["probe_middle"]) == pytest.approx([0.3289524213411] * 2)
    assert list(runs[~solved]["status"].str.contains("No solution")) == [True, True]
    assert runs[~solved]["probe_middle"].isna().all()


def test_a_shock_and_a_resonance_are_not_returned():
    shock = Problem.from_data("u_t + u u_x = 0", boundary=Periodic(), domain=UNIT, initial="sin(2 pi x)", until=0.5)
    with pytest.raises(InputError, match="shock"):
        solve(shock, replace(SMALL, n=10, m=30))
    with pytest.raises(InputError, match=r"(?i)resona|no solution"):
        solve(Problem.from_data("-u'' - pi^2 u = 1", boundary=Dirichlet(), domain=UNIT), SMALL)


def test_own_methods():
    features = Settings(Method("Waves", features=waves, rows="bp"), n=16, m=100)
    assert error_of(solve(stated("Burgers"), features), FRONT) < 1e-5
    assert solve(bratu(2), features)(0.5) == pytest.approx(0.3289524213411, abs=1e-9)

    def off_by_a_little(problem, settings):
        return lambda points: 1.001 * torch.sin(3 * points[:, 0]) + points[:, 1]  # the second column is 0

    problem = Problem.from_solution("-u'' + u^3 = 0", "sin(3x)", UNIT)
    solution = solve(problem, Settings(Method("Off", solve=off_by_a_little)))
    assert solution.error == pytest.approx(1e-3) and 1e-3 < solution.estimate < 3e-3 and 0 < solution.residual < 1e-2


def test_a_pinn_has_the_true_gradient_of_a_nonlinear_periodic_loss():
    problem = Problem.from_data(
        "u_t + u u_x = u_xx", boundary=Periodic(), domain=UNIT, initial="2 + sin(2pi x)", until=1
    )
    training = Training(problem, Settings("pinn", n=6, m=4, hidden=(3,)))
    network = training.network
    with torch.no_grad():
        network.output += torch.linspace(-1, 1, 5)
    training._evaluate()
    slope = network.tables[0].grad[1, 0].item()
    losses = []
    for step in (1e-6, -2e-6):
        with torch.no_grad():
            network.tables[0][1, 0] += step
        losses.append(training._evaluate())
    assert slope == pytest.approx((losses[0] - losses[1]) / 2e-6, rel=1e-5)


def test_a_pinn_learns_a_nonlinear_problem_on_a_line():
    problem = Problem.from_solution("-u'' + u^3 = 0", "1 + sin(3x)", UNIT)
    solution = solve(problem, Settings("pinn", n=16, m=12, hidden=(), steps=120))
    assert solution.error < 1e-2 and misfit(problem, solution.fit) < 1e-1


@pytest.mark.parametrize("method", ["fem", "chebyshev"])
def test_the_other_baselines_refuse(method):
    with pytest.raises(InputError, match="Use RNN-Patches"):
        solve(stated("heat"), Settings(method))
