"""scikit-fem: quartic Lagrange triangles for Poisson, and Argyris triangles for plates."""

from typing import Any

import numpy as np
import skfem
from scipy.sparse.linalg import splu
from skfem.helpers import dd, ddot
from skfem.models.poisson import laplace

from benchmarks.peers.contestant import Contestant, Field, boundary_derivatives, source
from rnn_core import Problem
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array

_ARGYRIS = {"u": (0, 0), "u_x": (1, 0), "u_y": (0, 1), "u_xx": (2, 0), "u_xy": (1, 1), "u_yy": (0, 2)}


def _solve(problem: Problem, size: int, mesh: str) -> Field:
    line = np.linspace(-1, 1, size + 1)
    line = np.sin(np.pi / 2 * line) if mesh == "graded" else line
    # The mesh is centred on the origin, since the Argyris basis is built from powers of x and y.
    half, centre = np.array(problem.domain.half), np.mean(problem.domain.box, axis=1)
    element = skfem.ElementTriP4() if problem.order == 2 else skfem.ElementTriArgyris()
    basis = skfem.Basis(skfem.MeshTri.init_tensor(half[0] * line, half[1] * line), element)
    form = laplace if problem.order == 2 else skfem.BilinearForm(lambda u, v, _: ddot(dd(u), dd(v)))
    x, y = np.asarray(basis.global_coordinates())
    f = source(problem, x + centre[0], y + centre[1])
    load = skfem.LinearForm(lambda v, _: f * v).assemble(basis)
    u, fixed = (_dirichlet if problem.order == 2 else _clamped)(problem, basis, centre)
    matrix, target, _, free = skfem.condense(form.assemble(basis), load, x=u, D=fixed)
    # The matrix is positive definite: a symmetric ordering without pivoting is far faster than the default.
    factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    u[free] = factors.solve(target)
    return lambda points: _evaluate(basis, u, line, half, points)


def _dirichlet(problem: Problem, basis: Any, centre: Array) -> tuple[Array, Any]:
    """A vector with the boundary data in place, and which of its entries those are."""
    u, fixed = basis.zeros(), basis.get_dofs().all()
    x, y = basis.doflocs[:, fixed] + centre[:, None]
    u[fixed] = boundary_derivatives(problem, x, y, [(0, 0)])[0, 0]
    return u, fixed


def _clamped(problem: Problem, basis: Any, centre: Array) -> tuple[Array, Any]:
    """As `_dirichlet`. On an edge all is fixed but the second derivative across it."""
    u, fixed = basis.zeros(), []
    for axis, across in enumerate(("u_xx", "u_yy")):
        reach = problem.domain.half[axis]
        dofs = basis.get_dofs(lambda p, axis=axis, reach=reach: np.isclose(abs(p[axis]), reach))
        for name, order in (_ARGYRIS | {"u_n": (1 - axis, axis)}).items():
            if name != across:
                where = dofs.all(name)
                x, y = basis.doflocs[:, where] + centre[:, None]
                outward = np.sign(basis.doflocs[axis, where]) if name == "u_n" else 1
                u[where] = outward * boundary_derivatives(problem, x, y, [order])[order]
                fixed.append(where)
    return u, np.unique(np.concatenate(fixed))


def _evaluate(basis: Any, u: Array, line: Array, half: Array, points: Points) -> Array:
    """The field, from its polynomial on each triangle. `Basis.probes` would take longer than the solve."""
    degree = basis.elem.maxdeg

    def powers(local: Array) -> Array:
        s, t = 3 * local - 1
        return np.stack([s**i * t**j for i in range(degree + 1) for j in range(degree + 1 - i)], axis=-1)

    def square(places: Array) -> Any:
        i, j = np.searchsorted(line[1:-1], places / half[:, None])
        return i * (len(line) - 1) + j

    polynomials = np.linalg.lstsq(powers(basis.X), np.asarray(basis.interpolate(u)).T)[0].T
    places = half[:, None] * np.stack([points.flat(points.s), points.flat(points.t)])
    pairs = np.argsort(square(basis.mesh.p[:, basis.mesh.t].mean(axis=1))).reshape(-1, 2)[square(places)]
    s, t = basis.mapping.invF(places[:, :, None], tind=pairs[:, 0])[:, :, 0]
    cells = np.where(np.minimum(np.minimum(s, t), 1 - s - t) > -1e-12, pairs[:, 0], pairs[:, 1])
    return (powers(basis.mapping.invF(places[:, :, None], tind=cells)[:, :, 0]) * polynomials[cells]).sum(axis=1)


FEM = Contestant(
    "scikit-fem", _solve, sorted({round(4 * 1.1**step) for step in range(38)}), {"mesh": ("graded", "uniform")}
)
