"""Trees that are polynomials of degree two at most, and their zeros if those are lines or a circle.

The arithmetic is exact in the decimals that were typed, so 0.1 - (0.5 - x) is zero at 0.4 and not a hair beside it.
"""

import itertools
import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from rnn_core.formula import tree
from rnn_core.formula.tree import Node
from rnn_core.operators import Order

Pair = tuple[float, float]
Quadratic = dict[Order, Fraction]  # the coefficient of x^i y^j, where it is not zero

_ROUNDING = Fraction(1, 10**14)


class Line(NamedTuple):
    """A whole straight line."""

    point: Pair  # the nearest to the origin
    direction: Pair  # of length one


class Circle(NamedTuple):
    center: Pair
    radius: float


def exact(value: float) -> Fraction:
    """The shortest decimal that reads back as `value`."""
    return Fraction(repr(float(value)))


def quadratic(node: Node) -> Quadratic | None:
    """The coefficients of `node`, or None if it is no polynomial of degree two at most."""
    if node.constant is not None:
        return _collected([((0, 0), exact(node.constant))]) if math.isfinite(node.constant) else None
    if not node.args:
        return {(1, 0) if node == tree.X else (0, 1): Fraction(1)}
    if node.op == "^" and node.args[1].constant in (1, 2):
        return _product([node.args[0]] * int(node.args[1].constant))
    if node.op == "*":
        return _product(list(node.args))
    if node.op == "-":
        return _product([tree.number(-1.0), node.args[0]])
    if node.op != "+":
        return None
    terms: list[tuple[Order, Fraction]] = []
    for arg in node.args:
        if (part := quadratic(arg)) is None:
            return None
        terms += part.items()
    return _collected(terms)


def zeros(polynomial: Quadratic, level: Fraction) -> list[Line | Circle] | None:
    """The lines or the circle on which the polynomial equals `level`, or None for any other conic.

    The discriminant b² − 4ac and the value at the conic's centre tell which it is.
    """
    a, b, c, d, e = _coefficients(polynomial)
    f = polynomial.get((0, 0), Fraction(0)) - level
    if not (a or b or c):
        return [_line(d, e, f)] if d or e else []
    discriminant = b * b - 4 * a * c
    if not discriminant:
        return _parallel_lines(polynomial, f)
    x = (2 * c * d - b * e) / discriminant
    y = (2 * a * e - b * d) / discriminant
    at_center = f + (d * x + e * y) / 2
    if discriminant < 0 and at_center * a >= 0:
        return []
    if abs(a - c) + abs(b) <= _ROUNDING * abs(a):
        return [Circle((float(x), float(y)), float(_root(-at_center / a)))]
    if discriminant < 0 or at_center:
        return None
    root = _root(discriminant)
    normals = [(2 * a, b + root), (2 * a, b - root)] if a else [(Fraction(0), Fraction(1)), (b, c)]
    return [_line(p, q, -p * x - q * y) for p, q in normals]


def _coefficients(polynomial: Quadratic) -> list[Fraction]:
    """a to e of a x² + b xy + c y² + d x + e y + f."""
    return [polynomial.get(order, Fraction(0)) for order in ((2, 0), (1, 1), (0, 2), (1, 0), (0, 1))]


def _parallel_lines(polynomial: Quadratic, constant: Fraction) -> list[Line | Circle] | None:
    """The zeros of square t² + linear t + constant, if the polynomial is that for some t = p x + q y."""
    a, b, c, d, e = _coefficients(polynomial)
    p, q = (Fraction(1), b / (2 * a)) if a else (Fraction(0), Fraction(1))
    if d * q != e * p:
        return None
    square, linear = (a, d) if a else (c, e)
    discriminant = linear * linear - 4 * square * constant
    if discriminant < 0:
        return []
    return [_line(p, q, (linear + sign * _root(discriminant)) / (2 * square)) for sign in (1, -1)]


def _line(p: Fraction, q: Fraction, constant: Fraction) -> Line:
    """The line p x + q y + constant = 0."""
    scale = p if abs(p) >= abs(q) else -q
    p = p / scale
    q = q / scale
    constant = constant / scale
    square = p * p + q * q
    length = math.sqrt(square)
    point = float(-constant * p / square), float(-constant * q / square)
    return Line(point, (float(-q) / length + 0.0, float(p) / length))


def _root(value: Fraction) -> Fraction:
    """The square root: exact if the fraction is a square, and otherwise rounded."""
    top = math.isqrt(value.numerator)
    bottom = math.isqrt(value.denominator)
    return Fraction(top, bottom) if Fraction(top, bottom) ** 2 == value else Fraction(math.sqrt(value))


def _product(factors: list[Node]) -> Quadratic | None:
    """The coefficients of a product, or None if its degree is above two."""
    result: Quadratic = {(0, 0): Fraction(1)}
    for factor in factors:
        if factor.op == "/" and factor.constant and math.isfinite(factor.constant):
            part: Quadratic | None = {(0, 0): 1 / exact(factor.args[0].constant or 1.0)}
        else:
            part = quadratic(factor)
        if part is None:
            return None
        pairs = itertools.product(result.items(), part.items())
        result = _collected([((i + k, j + m), a * b) for ((i, j), a), ((k, m), b) in pairs])
        if any(sum(order) > 2 for order in result):
            return None
    return result


def _collected(terms: list[tuple[Order, Fraction]]) -> Quadratic:
    sums: Quadratic = defaultdict(Fraction)
    for order, coefficient in terms:
        sums[order] += coefficient
    return {order: coefficient for order, coefficient in sums.items() if coefficient}
