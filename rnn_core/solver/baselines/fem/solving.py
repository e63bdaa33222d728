"""One finite element solve: choose the mesh that has about M unknowns, assemble, and solve."""

import math

import numpy as np

from rnn_core.problem.problem import Problem
from rnn_core.solver.baselines.fem.assembly import assemble
from rnn_core.solver.baselines.fem.elements import Elements
from rnn_core.solver.baselines.fem.fit import ElementFit
from rnn_core.solver.baselines.fem.grading import Focus, SizeField, foci_of
from rnn_core.solver.baselines.fem.meshing import Mesh, delaunay_mesh, tensor_mesh

ARGYRIS_DEGREE = 5
_MOST_MESHES = 6
_NEAR_ENOUGH = 0.12  # |ln| of the ratio of the unknowns to M
_MILD = 1.5  # corners with this exponent or more need no more than a graded tensor grid


def fit_elements(problem: Problem, unknowns: int, degree: int) -> tuple[ElementFit, float]:
    """The solution with about this many unknowns, and the relative residual of its linear system."""
    energy_order = problem.equation.half_order
    is_argyris = energy_order == 2 and degree == ARGYRIS_DEGREE
    mesh = _mesh_for(problem, unknowns, degree, is_argyris)
    elements = Elements(problem.layout, mesh, degree, is_argyris, needs_hessians=energy_order == 2)
    system = assemble(problem.layout, elements, with_integrals=problem.floating)
    values, solved, residual = system.solve(problem.floating)
    if problem.floating:
        values += problem.mean
    polynomials = (elements.shapes @ values[elements.dofs][..., None])[..., 0]
    return ElementFit(problem, elements.geometry, mesh.materials, polynomials, solved), residual


def _mesh_for(problem: Problem, unknowns: int, degree: int, is_argyris: bool) -> Mesh:
    """The coarsest mesh that follows the borders may have more unknowns than were asked for."""
    layout = problem.layout
    domain = problem.domain
    foci = foci_of(problem)
    rate = degree + 1 - problem.equation.half_order  # of the error in the energy norm
    per_triangle = 4.5 if is_argyris else degree**2 / 2

    def miss(mesh: Mesh) -> float:
        return math.log(max(_unknowns(problem, mesh, degree, is_argyris), 1) / unknowns)

    if _suits_a_grid(problem, foci):
        grading = max((rate / focus.exponent for focus in foci), default=1.0)
        aspect = domain.half[0] / domain.half[1]
        squares = unknowns / per_triangle / 2
        across = math.sqrt(squares / max(aspect, 1 / aspect))
        grids = []
        for short in {max(math.floor(across) + more, 1) for more in (-1, 0, 1)}:
            for long in {max(round(squares / max(across, 1)) + more, short) for more in (-1, 0, 1)}:
                counts = (long, short) if aspect >= 1 else (short, long)
                grids.append(tensor_mesh(layout, domain.box, counts, max(grading, 1.0)))
        return min(grids, key=lambda mesh: abs(miss(mesh)))

    # Without grading the number of triangles goes as 1/h². Once M is bracketed, h is interpolated instead.
    log_size = math.log(domain.area * per_triangle / unknowns / 0.4) / 2
    meshes: list[tuple[float, Mesh]] = []
    bracket: dict[bool, tuple[float, float]] = {}  # ln h and the miss of the last mesh that was, or was not, too fine
    for _ in range(_MOST_MESHES):
        size = SizeField(foci, math.exp(log_size), rate, domain.width / 2)
        mesh = delaunay_mesh(layout, size)
        excess = miss(mesh)
        meshes.append((abs(excess), mesh))
        is_coarsest = excess > 0 and size.coarsest > 4 * max(domain.half)
        if abs(excess) < _NEAR_ENOUGH or is_coarsest:
            break
        bracket[excess > 0] = log_size, excess
        if len(bracket) == 2:
            (fine, too_many), (coarse, too_few) = bracket[True], bracket[False]
            log_size = fine + (coarse - fine) * too_many / (too_many - too_few)
        else:
            log_size += excess / 2
    return min(meshes, key=lambda pair: pair[0])[1]


def _suits_a_grid(problem: Problem, foci: tuple[Focus, ...]) -> bool:
    borders = problem.layout.borders
    corners = {(x, y) for x in problem.domain.box[0] for y in problem.domain.box[1]}
    is_box = len(borders) == 4 and all(set(each.edge.ends) <= corners and each.edge.is_straight for each in borders)
    return is_box and all(focus.place in corners and focus.exponent >= _MILD for focus in foci)


def _unknowns(problem: Problem, mesh: Mesh, degree: int, is_argyris: bool) -> int:
    """The degrees of freedom of a mesh, less the values that are prescribed."""
    boundary_edges = 0
    prescribed = 0
    for border, chain in zip(problem.layout.boundary, mesh.chains, strict=False):
        edges = len(chain.vertices) - 1
        boundary_edges += edges
        if problem.layout.constraints(border, np.array(0.5))[0].order == 0:
            prescribed += edges * (degree if border.edge.is_straight and not is_argyris else 1)
    at_vertex, on_edge, inside = (6, 1, 0) if is_argyris else (1, degree - 1, math.comb(degree - 1, 2))
    all_edges = (3 * len(mesh.triangles) + boundary_edges) // 2
    return at_vertex * len(mesh.vertices) + on_edge * all_edges + inside * len(mesh.triangles) - prescribed
