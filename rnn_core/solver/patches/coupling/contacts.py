"""Where patches touch each other or the boundary."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rnn_core.geometry.outlines import Track
from rnn_core.solver.patches.local.patch import Patch

_NEGLIGIBLE = 1e-9  # of a patch's side: an overlap this short is rounding


class Contact(NamedTuple):
    """A stretch of a track between two patches, or between one and the outside. The first lies on the track's left."""

    patches: tuple[Patch, ...]
    track: Track
    first: float
    last: float


def contacts(patches: Sequence[Patch]) -> Iterator[Contact]:
    """Every stretch along which a patch meets the boundary or another patch.

    The sides that lie on one track are sorted along it, those on its left apart from those on its right, and then
    paired where they overlap.
    """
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
