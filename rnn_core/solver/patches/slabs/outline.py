"""What the slabs need to know of a problem before they solve it: where and when it changes abruptly, or narrowly."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rnn_core.formula import Formula
from rnn_core.operators import Array
from rnn_core.problem.constraints import Constraint, Derived
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.slabs.slab import Frame

_CORE = 6.0  # widths of a narrow feature: a patch of this side resolves it
_FLANKS = 40.0  # this far out, even an exponential tail has died away
_OFFSETS = 2.0 ** np.arange(-40, 0)  # shares of a side, at which a feature's width is looked for
_SAME = 1e-13  # of a side: breaks closer together than this are one


class Feature(NamedTuple):
    """A narrow peak or front in a formula, with its widths along x and t. Either may be infinite."""

    x: float
    t: float
    width_x: float
    width_t: float


class Outline:
    """joints: the ends of the interval, and the places where materials meet. Every slab has a cut at each.

    first_cuts: the joints, and where the initial data jumps or kinks.
    epochs: the start and the end of time, and the times between at which some data jumps or kinks.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.layout = layout = problem.layout
        (self.left, self.right), (_, last) = problem.domain.box
        self.length = self.right - self.left
        self.is_steady = problem.until is None
        self.is_periodic = bool(problem.periodic)
        self.interiors = [material.interior for material in layout.materials]

        upright = [border for border in layout.interfaces if _is_along(border, 1)]
        level = [border for border in layout.interfaces if _is_along(border, 0)]
        self.has_moving_interface = len(upright) + len(level) < len(layout.interfaces)
        self._ends = {side: self._borders_at(0, place) for side, place in ((-1, self.left), (1, self.right))}
        self._starts = self._borders_at(1, 0.0)
        self.joints = _breaks(upright, 0, self.left, self.right)
        self.first_cuts = _breaks(upright + self._starts, 0, self.left, self.right)
        self.epochs = _breaks(upright + level + self._ends[-1] + self._ends[1], 1, 0.0, last)
        self.features = list(dict.fromkeys(self._features()))

    def _borders_at(self, axis: int, level: float) -> list[Border]:
        near = _SAME * self.problem.domain.half[axis] + 4 * np.spacing(abs(level))
        boundary = self.layout.boundary
        return [each for each in boundary if all(abs(end[axis] - level) <= near for end in each.edge.ends)]

    def materials(self, frame: Frame, s: Array, r: Array) -> Any:
        """The index of the material in each patch, as a column. If an interface moves, that at each point (s, r)."""
        if len(self.interiors) == 1:
            return np.zeros((len(frame), 1), dtype=int)
        if not self.has_moving_interface:
            s = r = np.zeros(1)
        x = frame.x(s)
        t = np.full(len(s), self.length / 2) if self.is_steady else frame.t(r)
        # Just after an epoch, t may round to the epoch itself.
        epoch = self.epochs[np.searchsorted(self.epochs, frame.start, side="right") - 1]
        t = np.maximum(t, epoch + _SAME * self.epochs[-1])
        return self.layout.material_at(self.problem.domain.from_xy(*np.broadcast_arrays(x, t))).reshape(x.shape)

    def at_end(self, side: int, frame: Frame) -> list[Constraint]:
        """The conditions at the left end (−1) or the right end (1), during this frame."""
        just_after = frame.start + _SAME * self.epochs[-1]
        return self.layout.constraints(_holding(self._ends[side], 1, just_after), 0.5)

    def initial(self, frame: Frame, s: Array) -> list[Array]:
        """u at t = 0, and u_t under second order: each (patches, points), at the places `s` of each patch."""
        x = frame.x(s)
        found = [np.empty_like(x) for _ in range(self.problem.time_order)]
        borders = [_holding(self._starts, 0, center) for center in frame.centers]
        for border in self._starts:
            own = np.array([each is border for each in borders])
            for values, constraint in zip(found, self.layout.constraints(border, 0.5), strict=True):
                values[own] = constraint.values(x[own], np.zeros(1))[0]
        return found

    def hiding(self, lows: Array, highs: Array, start: float, duration: float) -> Any:
        """For patches from `lows` to `highs` in one slab: whether a narrow feature could fall between their points.

        Its flanks could too, so the patches may grow only in proportion to their distance from it.
        """
        hides = np.zeros(len(lows), dtype=bool)
        for x, t, width_x, width_t in self.features:
            if start - _CORE * width_t <= t <= start + duration + _CORE * width_t:
                distances = np.maximum(lows - x, x - highs)
                is_wide = highs - lows > np.maximum(_CORE * width_x, 2 * distances)
                hides |= is_wide & (distances < _FLANKS * width_x)
        return hides

    def longest_duration(self, start: float) -> float:
        """The longest slab from this time on that steps over no narrow feature."""
        longest = np.inf
        for _, t, _, width in self.features:
            if 0 < width < np.inf and start < t + _FLANKS * width:
                up_to_it = max(0.7 * (t - start), t - start - _FLANKS * width)
                longest = min(longest, max(_CORE * width, up_to_it, 2 * (start - t)))
        return longest

    def _features(self) -> Iterator[Feature]:
        box = self.problem.domain.box
        for material in self.layout.materials:
            for formula in _formulas([material.source, *material.equation.coefficients.values()]):
                yield from (self._measured(formula, x, t) for x, t, _ in formula.narrow_places(box))
        for border in self._starts + self._ends[-1] + self._ends[1]:
            assert border.condition is not None
            for formula in _formulas(border.condition.formulas.values(), derived=False):
                for x, t, _ in formula.narrow_places(box):
                    feature = self._measured(formula, *map(float, border.edge.place(border.edge.nearest(x, t))))
                    if _is_along(border, 1):
                        yield feature._replace(width_x=np.inf)
                    else:  # it holds for the first slab alone
                        yield feature._replace(t=0.0, width_t=0.0)
        if self.is_steady and self.problem.initial:
            guess = self.problem.initial[0]
            yield from (self._measured(guess, x, t) for x, t, _ in guess.narrow_places(box))

    @np.errstate(all="ignore")
    def _measured(self, formula: Formula, x: float, t: float) -> Feature:
        """The feature at this place. x and t have different units, so each has a width of its own.

        That is the distance at which the formula has made a third of the change that it makes within 8 times as far.
        """
        widths = []
        for axis, (low, high) in enumerate(self.problem.domain.box):
            offsets = _OFFSETS * (high - low)
            places = np.clip((x, t)[axis] + np.array([-offsets, offsets]), low, high)
            values = formula(places, t) if axis == 0 else formula(x, places)
            changes = np.fmax.accumulate(np.fmax.reduce(abs(values - formula(x, t))))
            is_visible = changes[:-3] > 1e-13 * abs(formula(x, t))
            levelled = np.flatnonzero(is_visible & (3 * changes[:-3] > changes[3:]))
            widths.append(float(offsets[levelled[0]]) if levelled.size and levelled[0] else np.inf)
        return Feature(x, t, *widths)


def _formulas(values: Any, derived: bool = True) -> list[Formula]:
    formulas = [value.formula if derived and isinstance(value, Derived) else value for value in values]
    return [formula for formula in formulas if isinstance(formula, Formula) and formula.constant is None]


def _is_along(border: Border, axis: int) -> bool:
    first, last = border.edge.ends
    return border.edge.is_straight and abs(first[1 - axis] - last[1 - axis]) <= 1e-12 * abs(first[axis] - last[axis])


def _holding(borders: list[Border], axis: int, place: float) -> Border:
    """The one of some borders in a line that holds this place."""

    def gap(border: Border) -> float:
        low, high = sorted(end[axis] for end in border.edge.ends)
        return max(low - place, place - high)

    return min(borders, key=gap)


def _breaks(borders: list[Border], axis: int, low: float, high: float) -> Array:
    """`low`, `high`, and between them this coordinate of the borders' ends, rising."""
    near = _SAME * (high - low) + 8 * np.spacing(max(abs(low), abs(high)))
    kept = [low]
    for place in sorted(end[axis] for border in borders for end in border.edge.ends):
        if kept[-1] + near < place < high - near:
            kept.append(place)
    return np.array([*kept, high])
