"""RNN-Patches on an interval, against closed forms."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erf, erfc

from rnn_core import (
    Clamped,
    Dirichlet,
    Elliptic,
    InputError,
    Interval,
    Neumann,
    Periodic,
    Problem,
    Settings,
    SimplySupported,
    load,
    save,
    solve,
    tune,
)
from rnn_core.solver.newton import NoSolutionError
from rnn_core.solver.patches.slabs import limits
from rnn_core.solver.pause import on_progress

PI = np.pi
UNIT = Interval(0, 1)
ZERO = Dirichlet()
X = (np.arange(97) + 0.4) / 97
SMALL = Settings("patches", n=12, m=90, tolerance=1e-7)


def stated(equation, boundary=ZERO, initial=None, until=None, domain=UNIT):
    return Problem.from_data(equation, boundary=boundary, domain=domain, initial=initial, until=until)


def error_of(solution, truth):
    (left, right), (_, until) = solution.problem.domain.box
    x = left + (right - left) * X
    if solution.problem.until is None:
        found, wanted = solution(x), truth(x)
    else:
        t = until * np.linspace(0.02, 1, 25)[:, None]
        found, wanted = solution(x, t=t), truth(x, t) + 0 * x
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


def bratu(x, root=1.5171645990507545):
    """The lower solution of −u″ = eᵘ, where root = √2 cosh(root / 4)."""
    return -2 * np.log(np.cosh((x - 0.5) * root / 2) / np.cosh(root / 4))


def under_a_point_load(x):
    return np.where(x < 0.4, 0.6 * x * (0.64 - x**2), 0.4 * (1 - x) * (0.84 - (1 - x) ** 2)) / 6


STEADY = {
    "a boundary layer": (stated("-1e-6 u'' + u' = 1"), lambda x: x - np.exp((x - 1) / 1e-6)),
    "a clamped beam": (stated("u'''' = 1", Clamped()), lambda x: (x * (1 - x)) ** 2 / 24),
    "two materials": (
        stated(Elliptic({Interval(0, 0.3): 1, "rest": 1e6}), {"left": ZERO, "right": Dirichlet(1)}),
        lambda x: np.where(x < 0.3, x, 0.3 + (x - 0.3) / 1e6) / (0.3 + 0.7e-6),
    ),
    "floating": (stated("-u'' = sin(2 pi x)", Periodic()), lambda x: np.sin(2 * PI * x) / (2 * PI) ** 2),
    "both conditions at one end": (
        stated("u'' + 900 u = 0", {"left": ("u = 0", "u_x = 30")}),
        lambda x: np.sin(30 * x),
    ),
    "Bratu": (stated("-u'' = exp(u)"), bratu),
    "far from the guess 0": (
        Problem.from_solution(
            "-((1 + u^2) u')' = 0", "300 + exp(x)", UNIT, boundary={"left": ZERO, "right": "u_n + 1e-8 u^4 = 0"}
        ),
        lambda x: 300 + np.exp(x),
    ),
}


@pytest.mark.parametrize("name", STEADY)
def test_steady_problems_reach_ten_digits(name):
    problem, truth = STEADY[name]
    solution = tune(problem, 1e-10)
    assert error_of(solution, truth) < min(1e-10, 10 * solution.estimate + 1e-14)


def test_a_narrow_load_on_a_beam_keeps_its_force():
    beam = stated("u'''' = exp(-((x - 0.4)/1e-4)^2)/(1e-4 sqrt(pi))", SimplySupported())
    solution = solve(beam)
    assert solution(np.array([0.1, 0.9]), dx=3) == pytest.approx([-0.6, 0.4], abs=1e-9)
    assert error_of(solution, under_a_point_load) < 1e-7


def test_continuation_finds_the_boundary_layer_of_blasius():
    ends = {"left": ("u = 0", "u_x = 0"), "right": "u_x = 1"}
    solution = solve(stated("u''' + u u''/2 = 0", ends, domain=Interval(0, 15)), replace(SMALL, tolerance=1e-11))
    assert solution(0.0, dx=2) == pytest.approx(0.332057336215196, abs=1e-9)


@pytest.mark.parametrize(
    ("equation", "boundary", "words"),
    [
        ("u'' + pi^2 u = 1", ZERO, "at resonance"),
        ("u'' + (12 pi)^2 u = 0", ZERO, "at resonance"),
        ("u'''' = sin(2 pi x)", ("u_xx = 0", "u_xxx = 0"), "Nothing holds the beam"),
        ("-u'' = 3.6 exp(u)", ZERO, "No solution was found"),
    ],
)
def test_a_steady_problem_without_one_solution_is_refused(equation, boundary, words):
    with pytest.raises(InputError, match=words):
        solve(stated(equation, boundary), SMALL)


def test_near_resonance_the_estimate_covers_the_rounding():
    with pytest.warns(UserWarning, match="near resonance"):
        solution = solve(Problem.from_solution("u'' + 9.869604 u = 0", "exp(x)", UNIT))
    assert solution.error < solution.estimate < 1e-5


def quenched(x, t):
    width = np.sqrt(0.4 * t)
    return 1 - sum((-1) ** n * (erfc((n + x) / width) + erfc((n + 1 - x) / width)) for n in range(8))


def manufactured(equation, exact, **more):
    problem = Problem.from_solution(equation, exact, UNIT, until=1, **more)
    return problem, problem.exact


OVER_TIME = {
    "a quench": (stated("u_t = 0.1 u_xx", ZERO, "1", 1), quenched),
    "a periodic wave": (
        stated("u_tt = u_xx", Periodic(), ("sin(2 pi x)", "0"), 3),
        lambda x, t: np.sin(2 * PI * x) * np.cos(2 * PI * t),
    ),
    "a beam": (
        stated("u_tt + u_xxxx = 0", SimplySupported(), ("sin(pi x)", "0"), 1),
        lambda x, t: np.sin(PI * x) * np.cos(PI**2 * t),
    ),
    "a narrow start": (
        stated("u_t = 1e-3 u_xx", ZERO, "exp(-((x - 0.377)/1e-3)^2)", 1),
        lambda x, t: 1e-3 / np.sqrt(1e-6 + 4e-3 * t) * np.exp(-((x - 0.377) ** 2) / (1e-6 + 4e-3 * t)),
    ),
    "a brief source": (
        stated("u_t = u_xx + exp(-((t - 0.7)/1e-4)^2)", Neumann(), "0", 1),
        lambda x, t: 1e-4 * np.sqrt(PI) / 2 * (1 + erf((t - 0.7) / 1e-4)),
    ),
    "a step at an end": (
        stated("u_t = 0.01 u_xx", {"left": Dirichlet("t > 0.5"), "right": ZERO}, "0", 1),
        lambda x, t: (t > 0.5) * erfc(x / np.sqrt(0.04 * abs(t - 0.5))),
    ),
    "growth from a seed": (
        stated("u_t = u_xx + u(1 - u)", Neumann(), "1e-12", 40),
        lambda x, t: 1 / (1 + (1e12 - 1) * np.exp(-t)),
    ),
    "advection": manufactured("u_t + u_x = 0", "exp(-10 (x - t)^2)"),
    "third order": manufactured("u_t + 6 u u_x + u_xxx = 0", "2 sech(x - 4t + 1)^2"),
    "a radiating end": manufactured(
        "u_t = ((1 + u^2) u_x)_x", "1 + exp(-t) cos(3x)", boundary={"left": ZERO, "right": "u_n + u^4 = 0"}
    ),
}


@pytest.mark.parametrize("name", OVER_TIME)
def test_problems_over_time_are_solved_and_estimated(name):
    problem, truth = OVER_TIME[name]
    solution = solve(problem, replace(SMALL, tolerance=1e-5 if name in ("a quench", "a step at an end") else 1e-7))
    error = error_of(solution, truth)
    assert solution.limit is None
    assert error < 100 * solution.settings.tolerance
    assert error < 3 * solution.estimate < 3e3 * solution.settings.tolerance


def test_burgers_has_the_value_of_cole_and_hopf():
    problem = stated("u_t + u u_x = (0.01/pi) u_xx", ZERO, "-sin(pi x)", 1, Interval(-1, 1))
    assert solve(problem, replace(SMALL, tolerance=1e-6))(0.5, t=1) == pytest.approx(-0.3761813957, abs=1e-6)


def test_a_wall_in_kelvin_and_seconds_keeps_the_digits_of_its_small_variation():
    wall = Problem.from_data(
        Elliptic(diffusion=36, mass=3.6e6),
        boundary=Dirichlet(293.15),
        domain=Interval(0, 0.01),
        initial="293.15 + 1e-3 sin(100 pi x)",
        until=6,
    )
    assert solve(wall)(0.005, t=1) - 293.15 == pytest.approx(1e-3 * np.exp(-0.1 * PI**2), rel=1e-8)


def test_patches_merge_again_after_a_jump():
    solution = solve(OVER_TIME["a quench"][0], replace(SMALL, tolerance=1e-4))
    counts = solution.fit.counts
    assert counts[-1] <= 3 < counts[0] / 2
    assert solution(np.array([0.0, 0.5]), t=0) == pytest.approx(1)


def test_patches_grow_in_proportion_to_the_time():
    short, long = (solve(stated("u_tt = u_xx", Periodic(), ("sin(2 pi x)", "0"), until), SMALL) for until in (4, 16))
    assert len(long.fit.boxes) < 6 * len(short.fit.boxes)
    x0, x1, t0, t1 = long.fit.boxes.T
    assert np.sum((x1 - x0) * (t1 - t0)) == pytest.approx(16)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (stated("u_t = u_xx + u^2", Neumann(), "2", 1), r"blows up at t = 0\.5,"),
        (stated("u_t + u u_x = 0", Periodic(), "0.5 + sin(2 pi x)", 1), r"shock .* t = 0\.159, near x = 0\.58"),
        (
            stated("u_t + u u_x = 0", {"left": Dirichlet(1)}, "where(x < 0.3, 1, 0.2)", 1),
            r"shock .* t = 0, near x = 0\.3",
        ),
    ],
)
def test_a_breakdown_is_reported_with_its_time(problem, words):
    with pytest.raises(NoSolutionError, match=words):
        solve(problem, SMALL)


def test_fast_growth_that_levels_off_is_no_blow_up():
    flame = stated("u_t = u_xx + u^2 - u^3", Neumann(), "1e-4", 2e4)
    assert solve(flame, SMALL)(0.5, t=2e4) == pytest.approx(1, abs=1e-5)


def test_a_limit_on_patches_is_obeyed_and_reported():
    problem, truth = OVER_TIME["a periodic wave"]
    with pytest.warns(RuntimeWarning, match="only 12 patches"):
        solution = solve(problem, replace(SMALL, tolerance=1e-12, max_patches=12))
    assert len(solution.fit.boxes) <= 12
    assert error_of(solution, truth) < solution.estimate
    with pytest.warns(RuntimeWarning, match="stopped at 5 patches"):
        assert len(solve(STEADY["a boundary layer"][0], replace(SMALL, max_patches=5)).fit.boxes) == 5


def test_a_time_budget_ends_the_search_with_a_solution_that_can_be_repeated(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(limits, "clock", lambda: 1000.0 * next(ticks))
    problem, _ = OVER_TIME["a periodic wave"]
    with pytest.warns(RuntimeWarning, match="time budget ran out"):
        solution = tune(problem, 1e-11, time_budget=1000)
    assert np.array_equal(solve(problem, solution.settings).coefficients, solution.coefficients)


def test_a_solution_is_stored_whole_and_reports_its_progress(tmp_path):
    shares = []
    with on_progress(lambda share, doing: shares.append(share)):
        solution = solve(OVER_TIME["a periodic wave"][0], SMALL)
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    save(solution, tmp_path / "wave.rnn")
    for again in (load(tmp_path / "wave.rnn"), pickle.loads(pickle.dumps(solution))):
        assert np.array_equal(again(X, t=1.3, dt=1), solution(X, t=1.3, dt=1))
    assert solution(X, t=1.3, dt=1) == pytest.approx(-2 * PI * np.sin(2 * PI * X) * np.sin(2.6 * PI), abs=1e-4)
