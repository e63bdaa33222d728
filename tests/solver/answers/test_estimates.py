"""Each derived number lies within its own estimate of the truth, and that estimate is not needlessly large."""

import math
from dataclasses import replace

import pytest
from scipy.special import i0, i1

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    Neumann,
    Plate,
    Problem,
    Rectangle,
    Robin,
    Settings,
    SimplySupported,
    solve,
)
from rnn_core.reports import inspection
from rnn_core.solver.answers.fields import value_at
from rnn_core.solver.answers.largest import largest
from rnn_core.solver.answers.probes import read_probe
from tests.solver.answers.fits import KnownFit, solved

# u = 293.15 + I₀(3r) / I₀(3)
FIN = Problem.from_data(Elliptic(2, reaction=18), 18 * 293.15, Dirichlet(294.15), Disk())
FIN_VALUES = {
    "u(0.3, 0.4)": 293.15 + i0(1.5) / i0(3),
    "u_x(0.3, 0.4)": 0.6 * 3 * i1(1.5) / i0(3),
    "flux": 12 * math.pi * i1(3) / i0(3),
    "mean": 293.15 + 2 * i1(3) / (3 * i0(3)),
    "integral": math.pi * (293.15 + 2 * i1(3) / (3 * i0(3))),
    "min": 293.15 + 1 / i0(3),
    "max(flux)": 6 * i1(3) / i0(3),
    "max(abs(u_y))": 3 * i1(3) / i0(3),
}


def estimated(text, solution):
    return read_probe(text).estimated(solution, solution.assessment)


@pytest.mark.parametrize(
    ("settings", "most"),
    [
        (Settings("patches"), 1e-6),
        (Settings("patches", m=40, n=9, tolerance=1e-4), 1.0),
        (Settings("bp", m=100, n=16), 0.1),
        (Settings("scaling", m=150, n=20), 1.0),
    ],
    ids=["patches", "loose patches", "bp", "scaling"],
)
def test_every_kind_of_probe_holds_its_error(settings, most):
    solution = solve(FIN, settings)
    for text, truth in FIN_VALUES.items():
        number = estimated(text, solution)
        assert number.value == pytest.approx(read_probe(text).measure(solution), rel=1e-14), text
        assert abs(number.value - truth) <= number.error < most, text


def test_moments_hold_their_errors():
    solution = solve(Problem.from_data(Plate(2, 0.3), -64, Clamped(), Disk()), Settings("scaling", m=150, n=20))
    for text, truth in {"mx(0, 0)": -5.2, "max(moment)": 8, "min": -0.5}.items():
        number = estimated(text, solution)
        assert abs(number.value - truth) <= number.error < 0.1, text


def test_two_solves_that_agree_do_not_vouch_for_a_poor_solution():
    solution = solved(FIN)
    doubted = replace(solution.assessment, estimate=1e-3, size=1.0, varying=None, second=solution.fit)
    for text in FIN_VALUES:
        assert read_probe(text).estimated(solution, doubted).error > 5e-4, text


def test_without_a_second_fit_a_derivative_is_trusted_less():
    solution = solved(FIN)
    alone = replace(solution.assessment, estimate=1e-8, size=1.0, varying=None, second=None)
    value, slope = (read_probe(text).estimated(solution, alone) for text in ("u(0.3, 0.4)", "u_x(0.3, 0.4)"))
    assert 1e-8 < value.error < slope.error < 1e-4


@pytest.mark.parametrize("alpha", [1, 1e3, 1e6, 1e12, 1e18])
def test_the_flux_through_a_stiff_robin_edge(alpha):
    problem = Problem.from_data(Elliptic(0.02), 1000, Robin(alpha, f"{alpha}*293.15"), Disk((0, 0), 0.1))
    solution = solve(problem)
    number = estimated("flux", solution)
    assert solution.flux() == pytest.approx(-10 * math.pi, rel=1e-10)
    assert abs(number.value + 10 * math.pi) <= number.error < 1e-7


def test_stiff_robin_edges_with_corners():
    boundary = {"left": Robin(1e13, "1e13*293.15"), "right": Robin(1e9, "1e9*273.15"), "rest": Neumann()}
    solution = solved(Problem.from_data(Elliptic(2), 0, boundary))
    flow = 20 / (1e-13 + 0.5 + 1e-9)
    assert (solution.flux("left"), solution.flux("right")) == pytest.approx((flow, -flow), rel=1e-9)


def test_noise_in_a_singular_function_is_not_taken_for_a_peak():
    """The data forces no r log r at the origin, and yet the fit holds a little."""
    problem = Problem.from_data("poisson", 0, Dirichlet("-x"))
    fit = KnownFit("-x + 1e-7 x log(x^2 + y^2 + 1e-300)")
    assert largest(problem, fit, "flux", "max").value == pytest.approx(1, abs=1.5e-6)
    assert value_at(problem, fit, "flux", 0, 0) == pytest.approx(1, abs=1.5e-6)


def test_a_true_layer_at_a_corner_is_not_taken_for_noise():
    problem = Problem.from_data("poisson", 1, Dirichlet())
    fit = KnownFit("x - 1e-3 exp(-1000 (x + y))")
    assert value_at(problem, fit, "u_x", 0, 0) == pytest.approx(2, rel=1e-7)
    assert largest(problem, fit, "u_x", "max").value == pytest.approx(2, rel=1e-7)


def heat_lost(problem):
    solution = solved(problem)
    return inspection.heat_lost(inspection.outflows(solution, solution.assessment))


def test_heat_lost_through_an_edge_that_gains_as_much():
    """For u = cos 3θ r³ on the unit disk, the outflow is ∫ max(−3a cos 3θ, 0) dθ = 6a."""
    lost = heat_lost(Problem.from_data(Elliptic(50), 0, Dirichlet("x^3 - 3 x y^2"), Disk()))
    assert abs(lost.value - 300) <= lost.error < 1e-6
    assert lost.text == "300"


def test_heat_lost_where_the_data_gives_the_flux():
    boundary = {"top": Neumann("x - 0.3"), "bottom": Robin(2, 50), "rest": Neumann()}
    assert heat_lost(Problem.from_data("poisson", 0, boundary, Rectangle((0, 1), (0, 3)))).value == pytest.approx(
        0.245, rel=1e-9
    )


def test_heat_lost_is_infinite_beside_a_jump():
    assert heat_lost(Problem.from_data("poisson", 0, Dirichlet("step(x - 0.4)"), Disk())).text == "infinite"


FOIL_WALL = Problem.from_data(
    Elliptic({Rectangle((0.1, 0.1001), (0, 1)): 237, "rest": 0.035}),
    0,
    {"left": Robin(8, 8 * 293.15), "right": Robin(25, 25 * 263.15), "rest": Neumann()},
    Rectangle((0, 0.3), (0, 1)),
)
LONG_PLATE = Problem.from_data(
    Plate(1, 0),
    0,
    {"left": SimplySupported(), "right": SimplySupported(), "rest": Free()},
    Rectangle((0, 16), (0, 1)),
    point_loads={(8, 0.5): 1},
)
ELECTRODES = Problem.from_data("poisson", 0, Neumann(), Disk(), point_loads={(0.5, 0): 1, (-0.2, 0.3): -1})


@pytest.mark.parametrize(
    ("problem", "text", "truth", "most"),
    [
        (FOIL_WALL, "max(flux)", 30 / (1 / 8 + 0.2999 / 0.035 + 1e-4 / 237 + 1 / 25), 1e-7),
        (LONG_PLATE, "integral", 5 * 16**4 / 384, 1e-5),  # by reciprocity, a beam's sag under an even load
        (ELECTRODES, "integral", 0, 1e-9),
    ],
    ids=["foil", "long plate", "electrodes"],
)
def test_every_digit_shown_is_right(problem, text, truth, most):
    number = estimated(text, solve(problem))
    assert abs(number.value - truth) <= min(10 * number.error, most)
    assert number.error < most
    assert float(number.text) == pytest.approx(truth, abs=20 * number.error)
