"""Probes over edges and regions, and of typed integrands, against closed forms."""

import math
from functools import cache

import pytest

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    InputError,
    Neumann,
    Plate,
    Problem,
    Rectangle,
    Settings,
    solve,
    sweep,
)
from rnn_core.problem.records import from_record
from rnn_core.solver.answers.probes import read_probe
from rnn_core.study.files.formats import format_of
from rnn_core.study.study import Study

PATCHES = Settings("patches", m=150, n=16, tolerance=1e-8)
E = math.e
PROBLEMS = {
    "smooth": lambda: Problem.from_solution("poisson", "exp(x) (1 + y - y^2)", parameters={"k": 3, "r": 0.25}),
    "holed": lambda: from_record(
        {"equation": "poisson", "solution": "x^2 + y", "domain": "ellipse(0, 0, 2, 1) - disk(0, 0, 0.5)"}
    ),
    # The slope is 1.6 on the left and 0.4 on the right.
    "wall": lambda: Problem.from_data(
        Elliptic({Rectangle((0.5, 1), (0, 1)): 4, "rest": 1}),
        boundary={"left": Dirichlet(0), "right": Dirichlet(1), "rest": Neumann(0)},
    ),
    "lid": lambda: Problem.from_data(Plate(1, 0.3), 64, Clamped(), Disk()),  # u = (1 − r²)²
    "load": lambda: Problem.from_data("poisson", 0, Dirichlet(), Disk(), point_loads={(0, 0): "2pi"}),  # u = −log r
    # u = Re √z
    "crack": lambda: from_record(
        {
            "equation": "poisson",
            "domain": "disk(0, 0, 1) & rectangle(-2, 2, 0, 2)",
            "boundary": "circle: dirichlet(cos(theta/2)); rectangle(-2, 0, -1, 0): dirichlet(0); rest: neumann(0)",
        }
    ),
    "can": lambda: Problem.from_solution("poisson", "x^2 + y", axisymmetric=True),
    "cooling": lambda: Problem.from_solution("u_t = laplacian(u)", "exp(-t) x^2", until=1),
}


@cache
def solved(name):
    return solve(PROBLEMS[name](), PATCHES)


@pytest.mark.parametrize(
    ("name", "probe", "true"),
    [
        ("smooth", "mean(left)", 7 / 6),
        ("smooth", "integral(u, top)", E - 1),
        ("smooth", "integral(k u^2, bottom)", 1.5 * (E**2 - 1)),
        ("smooth", "mean(boundary)", (2 * (E - 1) + 7 / 6 * (1 + E)) / 4),
        ("smooth", "mean(u_n, left)", -7 / 6),
        ("smooth", "max(left)", 1.25),
        ("smooth", "min(u, top)", 1),
        ("smooth", "max(u, disk(0.5, 0.5, r))", 1.25 * math.exp(0.75)),
        ("smooth", "min(u_x - 2u, rectangle(-1, 0.5, 0, 1))", -1.25 * math.exp(0.5)),
        ("smooth", "max(abs(u_y), bottom)", E),
        ("smooth", "max(u exp(-x) - (x - 0.3)^2, disk(0.3, 0.5, 0.01))", 1.25),
        ("smooth", "integral(u_x^2 + u_y^2)", (E**2 - 1) / 2 * (41 / 30 + 1 / 3)),
        ("smooth", "integral(|grad(u)|^2 - gradient^2 + x)", 0.5),
        ("smooth", "mean(u^2 exp(-2x), rectangle(0, r, 0, 2))", 41 / 30),
        ("smooth", "integral(1, disk(0, 0, 2r))", math.pi / 16),
        ("holed", "mean(disk(0, 0, 0.5))", 1 / 8),
        ("holed", "mean(disk(0, 0, 1))", (1 + 0.25) / 4),
        ("holed", "integral(1, boundary(disk(0, 0, 0.7)))", math.pi),
        ("holed", "max(u, ellipse)", 4 + 1 / 16),
        ("holed", "integral(u^0 x^2)", 2 * math.pi - math.pi / 64),
        ("wall", "max(gradient, rectangle(0.5, 1, 0, 1))", 0.4),
        ("wall", "min(u_x, rectangle(0, 0.5, 0.2, 0.4))", 1.6),
        ("wall", "integral(flux u_x)", 1.6),
        ("wall", "mean(u_x, top)", 1),
        ("lid", "integral(-mx u_xx - my u_yy - 2 mxy u_xy)", 64 * math.pi / 3),  # the work of the load
        ("lid", "mean(moment, circle)", 8),
        ("load", "integral(u^2, disk(0, 0, 1) - disk(0, 0, 1/e))", math.pi / 2 * (1 - 5 / E**2)),
        ("load", "max(u, disk(0.5, 0, 0.25))", math.log(4)),
        ("load", "max(-u)", 0),
        ("crack", "integral(u_x^2 + u_y^2)", math.pi / 4),
        ("crack", "integral(gradient, shape 2 bottom)", 2),
        ("crack", "max(gradient, circle)", 0.5),
        ("can", "mean", 1),
        ("can", "mean(top)", 1.5),
        ("can", "integral(u, right)", 3 * math.pi),
        ("can", "mean(u_x^2, rectangle(0, 0.5, 0, 1))", 0.5),
        ("can", "integral(1, disk(0, 0.5, 0.5))", math.pi / 6),
        ("cooling", "integral(u^2 + t, top, t=0.5)", math.exp(-1) / 5 + 0.5),
        ("cooling", "max(u, rectangle(0, 0.5, 0, 1))", 0.25 / E),
    ],
)
def test_a_probe_is_right_to_within_its_estimate(name, probe, true):
    solution = solved(name)
    found = read_probe(probe).estimated(solution, solution.assessment)
    assert abs(found.value - true) <= found.error + 1e-14 < 2e-4 * max(abs(true), 1)


@pytest.mark.parametrize(
    ("name", "probe", "true"),
    [
        ("load", "integral(u_x^2 + u_y^2)", math.inf),
        ("load", "min(-u, disk(0, 0, 0.1))", -math.inf),
        ("crack", "max(u_x^2 + u_y^2)", math.inf),
        ("crack", "integral(-gradient^2, shape 2 bottom)", -math.inf),
    ],
)
def test_what_is_infinite_is_called_so(name, probe, true):
    assert read_probe(probe).measure(solved(name)) == true


def test_an_integrand_that_jumps_has_an_honest_error():
    solution = solved("lid")
    found = read_probe("integral(u > 0.25)").estimated(solution, solution.assessment)
    assert abs(found.value - math.pi / 2) <= found.error < 1e-2


@pytest.mark.parametrize(
    ("probe", "cause"),
    [
        ("mean(u, lft)", "left"),
        ("mean(lft)", "left"),
        ("mean(u, disk(5, 5, 1))", "outside the domain"),
        ("integral(q u)", "'q'"),
        ("integral(mx)", "Only a plate"),
        ("integral(u_n)", "along an edge"),
        ("integral(u_t^2)", "time"),
        ("integral(log(u - 2))", "no finite value"),
        ("integral(laplacian(flux))", "differentiates flux"),
        ("mean(u, left, top)", "where"),
        ("max(u, interval(0, 1))", "no part of the plane"),
    ],
)
def test_a_bad_probe_is_refused_with_the_cause(probe, cause):
    with pytest.raises(InputError, match=cause):
        read_probe(probe).measure(solved("smooth"))


def test_a_study_moves_a_probe_with_its_parameters_and_needs_format_3():
    problem = PROBLEMS["smooth"]()
    table = sweep(problem, parameters={"r": [0.1, 0.2]}, probes={"area": "integral(1, disk(0.5, 0.5, r))"}, m=50)
    assert list(table["probe_area"]) == pytest.approx([0.01 * math.pi, 0.04 * math.pi])
    formats = [format_of(Study.of(problem, {}, probes={"p": text})) for text in ("max(flux)", "mean(left)")]
    assert formats == [2, 3]
