"""The Galerkin system: find u with a(u, v) = ∫ f v + (loads and boundary data) for every shape function v.

    second order   a(u, v) = ∫ a ∇u·∇v + (b·∇u) v + c u v
    plate          a(u, v) = ∫ D [(1 − ν) ∇²u : ∇²v + ν Δu Δv] + k u v

scikit-fem assembles these integrals. A triangle with a side on an arc is integrated over its true, curved shape, so
that high degrees keep their order on curved domains. `borders` adds the conditions.
"""

from typing import Any

import numpy as np
import skfem
from skfem.helpers import dd, ddot, dot, grad, trace

from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import IDENTITY, Array, along
from rnn_core.problem.equations import Equation, FourthOrder, SecondOrder
from rnn_core.problem.layout import Layout, Material
from rnn_core.solver.baselines.fem.borders import add_borders
from rnn_core.solver.baselines.fem.delaunay import Indices
from rnn_core.solver.baselines.fem.elements import Elements
from rnn_core.solver.baselines.fem.fit import Locator
from rnn_core.solver.baselines.fem.system import System
from rnn_core.solver.pause import pause

_BATCH = 4000  # triangles whose shape functions are held at once


def assemble(layout: Layout, elements: Elements, with_integrals: bool) -> System:
    """`with_integrals` asks for ∫ v of each shape function too, which a solution of zero mean needs."""
    system = System(elements.count)
    curved_sides = _curved_sides(layout, elements)
    is_curved = np.isin(np.arange(len(elements.dofs)), [cell for cell, _ in curved_sides])
    for index, material in enumerate(layout.materials):
        for curved in (False, True):
            own = np.flatnonzero((elements.mesh.materials == index) & (is_curved == curved))
            for start in range(0, own.size, _BATCH):
                pause()
                cells = own[start : start + _BATCH]
                basis = elements.basis(cells, _curved_rule(elements, cells, curved_sides) if curved else None)
                _add_cells(system, elements, material, basis, cells)
                if with_integrals:
                    system.integrals += skfem.LinearForm(lambda v, _: v).assemble(basis)
    add_borders(system, layout, elements)
    for (x, y), size in layout.point_loads:
        place = np.array([[x]]), np.array([[y]])
        cell = Locator(elements.geometry, np.arange(len(elements.dofs)))(place[0][0], place[1][0])
        system.add_load(elements.dofs[cell], elements.apply(IDENTITY, cell, *place), np.array([[size]]))
    return system


def _add_cells(system: System, elements: Elements, material: Material, basis: Any, cells: Indices) -> None:
    x, y = np.asarray(basis.global_coordinates())
    equation = material.equation
    source = np.broadcast_to(material.interior.values(x, y)[0], x.shape)
    system.add_matrix(skfem.BilinearForm(_integrand(equation, x, y)).assemble(basis))
    system.load += skfem.LinearForm(lambda v, _: source * v).assemble(basis)
    if isinstance(equation, SecondOrder) and any(part.constant != 0 for part in equation.convection):
        upwind = _upwinding(elements, equation, cells, x, y) * basis.dx
        downstream = elements.apply(along([part(x, y) for part in equation.convection]), cells, x, y)  # type: ignore[arg-type]
        residual = elements.apply(equation.operator_at(x, y), cells, x, y)
        system.add_products(elements.dofs[cells], downstream, upwind, residual)
        system.add_load(elements.dofs[cells], downstream, upwind * source)


def _integrand(equation: Equation, x: Array, y: Array) -> Any:
    """That of a(u, v), as scikit-fem takes it. Terms that are zero are left out, to save their cost."""
    if isinstance(equation, FourthOrder):
        rigidity, nu = equation.rigidity, equation.poisson_ratio
        foundation = None if equation.foundation.constant == 0 else equation.foundation(x, y)

        def bending(u: Any, v: Any, _: Any) -> Array:
            energy = rigidity * nu * trace(dd(u)) * trace(dd(v))
            if nu != 1:
                energy = energy + rigidity * (1 - nu) * ddot(dd(u), dd(v))
            return energy if foundation is None else energy + foundation * u * v

        return bending

    assert isinstance(equation, SecondOrder)
    diffusion = equation.stiffness(x, y)
    is_still = all(part.constant == 0 for part in equation.convection)
    velocity = None if is_still else np.array([part(x, y) for part in equation.convection])
    reaction = None if equation.reaction.constant == 0 else equation.reaction(x, y)

    def transport(u: Any, v: Any, _: Any) -> Array:
        total = diffusion * dot(grad(u), grad(v))
        if velocity is not None:
            total = total + dot(velocity, grad(u)) * v
        return total if reaction is None else total + reaction * u * v

    return transport


def _upwinding(elements: Elements, equation: SecondOrder, cells: Indices, x: Array, y: Array) -> Array:
    """τ of the streamline upwind method (SUPG), which adds ∫ τ (L u − f) b·∇v where the mesh misses a layer.

    τ = max(0, h / (2|b|) − a / |b|²), with h the spacing of the nodes. It is 0 where the cell Péclet number is below 1.
    """
    speed = np.maximum(np.hypot(*(part(x, y) for part in equation.convection)), 1e-100)
    spacing = np.sqrt(2 * elements.geometry.areas[cells, None]) / elements.degree
    return np.maximum(spacing / (2 * speed) - equation.stiffness(x, y) / speed**2, 0.0)


_CurvedSides = dict[tuple[int, int], tuple[Any, float, float]]


def _curved_sides(layout: Layout, elements: Elements) -> _CurvedSides:
    """By a triangle and the vertex opposite its curved side: the arc, and its fractions at the side's two ends.

    The ends are in the order of the triangle's vertices after the opposite one.
    """
    sides: _CurvedSides = {}
    for border, chain in zip(layout.borders, elements.mesh.chains, strict=True):
        if border.edge.is_straight:
            continue
        for material in {border.inner, border.outer} - {None}:
            assert material is not None
            for step, cell in enumerate(elements.cells_beside(chain, material).tolist()):
                fractions = dict(zip(chain.vertices[step : step + 2], chain.fractions[step : step + 2], strict=True))
                corners = elements.mesh.triangles[cell]
                (opposite,) = (k for k in range(3) if corners[k] not in fractions)
                first, last = (fractions[corners[(opposite + k) % 3]] for k in (1, 2))
                sides[cell, opposite] = (border.edge, first, last)
    return sides


def _curved_rule(elements: Elements, cells: Indices, sides: _CurvedSides) -> tuple[Array, Array]:
    """A Gauss rule on each curved triangle, in its own (ξ, η): a fan from the centroid to each of its three sides.

    The fan of a side γ(s) is c + ρ (γ(s) − c), with the Jacobian ρ (γ − c) × γ′.
    """
    along_side, side_weights = gauss_rule(elements.degree + 3)
    radii, radial_weights = gauss_rule(elements.degree + 2)
    corners = elements.geometry.corners[cells] @ np.array([1, 1j])
    starts, ends = np.roll(corners, -1, axis=1)[..., None], np.roll(corners, -2, axis=1)[..., None]
    outline = starts + (ends - starts) * along_side  # (C, 3, S)
    velocity = np.broadcast_to(ends - starts, outline.shape).copy()
    for row, cell in enumerate(cells.tolist()):
        for opposite in range(3):
            if (cell, opposite) in sides:
                edge, first, last = sides[cell, opposite]
                fractions = first + (last - first) * along_side
                outline[row, opposite] = np.array([1, 1j]) @ np.array(edge.place(fractions))
                tangents = np.array([1, 1j]) @ np.array(edge.tangent_at(fractions))
                velocity[row, opposite] = tangents * edge.length * (last - first)

    centres = corners.mean(axis=1)[:, None, None]
    places = (centres[..., None] + (outline - centres)[..., None] * radii).reshape(cells.size, -1)
    swept = ((outline - centres).conj() * velocity).imag * side_weights
    weights = (swept[..., None] * radii * radial_weights).reshape(cells.size, -1)
    doubled_areas = ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag  # with their signs
    return np.array(elements.geometry.local(cells, places.real, places.imag)), weights / doubled_areas[:, None]
