"""A problem in plain data, and its statement through RNN Lab's public interface.

Formulas are text that RNN Lab's parser and Python read alike, so each judge evaluates them by its own means.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

import rnn_core as lab
from benchmarks.problems.shapes import Array, Box, Pair, Shape

Key = str | Shape  # a side's name, a shape or "rest"; the first that matches wins
ByRegion = str | Mapping[Key, str]

_NUMPY = {
    **{name: getattr(np, name) for name in ("pi", "sin", "cos", "tanh", "exp", "log", "sqrt", "abs", "sign", "mod")},
    "atan": np.arctan,
    "atan2": np.arctan2,
    "min": np.minimum,
    "max": np.maximum,
    "step": lambda value: np.heaviside(value, 0.5),
}


@dataclass(frozen=True)
class Condition:
    """One of RNN Lab's conditions by name, with all its arguments."""

    kind: Literal["Dirichlet", "Neumann", "Robin", "Clamped", "SimplySupported", "Free", "Symmetry"]
    data: tuple[str, ...] = ()


def dirichlet(value: str = "0") -> Condition:
    return Condition("Dirichlet", (value,))


def neumann(flux: str = "0") -> Condition:
    return Condition("Neumann", (flux,))


def robin(alpha: str, value: str = "0") -> Condition:
    return Condition("Robin", (alpha, value))


def clamped(value: str = "0", slope: str = "0") -> Condition:
    return Condition("Clamped", (value, slope))


def supported(bending: str = "0") -> Condition:
    """u = 0 and −Mn/D = bending."""
    return Condition("SimplySupported", ("0", bending))


FREE = Condition("Free")


@dataclass(frozen=True)
class Elliptic:
    """−div(diffusion grad u) + convection · grad u + reaction u = f. With no arguments it is stated as "poisson"."""

    diffusion: ByRegion | tuple[Pair, Pair] = "1"
    convection: tuple[str, str] = ("0", "0")
    reaction: ByRegion = "0"

    def stated(self) -> Any:
        if self == POISSON:
            return "poisson"
        return lab.Elliptic(_stated(self.diffusion), self.convection, _stated(self.reaction))


@dataclass(frozen=True)
class Plate:
    """rigidity Δ²u + foundation u = f. Without a Poisson's ratio it is stated as "biharmonic"."""

    rigidity: ByRegion = "1"
    poisson_ratio: float | None = 0.3
    foundation: ByRegion = "0"

    def stated(self) -> Any:
        if self == BIHARMONIC:
            return "biharmonic"
        return lab.Plate(_stated(self.rigidity), self.poisson_ratio, _stated(self.foundation))


POISSON = Elliptic()
BIHARMONIC = Plate(poisson_ratio=None)
UNIT_SQUARE = Box()


@dataclass(frozen=True)
class Description:
    """What `Problem.from_data` takes, or with `exact` what `Problem.from_solution` takes.

    source: with `exact`, None, or its simplified form, which spares finite elements from deriving it.
    breaks: shapes along whose outlines a formula jumps or kinks. Only the finite elements are told of them.
    peaks: the place and width of each narrow peak in the source. Only the finite elements are told of them.
    wavelength: the shortest length over which the solution varies throughout. It bounds the size of elements.
    more: further arguments of `from_data`. NGSolve knows neither these nor a tensor, so a closed form judges.
    """

    equation: Elliptic | Plate
    shape: Shape = UNIT_SQUARE
    source: ByRegion | None = None
    boundary: Mapping[Key, Condition] = field(default_factory=dict)
    point_loads: Mapping[Pair, float] = field(default_factory=dict)
    exact: str | None = None
    breaks: tuple[Shape, ...] = ()
    peaks: tuple[tuple[Pair, float], ...] = ()
    wavelength: float | None = None
    more: Mapping[str, Any] = field(default_factory=dict, repr=False)  # the repr names a cached reference

    def problem(self) -> lab.Problem:
        equation = self.equation.stated()
        domain = self.shape.domain()
        if self.exact is not None:
            return lab.Problem.from_solution(equation, self.exact, domain)
        boundary = {}
        for key, condition in self.boundary.items():
            boundary[_stated_key(key)] = getattr(lab, condition.kind)(*condition.data)
        source = _stated(self.source or "0")
        return lab.Problem.from_data(equation, source, boundary, domain, dict(self.point_loads), **self.more)


def evaluate(formula: str, names: Mapping[str, Any]) -> Any:
    """One of the benchmarks' own formulas, read by Python with these functions and coordinates."""
    return eval(formula, dict(names))


def values_of(formula: ByRegion, x: Array, y: Array) -> Array:
    """The formula at points, by NumPy."""
    if isinstance(formula, str):
        return np.zeros_like(x) + evaluate(formula, {**_NUMPY, "x": x, "y": y})
    values = np.full_like(x, np.nan)
    for key, text in reversed(list(formula.items())):
        inside = key.depth(x, y) >= 0 if isinstance(key, Shape) else np.ones_like(x, dtype=bool)
        values[inside] = values_of(text, x[inside], y[inside])
    return values


def squared_distance(place: Pair) -> str:
    """The formula of the squared distance from a place."""
    return f"((x{-place[0]:+})**2 + (y{-place[1]:+})**2)"


def _stated(formula: ByRegion | tuple[Pair, Pair]) -> Any:
    if isinstance(formula, str | tuple):
        return formula
    return {_stated_key(key): text for key, text in formula.items()}


def _stated_key(key: Key) -> Any:
    return key.domain() if isinstance(key, Shape) else key
