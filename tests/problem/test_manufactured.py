"""`from_solution(…, boundary=)`: every kind of condition takes its data from the exact solution."""

import math
import pickle

import numpy as np
import pytest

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
    solve,
)
from rnn_core.problem.records import from_record, to_record
from rnn_core.study.files.problem_code import problem_code
from rnn_core.study.files.scripts import import_line

U = "exp(x) sin(y + 0.3) + x y + 2"
NETWORK = Settings("scaling", n=22, m=200, rm=2.0, hidden=(), points="gauss")
PATCHES = Settings("patches", n=20, m=200, tolerance=1e-8)
SLAB = Plate(rigidity=3, poisson_ratio=0.3)
MIXED = {"left": Neumann(), "top": Robin("2"), "rest": Dirichlet()}
CASES = {
    "mixed": ("poisson", None, MIXED),
    "variable": (Elliptic(diffusion="2 + x y", reaction=1), Disk((0, 0), 1), Robin("1 + x^2")),
    "floating": (Elliptic(diffusion=3, convection=(1, 0)), Rectangle((0, 2), (0, 1)), Neumann()),
    "part of an edge": ("poisson", None, {Disk((1, 0.5), 0.25): Neumann(), "rest": Dirichlet()}),
    "a list": ("poisson", Polygon([(0, 0), (1, 0), (0, 1)]), [Dirichlet(), Neumann(), Robin(1)]),
    "supported": ("biharmonic", None, {"left": Clamped(), "rest": SimplySupported()}),
    "supported disk": (SLAB, Disk((0, 0), 1), SimplySupported()),
    "cantilever": (SLAB, None, {"left": Clamped(), "rest": Free()}),
    "free disk": (Plate(foundation=5), Disk((0, 0), 1), Free()),
}


def make(case):
    equation, domain, boundary = CASES[case]
    return Problem.from_solution(equation, U, domain, boundary=boundary)


@pytest.mark.parametrize("settings", [NETWORK, PATCHES], ids=lambda settings: settings.method)
@pytest.mark.parametrize("case", CASES)
def test_the_solution_comes_back(case, settings):
    assert solve(make(case), settings).error < 1e-7


def test_the_data_is_that_of_a_problem_stated_by_hand():
    manufactured = Problem.from_solution(Elliptic(diffusion=3), "x^2 + x y^3", boundary=MIXED)
    by_hand = Problem.from_data(
        Elliptic(diffusion=3),
        "-6 - 18 x y",
        {"left": Neumann("-3 y^3"), "top": Robin(2, "2 x^2 + 11 x"), "rest": Dirichlet("x^2 + x y^3")},
    )
    found, expected = (solve(problem, NETWORK) for problem in (manufactured, by_hand))
    for ours, theirs in zip(found.system(), expected.system(), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-13)
    assert found.flux("left") == pytest.approx(-0.75)
    assert found.flux("top") == pytest.approx(4.5)
    assert found.flux("rest") == pytest.approx(6.75)
    assert found.error <= found.estimate < 1e-7


def test_a_singular_solution_where_the_condition_changes():
    boundary = {Rectangle((-1, 0), (-1, 0)): Neumann(), "rest": Dirichlet()}
    half_plane = Rectangle((-1, 1), (0, 1))
    problem = Problem.from_solution("poisson", "(x^2 + y^2)^0.25 sin(atan2(y, x)/2)", half_plane, boundary=boundary)
    assert solve(problem, PATCHES).error < 1e-7


def test_a_floating_solution_keeps_its_mean():
    solution = solve(Problem.from_solution("poisson", "exp(x) + 5", boundary=Neumann()), NETWORK)
    assert solution.integral() == pytest.approx(math.e + 4)
    assert solution.estimate < 1e-7


@pytest.mark.parametrize("case", CASES)
def test_spellings_pickles_and_scripts_keep_the_conditions(case):
    problem = make(case)
    code = problem_code(problem)
    names = {}
    exec(f"{import_line(code)}\nagain = {code}", names)
    assert from_record(to_record(problem)) == pickle.loads(pickle.dumps(problem)) == names["again"] == problem
    assert problem != Problem.from_solution(problem.equation, U, problem.domain)
    assert "given" in problem._repr_latex_()


def test_alpha_may_be_a_parameter_and_given_data_is_replaced():
    problem = Problem.from_solution("poisson", "k x", parameters={"h": 2, "k": 1}, boundary=Robin("h", "7"))
    changed = problem.with_parameters({"h": 5, "k": 3})
    assert changed.conditions[0].alpha.constant == 5
    assert solve(changed, NETWORK)(0.5, 0.5) == pytest.approx(1.5)
    assert Problem.from_solution("poisson", U, boundary=Dirichlet(4)) == Problem.from_solution("poisson", U)


@pytest.mark.parametrize(
    ("equation", "boundary", "cause"),
    [
        ("poisson", Clamped(), "does not fit"),
        ("biharmonic", Free(), "Poisson's ratio"),
        ("poisson", Robin(-1), "negative alpha"),
        ("poisson", {"left": Neumann()}, "missing"),
        ("poisson", "neumann", "must be a condition"),
    ],
)
def test_refusals(equation, boundary, cause):
    with pytest.raises(InputError, match=cause):
        Problem.from_solution(equation, U, boundary=boundary)
