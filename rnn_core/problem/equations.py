"""Equations as values: −∇·(a∇u) + b·∇u + cu = f and D Δ²u + ku = f, with "poisson" and "biharmonic" as cases.

A coefficient may be a mapping by region. The questions about operators are for an equation without one, such as
that of each material in a problem's layout.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown, unknown
from rnn_core.formula import Form, Formula, stated
from rnn_core.geometry.edges import Vector
from rnn_core.operators import IDENTITY, LAPLACIAN, Array, Operator, along, combination, compose
from rnn_core.problem import tensors
from rnn_core.problem.conditions import (
    ZERO,
    Clamped,
    Condition,
    Dirichlet,
    Free,
    Neumann,
    Periodic,
    Robin,
    SimplySupported,
    Symmetry,
)
from rnn_core.problem.constraints import Constraint, Data, Derived, Expression, ScaledOperator
from rnn_core.problem.keyed import Keyed, by_region, map_values, values_of

ONE = Formula(1)
_D_X: Operator = {(1, 0): 1.0}
_D_Y: Operator = {(0, 1): 1.0}
_GRADIENT = ((1, 0), (0, 1))


class Equation:
    """L u = f. A new equation gives what raises NotImplementedError here."""

    name: ClassVar[str]  # in a typed spelling
    label: ClassVar[str]
    order: ClassVar[int]
    bends: ClassVar[bool]  # whether it is a plate's, which carries moments and shears where others carry a flux
    rigid_motions: ClassVar[int]  # how many of the functions 1, x and y store no energy
    conditions: ClassVar[tuple[type[Condition], ...]]  # the first is the paper's, which RNN-BP builds in
    numbers: ClassVar[tuple[str, ...]] = ()  # the coefficients that may not vary within a region
    can_be_stated: ClassVar[bool] = True  # not so one that only stands for what was stated, such as a typed one
    poisson_ratio: Any = 1.0  # of a plate
    mass: Any = ONE  # the factor of u_t or u_tt over time, and of λu in a mode
    girth: ClassVar[Formula] = ONE  # the volume of the body over a unit of area: 2πx for a body of revolution

    @property
    def coefficients(self) -> dict[str, Any]:
        """Each coefficient by name: a formula, a number, or a `Keyed` of them. The named equations have none."""
        raise NotImplementedError

    def with_coefficients(self, coefficients: Mapping[str, Any]) -> "Equation":
        """The same kind of equation with other `coefficients`."""
        raise NotImplementedError

    @property
    def text(self) -> str:
        """The equation in symbols, without the terms that are zero."""
        raise NotImplementedError

    @property
    def latex(self) -> str:
        """The left side in symbols, without the terms that are zero."""
        raise NotImplementedError

    @property
    def expression(self) -> Expression:
        """L."""
        raise NotImplementedError

    def stiffness(self, x: Any, y: Any) -> Any:
        """The factor of the highest derivatives: a or D. A plain number where it is constant."""
        raise NotImplementedError

    @property
    def is_isotropic(self) -> bool:
        """Not so if its diffusion is a tensor."""
        return True

    def skew(self, x: float, y: float) -> complex:
        """The κ for which the highest derivatives at this point are a multiple of Δ in w = z + κ z̄. See `tensors`."""
        return 0j

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> tuple[str, Expression]:
        """What prescribing the "flux", "moment" or "shear" fixes under this equation, and the operator."""
        raise NotImplementedError

    def transmitted(self, normal: Vector, curvature: Any, x: Any, y: Any) -> list[Operator]:
        """The operators that are continuous across a material's outline, in rising order."""
        raise NotImplementedError

    def force_through(self, normal: Vector, x: Any, y: Any) -> Operator:
        """F·n for the F whose divergence is the leading part of L u: −a ∂u/∂n, or D ∂(Δu)/∂n."""
        raise NotImplementedError

    def twisting(self, normal: Vector) -> Operator:
        """For a plate, D (1 − ν) u_nt, with t the normal turned anticlockwise. Its jump at a corner is a force."""
        raise NotImplementedError

    @property
    def is_linear(self) -> bool:
        return True

    def constraint(self, source: Data) -> Constraint:
        """The equation with this source."""
        added = None
        if isinstance(source, Derived) and source.rate is not None:
            added = (Form.of(self.mass) * Form.of(source.rate) + Form.of(source.drag or ZERO)).formula
        return Constraint("equation", self.expression, source, added=added)

    @property
    def half_order(self) -> int:
        """The highest derivative in the energy, and the number of conditions that each edge needs."""
        return self.order // 2

    def lower_terms(self, x: Any, y: Any) -> Operator:
        """b·∇ + c, or k: the part of L that is not the divergence of a flux."""
        terms: list[tuple[Any, Operator]] = [(1.0, self.expression.fixed)]
        for term in self.expression.varying:
            if term.derivative == (0, 0):
                terms.append((term.coefficient(x, y), term.operator))
        return {order: c for order, c in combination(*terms).items() if sum(order) < self.order}

    @property
    def operator(self) -> Operator:
        """L, where its coefficients are constant."""
        if not self.constant:
            raise ValueError("The coefficients vary, so the operator depends on the point.")
        return self.expression.fixed

    def operator_at(self, x: Array, y: Array) -> Operator:
        return self.expression.at(x, y)

    @property
    def by_region(self) -> bool:
        return any(isinstance(value, Keyed) for value in self.coefficients.values())

    @property
    def constant(self) -> bool:
        return not self.by_region and not self.expression.varying

    @property
    def pure(self) -> bool:
        """Whether L is a constant multiple of Δ or Δ², so that the known singular terms solve L u = 0."""
        if not self.constant:
            return False
        power = reduce(compose, [LAPLACIAN] * self.half_order)
        factor = self.operator.get((self.order, 0), 0.0)
        return self.operator == combination((factor, power))

    def map_formulas(self, change: Callable[[Formula], Formula]) -> "Equation":
        """The equation with `change` applied to each of its formulas."""

        def changed(value: Any) -> Any:
            return change(value) if isinstance(value, Formula) else value

        return self.with_coefficients({name: map_values(value, changed) for name, value in self.coefficients.items()})


class SecondOrder(Equation):
    """−∇·(a∇u) + b·∇u + cu = f, for a subclass that has these three as formulas, or a as two rows of them."""

    order = 2
    bends = False
    rigid_motions = 1
    conditions = (Dirichlet, Neumann, Robin)
    diffusion: Any
    convection: Any
    reaction: Any

    @property
    def text(self) -> str:
        return self._written("−Δu", "−∇·(a∇u)", " + b·∇u", " + cu") + " = f"

    @property
    def latex(self) -> str:
        return self._written(r"-\Delta u", r"-\nabla\cdot(a\nabla u)", r" + b\cdot\nabla u", " + c\\,u")

    def _written(self, laplacian: str, diffusion: str, convection: str, reaction: str) -> str:
        written = laplacian if self.diffusion == ONE else diffusion
        if self.convection != (ZERO, ZERO):
            written += convection
        if self.reaction != ZERO:
            written += reaction
        return written

    @cached
    def expression(self) -> Expression:
        return Expression.of(*self._terms())

    def _terms(self) -> list[ScaledOperator]:
        if self.is_isotropic:
            terms = [ScaledOperator(self.diffusion, {(2, 0): -1.0, (0, 2): -1.0})]
            terms += [ScaledOperator(self.diffusion, {order: -1.0}, derivative=order) for order in _GRADIENT]
        else:
            terms = []
            for outer, row in zip(_GRADIENT, self.diffusion, strict=True):
                for inner, entry in zip(_GRADIENT, row, strict=True):
                    terms.append(ScaledOperator(entry, compose({outer: -1.0}, {inner: 1.0})))
                    terms.append(ScaledOperator(entry, {inner: -1.0}, derivative=outer))
        return [
            *terms,
            ScaledOperator(self.convection[0], _D_X),
            ScaledOperator(self.convection[1], _D_Y),
            ScaledOperator(self.reaction, IDENTITY),
        ]

    def _flux_terms(self, normal: Vector) -> list[tuple[Formula, Operator]]:
        """n·(a∇u), as a sum of coefficients times operators."""
        if self.is_isotropic:
            return [(self.diffusion, along(normal))]
        terms: list[tuple[Formula, Operator]] = []
        for share, row in zip(normal, self.diffusion, strict=True):
            if np.any(share):
                terms += [(entry, {order: share}) for order, entry in zip(_GRADIENT, row, strict=True)]
        return terms

    @property
    def is_isotropic(self) -> bool:
        return not isinstance(self.diffusion, tuple)

    def skew(self, x: float, y: float) -> complex:
        return 0j if self.is_isotropic else tensors.skew_of(self.diffusion, x, y)

    def stiffness(self, x: Any, y: Any) -> Any:
        if not self.is_isotropic:
            return tensors.mean_of(self.diffusion, x, y)
        return self.diffusion(x, y) if self.diffusion.constant is None else self.diffusion.constant

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> tuple[str, Expression]:
        return "slope", Expression.of(*(ScaledOperator(*each) for each in self._flux_terms(normal)))

    def transmitted(self, normal: Vector, curvature: Any, x: Any, y: Any) -> list[Operator]:
        """u and a ∂u/∂n, which is n·(a∇u) under a tensor."""
        if not self.is_isotropic:
            return [IDENTITY, self.on_edge("flux", normal, curvature)[1].at(x, y)]
        return [IDENTITY, combination((self.stiffness(x, y), along(normal)))]

    def force_through(self, normal: Vector, x: Any, y: Any) -> Operator:
        _, flux = self.transmitted(normal, 0.0, x, y)
        return combination((-1.0, flux))


class FourthOrder(Equation):
    """D Δ²u + ku = f, for a subclass that has D and ν as numbers and k as a formula."""

    order = 4
    bends = True
    rigid_motions = 3
    rigidity: Any
    foundation: Any

    @property
    def text(self) -> str:
        return self._written("Δ²u", "D ", " + ku") + " = f"

    @property
    def latex(self) -> str:
        return self._written(r"\Delta^2 u", "D\\,", " + k\\,u")

    def _written(self, bending: str, rigidity: str, foundation: str) -> str:
        written = bending if self.rigidity == 1 else rigidity + bending
        return written if self.foundation == ZERO else written + foundation

    @cached
    def expression(self) -> Expression:
        bending = ScaledOperator(Formula(self.rigidity), compose(LAPLACIAN, LAPLACIAN))
        return Expression.of(bending, ScaledOperator(self.foundation, IDENTITY))

    def stiffness(self, x: Any, y: Any) -> Any:
        return self.rigidity

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> tuple[str, Expression]:
        """−Mₙ/D or −Vₙ/D."""
        return quantity, Expression(self._moment(normal) if quantity == "moment" else self._shear(normal, curvature))

    def transmitted(self, normal: Vector, curvature: Any, x: Any, y: Any) -> list[Operator]:
        """u, ∂u/∂n, −Mₙ and −Vₙ."""
        moment = combination((self.rigidity, self._moment(normal)))
        shear = combination((self.rigidity, self._shear(normal, curvature)))
        return [IDENTITY, along(normal), moment, shear]

    def force_through(self, normal: Vector, x: Any, y: Any) -> Operator:
        return combination((self.rigidity, compose(along(normal), LAPLACIAN)))

    def twisting(self, normal: Vector) -> Operator:
        factor = self.rigidity * (1 - self.poisson_ratio)
        mixed = compose(along(normal), along(_turned(normal)))
        return {order: factor * c for order, c in mixed.items()}

    def _moment(self, normal: Vector) -> Operator:
        """−Mₙ/D = u_nn + ν u_tt = Δu − (1 − ν) u_tt, where t is a fixed direction: that of the tangent."""
        if self.poisson_ratio == 1:
            return LAPLACIAN
        return combination((1.0, LAPLACIAN), (self.poisson_ratio - 1, along(_turned(normal), 2)))

    def _shear(self, normal: Vector, curvature: Any) -> Operator:
        """−Vₙ/D = ∂(Δu)/∂n + (1 − ν) d(u_nt)/ds. As n and t turn along an arc, d(u_nt)/ds = u_ntt + κ (u_tt − u_nn)."""
        twist = 1 - self.poisson_ratio
        u_tt = along(_turned(normal), 2)
        terms = [(1.0, compose(along(normal), LAPLACIAN))]
        if twist:
            terms.append((twist, compose(along(normal), u_tt)))
        if twist and np.any(curvature):
            terms += [(twist * curvature, u_tt), (-twist * curvature, along(normal, 2))]
        return combination(*terms)


@dataclass(frozen=True)
class Elliptic(SecondOrder):
    """−∇·(a∇u) + b·∇u + cu = f, with diffusion a > 0, convection b = (b_x, b_y) and reaction c.

    Each is a formula, or a mapping to formulas from shapes and "rest". Helmholtz's equation has c = −k².
    The diffusion may be a symmetric tensor, given as its two rows. The flux a ∂u/∂n then means n·(a∇u).
    Over time, mass · u_t is added on the left, or mass · u_tt if the initial data is a pair.

    >>> from rnn_core import Dirichlet, Disk, Elliptic, Problem, solve
    >>> wire = Problem.from_data(Elliptic(diffusion=2), "8", Dirichlet(), Disk((0, 0), 1))  # u = 1 − r²
    >>> round(solve(wire)(0.5, 0), 6)
    0.75
    """

    name, label = "elliptic", "Elliptic"
    diffusion: Any = "1"
    convection: Any = ("0", "0")
    reaction: Any = "0"
    mass: Any = ONE

    def __post_init__(self) -> None:
        object.__setattr__(self, "diffusion", tensors.read_diffusion(self.diffusion, _formula))
        object.__setattr__(self, "convection", _convection(self.convection))
        object.__setattr__(self, "reaction", by_region(self.reaction, "The reaction", _formula))
        object.__setattr__(self, "mass", by_region(self.mass, "The mass", _formula))

    @property
    def coefficients(self) -> dict[str, Any]:
        if self.is_isotropic:
            diffusion = {"diffusion": self.diffusion}
        else:
            diffusion = dict(zip(tensors.COMPONENTS, (*self.diffusion[0], *self.diffusion[1]), strict=True))
        return {
            **diffusion,
            "convection along x": self.convection[0],
            "convection along y": self.convection[1],
            "reaction": self.reaction,
            "mass": self.mass,
        }

    def with_coefficients(self, coefficients: Mapping[str, Any]) -> Equation:
        *entries, along_x, along_y, reaction, mass = coefficients.values()
        diffusion = entries[0] if len(entries) == 1 else (entries[:2], entries[2:])
        return type(self)(diffusion, (along_x, along_y), reaction, mass)


@dataclass(frozen=True)
class Plate(FourthOrder):
    """Kirchhoff's plate, D Δ²u + ku = f, with rigidity D > 0, Poisson's ratio ν and a foundation of stiffness k.

    D and ν are numbers, and k and the mass per area are formulas. Each may be a mapping from shapes and "rest".
    Over time, mass · u_tt is added on the left if the initial data is a pair, and else mass · u_t.

    >>> from rnn_core import Clamped, Disk, Plate, Problem, solve
    >>> lid = Problem.from_data(Plate(rigidity=2, poisson_ratio=0.3), "16", Clamped(), Disk((0, 0), 1))
    >>> mx, my, mxy = solve(lid).moments(0, 0)
    >>> round(mx, 4)
    1.3
    """

    name, label = "plate", "Plate"
    conditions = (Clamped, SimplySupported, Free)
    numbers = ("rigidity", "Poisson's ratio")
    rigidity: Any = 1
    poisson_ratio: Any = 0.3
    foundation: Any = 0
    mass: Any = ONE

    def __post_init__(self) -> None:
        object.__setattr__(self, "rigidity", by_region(self.rigidity, "The rigidity", _number))
        object.__setattr__(self, "poisson_ratio", by_region(self.poisson_ratio, "Poisson's ratio", _number))
        object.__setattr__(self, "foundation", by_region(self.foundation, "The foundation", _formula))
        object.__setattr__(self, "mass", by_region(self.mass, "The mass", _formula))
        for rigidity in values_of(self.rigidity):
            if isinstance(rigidity, float) and rigidity <= 0:
                raise InputError(f"The rigidity must be positive, not {rigidity:g}.")
        for ratio in values_of(self.poisson_ratio):
            if isinstance(ratio, float) and not -1 < ratio <= 0.5:
                raise InputError(f"Poisson's ratio must be above -1 and at most 0.5, not {ratio:g}. Steel has 0.3.")

    @property
    def coefficients(self) -> dict[str, Any]:
        return {
            "rigidity": self.rigidity,
            "Poisson's ratio": self.poisson_ratio,
            "foundation": self.foundation,
            "mass": self.mass,
        }

    def with_coefficients(self, coefficients: Mapping[str, Any]) -> Equation:
        return Plate(*coefficients.values())


class _Named(str, Equation):
    """One of the paper's two equations. It is also its name, as text, wherever it is compared, shown or stored."""

    @property
    def coefficients(self) -> dict[str, Any]:
        return {}

    def with_coefficients(self, coefficients: Mapping[str, Any]) -> Equation:
        return self


class _Poisson(_Named, SecondOrder):
    name, label = "poisson", "Poisson"
    diffusion = ONE
    convection = (ZERO, ZERO)
    reaction = ZERO


class _Biharmonic(_Named, FourthOrder):
    """The plate with D = 1 and ν = 1, whose moment is Δu."""

    name, label = "biharmonic", "Biharmonic"
    conditions = (Clamped, SimplySupported)
    rigidity = 1.0
    foundation = ZERO

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> tuple[str, Expression]:
        if quantity == "shear":
            return super().on_edge(quantity, normal, curvature)
        return "laplacian", Expression(LAPLACIAN)


EQUATIONS: dict[str, Equation] = {kind.name: kind(kind.name) for kind in (_Poisson, _Biharmonic)}
CONDITIONS: dict[str, type[Condition]] = {
    kind.name: kind for equation in (Elliptic, Plate) for kind in equation.conditions
}
CONDITIONS |= {kind.name: kind for kind in (Symmetry, Periodic)}


def read_equation(given: object) -> Equation:
    """An equation, or the one with this name."""
    if isinstance(given, Equation):
        return given
    if isinstance(given, str) and given.strip().lower() in EQUATIONS:
        return EQUATIONS[given.strip().lower()]
    raise InputError(
        f"{unknown('equation', given, EQUATIONS)} Others are written Elliptic(…) or Plate(…), or typed with an =."
    )


def _formula(given: Any, what: str) -> Formula:
    return given if isinstance(given, Formula) else stated(given, what)


def _number(given: Any, what: str) -> float | Formula:
    """It stays a formula while it holds a parameter. The problem refuses one that varies in space."""
    formula = _formula(given, what)
    return formula if formula.constant is None else formula.constant


def _convection(given: Any) -> tuple[Any, Any]:
    """The two components, from a pair or from a mapping to pairs."""
    if isinstance(given, Mapping):
        pairs = by_region(given, "The convection", _two)
        given = (map_values(pairs, lambda both: both[0]), map_values(pairs, lambda both: both[1]))
    along_x, along_y = _two(given, "The convection")
    return by_region(along_x, "The convection along x", _formula), by_region(
        along_y, "The convection along y", _formula
    )


def _two(given: Any, what: str) -> Sequence[Any]:
    if isinstance(given, str | Mapping) or not hasattr(given, "__len__") or len(given) != 2:
        raise InputError(
            f"{what} must be a pair of formulas, along x and along y, such as ('1', '0'), not {shown(given)}."
        )
    return tuple(given)


def _turned(normal: Vector) -> Vector:
    return -normal[1], normal[0]
