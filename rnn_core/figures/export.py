"""Figures for use outside the dashboard."""

import plotly.graph_objects as go

from rnn_core.figures.style import CONFIG, FONT, Spec

WIDTH, HEIGHT = 960, 540

_INK = "#222222"
_AXIS = {"showline": True, "linecolor": _INK, "ticks": "outside", "tickcolor": _INK}
_LOOK = {
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "font": {"color": _INK, "size": FONT, "family": "Helvetica, Arial, sans-serif"},
}


def on_paper(figure: go.Figure) -> go.Figure:
    """A copy that is dark on white, at a fixed size."""
    spec = figure.to_dict()
    spec["layout"] |= _LOOK | {
        "template": {"layout": {"xaxis": _AXIS, "yaxis": _AXIS}},
        "width": WIDTH,
        "height": HEIGHT,
    }
    spec["layout"]["margin"]["t"] = max(spec["layout"]["margin"]["t"], 40)  # for the legend and the toolbar
    return go.Figure(spec, _validate=False)


def standalone(figure: go.Figure, width: int | None = None) -> go.Figure:
    """A copy that is dark on white whatever the notebook's theme, and that takes later changes as any figure does."""
    spec = spec_of(figure)
    has_outline = "scaleanchor" in spec["layout"].get("yaxis", {})  # a domain's picture, which needs no axis lines
    axes = {} if has_outline else _AXIS
    spec["layout"] |= _LOOK | {"template": {"layout": {"xaxis": axes, "yaxis": axes}}, "width": width}
    del spec["layout"]["datarevision"]
    return go.Figure(spec | {"frames": figure.frames})


def spec_of(figure: go.Figure) -> Spec:
    """A copy of the traces and the layout. Unlike in `to_dict`, arrays stay arrays."""
    return {"data": [trace.to_plotly_json() for trace in figure.data], "layout": figure.layout.to_plotly_json()}


def offline_html(figure: go.Figure) -> str:
    """A page that holds Plotly itself, and so needs no network."""
    return str(on_paper(figure).to_html(config=CONFIG, include_plotlyjs=True, validate=False))
