"""Compare's two figures, as Plotly's plain dictionaries: the methods' maps side by side, and their error curves.

The maps come without values and without a size. The page fills in the values of the step on show, and lays each map
under its method's heading.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rnn_core.figures import fields, plane
from rnn_core.figures.rates import observed_rate, rate_text
from rnn_core.figures.style import FLOOR, FONT, Spec, axis, layout, log_axis, method_line, plain
from rnn_core.figures.ticks import linear_ticks, log_ticks
from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.settings import METHODS

_LEAST_SPAN = 1e-8  # of the values' size: a field that is constant but for rounding should look constant
_MOST_BAR_TICKS = 5
_DECADES_FOR_PLOTLY = 3  # over this many decades Plotly's own logarithmic ticks are clear, and they follow a zoom


def maps(problem: Problem, overlays: Sequence[Collection[str]], field: Spec) -> Spec:
    """A map for each entry of `overlays`, with axes that zoom and pan together. Each has a copy of the `heatmap` trace.

    An entry lists what lies over that map's field: "patches", collocation "points", both or neither. These names, and
    "field", are the `meta` of the traces that the page must fill in.
    """
    domain = problem.domain
    layers = [field, plane.patch_lines(domain, np.empty((0, 4))) | {"meta": "patches"}]
    if borders := plane.outlines(problem):
        layers += plane.material_lines(domain, borders)
    layers += plane.mask(domain, (field["dx"], field["dy"]))
    layers.append({"type": "scatter", "meta": "points", "mode": "markers", "marker": plane.DOT, "hoverinfo": "skip"})

    one = plane.plane(domain)
    notes = one.get("annotations", [])
    if plane.stretch(domain) < 1:  # a tall map has room for its note beside it, and none above
        notes = [note | {"x": 1, "yanchor": "top"} for note in notes]
    whole = layout(
        font_size=FONT - 1,
        showlegend=False,
        margin={"l": 0, "r": 0, "t": 0, "b": 0, "pad": 2, "autoexpand": False},
        shapes=[],
        annotations=notes,
    )
    traces = []
    for index, own in enumerate(overlays):
        number = str(index + 1) if index else ""
        x_axis = one["xaxis"] | {"anchor": f"y{number}", "tickfont": {"size": FONT - 1}}
        y_axis = one["yaxis"] | {"anchor": f"x{number}", "tickfont": {"size": FONT - 1}}
        if index:
            del y_axis["scaleanchor"], y_axis["scaleratio"]
            x_axis["matches"] = "x"
            y_axis["matches"] = "y"
        whole[f"xaxis{number}"] = x_axis
        whole[f"yaxis{number}"] = y_axis
        whole["shapes"] += [shape | {"xref": f"x{number}", "yref": f"y{number}"} for shape in one["shapes"]]
        for trace in layers:
            if trace.get("meta") in (None, "field", *own):
                traces.append(trace | {"xaxis": f"x{number}", "yaxis": f"y{number}"})
    return {"data": traces, "layout": whole}


def heatmap(x: Array, y: Array, quantity: str, of_errors: bool) -> Spec:
    """An empty trace whose cells have these evenly spaced centres.

    The page gives it `z` for the colours, and `customdata` for the values under the pointer.
    """
    cell = (float(x[1] - x[0]), float(y[1] - y[0]))
    value = "%{customdata:.1e}" if of_errors else "%{customdata:.4~g}"
    digits = 1 + math.ceil(math.log10(max(abs(x).max() / cell[0], abs(y).max() / cell[1])))  # tell the cells apart
    return {
        "type": "heatmap",
        "meta": "field",
        "x0": float(x[0]),
        "dx": cell[0],
        "y0": float(y[0]),
        "dy": cell[1],
        "zsmooth": "fast",
        "colorscale": fields.ERROR_COLOURS if of_errors else fields.FIELD_COLOURS,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "xpad": 0, "ypad": 0, "tickangle": 0},
        "hoverongaps": False,
        "hovertemplate": f"{quantity} ≈ {value}<br>at (%{{x:.{digits}~g}}, %{{y:.{digits}~g}})<extra></extra>",
    }


def colour_scale(extremes: Iterable[tuple[float, float]], log: bool) -> Spec:
    """One scale for fields with these least and greatest values. If `log`, it is a scale of their log10."""
    low, high = fields.colour_range([np.array(pair) for pair in extremes], log)
    if log:
        ticks = {math.log10(value): label for value, label in log_ticks(low, high, _MOST_BAR_TICKS).items()}
        low, high = math.log10(low), math.log10(high)
    else:
        high = max(high, low + _LEAST_SPAN * abs(low))
        ticks = linear_ticks(low, high, _MOST_BAR_TICKS)
    return {"zmin": low, "zmax": high, "log": log, "tickvals": list(ticks), "ticktext": list(ticks.values())}


@dataclass(frozen=True)
class Curve:
    """One method's `points`, y by x in the order of drawing. `current` is the x of the run that is set, if any."""

    method: str
    points: Mapping[float, float]
    current: float | None


def curves(
    drawn: Sequence[Curve], x_title: str, y_title: str, log_x: bool, log_y: bool = True, rates_in: str | None = None
) -> Spec:
    """A trace for each curve, and after them a "marks" trace with a large marker at each curve's current point.

    With `rates_in`, a symbol for x, the legend gives each curve's observed rate.
    """
    traces = [_line(curve, x_title, log_y, rates_in) for curve in drawn]
    x_axis = _axis(x_title, [value for trace in traces for value in trace["x"]], log_x)
    y_axis = _axis(y_title, [value for trace in traces for value in trace["y"]], log_y)
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}
    margin = {"l": 68, "r": 12, "t": 30, "b": 44, "pad": 2}
    whole = layout(xaxis=x_axis, yaxis=y_axis, showlegend=True, legend=legend, margin=margin, hovermode="closest")
    return {"data": [*traces, _marks(drawn, traces)], "layout": whole}


def _line(curve: Curve, x_title: str, log_y: bool, rates_in: str | None) -> Spec:
    name = METHODS[curve.method]
    if rates_in and (rate := observed_rate(curve.points)) is not None:
        name += f" {rate_text(rate, rates_in)}"
    trace = method_line(curve.method) | {"name": plain(name)}
    trace["marker"]["size"] = 7
    trace["x"] = list(curve.points)
    trace["y"] = [max(value, FLOOR) for value in curve.points.values()]
    trace["customdata"] = list(curve.points.values())
    value = "%{customdata:.2e}" if log_y else "%{customdata}"
    trace["hovertemplate"] = f"%{{fullData.name}}<br>{x_title} = %{{x:,.6~r}}<br>{value}<extra></extra>"
    return trace


def _marks(drawn: Sequence[Curve], lines: Sequence[Spec]) -> Spec:
    heights = []
    for curve, line in zip(drawn, lines, strict=True):
        heights.append(dict(zip(line["x"], line["y"], strict=True)).get(curve.current))
    marker = {
        "size": 15,
        "color": [line["marker"]["color"] for line in lines],
        "symbol": [line["marker"]["symbol"] for line in lines],
    }
    trace = {"type": "scatter", "meta": "marks", "mode": "markers", "x": [curve.current for curve in drawn]}
    return trace | {"y": heights, "marker": marker, "cliponaxis": False, "hoverinfo": "skip", "showlegend": False}


def _axis(title: str, values: Sequence[float], log: bool) -> Spec:
    if not log:
        spec = axis(title, range=[0, 1.03 * max(values)])
    else:
        spec = log_axis(title, values, most=6)
        low, high = spec["range"]
        if high - low >= _DECADES_FOR_PLOTLY:
            del spec["tickvals"], spec["ticktext"]
            spec |= {"nticks": 6, "minexponent": 1, "minorloglabels": "none"}
    spec["title"]["standoff"] = 4
    return spec
