"""The data of a problem over time, as a sum of the data of a few chosen times: data(t) = Σₖ ℓₖ(t) · data(tₖ).

The problem is linear, so each tₖ then needs one steady solve. The weights ℓₖ are polynomials on *panels* of time, which
end where a formula jumps or kinks. Constant data needs one time, a daily cycle two, and a moving source some dozens.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import lstsq, qr

from rnn_core.errors import InputError
from rnn_core.formula import Formula, Relation, tree, with_time_as_y
from rnn_core.formula.formula import OpenFormula
from rnn_core.geometry.edges import Segment
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import Array
from rnn_core.problem.conditions import ZERO
from rnn_core.problem.constraints import Derived
from rnn_core.problem.keyed import values_of
from rnn_core.problem.problem import Problem
from rnn_core.problem.spelling.terms import parts
from rnn_core.solver.pause import pause, report_progress

_NODES = 24  # of a panel
_MOST_PANELS = 400
_MOST_TIMES = 80
_SHORTEST = 1e-11  # of a panel, relative to the whole time
_ROUNDING = 3e-13  # in the samples of a formula, relative to the largest


@dataclass(frozen=True, eq=False)
class Weights:
    """Functions of time that are polynomials between `ends`. `series` (panels, degrees, functions) is Legendre's."""

    ends: Array
    series: Array

    def panel_of(self, time: float) -> int:
        """A time at which two panels meet belongs to the earlier."""
        return int(np.clip(np.searchsorted(self.ends, time) - 1, 0, len(self.series) - 1))

    def on(self, panel: int, times: Any, dt: int = 0) -> Array:
        """(functions, ...): their derivative of order `dt`, at times in this panel."""
        start, end = self.ends[panel : panel + 2]
        series = legendre.legder(self.series[panel], dt, scl=2 / (end - start))
        return legendre.legval((2 * np.asarray(times) - start - end) / (end - start), series)

    def so_far(self, panel: int, time: float, dt: int = 0) -> Array:
        """(degrees, functions): the Legendre series of that derivative, on the part of the panel before this time."""
        count = self.series.shape[1]
        start = self.ends[panel]
        return _to_series(count) @ self.on(panel, start + (time - start) * gauss_rule(count)[0], dt).T


@dataclass(frozen=True, eq=False)
class Timeline:
    """The `times` tₖ and their `weights` ℓₖ, which add up to 1. `breaks` are the times at which data jumps or kinks."""

    times: Array
    weights: Weights
    breaks: Array


def timeline_of(problem: Problem, tolerance: float) -> Timeline:
    """With an error of about `tolerance` in each formula, relative to how much that formula varies."""
    until = problem.until
    assert until is not None
    if not problem.varies_in_time:
        return Timeline(np.array([until]), Weights(np.array([0.0, until]), np.ones((1, 1, 1))), np.zeros(0))

    clocks = _clocks(problem)
    fractions = {fraction for clock in clocks for fraction in clock.breaks_along(lambda s: (0 * s, until * s))}
    breaks = until * np.array(sorted(fractions))
    ends = {0.0, until, *breaks}
    for clock in clocks:
        for _, time, width in clock.narrow_places(((0.0, until), (0.0, until))):
            ends |= {end for end in (time - 6 * width, time + 6 * width) if 0 < end < until}

    def of_clocks(times: Array) -> list[Array]:
        return [np.ones((1, len(times))), *(clock(0.0, times)[None] for clock in clocks)]

    sampler = _Sampler(problem)
    # The clocks cost nothing to sample, so they settle most of the panels before the whole data is read.
    panels = _resolved(of_clocks, sorted(ends), tolerance)
    panels = _resolved(lambda times: of_clocks(times) + sampler(times), _ends_of(panels), tolerance)
    chosen, weights = _skeleton(list(panels.values()), tolerance)
    times = np.concatenate([_nodes(*panel) for panel in panels])
    series = _to_series(_NODES) @ weights.T.reshape(len(panels), _NODES, -1)
    return Timeline(times[chosen], Weights(np.array(_ends_of(panels)), np.ascontiguousarray(series)), breaks)


def too_lively() -> InputError:
    return InputError(
        "The data changes too much over time: it has hundreds of cycles or jumps, or a jump or a narrow peak that "
        "moves. Shorten until, or make what moves wider and smooth, as with exp(-20((x - t)^2 + y^2))."
    )


Panels = dict[tuple[float, float], list[Array]]  # for each start and end: each formula's samples, (places, nodes)


def _resolved(sample: Callable[[Array], list[Array]], ends: Sequence[float], tolerance: float) -> Panels:
    """Halve the panels until the last terms of every series are small."""
    until = ends[-1]
    waiting = [(start, end) for start, end in pairwise(ends) if end - start > _SHORTEST * until]
    panels: Panels = {}
    while waiting:
        if len(panels) + len(waiting) > _MOST_PANELS:
            raise too_lively()
        for count, panel in enumerate(waiting):
            report_progress(count / len(waiting), "Reading the data over time")
            panels[panel] = sample(_nodes(*panel))
        limits = _limits(list(panels.values()), tolerance)
        halves = []
        for start, end in waiting:
            tails = [abs(samples @ _to_series(_NODES)[-3:].T).max() for samples in panels[start, end]]
            briefness = math.sqrt(min(100 * (end - start) / until, 1.0))  # a brief error has little effect
            if (briefness * np.array(tails) > limits).any() and end - start > 4 * _SHORTEST * until:
                del panels[start, end]
                halves += [(start, (start + end) / 2), ((start + end) / 2, end)]
        waiting = halves
    return dict(sorted(panels.items(), key=lambda item: item[0]))


def _limits(samples: Sequence[list[Array]], tolerance: float) -> Array:
    """The error that each formula may have."""
    limits = []
    for by_panel in zip(*samples, strict=True):
        values = np.hstack(by_panel)
        if not np.isfinite(values).all():
            raise InputError("The source, a load or the edge data is not finite at some time between 0 and until.")
        limits.append(max(tolerance * np.ptp(values, axis=1).max(), _ROUNDING * abs(values).max(), 1e-300))
    return np.array(limits)


def _skeleton(samples: Sequence[list[Array]], tolerance: float) -> tuple[Any, Array]:
    """The indices of a few sampled times, and the weights (chosen, all times) that give every sample from those."""
    by_formula = zip(zip(*samples, strict=True), _limits(samples, tolerance), strict=True)
    table = np.vstack([np.hstack(own) / (limit * math.sqrt(len(own[0]))) for own, limit in by_formula])
    # Random combinations of the rows have the same dependences among their columns, and are far fewer.
    table = np.random.default_rng(0).standard_normal((2 * _MOST_TIMES, len(table))) @ table / math.sqrt(2 * _MOST_TIMES)
    triangle, pivots = qr(table, mode="r", pivoting=True)
    chosen = pivots[: int((abs(triangle.diagonal()) > 1).sum())]
    if len(chosen) > _MOST_TIMES:
        raise too_lively()
    return chosen, lstsq(table[:, chosen], table, cond=0.0)[0]


class _Sampler:
    """Reads each formula of the data at fixed places: a source all over the domain, and edge data along its edge."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        grid, inside = problem.domain.cells(32)
        points = grid.where(inside)
        self._inside = points.flat(points.x), points.flat(points.y)
        self._on_edges = [edge.place(gauss_rule(64)[0]) for edge in problem.edges]

    def __call__(self, times: Array) -> list[Array]:
        by_time = [list(self._samples(self._problem.at_time(time))) for time in times.tolist()]
        pause()
        return [np.transpose(own) for own in zip(*by_time, strict=True)]

    def _samples(self, instant: Problem) -> Iterator[Array]:
        sources = list(values_of(instant.source))
        for source in sources:
            for formula in (source.formula, source.rate, source.drag) if isinstance(source, Derived) else (source,):
                values = (formula or ZERO)(*self._inside)
                # A formula for one region need not have values in the others.
                yield np.where(np.isfinite(values), values, 0.0) if len(sources) > 1 else values
        for places, condition in zip(self._on_edges, instant.conditions, strict=True):
            yield from (data(*places) for data in condition.formulas.values() if not isinstance(data, Derived))
        for _, size in instant.point_loads:
            yield np.array([size])
        for ends, load in instant.line_loads:
            yield load(*Segment.joining(*ends).place(gauss_rule(64)[0]))


def _clocks(problem: Problem) -> list[Formula]:
    """The largest parts of the problem's formulas that depend on t alone, with y in the place of t."""
    found: dict[tree.Node, None] = {}

    def visit(node: tree.Node) -> None:
        if node.varies:
            timely = [part for part in node.args if not part.varies and part.op != "/"]
            if node.op == "*" and len(timely) > 1:
                visit(tree.product(timely))
            for part in node.args:
                visit(part)
        elif node.op == "/":
            visit(node.args[0])
        elif "t" in tree.leaf_names(node, "parameter"):
            found[node] = None

    values = problem.statement.parameters.values
    for part in parts(tuple(problem.statement.terms.values())):
        formulas = [part]
        if isinstance(part, Relation):
            closed: Any = part.closed(values)
            forms = closed.forms(("x", "y"), has_time=True)
            formulas = [form.split_source()[1].split()[1].formula for form in forms]  # its terms without u
        for formula in formulas:
            if isinstance(formula, OpenFormula) and "t" in formula.names:
                visit(formula.named_tree)
    clocks = [OpenFormula(node.text, "The data", tree.leaf_names(node, "parameter")) for node in found]
    return [with_time_as_y(clock).closed(values) for clock in clocks]


def _ends_of(panels: Panels) -> list[float]:
    return [0.0, *(end for _, end in panels)]


def _nodes(start: float, end: float) -> Array:
    return start + (end - start) * gauss_rule(_NODES)[0]


def _to_series(count: int) -> Array:
    """The matrix from values at Gauss nodes to the coefficients of Legendre's polynomials."""
    nodes, weights = gauss_rule(count)
    return (2 * np.arange(count) + 1)[:, None] * legendre.legvander(2 * nodes - 1, count - 1).T * weights
