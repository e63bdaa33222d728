"""Ordinary problems next to the easy ones: each is solved to its closed form, or comes with a warning."""

import math
import warnings
from dataclasses import dataclass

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
    example,
    solve,
    tune,
)
from rnn_core.caching import cached
from rnn_core.formula import Formula
from rnn_core.problem.constraints import Expression
from rnn_core.problem.equations import SecondOrder

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATCHES = Settings("patches", n=20, m=200, tolerance=1e-9)
MIDDLE = Rectangle((0.45, 0.55), (0.45, 0.55))
problem = Problem.from_data


def sine_series(stiffness, region, modes=41):
    """What a lower term of 1 on `region`² adds to u(0.5, 0.5) under f = 1, by Galerkin's method with sines."""
    k = math.pi * np.arange(1, modes + 1)
    nodes, weights = np.polynomial.legendre.leggauss(80)
    low, high = region
    sines = np.sin(np.outer(k, low + (high - low) * (nodes + 1) / 2))
    mass = 2 * sines * weights * (high - low) / 2 @ sines.T
    loads = 2 * (1 - np.cos(k)) / k
    matrix = np.diag(stiffness(np.add.outer(k**2, k**2)).ravel()) + np.kron(mass, mass)
    at_centre = np.kron(np.sin(k / 2), np.sin(k / 2))
    coupled = np.linalg.solve(matrix, np.kron(loads, loads))
    alone = np.kron(loads, loads) / stiffness(np.add.outer(k**2, k**2)).ravel()
    return at_centre @ (coupled - alone)  # the change converges far faster than u


@pytest.mark.parametrize("foundation", [{MIDDLE: 1, "rest": 0}, "step(0.05 - abs(x - 0.5)) step(0.05 - abs(y - 0.5))"])
def test_a_plate_with_a_foundation_under_a_part(foundation):
    solution = solve(problem(Plate(foundation=foundation), 1, SimplySupported()), PATCHES)
    expected = 0.00406235266068 + sine_series(np.square, (0.45, 0.55))
    assert solution(0.5, 0.5) == pytest.approx(expected, rel=1e-7)


def test_a_reaction_in_a_part():
    solution = solve(problem(Elliptic(reaction={MIDDLE: 1, "rest": 0}), 1, Dirichlet()), PATCHES)
    assert solution(0.5, 0.5) == pytest.approx(0.0736713532815 + sine_series(abs, (0.45, 0.55)), rel=2e-5)


def test_a_vanishing_flow_in_a_part_leaves_the_problem_without_it():
    flow = {Polygon([(0.2, 0.2), (1, 0.5), (0.4, 0.7)]): (1e-9, 0), "rest": (0, 0)}
    assert solve(problem(Elliptic(convection=flow), 1, Dirichlet()), PATCHES)(0.5, 0.5) == pytest.approx(
        0.0736713532815, rel=1e-8
    )


RESONANT = {
    "no solution": problem(Elliptic(reaction="-2 pi^2"), 1, Dirichlet()),
    "many": problem(Elliptic(reaction="-5 pi^2"), 1, Dirichlet()),
    "no data": problem(Elliptic(reaction="-2 pi^2"), 0, Dirichlet()),
    "insulated": problem(Elliptic(3e4, reaction="-3e4 pi^2 / 0.01^2"), 1, Neumann(), Rectangle((0, 0.01), (0, 0.004))),
    "disk": problem(Elliptic(reaction=-(3.8317059702075125**2)), 1, Dirichlet(), Disk()),
    "plate": problem(Plate(foundation="-25 pi^4"), 1, SimplySupported()),
    "to eight digits": problem(Elliptic(reaction=-19.739209), 1, Dirichlet()),
}


@pytest.mark.parametrize("name", RESONANT)
def test_a_resonance_is_named(name):
    with pytest.warns(UserWarning, match="near resonance"):
        solve(RESONANT[name], PATCHES)


@pytest.mark.parametrize("call", [solve, lambda problem: tune(problem, 1e-6)], ids=["solve", "tune"])
def test_every_call_names_a_resonance(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert call(RESONANT["many"]).estimate > 0.1
    assert "at or near resonance" in str(caught[0].message)


def test_close_to_a_resonance_the_answer_is_right_and_quiet():
    solution = solve(problem(Elliptic(reaction="-2 pi^2 (1 - 1e-4)"), "sin(pi x) sin(pi y)", Dirichlet()))
    error = abs(solution(0.5, 0.5) * 2e-4 * math.pi**2 - 1)
    assert error < 10 * solution.estimate < 1e-6


SMALL = Rectangle((0, 0.01), (0, 0.01))
ONE_SUPPORT = {"left": SimplySupported(), "rest": Free()}
NEARLY_FLOATING = {
    "copper": (problem(Elliptic(400, reaction=1e-7), 3e-5, Neumann(), SMALL), 300),
    "weak Robin": (problem(Elliptic(400), 1e-3, Robin(1e-9, 0), SMALL), 1e-3 * 0.01 / 4e-9),
    "in a part": (problem(Elliptic(reaction={MIDDLE: 1e-12, "rest": 0}), 1, Neumann()), 1e14),
    "point load": (problem(Elliptic(reaction=1e-12), 0, Neumann(), Disk(), {(0.1, 0.2): 1}), 1e12 / math.pi),
    "negative": (problem(Elliptic(reaction=-1e-12), "x", Neumann()), -5e11),
    "free plate": (problem(Plate(foundation=1e-10), 1e-9, Free()), 10),
    "tilted plate": (problem(Plate(foundation=1e-10), "1e-9 x^2", Free()), 10 * (0.7 - 1 / 6)),
    "hinged plate": (problem(Plate(foundation=1e-10), 1e-9, ONE_SUPPORT), 15 * 0.7),
}


@pytest.mark.parametrize("name", NEARLY_FLOATING)
def test_a_nearly_floating_body_finds_its_level(name):
    stated, expected = NEARLY_FLOATING[name]
    solution = solve(stated)
    (left, right), (bottom, top) = stated.domain.box
    assert solution(left + 0.7 * (right - left), bottom + 0.4 * (top - bottom)) == pytest.approx(expected, rel=1e-7)
    assert solution.estimate < 1e-6


def test_a_nearly_floating_body_keeps_the_digits_of_its_gradient():
    solution = solve(problem(Elliptic(reaction=1e-12), "cos(pi x) + 1e-3", Neumann()), PATCHES)
    assert solution(0.5, 0.3, dx=1) == pytest.approx(-1 / math.pi, rel=1e-8)


def test_a_level_that_rounding_decides_comes_with_a_warning():
    with pytest.warns(UserWarning, match="estimated error"):
        solve(problem(Elliptic(reaction=1e-18), "cos(pi x)", Neumann()))


@pytest.mark.parametrize("level", [0, 293.15, 1e6])
def test_a_constant_costs_only_the_digits_that_rounding_takes(level):
    heated = solve(problem(Elliptic(400), 0, Dirichlet(level), Disk(), {(0.5, 0): 1}), PATCHES)
    assert heated(0, 0) - level == pytest.approx(math.log(2) / (800 * math.pi), abs=1e-12 + 4e-16 * level)
    assert heated(0, 0, dx=1) == pytest.approx(1.5 / (800 * math.pi), rel=1e-8)


def test_a_small_jump_on_a_large_level_is_resolved():
    hot_side = {"top": Dirichlet(293.15 + 1e-6), "rest": Dirichlet(293.15)}
    assert solve(problem("poisson", 0, hot_side), PATCHES)(0.5, 0.5) - 293.15 == pytest.approx(0.25e-6, rel=1e-6)


def test_a_plate_cannot_be_torn_however_high_it_lies():
    with pytest.raises(InputError, match="cannot jump"):
        problem(Plate(), 0, {"top": Clamped(1e6 + 1e-4), "rest": Clamped(1e6)})


@dataclass(frozen=True)
class Anisotropic(SecondOrder):
    """−u_xx − 4 u_yy = f."""

    name, label = "anisotropic", "Anisotropic"
    diffusion = Formula(1)
    convection = (Formula(0), Formula(0))
    reaction = Formula(0)
    coefficients = property(lambda self: {})

    def with_coefficients(self, coefficients):
        return self

    @cached
    def expression(self):
        return Expression({(2, 0): -1.0, (0, 2): -4.0})


def test_an_anisotropic_equation_is_not_taken_for_the_laplacian():
    """With y halved, it is Poisson's equation on a rectangle."""
    assert not Anisotropic().pure
    expected = solve(problem("poisson", 1, Dirichlet(), Rectangle((0, 1), (0, 0.5))), PATCHES)(0.5, 0.25)
    rough = Settings("patches", n=20, m=200, tolerance=1e-6)
    assert solve(problem(Anisotropic(), 1, Dirichlet()), rough)(0.5, 0.5) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("places", [[(0.5, 0), (0, 0.5)], [(0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.5)]])
def test_loads_on_the_axes_of_a_disk(places):
    solution = solve(problem("poisson", 0, Dirichlet(), Disk(), dict.fromkeys(places, 1)))
    assert solution(0, 0) == pytest.approx(len(places) * math.log(2) / math.tau, rel=1e-9)


def test_a_load_at_a_collocation_point():
    """An odd number of points puts one at the middle of the patch."""
    stated = problem(Elliptic(convection=(1e-9, 0)), 0, Dirichlet(), Disk(), {(0, 0): 1})
    assert solve(stated, Settings("patches", n=21, m=200))(0.5, 0) == pytest.approx(math.log(2) / math.tau, rel=1e-8)


def test_the_mean_is_zero_beside_point_loads():
    """With Neumann's function of the disk, whose mean is |p|²/4π and a constant."""
    loads = {(0.5, 0): 1, (-0.2, 0.3): -1}
    solution = solve(problem("poisson", 0, Neumann(), Disk(), loads), PATCHES)
    expected = sum(
        size * (-math.log(math.hypot(*p)) / math.tau + math.hypot(*p) ** 2 / (4 * math.pi)) for p, size in loads.items()
    )
    assert solution(0, 0) == pytest.approx(expected, abs=1e-9)


VANISHING = {
    "at a corner": problem(Elliptic("x + y"), "-8x - 10y", Dirichlet("1 + x^2 + 2y^2")),
    "along an edge": problem(Elliptic("x"), "-8x", Dirichlet("1 + x^2 + 2y^2")),
    "on an axis": problem(Elliptic("x"), "-8x", {"left": Neumann(), "rest": Dirichlet("1 + x^2 + 2y^2")}),
    "on a circle": problem(Elliptic("1 - x^2 - y^2"), "10x^2 + 14y^2 - 6", Dirichlet("1 + x^2 + 2y^2"), Disk()),
}


@pytest.mark.parametrize("name", VANISHING)
def test_diffusion_may_vanish_on_the_boundary(name):
    assert solve(VANISHING[name])(0.5, 0.5) == pytest.approx(1.75, rel=1e-9)


def test_an_imbalance_from_typed_digits_is_taken_out_of_the_source():
    typed = problem("poisson", 1, Neumann(-0.333333), Rectangle((0, 2), (0, 1)))
    with pytest.warns(UserWarning, match="imbalance of 2e-06"):
        solution = solve(typed)
    assert solution(1, 0.5) - solution(0, 0) == pytest.approx(0.333333 * 0.75, rel=1e-9)
    assert typed.statement.record["source"] == "1"
    with pytest.raises(InputError, match="not compatible"):
        problem("poisson", 1, Neumann(-0.333), Rectangle((0, 2), (0, 1)))


def test_copper_beside_foam():
    halves = Elliptic({Rectangle((0, 0.5), (0, 1)): 5.8e7, "rest": 0.01})
    solution = solve(problem(halves, 0, {"left": Dirichlet(1), "right": Dirichlet(0), "rest": Neumann()}))
    flow = 1 / (0.5 / 5.8e7 + 0.5 / 0.01)
    assert solution(0.75, 0.3) == pytest.approx(25 * flow, rel=1e-11)
    assert solution(0.25, 0.3, dx=1) == pytest.approx(-flow / 5.8e7, rel=1e-8)
    assert len(solution.history) == 1
    assert solution.estimate < 1e-10


@pytest.mark.parametrize("contrast", [1e10, 1e-10])
def test_an_inclusion_of_any_contrast(contrast):
    """In a uniform field, the field inside a round inclusion is uniform too."""
    inside = 2 / (1 + contrast)
    outside = f"x (1 + {inside - 1!r} * 0.25 / (x^2 + y^2))"
    core = Elliptic({Disk((0, 0), 0.5): contrast, "rest": 1})
    solution = solve(problem(core, 0, Dirichlet(f"20 + {outside}"), Rectangle((-1, 1), (-1, 1))))
    assert solution(0.2, 0.1) == pytest.approx(20 + 0.2 * inside, abs=1e-8)
    assert solution(0.2, 0.1, dx=1) == pytest.approx(inside, rel=1e-6)


def test_a_stiff_layer_between_soft_ones():
    """The normal equations lose its level, and yet have a Cholesky factor."""
    layers = Elliptic({Rectangle((0.3, 0.6), (0, 1)): 1e12, "rest": 1})
    solution = solve(problem(layers, 0, {"left": Dirichlet(1), "right": Dirichlet(0), "rest": Neumann()}), PATCHES)
    assert solution(0.5, 0.5) == pytest.approx(4 / 7, rel=1e-8)


def test_a_long_plate_bends_as_a_beam():
    edges = {"left": SimplySupported(), "right": SimplySupported(), "rest": Free()}
    beam = problem(Plate(poisson_ratio=0), 0, edges, Rectangle((0, 16), (0, 1)), {(8, 0.5): 1})
    assert solve(beam).integral() == pytest.approx(5 * 16**4 / 384, rel=1e-8)


def test_plain_solve_goes_on_where_the_papers_method_is_poor():
    solution = solve(problem("biharmonic", 1, Clamped()))
    assert solution(0.5, 0.5) == pytest.approx(0.00126531908748, rel=1e-8)
    assert solve(Problem.from_solution("poisson", "exp(-1000 ((x - 0.5)^2 + (y - 0.4)^2))")).error < 1e-6
    assert solve(example("1.1")).settings == Settings()


def test_explicit_settings_are_obeyed_in_silence():
    with warnings.catch_warnings(action="error"):
        solution = solve(problem("biharmonic", 1, Clamped()), Settings())
    assert solution.settings == Settings()
    assert "estimated error" in solution.warnings[0]
