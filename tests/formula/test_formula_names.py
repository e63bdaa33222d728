"""Parameters in formulas: what their names may be, and how words that hold them are read."""

import pickle

import pytest

from rnn_core import InputError
from rnn_core.formula import Formula, UnknownNameError, name_latex, stated
from rnn_core.formula.names import checked_name

VALUES = {"E": 7, "h": 2, "nu": 0.25, "k": 3, "m": 4, "n": -5, "T_in": 20, "h1": 6, "k_2": 8, "ω": 9, "x0": 0.5}
VALUES |= {"A": 10, "a": 11, "lambda": 12, "Ly": 13, "L": 14, "R": 15, "c": 16, "d": 17}

# Text with parameters, and the same with numbers.
MEANINGS = [
    ("E h^3/(12(1 - nu^2))", "7*8/(12*(1 - 0.25^2))"),
    (r"\frac{Eh^3}{1 - \nu^2} + ν", "56/(1 - 0.0625) + 0.25"),
    ("E*e^x + np.e + 2E-3 + 2 E", "7*e^x + e + 0.002 + 14"),
    ("sin(mπx) cos(n pi y)", "sin(4pi x) cos(-5pi y)"),
    (r"\sin kx + \cos m\pi y + sinkx", "2sin(3x) + cos(4pi y)"),
    ("x^n + n^2 - n", "x^-5 + 30"),
    (r"T_in + T_{in} + T_{\text{in}} + T_\mathrm{in}", "80"),
    ("h1 x + h1x + k_2y + k₂ + h", "12x + 8y + 10"),
    (r"omega + \omega x + ωy + λ + \lambda", "9 + 9x + 9y + 24"),
    ("exp(-(x - x0)^2) + kx0", "exp(-(x - 0.5)^2) + 1.5"),
    ("asin(x) + a sin(x) + cosh(x) + Ae^x", "asin(x) + 11sin(x) + cosh(x) + 10e^x"),
    ("k(x + 1) + kmax(x, y) + log_k(x)", "3(x + 1) + 3max(x, y) + ln(x)/ln(3)"),
    ("u = x[0] < x0 ? k : m", "3"),
]

REFUSALS = [
    ("Asin(x)", "Write A*sin or asin"),
    ("1/2k", "ambiguous"),
    ("sin k*x", "ambiguous"),
    ("e^kx", "ambiguous"),
    ("k(x)", "k is no function"),
    ("k[0]", "one number"),
    ("K", "Did you mean 'k'?"),
    ("k2", "Did you mean 'k_2'?"),
    ("Re", "'Re' is unknown"),
    ("ham", "For a product write h*a*m"),
    ("kk", "'kk' is unknown"),
    ("1d-3", "Fortran"),
    ("Lx", "'Lx' is unknown"),
    ("sinc(2x)", "'sinc' is unknown"),
    ("acot(2x)", "'acot' is unknown"),
    ("x/(k - 3)", "with k = 3: there is a division by zero"),
    ("sqrt(n) x", "with n = -5: 'sqrt(n)' is not a real number"),
]


@pytest.mark.parametrize(("text", "numbers"), MEANINGS)
def test_names_stand_for_their_numbers(text, numbers):
    named = stated(text, "The source").among(tuple(VALUES))
    again = stated(named.text.replace(" ", ""), "The source").among(tuple(VALUES))
    assert again == named == pickle.loads(pickle.dumps(named))
    for formula in (Formula(text, parameters=VALUES), named.closed(VALUES)):
        assert formula(0.3, 0.7) == pytest.approx(Formula(numbers)(0.3, 0.7), rel=1e-14)
        assert Formula(formula.text) == formula


@pytest.mark.parametrize(("text", "message"), REFUSALS)
def test_nothing_is_guessed(text, message):
    with pytest.raises(InputError) as refusal:
        Formula(text, parameters=VALUES)
    assert message in str(refusal.value)


def test_a_word_that_splits_in_two_ways_is_refused():
    with pytest.raises(InputError, match=r"Write a\*bc or ab\*c"):
        Formula("abc", parameters=dict.fromkeys(("a", "ab", "bc", "c"), 1))


def test_a_capital_e_is_eulers_number_only_where_no_modulus_can_be_meant():
    assert Formula("2 E") == Formula("2e")
    assert Formula("k E^x", parameters={"k": 2}) == Formula("2e^x")
    with pytest.raises(UnknownNameError, match="For Euler's number write e"):
        Formula("E h^3", parameters={"h": 2})


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("q", ("q",)),
        ("sin(kx)", ("k",)),
        ("sin(kx*x)", ("kx",)),
        (r"E h^3/(1 - \nu^2) + T_{in} + h1", ("E", "h", "nu", "T_in", "h1")),
        (r"(x - x0)^2 + \omega_0", ("x0", "omega_0")),
    ],
)
def test_an_unknown_name_can_be_declared(text, names):
    with pytest.raises(UnknownNameError, match=r"declare \w+ as a parameter") as refusal:
        Formula(text)
    assert pickle.loads(pickle.dumps(refusal.value)).names == names
    assert Formula(text, parameters=dict.fromkeys(names, 2))


@pytest.mark.parametrize(("text", "cause"), [("q*(x + 1", "left open"), ("q +", "missing"), ("1/2x", "ambiguous")])
def test_syntax_is_judged_before_the_parameters_are_known(text, cause):
    with pytest.raises(InputError, match=cause):
        stated(text, "The value")


@pytest.mark.parametrize("name", ["x", "y", "e", "pi", "Pi", "π", "sin", "Max", "xy", "2a", "a b", "a_", "k²", "", 3])
def test_names_that_clash_are_refused(name):
    with pytest.raises(InputError, match="name"):
        checked_name(name)


@pytest.mark.parametrize(
    ("name", "latex"),
    [("nu", r"\nu"), ("ν", r"\nu"), ("T_in", r"T_{\mathrm{in}}"), ("k2", "k_{2}"), ("Δt", r"{\Delta t}")],
)
def test_latex_keeps_the_names(name, latex):
    assert name_latex(name) == latex
    assert stated(f"2*{name}*x", "The source").among((name,)).latex() == f"2 {latex} x"
