"""One network's estimate, where a second network would be just as wrong."""

import math

import numpy as np
import pytest

from rnn_core import Dirichlet, Disk, Elliptic, Problem, Robin, Settings, example, solve, tune
from rnn_core.problem.examples import EXAMPLES
from rnn_core.solver.network.referee import has_blind_spots
from rnn_core.solver.solution import assess_together, solve_family

SMALL = Settings("scaling", n=16, m=120, rm=3, hidden=(), points="gauss")
HALF_COOLED = Problem.from_data("poisson", 1, Robin("1000*step(-y)", 0), Disk())
HALF_COOLED_CENTRE = 0.59850726  # by finite elements


@pytest.mark.parametrize("settings", [Settings("scaling"), Settings("scaling", n=14), SMALL])
def test_a_robin_coefficient_that_jumps(settings):
    solution = solve(HALF_COOLED, settings)
    error = abs(solution(0, 0) / HALF_COOLED_CENTRE - 1)
    assert 0.1 < error < solution.estimate


def test_tune_is_not_misled_by_a_robin_coefficient_that_jumps():
    assert tune(HALF_COOLED, tolerance=1e-6)(0, 0) == pytest.approx(HALF_COOLED_CENTRE, rel=1e-6)


def test_a_hot_spot_between_all_points_of_an_edge():
    """It adds k tenths to the value 1 at the centre, which is the mean over the circle."""
    spot = "step(y - 0.3002) step(0.3003 - y) step(x)"
    share = (math.asin(0.3003) - math.asin(0.3002)) / (2 * math.pi)
    problems = [Problem.from_data("poisson", 0, Dirichlet(f"1 + {k * 0.1 / share} {spot}"), Disk()) for k in (1, 2)]
    solutions = [row[0] for row in solve_family(problems, [SMALL])]
    for solution, assessment in zip(solutions, assess_together(solutions), strict=True):
        assert solution(0, 0) == pytest.approx(1)
        assert assessment.estimate > 0.1


@pytest.mark.parametrize("source", ["1", "sin(2pi x) sin(pi y)", "0"])
def test_a_resonance_gets_no_small_estimate(source):
    """The first source has no solution, and the others have many."""
    problem = Problem.from_data(Elliptic(reaction=-2 * np.pi**2), source, Dirichlet())
    assert solve(problem, Settings("bp", n=22, m=200, rm=4, hidden=(), points="gauss")).estimate > 0.01


def test_away_from_resonance_the_estimate_stays_small():
    problem = Problem.from_solution(Elliptic(reaction=-30), "sin(3x) cos(y)")
    solution = solve(problem, SMALL)
    assert solution.error / 10 < solution.estimate < 1e-7


def test_waves_too_fine_for_both_networks():
    """The corners' terms are then 100,000 times as large as u, and must not be taken for its size."""
    problem = Problem.from_data("poisson", "sin(90x) sin(70y)", Dirichlet())
    solution = solve(problem, Settings("bp", n=22, m=200, rm=4.2, hidden=(), points="gauss"))
    about_u = 0.5 / (90**2 + 70**2)
    assert 1 < np.std(solution.values) / about_u < 10 * solution.estimate


def test_the_papers_examples_need_no_referee():
    assert not any(has_blind_spots(example(name)) for name in EXAMPLES)
