"""A tree as LaTeX, printed by SymPy.

SymPy is given symbols for all numbers and undefined functions for all functions. It then has nothing to evaluate or
reorder, so the formula comes out as it was read and no number, however large, costs any time.
"""

import re

import sympy
from sympy.printing.latex import LatexPrinter

from rnn_core.formula.functions import BESSEL, COMPARISONS, FUNCTIONS
from rnn_core.formula.names import name_latex
from rnn_core.formula.tree import Node

_ROOTS = {"sqrt": 2, "cbrt": 3}
_MINUS = sympy.S.NegativeOne


class _Exponent(sympy.Function):
    """Hides an exponent. In a tower of powers SymPy would spend seconds reasoning about their signs."""

    def _latex(self, printer: LatexPrinter) -> str:
        return printer._print(self.args[0])


class _Bracketed(sympy.Function):
    """Keeps a power's base in brackets: (sin x)⁻¹ must not be printed as sin⁻¹ x."""

    def _latex(self, printer: LatexPrinter, exp: str) -> str:
        return rf"\left({printer._print(self.args[0])}\right)^{{{exp}}}"


class _Ready(sympy.Symbol):
    """A piece whose name is its LaTeX."""

    def _latex(self, printer: LatexPrinter) -> str:
        return self.name


def latex(node: Node) -> str:
    """The tree in LaTeX, without dollar signs."""
    text = sympy.latex(_expression(node), order="none", inv_trig_style="full")
    # SymPy sets the digits in a name as a subscript, which suits log10 but not atan2, and x*2 as "x 2".
    text = re.sub(r"\\operatorname\{log\}_\{(\d+)\}", r"\\log_{\1}", text).replace("{atan}_{2}", "{atan2}")
    return re.sub(r"(?<!\\cdot)(?<!\\le)(?<!\\ge)(?<=[\w})|]) (?=\d|\\frac)", r" \\cdot ", text)


def _comparison(node: Node) -> str:
    if node.op not in COMPARISONS:
        return latex(node)
    sign = {"<=": r"\le", ">=": r"\ge"}.get(node.op, node.op)
    return f" {sign} ".join(map(latex, node.args))


def _cases(node: Node) -> str:
    """A choice, and the choices nested in its last branch, as one brace of cases."""
    rows = []
    while node.op == "where":
        test, value, node = node.args
        rows.append(f"{latex(value)} & {_comparison(test)}")
    rows.append(rf"{latex(node)} & \text{{otherwise}}")
    return r"\left\{\begin{array}{ll}" + r" \\ ".join(rows) + r"\end{array}\right."


def _expression(node: Node) -> sympy.Expr:
    """The tree as an unevaluated SymPy expression."""
    if node.op == "number" and "e" in node.text:
        digits, exponent = map(sympy.Symbol, node.text.split("e"))
        scale = sympy.Pow(sympy.Symbol("10"), exponent, evaluate=False)
        return scale if digits.name == "1" else sympy.Mul(digits, scale, evaluate=False)
    if node.op == "latex":  # an operator of a typed equation
        return _Ready(node.text)
    if node.op == "parameter":
        return _Ready(name_latex(node.text))
    if node.op in COMPARISONS:
        return _Ready(rf"\left[{_comparison(node)}\right]")
    if node.op in BESSEL:
        order, argument = map(latex, node.args)
        return _Ready(rf"{BESSEL[node.op]}_{{{order}}}\left({argument}\right)")
    if node.op == "where":
        return _Ready(_cases(node))
    if not node.args:
        return sympy.Symbol(node.text)
    args = [_expression(arg) for arg in node.args]
    match node.op:
        case "+":
            return sympy.Add(*args, evaluate=False)
        case "*":
            return sympy.Mul(*args, evaluate=False)
        case "-":
            return sympy.Mul(_MINUS, *sympy.Mul.make_args(args[0]), evaluate=False)
        case "/":
            return sympy.Pow(args[0], _MINUS, evaluate=False)
        case "^":
            # The reciprocal of sin x must not come out as the inverse, sin^-1 x.
            reciprocal = node.args[0].op in FUNCTIONS and node.args[1].op == "-"
            return sympy.Pow(_Bracketed(args[0]) if reciprocal else args[0], _Exponent(args[1]), evaluate=False)
        case "exp":
            return sympy.Pow(sympy.Symbol("e"), _Exponent(*args), evaluate=False)
        case "abs":
            return sympy.Abs(*args, evaluate=False)
        case "sqrt" | "cbrt":
            return sympy.Pow(args[0], sympy.Rational(1, _ROOTS[node.op]), evaluate=False)
    return sympy.Function(node.op)(*args)
