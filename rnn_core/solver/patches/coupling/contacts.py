"""Where patches touch each other or the boundary, and the rows that tie them there."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rnn_core.operators import Array
from rnn_core.problem.layout import Layout
from rnn_core.solver.patches.local.patch import Patch
from rnn_core.solver.patches.mesh.curves import Track

_NEGLIGIBLE = 1e-9  # of a patch's side: an overlap this short is rounding


class Contact(NamedTuple):
    """A stretch of a track between two patches, or between one and the outside. The first lies on the track's left."""

    patches: tuple[Patch, ...]
    track: Track
    first: float
    last: float


class Tie(NamedTuple):
    """The equations Σ rows[i] · coefficients[patches[i]] = given, or = 0 if nothing is given.

    `parts` are the rows on the patches' free combinations. `given` reads the data of a problem's layout.
    """

    patches: tuple[Patch, ...]
    rows: tuple[Array, ...]  # none, if the particular solutions already meet the equations
    parts: tuple[Array, ...]
    given: Callable[[Layout], Array] | None = None

    @classmethod
    def of(cls, rows: Mapping[Patch, Array], given: Callable[[Layout], Array] | None = None) -> "Tie":
        parts = tuple(own @ patch.template.reduction.free for patch, own in rows.items())
        return cls(tuple(rows), tuple(rows.values()), parts, given)

    def target(self, layout: Layout, particulars: Mapping[Patch, Array]) -> Array:
        """What the particular solutions leave to the free combinations."""
        target = self.given(layout) if self.given else np.zeros(len(self.parts[0]))
        for patch, rows in zip(self.patches, self.rows, strict=False):
            target -= rows @ particulars[patch]
        return target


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
