"""The residuals L û − f and C û − g at points that were held out of the fit.

At its own collocation points a fit's residual can be tiny while its error is large, as when there are fewer points than
neurons, or when a narrow source falls between them. So the estimate reads it on other points: a Gauss grid, and the
places where the source is roughest.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rnn_core.formula import Formula
from rnn_core.geometry.edges import Points
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.constraints import Derived
from rnn_core.problem.problem import Problem
from rnn_core.solver.materials import operator_at, source_at
from rnn_core.solver.network.blocks import Block, Boundary, equation_block, finite_source, influence, interior_block
from rnn_core.solver.network.fit import NetworkFit, apply_together
from rnn_core.solver.network.known import KnownTerms
from rnn_core.solver.network.trial import TrialFunction
from rnn_core.solver.norms import rms
from rnn_core.solver.pause import pause

_FINE = 80
_FINEST = 400
_ROUGH_POINTS_A_LINE = 1.5  # of the fine grid
_DIFFERENCES = 6  # the order of the differences that measure roughness
_FEWEST_ON_AN_EDGE = 100  # N on the boundary
_COARSE = 12  # N for the size of û
_AT_ONCE = 20_000  # points of a fine grid


@dataclass(frozen=True)
class Misfit:
    """Root mean square residuals, in the units of u, and the same mean of û."""

    interior: float
    boundary: float
    size: float

    @property
    def total(self) -> float:
        return math.hypot(self.interior, self.boundary)


def misfit(fit: NetworkFit, n: int, length: float) -> Misfit:
    """The residuals on N Gauss points a direction. One that holds k derivatives is multiplied by lengthᵏ."""
    return misfits([fit], n, length)[0]


def misfits(fits: Sequence[NetworkFit], n: int, length: float) -> list[Misfit]:
    """`misfit` for fits with one setting, of problems that differ in data alone."""
    first = fits[0].trial.problem
    interior = interior_block(first, "gauss", n, 0)
    boundary = Boundary(first, "gauss", max(2 * n, _FEWEST_ON_AN_EDGE), 0, single_points=False)
    inside = apply_together(fits, interior.operator, interior.points)
    on_edges = apply_together(fits, boundary.block.operator, boundary.block.points)
    coarse_values = apply_together(fits, IDENTITY, first.domain.gauss_points(_COARSE)[0])

    results = []
    for index, fit in enumerate(fits):
        problem = fit.trial.problem
        inside_residual = inside[index] - finite_source(problem, interior.points)
        worst_inside = rms(inside_residual * interior.scaled(length))
        if not has_constant_source(fit.trial):
            rough = _where_rough(problem, fit.trial.has_lifting)
            rough_residual = fit.apply(rough.operator, rough.points) - finite_source(problem, rough.points)
            worst_inside = max(worst_inside, rms(rough_residual * rough.scaled(length)))
        edge_residual = on_edges[index] - boundary.data_left(KnownTerms(problem))
        along_edges = rms(edge_residual * boundary.block.scaled(length))
        results.append(Misfit(worst_inside, along_edges, size=rms(coarse_values[index])))
    return results


def has_narrow_data(problem: Problem) -> bool:
    """Whether a formula has a narrow peak or front, or a jump along a curve that the layout does not hold."""
    data = []
    for material in problem.layout.materials:
        data += [material.source, *material.equation.coefficients.values()]
    for condition in problem.conditions:
        data += condition.formulas.values()
    box = problem.domain.box
    for formula in {given.formula if isinstance(given, Derived) else given for given in data}:
        if isinstance(formula, Formula) and (formula.narrow_places(box) or formula.switches(box).curved):
            return True
    return False


def fine_side(problem: Problem) -> int:
    """Points a direction in the search for what the fit's points miss. It is the dearest part of an estimate."""
    is_rough = len(problem.layout.borders) > len(problem.edges)
    return _FINEST if is_rough or has_narrow_data(problem) else _FINE


def has_constant_source(trial: TrialFunction) -> bool:
    """Whether what is left to the network is plainly constant, so that nothing can hide between points."""
    problem = trial.problem
    if not isinstance(problem.source, Formula) or problem.source.constant is None or not problem.equation.constant:
        return False
    if not trial.has_lifting:
        return True
    data = [formula for condition in problem.conditions for formula in condition.formulas.values()]
    return not trial.known.loads and all(formula.constant is not None for formula in data)


def source_left(trial: TrialFunction, points: Points) -> Array:
    """The part of the source that the lifting leaves to the network, with 0 where it is not finite."""
    source = sampled(lambda part: source_at(trial.problem, part), points)[0]
    if trial.has_lifting:  # on a whole grid at once, since it reads the data along the edges only
        (of_lifting,) = trial.on_lifting([operator_at(trial.problem, points)], points)
        source -= _finite_or_zero(points.flat(of_lifting))
    return source


def sampled(function: Callable[[Points], Array], points: Points) -> Array:
    """The function's (results, points), with 0 where one is not finite.

    It goes a part at a time, since a long formula on a fine grid would hold much memory and keep others waiting.
    """
    parts = []
    for part in points.parts(_AT_ONCE):
        pause()
        with np.errstate(all="ignore"):
            parts.append(function(part))
    return _finite_or_zero(np.hstack(parts))


def _finite_or_zero(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)


@lru_cache(maxsize=8)
def _where_rough(problem: Problem, has_lifting: bool) -> Block:
    """The equation where the source is roughest on a fine grid. A narrow peak can fall between all other points."""
    domain = problem.domain
    side = fine_side(problem)
    grid, inside = domain.cells(round(side * math.sqrt(max(domain.fill, 0.01))))
    source = source_left(TrialFunction(KnownTerms.of(problem), has_lifting), grid)
    source = np.where(inside, source.reshape(grid.shape), np.nan)

    middle = slice(_DIFFERENCES // 2, -_DIFFERENCES // 2)
    roughness = np.zeros(grid.shape)
    roughness[middle, :] += abs(np.diff(source, _DIFFERENCES, axis=0))
    roughness[:, middle] += abs(np.diff(source, _DIFFERENCES, axis=1))
    roughness = np.where(inside, np.nan_to_num(roughness), -1.0).ravel()
    chosen = np.zeros(grid.size, dtype=bool)
    count = round(_ROUGH_POINTS_A_LINE * side)
    chosen[np.argpartition(roughness, -count)[-count:]] = True
    points = grid.where(chosen & inside.ravel())
    if not points.size:  # a sliver that the grid misses
        return interior_block(problem, "gauss", _COARSE, 0)

    # Each stands for its cell, and the influence of a point is about 1/4 on average.
    return equation_block(problem, points, np.sqrt(4 * influence(problem, points) * points.size / inside.sum()))
