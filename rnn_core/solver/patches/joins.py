"""The rows that tie the patches together: boundary conditions, and the jumps across shared curves."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from rnn_core.problem.checks import finite
from rnn_core.problem.operators import Array, Operator, along, combination
from rnn_core.solver.patches.curves import Track
from rnn_core.solver.patches.patch import Patch, Workshop, magnitude, side_share
from rnn_core.solver.patches.trapezoids import count_for, gauss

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


def penalty(patch: Patch) -> Tie:
    """What the free combinations leave in the patch's equation."""
    penalties = patch.template.reduction.penalties
    return Tie((patch,), (np.diag(patch.weight * penalties),), np.zeros(len(penalties)))


class _Rule(NamedTuple):
    """Gauss points on a contact. `weights` make rows a root mean square over the side of the finer patch."""

    t: Array
    weights: Array
    half: complex  # the smaller half sides
    gain: float


def _rule(workshop: Workshop, contact: Contact) -> _Rule:
    patches, track, first, last = contact
    start, end = complex(track.at(first)), complex(track.at(last))
    length = (last - first) * track.speed
    share = max(side_share(patch.cell, start, end, length * track.curvature) for patch in patches)
    singular = max(patch.basis.size for patch in patches) - workshop.neurons.size
    full = math.ceil(math.sqrt(2 * workshop.neurons.size)) + 2 + singular // (2 * workshop.scene.order)
    nodes, weights = gauss(count_for(round(share, 6), full))

    half = complex(min(patch.cell.half.real for patch in patches), min(patch.cell.half.imag for patch in patches))
    tangent = complex(track.tangent((first + last) / 2))
    across = 1 / math.hypot(tangent.imag / half.real, tangent.real / half.imag)
    gain = workshop.gain(across) * math.sqrt(length / (2 * across))
    return _Rule(first + nodes * (last - first), np.sqrt(weights), half, gain)


def _boundary(workshop: Workshop, contact: Contact) -> Tie:
    (patch,) = contact.patches
    border = contact.track.border
    assert border is not None
    rule = _rule(workshop, contact)
    points, _ = border.edge.at(rule.t)
    operators, targets = [], []
    for constraint in workshop.scene.layout.constraints(border, rule.t):
        operator = constraint.operator_at(points.x, points.y)
        scale = 1 / magnitude(operator, rule.half)
        (data,) = constraint.values(points.x, points.y)
        operators.append(combination((scale, operator)))
        targets.append(scale * rule.weights * finite(data, points, f"The boundary data ({border.edge.name})"))
    rows, free = _traces(patch, contact, rule, operators)
    weight = rule.gain * patch.stiffness
    return Tie(contact.patches, (weight * free,), weight * (np.concatenate(targets) - rows @ patch.particular))


def _join(workshop: Workshop, contact: Contact) -> Tie:
    """Across a seam the normal derivatives agree. Across a border, so do the quantities that materials transmit."""
    scene = workshop.scene
    track = contact.track
    rule = _rule(workshop, contact)
    outward = -1j * track.tangent(rule.t)
    normal = (outward.real, outward.imag)
    slope = np.mean(magnitude(along(normal), rule.half))
    softer = min(patch.stiffness for patch in contact.patches)

    parts = []
    known = []
    for patch in contact.patches:
        if track.border is None:
            operators = [along(normal, times) for times in range(scene.order)]
            scales = [slope**-times for times in range(scene.order)]
        else:
            equation = scene.layout.materials[patch.cell.piece.material].equation
            operators = equation.transmitted(normal, track.curvature, *scene.xy(track.at(rule.t)))
            # The forces hold their own stiffness, which must not be lost when the softer one is multiplied in.
            scales = [slope**-times for times in range(scene.order)]
            scales[scene.order // 2 :] = [scale / (scene.softest * softer) for scale in scales[scene.order // 2 :]]
        weighted = [combination((float(scale), operator)) for scale, operator in zip(scales, operators, strict=True)]
        rows, free = _traces(patch, contact, rule, weighted)
        parts.append(free)
        known.append(rows @ patch.particular)
    weight = rule.gain * softer
    return Tie(contact.patches, (weight * parts[0], -weight * parts[1]), weight * (known[1] - known[0]))


def _traces(patch: Patch, contact: Contact, rule: _Rule, operators: Sequence[Operator]) -> tuple[Array, Array]:
    """The operators at the rule's points, one under the other: on the patch's basis, and on its free combinations."""
    reduction = patch.template.reduction
    key = _key(patch, contact, rule, operators)
    if key in reduction.traces:
        return reduction.traces[key]
    offsets = contact.track.at(rule.t) - patch.cell.center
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
    key: list[Any] = [len(rule.t)]
    for t in (contact.first, contact.last):
        offset = contact.track.at(t) - patch.cell.center
        key += [round(offset.real / width, 13), round(offset.imag / height, 13)]
    for operator in operators:
        for (i, j), coefficient in operator.items():
            if isinstance(coefficient, np.ndarray):
                return None
            key.append((i, j, f"{coefficient / (width**i * height**j):.14g}"))
    return tuple(key)
