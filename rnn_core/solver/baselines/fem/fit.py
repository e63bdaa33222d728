"""A finite element solution: one polynomial on each triangle. It is evaluated without scikit-fem."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from rnn_core.caching import cached
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array, Operator
from rnn_core.problem.problem import Problem
from rnn_core.solver.baselines.fem.delaunay import Indices, edge_keys
from rnn_core.solver.baselines.fem.polynomials import Triangles
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import FIELDS, Settings
from rnn_core.solver.stored import Record, array_of, storable, within

_CHUNK = 20_000  # points at a time


@storable("fem")
@dataclass(frozen=True, eq=False)
class ElementFit:
    """materials: (T,), that of each triangle. polynomials: (T, K), the coefficients in each triangle's monomials."""

    problem: Problem
    geometry: Triangles
    materials: Indices
    polynomials: Array
    unknowns: int

    @property
    def degree(self) -> int:
        return (math.isqrt(8 * self.polynomials.shape[1] + 1) - 3) // 2

    @property
    def coefficients(self) -> Array:
        return self.polynomials.reshape(-1)

    @property
    def boxes(self) -> Array:
        return np.empty((0, 4))

    def apply(self, operator: Operator, points: Points) -> Array:
        """On a mesh edge, a derivative that jumps has the value of one of the two triangles."""
        x, y = points.flat(points.x), points.flat(points.y)
        flat_operator = {order: points.flat(c) for order, c in operator.items()}
        materials = self.problem.layout.material_at(points)
        values = np.empty(points.size)
        for material, locator in self._locators.items():
            own = np.flatnonzero(materials == material)
            for start in range(0, own.size, _CHUNK):
                pause()
                part = own[start : start + _CHUNK]
                cells = locator(x[part], y[part])
                on_part = {order: c[part, None] for order, c in flat_operator.items()}
                values[part] = self._on_cells(on_part, cells, x[part], y[part])
        return values

    def fitted_points(self) -> list[Points]:
        """Galerkin's method has no collocation points. These are the vertices of the mesh."""
        return [self.problem.domain.from_xy(*self.geometry.vertices.T)]

    def jumps(self) -> float:
        """How far a triangle's polynomial, continued a short way past its sides, typically is from its neighbours'."""
        return self._jumps

    def stored(self) -> Record:
        return {
            "vertices": self.geometry.vertices,
            "triangles": self.geometry.triangles,
            "materials": self.materials,
            "polynomials": self.polynomials,
            "unknowns": self.unknowns,
        }

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> Self:
        vertices = array_of(record["vertices"], np.float64, None, 2)
        triangles = within(array_of(record["triangles"], np.intp, None, 3), 0, len(vertices) - 1)
        materials = array_of(record["materials"], np.intp, len(triangles))
        if set(materials.tolist()) != set(range(len(problem.layout.materials))):
            raise ValueError("the mesh does not have the problem's materials")
        polynomials = array_of(record["polynomials"], np.float64, len(triangles), None)
        fit = cls(problem, Triangles(vertices, triangles), materials, polynomials, int(record["unknowns"]))
        if math.comb(within(fit.degree, *FIELDS["degree"].bounds) + 2, 2) != polynomials.shape[1]:
            raise ValueError("the polynomials have no degree")
        if not np.isfinite(fit.geometry.areas).all():
            raise ValueError("a triangle has no area")
        return fit

    def _on_cells(self, operator: Operator, cells: Indices, x: Array, y: Array) -> Array:
        monomials = self.geometry.monomials(self.degree, operator, cells, x[:, None], y[:, None])
        return np.einsum("pk,pk->p", monomials[:, 0], self.polynomials[cells])

    @cached
    def _locators(self) -> dict[int, "Locator"]:
        materials = np.unique(self.materials).tolist()
        return {material: Locator(self.geometry, np.flatnonzero(self.materials == material)) for material in materials}

    @cached
    def _jumps(self) -> float:
        triangles = self.geometry.triangles
        keys = edge_keys(triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())
        order = keys.argsort()
        is_shared = keys[order[1:]] == keys[order[:-1]]
        own, other = order[:-1][is_shared] // 3, order[1:][is_shared] // 3
        in_one_material = self.materials[own] == self.materials[other]
        own, other = own[in_one_material], other[in_one_material]
        if not own.size:
            return 0.0
        centres = self.geometry.corners.mean(axis=1)
        x, y = (0.3 * centres[own] + 0.7 * centres[other]).T
        gaps = self._on_cells({(0, 0): 1.0}, own, x, y) - self._on_cells({(0, 0): 1.0}, other, x, y)
        return float(np.average(abs(gaps), weights=self.geometry.areas[other]))


class Locator:
    """Finds, among some triangles, the one that holds each point. Between an arc and its chord, that is the nearest."""

    def __init__(self, geometry: Triangles, cells: Indices) -> None:
        self._geometry = geometry
        self._cells = cells
        self._tree = shapely.STRtree(shapely.polygons(geometry.corners[cells]))

    def __call__(self, x: Array, y: Array) -> Indices:
        places = shapely.points(x, y)
        point, candidate = self._tree.query(places)  # by bounding boxes
        xi, eta = self._geometry.local(self._cells[candidate], x[point, None], y[point, None])
        holds = np.minimum(np.minimum(xi, eta), 1 - xi - eta)[:, 0] > -1e-12
        found = np.full(x.size, -1)
        np.maximum.at(found, point[holds], candidate[holds])
        outside = (found < 0) & np.isfinite(x + y)
        found[outside] = self._tree.nearest(places[outside])
        return self._cells[found]
