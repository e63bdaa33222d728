"""What a reference says of a solution: u at a few hundred points, and some probes, each with its own accuracy."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import sympy

from benchmarks.problems.description import ByRegion, Description, Plate, evaluate
from benchmarks.problems.shapes import Array, Shape
from benchmarks.problems.truth import Sampled

POINTS = 500
MARGIN = 1e-5  # of the shape's size; it keeps the points inside curved elements

_ROUNDING = 2e-15
_SLOPE_ROUNDING = 1e-13  # of a derivative of a closed form, whose terms may cancel
_SYMPY = {name: getattr(sympy, name) for name in ("pi", "sin", "cos", "log", "sqrt")}


class Known(NamedTuple):
    """A probe's true value, and how far that may itself be off."""

    value: float
    accuracy: float


@dataclass(frozen=True)
class Reference:
    """`accuracy` is the relative L² error that `truth` may itself have. The probes go by RNN Lab's spelling."""

    truth: Sampled
    accuracy: float
    probes: Mapping[str, Known]

    def raised(self, level: float, scale: float) -> "Reference":
        """That of level + scale · u. Data that holds the level is rounded, which limits the accuracy."""
        values = level + scale * self.truth.values
        rounding = _ROUNDING * abs(level)
        own_error = self.accuracy * scale * rms(self.truth.values) + rounding
        probes = {}
        for text, known in self.probes.items():
            if text == "mean" or text.startswith("u("):
                probes[text] = Known(level + scale * known.value, scale * known.accuracy + rounding)
            else:
                probes[text] = Known(scale * known.value, scale * known.accuracy)
        return Reference(replace(self.truth, values=values), own_error / rms(values), probes)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def derivative_names(description: Description) -> tuple[str, ...]:
    """What is probed at points: u and its slope, and on a plate the curvature, which gives the moment."""
    return ("u", "u_x", "u_xx") if isinstance(description.equation, Plate) else ("u", "u_x")


def point_probes(shape: Shape, x: Array, y: Array, fields: Mapping[str, tuple[Array, Array]]) -> dict[str, Known]:
    """From each field's values and their accuracies: at one ordinary point, and at that nearest to the boundary."""
    probes = {}
    for index in (len(x) // 2, int(np.argmin(shape.depth(x, y)))):
        for name, (values, accuracies) in fields.items():
            probes[f"{name}({x[index]}, {y[index]})"] = Known(float(values[index]), float(accuracies[index]))
    return probes


def from_formula(
    description: Description, formula: ByRegion, probes: Mapping[str, float], magnification: float
) -> Reference:
    """The reference for a closed form, with further probes whose true values are given."""
    x, y = description.shape.sample(POINTS, MARGIN)
    fields = {}
    for order, name in enumerate(derivative_names(description)):
        values = _along_x(formula, order, x, y)
        rounding = magnification * (_SLOPE_ROUNDING if order else _ROUNDING) * np.abs(values).max()
        fields[name] = values, np.full(len(x), rounding)
    known = point_probes(description.shape, x, y, fields)
    accuracy = _ROUNDING * magnification
    known |= {text: Known(value, accuracy * abs(value)) for text, value in probes.items()}
    return Reference(Sampled(x, y, fields["u"][0]), accuracy, known)


def _along_x(formula: ByRegion, order: int, x: Array, y: Array) -> Array:
    """The derivative of this order along x, by SymPy. Of several regions, the first that holds a point counts."""
    symbols = dict(zip("xy", sympy.symbols("x y"), strict=True))
    names = {**_SYMPY, **symbols, "j0": lambda z: sympy.besselj(0, z)}
    values = np.full_like(x, np.nan)
    regions = {"rest": formula} if isinstance(formula, str) else formula
    for key, text in reversed(list(regions.items())):
        derivative = sympy.diff(evaluate(text, names), symbols["x"], order)
        # Printed with its usual 15 digits, a constant would lose the last two.
        exact = derivative.xreplace({number: sympy.Float(number, 20) for number in derivative.atoms(sympy.Float)})
        inside = key.depth(x, y) >= 0 if isinstance(key, Shape) else np.ones_like(x, dtype=bool)
        values[inside] = sympy.lambdify(list(symbols.values()), exact, "scipy")(x[inside], y[inside])
    return values
