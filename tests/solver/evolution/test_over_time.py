"""Problems in the plane over time, against series and closed forms."""

import pickle
import warnings

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import j0, j1, jn_zeros

from benchmarks.problems import over_time
from rnn_core import (
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Neumann,
    Periodic,
    Plate,
    Problem,
    Settings,
    Symmetry,
    load,
    save,
    solve,
    sweep,
    tune,
)
from rnn_core.solver.answers.fields import field
from rnn_core.solver.answers.probes import read_probe
from rnn_core.solver.pause import on_pause, on_progress


def quickly(problem, tolerance=1e-6):
    return solve(problem, Settings("patches", n=20, m=200, tolerance=tolerance))


@pytest.fixture(scope="module")
def quench():
    return tune(over_time.quenched_square().problem, 1e-8)


@pytest.fixture(scope="module")
def damped():
    return quickly(Problem.from_solution("u_tt + 0.3 u_t = laplacian(u)", "sin(3t + x) exp(y)", until=2), 1e-7)


def test_a_quench_meets_its_tolerance_and_its_estimate(quench):
    assert over_time.quenched_square().error(quench) < quench.estimate < 1e-8


def test_a_quench_has_the_flux_and_the_heat_of_its_series(quench):
    k = np.pi * np.arange(1, 99, 2)
    decay = np.exp(-(k**2) * 0.05)
    heat, loss = np.sum(8 / k**2 * decay), np.sum(8 * decay)
    assert quench.integral(t=0.05) == pytest.approx(heat**2, rel=1e-7)
    assert quench.flux(t=0.05) == pytest.approx(-2 * heat * loss, rel=1e-6)
    found = read_probe("flux(left, t=0.05)").estimated(quench, quench.assessment)
    assert abs(found.value + heat * loss / 2) < found.error < 1e-4


def test_the_start_is_the_initial_data_and_the_first_instants_warn(quench):
    assert quench(0.01, 0.5, t=0) == 1
    with pytest.warns(UserWarning, match="too soon after the start"):
        quench(0.5, 0.5, t=1e-7)
    early = quench.at(1e-4)
    truth = over_time.cooling_slab(np.linspace(0.005, 0.995, 100), 1e-4)
    x = np.linspace(0.005, 0.995, 100)
    assert early.estimate > np.linalg.norm(early(x[:, None], x) - np.outer(truth, truth)) / 100
    assert early.warnings


@pytest.mark.parametrize(
    ("make", "tolerance"),
    [
        (over_time.daily_wall, 1e-8),
        (over_time.switched_heater, 1e-6),
        (over_time.washed_square, 1e-5),
        (over_time.loaded_plate, 1e-6),
        (lambda: over_time.square_drum(70, until=0.7), 1e-3),
    ],
    ids=["wall", "heater", "convection", "plate", "drum"],
)
def test_against_series(make, tolerance):
    case = make()
    assert case.error(quickly(case.problem, tolerance)) < 3 * tolerance


def test_derivatives_in_time_the_error_and_the_residual(damped):
    assert damped.error < damped.estimate < 1e-7
    times = np.array([0.0, 0.7, 2.0])
    assert damped(0.2, 0.5, t=times, dt=1) == pytest.approx(3 * np.cos(3 * times + 0.2) * np.exp(0.5), abs=1e-6)
    assert damped(0.2, 0.5, dx=1, t=0.7, dt=2) == pytest.approx(-9 * np.cos(2.3) * np.exp(0.5), abs=1e-4)
    then = damped.at(0.7)
    points = then.problem.domain.from_xy(np.array([0.3, 0.6]), np.array([0.2, 0.9]))
    assert field(then.problem, then.fit, "residual", points).max() < 1e-4
    assert field(then.problem, then.fit, "error", points).max() < 1e-7


def test_a_solution_and_one_time_of_it_are_saved_and_pickled(damped, tmp_path):
    save(damped, tmp_path / "all.rnn")
    save(damped.at(0.7), tmp_path / "one.rnn")
    value = pytest.approx(damped(0.2, 0.5, t=0.7), rel=1e-10)
    assert load(tmp_path / "all.rnn")(0.2, 0.5, t=0.7) == value
    assert load(tmp_path / "one.rnn")(0.2, 0.5) == value
    assert pickle.loads(pickle.dumps(damped))(0.2, 0.5, t=0.7) == value


def test_a_source_that_is_only_rounding_is_taken():
    assert quickly(Problem.from_solution("u_t = laplacian(u)", "exp(-2t) cos(x) cos(y)", until=0.5)).error < 1e-6


def test_a_body_at_rest_stays_so():
    solution = solve(Problem.from_data(Elliptic(), boundary=Dirichlet(293), initial="293", until=1))
    assert solution(0.3, 0.4, t=0.5) == pytest.approx(293, rel=1e-12)
    assert solve(Problem.from_data(Elliptic(), boundary=Dirichlet(), initial=("0", "0"), until=1))(0.3, 0.4) == 0


def test_a_free_plate_falls():
    problem = Problem.from_data(Plate(1, 0.3, mass=2), "6", Free(), initial=("x", "1 - y"), until=2)
    assert quickly(problem)(0.25, 0.4, t=1.5) == pytest.approx(0.25 + 0.6 * 1.5 + 1.5 * 1.5**2, rel=1e-7)


def test_an_insulated_body_keeps_a_brief_point_load_and_its_initial_heat():
    pulse = "exp(-((t - 0.4)/0.002)^2)"
    problem = Problem.from_data(
        Elliptic(mass=2), "0", Neumann(), point_loads={(0.3, 0.5): pulse}, initial="where(x < 0.6, 0.01, 0)", until=1
    )
    heat = 0.006 + 0.002 * np.sqrt(np.pi) / 2
    assert quickly(problem, 1e-4).integral(t=0.8) == pytest.approx(heat, rel=1e-4)


def test_a_source_that_moves_round_a_periodic_strip():
    boundary = {"left": Periodic(), "right": Periodic(), "rest": Symmetry()}
    problem = Problem.from_data(
        "u_t = k laplacian(u) + cos(2 pi (x - t))", boundary=boundary, initial="0", until=1, parameters={"k": 0.1}
    )
    rate = 0.4 * np.pi**2
    truth = quad(lambda s: np.exp(-rate * (0.7 - s)) * np.cos(2 * np.pi * (0.2 - s)), 0, 0.7)[0]
    assert quickly(problem)(0.2, 0.3, t=0.7) == pytest.approx(truth, abs=1e-6)


def test_a_moving_source_leaves_the_slowest_decay_right():
    """The insulated square's lowest modes are cosines, so the amplitude of the first is a double integral."""
    problem = Problem.from_data(Elliptic(0.1), "exp(-30 (x - 0.2 - 0.6t)^2)", Neumann(), initial="0", until=1)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    nodes, weights = (nodes + 1) / 2, weights / 2
    source = np.exp(-30 * (nodes[:, None] - 0.2 - 0.6 * nodes) ** 2)
    mode = weights * np.cos(np.pi * nodes)
    truth = mode @ source @ (weights * np.exp(-0.1 * np.pi**2 * (1 - nodes)))
    assert mode @ quickly(problem, 1e-5)(nodes, 0.4) == pytest.approx(truth, abs=1e-6)


def test_a_parameter_may_stand_beside_the_time():
    parameters = {"q": 2, "w": 3, "off": 0.5}
    source = "q cos(w t) where(t < off, 1, 0)"
    problem = Problem.from_data(Elliptic(), source, Neumann(), initial="0", until=1, parameters=parameters)
    assert quickly(problem)(0.3, 0.4) == pytest.approx(2 * np.sin(1.5) / 3, abs=1e-7)


def test_a_typed_condition_may_vary_in_time():
    boundary = {"right": "u_n + u = 2t + 2", "left": Neumann(), "rest": Neumann()}
    problem = Problem.from_data("u_t = laplacian(u)", boundary=boundary, initial="x^2 - 1", until=1)
    assert quickly(problem)(0.5, 0.3, t=0.7) == pytest.approx(0.25 - 1 + 1.4, abs=1e-6)


def test_a_line_load_that_grows_heats_a_slab():
    boundary = {"left": Dirichlet(), "right": Dirichlet(), "rest": Neumann()}
    problem = Problem.from_data(Elliptic(), "0", boundary, line_loads={((0.4, 0), (0.4, 1)): "t"}, initial="0", until=1)
    k = np.pi * np.arange(1, 2000)
    transient = np.sum(2 * np.sin(0.4 * k) * np.sin(0.7 * k) * np.expm1(-(k**2) * 0.3) / k**4)
    assert quickly(problem)(0.7, 0.5, t=0.3) == pytest.approx(0.3 * 0.4 * 0.3 + transient, abs=1e-7)


def test_a_long_cylinder_cools_as_bessel_says():
    boundary = {"right": Dirichlet(), "top": Neumann(), "bottom": Neumann()}
    problem = Problem.from_data(Elliptic(), boundary=boundary, initial="1", until=2, axisymmetric=True)
    k = jn_zeros(0, 30)
    truth = np.sum(2 * j0(0.3 * k) / (k * j1(k)) * np.exp(-(k**2) * 0.1))
    assert quickly(problem)(0.3, 0.5, t=0.1) == pytest.approx(truth, abs=1e-6)


def test_a_tensor_cools_faster_along_its_better_direction():
    problem = Problem.from_data(Elliptic(diffusion=((2, 0), (0, 0.5))), boundary=Dirichlet(), initial="1", until=1)
    truth = over_time.cooling_slab(np.array([0.3]), 0.2) * over_time.cooling_slab(np.array([0.6]), 0.05)
    assert quickly(problem)(0.3, 0.6, t=0.1) == pytest.approx(truth[0], abs=1e-6)


def test_a_plate_on_posts_follows_a_slow_load_to_its_static_deflection():
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    problem = Problem.from_data(Plate(1, 0.3), "1 - exp(-(t/8)^6)", Free(), supports=corners, initial=(0, 0), until=16)
    solution = quickly(problem, 1e-4)
    assert solution(0.5, 0.5) == pytest.approx(0.025506501, rel=1e-4)
    assert solution.reactions(t=16)[0, 0] == pytest.approx(0.25, rel=1e-3)


def test_a_rough_wave_warns():
    problem = Problem.from_data(Elliptic(), boundary=Dirichlet(), initial=("1", "0"), until=1)
    with pytest.warns(RuntimeWarning, match="waves of every length"):
        solution = solve(problem, Settings("patches", n=12, m=80, tolerance=1e-4, max_patches=4))
    assert solution.estimate > 1e-2


def test_a_sweep_reads_probes_at_their_times():
    problem = Problem.from_data(
        Elliptic(diffusion="k"), boundary=Dirichlet(), initial="sin(pi x) sin(pi y)", until=1, parameters={"k": 0.1}
    )
    table = sweep(problem, method="patches", m=200, parameters={"k": [0.1, 0.2]}, probes={"u": "u(0.5, 0.5, t=0.5)"})
    assert table["probe_u"].tolist() == pytest.approx(np.exp(-(np.pi**2) * np.array([0.1, 0.2])), rel=1e-8)


def test_a_solve_reports_its_progress_and_can_be_stopped():
    reports = []

    def stop():
        if len(reports) > 3:
            raise KeyboardInterrupt

    with on_progress(lambda share, doing: reports.append(doing)), on_pause(stop), pytest.raises(KeyboardInterrupt):
        solve(over_time.quenched_square().problem)
    assert "over time" in reports[-1]


@pytest.mark.parametrize(
    ("equation", "source", "method", "complaint"),
    [
        ("u_tt + x u_t = laplacian(u)", "0", "patches", "constant multiple"),
        ("u_tt + u_x = laplacian(u)", "0", "patches", "no convection"),
        ("u_tt = laplacian(u)", "sin(10000 t)", "patches", "changes too much"),
        ("u_tt = laplacian(u)", "sqrt(0.5 - t)", "patches", "finite|no value|not a"),
        ("u_tt = laplacian(u)", "0", "scaling", "Use RNN-Patches"),
        ("u_tt = laplacian(u)", "0", "fem", "Use RNN-Patches"),
    ],
)
def test_refusals(equation, source, method, complaint):
    with warnings.catch_warnings(action="error"), pytest.raises(InputError, match=complaint):
        solve(Problem.from_data(equation, source, Dirichlet(), Disk(), initial=(0, 0), until=1), Settings(method))
