"""A tree as LaTeX, printed by SymPy.

SymPy is given symbols for all numbers and undefined functions for all functions. It then has nothing to evaluate or
reorder, so the formula comes out as it was read and no number, however large, costs any time.
"""

import re

import sympy

from .tree import Node

_ROOTS = {"sqrt": 2, "cbrt": 3}
_MINUS = sympy.S.NegativeOne


def latex(node: Node) -> str:
    text = sympy.latex(_expression(node), order="none", inv_trig_style="full")
    # SymPy has no spelling for a base that is part of a function's name, and sets a trailing factor 2 as "x 2".
    text = re.sub(r"\\operatorname\{log\}_\{(\d+)\}", r"\\log_{\1}", text).replace("{atan}_{2}", "{atan2}")
    return re.sub(r"(?<!\\cdot)(?<=[\w})|]) (?=\d)", r" \\cdot ", text)


def _expression(node: Node) -> sympy.Expr:
    if node.op == "number" and "e" in node.text:
        digits, exponent = map(sympy.Symbol, node.text.split("e"))
        scale = sympy.Pow(sympy.Symbol("10"), exponent, evaluate=False)
        return sympy.Mul(digits, scale, evaluate=False)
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
            return sympy.Pow(*args, evaluate=False)
        case "exp":
            return sympy.Pow(sympy.Symbol("e"), *args, evaluate=False)
        case "abs":
            return sympy.Abs(*args, evaluate=False)
        case "sqrt" | "cbrt":
            return sympy.Pow(args[0], sympy.Rational(1, _ROOTS[node.op]), evaluate=False)
    return sympy.Function(node.op)(*args)
