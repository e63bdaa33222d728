"""Where patches touch each other or the boundary."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rnn_core.geometry.outlines import HalfEdge, Track
from rnn_core.solver.patches.local.patch import Patch

_NEGLIGIBLE = 1e-9  # of a patch's side: an overlap this short is rounding


class Contact(NamedTuple):
    """A stretch of a track between two patches, or between one and the outside. The first lies on the track's left.

    period: on a periodic edge, the step from there to the opposite edge, at which the second patch lies.
    """

    patches: tuple[Patch, ...]
    track: Track
    first: float
    last: float
    period: complex = 0j

    def center_of(self, which: int) -> complex:
        """The centre of the first patch or of the second, as it lies beside the track."""
        return self.patches[which].cell.center - which * self.period


_Stretch = tuple[float, float, Patch]  # a side of a patch: from which t of its track to which


def contacts(patches: Sequence[Patch]) -> Iterator[Contact]:
    """Every stretch along which a patch meets the boundary or another patch."""
    sides: dict[Track, tuple[list[_Stretch], list[_Stretch]]] = defaultdict(lambda: ([], []))
    periodic = []
    for patch in patches:
        for curve in patch.cell.piece.curves:
            low, high = sorted((curve.first, curve.last))
            if not curve.is_on_boundary:
                sides[curve.track][curve.sense < 0].append((low, high, patch))
            elif curve.track.border.is_periodic:
                periodic.append((curve, patch))
            elif low < high:
                yield Contact((patch,), curve.track, low, high)
    for track, (lefts, rights) in sides.items():
        yield from _overlaps(track, lefts, rights)
    yield from _across_periods(periodic)


def _overlaps(track: Track, lefts: list[_Stretch], rights: list[_Stretch], period: complex = 0j) -> Iterator[Contact]:
    """The sides on the track's left and those on its right are each sorted along it, and paired where they overlap."""
    lefts = sorted(lefts, key=lambda stretch: stretch[0])
    rights = sorted(rights, key=lambda stretch: stretch[0])
    while lefts and rights:
        left_low, left_high, left = lefts[-1]
        right_low, right_high, right = rights[-1]
        low, high = max(left_low, right_low), min(left_high, right_high)
        if (high - low) * track.speed > _NEGLIGIBLE * min(left.cell.shorter, right.cell.shorter):
            yield Contact((left, right), track, low, high, period)
        (lefts if left_low > right_low else rights).pop()


def _across_periods(sides: Sequence[tuple[HalfEdge, Patch]]) -> Iterator[Contact]:
    """The sides on the left and bottom edges of the box are moved onto the tracks of the right and top edges."""
    by_outward: dict[complex, list[tuple[HalfEdge, Patch]]] = defaultdict(list)
    for curve, patch in sides:
        by_outward[complex(np.round(-1j * curve.sense * curve.track.tangent(curve.first)))].append((curve, patch))
    for outward in (1, 1j):
        by_track: dict[Track, list[_Stretch]] = defaultdict(list)
        for curve, patch in by_outward[outward]:
            by_track[curve.track].append((min(curve.first, curve.last), max(curve.first, curve.last), patch))
        for track, own in by_track.items():
            step = by_outward[-outward][0][0].start - complex(track.at(0.0))
            period = outward * (step / outward).real
            opposite = []
            for curve, patch in by_outward[-outward]:
                ends = track.nearest(np.array([curve.start, curve.end]) - period, 0.5)
                opposite.append((float(ends.min()), float(ends.max()), patch))
            yield from _overlaps(track, own, opposite, period)
