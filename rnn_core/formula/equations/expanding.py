"""Carrying out the operators of a typed equation, so that only u and its partial derivatives are left.

    −div((1 + u²) grad(u))   becomes   −2u u_x u_x − (1 + u²) u_xx − 2u u_y u_y − (1 + u²) u_yy

The derivative of a jump is kept as a leaf of its own, whose name starts with δ. It must cancel, or be refused.
"""

import math

from rnn_core.errors import InputError
from rnn_core.formula import polar, tree
from rnn_core.formula.equations import algebra
from rnn_core.formula.equations.algebra import ONE, ZERO, minus, plus, times
from rnn_core.formula.equations.notation import OPERATORS, axes_of, unknown
from rnn_core.formula.functions import COMPARISONS
from rnn_core.formula.parse.reading import Values
from rnn_core.formula.tree import Node

TIME = tree.parameter("t")
DELTA = "δ"

_JUMPING = ("step", "sign", "floor", *COMPARISONS)
_MAX_SIZE = 20_000
_TWO = tree.number(2.0)

Vector = tuple[Node, ...]


def expanded(node: Node, axes: tuple[str, ...], values: Values) -> Node:
    """The tree without operators, and with a number for each parameter in `values`. Time stays the parameter t.

    `axes` are those of space: x alone, or x and y.
    """
    return _scalar(_Expansion(axes, values).of(node))


def derivative(node: Node, axis: str) -> Node:
    """The total derivative along "x", "y", "t" or the normal "n"."""

    def known(part: Node) -> Node | None:
        if (own := axes_of(part)) is not None:
            return unknown(own + axis)
        if part.op in ("variable", "parameter"):
            return _slope_of_leaf(part, axis)
        if part.op in _JUMPING:
            return _delta(part, axis)
        if part.op == "mod":
            top, bottom = part.args
            whole = tree.call("floor", times([top, tree.divisor(bottom)]))
            return derivative(plus([top, minus(times([bottom, whole]))]), axis)
        if part.op == "where":
            test, first, second = part.args
            smooth = algebra.chosen(test, derivative(first, axis), derivative(second, axis))
            return plus([smooth, times([plus([first, minus(second)]), derivative(test, axis)])])
        return None

    result = algebra.slope(node, known)
    if result.size > _MAX_SIZE:
        raise InputError("It is too long once its derivatives are carried out. Write it with fewer nested derivatives.")
    return result


def _slope_of_leaf(leaf: Node, axis: str) -> Node:
    if leaf.text == "f":
        raise InputError("The source f cannot be differentiated. Write its formula in its place.")
    if leaf.text.startswith(DELTA):
        return tree.variable(f"{leaf.text}{axis}")
    if axis == "n" and leaf.text in ("x", "y"):
        raise InputError("Only u can be differentiated along the normal n. Take x and y out of that derivative.")
    return ONE if leaf.text == axis else ZERO


def _delta(jump: Node, axis: str) -> Node:
    if all(derivative(arg, axis) == ZERO for arg in jump.args):
        return ZERO
    return tree.variable(f"{DELTA}[{jump.text}]_{axis}")


class _Expansion:
    def __init__(self, axes: tuple[str, ...], values: Values) -> None:
        self._axes = axes
        self._values = values

    def of(self, node: Node) -> Node | Vector:
        if node.op == "parameter" and node.text in self._values:
            return tree.number(float(self._values[node.text]))
        if node.constant is not None:
            return node
        if not any(part.op in OPERATORS for part in tree.varying(node)) and polar.names_in(node):
            return self.of(polar.in_cartesian(node))
        if not node.args:
            return node
        if node.op == "^" and node.args[0].op in ("abs", "norm"):
            return self._power_of_length(node)
        args = [self.of(arg) for arg in node.args]
        if node.op in OPERATORS:
            return self._operator(node, args)
        if any(isinstance(arg, tuple) for arg in args):
            return self._of_vectors(node, args)
        return _finite(algebra.rebuilt(node, [_scalar(arg) for arg in args]), node)

    def _power_of_length(self, node: Node) -> Node:
        """|∇u|^p as (∇u·∇u)^(p/2), whose derivatives for p = 2 exist where the gradient vanishes."""
        length, exponent = node.args
        inner = self.of(length.args[0])
        power = _scalar(self.of(exponent))
        if not isinstance(inner, tuple):
            return algebra.rebuilt(node, [tree.call("abs", inner), power])
        half = times([power, tree.divisor(_TWO)]) if power.constant is None else tree.number(power.constant / 2)
        return algebra.rebuilt(node, [_dot(inner, inner), half])

    def _operator(self, node: Node, args: list[Node | Vector]) -> Node | Vector:
        match node.op:
            case "grad":
                return tuple(derivative(_scalar(args[0]), axis) for axis in self._axes)
            case "div":
                return plus(map(derivative, self._vector(args[0]), self._axes))
            case "laplacian":
                return self._laplacian(_scalar(args[0]))
            case "biharmonic":
                return self._laplacian(self._laplacian(_scalar(args[0])))
            case "vector":
                return self._vector(tuple(map(_scalar, args)))
            case "dot" if len(args) == 2:
                return _dot(self._vector(args[0]), self._vector(args[1]))
            case "dot":
                raise InputError("dot takes two vectors, as in dot((1, 0), grad(u)).")
            case "norm":
                return self._length(args[0])
        result = _scalar(args[0])
        for axis in node.text.rpartition("_")[2]:
            result = derivative(result, axis)
        return result

    def _laplacian(self, node: Node) -> Node:
        return plus(derivative(derivative(node, axis), axis) for axis in self._axes)

    def _length(self, value: Node | Vector) -> Node:
        if isinstance(value, tuple) and len(value) > 1:
            return tree.call("sqrt", _dot(value, value))
        return tree.call("abs", _scalar(value))

    def _vector(self, value: Node | Vector) -> Vector:
        vector = value if isinstance(value, tuple) else (value,)
        if len(vector) != len(self._axes):
            raise InputError(
                f"A vector here has {len(self._axes)} component{'s' * (len(self._axes) > 1)}, not {len(vector)}. "
                "Write one as grad(u) or (1, 0), and a decimal number with a point."
            )
        return vector

    def _of_vectors(self, node: Node, args: list[Node | Vector]) -> Node | Vector:
        """A sum, a multiple or the length of vectors. A product of two is their scalar product."""
        vectors = [arg for arg in args if isinstance(arg, tuple)]
        scalars = [arg for arg in args if not isinstance(arg, tuple)]
        match node.op:
            case "+" if not scalars:
                return tuple(map(plus, zip(*vectors, strict=True)))
            case "-":
                return tuple(map(minus, vectors[0]))
            case "*" if len(vectors) == 1:
                return tuple(times([*scalars, component]) for component in vectors[0])
            case "*" if len(vectors) == 2:
                return times([*scalars, _dot(*vectors)])
            case "^" if scalars and scalars[0].constant == 2:
                return _dot(vectors[0], vectors[0])
            case "abs":
                return self._length(vectors[0])
        return algebra.rebuilt(node, [_scalar(arg) for arg in args])


def _dot(first: Vector, second: Vector) -> Node:
    return plus(tree.power(a, _TWO) if a == b else times([a, b]) for a, b in zip(first, second, strict=True))


def _scalar(value: Node | Vector) -> Node:
    """On an interval a vector has one component, and is that number."""
    if not isinstance(value, tuple):
        return value
    if len(value) == 1:
        return value[0]
    raise InputError(
        "It has a vector where a number belongs. Take its divergence, its length as in |grad(u)|, or its scalar "
        "product as in (1, 0)·grad(u)."
    )


def _finite(result: Node, typed: Node) -> Node:
    if result.constant is not None and not math.isfinite(result.constant):
        raise InputError(f"With these parameters, {typed.text.removeprefix('/')} makes it infinite or not real.")
    return result
