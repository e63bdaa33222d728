"""A former name, kept until its users have moved."""

from rnn_core.solver.network.sizes import points_for

__all__ = ["points_for"]
