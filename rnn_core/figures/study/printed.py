"""A study's chart as a vector figure for a paper. Matplotlib draws it, so the server needs no browser."""

import io
import textwrap
import threading
from collections.abc import Sequence
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Scale
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter, NullLocator

from rnn_core.figures.rates import rate_text
from rnn_core.figures.study.chart import Axis, Chart, Point, number_name
from rnn_core.figures.study.fonts import families_for
from rnn_core.figures.style import NEUTRAL

_WIDTH = 6.5  # inches: the text of a page
_HEIGHT = 3.6
_FONT = 9  # points
_SMALL_FONT = 7
_CELL_FONT = 6
_POINTS_AN_INCH = 72
_CAPTION_COLUMNS = 112
_CAPTION_LINE = 1.35 * _SMALL_FONT / _POINTS_AN_INCH  # inches
_MAPS_WIDTH = 5.0  # inches that the maps share, and their height
_MAP_HEIGHT = 2.6
_MOST_TICKS = 7
_DARK_SHARE = 0.6  # of a colour scale, on which text is white

_DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "triangle-left": "<",
    "triangle-right": ">",
    "star": "*",
    "cross": "P",
    "x": "X",
}
# Text stays text that an editor can change, in the TrueType form that publishers ask for.
_STYLE: dict[Any, Any] = {"font.size": _FONT, "svg.fonttype": "none", "pdf.fonttype": 42, "axes.linewidth": 0.6}
_style_lock = threading.Lock()  # Matplotlib's style belongs to the whole process


def printed(chart: Chart, file_format: str, caption: str = "") -> bytes:
    """The chart as "svg" or "pdf", dark on white and as wide as a page's text, over its caption."""
    lines = textwrap.wrap(caption, _CAPTION_COLUMNS)
    caption_height = _CAPTION_LINE * (len(lines) + 1) if lines else 0.0
    height = _HEIGHT + caption_height
    words = "".join([caption, chart.title, *(axis.label for axis in chart.axes), *map(str, chart.series)])
    # From Matplotlib's own defaults: a user's matplotlibrc could ask for LaTeX, a dark page or a cropped one.
    with _style_lock, matplotlib.style.context(["default", _STYLE | {"font.family": families_for(words)}]):
        figure = Figure((_WIDTH, height))
        figure.set_layout_engine("constrained", rect=(0, caption_height / height, 1, _HEIGHT / height))
        if len(chart.axes) == 2:
            _maps(figure, chart)
        else:
            _curves(figure.add_subplot(), chart)
        figure.text(0.01, _CAPTION_LINE / 2 / height, "\n".join(lines), size=_SMALL_FONT, va="bottom", parse_math=False)
        content = io.BytesIO()
        figure.savefig(content, format=file_format)
    return content.getvalue()


def _curves(panel: Axes, chart: Chart) -> None:
    for name, points in chart.series.items():
        if measured := [point for point in points if point.measured]:
            _curve(panel, chart, name, measured)
    if chart.log and chart.extremes:
        panel.set_yscale("log")
    panel.set_ylabel(chart.title, parse_math=False)
    panel.grid(linewidth=0.4, alpha=0.5)
    if chart.extremes:
        panel.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=_legend_columns(chart), frameon=False)

    if not chart.axes:
        panel.set_xlabel("Time (s)")
        if chart.extremes:
            panel.set_xscale("log")
            panel.xaxis.set_minor_formatter(NullFormatter() if _spans_decades(chart) else FuncFormatter(_plain_number))
        return
    (swept,) = chart.axes
    if not swept.numeric:
        panel.set_xlim(-0.5, len(swept.values) - 0.5)
        _name_cells(panel.xaxis, swept)
        return
    panel.set_xlabel(swept.label, parse_math=False)
    if swept.log:
        panel.set_xscale("log")
        positions = swept.log_ticks(_MOST_TICKS)
        panel.set_xticks([swept.values[position] for position in positions], swept.tick_names(positions))
        panel.xaxis.set_minor_locator(NullLocator())


def _curve(panel: Axes, chart: Chart, name: str, points: Sequence[Point]) -> None:
    """The medians. Their range over seeds is a band along a number, and otherwise bars."""
    look = chart.looks[name]
    median = [chart.drawn(point.median) for point in points]
    low = [chart.drawn(point.low) for point in points]
    high = [chart.drawn(point.high) for point in points]
    line = "none"
    if chart.axes and chart.axes[0].numeric:
        x = [point.place[0] for point in points]
        line = _DASHES[look.dash]
        panel.fill_between(x, low, high, color=look.colour, alpha=0.2, linewidth=0)
    elif chart.axes:
        aside = chart.aside(name)
        x = [chart.cell(point)[0] + aside for point in points]
        panel.vlines(x, low, high, color=look.colour)
    else:
        x = [point.seconds for point in points]
        panel.vlines(x, low, high, color=look.colour)
    marker = _MARKERS[look.marker]
    label = f"{look.label} {rate_text(chart.rates[name], chart.axes[0].label)}" if name in chart.rates else look.label
    size = 4 if len(points) < 40 else 2
    panel.plot(x, median, color=look.colour, linestyle=line, marker=marker, ms=size, label=label)


def _maps(figure: Figure, chart: Chart) -> None:
    across, up = chart.axes
    colours = ScalarMappable(Normalize(*chart.colour_range), _colours(chart))
    count = max(len(chart.series), 1)
    letters_an_inch = _POINTS_AN_INCH / _CELL_FONT
    texts = chart.cell_texts(_MAPS_WIDTH / count * letters_an_inch, _MAP_HEIGHT * letters_an_inch)

    panels = figure.subplots(1, count, sharey=True, squeeze=False)[0]
    for panel, name in zip(panels, chart.series, strict=False):
        _map(panel, chart, name, texts)
        _name_cells(panel.xaxis, across, _MOST_TICKS if count < 3 else 4)
    _name_cells(panels[0].yaxis, up)

    bar = figure.colorbar(colours, ax=panels, aspect=30, pad=0.02)
    bar.set_label(chart.title, parse_math=False)
    if chart.log:
        bar.locator = MaxNLocator(6, integer=True, min_n_ticks=1)
        bar.formatter = FuncFormatter(lambda power, _: f"$10^{{{power:.0f}}}$")


def _map(panel: Axes, chart: Chart, name: str, texts: dict[int, str]) -> None:
    shades = np.array(chart.shades(name), dtype=float)
    rows, columns = shades.shape
    low, high = chart.colour_range
    x_edges = np.arange(columns + 1) - 0.5
    y_edges = np.arange(rows + 1) - 0.5
    panel.pcolormesh(x_edges, y_edges, shades, cmap=_colours(chart), vmin=low, vmax=high)
    room = _MAPS_WIDTH / len(chart.series) * _POINTS_AN_INCH / _FONT
    heading = "\n".join([chart.looks[name].label, *chart.heading(name, room)])
    panel.set_title(heading.strip(), loc="left", size=_FONT - 1, parse_math=False)

    for point in chart.series[name]:
        column, row = chart.cell(point)
        if not point.measured:
            panel.plot(column, row, marker="x", color=NEUTRAL, ms=4)
        elif texts:
            is_dark = chart.shade(point.median) < low + _DARK_SHARE * (high - low)
            ink = "white" if is_dark else "black"
            panel.text(column, row, texts[point.number], size=_CELL_FONT, color=ink, ha="center", va="center")
    if best := chart.best(name):
        column, row = chart.cell(best)
        shift = 0.32 if texts else 0.0  # clear of the number
        panel.plot(column - shift, row + shift, marker="*", ms=8, color="white", mec="black", mew=0.5)


def _legend_columns(chart: Chart) -> int:
    return min(len(chart.series), 3 if chart.rates else 4)


def _colours(chart: Chart) -> str:
    return "inferno" if chart.is_cost else "viridis"


def _name_cells(scale: Scale, swept: Axis, most_ticks: int = _MOST_TICKS) -> None:
    positions = swept.ticks(most_ticks)
    scale.set_ticks(positions, swept.tick_names(positions), parse_math=False)
    scale.set_label_text(swept.label, parse_math=False)


def _spans_decades(chart: Chart) -> bool:
    seconds = [point.seconds for point in chart.points if point.measured]
    return max(seconds) > 10 * min(seconds)


def _plain_number(value: float, _: object) -> str:
    return number_name(value, 3)
