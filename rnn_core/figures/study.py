"""A study's results: curves against one setting, maps over two, and one result against the time it took."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from rnn_core.figures.fields import ERROR_COLOURS, Range
from rnn_core.figures.style import (
    COLOURS,
    FLOOR,
    FONT,
    GLYPHS,
    NEUTRAL,
    Spec,
    axis,
    colour_bar,
    decades,
    figure,
    method_line,
)
from rnn_core.solver.settings import FIELDS, METHODS, Settings, to_text

_NUMBERS = ("n", "m", "rm")
_MANY = 4000  # past this many points SVG is slow
_MOST_TICKS = 7


@dataclass(frozen=True)
class Point:
    """The runs that differ in seed alone. In every figure a point's `customdata` is its `number`."""

    number: int
    settings: Settings
    median: float  # NaN if every run failed
    low: float
    high: float
    seconds: float
    about: str  # shown on hover, as HTML

    @property
    def measured(self) -> bool:
        return math.isfinite(self.median)


def value_label(name: str, value: Any) -> str:
    return FIELDS[name].choices[value] if FIELDS[name].kind == "choice" else to_text(name, value)


def curves(points: Sequence[Point], name: str, values: Sequence[Any], title: str, height: int = 420) -> go.Figure:
    """Each method's median against the `values` of a setting, with the range over seeds as a band or as bars."""
    groups = _by_method([point for point in points if point.measured])
    traces: list[Spec] = []
    if name not in _NUMBERS:
        places = {value: i for i, value in enumerate(values)}
        for i, (method, own) in enumerate(groups.items()):
            aside = 0.0 if name == "method" else 0.14 * (i - (len(groups) - 1) / 2)
            traces.append(_with_bars(method, own) | {"x": [places[getattr(p.settings, name)] + aside for p in own]})
        x_axis = axis(FIELDS[name].label, range=[-0.5, len(values) - 0.5], showgrid=False, **_ticks(name, values, 20))
    else:
        for method, own in groups.items():
            own.sort(key=lambda point: getattr(point.settings, name))
            x = [getattr(point.settings, name) for point in own]
            if any(point.low < point.high for point in own):
                traces.insert(0, _band(method, x, own))
            traces.append(_medians(method, own) | {"x": x})
        x_axis = _number_axis(FIELDS[name].label, sorted(values))
    y_axis = _result_axis(title, _ends(points))
    return figure(traces, height, xaxis=x_axis, yaxis=y_axis, showlegend=True, hovermode="closest")


def against_time(points: Sequence[Point], title: str, height: int = 420) -> go.Figure:
    traces = [
        _with_bars(method, own) | {"x": [point.seconds for point in own]}
        for method, own in _by_method([point for point in points if point.measured]).items()
    ]
    axes = {"xaxis": _result_axis("Time (s)", [p.seconds for p in points]), "yaxis": _result_axis(title, _ends(points))}
    return figure(traces, height, showlegend=True, hovermode="closest", **axes)


def colour_range(points: Sequence[Point]) -> Range:
    """The log10 of the least and the largest median, at least a decade apart so that the bar has a tick."""
    powers = [_power(point) for point in points if point.measured] or [0.0]
    spare = max(0.0, 1 - (max(powers) - min(powers))) / 2
    return min(powers) - spare, max(powers) + spare


def maps(
    points: Sequence[Point], axes: Mapping[str, Sequence[Any]], title: str, limits: Range, height: int = 420
) -> go.Figure:
    """A map for each method, over the values of two settings: across, then up. A star marks its least median."""
    sides = {name: sorted(values) if name in _NUMBERS else list(values) for name, values in axes.items()}
    (across, columns), (up, rows) = sides.items()
    groups = _by_method(points)
    traces: list[Spec] = []
    layout: Spec = {"annotations": []}
    for i, (method, own) in enumerate(groups.items()):
        suffix = str(i + 1) if i else ""
        x, y = f"x{suffix}", f"y{suffix}"
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in _panel(own, sides)]
        span = [i / len(groups), (i + (1 if len(groups) == 1 else 0.94)) / len(groups)]
        layout[f"xaxis{suffix}"] = _side(across, columns) | {"domain": span, "anchor": y}
        layout[f"yaxis{suffix}"] = _side(up, rows) | {"anchor": x} | ({"visible": False} if i else {})
        place = {"xref": f"{x} domain", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom"}
        heading = {"text": _heading(method, own, sides), "showarrow": False, "align": "left", "font": {"size": FONT}}
        layout["annotations"].append(place | heading)
    bar = colour_bar(title={"text": title, "side": "bottom", "font": {"size": FONT}}, **decades(*limits, most=4))
    bar |= {"len": 1 if len(groups) == 1 else 0.5, "ypad": 10}
    scale = {"colorscale": ERROR_COLOURS, "cmin": limits[0], "cmax": limits[1], "colorbar": bar}
    layout |= {"coloraxis": scale, "margin": {"l": 10, "r": 10, "t": 48, "b": 120}, "showlegend": False}
    # With no limit on the distance, the nearest centre is that of the cell under the pointer.
    return figure(traces, height, hovermode="closest", hoverdistance=-1, **layout)


def _panel(points: Sequence[Point], sides: Mapping[str, Sequence[Any]]) -> list[Spec]:
    """A heatmap cannot be clicked, so unseen points stand at the centres of its cells."""
    (across, columns), (up, rows) = ((name, {v: i for i, v in enumerate(values)}) for name, values in sides.items())

    def marks(chosen: Sequence[Point], **marker: Any) -> Spec:
        x, y = [columns[getattr(p.settings, across)] for p in chosen], [rows[getattr(p.settings, up)] for p in chosen]
        trace = {"type": "scatter" if len(chosen) < _MANY else "scattergl", "mode": "markers", "marker": marker}
        return trace | {"x": x, "y": y, "hoverinfo": "skip"}

    centres = marks(points, color=NEUTRAL, opacity=0) | _hover(points)
    z: list[list[float | None]] = [[None] * len(columns) for _ in rows]
    for point, x, y in zip(points, centres["x"], centres["y"], strict=True):
        z[y][x] = _power(point) if point.measured else None
    return [
        {"type": "heatmap", "z": z, "coloraxis": "coloraxis", "hoverinfo": "skip"},
        marks([point for point in points if not point.measured], symbol="x", color=NEUTRAL, size=10),
        marks(_best(points), symbol="star", color="white", size=18, line={"color": "black", "width": 1}),
        centres,
    ]


def _heading(method: str, points: Sequence[Point], sides: Mapping[str, Sequence[Any]]) -> str:
    note = "No run succeeded"
    for best in _best(points):
        where = (
            (f"{FIELDS[name].label} = " if name in _NUMBERS else "") + value_label(name, getattr(best.settings, name))
            for name in sides
        )
        note = f"★ {best.median:.1e} at {', '.join(where)}"
    return f'<span style="color:{COLOURS[method]}">{GLYPHS[method]}</span> <b>{METHODS[method]}</b><br>{note}'


def _best(points: Sequence[Point]) -> list[Point]:
    """The point with the least median, if there is any."""
    return sorted((point for point in points if point.measured), key=lambda point: point.median)[:1]


def _by_method(points: Sequence[Point]) -> dict[str, list[Point]]:
    groups = {method: [point for point in points if point.settings.method == method] for method in METHODS}
    return {method: own for method, own in groups.items() if own}


def _medians(method: str, points: Sequence[Point]) -> Spec:
    trace = method_line(method) | _hover(points) | {"name": METHODS[method], "legendgroup": method}
    trace |= {"type": "scatter" if len(points) < _MANY else "scattergl"}
    return trace | {"y": [max(point.median, FLOOR) for point in points]}


def _with_bars(method: str, points: Sequence[Point]) -> Spec:
    trace = _medians(method, points)
    above = [max(point.high, FLOOR) - y for point, y in zip(points, trace["y"], strict=True)]
    below = [y - max(point.low, FLOOR) for point, y in zip(points, trace["y"], strict=True)]
    bars = {"array": above, "arrayminus": below, "color": COLOURS[method], "thickness": 1.5, "width": 0}
    return trace | {"mode": "markers", "marker": trace["marker"] | {"size": 11}, "error_y": bars}


def _band(method: str, x: list[float], points: Sequence[Point]) -> Spec:
    edge = [max(value, FLOOR) for value in (*(p.high for p in points), *(p.low for p in reversed(points)))]
    look = {"mode": "lines", "line": {"width": 0}, "fill": "toself", "fillcolor": COLOURS[method], "opacity": 0.2}
    quiet = {"hoverinfo": "skip", "showlegend": False, "legendgroup": method}
    return {"type": "scatter", "x": x + x[::-1], "y": edge} | look | quiet


def _hover(points: Sequence[Point]) -> Spec:
    return {"customdata": [p.number for p in points], "hovertext": [p.about for p in points], "hoverinfo": "text"}


def _power(point: Point) -> float:
    return math.log10(max(point.median, FLOOR))


def _result_axis(title: str, values: Sequence[float]) -> Spec:
    """Ticks at powers of ten, with 2 and 5 between them if the values span few."""
    powers = [math.log10(max(value, FLOOR)) for value in values if math.isfinite(value)]
    span = max(powers, default=0) - min(powers, default=0)
    ticks = {"dtick": math.ceil(span / 7)} if span > 2 else {"dtick": "D2"} if span > 0.7 else {"nticks": 5}
    return axis(title, log=True, minorloglabels="complete", **ticks)


def _ends(points: Sequence[Point]) -> list[float]:
    return [end for point in points for end in (point.low, point.high)]


def _number_axis(title: str, values: Sequence[float]) -> Spec:
    """Logarithmic if that spaces the values more evenly. It spans them all, so it holds still as results arrive."""

    def widest_gap(places: Sequence[float]) -> float:
        return max(b - a for a, b in itertools.pairwise(places)) / (places[-1] - places[0])

    powers = [math.log10(value) for value in values]
    log = values[-1] >= 4 * values[0] and widest_gap(powers) < 0.8 * widest_gap(values)
    low, high = (powers[0], powers[-1]) if log else (values[0], values[-1])
    ticks = {"tickvals": values[:: math.ceil(len(values) / 10)], "tickformat": ".4~g"} if log else {}
    return axis(title, log, range=[low - 0.03 * (high - low), high + 0.03 * (high - low)], **ticks)


def _side(name: str, values: Sequence[Any]) -> Spec:
    ticks = _ticks(name, values, _MOST_TICKS)
    return axis(FIELDS[name].label, range=[-0.5, len(values) - 0.5], showgrid=False, fixedrange=True, **ticks)


def _ticks(name: str, values: Sequence[Any], most: int) -> Spec:
    """For an axis on which the values stand at 0, 1, 2 and so on."""
    places = list(range(0, len(values), math.ceil(len(values) / most)))
    return {"tickvals": places, "ticktext": [value_label(name, values[i]) for i in places]}
