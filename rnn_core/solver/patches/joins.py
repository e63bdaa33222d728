"""The rows that tie the patches together: boundary conditions, and the jumps across shared curves."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from rnn_core.problem.checks import finite
from rnn_core.problem.operators import IDENTITY, LAPLACIAN, Array, Operator, along, combination, compose
from rnn_core.solver.patches.curves import Track
from rnn_core.solver.patches.patch import Patch, Workshop, magnitude
from rnn_core.solver.patches.sides import Side, side

_NEGLIGIBLE = 1e-9  # of a patch's side: an overlap this short is rounding


class Contact(NamedTuple):
    """A stretch of a track between two patches, or between one and the outside. The first lies on the track's left."""

    patches: tuple[Patch, ...]
    track: Track
    first: float
    last: float


class Tie(NamedTuple):
    """The rows Σ parts[i] · y[patches[i]] = target, for the patches' free combinations y."""

    patches: tuple[Patch, ...]
    parts: tuple[Array, ...]
    target: Array


def contacts(patches: Sequence[Patch]) -> Iterator[Contact]:
    sides: dict[Track, tuple[list[tuple[float, float, Patch]], ...]] = defaultdict(lambda: ([], []))
    for patch in patches:
        for curve in patch.cell.piece.curves:
            low, high = sorted((curve.first, curve.last))
            if curve.is_on_boundary:
                if low < high:
                    yield Contact((patch,), curve.track, low, high)
            else:
                sides[curve.track][curve.sense < 0].append((low, high, patch))
    for track, (lefts, rights) in sides.items():
        lefts.sort(key=lambda stretch: stretch[0])
        rights.sort(key=lambda stretch: stretch[0])
        while lefts and rights:
            left_low, left_high, left = lefts[-1]
            right_low, right_high, right = rights[-1]
            low, high = max(left_low, right_low), min(left_high, right_high)
            if (high - low) * track.speed > _NEGLIGIBLE * min(left.cell.shorter, right.cell.shorter):
                yield Contact((left, right), track, low, high)
            (lefts if left_low > right_low else rights).pop()


def tie(workshop: Workshop, contact: Contact) -> Tie:
    return _boundary(workshop, contact) if len(contact.patches) == 1 else _join(workshop, contact)


def penalty(workshop: Workshop, patch: Patch) -> Tie:
    """What the free combinations leave in the patch's equation: all of it, and once more its net force."""
    reduction = patch.template.reduction
    net_force = _conservation(workshop, patch.cell.shorter) * patch.template.net_force
    rows = patch.weight * np.vstack([np.diag(reduction.penalties), net_force])
    return Tie((patch,), (rows,), np.zeros(len(rows)))


def _conservation(workshop: Workshop, half: float) -> float:
    """The further weight of a net force. Least squares would otherwise leave its residual mostly there, as a small
    load on every patch, and those add up to an error everywhere. What has no net force moves û only nearby.
    """
    return 3 * (workshop.scene.size / half) ** (workshop.scene.order / 4)


class _Rule(NamedTuple):
    """The points of a contact. `weights` make rows a root mean square over the side of the finer patch."""

    side: Side
    weights: Array
    half: Any  # the smaller half sides, at each point if it is zoomed
    gain: float
    across: float  # the half side across the contact


def _rule(workshop: Workshop, contact: Contact) -> _Rule:
    patches, track, first, last = contact
    singular = max(patch.basis.size for patch in patches) - workshop.neurons.size
    full = math.ceil(math.sqrt(2 * workshop.neurons.size)) + 2 + singular // (2 * workshop.scene.order)
    is_singular = all(patch.basis.enrichments for patch in patches)
    tips = workshop.scene.singular_places if is_singular else ()
    points = side(track, first, last, [patch.cell for patch in patches], tips, full)

    half: Any = complex(min(p.cell.half.real for p in patches), min(p.cell.half.imag for p in patches))
    tangent = complex(track.tangent((first + last) / 2))
    across = 1 / math.hypot(tangent.imag / half.real, tangent.real / half.imag)
    gain = workshop.gain(across) * math.sqrt((last - first) * track.speed / (2 * across))
    weights = np.sqrt(points.shares)
    if points.regular < len(weights):
        weights = weights * points.zooms ** ((1 - workshop.scene.order) / 2)
        half = half * points.zooms
    return _Rule(points, weights, half, gain, across)


def _boundary(workshop: Workshop, contact: Contact) -> Tie:
    (patch,) = contact.patches
    border = contact.track.border
    assert border is not None
    rule = _rule(workshop, contact)
    points, _ = border.edge.at(rule.side.t)
    operators, targets = [], []
    for constraint in workshop.scene.layout.constraints(border, rule.side.t):
        operator = constraint.operator_at(points.x, points.y)
        scale = 1 / magnitude(operator, rule.half)
        (data,) = constraint.values(points.x, points.y)
        operators.append(combination((scale, operator)))
        targets.append(scale * rule.weights * finite(data, points, f"The boundary data ({border.edge.name})"))
    rows, free = _traces(patch, contact, rule, operators)
    weight = rule.gain * patch.stiffness
    found = Tie(contact.patches, (weight * free,), weight * (np.concatenate(targets) - rows @ patch.particular))
    return _with_net_force(workshop, found, rule) if constraint.order == workshop.scene.order - 1 else found


def _join(workshop: Workshop, contact: Contact) -> Tie:
    """Across a seam the normal derivatives agree. Across a border, so do the quantities that materials transmit."""
    scene = workshop.scene
    track = contact.track
    rule = _rule(workshop, contact)
    outward = -1j * track.tangent(rule.side.t)
    normal = (outward.real, outward.imag)
    slope = magnitude(along(normal), rule.half)
    softer = min(patch.stiffness for patch in contact.patches)

    parts = []
    known = []
    for patch in contact.patches:
        scales = [slope**-times for times in range(scene.order)]
        if track.border is None:
            operators = [IDENTITY, along(normal), LAPLACIAN, compose(along(normal), LAPLACIAN)][: scene.order]
        else:
            equation = scene.layout.materials[patch.cell.piece.material].equation
            operators = equation.transmitted(normal, track.curvature, *scene.xy(track.at(rule.side.t)))
            # The forces hold their own stiffness, which must not be lost when the softer one is multiplied in.
            scales[scene.order // 2 :] = [scale / (scene.softest * softer) for scale in scales[scene.order // 2 :]]
        weighted = [combination((scale, operator)) for scale, operator in zip(scales, operators, strict=True)]
        rows, free = _traces(patch, contact, rule, weighted)
        parts.append(free)
        known.append(rows @ patch.particular)
    weight = rule.gain * softer
    found = Tie(contact.patches, (weight * parts[0], -weight * parts[1]), weight * (known[1] - known[0]))
    return _with_net_force(workshop, found, rule)


def _with_net_force(workshop: Workshop, found: Tie, rule: _Rule) -> Tie:
    """The tie and one more row: the mean of its last rows, which are those of the flux or the shear."""
    points = rule.side
    start = len(found.target) - len(points.t)
    forces = slice(start, start + points.regular)
    mean = _conservation(workshop, rule.across) * rule.weights[: points.regular]
    parts = tuple(np.vstack([part, mean @ part[forces]]) for part in found.parts)
    return Tie(found.patches, parts, np.append(found.target, mean @ found.target[forces]))


def _traces(patch: Patch, contact: Contact, rule: _Rule, operators: Sequence[Operator]) -> tuple[Array, Array]:
    """The operators at the rule's points, one under the other: on the patch's basis, and on its free combinations."""
    reduction = patch.template.reduction
    key = _key(patch, contact, rule, operators)
    if key in reduction.traces:
        return reduction.traces[key]
    offsets = contact.track.at(rule.side.t) - patch.cell.center
    rows = np.vstack([part * rule.weights[:, None] for part in patch.basis.rows(offsets, operators)])
    result = rows, rows @ reduction.free
    if key is not None:
        reduction.traces[key] = result
    return result


def _key(patch: Patch, contact: Contact, rule: _Rule, operators: Sequence[Operator]) -> Any:
    """Equal for sides whose rows are equal in their patches' frames. None if the rows are not worth keeping."""
    if not patch.template.shared:
        return None
    width, height = patch.cell.half.real, patch.cell.half.imag
    key: list[Any] = [len(rule.side.t)]
    for t in (contact.first, contact.last):
        offset = contact.track.at(t) - patch.cell.center
        key += [round(offset.real / width, 13), round(offset.imag / height, 13)]
    for operator in operators:
        for (i, j), coefficient in operator.items():
            if isinstance(coefficient, np.ndarray):
                return None
            key.append((i, j, f"{coefficient / (width**i * height**j):.14g}"))
    return tuple(key)
