"""`Formula`, a typed function of x and y, and `OpenFormula`, which still holds the names of parameters.

A condition such as Dirichlet("q x") is made before the problem that declares q. So a formula passes three stages:

    stated(text, role)        the syntax is checked, and unknown words are kept
    .among(names)             each word is resolved against the declared names
    .closed(values)           each parameter is replaced by its number

Solvers see only the last stage. Text without parameters is a plain `Formula` from the start.
"""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rnn_core.errors import InputError, shown
from rnn_core.formula import polar, taylor, tree
from rnn_core.formula.features.branches import branch_at
from rnn_core.formula.features.breaks import breaks
from rnn_core.formula.features.grid_zeros import Curve, CurveGrid, Grid
from rnn_core.formula.features.level_sets import Box
from rnn_core.formula.features.peaks import NarrowPlace, narrow_places
from rnn_core.formula.features.singularities import first_singularity, is_entire
from rnn_core.formula.features.switches import Switches, switches
from rnn_core.formula.names import UnknownNameError
from rnn_core.formula.parse import reading
from rnn_core.formula.parse.reading import Values
from rnn_core.formula.parse.words import Scope
from rnn_core.formula.printing.derivatives import derived
from rnn_core.formula.printing.python import python
from rnn_core.operators import Array, Order


@dataclass(frozen=True, init=False, repr=False)
class Formula:
    """A real function of x and y, from text or a number. `role` names it in messages, as in "The source".

    The names of `parameters` may stand in the text, and are replaced by their numbers at once. Two formulas are equal
    if their canonical texts are.

    >>> wave = Formula("sin(kx) y²", parameters={"k": 2})
    >>> wave.text
    'sin(2*x)*y^2'
    >>> float(wave.derivatives(0.0, 3.0, [(1, 1)])[1, 1])
    12.0
    """

    _tree: tree.Node
    _polar: tuple[str, ...] = field(default=(), compare=False)  # which of r and theta were typed, for a message

    def __init__(self, text: str | float, role: str = "The formula", parameters: Values | None = None) -> None:
        node = reading.read(text, role, Scope(tuple(parameters or ())))
        self.__dict__.update(_of(reading.with_numbers(node, role, parameters) if parameters else node, role).__dict__)

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text,)

    @property
    def text(self) -> str:
        """The canonical spelling: one line that reads back as an equal formula."""
        return self._tree.text

    @property
    def constant(self) -> float | None:
        """The value, if the formula uses neither x nor y."""
        return self._tree.constant

    @property
    def entire(self) -> bool:
        """Whether it is built from polynomials, sines and exponentials alone, and so is smooth in the whole plane."""
        return is_entire(self._tree)

    @property
    def names(self) -> frozenset[str]:
        """The names of the parameters that it still holds."""
        return frozenset()

    def among(self, declared: tuple[str, ...], lone_e: bool = True) -> "Formula":
        """The formula with its words resolved against these names of parameters. It stays open only if it uses one.

        With `lone_e`, an undeclared capital E is Euler's number. Without, it is taken for a forgotten Young's modulus.
        """
        return self

    def closed(self, parameters: Values) -> "Formula":
        """The formula with each parameter's number in its place."""
        return self

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The values, in the shape that x and y broadcast to. They are NaN or infinite where the formula is."""
        return taylor.evaluate(self._tree, np.asarray(x, np.float64), np.asarray(y, np.float64))

    def derivatives(self, x: ArrayLike, y: ArrayLike, orders: Iterable[Order]) -> dict[Order, Array]:
        """∂^(i+j)/∂x^i ∂y^j for each (i, j) of `orders`, as arrays that broadcast against x and y."""
        wanted = tuple(orders)
        values = taylor.plan(self._tree, wanted)(np.asarray(x, np.float64), np.asarray(y, np.float64))
        return dict(zip(wanted, values, strict=True))

    def singularity_on_grid(self, x: Array, y: Array, inside: NDArray[np.bool_], smooth: bool) -> str | None:
        """A sentence that describes a pole inside a domain, or with `smooth` also a kink or a jump. Or None.

        x (n, 1) and y (1, n) are an increasing grid, and `inside` (n, n) marks its samples in the domain.
        """
        return first_singularity(self._tree, Grid(x, y, inside), smooth)

    def singularity_along(self, curve: Curve, parameters: Array, smooth: bool) -> str | None:
        """As `singularity_on_grid`, on the edge (x, y) = curve(t), sampled at the rising `parameters` t in [0, 1]."""
        band = CurveGrid(curve, parameters)
        sentence = first_singularity(self._tree, band, smooth)
        if sentence and smooth and not self.breaks_along(curve):  # the parts' kinks cancel, as in abs(x)^2
            return first_singularity(self._tree, band, smooth=False)
        return sentence

    def switches(self, box: Box) -> Switches:
        """The lines and circles through the box ((x0, x1), (y0, y1)) across which the formula jumps or kinks."""
        return switches(self._tree, _hashable(box))

    def branch_at(self, x: float, y: float, box: Box | None = None) -> "Formula":
        """The smooth formula that this one equals around (x, y): abs(x) becomes x at (1, 0), and step(x) becomes 1.

        It holds in the part of the box that `switches` cuts out around the point, and on that part's outline it has the
        limits from within. Jumps on other curves than lines and circles stay. So do all, if `box` has too many to list.
        """
        if box is not None and self.switches(box).crowded:
            return self
        return _of(branch_at(self._tree, float(x), float(y)))

    def breaks_along(self, curve: Curve) -> tuple[float, ...]:
        """The rising fractions in (0, 1) at which it jumps, kinks or has a cusp on (x, y) = curve(fraction)."""
        return breaks(self._tree, curve)

    def narrow_places(self, box: Box) -> tuple[NarrowPlace, ...]:
        """The peaks, fronts, near-poles and cone tips in the box that samples could miss, narrowest first."""
        return narrow_places(self._tree, _hashable(box))

    def latex(self) -> str:
        """The formula in LaTeX, with its terms in the typed order, so that a user sees how it was read."""
        return _latex(self._tree)

    def derived_latex(self, operator: Mapping[Order, float]) -> str | None:
        """Σ c ∂^(i+j)/∂x^i ∂y^j of the formula over the entries (i, j): c, or None if that is too long to show."""
        return _derived_latex(self._tree, tuple(operator.items()))


class OpenFormula(Formula):
    """Text whose meaning depends on the parameters, as that of Dirichlet("q") does until the problem is made."""

    _typed: str
    _role: str
    _declared: tuple[str, ...]  # the parameters that it uses, once they are known

    def __init__(self, text: str, role: str, declared: tuple[str, ...] = ()) -> None:
        self.__dict__.update(_typed=text, _role=role, _declared=declared)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OpenFormula) and (self._typed, self._declared) == (other._typed, other._declared)

    def __hash__(self) -> int:
        return hash(self._typed)

    def __reduce__(self) -> tuple[Any, ...]:
        return OpenFormula, (self._typed, self._role, self._declared)

    @property
    def _tree(self) -> tree.Node:
        """The tree as it reads without parameters, for a caller that asks for values before a problem has closed it."""
        return Formula(self._typed, self._role)._tree

    @property
    def text(self) -> str:
        return self._typed

    @property
    def constant(self) -> None:
        return None

    @property
    def names(self) -> frozenset[str]:
        return frozenset(self._declared)

    @property
    def named_tree(self) -> tree.Node:
        """The tree in which each parameter is a leaf."""
        return reading.read(self._typed, self._role, Scope(self._declared))

    def among(self, declared: tuple[str, ...], lone_e: bool = True) -> Formula:
        node = reading.read(self._typed, self._role, Scope(declared, lone_e))
        used = reading.parameters_in(node)
        return OpenFormula(node.text, self._role, used) if used else _of(node, self._role)

    def closed(self, parameters: Values) -> Formula:
        if self._declared:
            return _of(reading.with_numbers(self.named_tree, self._role, parameters), self._role)
        return Formula(self._typed, self._role, parameters)

    def latex(self) -> str:
        return _latex(self.named_tree)

    def python(self, variables: Mapping[str, str]) -> str:
        """A Python expression for a formula of parameters alone, each under its name in `variables`."""
        return python(self.named_tree, variables)


def stated(given: Any, role: str) -> Formula:
    """A formula that may use parameters which are not declared yet. A mistake of syntax is refused at once."""
    if isinstance(given, Formula):
        return given
    if isinstance(given, str) and reading.waits_on_parameters(given, role):
        return OpenFormula(given, role)
    return Formula(given, role)


def constant(text: str | float | Formula, role: str = "The number", parameters: Values | None = None) -> float:
    """A typed number such as 2pi, 1/3 or 1e-3, which may use the names of `parameters`."""
    formula = text.closed(parameters or {}) if isinstance(text, Formula) else Formula(text, role, parameters)
    if formula.constant is None:
        if formula._polar:
            name = formula._polar[0]
            raise UnknownNameError(
                f"{role} must be a number, so {name!r} cannot be the polar coordinate there. "
                f"Put a number in its place, or declare {name} as a parameter, such as {name} = 1.",
                formula._polar,
            )
        typed = text.text if isinstance(text, Formula) else text
        raise InputError(f"{role} must be a number such as 0.5 or 2pi, but {shown(typed)} uses x or y.")
    return formula.constant


def _of(node: tree.Node, role: str = "The formula") -> Formula:
    """The formula with this tree, once r and theta are written out."""
    formula = object.__new__(Formula)
    used = polar.names_in(node)
    formula.__dict__.update(_tree=reading.without_polar(node, role) if used else node, _polar=used)
    return formula


def _hashable(box: Box) -> Box:
    (x0, x1), (y0, y1) = box
    return (float(x0), float(x1)), (float(y0), float(y1))


@functools.lru_cache(maxsize=256)
def _derived_latex(node: tree.Node, terms: tuple[tuple[Order, float], ...]) -> str | None:
    result = derived(node, dict(terms))
    return _latex(result) if result else None


@functools.lru_cache(maxsize=256)
def _latex(node: tree.Node) -> str:
    from rnn_core.formula.printing.latex import latex  # SymPy is slow to import, and solving does not need it

    return latex(node)
