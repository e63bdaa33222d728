"""The cells of the first solve.

A small residual means little if the patches' points have missed something. So before anything is solved, cells are
split wherever the problem itself shows a narrow feature, a short wave, a boundary layer or crowded singular points.
"""

import math
from collections import deque

import numpy as np

from rnn_core.geometry.outlines import HalfEdge
from rnn_core.problem.constraints import Derived
from rnn_core.solver.patches.mesh.cells import (
    BOTH,
    MOST_POSTS,
    MOST_SINGULARITIES,
    NEAR,
    Cell,
    children,
    singularities_within,
)
from rnn_core.solver.patches.mesh.prepared import PreparedProblem
from rnn_core.solver.pause import pause

_FLANKS = 6.0  # widths of a narrow feature: this far out it has died away, and a patch of this half side sees it


def first_cells(prepared: PreparedProblem, frequency: float, limit: int) -> tuple[list[Cell], bool]:
    """The cells, and whether the limit on their number let them be as fine as they should.

    `frequency` is the highest that a patch resolves, for a half side of 1.
    """
    waiting = deque(Cell.around(piece) for piece in prepared.faces)
    done: list[Cell] = []
    while waiting:
        pause()
        axes = _axes_to_split(prepared, waiting[0], frequency)
        if not axes:
            done.append(waiting.popleft())
            continue
        parts = children(prepared, waiting[0], axes)
        if len(done) + len(waiting) - 1 + len(parts) > limit:
            return done + list(waiting), False
        waiting.popleft()
        waiting += parts
    return done, True


def _axes_to_split(prepared: PreparedProblem, cell: Cell, frequency: float) -> tuple[int, ...]:
    if cell.is_smallest(prepared):
        return ()
    if _hides_a_feature(prepared, cell) or _is_crowded(prepared, cell) or _wraps_a_junction(prepared, cell):
        return BOTH
    if _is_coarse_beside_posts(prepared, cell):
        return BOTH
    if prepared.layout.materials[cell.piece.material].equation.pure:
        return ()
    if _wraps_a_hole(cell) or _wavenumber(prepared, cell) * cell.longer > frequency:
        return BOTH
    return _across_layers(prepared, cell, frequency)


def _hides_a_feature(prepared: PreparedProblem, cell: Cell) -> bool:
    """Whether a narrow feature, or its flanks, could fall between the cell's points."""
    if not len(prepared.narrow_places):
        return False
    reaches = _FLANKS * prepared.narrow_widths
    return bool(((cell.piece.box_distance(prepared.narrow_places) < reaches) & (cell.longer > reaches)).any())


def _is_crowded(prepared: PreparedProblem, cell: Cell) -> bool:
    """Whether the cell is near too many singular points, or near two that are closer together than its own size.

    From afar such a pair looks like a pole, which is in neither point's family.
    """
    near = [singularity for singularity, _ in singularities_within(prepared, cell, NEAR)]
    posts = sum(singularity.is_post for singularity in near)
    if len(near) - posts > MOST_SINGULARITIES or posts > MOST_POSTS:
        return True
    for count, one in enumerate(near):
        for other in near[:count]:
            are_exact = one.radius or other.radius or (one.is_post and other.is_post)
            if abs(one.place - other.place) < cell.longer and not are_exact:
                return True
    return False


def _is_coarse_beside_posts(prepared: PreparedProblem, cell: Cell) -> bool:
    """Whether the cell is larger than the distance from one of its borders to a post.

    The post's image behind that border is a singular point that no family holds.
    """
    if not prepared.layout.supports:
        return False
    posts = np.array([each.place for each in prepared.singularities if each.is_post], dtype=complex)
    borders = [curve for curve in cell.piece.curves if curve.track.border is not None]
    return any((curve.distance(posts) < 0.99 * cell.longer).any() for curve in borders)


def _wraps_a_junction(prepared: PreparedProblem, cell: Cell) -> bool:
    """Whether the cell reaches round a re-entrant corner.

    Its neurons would then have to carry on smoothly across the outside of the corner, from one edge to the other.
    """
    piece = cell.piece
    for index in np.flatnonzero(cell.reach(prepared.junction_places) == 0):
        junction = prepared.junctions[index]
        place = junction.place
        is_inside = piece.low.real < place.real < piece.high.real and piece.low.imag < place.imag < piece.high.imag
        is_reentrant = any(wedge.angle > 1.2 * math.pi and wedge.first for wedge in junction.wedges)
        if is_inside and is_reentrant and any(curve.start == place for curve in piece.curves):
            return True
    return False


def _wraps_a_hole(cell: Cell) -> bool:
    """Whether a side of the cell curves round a hole much smaller than the cell.

    Only under Δ or Δ² does a patch hold the poles that would let it fit the solution there.
    """
    return any(curve.sense * curve.track.bend(curve.middle) * cell.longer < -1 for curve in cell.piece.curves)


def _wavenumber(prepared: PreparedProblem, cell: Cell) -> float:
    """The largest (−c/a)^(1/order) at a few places of the cell: that of the waves which a negative reaction makes."""
    equation = prepared.layout.materials[cell.piece.material].equation
    x, y = prepared.xy(np.array([curve.track.at(curve.middle) for curve in cell.piece.curves]))
    with np.errstate(all="ignore"):
        ratios = -np.asarray(equation.operator_at(x, y).get((0, 0), 0.0)) / equation.stiffness(x, y)
    return float(np.max(ratios, initial=0.0, where=np.isfinite(ratios))) ** (1 / prepared.order)


def _across_layers(prepared: PreparedProblem, cell: Cell, frequency: float) -> tuple[int, ...]:
    """The axes across which the cell is too thick for a boundary layer along one of its borders.

    An unresolved layer spoils the residual everywhere, so refinement would be slow to find it.
    """
    if isinstance(prepared.layout.materials[cell.piece.material].source, Derived):  # its layers are in its formula
        return ()
    for index in np.flatnonzero(cell.reach(prepared.junction_places) == 0):  # layers meet there, or turn a corner
        rates = [_decay_rate(prepared, cell.piece.material, ray.curve) for ray in prepared.junctions[index].rays]
        if min(rates, default=0.0) * cell.longer > frequency:
            return BOTH
    axes = set()
    for curve in cell.piece.curves:
        if curve.track.border is None:
            continue
        rate = _decay_rate(prepared, cell.piece.material, curve)
        if not cell.piece.is_rectangle or prepared.equation.bends:
            axes |= set(BOTH) if rate * cell.longer > frequency else set()
        elif curve.start.real == curve.end.real and rate * cell.half.real > frequency:
            axes.add(0)
        elif curve.start.imag == curve.end.imag and rate * cell.half.imag > frequency:
            axes.add(1)
    return tuple(sorted(axes))


def _decay_rate(prepared: PreparedProblem, material: int, curve: HalfEdge) -> float:
    """λ in the layer exp(−λ · depth) that the equation allows along the curve: a λ² = (b·n) λ + c, or D λ⁴ = k."""
    equation = prepared.layout.materials[material].equation
    x, y = prepared.xy(np.array(curve.track.at(curve.middle)))
    operator = equation.operator_at(x, y)
    stiffness = float(equation.stiffness(x, y))
    # The diffusion may vanish along the boundary, and 1/x is infinite on the axis of a body of revolution.
    if not stiffness > 0 or not all(map(np.isfinite, operator.values())):
        return 0.0
    reaction = max(float(operator.get((0, 0), 0.0)), 0.0) / stiffness
    if equation.bends:
        return reaction**0.25
    flow = complex(float(operator.get((1, 0), 0.0)), float(operator.get((0, 1), 0.0))) / stiffness
    outward = -1j * curve.sense * complex(curve.track.tangent(curve.middle))
    outflow = (flow * outward.conjugate()).real
    reaction += abs(flow) / prepared.size  # a flow along the curve leaves a layer as a reaction of this size would
    return (outflow + math.sqrt(outflow**2 + 4 * reaction)) / 2
