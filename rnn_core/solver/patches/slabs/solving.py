"""Solving one slab on given patches: the linear least squares, and Newton's steps around it.

As in the plane, each patch's own rows are solved alone, which leaves a particular solution and a few free combinations.
The ties then fix those, in one small sparse system.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rnn_core.operators import Array
from rnn_core.solver.patches.coupling.elimination import Rows
from rnn_core.solver.patches.coupling.fronts import System
from rnn_core.solver.patches.local.reduction import Reduction
from rnn_core.solver.patches.slabs.element import Element
from rnn_core.solver.patches.slabs.outline import Outline
from rnn_core.solver.patches.slabs.rows import Misfits, SlabRows, linearised_rows
from rnn_core.solver.patches.slabs.slab import Slab
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings

# The weight of the traces decides which combinations are free. A steady patch keeps only true solutions of its
# equation: with more, rounding in the ties would leak into its source, and from a tiny patch that moves all u.
_TRACE_WEIGHT = 10.0
_TRACE_WEIGHT_IF_STEADY = 1e-4
_REMEMBERED_ENTRIES = 8_000_000  # of the factors that are kept for patches with the same rows
_MOST_STEPS = 8
_DEFECT_SHARE = 0.03  # of the allowed residual. What Newton's method leaves is smooth, and adds up from slab to slab
_HOPELESS = 30.0  # times the allowed residual: further steps on these patches are a waste

Allowance = Callable[[Slab], Array]  # the residual that each patch of a slab may have


class Trial(NamedTuple):
    """A solved slab. For each patch: the norm of its misfits, and the parts of that inside and at the start."""

    slab: Slab
    rows: SlabRows
    residuals: Array
    inside: Array
    at_start: Array
    has_converged: bool = True


class SlabSolver:
    """Solves the slabs of one problem. It remembers factors, so patches of a linear equation often need none."""

    def __init__(self, outline: Outline, settings: Settings) -> None:
        self.outline = outline
        self.element = Element(settings, outline.is_steady)
        order = outline.problem.order
        weight = _TRACE_WEIGHT_IF_STEADY if outline.is_steady else _TRACE_WEIGHT
        self._traces = weight * np.vstack([self.element.traces(side, max(order, 1)) for side in (-1, 1)])
        self._remembered: dict[bytes, Reduction] = {}
        self.entries_a_patch = (len(self.element.s) + 2 * self.element.size) * self.element.size

    def converged(self, guess: Slab, start: Sequence[Array], allowance: Allowance) -> Trial:
        """Plain Newton steps from the guess, until what they leave is well within the allowance.

        They stop early if the patches are plainly too coarse. The trial then counts as converged, with that residual.
        """
        rows = linearised_rows(self.outline, guess, start)
        slab = guess
        last_defect = np.inf
        for _ in range(_MOST_STEPS):
            slab = FactoredSlab(self, rows).solve(slab)
            linear = rows.misfits(slab.coefficients)
            trial = trial_of(slab, rows, linear)
            allowed = allowance(slab)
            if self.outline.problem.is_linear or (trial.residuals > _HOPELESS * allowed).any():
                return trial
            rows = linearised_rows(self.outline, slab, start)
            true = rows.misfits(slab.coefficients)
            ties = [after - before for after, before in zip(true.ties, linear.ties, strict=True)]
            defects = rows.by_patch(Misfits(true.own - linear.own, ties))
            defect = float(np.max(defects / np.maximum(allowed, trial.residuals)))
            has_stalled = defect > last_defect / 2
            if defect < _DEFECT_SHARE or (has_stalled and defect < 1):
                return trial_of(slab, rows, true)
            if has_stalled:
                break
            last_defect = defect
        return trial._replace(has_converged=False)

    def reduction(self, rows: SlabRows, patch: int) -> Reduction:
        if not self.outline.problem.equation.is_linear:
            return Reduction.of(rows.own_matrix(patch), self._traces, self.element.size)
        key = b"".join(bytes(order) + c[patch].tobytes() for order, c in rows.factors.items())
        found = self._remembered.pop(key, None) or Reduction.of(rows.own_matrix(patch), self._traces, self.element.size)
        self._remembered[key] = found
        if len(self._remembered) * self.entries_a_patch > _REMEMBERED_ENTRIES:
            del self._remembered[next(iter(self._remembered))]
        return found


class FactoredSlab:
    """The rows of a slab with each patch condensed, and the system that the ties make of their free combinations."""

    def __init__(self, solver: SlabSolver, rows: SlabRows) -> None:
        self.rows = rows
        self.reductions = []
        for patch in range(len(rows.frame)):
            pause()
            self.reductions.append(solver.reduction(rows, patch))
        # A steady patch's free combinations cost only rounding, which must not outweigh the joins of a tiny neighbour.
        weight = rows.frame.grading(solver.outline.problem.order) if solver.outline.is_steady else 1.0
        groups = [Rows([patch], [np.diag(weight * each.penalties)]) for patch, each in enumerate(self.reductions)]
        for members, parts, _ in rows.ties:
            condensed = [part @ self.reductions[member].free for member, part in zip(members, parts, strict=True)]
            if len(set(members)) == 1:  # an end, or a periodic patch that is its own neighbour
                members, condensed = members[:1], [np.sum(condensed, axis=0)]
            groups.append(Rows(members, condensed))
        self.system = System(groups, [len(each.penalties) for each in self.reductions], needs_qr=True)

    def solve(self, near: Slab) -> Slab:
        """The least-squares solution, as the cubic nearest to `near` in each patch, plus a remainder.

        Rounding is then in proportion to the remainder, and so neither to a large level in u, nor in a tiny patch to
        the low derivatives.
        """
        rows = self.rows
        coefficients = rows.element.cubic_through(near.values)
        sources = rows.misfits(coefficients).own
        for patch, reduction in enumerate(self.reductions):
            coefficients[patch] += reduction.particular(sources[patch, :, None])[0][:, 0]
        targets = [np.zeros(len(each.penalties)) for each in self.reductions] + rows.misfits(coefficients).ties
        coefficients += self.combined(self.system.solve(targets))
        return Slab(rows.element, rows.frame, coefficients)

    def combined(self, y: Array) -> Array:
        """(patches, functions): the coefficients of these amounts of the free combinations."""
        return np.array([each.free @ y[span] for each, span in zip(self.reductions, self.system.spans, strict=True)])


def trial_of(slab: Slab, rows: SlabRows, misfits: Misfits) -> Trial:
    inside, at_start = (np.linalg.norm(part, axis=1) for part in np.hsplit(misfits.own, [len(rows.element.s)]))
    return Trial(slab, rows, rows.by_patch(misfits), inside, at_start)
