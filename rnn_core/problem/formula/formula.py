"""The formula that the rest of the package sees."""

import functools
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, shown
from ..operators import Array, Order
from . import taylor, tree
from .breaks import breaks
from .characters import MistakeError
from .derived import derived
from .levels import Box
from .narrow import NarrowPlace, narrow_places
from .parser import parse
from .phrases import MAX_LENGTH
from .sides import on_side
from .switches import Switches, switches
from .trouble import trouble
from .zeros import Band, Curve, Grid

_PLAIN_NUMBER = re.compile(r"\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?\s*", re.ASCII)
# A page reads the same few formulas again on every interaction.
_parse = functools.lru_cache(maxsize=256)(parse)


@dataclass(frozen=True, init=False, repr=False)
class Formula:
    """A real function of x and y, from text or a number. `role` names it in messages, as in "The source"."""

    _tree: tree.Node

    def __init__(self, text: str | float, role: str = "The formula") -> None:
        object.__setattr__(self, "_tree", _read(text, role))

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def __reduce__(self) -> tuple[type["Formula"], tuple[str]]:
        return Formula, (self.text,)

    @property
    def text(self) -> str:
        """The canonical spelling: one line of ASCII that reads back as an equal formula."""
        return self._tree.text

    @property
    def constant(self) -> float | None:
        """The value, if the formula uses neither x nor y."""
        return self._tree.constant

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The values, in the shape that x and y broadcast to. They are NaN or infinite where the formula is."""
        return taylor.evaluate(self._tree, np.asarray(x, np.float64), np.asarray(y, np.float64))

    def derivatives(self, x: ArrayLike, y: ArrayLike, orders: Iterable[Order]) -> dict[Order, Array]:
        """∂^(i+j)/∂x^i ∂y^j for each (i, j) of `orders`, as arrays that broadcast against x and y."""
        wanted = tuple(orders)
        values = taylor.plan(self._tree, wanted)(np.asarray(x, np.float64), np.asarray(y, np.float64))
        return dict(zip(wanted, values, strict=True))

    def trouble(self, x: Array, y: Array, inside: NDArray[np.bool_], smooth: bool) -> str | None:
        """A sentence on a pole inside the domain, or if `smooth` also on a kink or a jump. None if none is found.

        x (n, 1) and y (1, n) are an increasing grid, and `inside` (n, n) marks its samples in the domain.
        """
        return trouble(self._tree, Grid(x, y, inside), smooth)

    def trouble_along(self, curve: Curve, parameters: Array, smooth: bool) -> str | None:
        """As `trouble`, for the points (x, y) = curve(parameter) of an edge."""
        return trouble(self._tree, Band(curve, parameters), smooth)

    def switches(self, box: Box) -> Switches:
        """The lines and circles through the box ((x0, x1), (y0, y1)) across which the formula jumps or kinks."""
        return switches(self._tree, _hashable(box))

    def on_side(self, x: float, y: float, box: Box | None = None) -> "Formula":
        """The formula with its switches on lines and circles set as they are at (x, y).

        It equals this one in the part of the box that `switches` cuts out around the point, and holds the limits from
        within on that part's outline. If the switches in `box` are too many to list, none is set.
        """
        if box is not None and self.switches(box).crowded:
            return self
        return _of(on_side(self._tree, float(x), float(y)))

    def breaks_along(self, curve: Curve) -> tuple[float, ...]:
        """The rising fractions in (0, 1) at which it jumps, kinks or has a cusp on (x, y) = curve(fraction)."""
        return breaks(self._tree, curve)

    def narrow_places(self, box: Box) -> tuple[NarrowPlace, ...]:
        """The peaks, fronts, near-poles and cone tips in the box that samples could miss, narrowest first."""
        return narrow_places(self._tree, _hashable(box))

    def latex(self) -> str:
        """The formula as it was read."""
        return _latex(self._tree)

    def derived_latex(self, operator: Mapping[Order, float]) -> str | None:
        """Σ c ∂^(i+j)/∂x^i ∂y^j of the formula over the entries (i, j): c, or None if that is too long to show."""
        return _derived_latex(self._tree, tuple(operator.items()))


def constant(text: str | float, role: str = "The number") -> float:
    """A typed number such as 2pi, 1/3 or 1e-3."""
    node = _read(text, role)
    if node.constant is None:
        raise InputError(f"{role} must be a number such as 0.5 or 2pi, but {shown(text)} uses x or y.")
    return node.constant


def _of(node: tree.Node) -> Formula:
    formula = object.__new__(Formula)
    object.__setattr__(formula, "_tree", node)
    return formula


def _hashable(box: Box) -> Box:
    (x0, x1), (y0, y1) = box
    return (float(x0), float(x1)), (float(y0), float(y1))


def _read(text: object, role: str) -> tree.Node:
    if isinstance(text, str):
        if len(text) <= MAX_LENGTH and _PLAIN_NUMBER.fullmatch(text) and math.isfinite(value := float(text)):
            return tree.number(value)
        try:
            return _parse(text)
        except MistakeError as mistake:
            raise InputError(f"{role} cannot be read: {mistake}") from None
    if not isinstance(text, numbers.Real) or isinstance(text, bool):
        raise InputError(f"{role} must be text such as 'sin(pi x)' or a real number, not {shown(text)}.")
    try:
        value = float(text)
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        raise InputError(f"{role} must be finite, not {shown(text)}.")
    return tree.number(value)


@functools.lru_cache(maxsize=256)
def _derived_latex(node: tree.Node, terms: tuple[tuple[Order, float], ...]) -> str | None:
    result = derived(node, dict(terms))
    return _latex(result) if result else None


@functools.lru_cache(maxsize=256)
def _latex(node: tree.Node) -> str:
    from .latex import latex  # SymPy is slow to import, and solving does not need it

    return latex(node)
