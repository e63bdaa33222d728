"""Refusals of an exact solution that is not smooth enough to solve an equation of the given order.

The source is derived point by point. It would miss the load on a line along which u, or one of its derivatives
below the order, jumps. So those must be continuous, and the derivatives of the order itself must stay bounded.
"""

from collections.abc import Sequence

import numpy as np

from rnn_core.errors import InputError
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Corner, Pair, pair, place_text
from rnn_core.operators import Array, apply
from rnn_core.problem.checks.data import finite
from rnn_core.problem.checks.survey import AROUND_TIP, Survey
from rnn_core.problem.constraints import Derived

_BESIDE = 1e-10  # of the domain's width: where the two sides of a break are read
_AGREEMENT = 1e-7  # of the size of what is compared, which leaves room for constants typed to eight digits
_ALONG_INTERFACE = (0.113, 0.382, 0.618, 0.887)
_JUMPS = ("it jumps", "it has a kink", "its second derivative jumps", "its third derivative jumps")
_TRANSMITTED = {2: ("u", "the flux a ∂u/∂n"), 4: ("u", "the slope", "the moment", "the shear")}


def smooth_at_corners(formula: Formula, corners: Sequence[Corner], width: float) -> bool:
    """Whether it has four derivatives at each corner, and no jump there. In doubt it has not.

    `width` is that of the domain.
    """
    orders = [(i, k - i) for k in range(5) for i in range(k + 1)]
    steps = 1e-6 * width * np.arange(4)
    for corner in corners:
        for dx, dy in corner.directions:
            found = formula.derivatives(corner.place[0] + dx * steps, corner.place[1] + dy * steps, orders)
            table = np.array([np.broadcast_to(values, steps.shape) for values in found.values()])
            if not np.isfinite(table).all():
                return False
            first, *later = abs(np.diff(table)).T
            if (first > 10 * sum(later) + 1e-9 * abs(table).max()).any():
                return False
    return True


def check_exact(survey: Survey, exact: Formula, values: Array) -> None:
    """`values` are those of the exact solution all over the domain."""
    smoothness = _Smoothness(survey, exact, float(abs(values).max()))
    samples = [survey.points(smoothness.branch(index), index) for index in range(len(survey.layout.materials))]
    smoothness.check()
    for material, points in zip(survey.layout.materials, samples, strict=True):
        (source,) = material.interior.values(points.x, points.y)
        finite(source, points, "The source f derived from the exact solution")


class _Smoothness:
    def __init__(self, survey: Survey, exact: Formula, size: float) -> None:
        self._survey = survey
        self._exact = exact
        self._size = size
        self._width = survey.domain.width
        self._equations = [material.equation for material in survey.layout.materials]
        self._order = self._equations[0].order
        self._trouble = survey.trouble(exact, smooth=True)

    def branch(self, material: int) -> Formula:
        """The exact solution as it is in one material."""
        source = self._survey.layout.materials[material].source
        assert isinstance(source, Derived)
        return source.formula

    def check(self) -> None:
        survey = self._survey
        for border in survey.layout.interfaces:
            assert border.outer is not None
            edge = border.edge
            for fraction in _ALONG_INTERFACE:
                place = pair(edge.place(fraction))
                normal = pair(edge.normal_at(fraction))
                self._check_across(place, normal, edge.curvature_at(fraction), (border.inner, border.outer))
        tips = [(x, y) for x, y, width in self._exact.narrow_places(survey.domain.box) if width == 0]
        crossings = survey.breaks(self._exact) if self._trouble else []
        if self._trouble and not (crossings or tips or survey.layout.interfaces):  # too small to find again, and judge
            raise InputError(self._trouble)
        for tip in filter(self._is_plain_point, tips):
            crossings += [(tip, direction) for direction in AROUND_TIP]
        for place, direction in crossings:
            material = survey.material_at(place)
            self._check_across(place, direction, 0.0, (material, material))

    def _is_plain_point(self, place: Pair) -> bool:
        """True solutions may be singular on the boundary, and where different materials meet."""
        layout = self._survey.layout
        special = list(layout.boundary)
        for border in layout.interfaces:
            assert border.outer is not None
            if self._equations[border.inner] != self._equations[border.outer]:
                special.append(border)
        return self._survey.domain.holds(place) and not self._survey.on_border(place, special)

    def _check_across(self, place: Pair, normal: Pair, curvature: float, materials: tuple[int, int]) -> None:
        """The first material lies behind the normal, and the second ahead."""
        step = (_BESIDE + self._survey.rounding) * self._width
        behind = self._transmitted(materials[0], place, normal, curvature, -step)
        ahead = self._transmitted(materials[1], place, normal, curvature, step)
        softer = min(float(self._equations[material].stiffness(*place)) for material in materials)
        for order in range(self._order):
            usual = self._size / self._width**order * (softer if 2 * order >= self._order else 1.0)
            drift = abs(behind[order, 1] - behind[order, 0]) + abs(ahead[order, 1] - ahead[order, 0])
            allowed = 10 * drift + _AGREEMENT * max(usual, abs(ahead[order, 0]))
            if abs(ahead[order, 0] - behind[order, 0]) <= allowed:
                continue
            if self._equations[materials[0]] == self._equations[materials[1]]:
                raise self._too_rough(_JUMPS[order], place)
            raise InputError(
                f"The exact solution does not fit the materials: {_TRANSMITTED[self._order][order]} jumps across "
                f"their outline near (x, y) = {place_text(place)}, and must be continuous there."
            )
        for material, sign in zip(materials, (-1, 1), strict=True):
            if self._grows(material, place, (sign * normal[0], sign * normal[1])):
                raise self._too_rough(f"its derivatives of order {self._order} are infinite", place)

    @np.errstate(all="ignore")
    def _transmitted(self, material: int, place: Pair, normal: Pair, curvature: float, step: float) -> Array:
        """(order, 2): what must be continuous, one and two steps from the place."""
        x = place[0] + normal[0] * step * np.array([1.0, 2.0])
        y = place[1] + normal[1] * step * np.array([1.0, 2.0])
        operators = self._equations[material].transmitted(normal, curvature, x, y)
        orders = [(i, total - i) for total in range(self._order) for i in range(total + 1)]
        derivatives = self.branch(material).derivatives(x, y, orders)
        return np.array([np.broadcast_to(apply(operator, derivatives), 2) for operator in operators])

    @np.errstate(all="ignore")
    def _grows(self, material: int, place: Pair, direction: Pair) -> bool:
        """Whether the highest derivatives change by more with each tenfold step toward the place."""
        # Nearer than this, rounding swamps the derivatives of a formula such as cos(hypot(x, y)).
        nearest = max(1e-12 ** (1 / (self._order - 1)), 1e-8, 1e4 * self._survey.rounding)
        steps = nearest * self._width * np.array([100.0, 10.0, 1.0])
        orders = [(i, self._order - i) for i in range(self._order + 1)]
        x = place[0] + direction[0] * steps
        y = place[1] + direction[1] * steps
        table = np.array([np.broadcast_to(v, 3) for v in self.branch(material).derivatives(x, y, orders).values()])
        first, second = abs(np.diff(table)).max(axis=0)
        return bool(second > 1.2 * first + 0.01 * self._size / self._width**self._order)

    def _too_rough(self, fault: str, place: Pair) -> InputError:
        equation = self._equations[0]
        return InputError(
            f"The exact solution is not smooth enough for {equation.text}: {fault} near (x, y) = {place_text(place)}. "
            f"It needs bounded derivatives up to order {self._order} inside the domain. {self._trouble or ''}".strip()
        )
