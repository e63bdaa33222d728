"""The shapes within one smooth closed curve: an ellipse, and a curve that is given by formulas."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError, real, shown
from rnn_core.formula import UnknownNameError, constant, stated
from rnn_core.formula.parametric import CurveFormula
from rnn_core.geometry.edges import Box, Edge, Pair, Points, Spline
from rnn_core.geometry.edges.trace import Trace
from rnn_core.geometry.edges.tracing import traced
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.plain_numbers import listed, number_text, read_pair
from rnn_core.geometry.shapes.domain import Domain
from rnn_core.operators import Array

MOST_ELONGATED = 1000  # the ratio of an ellipse's axes
# In widths of the shape. A polar rule needs its centre this far from every tangent, and a rim no longer than this.
_STARLIKE = 0.1
_STOUT = 12.0


class _WithinSpline(Domain):
    @property
    def _rim(self) -> Spline:
        raise NotImplementedError

    @cached
    def box(self) -> Box:
        return self._rim.box

    @cached
    def loops(self) -> tuple[tuple[Edge, ...], ...]:
        return ((self.framed(self._rim),),)

    def gauss_points(self, n: int) -> tuple[Points, Array]:
        """Rays from the centre to even steps along the rim, as in a disk, if no ray would leave the shape."""
        rim = self._rim
        centre, clearance = rim.trace.centre
        if clearance < _STARLIKE * self.width or self.perimeter > _STOUT * self.width:
            return super().gauss_points(n)
        radii, weights = gauss_rule(max(round(n / 2.2), 1))
        count = max(round(n * n / len(radii)), 3)
        places, tangents, _ = rim.trace.values((np.arange(count) + 0.5) / count)
        rays = places - centre
        shares = np.outer(radii * weights, (rays.conjugate() * tangents).imag).ravel()
        inside = rim.offset + (centre + np.outer(radii, rays).ravel())
        return self.from_xy(inside.real, inside.imag), shares / shares.sum()


@dataclass(frozen=True)
class Ellipse(_WithinSpline):
    """The ellipse with this centre and the half axes a and b. Its one edge is named ellipse.

    The axis of a is turned anticlockwise from the x axis by `angle`, in radians.

    >>> from math import pi
    >>> from rnn_core import Ellipse
    >>> round(Ellipse((0, 0), 2, 1, angle=pi / 6).area / pi, 9)
    2.0
    """

    center: Pair
    a: float
    b: float
    angle: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "center", read_pair("The centre of the ellipse", self.center))
        object.__setattr__(self, "angle", real("The angle of the ellipse", self.angle) + 0.0)
        for name in ("a", "b"):
            half_axis = real(f"The half axis {name} of the ellipse", getattr(self, name))
            if not 1e-15 <= half_axis <= 1e15:
                limit = "above 0" if half_axis <= 0 else "from 1e-15 to 1e15"
                raise InputError(f"The half axis {name} of the ellipse must be {limit}, not {half_axis:g}.")
            object.__setattr__(self, name, half_axis)
        if (ratio := max(self.a / self.b, self.b / self.a)) > MOST_ELONGATED * (1 + 1e-12):
            raise InputError(
                f"The ellipse is {ratio:.4g} times as long as it is wide, and the limit is {MOST_ELONGATED}. "
                "Its tips are then nearly cusps: use a thin polygon."
            )
        self._check_size()

    @property
    def text(self) -> str:
        return "ellipse" + listed(*self.center, self.a, self.b, *([self.angle] if self.angle else []))

    @property
    def code(self) -> str:
        turned = f", angle={number_text(self.angle)}" if self.angle else ""
        return f"Ellipse({listed(*self.center)}, {number_text(self.a)}, {number_text(self.b)}{turned})"

    @property
    def _rim(self) -> Spline:
        return Spline.around(_ellipse_trace(self.a, self.b, self.angle), complex(*self.center), "ellipse")


@dataclass(frozen=True, init=False)
class Curve(_WithinSpline):
    """The region within the curve (x(s), y(s)), for s from 0 to 2π. Its one edge is named curve.

    The curve must be closed and smooth, and must not cross itself. It may run either way round. The names of
    `parameters` may stand in the formulas, and are replaced by their numbers at once.

    >>> from math import pi
    >>> from rnn_core import Curve
    >>> flower = Curve("(1 + 0.2 cos(5s)) cos(s)", "(1 + 0.2 cos(5s)) sin(s)")
    >>> round(flower.area / pi, 9)
    1.02
    """

    x: CurveFormula
    y: CurveFormula

    def __init__(self, x: Any, y: Any, parameters: Mapping[str, Any] | None = None) -> None:
        if not isinstance(parameters, Mapping | None):
            raise InputError(f"The curve's parameters must map names to numbers, not {shown(parameters)}.")
        values = {name: constant(value, f"The parameter {name}") for name, value in (parameters or {}).items()}
        for name, given in (("x", x), ("y", y)):
            role = f"The curve's {name}"
            try:
                object.__setattr__(self, name, CurveFormula(stated(given, role).text, role).closed(values))
            except UnknownNameError as refusal:
                raise InputError(
                    f"{role} {shown(given)} uses the unknown name {refusal.names[0]}. A curve's variable is s. Give "
                    f"any other name its number, as in Curve(x, y, parameters={{{refusal.names[0]!r}: 1}})."
                ) from None
        self._check_size()

    @property
    def text(self) -> str:
        return f"curve({self.x.text}, {self.y.text})"

    @property
    def code(self) -> str:
        return f"Curve({self.x.text!r}, {self.y.text!r})"

    @property
    def _rim(self) -> Spline:
        return Spline.around(_curve_trace(self.x, self.y), 0j, "curve")


# Equal shapes share one trace, so that their edges are equal too.
@lru_cache(maxsize=128)
def _ellipse_trace(a: float, b: float, angle: float) -> Trace:
    turn = cmath.rect(1.0, angle)

    def path(s: Array) -> tuple[Any, Any, Any]:
        place = turn * (a * np.cos(s) + 1j * b * np.sin(s))
        return place, turn * (-a * np.sin(s) + 1j * b * np.cos(s)), -place

    return traced(path, "The ellipse")


@lru_cache(maxsize=128)
def _curve_trace(x: CurveFormula, y: CurveFormula) -> Trace:
    orders = [(0, 0), (1, 0), (2, 0)]
    formulas = (x.of_x, y.of_x)

    def path(s: Array) -> tuple[Any, Any, Any]:
        of_x, of_y = (formula.derivatives(s, 0.0, orders) for formula in formulas)
        place, velocity, acceleration = (np.broadcast_to(of_x[order] + 1j * of_y[order], s.shape) for order in orders)
        return place, velocity, acceleration

    return traced(path, "The curve")
