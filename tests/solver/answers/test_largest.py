"""Moments, largest values, and whether they are infinite."""

import math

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
    SimplySupported,
)
from rnn_core.solver.answers import moments
from rnn_core.solver.answers.fields import value_at
from rnn_core.solver.answers.largest import largest
from rnn_core.solver.answers.spots import spots_of
from rnn_core.solver.singular.compatibility import forces_a_term
from tests.solver.answers.fits import KnownFit, patched

L_SHAPE = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
SQUARE = Problem.from_data("poisson", 1, Dirichlet())


def test_the_moments_of_a_simply_supported_disk():
    """Mr = (3 + ν)(1 − r²)/16 and Mt = (3 + ν − (1 + 3ν) r²)/16 under a unit load, whatever the rigidity."""
    problem = Problem.from_data(Plate(7, 0.25), 1, SimplySupported(), Disk((0, 0), 1))
    r = np.array([[0.0], [0.5], [1.0]])
    angle = np.array([0.0, 0.7])
    radial = 3.25 * (1 - r**2) / 16
    hoop = (3.25 - 1.75 * r**2) / 16
    mx, my, mxy = moments(problem, patched(problem), r * np.cos(angle), r * np.sin(angle))
    assert mx == pytest.approx(radial * np.cos(angle) ** 2 + hoop * np.sin(angle) ** 2, abs=1e-9)
    assert my == pytest.approx(radial * np.sin(angle) ** 2 + hoop * np.cos(angle) ** 2, abs=1e-9)
    assert mxy == pytest.approx((radial - hoop) * np.sin(angle) * np.cos(angle), abs=1e-9)
    assert all(type(value) is float and math.isnan(value) for value in moments(problem, patched(problem), 2, 0))

    peak = largest(problem, patched(problem), "moment")
    assert peak.value == pytest.approx(3.25 / 16, rel=1e-9)
    assert peak.place == pytest.approx((0, 0), abs=1e-3)


def test_moments_take_each_material_s_constants():
    left = Rectangle((0, 0.5), (0, 1))
    problem = Problem.from_data(Plate({left: 2, "rest": 5}, {left: 0.1, "rest": 0.4}), 1, Clamped())
    found = moments(problem, KnownFit("x^2 + 3 x y"), [0.2, 0.8], 0.5)
    assert np.array(found) == pytest.approx(np.array([[-4, -10], [-0.4, -4], [-5.4, -9]]))


def test_only_a_plate_has_moments():
    with pytest.raises(InputError, match="second order"):
        moments(SQUARE, KnownFit("0"), 0.5, 0.5)
    with pytest.raises(InputError, match=r"Poisson's ratio.*Plate\("):
        moments(Problem.from_data("biharmonic", 1, Clamped()), KnownFit("0"), 0.5, 0.5)


@pytest.mark.parametrize(
    ("u", "sense", "value", "place"),
    [
        ("1 - (x - 0.3141)^2 - 9 (y - 0.77)^2", "max", 1, (0.3141, 0.77)),
        ("x - (y - 0.123)^2", "max", 1, (1, 0.123)),
        ("0.5 - x - y", "abs", -1.5, (1, 1)),
        ("x y - 1 + x", "min", -1, None),
        ("cos(40 (x - 0.61)) cos(30 (y - 0.27)) (1 - (x - 0.61)^2 - (y - 0.27)^2)", "max", 1, (0.61, 0.27)),
        ("exp(-3000 (x + y - 1.1)^2 - (x - 0.4)^2)", "max", 1, (0.4, 0.7)),
    ],
)
def test_the_largest_value(u, sense, value, place):
    peak = largest(SQUARE, KnownFit(u), "u", sense)
    assert peak.value == pytest.approx(value, abs=1e-10)
    assert place is None or peak.place == pytest.approx(place, abs=1e-4)


def test_a_narrow_peak_is_found_in_its_patch():
    fit = KnownFit("x + 5 exp(-1e8 ((x - 0.3)^2 + (y - 0.6)^2))", np.array([[0.2999, 0.3002, 0.5999, 0.6002]]))
    assert largest(SQUARE, fit).value == pytest.approx(5.3, rel=1e-8)


def test_the_largest_flux_lies_on_one_side_of_an_outline():
    problem = Problem.from_data(Elliptic({Disk((0.5, 0.5), 0.25): 10, "rest": 1}), 0, Dirichlet())
    peak = largest(problem, KnownFit("(x + y)^2 / 2"), "flux")
    assert peak.value == pytest.approx(10 * (math.sqrt(2) + 0.5), rel=1e-10)


@pytest.mark.parametrize(
    ("problem", "name", "sense", "value", "place"),
    [
        (Problem.from_data("poisson", 1, Dirichlet(), L_SHAPE), "flux", "abs", math.inf, (1, 1)),
        (
            Problem.from_data("poisson", 0, {"top": Dirichlet("x"), "rest": Dirichlet()}),
            "flux",
            "max",
            math.inf,
            (1, 1),
        ),
        (Problem.from_data("poisson", 0, Dirichlet("y abs(x - 0.5)")), "u_y", "min", -math.inf, (0.5, 1)),
        (
            Problem.from_data("poisson", 0, Dirichlet(), point_loads={(0.5, 0.25): -1}),
            "u",
            "abs",
            -math.inf,
            (0.5, 0.25),
        ),
        (Problem.from_data(Plate(), 0, Clamped(), Disk(), point_loads={(0, 0): 1}), "mx", "max", math.inf, (0, 0)),
    ],
)
def test_infinite_values(problem, name, sense, value, place):
    peak = largest(problem, patched(problem), name, sense)
    assert (peak.value, peak.place, peak.infinite) == (value, place, True)
    assert value_at(problem, patched(problem), name, *place) == value


def test_a_fit_that_misses_a_singular_term_does_not_hide_it():
    problem = Problem.from_data("poisson", 1, Dirichlet(), L_SHAPE)
    assert largest(problem, KnownFit("x y (2 - x) (2 - y)"), "flux").infinite


def test_finite_values_beside_singular_points():
    smooth = Problem.from_data("poisson", 0, Dirichlet("exp(x) cos(y)"), L_SHAPE)
    assert largest(smooth, patched(smooth), "flux").value == pytest.approx(math.exp(2), rel=1e-7)
    assert value_at(smooth, patched(smooth), "flux", 1, 1) == pytest.approx(math.e, rel=1e-3)

    odd = Problem.from_data("poisson", "x - y", Dirichlet(), L_SHAPE)  # the unbounded mode is even
    assert not largest(odd, patched(odd), "flux").infinite

    pressed = Problem.from_data(Plate(), 0, Clamped(), Disk(), point_loads={(0, 0): 1})
    assert largest(pressed, patched(pressed), "u").value == pytest.approx(1 / (16 * math.pi), rel=1e-9)
    assert largest(pressed, patched(pressed), "mx", "min").value == pytest.approx(-1 / (4 * math.pi), rel=1e-7)

    layers = Elliptic({Rectangle((0, 1), (0, 0.5)): 4, "rest": 1})
    wall = Problem.from_data(layers, 0, {"bottom": Dirichlet(0), "top": Dirichlet(1), "rest": Neumann()})
    assert largest(wall, patched(wall), "flux").value == pytest.approx(1.6, rel=1e-6)


def test_the_tip_of_a_horn_is_left_out():
    problem = Problem.from_data("poisson", 1, Dirichlet(), Rectangle() - Disk((1, 1), 1))
    peak = largest(problem, KnownFit("y (1 - x + 9 exp(-1000 (1 - x)))"), "u_y")
    assert peak.value == pytest.approx(1)


def test_a_cantilever_s_moments_are_finite():
    """They go as r^0.069 at its clamped corners, and oscillate."""
    problem = Problem.from_data(Plate(), 1, {"left": Clamped(), "rest": Free()})
    peak = largest(problem, patched(problem), "mx")
    along = value_at(problem, patched(problem), "mx", 0, np.linspace(0.01, 0.99, 99))
    assert peak.value == pytest.approx(along.min(), rel=1e-4)


def test_a_logarithm_that_the_data_does_not_force_is_an_error_of_the_fit():
    problem = Problem.from_data("poisson", 1, {"left": Robin(5, 0), "rest": Neumann()})
    assert not largest(problem, KnownFit("x + 1e-3 x log(hypot(x, y))"), "flux").infinite


LAYERS = Elliptic({Rectangle((-1, 0.5), (-1, 2)): 4, "rest": 1})
QUADRANT = Disk((0, 0), 1) & Rectangle()


@pytest.mark.parametrize(
    ("arguments", "place", "least"),
    [
        (("poisson", 0, {"left": Dirichlet(1), "rest": Dirichlet()}), (0, 0), 0),
        (("poisson", 0, Dirichlet("sqrt(x) (1 - x)")), (0, 0), 1),
        (("poisson", 0, {"left": Dirichlet(300), "bottom": Neumann(0.01), "rest": Neumann()}), (0, 0), 1),
        (("poisson", 0, {"bottom": Dirichlet(1), "rest": Robin(14, 0)}), (0, 0), 1),
        (("poisson", 1, Dirichlet()), (0, 0), 2),
        (("poisson", 1, {"left": Robin(5, 0), "rest": Neumann()}), (0, 0), None),
        (("poisson", 0, Dirichlet("exp(x) cos(y)"), QUADRANT), (1, 0), None),
        (("poisson", 1, Dirichlet(), QUADRANT), (1, 0), 2),
        (("poisson", {Rectangle((0.4, 0.6), (0.4, 0.6)): 1, "rest": 0}, Dirichlet()), (0.4, 0.4), 2),
        ((LAYERS, 0, {"left": Dirichlet(1), "right": Dirichlet(), "rest": Neumann()}), (0.5, 0), None),
        ((LAYERS, 0, {"bottom": Neumann(1), "rest": Dirichlet()}), (0.5, 0), 1),
        (("biharmonic", 0, {"top": Clamped(0, 1), "rest": Clamped()}), (0, 1), 1),
        ((Plate(), 1, SimplySupported()), (0, 0), None),
        ((Plate(), 1, {"left": Clamped(), "rest": Free()}), (0, 0), None),
        ((Plate(), 0, {"left": SimplySupported(0, 1), "rest": SimplySupported()}), (0, 0), 2),
    ],
)
def test_the_least_degree_that_the_data_forces(arguments, place, least):
    """Up to the second. A right angle between Dirichlet and Neumann edges, say, needs their slopes to agree."""
    problem = Problem.from_data(*arguments)
    (spot,) = (spot for spot in spots_of(problem) if spot.junction.point == place)
    forced = [degree for degree in range(3) if forces_a_term(problem.layout, spot.junction, spot.reach, degree)]
    assert forced == ([] if least is None else list(range(least, 3)))
