"""Derivatives against SymPy's and autograd's, and LaTeX that reads back as the same function."""

import numpy as np
import pytest
import sympy
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from rnn_core.errors import InputError
from rnn_core.formula import Formula
from rnn_core.formula.functions import BESSEL, COMPARISONS, FUNCTIONS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

x, y = np.array([0.13, 0.58, 0.91]), np.array([0.27, 0.76, 0.44])
LAPLACIAN = {(2, 0): -1.0, (0, 2): -1.0}
BILAPLACIAN = {(4, 0): 1.0, (2, 2): 2.0, (0, 4): 1.0}

UNARY = {
    **{name: getattr(torch, name) for name in FUNCTIONS if hasattr(torch, name) and len(FUNCTIONS[name].partials) == 1},
    "cot": lambda u: u.cos() / u.sin(),
    "sec": lambda u: 1 / u.cos(),
    "csc": lambda u: 1 / u.sin(),
    "coth": lambda u: u.cosh() / u.sinh(),
    "sech": lambda u: 1 / u.cosh(),
    "csch": lambda u: 1 / u.sinh(),
    "ln": torch.log,
    "cbrt": lambda u: u ** (1 / 3),
    "step": lambda u: (u.sign() + 1) / 2,
}
BINARY = {"min": torch.minimum, "max": torch.maximum, "hypot": torch.hypot, "atan2": torch.atan2, "pow": torch.pow}
BINARY["mod"] = torch.remainder
TRUTHS = {
    **{f"{name}(0.2 + xy/2)": lambda x, y, f=f: f(0.2 + x * y / 2) for name, f in UNARY.items() if name != "acosh"},
    **{f"{name}(x + y^2, 2xy)": lambda x, y, f=f: f(x + y**2, 2 * x * y) for name, f in BINARY.items()},
    "acosh(2 + xy)": lambda x, y: torch.acosh(2 + x * y),
    "-3x/(1 + y)/(x + y) * 2^x": lambda x, y: -3 * x / (1 + y) / (x + y) * 2**x,
    "(x - 1)^3 y^2.5 - e^(xy)": lambda x, y: (x - 1) ** 3 * y**2.5 - (x * y).exp(),
    "tanh(tanh(x - y^2))": lambda x, y: (x - y**2).tanh().tanh(),
}

FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "x", "y", "2", "0.5", "pi", "1e-5", "3e-7"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            [
                *(f"({{}}){op}({{}})" for op in "+-*/"),
                *(f"{name}({{}})" for name in ("-", "sin", "exp", "atan", "asinh", "sech")),
                *("({})^2", "({})^-1", "2^({})", "sqrt(1 + ({})^2)", "log10(2 + cos({}))", "hypot(1 + x, {})"),
            ]
        ),
        inner,
        inner,
    ),
    max_leaves=6,
)


def autograd(function, top):
    point = [torch.tensor(values, requires_grad=True) for values in (x, y)]
    found = {(0, 0): function(*point)}
    for i, j in [(m, n) for m in range(top + 1) for n in range(top + 1 - m)][1:]:
        lower, variable = (found[i, j - 1], point[1]) if j else (found[i - 1, 0], point[0])
        (found[i, j],) = torch.autograd.grad((lower + 0 * variable**9).sum(), variable, create_graph=True)
    return {order: values.detach().numpy() for order, values in found.items()}


def test_every_function_has_a_truth():
    assert FUNCTIONS.keys() <= {*UNARY, *BINARY, *COMPARISONS, *BESSEL, "where"}


@pytest.mark.parametrize("text", TRUTHS)
def test_derivatives_agree_with_autograd(text):
    truth, formula = autograd(TRUTHS[text], 4), Formula(text)
    for order, values in formula.derivatives(x, y, truth).items():
        np.testing.assert_allclose(np.broadcast_to(values, 3), truth[order], rtol=1e-10, atol=1e-11)
    shown = Formula(formula.derived_latex(LAPLACIAN))
    np.testing.assert_allclose(shown(x, y), -truth[2, 0] - truth[0, 2], rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("name", BESSEL)
@pytest.mark.parametrize("order", ["0", "1", "-3", "2/3"])
def test_bessel_derivatives_agree_with_mpmath(name, order):
    formula = Formula(f"{name}({order}, 1 + 2x)")
    nu = Formula(order).constant
    # Bessel's equation, z² w'' + z w' ± z² w - ν² w = 0, and mpmath's values.
    w = formula.derivatives(0.4, 0, [(i, 0) for i in range(5)])
    sign = 1 if BESSEL[name] in "JY" else -1
    assert 1.8**2 * w[2, 0] / 4 + 1.8 * w[1, 0] / 2 == pytest.approx((nu**2 - sign * 1.8**2) * w[0, 0], rel=1e-12)
    a = sympy.Symbol("a")
    truth = getattr(sympy, name)(sympy.Rational(order), 1 + 2 * a)
    for i in (0, 1, 4):
        assert w[i, 0] == pytest.approx(float(truth.diff(a, i).subs(a, 0.4)), rel=1e-11)
    assert Formula(formula.latex())(0.4, 0) == pytest.approx(w[0, 0], rel=1e-14)
    assert Formula(formula.derived_latex(LAPLACIAN))(0.4, 0) == pytest.approx(-w[2, 0], rel=1e-9)


def test_sixth_derivatives_agree_with_sympy():
    a, b = sympy.symbols("a b")
    truth = sympy.sin(a * b) + sympy.log(1 + a + b**2)
    for (i, j), value in Formula("sin(xy) + ln(1 + x + y²)").derivatives(0.5, 0.25, [(6, 0), (3, 3), (1, 5)]).items():
        assert value == pytest.approx(float(truth.diff(a, i, b, j).subs({a: 0.5, b: 0.25})), rel=1e-13)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^10", [0, 0, 0, 0]),
        ("x^0", [1, 0, 0, 0]),
        ("x^1", [0, 1, 0, 0]),
        ("x^2", [0, 0, 2, 0]),
        ("x^2.5", [0, 0, 0, np.inf]),
        ("(-2)^3", [-8, 0, 0, 0]),
        ("(x-1)^3", [-1, 3, -6, 6]),
        ("sqrt(y)", [0, 0, 0, 0]),
        ("x sqrt(y)", [0, 0, 0, 0]),
        ("tanh(1000 + x)", [1, 0, 0, 0]),
        ("1/x", [np.inf, -np.inf, np.inf, -np.inf]),
    ],
)
def test_x_derivatives_at_the_origin(text, expected):
    assert list(Formula(text).derivatives(0, 0, [(i, 0) for i in range(4)]).values()) == expected


def test_values_follow_the_typed_order():
    assert Formula("sqrt(x/49 - 1)")(49, 0) == 0


@pytest.mark.parametrize("text", ["1", "x", "sin(x)", "x + y", "erf(xy)"])
def test_results_are_new_float_arrays(text):
    formula, column, row = Formula(text), np.ones((3, 1)), np.ones((1, 4))
    assert formula(column, row).shape == (3, 4)
    assert formula(1, 2).shape == ()
    for values in (formula(column, column), *formula.derivatives(column, row, [(0, 0), (1, 0), (4, 0)]).values()):
        assert values.dtype == np.float64
        values[...] = 7
    assert (column == 1).all()
    assert formula.derivatives(1, 1, [(0, 0)])[0, 0] == formula(1, 1) != 7


def test_a_function_of_x_alone_is_not_spread_over_y():
    assert Formula("sin x + y").derivatives(np.ones((3, 1)), np.ones((1, 4)), [(2, 0)])[2, 0].shape == (3, 1)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("y + 2πx", r"y + 2 \pi x"),
        ("x*2*3", r"x \cdot 2 \cdot 3"),
        ("1 - (x - y)/2", r"1 - \frac{x - y}{2}"),
        ("sin²x", r"\sin^{2}{\left(x \right)}"),
        ("1e-7 √x", r"10^{-7} \sqrt{x}"),
        ("sin(x)^-1", r"\left(\sin{\left(x \right)}\right)^{- 1}"),
        ("3/x^2", r"\frac{3}{x^{2}}"),
    ],
)
def test_latex_shows_the_formula_as_read(text, latex):
    assert Formula(text).latex() == latex


@pytest.mark.parametrize(
    ("text", "operator", "latex"),
    [
        ("sin 2πx sin 2πy", LAPLACIAN, r"8 \pi^{2} \sin{\left(2 \pi x \right)} \sin{\left(2 \pi y \right)}"),
        ("sin πx sin πy", BILAPLACIAN, r"4 \pi^{4} \sin{\left(\pi x \right)} \sin{\left(\pi y \right)}"),
        ("exp(-πx) sin(πy)", LAPLACIAN, "0"),
        ("ln(x² + y²)", LAPLACIAN, "0"),
        ("atan2(y, x)", LAPLACIAN, "0"),
        ("0", LAPLACIAN, "0"),
        ("x^4 + y^4", BILAPLACIAN, "48"),
        ("e^(xy)", LAPLACIAN, r"- \left(x^{2} + y^{2}\right) e^{x y}"),
        ("tanh(tanh(tanh(tanh(tanh(xy)))))", BILAPLACIAN, None),
    ],
)
def test_derived_latex_is_tidy(text, operator, latex):
    assert Formula(text).derived_latex(operator) == latex


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(FORMULAS)
def test_every_way_of_writing_a_formula_out_reads_back(text):
    try:
        formula = Formula(text)
    except InputError:
        return
    values = formula(x, y)
    assert Formula(formula.text) == formula
    np.testing.assert_array_equal(Formula(formula.text)(x, y), values)
    if np.all(abs(values) < 1e4):
        np.testing.assert_allclose(Formula(formula.latex())(x, y), values, rtol=1e-6, atol=1e-6)
