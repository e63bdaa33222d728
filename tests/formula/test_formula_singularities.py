"""Poles, kinks and jumps between the samples of a grid."""

import numpy as np
import pytest

from rnn_core import Dirichlet, Disk, Problem, Settings, solve
from rnn_core.formula import Formula
from rnn_core.problem.checks import trouble_on

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DOMAINS = {
    "square": (0, lambda x, y: x + y > -1),
    "disk": (-1, lambda x, y: x**2 + y**2 <= 1),
    "ell": (-1, lambda x, y: (x <= 0) | (y >= 0)),
}

# The formula, the domain, what is wrong with it as data, and what else is wrong with it as an exact solution.
CASES = [
    ("1/(x-0.5)", "square", "pole", None),
    ("tan(2x)", "square", "pole", None),
    ("(y-0.3)^-3", "square", "pole", None),
    ("1/(x-0.5)^2", "square", "pole", None),
    ("ln((x-0.5)^2)", "square", "pole", None),
    ("ln|x-y|", "square", "pole", None),
    ("1/(x^2 - 0.6x + 0.09)", "square", "pole", None),
    ("1/(1 + cos(5x))", "square", "pole", None),
    ("ln((x-0.31)^2 + (y-0.67)^2)", "square", "pole", None),
    ("1/hypot(x, y)", "disk", "pole", None),
    ("|x-0.5|", "square", None, "kink"),
    ("max(x, y)", "square", None, "kink"),
    ("sqrt(x^2 + y^2)", "disk", None, "kink"),
    ("cbrt(x-0.4)", "square", None, "kink"),
    ("sign(x-0.5)", "square", None, "jumps"),
    ("step(x+y-1)", "square", None, "jumps"),
    ("floor(3x)", "square", None, "jumps"),
    ("mod(x, 0.3)", "square", None, "jumps"),
    ("atan2(y, x)", "ell", None, "branch cut"),
    ("mod(atan2(y, x), 2pi)", "disk", None, "jumps"),
    ("(x^2+y^2)^(1/3) sin(2/3*mod(atan2(y, x), 2pi))", "ell", None, None),
    ("sin(atan2(y, x)) + cos(1 - 3atan2(y, x)) + sin(2mod(atan2(y, x), 2pi))", "disk", None, None),
    ("sin(atan2(y, x)/2)", "disk", None, "branch cut"),
    ("sin(x atan2(y, x))", "disk", None, "branch cut"),
    ("where(x > 0.6, 1/(x - 0.5), ln(0.7 - x))", "square", None, "jumps"),
    ("where(x > 0.4, 1/(x - 0.5), 0)", "square", "pole", None),
    ("atan2(y, x + 2)", "disk", None, None),
    ("1/x + ln(y) + 1/(1-x)^2", "square", None, None),
    ("ln(x^2 + y^2) + sqrt(xy)", "square", None, None),
    ("1/sin(pi x) + |x + 1e-17 cos(9y)|", "square", None, None),
    ("1/(1 - cos(x))", "square", None, None),
    ("1/(1 - x^2 - y^2)", "disk", None, None),
    ("1/(x + y - 1.5)", "disk", None, None),
    ("ln((x-0.5)^2 + (y+0.5)^2)", "ell", None, None),
    ("1/(1e-8 + (x-0.5)^2)", "square", None, None),
    ("1/(1 + exp(-500(x-0.5)))", "square", None, None),
    ("|(x-0.5)^2| + tan(x) + 1/(2 + sin(40xy))", "square", None, None),
    ("3", "square", None, None),
]


def trouble(text, domain, n, smooth):
    low, contains = DOMAINS[domain]
    axis = np.linspace(low, 1, n)
    x, y = axis[:, None], axis[None, :]
    return Formula(text).singularity_on_grid(x, y, contains(x, y), smooth)


@pytest.mark.parametrize("n", [64, 65], ids=["between samples", "on samples"])
@pytest.mark.parametrize(("text", "domain", "as_data", "as_solution"), CASES)
def test_trouble(text, domain, as_data, as_solution, n):
    for smooth, expected in ((False, as_data), (True, as_data or as_solution)):
        sentence = trouble(text, domain, n, smooth)
        assert expected in sentence if expected else sentence is None


def test_trouble_names_the_part_and_the_place():
    sentence = trouble("x + ln((x-0.31)^2 + (y-0.67)^2)", "square", 40, False)
    assert sentence == "'ln((x - 0.31)^2 + (y - 0.67)^2)' has a pole inside the domain, near (x, y) = (0.31, 0.67)."


@pytest.mark.parametrize(
    ("text", "at_center"), [("sin(atan2(y, x))", 0), ("sin(atan2(y, x)/2)^2", 0.5), ("|x|^2", 0.5)]
)
def test_rnn_bp_takes_data_that_is_smooth_on_the_circle(text, at_center):
    problem = Problem.from_data("poisson", 0, Dirichlet(text), Disk())
    assert solve(problem, Settings("bp", n=12, m=150))(0, 0) == pytest.approx(at_center, abs=1e-8)


def test_a_true_kink_on_the_circle_is_still_reported():
    assert "branch cut" in trouble_on(Disk().edges[0], Formula("cos(atan2(y, x)/2)"), smooth=True)


@pytest.mark.parametrize("text", ["2", "x/3 - y", "sin(x*y)^2 * exp(-x)", "sqrt(2) * cosh(x)"])
def test_a_plainly_smooth_formula_is_entire(text):
    assert Formula(text).entire


@pytest.mark.parametrize(
    "text",
    ["1/x", "x^0.5", "x^(-2)", "x^y", "sin(abs(x))", "exp(-1/x^2)", "atan2(y, x)", "sign(y)", "x < y", "x*ln(x)"],
)
def test_a_formula_that_may_need_a_limit_is_not_entire(text):
    assert not Formula(text).entire
