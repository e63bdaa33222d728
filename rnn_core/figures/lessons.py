"""Figures that only the lessons need: small maps in a grid, a matrix by blocks, and labelled curves."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
from plotly.colors import diverging, make_colorscale

from rnn_core.figures.fields import FIELD_COLOURS
from rnn_core.figures.style import FLOOR, FONT, NEUTRAL, Spec, axis, colour_bar, decades, figure, log_axis, method_line
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array
from rnn_core.solver.settings import METHODS

_SIGNED_COLOURS = make_colorscale(diverging.RdBu_r)
# These curves are not methods, so they keep clear of the methods' colours and marks.
_LOOKS = (
    ("#8577E6", "solid", "triangle-up"),
    ("#C98A00", "dash", "x"),
    ("#CC79A7", "dot", "star"),
)
_COLUMNS = 3
_MATRIX_DECADES = (-1, 3)


def small_maps(domain: Domain, fields: Mapping[str, Array], limit: float, height: int) -> go.Figure:
    """Titled fields on a rectangle, three to a row. They share one scale, from −limit to limit."""
    grid, inside = domain.test_grid()
    rows = math.ceil(len(fields) / _COLUMNS)
    traces = []
    titles = []
    layout = {}
    bar = {"thickness": 12, "len": 0.7, "xpad": 8, "outlinewidth": 0, "tickfont": {"size": FONT}}
    for i, (title, values) in enumerate(fields.items()):
        row, column = divmod(i, _COLUMNS)
        tag = str(i + 1) if i else ""  # Plotly's axes are x, x2, x3, ...
        across = [(column + 0.03) / _COLUMNS, (column + 0.97) / _COLUMNS]
        up = [1 - (row + 1) / rows, 1 - (row + 0.16) / rows]
        bare = {"visible": False, "constrain": "domain", "fixedrange": True}
        layout[f"xaxis{tag}"] = bare | {"domain": across, "anchor": f"y{tag}"}
        layout[f"yaxis{tag}"] = bare | {"domain": up, "anchor": f"x{tag}", "scaleanchor": f"x{tag}"}
        traces.append(
            {
                "type": "heatmap",
                "xaxis": f"x{tag}",
                "yaxis": f"y{tag}",
                "x": grid.x.ravel().tolist(),
                "y": grid.y.ravel().tolist(),
                "z": np.ascontiguousarray(values.reshape(inside.shape).T, dtype=np.float32),
                "zmin": -limit,
                "zmax": limit,
                "colorscale": _SIGNED_COLOURS,
                "showscale": i == 0,
                "colorbar": bar | {"tickvals": [-limit, 0, limit]},
                "hovertemplate": "x = %{x:.2f}<br>y = %{y:.2f}<br>value = %{z:.4~g}<extra></extra>",
            }
        )
        place = {"xref": f"x{tag} domain", "yref": f"y{tag} domain", "x": 0.5, "y": 1, "yanchor": "bottom"}
        titles.append(place | {"text": title, "showarrow": False, "font": {"size": FONT}})
    return figure(traces, height, annotations=titles, margin={"l": 0, "r": 0, "t": 0, "b": 0}, **layout)


def matrix_blocks(blocks: Mapping[str, Array], height: int) -> go.Figure:
    """The sizes of a matrix's entries, with its blocks of rows ruled off and named."""
    low, high = _MATRIX_DECADES
    sizes = np.log10(np.clip(abs(np.vstack(list(blocks.values()))), 10.0**low, 10.0**high))
    # A byte an entry, in twentieths of a decade, is a quarter of what single precision would send.
    ticks = decades(low, high, most=2)
    bar = colour_bar(tickvals=[20 * v for v in ticks["tickvals"]], ticktext=ticks["ticktext"])
    trace = {"type": "heatmap", "z": np.round(20 * sizes).astype(np.int8), "zmin": 20 * low, "zmax": 20 * high}
    trace |= {"x0": 1, "y0": 1, "colorscale": FIELD_COLOURS, "colorbar": bar, "hoverinfo": "skip"}
    ends = np.cumsum([0, *map(len, blocks.values())]) + 0.5
    names = {"tickvals": ((ends[:-1] + ends[1:]) / 2).tolist(), "ticktext": list(blocks), "tickangle": -90}
    return figure(
        [trace],
        height,
        xaxis=axis(showgrid=False, nticks=3, tickprefix="j = ", tickangle=0),
        yaxis=axis(autorange="reversed", showgrid=False, **names),
        shapes=[_rule("y", float(end), "white", 3) for end in ends[1:-1]],
    )


def log_curves(
    x: Sequence[float],
    curves: Mapping[str, Sequence[float]],
    x_title: str,
    height: int,
    current: float | None = None,
    levels: Mapping[str, float] | None = None,
    span: tuple[float, float] | None = None,
    ticks: Mapping[float, str] | None = None,
) -> go.Figure:
    """Named curves on a logarithmic axis, which `span` holds still while a control moves.

    The `current` x is marked, and each of `levels` is a named horizontal line.
    """
    traces: list[Spec] = []
    for (name, values), (colour, dash, symbol) in zip(curves.items(), cycle(_LOOKS)):
        marker = {"symbol": symbol, "size": [16 if v == current else 9 for v in x], "opacity": 1, "line": {"width": 0}}
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers" if len(x) < 30 else "lines",
                "name": name,
                "x": list(x),
                "y": np.maximum(values, FLOOR).tolist(),
                "customdata": list(values),
                "hovertemplate": "%{customdata:.2e}",
                "line": {"color": colour, "dash": dash, "width": 3},
                "marker": marker | {"color": colour},
            }
        )
    shapes = [] if current is None else [_rule("x", current, NEUTRAL, 1.5) | {"layer": "below"}]
    labels = []
    for name, level in (levels or {}).items():
        shapes.append(_rule("y", level, NEUTRAL, 2) | {"layer": "below"})
        place = {"xref": "paper", "x": 0.2, "xanchor": "left", "y": math.log10(level), "yanchor": "top"}
        labels.append(place | {"text": name, "showarrow": False, "font": {"size": FONT}})
    named: Spec = {"tickvals": list(ticks), "ticktext": list(ticks.values()), "tickangle": 0} if ticks else {}
    heights = list((levels or {}).values())
    for trace in traces:
        heights += trace["y"]
    axes = {"xaxis": axis(x_title, **named), "yaxis": log_axis("", span or heights)}
    axes["xaxis"]["title"]["standoff"] = 6
    return figure(traces, height, hovermode="x unified", showlegend=True, shapes=shapes, annotations=labels, **axes)


def iterates(x: Array, values: Array, span: tuple[float, float], height: int) -> go.Figure:
    """`values` (iterates, points) along x: the first guess dashed, the last iterate bold, and those between faint."""
    looks = {
        "Guess": {"color": NEUTRAL, "dash": "dash", "width": 2.5},
        "Steps": {"color": _LOOKS[1][0], "width": 1.2},
        "Last step": {"color": _LOOKS[0][0], "width": 3.5},
    }
    traces = []
    for step, curve in enumerate(values):
        name = "Guess" if step == 0 else "Last step" if step == len(values) - 1 else "Steps"
        trace = {"type": "scatter", "mode": "lines", "x": x.tolist(), "y": curve.tolist(), "line": looks[name]}
        trace |= {"name": name, "legendgroup": name, "showlegend": name != "Steps" or step == 1}
        traces.append(trace | {"hovertemplate": f"step {step}<br>û(%{{x:.2f}}) = %{{y:.6~g}}<extra></extra>"})
    x_axis = axis("x")
    x_axis["title"]["standoff"] = 6
    # The axis fits the last iterate, within `span`: a step that overshoots would flatten the rest.
    top = min(1.2 * max(values[0].max(), values[-1].max(), 0.1), span[1])
    bottom = max(min(1.2 * values[-1].min(), -0.03 * top), span[0])
    return figure(traces, height, showlegend=True, xaxis=x_axis, yaxis=axis(range=[bottom, top]))


def against_unknowns(
    one_network: Mapping[int, float], patches: Mapping[int, float], marked: int, height: int
) -> go.Figure:
    """The errors of one network and of RNN-Patches by their unknowns. The solve with `marked` unknowns stands out."""
    traces = []
    for method, name, errors in (("scaling", "One network", one_network), ("patches", "Patches", patches)):
        trace = method_line(method)
        trace["name"] = name
        trace["x"] = list(errors)
        trace["y"] = [max(error, FLOOR) for error in errors.values()]
        trace["hovertemplate"] = "%{x:,} unknowns<br>%{y:.2e}<extra></extra>"
        traces.append(trace)
    traces[-1]["marker"] |= {"size": [17 if unknowns == marked else 9 for unknowns in patches], "opacity": 1}
    x_axis = log_axis("Unknowns", [*one_network, *patches], most=3)
    x_axis["title"]["standoff"] = 6
    y_axis = log_axis("", (1e-13, 100.0))  # fixed, and one network's error passes 1 at the sharpest peaks
    return figure(traces, height, showlegend=True, xaxis=x_axis, yaxis=y_axis)


def against_seconds(errors: Mapping[str, Mapping[float, float]], marked: float, height: int) -> go.Figure:
    """Each method's errors by the seconds that they took. The point at `marked` seconds stands out."""
    traces: list[Spec] = []
    for method, own in errors.items():
        trace = method_line(method)
        trace["name"] = METHODS[method]
        trace["x"] = list(own)
        trace["y"] = [max(error, FLOOR) for error in own.values()]
        trace["hovertemplate"] = "%{x:.2~r} s<br>%{y:.2e}<extra></extra>"
        sizes = [17 if seconds == marked or len(own) == 1 else 9 for seconds in own]
        trace["marker"] |= {"size": sizes, "opacity": 1, "line": {"width": 0}}
        traces.append(trace | {"cliponaxis": False})
    x_axis = log_axis("Seconds", [seconds for trace in traces for seconds in trace["x"]], most=4)
    x_axis["title"]["standoff"] = 6
    y_axis = log_axis("", [error for trace in traces for error in trace["y"]])
    return figure(traces, height, showlegend=True, xaxis=x_axis, yaxis=y_axis)


def _rule(name: str, at: float, colour: str, width: float) -> Spec:
    """A line across the whole plot, where the coordinate `name` equals `at`."""
    other = "y" if name == "x" else "x"
    ends = {f"{name}0": at, f"{name}1": at, f"{other}ref": f"{other} domain", f"{other}0": 0, f"{other}1": 1}
    return ends | {"type": "line", "line": {"color": colour, "width": width}}
