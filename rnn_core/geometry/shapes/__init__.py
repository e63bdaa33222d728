"""Shapes. Each answers for itself, so nothing outside this package needs to ask which one it has."""

from rnn_core.geometry.shapes.combined import MAX_SHAPES, check_count, combine
from rnn_core.geometry.shapes.curved import Curve, Ellipse
from rnn_core.geometry.shapes.disk import Disk
from rnn_core.geometry.shapes.domain import TEST_SIDE, Domain, EdgePoints
from rnn_core.geometry.shapes.interval import ENDS, Interval
from rnn_core.geometry.shapes.polygon import Polygon
from rnn_core.geometry.shapes.rectangle import Rectangle

Domain.combine = staticmethod(combine)

__all__ = [
    "ENDS",
    "MAX_SHAPES",
    "TEST_SIDE",
    "Curve",
    "Disk",
    "Domain",
    "EdgePoints",
    "Ellipse",
    "Interval",
    "Polygon",
    "Rectangle",
    "check_count",
]
