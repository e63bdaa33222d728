"""Former homes of two names, kept until their users have moved."""

from rnn_core.solver.network.sizes import points_for
from rnn_core.solver.space import Assessment

__all__ = ["Assessment", "points_for"]
