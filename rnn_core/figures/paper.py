"""Our errors against the published ones."""

import pandas as pd
import plotly.graph_objects as go

from rnn_core.figures.style import FLOOR, GRID, NEUTRAL, Spec, figure, log_axis, look_of
from rnn_core.solver.settings import METHODS, PAPER_METHODS

_HOVER = "%{text}<br>published %{x:.2e}<br>ours %{y:.2e}<extra>%{fullData.name}</extra>"


def against_published(cells: pd.DataFrame, factor: float) -> go.Figure:
    """A point for each cell of the paper's tables, over the band where the two errors agree within `factor`.

    `cells` has the columns table, k, method, n, m, published, ours and misprint. Failed cells are left out.
    """
    cells = cells[cells["ours"].notna()]
    cells = cells.assign(ours=cells["ours"].clip(lower=FLOOR))
    errors = [*cells["ours"], *cells["published"]] or [FLOOR, 1.0]
    low = min(errors) / 3
    high = max(errors) * 3
    guide = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    traces: list[Spec] = [
        guide
        | {
            "name": f"Within a factor of {factor:g}",
            "x": [low, high, high, low],
            "y": [low / factor, high / factor, high * factor, low * factor],
            "fill": "toself",
            "fillcolor": GRID,
            "line": {"width": 0},
        },
        guide | {"x": [low, high], "y": [low, high], "line": {"color": NEUTRAL, "width": 1}, "showlegend": False},
    ]
    for method in PAPER_METHODS:
        name = METHODS[method]
        look = look_of(method)
        marker = {"color": look.colour, "symbol": look.marker, "size": 7, "opacity": 0.75}
        traces += _points(cells[(cells["method"] == method) & ~cells["misprint"]], name, marker)
    traces += _points(cells[cells["misprint"]], "Misprinted", {"color": NEUTRAL, "symbol": "x", "size": 10})
    return figure(
        traces,
        height=560,
        xaxis=log_axis("Published relative L² error", (low, high), most=4),
        yaxis=log_axis("Our relative L² error", (low, high)),
    )


def _points(cells: pd.DataFrame, name: str, marker: Spec) -> list[Spec]:
    if cells.empty:
        return []
    places = [
        f"Table {table}{'' if pd.isna(k) else f', k = {k}'}, N = {n}, M = {m}"
        for table, k, n, m in cells[["table", "k", "n", "m"]].itertuples(index=False)
    ]
    trace = {"type": "scatter", "mode": "markers", "name": name, "marker": marker, "hovertemplate": _HOVER}
    return [trace | {"x": cells["published"].tolist(), "y": cells["ours"].tolist(), "text": places}]
