"""Eigenvalues by finite elements: one condensed factorisation, and ARPACK's Lanczos method on its inverse."""

from collections.abc import Set
from dataclasses import dataclass
from typing import Any

import ngsolve
import numpy as np
from ngsolve import dx, grad
from scipy.sparse.linalg import LinearOperator, eigsh

from benchmarks.elements.equations import plate_form
from benchmarks.elements.meshes import Geometry, Grading
from benchmarks.problems.description import ByRegion, Description, Plate
from benchmarks.problems.shapes import Array


@dataclass(frozen=True)
class Elements:
    """Their order, their largest size over the domain's width, and the layers of smaller ones at each corner."""

    order: int
    size: float
    layers: int = 0
    factor: float = 0.25

    def __str__(self) -> str:
        return f"order {self.order}, size {self.size:g}" + (f", {self.layers} layers" if self.layers else "")


class _Geometry(Geometry):
    def _layers_at(self, vertex: Any, kinds: Set[str], grading: Grading) -> int:
        """None at a free corner, where they add only rounding, nor at a drum's angle π/n, where modes are smooth."""
        if isinstance(self.description.equation, Plate):
            return 0 if kinds <= {"Free"} else grading.layers
        return 0 if len(kinds) == 1 and self._angle_at(vertex) in (45, 90) else grading.layers


def eigenvalues(
    description: Description, count: int, elements: Elements, mass: ByRegion = "1", tolerance: float = 1e-11
) -> Array:
    """The lowest, rising. L must have no negative one."""
    geometry = _Geometry(description)
    layers = elements.layers
    grading = Grading(layers, factor=elements.factor) if layers else None
    mesh = geometry.mesh(elements.size * geometry.width, grading)
    if "Circle" in repr(description):
        mesh.Curve(elements.order)
    space, form, u, v = _stiffness(geometry, mesh, elements.order)
    density = geometry.coefficient(mesh, mass)
    shift = 10 / geometry.width ** (4 if isinstance(description.equation, Plate) else 2)
    matrix = ngsolve.BilinearForm(form + shift * density * u * v * dx, symmetric=True, condense=True).Assemble()
    inverse = matrix.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
    deflections = space.components[0] if isinstance(description.equation, Plate) else space
    trial, test = deflections.TnT()
    inertia = ngsolve.BilinearForm(density * trial * test * dx).Assemble().mat
    size = deflections.ndof
    right, solution = matrix.mat.CreateColVector(), matrix.mat.CreateColVector()
    given, weighted = inertia.CreateColVector(), inertia.CreateColVector()

    def solved(source: Array) -> Array:
        right[:] = 0
        right.FV().NumPy()[:size] = source
        right.data += matrix.harmonic_extension_trans * right
        solution.data = inverse * right
        solution.data += matrix.harmonic_extension * solution
        solution.data += matrix.inner_solve * right
        return np.array(solution.FV().NumPy()[:size])

    def times_mass(values: Array) -> Array:
        given.FV().NumPy()[:] = values
        weighted.data = inertia * given
        return np.array(weighted.FV().NumPy())

    solver, by_mass = (LinearOperator((size, size), work, dtype=float) for work in (solved, times_mass))
    start = np.random.default_rng(0).standard_normal(size)
    found = eigsh(solver, count + 2, by_mass, -shift, v0=start, tol=tolerance, OPinv=solver, return_eigenvectors=False)
    return np.sort(found)[:count]


def _stiffness(geometry: Geometry, mesh: Any, order: int) -> tuple[Any, Any, Any, Any]:
    """The space, the form of L, and the trial and the test function of u."""
    equation = geometry.description.equation
    if isinstance(equation, Plate):
        held, clamped = ("|".join(geometry.parts(*kinds)) for kinds in (("Clamped", "SimplySupported"), ("Clamped",)))
        space, form = plate_form(geometry, equation, mesh, order, held, clamped)
        (u, _, _), (v, _, _) = space.TnT()
        return space, form, u, v
    space = ngsolve.H1(mesh, order=order, dirichlet="|".join(geometry.parts("Dirichlet")))
    u, v = space.TnT()
    assert not isinstance(equation.diffusion, tuple), "a tensor is judged by a closed form"
    return space, geometry.coefficient(mesh, equation.diffusion) * grad(u) * grad(v) * dx, u, v
