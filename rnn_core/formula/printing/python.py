"""A tree of parameters as a Python expression, for a script that needs a shape's dimension as a number."""

from collections.abc import Mapping

from rnn_core.formula.functions import BESSEL, COMPARISONS
from rnn_core.formula.tree import Node

_IN_MATH = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log10 log2 sqrt cbrt erf floor hypot atan2"
_TEMPLATES = {
    **{name: f"math.{name}({{arguments}})" for name in _IN_MATH.split()},
    **{name: f"{name}({{arguments}})" for name in ("abs", "min", "max")},
    **{sign: f"({{0}} {sign} {{1}})" for sign in COMPARISONS},
    **{name: f"float(scipy.special.{letter.lower()}v({{arguments}}))" for name, letter in BESSEL.items()},
    "ln": "math.log({0})",
    "cot": "(1 / math.tan({0}))",
    "sec": "(1 / math.cos({0}))",
    "csc": "(1 / math.sin({0}))",
    "coth": "(1 / math.tanh({0}))",
    "sech": "(1 / math.cosh({0}))",
    "csch": "(1 / math.sinh({0}))",
    "sign": "(({0} > 0) - ({0} < 0))",
    "step": "((({0} > 0) + ({0} >= 0)) / 2)",
    "mod": "(({0}) % ({1}))",
    "where": "({1} if {0} else {2})",
}
_OPERATORS = ("+", "-", "*", "/", "^")


def python(node: Node, variables: Mapping[str, str]) -> str:
    """`variables` has Python's name for each parameter. The expression may use `math` and `scipy.special`."""

    def operand(part: Node, loose: tuple[str, ...] = _OPERATORS) -> str:
        return f"({python(part, variables)})" if part.op in loose else python(part, variables)

    match node.op:
        case "parameter":
            return variables[node.text]
        case "number":
            return node.text
        case "name":
            return f"math.{node.text}"
        case "-":
            return "-" + operand(node.args[0], ("+",))
        case "+":
            return " + ".join(python(term, variables) for term in node.args).replace("+ -", "- ")
        case "*":
            factors = (operand(factor, ("+", "-")) for factor in node.args)
            return " * ".join(factors).replace("* /", "/")
        case "/":
            return "/ " + operand(node.args[0], ("+", "-", "*"))
        case "^":
            return " ** ".join(map(operand, node.args))
    arguments = [python(arg, variables) for arg in node.args]
    return _TEMPLATES[node.op].format(*arguments, arguments=", ".join(arguments))
