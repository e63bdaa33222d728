"""What typed text means, and what is refused."""

import math
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import cos, exp, log, pi, sin, sqrt

from rnn_core.errors import InputError
from rnn_core.formula import Formula, constant

x, y = np.array([[0.13], [0.58], [0.91]]), np.array([[0.27, 0.44, 0.76, 0.85]])
LAPLACIAN = {(2, 0): -1.0, (0, 2): -1.0}
BILAPLACIAN = {(4, 0): 1.0, (2, 2): 2.0, (0, 4): 1.0}
WAVE = r"\left[2 \cos \left(\frac{3}{2} \pi V+\frac{2 \pi}{5}\right)+\frac{3}{2} \cos \left(3 \pi V-\frac{\pi}{5}\right)\right]"  # noqa: E501


def wave(t):
    return 2 * cos(1.5 * pi * t + 2 * pi / 5) + 1.5 * cos(3 * pi * t - pi / 5)


MEANINGS = [
    (
        sin(2 * pi * x) * sin(2 * pi * y),
        [
            "sin(2*pi*x)*sin(2*pi*y)",
            "sin(2πx)sin(2πy)",
            "sin(2 pi x) sin(2 pi y)",
            "sin2pixsin2piy",
            "SIN(2·PI·X) × Sin(2⋅Π⋅Y)",
            "u(x,y) = sin 2πx * sin 2πy;",
            "lambda x, y: np.sin(2*np.pi*x) * torch.sin(2*math.pi*y)",
            "u = @(x,y) sin(2.*pi.*x).*sin(2*pi*y);",
            "u[x_, y_] := Sin[2 Pi x] Sin[2 Pi y]",
            r"u(x,y) = \sin2\pi x \sin2\pi y.",
            r"$u_{\text{exact}}\left(x, y\right) = \sin(2\pi x)\,\sin (2\pi y)$",
            r"\[ \sin{\left(2 \pi x \right)} \cdot \operatorname{sin}\bigl(2\pi y\bigr) \]",
            "ｓｉｎ（２πｘ）\u00a0sin(2𝜋\u200b𝑦)\n",
        ],
    ),
    (-wave(x) * wave(y), ["u(x, y)=-" + WAVE.replace("V", "x") + WAVE.replace("V", "y") + "."]),
    (x**10 + y**10 + x**2 * sin(y) + y**2 * cos(x), [r"x^{10} + y^{10} + x^2  \sin y + y^2\cos x,"]),
    (exp(x**2 + y**2 + x * y), [r"u(x,y) = \mathrm{e}^{x^2+y^2+xy}", "E^(x²+y²+x y)", "np.e**(x*x+y*y+x*y)"]),
    (x**2, ["x^2", "x**2", "x²", "x.^2", "xx", "np.square(x)", "np.power(x, 2)", "f = x^{2}"]),
    (-(x**2), ["-x^2", "−x²", "–x**2", "+-x^2", "---x^2"]),
    (x**10 / y, ["x¹⁰y⁻¹", "x^10 y^-1", "x^10÷y", "x.^10./y", r"\dfrac{x^{10}}y"]),
    (2 * x * y**2, ["2xy^2", "2 x y²", "y^2*2x", "2y^2x"]),
    (pi * x, ["pix", "xπ", r"\pi x"]),
    (x * (1 - x) * y, ["x(1-x)y", "x[1-x]{y}"]),
    (sin(x) * cos(y), ["sin x cos y", "sinxcosy", "sin(x)cos(y)", "sin x * cos y"]),
    (sin(x) / cos(y), ["sin x / cos y", "sin x sec y"]),
    (sin(x) ** 2, ["sin^2(x)", "sin²x", "sin(x)^2", "sin^2 x", "sin(x)²", r"\sin^{2}x", "Sin[x]^2"]),
    (sin(x**2), ["sin x^2", "sin x²"]),
    (sin(x * y), ["sin xy"]),
    (sin(pi * (x + y)), ["sin π(x+y)"]),
    (sin(cos(x)), ["sin cos x", "sin cos(x)"]),
    (np.sinh(x), ["sinhx", "sinh x"]),
    (np.arcsin(x), ["asin x", "arcsin(x)", "sin^-1 x", "sin⁻¹(x)", r"\sin^{-1}x", "ArcSin[x]"]),
    (exp(-x) * sin(y), ["e^-x sin y", "sin y e^-x", "e^-xsin(y)", "exp(-x)siny"]),
    (exp(x) * (1 - y), ["e^x(1-y)", "eˣ(1-y)"]),
    (exp(sin(x)), ["e^sin(x)", "e^sin x"]),
    (512, ["2^3^2", "2**3**2"]),
    (1e-3 * x, ["1e-3x", "1E-3 x", ".001x", "1.*^-3 x", "10^-3 x", r"1\times10^{-3}x"]),
    (2 * math.e, ["2e", "2 E"]),
    (2 * math.e - 3, ["2e - 3"]),
    (x / 2, ["(1/2)x", "1/2*x", "½x", r"\frac12x", r"\frac x2", "1/2 Abs[x]"]),
    (sqrt(2) * x, ["√2 x", "√(2)x", r"\sqrt{2}x", "x√2", "Sqrt[2] x", "√2*x"]),
    (np.cbrt(x - 1), [r"\sqrt[3]{x-1}", "∛(x-1)", "cbrt(x-1)"]),
    (x**0.25, [r"\sqrt[4]{x}", r"x^\frac14"]),
    (abs(x - y), ["|x-y|", r"\left|x-y\right|", r"\lvert x-y\rvert", "np.abs(x-y)", "||x|-|y||"]),
    (x * y, ["|x||y|", "xy"]),
    (log(x), ["ln x", "log(x)", "Log[x]", "ln|x|", "Log[E, x]"]),
    (np.log2(x), ["log2(x)", "Log[2, x]", r"\log_2 x", "log₂x"]),
    (np.log10(x), ["np.log10(x)", r"\log_{10}(x)", "Log10[x]"]),
    (log(x) / log(3), ["Log[3, x]", "log_3(x)"]),
    (np.arctan2(y, x), ["atan2(y, x)", "np.arctan2(y,x)", "ArcTan[x, y]"]),
    (np.arctan2(-y, x) + 2 * pi, ["mod(atan2(-y, x), 2pi)"]),
    (np.maximum(np.maximum(x, y), 0.5), ["max(x, y, 0.5)", "np.maximum(0.5, Max[x,y])"]),
    (x > 0.5, ["step(x - 0.5)", "np.heaviside(x - 0.5, 0.5)", "HeavisideTheta[x - 1/2]", "ceil(x - 0.5)"]),
    (x >= 0.58, ["UnitStep[x - 0.58]", "np.heaviside(x - 0.58, 1)"]),
]

REFUSALS = [
    ("1/2x", "ambiguous at character 4. Write (1/2)*x or 1/(2*x)."),
    ("x/2 pi", "Write (x/2)*pi or x/(2*pi)."),
    ("x2", "at character 2. Write x*2 or x^2."),
    ("2 3", "at character 3. Write 2*3 or 23."),
    ("e^2x", "at character 4. Write e^(2*x) or e^2*x."),
    ("e^xy", "Write e^(x*y) or e^x*y."),
    ("2^3x", "ambiguous"),
    ("sin x/2", "Write sin(x/2) or sin(x)/2."),
    ("sin 2*x", "Write sin(2*x) or sin(2)*x."),
    ("sin x (1-x)", "ambiguous at character 7"),
    ("sin x y", "ambiguous"),
    ("sin2(x)", "ambiguous"),
    ("log2x", "Write log2(x) or log(2x)."),
    ("√2x", "Write √(2*x) or √(2)*x."),
    ("2½", "ambiguous"),
    ("x²^3", "ambiguous at character 3"),
    ("sec^-1 x", "Write 1/sec(x)"),
    ("0,5x", "decimal comma at character 2"),
    ("u = sin(0,5x)", "decimal comma at character 10"),
    ("max(x,0,5)", "decimal comma"),
    ("0{,}5", "decimal comma"),
    ("x, y", "comma is out of place at character 2"),
    ("sin(x, y)", "sin is given 2 arguments"),
    ("atan(y, x)", "atan2(y, x)"),
    ("max(x)", "max is given 1 argument"),
    ("x + sin", "sin has no argument at character 5"),
    ("sine(x)", "Did you mean 'sin'?"),
    ("2 + sqr(x)", "'sqr' is unknown at character 5. Did you mean 'sqrt'?"),
    ("x + z", "The only variables are x and y."),
    ("xyz", "The only variables are x and y."),
    ("exp(-t)", "'t' is unknown at character 6"),
    ("e^(i x)", "imaginary"),
    (r"\phi", "write theta"),
    ("x^k", "Put a number in place of k."),
    ("x_1", "subscript"),
    ("x²\u200b + ?", "'?' has no meaning at character 7"),
    ("sin(x) = 0", "'=' has no meaning"),
    ("y = x", "'=' has no meaning"),
    ("sin(2(x+1)", "'(' is left open at character 4"),
    ("x)", "closes nothing at character 2"),
    ("(x]", "closed by ']' at character 3"),
    ("|x", "left open"),
    ("x +", "missing after '+' at character 3"),
    ("x * / y", "missing before '/' at character 5"),
    ("sin()", "missing before ')'"),
    ("", "empty"),
    ("u(x,y) = ;", "empty"),
    ("1/0", "division by zero at character 3"),
    ("x/(1-1)", "division by zero"),
    ("x + sqrt(-1)", "'sqrt(-1)' is not a real number at character 5"),
    ("ln(0)", "infinite"),
    ("1e200*1e200*x", "too large"),
    ("9**9**9", "too large"),
    ("9.0**9.0**9.0**9.0", "too large"),
    ("((9**99)**99)**9999", "too large"),
    ("1e9999999", "too large"),
    ("sin(sin(3+exp(exp(exp(3)))))", "too large"),
    ("__import__('os').getcwd()", "unknown"),
    ("(" * 100_000, "at most 4000"),
    ("sin(" * 41 + "x" + ")" * 41, "nested too deeply"),
    ("sin " * 900 + "x", "nested too deeply"),
    ("x^" * 900 + "x", "nested too deeply"),
    ("x" * 4000, "too long"),
    (None, "must be text"),
    (True, "must be text"),
    (1j, "must be text"),
    (math.nan, "must be finite"),
    (Fraction(10**400), "must be finite"),
]

EXTREMES = [
    "(" * 1900 + "x" + ")" * 1900,
    "-" * 3999 + "x",
    "(2*x)**(9**12)",
    "exp(1e9 ln(2x))",
    "((((7x)^999)^999)^999)^999",
    "1e300 sin(1e300 x)",
    "tanh(" * 39 + "x" + ")" * 39,
    "x^" * 39 + "y",
    "1/(x+" * 13 + "y" + ")" * 13,
    "".join(f"(x+{k}y)" for k in range(150)),
]

PIECES = [
    *"xye012.,+-*/^()[]{}| _=²⁻½√π$\\",
    *("sin", "ln", "max", "log2", "Log[", "pi", "1e308", r"\frac", r"\sqrt", r"\left", "np.", "step", "mod"),
]


@pytest.mark.parametrize(("text", "truth"), [(text, truth) for truth, texts in MEANINGS for text in texts])
def test_text_means_what_its_writer_meant(text, truth):
    formula = Formula(text)
    np.testing.assert_allclose(formula(x, y), np.broadcast_to(truth, (3, 4)), rtol=1e-13)
    assert Formula(formula.text) == formula


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=lambda value: repr(value)[:30])
def test_refusal_names_the_cause(text, message):
    with pytest.raises(InputError, match=r"^The source ") as refusal:
        Formula(text, "The source")
    assert message in str(refusal.value)
    assert len(str(refusal.value)) < 400


@pytest.mark.parametrize("text", EXTREMES, ids=lambda text: text[:20])
def test_extreme_formulas_can_be_used(text):
    formula = Formula(text)
    assert formula.latex()
    assert len(formula.derived_latex(BILAPLACIAN) or "") < 5000
    assert formula.derivatives(x, y, LAPLACIAN).keys() == LAPLACIAN.keys()


@settings(derandomize=True, max_examples=250, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=8))
def test_any_text_is_read_or_refused(text):
    try:
        formula = Formula(text)
    except InputError:
        return
    assert formula.text.isascii()
    assert Formula(formula.text) == formula


@pytest.mark.parametrize(
    ("text", "canonical"),
    [
        ("u = ((2πx)) − (y²);", "2*pi*x - y^2"),
        ("(-x)(y/2)/(3x)", "-x*y/2/(3*x)"),
        ("x - (y - 1) + (x + 1)", "x - (y - 1) + x + 1"),
        ("(x^2)^3 + x^(2^3) + x^-1", "(x^2)^3 + x^2^3 + x^(-1)"),
        ("0.10 + 1E+020 + 0.00000001", "0.1 + 1e20 + 1e-8"),
        ("-(0)", "0"),
        (0.1 + 0.2, "0.30000000000000004"),
        (np.float32(-2), "-2"),
    ],
)
def test_canonical_text(text, canonical):
    assert Formula(text).text == canonical


def test_a_formula_is_a_value():
    formula = Formula("2x", "The source")
    assert {formula, Formula("2 * X"), pickle.loads(pickle.dumps(formula))} == {formula}
    assert formula != Formula("x*2")
    assert formula.constant is None
    assert Formula("2^3").constant == 8
    with pytest.raises(AttributeError):
        formula.text = "y"


@pytest.mark.parametrize(("text", "value"), [("2pi", 2 * pi), ("1/3", 1 / 3), (" -1e-3", -1e-3), ("−2", -2), (3, 3)])
def test_constant(text, value):
    assert constant(text, "The radius") == value


@pytest.mark.parametrize("text", ["2x", "nan", "inf", "1e999", "1_000", "1,5", ""])
def test_constant_refuses(text):
    with pytest.raises(InputError, match=r"^The radius "):
        constant(text, "The radius")


def test_sympy_is_left_unloaded_until_latex_is_wanted():
    # The parent packages are stubbed because torch, which they import, may load SymPy itself.
    script = """
import importlib.util, sys
for name in ("rnn_core", "rnn_core.problem"):
    sys.modules[name] = importlib.util.module_from_spec(importlib.util.find_spec(name))
from rnn_core.formula import Formula
Formula("sin x").derivatives(0, 0, [(2, 0)])
assert "sympy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
