"""The rows along curves: the conditions on the boundary, and the jumps between neighbouring patches.

Between patches of one material, u and its normal derivatives up to one below the equation's order must agree. Between
materials, u and the flux must, or on a plate u, its slope, the moment and the shear. A line load is a jump in
the flux or the shear.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from rnn_core.operators import IDENTITY, LAPLACIAN, Array, Operator, along, combination, compose
from rnn_core.problem.checks import finite
from rnn_core.solver.patches.coupling.contacts import Contact
from rnn_core.solver.patches.coupling.ties import RightSide, Tie
from rnn_core.solver.patches.local.basis import Plane
from rnn_core.solver.patches.local.patch import FREQUENCY, Patch, PatchBuilder, magnitude
from rnn_core.solver.patches.local.side_rules import SideRule, side_rule
from rnn_core.solver.patches.mesh.prepared import same_border


class _Join(NamedTuple):
    """The weighted jumps across a contact: for each of its two patches, on the basis and on the free combinations."""

    rows: tuple[Array, ...]
    parts: tuple[Array, ...]
    rule: "_Rule"
    force_weight: Any  # of the jump in the flux or the shear, at each point


class _InterfaceTie(Tie):
    """The jumps between two patches are zero."""

    def __init__(self, contact: Contact, join: _Join) -> None:
        super().__init__(contact.patches, join.rows, join.parts)
        self._between_centers = contact.center_of(0) - contact.center_of(1)

    def given(self, data: RightSide) -> Array:
        """The rows of the two patches are opposite on any one plane, so only the difference of theirs counts."""
        if not data.planes:
            return super().given(data)
        first, second = self.patches
        own = data.planes[first]
        other = data.planes[second]
        step = (other.level - own.level) + other.rise(self._between_centers)
        difference = Plane(step, other.along_x - own.along_x, other.along_y - own.along_y)
        return self.rows[0] @ first.basis.coefficients_of(difference)


class _LoadedTie(_InterfaceTie):
    """Under a line load q, a ∂u/∂n falls by q from the first patch to the second, and a plate's −Vₙ rises by q."""

    def __init__(self, builder: PatchBuilder, contact: Contact, join: _Join) -> None:
        super().__init__(contact, join)
        self._builder = builder
        self._border = contact.track.border
        self._join = join
        self._xy = builder.prepared.xy(contact.track.at(join.rule.side.t))

    def given(self, data: RightSide) -> Array:
        given = super().given(data)
        if data.layout is None or (load := same_border(self._border, data.layout).load) is None:
            return given
        prepared = self._builder.prepared
        rule = self._join.rule
        jumps = np.zeros((prepared.order, len(rule.weights)))
        jumps[-1] = (-1 if prepared.equation.bends else 1) * self._join.force_weight * rule.weights * load(*self._xy)
        return given + _with_net_force(self._builder, jumps.ravel(), rule)


class TieBuilder:
    """Makes the ties along the contacts. It keeps their rows, since most contacts are copies of a few."""

    def __init__(self, builder: PatchBuilder) -> None:
        self._builder = builder
        self._joins: dict[Any, _Join] = {}
        self._penalties: dict[Any, Array] = {}

    def tie(self, contact: Contact) -> Tie:
        """The conditions if the contact lies on the boundary, and otherwise the jumps across it."""
        if len(contact.patches) == 1:
            return _BoundaryTie(self._builder, contact)
        key = _likeness(contact)
        join = self._joins.get(key) or _join(self._builder, contact)
        if key is not None:
            self._joins[key] = join
        if contact.track.border is not None and contact.track.border.load is not None:
            return _LoadedTie(self._builder, contact, join)
        return _InterfaceTie(contact, join)

    def penalty(self, patch: Patch) -> Tie:
        """The rows of the patch's own equation, on its free combinations.

        Those solve L u = 0 only nearly. There is a row for the residual of each, and a heavier one for the residual's
        mean.
        """
        template = patch.template
        key = (template, patch.cell.half, patch.weight)
        if (rows := self._penalties.get(key)) is None:
            net_force = _conservation(self._builder, patch.cell.shorter) * template.net_force @ template.reduction.free
            rows = patch.weight * np.vstack([np.diag(template.reduction.penalties), net_force])
        if template.shared:
            self._penalties[key] = rows
        return Tie((patch,), (), (rows,))


def _likeness(contact: Contact) -> Any:
    """A key that is equal for contacts within one material that have equal rows, or None if no other is likely to."""
    key: list[Any] = []
    for which, patch in enumerate(contact.patches):
        if contact.track.border is not None or not patch.template.shared:
            return None
        key += [patch.template, patch.cell.half, patch.stiffness, *_ends_in_frame(contact, which)]
    return tuple(key)


def _ends_in_frame(contact: Contact, which: int) -> list[float]:
    """The contact's ends in the [−1, 1]² of its first patch or its second, without their rounding."""
    half = contact.patches[which].cell.half
    ends = []
    for t in (contact.first, contact.last):
        offset = contact.track.at(t) - contact.center_of(which)
        ends += [round(offset.real / half.real, 13), round(offset.imag / half.imag, 13)]
    return ends


def _conservation(builder: PatchBuilder, half: float) -> float:
    """The further weight of a row that holds the mean of a residual, on a patch with this half side.

    That mean is a net force. Without the weight, least squares would leave a small one on every patch, and those add up
    to an error everywhere. A residual with no net force moves û only nearby.
    """
    return 3 * (builder.prepared.size / half) ** (builder.prepared.order / 4)


class _Rule(NamedTuple):
    """The points along a contact, and the weights of the rows there.

    weights: make a block of rows a root mean square along the contact.
    gain: scales that to a whole side of the finer patch, and holds a plate's further 1/h.
    """

    side: SideRule
    weights: Array
    half: Any  # the smaller half sides, at each point if it is zoomed
    gain: float
    across: float  # the half side across the contact


def _rule(builder: PatchBuilder, contact: Contact) -> _Rule:
    """Enough points for the functions of the contact's patches, closing in on any singular point that it touches."""
    patches, track, first, last, _ = contact
    singular = max(patch.basis.size for patch in patches) - builder.neurons.size
    full = math.ceil(math.sqrt(2 * builder.neurons.size)) + 2 + singular // (2 * builder.prepared.order)
    is_singular = all(patch.basis.enrichments for patch in patches)
    tips = builder.prepared.singular_places if is_singular else ()
    points = side_rule(track, first, last, [patch.cell for patch in patches], tips, full)

    half: Any = complex(min(p.cell.half.real for p in patches), min(p.cell.half.imag for p in patches))
    tangent = complex(track.tangent((first + last) / 2))
    across = 1 / math.hypot(tangent.imag / half.real, tangent.real / half.imag)
    gain = builder.gain(across) * math.sqrt((last - first) * track.speed / (2 * across))
    weights = np.sqrt(points.shares)
    if points.regular < len(weights):
        weights = weights * points.zooms ** ((1 - builder.prepared.order) / 2)
        half = half * points.zooms
    return _Rule(points, weights, half, gain, across)


class _BoundaryTie(Tie):
    """The conditions on a stretch of the boundary, each scaled to the units of u."""

    def __init__(self, builder: PatchBuilder, contact: Contact) -> None:
        (patch,) = contact.patches
        assert contact.track.border is not None
        self._builder = builder
        self._border = contact.track.border
        self._rule = rule = _rule(builder, contact)
        self._points, _ = self._border.edge.at(rule.side.t)
        self._offsets = contact.track.at(rule.side.t) - patch.cell.center
        self._weight = rule.gain * patch.stiffness
        constraints = builder.prepared.layout.constraints(self._border, rule.side.t)
        self._fixes_force = constraints[-1].order == builder.prepared.order - 1
        self._operators = [constraint.operator_at(self._points.x, self._points.y) for constraint in constraints]
        self._scales = [self._scale(operator, patch) for operator in self._operators]
        scaled = [combination(term) for term in zip(self._scales, self._operators, strict=True)]
        rows, free = _traces(contact, 0, rule, scaled)
        super().__init__(contact.patches, (self._weighted(rows),), (self._weighted(free),))

    def given(self, data: RightSide) -> Array:
        plane = data.planes.get(self.patches[0])
        blocks = []
        for values, operator, scale in zip(self._values(data), self._operators, self._scales, strict=True):
            if data.level:
                values = values - Plane(data.level).under(operator, self._offsets)
            if plane:  # the level first, so that the digits of the small remainder are kept
                values = values - Plane(plane.level).under(operator, self._offsets)
                values = values - plane._replace(level=0.0).under(operator, self._offsets)
            blocks.append(scale * self._rule.weights * values)
        return self._weighted(np.concatenate(blocks))

    def _values(self, data: RightSide) -> Iterator[Any]:
        """What each condition prescribes at the points."""
        if data.layout is None:
            yield from [0.0] * len(self._operators)
            return
        for constraint in data.layout.constraints(same_border(self._border, data.layout), self._rule.side.t):
            (values,) = constraint.values(self._points.x, self._points.y)
            yield finite(values, self._points, f"The boundary data ({self._border.edge.name})")

    def _scale(self, operator: Operator, patch: Patch) -> Any:
        """1 over the operator's magnitude. Where the diffusion vanishes, a flux is scaled by that of the patch."""
        size = magnitude(operator, self._rule.half)
        if not np.ndim(size) or self._builder.prepared.layout.materials[patch.material].equation.constant:
            return 1 / size
        typical = patch.stiffness * self._builder.units[patch.material] * FREQUENCY / self._rule.across
        return 1 / np.where(size > 0, size, typical)

    def _weighted(self, rows: Array) -> Array:
        return self._weight * (_with_net_force(self._builder, rows, self._rule) if self._fixes_force else rows)


def _join(builder: PatchBuilder, contact: Contact) -> _Join:
    """The weighted jumps across a contact between two patches."""
    prepared = builder.prepared
    track = contact.track
    rule = _rule(builder, contact)
    outward = -1j * track.tangent(rule.side.t)
    normal = (outward.real, outward.imag)
    slope = magnitude(along(normal), rule.half)
    softer = min(patch.stiffness for patch in contact.patches)
    unit = max(builder.units[patch.material] for patch in contact.patches)

    parts = []
    on_bases = []
    for which, patch in enumerate(contact.patches):
        scales = [slope**-times for times in range(prepared.order)]
        if track.border is None:
            operators = [IDENTITY, along(normal), LAPLACIAN, compose(along(normal), LAPLACIAN)][: prepared.order]
        else:
            equation = prepared.layout.materials[patch.cell.piece.material].equation
            places = track.at(rule.side.t) + which * contact.period
            operators = equation.transmitted(normal, track.bend(rule.side.t), *prepared.xy(places))
            # The forces hold their own stiffness, which must not be lost when the softer one is multiplied in.
            forces = slice(equation.half_order, None)
            scales[forces] = [scale / (unit * softer) for scale in scales[forces]]
        weighted = [combination((scale, operator)) for scale, operator in zip(scales, operators, strict=True)]
        rows, free = _traces(contact, which, rule, weighted)
        weight = (-1) ** which * rule.gain * softer
        parts.append(weight * _with_net_force(builder, free, rule))
        on_bases.append(weight * _with_net_force(builder, rows, rule))
    return _Join(tuple(on_bases), tuple(parts), rule, rule.gain * softer * scales[-1])


def _with_net_force(builder: PatchBuilder, rows: Array, rule: _Rule) -> Array:
    """The rows, and under them one more: the weighted mean of the last block, which holds the flux or the shear."""
    points = rule.side
    start = len(rows) - len(points.t)
    mean = _conservation(builder, rule.across) * rule.weights[: points.regular]
    return np.concatenate([rows, mean[None] @ rows[start : start + points.regular]])


def _traces(contact: Contact, which: int, rule: _Rule, operators: Sequence[Operator]) -> tuple[Array, Array]:
    """The operators at the rule's points, one under the other: on the patch's basis, and on its free combinations."""
    patch = contact.patches[which]
    reduction = patch.template.reduction
    key = _key(contact, which, rule, operators)
    if key in reduction.traces:
        return reduction.traces[key]
    offsets = contact.track.at(rule.side.t) - contact.center_of(which)
    rows = np.vstack([part * rule.weights[:, None] for part in patch.basis.rows(offsets, operators)])
    result = rows, rows @ reduction.free
    if key is not None:
        reduction.traces[key] = result
    return result


def _key(contact: Contact, which: int, rule: _Rule, operators: Sequence[Operator]) -> Any:
    """A key that is equal for sides whose rows are equal in their patches' frames, or None if they are not kept."""
    patch = contact.patches[which]
    if not patch.template.shared:
        return None
    width, height = patch.cell.half.real, patch.cell.half.imag
    key: list[Any] = [len(rule.side.t), *_ends_in_frame(contact, which)]
    for operator in operators:
        for (i, j), coefficient in operator.items():
            if isinstance(coefficient, np.ndarray):
                return None
            key.append((i, j, f"{coefficient / (width**i * height**j):.14g}"))
    return tuple(key)
