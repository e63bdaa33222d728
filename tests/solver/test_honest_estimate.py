"""The estimate on problems without an exact solution, against values from NGSolve.

The values are from `benchmarks.elements.references.solve_graded`. Its two resolutions agree to 1e-6 on the supported
L, to 3e-7 on the plate with a hole, and to 3e-8 or better on the others.
"""

import numpy as np
import pytest

from benchmarks.problems.generated import KINDS, generated
from benchmarks.problems.named import NAMED
from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    Neumann,
    Plate,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    Settings,
    SimplySupported,
    solve,
    tune,
)

TOLERANCE = 1e-5
L_SHAPE = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
SLIT = Polygon([(0, 0), (1, 0), (1, 1), (0.51, 1), (0.51, 0.4), (0.5, 0.4), (0.5, 1), (0, 1)])
HOLE = Disk((0.3, 0.4), 0.15)
CORE = Rectangle((0.3, 0.7), (0.2, 0.5))

IN_THE_L = [(1.0, 0.67), (0.5, 1.33), (1.5, 0.22), (0.25, 0.89), (0.75, 0.44), (0.12, 1.78)]
IN_THE_SQUARE = [(0.5, 0.33), (0.25, 0.67), (0.75, 0.11), (0.12, 0.44), (0.62, 0.78), (0.88, 0.56)]
IN_THE_DISK = [(0.0, -0.33), (-0.5, 0.33), (0.5, -0.78), (-0.75, -0.11), (0.25, 0.56), (0.75, 0.11)]

CASES = {
    "flux and cooling at a re-entrant corner": (
        Problem.from_data("poisson", 1, {"edge 2": Neumann(1), "edge 3": Robin(5), "rest": Dirichlet()}, L_SHAPE),
        IN_THE_L,
        [0.36551992, 0.17651185, 0.14148305, 0.13808485, 0.23612766, 0.033536629],
    ),
    "an insulated slit": (
        Problem.from_data("poisson", 1, {"edge 7": Dirichlet(), "rest": Neumann()}, SLIT),
        IN_THE_SQUARE,
        [0.53260839, 0.17726904, 0.70070888, 0.11858046, 0.90461387, 0.85755168],
    ),
    "a jump along a rim": (
        Problem.from_data("poisson", 0, Dirichlet("step(x - 0.3)"), Disk()),
        IN_THE_DISK,
        [0.38126143, 0.13046009, 0.90568841, 0.06458911, 0.54629185, 0.88028336],
    ),
    "two materials": (
        Problem.from_data(Elliptic({CORE: "100", "rest": "1"}), 1, {"left": Dirichlet(), "rest": Neumann()}),
        IN_THE_SQUARE,
        [0.29543192, 0.20349386, 0.33411772, 0.12157847, 0.34525346, 0.36683306],
    ),
    "near resonance": (
        Problem.from_data(Elliptic(reaction="-9.64"), 1, Dirichlet(), L_SHAPE),
        IN_THE_L,
        [-4966.7129, -3492.4661, -1618.9586, -3509.5781, -5437.9964, -412.25100],
    ),
    "a supported L": (
        Problem.from_data("biharmonic", 1, {"edge 0": Clamped(), "rest": SimplySupported()}, L_SHAPE),
        IN_THE_L,
        [0.0038341434, 0.0070959957, 0.0014024092, 0.0053088892, 0.0045220341, 0.0013602132],
    ),
    "a cantilevered L": (
        Problem.from_data(Plate(), 1, {"edge 0": Clamped(), "rest": Free()}, L_SHAPE),
        IN_THE_L,
        [0.2224669, 0.82098588, 0.023504398, 0.4426493, 0.11508751, 1.3290812],
    ),
    "a point load beside a hole": (
        Problem.from_data(
            Plate(), 0, {HOLE: Free(), "rest": SimplySupported()}, Rectangle() - HOLE, point_loads={(0.7, 0.6): 1}
        ),
        IN_THE_SQUARE,
        [0.0072573771, 0.0045759796, 0.0018976281, 0.0026002627, 0.0064049131, 0.0044254408],
    ),
}
FOR_ONE_NETWORK = [name for name in CASES if name not in ("two materials", "a point load beside a hole")]


def error_of(solution, name):
    _, places, values = CASES[name]
    x, y = np.transpose(places)
    return np.linalg.norm(solution(x, y) - values) / np.linalg.norm(values)


@pytest.mark.parametrize("name", [name for name in CASES if name != "near resonance"])
def test_tune_delivers_the_tolerance_that_it_claims(name):
    solution = tune(CASES[name][0], tolerance=TOLERANCE)
    assert solution.estimate <= TOLERANCE
    assert error_of(solution, name) <= TOLERANCE


def test_near_resonance_the_estimate_covers_the_error():
    """It may be far larger, since a free wave could hide behind the residual."""
    solution = solve(CASES["near resonance"][0], Settings("patches", n=20, m=200))
    error = error_of(solution, "near resonance")
    assert error <= TOLERANCE
    assert error <= 10 * max(solution.estimate, 1e-7)  # the reference tells no smaller error


@pytest.mark.parametrize("name", FOR_ONE_NETWORK)
def test_a_small_network_knows_how_wrong_it_is(name):
    solution = solve(CASES[name][0], Settings("scaling", n=20, m=100))
    assert solution.estimate / 1000 <= error_of(solution, name) <= 10 * solution.estimate


def test_the_benchmarks_problems_can_be_stated():
    descriptions = [generated(number) for number in range(3 * len(KINDS))]
    descriptions += [named.description for named in NAMED.values()]
    for description in descriptions:
        x, y = description.shape.sample(20)
        assert description.problem().domain.contains(x, y).all(), description
