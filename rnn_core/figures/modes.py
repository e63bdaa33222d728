"""Modes as a gallery: each one's shape in red and blue, with its nodal lines, under its number and its frequency.

All panels share one pair of hidden axes, on which a panel is 1 wide. A hundred axes of their own would be slow to draw.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from contourpy import contour_generator
from scipy.ndimage import maximum_filter

from rnn_core.errors import whole
from rnn_core.figures import plane
from rnn_core.figures.raster import raster
from rnn_core.figures.style import FONT, GRID, NEUTRAL, Figure, Spec, axis, figure, margins, plain
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.kinds import Kind
from rnn_core.solver.answers.digits import supported_text
from rnn_core.solver.modes import Modes

_COLOURS = [[0, "#2166AC"], [0.25, "#7FB4D6"], [0.5, "#F7F4EF"], [0.75, "#EE9778"], [1, "#B2182B"]]
_NODAL = "#1B1B1F"
_GAP = 0.14  # between panels, in widths of one
_LABEL = 26  # pixels above each panel
_DIGITS = 6  # at most, in a label
_FAINT = 1e-7  # of a mode's largest value: where it is smaller, its sign may be only its error
_LINE_HEIGHT = 0.45  # of a panel on an interval

Panels = dict[int, complex]  # by the index of a mode, the lower left corner of its panel as x + iy
Polyline = tuple[Array, Array]


def modes_figure(
    modes: Modes,
    unit: str | None = None,
    columns: int | None = None,
    resolution: int | None = None,
    width: int = 720,
    titles: Sequence[str] | None = None,
    chosen: Sequence[int] | None = None,
) -> Figure:
    """With a `unit` such as "Hz", or "", the labels give frequencies, and without one eigenvalues, unless
    `titles` has a text for each mode.

    resolution: cells across a panel. `width` is about the figure's own, in pixels, and decides its height.
    chosen: the indices of the modes to draw, if not all.
    """
    chosen = range(len(modes)) if chosen is None else chosen
    count = len(chosen)
    domain = modes[0].problem.domain
    is_line = modes.problem.kind is Kind.INTERVAL
    sides = plane.drawn_sides(domain)
    tall = _LINE_HEIGHT if is_line else sides[1] / sides[0]
    columns = _columns(count, tall) if columns is None else min(whole("columns", columns, 1, 20), count)
    resolution = (72 if count <= 24 else 48) if resolution is None else whole("The resolution", resolution, 8, 400)
    pixels = min(width / (columns * (1 + _GAP)), 320, 420 / tall)  # in the width of a panel
    step = tall + 1.5 * _LABEL / pixels
    corners = [complex((index % columns) * (1 + _GAP), -(index // columns) * step) for index in range(count)]

    panels = dict(zip(chosen, corners, strict=True))
    traces = _curves(modes, panels, resolution) if is_line else _maps(modes, panels, tall, resolution)
    labels = []
    for index, corner in panels.items():
        place = {"x": corner.real + 0.5, "y": corner.imag + tall, "yanchor": "bottom", "yshift": 2, "showarrow": False}
        text = f"<b>{index + 1}</b>  " + plain(titles[index] if titles else _label(modes, index, unit))
        labels.append(place | {"text": text, "font": {"size": FONT - (1 if pixels > 120 else 3)}})
    low, high = corners[-1].imag - 0.04, tall + _LABEL / pixels
    hidden: Spec = {"visible": False, "constrain": "domain"}
    return figure(
        traces,
        round((high - low) * pixels) + 12,
        xaxis=hidden | {"range": [-_GAP / 2, columns * (1 + _GAP) - _GAP / 2]},
        yaxis=hidden | {"range": [low, high], "scaleanchor": "x", "constraintoward": "top"},
        annotations=labels,
        showlegend=False,
        margin=margins(left=0, bottom=0, right=0, top=12),
    )


def spectra_figure(spectra: Mapping[str, Modes], marked: int, height: int) -> Figure:
    """The eigenvalues of two bodies as two ladders, with a line between those of equal number. One pair is marked."""
    left, right = (modes.values.tolist() for modes in spectra.values())
    traces: list[Spec] = []
    for index in sorted(range(len(left)), key=lambda index: index == marked):  # that one lies on top of its twin
        first, second = left[index], right[index]
        line = {"color": "#E4572E", "width": 4} if index == marked else {"color": NEUTRAL, "width": 2}
        rung = {"type": "scatter", "mode": "lines", "y": [first, first, None, second, second], "line": line}
        hover = f"λ<sub>{index + 1}</sub> = %{{y:.9~g}}<extra></extra>"
        traces.append(rung | {"x": [-0.35, 0.35, None, 0.65, 1.35], "hovertemplate": hover})
        link = {"x": [0.35, 0.65], "y": [first, second], "line": line | {"width": 1, "dash": "dot"}}
        traces.append(rung | link | {"hoverinfo": "skip"})
    names = axis(tickvals=[0, 1], ticktext=list(spectra), showgrid=False, range=[-0.45, 1.45], tickangle=0)
    return figure(traces, height, xaxis=names, yaxis=axis("Eigenvalue λ", showgrid=False), showlegend=False)


def _columns(count: int, tall: float) -> int:
    """So that the gallery is somewhat wider than high, and its last row is full if that is nearly as good."""
    best = min(math.sqrt(1.5 * count * tall), 8.0)
    return min(range(1, min(count, 10) + 1), key=lambda columns: abs(columns - best) + 0.6 * bool(count % columns))


def _label(modes: Modes, index: int, unit: str | None) -> str:
    has_frequency = unit is not None and modes.values[index] >= 0
    found = modes.estimated_frequency(index) if has_frequency else modes.estimated_value(index)
    coarsest = 10.0 ** (math.floor(math.log10(abs(found.value) or 1.0)) + 1 - _DIGITS)
    text = supported_text(found.value, max(found.error, 0.9 * coarsest)).replace("-", "−")
    return f"{text} {unit}".rstrip() if has_frequency else f"λ = {text}"


def _maps(modes: Modes, panels: Panels, tall: float, resolution: int) -> list[Spec]:
    """A heatmap for each mode, and then one trace each for all nodal lines, masks, materials and outlines."""
    problem = modes[0].problem
    domain = problem.domain
    finer = min(1 / math.sqrt(domain.fill), 4.0)
    across = [max(math.ceil(finer * resolution * ratio**0.5), 8) for ratio in (1 / tall, tall)]
    s, t = (np.linspace(-1, 1, cells + 1) * (1 - 1e-9) for cells in across)
    grid = domain.from_mapped(s[:, None], t[None, :])
    inside = domain.covers(grid.s, grid.t, 0.0)
    # The cells that touch an edge on which u is 0 would show the sign of its error, so they are filled from within.
    inside[[0, -1], :] = inside[:, [0, -1]] = False
    (left, right), (bottom, top) = domain.box

    def placed(x: Any, y: Any, corner: complex) -> Polyline:
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        return corner.real + (x - left) / (right - left), corner.imag + tall * (y - bottom) / (top - bottom)

    traces = []
    nodal = []
    corners = panels.values()
    all_values = modes.apply(IDENTITY, grid.where(inside))
    for index, corner in panels.items():
        values = all_values[index]
        cells = raster(domain, values / (abs(values).max(initial=0.0) or 1.0), (grid, inside))
        x, y = placed(cells.x, cells.y, corner)
        look = {"zmin": -1, "zmax": 1, "colorscale": _COLOURS, "zsmooth": "best", "showscale": False}
        table = {"x": x.tolist(), "y": y.tolist(), "z": cells.table.astype(np.float32), "name": f"Mode {index + 1}"}
        traces.append({"type": "heatmap", "hoverinfo": "skip"} | table | look)
        nodal += _nodal_lines(x, y, cells.table, max(_FAINT, 10 * min(modes[index].estimate, 1e-4)))
    traces.append(_lines(nodal) | {"name": "Nodal lines", "line": {"color": _NODAL, "width": 1.8}})
    for mask in _masks(domain, (_GAP / 4 * (right - left), _GAP / 4 * (top - bottom))):
        traces.append(mask | _lines(placed(mask["x"], mask["y"], corner) for corner in corners))
    for curves, line in (
        (plane.outlines(problem), {"color": NEUTRAL, "width": 1, "dash": "dot"}),
        (domain.outline(), {"color": NEUTRAL, "width": 1.5}),
    ):
        if curves:
            stretches = [placed(curve.x, curve.y, corner) for corner in corners for curve in curves]
            traces.append(_lines(stretches) | {"line": line})
    return traces


def _masks(domain: Domain, overhang: tuple[float, float]) -> list[Spec]:
    """With NaN for the None between the loops of each."""
    masks = plane.mask(domain, overhang)
    return [mask | {name: np.array(mask[name], dtype=float) for name in "xy"} for mask in masks]


def _nodal_lines(x: Array, y: Array, table: Array, faint: float) -> list[Polyline]:
    """Where the table is 0, except where the mode has died away."""
    is_faint = maximum_filter(np.nan_to_num(abs(table)), size=3) < faint
    lines: Any = contour_generator(x, y, np.ma.masked_array(table, is_faint | np.isnan(table))).lines(0.0)
    return [(line[:, 0], line[:, 1]) for line in lines]


def _curves(modes: Modes, panels: Panels, resolution: int) -> list[Spec]:
    """On an interval: each mode's graph over its axis, with a dot at each node."""
    domain = modes[0].problem.domain
    along = np.linspace(0, 1, max(3 * resolution, 8 * len(modes)))
    all_values = modes.apply(IDENTITY, domain.from_mapped(2 * along - 1, 0 * along))
    axes, graphs, nodes = [], [], []
    for index, corner in panels.items():
        values = all_values[index] / abs(all_values[index]).max()
        middle = corner.imag + _LINE_HEIGHT / 2
        axes.append((corner.real + along[[0, -1]], np.full(2, middle)))
        graphs.append((corner.real + along, middle + 0.48 * _LINE_HEIGHT * values))
        clear = np.flatnonzero(abs(values) > _FAINT)
        changes = np.flatnonzero(np.diff(np.sign(values[clear])))
        before, after = clear[changes], clear[changes + 1]
        zeros = along[before] + (along[after] - along[before]) * values[before] / (values[before] - values[after])
        nodes.append((corner.real + zeros, np.full(len(zeros), middle)))
    dots = {"mode": "markers", "name": "Nodes", "marker": {"color": NEUTRAL, "size": 6 if len(modes) <= 16 else 3}}
    return [
        _lines(axes) | {"line": {"color": GRID, "width": 2}},
        _lines(graphs) | {"name": "Modes", "line": {"color": "#D6604D", "width": 2}},
        _lines(nodes) | dots,
    ]


def _lines(stretches: Iterable[Polyline]) -> Spec:
    """One trace of separate polylines."""
    joined = np.hstack([np.empty((2, 0)), *(np.column_stack([np.array(each), [np.nan] * 2]) for each in stretches)])
    x, y = ([None if math.isnan(value) else value for value in row] for row in joined.round(4).tolist())
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"}
