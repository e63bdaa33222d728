"""The numbers of the lesson on drums: pairs of shapes of equal area, and the lowest eigenvalues of each."""

import math
from dataclasses import replace
from functools import partial

from rnn_core.geometry.shapes import Disk, Domain, Polygon, Rectangle
from rnn_core.problem.conditions import Dirichlet
from rnn_core.problem.gallery import FIRST_DRUM, SECOND_DRUM
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import read_domain
from rnn_core.solver.modes import Modes, find_modes
from rnn_core.solver.settings import Settings

COUNT = 10
SETTINGS = Settings("patches", n=18, m=160, tolerance=1e-7)

PAIRS: dict[str, dict[str, Domain]] = {
    "round": {"Square": Rectangle((-1, 1), (-1, 1)), "Disk": Disk((0, 0), 2 / math.sqrt(math.pi))},
    # These two have the same area, the same perimeter and the same angles.
    "tiles": {
        "S": Polygon(((0, 0), (2, 0), (2, 1), (3, 1), (3, 2), (1, 2), (1, 1), (0, 1))),
        "T": Polygon(((0, 0), (3, 0), (3, 1), (2, 1), (2, 2), (1, 2), (1, 1), (0, 1))),
    },
    "twins": {"First": read_domain(FIRST_DRUM), "Second": read_domain(SECOND_DRUM)},
}


def drum(shape: Domain) -> Problem:
    """Its source plays no part in its modes."""
    return Problem.from_data("poisson", "1", Dirichlet(), shape)


def modes_of(shape: Domain) -> Modes:
    """With their shapes worked out, so that a cache holds those."""
    modes = find_modes(drum(shape), COUNT, SETTINGS)
    return replace(modes, make_shapes=partial(tuple, tuple(modes)))


def largest_gap(first: Modes, second: Modes) -> float:
    """The largest relative difference between eigenvalues of equal number."""
    return float(abs(second.values / first.values - 1).max())
