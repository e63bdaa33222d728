"""Symmetry, supports, line loads, axisymmetry and tensors, against closed forms, series and equivalent problems."""

import math
import pickle

import numpy as np
import pytest
from scipy.special import j0, j1, jn_zeros

import rnn_core
from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Interval,
    Neumann,
    Plate,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    Settings,
    SimplySupported,
    Symmetry,
    eigenmodes,
    export,
    load,
    save,
    solve,
    sweep,
)
from rnn_core.figures.sketch import sketch
from rnn_core.problem import typeset
from rnn_core.problem.junctions import junctions
from rnn_core.problem.records import from_record, to_record
from rnn_core.solver.answers.probes import read_probe
from rnn_core.solver.singular.exponents import Sector, exponents, exponents_at
from rnn_core.solver.spaces import refusal
from rnn_core.study.files.problem_code import problem_code

PATCHES = Settings("patches", n=20, m=200, tolerance=1e-8)
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]
BALL = Disk((0, 0), 1) & Rectangle((0, 2), (-2, 2))
TENSOR = ((2, 0.5), (0.5, 1))
ENDS_HELD = {"left": Dirichlet(), "right": Dirichlet(), "rest": Symmetry()}
UPRIGHT = ((0.3, 0), (0.3, 1))


def solved(*arguments, **more):
    return solve(Problem.from_data(*arguments, **more), PATCHES)


def probed(solution, text):
    return read_probe(text).measure(solution)


# Symmetry


def test_a_quarter_of_a_simply_supported_plate_is_naviers():
    boundary = {"left": SimplySupported(), "bottom": SimplySupported(), "rest": Symmetry()}
    quarter = solved("biharmonic", 1, boundary, Rectangle((0, 0.5), (0, 0.5)))
    assert quarter(0.5, 0.5) == pytest.approx(0.00406235266, abs=1e-11)
    assert quarter.reaction("left") == pytest.approx(1 / 8, abs=1e-9)


def test_half_of_a_plate_with_an_oblique_corner_is_the_whole():
    whole = solved(Plate(), 1, Clamped(), Polygon([(-1, 0), (1, 0), (0, 0.8)]))
    half = solved(Plate(), 1, [Clamped(), Clamped(), Symmetry()], Polygon([(0, 0), (1, 0), (0, 0.8)]))
    assert half(0.1, 0.3) == pytest.approx(whole(0.1, 0.3), rel=1e-7)


def test_a_line_of_symmetry_has_the_even_exponents_of_the_whole_corner():
    held, mirror = ("value", "moment"), ("slope", "shear")
    half = exponents(4, [Sector(1.1, 1, 0.3)], (held, mirror), 5)
    searched = exponents(4, [Sector(0.5, 1, 0.3), Sector(0.6, 1 - 1e-12, 0.3)], (held, mirror), 5)
    assert half == pytest.approx(searched, abs=1e-8)
    assert half[0] == pytest.approx(math.pi / 2.2)


@pytest.mark.parametrize("method", ["scaling", "fem", "chebyshev"])
def test_every_method_takes_symmetry_under_second_order(method):
    half = Problem.from_data("poisson", 2, {"right": Dirichlet(), "rest": Symmetry()})
    insulated = Problem.from_data("poisson", 2, {"right": Dirichlet(), "rest": Neumann()})
    settings = Settings(method, n=16, m=100)
    assert solve(half, settings)(0.2, 0.5) == pytest.approx(solve(insulated, settings)(0.2, 0.5), abs=1e-9)


def test_a_beam_takes_symmetry():
    half = Problem.from_data("u_xxxx = 1", 0, {"left": Clamped(), "right": Symmetry()}, Interval(0, 0.5))
    assert solve(half)(0.5) == pytest.approx(1 / 384, rel=1e-9)
    assert eigenmodes(half, 1).values[0] == pytest.approx(4.730040744862704**4, rel=1e-9)


# Supports


def test_a_plate_on_its_corners():
    even = solved(Plate(), 1, Free(), supports=CORNERS)
    assert even(0.5, 0.5) == pytest.approx(0.025506501, abs=1e-9)
    assert even.reactions() == pytest.approx(dict.fromkeys(CORNERS, 0.25), abs=1e-9)
    reaction = read_probe("reaction(1, 0)").estimated(even, even.assessment)
    assert abs(reaction.value - 0.25) <= reaction.error < 1e-6
    pressed = solved(Plate(), 0, Free(), supports=CORNERS, point_loads={(0.5, 0.5): 1, (0, 0): 2})
    assert pressed(0.5, 0.5) == pytest.approx(0.039142, abs=5e-7)
    assert pressed.reactions()[0, 0] == pytest.approx(2.25, abs=1e-7)
    assert eigenmodes(even.problem, 1, tolerance=1e-7).values[0] == pytest.approx(50.564666, abs=2e-6)


def test_three_posts_take_what_statics_gives_them():
    posts = [(0.25, 0.25), (1, 0.5), (0, 1)]
    solution = solve(
        Problem.from_data(Plate(3), 2, Free(), supports=posts), Settings("patches", n=20, m=200, tolerance=1e-6)
    )
    expected = np.linalg.solve(np.vstack([np.ones(3), np.transpose(posts)]), [2, 1, 1])
    assert list(solution.reactions().values()) == pytest.approx(expected, abs=1e-6)


def test_a_central_post_under_a_clamped_disk_takes_a_quarter():
    """It cancels the deflection q/64D with its own, P/16πD."""
    solution = solved(Plate(), 1, Clamped(), Disk((0, 0), 1), supports=[(0, 0)])
    assert solution.reactions() == pytest.approx({(0, 0): math.pi / 4}, abs=1e-8)
    assert probed(solution, "reaction(circle)") == pytest.approx(3 * math.pi / 4, abs=1e-8)
    assert probed(solution, "max(moment)") == math.inf


def test_the_edges_of_a_plate_share_its_load():
    solution = solved(Plate(), "x", {"left": Clamped(), "top": Free(), "rest": SimplySupported()})
    parts = [solution.reaction(name) for name in ("left", "bottom", "right")]
    assert (sum(parts), solution.reaction()) == pytest.approx((0.5, 0.5), abs=1e-6)
    halves = [solution.reaction(Rectangle(span, (-1, 0.0001))) for span in ((0.1, 0.4), (0.4, 0.8), (0.1, 0.8))]
    assert halves[0] + halves[1] == pytest.approx(halves[2], abs=1e-8)


# Line loads


def test_a_heating_foil_across_a_wall_and_on_its_face():
    wall = solved(Elliptic(2), 0, ENDS_HELD, line_loads={UPRIGHT: 3, UPRIGHT[::-1]: 1})
    assert wall(0.3, 0.4) == pytest.approx(2 * 0.21, abs=1e-10)
    face = solved(Elliptic(2), 0, {"left": Dirichlet(), "rest": Neumann()}, line_loads={((1, 0), (1, 1)): 4})
    assert face(1, 0.4) == pytest.approx(2, abs=1e-10)


def test_all_that_a_slanted_line_load_supplies_leaves():
    solution = solved("poisson", 0, Dirichlet(), line_loads={((0.2, 0.3), (0.7, 0.6)): "x"})
    assert solution.flux() == pytest.approx(-0.45 * math.hypot(0.5, 0.3), abs=1e-8)


def test_a_wall_on_a_slab_is_levys_series():
    solution = solved(Plate(2), 0, SimplySupported(), line_loads={((0.2, 0.5), (0.8, 0.5)): 1})
    k = math.pi * np.arange(1, 4000)
    load_terms = 2 * (np.cos(0.2 * k) - np.cos(0.8 * k)) / k
    shape = np.tanh(k / 2) - k / 2 * (1 - np.tanh(k / 2) ** 2)
    assert solution(0.4, 0.5) == pytest.approx(np.sum(load_terms * shape * np.sin(0.4 * k) / (8 * k**3)), rel=1e-8)
    assert solution.reaction() == pytest.approx(0.6, abs=1e-7)


def test_a_line_load_on_the_tip_of_a_cantilever():
    boundary = {"left": Clamped(), "right": Free(), "rest": Symmetry()}
    strip = solved(Plate(2), 0, boundary, line_loads={((1, 0), (1, 1)): 3})
    assert (strip(1, 0.4), strip.reaction("left")) == pytest.approx((0.5, 3), abs=1e-9)


def test_a_sweep_over_a_line_load_shares_its_patches():
    problem = Problem.from_data("poisson", 0, ENDS_HELD, line_loads={UPRIGHT: "q"}, parameters={"q": 1})
    table = sweep(problem, method="patches", parameters={"q": [1, 2, 0]}, probes={"top": "u(0.3, 0.5)"}, estimate=False)
    assert list(table["probe_top"]) == pytest.approx(0.21 * table["param_q"], abs=1e-9)


def test_a_line_load_that_varies_in_time():
    """u = t g + w, where g is the steady response and w″ = g."""
    start = "where(x < 0.5, x^3/12 - x/16, (1 - x)^3/12 - (1 - x)/16)"
    problem = Problem.from_data("poisson", 0, ENDS_HELD, line_loads={((0.5, 0), (0.5, 1)): "t"}, initial=start, until=2)
    assert solve(problem)(0.5, 0.3) == pytest.approx(2 / 4 + 1 / 96 - 1 / 32, abs=1e-6)


# Axisymmetry


def test_a_heated_ball():
    solution = solved("poisson", 6, Robin(2, 0), BALL, axisymmetric=True)  # u = 2 − r²
    assert solution(0.3, 0.4) == pytest.approx(1.75, abs=1e-10)
    assert solution.flux() == pytest.approx(-8 * math.pi, abs=1e-9)
    assert solution.integral() == pytest.approx(4 * math.pi / 3 * 1.4, abs=1e-9)
    assert probed(solution, "mean") == pytest.approx(1.4, abs=1e-9)
    assert probed(solution, "mean(circle)") == pytest.approx(1, abs=1e-9)
    assert probed(solution, "integral(u_x^2 + u_y^2)") == pytest.approx(16 * math.pi / 5, abs=1e-8)


def test_a_finite_cylinder_is_its_bessel_series():
    solution = solved("poisson", 1, Dirichlet(), Rectangle((0, 1), (-1, 1)), axisymmetric=True)
    k = jn_zeros(0, 60)
    series = (1 - 0.49) / 4 - np.sum(2 * j0(0.7 * k) / (k**3 * j1(k)) * np.cosh(0.5 * k) / np.cosh(k))
    assert solution(0.7, 0.5) == pytest.approx(series, abs=1e-8)
    assert eigenmodes(solution.problem, 1).values[0] == pytest.approx(k[0] ** 2 + math.pi**2 / 4, rel=1e-9)


def test_a_charged_ring_in_a_sphere():
    solution = solved("poisson", 0, Dirichlet(), BALL, point_loads={(0.5, 0): 3}, axisymmetric=True)
    assert (solution(0, 0), solution.flux()) == pytest.approx((3 / (4 * math.pi), -3), abs=1e-7)
    assert solution.estimate < 1e-6  # although a test point lies on the ring


def test_a_floating_body_of_revolution_balances_and_has_no_mean():
    solution = solved("poisson", 6, Neumann(-2), BALL, axisymmetric=True)
    assert solution(0, 0) == pytest.approx(0.6, abs=1e-9)
    with pytest.raises(InputError, match="imbalance"):
        Problem.from_data("poisson", 4, Neumann(-2), BALL, axisymmetric=True)  # which balances on a disk


def test_a_cylinder_cools_and_a_ball_radiates():
    k = float(jn_zeros(0, 1)[0])
    boundary = {"right": Dirichlet(), "rest": Symmetry()}
    cooling = Problem.from_data("u_t = laplacian(u)", 0, boundary, initial=f"j0({k} x)", until=0.1, axisymmetric=True)
    assert solve(cooling)(0, 0.5) == pytest.approx(math.exp(-0.1 * k**2), abs=1e-7)
    radiating = solved("poisson", 6, "u_n + u^4 = 14", BALL, initial=2, axisymmetric=True)
    assert radiating(0, 0) == pytest.approx(3, abs=1e-8)


# Tensors


def test_a_tensor_is_the_isotropic_problem_on_the_mapped_domain(tmp_path):
    values, vectors = np.linalg.eigh(TENSOR)
    to_plain = vectors / np.sqrt(values) @ vectors.T
    outline = np.array([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])
    boundary = {"edge 0": Neumann(), "rest": Dirichlet()}
    own = solved(Elliptic(TENSOR), 1, boundary, Polygon(outline), {(-0.5, 0.4): 1})
    mapped_load = {tuple(to_plain @ (-0.5, 0.4)): np.linalg.det(to_plain)}
    mapped = solved("poisson", 1, boundary, Polygon(outline @ to_plain), mapped_load)
    for point in ((0.001, 0.002), (-0.45, 0.4)):
        assert own(*point) == pytest.approx(mapped(*to_plain @ point), abs=1e-7)
    at_corner = [exponents_at(junctions(each.problem)[0], each.problem.layout, 3) for each in (own, mapped)]
    assert at_corner[0] == pytest.approx(at_corner[1], abs=1e-12)
    assert probed(own, "flux_y(0.3, 0.5)") == pytest.approx(0.5 * own(0.3, 0.5, dx=1) + own(0.3, 0.5, dy=1))
    assert own.flux() == pytest.approx(-4, abs=1e-6)
    save(own, tmp_path / "wood.rnn")
    assert load(tmp_path / "wood.rnn")(0.001, 0.002) == own(0.001, 0.002)


@pytest.mark.parametrize(
    "diffusion",
    [
        {Rectangle((0, 0.5), (0, 0.5)): ((10, 3), (3, 2)), "rest": 1},
        {Rectangle((0, 0.5), (0, 0.5)): ((4, 0), (0, 0.25)), "rest": 1},
        (("2 + x", "y/2"), ("y/2", 1)),
        ((20, 0), (0, 1)),
    ],
)
def test_a_tensor_conserves_its_load(diffusion):
    problem = Problem.from_data(Elliptic(diffusion), 0, Dirichlet(), point_loads={(0.75, 0.75): 1})
    assert solve(problem, Settings("patches", n=20, m=200, tolerance=1e-7)).flux() == pytest.approx(-1, abs=2e-6)


def test_a_varying_tensor_in_a_body_of_revolution():
    """For u = x² + y, the flux is (2x (2 + y) + x, 2x² + 3), whose divergence is 10 + 4y."""
    equation = Elliptic((("2 + y", "x"), ("x", 3)))
    boundary = {"top": Neumann("2 x^2 + 3"), "rest": Dirichlet("x^2 + y")}
    assert solved(equation, "-10 - 4y", boundary, axisymmetric=True)(0.2, 0.9) == pytest.approx(0.94, abs=1e-9)


# The statement

STATED = {
    "supports": Problem.from_data(Plate(), 1, Free(), supports=[(0, 0), ("a", 0), (0.3, 1)], parameters={"a": 1}),
    "line loads": Problem.from_data(
        "poisson", 0, ENDS_HELD, line_loads={(("a", 0), (0.3, 1)): "a y"}, parameters={"a": 0.5}
    ),
    "axisymmetry": Problem.from_data("poisson", 1, {"circle": Dirichlet()}, BALL, axisymmetric=True),
    "tensor": Problem.from_data(Elliptic({Disk((0, 0), 0.5): TENSOR, "rest": 1}), 1, Robin(1, 0)),
    "symmetry": Problem.from_data(Plate(), 1, {"left": Clamped(), "rest": Symmetry()}),
}


@pytest.mark.parametrize("name", STATED)
def test_each_is_spelt_scripted_drawn_and_refused_by_other_methods(name):
    problem = STATED[name]
    record = to_record(problem)
    assert from_record(record) == problem == pickle.loads(pickle.dumps(problem))
    assert from_record({key: text.replace(" ", "") for key, text in record.items()}) == problem
    assert eval(problem_code(problem), vars(rnn_core).copy()) == problem
    assert typeset.lines(problem) and sketch(problem).data
    for method in ("rnn", "scaling", "bp", "fem", "chebyshev", "pinn"):
        assert name in refusal(problem, Settings(method))
        with pytest.raises(InputError, match=r"Use RNN-Patches"):
            solve(problem, Settings(method))


def test_a_solution_with_posts_and_line_loads_is_saved_and_exported(tmp_path):
    problem = Problem.from_data(Plate(), 0, Free(), supports=CORNERS, line_loads={((0.5, 0), (0.5, 1)): 1})
    solution = solve(problem, Settings("patches", n=20, m=200, tolerance=1e-6))
    save(solution, tmp_path / "slab.rnn")
    assert load(tmp_path / "slab.rnn").reactions() == pytest.approx(dict.fromkeys(CORNERS, 0.25), abs=1e-6)
    export(solution, tmp_path / "slab.npz", resolution=8)
    assert np.isfinite(np.load(tmp_path / "slab.npz")["u"]).all()


@pytest.mark.parametrize(
    ("arguments", "more", "message"),
    [
        ((Plate(), 1, Free()), {"supports": [(0, 0), (0.5, 0.5), (1, 1)]}, "free to tip"),
        ((Plate(), 1, Symmetry()), {}, "Nothing holds"),
        ((Plate(), 1, Free()), {"supports": [(0, 0), (1, 0), (0, 2)]}, r"support at \(0, 2\) is outside"),
        ((Plate(), 1, Clamped()), {"supports": [(0, 0.5)]}, "holds the plate already"),
        ((Plate(), 1, Free()), {"supports": (0, 1)}, "pair of numbers"),
        (("poisson", 1, Dirichlet()), {"supports": CORNERS}, "Only a plate"),
        ((Plate(), 1, Symmetry(), Disk()), {}, "must be straight"),
        (("poisson", 1, Dirichlet()), {"line_loads": {((0.5, 0.5), (2, 0.5)): 1}}, "leaves the domain"),
        (("poisson", 1, Dirichlet()), {"line_loads": {((0, 0), (1, 0)): 1}}, "no effect"),
        (("poisson", 1, Dirichlet()), {"line_loads": {(0.5, 0.5): 1}}, "two ends"),
        (("poisson", 0, Neumann()), {"line_loads": {UPRIGHT: 1}}, "imbalance of 1"),
        (("-laplacian(u) = exp(u)", 0, Dirichlet()), {"line_loads": {UPRIGHT: 1}}, "linear equation"),
        (("poisson", 1, Dirichlet(), Disk()), {"axisymmetric": True}, "negative radius"),
        (("biharmonic", 1, Clamped()), {"axisymmetric": True}, "second-order"),
        (("poisson", 1, {"left": Dirichlet(), "rest": Robin(1)}), {"axisymmetric": True}, "the axis"),
        (("poisson", 1, Dirichlet()), {"axisymmetric": True, "point_loads": {(0, 0.5): 1}}, "a ring"),
        (("u_xx + u_yy + u_x/x = 1", 0, Dirichlet()), {"axisymmetric": True}, "written with"),
        ((Elliptic(((1, 2), (2, 1))), 1, Dirichlet()), {}, "positive definite"),
        ((Elliptic(((1, 0.2), (0.1, 1))), 1, Dirichlet()), {}, "symmetric"),
        ((Elliptic(TENSOR), 1, Dirichlet(), Interval(0, 1)), {}, "cannot be a tensor"),
    ],
)
def test_refusals(arguments, more, message):
    with pytest.raises(InputError, match=message):
        solve(Problem.from_data(*arguments, **more))
