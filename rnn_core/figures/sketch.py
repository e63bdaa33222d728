"""A problem before it is solved: its shape, its materials and loads, and the condition on each part of its boundary.

A kind of condition is a colour and a dash, so no label has to fit along an edge. The legend says what each stands for.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from rnn_core.figures import plane
from rnn_core.figures.style import FONT, NEUTRAL, Figure, Spec, figure, margins, plain
from rnn_core.formula import Formula
from rnn_core.geometry.edges import Edge, middle, place_text
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.axisymmetry import is_on_axis, lies_on_axis
from rnn_core.problem.conditions import ZERO, Condition, Initial, Open
from rnn_core.problem.layout import Layout, Material
from rnn_core.problem.problem import Problem

# Okabe and Ito's palette, less its yellow and black: these show on light and on dark.
_EDGE_COLOURS = ("#D55E00", "#1F8AD0", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_FILLS = ("133, 119, 230", "230, 159, 0", "0, 158, 115", "86, 180, 233", "204, 121, 167", "213, 94, 0")
_LINES: dict[str, Spec] = {
    "dirichlet": {"width": 5, "dash": "solid"},
    "clamped": {"width": 6, "dash": "solid"},
    "robin": {"width": 4, "dash": "8px,4px"},
    "simply_supported": {"width": 4, "dash": "8px,4px"},
    "neumann": {"width": 3, "dash": "3px,3px"},
    "free": {"width": 2, "dash": "solid"},
    "symmetry": {"width": 2.5, "dash": "14px,4px,2px,4px"},
    "periodic": {"width": 4, "dash": "10px,3px,3px,3px"},
}
_SYMBOLS = {
    "u": "u",
    "mass": "m",
    "diffusion": "a",
    **{f"diffusion {axes}": f"a<sub>{axes}</sub>" for axes in ("xx", "xy", "yy")},
    "convection along x": "b<sub>x</sub>",
    "convection along y": "b<sub>y</sub>",
    "reaction": "c",
    "rigidity": "D",
    "Poisson's ratio": "ν",
    "foundation": "k",
}
HEAT_SYMBOLS = {"u": "T", "diffusion": "k", "mass": "ρc"}
_BAR_HEIGHT = 130  # pixels, for a steady problem on an interval
_LOAD_COLOUR = "#E4572E"
_SUPPORT_COLOUR = "#7A68D8"
_LONGEST_FORMULA = 16  # characters in the legend. Hovering shows more
_LONGEST_HOVER = 80
_MOST_ENTRIES = 6  # of conditions, and of materials, in the legend
_MOST_NAMES = 12  # of edges
_ROW = 19  # pixels: the height of a row of the legend
_LEGEND_WIDTH = 44  # characters in a row of the legend on a phone


@dataclass(frozen=True)
class _Group:
    """Edges that share one entry of the legend."""

    condition: Condition
    text: str
    edges: list[Edge]


def sketch(subject: Problem | Domain, height: int = 300, symbols: Mapping[str, str] | None = None) -> Figure:
    """Of a problem, or of a bare domain with the names of its edges. `symbols` renames u and the coefficients."""
    symbols = {**_SYMBOLS, **(symbols or {})}
    domain = subject if isinstance(subject, Domain) else subject.domain
    layout = plane.plane(domain, pad=0.13)
    stretch_notes = layout.pop("annotations", [])
    notes = _edge_names(domain) + (stretch_notes if "y" in domain.axes else [])
    layout["shapes"][0] |= {"layer": "below", "line": {"color": NEUTRAL, "width": 1}}
    if isinstance(subject, Domain):
        layout["shapes"][0] |= {"fillcolor": _fill(0), "fillrule": "evenodd", "line": {"color": NEUTRAL, "width": 2.5}}
        traces = [plane.lines(domain, [])]
    else:
        traces = _materials(subject, symbols) + _conditions(subject, symbols) + _point_loads(subject.layout)
        traces += _line_loads(subject) + _supports(subject)
        if subject.axisymmetric and not is_on_axis(domain.box[0][0], domain):
            text = {"text": "revolved about x = 0", "showarrow": False, "font": {"size": FONT - 2}}
            notes.append(text | {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "yanchor": "top", "yshift": 8})
    for name, ends in zip(("xaxis", "yaxis"), domain.box, strict=True):
        layout[name] |= {"tickvals": list(ends), "tickformat": ".4~g", "tickfont": {"size": FONT - 2}}
    height = plane.fitted_height(domain, height)
    if "y" not in domain.axes:
        _stretch_second_axis(layout, domain)
        height = height if "t" in domain.axes else _BAR_HEIGHT

    entries = [trace["name"] for trace in traces if trace.get("showlegend")]
    legend_height = _ROW * _legend_rows(entries)
    layout["margin"] = margins(layout["margin"]["l"], 26 + legend_height, right=6, top=layout["margin"]["t"])
    legend = {"orientation": "h", "xref": "container", "yref": "container", "x": 0.5, "xanchor": "center", "y": 0}
    legend |= {"yanchor": "bottom", "font": {"size": FONT - 1}, "itemclick": False, "itemdoubleclick": False}
    legend |= {"tracegroupgap": 0, "maxheight": 1}
    layout |= {"showlegend": bool(entries), "legend": legend, "annotations": notes, "hovermode": "closest"}
    # Two rows of the legend are counted in the height. More add to it, so the shape keeps its size.
    return figure(traces, height + max(legend_height - 2 * _ROW, 0), **layout)


def _stretch_second_axis(layout: Spec, domain: Domain) -> None:
    """An interval's second axis is time, which has no common scale with x, or else has no meaning."""
    for name, (low, high) in zip(("xaxis", "yaxis"), domain.box, strict=True):
        margin = 0.13 * (high - low)
        layout[name]["range"] = [low - margin, high + margin]
    layout["yaxis"] |= {"scaleanchor": False, "visible": "t" in domain.axes, "tickprefix": "t = "}
    layout["margin"]["l"] = layout["margin"]["l"] + 24 if "t" in domain.axes else 6


def _legend_rows(entries: Sequence[str]) -> int:
    """Plotly gives all entries the width of the widest."""
    if not entries:
        return 0
    widest = max(len(entry.replace("<sub>", "").replace("</sub>", "")) for entry in entries) + 7
    return math.ceil(len(entries) / max(1, _LEGEND_WIDTH // widest))


def _edge_names(domain: Domain) -> list[Spec]:
    """Each name once, beside the longest edge that has it. A hole's edges go unnamed, since its shape selects them."""
    longest = {}
    for edge in sorted(domain.loops[0], key=lambda edge: edge.length):
        if not edge.name.startswith("shape") and edge.name not in ("start", "end"):
            longest[edge.name] = edge
    notes = []
    for edge in sorted(longest.values(), key=lambda edge: -edge.length)[:_MOST_NAMES]:
        fraction = 0.25 if edge.closed else 0.5
        x, y = edge.place(fraction)
        normal_x, normal_y = edge.normal_at(fraction)
        outward = math.atan2(normal_y / plane.stretch(domain), normal_x)
        is_short = edge.length < 0.3 * max(plane.drawn_sides(domain)) and edge.name.startswith("edge")
        note: Spec = {"x": float(x), "y": float(y), "xshift": 13 * math.cos(outward), "yshift": 13 * math.sin(outward)}
        note |= {"text": edge.name.removeprefix("edge ") if is_short else edge.name, "showarrow": False}
        turn = 0 if is_short else (180 - math.degrees(outward)) % 180 - 90
        notes.append(note | {"textangle": turn, "font": {"size": FONT - 2}})
    return notes


def _conditions(problem: Problem, symbols: Mapping[str, str]) -> list[Spec]:
    traces = []
    for index, group in enumerate(_groups(problem, symbols)):
        stretches = [edge.polyline() for edge in group.edges]
        look = _LINES.get(group.condition.name, {"width": 3}) | {"simplify": False}
        look["color"] = _EDGE_COLOURS[index % len(_EDGE_COLOURS)]
        trace = plane.lines(problem.domain, [(line.x, line.y) for line in stretches])
        traces.append(trace | {"line": look, "name": group.text, "showlegend": True, "legendrank": 1})
    x, y = np.array([middle(edge) for edge in problem.edges]).T
    texts = []
    for edge, condition in zip(problem.edges, problem.conditions, strict=True):
        texts.append(f"<b>{edge.name}</b><br>{_condition_text(problem, condition, symbols, _LONGEST_HOVER)}")
    hover = {"hovertext": texts, "hoverinfo": "text", "marker": {"opacity": 0, "size": 20}, "showlegend": False}
    return [*traces, {"type": "scatter", "mode": "markers", "x": x.tolist(), "y": y.tolist()} | hover]


def _groups(problem: Problem, symbols: Mapping[str, str]) -> list[_Group]:
    """One for each condition, or for each kind of condition if they are many."""
    is_crowded = len(set(problem.conditions)) > _MOST_ENTRIES
    groups: dict[object, _Group] = {}
    for edge, condition in zip(problem.edges, problem.conditions, strict=True):
        if isinstance(condition, Open):
            continue
        text = condition.label if is_crowded else _condition_text(problem, condition, symbols, _LONGEST_FORMULA)
        if problem.axisymmetric and lies_on_axis(edge, problem.domain):
            groups.setdefault("axis", _Group(condition, "axis of revolution", [])).edges.append(edge)
            continue
        groups.setdefault(condition.name if is_crowded else condition, _Group(condition, text, [])).edges.append(edge)
    return list(groups.values())


def _condition_text(problem: Problem, condition: Condition, symbols: Mapping[str, str], longest: int) -> str:
    given = {name: _formula_text(data, longest, problem) for name, data in condition.formulas.items()}
    u = symbols["u"]
    slope = f"{symbols['diffusion']} ∂{u}/∂n" if "diffusion" in problem.equation.coefficients else "∂u/∂n"
    if not problem.equation.is_isotropic:
        slope = f"n·{symbols['diffusion']}∇{u}"
    if isinstance(condition, Initial):
        return f"initial {u} = {_formula_text(problem.initial[0], longest, problem)}"
    if condition.name == "typed":
        return ", ".join(f"{plain(side)} = {text}" for side, text in zip(condition.given, given.values(), strict=True))
    if condition.name == "dirichlet":
        return f"{u} = {given['value']}"
    if condition.name == "neumann":
        return f"{slope} = {given['flux']}"
    if condition.name == "robin":
        alpha = given["alpha"] if condition.formulas["alpha"].constant is not None else f"({given['alpha']})"
        return f"{alpha} {u} + {slope} = {given['value']}"
    if problem.exact is not None and condition.formulas:
        return f"{condition.label} to the exact u"
    nonzero = [
        f"{symbol} = {_formula_text(data, longest, problem)}"
        for symbol, data in condition.given.items()
        if data != ZERO
    ]
    return ", ".join([condition.label, *nonzero])


def _formula_text(data: object, longest: int, problem: Problem) -> str:
    if isinstance(data, Formula) and data.constant is None:
        text = re.sub(r"\by\b", "t", data.text) if "t" in problem.domain.axes else data.text
        return plain(text if len(text) <= longest else text[: longest - 1] + "…")
    number = data.constant if isinstance(data, Formula) else data
    return f"{number:.5g}".replace("-", "−", number < 0) if isinstance(number, float) else "exact"


def _materials(problem: Problem, symbols: Mapping[str, str]) -> list[Spec]:
    layout = problem.layout
    domain = problem.domain
    traces = []
    for index, loops in enumerate(_material_loops(problem)):
        points = [domain.from_mapped(*np.array(loop.coords).T) for loop in loops]
        trace = plane.lines(domain, [(line.x, line.y) for line in points])
        trace |= {"fill": "toself", "fillcolor": _fill(index), "line": {"width": 0, "simplify": False}}
        text = _material_text(problem, layout.materials[index], symbols)
        traces.append(trace | {"name": text, "showlegend": bool(text) and index < _MOST_ENTRIES, "legendrank": 2})
    if borders := plane.outlines(problem):
        trace = plane.lines(domain, [(border.x, border.y) for border in borders])
        traces.append(trace | {"line": {"color": NEUTRAL, "width": 1.2, "simplify": False}})
    return traces


def _material_loops(problem: Problem) -> list[list[shapely.LinearRing]]:
    """For each material, its outlines in (s, t): anticlockwise around it, and clockwise around its holes."""
    layout = problem.layout
    borders = [border.edge.polyline() for border in layout.borders]
    # Ends that meet are equal to the last bit in (x, y), so they are when mapped from there.
    mapped = [problem.domain.from_xy(line.x, line.y) for line in borders]
    noded = shapely.union_all([shapely.LineString(np.column_stack([line.s, line.t])) for line in mapped])
    loops: list[list[shapely.LinearRing]] = [[] for _ in layout.materials]
    for face in shapely.orient_polygons(shapely.polygonize([noded])).geoms:
        within = problem.domain.from_mapped(*shapely.get_coordinates(face.representative_point()).T)
        if problem.domain.contains(within.x, within.y).all():
            loops[layout.material_at(within)[0]] += [face.exterior, *face.interiors]
    return loops


def _material_text(problem: Problem, material: Material, symbols: Mapping[str, str]) -> str:
    """The coefficients that tell it from other materials, and its source."""
    layout = problem.layout
    parts = []
    for name, value in material.equation.coefficients.items():
        if name != "diffusion yx" and any(other.equation.coefficients.get(name) != value for other in layout.materials):
            parts.append(f"{symbols.get(name, name)} = {_formula_text(value, _LONGEST_FORMULA, problem)}")
    if isinstance(material.source, Formula) and any(other.source != ZERO for other in layout.materials):
        parts.append(f"f = {_formula_text(material.source, _LONGEST_FORMULA, problem)}")
    return ", ".join(parts)


def _point_loads(layout: Layout) -> list[Spec]:
    if not layout.point_loads:
        return []
    places, sizes = zip(*layout.point_loads, strict=True)
    x, y = zip(*places, strict=True)
    texts = [f"Point load {size:.5g} at {place_text(place)}" for place, size in layout.point_loads]
    name = f"point load {sizes[0]:.5g}" if len(set(sizes)) == 1 else "point loads"
    marker = {"symbol": "circle-x", "size": 12, "color": _LOAD_COLOUR, "line": {"color": "white", "width": 1.2}}
    trace = {"type": "scatter", "mode": "markers", "x": list(x), "y": list(y), "marker": marker, "name": name}
    if len(set(sizes)) > 1 and len(sizes) <= _MOST_NAMES:
        trace |= {"mode": "markers+text", "text": [f"{size:.3g}" for size in sizes], "textposition": "top center"}
    return [trace | {"hovertext": texts, "hoverinfo": "text", "showlegend": True, "legendrank": 3}]


def _line_loads(problem: Problem) -> list[Spec]:
    if not problem.line_loads:
        return []
    sizes = [_formula_text(size, _LONGEST_FORMULA, problem) for _, size in problem.line_loads]
    segments = [np.transpose(ends) for ends, _ in problem.line_loads]
    trace = plane.lines(problem.domain, [(x, y) for x, y in segments])
    trace |= {"line": {"color": _LOAD_COLOUR, "width": 4}, "showlegend": True, "legendrank": 3}
    trace["name"] = f"line load {sizes[0]}" if len(set(sizes)) == 1 else "line loads"
    x, y = np.mean(segments, axis=2).T.tolist()
    hover = {"hovertext": [f"Line load {size}" for size in sizes], "hoverinfo": "text", "showlegend": False}
    return [trace, {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": {"opacity": 0, "size": 20}} | hover]


def _supports(problem: Problem) -> list[Spec]:
    if not problem.supports:
        return []
    x, y = np.transpose(problem.supports).tolist()
    size = 13 if len(x) <= _MOST_NAMES else 7
    marker = {"symbol": "triangle-up", "size": size, "color": _SUPPORT_COLOUR, "line": {"color": "white", "width": 1}}
    texts = [f"Support at {place_text(place)}" for place in problem.supports]
    trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker, "name": "supports"}
    return [trace | {"hovertext": texts, "hoverinfo": "text", "showlegend": True, "legendrank": 3}]


def _fill(index: int) -> str:
    return f"rgba({_FILLS[index % len(_FILLS)]}, {0.35 if index else 0.18})"
