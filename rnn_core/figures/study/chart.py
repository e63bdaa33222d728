"""The numbers of a study's figure, and the choices of scale and wording that all its drawings share."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rnn_core.figures.rates import observed_rate
from rnn_core.figures.style import FLOOR, look_of
from rnn_core.figures.ticks import power_of_ten
from rnn_core.solver.settings import METHODS

TUNED = "(tuned)"  # a name that no method can have: the series of a study whose runs chose their own

ERRORS = ("error", "max_error", "h1_error", "estimate", "residual")  # the results that can converge
SIZES = ("m", "n", "unknowns", "max_patches", "steps")  # and what they converge in

_TICK_GAP = 0.07  # of an axis' length
_RECOLOURINGS = 20
_WIDE_RANGE = 1e3  # an answer of one sign whose values span more than this is drawn on a logarithmic scale
_DIGIT_WIDTH = 0.58  # of the font's size
_LETTER_WIDTH = 0.52
_CELL_PADDING = 0.4
_PLAIN = (1e-3, 1e6)  # sizes that are written without a power of ten


@dataclass(frozen=True)
class Series:
    """How one method's points look."""

    label: str
    colour: str
    dash: str
    marker: str
    glyph: str


_TUNED_LOOK = Series("Tuned", "#7B6BE0", "solid", "circle", "●")


def series_label(name: str) -> str:
    """A user's method may be called anything, so this is text to escape."""
    return _TUNED_LOOK.label if name == TUNED else METHODS[name]


@dataclass(frozen=True)
class Axis:
    """A swept setting or parameter. `values` rise if they are numbers, and `names` spells each of them.

    is_size: more of it should give a smaller error, as with M.
    """

    label: str
    values: tuple[Any, ...]
    names: tuple[str, ...]
    numeric: bool
    is_size: bool = False

    @cached_property
    def index(self) -> dict[Any, int]:
        return {value: position for position, value in enumerate(self.values)}

    @property
    def log(self) -> bool:
        """Whether a logarithmic scale spaces the values more evenly."""
        if not self.numeric or not 0 < 4 * self.values[0] <= self.values[-1]:
            return False
        powers = [math.log10(value) for value in self.values]
        return _widest_gap(powers) < 0.8 * _widest_gap(list(self.values))

    def ticks(self, most: int) -> range:
        """The positions of at most this many values, evenly spread."""
        return range(0, len(self.values), math.ceil(len(self.values) / most))

    def log_ticks(self, most: int) -> list[int]:
        """As `ticks`, on a logarithmic scale, less those whose labels would run into the one before."""
        least_gap = _TICK_GAP * math.log(self.values[-1] / self.values[0])
        positions = [0]
        for position in self.ticks(most)[1:]:
            if math.log(self.values[position] / self.values[positions[-1]]) >= least_gap:
                positions.append(position)
        return positions

    def tick_names(self, positions: Sequence[int]) -> list[str]:
        """Short names for the values at these positions. Numbers have as few digits as tell them apart."""
        if not self.numeric:
            return [self.names[position] for position in positions]
        for digits in range(3, 18):
            names = [number_name(self.values[position], digits) for position in positions]
            if len(set(names)) == len(names):
                break
        return names

    def stated(self, value: Any) -> str:
        name = self.names[self.index[value]]
        return f"{self.label} = {name}" if self.numeric else name


@dataclass(frozen=True)
class Point:
    """The runs that differ in seed alone. In a Plotly figure, a point's `customdata` is its `number`."""

    number: int
    series: str  # a method, or TUNED
    place: tuple[Any, ...]  # its value on each axis
    median: float  # NaN if every run failed
    low: float
    high: float
    seconds: float = math.nan
    about: str = ""  # shown on hover, as HTML

    @property
    def measured(self) -> bool:
        return math.isfinite(self.median)


@dataclass(frozen=True)
class Chart:
    """One result against one axis (curves), over two (maps: across, then up), or with none against its time.

    is_cost: the result is an error or a time, of which less is better. Otherwise it is an answer, of either sign.
    is_error: it is an error, which has a rate of convergence along a size.
    """

    title: str
    axes: tuple[Axis, ...]
    points: tuple[Point, ...]
    is_cost: bool = True
    is_error: bool = False

    @cached_property
    def extremes(self) -> list[float]:
        """The least and the largest value over seeds of every measured point."""
        measured = [point for point in self.points if point.measured]
        return [point.low for point in measured] + [point.high for point in measured]

    @cached_property
    def log(self) -> bool:
        if self.is_cost:
            return True
        return bool(self.extremes) and 0 < _WIDE_RANGE * min(self.extremes) < max(self.extremes)

    @cached_property
    def series(self) -> dict[str, list[Point]]:
        """The points of each series that has any, in the order of the axes."""
        ordered = sorted(self.points, key=self.cell)
        groups = {}
        for name in self.looks:
            if own := [point for point in ordered if point.series == name]:
                groups[name] = own
        return groups

    @cached_property
    def looks(self) -> dict[str, Series]:
        """Of each series. The methods on offer come first, in their usual order."""
        names = dict.fromkeys(str(point.series) for point in self.points)
        looks: dict[str, Series] = {}
        for name in [*(name for name in METHODS if name in names), *(name for name in names if name not in METHODS)]:
            look = look_of(name)
            # The look of a method that is not loaded follows from its name, and another's may be the same by chance.
            for attempt in range(_RECOLOURINGS):
                if name not in METHODS and any(other.colour == look.colour for other in looks.values()):
                    look = look_of(f"{name} {attempt}")
            looks[name] = _TUNED_LOOK if name == TUNED else Series(METHODS[name], *look)
        return looks

    @cached_property
    def rates(self) -> dict[str, float]:
        """The observed rate of convergence of each series along a size: the p of error ∝ sizeᵖ."""
        if not (self.is_error and len(self.axes) == 1 and self.axes[0].is_size and self.axes[0].numeric):
            return {}
        rates = {}
        for name, points in self.series.items():
            rate = observed_rate({point.place[0]: point.median for point in points if point.measured})
            if rate is not None:
                rates[name] = rate
        return rates

    def cell(self, point: Point) -> tuple[int, ...]:
        """The point's position among the values of each axis."""
        return tuple(axis.index[value] for axis, value in zip(self.axes, point.place, strict=True))

    def drawn(self, value: float) -> float:
        """Where a value is drawn: a logarithmic scale has no zero."""
        return max(value, FLOOR) if self.is_cost else value

    def shade(self, value: float) -> float:
        """A value on the scale of a map's colours."""
        return math.log10(self.drawn(value)) if self.log else value

    def shades(self, series: str) -> list[list[float | None]]:
        """A map's cells, a row for each value of the upright axis."""
        across, up = self.axes
        table: list[list[float | None]] = [[None] * len(across.values) for _ in up.values]
        for point in self.series[series]:
            if point.measured:
                column, row = self.cell(point)
                table[row][column] = self.shade(point.median)
        return table

    @cached_property
    def colour_range(self) -> tuple[float, float]:
        """The least and the largest shade. Logarithms lie at least a decade apart, so that the bar has a tick."""
        shades = [self.shade(point.median) for point in self.points if point.measured] or [0.0]
        low = min(shades)
        high = max(shades)
        least_span = 1.0 if self.log else 1e-6 * max(abs(low), abs(high)) or 1.0
        spare = max(0.0, least_span - (high - low)) / 2
        return low - spare, high + spare

    def best(self, series: str) -> Point | None:
        """The point of the least cost."""
        measured = [point for point in self.series[series] if point.measured]
        if not self.is_cost or not measured:
            return None
        return min(measured, key=lambda point: point.median)

    def remark(self, series: str) -> str:
        """What a map's heading says under the name of its series. `heading` breaks it into lines."""
        if not any(point.measured for point in self.series[series]):
            return "No run succeeded"
        best = self.best(series)
        if best is None:
            return ""
        where = ", ".join(axis.stated(value) for axis, value in zip(self.axes, best.place, strict=True))
        return f"★ {best.median:.1e} at {where}"

    def heading(self, series: str, width: float) -> list[str]:
        """The remark in lines that fit a map of this width, in units of the font's size."""
        letters = max(int(width / _LETTER_WIDTH), 1)
        remark = self.remark(series)
        if len(remark) <= letters:
            return [remark]
        lines = []
        for part in remark.replace(" at ", "\nat ", 1).splitlines():
            unbroken = part.replace(" = ", "\xa0=\xa0")
            lines += textwrap.wrap(unbroken, letters)
        return lines

    def cell_texts(self, width: float, height: float) -> dict[int, str]:
        """The text of each measured point by its number, if it fits a map of this size, in units of the font's size."""
        across, up = self.axes
        if height / len(up.values) < 1.5:
            return {}
        room = width / len(across.values) - _CELL_PADDING
        for digits in (2, 1) if self.is_cost else (4, 3, 2):
            texts = {point.number: _short(point.median, digits) for point in self.points if point.measured}
            if all(len(text) * _DIGIT_WIDTH <= room for text in texts.values()):
                return texts
        return {}

    def aside(self, series: str) -> float:
        """How far a series stands from the middle of a choice, so that the methods do not cover each other."""
        if all(point.place == (point.series,) for point in self.points):
            return 0.0
        position = list(self.series).index(series)
        return 0.14 * (position - (len(self.series) - 1) / 2)


def number_name(value: float, digits: int = 6) -> str:
    """A number as an axis shows it. A plain one keeps all the digits before its point.

    >>> number_name(1250, 3), number_name(0.31623, 3), number_name(-2.5e-7), number_name(1e9)
    ('1250', '0.316', '−2.5×10⁻⁷', '10⁹')
    """
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if value == 0 or _PLAIN[0] <= abs(value) < _PLAIN[1]:
        name = f"{round(value, max(digits - 1 - int(exponent), 0)) + 0.0:.15g}"
    elif float(mantissa) == 1:
        name = power_of_ten(int(exponent))
    else:
        name = f"{float(mantissa):.15g}×{power_of_ten(int(exponent))}"
    return name.replace("-", "−")


def _widest_gap(places: list[float]) -> float:
    widest = max(after - before for before, after in itertools.pairwise(places))
    return widest / (places[-1] - places[0])


def _short(value: float, digits: int) -> str:
    """Such as 0.25 or 3e-9."""
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if -2 <= int(exponent) < max(digits, 4):
        return f"{float(f'{mantissa}e{exponent}'):g}"
    return f"{mantissa}e{int(exponent)}"
