"""The former home of names that have moved."""

from rnn_core.geometry.outlines import HalfEdge, Track

Curve = HalfEdge
__all__ = ["Curve", "Track"]
