"""Boundary data as an edge sees it: at the edge's ends, its limit along the edge.

A formula such as sign(y) or atan2(y, x) has a value at a corner that belongs to neither edge. Taken for theirs, it
would hide a jump from the solver and from every residual.
"""

from collections.abc import Sequence

import numpy as np

from rnn_core.problem.conditions import Derived, Row
from rnn_core.problem.geometry import Edge, Segment
from rnn_core.problem.operators import Array, Operator, order_of

_NEAR = np.array([0.0, 1.0, 2.0])  # steps from the end


def edge_values(row: Row, edge: Edge, x: Array, y: Array, outer: Sequence[Operator]) -> list[Array]:
    """`row.values` at points of the edge. At an end where a value has no limit, it is NaN."""
    values = row.values(x, y, outer)
    harmless = row.data.smooth if isinstance(row.data, Derived) else row.data.constant is not None
    if harmless or not isinstance(edge, Segment):
        return values
    for end, sign in zip(edge.ends, (1, -1), strict=True):
        if (here := (x == end[0]) & (y == end[1])).any():
            step = sign * max(1e-8 * edge.length, 1e-14 * max(map(abs, end)))
            near_x, near_y = (end[i] + step * edge.tangent[i] * _NEAR for i in (0, 1))
            near = row.values(near_x, near_y, outer)
            limits = (_limit(v, order_of(o)) for v, o in zip(near, outer, strict=True))
            values = [np.where(here, limit, value) for limit, value in zip(limits, values, strict=True)]
    return values


def _limit(values: Array, order: int) -> float:
    at_end, near, further = np.broadcast_to(values, 3)
    with np.errstate(all="ignore"):
        change = abs(further - near)
        if abs(at_end - near) <= 10 * change:
            return at_end
        # A value may fall to 0, as x ln x does. A derivative that has not settled is rounding, or grows without end.
        settled = change <= 1e-5 * abs(near) or (order == 0 and abs(near) < abs(further))
        return 2 * near - further if settled else np.nan
