"""Probes: their spelling, their values and their refusals."""

import math
import pickle

import numpy as np
import pytest

from rnn_core import Dirichlet, InputError, Problem, solve
from rnn_core.problem.records import from_record
from rnn_core.solver.answers.probes import read_probe
from tests.solver.answers.fits import solved

RING = {
    "equation": "elliptic(diffusion=k)",
    "domain": "disk(0, 0, 2) - disk(0, 0, r)",
    "source": "0",
    "boundary": "disk(0, 0, r): dirichlet(1); rest: dirichlet(0)",
    "parameters": "r=1; k=3",
}
LOG = math.log(2)  # u = ln(2/ρ) / ln 2


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ((1, 0.5), "u(1, 0.5)"),
        (np.array([0.1, -2.0]), "u(0.1, -2)"),
        (["L", 0], "u(L, 0)"),
        (" 1,0.5 ", "u(1, 0.5)"),
        ("(L/2, max(a, b))", "u(L/2, max(a, b))"),
        ("(a + b)/2, (c)", "u((a + b)/2, (c))"),
        ("Mx (0,0)", "mx(0, 0)"),
        ("uyx(0, 0)", "u_xy(0, 0)"),
        ("flux()", "flux"),
        ("flux('left')", "flux(left)"),
        ("flux(disk(0, 0, r) | disk(1, 1, r))", "flux(disk(0, 0, r) | disk(1, 1, r))"),
        ("flux(0, 1)", "flux(0, 1)"),
        ("integral(u)", "integral"),
        ("MAX(u)", "max"),
        ("max(|Mx|)", "max(abs(mx))"),
    ],
)
def test_spellings_read_back(given, text):
    probe = read_probe(given)
    assert probe.text == text
    assert probe == read_probe(text) == read_probe(probe) == pickle.loads(pickle.dumps(probe))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5 r, 0", math.log(2 / 1.5) / LOG),
        ("u_y(0, 1.5)", -1 / (1.5 * LOG)),
        ("u_xx(1.5, 0)", 1 / (2.25 * LOG)),
        ("flux_x(-r, 0)", 3 / LOG),
        ("flux(disk(0, 0, r))", 6 * math.pi / LOG),
        ("flux(circle)", -6 * math.pi / LOG),
        ("flux(rest)", -6 * math.pi / LOG),
        ("integral", math.pi * (1.5 / LOG - 1)),
        ("mean", (1.5 / LOG - 1) / 3),
        ("max", 1),
        ("min(u_x)", -1 / LOG),
        ("max(abs(u_x))", 1 / LOG),
        ("max(flux)", 3 / LOG),
    ],
)
def test_values_in_a_ring(text, value):
    probe = read_probe(text)
    problem = from_record(RING)
    probe.check(problem)
    assert probe.measure(solved(problem)) == pytest.approx(value, rel=1e-7)


def test_a_probe_s_own_parameters_come_first():
    assert read_probe("u(r, 0)", {"r": 2}).measure(solved(from_record(RING))) == pytest.approx(0, abs=1e-9)


def test_an_infinite_flux_has_its_sign():
    solution = solve(Problem.from_data("poisson", 0, {"top": Dirichlet(1), "rest": Dirichlet(0)}))
    assert read_probe("flux(top)").measure(solution) == math.inf
    assert read_probe("flux(left)").measure(solution) == -math.inf


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (None, "a point .* or text"),
        ((1, 2, 3), "a point .* or text"),
        ((1, math.nan), "finite number"),
        ("", "cannot be read"),
        ("u(1, 2", "cannot be read"),
        ("u(1, 0) - u(0, 0)", "cannot be read"),
        ("integrl", "Did you mean 'integral'"),
        ("u(1)", "needs a point"),
        ("u(1, )", "needs a point"),
        ("moment", r"max\(moment\)"),
        ("u_xxxxx(0, 0)", "Unknown probe"),
        ("integral(mx)", "Only a plate"),
        ("max(stress)", "Unknown quantity"),
        ("min(abs(u))", "Only max"),
        ("(" * 5000, "2000 characters"),
    ],
)
def test_misspelt_probes(given, message):
    with pytest.raises(InputError, match=message):
        read_probe(given).check(Problem.from_solution("poisson", "x"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u(0, 0)", "outside the domain"),
        ("u(1e200, 0)", "outside the domain"),
        ("u(q, 0)", "q"),
        ("mx(1.5, 0)", "Only a plate"),
        ("max(moment)", "Only a plate"),
        ("flux(left)", "Unknown edge"),
        ("flux(disk(0, 0, r/2))", "selects nothing"),
    ],
)
def test_probes_that_a_problem_cannot_answer(text, message):
    with pytest.raises(InputError, match=message):
        read_probe(text).check(from_record(RING))
