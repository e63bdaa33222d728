"""The least-squares rows of one slab, linearised about a present û. Every row is scaled to the units of u.

A patch has rows of its own: the equation, and over time the values with which the slab starts. *Ties* are the rows on
its sides: the conditions at the two ends, and the continuity between neighbours.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rnn_core.errors import InputError
from rnn_core.operators import Array, Operator, Order, apply, combination
from rnn_core.problem.constraints import Constraint
from rnn_core.solver.patches.slabs.element import FREQUENCY, Element
from rnn_core.solver.patches.slabs.outline import Outline
from rnn_core.solver.patches.slabs.slab import Frame, Slab

_LEAST_SIZE = 1e-3  # of the largest in a patch: where the equation's coefficients vanish, its rows are not blown up


class NotFiniteError(InputError):
    """A coefficient or some data has no value at a point, perhaps only about the present û."""


class Tie(NamedTuple):
    """Σ parts[i] · (coefficients of the patch members[i]) = target."""

    members: tuple[int, ...]
    parts: tuple[Array, ...]
    target: Array


class Misfits(NamedTuple):
    """Target minus left side: `own` (patches, rows) for the patches' own rows, and an array for each tie."""

    own: Array
    ties: list[Array]


@dataclass(frozen=True, eq=False)
class SlabRows:
    """factors: for each derivative in s and r, its scaled coefficient in the equation, as (patches, points or 1).

    targets: (patches, rows), for the equation's rows and then those of the start.
    """

    element: Element
    frame: Frame
    time_order: int
    factors: dict[Order, Array]
    targets: Array
    ties: list[Tie]

    def own_matrix(self, patch: int) -> Array:
        """(rows, functions): the left side of one patch's own rows."""
        element = self.element
        equation = sum((c[patch] * element.roots)[:, None] * element.inside(order) for order, c in self.factors.items())
        return np.vstack([equation, *self._start_rows()])

    def _start_rows(self) -> list[Array]:
        roots = self.element.start_roots[:, None]
        return [roots / FREQUENCY**j * self.element.on_start((0, j)) for j in range(self.time_order)]

    def misfits(self, coefficients: Array) -> Misfits:
        element = self.element
        equation = sum(c * (coefficients @ element.inside(order).T) for order, c in self.factors.items())
        left_sides = [equation * element.roots, *(coefficients @ rows.T for rows in self._start_rows())]
        ties = []
        for members, parts, target in self.ties:
            ties.append(target - sum(part @ coefficients[member] for member, part in zip(members, parts, strict=True)))
        return Misfits(self.targets - np.hstack(left_sides), ties)

    def by_patch(self, misfits: Misfits) -> Array:
        """The norm of each patch's misfits, with those of the ties that it takes part in."""
        squares = np.einsum("pr,pr->p", misfits.own, misfits.own)
        for tie, misfit in zip(self.ties, misfits.ties, strict=True):
            squares[list(tie.members)] += misfit @ misfit / len(tie.members)
        return np.sqrt(squares)


@np.errstate(all="ignore")
def linearised_rows(outline: Outline, about: Slab, start: Sequence[Array], added: Operator | None = None) -> SlabRows:
    """The rows for Newton's next iterate. A linear problem reads only the frame of `about`.

    start: u, and u_t under second order, each (patches, points of the start). A steady problem has none.
    added: an operator D, which adds D (u − û) to the equation.
    """
    element, frame = about.element, about.frame
    operator: Operator
    operator, values = equation_about(outline, about)
    if added:
        operator = combination((1.0, operator), (1.0, added))
        values = values + apply(added, {order: about.inside(order) for order in added})
    factors = {order: c / frame.units(order) for order, c in operator.items()}
    sizes = _size_of(factors)
    sizes = np.maximum(sizes, _LEAST_SIZE * sizes.max(axis=1, keepdims=True))
    sizes[sizes == 0] = 1.0
    targets = [values / sizes * element.roots]
    for j, given in enumerate(start):
        targets.append(given * (frame.half_duration / FREQUENCY) ** j * element.start_roots)
    factors = {order: c / sizes for order, c in factors.items()}
    ties = _joins(outline, element, frame) + _conditions(outline, about)
    rows = SlabRows(element, frame, len(start), factors, np.hstack(targets), ties)
    _check_finite(rows, sizes)
    return rows


def equation_about(outline: Outline, about: Slab) -> tuple[dict[Order, Any], Any]:
    """The linearised equation's operator and right side, in x and t. Each array broadcasts to (patches, points)."""
    element, frame = about.element, about.frame
    x = frame.x(element.s)
    t = frame.t(element.r)
    needed = {order for interior in outline.interiors if not interior.is_linear for order in interior.orders}
    derivatives = {order: about.inside(order) for order in needed}
    materials = outline.materials(frame, element.s, element.r)
    operator: dict[Order, Any] = {}
    values: Any = 0.0
    for index in np.unique(materials):
        own_operator, own_values = outline.interiors[index].linearised(x, t, derivatives)
        is_own = materials == index
        values = np.where(is_own, own_values, values)
        for order, c in own_operator.items():
            operator[order] = np.where(is_own, c, operator.get(order, 0.0))
    return operator, values


def _size_of(factors: Operator) -> Any:
    """About what an operator in s and r multiplies a patch's function by."""
    return sum(abs(c) * FREQUENCY ** sum(order) for order, c in factors.items())


def _in_patch(operator: Operator, frame: Frame, patch: int) -> Operator:
    return {(i, j): c / (frame.halves[patch] ** i * frame.half_duration**j) for (i, j), c in operator.items()}


def _side_rows(element: Element, side: int, factors: Operator, weights: Any) -> Array:
    rows = np.zeros((len(element.side_r), element.size))
    for order, c in factors.items():
        rows += (c * weights)[:, None] * element.on_side(side, order)
    return rows


def _joins(outline: Outline, element: Element, frame: Frame) -> list[Tie]:
    """u and its derivatives below the equation's order are continuous. Between materials, what they transmit is."""
    count = len(frame)
    orders = np.repeat(np.arange(outline.problem.order), len(element.side_r))[:, None]
    left_side, right_side = (element.traces(side, outline.problem.order) for side in (-1, 1))
    materials = outline.materials(frame, np.array([-0.999, 0.999]), np.zeros(2))
    ties = []
    for left in range(count if outline.is_periodic else count - 1):
        right = (left + 1) % count
        if right and (materials[left, -1] == materials[right, 0] or frame.cuts[right] not in outline.joints):
            halves = frame.halves[[left, right]]
            shares = halves.min() / halves
            parts = (right_side * shares[0] ** orders, left_side * -(shares[1] ** orders))
        else:
            parts = _transmission(outline, element, frame, (left, right), (materials[left, -1], materials[right, 0]))
        ties.append(Tie((left, right), parts, np.zeros(len(orders))))
    return ties


def _transmission(
    outline: Outline, element: Element, frame: Frame, patches: tuple[int, int], materials: tuple[int, int]
) -> tuple[Array, Array]:
    """The two parts of a join between materials, or of the periodic join."""
    t = frame.t(element.side_r)
    by_patch = []
    for patch, material, side in zip(patches, materials, (1, -1), strict=True):
        x = np.full(len(t), frame.cuts[patch + (side > 0)])
        transmitted = outline.layout.materials[material].equation.transmitted((1.0, 0.0), 0.0, x, t)
        by_patch.append([_in_patch(operator, frame, patch) for operator in transmitted])
    left_rows, right_rows = [], []
    for on_left, on_right in zip(*by_patch, strict=True):
        size = np.maximum(_size_of(on_left), _size_of(on_right))
        weights = element.side_roots / np.where(size > 0, size, 1.0)
        left_rows.append(_side_rows(element, 1, on_left, weights))
        right_rows.append(_side_rows(element, -1, on_right, -weights))
    return np.vstack(left_rows), np.vstack(right_rows)


def _conditions(outline: Outline, about: Slab) -> list[Tie]:
    ties = []
    for side, patch in ((-1, 0), (1, len(about.frame) - 1)):
        ties += [_condition(constraint, about, side, patch) for constraint in outline.at_end(side, about.frame)]
    return ties


def _condition(constraint: Constraint, about: Slab, side: int, patch: int) -> Tie:
    element, frame = about.element, about.frame
    t = frame.t(element.side_r)
    x = np.full(len(t), frame.cuts[patch + (side > 0)])
    needed = () if constraint.is_linear else constraint.orders
    operator, values = constraint.linearised(x, t, {order: about.on_side(patch, side, order) for order in needed})
    factors = _in_patch(operator, frame, patch)
    weights = element.side_roots / (np.max(_size_of(factors)) or 1.0)
    return Tie((patch,), (_side_rows(element, side, factors, weights),), values * weights)


def _check_finite(rows: SlabRows, sizes: Array) -> None:
    frame = rows.frame
    totals = rows.targets.sum(axis=1) + sizes.sum(axis=1)
    for members, parts, target in rows.ties:
        totals[members[0]] += target.sum() + parts[0][:, -1].sum()
    if not np.isfinite(totals).all():
        place = frame.centers[np.argmin(np.isfinite(totals))]
        when = f", after t = {frame.start:.6g}" if frame.duration else ""
        raise NotFiniteError(f"The equation or its data is not finite in the patch about x = {place:.6g}{when}.")
