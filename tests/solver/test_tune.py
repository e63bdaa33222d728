"""`tune` and the estimate, against series, closed forms and a Galerkin solve."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    InputError,
    Neumann,
    Polygon,
    Problem,
    Rectangle,
    Settings,
    SimplySupported,
    example,
    solve,
    tune,
)
from rnn_core.problem.examples import EXAMPLES
from rnn_core.problem.gallery import GALLERY
from rnn_core.problem.records import from_record, to_record
from rnn_core.solver.norms import relative
from rnn_core.solver.tune import search
from tests import references

L_SHAPE = Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])
ANGLE = "mod(atan2(y, x), 2pi)"


def assert_honest(solution, error):
    assert error <= 1e-13 or error / 10 <= solution.estimate <= 1000 * error


def error_against(solution, truth):
    points = solution.problem.domain.test_points()
    expected = points.flat(truth(points.x, points.y))
    return relative(solution.values - expected, expected)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_reaches_1e_13(name):
    solution = tune(example(name))
    assert solution.error <= 1e-13
    assert solution.estimate <= 1e-12


@pytest.mark.parametrize("entry", [entry for entry in GALLERY if entry.references], ids=lambda entry: entry.title)
def test_the_gallery(entry):
    solution = tune(
        from_record(to_record(entry.problem)), tolerance=entry.accuracy / 3 if entry.accuracy > 1e-9 else None
    )
    for point, reference in entry.references.items():
        assert solution(*point) == pytest.approx(reference, rel=max(1e-10, entry.accuracy))


@pytest.mark.parametrize(("a", "b"), [(1.7, 1), (1, 4)])
def test_other_aspect_ratios_and_loads(a, b):
    domain, centre, zero = Rectangle((0, a), (0, b)), (a / 2, b / 2), Dirichlet()
    twisted = tune(Problem.from_data("poisson", "1", zero, domain))
    assert twisted(*centre) == pytest.approx(references.torsion(a, b)(*centre), rel=1e-10)
    supported = tune(Problem.from_data("biharmonic", "1", SimplySupported(), domain))
    assert supported(*centre) == pytest.approx(references.simply_supported(a, b)(*centre), rel=1e-9)
    plate = tune(Problem.from_data("biharmonic", "x + cos(y)", Clamped(), domain))
    assert plate(*centre) == pytest.approx(references.clamped(a, b, lambda x, y: x + np.cos(y))(*centre), rel=1e-8)
    hot = tune(
        Problem.from_data("poisson", "0", {"top": Dirichlet(7), "left": zero, "right": zero, "bottom": zero}, domain)
    )
    truth = references.hot_top(a, b, lambda n: 28 * (n % 2) / (n * np.pi))
    assert hot(0.05 * a, b - 0.05) == pytest.approx(truth(0.05 * a, b - 0.05), rel=1e-10)


@pytest.mark.parametrize(("width", "start", "load"), [(0.002, 0, 1e9), (500, 0, 1e-30), (2**-9, 1e6, 1)])
def test_units_do_not_matter(width, start, load):
    side = (start, start + width)
    plate = tune(Problem.from_data("biharmonic", load, Clamped(), Rectangle(side, side)))
    centre = start + width / 2
    assert plate(centre, centre) / (load * width**4) == pytest.approx(1.26531908748e-3, rel=1e-10)
    assert plate.estimate < 1e-9


@pytest.mark.parametrize(
    ("equation", "formula", "domain", "bound"),
    [
        ("poisson", "exp(-1000((x - 0.43)^2 + (y - 0.57)^2))", None, 1e-10),
        ("poisson", "sin(3x) cos(2y) + exp(-20000((x - 0.43)^2 + (y - 0.57)^2))", None, 1e-10),
        ("poisson", f"(x^2 + y^2)^(1/3) sin(2 {ANGLE}/3)", L_SHAPE, 1e-12),
        ("poisson", f"(x^2 + y^2)^0.2 cos(0.4 {ANGLE})", L_SHAPE, 1e-6),
        ("biharmonic", "1/(1 + 25(x^2 + y^2))", Disk(), 1e-9),
    ],
)
def test_hard_cases(equation, formula, domain, bound):
    solution = tune(Problem.from_solution(equation, formula, domain), tolerance=bound)
    assert solution.error <= bound
    assert_honest(solution, solution.error)


def test_a_poor_result_comes_with_a_warning_and_its_settings_repeat_it():
    problem = Problem.from_solution("biharmonic", "sin(60 pi x) sin(60 pi y)")
    with pytest.warns(RuntimeWarning, match="few digits"):
        solution = tune(problem, time_budget=1e-9)
    assert solution.error > 0.1
    assert_honest(solution, solution.error)
    assert np.array_equal(solve(problem, solution.settings).values, solution.values)


def test_refinement_stops_when_time_is_up_says_so_and_can_be_repeated(monkeypatch):
    problem = Problem.from_solution("poisson", "atan(1000 (sqrt((x + 0.05)^2 + (y + 0.05)^2) - 0.7))")
    steps = []
    ticks = itertools.count()  # a clock of its own, on which a round takes one second
    monkeypatch.setattr("rnn_core.solver.pause.time", SimpleNamespace(perf_counter=lambda: float(next(ticks))))
    with pytest.warns(RuntimeWarning, match="above the tolerance.*time budget ran out"):
        solution = tune(problem, tolerance=1e-8, time_budget=8, progress=steps.append)
    assert solution.settings.max_patches == len(solution.fit.boxes) == steps[-1].settings.max_patches
    with pytest.warns(RuntimeWarning, match="limit"):
        assert np.array_equal(solve(problem, solution.settings).values, solution.values)


def test_the_callers_limit_on_patches_holds():
    problem = Problem.from_solution("poisson", "exp(-1e5 ((x - 0.51)^2 + (y - 0.117)^2))")
    solution = search(problem, allowed=lambda settings: settings.method != "patches" or settings.max_patches <= 60)
    assert 50 < len(solution.fit.boxes) <= 60
    assert "limit of 60 patches" in solution.limit
    assert "max_patches" not in solution.limit


def test_the_estimate_sees_a_mistake_that_plain_solves_share():
    """Where a Dirichlet edge turns into a Neumann edge, u = √r sin(θ/2) and small residuals hide a large error."""
    conditions = [Dirichlet(), *[Dirichlet("sqrt((hypot(x, y) - x)/2)")] * 3, Neumann()]
    problem = Problem.from_data("poisson", "0", conditions, Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, 0)]))
    solution = solve(problem, Settings("scaling", n=30, m=400, rm=8, hidden=(), points="gauss"))
    error = error_against(solution, lambda x, y: np.sqrt((np.hypot(x, y) - x) / 2))
    assert error > 1e-2
    assert_honest(solution, error)


@pytest.mark.parametrize("name", ["1.1", "1.4", "2.2", "2.5"])
@pytest.mark.parametrize("change", [{}, {"m": 50}, {"n": 8}, {"init": "default"}, {"activation": "tanh"}], ids=str)
def test_the_estimate_of_plain_solves(name, change):
    for method in ("rnn", "scaling", "bp"):
        solution = solve(example(name), replace(Settings(method, n=20, m=150), **change))
        assert_honest(solution, solution.error)


def test_the_exact_solution_is_never_read_and_the_settings_repeat_the_result():
    problem = example("2.3")
    best, blind = tune(problem), tune(replace(problem, exact=None))
    assert (blind.settings, blind.estimate) == (best.settings, best.estimate)
    assert np.array_equal(solve(problem, best.settings).values, best.values)


def test_tolerance_budget_and_progress():
    loose, full, hurried = [], [], []
    assert tune(example("1.2"), tolerance=1e-4, progress=loose.append).error <= 1e-4
    tune(example("1.2"), progress=full.append)
    with pytest.warns(RuntimeWarning, match="few digits"):
        tune(example("1.2"), time_budget=1e-9, progress=hurried.append)
    assert 1 == len(hurried) < len(loose) < len(full)
    with pytest.warns(RuntimeWarning, match="above the tolerance"):
        tune(example("1.2"), tolerance=1e-12, time_budget=1e-9)


@pytest.mark.parametrize("bad", [{"tolerance": 0}, {"time_budget": "1"}, {"progress": 3}, {"problem": "1.1"}])
def test_bad_arguments(bad):
    with pytest.raises(InputError):
        tune(**{"problem": example("1.1")} | bad)
