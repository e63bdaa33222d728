"""The problems of the race, each with its solution on the test points, found without any contestant."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from benchmarks.peers.contestant import Field
from rnn_core import Clamped, Dirichlet, Problem, example
from rnn_core.operators import Array
from rnn_core.solver.norms import relative


@dataclass(frozen=True)
class Case:
    title: str
    problem: Problem
    solution: Callable[[Array, Array], Array]  # of a column of x and a row of y

    @cached_property
    def reference(self) -> Array:
        points = self.problem.domain.test_points()
        return points.flat(self.solution(points.x, points.y))

    def error(self, field: Field) -> float:
        """The relative L² error on the test points; infinite if the field is not finite."""
        error = relative(field(self.problem.domain.test_points()).reshape(-1) - self.reference, self.reference)
        return error if np.isfinite(error) else np.inf


def torsion(x: Array, y: Array) -> Array:
    """−Δu = 1 on the unit square with u = 0, by its Fourier series. Exact to rounding from 0.005 off the edges."""
    k = np.pi * np.arange(1, 2000, 2)
    decay = (np.exp(-k[:, None] * y) + np.exp(-k[:, None] * (1 - y))) / (1 + np.exp(-k[:, None]))
    return (x * (1 - x) / 2 - (4 / k**3 * np.sin(k * x)) @ decay) * ((y > 0) & (y < 1))


def clamped_plate(x: Array, y: Array, modes: int = 48) -> Array:
    """Δ²u = 1 on the clamped unit square, by Legendre–Galerkin with this many even modes a direction.

    A mode's second derivative is a normalized Legendre polynomial of degree 2, 4, …. Integrated twice from −1 it is
    clamped at both ends, and the fourth derivative's matrix is the identity.
    """
    degrees = np.arange(2 * modes + 3)
    curvature = np.diag(np.sqrt(degrees + 0.5))[:-2, 2:-2:2]
    slope, shape = np.pad(legendre.legint(curvature, lbnd=-1), ((0, 1), (0, 0))), legendre.legint(curvature, 2, lbnd=-1)
    mass, stiffness = (series.T @ (series / (degrees[:, None] + 0.5)) for series in (shape, slope))
    identity, load = np.eye(modes), 2 * shape[0]
    matrix = np.kron(identity, mass) + 2 * np.kron(stiffness, stiffness) + np.kron(mass, identity)
    weights = np.linalg.solve(16 * matrix, np.kron(load, load)).reshape(modes, modes)
    along_x, along_y = (legendre.legval(2 * line.reshape(-1) - 1, shape) for line in (x, y))
    return along_x.T @ weights @ along_y


def _example(name: str) -> Case:
    problem = example(name)
    assert problem.exact is not None
    return Case(f"Example {name}", problem, problem.exact)


CASES = {name: _example(name) for name in ("1.1", "1.2", "2.2", "2.5")} | {
    "torsion": Case("Torsion", Problem.from_data("poisson", "1", Dirichlet()), torsion),
    "plate": Case("Clamped plate", Problem.from_data("biharmonic", "1", Clamped()), clamped_plate),
}
