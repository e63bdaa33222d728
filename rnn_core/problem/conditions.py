"""Boundary conditions. Each lists its constraints on an edge under an equation: an operator, and what it equals."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Protocol, Self

from rnn_core.formula import Formula, stated
from rnn_core.geometry.edges import Vector
from rnn_core.operators import IDENTITY, along
from rnn_core.problem.constraints import Constraint, Data, Derived, Expression

__all__ = ["Clamped", "Condition", "Data", "Derived", "Dirichlet", "Free", "Neumann", "Robin", "SimplySupported"]

ZERO = Formula(0)
_VALUE = Expression(IDENTITY)


class Medium(Protocol):
    """What a condition asks of an equation."""

    @property
    def bends(self) -> bool:
        """Whether it is a plate's."""

    def on_edge(self, quantity: str, normal: Vector, curvature: Any) -> tuple[str, Expression]:
        """What prescribing the "flux", "moment" or "shear" fixes under this equation, and the operator."""


@dataclass(frozen=True)
class Condition:
    """Every field is a formula, given as text or a number. n is the outward normal."""

    name: ClassVar[str]
    label: ClassVar[str]
    symbols: ClassVar[tuple[str, ...]]  # what each field stands for

    def __post_init__(self) -> None:
        for field in fields(self):
            if not isinstance(value := getattr(self, field.name), Data):
                object.__setattr__(self, field.name, stated(value, f"The {self.label} {field.name}"))

    @property
    def is_linear(self) -> bool:
        return True

    @property
    def formulas(self) -> dict[str, Any]:
        """Each formula, by the name of its field."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def given(self) -> dict[str, Any]:
        """Each formula, by what it stands for."""
        return dict(zip(self.symbols, self.formulas.values(), strict=True))

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        """The constraints on an edge with this normal and curvature, lowest order first."""
        raise NotImplementedError

    def map_formulas(self, change: Callable[[Any], Any]) -> Self:
        """The same kind of condition, with `change` applied to each formula."""
        return replace(self, **{name: change(formula) for name, formula in self.formulas.items()})

    def without_data(self) -> Self:
        """The condition with zero on the right of each constraint."""
        return self.map_formulas(lambda _: ZERO)

    def met_by(self, solution: Derived) -> "Condition":
        """The same kind of condition, with the data that an exact solution gives it."""
        return self.map_formulas(lambda _: solution)


@dataclass(frozen=True)
class Dirichlet(Condition):
    """u = value.

    >>> from rnn_core import Dirichlet, Problem, solve
    >>> round(solve(Problem.from_data("poisson", "0", Dirichlet("x y")))(0.5, 0.4), 6)
    0.2
    """

    name, label, symbols = "dirichlet", "Dirichlet", ("u",)
    value: Any = "0"

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [Constraint("value", _VALUE, self.value)]


@dataclass(frozen=True)
class Neumann(Condition):
    """a ∂u/∂n = flux, where a is the diffusion: 1 under "poisson".

    >>> from rnn_core import Dirichlet, Neumann, Problem, solve
    >>> rod = Problem.from_data("poisson", "0", {"left": Dirichlet(0), "right": Neumann(3), "rest": Neumann()})
    >>> round(solve(rod)(1, 0.5), 6)
    3.0
    """

    name, label, symbols = "neumann", "Neumann", ("∂u/∂n",)
    flux: Any = "0"

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [Constraint(*equation.on_edge("flux", normal, curvature), self.flux)]


@dataclass(frozen=True)
class Robin(Condition):
    """alpha u + a ∂u/∂n = value, with alpha ≥ 0. a is the diffusion: 1 under "poisson".

    Cooling with a coefficient h, by air at the temperature T, is Robin(h, h T).

    >>> from rnn_core import Disk, Problem, Robin, solve
    >>> wire = Problem.from_data("poisson", "4", Robin(2, 2 * 20), Disk((0, 0), 1))
    >>> round(solve(wire)(1, 0), 6)
    21.0
    """

    name, label, symbols = "robin", "Robin", ("α", "αu + ∂u/∂n")
    alpha: Any = "0"
    value: Any = "0"

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [Constraint(*equation.on_edge("flux", normal, curvature), self.value, self.alpha)]

    def without_data(self) -> Self:
        return replace(self, value=ZERO)

    def met_by(self, solution: Derived) -> Condition:
        return replace(self, value=solution)


@dataclass(frozen=True)
class Clamped(Condition):
    """u = value and ∂u/∂n = slope.

    >>> from rnn_core import Clamped, Disk, Problem, solve
    >>> lid = Problem.from_data("biharmonic", "64", Clamped(), Disk((0, 0), 1))  # u = (1 − r²)²
    >>> round(solve(lid)(0, 0), 4)
    1.0
    """

    name, label, symbols = "clamped", "clamped", ("u", "∂u/∂n")
    value: Any = "0"
    slope: Any = "0"

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [Constraint("value", _VALUE, self.value), Constraint("slope", Expression(along(normal)), self.slope)]


@dataclass(frozen=True)
class SimplySupported(Condition):
    """u = value, and −Mₙ/D = laplacian under `Plate`. Under "biharmonic", Δu = laplacian, on a straight edge.

    >>> from rnn_core import Problem, SimplySupported, solve
    >>> slab = Problem.from_data("biharmonic", "4 pi^4 sin(pi x) sin(pi y)", SimplySupported())
    >>> round(solve(slab)(0.5, 0.5), 6)
    1.0
    """

    name, label, symbols = "simply_supported", "simply supported", ("u", "Δu")
    value: Any = "0"
    laplacian: Any = "0"

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        moment = Constraint(*equation.on_edge("moment", normal, curvature), self.laplacian)
        return [Constraint("value", _VALUE, self.value), moment]


@dataclass(frozen=True)
class Free(Condition):
    """The edge of a `Plate` that nothing holds: no moment, no Kirchhoff shear, and no force at a free corner.

    >>> from rnn_core import Disk, Free, Plate, Problem, solve
    >>> raft = Problem.from_data(Plate(foundation=4), "2", Free(), Disk((0, 0), 1))  # it sinks evenly, by f/k
    >>> round(solve(raft)(0.3, 0.1), 6)
    0.5
    """

    name, label, symbols = "free", "free", ()

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [Constraint(*equation.on_edge(quantity, normal, curvature), ZERO) for quantity in ("moment", "shear")]

    def met_by(self, solution: Derived) -> Condition:
        return LoadedFree(solution)


@dataclass(frozen=True)
class LoadedFree(Free):
    """A free edge that carries the moment, the shear and the corner forces of an exact solution."""

    symbols = ("Mₙ, Vₙ",)  # type: ignore[assignment]
    solution: Any

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [replace(each, data=self.solution) for each in super().constraints(equation, normal, curvature)]

    def without_data(self) -> Any:
        return Free()


@dataclass(frozen=True)
class Symmetry(Condition):
    """A line about which u is mirrored: no flux under second order, and no slope and no shear on a plate.

    A load on the line is the share that this side carries, so it is half of that on the whole body.

    >>> from rnn_core import Dirichlet, Problem, Symmetry, solve
    >>> half = Problem.from_data("poisson", "2", {"right": Dirichlet(), "rest": Symmetry()})  # u = 1 − x²
    >>> round(solve(half)(0, 0.5), 6)
    1.0
    """

    name, label, symbols = "symmetry", "symmetry", ()

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        if not equation.bends:
            return [Constraint(*equation.on_edge("flux", normal, curvature), ZERO)]
        shear = Constraint(*equation.on_edge("shear", normal, curvature), ZERO)
        return [Constraint("slope", Expression(along(normal)), ZERO), shear]

    def met_by(self, solution: Derived) -> Condition:
        return LoadedSymmetry(solution)


@dataclass(frozen=True)
class LoadedSymmetry(Symmetry):
    """With the flux, or the slope and the shear, of an exact solution, which need not be symmetric."""

    symbols = ("∂u/∂n",)  # type: ignore[assignment]
    solution: Any

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [replace(each, data=self.solution) for each in super().constraints(equation, normal, curvature)]

    def without_data(self) -> Any:
        return Symmetry()


@dataclass(frozen=True)
class Periodic(Condition):
    """u and its derivatives are equal on two opposite edges, each of which has this condition.

    It has no constraints on one edge alone. A problem lists the axes along which it is `periodic`.

    >>> from rnn_core import Interval, Periodic, Problem
    >>> Problem.from_data("u_t + u_x = 0", "0", Periodic(), Interval(0, 1), initial="sin(2 pi x)", until=1).periodic
    (0,)
    """

    name, label, symbols = "periodic", "periodic", ()

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return []


@dataclass(frozen=True)
class Open(Condition):
    """No condition: at the end of time, or at the end of an interval through which u flows out."""

    name, label, symbols = "open", "open", ()

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return []


@dataclass(frozen=True)
class Initial(Condition):
    """u = value at t = 0, on an interval."""

    name, label, symbols = "initial", "initial", ("u",)
    value: Any

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [Constraint("value", _VALUE, self.value)]


@dataclass(frozen=True)
class InitialMotion(Initial):
    """u = value and ∂u/∂t = rate at t = 0, on an interval."""

    symbols = ("u", "∂u/∂t")  # type: ignore[assignment]
    rate: Any

    def constraints(self, equation: Medium, normal: Vector, curvature: Any = 0.0) -> list[Constraint]:
        return [Constraint("value", _VALUE, self.value), Constraint("rate", Expression({(0, 1): 1.0}), self.rate)]
