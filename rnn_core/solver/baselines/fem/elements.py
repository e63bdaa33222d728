"""The finite element space on a mesh: its shape functions, and the numbering of its degrees of freedom.

Second-order equations use Lagrange elements. Plates use them too for degrees 2 to 4, with the jumps of the slope
penalised (the C⁰ interior penalty method), and for degree 5 the Argyris element, whose slope is continuous.

scikit-fem's Lagrange elements have no second derivatives, and its Argyris element is built from powers of the global x
and y, which lose all digits on small triangles. So where those are needed, the same elements are given to it from
tables of coefficients in each triangle's own monomials.
"""

from typing import Any

import numpy as np
import skfem

from rnn_core.geometry.edges import Edge
from rnn_core.operators import IDENTITY, Array, Operator, along
from rnn_core.problem.layout import Layout
from rnn_core.solver.baselines.fem.delaunay import Indices, edge_keys
from rnn_core.solver.baselines.fem.meshing import Chain, Mesh
from rnn_core.solver.baselines.fem.polynomials import Triangles, monomials

_LAGRANGE = {1: skfem.ElementTriP1, 2: skfem.ElementTriP2, 3: skfem.ElementTriP3, 4: skfem.ElementTriP4}
_SIDES = ((0, 1), (1, 2), (0, 2))  # of a triangle, in scikit-fem's order
_UP_TO_SECOND = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))


class _QuinticLagrange:
    """The nodes of the one Lagrange element that scikit-fem lacks: at vertices, then along sides, then inside."""

    nodal_dofs, facet_dofs, interior_dofs = 1, 4, 6
    dofnames = ("u",) * 11
    doflocs = np.array(
        [(0, 0), (5, 0), (0, 5)]
        + [(k, 0) for k in range(1, 5)]
        + [(5 - k, k) for k in range(1, 5)]
        + [(0, k) for k in range(1, 5)]
        + [(i, j) for j in range(1, 4) for i in range(1, 5 - j)]
    ) / 5.0  # fmt: skip


class Elements:
    """The space of one degree on a mesh. B is the number of shape functions on a triangle.

    shapes: (T, K, B), the coefficients of each shape function in its triangle's monomials.
    dofs: (T, B), the global index of each.
    nodes: (B, 3), the barycentric coordinates at which each is defined. `is_value` (B,) tells those that are a value
        of u from those that are a derivative.
    """

    def __init__(self, layout: Layout, mesh: Mesh, degree: int, is_argyris: bool, needs_hessians: bool) -> None:
        self.mesh = mesh
        self.degree = degree
        self.is_argyris = is_argyris
        self.geometry = Triangles(mesh.vertices, mesh.triangles)
        self.skfem_mesh = skfem.MeshTri(mesh.vertices.T.copy(), mesh.triangles.T.copy(), validate=False)

        kind = skfem.ElementTriArgyris() if is_argyris else _LAGRANGE.get(degree, _QuinticLagrange)()
        xi, eta = kind.doflocs.T
        self.nodes = np.column_stack([1 - xi - eta, xi, eta]).round(15)
        self.is_value = np.isin(np.arange(len(xi)), (0, 6, 12)) if is_argyris else np.ones(len(xi), dtype=bool)
        if is_argyris:
            self.shapes = self._argyris_shapes()
        else:
            lagrange = np.linalg.inv(monomials(degree, IDENTITY, xi, eta))
            self.shapes = np.broadcast_to(lagrange, (len(mesh.triangles), *lagrange.shape))
        self._element = _Tabulated(self, kind, needs_hessians) if needs_hessians or degree not in _LAGRANGE else kind
        self._numbering = skfem.assembly.Dofs(self.skfem_mesh, self._element)
        self._separate_materials(layout)
        self.dofs: Indices = self._numbering.element_dofs.T
        self.count = int(self._numbering.N)

    def basis(self, cells: Indices, quadrature: tuple[Array, Array] | None = None) -> Any:
        """scikit-fem's basis on some triangles: with its own Gauss rule, or (ξ, η) (2, C, Q) and weights (C, Q)."""
        return skfem.Basis(
            self.skfem_mesh,
            self._element,
            intorder=2 * self.degree + (self.degree < 3),
            elements=cells,
            quadrature=quadrature,
            dofs=self._numbering,
            disable_doflocs=True,
        )

    def apply(self, operator: Operator, cells: Indices, x: Array, y: Array) -> Array:
        """(C, Q, B): the operator applied to each shape function of the triangle cells[c], at the points (C, Q)."""
        return self.geometry.monomials(self.degree, operator, cells, x, y) @ self.shapes[cells]

    def facets_of(self, chain: Chain) -> Indices:
        """scikit-fem's index of each edge of a chain."""
        keys = edge_keys(*self.skfem_mesh.facets)
        order = keys.argsort()
        return order[np.searchsorted(keys, edge_keys(chain.vertices[:-1], chain.vertices[1:]), sorter=order)]

    def cells_beside(self, chain: Chain, material: int) -> Indices:
        """The triangle of this material on each edge of a chain."""
        first, second = self.skfem_mesh.f2t[:, self.facets_of(chain)]
        return np.where(self.mesh.materials[first] == material, first, second)

    def is_exact_on(self, edge: Edge) -> bool:
        """Whether the nodal values on a mesh edge fix u all along the border that the edge stands for."""
        return edge.is_straight and not self.is_argyris

    def _argyris_shapes(self) -> Array:
        """Each shape function has one of 21 functionals equal to 1: u to its second derivatives at each vertex, and
        the normal slope at the middle of each side."""
        cells = np.arange(len(self.mesh.triangles))
        corners = self.geometry.corners
        functionals = []
        for vertex in range(3):
            functionals += [({order: 1.0}, corners[:, vertex]) for order in _UP_TO_SECOND]
        for start, end in _SIDES:
            side = corners[:, end] - corners[:, start]
            tangent = side / np.linalg.norm(side, axis=1, keepdims=True)
            functionals.append((dict(along((tangent[:, 1:], -tangent[:, :1]))), corners[:, start] + side / 2))
        rows = [self.geometry.monomials(5, operator, cells, at[:, :1], at[:, 1:]) for operator, at in functionals]
        matrix = np.concatenate(rows, axis=1)
        row_sizes = abs(matrix).max(axis=2, keepdims=True)
        return np.linalg.inv(matrix / row_sizes) / row_sizes.transpose(0, 2, 1)

    def _separate_materials(self, layout: Layout) -> None:
        """Give each material degrees of freedom of its own on an outline where sharing them would be wrong.

        Shared ones would put the solution's kink on the chord in place of the arc, or make Argyris' second derivatives
        continuous where the true ones jump. The values at vertices stay shared, and `assembly` joins the rest.
        """
        numbering = self._numbering
        is_separate = np.zeros(numbering.N, dtype=bool)
        for border, chain in zip(layout.borders, self.mesh.chains, strict=True):
            if border.outer is not None and not self.is_exact_on(border.edge):
                is_separate[numbering.nodal_dofs[1:, chain.vertices]] = True
                if numbering.facet_dofs.size:
                    is_separate[numbering.facet_dofs[:, self.facets_of(chain)]] = True
        if is_separate.any():
            dofs = numbering.element_dofs.astype(np.int64)
            keys = dofs * len(layout.materials) + is_separate[dofs] * self.mesh.materials
            numbering.element_dofs = np.unique(keys, return_inverse=True)[1].reshape(dofs.shape)
            numbering.N = numbering.element_dofs.max() + 1


class _Tabulated(skfem.Element):
    """An element of scikit-fem with the degrees of freedom of `kind`, whose shape functions come from our tables."""

    refdom = skfem.ElementTriP1.refdom

    def __init__(self, elements: Elements, kind: Any, with_hessians: bool) -> None:
        self.nodal_dofs = kind.nodal_dofs
        self.facet_dofs = kind.facet_dofs
        self.interior_dofs = kind.interior_dofs
        self.dofnames = kind.dofnames
        self.doflocs = kind.doflocs
        self.maxdeg = elements.degree
        self._elements = elements
        self._orders = _UP_TO_SECOND if with_hessians else _UP_TO_SECOND[:3]
        self._tables: list[Array] = []

    def gbasis(self, mapping: Any, points: Array, index: int, tind: Any = None) -> tuple[Any, ...]:
        """scikit-fem asks for the shape functions one by one from 0. They are all computed with the first."""
        if index == 0:
            self._tables = [self._table(order, points, tind) for order in self._orders]
        value, u_x, u_y, *second = (table[index] for table in self._tables)
        hessian = np.array([second[:2], second[1:]]) if second else None
        return (skfem.DiscreteField(value=value, grad=np.array([u_x, u_y]), hess=hessian),)

    def _table(self, order: tuple[int, int], points: Array, cells: Indices) -> Array:
        """(B, C, Q): one derivative of each shape function."""
        elements = self._elements
        operator = elements.geometry.in_local_terms({order: 1.0}, cells)
        shapes = elements.shapes[cells]
        terms = [c[..., None] * (monomials(self.maxdeg, {k: 1.0}, *points) @ shapes) for k, c in operator.items()]
        total = sum(terms[1:], terms[0])
        return np.ascontiguousarray(np.moveaxis(total, -1, 0))
