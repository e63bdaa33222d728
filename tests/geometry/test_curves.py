"""`Ellipse` and `Curve`: their geometry against closed forms, their refusals, their spelling, and solves on them."""

import math
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ellipe, mathieu_modcem1

from rnn_core import (
    Clamped,
    Curve,
    Dirichlet,
    Disk,
    Ellipse,
    Elliptic,
    InputError,
    Neumann,
    Problem,
    Rectangle,
    Settings,
    eigenmodes,
    load,
    save,
    solve,
    tune,
)
from rnn_core.problem.records import from_record, read_domain, to_record
from rnn_core.problem.typeset import lines
from rnn_core.study.files.formats import format_of
from rnn_core.study.files.problem_code import problem_code, problem_function
from rnn_core.study.study import Study

FLOWER = Curve("(1 + 0.2 cos(5s)) cos(s)", "(1 + 0.2 cos(5s)) sin(s)")
ELLIPSE = Ellipse((0, 0), 2, 1)
PATCHES = Settings(method="patches", m=100, n=14, tolerance=1e-7, max_patches=200)


@pytest.mark.parametrize(("a", "b", "angle"), [(2, 1, 0), (1e-6, 3e-6, 1), (300, 1, -0.3)])
def test_an_ellipse_has_its_area_perimeter_and_box(a, b, angle):
    ellipse = Ellipse((a, -b), a, b, angle)
    half_width = math.hypot(a * math.cos(angle), b * math.sin(angle))
    assert ellipse.area == pytest.approx(math.pi * a * b, rel=1e-11)
    assert ellipse.perimeter == pytest.approx(4 * a * ellipe(1 - (b / a) ** 2), rel=1e-13)
    assert ellipse.half[0] == pytest.approx(half_width, rel=1e-13)


def test_a_flower_holds_the_points_within_its_radius_whichever_way_it_runs():
    x, y = np.random.default_rng(0).uniform(-1.3, 1.3, (2, 2000))
    inside = np.hypot(x, y) < 1 + 0.2 * np.cos(5 * np.arctan2(y, x))
    for flower in (FLOWER, Curve("(1 + k cos(5s)) cos(s)", "-(1 + k cos(5s)) sin(s)", {"k": 0.2})):
        assert (flower.contains(x, y) == inside).all()
        assert flower.area == pytest.approx(1.02 * math.pi, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("ellipse(0, 0, 2, 1) & rectangle(0, 2, 0, 1)", math.pi / 2),  # it touches two sides, at corners
        ("ellipse(0, 0, 2, 1) & ellipse((0, 0), 2, 1, pi/2)", 8 * math.atan(0.5)),
        ("ellipse(0, 0, 2, 1) - disk(0, 0, 1)", math.pi),  # tangent twice
        ("ellipse(0, 0, 1, 1, 1) | disk(0, 0, 1)", math.pi),  # one carrier of two kinds
        ("ellipse(0, 0, 2, 1) & curve(2 sin(s + 1), cos(s + 1))", 2 * math.pi),
        ("ellipse(0, 0, 2, 1) - rectangle(-3, 3, -2, 0.999999)", 4 / 3 * 2 * math.sqrt(2e-6) * 1e-6),
        (f"{FLOWER.text} - disk(0, 0, 1)", 0.2 * 2 + 0.01 * math.pi),  # five tips
    ],
)
def test_curves_combine_with_other_shapes(text, area):
    assert read_domain(text).area == pytest.approx(area, rel=1e-11 if area > 1e-3 else 1e-5)


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        ("cos(s/2)", "sin(s/2)", "is open"),
        ("sin(2s)", "sin(s)", r"crosses itself near \(0, 0\)"),
        ("(0.5 + cos(s)) cos(s)", "(0.5 + cos(s)) sin(s)", "crosses itself"),
        ("cos(2s)", "sin(2s)", "turns 2 times"),
        ("cos(s)^3", "sin(s)^3", r"cusp at \(1, 0\)"),
        ("(1 - cos(s + 1)) cos(s)", "(1 - cos(s + 1)) sin(s)", "cusp .* s = 5.283"),
        ("sin(s/2)", "sin(s)", "corner"),
        ("cos(s) + abs(sin(s + 1))", "sin(s)", "corner"),
        ("1", 2, "single point"),
        ("sqrt(cos(s))", "sin(s)", "not finite"),
        ("cos(t)", "sin(t)", "variable is s"),
        ("cos(x)", "sin(s)", "formula in s"),
    ],
)
def test_a_bad_curve_is_refused_with_the_cause(x, y, cause):
    with pytest.raises(InputError, match=cause):
        Curve(x, y)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("ellipse(0, 0, 1, 0)", "above 0"), ("ellipse(0, 0, 1, 1e-4)", "times as long"), ("ellipse(0, 0, 1)", "a, b")],
)
def test_a_bad_ellipse_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_domain(text)


def test_parameters_stand_in_dimensions_and_formulas_and_s_stays_the_curves_own():
    record = {
        "equation": "poisson",
        "source": "s",
        "domain": "curve((1 + k cos(3s)) cos(s), (1 + k cos(3s)) sin(s)) - ellipse(0, 0, a, a/2, 1)",
        "boundary": "ellipse(0, 0, a, a/2, 1): neumann(0); curve: dirichlet(0)",
        "parameters": "k=0.1; a=2k; s=7",
    }
    problem = from_record(record)
    assert problem.domain.area == pytest.approx(math.pi * (1.005 - 0.02))
    assert from_record(to_record(problem)) == pickle.loads(pickle.dumps(problem)) == problem
    assert r"\mathrm{curve}" in lines(problem)[1]
    assert format_of(Study.of(problem, {})) == 3
    names = {}
    exec("from rnn_core import *\n" + problem_function(problem, ["k"]), names)
    assert names["make_problem"](k=0.2).domain.area == pytest.approx(math.pi * (1.02 - 0.08))
    assert eval(problem_code(problem), names).domain == problem.domain
    for shape in (FLOWER, Ellipse((1, 2), 3, 4, 5)):
        assert eval(shape.code, names) == read_domain(shape.text) == pickle.loads(pickle.dumps(shape)) == shape


def test_tune_reaches_ten_digits():
    assert tune(Problem.from_data("poisson", 2, Dirichlet(), ELLIPSE), 1e-10)(0, 0) == pytest.approx(0.8, rel=1e-10)
    plate = tune(Problem.from_data("biharmonic", 1, Clamped(), ELLIPSE), 1e-10)
    assert plate(0, 0) == pytest.approx(1 / 29.5, rel=1e-10)
    assert tune(Problem.from_solution("poisson", "exp(x) sin(2y)", FLOWER), 1e-10).error < 1e-10


@pytest.mark.parametrize(("method", "error"), [("rnn", 1e-3), ("scaling", 1e-3), ("fem", 1e-3)])
def test_other_methods_take_a_flower(method, error):
    problem = Problem.from_solution(
        "poisson", "exp(x) sin(y)", FLOWER, boundary={Disk((1, 0), 0.5): Neumann(), "rest": Dirichlet()}
    )
    assert solve(problem, Settings(method, m=1500 if method == "fem" else 150)).error < error


def test_an_elliptic_inclusion_has_a_uniform_field_and_is_saved(tmp_path):
    """In a field x from afar, u = x (a + b)/(a + kb) within. Outside it adds a multiple of Re(z − √(z² − c²))."""
    a, b, k = 1, 0.5, 4
    inner = (a + b) / (a + k * b)
    root = "((x^2 - y^2 - 0.75)^2 + 4 x^2 y^2)^0.25 cos((atan2(y, x - sqrt(0.75)) + atan2(y, x + sqrt(0.75)))/2)"
    far = f"x + {(inner - 1) * a / (a - b)} (x - {root})"
    materials = Elliptic({Ellipse((0, 0), a, b): k, "rest": 1})
    half = Problem.from_data(
        materials, 0, {"left": Dirichlet(), "rest": Dirichlet(far)}, Rectangle((0, 2), (-1.5, 1.5))
    )
    save(solve(half, PATCHES), tmp_path / "half.rnn")
    assert load(tmp_path / "half.rnn")(0.5, 0.2) == pytest.approx(inner / 2, rel=1e-6)


def test_the_capacity_between_confocal_ellipses():
    hole = Ellipse((0, 0), math.cosh(0.5), math.sinh(0.5))
    ring = Ellipse((0, 0), math.cosh(1.5), math.sinh(1.5)) - hole
    solution = solve(Problem.from_data("poisson", 0, {hole: Dirichlet(1), "rest": Dirichlet()}, ring), PATCHES)
    assert solution.flux(hole) == pytest.approx(2 * math.pi, rel=1e-6)


def test_the_lowest_mode_of_an_ellipse_is_a_mathieu_function():
    q = brentq(lambda q: mathieu_modcem1(0, q, math.atanh(0.5))[0], 2, 3.5)
    lowest = 4 * q / 3
    modes = eigenmodes(Problem.from_data("poisson", 0, Dirichlet(), ELLIPSE), 1, tolerance=1e-7)
    assert modes.values[0] == pytest.approx(lowest, rel=1e-7)


def test_time_and_a_nonlinear_equation_on_curves():
    heat = Problem.from_solution("u_t = laplacian(u)", "exp(-t) cos(x) cos(y)", ELLIPSE, until=0.5)
    assert solve(heat, PATCHES)(0.3, 0, t=0.25) == pytest.approx(math.exp(-0.25) * math.cos(0.3), rel=1e-5)
    assert solve(Problem.from_solution("-laplacian(u) + u^3 = 0", "sin(x + y)", FLOWER), PATCHES).error < 1e-6


def test_a_thin_ellipse_holds_its_material():
    layout = Problem.from_data(Elliptic({Ellipse((0.5, 0.5), 0.01, 0.4): 5, "rest": 1}), 1, Dirichlet()).layout
    (rim,) = layout.interfaces
    assert [layout.materials[index].equation.stiffness(0.5, 0.5) for index in (rim.inner, rim.outer)] == [5, 1]


def test_a_load_on_an_edge_whose_curvature_varies_is_balanced():
    """With u = 0 nowhere prescribed, the reaction must take up the whole load: ∫ u = 1."""
    place = (2 * math.cos(0.5), math.sin(0.5))
    problem = Problem.from_data(Elliptic(reaction=1), 0, Neumann(), ELLIPSE, point_loads={place: 1})
    assert solve(problem, PATCHES).integral() == pytest.approx(1, rel=1e-6)
