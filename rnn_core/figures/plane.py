"""What every picture of a domain shares: its axes, its true outline, and what is drawn over a field."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from rnn_core.figures.style import FONT, NEUTRAL, Spec, axis, margins
from rnn_core.geometry.edges import Pair, Points
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array
from rnn_core.problem.problem import Problem

# Cells overhang the outline, and a mask in the page's colour hides that. style.css gives this one the theme's.
PAPER = "rgb(255, 255, 254)"
DOT: Spec = {"size": 4, "color": "white", "line": {"color": "black", "width": 0.5}}  # a collocation point

_THINNEST = 12  # a domain whose sides differ by more is stretched, to be about `_STRETCHED` times as long as wide
_STRETCHED = 5
_DRAWN_HEIGHTS: dict[tuple[str, ...], float] = {("x", "t"): 0.75, ("x",): 0.08}
_SMALLEST_PATCH = 1e-4  # of the domain: smaller patches are not drawn


def outlines(problem: Problem) -> list[Points]:
    """The borders between materials and the line loads, as polylines."""
    interfaces = problem.layout.interfaces
    return [border.edge.polyline() for border in interfaces if border.inner != border.outer or border.load is not None]


def stretch(domain: Domain) -> float:
    """How much longer a unit of y is drawn than a unit of x: 1, or a round number for a very thin domain.

    The second coordinate of an interval is no length, and is drawn at a fixed share of the width.
    """
    if "y" not in domain.axes:
        return _DRAWN_HEIGHTS[domain.axes] * domain.half[0] / domain.half[1]
    ratio = max(domain.half) / min(domain.half)
    if ratio <= _THINNEST:
        return 1.0
    wanted = ratio / _STRETCHED
    unit = 10.0 ** math.floor(math.log10(wanted))
    factor = max(step * unit for step in (1, 2, 3, 4, 5) if step * unit <= wanted * (1 + 1e-9))
    return factor if domain.half[0] > domain.half[1] else 1 / factor


def drawn_sides(domain: Domain) -> Pair:
    """The width and the height of the bounding box as it is drawn, in units of x."""
    return 2 * domain.half[0], 2 * domain.half[1] * stretch(domain)


def fitted_height(domain: Domain, height: int) -> int:
    """A flat domain takes less height, which keeps the colour bar near it. A figure is seldom over twice as wide."""
    width, tall = drawn_sides(domain)
    return min(height, 130 + round(2 * height * tall / width))


def plane(domain: Domain, pad: float = 0.005) -> Spec:
    """The layout: axes of true aspect unless a note says otherwise, and the domain's outline."""
    (x0, x1), (y0, y1) = domain.box
    ratio = stretch(domain)
    x_margin = pad * max(drawn_sides(domain))
    y_margin = x_margin / ratio
    widest = max(len(f"{y0:.6g}"), len(f"{y1:.6g}"), len(f"{(y0 + y1) / 2:.3g}"))  # of the tick labels, in digits
    shared: Spec = {"constrain": "domain", "showgrid": False, "nticks": 4, "ticks": "", "automargin": False}
    shared |= {"separatethousands": True, "tickangle": 0}
    line = {"color": NEUTRAL, "width": 1 if _fills_its_box(domain) else 1.5}
    layout: Spec = {
        "xaxis": axis(range=[x0 - x_margin, x1 + x_margin], **shared),
        "yaxis": axis(range=[y0 - y_margin, y1 + y_margin], scaleanchor="x", scaleratio=ratio, **shared),
        "shapes": [{"type": "path", "path": _path(domain), "line": line}],
        "showlegend": False,
        "margin": margins(left=14 + 8 * widest, bottom=72, right=14),
    }
    if "t" in domain.axes:
        layout["annotations"] = [_axis_name("x", 1, 0, xshift=12), _axis_name("t", 0, 1, yshift=14)]
        layout["margin"] |= {"t": 26, "r": 24}
    elif "y" not in domain.axes:
        layout["yaxis"] |= {"visible": False}
    elif ratio != 1:
        layout["annotations"] = [_stretch_note(ratio)]
        layout["margin"] |= {"t": 24}
    return layout


def mask(domain: Domain, overhang: Pair) -> list[Spec]:
    """A trace that covers what lies outside the domain, as far as `overhang` beyond its bounding box."""
    if _fills_its_box(domain):
        return []
    (x0, x1), (y0, y1) = np.array(domain.box) + np.outer(overhang, [-1, 1])
    loops = [(np.array([x0, x0, x1, x1, x0]), np.array([y0, y1, y1, y0, y0]))]
    for index, loop in enumerate(domain.outline()):
        # The frame and the holes run clockwise and the outer loop anticlockwise, so the domain alone is left out.
        is_anticlockwise = np.sum(loop.s[:-1] * loop.t[1:] - loop.s[1:] * loop.t[:-1]) > 0
        way = 1 if is_anticlockwise == (index == 0) else -1
        loops.append((loop.x[::way], loop.y[::way]))
    return [lines(domain, loops) | {"fill": "toself", "fillcolor": PAPER, "line": {"width": 0, "simplify": False}}]


def lines(domain: Domain, stretches: Iterable[tuple[Array, Array]]) -> Spec:
    """One trace of separate polylines, each given by its x and y."""
    xs: list[float | None] = []
    ys: list[float | None] = []
    for x, y in stretches:
        xs += [*_rounded(x, domain.half[0]), None]
        ys += [*_rounded(y, domain.half[1]), None]
    return {"type": "scatter", "mode": "lines", "x": xs[:-1], "y": ys[:-1], "hoverinfo": "skip", "showlegend": False}


def patch_lines(domain: Domain, boxes: Array) -> Spec:
    sides = np.maximum(np.diff(boxes[:, :2]) / domain.half[0], np.diff(boxes[:, 2:]) / domain.half[1])
    drawn = boxes[sides.ravel() > _SMALLEST_PATCH]
    rings = [(box[[0, 1, 1, 0, 0]], box[[2, 2, 3, 3, 2]]) for box in drawn]
    return lines(domain, rings) | {"line": {"color": "rgba(255, 255, 255, 0.7)", "width": 0.7}}


def material_lines(domain: Domain, borders: Sequence[Points]) -> list[Spec]:
    """White on a dark seam, which shows on every colour of a field."""
    trace = lines(domain, [(border.x, border.y) for border in borders])
    seam = {"color": "rgba(20, 20, 20, 0.75)", "width": 3, "simplify": False}
    return [trace | {"line": seam}, trace | {"line": seam | {"color": "white", "width": 1.2}}]


def dots(points: Points) -> Spec:
    """Past a few thousand points SVG is slow."""
    marker = DOT if points.size < 1500 else DOT | {"size": 2, "line": {"color": "black", "width": 0.25}}
    trace = {"x": points.flat(points.x), "y": points.flat(points.y), "marker": marker, "hoverinfo": "skip"}
    return trace | {"type": "scatter" if points.size < 4000 else "scattergl", "mode": "markers"}


def star_at(place: Pair) -> Spec:
    marker = {"symbol": "star", "size": 16, "color": "#E4572E", "line": {"color": "white", "width": 1.2}}
    trace = {"type": "scatter", "mode": "markers", "x": [place[0]], "y": [place[1]], "marker": marker}
    return trace | {"cliponaxis": False, "hovertemplate": "Largest at (%{x:.4~g}, %{y:.4~g})<extra></extra>"}


def _fills_its_box(domain: Domain) -> bool:
    return domain.fill > 1 - 1e-9


def _rounded(values: Array, half: float) -> list[float]:
    """To a millionth of the domain, which halves what is sent."""
    return list(np.round(values, 6 - math.floor(math.log10(half))).tolist())


def _path(domain: Domain) -> str:
    """In SVG's spelling, of which Plotly reads no exponents."""
    loops = []
    for loop in domain.outline():
        xs = map(np.format_float_positional, _rounded(loop.x[:-1], domain.half[0]))
        ys = map(np.format_float_positional, _rounded(loop.y[:-1], domain.half[1]))
        loops.append("M" + "L".join(map("{},{}".format, xs, ys)) + "Z")
    return "".join(loops)


def _axis_name(name: str, x: float, y: float, **shift: int) -> Spec:
    """At the far end of its axis, where it takes no room from the ticks or the colour bar."""
    place = {"xref": "x domain", "yref": "y domain", "x": x, "y": y, "xanchor": "center", "yanchor": "middle"}
    return place | shift | {"text": f"<i>{name}</i>", "showarrow": False, "font": {"size": FONT + 1}}


def _stretch_note(ratio: float) -> Spec:
    text = f"y stretched ×{ratio:,.0f}" if ratio > 1 else f"x stretched ×{1 / ratio:,.0f}"
    place = {"xref": "x domain", "yref": "y domain", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom"}
    return place | {"text": text, "showarrow": False, "font": {"size": FONT - 2}}
