"""A study's chart as a Plotly figure: curves against one axis, maps over two, or a result against its time."""

import math
from collections.abc import Sequence
from typing import Any

from rnn_core.figures.fields import ERROR_COLOURS, FIELD_COLOURS
from rnn_core.figures.rates import rate_text
from rnn_core.figures.study.chart import Axis, Chart, Point
from rnn_core.figures.style import FONT, NEUTRAL, Figure, Spec, axis, colour_bar, decades, figure, log_axis, plain

HEIGHT = 400

_MANY = 4000  # past this many points SVG is slow
_MOST_TICKS = 7
_CELL_FONT = 10  # pixels: the least at which a cell's number is worth drawing
_MAP_MARGINS = {"l": 10, "r": 10, "t": 48, "b": 120}
_NARROW = 0.65  # of the guessed width, which a heading must fit so that a smaller window does not cut it
_LINE = 19  # pixels
_AXIS_WIDTH = 70  # pixels that a map's upright axis takes


def draw(chart: Chart, only: str | None = None, width: int = 900) -> Figure:
    """The whole chart, or `only` one series' map on the colour scale of all. `width` is in pixels, and a guess."""
    if len(chart.axes) == 2:
        return _maps(chart, [only] if only else list(chart.series), width)
    if not chart.axes:
        traces, x_axis = _against_time(chart)
    elif chart.axes[0].numeric:
        traces, x_axis = _curves(chart)
    else:
        traces, x_axis = _side_by_side(chart)
    title = plain(chart.title)
    y_axis = log_axis(title, map(chart.drawn, chart.extremes)) if chart.log else axis(title)
    notes = rates_note(rate_lines(chart))
    return figure(traces, HEIGHT, xaxis=x_axis, yaxis=y_axis, showlegend=True, hovermode="closest", annotations=notes)


def rate_lines(chart: Chart, colour: str | None = None) -> list[str]:
    """Each series' mark and its observed rate, as HTML. `colour` replaces that of the series."""
    lines = []
    for name, rate in chart.rates.items():
        look = chart.looks[name]
        power = plain(rate_text(rate, chart.axes[0].label))
        lines.append(f'<span style="color:{colour or look.colour}">{look.glyph}</span> {power}')
    return lines


def rates_note(lines: Sequence[str]) -> list[Spec]:
    """The annotation of these rates, if there are any. It stands in the corner that falling curves leave empty."""
    if not lines:
        return []
    place = {"xref": "paper", "yref": "paper", "x": 0.01, "y": 0.01, "xanchor": "left", "yanchor": "bottom"}
    text = "<br>".join(["Observed rate", *lines])
    return [place | {"text": text, "showarrow": False, "align": "left", "font": {"size": FONT - 1}}]


def _curves(chart: Chart) -> tuple[list[Spec], Spec]:
    """Each series' median, with the range over seeds as a band."""
    bands = []
    lines = []
    for name, points in _measured(chart).items():
        x = [point.place[0] for point in points]
        lines.append(_medians(chart, name, points) | {"x": x})
        if any(point.low < point.high for point in points):
            bands.append(_band(chart, name, x, points))
    return bands + lines, _number_axis(chart.axes[0])


def _side_by_side(chart: Chart) -> tuple[list[Spec], Spec]:
    traces = []
    for name, points in _measured(chart).items():
        aside = chart.aside(name)
        x = [chart.cell(point)[0] + aside for point in points]
        traces.append(_with_bars(chart, name, points) | {"x": x})
    return traces, _cell_axis(chart.axes[0], most_ticks=20)


def _against_time(chart: Chart) -> tuple[list[Spec], Spec]:
    traces = []
    for name, points in _measured(chart).items():
        traces.append(_with_bars(chart, name, points) | {"x": [point.seconds for point in points]})
    return traces, log_axis("Time (s)", [point.seconds for point in chart.points], most=5)


def _maps(chart: Chart, names: Sequence[str], width: int) -> Figure:
    """A map for each of the named series."""
    across, up = chart.axes
    map_width = (width - _AXIS_WIDTH) / len(names)
    # Every map of the chart leaves room for the longest heading, so that maps drawn apart still line up.
    headings = {name: chart.heading(name, _NARROW * map_width / FONT) for name in chart.series}
    more_lines = max(map(len, headings.values()), default=1) - 1
    margins = _MAP_MARGINS | {"t": _MAP_MARGINS["t"] + _LINE * more_lines}
    map_height = HEIGHT - _MAP_MARGINS["t"] - _MAP_MARGINS["b"]
    texts = chart.cell_texts(map_width / _CELL_FONT, map_height / _CELL_FONT)
    filled = 1 if len(names) == 1 else 0.94  # of each map's share of the width

    traces: list[Spec] = []
    layout: Spec = {"annotations": [], "coloraxis": _colour_axis(chart, len(names)), "margin": margins}
    for position, name in enumerate(names):
        suffix = str(position + 1) if position else ""
        x = f"x{suffix}"
        y = f"y{suffix}"
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in _map(chart, name, texts)]
        span = [position / len(names), (position + filled) / len(names)]
        layout[f"xaxis{suffix}"] = _cell_axis(across) | {"domain": span, "anchor": y, "fixedrange": True}
        layout[f"yaxis{suffix}"] = _cell_axis(up) | {"anchor": x, "visible": position == 0, "fixedrange": True}
        layout["annotations"].append(_heading(chart, name, headings[name]) | {"xref": f"{x} domain"})
    # With no limit on the distance, the nearest centre is that of the cell under the pointer.
    return figure(
        traces, HEIGHT + _LINE * more_lines, hovermode="closest", hoverdistance=-1, showlegend=False, **layout
    )


def _map(chart: Chart, name: str, texts: dict[int, str]) -> list[Spec]:
    """The cells, the failed ones' crosses and the best one's star.

    A heatmap cannot be clicked, so unseen points stand at the centres of its cells.
    """
    points = chart.series[name]
    cells: Spec = {"type": "heatmap", "z": chart.shades(name), "coloraxis": "coloraxis", "hoverinfo": "skip"}
    if texts:
        table = [[""] * len(row) for row in cells["z"]]
        for point in points:
            column, row = chart.cell(point)
            table[row][column] = texts.get(point.number, "")
        cells |= {"text": table, "texttemplate": "%{text}"}

    failed = _marks(chart, [point for point in points if not point.measured], symbol="x", color=NEUTRAL, size=10)
    best = chart.best(name)
    rim = {"color": "black", "width": 1}
    star = _marks(chart, [best] if best else [], symbol="star", color="white", size=12 if texts else 18, line=rim)
    if texts:  # clear of the number
        star["x"] = [x - 0.34 for x in star["x"]]
        star["y"] = [y + 0.34 for y in star["y"]]
    centres = _marks(chart, points, color=NEUTRAL, opacity=0) | _hover(points)
    return [cells, failed, star, centres]


def _marks(chart: Chart, points: Sequence[Point], **marker: Any) -> Spec:
    cells = [chart.cell(point) for point in points]
    return {
        "type": _scatter(points),
        "mode": "markers",
        "marker": marker,
        "x": [column for column, _ in cells],
        "y": [row for _, row in cells],
        "hoverinfo": "skip",
    }


def _heading(chart: Chart, name: str, lines: Sequence[str]) -> Spec:
    look = chart.looks[name]
    title = f'<span style="color:{look.colour}">{look.glyph}</span> <b>{plain(look.label)}</b>'
    text = "<br>".join([title, *map(plain, lines)])
    place = {"yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom"}
    return place | {"text": text, "showarrow": False, "align": "left", "font": {"size": FONT}}


def _colour_axis(chart: Chart, maps: int) -> Spec:
    low, high = chart.colour_range
    ticks = decades(low, high, most=4) if chart.log else {"exponentformat": "power", "nticks": 4}
    title = {"text": plain(chart.title), "side": "bottom", "font": {"size": FONT}}
    bar = colour_bar(title=title, len=1 if maps == 1 else 0.5, ypad=10, **ticks)
    colours = ERROR_COLOURS if chart.is_cost else FIELD_COLOURS
    return {"colorscale": colours, "cmin": low, "cmax": high, "colorbar": bar}


def _measured(chart: Chart) -> dict[str, list[Point]]:
    groups = {}
    for name, points in chart.series.items():
        if measured := [point for point in points if point.measured]:
            groups[name] = measured
    return groups


def _medians(chart: Chart, name: str, points: Sequence[Point]) -> Spec:
    look = chart.looks[name]
    return _hover(points) | {
        "type": _scatter(points),
        "mode": "lines+markers",
        "name": plain(look.label),
        "legendgroup": name,
        "line": {"color": look.colour, "dash": look.dash, "width": 2.5},
        "marker": {"color": look.colour, "symbol": look.marker, "size": 8 if len(points) < 40 else 4},
        "y": [chart.drawn(point.median) for point in points],
    }


def _with_bars(chart: Chart, name: str, points: Sequence[Point]) -> Spec:
    trace = _medians(chart, name, points)
    trace["mode"] = "markers"
    trace["marker"]["size"] = 11
    trace["error_y"] = {
        "array": [chart.drawn(point.high) - chart.drawn(point.median) for point in points],
        "arrayminus": [chart.drawn(point.median) - chart.drawn(point.low) for point in points],
        "color": chart.looks[name].colour,
        "thickness": 1.5,
        "width": 0,
    }
    return trace


def _band(chart: Chart, name: str, x: list[float], points: Sequence[Point]) -> Spec:
    upper = [chart.drawn(point.high) for point in points]
    lower = [chart.drawn(point.low) for point in points]
    colour = chart.looks[name].colour
    look = {"mode": "lines", "line": {"width": 0}, "fill": "toself", "fillcolor": colour, "opacity": 0.2}
    quiet = {"hoverinfo": "skip", "showlegend": False, "legendgroup": name}
    return {"type": "scatter", "x": x + x[::-1], "y": upper + lower[::-1]} | look | quiet


def _scatter(points: Sequence[Point]) -> str:
    return "scatter" if len(points) < _MANY else "scattergl"


def _hover(points: Sequence[Point]) -> Spec:
    numbers = [point.number for point in points]
    return {"customdata": numbers, "hovertext": [point.about for point in points], "hoverinfo": "text"}


def _number_axis(swept: Axis) -> Spec:
    """It spans all the values, so it holds still as results arrive."""
    low = swept.values[0]
    high = swept.values[-1]
    ticks: Spec = {}
    if swept.log:
        low = math.log10(low)
        high = math.log10(high)
        positions = swept.log_ticks(_MOST_TICKS)
        ticks = {
            "tickvals": [swept.values[position] for position in positions],
            "ticktext": swept.tick_names(positions),
        }
    spare = 0.03 * (high - low)
    return axis(plain(swept.label), swept.log, range=[low - spare, high + spare], **ticks)


def _cell_axis(swept: Axis, most_ticks: int = _MOST_TICKS) -> Spec:
    """An axis on which the values stand at 0, 1, 2 and so on."""
    positions = list(swept.ticks(most_ticks))
    names = [plain(name) for name in swept.tick_names(positions)]
    ends = [-0.5, len(swept.values) - 0.5]
    return axis(plain(swept.label), range=ends, showgrid=False, tickvals=positions, ticktext=names)
