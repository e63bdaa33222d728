"""Fluxes and integrals against closed forms."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from rnn_core import Clamped, Dirichlet, Disk, Elliptic, InputError, Neumann, Polygon, Problem, Rectangle, Robin, solve
from rnn_core.solver.answers import flux, integral
from rnn_core.solver.answers.limits import limit
from tests.solver.answers.fits import KnownFit, patched

QUARTERS = np.array([[0, 0.3, 0, 1], [0.3, 1, 0, 0.6], [0.3, 1, 0.6, 1]])
HOT_TOP = Problem.from_data("poisson", 0, {"top": Dirichlet(1), "rest": Dirichlet(0)})


def test_the_limit_of_slow_series():
    k = np.arange(30)
    terms = 0.93**k - 3 * 0.7**k + 0.5**k
    assert limit(np.cumsum(terms))[0] == pytest.approx(1 / 0.07 - 10 + 2, rel=1e-11)
    assert limit(np.zeros(30)) == (0, 0)


@pytest.mark.parametrize("mu", [0.1, 0.25, 0.5, 2 / 3])
@pytest.mark.parametrize(("corner", "side"), [(0, 1), (1, 1), (3e-6, 1e-6), (-2e6, 1e6)])
def test_flux_beside_a_singular_point(mu, corner, side):
    """u = r^μ sin μθ + r^2μ sin 2μθ, in units of the side, has the flux −2 through the bottom."""
    x = f"((x - {corner})/{side})"
    y = f"((y - {corner})/{side})"
    u = " + ".join(f"({x}^2 + {y}^2)^({m / 2}) sin({m} atan2({y}, {x}))" for m in (mu, 2 * mu))
    problem = Problem.from_data("poisson", 0, Dirichlet(), Rectangle(*[(corner, corner + side)] * 2))
    assert flux(problem, KnownFit(u), "bottom") == pytest.approx(-2, rel=1e-8 if mu < 0.2 else 1e-10)


def test_a_layer_much_thinner_than_the_edge_is_not_taken_for_a_singular_point():
    problem = Problem.from_data("poisson", 0, Dirichlet())
    assert flux(problem, KnownFit("-y / (2 sqrt(x + 1e-6))"), "bottom") == pytest.approx(
        math.sqrt(1 + 1e-6) - 1e-3, 1e-10
    )


def test_waves_and_peaks():
    problem = Problem.from_data("poisson", 0, Dirichlet())
    assert flux(problem, KnownFit("y cos(201 x)"), "top") == pytest.approx(math.sin(201) / 201, abs=1e-13)
    assert integral(problem, KnownFit("cos(61 x) cos(45 y)")) == pytest.approx(
        math.sin(61) * math.sin(45) / 2745, 1e-10
    )
    assert integral(problem, KnownFit("exp(-1000((x - 0.4)^2 + (y - 0.6)^2))")) == pytest.approx(math.pi / 1000, 1e-11)


def test_panels_and_cells_end_where_patches_do():
    """A fit may jump from one patch to the next."""
    fit = KnownFit("y step(x - 0.3) (1 + step(y - 0.6))", QUARTERS)
    square = Problem.from_data("poisson", 0, Dirichlet())
    assert flux(square, fit, "top") == pytest.approx(1.4, rel=1e-13)
    assert integral(square, fit) == pytest.approx(0.7 * (0.5 + 0.32), rel=1e-13)

    disk = Problem.from_data("poisson", 0, Dirichlet(), Disk((0.5, 0.5), 0.5))
    fit = KnownFit("step(x - 0.3) ((x - 0.5)^2 + (y - 0.5)^2)", QUARTERS)
    angle = 2 * math.acos(0.4)
    assert flux(disk, fit) == pytest.approx((2 * math.pi - angle) / 2, rel=1e-13)
    segment = (angle - math.sin(angle)) / 8
    assert integral(disk, KnownFit("step(0.3 - x)", QUARTERS)) == pytest.approx(segment, rel=1e-13)


def test_integrals_with_holes_and_singular_points():
    holed = Rectangle((-1, 1), (-1, 1)) - Disk((0.3, 0.1), 0.25) - Disk((1, 1), 0.5)
    area = 4 - math.pi / 16 - math.pi / 16
    assert integral(Problem.from_data("poisson", 0, Dirichlet(), holed), KnownFit("1")) == pytest.approx(area, 1e-13)

    pierced = Problem.from_data("poisson", 0, Dirichlet(), Rectangle() - Disk((0.3, 0.5), 0.25))
    assert integral(pierced, KnownFit("x")) == pytest.approx(0.5 - 0.3 * math.pi / 16, rel=1e-13)

    disk = Problem.from_data("poisson", 0, Dirichlet(), Disk((0, 0), 1))
    assert integral(disk, KnownFit("log(hypot(x - 0.3, y))")) == pytest.approx(math.pi / 2 * (0.09 - 1), rel=1e-11)

    triangle = Problem.from_data("poisson", 0, Dirichlet(), Polygon([(0, 0), (1, 0), (1, 1)]))
    in_polar, _ = quad(lambda angle: angle / (2 * math.cos(angle) ** 2), 0, math.pi / 4)
    assert integral(triangle, KnownFit("atan2(y, x)")) == pytest.approx(in_polar, rel=1e-11)


def test_the_quarter_ring():
    ring = (Rectangle((0, 3), (0, 3)) & Disk((0, 0), 2)) - Disk((0, 0), 1)
    problem = Problem.from_data("poisson", 0, {"bottom": Dirichlet(0), "left": Dirichlet(1), "rest": Neumann()}, ring)
    fit = patched(problem)
    assert flux(problem, fit, "left") == pytest.approx(2 * math.log(2) / math.pi, rel=1e-10)
    assert flux(problem, fit, "bottom") == pytest.approx(-2 * math.log(2) / math.pi, rel=1e-10)
    assert flux(problem, fit, "rest") == 0
    assert flux(problem, fit, Disk((0, 0), 1.5)) == pytest.approx(0, abs=1e-10)
    assert flux(problem, fit, Rectangle((-1, 0), (0, 1.5))) == pytest.approx(2 * math.log(1.5) / math.pi, rel=1e-9)
    assert integral(problem, fit) == pytest.approx(3 * math.pi / 8, rel=1e-10)


def test_a_pipe_of_two_materials_cooled_by_convection():
    bore = Disk((0, 0), 1)
    equation = Elliptic({Disk((0, 0), 2): 50, "rest": 0.5})
    problem = Problem.from_data(equation, 0, {bore: Dirichlet(100), "rest": Robin(4, 4 * 20)}, Disk((0, 0), 3) - bore)
    heat = 2 * math.pi * 80 / (math.log(2) / 50 + math.log(1.5) / 0.5 + 1 / 12)
    assert flux(problem, patched(problem), bore) == pytest.approx(heat, rel=1e-9)
    assert flux(problem, patched(problem), "circle") == pytest.approx(-heat, rel=1e-9)


def test_the_flux_balances_the_source_where_the_condition_changes():
    lower = Rectangle((-2, 2), (-2, 0))
    problem = Problem.from_data("poisson", 1, {lower: Dirichlet(), "rest": Neumann()}, Disk((0, 0), 1))
    assert flux(problem, patched(problem), lower) == pytest.approx(-math.pi, rel=1e-8)


def test_a_point_load():
    problem = Problem.from_data("poisson", 0, Dirichlet(), Disk((0, 0), 1), point_loads={(0.3, 0.4): 2})
    assert flux(problem, patched(problem)) == pytest.approx(-2, rel=1e-9)
    assert integral(problem, patched(problem)) == pytest.approx(2 * (1 - 0.25) / 4, rel=1e-9)  # by reciprocity


def test_a_jump_in_the_data_has_a_net_flux_only():
    fit = solve(HOT_TOP).fit
    with pytest.raises(InputError, match=r"infinite: the prescribed u jumps by 1 at \(0, 1\)"):
        flux(HOT_TOP, fit, "left")
    assert flux(HOT_TOP, fit) == pytest.approx(0, abs=1e-8)
    n = np.arange(1, 21, 2)
    assert flux(HOT_TOP, fit, "bottom") == pytest.approx(-(8 / (n * np.pi * np.sinh(n * np.pi))).sum(), rel=1e-9)
    assert integral(HOT_TOP, fit) == pytest.approx(0.25, rel=1e-10)


def test_refusals():
    with pytest.raises(InputError, match=r"infinite.*all along left"):
        flux(Problem.from_solution("poisson", "x^0.6"), KnownFit("0"))
    with pytest.raises(InputError, match="A plate has no flux"):
        flux(Problem.from_data("biharmonic", 1, Clamped()), KnownFit("0"))
    with pytest.raises(InputError, match="Did you mean 'left'"):
        flux(HOT_TOP, KnownFit("0"), "lefft")
    with pytest.raises(InputError, match="selects nothing"):
        flux(HOT_TOP, KnownFit("0"), Disk((0.5, 0.5), 0.1))
