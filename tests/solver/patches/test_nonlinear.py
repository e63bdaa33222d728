"""Steady problems in the plane that are nonlinear, typed in a general form, or periodic, against closed forms."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Neumann,
    Periodic,
    Plate,
    Problem,
    Rectangle,
    Settings,
    SimplySupported,
    load,
    save,
    solve,
    tune,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATCHES = Settings("patches", n=18, m=160, tolerance=1e-8)
HOLE = Disk((0, 0), 0.4)
RING = Disk() - HOLE
problem = Problem.from_data


def test_bratu(tmp_path):
    solution = tune(problem("-laplacian(u) = 6 exp(u)", boundary=Dirichlet()), 1e-9)
    assert solution(0.5, 0.5) == pytest.approx(0.79710906275, rel=1e-9)
    save(solution, tmp_path / "bratu.rnn")
    assert load(tmp_path / "bratu.rnn")(0.3, 0.6) == solution(0.3, 0.6)


def test_bratu_has_no_solution_past_its_fold():
    with pytest.raises(InputError, match="No solution was found"):
        solve(problem("-laplacian(u) = 7 exp(u)", boundary=Dirichlet()), PATCHES)


@pytest.mark.parametrize(("guess", "b"), [(None, 3 - math.sqrt(8)), ("4 (1 - x^2 - y^2)^2", 3 + math.sqrt(8))])
def test_the_guess_chooses_the_branch(guess, b):
    """On the disk, u = 2 log((1 + b) / (1 + b r²)) where 8b = λ (1 + b)²."""
    solution = solve(problem("-laplacian(u) = exp(u)", boundary=Dirichlet(), domain=Disk(), initial=guess), PATCHES)
    assert solution(0, 0) == pytest.approx(2 * math.log(1 + b), rel=1e-7)


def test_a_minimal_surface():
    scherk = "log(cos(y) / cos(x))"
    square = Rectangle((-1, 1), (-1, 1))
    stated = problem("div(grad(u) / sqrt(1 + u_x^2 + u_y^2)) = 0", boundary=Dirichlet(scherk), domain=square)
    assert solve(stated, PATCHES)(0.7, 0.2) == pytest.approx(math.log(math.cos(0.2) / math.cos(0.7)), rel=1e-7)


def test_a_conductivity_that_depends_on_u_around_a_hole():
    """Kirchhoff's transform u + u³/3 is harmonic."""
    stated = problem("-div((1 + u^2) grad(u)) = 0", boundary={HOLE: Dirichlet(2), "rest": Dirichlet()}, domain=RING)
    solution = solve(stated, PATCHES)
    u = solution(0.7, 0)
    assert u + u**3 / 3 == pytest.approx(14 / 3 * math.log(0.7) / math.log(0.4), rel=1e-7)
    assert solution.flux(HOLE) == pytest.approx(-math.tau * 14 / 3 / math.log(0.4), rel=1e-6)
    assert solution.estimate < 1e-6


def test_a_conductivity_that_vanishes_at_the_first_guess():
    edges = {"left": Dirichlet(1), "right": Dirichlet(3), "rest": Neumann()}
    assert solve(problem("div(u grad(u)) = 0", boundary=edges), PATCHES)(0.5, 0.2) == pytest.approx(5**0.5, rel=1e-7)


def test_an_insulated_body_whose_reaction_vanishes_at_the_first_guess():
    assert solve(problem("-laplacian(u) + u^3 = 8", boundary=Neumann()), PATCHES)(0.3, 0.5) == pytest.approx(2)


def test_a_radiating_edge_in_physical_units():
    """Heat enters on the left and can only radiate, so the linearisation at 0 K is floating."""
    edges = {"left": Neumann("2000 / 50"), "right": "50 u_n + 5.67e-8 (u^4 - 300^4) = 0", "rest": Neumann()}
    solution = solve(problem("-50 laplacian(u) = 0", boundary=edges, domain=Rectangle((0, 0.1), (0, 0.05))), PATCHES)
    surface = (2000 / 5.67e-8 + 300**4) ** 0.25
    assert solution(0, 0.02) == pytest.approx(surface + 4, rel=1e-9)
    assert solution.flux("right") == pytest.approx(-2000 * 0.05, rel=1e-7)


def test_a_radiating_edge_beside_two_materials():
    wall = Elliptic({Rectangle((0, 0.5), (0, 1)): 5, "rest": 1})
    solution = solve(problem(wall, 0, {"left": Dirichlet(3), "right": "u_n + u^4 = 2", "rest": Neumann()}), PATCHES)
    assert solution(1, 0.3) == pytest.approx(brentq(lambda u: (u - 3) / 0.6 + u**4 - 2, 1, 3), rel=1e-8)


def test_a_vanishing_nonlinear_term_leaves_the_linear_problem_with_its_corners():
    shape = Rectangle((-1, 1), (-1, 1)) - Rectangle((0, 1), (-1, 0))
    expected = solve(problem("poisson", 1, Dirichlet(), shape), PATCHES)(-0.3, 0.3)
    found = solve(problem("-laplacian(u) + 1e-12 u^3 = 1", boundary=Dirichlet(), domain=shape), PATCHES)(-0.3, 0.3)
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "equation",
    [
        "u_xx + u_xy + 3 u_yy = f",
        "(2 + sin(x)) u_xx + u_yy + u_x = f",
        "u u_x - 0.05 laplacian(u) = f",
        "laplacian(laplacian(u)) + 50 u^3 = f",
        "u_xxxx + u_xxyy + 2 u_yyyy - u_xx = f",
    ],
)
def test_a_manufactured_solution(equation):
    solution = solve(Problem.from_solution(equation, "1 + exp(x/2) sin(2y)"), PATCHES)
    assert solution.error < 1e-7
    assert solution.error < 10 * solution.estimate < 1e-5


ALONG_X = {"left": Periodic(), "right": Periodic()}


def test_poisson_between_periodic_edges():
    solution = solve(problem("poisson", 0, ALONG_X | {"top": Dirichlet("sin(2 pi x + 1)"), "bottom": Dirichlet()}))
    x = np.array([0, 0.3, 1])
    assert solution(x, 0.8) == pytest.approx(np.sin(math.tau * x + 1) * np.sinh(0.8 * math.tau) / np.sinh(math.tau))
    assert solution.flux("right") == pytest.approx(math.cos(1) * math.tanh(math.pi), rel=1e-8)


def test_a_torus_has_the_solution_of_zero_mean():
    solution = solve(problem("poisson", "sin(2 pi x + 1) cos(pi y)", Periodic(), Rectangle((3, 4), (0, 2))), PATCHES)
    assert solution(3.1, 0) == pytest.approx(math.sin(0.2 * math.pi + 1) / (5 * math.pi**2), rel=1e-7)


def test_a_periodic_cell_does_not_care_where_it_begins():
    def at(centre):
        hole = Disk((centre, 0.5), 0.2)
        cell = problem("poisson", 1, {hole: Dirichlet(), "rest": Periodic()}, Rectangle() - hole)
        return solve(cell, PATCHES)(centre + 0.25, 0.9)

    assert at(0.3) == pytest.approx(at(0.5), rel=1e-7)


def test_materials_may_differ_across_a_periodic_edge():
    layers = Elliptic({Rectangle((0, 0.5), (0, 1)): 4, "rest": 1})
    solution = solve(problem(layers, {Rectangle((0, 0.5), (0, 1)): 1, "rest": -1}, Periodic()), PATCHES)
    assert solution(0.25, 0.5) - solution(0.75, 0.1) == pytest.approx(1 / 128 + 1 / 32, rel=1e-7)


@pytest.mark.parametrize("far_edge", [Free(), SimplySupported()])
def test_an_endless_plate_is_one_period_of_its_load(far_edge):
    """Moving the load along the plate only moves the solution."""

    def deflection(shift):
        edges = ALONG_X | {"bottom": Clamped(), "top": far_edge}
        return solve(problem(Plate(), f"1 + 30 sin(2 pi (x - {shift}))", edges), PATCHES)(0.2 + shift, 0.7)

    beam = 0.49 * (6 - 2.8 + 0.49) / 24 if far_edge == Free() else 0.49 * (3 - 3.5 + 0.98) / 48
    assert deflection(0) == pytest.approx(deflection(0.37), rel=1e-6)
    assert deflection(0) != pytest.approx(beam, rel=1e-2)
    uniform = solve(problem(Plate(), 1, ALONG_X | {"bottom": Clamped(), "top": far_edge}), PATCHES)
    assert uniform(0.2, 0.7) == pytest.approx(beam, rel=1e-7)


def test_a_nonlinear_problem_between_periodic_edges():
    edges = ALONG_X | {"rest": Dirichlet()}
    stated = Problem.from_solution("-laplacian(u) + u^3 = f", "cos(2 pi x + 1) exp(y)", boundary=edges)
    assert solve(stated, PATCHES).error < 1e-7
