"""Text from other programs keeps its meaning, or is refused with advice that is right."""

import numpy as np
import pytest
from numpy import exp, pi, sin, where
from scipy import special

from rnn_core import Dirichlet, InputError, Problem, Settings, solve
from rnn_core.formula import Formula, UnknownNameError, stated
from rnn_core.problem.records import from_record

# Some points lie on the switches, where < and <= differ.
x = np.array([[0.0], [0.13], [0.5], [0.91]])
y = np.array([[0.0, 0.27, 0.5, 0.85, 1.0]])

MEANINGS = [
    (
        1 + x**2 + 2 * y**2,
        [
            "1 + x[0]*x[0] + 2*x[1]*x[1]",
            "1 + pow(x[0], 2) + 2*std::pow(x[1], 2);",
            "Expression('1 + x[0]*x[0] + 2*x[1]*x[1]', degree=2)",
            'u_D = "1 + x[0]*x[0] + 2*x[1]*x[1]"',
            "lambda x: 1 + x[0]**2 + 2 * x[1]**2",
            "return 1 + x[:, 0:1] ** 2 + 2 * x[:, 1:2] ** 2",
            "1 + X[:, :1]**2 + 2*X[:, 1:]**2",
            "1 + x[..., 0]**2 + 2*x[:, [1]]**2",
            "1 + x[0, :]**2 + 2*x[:, 1, None]**2",
            "@(location, state) 1 + location.x.^2 + 2*location.y.^2",
        ],
    ),
    (exp(-x) * sin(pi * y), ["tf.exp(-x[:, 0:1]) * tf.math.sin(np.pi * x[:, 1:2])", "exp(-x[0])*sin(M_PI*x[1])"]),
    (sin(pi * y), ["ufl.sin(ufl.pi*x[1])", "sin(DOLFIN_PI*x[1])", "dde.backend.sin(np.pi*x[:, 1:2])", "sinpi(y)"]),
    (
        exp(-(x**2)) * y,
        [
            "exp.(-x.^2) .* y",
            "@. exp(-x^2) * y",
            "(x, y) -> Base.exp(-abs2(x)) * y",
            "(x, y) => Math.exp(-x*x) * y",
            "f <- function(x, y) exp(-x^2)*y",
            "func f = exp(-x^2)*y;",
            "const double f = std::exp(-x*x)*y; // the source",
            "def source(self, x, y):\n    return np.exp(-x**2)*y  # the source",
            "values[0] = exp(-x[0]*x[0])*x[1]",
        ],
    ),
    (
        special.jv(0, x + 1) * special.yv(1, y + 1),
        [
            "scipy.special.jv(0, x + 1) * special.yn(1, y + 1)",
            "j0(x + 1) * y1(y + 1)",
            "besselj(0, x + 1) .* bessely(1, y + 1)",
            "besselj0.(x .+ 1) .* SpecialFunctions.bessely1.(y .+ 1)",
            "BesselJ[0, x + 1] BesselY[1, y + 1]",
            r"J_0(x + 1)\,\mathrm{Y}_{1}\left(y + 1\right)",
            "J₀(x + 1) Y1(y + 1)",
            "std::cyl_bessel_j(0, x + 1) * bessel_Y(1, y + 1)",
        ],
    ),
    (
        special.iv(0.5, x) ** 2 + special.kv(0, y + 1),
        ["iv(0.5, x)**2 + k0(y + 1)", "I_{1/2}^2(x) + K_0(y + 1)", "BesselI[1/2, x]^2 + BesselK[0, y + 1]"],
    ),
    (sin(pi * x) ** 2, ["sinpi(x)^2", "Sin[Pi x[0]]^2"]),
    (
        where(x < 0.5, y, 2),
        [
            "np.where(x < 0.5, y, 2)",
            "x[0] < 0.5 ? x[1] : 2",
            "y if x < 0.5 else 2",
            "(y) if (x < 0.5) else (2)",
            "IfElse.ifelse(x < 0.5, y, 2)",
            "ifelse.(x .< 0.5, y, 2)",
            "If[x < 1/2, y, 2]",
            "conditional(lt(x[0], 0.5), x[1], 2)",
            "Piecewise[{{y, x < 0.5}}, 2]",
            "Piecewise[{{y, x < 0.5}, {2, x >= 0.5}}]",
            "Piecewise((y, x < 0.5), (2, True))",
            "tf.where(tf.less(x[:, 0:1], 0.5), x[:, 1:2], np.full_like(x[:, 0:1], 2))",
            "IfPos(0.5 - x, y, 2)",
            "(x < 0.5).*y + 2*(x >= 0.5)",
            "y*(x < 0.5) + 2*~(x < 0.5)",
            "y Boole[x < 0.5] + 2 Boole[x ≥ 0.5]",
        ],
    ),
    (where(x < 0.1, 1, where(x <= 0.5, 2, 3)), ["x < 0.1 ? 1 : x <= 0.5 ? 2 : 3", "1 if x<.1 else 2 if x<=.5 else 3"]),
    (
        (x > 0) & (y <= 0.5),
        ["(x > 0) & (y <= 0.5)", "x > 0 && y <= 0.5", "x > 0 and not y > 0.5", "And(gt(x, 0), le(y, 0.5))"],
    ),
    (
        (x > 0.5) | (y < 0.5),
        ["(x > 0.5) | (y < 0.5)", "x > 0.5 || y < 0.5", "(x > 0.5) or (y < 0.5)", "np.logical_or(x > 0.5, y < 0.5)"],
    ),
    ((abs(x - 0.5) < 0.2) | (x < 2 * abs(y)), ["|x - 0.5| < 0.2 || x < 2|y|"]),
    ((x > 0) & (x <= 0.5), ["0 < x <= 0.5", r"0 \lt x \leq \frac12", "!(x <= 0 || x > 0.5)"]),
    (np.sqrt(np.maximum(x - 0.3, 0)), ["where(x > 0.3, sqrt(x - 0.3), 0)"]),
    (np.heaviside(x - 0.3, 0) * np.heaviside(y - 0.3, 0), ["HeavisideTheta[x - 0.3, y - 0.3]"]),
    ((x >= 0.5) * (y >= 0.5), ["UnitStep[x - 0.5, y - 0.5]"]),
    (np.clip(x, 0.2, 0.6), ["np.clip(x, 0.2, 0.6)", "fmin(fmax(x, 0.2), 0.6)"]),
    (np.expm1(x) + np.log1p(y), ["np.expm1(x) + np.log1p(y)"]),
    (x * (1 - x) * 0.5, ["x[1-x][0.5]", r"\frac x{2}(1 - x)", "x(0.5)(1 - x)"]),
]

COORDINATES = "x for the first coordinate and y for the second"
REFUSALS = [
    ("x(1)*x(2)", COORDINATES),
    ("x(:,1).*x(:,2)", COORDINATES),
    ("x[[1]]*x[[2]]", COORDINATES),
    ("x{1}", COORDINATES),
    ("x[1]*x[2]", COORDINATES),
    ("x[0] + x[2]", COORDINATES),
    ("x[:, 0:2]", COORDINATES),
    ("x[-1]", COORDINATES),
    ("y[0]", COORDINATES),
    ("x (1) * x (2)", COORDINATES),
    ("sin(x)[0]", COORDINATES),
    ("x[0][1]", COORDINATES),
    ("p[0]*p[1]", "For the first coordinate write x"),
    ("x_{1}x_{2}", "For the first coordinate write x"),
    ("np.piecewise(x, [x < 0, x >= 0], [0, 1])", "where("),
    ("piecewise(x < 0, 1, 2)", "where("),
    ("x[0]*y", "y may be the solution"),
    ("sin(pi*x[1])", "Write y if it counts from 0"),
    ("x[:, 1]", "Write y if it counts from 0"),
    ("x1*x2", "For the first coordinate write x, and for the second y."),
    ("x_1 + x_2", "For the first coordinate write x, and for the second y."),
    ("x₁", "For the first coordinate write x"),
    ("y(x)", "y is no function"),
    ("exp(-||x||^2)", "hypot(x, y)"),
    ("x.^2.^3", "MATLAB reads"),
    ("step(0.5, x)", "step(x - 0.5)"),
    ("a = 2\nx + 1", "new line"),
    ("Δu = 1", "mind the sign"),
    ("x == 0", "only on a line"),
    ("near(x[0], 0) ? 1 : 0", "a condition of its own"),
    ("x < y > 0", "run one way"),
    ("where(x, 1, 2)", "must be a comparison"),
    ("x & y", "must be a comparison"),
    ("Piecewise((1, x < 0.5))", "gap"),
    ("x // 2", "missing"),
    ("besselj(x, 0)", "The order comes first"),
    ("besselj(x)", "a is the order"),
    ("self.E*x", "declare E"),
    ("x : 2", "where("),
    (r"\begin{cases} 1 & x < 0 \end{cases}", "where("),
]


@pytest.mark.parametrize(("text", "truth"), [(text, truth) for truth, texts in MEANINGS for text in texts])
def test_pasted_text_keeps_its_meaning(text, truth):
    formula = Formula(text)
    np.testing.assert_allclose(formula(x, y), np.broadcast_to(truth, (4, 5)), rtol=1e-13, atol=1e-16)
    assert Formula(formula.text.replace(" ", "")) == formula
    assert formula.latex()


@pytest.mark.parametrize(("text", "advice"), REFUSALS)
def test_text_with_two_meanings_is_refused(text, advice):
    with pytest.raises(InputError) as refusal:
        Formula(text)
    assert advice in str(refusal.value)


@pytest.mark.parametrize("text", ["self.alpha*x", "this->alpha*x", "params['alpha']*p.x", "self.cfg.alpha * self.x"])
def test_a_member_of_an_object_is_a_parameter(text):
    assert stated(text, "The source").closed({"alpha": 3}) == Formula("3x")
    with pytest.raises(UnknownNameError) as refusal:
        Formula(text)
    assert refusal.value.names == ("alpha",)


@pytest.mark.parametrize("name", ["k0", "K_0", "J1", "kv", "y0"])
def test_a_parameter_hides_the_short_name_of_a_bessel_function(name):
    assert stated(f"{name}(1 + x)", "The source").closed({name: 3}) == Formula("3(1 + x)")


def test_the_order_of_a_bessel_function_may_be_a_parameter():
    assert stated("AJ_n(kx)", "The source").closed({"A": 5, "n": 2, "k": 3}) == Formula("5 besselj(2, 3x)")


@pytest.mark.parametrize(
    "text", ["u^2", "sin(u)", "2u", "u_xx + 1", "u u_x", "gaussian(x)", "sinc(x)", "f(x, y)", "sum(x)"]
)
def test_no_hint_leads_astray(text):
    with pytest.raises(InputError) as refusal:
        Formula(text)
    assert "declare" not in str(refusal.value)
    assert "Did you mean" not in str(refusal.value)


@pytest.mark.parametrize(("text", "meant"), [("sqtr(x)", "sqrt"), ("epx(x)", "exp"), ("cosine(x)", "cos")])
def test_a_slip_of_the_finger_is_still_corrected(text, meant):
    with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
        Formula(text)


@pytest.mark.parametrize("source", ["func f = x*y;", "def f(x, y): return x*y", "real f = x*y; // the source"])
def test_a_paste_is_not_taken_for_a_source_by_region(source):
    assert from_record({"equation": "poisson", "source": source, "boundary": "dirichlet(0)"}).source == Formula("xy")


def test_the_first_example_of_fenics():
    problem = Problem.from_data("poisson", -6, Dirichlet("1 + x[0]*x[0] + 2*x[1]*x[1]"))
    assert solve(problem, Settings(n=12, m=60))(0.5, 0.5) == pytest.approx(1.75, abs=1e-9)


def test_a_choice_has_the_derivatives_of_what_it_chooses():
    found = Formula("where(x > 0.3, (x - 0.3)^2.5, x*y)").derivatives(np.array([0.1, 0.55]), 2.0, [(1, 0), (2, 0)])
    assert found[1, 0] == pytest.approx([2, 2.5 * 0.25**1.5])
    assert found[2, 0] == pytest.approx([0, 3.75 * 0.5])


def test_a_choice_is_a_switch():
    formula = Formula("10 if 0.2 < x < 0.4 or x^2 + y^2 < 0.01 else 1")
    box = ((0, 1), (0, 1))
    assert [line.point[0] for line in formula.switches(box).lines] == [0.2, 0.4]
    assert formula.switches(box).circles == (((0, 0), 0.1),)
    assert [formula.branch_at(at, 0.01, box).text for at in (0.05, 0.15, 0.3, 0.9)] == ["10", "1", "10", "1"]
