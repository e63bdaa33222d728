"""What every equation and condition answers, against SymPy and the closed forms of plate theory."""

import json
import pickle
from dataclasses import dataclass, field

import numpy as np
import pytest
import sympy

from rnn_core import Clamped, Dirichlet, Disk, InputError, Neumann, Problem, Rectangle, Robin, SimplySupported, Symmetry
from rnn_core.formula import Formula
from rnn_core.operators import IDENTITY, apply, order_of
from rnn_core.problem import typeset
from rnn_core.problem.conditions import Free
from rnn_core.problem.equations import CONDITIONS, EQUATIONS, Elliptic, Plate, SecondOrder

x, y = sympy.symbols("x y")
U = sympy.exp(x / 2) * sympy.sin(x + 2 * y) + x**3 * y**2
X = np.array([0.2, 0.55, 0.9])
Y = np.array([0.7, 0.1, 0.4])
A = 2 + x * y**2
ORDERS = [(i, total - i) for total in range(5) for i in range(total + 1)]


def laplacian(u):
    return u.diff(x, 2) + u.diff(y, 2)


def at(expression, xs=X, ys=Y):
    return np.broadcast_to(sympy.lambdify((x, y), expression)(xs, ys), np.shape(xs))


def applied(operator, u, xs=X, ys=Y):
    return apply(operator, Formula(str(u)).derivatives(xs, ys, ORDERS))


# Each with L U, its stiffness, and whether it is constant and pure.
CASES = {
    "poisson": (EQUATIONS["poisson"], -laplacian(U), 1, True, True),
    "biharmonic": (EQUATIONS["biharmonic"], laplacian(laplacian(U)), 1, True, True),
    "conduction": (Elliptic(3), -3 * laplacian(U), 3, True, True),
    "helmholtz": (Elliptic(reaction=-100), -laplacian(U) - 100 * U, 1, True, False),
    "convection": (Elliptic(0.1, (2, 1)), -laplacian(U) / 10 + 2 * U.diff(x) + U.diff(y), 0.1, True, False),
    "varying": (
        Elliptic(str(A), ("y", "-x"), "x"),
        -(A * U.diff(x)).diff(x) - (A * U.diff(y)).diff(y) + y * U.diff(x) - x * U.diff(y) + x * U,
        A,
        False,
        False,
    ),
    "tensor": (Elliptic(((2, 1), (1, 5))), -2 * U.diff(x, 2) - 2 * U.diff(x, y) - 5 * U.diff(y, 2), 3, True, False),
    "varying tensor": (
        Elliptic(((str(A), "x"), ("x", "3"))),
        -(A * U.diff(x) + x * U.diff(y)).diff(x) - (x * U.diff(x) + 3 * U.diff(y)).diff(y),
        sympy.sqrt(3 * A - x**2),
        False,
        False,
    ),
    "plate": (Plate(2), 2 * laplacian(laplacian(U)), 2, True, True),
    "foundation": (Plate(2, 0.25, "1 + x"), 2 * laplacian(laplacian(U)) + (1 + x) * U, 2, False, False),
}


@pytest.mark.parametrize("name", CASES)
def test_what_an_equation_answers(name):
    equation, source, stiffness, constant, pure = CASES[name]
    operator = equation.operator_at(X, Y)
    assert applied(operator, U) == pytest.approx(at(source), rel=1e-12)
    assert (equation.order, equation.constant, equation.pure) == (order_of(operator), constant, pure)
    assert all(type(c) is float for c in operator.values()) == constant
    assert equation.stiffness(X, Y) == pytest.approx(at(stiffness))
    assert [order_of(each) for each in equation.transmitted((0.6, 0.8), 2.0, X, Y)] == list(range(equation.order))
    assert equation.text.endswith(" = f") and "u" in equation.latex
    for copy in (pickle.loads(pickle.dumps(equation)), equation.map_formulas(lambda formula: formula)):
        assert (copy, hash(copy), type(copy)) == (equation, hash(equation), type(equation))

    derived = Problem.from_solution(equation, str(U)).interior.values(X, Y, [IDENTITY, {(1, 1): 1.0}])
    assert np.array(derived) == pytest.approx(np.array([at(source), at(source.diff(x, y))]), rel=1e-11)


def test_the_named_equations_are_still_their_names():
    for name in ("poisson", "biharmonic"):
        equation = Problem.from_solution(f" {name.title()}", "x").equation
        assert {name: 1}[equation] == 1
        assert (repr(equation), f"{equation}", json.dumps(equation)) == (repr(name), name, f'"{name}"')


NORMAL = (0.6, -0.8)
U_N = 0.6 * U.diff(x) - 0.8 * U.diff(y)
U_NN = 0.6 * U_N.diff(x) - 0.8 * U_N.diff(y)
U_TT = laplacian(U) - U_NN
SHEARED = laplacian(U) + 0.7 * U_TT
# Each with an equation, and what its constraints fix, apply to U, and equal.
ON_A_STRAIGHT_EDGE = [
    (Dirichlet("x"), Elliptic(5), [("value", U, x)]),
    (Neumann("y"), EQUATIONS["poisson"], [("slope", U_N, y)]),
    (Neumann("y"), Elliptic(str(A)), [("slope", A * U_N, y)]),
    (Neumann(), Elliptic(((2, 1), (1, 5))), [("slope", 0.4 * U.diff(x) - 3.4 * U.diff(y), 0)]),
    (Symmetry(), Elliptic(5), [("slope", 5 * U_N, 0)]),
    (Symmetry(), Plate(5), [("slope", U_N, 0), ("shear", 0.6 * SHEARED.diff(x) - 0.8 * SHEARED.diff(y), 0)]),
    (Robin("x", 2), Elliptic(5), [("slope", x * U + 5 * U_N, 2)]),
    (Clamped(1, "x"), Plate(5), [("value", U, 1), ("slope", U_N, x)]),
    (SimplySupported(1, "x"), EQUATIONS["biharmonic"], [("value", U, 1), ("laplacian", laplacian(U), x)]),
    (SimplySupported(1, "x"), Plate(5), [("value", U, 1), ("moment", U_NN + 0.3 * U_TT, x)]),
    (Free(), Plate(5), [("moment", U_NN + 0.3 * U_TT, 0), ("shear", 0.6 * SHEARED.diff(x) - 0.8 * SHEARED.diff(y), 0)]),
]


@pytest.mark.parametrize(("condition", "equation", "expected"), ON_A_STRAIGHT_EDGE)
def test_what_a_condition_answers(condition, equation, expected):
    constraints = condition.constraints(equation, NORMAL, 0.0)
    homogeneous = condition.without_data().constraints(equation, NORMAL, 0.0)
    assert isinstance(condition, (*equation.conditions, Symmetry))
    assert pickle.loads(pickle.dumps(condition)) == condition
    for constraint, bare, (fixes, left, right) in zip(constraints, homogeneous, expected, strict=True):
        assert (constraint.fixes, constraint.order) == (fixes, order_of(constraint.operator_at(X, Y)))
        assert applied(constraint.operator_at(X, Y), U) == pytest.approx(at(left), rel=1e-12)
        assert applied(bare.operator_at(X, Y), U) == pytest.approx(at(left), rel=1e-12)
        assert np.broadcast_to(constraint.values(X, Y)[0], 3) == pytest.approx(at(right))
        assert bare.values(X, Y)[0] == pytest.approx(0)


def test_every_condition_is_tried():
    assert {type(condition) for condition, _, _ in ON_A_STRAIGHT_EDGE} == set(CONDITIONS.values()) - {
        CONDITIONS["periodic"]
    }


@pytest.mark.parametrize(("domain", "sign"), [(Disk((0, 0), 0.8), 1), (Disk((0, 0), 2) - Disk((0, 0), 0.8), -1)])
def test_moment_and_shear_on_an_arc_match_their_polar_forms(domain, sign):
    r, angle = sympy.symbols("r angle")
    rigidity, ratio = 2, 0.3
    w = U.subs({x: r * sympy.cos(angle), y: r * sympy.sin(angle)})
    around = w.diff(r) / r + w.diff(angle, 2) / r**2
    twist = (1 - ratio) * (w.diff(angle) / r).diff(r)
    moment = w.diff(r, 2) + ratio * around
    shear = (w.diff(r, 2) + around).diff(r) + twist.diff(angle) / r

    edge = domain.edges[-1]
    points, normal = edge.at(np.array([0.1, 0.45, 0.8]))
    plate = Plate(rigidity, ratio)
    operators = [*plate.transmitted(normal, edge.curvature_at(0.5), points.x, points.y)[2:], plate.twisting(normal)]
    for operator, expected in zip(operators, (moment, sign * shear, twist), strict=True):
        values = rigidity * sympy.lambdify((r, angle), expected)(0.8, np.arctan2(points.y, points.x))
        assert applied(operator, U, points.x, points.y) == pytest.approx(values, rel=1e-11)


def test_the_simply_supported_round_plate_meets_its_conditions():
    deflection = (1 - x**2 - y**2) * (sympy.Rational(53, 13) - x**2 - y**2) / 64  # (5 + ν)/(1 + ν) = 53/13
    layout = Problem.from_data(Plate(), 1, SimplySupported(), Disk()).layout
    fractions = np.linspace(0, 1, 7)
    xs, ys = layout.borders[0].edge.place(fractions)
    for constraint in layout.constraints(layout.borders[0], fractions):
        assert abs(applied(constraint.operator_at(xs, ys), deflection, xs, ys)).max() < 1e-15
    assert abs(at(laplacian(deflection), xs, ys)).min() > 0.05


def test_convection_by_region_may_be_given_in_pairs():
    core = Rectangle()
    assert Elliptic(convection={core: (1, 2), "rest": (0, 3)}) == Elliptic(
        convection=({core: 1, "rest": 0}, {core: 2, "rest": 3})
    )


REFUSED = {
    "rigidity must be positive": lambda: Plate(0),
    "at most 0.5, not 0.7": lambda: Plate(poisson_ratio={Disk(): 0.7, "rest": 0.3}),
    "convection must be a pair": lambda: Elliptic(convection="xy"),
    "key 'left', which selects no region": lambda: Elliptic({"left": 1}),
    "empty mapping": lambda: Elliptic({}),
    "The reaction cannot be read": lambda: Elliptic(reaction="1 +"),
    "Others are written Elliptic": lambda: Problem.from_solution("helmholtz", "x"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_name_the_cause(words):
    with pytest.raises(InputError, match=words):
        REFUSED[words]()


@dataclass(frozen=True)
class Screened(SecondOrder):
    """An equation made by the recipe in docs/maintaining.md. Two of its coefficients are not arguments."""

    name, label = "screened", "Screened"
    diffusion = Formula(2)
    convection = (Formula(0), Formula(0))
    reaction: Formula = field(default_factory=lambda: Formula(1))

    @property
    def coefficients(self):
        return {"reaction": self.reaction}

    def with_coefficients(self, coefficients):
        return Screened(**coefficients)


def test_a_new_equation_is_typeset_with_its_fixed_coefficients():
    equation, _, condition = typeset.lines(Problem.from_data(Screened(Formula(4)), 1, Neumann(3)))
    assert equation == r"-\nabla\cdot\left(2\, \nabla u\right) + 4\, u = 1"
    assert condition.startswith(r"2\, \partial_n u = 3")
