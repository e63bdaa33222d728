"""A field of a solution as a titled figure, or a plate's three moments side by side."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from rnn_core.errors import InputError, unknown, whole
from rnn_core.figures import fields, plane
from rnn_core.figures.export import spec_of
from rnn_core.figures.interval import curves_along_x
from rnn_core.figures.playing import Titles, playing_field
from rnn_core.figures.raster import Grid
from rnn_core.figures.style import FONT, Figure, Spec, figure, plain
from rnn_core.geometry.edges import place_text
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.kinds import Kind
from rnn_core.solver.answers.fields import MISFITS, field, least_span, symbol_of
from rnn_core.solver.answers.largest import unbounded
from rnn_core.solver.answers.quantities import LISTED, QUANTITIES
from rnn_core.solver.answers.times import frame_times, snapshots
from rnn_core.solver.solution import Solution

KINDS = ("contours", "heatmap", "surface")
MAX_RESOLUTION = 1000

_RESOLUTION = 200
_PLAYING_RESOLUTION = 80  # the figure holds every frame
_MOST_PLAYING_RESOLUTION = 300
_HEIGHT = 500
_TITLE = 36  # pixels
_PANEL_WIDTH = 290  # about, in a notebook
_MOMENTS = ("mx", "my", "mxy")


def solution_figure(
    solution: Solution,
    name: str,
    kind: str | None = None,
    resolution: int | None = None,
    patches: bool = False,
    t: Any = None,
) -> Figure:
    """An error or a residual is a heatmap on a logarithmic scale, unless `kind` says otherwise.

    Over time, the plane is drawn at the time `t`. A quantity plays instead, through the times in `t` if there are
    several, or through all time if there is no `t`, `kind` or `patches`. An interval is a map over x and t, or a curve
    for each time in `t`.
    """
    name = name.lower() if isinstance(name, str) else name
    problem = solution.problem
    plays = problem.kind is Kind.EVOLUTION and isinstance(name, str) and name in QUANTITIES
    if plays and (isinstance(t, Iterable) or (t is None and kind is None and not patches)) and not isinstance(t, str):
        if kind not in (None, "heatmap") or patches:
            raise InputError("Several times play as a heatmap, without patches. Give one time t for another plot.")
        return _playing(
            solution, name, frame_times(problem, t), _PLAYING_RESOLUTION if resolution is None else resolution
        )
    resolution = _RESOLUTION if resolution is None else resolution
    if problem.kind is Kind.INTERVAL and isinstance(name, str):
        return _on_interval(solution, name, kind, whole("The resolution", resolution, 8, MAX_RESOLUTION), patches, t)
    if problem.until is not None or t is not None:
        solution = solution.at(t)
    if not isinstance(name, str) or name not in (*QUANTITIES, *MISFITS, "moments"):
        raise unknown("field", name, [*MISFITS, "moments", *LISTED])
    kinds = KINDS[:2] if name == "moments" else KINDS
    kind = kind or ("heatmap" if name in MISFITS else "contours")
    if kind not in kinds:
        raise unknown("kind of plot", kind, kinds)
    grid = _grid(solution.problem.domain, whole("The resolution", resolution, 8, MAX_RESOLUTION))
    if name == "moments":
        return _side_by_side(
            [_one(solution, moment, kind, grid, patches) for moment in _MOMENTS], solution.problem.domain
        )
    return _one(solution, name, kind, grid, patches)


def _playing(solution: Solution, name: str, times: list[float], resolution: int) -> Figure:
    problem = solution.problem
    grid = _grid(problem.domain, whole("The resolution", resolution, 8, _MOST_PLAYING_RESOLUTION))
    points, inside = grid
    own_grid = grid if inside.mean() > 0.02 else None
    points = problem.domain.test_points() if own_grid is None else points.where(inside)
    values = np.array([field(*then, name, points) for then in snapshots(problem, solution.fit, times)])
    titles = Titles(plain(symbol_of(name)))
    return playing_field(problem.domain, own_grid, np.array(times), values, titles, _HEIGHT, fields.outlines(problem))


def _on_interval(solution: Solution, name: str, kind: str | None, resolution: int, patches: bool, t: Any) -> Figure:
    problem = solution.problem
    has_map = problem.until is not None and t is None
    kinds = (*KINDS, "curves") if has_map else ("curves",)
    kind = kind or ("heatmap" if has_map and name in MISFITS else kinds[0])
    if kind not in kinds:
        raise unknown("kind of plot", kind, kinds)
    if kind == "curves":
        return curves_along_x(solution, name, t, resolution, patches)
    return _one(solution, name, kind, _grid(problem.domain, resolution), patches)


def _grid(domain: Domain, resolution: int) -> Grid:
    """About resolution² cells that are drawn square."""
    width, height = plane.drawn_sides(domain)
    counts = [math.ceil(resolution * math.sqrt(ratio)) for ratio in (width / height, height / width)]
    s, t = ((2 * np.arange(count) + 1) / count - 1 for count in counts)
    points = domain.from_mapped(s[:, None], t[None, :])
    return points, domain.covers(points.s, points.t, 0.0)


def _one(solution: Solution, name: str, kind: str, grid: Grid, patches: bool) -> Figure:
    problem = solution.problem
    domain = problem.domain
    points, inside = grid
    own_grid = grid if inside.mean() > 0.02 else None  # a sparser domain falls between the cells
    if own_grid is None:
        points = domain.test_points()
    elif not inside.all():
        points = points.where(inside)
    values = field(problem, solution.fit, name, points)
    infinite = (
        None if name in MISFITS or "y" not in domain.axes else unbounded(problem, solution.fit, QUANTITIES[name], "abs")
    )
    symbol = plain(symbol_of(name))
    over: Spec = {"outlines": fields.outlines(problem), "grid": own_grid}
    if kind == "surface":
        result = fields.surface(domain, values, symbol, _HEIGHT, **over)
    else:
        over |= {"boxes": solution.fit.boxes if patches else None, "star": infinite and infinite.place}
        if kind == "contours":
            span = least_span(problem, solution.fit, name)
            result = fields.contours(domain, values, symbol, span, None, _HEIGHT, unbounded=bool(infinite), **over)
        else:
            is_misfit = name in MISFITS
            limits = fields.colour_range([values], log=is_misfit)
            colours = fields.ERROR_COLOURS if is_misfit else fields.FIELD_COLOURS
            result = fields.heatmap(domain, values, symbol, limits, is_misfit, colours, height=_HEIGHT, **over)
    title = f"{symbol}, infinite at {place_text(infinite.place)}" if infinite else symbol
    heading = {"text": title, "x": 0.5, "y": 1, "yanchor": "top", "pad": {"t": 14}, "font": {"size": FONT + 2}}
    result.update_layout(title=heading, margin_t=result.layout.margin.t + _TITLE, height=result.layout.height + _TITLE)
    return result


def _side_by_side(panels: list[Figure], domain: Domain) -> Figure:
    """Each panel keeps its own colours. They zoom together."""
    specs = [spec_of(panel) for panel in panels]
    first = specs[0]["layout"]
    layout: Spec = {"margin": first["margin"], "showlegend": False, "shapes": []}
    layout["annotations"] = first.get("annotations", [])
    traces = []
    for index, spec in enumerate(specs):
        suffix = str(index + 1) if index else ""
        x = f"x{suffix}"
        y = f"y{suffix}"
        span = [(index + 0.04) / len(specs), (index + 0.96) / len(specs)]
        centre = sum(span) / 2
        spec["data"][0]["colorbar"] |= {"x": centre, "len": span[1] - span[0]}
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in spec["data"]]
        layout[f"xaxis{suffix}"] = first["xaxis"] | {"domain": span, "anchor": y} | ({"matches": "x"} if index else {})
        layout[f"yaxis{suffix}"] = first["yaxis"] | {"anchor": x}
        if index:
            layout[f"yaxis{suffix}"] |= {"matches": "y", "scaleanchor": False, "showticklabels": False}
        layout["shapes"] += [shape | {"xref": x, "yref": y} for shape in first["shapes"]]
        place = {"xref": "paper", "yref": "paper", "x": centre, "y": 1, "xanchor": "center", "yanchor": "bottom"}
        heading = {"text": spec["layout"]["title"]["text"], "showarrow": False, "font": {"size": FONT + 1}}
        layout["annotations"].append(place | heading | {"yshift": first["margin"]["t"] - _TITLE})
    width, height = plane.drawn_sides(domain)
    margins = first["margin"]["t"] + first["margin"]["b"]
    return figure(traces, min(_HEIGHT, margins + round(_PANEL_WIDTH * height / width)), **layout)
