"""A differential operator applied to a tree, as a tidy tree for display.

The result is multiplied out exactly, as a polynomial with rational coefficients in "atoms": x, y, π, function calls
and brackets that stay whole. Like terms then collect and cancel. The work is counted as it is done and given up at a
fixed budget, which a general computer algebra system cannot promise.
"""

import contextlib
import functools
from collections.abc import Iterable, Mapping
from fractions import Fraction

from rnn_core.formula import tree
from rnn_core.formula.calculus import partial
from rnn_core.formula.tree import Node

Monomial = frozenset[tuple[Node, Fraction]]  # atoms with their exponents
Polynomial = dict[Monomial, Fraction]

_BUDGET = 40_000  # terms and atoms handled
_MAX_BITS = 2500  # of a coefficient; any float fits
_MAX_SIZE = 500  # of the result, as a tree counts its size
_EXPANDED_POWERS = range(2, 5)
_UNIT: Monomial = frozenset()


class _TooLongError(Exception):
    pass


def derived(root: Node, operator: Mapping[tuple[int, int], float]) -> Node | None:
    """Σ c ∂^(i+j) root / ∂x^i ∂y^j over the entries (i, j): c, or None if it is too long to find or to show."""
    algebra = _Algebra()
    try:
        terms = [algebra.times(_number(c), algebra.derivative(root, i, j)) for (i, j), c in operator.items()]
        result = algebra.total(terms)
        with contextlib.suppress(_TooLongError):
            result = min(result, algebra.over_common_denominator(result), key=_weight)
        if _weight(result) > 20 * _MAX_SIZE:  # too long even with its common factors taken out
            return None
        node = _tree(result)
    except (_TooLongError, OverflowError):
        return None
    return node if node.size <= _MAX_SIZE else None


class _Algebra:
    """Sums, products and derivatives of polynomials in atoms. It raises _TooLongError once its budget is spent."""

    def __init__(self) -> None:
        self._left = _BUDGET
        self.expanded = functools.cache(self._expanded)
        self.derivative = functools.cache(self._derivative)
        self._slope = functools.cache(self._atom_slope)

    def total(self, polynomials: Iterable[Polynomial]) -> Polynomial:
        return self._collected(term for polynomial in polynomials for term in polynomial.items())

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        return self._collected((_merged(m, n), c * d) for m, c in a.items() for n, d in b.items())

    def over_common_denominator(self, polynomial: Polynomial) -> Polynomial:
        """The same with one power of each bracket, which shows that ln(x^2 + y^2) is harmonic."""
        brackets = {atom for monomial in polynomial for atom, p in monomial if atom.op == "+" and p < 0}
        if len(brackets) != 1:
            return polynomial
        (bracket,) = brackets
        lowest = min(dict(monomial).get(bracket, Fraction(0)) for monomial in polynomial)
        terms = []
        for monomial, coefficient in polynomial.items():
            excess = dict(monomial).get(bracket, Fraction(0)) - lowest
            if excess.denominator != 1 or excess > 8:
                return polynomial
            term = {_merged(monomial, frozenset({(bracket, -excess)})): coefficient}
            terms.append(functools.reduce(self.times, [self.expanded(bracket)] * int(excess), term))
        return self.total(terms)

    def _collected(self, terms: Iterable[tuple[Monomial, Fraction]]) -> Polynomial:
        result: Polynomial = {}
        for monomial, coefficient in terms:
            result[monomial] = total = result.get(monomial, 0) + coefficient
            self._left -= 1 + len(monomial)
            if self._left < 0 or _bits(total) > _MAX_BITS:
                raise _TooLongError
        return {monomial: coefficient for monomial, coefficient in result.items() if coefficient}

    def _expanded(self, node: Node) -> Polynomial:
        """The tree as a polynomial. Whatever cannot be multiplied out becomes an atom."""
        match node.op:
            case "number":
                return _number(node.constant or 0.0)
            case "+":
                return self.total([self.expanded(arg) for arg in node.args])
            case "-":
                return self.times(_number(-1.0), self.expanded(node.args[0]))
            case "*":
                return functools.reduce(self.times, [self.expanded(arg) for arg in node.args])
            case "/":
                return self._power(node.args[0], Fraction(-1))
            case "sqrt":
                return self._power(node.args[0], Fraction(1, 2))
            case "^" if node.args[0] != tree.E and (exponent := _simple(node.args[1].constant)) is not None:
                return self._power(node.args[0], exponent)
        return _atom(node, Fraction(1))

    def _power(self, base: Node, exponent: Fraction) -> Polynomial:
        if exponent.denominator != 1:  # stays whole, since (x^2)^(1/2) is not x
            return _atom(base, exponent)
        inner = self.expanded(base)
        n = int(exponent)
        if len(inner) == 1:
            ((monomial, coefficient),) = inner.items()
            if _bits(coefficient) * abs(n) > _MAX_BITS:
                raise _TooLongError
            return {frozenset((atom, p * n) for atom, p in monomial if n): coefficient**n}
        if n in _EXPANDED_POWERS and len(inner) <= 3:
            return functools.reduce(self.times, [inner] * n)
        return inner if n == 1 else _atom(base, exponent)

    def _derivative(self, node: Node, i: int, j: int) -> Polynomial:
        if i == j == 0:
            return self.expanded(node)
        variable, lower = (tree.X, self.derivative(node, i - 1, j)) if i else (tree.Y, self.derivative(node, 0, j - 1))
        terms = []
        for monomial, coefficient in lower.items():
            for atom, p in monomial:
                rest = _merged(monomial, frozenset({(atom, Fraction(-1))}))
                terms.append(self.times({rest: coefficient * p}, self._slope(atom, variable)))
        return self.total(terms)

    def _atom_slope(self, atom: Node, variable: Node) -> Polynomial:
        """The derivative of an atom in x or in y, by the chain rule."""
        order = (1, 0) if variable == tree.X else (0, 1)
        if atom.constant is not None or atom.op == "variable":
            return _number(float(atom == variable))
        if atom.op in ("+", "-", "*"):
            return self.derivative(atom, *order)
        terms = []
        for index, arg in enumerate(atom.args):
            if inner := self.derivative(arg, *order):
                terms.append(self.times(self.expanded(partial(atom, index)), inner))
        return self.total(terms)


def _number(value: float) -> Polynomial:
    return {_UNIT: Fraction(repr(float(value)))} if value else {}


def _atom(node: Node, exponent: Fraction) -> Polynomial:
    return {frozenset({(node, exponent)}) if exponent else _UNIT: Fraction(1)}


def _simple(value: float | None) -> Fraction | None:
    """`value` as a fraction of small numbers, if it is one to rounding."""
    if value is None or not abs(value) <= 1000:
        return None
    fraction = Fraction(value).limit_denominator(100)
    return fraction if abs(fraction - value) <= 1e-15 * abs(value) else None


def _bits(fraction: Fraction) -> int:
    return fraction.numerator.bit_length() + fraction.denominator.bit_length()


def _merged(a: Monomial, b: Monomial) -> Monomial:
    """The product of two monomials."""
    exponents = dict(a)
    for atom, p in b:
        exponents[atom] = exponents[atom] + p if atom in exponents else p
    return frozenset(pair for pair in exponents.items() if pair[1])


def _weight(polynomial: Polynomial) -> int:
    """About how long the polynomial is in print."""
    return sum(1 + sum(atom.size for atom, _ in monomial) for monomial in polynomial)


def _tree(polynomial: Polynomial) -> Node:
    """The polynomial as it is written by hand: (4x² + 2) exp(x²), with each combination of functions once."""
    groups: dict[Monomial, Polynomial] = {}
    for monomial in sorted(polynomial, key=_term_rank):
        functions = frozenset(pair for pair in monomial if pair[0].args)
        groups.setdefault(functions, {})[monomial - functions] = polynomial[monomial]
    terms = []
    for functions, group in groups.items():
        if len(group) == 1 or not functions:
            terms += [_term(c, monomial | functions) for monomial, c in group.items()]
        else:
            sign = -1 if next(iter(group.values())) < 0 else 1
            bracket = tree.total(_term(sign * c, monomial) for monomial, c in group.items())
            terms.append(_term(Fraction(sign), functions, bracket))
    return tree.total(terms or [tree.number(0.0)])


def _term(coefficient: Fraction, monomial: Monomial, *lead: Node) -> Node:
    """The tree of coefficient · lead · monomial, with the negative powers as divisors."""
    top, bottom = abs(coefficient).as_integer_ratio()
    if bottom >= 100 and (bottom > 10**6 or 10**6 % bottom == 0):  # typed as a decimal, or too long as a fraction
        numbers = float(f"{top / bottom:.12g}"), 1.0
    else:
        numbers = float(top), float(bottom)
    above, below = ([] if value == 1 else [tree.number(value)] for value in numbers)
    above += lead
    for atom, p in sorted(monomial, key=_atom_rank):
        (above if p > 0 else below).append(_raised(atom, abs(p)))
    node = tree.product([*(above or [tree.number(1.0)]), *map(tree.divisor, below)])
    return tree.negative(node) if coefficient < 0 else node


def _raised(atom: Node, p: Fraction) -> Node:
    if p == Fraction(1, 2):
        return tree.call("sqrt", atom)
    return atom if p == 1 else tree.power(atom, _term(p, _UNIT))


def _atom_rank(pair: tuple[Node, Fraction]) -> tuple[bool, bool, bool, bool, str]:
    """Constants, then x and y, then functions of x, then functions of y."""
    atom = pair[0]
    return atom.constant is None, bool(atom.args), atom.op not in ("exp", "^"), "y" in atom.text, atom.text


def _term_rank(monomial: Monomial) -> tuple[Fraction, Fraction, list[tuple[str, Fraction]]]:
    """By falling degree. The rest only makes the order the same in every process."""
    exponents = dict(monomial)
    x = exponents.get(tree.X, Fraction(0))
    y = exponents.get(tree.Y, Fraction(0))
    return -x - y, -x, sorted((atom.text, p) for atom, p in monomial)
