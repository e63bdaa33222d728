"""The flux through part of the boundary: the integral of a ∂u/∂n, with n outward.

Where a condition prescribes the flux, it is read from the condition, which is exact or needs only û itself. Toward the
end of a border the density may grow as r^(μ − 1), and with μ = 1/4 a ten-thousandth of the flux lies nearer to that end
than rounding can tell. So each half of a border is cut into shells, each half as far from the end as the one before,
and the sum over the shells is extrapolated. Panels also end where patches do.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Arc, Edge, Pair, place_text
from rnn_core.geometry.enclosure import gauss_rule
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.limits import limit
from rnn_core.solver.answers.quantities import require
from rnn_core.solver.pause import pause
from rnn_core.solver.space import Fit

_NODES = 14  # of a panel's Gauss rule
_CHECK_NODES = 10  # of the coarser rule that checks it
_TOLERANCE = 1e-13  # of a panel, relative to the integral of |density|
_BISECTIONS = 9
_MOST_BISECTED = 64  # panels at a time
_NOISE = 1e-7  # relative: a miss this small that bisection does not lessen is the rounding in û
_INNERMOST = 1e-9  # of the domain's size: the radius of the last shell
_SAME_VALUE = 1e-7  # relative: boundary values that differ by less do not jump


@dataclass(frozen=True)
class Jump:
    """Where the prescribed u jumps at an end of the selected boundary. It is `step` higher on the selected side."""

    place: Pair
    step: float


def flux(problem: Problem, fit: Fit, where: Any = None) -> float:
    """Through the whole boundary, or through what an edge's name, a shape or "rest" selects."""
    borders = selected(problem, where)
    if jumps := jumps_at_ends(problem, borders):
        raise InputError(
            f"The flux there is infinite: the prescribed u jumps by {abs(jumps[0].step):.6g} at "
            f"{place_text(jumps[0].place)}, so its gradient grows as 1/r. Select both sides of that point for their "
            "net flux, which is finite, or a part that stops short of it."
        )
    return flux_through(problem, fit, borders)


def selected(problem: Problem, where: Any) -> tuple[Border, ...]:
    require("flux", problem)
    borders = problem.layout.boundary if where is None else problem.select(where)
    if problem.exact is not None:
        for border in borders:
            places = border.edge.place(gauss_rule(_NODES)[0])
            slopes = problem.exact.derivatives(*places, [(1, 0), (0, 1)])
            if any(np.isinf(slope).all() for slope in slopes.values()):
                raise InputError(
                    f"The flux is infinite: so is the exact solution's slope all along {border.edge.name}."
                )
    return borders


def flux_or_infinity(problem: Problem, fit: Fit, borders: Sequence[Border]) -> float:
    """±inf where `flux` refuses, and NaN if infinities of both signs meet."""
    if jumps := jumps_at_ends(problem, borders):
        return sum(math.copysign(math.inf, jump.step) for jump in jumps)
    return flux_through(problem, fit, borders)


def flux_through(problem: Problem, fit: Fit, borders: Sequence[Border]) -> float:
    """Shells about one place are added before they are extrapolated, so the two sides of a jump cancel."""
    radii = _shell_radii(problem, borders)
    shells: dict[Pair, Array] = defaultdict(lambda: np.zeros(len(radii) - 1))
    for border in borders:
        pause()
        for place, values in zip(border.edge.ends, _shells(problem, fit, border, radii), strict=True):
            shells[place] += values
    return math.fsum(limit(np.cumsum(values)) for values in shells.values())


def jumps_at_ends(problem: Problem, borders: Sequence[Border]) -> list[Jump]:
    """The jumps in the prescribed u that have these borders on one side only."""
    own = _prescribed_at_ends(problem, borders)
    everywhere = _prescribed_at_ends(problem, problem.layout.boundary)
    size = max((_largest_prescribed(problem, border) for border in problem.layout.boundary), default=0.0)
    jumps = []
    for place, values in own.items():
        if len(values) == 1 and len(everywhere.get(place, ())) == 2:
            step = 2 * values[0] - sum(everywhere[place])
            if abs(step) > _SAME_VALUE * size:
                jumps.append(Jump(place, step))
    return jumps


def _prescribed_at_ends(problem: Problem, borders: Sequence[Border]) -> dict[Pair, list[float]]:
    """At each end of the borders that prescribe u, its limit along each of them."""
    found = defaultdict(list)
    fractions = np.array([0.0, 1.0])
    for border in borders:
        (constraint,) = problem.layout.constraints(border, fractions)
        if constraint.fixes == "value":
            points, _ = border.edge.at(fractions)
            (values,) = edge_values(constraint, border.edge, points.x, points.y, [IDENTITY])
            for place, value in zip(border.edge.ends, points.flat(values).tolist(), strict=True):
                found[place].append(value)
    return found


def _largest_prescribed(problem: Problem, border: Border) -> float:
    fractions, _ = gauss_rule(_NODES)
    (constraint,) = problem.layout.constraints(border, fractions)
    if constraint.fixes != "value":
        return 0.0
    return float(np.abs(constraint.values(*border.edge.place(fractions))[0]).max())


def _shell_radii(problem: Problem, borders: Sequence[Border]) -> Array:
    """From the middle of the longest border inward, by halves."""
    lengths = [border.edge.length for border in borders]
    rounding = 1e-13 * float(np.abs(problem.domain.box).max())
    innermost = max(min(_INNERMOST * max(problem.domain.half), 1e-6 * min(lengths)), rounding)
    innermost = min(innermost, min(lengths) / 256)
    count = math.ceil(math.log2(max(lengths) / innermost))
    return max(lengths) / 2.0 ** np.arange(1, count + 1)


def _shells(problem: Problem, fit: Fit, border: Border, radii: Array) -> Array:
    """(2, shells): the flux between each two radii from the border's start, and from its end."""
    length = border.edge.length
    near = radii[radii < length / 2] / length
    breaks = np.unique(np.concatenate([near, [0.5], 1 - near, _patch_crossings(border.edge, fit.boxes)]))
    breaks = breaks[(breaks >= near[-1]) & (breaks <= 1 - near[-1])]
    middles, values = _panels(problem, fit, border, breaks)
    ends = (middles > 0.5).astype(int)
    shell = np.searchsorted(-radii, -length * np.minimum(middles, 1 - middles)) - 1
    table = np.zeros((2, len(radii) - 1))
    np.add.at(table, (ends, shell.clip(0, len(radii) - 2)), values)
    return table


def _panels(problem: Problem, fit: Fit, border: Border, breaks: Array) -> tuple[Array, Array]:
    """The middles of panels between the breaks, bisected until each is resolved, and the flux through each."""
    nodes, weights = gauss_rule(_NODES)
    check_nodes, check_weights = gauss_rule(_CHECK_NODES)
    starts = breaks[:-1]
    widths = np.diff(breaks)
    middles = []
    values = []
    size = 0.0
    missed_before = math.inf
    for bisections_left in range(_BISECTIONS, -1, -1):
        fractions = starts[:, None] + widths[:, None] * np.concatenate([nodes, check_nodes])
        shares = _density(problem, fit, border, fractions.ravel()).reshape(fractions.shape)
        shares = shares * border.edge.length * widths[:, None]
        fine = shares[:, :_NODES] @ weights
        misses = abs(fine - shares[:, _NODES:] @ check_weights)
        size = size or (abs(shares[:, :_NODES]) @ weights).sum()
        is_noise = missed_before / 4 < misses.sum() < _NOISE * size
        # Near an end, the rounding of a node's place is a large part of its distance from that end.
        blur = 1e-15 * abs(fine) / np.minimum(starts, 1 - starts - widths)
        failing = (misses > _TOLERANCE * size + blur) & (bisections_left > 0 and not is_noise)
        failing[np.argsort(-misses)[_MOST_BISECTED:]] = False
        middles.append((starts + widths / 2)[~failing])
        values.append(fine[~failing])
        if not failing.any():
            break
        missed_before = misses[failing].sum()
        halves = widths[failing] / 2
        starts = np.concatenate([starts[failing], starts[failing] + halves])
        widths = np.tile(halves, 2)
    return np.concatenate(middles), np.concatenate(values)


def _density(problem: Problem, fit: Fit, border: Border, fractions: Array) -> Array:
    """a ∂u/∂n at these fractions of the way along a border."""
    points, normal = border.edge.at(fractions)
    (constraint,) = problem.layout.constraints(border, fractions)
    if constraint.fixes == "value":
        equation = problem.layout.materials[border.inner].equation
        _, operator = equation.transmitted(normal, border.edge.curvature, points.x, points.y)
        return fit.apply(operator, points)
    given = points.flat(constraint.values(points.x, points.y)[0])
    if constraint.alpha is None:
        return given
    return given - constraint.alpha(points.x, points.y) * fit.apply(IDENTITY, points)


def _patch_crossings(edge: Edge, boxes: Array) -> Array:
    """The fractions at which the edge crosses the side of a patch."""
    found = []
    for axis in (0, 1):
        levels = boxes[:, 2 * axis : 2 * axis + 2]
        low, high = boxes[:, 2 - 2 * axis : 4 - 2 * axis].T[:, :, None]
        slack = 1e-9 * (high - low)
        for across in _across_at(edge, axis, levels):
            on_side = (low - slack <= across) & (across <= high + slack)
            x, y = (levels, across) if axis == 0 else (across, levels)
            found.append(edge.nearest(x[on_side], y[on_side]))
    return np.unique(np.concatenate(found).round(14))


def _across_at(edge: Edge, axis: int, levels: Array) -> list[Array]:
    """The other coordinate where the edge's line or circle has each level in the coordinate `axis`; or NaN."""
    with np.errstate(all="ignore"):
        if isinstance(edge, Arc):
            rise = np.sqrt(edge.radius**2 - (levels - edge.center[axis]) ** 2)
            return [edge.center[1 - axis] - rise, edge.center[1 - axis] + rise]
        start = edge.ends[0]
        return [start[1 - axis] + (levels - start[axis]) / edge.tangent[axis] * edge.tangent[1 - axis]]
