"""A solution that plays through time. Every frame is in the figure, so Plotly plays it with no trip to the server."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.figures import fields
from rnn_core.figures.raster import Grid, raster
from rnn_core.figures.style import FONT, INK, NEUTRAL, Figure, Spec, axis, figure, margins
from rnn_core.geometry.edges import Points
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array

CURVE_COLOUR = "#8577E6"

_PLAY_MILLISECONDS = 6000
_CONTROLS = 54  # pixels above the picture


@dataclass(frozen=True)
class Titles:
    """Of the field and of the axes, each with its unit."""

    field: str = "u"
    x: str = "x"
    time: str = "t"
    time_unit: str = ""


def curve(along: Array, values: Array, along_title: str, title: str, height: int) -> Figure:
    """A field against x, or against time at one point."""
    trace = _line(along, values, along_title, title)
    return figure([trace], height, xaxis=axis(along_title, minexponent=6), yaxis=axis(title, range=_padded(values)))


def playing_curve(x: Array, times: Array, values: Array, titles: Titles, height: int) -> Figure:
    """`values` is (times, x). The curve of the first time stays, as a faint line. The figure opens on the last."""
    first = _line(x, values[0], titles.x, titles.field)
    first |= {"line": {"color": NEUTRAL, "width": 1.5, "dash": "dot"}, "hoverinfo": "skip", "hovertemplate": None}
    present = _line(x, values[-1], titles.x, titles.field)
    layout: Spec = {"xaxis": axis(titles.x), "yaxis": axis(titles.field, range=_padded(values)), "showlegend": False}
    drawn = figure([present, first], height, **layout)
    return _with_frames(drawn, times, [{"type": "scatter", "y": row} for row in _compact(values)], titles)


def space_time_map(x: Array, times: Array, values: Array, titles: Titles, height: int) -> Figure:
    """`values` is (times, x). Time runs upward."""
    low, high = fields.colour_range([values], log=False)
    bar = {"title": {"text": titles.field, "font": {"size": FONT}}, "thickness": 12, "outlinewidth": 0, "xpad": 4}
    trace = {"type": "heatmap", "x": x.tolist(), "y": times.tolist(), "z": _compact(values), "zsmooth": "best"}
    trace |= {"zmin": low, "zmax": high, "colorscale": fields.FIELD_COLOURS}
    trace["colorbar"] = bar | {"exponentformat": "power", "nticks": 5}
    trace["hovertemplate"] = f"x = %{{x:.6~g}}<br>t = %{{y:.6~g}}<br>{titles.field} = %{{z:.6~g}}<extra></extra>"
    x_axis = axis(titles.x, range=[x[0], x[-1]], showgrid=False)
    return figure(
        [trace], height, xaxis=x_axis, yaxis=axis(titles.time, range=[0, times[-1]], minexponent=6, showgrid=False)
    )


def playing_field(
    domain: Domain,
    grid: Grid | None,
    times: Array,
    values: Array,
    titles: Titles,
    height: int,
    outlines: Sequence[Points],
) -> Figure:
    """`values` is (times, points), at the inside points of `grid` or at the test points. All frames share one scale."""
    limits = fields.colour_range([values], log=False)
    drawn = fields.heatmap(domain, values[-1], titles.field, limits, height=height, outlines=outlines, grid=grid)
    drawn.data[0].zsmooth = "best"
    drawn.data[0].colorbar.nticks = 7
    fields.add_titles(drawn, titles.field, "")
    tables = _compact(np.array([raster(domain, row, grid).table for row in values]))
    return _with_frames(drawn, times, [{"type": "heatmap", "z": table} for table in tables], titles)


def _line(along: Array, values: Array, along_title: str, title: str) -> Spec:
    hover = f"{along_title} = %{{x:.6~g}}<br>{title} = %{{y:.7~g}}<extra></extra>"
    look = {"color": CURVE_COLOUR, "width": 3, "simplify": False}
    return {"type": "scatter", "mode": "lines", "x": along, "y": values, "line": look, "hovertemplate": hover}


def _padded(values: Array) -> list[float]:
    """A range that does not magnify the rounding in a constant."""
    low, high = fields.colour_range([values], log=False)
    margin = max(0.05 * (high - low), 1e-6 * max(abs(low), abs(high)))
    return [low - margin, high + margin]


def _compact(values: Array) -> Array:
    """In single precision, where that tells the values apart."""
    low, high = fields.colour_range([values], log=False)
    largest = max(abs(low), abs(high))
    return values.astype(np.float32) if 1e-25 < largest < 1e30 and high - low > 1e-3 * largest else values


def _with_frames(drawn: Figure, times: Array, changes: Sequence[Spec], titles: Titles) -> Figure:
    """Each change is to the first trace. Play, Pause and a slider of time stand above the picture."""
    redraw = changes[0]["type"] != "scatter"

    def animation(milliseconds: float) -> Spec:
        frame = {"duration": round(milliseconds), "redraw": redraw}
        return {"mode": "immediate", "frame": frame, "transition": {"duration": 0}, "fromcurrent": True}

    steps = []
    for index, time in enumerate(times):
        label = f"{float(f'{time:.4g}'):g} {titles.time_unit}".strip()
        steps.append({"label": label, "method": "animate", "args": [[str(index)], animation(0)]})
    play = {"label": "Play", "method": "animate", "args": [None, animation(_PLAY_MILLISECONDS / len(times))]}
    stop = {"label": "Pause", "method": "animate", "args": [[None], animation(0)]}
    above = {"x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom"}
    buttons = above | {"type": "buttons", "direction": "right", "buttons": [play, stop], "showactive": False}
    buttons |= {"pad": {"b": 16}, "bordercolor": NEUTRAL, "font": {"color": CURVE_COLOUR, "size": FONT}}
    slider = above | {"steps": steps, "active": len(times) - 1, "len": 1, "pad": {"l": 125, "b": 0}}
    slider |= {"currentvalue": {"prefix": "t = ", "offset": 2, "font": {"size": FONT, "color": INK}}}
    slider |= {"font": {"size": 1, "color": "rgba(0, 0, 0, 0)"}, "ticklen": 0, "minorticklen": 0, "tickwidth": 0}
    slider |= {"bgcolor": CURVE_COLOUR, "activebgcolor": CURVE_COLOUR, "borderwidth": 0, "transition": {"duration": 0}}

    spec = drawn.to_plotly_json()
    layout = spec["layout"]
    layout |= {"updatemenus": [buttons], "sliders": [slider], "height": layout["height"] + _CONTROLS}
    layout["margin"] = margins(0, 0) | layout["margin"] | {"t": layout["margin"]["t"] + _CONTROLS}
    layout["margin"]["autoexpand"] = drawn.layout.margin.autoexpand is not False
    frames = [{"name": str(index), "data": [change], "traces": [0]} for index, change in enumerate(changes)]
    playing = Figure({"data": spec["data"], "layout": layout | {"template": {}}, "frames": frames}, _validate=False)
    playing.layout.template = None
    return playing
