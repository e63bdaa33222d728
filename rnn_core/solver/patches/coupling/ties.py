"""A tie is a block of rows of the global least-squares problem: Σₚ Aₚ cₚ = b, over the few patches p that it touches.

The coefficients of a patch are cₚ = particular + free · yₚ, and only yₚ is unknown. So the block that is solved is

    Σₚ (Aₚ free) yₚ = b − Σₚ Aₚ particular.

The matrices depend on the equation and the patches alone. `Tie.target` makes the right side for any data.

A solve may take a plane out of u on each patch beforehand, and then finds only what is left. Rounding is in proportion
to what is solved for, so this keeps the digits of a small variation on a large level. Each kind of tie subtracts the
planes before it weights its rows: afterward, the difference of two large numbers would have lost those digits.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rnn_core.geometry.edges import Pair
from rnn_core.operators import Array
from rnn_core.problem.layout import Layout
from rnn_core.solver.patches.local.basis import Plane
from rnn_core.solver.patches.local.patch import Patch


class SourcePoints(NamedTuple):
    """Places at which the source is read, each with the index of its material. All three are flat arrays."""

    places: Array
    materials: Array
    weights: Array


@dataclass(frozen=True)
class RightSide:
    """The data of one solve.

    particulars: for each patch, the coefficients that fit the source there.
    sources: for each tie that has `source_points`, the source at those.
    layout: gives the boundary values and the point loads. With None, they are all zero.
    level: a constant that is taken out of u everywhere. No edge prescribes u then, so only a Robin edge feels it.
    planes: what is further taken out of u on each patch, about its centre. It is empty if nothing is.
    """

    particulars: Mapping[Patch, Array]
    sources: Mapping["Tie", Array]
    layout: Layout | None
    level: float = 0.0
    planes: Mapping[Patch, Plane] = field(default_factory=dict)

    def load_at(self, point: Pair) -> float:
        return sum(size for place, size in self.layout.point_loads if place == point) if self.layout else 0.0


class Tie:
    """Rows with b = 0 that no plane disturbs.

    rows: each patch's Aₚ, (rows, functions). There are none if the particular solutions already meet the equations.
    parts: each patch's Aₚ free, (rows, free combinations).
    """

    source_points: SourcePoints | None = None

    def __init__(self, patches: tuple[Patch, ...], rows: tuple[Array, ...], parts: tuple[Array, ...] = ()) -> None:
        self.patches = patches
        self.rows = rows
        self.parts = parts or tuple(
            own @ patch.template.reduction.free for patch, own in zip(patches, rows, strict=True)
        )

    def given(self, data: RightSide) -> Array:
        """b, less what the planes contribute to the left side."""
        return np.zeros(len(self.parts[0]))

    def target(self, data: RightSide) -> Array:
        """What the particular solutions leave to the free combinations."""
        target = self.given(data)
        for patch, rows in zip(self.patches, self.rows, strict=False):
            target -= rows @ data.particulars[patch]
        return target
