"""The flux through part of the boundary: the integral of a ∂u/∂n, with n outward.

Where a condition α u + a ∂u/∂n = g prescribes the flux, it is read as g − α û, which needs no derivative. A very large
α is the exception: it magnifies the error of û more than a derivative does.

Toward the end of a border the density may grow as r^(μ − 1), and with μ = 1/4 a ten-thousandth of the flux lies nearer
to that end than rounding can tell. So each half of a border is cut into shells, each half as far from the end as the
one before, and the sum over the shells is extrapolated. A shell is integrated by Gauss rules on panels, which also end
where patches do.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Edge, Pair, coordinate, place_text
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.outlines import half_edges
from rnn_core.geometry.quadrature import Integral
from rnn_core.operators import IDENTITY, Array, along
from rnn_core.problem.constraints import Constraint
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.problem.typed.conditions import EdgeEquations
from rnn_core.problem.typed.equation import TypedEquation
from rnn_core.solver.answers.jumps import Jump, jumps_of
from rnn_core.solver.answers.limits import limit
from rnn_core.solver.answers.quantities import conductivity, require
from rnn_core.solver.pause import pause
from rnn_core.solver.space import Fit

_NODES = 14  # of a panel's Gauss rule
_CHECK_NODES = 10  # of the coarser rule that checks it
_TOLERANCE = 1e-13  # of a panel, relative to the integral of |density|
_BISECTIONS = 9
_MOST_BISECTED = 64  # panels at a time
_NOISE = 1e-7  # relative: a miss this small that bisection does not lessen is the rounding in û
_INNERMOST = 1e-9  # of the domain's size: the radius of the last shell
_STIFF = 1e3  # the Biot number α · length / a, above which a Robin edge's flux is read from the gradient
_ROOT_STEPS = 30  # of bisection, toward a place where the flux changes direction

Density = Callable[[Array], Array]  # from fractions of the way along a border to the flux per unit length there


def flux(problem: Problem, fit: Fit, where: Any = None) -> float:
    """Through the whole boundary, or through what an edge's name, a shape or "rest" selects."""
    borders = selected(problem, where)
    if jumps := _one_sided_jumps(problem, borders):
        raise InputError(
            f"The flux there is infinite: the prescribed u jumps by {jumps[0].height:.6g} at "
            f"{place_text(jumps[0].place)}, so its gradient grows as 1/r. Select both sides of that point for their "
            "net flux, which is finite, or a part that stops short of it."
        )
    return _flux_through(problem, fit, borders).value


def selected(problem: Problem, where: Any) -> tuple[Border, ...]:
    """The borders that `where` selects, or all of the boundary. It refuses those whose flux is plainly infinite."""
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


def flux_or_infinity(problem: Problem, fit: Fit, borders: Sequence[Border], outflow: bool = False) -> Integral:
    """The flux with the error of its quadrature: ±inf where `flux` refuses, and NaN if infinities of both signs meet.

    With `outflow` it is ∫ max(−a ∂u/∂n, 0): the heat that leaves, without setting off any that enters.
    """
    if outflow:
        infinities = [math.inf for jump in jumps_of(problem) if jump.lower in borders]  # heat leaves on the cold side
    else:
        infinities = [math.inf if jump.higher in borders else -math.inf for jump in _one_sided_jumps(problem, borders)]
    if infinities:
        return Integral(sum(infinities), math.inf, 0.0)
    return _flux_through(problem, fit, borders, outflow)


def flux_gain(problem: Problem, border: Border) -> float:
    """About how much the flux through a border changes if û is off by 1. It is 0 where the data gives the flux."""
    fractions, weights = gauss_rule(_NODES)
    x, y = border.edge.place(fractions)
    constraint = _flux_condition(problem, border, fractions)
    conductance = problem.layout.materials[border.inner].equation.stiffness(x, y) / problem.domain.width
    if constraint is None:
        gains = conductance
    elif constraint.alpha is None:
        gains = 0.0
    else:
        gains = np.minimum(abs(constraint.alpha(x, y)), _STIFF * conductance)
    return border.edge.length * float(np.sum(weights * gains * problem.girth(x)))


def _flux_through(problem: Problem, fit: Fit, borders: Sequence[Border], outflow: bool = False) -> Integral:
    return along_borders(problem, fit.boxes, borders, partial(_density, problem, fit), outflow)


def along_borders(
    problem: Problem,
    boxes: Array,
    borders: Sequence[Border],
    density_on: Callable[[Border, Array], Array],
    outflow: bool = False,
    may_diverge: bool = False,
) -> Integral:
    """∫ density ds, with panels that end at the sides of these patches. If it `may_diverge`, it is ±inf where it does.

    Shells about one place are added before they are extrapolated, so the two sides of a jump cancel.
    """
    radii = _shell_radii(problem, borders)
    shells: dict[Pair, Array] = defaultdict(lambda: np.zeros(len(radii) - 1))
    size = 0.0
    error = 0.0
    for border in borders:
        pause()
        density: Density = partial(density_on, border)
        breaks = _breaks(border.edge, boxes, radii)
        if outflow:
            breaks = np.union1d(breaks, _reversals(density, breaks))
            density = partial(_leaving, density)
        middles, values, missed = panels(density, border.edge.length, breaks)
        for place, of_end in zip(border.edge.ends, _by_shell(border.edge, radii, middles, values), strict=True):
            shells[place] += of_end
        size += float(abs(values).sum())
        error += missed
    if may_diverge:  # the innermost shells then hold no less than those further out
        growing = [each[-1] for each in shells.values() if abs(each[-1]) > max(0.9 * abs(each[-6]), _NOISE * size)]
        if growing:
            return Integral(sum(math.copysign(math.inf, shell) for shell in growing), math.inf, 0.0)
    limits, errors = zip(*(limit(np.cumsum(values)) for values in shells.values()), strict=True)
    return Integral(math.fsum(limits), size, error + sum(errors) + _TOLERANCE * size)


def _one_sided_jumps(problem: Problem, borders: Sequence[Border]) -> list[Jump]:
    """The jumps in the prescribed u that have these borders on one side only."""
    return [jump for jump in jumps_of(problem) if (jump.higher in borders) != (jump.lower in borders)]


def _shell_radii(problem: Problem, borders: Sequence[Border]) -> Array:
    """From the middle of the longest border inward, by halves."""
    lengths = [border.edge.length for border in borders]
    rounding = 1e-13 * float(np.abs(problem.domain.box).max())
    innermost = max(min(_INNERMOST * max(problem.domain.half), 1e-6 * min(lengths)), rounding)
    innermost = min(innermost, min(lengths) / 256)
    count = math.ceil(math.log2(max(lengths) / innermost))
    return max(lengths) / 2.0 ** np.arange(1, count + 1)


def _breaks(edge: Edge, boxes: Array, radii: Array) -> Array:
    """The fractions of the way along an edge at which a shell or a patch ends, between its two innermost shells."""
    near = radii[radii < edge.length / 2] / edge.length
    breaks = np.unique(np.concatenate([near, [0.5], 1 - near, patch_crossings(edge, boxes)]))
    return breaks[(breaks >= near[-1]) & (breaks <= 1 - near[-1])]


def _by_shell(edge: Edge, radii: Array, middles: Array, values: Array) -> Array:
    """(2, shells): the panels' values, summed between each two radii from the edge's start, and from its end."""
    ends = (middles > 0.5).astype(int)
    shell = np.searchsorted(-radii, -edge.length * np.minimum(middles, 1 - middles)) - 1
    table = np.zeros((2, len(radii) - 1))
    np.add.at(table, (ends, shell.clip(0, len(radii) - 2)), values)
    return table


def _leaving(density: Density, fractions: Array) -> Array:
    return np.maximum(-density(fractions), 0.0)


def _reversals(density: Density, breaks: Array) -> Array:
    """The fractions at which the flux changes direction. The outflow has a kink there, where a panel must end."""
    inner = breaks[:-1, None] + np.diff(breaks)[:, None] * gauss_rule(_NODES)[0]
    fractions = np.unique(np.concatenate([breaks, inner.ravel(), np.linspace(0, 1, 257)[1:-1]]))
    values = density(fractions)
    changes = np.flatnonzero((values[:-1] < 0) != (values[1:] < 0))
    low = fractions[changes]
    high = fractions[changes + 1]
    for _ in range(_ROOT_STEPS if len(changes) else 0):
        middle = (low + high) / 2
        is_as_low = (density(middle) < 0) == (values[changes] < 0)
        low = np.where(is_as_low, middle, low)
        high = np.where(is_as_low, high, middle)
    return low


def panels(density: Density, length: float, breaks: Array) -> tuple[Array, Array, float]:
    """Bisect the panels between the breaks until two Gauss rules agree on each.

    Returns the panels' middles as fractions, the flux through each, and by how much the rules still differ in all.
    """
    nodes, weights = gauss_rule(_NODES)
    check_nodes, check_weights = gauss_rule(_CHECK_NODES)
    starts = breaks[:-1]
    widths = np.diff(breaks)
    middles = []
    values = []
    size = 0.0
    missed = 0.0
    missed_before = math.inf
    for bisections_left in range(_BISECTIONS, -1, -1):
        fractions = starts[:, None] + widths[:, None] * np.concatenate([nodes, check_nodes])
        shares = density(fractions.ravel()).reshape(fractions.shape) * length * widths[:, None]
        fine = shares[:, :_NODES] @ weights
        misses = abs(fine - shares[:, _NODES:] @ check_weights)
        size = size or (abs(shares[:, :_NODES]) @ weights).sum()
        is_noise = missed_before / 4 < misses.sum() < _NOISE * size
        # Near an end, the rounding of a node's place is a large part of its distance from that end.
        blur = 1e-15 * abs(fine) / np.maximum(np.minimum(starts, 1 - starts - widths), 1e-6 * widths)
        failing = (misses > _TOLERANCE * size + blur) & (bisections_left > 0 and not is_noise)
        failing[np.argsort(-misses)[_MOST_BISECTED:]] = False
        middles.append((starts + widths / 2)[~failing])
        values.append(fine[~failing])
        missed += float(misses[~failing].sum())
        if not failing.any():
            break
        missed_before = misses[failing].sum()
        halves = widths[failing] / 2
        starts = np.concatenate([starts[failing], starts[failing] + halves])
        widths = np.tile(halves, 2)
    return np.concatenate(middles), np.concatenate(values), missed


def _flux_condition(problem: Problem, border: Border, fractions: Array) -> Constraint | None:
    """The border's condition, if it gives a ∂u/∂n. Typed ones, and any under a typed equation, give ∂u/∂n alone."""
    if isinstance(problem.equation, TypedEquation) or isinstance(border.condition, EdgeEquations):
        return None
    return next((each for each in problem.layout.constraints(border, fractions) if each.fixes == "slope"), None)


def _density(problem: Problem, fit: Fit, border: Border, fractions: Array) -> Array:
    """The flux per unit length of a border: all round the axis, in a body of revolution."""
    return problem.girth(border.edge.place(fractions)[0]) * _normal_flux(problem, fit, border, fractions)


def _normal_flux(problem: Problem, fit: Fit, border: Border, fractions: Array) -> Array:
    """a ∂u/∂n at these fractions of the way along a border."""
    edge = border.edge
    points, normal = edge.at(fractions)
    equation = problem.layout.materials[border.inner].equation
    if isinstance(equation, TypedEquation):
        return conductivity(equation, fit.apply, points) * fit.apply(along(normal), points)
    _, conormal = equation.transmitted(normal, edge.curvature_at(fractions), points.x, points.y)
    constraint = _flux_condition(problem, border, fractions)
    if constraint is None:
        return fit.apply(conormal, points)
    given = points.flat(constraint.values(points.x, points.y)[0])
    if constraint.alpha is None:
        return given

    alpha = constraint.alpha(points.x, points.y)
    from_condition = given - alpha * fit.apply(IDENTITY, points)
    # An error δ in û costs α δ in the condition, and about a δ / length in the gradient. Toward a corner the length
    # over which û varies is the distance to that corner.
    lengths = np.full(len(fractions), problem.domain.width)
    if not edge.closed:
        lengths = np.minimum(lengths, edge.length * np.minimum(fractions, 1 - fractions))
    is_stiff = alpha * lengths > _STIFF * equation.stiffness(points.x, points.y)
    return np.where(is_stiff, fit.apply(conormal, points), from_condition) if is_stiff.any() else from_condition


def patch_crossings(edge: Edge, boxes: Array) -> Array:
    """The fractions at which the edge crosses the side of a patch."""
    found = [np.empty(0)]
    for curve in half_edges(edge):
        for axis in (0, 1):
            first, last = sorted((coordinate(curve.start, axis), coordinate(curve.end, axis)))
            if first == last:
                continue
            levels = boxes[:, 2 * axis : 2 * axis + 2]
            low, high = boxes[:, 2 - 2 * axis : 4 - 2 * axis].T[:, :, None]
            slack = 1e-9 * (high - low)
            fractions = curve.reaching(axis, levels.clip(first, last))
            across = coordinate(edge.point(fractions), 1 - axis)
            on_side = (first <= levels) & (levels <= last) & (low - slack <= across) & (across <= high + slack)
            found.append(fractions[on_side].clip(0, 1))
    return np.unique(np.concatenate(found).round(14))
