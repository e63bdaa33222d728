"""The numbers of the Solve page, against closed forms."""

import math

import numpy as np
import pytest

from rnn_core import Clamped, Dirichlet, Disk, Elliptic, Neumann, Plate, Polygon, Problem, Rectangle, Settings, solve
from rnn_core.reports import inspection
from rnn_core.reports.answer import Answer
from rnn_core.solver.solution import solve_together
from tests.solver.answers.fits import solved

L_SHAPE = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
WALL = Problem.from_data(
    Elliptic({Rectangle((0, 0.1), (0, 2)): 0.04, "rest": 0.8}),
    0,
    {"left": Dirichlet(20), "right": Dirichlet(0), "rest": Neumann()},
    Rectangle((0, 0.3), (0, 2)),
)
DENSITY = 20 / (0.1 / 0.04 + 0.2 / 0.8)


def by_name(answers):
    return {answer.name: answer for answer in answers}


def assert_true_digits(answer, truth, least):
    assert answer.digits >= least
    assert float(answer.text) == pytest.approx(truth, rel=10.0 ** (1 - answer.digits))


def test_a_wall_of_two_layers():
    solution = solved(WALL)
    fluxes = by_name(inspection.edge_fluxes(solution, solution.assessment))
    assert_true_digits(fluxes["left"], 2 * DENSITY, 5)
    assert_true_digits(fluxes["right"], -2 * DENSITY, 5)
    assert fluxes["top"].text == "0"
    answers = by_name(inspection.headlines(solution, solution.assessment))
    assert (answers["max"].text, answers["max"].place[0], answers["min"].text) == ("20", 0, "0")
    assert_true_digits(answers["flux"], DENSITY, 5)
    between = DENSITY * 0.2 / 0.8
    assert_true_digits(answers["mean"], (20 + between) / 6 + between / 3, 7)
    assert inspection.field(solution, "flux") == pytest.approx(DENSITY, rel=1e-6)
    assert np.nanmax(inspection.field(solution, "residual")) < 1e-5


def test_a_clamped_disk():
    solution = solved(Problem.from_data(Plate(2, 0.3), -64, Clamped(), Disk()))
    deflection, moment = inspection.headlines(solution, solution.assessment)
    assert (deflection.text, deflection.place) == ("-0.5", (0, 0))
    assert_true_digits(moment, 8, 6)
    assert math.hypot(*moment.place) == pytest.approx(1, abs=1e-3)
    assert_true_digits(inspection.at_point(solution, "mx", (0, 0), solution.assessment), -4 * 1.3, 6)
    assert inspection.edge_fluxes(solution, solution.assessment) == []
    for name in inspection.fields_of(solution.problem):
        assert inspection.peak(solution, name, solution.assessment).place
    assert {"mx", "moment"} < set(inspection.fields_of(solution.problem)) - {"flux"}


def test_a_hole_has_one_flux():
    """By symmetry its corners have no unbounded mode, and there both sides' slopes add."""
    hole = Rectangle((0.4, 0.6), (0.4, 0.6))
    solution = solved(Problem.from_data("poisson", 0, {hole: Neumann(5), "rest": Dirichlet()}, Rectangle() - hole))
    fluxes = by_name(inspection.edge_fluxes(solution, solution.assessment))
    assert list(fluxes) == ["bottom", "right", "top", "left", "hole"]
    assert [answer.value for answer in fluxes.values()] == pytest.approx([-1, -1, -1, -1, 4], rel=1e-5)
    density = inspection.peak(solution, "flux", solution.assessment)
    assert density.value == pytest.approx(5 * math.sqrt(2), rel=1e-5)
    assert set(density.place) <= {0.4, 0.6}


@pytest.mark.parametrize(
    ("value", "error", "is_sure", "text"),
    [
        (1234.56789, 2e-3, True, "1234.57"),
        (1234.56789, 50, True, "1200"),
        (-3e-14, 1e-12, True, "0"),
        (-math.inf, math.inf, True, "infinite"),
        (1234.56789, 500, True, "1200 ± 500"),
        (0.0317, 1, False, "0 ± 1"),
        (293.150001234, 3e-8, True, "293.1500012"),
        (9.9996, 1e-3, True, "10"),
        (-2.346e-9, 1e-11, True, "-2.35e-09"),
        (2.0, math.inf, False, "unknown"),
        (1 / 3, 0, True, "0.33333333333333"),
    ],
)
def test_an_answer_shows_its_trustworthy_digits(value, error, is_sure, text):
    assert Answer("u", "u", value, error, is_sure).text == text


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem.from_data("poisson", 1, Dirichlet(), L_SHAPE), "corner at (1, 1)"),
        (Problem.from_data("poisson", 0, Dirichlet("abs(x - 0.3)")), "boundary data has a kink"),
        (Problem.from_data("poisson", "step(x - 0.3)", Dirichlet()), "source has a kink"),
        (Problem.from_data("poisson", "step(y - x^2 - 0.2)", Dirichlet()), "source has a kink"),
        (Problem.from_data("poisson", "sin(y)", Dirichlet(), Rectangle((0, 1), (0, 50))), "so thin"),
        (Problem.from_solution("poisson", "sin(60 x) sin(60 y)", Disk()), "too fine"),
    ],
)
def test_why_one_network_has_few_digits(problem, reason):
    solution = solve(problem, Settings("scaling", n=16, m=100, points="gauss"))
    assert reason in inspection.why_few_digits(solution, solution.assessment)


def test_why_patches_have_few_digits():
    problem = Problem.from_solution("poisson", "exp(-300((x - 0.4)^2 + (y - 0.5)^2))")
    runs = [Settings("patches", n=19, m=200, max_patches=4), Settings("patches", n=19, m=200, tolerance=1e-2)]
    capped, loose = solve_together(problem, runs)
    assert inspection.why_few_digits(capped, capped.assessment) == capped.limit
    assert "tolerance of 0.01" in inspection.why_few_digits(loose, loose.assessment)


def test_the_middle_lies_inside():
    for domain in (Disk((0, 0), 1) - Disk((0, 0), 0.995), L_SHAPE, Rectangle()):
        assert domain.holds(inspection.middle(domain))
