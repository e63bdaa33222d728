"""One patch: a cell of the domain, the functions on it, and its equation solved as far as it can be alone.

Rows are weighted so that the sum of all squared residuals is about the energy of the error, in the units of u:

    a derivative counts as h/ω, for the patch's half side h in its direction and the frequency ω that it resolves;
    a block of rows is a root mean square over its patch or its side;
    a plate's rows have a further factor 1/h, since its energy holds one more derivative;
    rows are multiplied by their material's stiffness over the softest, which puts all in the same units of flux.

`contrast.py` lowers the last factor where it would be too large.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.cutting import split
from rnn_core.geometry.gauss import area_rule, crowded_gauss, gauss_rule
from rnn_core.operators import IDENTITY, Array, Operator, along
from rnn_core.solver.patches.calibration import calibration_of
from rnn_core.solver.patches.local.basis import Basis, Neurons
from rnn_core.solver.patches.local.reduction import Reduction
from rnn_core.solver.patches.local.side_rules import side_rule
from rnn_core.solver.patches.mesh.cells import Cell, enrichments
from rnn_core.solver.patches.mesh.prepared import PreparedProblem
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings

FREQUENCY = 6.0  # ω: about the highest frequency that a patch resolves on its own [−1, 1]²
_MORE_WHEN_SINGULAR = 4  # further points a direction, for the further functions
# The equation's rows count this much more than the others: a smooth residual there moves û further than h²/ω² says.
INTERIOR = 8.0
_SOURCE_ROUNDING = 4e-15  # what rounding leaves of a source, relative to it
_SAMPLES = 29  # places on a patch from which the size of û is read
_BATCH = 256  # patches whose sources are read at once


def points_a_side(settings: Settings) -> int:
    """The Gauss points a direction in each patch: N, but no fewer than 1.25 √M."""
    return max(settings.n, math.ceil(1.25 * math.sqrt(settings.m)), 3)


class Samples(NamedTuple):
    """The basis at a few places of the patch, from which the size and the level of û are read cheaply."""

    samples: Array  # (places, functions)
    weights: Array  # of those places: their squares add up to 1
    mean: Any  # of each function, to rounding, if the problem asks for the solution of zero mean


@dataclass(eq=False, slots=True)
class Template:
    """The factored equation of a patch. Patches whose equations agree in their own frames share one.

    places: the collocation points, as s + it in the frame's [−1, 1]².
    row_weights: the square root of the share of the patch's area that each point stands for.
    net_force: for each function, the mean over the patch of the weighted equation applied to it.
    shared: whether other patches may have this one too, so that rows made from it are worth keeping.
    """

    reduction: Reduction
    places: Any
    row_weights: Array
    net_force: Array
    summary: Samples
    shared: bool


class SourceFit(NamedTuple):
    """The best fit of a source on one patch, before any condition or neighbour is considered.

    particular: the coefficients c that minimise the weighted residual of L c = f.
    unresolved: the norm of that residual.
    noise: how much of it rounding explains.
    values: the source at the patch's collocation points.
    """

    particular: Array
    unresolved: float
    noise: float
    values: Array


@dataclass(eq=False, slots=True)
class Patch:
    """û = basis · (source_fit.particular + template.reduction.free · y) on the cell.

    scale: takes the equation to the units of u. `weight` then multiplies its rows.
    stiffness: of its material, over the builder's unit for that material.
    influence: about the relative error that a weighted residual of 1 on it causes.
    """

    cell: Cell
    basis: Basis
    template: Template
    scale: float
    weight: float
    stiffness: float
    influence: float
    source_fit: SourceFit = field(init=False)

    @property
    def places(self) -> Any:
        """Its collocation points."""
        return self.cell.center + scaled(self.template.places, self.cell.half)

    @property
    def material(self) -> int:
        return self.cell.piece.material


class PatchBuilder:
    """Makes the patches of one solve, and keeps the templates that they share.

    units: by material, the stiffness whose rows have the weight 1. It is the softest unless it is given.
    """

    def __init__(self, prepared: PreparedProblem, settings: Settings, units: Mapping[int, float] | None = None) -> None:
        self.units = [(units or {}).get(index, prepared.softest) for index in range(len(prepared.layout.materials))]
        self.prepared = prepared
        self.neurons = Neurons.drawn(settings)
        self.count = points_a_side(settings)
        self.tolerance = settings.tolerance
        self._templates: dict[Any, Template] = {}

    def gain(self, half: float) -> float:
        """The further weight of a plate's rows on a patch with this half side. It is 1 for second order."""
        return (self.prepared.size / half) ** (self.prepared.equation.half_order - 1)

    def patches(self, cells: Sequence[Cell]) -> list[Patch]:
        """A patch on each cell, with the problem's own source fitted on it."""
        patches = []
        plain: dict[tuple[int, complex], Patch] = {}  # by material and size
        for cell in cells:
            basis = Basis(self.neurons, cell.half, enrichments(self.prepared, cell))
            key = (cell.piece.material, cell.half)
            if basis.enrichments or not self._can_share(cell):
                pause()
                patches.append(self._patch(cell, basis, *self._own_template(cell, basis)))
            elif key in plain:
                like = plain[key]
                patches.append(
                    Patch(cell, like.basis, like.template, like.scale, like.weight, like.stiffness, like.influence)
                )
            else:
                plain[key] = self._patch(cell, basis, *self._shared_template(cell, basis))
                patches.append(plain[key])
        for alike in batches(patches):
            pause()
            first = alike[0]
            centers = np.array([patch.cell.center for patch in alike])
            places = centers[:, None] + scaled(first.template.places, first.cell.half)
            sources = self.prepared.source_at(self.prepared.layout, first.material, places)
            for patch, source_fit in zip(alike, _fit_sources(first, sources), strict=True):
                patch.source_fit = source_fit
        return patches

    def _patch(self, cell: Cell, basis: Basis, template: Template, scale: float) -> Patch:
        prepared = self.prepared
        equation = prepared.layout.materials[cell.piece.material].equation
        places = cell.center + scaled(template.places, cell.half)
        stiffness = float(np.mean(equation.stiffness(*prepared.xy(places)))) / self.units[cell.piece.material]
        weight = INTERIOR * stiffness * self.gain(cell.shorter) * math.sqrt(cell.longer / cell.shorter)
        # With no net force, a residual on a smaller patch does less harm, about as the root of the patch's size.
        influence = calibration_of(equation).influence * (cell.half.real * cell.half.imag / prepared.size**2) ** 0.25
        return Patch(cell, basis, template, scale, weight, stiffness, influence)

    def _can_share(self, cell: Cell) -> bool:
        """Whether other cells of its shape have the same equation in their frames."""
        return cell.fills_frame and self.prepared.layout.materials[cell.piece.material].equation.constant

    def _own_template(self, cell: Cell, basis: Basis) -> tuple[Template, float]:
        """Singular functions that solve the equation need no factorisation: they join the neurons' free combinations.

        That holds under Δ or Δ², unless a neighbouring material's lower terms have added functions to the family.
        """
        traces = self._traces(cell, basis)
        equation = self.prepared.layout.materials[cell.piece.material].equation
        are_solutions = [enrichment.family.is_polyharmonic(equation.half_order) for enrichment in basis.enrichments]
        if not (equation.pure and are_solutions and all(are_solutions)):
            return self._template(cell, basis, traces, shared=False)
        neurons = Basis(self.neurons, cell.half)
        if self._can_share(cell):
            plain, scale = self._shared_template(cell, neurons)
        else:
            plain, scale = self._template(cell, neurons, traces[:, : neurons.size], shared=False)
        reduction = plain.reduction.extended(traces)
        net_force = np.pad(plain.net_force, (0, basis.size - neurons.size))
        summary = self._summary(cell, basis, plain.places, plain.row_weights**2)
        return Template(reduction, plain.places, plain.row_weights, net_force, summary, shared=False), scale

    def _shared_template(self, cell: Cell, basis: Basis) -> tuple[Template, float]:
        """The factored equation and its scale, made once for all patches whose equations agree in their own frames.

        Under Δ or Δ² that is all rectangles of one shape, whatever their size.
        """
        operator = self.prepared.layout.materials[cell.piece.material].equation.operator
        scale = 1 / magnitude(operator, cell.half)
        in_frame = basis.in_frame({order: scale * c for order, c in operator.items()})
        key = (tuple(in_frame), tuple(float(f"{c:.15g}") for c in in_frame.values()))
        if key not in self._templates:
            self._templates[key], _ = self._template(cell, basis, self._traces(cell, basis), shared=True)
        return self._templates[key], scale

    def _template(self, cell: Cell, basis: Basis, traces: Array, shared: bool) -> tuple[Template, float]:
        """Factor the equation on a cell. Also return the factor that takes the equation to the units of u."""
        prepared = self.prepared
        local, shares = collocation(cell, self.count + (_MORE_WHEN_SINGULAR if basis.enrichments else 0))
        local = _clear_of_singularities(local, basis)
        offsets = scaled(local, cell.half)
        operator = prepared.layout.materials[cell.piece.material].equation.operator_at(
            *prepared.xy(cell.center + offsets)
        )
        scale = 1 / float(np.max(magnitude(operator, cell.half)))
        row_weights = np.sqrt(shares)
        weighted = {order: c * scale for order, c in operator.items()}
        (equation,) = basis.rows(offsets, [weighted])
        equation *= row_weights[:, None]
        reduction = Reduction.of(equation, traces, self.neurons.size)
        summary = self._summary(cell, basis, local, shares)
        return Template(reduction, local, row_weights, row_weights @ equation, summary, shared), scale

    def _summary(self, cell: Cell, basis: Basis, local: Any, shares: Array) -> Samples:
        chosen = np.linspace(0, len(shares) - 1, _SAMPLES).astype(int)
        (samples,) = basis.rows(scaled(_clear_of_singularities(local[chosen], basis), cell.half), [IDENTITY])
        weights = np.sqrt(shares[chosen] / shares[chosen].sum())
        if not self.prepared.problem.floating:
            return Samples(samples, weights, None)
        return Samples(samples, weights, self._means(cell, basis))

    def _means(self, cell: Cell, basis: Basis) -> Array:
        """The mean of each function times the body's girth.

        The cell is cut through each singular point, so that the nodes crowd toward it.
        """
        pieces = [cell.piece]
        for enrichment in basis.enrichments:
            place = cell.center + enrichment.center
            for axis, level in enumerate((place.real, place.imag)):
                pieces = [part for piece in pieces for half in split(piece, axis, level) for part in half]
        integrals = np.zeros(basis.size)
        total_area = 0.0
        for piece in pieces:
            places, areas = area_rule(piece.curves, cell.half, 2 * self.count, rule=crowded_gauss)
            (values,) = basis.rows(places - cell.center, [IDENTITY])
            integrals += (areas * self.prepared.problem.girth(self.prepared.xy(places)[0])) @ values
            total_area += areas.sum()
        return integrals / total_area

    def _traces(self, cell: Cell, basis: Basis) -> Array:
        """(rows, functions): the value and the outward slope of each function, at points all round the patch.

        The norm of these rows times some coefficients is the root mean square of that function's traces.
        """
        full = math.ceil(math.sqrt(basis.size))
        tips = self.prepared.singular_places if basis.enrichments else ()
        places, normals, zooms = [], [], []
        for curve in cell.piece.curves:
            points = side_rule(curve.track, curve.first, curve.last, [cell], tips, full)
            places.append(curve.track.at(points.t))
            normals.append(np.broadcast_to(curve.track.tangent(points.t) * 1j, points.t.shape))
            zooms.append(points.zooms)
        step = scaled(np.concatenate(normals), cell.half) * np.concatenate(zooms) / FREQUENCY
        rows = basis.rows(np.concatenate(places) - cell.center, [IDENTITY, along((step.real, step.imag))])
        return np.vstack(rows) / math.sqrt(len(step))


def fit_sources(sources: Mapping[Patch, Array]) -> dict[Patch, SourceFit]:
    """What a source does on each patch, from its values at the patch's `places`."""
    found: dict[Patch, SourceFit] = {}
    for alike in batches(sources):
        pause()
        found |= zip(alike, _fit_sources(alike[0], np.array([sources[patch] for patch in alike])), strict=True)
    return {patch: found[patch] for patch in sources}


def batches(patches: Iterable[Patch]) -> Iterator[list[Patch]]:
    """Patches with the same rows and weights, a few hundred at a time."""
    groups: dict[Any, list[Patch]] = defaultdict(list)
    for patch in patches:
        groups[patch.template, patch.material, patch.cell.half].append(patch)
    for alike in groups.values():
        for start in range(0, len(alike), _BATCH):
            yield alike[start : start + _BATCH]


def _fit_sources(patch: Patch, sources: Array) -> Iterator[SourceFit]:
    """For each row of `sources` (sources, places), on this patch or on one like it."""
    weighted = sources * (patch.scale * patch.template.row_weights)
    particulars, residuals = patch.template.reduction.particular(weighted.T)
    noises = patch.weight * _SOURCE_ROUNDING * np.linalg.norm(weighted, axis=1)
    return map(SourceFit, particulars.T, patch.weight * residuals, noises, sources)


def collocation(cell: Cell, count: int) -> tuple[Any, Array]:
    """Gauss points in the cell, as s + it in its frame's [−1, 1]², and the share of the area that each stands for."""
    if cell.fills_frame:
        nodes, weights = gauss_rule(count)
        line = 2 * nodes - 1
        return (line[:, None] + 1j * line).ravel(), np.outer(weights, weights).ravel()
    places, areas = area_rule(cell.piece.curves, cell.half, count)
    offsets = places - cell.center
    return offsets.real / cell.half.real + 1j * offsets.imag / cell.half.imag, areas / areas.sum()


def _clear_of_singularities(local: Any, basis: Basis) -> Any:
    """Places in the frame, with any that lies on a singular point moved aside. The middle one often would."""
    for enrichment in basis.enrichments:
        is_on_it = abs(scaled(local, basis.half) - enrichment.center) < 1e-6 * abs(basis.half)
        local = np.where(is_on_it, local + 0.01 + 0.01j, local)
    return local


def scaled(local: Any, half: complex) -> Any:
    """Places in a frame's [−1, 1]², as offsets from its centre."""
    return local.real * half.real + 1j * (local.imag * half.imag)


def magnitude(operator: Operator, half: complex) -> Any:
    """Σ |c| (ω/hx)ⁱ (ω/hy)ʲ: how large the operator makes a wave of size 1 that the patch just resolves.

    `half` is hx + i hy, the half sides of the patch's frame.
    """
    along_x = FREQUENCY / half.real
    along_y = FREQUENCY / half.imag
    return sum(abs(c) * along_x**i * along_y**j for (i, j), c in operator.items())
