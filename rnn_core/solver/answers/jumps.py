"""Where the prescribed u jumps along the boundary. Its gradient grows as 1/r toward such a place."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rnn_core.geometry.edges import Pair
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import IDENTITY
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.layout import Border
from rnn_core.problem.problem import Problem
from rnn_core.solver.space import ROUNDING

_SAMPLES = 14  # along a border
_SAME_VALUE = 1e-7  # of the range of the prescribed u: values that differ by less do not jump


@dataclass(frozen=True)
class Jump:
    """At `place`, u is `height` more along the border `higher` than along `lower`."""

    place: Pair
    height: float
    higher: Border
    lower: Border


@lru_cache(maxsize=16)
def jumps_of(problem: Problem) -> tuple[Jump, ...]:
    """A jump is measured against the range of the data, so that its level counts only through rounding."""
    fractions = np.concatenate([[0.0, 1.0], gauss_rule(_SAMPLES)[0]])
    limits: dict[Pair, list[tuple[float, Border]]] = defaultdict(list)  # at each end, along each border that has it
    prescribed = []
    for border in problem.layout.boundary:
        constraints = problem.layout.constraints(border, fractions)
        if constraints and (constraint := constraints[0]).fixes == "value":
            points, _ = border.edge.at(fractions)
            values = points.flat(edge_values(constraint, border.edge, points.x, points.y, [IDENTITY])[0]).tolist()
            for place, value in zip(border.edge.ends, values[:2], strict=True):
                limits[place].append((value, border))
            prescribed += values[2:]
    if not prescribed:
        return ()

    least_jump = _SAME_VALUE * np.ptp(prescribed) + ROUNDING * np.abs(prescribed).max()
    jumps = []
    for place, sides in limits.items():
        if len(sides) == 2:
            (low, lower), (high, higher) = sorted(sides, key=lambda side: side[0])
            if high - low > least_jump:
                jumps.append(Jump(place, high - low, higher, lower))
    return tuple(jumps)
