"""Typed shapes, points and keys to terms."""

import re

from rnn_core.errors import InputError, shown, unknown
from rnn_core.formula import Formula, stated
from rnn_core.formula.parametric import CurveFormula
from rnn_core.geometry.shapes import MAX_SHAPES
from rnn_core.problem.spelling.splitting import outside_brackets, read_call, split, unwrapped
from rnn_core.problem.spelling.terms import Combination, Shape, Term
from rnn_core.problem.spelling.verbatim import Read, Verbatim, is_quoted

_FORMS = {
    "rectangle": "rectangle(x0, x1, y0, y1)",
    "disk": "disk(x, y, radius)",
    "polygon": "polygon((x, y), (x, y), (x, y), …)",
    "ellipse": "ellipse(x, y, a, b) or ellipse(x, y, a, b, angle)",
    "curve": "curve(x, y), such as curve(2 cos(s), sin(s))",
    "interval": "interval(a, b)",
}
_COUNTS = {"rectangle": (4,), "disk": (3,), "ellipse": (4, 5), "curve": (2,), "interval": (2,)}  # of arguments
_SHAPE_NAME = re.compile("|".join(_FORMS), re.IGNORECASE)
_OPERATORS = {**dict.fromkeys("-−–∖", "-"), **dict.fromkeys("|∪+", "|"), **dict.fromkeys("&∩", "&")}
_EDGE_NAME = re.compile(r"(?:shape\s*(\d+)\s*)?(?:(?:edge)?\s*(\d+)|([a-z]+))")


def shape_term(text: str, read: Read = stated, depth: int = 0) -> Term:
    """A shape, or shapes joined by -, | and &, from left to right."""
    if is_quoted(text):
        return read(text, "The shape")
    if not depth and (count := len(_SHAPE_NAME.findall(text))) > MAX_SHAPES:
        raise InputError(f"The combination has too many shapes: {count}, and the limit is {MAX_SHAPES}.")
    if depth > MAX_SHAPES:
        raise InputError(f"The shape's brackets are nested too deeply. Use at most {MAX_SHAPES} levels.")
    cuts = list(outside_brackets(text, "".join(_OPERATORS)))
    if not cuts:
        inner = unwrapped(text, "([")
        return _plain_shape(text, read) if inner is None else shape_term(inner, read, depth + 1)
    operators = [_OPERATORS[text[cut]] for cut in cuts]
    # Python binds - and & before |, and a reader goes from left to right.
    if mixed := re.search(r"\|([-&])", "".join(operators)):
        sign = mixed[1]
        raise InputError(f"a | b {sign} c is ambiguous in {shown(text)}. Write (a | b) {sign} c or a | (b {sign} c).")
    pieces = [text[start + 1 : stop] for start, stop in zip([-1, *cuts], [*cuts, len(text)], strict=True)]
    if not all(piece.strip() for piece in pieces):
        raise InputError(f"A shape is missing beside a -, | or & in {shown(text.strip())}.")
    result = shape_term(pieces[0], read, depth + 1)
    for operator, piece in zip(operators, pieces[1:], strict=True):
        result = Combination(operator, result, shape_term(piece, read, depth + 1))
    return result


def _plain_shape(text: str, read: Read) -> Shape:
    if len(_SHAPE_NAME.findall(text)) > 1 and text.count("(") == text.count(")"):
        raise InputError(
            f"Put -, | or & between the shapes in {shown(text.strip())}. In a link, | is the union, not +."
        )
    name, arguments = read_call(text, "domain")
    if name not in _FORMS:
        raise unknown("domain", name, _FORMS)
    if name == "polygon":
        if len(arguments) == 1:  # a pasted list of vertices
            arguments = split(unwrapped(arguments[0], "[") or arguments[0], ",")
        return Shape(name, tuple(point_term(vertex, f"Vertex {i}", read) for i, vertex in enumerate(arguments)))
    dimensions = _flattened(name, arguments)
    if len(dimensions) not in _COUNTS[name]:
        raise InputError(f"Write the domain as {_FORMS[name]}, with decimal points, not as {shown(text.strip())}.")
    if name == "curve":
        return Shape(name, (_in_s(dimensions[0], "The curve's x", read), _in_s(dimensions[1], "The curve's y", read)))
    return Shape(name, tuple(read(dimension, f"A number of the {name}") for dimension in dimensions))


def _in_s(text: str, role: str, read: Read) -> Formula:
    formula = read(text, role)
    return formula if isinstance(formula, Verbatim) else CurveFormula(formula.text, role)


def _flattened(name: str, arguments: list[str]) -> list[str]:
    """A centre may stand in brackets. Two pairs for a rectangle could be its ranges or its corners."""
    center = split(unwrapped(arguments[0], "([") or "", ",") if arguments else []
    return [*center, *arguments[1:]] if name in ("disk", "ellipse") and len(center) == 2 else arguments


def point_term(text: str, what: str, read: Read = stated) -> tuple[Formula, Formula]:
    """A point typed as `x, y` or `(x, y)`."""
    parts = split(unwrapped(text, "([") or text, ",")
    if len(parts) != 2:
        raise InputError(f"{what} must be two numbers with a comma between, such as 0.5, 1, not {shown(text)}.")
    return read(parts[0], what), read(parts[1], what)


def key_term(text: str, read: Read = stated) -> Term:
    """A shape, "rest" or an edge's name. A number stands for that edge of a polygon."""
    if "(" in text or is_quoted(text):
        return shape_term(text, read)
    name = text.strip().strip("'\"").lower()
    match = _EDGE_NAME.fullmatch(name)
    if not match:
        return name
    shape, number, word = match.groups()
    return ("" if shape in (None, "1") else f"shape {shape} ") + (word or f"edge {number}")
