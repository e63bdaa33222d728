"""Which edges are joined to each other, and the refusal of a periodic edge without its opposite."""

import math
from collections.abc import Sequence

from rnn_core.errors import InputError
from rnn_core.geometry.edges import Edge
from rnn_core.geometry.shapes import Domain
from rnn_core.problem.conditions import Condition, Periodic


def periodic_axes(domain: Domain, edges: Sequence[Edge], conditions: Sequence[Condition]) -> tuple[int, ...]:
    """0 if the left and the right side of the domain's box are periodic, and 1 if its bottom and its top are."""
    sides: dict[tuple[int, int], Edge] = {}
    for edge, condition in zip(edges, conditions, strict=True):
        if isinstance(condition, Periodic):
            sides[_side_of(edge, domain)] = edge
    for (axis, end), edge in sides.items():
        if (axis, 1 - end) not in sides:
            raise InputError(
                f"The edge {edge.name} is periodic, but the opposite edge is not. Give both of them Periodic()."
            )
    return tuple(sorted({axis for axis, _ in sides}))


def _side_of(edge: Edge, domain: Domain) -> tuple[int, int]:
    """The axis that a whole side of the box lies across, and 0 or 1 for its low or its high end."""
    for axis in (0, 1):
        is_whole = edge.is_straight and math.isclose(edge.length, 2 * domain.half[1 - axis], rel_tol=1e-12)
        for end, level in enumerate(domain.box[axis]):
            if is_whole and all(abs(place[axis] - level) <= 1e-12 * domain.half[axis] for place in edge.ends):
                return axis, end
    raise InputError(
        f"The edge {edge.name} cannot be periodic. Periodic() stands on two whole, opposite sides of a rectangle, "
        "which may have holes, or on both ends of an interval."
    )
