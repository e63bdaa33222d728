"""Points, edges and corners: the parts that domains are made of.

Each kind of edge is a subclass of `Edge` in a file of its own. No code outside this package asks which kind it has.
"""

from rnn_core.geometry.edges.arc import Arc
from rnn_core.geometry.edges.corners import Corner, corners_of
from rnn_core.geometry.edges.edge import Edge, distance, middle
from rnn_core.geometry.edges.points import Box, Mask, Pair, Points, Vector, coordinate, opposite, pair, place_text
from rnn_core.geometry.edges.segment import Segment
from rnn_core.geometry.edges.spline import Spline

__all__ = [
    "Arc",
    "Box",
    "Corner",
    "Edge",
    "Mask",
    "Pair",
    "Points",
    "Segment",
    "Spline",
    "Vector",
    "coordinate",
    "corners_of",
    "distance",
    "middle",
    "opposite",
    "pair",
    "place_text",
]
