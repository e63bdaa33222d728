"""The rigid motions of a problem, and how firmly its conditions and its lower terms hold them.

A rigid motion stores no energy: it is a constant for an equation of second order, and a plane for a plate. Here a
motion is the three coefficients of 1, s and t, where s and t run from −1 to 1 across the domain's box.
"""

import numpy as np

from rnn_core.geometry.edges import Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.shapes import Domain
from rnn_core.geometry.trapezoids import trapezoids
from rnn_core.operators import Array
from rnn_core.problem.layout import Layout

_IN_LINE = 1e-10  # of the domain: supports this near to one line do not hold a plate
_RESTRAINED = np.array([0.0, 0.3, 0.6, 1.0])  # fractions of an edge
_NODES = 6  # a direction, in a rule that need only tell the order of magnitude


def unrestrained_motions(domain: Domain, layout: Layout) -> Array:
    """(motions, 3): an orthonormal basis of the rigid motions that no support, value or slope rules out."""
    count = layout.materials[0].equation.rigid_motions
    half_x, half_y = domain.half
    restraints = [np.zeros((3, 3))]  # what each constraint makes of 1, s and t: a column a point
    for border in layout.boundary:
        points, (normal_x, normal_y) = border.edge.at(_RESTRAINED)
        slopes = np.array([points.flat(0.0), points.flat(normal_x) / half_x, points.flat(normal_y) / half_y])
        slopes /= np.linalg.norm(slopes, axis=0)
        if border.is_periodic:
            restraints.append(slopes)
        for constraint in layout.constraints(border, _RESTRAINED):
            if constraint.fixes == "value":
                restraints.append(_motions_at(points))
            elif constraint.fixes == "slope":
                restraints.append(slopes)
    if layout.supports:
        restraints.append(_motions_at(domain.from_xy(*np.transpose(layout.supports))))
    directions, strengths, _ = np.linalg.svd(np.hstack(restraints)[:count], full_matrices=False)
    rounding = 1e-14 * float(np.abs(domain.box).max()) / domain.width
    free = directions.T[strengths <= (_IN_LINE + rounding) * strengths[0]]
    return np.pad(free, ((0, 0), (0, 3 - count)))


def weakest_support(domain: Domain, layout: Layout, motions: Array) -> float:
    """The least of ∫ |c| r² + ∮ α r² over the combinations r of these motions, with coefficients of norm 1.

    c is the reaction or a plate's foundation, and α is that of a Robin edge. The result is relative to the energy of a
    deformation of the same size, so it is far below 1 if the body moves almost as a whole.
    """
    nodes, weights = gauss_rule(_NODES)
    energy = np.zeros((3, 3))
    stiffest = 0.0
    for material, outline in zip(layout.materials, layout.outlines, strict=True):
        for cell in trapezoids(outline):
            x, y, jacobian = cell.spread(nodes[:, None], nodes[None, :])
            points = domain.from_xy(x, y)
            reaction = material.equation.operator_at(x, y).get((0, 0), 0.0)
            energy += _gram(points, abs(reaction * jacobian) * np.outer(weights, weights))
            stiffest = max(stiffest, float(np.max(material.equation.stiffness(x, y))))
    for border in layout.boundary:
        points, _ = border.edge.at(nodes)
        for constraint in layout.constraints(border, nodes):
            if constraint.alpha is not None:
                energy += _gram(points, constraint.alpha(points.x, points.y) * border.edge.length * weights)
    deformation = stiffest / max(domain.half) ** (layout.materials[0].equation.order - 2)
    return float(np.linalg.eigvalsh(motions @ energy @ motions.T)[0]) / deformation


def _motions_at(points: Points) -> Array:
    """(3, points): 1, s and t."""
    return np.array([points.flat(1.0), points.flat(points.s), points.flat(points.t)])


def _gram(points: Points, weights: Array) -> Array:
    """(3, 3): the weighted sums of the products of 1, s and t."""
    motions = _motions_at(points)
    return motions * points.flat(weights) @ motions.T
