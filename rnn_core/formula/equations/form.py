"""A function F(x, y, t, u, u_x, …) of the coordinates, of u and of its derivatives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.formula import tree
from rnn_core.formula.equations import algebra
from rnn_core.formula.equations.algebra import ONE, ZERO, minus, plus, times
from rnn_core.formula.equations.expanding import DELTA, TIME, derivative, expanded
from rnn_core.formula.equations.notation import axes_of, unknown
from rnn_core.formula.formula import Formula, OpenFormula, _of
from rnn_core.formula.functions import FUNCTIONS
from rnn_core.formula.parse.reading import Values
from rnn_core.formula.printing.derivatives import derived
from rnn_core.formula.tree import Node
from rnn_core.operators import Array

_SOURCE = tree.variable("f")


@dataclass(frozen=True)
class Form:
    """A derivative of u is named by its axes: "" is u itself, "xx" is u_xx, and "n" is ∂u/∂n."""

    node: Node

    @classmethod
    def of(cls, formula: Formula, values: Values | None = None) -> "Form":
        """A formula, with these values for its parameters. Time may be left without one."""
        node = formula.named_tree if isinstance(formula, OpenFormula) else formula._tree
        return cls(expanded(node, ("x", "y"), values or {}))

    @classmethod
    def unknown(cls, axes: str = "") -> "Form":
        return cls(unknown(axes))

    @property
    def text(self) -> str:
        return self.node.text

    @property
    def constant(self) -> float | None:
        return self.node.constant

    @property
    def formula(self) -> Formula:
        """A form without u, as a formula. If it holds t, that is its one parameter."""
        if self.uses("t"):
            return OpenFormula(self.text, "The formula", ("t",))
        return _of(self.node if self.constant is None else tree.number(self.constant))

    # Arithmetic

    def __add__(self, other: "Form") -> "Form":
        return Form(plus([self.node, other.node]))

    def __neg__(self) -> "Form":
        return Form(minus(self.node))

    def __sub__(self, other: "Form") -> "Form":
        return self + -other

    def __mul__(self, other: "Form") -> "Form":
        return Form(times([self.node, other.node]))

    def __truediv__(self, other: "Form") -> "Form":
        if other.node.op == "-":
            return -self / -other
        return Form(times([self.node, tree.divisor(other.node)]))

    def along(self, axis: str) -> "Form":
        """The total derivative along "x", "y" or "t"."""
        return Form(derivative(self.node, axis))

    def slope(self, axes: str) -> "Form":
        """∂F/∂u for this derivative of u, with all the others held fixed."""
        return self._slope_by(unknown(axes))

    def _slope_by(self, leaf: Node) -> "Form":
        return Form(algebra.slope(self.node, lambda part: ONE if part == leaf else None))

    def replacing(self, replacement: Callable[[Node], Node | None]) -> "Form":
        return Form(algebra.replaced(self.node, replacement))

    def with_time_as_y(self) -> "Form":
        """On an interval, time is the second coordinate."""
        return self.replacing(lambda part: tree.Y if part == TIME else None)

    def without_deltas(self) -> "Form":
        """The form away from the places where it jumps."""
        return self.replacing(lambda part: ZERO if _is_delta(part) else None)

    # What it holds

    def uses(self, name: str) -> bool:
        """Whether "x", "y", "t" or "f" stands in it."""
        return any(not part.args and part.text == name for part in tree.varying(self.node))

    @cached
    def unknowns(self) -> tuple[str, ...]:
        """The derivatives of u that stand in it, the lowest first."""
        found = {axes for part in tree.varying(self.node) if (axes := axes_of(part)) is not None}
        return tuple(sorted(found, key=lambda axes: (len(axes), axes)))

    @property
    def has_delta(self) -> bool:
        """Whether it holds the derivative of a jump."""
        return any(map(_is_delta, tree.varying(self.node)))

    @cached
    def is_linear(self) -> bool:
        """Whether it is a sum of derivatives of u, each times a coefficient, and of a term without u."""
        return _is_linear(self.node)

    @property
    def vanishes(self) -> bool:
        """Whether it is zero once it is multiplied out."""
        if self.constant is not None:
            return self.constant == 0
        as_variable = self.replacing(lambda part: tree.variable("t") if part == TIME else None)
        return derived(as_variable.node, {(0, 0): 1.0}) == ZERO

    def split(self) -> tuple["Form", "Form"]:
        """The terms with u, and those without. A linear form gets one term for each derivative."""
        if self.is_linear:
            slopes = {axes: self.slope(axes) for axes in self.unknowns}
            terms = [(slope * Form.unknown(axes)).node for axes, slope in slopes.items() if not slope.vanishes]
            return Form(plus(terms)), self.replacing(lambda part: None if axes_of(part) is None else ZERO)
        terms = list(self.node.args) if self.node.op == "+" else [self.node]
        with_u = Form(plus(term for term in terms if _has_unknown(term)))
        return with_u, Form(plus(term for term in terms if not _has_unknown(term)))

    def split_source(self) -> tuple["Form", "Form"]:
        """∂F/∂f, and the form without the source f."""
        return self._slope_by(_SOURCE), self.replacing(lambda part: ZERO if part == _SOURCE else None)

    @cached
    def coefficients(self) -> tuple[Formula, ...]:
        """Its largest parts that vary with the place and hold no u."""
        found: dict[Node, None] = {}

        def note(part: Node) -> Node | None:
            if not _is_coefficient(part):
                return None
            found[part] = None
            return part

        self.replacing(note)
        return tuple(map(_of, found))

    def with_coefficients(self, coefficients: tuple[Formula, ...]) -> "Form":
        exchanged = {old._tree: new._tree for old, new in zip(self.coefficients, coefficients, strict=True)}
        return self.replacing(exchanged.get)

    # Values

    @np.errstate(all="ignore")
    def __call__(self, x: Array, y: Array, unknowns: Mapping[str, Any], named: Mapping[str, Any] | None = None) -> Any:
        """The values, given each derivative of u by its axes, and any other leaf by its name. They broadcast."""
        known = {"x": x, "y": y, **(named or {})} | {unknown(axes).text: values for axes, values in unknowns.items()}
        return _value(self.node, known)

    @cached
    def slopes(self) -> dict[str, "Form"]:
        """`slope` for each of the `unknowns`."""
        return {axes: self.slope(axes) for axes in self.unknowns}


def with_time_as_y(formula: Formula) -> Formula:
    """The formula with y in the place of t. Its other parameters keep their names."""
    if not isinstance(formula, OpenFormula) or "t" not in formula.names:
        return formula
    node = Form(formula.named_tree).with_time_as_y().node
    others = tree.leaf_names(node, "parameter")
    return OpenFormula(node.text, formula._role, others) if others else _of(node, formula._role)


def _is_delta(node: Node) -> bool:
    return node.op == "variable" and node.text.startswith(DELTA)


def _has_unknown(node: Node) -> bool:
    return any(axes_of(part) is not None for part in tree.varying(node))


def _is_coefficient(node: Node) -> bool:
    return node.constant is None and node.op != "/" and not _has_unknown(node)


def _is_linear(node: Node) -> bool:
    with_u = [arg for arg in node.args if _has_unknown(arg)]
    if not with_u:
        return True
    is_one_factor = node.op == "*" and len(with_u) == 1
    is_choice = node.op == "where" and not _has_unknown(node.args[0])
    return (node.op in ("+", "-") or is_one_factor or is_choice) and all(map(_is_linear, with_u))


def _value(node: Node, known: dict[str, Any]) -> Any:
    """`known` holds the leaves, and takes each part that is worked out."""
    if node.constant is not None:
        return node.constant
    if node.text not in known:
        known[node.text] = _operation(node.op, [_value(arg, known) for arg in node.args])
    return known[node.text]


def _operation(op: str, args: list[Any]) -> Any:
    match op:
        case "+":
            return sum(args[1:], args[0])
        case "-":
            return -args[0]
        case "*":
            product = args[0]
            for factor in args[1:]:
                product = product * factor
            return product
        case "/":
            return np.divide(1.0, args[0])
        case "^":
            return np.asarray(args[0], dtype=float) ** args[1]
    return FUNCTIONS[op].evaluate(*args)
