"""Where formulas are read in order to check them: all over each material, and on both sides of where they break."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError, shown
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Mask, Pair, Points, Segment, distance, opposite, pair, place_text
from rnn_core.geometry.shapes import Domain
from rnn_core.geometry.trapezoids import trapezoids
from rnn_core.operators import Array
from rnn_core.problem.layout import Border, Layout

_NEAR_END = np.geomspace(1e-8, 1e-3, 6)  # anything nearer counts as being at the corner
ALONG = np.concatenate([_NEAR_END, (np.arange(256) + 0.5) / 256, 1 - _NEAR_END[::-1]])  # fractions of an edge
AROUND_TIP = [(math.cos(angle), math.sin(angle)) for angle in (0.3, 1.1, 1.9, 2.7)]
_GRID_SIDE = 64
_OFF_MIDDLE = 0.382
_SCAN_LINES = (np.arange(16) + _OFF_MIDDLE) / 16  # across the bounding box, and clear of round numbers
_MAX_BREAKS = 8  # taken from one scan line
_ON_BORDER = 1e-7  # of the domain's width


class Survey:
    """The points at which one problem is checked."""

    def __init__(self, domain: Domain, layout: Layout) -> None:
        self.domain = domain
        self.layout = layout

    @property
    def rounding(self) -> float:
        """How much of its size a formula may be off by, since coordinates far from the origin are rounded."""
        return 1e-14 * float(np.abs(self.domain.box).max()) / self.domain.width

    def trouble(self, formula: Formula, material: int | None = None, smooth: bool = False) -> str | None:
        """A sentence on a pole, or if `smooth` also on a kink or a jump, in one material or in the whole domain."""
        grid, _ = self._cells
        clear = self._clear if material is None else self._clear & self._own(material)
        return formula.singularity_on_grid(grid.x, grid.y, clear, smooth) if clear.any() else None

    def points(self, formula: Formula, material: int) -> Points:
        """Points all over a material, once the formula is found to have no pole there."""
        if trouble := self.trouble(formula, material):
            raise InputError(trouble)
        self._check_bounded(formula, material)
        grid, inside = self._cells
        inside = inside & self._own(material)
        if inside.all():
            return grid
        on_grid = grid.where(inside)
        if on_grid.size > _GRID_SIDE:
            return on_grid
        # A small material falls between the points of the grid.
        line = np.linspace(0.1, 0.9, 5)
        xs = [on_grid.x]
        ys = [on_grid.y]
        for cell in trapezoids(self.layout.outlines[material]):
            if min(cell.sides) > self.rounding * self.domain.width:
                x, y, _ = cell.spread(line[:, None], line[None, :])
                xs.append(x.ravel())
                ys.append(y.ravel())
        return self.domain.from_xy(np.concatenate(xs), np.concatenate(ys))

    def absorbs(self) -> bool:
        """Whether the equation has a term in u itself anywhere: a reaction, or a plate's foundation."""
        for index, material in enumerate(self.layout.materials):
            expression = material.equation.expression
            varying = [term.coefficient for term in expression.varying if (0, 0) in term.operator]
            if (0, 0) in expression.fixed or not all(self._vanishes(formula, index) for formula in varying):
                return True
        return False

    def peaks(self, formula: Formula, material: int) -> tuple[Array, Array]:
        """x and y of the features in a material that are too narrow for the grid."""
        x, y, _ = np.reshape(formula.narrow_places(self.domain.box), (-1, 3)).T
        own = self.domain.contains(x, y) & (self.layout.material_at(self.domain.from_xy(x, y)) == material)
        return x[own], y[own]

    def tips(self, formula: Formula) -> list[Pair]:
        """The cone tips and poles that lie inside the domain, and not on its boundary."""
        places = [(x, y) for x, y, width in formula.narrow_places(self.domain.box) if width == 0]
        return [tip for tip in places if self.domain.holds(tip) and not self.on_border(tip, self.layout.boundary)]

    def crosses_scan(self, formula: Formula) -> bool:
        """Whether `breaks` can see any of the formula's breaks, in the domain or not."""
        return any(formula.breaks_along(line.place) for line in self._scan_lines())

    def breaks(self, formula: Formula) -> list[tuple[Pair, Pair]]:
        """Places off the borders where the formula jumps, kinks or has a cusp, each with a direction across that."""
        found = []
        for line in self._scan_lines():
            places = [pair(line.place(fraction)) for fraction in formula.breaks_along(line.place)]
            places = [place for place in places if self.domain.holds(place)]
            stride = 1 + len(places) // _MAX_BREAKS
            found += [(place, line.tangent_at(0.5)) for place in places[::stride] if not self.on_border(place)]
        return found

    def on_border(self, place: Pair, borders: Sequence[Border] | None = None) -> bool:
        """Whether a place lies on one of these borders: by default, on any."""
        edges = [border.edge for border in (self.layout.borders if borders is None else borders)]
        return any(distance(edge, *place) <= (_ON_BORDER + self.rounding) * self.domain.width for edge in edges)

    def near_boundary(self, x: Array, y: Array) -> Mask:
        """Which of these points lie on the domain's boundary."""
        gaps = np.min([distance(border.edge, x, y) for border in self.layout.boundary], axis=0)
        return gaps <= (_ON_BORDER + self.rounding) * self.domain.width

    def material_at(self, place: Pair) -> int:
        return int(self.layout.material_at(self.domain.from_xy(np.array([place[0]]), np.array([place[1]])))[0])

    @np.errstate(all="ignore")
    def _check_bounded(self, formula: Formula, material: int) -> None:
        """The grid cannot show a pole on a material's outline, or within a cell or two of a border."""
        approaches = []  # a place, and a direction from it into the material
        own = [border for border in self.layout.interfaces if material in (border.inner, border.outer)]
        for border in own:
            normal = pair(border.edge.normal_at(_OFF_MIDDLE))
            inward = opposite(normal) if material == border.inner else normal
            approaches.append((pair(border.edge.place(_OFF_MIDDLE)), inward))
        for tip in self.tips(formula):
            if self.material_at(tip) == material or self.on_border(tip, own):
                approaches += [(tip, direction) for direction in AROUND_TIP]
        steps = max(1e-10, 1e3 * self.rounding) * self.domain.width * np.array([1e4, 1e2, 1.0])
        for (x, y), (dx, dy) in approaches:
            far, nearer, nearest = abs(formula(x + dx * steps, y + dy * steps))
            # A logarithm grows by as much with each step, and any other pole by more.
            if nearest - nearer > 0.99 * (nearer - far) > 0.01 * far:
                raise InputError(
                    f"{shown(formula.text)} has a pole inside the domain, near (x, y) = {place_text((x, y))}."
                )

    def _vanishes(self, formula: Formula, material: int) -> bool:
        points = self.points(formula, material)
        return not formula(points.x, points.y).any() and not formula(*self.peaks(formula, material)).any()

    def _scan_lines(self) -> list[Segment]:
        (x0, x1), (y0, y1) = self.domain.box
        upward = [Segment.joining((x, y0), (x, y1)) for x in (x0 + (x1 - x0) * _SCAN_LINES).tolist()]
        rightward = [Segment.joining((x0, y), (x1, y)) for y in (y0 + (y1 - y0) * _SCAN_LINES).tolist()]
        return upward + rightward

    def _own(self, material: int) -> Mask:
        return self._materials == material

    @cached
    def _cells(self) -> tuple[Points, Mask]:
        return self.domain.cells(_GRID_SIDE)

    @cached
    def _clear(self) -> Mask:
        return self.domain.clear_of_notches(*self._cells)

    @cached
    def _materials(self) -> Any:
        grid, inside = self._cells
        materials = np.zeros(grid.shape, dtype=int)
        if len(self.layout.materials) > 1:
            materials[inside] = self.layout.material_at(grid.where(inside))
        return materials
