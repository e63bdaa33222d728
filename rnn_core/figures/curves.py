"""Curves: an error against the unknowns, and a field along a line."""

from collections.abc import Mapping

import plotly.graph_objects as go

from rnn_core.figures.style import FLOOR, axis, figure, log_axis, method_line
from rnn_core.operators import Array


def refinement(errors: Mapping[int, float], y_title: str, height: int = 300) -> go.Figure:
    """The error or the estimate of RNN-Patches by the number of unknowns, as it refines."""
    drawn = [max(error, FLOOR) for error in errors.values()]
    trace = method_line("patches")
    trace["x"] = list(errors)
    trace["y"] = drawn
    trace["customdata"] = list(errors.values())
    trace["hovertemplate"] = "%{x:,} unknowns<br>%{customdata:.2e}<extra></extra>"
    return figure([trace], height, xaxis=log_axis("Unknowns", errors, most=5), yaxis=log_axis(y_title, drawn))


def profile(distance: Array, values: Array, name: str, height: int = 300, length_unit: str = "") -> go.Figure:
    along = f"Distance along the line ({length_unit})" if length_unit else "Distance along the line"
    trace = {"type": "scatter", "mode": "lines", "x": distance, "y": values, "line": {"color": "#E4572E", "width": 3}}
    hover = {"hovertemplate": f"distance = %{{x:.6~g}}<br>{name} = %{{y:.10~g}}<extra></extra>"}
    return figure([trace | hover], height, xaxis=axis(along), yaxis=axis(name))
