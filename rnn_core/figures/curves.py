"""Curves: an error against one setting, and a field along a line."""

from collections.abc import Mapping

import plotly.graph_objects as go

from rnn_core.figures.style import COLOURS, FLOOR, MARKERS, NEUTRAL, axis, figure, log_axis, margins, method_line
from rnn_core.problem.operators import Array
from rnn_core.solver.settings import METHODS


def error_curves(
    curves: Mapping[str, Mapping[float, float]], x_title: str, y_title: str, current: float | None, height: int = 380
) -> go.Figure:
    """For each method, its errors by the value of a setting. The `current` value is marked."""
    traces = []
    for method, errors in curves.items():
        x = sorted(errors)
        traces.append(
            method_line(method)
            | {
                "name": METHODS[method],
                "x": x,
                "y": [max(errors[value], FLOOR) for value in x],
                "customdata": [errors[value] for value in x],
                "hovertemplate": "%{customdata:.2e}",
                "marker": {
                    "color": COLOURS[method],
                    "symbol": MARKERS[method],
                    "size": [15 if value == current else 8 for value in x],
                    "line": {"width": 0},
                    "opacity": 1,
                },
            }
        )
    marks = {}
    if current is not None:
        line = {"type": "line", "x0": current, "x1": current, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        label = {"x": current, "y": 1, "yref": "paper", "xanchor": "right", "yanchor": "top", "showarrow": False}
        marks = {
            "shapes": [line | {"line": {"color": NEUTRAL, "width": 1.5}}],
            "annotations": [label | {"text": f"{x_title} = {current:g} "}],
        }
    axes = {"xaxis": axis(x_title, automargin=False), "yaxis": axis(y_title, log=True, automargin=False)}
    axes["margin"] = margins(left=84, bottom=62, top=52)  # on a phone the legend takes two rows
    return figure(traces, height, hovermode="x unified", showlegend=True, **axes, **marks)


def refinement(errors: Mapping[int, float], y_title: str, height: int = 300) -> go.Figure:
    """An error, an estimate or a residual of RNN-Patches by the number of unknowns, as it refines."""
    drawn = [max(error, FLOOR) for error in errors.values()]
    trace = method_line("patches")
    trace["x"] = list(errors)
    trace["y"] = drawn
    trace["customdata"] = list(errors.values())
    trace["hovertemplate"] = "%{x:,} unknowns<br>%{customdata:.2e}<extra></extra>"
    return figure([trace], height, xaxis=log_axis("Unknowns", errors, most=5), yaxis=log_axis(y_title, drawn))


def profile(distance: Array, values: Array, name: str, height: int = 300) -> go.Figure:
    trace = {"type": "scatter", "mode": "lines", "x": distance, "y": values, "line": {"color": "#E4572E", "width": 3}}
    hover = {"hovertemplate": f"distance = %{{x:.6~g}}<br>{name} = %{{y:.10~g}}<extra></extra>"}
    return figure([trace | hover], height, xaxis=axis("Distance along the line"), yaxis=axis(name))
