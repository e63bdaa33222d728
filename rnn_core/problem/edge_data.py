"""Boundary data as an edge sees it: at the edge's ends, its limit along the edge.

A formula such as sign(y) or atan2(y, x) has a value at a corner that belongs to neither edge. Taken for theirs, it
would hide a jump from the solver and from every residual.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rnn_core.geometry.edges import Edge, Mask
from rnn_core.operators import Array, Operator, order_of
from rnn_core.problem.constraints import Constraint, Derived, Expression

_NEAR = np.array([0.0, 1.0, 2.0])  # steps from the end


def edge_values(constraint: Constraint, edge: Edge, x: Array, y: Array, outer: Sequence[Operator]) -> list[Array]:
    """`constraint.values` at points of the edge. At an end where a value has no limit, it is NaN."""
    values = constraint.values(x, y, outer)
    data = constraint.data
    harmless = data.smooth if isinstance(data, Derived) else data.entire
    if harmless or edge.closed:
        return values
    for end, fraction, sign in zip(edge.ends, (0.0, 1.0), (1, -1), strict=True):
        if (here := np.asarray((x == end[0]) & (y == end[1]))).any():
            step = sign * max(1e-8 * edge.length, 1e-14 * max(map(abs, end)))
            tangent = edge.tangent_at(fraction)
            near_x = end[0] + step * tangent[0] * _NEAR
            near_y = end[1] + step * tangent[1] * _NEAR
            near = _at_end(constraint, here).values(near_x, near_y, [_picked(o, here) for o in outer])
            limits = (_limit(v, order_of(o)) for v, o in zip(near, outer, strict=True))
            values = [np.where(here, limit, value) for limit, value in zip(limits, values, strict=True)]
    return values


def _at_end(constraint: Constraint, here: Mask) -> Constraint:
    """The constraint with the normal that it has at one end of an arc."""
    expression = constraint.expression
    varying = tuple(replace(term, operator=_picked(term.operator, here)) for term in expression.varying)
    return replace(constraint, expression=Expression(_picked(expression.fixed, here), varying))


def _picked(operator: Operator, here: Mask) -> Operator:
    return {order: np.broadcast_to(c, here.shape)[here][0] if np.ndim(c) else c for order, c in operator.items()}


def _limit(values: Array, order: int) -> float:
    at_end, near, further = np.broadcast_to(values, 3)
    with np.errstate(all="ignore"):
        change = abs(further - near)
        if abs(at_end - near) <= 10 * change:
            return at_end
        # A value may fall to 0, as x ln x does. A derivative that has not settled is rounding, or grows without end.
        settled = change <= 1e-5 * abs(near) or (order == 0 and abs(near) < abs(further))
        return 2 * near - further if settled else np.nan
