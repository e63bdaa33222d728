"""The former home of names that have moved."""

from rnn_core.geometry.cutting import Piece, split
from rnn_core.problem.layout import Layout

faces = Layout.faces
__all__ = ["Piece", "faces", "split"]
