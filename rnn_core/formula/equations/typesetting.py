"""One side of a typed equation in LaTeX, with its operators as they are printed."""

from rnn_core.formula import tree
from rnn_core.formula.equations.notation import OPERATORS
from rnn_core.formula.printing.latex import latex
from rnn_core.formula.tree import Node

_SYMBOLS = {"laplacian": r"\Delta ", "biharmonic": r"\Delta^2 ", "grad": r"\nabla ", "div": r"\nabla\cdot "}


def side_latex(node: Node) -> str:
    return latex(_with_operators_set(node))


def _with_operators_set(node: Node, is_base: bool = False) -> Node:
    """The tree with a leaf of ready LaTeX for each operator. The base of a power gets brackets."""
    if node.op in OPERATORS:
        text = _operator(node)
        return Node(_bracketed(text) if is_base and node.op != "norm" else text, "latex")
    if not node.args or node.constant is not None:
        return node
    args = [_with_operators_set(arg, node.op == "^" and index == 0) for index, arg in enumerate(node.args)]
    return tree.rebuilt(node, args)


def _operator(node: Node) -> str:
    operands = [side_latex(arg) for arg in node.args]
    tight = [_bracketed(text) if _is_loose(arg) else text for text, arg in zip(operands, node.args, strict=True)]
    match node.op:
        case "vector":
            return _bracketed(", ".join(operands))
        case "dot":
            return r" \cdot ".join(tight)
        case "norm":
            return rf"\left|{operands[0]}\right|"
        case "derivative":
            return f"{_bracketed(operands[0])}_{{{node.text.rpartition('_')[2]}}}"
    return _SYMBOLS[node.op] + tight[0]


def _is_loose(node: Node) -> bool:
    return bool(node.args) and node.op not in ("vector", *_SYMBOLS)


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"
