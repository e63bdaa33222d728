"""Fields over a domain: heatmaps, contours and surfaces.

Values are given on the domain's test points, or on the inside points of `grid`. Over a field go the `outlines` of
materials, the `boxes` of patches, and a `star` at one place. The field is always the first trace.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from plotly.colors import make_colorscale, sequential

from rnn_core.figures import plane
from rnn_core.figures.plane import outlines as outlines
from rnn_core.figures.raster import Grid, Raster, raster
from rnn_core.figures.style import FLOOR, FONT, NEUTRAL, Figure, Spec, colour_bar, decades, figure
from rnn_core.geometry.edges import Pair, Points
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array

Range = tuple[float, float]

# Inferno starts at #000004, which Streamlit takes for a placeholder and replaces with a theme colour.
ERROR_COLOURS = make_colorscale(["#050508", *sequential.Inferno[1:]])
FIELD_COLOURS = make_colorscale(sequential.Viridis)

_DEPTH = 1e-4  # a logarithmic scale reaches at most this far below each field's largest value
_BANDS = 13  # between contours. No level then lies at an end, or in the middle, where a flat field would flicker
_TITLE_HEIGHT = 16  # pixels
_OUTLIERS = 0.5  # percent of the values at each end that the colours of an unbounded field leave out


def colour_range(fields: Iterable[Array], log: bool) -> Range:
    """One range for the fields. A logarithmic one stops short of zeros, such as RNN-BP's error on the boundary."""
    lows = []
    highs = []
    for values in fields:
        finite = values[np.isfinite(values)]
        low = float(finite.min()) if finite.size else 0.0
        high = float(finite.max()) if finite.size else 0.0
        if log:
            floor = FLOOR * min(1.0, high / 1e-16) or FLOOR  # a field in tiny units lies below the usual floor
            low = max(high * _DEPTH, floor)
            high = max(high, 10 * floor)
        lows.append(low)
        highs.append(high)
    low = min(lows)
    high = max(highs)
    return low, high if high > low else low + max(abs(low) * 1e-6, FLOOR)


def on_grid(domain: Domain, values: Array) -> Array:
    """The table that `heatmap` draws for these values, with a row for each y."""
    return raster(domain, values).table


def heatmap(
    domain: Domain,
    values: Array,
    name: str,
    limits: Range,
    log: bool = False,
    colours: Any = FIELD_COLOURS,
    marks: Sequence[Points] = (),
    height: int = 350,
    *,
    outlines: Sequence[Points] = (),
    boxes: Array | None = None,
    star: Pair | None = None,
    grid: Grid | None = None,
) -> Figure:
    """Values below a logarithmic range take its lowest colour. Hovering always shows the true value."""
    cells = raster(domain, values, grid)
    traces = [{"type": "heatmap", "hoverongaps": False} | _field(domain, cells, name, limits, log, colours)]
    traces += _overlays(domain, cells, outlines, boxes, star)
    traces += [plane.dots(points) for points in marks]
    return figure(traces, plane.fitted_height(domain, height), **plane.plane(domain))


def contours(
    domain: Domain,
    values: Array,
    name: str,
    least_span: float,
    line: Array | None,
    height: int,
    *,
    outlines: Sequence[Points] = (),
    boxes: Array | None = None,
    star: Pair | None = None,
    grid: Grid | None = None,
    unbounded: bool = False,
) -> Figure:
    """Filled contours, with the profile's `line` (2, 2) drawn over them.

    If the field is `unbounded`, the few values beside its singular points would otherwise take most of the colours.
    """
    low, high = colour_range([_without_outliers(values) if unbounded else values], log=False)
    spare = max(least_span - (high - low), 0) / 2
    low -= spare
    high += spare
    step = (high - low) / _BANDS
    levels = {"start": low + step, "end": high - step / 2, "size": step}
    level_lines = {"width": 0.6 if boxes is None or not len(boxes) else 0, "color": "white"}
    cells = raster(domain, values, grid, sloped=True)
    field = _field(domain, cells, name, (low, high), False, FIELD_COLOURS)
    field["colorbar"]["tickvals"] = _round_numbers(low, high)  # by default they would be at the levels
    traces = [{"type": "contour", "contours": levels, "line": level_lines, "hoverongaps": False} | field]
    traces += _overlays(domain, cells, outlines, boxes, star)
    if line is not None:
        traces.append(_profile_line(line))
    return figure(traces, plane.fitted_height(domain, height), **plane.plane(domain))


def surface(
    domain: Domain,
    values: Array,
    name: str,
    height: int = 420,
    *,
    outlines: Sequence[Points] = (),
    grid: Grid | None = None,
) -> Figure:
    cells = raster(domain, values, grid, sloped=True)
    field = _field(domain, cells, name, colour_range([values], log=False), False, FIELD_COLOURS)
    trace = {"type": "surface", "showscale": False, "cmin": field.pop("zmin"), "cmax": field.pop("zmax")} | field
    if domain.fill < 1:
        trace |= _trimmed(domain, cells, field["z"].dtype)
    traces = [trace]
    if outlines:
        traces.append(_raised(outlines, cells))
    width, depth = plane.drawn_sides(domain)
    scene: Spec = {
        "aspectratio": {"x": width / max(width, depth), "y": depth / max(width, depth), "z": 0.55},
        "camera": {"eye": {"x": -1.15, "y": -1.45, "z": 0.85}, "center": {"x": 0, "y": 0, "z": -0.15}},
    }
    for axis, title in (("xaxis", "x"), ("yaxis", domain.axes[-1]), ("zaxis", name)):
        scene[axis] = {"title": {"text": title}, "exponentformat": "power", "gridcolor": NEUTRAL, "zeroline": False}
    return figure(traces, height, scene=scene, showlegend=False)


def add_titles(drawn: Figure, name: str, length_unit: str) -> Figure:
    """Put the field's name and unit beside its colour bar, and the unit of length after x and y."""
    field = drawn.data[0]
    if field.type != "surface":
        field.colorbar.title = {"text": name, "side": "top", "font": {"size": FONT}}
        drawn.layout.margin.b += _TITLE_HEIGHT
    if length_unit:
        field.hovertemplate = field.hovertemplate.replace("}<br>", f"}} {length_unit}<br>")
    if length_unit and field.type == "surface":
        drawn.layout.scene.xaxis.title.text = f"x ({length_unit})"
        drawn.layout.scene.yaxis.title.text = f"y ({length_unit})"
    return drawn


def _field(domain: Domain, cells: Raster, name: str, limits: Range, log: bool, colours: Any) -> Spec:
    # Single precision halves what is sent, where it can hold the values and tell them apart.
    largest = max(map(abs, limits))
    is_single = 1e-25 < largest < 1e30 and (log or limits[1] - limits[0] > 1e-3 * largest)
    table = cells.table.astype(np.float32) if is_single else cells.table
    bar = colour_bar(exponentformat="power", nticks=4)
    # x and y are lists, since Plotly takes every copy of a typed array for new data, and draws it again.
    trace = {"x": cells.x.tolist(), "y": cells.y.tolist(), "z": table, "colorscale": colours}
    hovered = "z:.6~g"
    if log:
        trace |= {"z": np.log10(np.maximum(table, limits[0])).astype(np.float32), "customdata": table}
        limits = math.log10(limits[0]), math.log10(limits[1])
        bar |= decades(*limits)
        hovered = "customdata:.3e"
    hover = f"x = %{{x:.6~g}}<br>{domain.axes[-1]} = %{{y:.6~g}}<br>{name} = %{{{hovered}}}<extra></extra>"
    return trace | {"zmin": limits[0], "zmax": limits[1], "colorbar": bar, "hovertemplate": hover}


def _overlays(
    domain: Domain, cells: Raster, borders: Sequence[Points], boxes: Array | None, star: Pair | None
) -> list[Spec]:
    """In the order of drawing: the mask also hides what patches have outside the domain."""
    traces = []
    if boxes is not None and len(boxes):
        traces.append(plane.patch_lines(domain, boxes))
    if borders:
        traces += plane.material_lines(domain, borders)
    traces += plane.mask(domain, cells.overhang)
    if star is not None:
        traces.append(plane.star_at(star))
    return traces


def _profile_line(line: Array) -> Spec:
    ends = {"type": "scatter", "x": line[:, 0].tolist(), "y": line[:, 1].tolist(), "hoverinfo": "skip"}
    label = {"text": ["  profile", ""], "textposition": "top right", "textfont": {"color": "white", "shadow": "auto"}}
    return ends | label | {"mode": "lines+text", "line": {"color": "#E4572E", "width": 2, "dash": "dash"}}


def _without_outliers(values: Array) -> Array:
    finite = values[np.isfinite(values)]
    return np.percentile(finite, [_OUTLIERS, 100 - _OUTLIERS]) if finite.size else finite


def _round_numbers(low: float, high: float) -> list[float]:
    """Two to five multiples of 1, 2 or 5 times a power of ten, within the range."""
    unit = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(unit * factor for factor in (1, 2, 5, 10) if high - low < 5 * unit * factor)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _trimmed(domain: Domain, cells: Raster, precision: Any) -> Spec:
    """x, y and z of a surface whose nodes just outside the domain have moved onto its outline."""
    x, y = np.meshgrid(cells.x, cells.y)
    nodes = domain.from_xy(x, y)
    inside = domain.contains(x, y)
    padded = np.pad(inside, 1)
    beside = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).any(axis=(2, 3)) & ~inside
    ways = shapely.shortest_line(domain.shape.boundary, shapely.points(nodes.s[beside], nodes.t[beside]))
    moved = domain.from_mapped(*shapely.get_coordinates(ways)[::2].T)
    z = np.where(inside, cells.table, np.nan)
    z[beside] = _interpolated(cells, moved.x, moved.y)
    x[beside] = moved.x
    y[beside] = moved.y
    return {"x": x, "y": y, "z": z.astype(precision)}


def _raised(borders: Sequence[Points], cells: Raster) -> Spec:
    """The borders as lines on the surface."""
    rows = []
    for border in borders:
        steps = np.linspace(0, border.size - 1, max(border.size, 50))
        x = np.interp(steps, np.arange(border.size), border.x)
        y = np.interp(steps, np.arange(border.size), border.y)
        rows += [np.array([x, y, _interpolated(cells, x, y)]), np.full((3, 1), np.nan)]
    x, y, z = np.hstack(rows)
    look = {"mode": "lines", "line": {"color": "white", "width": 4}, "hoverinfo": "skip"}
    return {"type": "scatter3d", "x": x, "y": y, "z": z} | look


def _interpolated(cells: Raster, x: Array, y: Array) -> Array:
    from scipy.interpolate import interpn  # slow to import, and only surfaces need it

    return np.asarray(interpn((cells.y, cells.x), cells.table, (y, x), bounds_error=False, fill_value=None))
