"""The triangles on which a solution is handed to other programs. Nothing is solved on them."""

from dataclasses import dataclass

import numpy as np

from rnn_core.geometry import triangulation
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array
from rnn_core.problem.problem import Problem
from rnn_core.solver.pause import pause


@dataclass(frozen=True)
class Mesh:
    points: Points
    triangles: triangulation.Indices  # (cells, 3), anticlockwise
    materials: triangulation.Indices  # of each triangle


def triangulate(problem: Problem, boxes: Array, resolution: int) -> Mesh:
    """A mesh that follows the problem's borders, loads and supports, and is finer in the smaller `boxes`."""
    layout = problem.layout
    edges = [border.edge for border in layout.borders]
    loads = np.array([*(place for place, _ in layout.point_loads), *layout.supports]).reshape(-1, 2)
    points, triangles = triangulation.triangulate(problem.domain, edges, loads, boxes, resolution, pause)
    centres = problem.domain.from_xy(points.x[triangles].mean(axis=1), points.y[triangles].mean(axis=1))
    return Mesh(points, triangles, layout.material_at(centres))
