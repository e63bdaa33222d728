"""The table of the functions that a formula may use, and their names in other languages.

A new function is one entry of `FUNCTIONS`. Its derivatives of every order, and the search for its poles and kinks,
follow from that entry. One that can be written in the others is an entry of `SHORTHANDS` instead.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.special


class Function(NamedTuple):
    """A function and its calculus. The texts are formulas in which x is its first argument and y its second.

    For example, tan has the one partial derivative "sec(x)^2", and the pole "cos(x)".
    """

    evaluate: Callable[..., Any]
    partials: tuple[str, ...]  # one for each argument
    pole: str | None = None  # the function is infinite where this is zero
    kink: str | None = None  # it has a kink or a jump where this changes sign
    cusp: str | None = None  # it has no derivative where this is zero, with or without a change of sign


def _as_number(test: np.ufunc) -> Callable[..., Any]:
    """A comparison as 1 or 0. It has no value where either side has none."""
    return lambda left, right: np.where(np.isnan(left) | np.isnan(right), np.nan, test(left, right))


COMPARISONS: dict[str, np.ufunc] = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}

# Each with its letter in print. The first argument is the order, which may not vary.
BESSEL = {"besselj": "J", "bessely": "Y", "besseli": "I", "besselk": "K"}

# 1 - x^2 is written as a product, and tanh' through sech, so that neither cancels.
FUNCTIONS = {
    "sin": Function(np.sin, ("cos(x)",)),
    "cos": Function(np.cos, ("-sin(x)",)),
    "tan": Function(np.tan, ("sec(x)^2",), pole="cos(x)"),
    "cot": Function(lambda u: 1 / np.tan(u), ("-csc(x)^2",), pole="sin(x)"),
    "sec": Function(lambda u: 1 / np.cos(u), ("sec(x)*tan(x)",), pole="cos(x)"),
    "csc": Function(lambda u: 1 / np.sin(u), ("-csc(x)*cot(x)",), pole="sin(x)"),
    "asin": Function(np.arcsin, ("((1 - x)*(1 + x))^(-0.5)",), cusp="1 - x^2"),
    "acos": Function(np.arccos, ("-((1 - x)*(1 + x))^(-0.5)",), cusp="1 - x^2"),
    "atan": Function(np.arctan, ("1/(1 + x^2)",)),
    "sinh": Function(np.sinh, ("cosh(x)",)),
    "cosh": Function(np.cosh, ("sinh(x)",)),
    "tanh": Function(np.tanh, ("sech(x)^2",)),
    "coth": Function(lambda u: 1 / np.tanh(u), ("-csch(x)^2",), pole="x"),
    "sech": Function(lambda u: 1 / np.cosh(u), ("-sech(x)*tanh(x)",)),
    "csch": Function(lambda u: 1 / np.sinh(u), ("-csch(x)*coth(x)",), pole="x"),
    "asinh": Function(np.arcsinh, ("(1 + x^2)^(-0.5)",)),
    "acosh": Function(np.arccosh, ("((x - 1)*(x + 1))^(-0.5)",), cusp="x - 1"),
    "atanh": Function(np.arctanh, ("1/((1 - x)*(1 + x))",), pole="1 - x^2"),
    "exp": Function(np.exp, ("exp(x)",)),
    "ln": Function(np.log, ("1/x",), pole="x"),
    "log10": Function(np.log10, ("1/x/ln(10)",), pole="x"),
    "log2": Function(np.log2, ("1/x/ln(2)",), pole="x"),
    "sqrt": Function(np.sqrt, ("0.5*x^(-0.5)",), cusp="x"),
    "cbrt": Function(np.cbrt, ("cbrt(x)^(-2)/3",), cusp="x"),
    "erf": Function(scipy.special.erf, ("2/sqrt(pi)*exp(-x^2)",)),
    "abs": Function(np.abs, ("sign(x)",), kink="x"),
    "sign": Function(np.sign, ("0",), kink="x"),
    "step": Function(lambda u: np.heaviside(u, 0.5), ("0",), kink="x"),
    "floor": Function(np.floor, ("0",), kink="sin(pi*x)"),
    "min": Function(np.minimum, ("step(y - x)", "step(x - y)"), kink="x - y"),
    "max": Function(np.maximum, ("step(x - y)", "step(y - x)"), kink="x - y"),
    "hypot": Function(np.hypot, ("x/hypot(x, y)", "y/hypot(x, y)"), cusp="x^2 + y^2"),
    "atan2": Function(np.arctan2, ("y/(x^2 + y^2)", "-x/(x^2 + y^2)")),
    "mod": Function(np.mod, ("1", "-floor(x/y)"), pole="y"),
    # In the derivative of a Bessel function, x and y are the same function of the next lower and the next higher order.
    "besselj": Function(scipy.special.jv, ("0", "(x - y)/2")),
    "bessely": Function(scipy.special.yv, ("0", "(x - y)/2"), pole="y"),
    "besseli": Function(scipy.special.iv, ("0", "(x + y)/2")),
    "besselk": Function(scipy.special.kv, ("0", "-(x + y)/2"), pole="y"),
    "where": Function(np.where, ("0", "x", "1 - x")),
    **{sign: Function(_as_number(test), ("0", "0"), kink="x - y") for sign, test in COMPARISONS.items()},
}

# Functions that are read as a formula in the ones above, in which x is the first argument and y the second.
SHORTHANDS = {
    "pow": "x^y",
    "square": "x^2",
    "abs2": "x^2",
    "ceil": "-floor(-x)",
    "rational": "x/y",
    "sinpi": "sin(pi*x)",
    "cospi": "cos(pi*x)",
    "exp2": "2^x",
    "expm1": "2*exp(x/2)*sinh(x/2)",
    "log1p": "ln(1 + x)",
    "erfc": "1 - erf(x)",
    "relu": "max(x, 0)",
    "sigmoid": "(1 + tanh(x/2))/2",
    "float": "x",
    "zeros_like": "0",
    "ones_like": "1",
    "full_like": "y",
    "lt": "x < y",
    "le": "x <= y",
    "gt": "x > y",
    "ge": "x >= y",
}

# What NumPy, MATLAB, Mathematica and LaTeX call them, in lower case.
SPELLINGS = {
    **{name: name for name in filter(str.isalnum, FUNCTIONS)},
    **{name: name for name in ("pow", "square", "ceil", "unitstep", "heaviside", "heavisidetheta")},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")},
    **{f"ar{name}": f"a{name}" for name in ("sinh", "cosh", "tanh")},
    "log": "ln",
    "cosec": "csc",
    "cuberoot": "cbrt",
    "fabs": "abs",
    "absolute": "abs",
    "sgn": "sign",
    "minimum": "min",
    "maximum": "max",
    "ceiling": "ceil",
    "power": "pow",
}

# Names from programming languages, which count only as a whole word before a bracket.
FOREIGN_CALLS = {
    **{name: name for name in SHORTHANDS if name not in SPELLINGS},
    **{name: name for name in ("and", "or", "not", "piecewise", "ifpos", "clip")},
    **{f"logical_{name}": name for name in ("and", "or", "not")},
    **dict.fromkeys(("if", "ifelse", "conditional"), "where"),
    **dict.fromkeys(("double", "constant", "boole"), "float"),
    **dict.fromkeys(("fmin", "min_value"), "min"),
    **dict.fromkeys(("fmax", "max_value"), "max"),
    **{"less": "lt", "less_equal": "le", "greater": "gt", "greater_equal": "ge"},
    "clamp": "clip",
    "clip_by_value": "clip",
    "atan_2": "atan2",
    **{f"{prefix}bessel_{name[-1]}": name for name in BESSEL for prefix in ("", "cyl_")},
    "cyl_neumann": "bessely",
}
FOREIGN_CONSTANTS = {"M_PI": "pi", "DOLFIN_PI": "pi", "M_E": "e", "DOLFIN_EPS": "3e-16", "True": "1", "False": "0"}
