"""Fields over a domain: heatmaps, contours and surfaces. Values are given on the domain's test points."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import make_colorscale, sequential

from rnn_core.figures.style import FLOOR, FONT, NEUTRAL, Spec, axis, colour_bar, decades, figure, margins, plain
from rnn_core.problem.domains import Domain
from rnn_core.problem.geometry import Circle, Points
from rnn_core.problem.operators import Array

Range = tuple[float, float]

# Inferno starts at #000004, which Streamlit takes for a placeholder and replaces with a theme colour.
ERROR_COLOURS = make_colorscale(["#050508", *sequential.Inferno[1:]])
FIELD_COLOURS = make_colorscale(sequential.Viridis)
_DEPTH = 1e-4  # a logarithmic scale reaches at most this far below each field's largest value


def colour_range(fields: Iterable[Array], log: bool) -> Range:
    """One range for the fields. A logarithmic one stops short of zeros, such as RNN-BP's error on the boundary."""
    ranges = []
    for values in fields:
        finite = values[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        if log:
            floor = FLOOR * min(1.0, high / 1e-16) or FLOOR  # a field in tiny units lies below the usual floor
            low, high = max(high * _DEPTH, floor), max(high, 10 * floor)
        ranges.append((low, high))
    low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
    return low, high if high > low else low + max(abs(low) * 1e-6, FLOOR)


def heatmap(
    domain: Domain,
    values: Array,
    name: str,
    limits: Range,
    log: bool = False,
    colours: Any = FIELD_COLOURS,
    marks: Sequence[Points] = (),
    height: int = 350,
) -> go.Figure:
    """Values below a logarithmic range take its lowest colour. Hovering always shows the true value."""
    trace = {"type": "heatmap", "hoverongaps": False} | _field(domain, values, name, limits, log, colours)
    traces = [trace, *(_dots(points) for points in marks)]
    return figure(traces, _fitted(domain, height), **_plane(domain))


def contours(domain: Domain, values: Array, name: str, least_span: float, line: Array | None, height: int) -> go.Figure:
    """Filled contours, with the profile's `line` (2, 2) drawn over them."""
    low, high = colour_range([values], log=False)
    spare = max(least_span - (high - low), 0) / 2
    low, high = low - spare, high + spare
    step = (high - low) / 13  # no level lies at an end, or in the middle, where a flat field would flicker across it
    levels = {"start": low + step, "end": high - step / 2, "size": step}
    style = {"type": "contour", "contours": levels, "line": {"width": 0.6, "color": "white"}, "hoverongaps": False}
    field = _field(domain, values, name, (low, high), False, FIELD_COLOURS)
    field["colorbar"]["tickvals"] = _round_numbers(low, high)  # by default they would be at the levels
    traces = [style | field]
    if line is not None:
        look = {"color": "#E4572E", "width": 2, "dash": "dash"}
        label = {
            "text": ["  profile", ""],
            "textposition": "top right",
            "textfont": {"color": "white", "shadow": "auto"},
        }
        ends = {"type": "scatter", "x": line[:, 0].tolist(), "y": line[:, 1].tolist(), "hoverinfo": "skip"}
        traces.append(ends | label | {"mode": "lines+text", "line": look})
    return figure(traces, _fitted(domain, height), **_plane(domain))


def surface(domain: Domain, values: Array, name: str, height: int = 420) -> go.Figure:
    field = _field(domain, values, name, colour_range([values], log=False), False, FIELD_COLOURS)
    trace = {"type": "surface", "showscale": False, "cmin": field.pop("zmin"), "cmax": field.pop("zmax")} | field
    longest = max(domain.half)
    scene = {
        f"{a}axis": {"title": {"text": t}, "exponentformat": "power", "gridcolor": NEUTRAL, "zeroline": False}
        for a, t in zip("xyz", ("x", "y", name), strict=True)
    }
    shape = {"x": domain.half[0] / longest, "y": domain.half[1] / longest, "z": 0.55}
    camera = {"eye": {"x": -1.15, "y": -1.45, "z": 0.85}, "center": {"x": 0, "y": 0, "z": -0.15}}
    return figure([trace], height, scene=scene | {"aspectratio": shape, "camera": camera})


def sketch(domain: Domain, notes: Sequence[str], height: int = 340) -> go.Figure:
    """The domain, with each edge's name and its note beside it."""
    labels = []
    for edge, note in zip(domain.edges, notes, strict=True):
        point, normal = edge.at(np.array([0.25 if isinstance(edge, Circle) else 0.5]))
        nx, ny = (float(np.ravel(v)[0]) for v in normal)
        angle = (90 - math.degrees(math.atan2(ny, nx)) + 90) % 180 - 90
        text = f"<b>{edge.name}</b><br>{plain(note)}" if note else f"<b>{edge.name}</b>"
        away = 22 if note else 12
        place = {"x": float(point.x[0]), "y": float(point.y[0]), "xshift": away * nx, "yshift": away * ny}
        labels.append(place | {"text": text, "textangle": angle, "showarrow": False, "font": {"size": FONT - 1}})
    layout = _plane(domain, pad=0.22)
    layout["margin"]["b"] = 28  # there is no colour bar
    for name in ("xaxis", "yaxis"):  # only the box's corners, clear of the labels
        layout[name]["tickvals"] = list(domain.box["xy".index(name[0])])
    layout["shapes"][0] |= {"fillcolor": "rgba(133, 119, 230, 0.18)", "line": {"color": NEUTRAL, "width": 2.5}}
    return figure([{"type": "scatter", "x": [], "y": []}], height, annotations=labels, **layout)


def _field(domain: Domain, values: Array, name: str, limits: Range, log: bool, colours: Any) -> Spec:
    grid, inside = domain.test_grid()
    table = np.full(inside.shape, np.nan)
    table[inside] = values
    # Single precision halves what is sent, where it can hold the values and tell them apart.
    largest = max(map(abs, limits))
    small = 1e-25 < largest < 1e30 and (log or limits[1] - limits[0] > 1e-3 * largest)
    table = np.ascontiguousarray(table.T, dtype=np.float32 if small else np.float64)
    bar = colour_bar(exponentformat="power", nticks=4)
    # x and y are lists, since Plotly takes every copy of a typed array for new data, and draws it again.
    trace = {"x": grid.x.ravel().tolist(), "y": grid.y.ravel().tolist(), "z": table, "colorscale": colours}
    if log:
        trace |= {"z": np.log10(np.maximum(table, limits[0])).astype(np.float32), "customdata": table}
        limits = math.log10(limits[0]), math.log10(limits[1])
        bar |= decades(*limits)
    hover = (
        f"x = %{{x:.6~g}}<br>y = %{{y:.6~g}}<br>{name} = %{{{'customdata:.3e' if log else 'z:.6~g'}}}<extra></extra>"
    )
    return trace | {"zmin": limits[0], "zmax": limits[1], "colorbar": bar, "hovertemplate": hover}


def _round_numbers(low: float, high: float) -> list[float]:
    """Two to five multiples of 1, 2 or 5 times a power of ten, within the range."""
    unit = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(unit * factor for factor in (1, 2, 5, 10) if high - low < 5 * unit * factor)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _fitted(domain: Domain, height: int) -> int:
    """A flat domain takes less height, which keeps the colour bar near it. A figure is seldom over twice as wide."""
    return min(height, 130 + round(2 * height * domain.half[1] / domain.half[0]))


def _dots(points: Points) -> Spec:
    """Past a few thousand points SVG is slow."""
    size = 4 if points.size < 1500 else 2
    marker = {"size": size, "color": "white", "line": {"color": "black", "width": size / 8}}
    trace = {"x": points.flat(points.x), "y": points.flat(points.y), "marker": marker, "hoverinfo": "skip"}
    return trace | {"type": "scatter" if points.size < 4000 else "scattergl", "mode": "markers"}


def _plane(domain: Domain, pad: float = 0.005) -> Spec:
    """Axes of true aspect, and the domain's outline."""
    (x0, x1), (y0, y1) = domain.box
    margin = 2 * pad * max(domain.half)
    outline: Spec = {"type": "circle", "x0": x0, "x1": x1, "y0": y0, "y1": y1}
    if domain.corners:
        path = "L".join("{},{}".format(*map(np.format_float_positional, corner.place)) for corner in domain.corners)
        outline = {"type": "path", "path": f"M{path}Z"}
    widest = max(len(f"{y0:.6g}"), len(f"{y1:.6g}"), len(f"{(y0 + y1) / 2:.3g}"))  # of the tick labels, in digits
    shared: Spec = {"constrain": "domain", "showgrid": False, "nticks": 4, "ticks": "", "automargin": False}
    shared |= {"separatethousands": True, "tickangle": 0}
    return {
        "xaxis": axis(range=[x0 - margin, x1 + margin], **shared),
        "yaxis": axis(range=[y0 - margin, y1 + margin], scaleanchor="x", **shared),
        "shapes": [outline | {"line": {"color": NEUTRAL, "width": 1 if domain.fill > 0.999 else 2.5}}],
        "showlegend": False,
        "margin": margins(left=14 + 8 * widest, bottom=72, right=14),
    }
