"""Meshes of a described problem, with true arcs, that follow every outline along which its data changes."""

import math
from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Any

import ngsolve
import numpy as np
import shapely
from netgen import occ
from netgen.meshing import MeshingParameters

from benchmarks.problems.description import ByRegion, Condition, Description, Elliptic, Key, evaluate
from benchmarks.problems.shapes import Box, Circle, Combined, Outline, Pair, Shape

_TOUCHING = 1e-7  # of the shape's size
_WIDE = 100  # degrees
_WIDE_TRIANGLE = 70

_NGSOLVE = {
    **{name: getattr(ngsolve, name) for name in ("x", "y", "sin", "cos", "exp", "log", "sqrt", "atan", "atan2")},
    "pi": math.pi,
    "tanh": lambda value: 1 - 2 / (ngsolve.exp(2 * value) + 1),
    "abs": lambda value: ngsolve.IfPos(value, value, -value),
    "sign": lambda value: ngsolve.IfPos(value, 1, -1),
    "step": lambda value: ngsolve.IfPos(value, 1, 0),
    "min": lambda first, second: ngsolve.IfPos(first - second, second, first),
    "max": lambda first, second: ngsolve.IfPos(first - second, first, second),
}


@dataclass(frozen=True)
class Grading:
    """Geometric refinement toward each vertex, in layers of elements that shrink by `factor`.

    Second-order problems get `layers` everywhere. A plate gets them only at wide corners that are held, where its
    moments are most singular. Rounding keeps a tiny element from turning or moving freely, so the plate gets
    `hinged_layers` where a held edge meets a free one, and `loose_layers` at other wide vertices. Narrow corners need
    only `narrow_layers`.
    """

    layers: int
    hinged_layers: int = 0
    loose_layers: int = 0
    narrow_layers: int = 0
    factor: float = 0.25


class Geometry:
    """The domain cut into faces on which all data is smooth. Each part of the boundary is named for its condition."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self.faces = _cut(description)
        self.inner_points: dict[str, Pair] = {}  # one in each face, by the face's name
        self.conditions: dict[str, Condition] = {}
        for index, face in enumerate(self.faces.faces):
            face.name = f"face{index}"
        for edge in _boundary_edges(self.faces):
            edge.name = self._name_for(edge)

    @property
    def width(self) -> float:
        """4 · area / perimeter: the side of a square, or twice the width of a strip."""
        area = sum(face.mass for face in self.faces.faces)
        return 4 * area / sum(edge.mass for edge in _boundary_edges(self.faces))

    def mesh(self, largest: float, grading: Grading | None = None) -> Any:
        """A mesh with straight edges: call its `Curve` before use. `largest` bounds the size of elements."""
        if grading:
            self._mark_vertices(grading)
        settings = MeshingParameters(maxh=largest, grading=0.5)
        for (x, y), width in self.description.peaks:
            for dx, dy in np.ndindex(5, 5):
                settings.RestrictH(x + 1.5 * width * (dx - 2), y + 1.5 * width * (dy - 2), 0, 1.5 * width)
        mesh = ngsolve.Mesh(occ.OCCGeometry(self.faces, dim=2).GenerateMesh(settings))
        for element in mesh.Elements():
            if element.mat not in self.inner_points:
                self.inner_points[element.mat] = np.mean([mesh[vertex].point for vertex in element.vertices], axis=0)
        if grading:
            _halve_wide_angles(mesh, [(vertex.p.x, vertex.p.y) for vertex in self.faces.vertices])
            mesh.RefineHP(grading.layers, grading.factor)
        return mesh

    def coefficient(self, mesh: Any, formula: ByRegion) -> Any:
        """The formula as a coefficient function, on a mesh of this geometry."""
        if isinstance(formula, str):
            return function_of(formula)
        by_face = {}
        for name, point in self.inner_points.items():
            key = next(key for key in formula if self._selects(key, point))
            by_face[name] = function_of(formula[key])
        return mesh.MaterialCF(by_face)

    def parts(self, *kinds: str) -> dict[str, Condition]:
        """The parts of the boundary with these kinds of condition, by name."""
        return {name: condition for name, condition in self.conditions.items() if condition.kind in kinds}

    def _name_for(self, edge: Any) -> str:
        if self.description.exact is not None:
            return "exact"
        middle = _point_on(edge, 0.5)
        for index, (key, condition) in enumerate(self.description.boundary.items()):
            if self._selects(key, middle):
                self.conditions[f"part{index}"] = condition
                return f"part{index}"
        raise ValueError(f"The boundary has no condition at {middle}.")

    def _selects(self, key: Key, point: Pair) -> bool:
        shape = self.description.shape
        reach = _TOUCHING * shape.size
        if isinstance(key, Shape):
            return bool(key.depth(np.array(point[0]), np.array(point[1])) > -reach)
        return key == "rest" or shapely.LineString(shape.sides[key]).distance(shapely.Point(point)) < reach

    def _mark_vertices(self, grading: Grading) -> None:
        edges_at = defaultdict(set)
        for edge in self.faces.edges:
            for vertex in edge.vertices:
                edges_at[vertex].add(edge)
        for vertex in self.faces.vertices:
            if len(edges_at[vertex]) == 1:
                continue  # where a full circle starts
            kinds = {self.conditions[edge.name].kind for edge in edges_at[vertex] if edge.name in self.conditions}
            layers = self._layers_at(vertex, kinds, grading)
            vertex.hpref = (layers + 0.01) / grading.layers  # netgen rounds down

    def _layers_at(self, vertex: Any, kinds: Set[str], grading: Grading) -> int:
        """`kinds` are those of the conditions that meet at the vertex."""
        if isinstance(self.description.equation, Elliptic):
            return grading.layers
        angle = self._angle_at(vertex)
        if angle < _WIDE:
            return grading.narrow_layers
        if kinds <= {"Free"} or (len(kinds) == 1 and abs(angle - 180) <= 1):
            return grading.loose_layers
        return grading.hinged_layers if "Free" in kinds else grading.layers

    def _angle_at(self, vertex: Any) -> float:
        """The domain's inner angle there, in degrees."""
        shape = self.description.shape
        directions = np.radians(np.arange(360) + 0.5)
        radius = 100 * _TOUCHING * shape.size
        depth = shape.depth(vertex.p.x + radius * np.cos(directions), vertex.p.y + radius * np.sin(directions))
        return int(np.count_nonzero(depth > 0))


def function_of(formula: str) -> Any:
    return ngsolve.CF(evaluate(formula, _NGSOLVE))


def _halve_wide_angles(mesh: Any, places: list[Pair]) -> None:
    """Bisect the triangles that are wide at one of these places: a singular point limits polynomials across them."""
    triangles = mesh.ngmesh.Elements2D().NumPy()
    corners = (mesh.ngmesh.Coordinates() @ [1, 1j])[triangles["nodes"][:, :3] - 1]
    angles = abs(np.angle((np.roll(corners, 1, axis=1) - corners) / (np.roll(corners, -1, axis=1) - corners), deg=True))
    distance = abs(corners[..., None] - np.array(places) @ [1, 1j]).min(axis=-1)
    at_a_place = distance < _TOUCHING * np.ptp(corners.real)
    triangles["refine"] = (at_a_place & (angles > _WIDE_TRIANGLE)).any(axis=1)
    if triangles["refine"].any():
        mesh.Refine(onlyonce=True)


def _cut(description: Description) -> Any:
    pieces = [_face(description.shape)]
    least_area = (_TOUCHING * description.shape.size) ** 2
    for shape in _cutting_shapes(description):
        tool = _face(shape)
        halves = []
        for piece in pieces:
            halves += [*(piece * tool).faces, *(piece - tool).faces]
        pieces = [half for half in halves if half.mass > least_area]
    loads = [occ.Vertex(occ.Pnt(x, y, 0)) for x, y in description.point_loads]
    return occ.Glue(pieces + loads)


def _cutting_shapes(description: Description) -> list[Shape]:
    """The shapes along whose outlines data changes.

    An operand of the domain selects whole edges. A cut along it could leave a cusp, where curved elements fold over.
    """
    operands = _operands(description.shape)
    shapes = list(description.breaks)
    shapes += [key for key in description.boundary if isinstance(key, Shape) and key not in operands]
    for by_key in (description.source, *vars(description.equation).values()):
        if isinstance(by_key, Mapping):
            shapes += [key for key in by_key if isinstance(key, Shape)]
    return list(dict.fromkeys(shapes))


def _operands(shape: Shape) -> list[Shape]:
    return [*_operands(shape.first), *_operands(shape.second)] if isinstance(shape, Combined) else [shape]


def _face(shape: Shape) -> Any:
    match shape:
        case Circle():
            return occ.Circle(shape.center, shape.radius).Face()
        case Box() | Outline():
            pen = occ.MoveTo(*shape.vertices[0])
            for vertex in shape.vertices[1:]:
                pen.LineTo(*vertex)
            return pen.Close().Face()
        case Combined(sign="-"):
            return _face(shape.first) - _face(shape.second)
        case Combined(sign="&"):
            return _face(shape.first) * _face(shape.second)
        case Combined(sign="|"):
            return _face(shape.first) + _face(shape.second)
    raise TypeError(shape)


def _boundary_edges(faces: Any) -> list[Any]:
    """The edges that belong to one face only."""
    owners = defaultdict(set)
    for face in faces.faces:
        for edge in face.edges:
            owners[edge].add(face)
    return [edge for edge, found in owners.items() if len(found) == 1]


def _point_on(edge: Any, fraction: float) -> Pair:
    start, end = edge.parameter_interval
    point = edge.Value(start + fraction * (end - start))
    return point.x, point.y
