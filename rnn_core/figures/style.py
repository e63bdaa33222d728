"""What every figure shares: the methods' colours and marks, logarithmic axes, and legible type.

Figures are built without Plotly's validation, which costs more than a solve. The tests validate them.
"""

import html
import math
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import plotly.graph_objects as go

from rnn_core.figures.ticks import log_range, log_ticks
from rnn_core.solver.methods import LABELS

Figure = go.Figure
Spec = dict[str, Any]

NEUTRAL = "#858585"  # reads on light and on dark
GRID = "rgba(133, 133, 133, 0.25)"
INK = "rgb(124, 126, 138)"  # so does this. The dashboard's style.css gives text in it the theme's own colour
CLEAR = "rgba(0, 0, 0, 0)"

FLOOR = 1e-17  # logarithmic scales draw anything smaller, zero included, at this value
FONT = 14
_FAMILY = "Source Sans, sans-serif"

# For st.plotly_chart and exported HTML: the toolbar saves SVG, and offers nothing that leaves the machine.
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "toImageButtonOptions": {"format": "svg"},
    "modeBarButtonsToRemove": ["zoomIn2d", "zoomOut2d", "autoScale2d"],  # so that it fits over a small map
}


class Look(NamedTuple):
    """How a method is drawn. The dash and the marker tell it apart without colour. `glyph` is the marker as text."""

    colour: str
    dash: str
    marker: str
    glyph: str


# Okabe and Ito's colour-blind-safe palette, with grey for its black. Users' methods have colours from Paul Tol's.
_LOOKS = {
    "rnn": Look("#D55E00", "dot", "circle", "●"),
    "scaling": Look("#0072B2", "dash", "square", "■"),
    "bp": Look("#009E73", "solid", "diamond", "◆"),
    "patches": Look("#CC79A7", "dashdot", "triangle-up", "▲"),
    "fem": Look("#8C8C8C", "solid", "triangle-down", "▼"),
    "chebyshev": Look("#56B4E9", "dot", "triangle-left", "◄"),
    "pinn": Look("#E69F00", "dash", "triangle-right", "►"),
}
_OWN_COLOURS = ("#AA4499", "#999933", "#EE3377", "#44AA99", "#9970E0", "#A0693A", "#CC3311")
_OWN_MARKERS = (("star", "★"), ("cross", "✚"), ("x", "✖"))
_OWN_DASHES = ("solid", "dash", "dashdot", "dot")


def look_of(method: str) -> Look:
    """Users' methods take their looks in the order of loading. One that is not loaded takes its look from its name."""
    if method in _LOOKS:
        return _LOOKS[method]
    loaded = [name for name in LABELS if name not in _LOOKS]
    number = loaded.index(method) if method in loaded else zlib.crc32(method.encode())
    colour = _OWN_COLOURS[number % len(_OWN_COLOURS)]
    return Look(colour, _OWN_DASHES[number % len(_OWN_DASHES)], *_OWN_MARKERS[number % len(_OWN_MARKERS)])


def figure(traces: list[Spec], height: int, **more: Any) -> go.Figure:
    """A figure with the shared layout, to which `more` adds.

    Streamlit draws a figure, then measures its width and hands Plotly a copy. Plotly skips that second drawing if the
    first had the right width (`autosize`), the data is declared the same (`datarevision`) and there is no template.
    """
    sized: Spec = {
        "template": {},  # or Plotly would first copy in its default
        "autosize": True,
        "datarevision": 0,
        "height": height,
    }
    result = go.Figure({"data": traces, "layout": layout(**sized | more)}, _validate=False)
    result.layout.template = None
    return result


def layout(font_size: int = FONT, **more: Any) -> Spec:
    """The layout that every figure shares, to which `more` adds."""
    shared = {
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "modebar": {"bgcolor": CLEAR, "color": NEUTRAL, "activecolor": "#8577E6"},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10, "pad": 3},
        "font": {"size": font_size, "color": INK, "family": _FAMILY},
        "hoverlabel": {"bgcolor": "#262730", "font": {"size": font_size, "color": "white", "family": _FAMILY}},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": font_size}},
    }
    return shared | more


def axis(title: str = "", log: bool = False, **more: Any) -> Spec:
    spec = {
        "title": {"text": title, "font": {"size": FONT + 1}, "standoff": 14},
        "tickfont": {"size": FONT},
        "exponentformat": "power",
        "gridcolor": GRID,
        "zeroline": False,
        "showspikes": False,
        "automargin": True,
    }
    return spec | ({"type": "log"} if log else {}) | more


def log_axis(title: str, values: Iterable[float], most: int = 7, **more: Any) -> Spec:
    """A logarithmic axis that holds the positive ones of these values, with at most `most` labels."""
    positive = [value for value in values if 0 < value < math.inf] or [1.0]
    low, high = log_range(min(positive), max(positive))
    ticks = log_ticks(low, high, most)
    placed = {"range": [math.log10(low), math.log10(high)], "tickvals": list(ticks), "ticktext": list(ticks.values())}
    return axis(title, log=True, **placed | more)


def margins(left: int, bottom: int, right: int = 10, top: int = 10) -> Spec:
    """Fixed margins, for figures that are redrawn often: to fit its own, Plotly draws a figure two or three times."""
    return {"l": left, "r": right, "t": top, "b": bottom, "pad": 3, "autoexpand": False}


def method_line(method: str) -> Spec:
    """The look of a method's curve, to merge into a scatter trace."""
    look = look_of(method)
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "line": {"color": look.colour, "dash": look.dash, "width": 2.5},
        "marker": {"color": look.colour, "symbol": look.marker, "size": 8},
    }


def colour_bar(**more: Any) -> Spec:
    """A thin bar along the foot of the figure."""
    place = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "thickness": 12, "ypad": 2}
    return place | {"outlinewidth": 0, "tickfont": {"size": FONT}, "tickangle": 0} | more


def decades(low: float, high: float, most: int = 5) -> Spec:
    """Ticks such as 10⁻⁸ for a colour bar that runs over log10 values from `low` to `high`."""
    step = max(1, math.ceil((high - low) / most))
    powers = list(range(math.floor(high), math.ceil(low) - 1, -step))
    return {"tickvals": powers, "ticktext": [f"10<sup>{power}</sup>".replace("-", "−") for power in powers]}


def plain(text: str) -> str:
    """A user's text, safe to put in a title or a label: Plotly reads those as HTML."""
    return html.escape(text, quote=False)
