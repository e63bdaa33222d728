"""Boundary conditions. Each one lists its rows: an operator, and the data that it must equal."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from rnn_core.problem.formula import Formula
from rnn_core.problem.operators import IDENTITY, LAPLACIAN, Array, Operator, along, apply, compose


@dataclass(frozen=True)
class Derived:
    """Data that is whatever its operator gives when applied to this formula."""

    formula: Formula
    smooth: bool = False  # known to be so at every corner, which spares the solver a search for singular terms


Data = Formula | Derived


@dataclass(frozen=True)
class Row:
    """The equation (operator + alpha) u = data."""

    operator: Operator
    data: Data
    alpha: Formula | None = None

    def operator_at(self, x: Array, y: Array) -> Operator:
        return self.operator if self.alpha is None else {**self.operator, (0, 0): self.alpha(x, y)}

    def values(self, x: Array, y: Array, outer: Sequence[Operator] = (IDENTITY,)) -> list[Array]:
        """Each of the `outer` operators applied to the data. The results broadcast against x and y."""
        formula = self.data
        if isinstance(formula, Derived):
            formula, outer = formula.formula, [compose(operator, self.operator) for operator in outer]
        derivatives = formula.derivatives(x, y, tuple({order: None for operator in outer for order in operator}))
        with np.errstate(all="ignore"):
            return [apply(operator, derivatives) for operator in outer]


@dataclass(frozen=True)
class Condition:
    """Every field is a formula, given as text or a number. n is the outward normal."""

    name: ClassVar[str]
    label: ClassVar[str]
    symbols: ClassVar[tuple[str, ...]]  # what each field stands for

    def __post_init__(self) -> None:
        for field in fields(self):
            if not isinstance(value := getattr(self, field.name), Data):
                object.__setattr__(self, field.name, Formula(value, f"The {self.label} {field.name}"))

    @property
    def given(self) -> dict[str, Any]:
        """Each formula, by what it stands for."""
        return {symbol: getattr(self, field.name) for symbol, field in zip(self.symbols, fields(self), strict=True)}

    def rows(self, normal: tuple[Any, Any]) -> list[Row]:
        """The rows, lowest order first."""
        raise NotImplementedError


@dataclass(frozen=True)
class Dirichlet(Condition):
    """u = value."""

    name, label, symbols = "dirichlet", "Dirichlet", ("u",)
    value: Any = "0"

    def rows(self, normal: tuple[Any, Any]) -> list[Row]:
        return [Row(IDENTITY, self.value)]


@dataclass(frozen=True)
class Neumann(Condition):
    """∂u/∂n = flux."""

    name, label, symbols = "neumann", "Neumann", ("∂u/∂n",)
    flux: Any = "0"

    def rows(self, normal: tuple[Any, Any]) -> list[Row]:
        return [Row(along(normal), self.flux)]


@dataclass(frozen=True)
class Robin(Condition):
    """alpha u + ∂u/∂n = value, with alpha ≥ 0."""

    name, label, symbols = "robin", "Robin", ("α", "αu + ∂u/∂n")
    alpha: Any = "0"
    value: Any = "0"

    def rows(self, normal: tuple[Any, Any]) -> list[Row]:
        return [Row(along(normal), self.value, self.alpha)]


@dataclass(frozen=True)
class Clamped(Condition):
    """u = value and ∂u/∂n = slope."""

    name, label, symbols = "clamped", "clamped", ("u", "∂u/∂n")
    value: Any = "0"
    slope: Any = "0"

    def rows(self, normal: tuple[Any, Any]) -> list[Row]:
        return [Row(IDENTITY, self.value), Row(along(normal), self.slope)]


@dataclass(frozen=True)
class SimplySupported(Condition):
    """u = value and Δu = laplacian, on a straight edge."""

    name, label, symbols = "simply_supported", "simply supported", ("u", "Δu")
    value: Any = "0"
    laplacian: Any = "0"

    def rows(self, normal: tuple[Any, Any]) -> list[Row]:
        return [Row(IDENTITY, self.value), Row(LAPLACIAN, self.laplacian)]
