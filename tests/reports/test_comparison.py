"""Compare's numbers: its pictures, its frames and its verdict."""

from dataclasses import replace

import numpy as np
import pytest

from rnn_core import Dirichlet, Disk, Polygon, Problem, Rectangle, Settings, example, solve
from rnn_core.reports import pictures
from rnn_core.reports.comparison import compare, errors_by_unknowns
from rnn_core.reports.remedy import changes, find_remedy
from rnn_core.reports.verdict import verdict
from rnn_core.solver.norms import relative
from rnn_core.solver.solution import exact_values

DOMAINS = {
    "rectangle": Rectangle((0, 3), (-1, 1)),
    "ring": Disk((0, 0), 1) - Disk((0.2, 0), 0.4),
    "sliver": Polygon(((0, 0), (1, 0.99), (1, 1))),
}


@pytest.mark.parametrize("fine", [True, False])
@pytest.mark.parametrize("name", DOMAINS)
def test_a_picture_holds_each_value_in_its_own_cell(name, fine):
    domain = DOMAINS[name]
    points = domain.test_points()
    picture = pictures.of_values(domain, points.flat(points.x + 3 * points.y), fine)
    lattice = pictures.lattice(domain, fine)
    columns, rows = np.nonzero(lattice.filled)
    x, y = lattice.x[columns], lattice.y[rows]
    inside = domain.contains(x, y - 1e-12) & domain.contains(x, y + 1e-12)  # a point on an edge may count either way
    missed = abs(picture.values - (x + 3 * y))
    assert missed[inside].max(initial=0) < (1e-4 if fine else 0.02)
    cell = np.diff(lattice.x[:2]) + 3 * np.diff(lattice.y[:2])
    assert missed.max() < 3 * cell and len(lattice.x) <= 200


def test_small_errors_survive_beside_large_ones():
    domain = Rectangle()
    errors = 1e-9 * np.geomspace(1e-4, 1, 10_000) * (-1) ** np.arange(10_000)
    assert pictures.of_errors(domain, errors, fine=True).values == pytest.approx(errors, rel=2e-3, abs=0)
    coarse = errors[pictures.lattice(domain, fine=False).places]
    assert pictures.of_errors(domain, errors, fine=False).values == pytest.approx(coarse, rel=0.3, abs=0)


def test_an_outcome_has_the_numbers_of_solve():
    problem, runs = example("1.4"), [Settings(method, n=12) for method in ("rnn", "bp")]
    for run, outcome in zip(runs, compare(problem, runs), strict=True):
        alone = solve(problem, run)
        assert outcome.frame.error == alone.error
        assert outcome.frame.errors.half == abs(alone.values - exact_values(problem)).max()


def test_without_an_exact_solution_no_frame_claims_too_much():
    known = Problem.from_solution("poisson", "sin(pi x) sin(2 pi y)")
    unknown = Problem.from_data("poisson", "5 pi^2 sin(pi x) sin(2 pi y)", Dirichlet("0"))
    (outcome,) = compare(unknown, [Settings(n=24)])
    for frame in outcome.smaller[::3]:
        exact = exact_values(known)
        error = relative(solve(unknown, Settings(n=24, m=frame.size)).values - exact, exact)
        assert error < frame.error < 10 * error


@pytest.mark.parametrize(
    ("errors", "sentence"),
    [
        (
            {"rnn": 1.9e-7, "scaling": 5.5e-10, "bp": 4.3e-11},
            "RNN-BP wins: its error is 13 times smaller than RNN-Scaling's and 4,400 times smaller than RNN's.",
        ),
        ({"rnn": 1e-2, "bp": 0.0}, "RNN-BP wins: its error is 1 trillion times smaller than RNN's."),
        (
            {"rnn": 1e-5, "scaling": 1e-8, "bp": 1.5e-8},
            "RNN-Scaling and RNN-BP tie: the smallest error is 1,000 times smaller than RNN's.",
        ),
        ({"fem": 1e-3, "bp": 1e-5}, "RNN-BP wins: its error is 100 times smaller than Finite elements'."),
        ({"scaling": 1e-16, "bp": 3e-15}, "RNN-Scaling and RNN-BP tie: only rounding is left."),
        ({"rnn": 5.0, "bp": 0.01}, "All fail: none has three digits right."),
        ({"bp": 3e-8}, "RNN-BP has 7 digits right."),
        ({"bp": 0.5}, "RNN-BP fails: it has fewer than three digits right."),
    ],
)
def test_the_verdict(errors, sentence):
    assert "".join(verdict(errors)) == sentence


def test_a_remedy_keeps_to_what_is_allowed_and_falls_back_on_patches():
    problem, run = example("1.1"), Settings(n=5, m=100)
    error = solve(problem, run).error
    remedy = find_remedy(problem, run, error, lambda settings: settings.m <= 100)
    assert "too few points" in remedy.cause and remedy.error == solve(problem, remedy.settings).error < 1e-3
    untried = find_remedy(problem, run, error, lambda settings: False)
    assert untried.settings.method == "patches" and untried.error is None
    assert not untried.cause  # a search that was cut short has not shown that one network cannot do it
    assert find_remedy(problem, run, error, lambda settings: True, most_seconds=-1) == untried


@pytest.mark.parametrize(
    ("name", "run", "cause"),
    [
        ("1.1", Settings(n=3, m=5, rm=16), "too few points and neurons, and Rₘ is too large"),
        ("2.5", Settings("rnn", rm=8), "Rₘ is too large, and RNN gives the boundary too little weight"),
        ("1.1", Settings(n=20, m=150, hidden=(1,)), "Hidden layers = 1 does not suit this problem"),
    ],
)
def test_the_likely_cause_is_what_the_remedy_has_to_change(name, run, cause):
    problem = example(name)
    remedy = find_remedy(problem, run, solve(problem, run).error, lambda settings: True)
    assert remedy.cause == cause and remedy.error < 1e-3
    for setting in changes(run, remedy.settings).keys() - {"n"}:
        assert solve(problem, replace(remedy.settings, **{setting: getattr(run, setting)})).error > 1e-3, setting


def test_each_round_has_the_error_of_a_solve_that_stops_there_and_an_estimate_that_covers_it():
    """−Δu = 200π² u for this u, so the problem by its data has the same solution, untold."""
    wave = "sin(10 pi x) sin(10 pi y)"
    told = Problem.from_solution("poisson", wave)
    untold = Problem.from_data("poisson", f"200 pi^2 {wave}", Dirichlet())
    settings = Settings("patches", n=16, m=100, tolerance=1e-4)
    for problem, most_over_error in ((told, 1.001), (untold, 10)):
        solution = solve(problem, settings)
        curve = errors_by_unknowns(solution, solution.estimate)
        assert list(curve) == [stage.unknowns for stage in solution.history]
        stage = solution.history[-2]
        with pytest.warns(RuntimeWarning, match="limit"):
            earlier = solve(problem, replace(settings, max_patches=stage.patches))
        error = relative(earlier.values - exact_values(told), exact_values(told))
        assert 0.999 * error < curve[stage.unknowns] < most_over_error * error
