"""One network on general equations, holes, free edges and point loads, against closed forms and finite elements."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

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

GOOD = Settings("scaling", n=26, m=300, rm=5, hidden=(), points="gauss", corners="on")
METHODS = ("rnn", "scaling", "bp")
L_SHAPE = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
U_SHAPE = [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)]
ODD = np.arange(1, 4000, 2)


@pytest.mark.parametrize("turn", [0, 0.4])
@pytest.mark.parametrize(
    ("vertices", "place", "value"), [(L_SHAPE, 0.5 + 0.5j, 0.008739), (U_SHAPE, 1.5 + 0.5j, 0.00895)]
)
def test_a_supported_plate_with_an_inner_right_angle(vertices, place, value, turn):
    """Its exponent 4/3 is double."""
    *turned, place = np.exp(1j * turn) * np.array([*(complex(*vertex) for vertex in vertices), place])
    problem = Problem.from_data("biharmonic", 1, SimplySupported(), Polygon([(z.real, z.imag) for z in turned]))
    assert solve(problem, GOOD)(place.real, place.imag) == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("domain", [Rectangle((0, 1.5)), Disk((1, 0), 0.7)])
@pytest.mark.parametrize(
    "equation",
    [Elliptic("2 + sin(x y)", ("y", "-x"), "-3 - x"), Elliptic(1e-6, reaction=1e-5), Plate(2e4, 0.2, "1e6 x")],
)
def test_general_equations_by_every_method(equation, domain, method):
    problem = Problem.from_solution(equation, "exp(x/2) sin(2y + 1)", domain)
    assert solve(problem, replace(GOOD, method=method, n=16, m=150, rm=2.5)).error < 1e-6


@pytest.mark.parametrize("method", ["scaling", "bp"])
def test_corner_terms_under_a_reaction(method):
    """They solve Δu = 0 only, so the source must make up the rest."""
    problem = Problem.from_data(Elliptic(reaction=10), 1, {"top": Dirichlet(1), "rest": Dirichlet()})
    decay = np.sqrt(10 + (ODD * np.pi) ** 2)
    half_way = np.exp(-decay / 2) / (1 + np.exp(-decay))
    series = 4 / (ODD * np.pi) * np.sin(ODD * np.pi / 2) * (half_way + (1 - 2 * half_way) / decay**2)
    assert solve(problem, replace(GOOD, method=method))(0.5, 0.5) == pytest.approx(series.sum(), rel=1e-4)


def test_flux_and_robin_data_hold_the_diffusion():
    boundary = {"left": Neumann(-3), "right": Robin(2, "3 + 6 ln(2)"), "rest": Neumann()}
    solution = solve(Problem.from_data(Elliptic("1 + x"), 0, boundary), GOOD)
    assert solution(0.4, 0.3) == pytest.approx(3 * math.log(1.4), rel=1e-7)


def test_a_source_and_a_reaction_by_region():
    core = Disk((0, 0), 0.5)
    equation = Elliptic(reaction={core: 5, "rest": 0})
    problem = Problem.from_data(equation, {core: "5 x y", "rest": 0}, Dirichlet("x y"), Disk())
    assert solve(problem, replace(GOOD, n=14))(0.3, 0.2) == pytest.approx(0.06, rel=1e-8)


def test_round_and_square_holes():
    hole = Disk((0, 0), 0.2)
    ring = Problem.from_data("poisson", 0, {hole: Dirichlet(1), "rest": Dirichlet()}, Disk() - hole)
    assert solve(ring, GOOD)(0.3, 0.4) == pytest.approx(math.log(0.5) / math.log(0.2), rel=1e-9)
    hole = Rectangle((40, 60), (40, 60))
    frame = Rectangle((0, 100), (0, 100)) - hole
    problem = Problem.from_data("poisson", 0, {hole: Dirichlet(100), "rest": Dirichlet()}, frame)
    assert solve(problem, GOOD)(50, 20) == pytest.approx(37.721222, rel=1e-6)


def test_a_ring_plate_with_a_free_rim():
    """u = r⁴/64 + a + b r² + c ln r + d r² ln r. The rim carries no shear, which gives d."""
    rim, nu = 0.4, 0.3
    d = -(rim**2) / 8
    moment = (3 + nu) * rim**2 / 16 + d * (2 * (1 + nu) * math.log(rim) + 3 + nu)
    b, c = np.linalg.solve([[2, 1], [2 * (1 + nu), -(1 - nu) / rim**2]], [-1 / 16 - d, -moment])
    expected = (0.5**4 - 1) / 64 + b * (0.5**2 - 1) + (c + d * 0.5**2) * math.log(0.5)
    hole = Disk((0, 0), rim)
    problem = Problem.from_data(Plate(1, nu), 1, {hole: Free(), "rest": Clamped()}, Disk() - hole)
    assert solve(problem, GOOD)(0.3, 0.4) == pytest.approx(expected, rel=1e-7)


def test_a_condition_that_changes_along_an_arc():
    boundary = {Rectangle((-2, 2), (-2, 0)): Dirichlet(), "rest": Neumann()}
    solution = solve(Problem.from_data("poisson", 1, boundary, Disk()), replace(GOOD, n=19))
    assert solution(0, 0) == pytest.approx(0.25 - math.log(math.sin(math.pi / 4)), rel=1e-8)


@pytest.mark.parametrize("points", ["gauss", "uniform"])
def test_plates_with_free_edges(points):
    settings = replace(GOOD, points=points)
    cantilever = Problem.from_data(Plate(2e4), 2e4, {"left": Clamped(), "rest": Free()})
    assert solve(cantilever, settings)(1, 0.5) == pytest.approx(0.1290746, rel=2e-6)
    bridge = Problem.from_data(Plate(), 1, {"left": SimplySupported(), "right": SimplySupported(), "rest": Free()})
    assert solve(bridge, settings)(0.5, 0.5) == pytest.approx(0.013093681, rel=2e-7)


def test_a_free_edge_whose_curvature_jumps():
    """RNN-Patches gives the value, with an estimate of 6e-8."""
    tongue = Problem.from_data(Plate(), 1, {"bottom": Clamped(), "rest": Free()}, Rectangle() | Disk((0.5, 1), 0.5))
    assert solve(tongue, GOOD)(0.5, 1.5) == pytest.approx(0.5472326, rel=1e-3)


def test_true_simple_support_on_a_circle():
    solution = solve(Problem.from_data(Plate(1, 0.3), 64, SimplySupported(), Disk()), replace(GOOD, n=19))
    assert solution(0, 0) == pytest.approx(5.3 / 1.3, rel=1e-8)
    assert solution.moments(0, 0) == pytest.approx((13.2, 13.2, 0), abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_the_driven_cavity(method):
    cavity = Problem.from_data("biharmonic", 0, {"top": Clamped(0, 1), "rest": Clamped()})
    assert solve(cavity, replace(GOOD, method=method))(0.5, 0.765) == pytest.approx(-0.10007627, rel=2e-6)


def test_flux_on_every_edge_gives_the_solution_of_zero_mean():
    solution = solve(Problem.from_data("poisson", -2, {"right": Neumann(2), "rest": Neumann()}), GOOD)
    assert solution(0.5, 0.2) == pytest.approx(0.25 - 1 / 3, abs=1e-10)
    assert (solution.integral(), solution.flux("right")) == pytest.approx((0, 2), abs=1e-9)


def on_a_foundation(r):
    """A clamped unit disk with D = k = 1, by Kelvin's functions."""
    matrix = [[special.ber(1), special.bei(1)], [special.berp(1), special.beip(1)]]
    a, b = np.linalg.solve(matrix, [special.kei(1), special.keip(1)])
    return (a * special.ber(r) + b * special.bei(r) - special.kei(r)) / (2 * np.pi)


def screened(r, decay):
    return (special.k0(decay * r) - special.k0(decay) * special.i0(decay * r) / special.i0(decay)) / (2 * np.pi)


@pytest.mark.parametrize("method", ["scaling", "bp"])
@pytest.mark.parametrize(
    ("equation", "condition", "expected"),
    [
        (Elliptic(4), Dirichlet(), -math.log(0.5) / (8 * math.pi)),
        (Elliptic(reaction=-4), Dirichlet(), (special.y0(2) * special.j0(1) / special.j0(2) - special.y0(1)) / 4),
        (Elliptic(2, (4, -8), 8), Dirichlet(), math.exp(0.3 - 0.8) * screened(0.5, 3) / 2),
        ("biharmonic", Clamped(), (0.75 + 0.5 * math.log(0.5)) / (16 * math.pi)),
        (Plate(1, 0.3, 1), Clamped(), on_a_foundation(0.5)),
    ],
    ids=["diffusion", "helmholtz", "convection", "plate", "foundation"],
)
def test_a_point_load_at_the_centre_of_a_disk(equation, condition, expected, method):
    problem = Problem.from_data(equation, 0, condition, Disk(), point_loads={(0, 0): 3})
    solution = solve(problem, replace(GOOD, method=method, n=10, m=200, rm=3, points="uniform"))
    assert solution(0.3, 0.4) == pytest.approx(3 * expected, rel=1e-7)
    assert math.isinf(solution(0, 0)) == (problem.order == 2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("equation", "boundary", "loads", "reason"),
    [
        (Elliptic({Disk((0.5, 0.5), 0.2): 10, "rest": 1}), Dirichlet(), None, "two materials"),
        (Elliptic("1 + 9 step(x - 0.5)"), Dirichlet(), None, "two materials"),
        (Plate(poisson_ratio={Disk((0.5, 0.5), 0.2): 0.1, "rest": 0.3}), Clamped(), None, "two materials"),
        (Elliptic("1 + x"), Dirichlet(), {(0.5, 0.5): 1}, "constant coefficients"),
        (Plate(), {"left": Clamped(), "rest": Free()}, {(1, 0.5): 1}, "on an edge"),
    ],
)
def test_one_network_says_why_it_does_not_apply(equation, boundary, loads, reason, method):
    with pytest.raises(InputError, match=f"{reason}.*Use RNN-Patches"):
        solve(Problem.from_data(equation, 1, boundary, point_loads=loads), Settings(method))


def test_a_lifting_refuses_data_that_changes_along_an_edge():
    problem = Problem.from_data("poisson", 0, {Rectangle((0, 0.5), (-1, 0)): Dirichlet(1), "rest": Dirichlet()})
    with pytest.raises(InputError, match="jump"):
        solve(problem, Settings("bp"))
    assert solve(problem, GOOD)(0.5, 0.5) == pytest.approx(1 / 8, rel=1e-8)  # by symmetry
