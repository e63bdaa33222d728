"""NIST's problems for adaptive solvers can be stated as they are published."""

import numpy as np
import pytest

from rnn_core import Elliptic, Polygon, Problem, Rectangle

WIDE = Rectangle((-1, 1), (-1, 1))
ELL = Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])
CORNER = "(x^2 + y^2)^(1/3) sin(2/3*mod(atan2(y, x), 2pi))"
FRONT = "atan(200(sqrt(x^2 + (y + 3/4)^2) - 3/4))"
PEAK = "exp(-1000((x + sqrt(5)/4)^2 + (y + 1/4)^2))"

PROBLEMS = {
    1: ("poisson", "2^(4p) x^p (1 - x)^p y^p (1 - y)^p", None, {"p": 10}),
    2: ("poisson", CORNER, ELL),
    4: ("poisson", "exp(-α((x - x_c)^2 + (y - y_c)^2))", None, {"α": 1e5, "x_c": 0.51, "y_c": 0.117}),
    6: (Elliptic("ε", (2, 1)), "(1 - e^(-(1 - x)/ε))(1 - e^(-(1 - y)/ε)) cos π(x + y)", WIDE, {"ε": 0.1}),
    8: (Elliptic(reaction="-1/(α + hypot(x, y))^4"), "sin(1/(α + hypot(x, y)))", None, {"α": "1/(10π)"}),
    9: ("poisson", "atan(1000(hypot(x + 0.05, y + 0.05) - 0.7))"),
    10: ("poisson", "cos(πy/2) + (x > 0 ? x^2.01 : 0)", WIDE),
    12: ("poisson", f"{CORNER} + {FRONT} + {PEAK} + exp(-100(1 + y))", ELL),
}


@pytest.mark.parametrize("number", PROBLEMS)
def test_the_derived_source_agrees_with_differences(number):
    problem = Problem.from_solution(*PROBLEMS[number])
    x, y = 0.512, 0.119
    step = 1e-5 if number == 4 else 1e-4
    west, east, south, north, middle = problem.exact(
        x + step * np.array([-1, 1, 0, 0, 0]), y + step * np.array([0, 0, -1, 1, 0])
    )
    differences = {
        (0, 0): middle,
        (1, 0): (east - west) / (2 * step),
        (0, 1): (north - south) / (2 * step),
        (2, 0): (east - 2 * middle + west) / step**2,
        (0, 2): (north - 2 * middle + south) / step**2,
    }
    place = np.array([x]), np.array([y])
    expected = sum(c * differences[order] for order, c in problem.equation.operator_at(*place).items())
    (source,) = problem.interior.values(*place)
    assert source == pytest.approx(expected, rel=1e-4, abs=1e-6)
