"""From the functions that the search found to modes that are orthonormal, and the same on every run.

The search integrates on the patches' own Gauss points, which gives about six digits at a corner. Here the rule crowds
toward the singular points.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rnn_core.geometry.cutting import split
from rnn_core.geometry.gauss import area_rule, crowded_gauss, gauss_rule
from rnn_core.operators import Array
from rnn_core.problem.kinds import Kind
from rnn_core.problem.problem import Problem
from rnn_core.solver.modes.search import Found
from rnn_core.solver.patches.local.basis import Basis, Plane
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.patches.resolvent import Functions, mass_at, measure

_NODES = 30  # a direction


class Shapes(NamedTuple):
    """The modes, the same from the second solve, and each mode's relative error and root mean square."""

    functions: Functions
    seconds: Functions
    errors: Array
    sizes: Array


def orthonormal_shapes(body: Problem, found: Found, motions: Array) -> Shapes:
    """The first modes are exactly the rigid `motions` (motions, 3), given by their coefficients of 1, s and t."""
    functions = _with_motions(body, found.origin, found.functions, motions)
    seconds = _with_motions(body, found.origin, found.seconds, motions)
    rules = [_rule(body, cell, basis) for cell, basis in zip(functions.cells, functions.bases, strict=True)]
    values = np.vstack([functions.on_patch(number, places) for number, (places, _) in enumerate(rules)])
    places = found.origin + np.concatenate([places for places, _ in rules])
    areas = np.concatenate([areas for _, areas in rules])
    materials = np.repeat([cell.piece.material for cell in functions.cells], [len(areas) for _, areas in rules])
    weights = areas * mass_at(body, places, materials) * measure(body, places)

    # Gram–Schmidt in rising order takes from a mode only its small share of the lower ones, which are better known.
    gram = values.T @ (weights[:, None] * values)
    mixture = np.linalg.inv(np.linalg.cholesky(gram)).T
    points = body.domain.from_xy(places.real, places.imag)
    s, t = points.flat(points.s), points.flat(points.t)
    # Any rotation of a multiple eigenvalue's modes would do. This one makes them symmetric about the axes if it can.
    band = weights * (np.cos(np.pi * s) if body.kind is Kind.INTERVAL else np.exp(-30 * t**2))
    for group in np.unique(found.groups[len(motions) :]):
        own = np.flatnonzero(found.groups == group)
        own = own[own >= len(motions)]
        twins = values @ mixture[:, own]
        mixture[:, own] = mixture[:, own] @ np.linalg.eigh(-twins.T @ (band[:, None] * twins))[1]
    values = values @ mixture
    peaks = np.argmax(abs(values) * (1 - 0.1 * s - 0.037 * t)[:, None], axis=0)
    mixture *= np.sign(values[peaks, np.arange(len(peaks))])

    errors = np.where(np.arange(len(gram)) < len(motions), 0.0, found.shape_errors) @ abs(mixture)
    sizes = np.sqrt(areas @ values**2 / areas.sum())
    return Shapes(functions.combined(mixture), seconds.combined(mixture), errors, sizes)


def _with_motions(body: Problem, origin: complex, functions: Functions, motions: Array) -> Functions:
    """With the first functions replaced by the motions: a translation, then rotations, as far as they span those."""
    if not len(motions):
        return functions
    _, triangle = np.linalg.qr(motions)
    (left, right), (bottom, top) = body.domain.box
    middle = complex(left + right, bottom + top) / 2 - origin
    planes = [Plane(*motion) for motion in (triangle / [1.0, *body.domain.half]).tolist()]
    coefficients = [own.copy() for own in functions.coefficients]
    for cell, basis, own in zip(functions.cells, functions.bases, coefficients, strict=True):
        for column, plane in enumerate(planes):
            own[:, column] = basis.coefficients_of(plane.about(cell.center - middle))
    return Functions(functions.cells, functions.bases, coefficients)


def _rule(body: Problem, cell: Cell, basis: Basis) -> tuple[Any, Array]:
    """Places in the cell, and the area or length that each stands for."""
    count = max(_NODES, math.ceil(2 * math.sqrt(basis.neurons.size)))
    if body.kind is Kind.INTERVAL:
        nodes, weights = gauss_rule(2 * count)
        return cell.center + (2 * nodes - 1) * cell.half.real, 2 * cell.half.real * weights
    tips = [cell.center + enrichment.center for enrichment in basis.enrichments]
    tips = [tip for tip in tips if cell.reach(np.array(tip)) < 0.1]
    if not tips:
        return area_rule(cell.piece.curves, cell.half, count)
    pieces = [cell.piece]
    for tip in tips:
        for axis, level in enumerate((tip.real, tip.imag)):
            pieces = [part for piece in pieces for half in split(piece, axis, level) for part in half]
    rules = [area_rule(piece.curves, cell.half, count + 4, rule=crowded_gauss) for piece in pieces]
    return np.concatenate([places for places, _ in rules]), np.concatenate([areas for _, areas in rules])
