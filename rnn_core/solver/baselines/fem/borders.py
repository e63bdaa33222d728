"""The terms on edges: boundary conditions, the joins between materials, and the jumps of a plate's slope.

An equation of order n has n *traces* T₀ … Tₙ₋₁ on an edge: u and a ∂u/∂n, or for a plate u, ∂u/∂n, −Mₙ and −Vₙ.
Green's formula pairs the k-th with the (n − 1 − k)-th:

    ∫ (L u) v = a(u, v) − Σₖ sₖ ∮ Tₙ₋₁₋ₖ(u) Tₖ(v),    k < n/2,  sₖ = (−1)^(n/2 − 1 − k)

A *natural* condition gives one of the high traces, and goes into the load. An *essential* one gives Tₖ(u) = g for a low
one. Values at nodes are prescribed directly. Whatever they do not fix (a slope, or u along an arc) is imposed by
Nitsche's method, which adds

    − sₖ ∮ Tₙ₋₁₋ₖ(u) Tₖ(v) − sₖ ∮ (Tₖ(u) − g) Tₙ₋₁₋ₖ(v) + γₖ ∮ (Tₖ(u) − g) Tₖ(v).

Between two triangles the same terms hold, with the jump of the low trace and the mean of the high one. The exact
solution satisfies all of them, so they cost no order of accuracy.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.edges import Vector, pair
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.operators import IDENTITY, Array
from rnn_core.problem.constraints import Constraint, Derived, Expression
from rnn_core.problem.edge_data import edge_values
from rnn_core.problem.equations import Equation
from rnn_core.problem.layout import Border, Layout
from rnn_core.solver.baselines.fem.delaunay import Indices
from rnn_core.solver.baselines.fem.elements import Elements
from rnn_core.solver.baselines.fem.meshing import Chain
from rnn_core.solver.baselines.fem.system import System
from rnn_core.solver.materials import stiffness_in
from rnn_core.solver.pause import pause

_PENALTY = 5.0  # times the constant of the trace inequality. Stability needs more than 3, one for each side


class _Quadrature(NamedTuple):
    """Gauss points (E, Q) on E mesh edges, with weights that add up to each edge's length."""

    x: Array
    y: Array
    weights: Array
    normal: Vector
    curvature: Any


class _Side(NamedTuple):
    """The triangles on one side of some edges. The normal points out of the first side, and into the second."""

    cells: Indices
    equation: Equation


def add_borders(system: System, layout: Layout, elements: Elements) -> None:
    nodes, weights = gauss_rule(elements.degree + 3)
    low_traces = range(layout.materials[0].equation.half_order)
    for border, chain in zip(layout.borders, elements.mesh.chains, strict=True):
        pause()
        edge = border.edge
        widths = np.diff(chain.fractions)[:, None]
        fractions = chain.fractions[:-1, None] + widths * nodes
        rule = _Quadrature(
            *edge.place(fractions),
            edge.length * widths * weights,
            edge.normal_at(fractions),
            edge.curvature_at(fractions),
        )
        materials = [border.inner] if border.outer is None else [border.inner, border.outer]
        sides = [_Side(elements.cells_beside(chain, each), layout.materials[each].equation) for each in materials]
        loose_traces = low_traces[1:] if elements.is_exact_on(edge) else low_traces
        if border.outer is not None:
            for k in loose_traces:
                _add_nitsche(system, elements, rule, sides, k)
            continue
        for constraint in layout.constraints(border, fractions):
            if constraint.order == 0:
                _prescribe_nodes(system, layout, elements, border, chain)
            if constraint.order in loose_traces:
                _add_nitsche(system, elements, rule, sides, constraint.order, constraint.values(rule.x, rule.y)[0])
            elif constraint.order not in low_traces:
                _add_natural(system, elements, rule, sides[0], constraint)
            if constraint.fixes == "shear" and isinstance(constraint.data, Derived):
                _add_corner_forces(system, elements, border, sides[0], constraint.data)
    if not elements.is_argyris:
        for k in low_traces[1:]:
            _join_triangles(system, layout, elements, k)


def _prescribe_nodes(system: System, layout: Layout, elements: Elements, border: Border, chain: Chain) -> None:
    """Prescribe u at the nodes that lie on the border: on an arc, those are the vertices alone."""
    cells = elements.cells_beside(chain, border.inner)
    corners = elements.mesh.triangles[cells]
    at_start = (corners == chain.vertices[:-1, None]) @ elements.nodes.T  # (E, B) barycentric coordinates
    at_end = (corners == chain.vertices[1:, None]) @ elements.nodes.T
    share = at_start + at_end if elements.is_exact_on(border.edge) else np.maximum(at_start, at_end)
    on_border = (share > 1 - 1e-9) & elements.is_value
    fractions = (at_start * chain.fractions[:-1, None] + at_end * chain.fractions[1:, None])[on_border]
    constraint = layout.constraints(border, fractions)[0]
    (values,) = edge_values(constraint, border.edge, *border.edge.place(fractions), [IDENTITY])
    system.prescribe(elements.dofs[cells][on_border], np.broadcast_to(values, fractions.shape))


def _add_natural(system: System, elements: Elements, rule: _Quadrature, side: _Side, constraint: Constraint) -> None:
    """A flux, a moment or a shear. Robin's condition gives the flux as its data less α u."""
    equation = side.equation
    k = equation.order - 1 - constraint.order
    trace = _traces(elements, rule, side, k)[0]
    stiffness = equation.stiffness(rule.x, rule.y)
    own_stiffness = stiffness_in(constraint, equation, rule.x, rule.y)  # a plate's data is divided by D
    factor = np.divide(stiffness, own_stiffness, out=np.ones_like(rule.x), where=stiffness != own_stiffness)
    weights = _sign(equation, k) * factor * rule.weights
    system.add_load(elements.dofs[side.cells], trace, weights * constraint.values(rule.x, rule.y)[0])
    if constraint.alpha is not None:
        system.add_products(elements.dofs[side.cells], trace, weights * constraint.alpha(rule.x, rule.y), trace)


def _add_corner_forces(system: System, elements: Elements, border: Border, side: _Side, solution: Derived) -> None:
    """On a free edge an exact solution leaves its twisting moment at both ends. Between smooth edges these cancel."""
    edge = border.edge
    for fraction, cell, sign in ((0.0, side.cells[:1], -1), (1.0, side.cells[-1:], 1)):
        x, y = (np.reshape(coordinate, (1, 1)) for coordinate in edge.place(fraction))
        twisting = Expression(side.equation.twisting(pair(edge.normal_at(fraction))))
        force = (sign if edge.inside_on_left else -sign) * Constraint("twist", twisting, solution).values(x, y)[0]
        system.add_load(elements.dofs[cell], elements.apply(IDENTITY, cell, x, y), np.broadcast_to(force, (1, 1)))


def _add_nitsche(
    system: System, elements: Elements, rule: _Quadrature, sides: Sequence[_Side], k: int, data: Any = None
) -> None:
    """Make the k-th trace equal `data` on one side, or continuous between two.

    The mean leans toward the softer side, which keeps the penalty small however much two materials differ.
    """
    softness = [1 / _trace_constant(elements, rule, side, k) for side in sides]
    total_softness = sum(softness[1:], softness[0])
    jumps = []
    means = []
    for side, soft, direction in zip(sides, softness, (1, -1), strict=False):
        low, high = _traces(elements, rule, side, k)
        jumps.append(direction * low)
        means.append(_sign(side.equation, k) * (soft / total_softness)[..., None] * high)
    dofs = np.hstack([elements.dofs[side.cells] for side in sides])
    jump = np.concatenate(jumps, axis=2)
    mean = np.concatenate(means, axis=2)
    against_jump = (_PENALTY / total_softness)[..., None] * jump - mean
    system.add_products(dofs, np.hstack([against_jump, -jump]), np.tile(rule.weights, 2), np.hstack([jump, mean]))
    if data is not None:
        system.add_load(dofs, against_jump, rule.weights * data)


def _join_triangles(system: System, layout: Layout, elements: Elements, k: int) -> None:
    """Make the k-th trace continuous across every mesh edge within a material."""
    nodes, weights = gauss_rule(elements.degree)
    mesh = elements.mesh
    first, second = elements.skfem_mesh.f2t
    for index, material in enumerate(layout.materials):
        inner = (second >= 0) & (mesh.materials[first] == index) & (mesh.materials[second] == index)
        if not inner.any():
            continue
        start, end = mesh.vertices[elements.skfem_mesh.facets[:, inner]][..., None]  # (E, 2, 1) each
        lengths = np.linalg.norm(end - start, axis=1)
        normal = (end - start)[:, ::-1] * np.array([[1], [-1]]) / lengths[:, None]
        centres = elements.geometry.corners[first[inner]].mean(axis=1)[..., None]
        normal *= np.sign(((start - centres) * normal).sum(axis=1, keepdims=True))
        x, y = (start + (end - start) * nodes).transpose(1, 0, 2)
        rule = _Quadrature(x, y, lengths * weights, (normal[:, 0], normal[:, 1]), 0.0)
        _add_nitsche(system, elements, rule, [_Side(cells[inner], material.equation) for cells in (first, second)], k)


def _traces(elements: Elements, rule: _Quadrature, side: _Side, k: int) -> list[Array]:
    """Tₖ and Tₙ₋₁₋ₖ of each shape function, each as (E, Q, B)."""
    operators = side.equation.transmitted(rule.normal, rule.curvature, rule.x, rule.y)
    return [elements.apply(operator, side.cells, rule.x, rule.y) for operator in (operators[k], operators[-1 - k])]


def _sign(equation: Equation, k: int) -> int:
    return (-1) ** (equation.half_order - 1 - k)


def _trace_constant(elements: Elements, rule: _Quadrature, side: _Side, k: int) -> Array:
    """C in ∮ Tₙ₋₁₋ₖ(v)² ≤ C a(v, v) on one triangle T with the side e.

    For a polynomial w of degree q, ∮ w² ≤ (q + 1)(q + 2)/2 · |e|/|T| · ∫ w² (Warburton and Hesthaven). A shear holds
    one more derivative than the energy, which costs about (q + 1)⁴ over the squared height.
    """
    energy_order = side.equation.half_order
    q = elements.degree - energy_order
    geometry = elements.geometry
    constant = (q + 1) * (q + 2) / 2 * rule.weights.sum(axis=1) / geometry.areas[side.cells]
    constant *= ((q + 1) ** 4 / geometry.least_heights[side.cells] ** 2) ** (energy_order - 1 - k)
    stiffness = np.broadcast_to(side.equation.stiffness(rule.x, rule.y), rule.x.shape)
    centres = geometry.corners[side.cells].mean(axis=1)
    at_centres = side.equation.stiffness(centres[:, :1], centres[:, 1:])  # a diffusion may vanish on the boundary
    return constant[:, None] * np.maximum(stiffness, at_centres)
