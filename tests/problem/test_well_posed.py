"""Problems just on either side of being well posed."""

import math

import numpy as np
import pytest

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    InputError,
    Interval,
    Neumann,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    SimplySupported,
    solve,
    tune,
)
from rnn_core.problem.conditions import Free
from rnn_core.problem.equations import Elliptic, Plate
from rnn_core.problem.vibration import static_refusal

SQUARE = Rectangle((-1, 1), (-1, 1))
HOLE = Disk((0.3, 0), 0.25)
FAR = Disk((5, 5), 0.5)
PEAK = "(1e8/pi) exp(-1e8 ((x - 0.31)^2 + (y - 0.62)^2))"  # its integral is 1
data = Problem.from_data


def diffusing(diffusion):
    return data(Elliptic(diffusion), 1, Dirichlet())


REFUSED = {
    r"key disk\(5, 5, 0.5\) selects nothing": lambda: data("poisson", 1, {FAR: Neumann(), "rest": Dirichlet()}),
    "selects nothing: no part of the boundary": lambda: data(
        "poisson", 1, {HOLE: Neumann(), "rest": Dirichlet()}, SQUARE
    ),
    "key 'left' selects nothing": lambda: data(
        "poisson", 1, {"left": Dirichlet()}, SQUARE - Rectangle((-2, 0), (-2, 2))
    ),
    "of the source selects nothing": lambda: data("poisson", {HOLE: 1, "rest": 0}, Dirichlet(), SQUARE - HOLE),
    "of the diffusion selects nothing": lambda: diffusing({Rectangle((1, 2)): 2, "rest": 1}),
    "Unknown edge 'circle'.* A shape": lambda: data("poisson", 1, {"circle": Dirichlet()}, SQUARE - HOLE),
    "missing for: shape 2 circle": lambda: data(
        "poisson", 1, dict.fromkeys(["bottom", "right", "top", "left"], Dirichlet()), SQUARE - HOLE
    ),
    r"missing for: bottom from \(0.5, 0\) to \(1, 0\)": lambda: data("poisson", 1, {Rectangle((0, 0.5)): Dirichlet()}),
    "diffusion is missing for the part": lambda: diffusing({HOLE: 2}),
    "too many shapes: 101": lambda: diffusing({Disk((0.5, 0.5), 0.001 * (i + 1)): 1 for i in range(101)}),
    "positive, not -1": lambda: diffusing({HOLE: -1, "rest": 1}),
    "positive, not 0": lambda: diffusing("step(x - 0.5)"),
    "positive, but is -0.5 at": lambda: diffusing("x - 0.5"),
    r"positive, but is -1e-06 at \(x, y\) = \(0, ": lambda: diffusing("x - 1e-6"),
    r"positive, but is -1 at \(x, y\) = \(0.31, 0.62\)": lambda: diffusing(
        "1 - 2exp(-1e8 ((x - 0.31)^2 + (y - 0.62)^2))"
    ),
    "positive, but falls to 0 inside": lambda: diffusing("sin(x - 0.37)^2 + sin(y - 0.2)^2"),
    "diffusion jumps near": lambda: diffusing("1 + 9 step(y - x^3)"),
    "diffusion jumps around a very small": lambda: diffusing("1 + 9 step(1e-6 - (x - 0.51)^2 - 4(y - 0.5)^2)"),
    r"pole inside the domain, near \(x, y\) = \(0.5, ": lambda: data("poisson", "1/abs(x - 0.5)", Dirichlet()),
    r"pole inside the domain, near \(x, y\) = \(0.56, 0\)": lambda: data(
        "poisson", "ln(hypot(x - 0.56, y))", Dirichlet(), SQUARE - HOLE
    ),
    "pole on the boundary": lambda: data("poisson", 0, Dirichlet("1/abs(x - 0.5 + y)")),
    "lost in the rounding": lambda: diffusing({Disk((0, 0), 1e-14): 2, "rest": 1}),
    "reaction is not real": lambda: data(Elliptic(reaction="sqrt(x - 0.5)"), 1, Dirichlet()),
    "source is not real": lambda: data("poisson", {Disk((0.5, 0.5), 1e-4): "sqrt(-x)", "rest": 0}, Dirichlet()),
    "a number as its rigidity": lambda: data(Plate("1 + x"), 1, Clamped()),
    "free edge .* needs Poisson's ratio": lambda: data("biharmonic", 1, {"left": Clamped(), "rest": Free()}),
    "free condition .* does not fit": lambda: data(Elliptic(), 1, Free()),
    "curved edge.* Use Plate": lambda: data("biharmonic", 1, SimplySupported(), SQUARE - HOLE),
    r"disagrees at \(0.5, 0\)": lambda: data(Plate(), 0, {"bottom": Clamped("step(x - 0.5)"), "rest": Free()}),
    r"disagrees at \(1, 0\)": lambda: data(Plate(), 0, Clamped("mod(atan2(y, x), 2pi)"), Disk()),
    r"load at \(2, 0.5\) is outside": lambda: data("poisson", 0, Dirichlet(), point_loads={(2, 0.5): 1}),
    r"load at \(0.3, 0\) is outside": lambda: data("poisson", 0, Dirichlet(), SQUARE - HOLE, point_loads={(0.3, 0): 1}),
    "must map places to sizes": lambda: data("poisson", 0, Dirichlet(), point_loads=[(0.5, 0.5)]),
    "source is 1 and that of the flux .* is 2, an imbalance of 3": lambda: data("poisson", 1, Neumann(0.5)),
    "with the point loads is 2 .* imbalance of 2": lambda: data("poisson", 0, Neumann(), point_loads={(0.5, 0.5): 2}),
    "imbalance of 2e-05": lambda: data("poisson", "cos(2 pi x) + 2e-5", Neumann()),
    r"imbalance of 1\. ": lambda: data("poisson", PEAK, Neumann()),
    "imbalance of 1e-20": lambda: data(Elliptic(1e-30), 1, Neumann(), Rectangle((0, 1e-10), (0, 1e-10))),
    "convection crosses the boundary": lambda: data(Elliptic(convection=(1, 0)), "cos(2 pi x)", Neumann()),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_name_the_cause(words):
    with pytest.raises(InputError, match=words):
        REFUSED[words]()


BALANCED = {
    "a wave": lambda: data("poisson", "4 pi^2 cos(2 pi x)", Neumann()),
    "many waves": lambda: data("poisson", "cos(60 pi x) cos(44 pi y) + 1", Robin(0, -0.25)),
    "a hole": lambda: data(Elliptic(3), 1, {HOLE: Neumann(0.125 - 8 / math.pi), "rest": Neumann()}, SQUARE - HOLE),
    "two loads": lambda: data("poisson", 0, Neumann(), point_loads={(0, 0): 1, (0.5, 0.5): -1}),
    "a narrow peak": lambda: data("poisson", f"{PEAK} - 1", Neumann()),
    "a region": lambda: data("poisson", {HOLE: 16, "rest": 0}, Neumann(-0.5), Disk()),
    "a curved jump": lambda: data("poisson", "step(x^3 - y) - 1/4", Neumann()),
    "a singular flux": lambda: data("poisson", -2, {"bottom": Neumann("x^(-1/2)"), "rest": Neumann()}),
    "a step in the flux": lambda: data("poisson", 0, Neumann("sign(x - y)"), Disk()),
    "a swirl": lambda: data(Elliptic(convection=("-y", "x")), "x", Neumann(), Disk()),
    "far away": lambda: data("poisson", "cos(pi (x - 1e6))", Neumann(), Rectangle((1e6, 1e6 + 1))),
}


@pytest.mark.parametrize("name", BALANCED)
def test_flux_on_every_edge_is_accepted_if_it_balances(name):
    assert BALANCED[name]().floating


UNHELD = {
    "Nothing holds the plate: every edge is free": lambda: data(Plate(), 1, Free()),
    "Nothing holds the plate: its supports lie on one": lambda: data(
        Plate(), 1, {"left": SimplySupported(), "rest": Free()}
    ),
    "supports lie on one line": lambda: data(
        Plate(),
        1,
        [SimplySupported(), SimplySupported(), Free(), Free()],
        Polygon([(0, 0), (0.1, 0.3), (0.3, 0.9), (-1, 1)]),
    ),
    "Nothing holds the beam": lambda: data(
        "u_xxxx = 1", 0, {"left": SimplySupported(), "right": Free()}, Interval(0, 1)
    ),
}


@pytest.mark.parametrize("cause", UNHELD)
@pytest.mark.parametrize("ask", [solve, tune])
def test_what_nothing_holds_can_be_stated_but_has_no_static_solution(cause, ask):
    problem = UNHELD[cause]()
    with pytest.raises(InputError, match=cause):
        ask(problem)


HELD = {
    "a reaction": lambda: data(Elliptic(reaction=1), 1, Neumann()),
    "a reaction in a region": lambda: data(Elliptic(reaction={Disk((0.5, 0.5), 1e-3): 1, "rest": 0}), 1, Neumann()),
    "cooling on a short stretch": lambda: data("poisson", 1, Robin("step(1e-4 - abs(x - 0.3))", 0)),
    "diffusion with a kink": lambda: diffusing("1 + abs(y - x^3)"),
    "a pole in another region": lambda: data("poisson", {HOLE: 1, "rest": "1/hypot(x - 0.3, y)"}, Dirichlet(), SQUARE),
    "steep diffusion": lambda: diffusing("exp(-50 x)"),
    "the driven cavity": lambda: data("biharmonic", 0, {"top": Clamped(0, 1), "rest": Clamped()}),
    "a cantilever": lambda: data(Plate(), 0, {"left": Clamped(1), "rest": Free()}, point_loads={(1, 1): 1}),
    "two supports": lambda: data(Plate(), 1, {"left": SimplySupported(), "top": SimplySupported(), "rest": Free()}),
    "a supported rim": lambda: data(Plate(), 1, {HOLE: SimplySupported(), "rest": Free()}, SQUARE - HOLE),
    "a foundation": lambda: data(Plate(foundation="step(x - 0.9)"), 1, Free()),
}


@pytest.mark.parametrize("name", HELD)
def test_problems_with_one_solution_are_accepted(name):
    problem = HELD[name]()
    assert not problem.floating
    assert static_refusal(problem) is None


# Each with the highest order of equation that it is smooth enough for.
SMOOTHNESS = {
    "step(x)": 0,
    "abs(x - 0.5)": 0,
    "1000 x^2 + abs(x - 0.5)/100": 0,
    "max(x, 0)^1.5": 0,
    "abs(y - sin(x))": 0,
    "hypot(x, y)": 0,
    "abs(x)^3 + hypot(x, y - 0.2)": 0,
    "sin(atan2(y, x))": 0,
    "(x^2 + y^2)^2 atan2(y, x)": 0,
    "x abs(x)": 2,
    "(x^2)^1.5": 2,
    "max(x, 0)^2.01": 2,
    "abs(x - 0.5)^3": 2,
    "(x^2 + y^2)^1.5": 2,
    "max(0.25 - x^2 - y^2, 0)^2": 2,
    "max(y - sin(x), 0)^3": 2,
    "max(x, 0)^4": 4,
    "abs(x - y)^4.5": 4,
    "hypot(x - 0.1, y)^5": 4,
    "max(0.25 - x^2 - y^2, 0)^4": 4,
    "abs(y - sin(x))^5": 4,
    "cos(hypot(x, y))": 4,
}


@pytest.mark.parametrize("solution", SMOOTHNESS)
@pytest.mark.parametrize(("equation", "order"), [("poisson", 2), ("biharmonic", 4)])
def test_how_smooth_an_exact_solution_must_be_depends_on_the_order(solution, equation, order):
    if SMOOTHNESS[solution] >= order:
        assert Problem.from_solution(equation, solution, SQUARE).exact is not None
    else:
        with pytest.raises(InputError, match="not smooth enough"):
            Problem.from_solution(equation, solution, SQUARE)


@pytest.mark.parametrize(
    ("solution", "limit"),
    [
        ("((x - 0.5)^2 + y^2)^1.5", 0),
        ("hypot(x - 0.5, y)^3 + x^2", -2),
        ("cos(hypot(x - 0.5, y))", 2),
        ("hypot(x - 0.5, y)^1.5", math.nan),
    ],
)
def test_a_derived_source_takes_its_limit_at_a_tip(solution, limit):
    (source,) = Problem.from_solution("poisson", solution).interior.values(np.array([[0.5], [0.7]]), np.zeros((1, 3)))
    assert source[0] == pytest.approx([limit] * 3, abs=1e-9, nan_ok=True)
    assert np.isfinite(source[1]).all()


def test_an_exact_solution_must_carry_its_flux_across_materials():
    layers = Elliptic({Rectangle((0.5, 1)): 10, "rest": 1})
    assert len(Problem.from_solution(layers, "min(x, 0.45 + x/10)").layout.materials) == 2
    with pytest.raises(InputError, match="the flux a ∂u/∂n jumps"):
        Problem.from_solution(layers, "x")


def test_an_exact_solution_may_be_singular_where_materials_meet():
    """Kellogg's checkerboard, with the constants of NIST's problem 11."""
    angle = "mod(atan2(y, x), 2pi)"
    sigma = "(-14.92256510455152)"
    quadrants = [
        f"step(x) step(y) cos(0.1 (pi/2 - {sigma})) cos(0.1 ({angle} - pi/4))",
        f"step(-x) step(y) cos(0.1 pi/4) cos(0.1 ({angle} - pi + {sigma}))",
        f"step(-x) step(-y) cos(0.1 {sigma}) cos(0.1 ({angle} - 5pi/4))",
        f"step(x) step(-y) cos(0.1 pi/4) cos(0.1 ({angle} - 3pi/2 - {sigma}))",
    ]
    solution = f"hypot(x, y)^0.1 ({' + '.join(quadrants)})"
    layout = Problem.from_solution(Elliptic("1 + 160.4476387975881 step(x y)"), solution, SQUARE).layout
    assert len(layout.materials) == len(layout.interfaces) == 4
    with pytest.raises(InputError, match="does not fit the materials"):
        Problem.from_solution(Elliptic("1 + 160 step(x y)"), solution, SQUARE)
