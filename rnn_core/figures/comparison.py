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
from rnn_core.figures.style import FLOOR, FONT, GRID, NEUTRAL, Spec, axis, layout, log_axis, look_of, method_line, plain
from rnn_core.figures.ticks import linear_ticks, log_ticks
from rnn_core.geometry.shapes import Domain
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
    if "t" in domain.axes:  # the figure has no margins, so the axes' names stand among their numbers
        notes = [_axis_name("x", 0.75, 0, yshift=-11), _axis_name("t", 0, 0.75, xshift=-12)]
    elif plane.stretch(domain) < 1:  # a tall map has room for its note beside it, and none above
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
        if "t" in domain.axes:
            for axis_spec, (low, high) in zip((x_axis, y_axis), domain.box, strict=True):
                axis_spec |= {"tickvals": [low, (low + high) / 2, high], "tickformat": ".4~g"}
            y_axis["scaleratio"] = domain.half[0] / domain.half[1]  # a square, like the map of the paper's problem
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


@dataclass(frozen=True)
class Panel:
    """What is known beforehand of one method's curves on a steady interval.

    values: û of the run that is set. largest_errors: that of each size. points, sides: the x of its collocation points,
    and of its patches' sides, as far as those are shown.
    """

    method: str
    values: Array
    largest_errors: Sequence[float]
    points: Array
    sides: Array


def lines(domain: Domain, panels: Sequence[Panel], exact: tuple[Array, Array] | None, shared: bool, log: bool) -> Spec:
    """For each panel a plot of û and, if the `exact` x and u are given, one of |û − u|. All zoom together along x.

    The page fills in the traces whose `meta` is "value" or "error", and places the axes.
    """
    margin = {"l": 0, "r": 0, "t": 0, "b": 0, "pad": 2, "autoexpand": False}
    whole = layout(font_size=FONT - 1, showlegend=False, margin=margin, annotations=[], shapes=[], hovermode="x")
    small: Spec = {"tickfont": {"size": FONT - 1}, "automargin": False, "tickangle": 0}
    traces = []
    for row, meta in enumerate(("value", "error") if exact else ("value",)):
        for index, panel in enumerate(panels, start=row * len(panels)):
            number = str(index + 1) if index else ""
            alike = panels if shared else [panel]
            y_axis = _error_axis(alike, log) if row else _value_axis(alike, exact)
            whole[f"yaxis{number}"] = y_axis | small | {"anchor": f"x{number}"}
            x_axis = axis(range=list(domain.box[0]), nticks=4, anchor=f"y{number}", **small)
            whole[f"xaxis{number}"] = x_axis | ({"matches": "x"} if index else {})

            name = "|û − u|" if row else "û"
            on_axes = {"type": "scatter", "mode": "lines", "xaxis": f"x{number}", "yaxis": f"y{number}"}
            if exact and not row:
                reference = {"x": exact[0].tolist(), "y": exact[1].tolist(), "hoverinfo": "skip"}
                traces.append(on_axes | reference | {"line": {"color": NEUTRAL, "width": 1.5, "dash": "dash"}})
            hover = f"{name} ≈ %{{y:{'.1e' if row else '.4~g'}}}<extra></extra>"
            line = {"color": look_of(panel.method).colour, "width": 2.5}
            traces.append(on_axes | {"meta": meta, "line": line, "hovertemplate": hover})

            place = {"xref": f"x{number} domain", "yref": f"y{number} domain", "x": 1, "y": 1, "showarrow": False}
            label = name + (" and u" if exact and not row else "")
            whole["annotations"].append(place | {"text": label, "xanchor": "right", "yanchor": "top"})
            for marks, height, colour in ((panel.sides, 1.0, GRID), (() if row else panel.points, 0.06, NEUTRAL)):
                if len(marks):
                    path = "".join(f"M{x},0V{height}" for x in map(np.format_float_positional, marks))
                    across = {"xref": f"x{number}", "yref": f"y{number} domain", "line": {"color": colour, "width": 1}}
                    whole["shapes"].append({"type": "path", "path": path, "layer": "below"} | across)
    return {"data": traces, "layout": whole}


def _value_axis(panels: Sequence[Panel], exact: tuple[Array, Array] | None) -> Spec:
    """The range of u if it is known, since a failed fit would flatten all others. The label takes the top."""
    values = exact[1] if exact else np.concatenate([panel.values for panel in panels])
    low, high = float(values.min()), float(values.max())
    span = max(high - low, _LEAST_SPAN * abs(low)) or 1.0
    return axis(range=[low - 0.08 * span, high + 0.3 * span], nticks=4)


def _error_axis(panels: Sequence[Panel], log: bool) -> Spec:
    if not log:
        return axis(rangemode="tozero", nticks=3)
    largest = [max(error, FLOOR) for panel in panels for error in panel.largest_errors]
    return log_axis("", [max(min(largest) / 100, FLOOR), 30 * max(largest)], most=3)


def _axis_name(name: str, x: float, y: float, **shift: int) -> Spec:
    place = {"xref": "x domain", "yref": "y domain", "x": x, "y": y, "xanchor": "center", "yanchor": "middle"}
    return place | shift | {"text": f"<i>{name}</i>", "showarrow": False}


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
    trace: Spec = method_line(curve.method) | {"name": plain(name)}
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
