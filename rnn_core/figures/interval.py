"""A solution on an interval as curves over x: one if it is steady, and else one for each of some times."""

from typing import Any

import numpy as np
from plotly.colors import sample_colorscale

from rnn_core.errors import InputError
from rnn_core.figures.style import FLOOR, FONT, GRID, Figure, Spec, axis, figure, log_axis, look_of, plain
from rnn_core.solver.answers import interval
from rnn_core.solver.answers.fields import MISFITS, field, symbol_of
from rnn_core.solver.answers.times import checked_time
from rnn_core.solver.solution import Solution

MOST_CURVES = 50

_USUAL_CURVES = 6
_EACH_PANEL = 8  # points
_HEIGHT = 420
_DEPTH = 1e-4  # a logarithmic axis reaches at most this far below the lowest curve's largest value


def curves_along_x(solution: Solution, name: str, times: Any, resolution: int, patches: bool = False) -> Figure:
    """Of a quantity, the "error" or the "residual". `patches` marks their sides at the last of the times."""
    problem = solution.problem
    chosen = _times(solution, times)
    is_misfit = name in MISFITS
    symbol = plain(symbol_of(name))
    colours = sample_colorscale("Viridis", np.linspace(0.15, 0.85, len(chosen)))
    traces: list[Spec] = []
    for time, colour in zip(chosen, colours, strict=True):
        x = interval.samples(problem, solution.fit, problem.domain.box[0], time, _EACH_PANEL, resolution // 4)
        points = problem.domain.from_xy(x, np.full(x.shape, interval.second_coordinate(problem, time)))
        values = field(problem, solution.fit, name, points)
        label = symbol if problem.until is None else f"t = {time:.4g}"
        line = {"color": colour if len(chosen) > 1 else look_of(solution.settings.method).colour, "width": 2.5}
        hover = f"x = %{{x:.6~g}}<br>{symbol} = %{{y:.6~g}}<extra>{label}</extra>"
        trace = {"x": x, "y": np.maximum(values, FLOOR) if is_misfit else values, "name": label, "line": line}
        traces.append(trace | {"type": "scatter", "mode": "lines", "hovertemplate": hover})

    vertical = axis(symbol)
    if is_misfit:
        peaks = [float(np.nanmax(trace["y"])) for trace in traces]
        vertical = log_axis(symbol, [max(_DEPTH * min(peaks), FLOOR), max(peaks)])
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": {"size": FONT}}
    (low, high), margin = problem.domain.box[0], 0.02 * problem.domain.half[0]  # a layer at an end stays in sight
    layout = {
        "xaxis": axis("x", range=[low - margin, high + margin]),
        "yaxis": vertical,
        "legend": legend,
        "showlegend": problem.until is not None,
    }
    return figure(traces, _HEIGHT, shapes=_sides(solution, chosen[-1]) if patches else [], **layout)


def _times(solution: Solution, given: Any) -> list[float]:
    problem = solution.problem
    if given is None:
        return [0.0] if problem.until is None else np.linspace(0, problem.until, _USUAL_CURVES).tolist()
    listed = list(given) if isinstance(given, list | tuple | range) or np.ndim(given) else [given]
    if not 0 < len(listed) <= MOST_CURVES:
        raise InputError(f"t must give from 1 to {MOST_CURVES} times, not {len(listed)}.")
    return [checked_time(problem, time) for time in listed]


def _sides(solution: Solution, time: float) -> list[Spec]:
    cuts = interval.breakpoints(solution.problem, solution.fit, solution.problem.domain.box[0], time, panels=1)
    line = {"type": "line", "yref": "y domain", "y0": 0, "y1": 1, "line": {"color": GRID, "width": 2}}
    return [line | {"x0": x, "x1": x} for x in cuts[1:-1].tolist()]
