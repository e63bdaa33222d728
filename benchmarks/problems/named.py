"""The named problems, each with its truth and the accuracy that `tune` should reach on it.

NIST's are from W. F. Mitchell, "A Collection of 2D Elliptic Problems for Testing Adaptive Algorithms", NISTIR 7668.
"""

import math
from dataclasses import dataclass, replace
from decimal import Decimal

import sympy

from benchmarks.problems.description import (
    BIHARMONIC,
    FREE,
    POISSON,
    UNIT_SQUARE,
    ByRegion,
    Description,
    Elliptic,
    Key,
    Plate,
    clamped,
    dirichlet,
    neumann,
    robin,
    squared_distance,
    supported,
)
from benchmarks.problems.shapes import Box, Circle, Outline, Pair, Shape
from benchmarks.problems.truth import AtPoints, ClosedForm, Truth


@dataclass(frozen=True)
class Named:
    """`target` is the error to reach within `seconds` on two cores."""

    title: str
    description: Description
    truth: Truth
    target: float
    seconds: float = 60


def _made(
    title: str,
    exact: str,
    target: float,
    equation: Elliptic | Plate = POISSON,
    shape: Shape = UNIT_SQUARE,
    source: str | None = None,
) -> Named:
    """A problem made from its solution."""
    seconds = 60 if equation in (POISSON, BIHARMONIC) else 30
    return Named(title, Description(equation, shape, source, exact=exact), ClosedForm(exact, shape), target, seconds)


def _peak(title: str, place: Pair, alpha: float, target: float, equation: Elliptic | Plate = POISSON) -> Named:
    exact = f"exp(-{alpha}*{squared_distance(place)})"
    x, y = place
    reach = max(4 / math.sqrt(alpha), 0.05)
    focus = Box((x - reach, x + reach), (y - reach, y + reach))
    return replace(_made(title, exact, target, equation), truth=ClosedForm(exact, UNIT_SQUARE, focus))


def _front(alpha: float, target: float) -> Named:
    exact = f"atan({alpha}*(sqrt({squared_distance((-0.05, -0.05))}) - 0.7))"
    return _made(f"NIST 9, a front with α = {alpha}", exact, target)


def _layer(width: float, target: float) -> Named:
    exact = f"(1 - exp(-(1 - x)/{width}))*(1 - exp(-(1 - y)/{width}))*cos(pi*(x + y))"
    return _made(f"NIST 6, a layer with ε = {width}", exact, target, Elliptic(str(width), ("2", "1")), _SQUARE)


def _closed(title: str, description: Description, solution: ByRegion, target: float = 1e-8) -> Named:
    """A problem stated by its data, whose solution has a closed form."""
    return Named(title, description, ClosedForm(solution, description.shape), target, 30)


def _valued(title: str, description: Description, place: Pair, digits: str) -> Named:
    """A problem with one known value. The target is one unit in its last digit."""
    value = Decimal(digits)
    last_digit = 10.0 ** int(value.as_tuple().exponent)
    return Named(title, description, AtPoints({place: float(value)}), last_digit / abs(float(value)), 30)


def _checkerboard() -> Named:
    """Kellogg's problem. Each quadrant measures its angle so that the cut of atan2 lies far from it."""
    tau = 0.1
    rho = math.pi / 4
    sigma = -14.92256510455152
    quadrants = [
        (Box((0, 1), (0, 1)), "atan2(y, x)", math.pi / 2 - sigma, rho - math.pi / 2),
        (Box((-1, 0), (0, 1)), "atan2(-x, y)", rho, sigma - math.pi / 2),
        (Box((-1, 0), (-1, 0)), "atan2(-y, -x)", sigma, -rho),
        (Box((0, 1), (-1, 0)), "atan2(x, -y)", math.pi / 2 - rho, -sigma),
    ]
    solution: dict[Key, str] = {}
    for quadrant, angle, height, phase in quadrants:
        solution[quadrant] = f"{math.cos(height * tau)}*(x**2 + y**2)**{tau / 2}*cos({tau}*({angle}{phase:+}))"
    stiff = "161.4476387975881"
    equation = Elliptic({quadrants[0][0]: stiff, quadrants[2][0]: stiff, "rest": "1"})
    boundary = {quadrant: dirichlet(text) for quadrant, text in solution.items()}
    return _closed("NIST 11, four materials", Description(equation, _SQUARE, "0", boundary), solution, 1e-4)


def _ring_plate() -> Named:
    """A uniform load on a ring that is clamped at r = 1 and free at its hole. D = 1."""
    hole = Circle((0, 0), 0.4)
    plate = Plate()
    r = sympy.Symbol("r", positive=True)
    unknowns = a, b, c, d = sympy.symbols("a b c d")
    u = r**4 / 64 + a + b * r**2 + c * sympy.log(r) + d * r**2 * sympy.log(r)
    moment = u.diff(r, 2) + plate.poisson_ratio * u.diff(r) / r
    shear = (u.diff(r, 2) + u.diff(r) / r).diff(r)
    conditions = [u.subs(r, 1), u.diff(r).subs(r, 1), moment.subs(r, hole.radius), shear.subs(r, hole.radius)]
    solution = u.subs(sympy.solve(conditions, unknowns)).subs(r, sympy.sympify("sqrt(x**2 + y**2)"))
    description = Description(plate, Circle() - hole, "1", {hole: FREE, "rest": clamped()})
    return _closed("A ring plate with a free hole", description, str(solution))


_SQUARE = Box((-1, 1), (-1, 1))
_NIST_L = Outline(((0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)))
_L = Outline(((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)))
_U = Outline(((0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)))
_SPIRAL = Outline(((0, 0), (5, 0), (5, 5), (0, 5), (0, 2), (3, 2), (3, 3), (1, 3), (1, 4), (4, 4), (4, 1), (0, 1)))
_TWO_HOLES = UNIT_SQUARE - Circle((0.3, 0.3), 0.1) - Circle((0.7, 0.62), 0.17)
_FOUR_HOLES = (
    Box((-0.5, 0.5), (-0.5, 0.5))
    - Circle((0.3, 0.3), 0.1)
    - Circle((-0.3, 0.3), 0.1)
    - Circle((-0.3, -0.3), 0.1)
    - Circle((0.3, -0.3), 0.1)
)
_DUCT = Box((40, 60), (40, 60))
_UPPER_LAYER = Box((0, 1), (0.5, 1))
_CORE = Circle((0, 0), 0.5)
_CENTRE = (0.5, 0.5)

_CORNER = "(x**2 + y**2)**(1/3)*sin(2/3*(atan2(-(x + y), y - x) + 3*pi/4))"
_ALL_AT_ONCE = (
    "(x**2 + y**2)**(1/3)*sin(2/3*mod(atan2(y, x), 2*pi)) + atan(200*(sqrt(x**2 + (y + 0.75)**2) - 0.75))"
    " + exp(-1000*((x + sqrt(5)/4)**2 + (y + 0.25)**2)) + exp(-100*(1 + y))"
)
_CHIRP = "(1/(10*pi) + sqrt(x**2 + y**2))"
_IN_A_HOLE = squared_distance((0.3, 0.31))
_PATCH_LOAD = "step(x - 0.4)*step(0.6 - x)*step(y - 0.4)*step(0.6 - y)"
_PATCH = Box((0.4, 0.6), (0.4, 0.6))
_GAUSSIAN_LOAD = f"exp(-{squared_distance(_CENTRE)}/(2*0.01**2))/(2*pi*0.01**2)"

FROM_SOLUTIONS = {
    "smooth": _made("sin 2πx sin 2πy", "sin(2*pi*x)*sin(2*pi*y)", 1e-10),
    "nist1": _made("NIST 1, a polynomial", "2**40*x**10*(1 - x)**10*y**10*(1 - y)**10", 1e-10),
    "nist2": _made("NIST 2, a re-entrant corner", _CORNER, 1e-10, shape=_NIST_L, source="0"),
    "nist4a": _peak("NIST 4, a peak with α = 1000", _CENTRE, 1000, 1e-10),
    "nist4b": _peak("NIST 4, a peak with α = 100,000", (0.51, 0.117), 100_000, 1e-10),
    "nist6": _layer(0.1, 1e-9),
    "nist6-thin": _layer(0.01, 1e-9),
    "nist8": _made("NIST 8, a chirp", f"sin(1/{_CHIRP})", 1e-9, Elliptic(reaction=f"-1/{_CHIRP}**4")),
    "nist9a": _front(20, 1e-10),
    "nist9b": _front(1000, 1e-6),
    "nist10": _made("NIST 10, a singular line", "cos(pi*y/2) + max(x, 0)**2.01", 1e-6, shape=_SQUARE),
    "nist12": _made("NIST 12, several difficulties", _ALL_AT_ONCE, 1e-6, shape=_NIST_L),
    "waves": _made("sin 30πx sin 22πy", "sin(30*pi*x)*sin(22*pi*y)", 1e-10),
    "strip": _made("A 100:1 strip", "sin(x + 2*y) + exp(-x/30)*cos(3*y)", 1e-10, shape=Box((0, 100), (0, 1))),
    "helmholtz": _made(
        "Helmholtz, k = 100", "sin(60*x + 80*y) + cos(100*x)", 1e-9, Elliptic(reaction="-10000"), source="0"
    ),
    "holes": _made(
        "Two round holes",
        f"log({_IN_A_HOLE})/2 + sin(4*x*y)/{squared_distance((0.7, 0.6))}",
        1e-10,
        shape=_TWO_HOLES,
    ),
    "plate-bump": _peak("A plate with a narrow bump", (0.4, 0.6), 1000, 1e-7, BIHARMONIC),
    "plate-waves": _made("A plate with sin 30πx sin 30πy", "sin(30*pi*x)*sin(30*pi*y)", 1e-6, BIHARMONIC),
    "plate-holes": _made(
        "A plate with two holes", f"{_IN_A_HOLE}*log({_IN_A_HOLE})/2 + sin(4*x*y)", 1e-8, BIHARMONIC, _TWO_HOLES
    ),
}

CLOSED_FORMS = {
    "nist11": _checkerboard(),
    "half-fixed-disk": Named(
        "A disk with half its rim fixed",
        Description(POISSON, Circle(), "1", {Box((-2, 2), (-2, 0)): dirichlet(), "rest": neumann()}),
        AtPoints({(0, 0): 0.25 - math.log(math.sin(math.pi / 4))}),
        target=1e-7,
        seconds=30,
    ),
    "two-layers": _closed(
        "Two layers",
        Description(
            Elliptic({_UPPER_LAYER: "1.38", "rest": "400"}),
            boundary={"bottom": dirichlet("293.15"), "top": neumann("200"), "rest": neumann()},
        ),
        "293.15 + 200/400*min(y, 0.5) + 200/1.38*max(y - 0.5, 0)",
    ),
    "inclusion": _closed(
        "A round inclusion",
        Description(
            Elliptic({_CORE: "100", "rest": "1"}),
            _SQUARE,
            boundary={"rest": dirichlet("x - 99/101*0.25*x/(x**2 + y**2)")},
        ),
        {_CORE: "2/101*x", "rest": "x - 99/101*0.25*x/(x**2 + y**2)"},
    ),
    "insulated": _closed(
        "No flux on any edge",
        Description(POISSON, source="4*pi**2*cos(2*pi*x)", boundary={"rest": neumann()}),
        "cos(2*pi*x)",
    ),
    "quarter-ring": _closed(
        "A quarter ring",
        Description(
            POISSON,
            (Box((0, 3), (0, 3)) & Circle((0, 0), 2)) - Circle(),
            boundary={"bottom": dirichlet(), "left": dirichlet("1"), "rest": neumann()},
        ),
        "2*atan2(y, x)/pi",
    ),
    "ring-plate": _ring_plate(),
    "loaded-disk": _closed(
        "A clamped disk with a point load",
        Description(Plate(), Circle(), boundary={"rest": clamped()}, point_loads={(0, 0): 1}),
        "(1 - (x**2 + y**2) + (x**2 + y**2)*log(x**2 + y**2))/(16*pi)",
    ),
}

# The values are from series or from finite elements. `python -m benchmarks.elements` computes them again.
KNOWN_VALUES = {
    "supported-l": _valued(
        "A simply supported L", Description(BIHARMONIC, _L, "1", {"rest": supported()}), _CENTRE, "0.008739"
    ),
    "supported-u": _valued(
        "A simply supported U", Description(BIHARMONIC, _U, "1", {"rest": supported()}), (1.5, 0.5), "0.00895"
    ),
    "patch-load": _valued(
        "A square source",
        Description(POISSON, source=_PATCH_LOAD, boundary={"rest": dirichlet()}, breaks=(_PATCH,)),
        _CENTRE,
        "0.0130715",
    ),
    "plate-patch-load": _valued(
        "A plate with a square load",
        Description(BIHARMONIC, source=_PATCH_LOAD, boundary={"rest": supported()}, breaks=(_PATCH,)),
        _CENTRE,
        "4.34562e-4",
    ),
    "plate-gaussian": _valued(
        "A plate with a narrow load",
        Description(BIHARMONIC, source=_GAUSSIAN_LOAD, boundary={"rest": supported()}, peaks=((_CENTRE, 0.01),)),
        _CENTRE,
        "0.0115656",
    ),
    "square-wave": _valued(
        "A square wave along an edge",
        Description(
            POISSON,
            Box((0, 10), (0, 10)),
            boundary={"bottom": dirichlet("sign(sin(2*pi*x))"), "top": dirichlet(), "rest": neumann()},
            breaks=tuple(Box((start, start + 0.5), (-1, 0.5)) for start in range(10)),
        ),
        (5.25, 0.25),
        "0.26066",
    ),
    "cooled-block": _valued(
        "A cooled block",
        Description(
            POISSON,
            Box((0, 0.6), (0, 1)),
            boundary={"bottom": dirichlet("1"), "left": neumann(), "rest": robin("750/52")},
        ),
        (0.6, 0.2),
        "0.18253757",
    ),
    "four-holes": _valued(
        "Four round holes, from PINNacle",
        Description(
            POISSON, _FOUR_HOLES, boundary={Box((-0.45, 0.45), (-0.45, 0.45)): dirichlet(), "rest": dirichlet("1")}
        ),
        (0, 0),
        "0.23358492",
    ),
    "square-hole": _valued(
        "A square hole",
        Description(POISSON, Box((0, 100), (0, 100)) - _DUCT, boundary={_DUCT: dirichlet("100"), "rest": dirichlet()}),
        (50, 20),
        "37.721222",
    ),
    "cavity": _valued(
        "The driven cavity",
        Description(BIHARMONIC, boundary={"top": clamped("0", "1"), "rest": clamped()}),
        (0.5, 0.765),
        "-0.10007627",
    ),
    "cantilever": _valued(
        "A cantilever plate",
        Description(Plate(), source="1", boundary={"left": clamped(), "rest": FREE}),
        (1, 0.5),
        "0.1290746",
    ),
    "bridge": _valued(
        "A plate with two free edges",
        Description(Plate(), source="1", boundary={"left": supported(), "right": supported(), "rest": FREE}),
        _CENTRE,
        "0.013093681",
    ),
    "spiral": _valued(
        "Torsion of a spiral", Description(POISSON, _SPIRAL, "1", {"rest": dirichlet()}), (4.5, 4.5), "0.13376962"
    ),
    "robin-step": _valued(
        "A disk cooled on one half",
        Description(POISSON, Circle(), "1", {"rest": robin("1000*step(-y)")}, breaks=(Box((-2, 2), (-2, 0)),)),
        (0, 0),
        "0.59850726",
    ),
}

NAMED = FROM_SOLUTIONS | CLOSED_FORMS | KNOWN_VALUES
