"""Adding a constant to u changes no verdict, whatever the method."""

import math

import pytest

from rnn_core import Clamped, Dirichlet, Elliptic, InputError, Neumann, Plate, Polygon, Problem, Robin, Settings
from rnn_core.solver.answers.fields import least_span
from rnn_core.solver.answers.probes import read_probe
from rnn_core.solver.answers.spots import spots_of
from rnn_core.solver.singular.compatibility import forces_a_term
from rnn_core.solver.singular.forced import singularities
from rnn_core.solver.singular.level import is_constant
from rnn_core.solver.solution import solve_together
from tests.solver.answers.fits import KnownFit

L_SHAPE = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
PATCHES = Settings("patches", m=120, n=15, tolerance=1e-7, max_patches=30)
NETWORK = Settings("scaling", m=150, n=20, points="gauss", corners="on")
BY_METHOD = pytest.mark.parametrize("settings", [PATCHES, NETWORK], ids=["patches", "network"])
LEVELS = (0, 293.15, -1e5)


def solved(problem, settings):
    return solve_together(problem, [settings])[0]


def measured(text, solution):
    return read_probe(text).measure(solution)


@BY_METHOD
@pytest.mark.parametrize(("level", "load"), [(293.15, 1), (1e5, -1e-6)])
def test_u_is_infinite_under_any_point_load(settings, level, load):
    problem = Problem.from_data(Elliptic(400), 0, Dirichlet(level), point_loads={(0.5, 0.5): load})
    solution = solved(problem, settings)
    toward, away = ("max", "min") if load > 0 else ("min", "max")
    assert measured(toward, solution) == solution(0.5, 0.5) == math.copysign(math.inf, load)
    assert measured(away, solution) == pytest.approx(level, rel=1e-5)


@BY_METHOD
@pytest.mark.parametrize("level", LEVELS)
def test_a_small_jump_has_an_infinite_flux(settings, level):
    problem = Problem.from_data("poisson", 0, {"top": Dirichlet(level + 1e-6), "rest": Dirichlet(level)})
    solution = solved(problem, settings)
    assert (measured("flux(top)", solution), measured("flux(left)", solution)) == (math.inf, -math.inf)
    assert measured("max(flux)", solution) == math.inf
    with pytest.raises(InputError, match="jumps by"):
        solution.flux("top")


def test_a_small_jump_within_an_edge_and_one_that_is_rounding():
    stepped = Problem.from_data("poisson", 0, {"top": Dirichlet("293.15 + 1e-6 step(x - 0.4)"), "rest": Neumann()})
    assert measured("flux(rectangle(0.4, 1, 0.9, 1))", solved(stepped, PATCHES)) == math.inf
    rounded = Problem.from_data("poisson", 0, {"top": Dirichlet(0.1 + 0.2), "rest": Dirichlet(0.3)})
    assert measured("flux(top)", solved(rounded, PATCHES)) == pytest.approx(0, abs=1e-8)


@BY_METHOD
@pytest.mark.parametrize("level", LEVELS[:2])
def test_a_reentrant_corner_is_singular_only_if_the_data_excites_it(settings, level):
    heated = Problem.from_data("poisson", 1e-6, Dirichlet(level), L_SHAPE)
    assert measured("max(flux)", solved(heated, settings)) == math.inf
    even = Problem.from_data("poisson", 0, Dirichlet(level), L_SHAPE)
    assert math.isfinite(measured("max(flux)", solved(even, settings)))


@pytest.mark.parametrize("level", [0, 1e6])
def test_a_faint_logarithm_counts_and_a_mode_that_is_noise_does_not(level):
    forced = Problem.from_data("poisson", 0, {"left": Dirichlet(level), "top": Neumann(1e-5), "rest": Neumann()})
    assert measured("max(flux)", solved(forced, PATCHES)) == math.inf
    plane = Problem.from_data("poisson", 0, Dirichlet(f"{level} + 1e-3 x"), L_SHAPE)
    assert math.isfinite(measured("max(u_xx)", solved(plane, Settings("patches"))))


def test_a_raised_plate_has_an_infinite_moment_under_a_small_load():
    problem = Problem.from_data(Plate(), 0, Clamped(100), point_loads={(0.5, 0.5): 1e-5})
    assert measured("max(moment)", solved(problem, PATCHES)) == math.inf


@pytest.mark.parametrize("level", LEVELS)
def test_the_terms_that_data_forces(level):
    """A source forces r² log r where u is given on both edges, and data that fits a polynomial forces nothing."""
    forced = Problem.from_data("poisson", 1e-3, Dirichlet(level))
    fitting = Problem.from_data("poisson", -2e-3, Dirichlet(f"{level} + 1e-3 x^2"))
    cooled = Problem.from_data("poisson", 0, Robin(3, f"3*({level})"))
    for problem, is_forced in ((forced, True), (fitting, False), (cooled, False)):
        spot = spots_of(problem)[0]
        assert forces_a_term(problem.layout, spot.junction, spot.reach, 2) == is_forced
        assert len(singularities(problem)) == 4 * is_forced


def test_a_network_subtracts_a_jump_far_below_the_level():
    problem = Problem.from_data("poisson", 0, {"top": Dirichlet(1e5 + 1e-7), "rest": Dirichlet(1e5)})
    assert len(singularities(problem)) == 2


def test_a_colour_range_shows_a_small_variation_about_a_large_level():
    problem = Problem.from_data("poisson", 0, Dirichlet("293.15 + 1e-7 x"))
    assert least_span(problem, KnownFit("293.15 + 1e-7 x"), "u") < 1e-8
    assert least_span(problem, KnownFit("293.15 + 1e-6 x^2"), "flux") < 1e-7
    assert least_span(problem, KnownFit("293.15"), "u") > 100 * math.ulp(293.15)


@pytest.mark.parametrize(
    ("equation", "source", "boundary", "expected"),
    [
        (Elliptic("1 + x", reaction=0.1), "0.1*293.15", {"top": Robin(7, "7*293.15"), "rest": Neumann()}, True),
        (Plate(), 0, Clamped(5), True),
        ("poisson", 1e-20, Dirichlet(293.15), False),
        ("poisson", "exp(-1e6 ((x - 0.31)^2 + (y - 0.4)^2))", Dirichlet(), False),
        (Elliptic(reaction="exp(-1e6 ((x - 0.31)^2 + (y - 0.4)^2))"), 0, Dirichlet(1), False),
    ],
)
def test_which_solutions_are_constant(equation, source, boundary, expected):
    assert is_constant(Problem.from_data(equation, source, boundary)) == expected
