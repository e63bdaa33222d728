"""The largest value of a quantity, and its place: sample widely, then close in on the best few peaks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from rnn_core.geometry.edges import Edge, Pair
from rnn_core.operators import Array
from rnn_core.problem.layout import Layout
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.extents import Extent
from rnn_core.solver.answers.fields import disks_to_avoid
from rnn_core.solver.answers.infinities import infinite_signs
from rnn_core.solver.answers.quantities import Quantity, quantity_named
from rnn_core.solver.answers.spots import Places, Spot, approach, has_cusp, spots_of, values_at
from rnn_core.solver.pause import pause
from rnn_core.solver.space import Fit

Sense = Literal["max", "min", "abs"]  # the highest value, the lowest, or the one farthest from zero
Score = Callable[[Places], Array]

MERITS: dict[Sense, Callable[[Any], Any]] = {"max": np.positive, "min": np.negative, "abs": np.abs}
_GRID = 48  # points a direction over the domain
_PATCH_GRID = 6  # and over each patch
_EDGE_SAMPLES = 400  # along the whole boundary
_FOLLOWED = (48, 48, 12, 6, *[3] * 14)  # peaks in each round. Many start, since a sample may lie far down a high one
_STEPS = np.linspace(-1, 1, 7)
_SHRINK = 0.37  # of the search in a round, unless its best point lies on its rim
_ASIDE = 1e-12  # of the domain's size: how far from a border one side of it is read
_MARGIN = 1e-10  # of an edge, in a part of the domain: nearer to its ends, a derivative may be another material's
_BLURRED = 1e-4  # of a singular point's reach: nearer to it, a derivative of û is mostly error
_HORN = 0.1  # of the domain's width: so near to where two edges touch, the gap is too thin to fix a derivative


@dataclass(frozen=True)
class Largest:
    """The value has its sign. It is ±inf if the true value grows without bound toward the place."""

    value: float
    place: Pair

    @property
    def infinite(self) -> bool:
        return math.isinf(self.value)


@dataclass(frozen=True)
class _Side:
    """One side of a border: `offset` along its normal."""

    edge: Edge
    offset: float
    margin: float = 0.0  # of the edge: how far from each end it stops, where another material may begin

    def places(self, fractions: Array) -> Places:
        fractions = np.clip(fractions, self.margin, 1 - self.margin)
        x, y = self.edge.place(fractions)
        normal_x, normal_y = self.edge.normal_at(fractions)
        return x + 1j * y + self.offset * (normal_x + 1j * normal_y)


def largest(
    problem: Problem, fit: Fit, name: str | Quantity = "u", sense: Sense = "abs", extent: Extent | None = None
) -> Largest:
    """The extreme of a quantity over the domain and its boundary, or over a part of them.

    At a material's outline both sides count, if both lie in that part.
    """
    quantity = name if isinstance(name, Quantity) else quantity_named(name, problem)
    spots = extent.spots if extent else spots_of(problem)
    if infinite := unbounded(problem, fit, quantity, sense, spots):
        return infinite

    disks = disks_to_avoid(problem, fit, quantity, spots)
    # Where the quantity has a cusp the search keeps away, and the spot is read by itself.
    blurred = [spot for spot in spots if has_cusp(problem, quantity, spot)]
    zones = [(spot.place, _BLURRED * spot.reach) for spot in blurred]
    if quantity.order:
        zones += [
            (complex(*corner.place), _HORN * problem.domain.width) for corner in problem.corners if not corner.angle
        ]
    merit = MERITS[sense]

    def values(places: Places) -> Array:
        pause()
        for disk in disks:
            places = disk.pushed_out(places)
        return values_at(problem, fit.apply, quantity, places)

    def score(places: Places) -> Array:
        scores = merit(values(places))
        for centre, radius in zones:
            scores = np.where(abs(places - centre) < radius, np.nan, scores)
        return np.where(np.isfinite(scores), scores, -np.inf)

    sides = _sides(problem, extent.layout if extent else problem.layout, _MARGIN if extent and quantity.order else 0.0)
    peaks = _peaks_on_borders(problem, fit, score, sides)
    if extent is None or extent.is_region:
        peaks = np.concatenate([peaks, _peaks_inside(problem, fit, score, extent)])
    best = peaks[np.argmax(score(peaks))]
    place = next((disk.spot.place for disk in disks if disk.holds(best)), complex(best))
    candidates = [Largest(float(values(np.array([best]))[0]), (place.real, place.imag))]
    for spot in blurred:
        value, settles = approach(problem, fit.apply, quantity, spot)
        if settles:
            candidates.append(Largest(value, spot.junction.point))
    return max(candidates, key=lambda candidate: merit(candidate.value))


def unbounded(
    problem: Problem, fit: Fit, quantity: Quantity, sense: Sense, spots: Sequence[Spot] | None = None
) -> Largest | None:
    """The first place at which the true value is infinite in this sense, if there is one. By default all count."""
    wanted = {"max": {1}, "min": {-1}, "abs": {-1, 1}}[sense]
    spots = spots_of(problem) if spots is None else spots
    for spot, signs in zip(spots, infinite_signs(problem, fit, quantity, spots), strict=True):
        if signs & wanted:
            return Largest(max(signs & wanted) * math.inf, spot.junction.point)
    return None


def _peaks_inside(problem: Problem, fit: Fit, score: Score, region: Extent | None) -> Places:
    """The best local maxima of the score. About each, a 7 × 7 stencil moves to its best point and shrinks."""
    from scipy.spatial import KDTree  # slow to import, and solving does not need it

    domain = problem.domain
    peaks = _samples_inside(problem, fit)
    if region:
        peaks = np.union1d(peaks[region.contains(peaks.real, peaks.imag)], region.samples[0])
    scores = score(peaks)
    mapped = domain.from_xy(peaks.real, peaks.imag)
    table = np.column_stack([mapped.s, mapped.t])
    gaps, neighbours = KDTree(table).query(table, k=7)
    scores = np.where(scores >= scores[neighbours].max(axis=1), scores, -np.inf)
    radii = gaps[:, -1]
    across, up = np.meshgrid(_STEPS, _STEPS)
    stencil = (across * domain.half[0] + 1j * up * domain.half[1]).ravel()
    on_rim = (np.maximum(abs(across), abs(up)) == 1).ravel()
    for count in _FOLLOWED:
        kept = _best(scores, count)
        tried = peaks[kept, None] + radii[kept, None] * stencil
        found = np.full(tried.shape, -np.inf)
        inside = (region or domain).contains(tried.real, tried.imag) | (stencil == 0)
        found[inside] = score(tried[inside])
        winners = found.argmax(axis=1)
        peaks = tried[np.arange(len(kept)), winners]
        scores = found.max(axis=1)
        radii = radii[kept] * np.where(on_rim[winners], 1.0, _SHRINK)
    return peaks


def _samples_inside(problem: Problem, fit: Fit) -> Places:
    """An even grid, Gauss points for parts too thin for it, and a grid over each patch."""
    grid, inside = problem.domain.cells(_GRID)
    samples = [
        points.flat(points.x) + 1j * points.flat(points.y) for points in (grid, problem.domain.gauss_points(8)[0])
    ]
    x0, x1, y0, y1 = fit.boxes.T[:, :, None, None]
    shares = (np.arange(_PATCH_GRID) + 0.5) / _PATCH_GRID
    in_patches = x0 + (x1 - x0) * shares[:, None] + 1j * (y0 + (y1 - y0) * shares)
    in_patches = in_patches[problem.domain.contains(in_patches.real, in_patches.imag)]
    return np.unique(np.concatenate([samples[0][inside.ravel()], samples[1], in_patches]))


def _peaks_on_borders(problem: Problem, fit: Fit, score: Score, sides: Sequence[_Side]) -> Places:
    """The best local maxima of the score along the boundary and the outlines, by the same search in one variable."""
    ladders = [_fractions(problem, fit, side.edge) for side in sides]
    scores = score(np.concatenate([side.places(ladder) for side, ladder in zip(sides, ladders, strict=True)]))
    owners = np.repeat(np.arange(len(sides)), [len(ladder) for ladder in ladders])
    fractions = np.concatenate(ladders)

    indices = np.arange(len(owners))
    before = np.where(fractions == 0, indices, indices - 1)
    after = np.where(fractions == 1, indices, indices + 1)
    scores = np.where((scores >= scores[before]) & (scores >= scores[after]), scores, -np.inf)
    radii = np.maximum(fractions[after] - fractions, fractions - fractions[before])
    for count in _FOLLOWED:
        kept = _best(scores, count)
        owners = owners[kept]
        tried = np.clip(fractions[kept, None] + radii[kept, None] * _STEPS, 0.0, 1.0)
        places = np.array([sides[int(owner)].places(row) for owner, row in zip(owners, tried, strict=True)])
        found = score(places)
        winners = np.arange(len(kept)), found.argmax(axis=1)
        fractions = tried[winners]
        scores = found[winners]
        radii = radii[kept] * _SHRINK
    return places[winners]


def _sides(problem: Problem, layout: Layout, margin: float) -> list[_Side]:
    """The boundary itself, the inner side of a region's outline, and both sides of each outline between materials."""
    aside = _ASIDE * float(np.abs(problem.domain.box).max())
    sides = [_Side(border.edge, 0.0 if border.condition else -aside, margin) for border in layout.boundary]
    for border in layout.interfaces:
        sides += [_Side(border.edge, -aside, margin), _Side(border.edge, aside, margin)]
    return sides


def _fractions(problem: Problem, fit: Fit, edge: Edge) -> Array:
    """Even steps, finer ones toward both ends, and one beside each patch that touches the edge."""
    even = np.linspace(0, 1, 9 + math.ceil(_EDGE_SAMPLES * edge.length / problem.domain.perimeter))
    graded = np.geomspace(1e-6, 0.05, 12)
    x0, x1, y0, y1 = fit.boxes.T
    nearest = edge.nearest((x0 + x1) / 2, (y0 + y1) / 2)
    x, y = edge.place(nearest)
    touching = (abs(2 * x - x0 - x1) <= 1.5 * (x1 - x0)) & (abs(2 * y - y0 - y1) <= 1.5 * (y1 - y0))
    spans = np.maximum(x1 - x0, y1 - y0)[touching, None] / edge.length
    beside = nearest[touching, None] + spans * _STEPS[1:] / 2
    return np.unique(np.clip(np.concatenate([even, graded, 1 - graded, beside.ravel()]), 0, 1).round(13))


def _best(scores: Array, count: int) -> np.typing.NDArray[np.intp]:
    """The indices of the highest scores, less any that are −inf, but at least one."""
    order = np.argsort(-scores, kind="stable")[:count]
    return order[: max(1, int(np.isfinite(scores[order]).sum()))]
