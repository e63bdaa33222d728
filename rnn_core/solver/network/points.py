"""Former names, kept until their users have moved."""

from rnn_core.problem.domains import Domain
from rnn_core.problem.geometry import Points
from rnn_core.problem.operators import Array
from rnn_core.solver.network.sizes import points_for
from rnn_core.solver.settings import Settings

__all__ = ["all_points", "depth", "points_for"]


def all_points(domain: Domain, settings: Settings) -> list[Points]:
    where = (settings.points, settings.n, settings.seed)
    edges = [] if settings.method == "bp" else domain.edge_points(domain.edges, *where)
    return [domain.interior_points(*where)[0], *(edge.points for edge in edges)]


def depth(domain: Domain, points: Points) -> Array:
    return domain.depth(points)
