"""A problem on fixed patches, factored once, and then solved for any source and any boundary data.

    factored = FactoredProblem(builder, patches)
    values = f(*factored.xy)                       # the source, at the points that the factored problem names
    fit = factored.solve(values, problem).fit      # with this problem's boundary values and point loads

Two things keep a solve accurate where the plain least-squares problem would lose its digits.

**Loose motions.** If hardly anything resists a rigid motion r, then L r is below the rounding of the other rows, and
they cannot tell how much of r is in u. So u = Σ aₖ rₖ + v, with v anchored at one patch. The source −L rₖ leaves the
misfit ρₖ in the anchored rows, and the amplitudes aₖ are those that cancel the data's own misfit: min ‖ρ + Σ aₖ ρₖ‖.

**Iterative refinement.** Rounding is in proportion to û on each patch. That is too much where û is a small variation on
a large level: at 293 K, in a good conductor, or far out on a cantilever. So the rigid motion nearest to û is taken out
on each patch, and the remainder is solved for again with the same factors.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rnn_core.caching import cached
from rnn_core.errors import InputError
from rnn_core.operators import Array, Operator
from rnn_core.problem.layout import Layout
from rnn_core.problem.problem import Problem
from rnn_core.solver.patches.coupling.assembly import Assembler
from rnn_core.solver.patches.coupling.elimination import Rows
from rnn_core.solver.patches.coupling.fronts import System
from rnn_core.solver.patches.coupling.ties import RightSide
from rnn_core.solver.patches.fit import LocalFit, PatchFit
from rnn_core.solver.patches.local.basis import Plane
from rnn_core.solver.patches.local.patch import Patch, PatchBuilder, SourceFit, batches, fit_sources
from rnn_core.solver.patches.residuals import Residuals, Sizes, nearest_plane, rounding_noise, shared_out

_EPSILON = float(np.finfo(float).eps)
_AT_REST = Plane()
_MOST_PASSES = 3  # of each of the two iterations
_NOISE_MARGIN = 100.0  # iterative refinement is used where rounding is within this factor of the tolerance


@dataclass(frozen=True)
class Solved:
    """A fit, and what it leaves of the rows.

    doubt: an error that no residual shows, in the units of u: how far the rounding of the data may have moved û along
        its loose motions, and what Newton's method has left undone.
    """

    fit: PatchFit
    residuals: Residuals
    doubt: float = 0.0


class _Pass(NamedTuple):
    """One least-squares solve. û on a patch is `motion` + its plane, if it has one, + its basis · its coefficients."""

    motion: Plane
    planes: Mapping[Patch, Plane]
    source_fits: Mapping[Patch, SourceFit]
    coefficients: list[Array]
    misfits: list[Array]  # of each tie


class FactoredProblem:
    """The equation of the builder's problem on these patches. The first solve factors it.

    Its `places` are where a source is read, as x + iy from the prepared problem's origin, and `materials` holds the
    index of the material at each.
    """

    def __init__(
        self,
        builder: PatchBuilder,
        patches: Sequence[Patch],
        assembler: Assembler | None = None,
        needs_qr: bool = False,
    ) -> None:
        self.prepared = builder.prepared
        self.patches = patches
        self._builder = builder
        self._ties = (assembler or Assembler(builder)).ties(patches)
        self._readers = {tie: tie.source_points for tie in self._ties if tie.source_points}
        numbers = {patch: number for number, patch in enumerate(patches)}
        groups = [Rows([numbers[patch] for patch in tie.patches], tie.parts) for tie in self._ties]
        self.system = System(groups, [len(patch.template.reduction.penalties) for patch in patches], needs_qr)

    @cached
    def places(self) -> Any:
        """Those of the patches first, and then those of the ties that integrate the source."""
        on_patches = [patch.places for patch in self.patches]
        return np.concatenate(on_patches + [points.places for points in self._readers.values()])

    @cached
    def materials(self) -> Any:
        on_patches = [np.full(len(patch.template.places), patch.material) for patch in self.patches]
        return np.concatenate(on_patches + [points.materials for points in self._readers.values()])

    @property
    def xy(self) -> tuple[Array, Array]:
        """The coordinates of `places`."""
        return self.prepared.xy(self.places)

    @property
    def reactions(self) -> Array:
        """The coefficient of u itself in the equation, at `places`."""
        return self._lower_terms.get((0, 0), np.zeros(len(self.places)))

    def source_of(self, problem: Problem) -> Array:
        """At `places`: the source of a problem that differs from the factored one in its data alone."""
        return self._source_at(problem.layout, self.places, self.materials)

    def solve(self, source: Array, problem: Problem | None = None) -> Solved:
        """For the source with these values at `places`, and the boundary values and point loads of `problem`.

        Without a problem, those are zero.
        """
        first = self._pass(source, problem.layout if problem else None)
        return self._improved(first, source, problem)

    def solve_own(self) -> Solved:
        """For the data of the problem that was prepared, whose source the patches have fitted when they were made."""
        layout = self.prepared.layout
        source_fits = {patch: patch.source_fit for patch in self.patches}
        on_patches = [source_fit.values for source_fit in source_fits.values()]
        on_ties = [self._source_at(layout, points.places, points.materials) for points in self._readers.values()]
        source = np.concatenate(on_patches + on_ties)
        first = self._pass(source, layout, source_fits=source_fits)
        return self._improved(first, source, self.prepared.problem)

    def solve_many(self, sources: Array, accuracy: float = 0.0) -> tuple[list[Array], Array]:
        """For `sources` (places, sources) and zero boundary values, where there is no loose motion.

        It returns each patch's coefficients (functions, sources), and the residuals (patches, sources) in the units of
        u. `accuracy` is the relative error that the global solve may leave. An earlier solve must have factored it.
        """
        parts = np.split(sources, self._ends[:-1])
        particulars = {}
        squares = np.empty((len(self.patches), sources.shape[1]))
        for number, (patch, values) in enumerate(zip(self.patches, parts, strict=False)):
            weighted = values * (patch.scale * patch.template.row_weights)[:, None]
            particulars[patch], unresolved = patch.template.reduction.particular(weighted)
            squares[number] = (patch.weight * unresolved) ** 2
        targets = self._targets(particulars, parts)
        y = self.system.solve_many(targets, accuracy)
        for tie, rows, misfit in zip(self._ties, self.system.groups, self.system.residuals(y, targets), strict=True):
            sides = np.array([patch.cell.longer**2 for patch in tie.patches])  # the coarser takes more of the blame
            np.add.at(squares, rows.members, np.outer(sides / sides.sum(), np.einsum("ij,ij->j", misfit, misfit)))
        spans = zip(self.patches, self.system.spans, strict=True)
        coefficients = [particulars[patch] + patch.template.reduction.free @ y[span] for patch, span in spans]
        return coefficients, np.array([[patch.influence] for patch in self.patches]) * np.sqrt(squares)

    def solve_smooth(self, sources: Array, cutoff: float, accuracy: float = 0.0) -> list[Array]:
        """As `solve_many`, without residuals, and only for what `Reduction.smooth_particular` keeps of the sources."""
        parts = np.split(sources, self._ends[:-1])
        on_patches = dict(zip(self.patches, parts, strict=False))
        particulars: dict[Patch, Array] = {}
        for alike in batches(self.patches):
            first = alike[0]
            weights = first.scale * first.template.row_weights
            weighted = weights[:, None] * np.hstack([on_patches[patch] for patch in alike])
            found = first.template.reduction.smooth_particular(weighted, cutoff)
            particulars |= zip(alike, np.hsplit(found, len(alike)), strict=True)
        y = self.system.solve_many(self._targets(particulars, parts), accuracy)
        spans = zip(self.patches, self.system.spans, strict=True)
        return [particulars[patch] + patch.template.reduction.free @ y[span] for patch, span in spans]

    def _targets(self, particulars: Mapping[Patch, Array], sources: Sequence[Array]) -> list[Array]:
        """Of each tie, with a column a source. `sources` is split as `places` is."""
        read = dict(zip(self._readers, sources[len(self.patches) :], strict=True))
        targets = []
        for tie in self._ties:
            if tie in read:
                target = np.transpose([tie.given(RightSide({}, {tie: column}, None)) for column in read[tie].T])
            else:
                target = np.zeros((len(tie.parts[0]), sources[0].shape[1]))
            for patch, rows in zip(tie.patches, tie.rows, strict=False):
                target -= rows @ particulars[patch]
            targets.append(target)
        return targets

    def fit_of(self, y: Array) -> Solved:
        """The function that the free combinations make with these weights, and what it leaves of zero data."""
        source_fits = fit_sources({patch: 0 * patch.source_fit.values for patch in self.patches})
        misfits = self.system.residuals(y, [np.zeros(len(tie.parts[0])) for tie in self._ties])
        last = _Pass(_AT_REST, {}, source_fits, self._coefficients(source_fits, y), misfits)
        return self._solved(last, source_fits, self.prepared.problem)

    def _improved(self, first: _Pass, source: Array, problem: Problem | None) -> Solved:
        """The first pass, followed by those that the loose motions and rounding call for."""
        layout = problem.layout if problem else None
        owner = problem or self.prepared.problem
        last = first
        least_size = rounding = 0.0
        if self.prepared.loose_motions and not self.prepared.problem.floating:
            for _ in range(_MOST_PASSES):
                last = self._pass(source, layout, last.motion.plus(self._motion_that_cancels(last.misfits)))
            # What is left of the data may be only rounding, and then says nothing about the size of u.
            least_size = 1e-6 * Sizes(self.patches, first.coefficients).overall
            rounding = _EPSILON * self._motion_for(source, first)
        best = self._solved(last, first.source_fits, owner, least_size)
        for _ in range(_MOST_PASSES):
            if best.residuals.noise < self._builder.tolerance / _NOISE_MARGIN and not self.system.needs_qr:
                break
            last = self._pass(source, layout, last.motion, self._nearest_planes(last))
            before, best = best, self._solved(last, first.source_fits, owner, least_size)
            if before.residuals.relative < 100 * best.residuals.relative:
                break
        return Solved(best.fit, best.residuals, rounding)

    def _pass(
        self,
        source: Array,
        layout: Layout | None,
        motion: Plane = _AT_REST,
        planes: Mapping[Patch, Plane] | None = None,
        source_fits: Mapping[Patch, SourceFit] | None = None,
    ) -> _Pass:
        """Solve for what is left of u when a loose motion, and a plane on each patch, are taken out of it."""
        if any(motion):
            source = source - motion.under(self._lower_terms, self.places)
        sources = np.split(source, self._ends[:-1])
        if source_fits is None:
            on_patches = dict(zip(self.patches, sources, strict=False))
            source_fits = fit_sources(self._less_planes(on_patches, planes) if planes else on_patches)
        data = RightSide(
            particulars={patch: source_fit.particular for patch, source_fit in source_fits.items()},
            sources=dict(zip(self._readers, sources[len(self.patches) :], strict=True)),
            layout=layout,
            level=0.0 if self.prepared.equation.bends else motion.level,
            planes=planes or {},
        )
        targets = [tie.target(data) for tie in self._ties]
        y = self.system.solve(targets)
        if not np.isfinite(y).all():
            raise InputError("The coefficients overflow. Scale the data down.")
        return _Pass(
            motion, data.planes, source_fits, self._coefficients(source_fits, y), self.system.residuals(y, targets)
        )

    def _coefficients(self, source_fits: Mapping[Patch, SourceFit], y: Array) -> list[Array]:
        spans = zip(self.patches, self.system.spans, strict=True)
        return [source_fits[patch].particular + patch.template.reduction.free @ y[span] for patch, span in spans]

    def _nearest_planes(self, last: _Pass) -> dict[Patch, Plane]:
        planes = {}
        for patch, coefficients in zip(self.patches, last.coefficients, strict=True):
            nearest = nearest_plane(patch, coefficients, self.prepared.equation.rigid_motions)
            planes[patch] = last.planes.get(patch, Plane()).plus(nearest)
        return planes

    def _less_planes(self, sources: dict[Patch, Array], planes: Mapping[Patch, Plane]) -> dict[Patch, Array]:
        """f − L(plane) on each patch."""
        left = {}
        for (patch, values), end in zip(sources.items(), self._ends, strict=False):
            span = slice(end - len(values), end)
            operator = {order: coefficient[span] for order, coefficient in self._lower_terms.items()}
            left[patch] = values - planes[patch].under(operator, self.places[span] - patch.cell.center)
        return left

    def _motion_that_cancels(self, misfits: Sequence[Array]) -> Plane:
        """The loose motion whose own misfit comes nearest to the opposite of this one."""
        amplitudes = -self._misfits_to_amplitudes @ np.concatenate(misfits)
        return Plane(*(amplitudes @ np.array(self.prepared.loose_motions)).tolist())

    def _motion_for(self, source: Array, first: _Pass) -> float:
        """About how far the data would move u if none of its parts cancelled another."""
        unbalanced = self._pass(abs(source), None)
        size = np.linalg.norm(np.concatenate(unbalanced.misfits)) + Sizes(self.patches, first.coefficients).overall
        return float(size * np.linalg.norm(self._misfits_to_amplitudes, 2))

    @cached
    def _misfits_to_amplitudes(self) -> Array:
        """The pseudo-inverse of the matrix whose columns are the ρₖ."""
        nothing = np.zeros(len(self.places))
        columns = [np.concatenate(self._pass(nothing, None, motion).misfits) for motion in self.prepared.loose_motions]
        return np.linalg.pinv(np.transpose(columns))

    @cached
    def _ends(self) -> list[int]:
        """Where the places of each patch, and then of each tie that reads the source, end among all `places`."""
        counts = [len(patch.template.places) for patch in self.patches]
        return np.cumsum(counts + [len(points.places) for points in self._readers.values()]).tolist()

    @cached
    def _lower_terms(self) -> Operator:
        """The terms of L that a plane feels, with a coefficient for each of `places`."""
        operator: dict[tuple[int, int], Array] = {}
        for index, material in enumerate(self.prepared.layout.materials):
            own = self.materials == index
            for order, coefficient in material.equation.operator_at(*self.prepared.xy(self.places[own])).items():
                if sum(order) < material.equation.half_order:
                    operator.setdefault(order, np.zeros(len(own)))[own] = coefficient
        return operator

    def _source_at(self, layout: Layout, places: Any, materials: Any) -> Array:
        values = np.empty(len(places))
        for material in np.unique(materials):
            own = materials == material
            values[own] = self.prepared.source_at(layout, material, places[own])
        return values

    def _solved(
        self, last: _Pass, given: Mapping[Patch, SourceFit], problem: Problem, least_size: float = 0.0
    ) -> Solved:
        """The fit of the last pass. `given` is what the source did before anything was taken out of it."""
        patches = self.patches
        coefficients = last.coefficients
        solved_for = sizes = Sizes(patches, coefficients)
        if last.planes:
            coefficients = _plus_planes(patches, coefficients, [last.planes[patch] for patch in patches])
            sizes = Sizes(patches, coefficients)
        size = max(sizes.reference, least_size)
        if any(last.motion):
            coefficients = _plus_planes(patches, coefficients, [last.motion.about(p.cell.center) for p in patches])
        offset = problem.mean - _mean(problem, patches, coefficients) if self.prepared.problem.floating else 0.0

        influences = np.array([patch.influence for patch in patches])
        on_patches, jump = shared_out(last.source_fits, self.system.groups, last.misfits, size or 1.0)
        noises = rounding_noise(patches, last.source_fits, given, solved_for, sizes)
        residuals = Residuals(influences * on_patches, influences * noises, size, _unresolved(last.source_fits))
        locals_ = []
        for patch, own, residual in zip(patches, coefficients, residuals.on_patches.tolist(), strict=True):
            locals_.append(LocalFit(patch.cell, patch.basis, own, residual))
        fit = PatchFit(problem, self.prepared.origin, tuple(locals_), offset, size, self._builder.count, jump)
        return Solved(fit, residuals)


def _plus_planes(patches: Sequence[Patch], coefficients: Sequence[Array], planes: Sequence[Plane]) -> list[Array]:
    parts = zip(patches, coefficients, planes, strict=True)
    return [own + patch.basis.coefficients_of(plane) for patch, own, plane in parts]


def _mean(problem: Problem, patches: Sequence[Patch], coefficients: Sequence[Array]) -> float:
    means = [patch.template.summary.mean @ own for patch, own in zip(patches, coefficients, strict=True)]
    mean_girth = problem.volume / problem.domain.area
    return float(np.average(means, weights=[patch.cell.piece.area for patch in patches])) / mean_girth


def _unresolved(source_fits: Mapping[Patch, SourceFit]) -> float:
    return math.hypot(*(source_fit.unresolved * patch.influence for patch, source_fit in source_fits.items()))
