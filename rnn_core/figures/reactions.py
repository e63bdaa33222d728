"""The reactions of a plate's supports, drawn over the picture of a field."""

from collections.abc import Sequence

import numpy as np

from rnn_core.figures.style import FONT, Figure
from rnn_core.geometry.edges import Pair

_MOST_LABELS = 16
_LABEL = {"font": {"size": FONT - 2, "color": "white"}, "bgcolor": "rgba(20, 20, 20, 0.7)", "showarrow": False}
_SHIFT = 17  # pixels from a support to its label


def add_reactions(drawn: Figure, places: Sequence[Pair], forces: Sequence[float], texts: Sequence[str]) -> None:
    """A triangle at each support, which points up if it pushes against a positive load. Hovering shows its text.

    Its size shows the force. A few supports also have their forces written beside them.
    """
    shares = np.abs(forces) / (np.abs(forces).max() or 1.0)
    symbols = ["triangle-up" if force >= 0 else "triangle-down" for force in forces]
    marker = {"symbol": symbols, "size": (6 + 8 * np.sqrt(shares)).tolist(), "color": "white", "opacity": 1}
    marker["line"] = {"color": "black", "width": 1.2}
    xs, ys = np.array(places).T.tolist()
    trace = {"type": "scatter", "mode": "markers", "x": xs, "y": ys, "marker": marker, "cliponaxis": False}
    drawn.add_trace(trace | {"name": "Reactions", "hovertext": list(texts), "hoverinfo": "text"})
    if len(places) > _MOST_LABELS:
        return
    left, right = drawn.layout.xaxis.range
    bottom, top = drawn.layout.yaxis.range
    labels = []
    for (x, y), force in zip(places, forces, strict=True):
        across = (x - left) / (right - left)
        anchor = "left" if across < 0.15 else "right" if across > 0.85 else "center"
        place = {"x": x, "y": y, "xanchor": anchor, "yshift": -_SHIFT if y > (bottom + top) / 2 else _SHIFT}
        text = f"{force:,.0f}" if 1e3 <= abs(force) < 1e7 else f"{force:.4g}"
        labels.append(place | _LABEL | {"text": text.replace("-", "−", force < 0)})
    drawn.layout.annotations = [*(drawn.layout.annotations or ()), *labels]
