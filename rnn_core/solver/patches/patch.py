"""A patch: a cell, its basis, and its equation solved as far as it can be alone.

Every row is weighted to the units of u, so that the sum of all squared residuals is about the error's energy:

- a derivative counts as h/ω of its direction, for the half side h and the frequency ω that a patch resolves;
- a row is a root mean square over its patch or side;
- a plate's rows have a further 1/h, since its energy holds one more derivative;
- a row is multiplied by its material's stiffness over the softest, so that all are in the same units of flux.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rnn_core.problem.checks import finite
from rnn_core.problem.operators import IDENTITY, Array, Operator, along
from rnn_core.solver.patches.basis import Basis, Neurons
from rnn_core.solver.patches.cells import Cell, enrichments
from rnn_core.solver.patches.reduction import Reduction
from rnn_core.solver.patches.scene import Scene
from rnn_core.solver.patches.sides import side
from rnn_core.solver.patches.trapezoids import area_rule, crowded_gauss, gauss
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings

FREQUENCY = 6.0  # ω
_MORE_WHEN_SINGULAR = 4  # further points a direction, for the further functions
# The equation's rows count this much more than the others: a smooth residual there moves û further than h²/ω² says.
INTERIOR = 8.0
# By order: about the relative L² error for a weighted residual of 1 on a patch as large as the domain. With no net
# force, a residual on a smaller patch does less harm, about as the root of the patch's size.
_INFLUENCE = {2: 0.1, 4: 1.0}
_SAMPLES = 29
_BATCH = 256  # patches whose sources are read at once


def points_a_side(settings: Settings) -> int:
    """N, but no fewer than M neurons need."""
    return max(settings.n, math.ceil(1.25 * math.sqrt(settings.m)), 3)


class Summary(NamedTuple):
    """What tells the size of û on a patch."""

    samples: Array  # each function at a few places
    weights: Array  # of those places: their squares add up to 1
    mean: Any  # of each function, to rounding, if the problem asks for the solution of zero mean


@dataclass(eq=False, slots=True)
class Template:
    """What equal patches share. Places are measured from the patch's centre, in half sides of its frame."""

    reduction: Reduction
    places: Any
    row_weights: Array  # of the equation's rows
    net_force: Array  # the mean that each function leaves in the equation
    summary: Summary
    shared: bool


@dataclass(eq=False, slots=True)
class Patch:
    """û = basis · (particular + template.reduction.free · y) on the cell.

    stiffness: of its material, over the softest.
    weight: of its equation's rows.
    influence: about the relative error that a weighted residual of 1 on it causes.
    unresolved: the weighted residual of the equation that no coefficients remove. `noise` is what rounding explains.
    source: its weighted values at the template's places.
    """

    cell: Cell
    basis: Basis
    template: Template
    stiffness: float
    weight: float
    influence: float
    particular: Array
    unresolved: float
    noise: float
    source: Array


class Workshop:
    """Makes the patches of one solve, and keeps the templates that they share."""

    def __init__(self, scene: Scene, settings: Settings) -> None:
        self.scene = scene
        self.neurons = Neurons.drawn(settings)
        self.count = points_a_side(settings)
        self._templates: dict[Any, Template] = {}

    def gain(self, half: float) -> float:
        """A plate's further 1/h."""
        return (self.scene.size / half) ** (self.scene.order // 2 - 1)

    def patches(self, cells: Sequence[Cell]) -> list[Patch]:
        groups: dict[Any, list[Cell]] = defaultdict(list)
        made: dict[Cell, Patch] = {}
        for cell in cells:
            basis = Basis(self.neurons, cell.half, enrichments(self.scene, cell))
            if self._can_share(cell) and not basis.enrichments:
                groups[cell.piece.material, cell.half].append(cell)
            else:
                pause()
                (made[cell],) = self._with_sources([cell], basis, *self._own_template(cell, basis))
        for alike in groups.values():
            basis = Basis(self.neurons, alike[0].half)
            for start in range(0, len(alike), _BATCH):
                pause()
                batch = alike[start : start + _BATCH]
                patches = self._with_sources(batch, basis, *self._shared_template(batch[0], basis))
                made.update(zip(batch, patches, strict=True))
        return [made[cell] for cell in cells]

    def _can_share(self, cell: Cell) -> bool:
        return cell.fills_frame and self.scene.layout.materials[cell.piece.material].equation.constant

    def _own_template(self, cell: Cell, basis: Basis) -> tuple[Template, float]:
        """Under Δ or Δ² the singular functions solve the equation, so they only join the neurons' free combinations."""
        if not (basis.enrichments and self.scene.layout.materials[cell.piece.material].equation.pure):
            return self._template(cell, basis, shared=False)
        neurons = Basis(self.neurons, cell.half)
        if self._can_share(cell):
            plain, scale = self._shared_template(cell, neurons)
        else:
            plain, scale = self._template(cell, neurons, shared=False)
        reduction = plain.reduction.extended(self._traces(cell, basis))
        net_force = np.pad(plain.net_force, (0, basis.size - neurons.size))
        summary = self._summary(cell, basis, plain.places, plain.row_weights**2)
        return Template(reduction, plain.places, plain.row_weights, net_force, summary, shared=False), scale

    def _shared_template(self, cell: Cell, basis: Basis) -> tuple[Template, float]:
        """Patches share a template if their equations agree in their own frames. Under Δ or Δ², all of one shape do."""
        operator = self.scene.layout.materials[cell.piece.material].equation.operator
        scale = 1 / magnitude(operator, cell.half)
        in_frame = tuple(scale * c / (cell.half.real**i * cell.half.imag**j) for (i, j), c in operator.items())
        key = (tuple(operator), tuple(float(f"{c:.15g}") for c in in_frame))
        if key not in self._templates:
            self._templates[key], _ = self._template(cell, basis, shared=True)
        return self._templates[key], scale

    def _template(self, cell: Cell, basis: Basis, shared: bool) -> tuple[Template, float]:
        """The template, and the factor that takes the equation to the units of u."""
        scene = self.scene
        local, shares = collocation(cell, self.count + (_MORE_WHEN_SINGULAR if basis.enrichments else 0))
        offsets = scaled(local, cell.half)
        operator = scene.layout.materials[cell.piece.material].equation.operator_at(*scene.xy(cell.center + offsets))
        scale = 1 / float(np.max(magnitude(operator, cell.half)))
        row_weights = np.sqrt(shares)
        weighted = {order: c * scale for order, c in operator.items()}
        (equation,) = basis.rows(offsets, [weighted])
        equation *= row_weights[:, None]
        reduction = Reduction.of(equation, self._traces(cell, basis), self.neurons.size)
        summary = self._summary(cell, basis, local, shares)
        return Template(reduction, local, row_weights, row_weights @ equation, summary, shared), scale

    def _summary(self, cell: Cell, basis: Basis, local: Any, shares: Array) -> Summary:
        chosen = np.linspace(0, len(shares) - 1, _SAMPLES).astype(int)
        (samples,) = basis.rows(scaled(local[chosen], cell.half), [IDENTITY])
        weights = np.sqrt(shares[chosen] / shares[chosen].sum())
        if not self.scene.problem.floating:
            return Summary(samples, weights, None)
        places, areas = area_rule(cell.piece, cell.half, 2 * self.count, rule=crowded_gauss)
        (values,) = basis.rows(places - cell.center, [IDENTITY])
        return Summary(samples, weights, areas @ values / areas.sum())

    def _traces(self, cell: Cell, basis: Basis) -> Array:
        """Rows for the root mean square of the value and the slope around the patch."""
        full = math.ceil(math.sqrt(basis.size))
        tips = self.scene.singular_places if basis.enrichments else ()
        places, normals, zooms = [], [], []
        for curve in cell.piece.curves:
            points = side(curve.track, curve.first, curve.last, [cell], tips, full)
            places.append(curve.track.at(points.t))
            normals.append(np.broadcast_to(curve.track.tangent(points.t) * 1j, points.t.shape))
            zooms.append(points.zooms)
        step = scaled(np.concatenate(normals), cell.half) * np.concatenate(zooms) / FREQUENCY
        rows = basis.rows(np.concatenate(places) - cell.center, [IDENTITY, along((step.real, step.imag))])
        return np.vstack(rows) / math.sqrt(len(step))

    def _with_sources(self, cells: list[Cell], basis: Basis, template: Template, scale: float) -> list[Patch]:
        """The patches on cells with one material, one basis and one template."""
        scene = self.scene
        half = cells[0].half
        material = scene.layout.materials[cells[0].piece.material]
        centers = np.array([cell.center for cell in cells])
        x, y = scene.xy(centers[:, None] + scaled(template.places, half))
        (values,) = material.interior.values(x, y)
        sources = finite(values, scene.problem.domain.from_xy(x, y), "The source f").reshape(x.shape)
        sources *= scale * template.row_weights
        particulars, unresolved = template.reduction.particular(sources.T)
        noises = np.linalg.norm(sources, axis=1) * 4e-15

        stiffness = float(np.mean(material.equation.stiffness(x[0], y[0]))) / scene.softest
        weight = INTERIOR * stiffness * self.gain(cells[0].shorter) * math.sqrt(cells[0].longer / cells[0].shorter)
        influence = _INFLUENCE[scene.order] * (half.real * half.imag / scene.size**2) ** 0.25
        patches = []
        for index, cell in enumerate(cells):
            left = weight * unresolved[index]
            noise = weight * noises[index]
            patches.append(
                Patch(
                    cell,
                    basis,
                    template,
                    stiffness,
                    weight,
                    influence,
                    particulars[:, index],
                    left,
                    noise,
                    sources[index],
                )
            )
        return patches


def collocation(cell: Cell, count: int) -> tuple[Any, Array]:
    """Gauss points in the cell, in its frame's [−1, 1]², and the share of its area that each stands for."""
    if cell.fills_frame:
        nodes, weights = gauss(count)
        line = 2 * nodes - 1
        return (line[:, None] + 1j * line).ravel(), np.outer(weights, weights).ravel()
    places, areas = area_rule(cell.piece, cell.half, count)
    offsets = places - cell.center
    return offsets.real / cell.half.real + 1j * offsets.imag / cell.half.imag, areas / areas.sum()


def scaled(local: Any, half: complex) -> Any:
    """Places in a frame's [−1, 1]², as offsets from its centre."""
    return local.real * half.real + 1j * (local.imag * half.imag)


def magnitude(operator: Operator, half: complex) -> Any:
    """How large the operator makes a function of size 1 that a frame with these half sides just resolves."""
    along_x = FREQUENCY / half.real
    along_y = FREQUENCY / half.imag
    return sum(abs(c) * along_x**i * along_y**j for (i, j), c in operator.items())
