"""Problems in the plane over time, each with its solution as a series that shares no code with the solver."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0, j1, jn_zeros

from benchmarks.problems.shapes import Array
from rnn_core import Dirichlet, Disk, Elliptic, Neumann, Plate, Problem, Rectangle, Robin, SimplySupported
from rnn_core.solver.solution import Solution

DAY = 86400.0
TIMES = (0.01, 0.023, 0.06, 0.17, 0.41, 0.77, 1.0)  # over until


@dataclass(frozen=True)
class Case:
    """truth(x, y, t) takes flat arrays of places and one time. `level` is a constant in u that is not judged."""

    problem: Problem
    truth: Callable[[Array, Array, float], Array]
    level: float = 0.0

    def error(self, solution: Solution) -> float:
        """The largest L² error at some times from until/100 on, over the largest norm of u less its level."""
        grid, inside = self.problem.domain.cells(23)
        points = grid.where(inside)
        x, y = points.flat(points.x), points.flat(points.y)
        times = np.array(TIMES) * (self.problem.until or 0.0)
        truth = np.array([self.truth(x, y, time) for time in times])
        errors = np.linalg.norm(solution(x, y, t=times[:, None]) - truth, axis=1)
        return float(errors.max() / np.linalg.norm(truth - self.level, axis=1).max())


def cooling_slab(x: Array, t: float) -> Array:
    """u_t = u_xx on [0, 1], from u = 1 with cold ends."""
    k = np.pi * np.arange(1, 801, 2)
    return np.sin(np.outer(x, k)) @ (4 / k * np.exp(-(k**2) * t))


def quenched_square(until: float = 1.0) -> Case:
    problem = Problem.from_data(Elliptic(), boundary=Dirichlet(), initial="1", until=until)
    return Case(problem, lambda x, y, t: cooling_slab(x, t) * cooling_slab(y, t))


def daily_wall(days: float = 2.0) -> Case:
    """Brick of 0.2 m inside 0.1 m of wool, at 293 K. The air outside swings by 10 K, and that inside stays."""
    (k1, k2), (m1, m2), (d1, d2), (h1, h2) = (0.8, 0.04), (1.6e6, 5e4), (0.2, 0.1), (8.0, 25.0)
    brick = Rectangle((0, d1), (0, 0.3))
    omega = 2 * np.pi / DAY
    problem = Problem.from_data(
        Elliptic(diffusion={brick: k1, "rest": k2}, mass={brick: m1, "rest": m2}),
        boundary={"left": Robin(h1, h1 * 293), "right": Robin(h2, f"{h2} (293 + 10 sin(2 pi t/{DAY}))")}
        | {"rest": Neumann()},
        domain=Rectangle((0, 0.3), (0, 0.3)),
        initial="293",
        until=days * DAY,
    )

    def shape(x: Array, p: complex) -> tuple[Array, complex]:
        """The u of p · mass · u = (k u′)′ that meets the inner condition, and what it gives in the outer one."""
        q1, q2 = np.sqrt(p * m1 / k1 + 0j), np.sqrt(p * m2 / k2 + 0j)
        value = np.cosh(q1 * d1) + h1 / (k1 * q1) * np.sinh(q1 * d1)
        flux = k1 * q1 * np.sinh(q1 * d1) + h1 * np.cosh(q1 * d1)
        inner = np.cosh(q1 * x) + h1 / (k1 * q1) * np.sinh(q1 * x)
        outer = value * np.cosh(q2 * (x - d1)) + flux / (k2 * q2) * np.sinh(q2 * (x - d1))
        end = value * np.cosh(q2 * d2) + flux / (k2 * q2) * np.sinh(q2 * d2)
        return np.where(x < d1, inner, outer), h2 * end + k2 * q2 * value * np.sinh(q2 * d2) + flux * np.cosh(q2 * d2)

    def outer(rate: float) -> float:
        return float(shape(np.zeros(1), -rate)[1].real)

    grid = np.linspace(1e-4, 0.25, 1500) ** 2
    signs = np.sign([outer(rate) for rate in grid])
    rates = [brentq(outer, *grid[i : i + 2], xtol=1e-22, rtol=1e-15) for i in np.flatnonzero(np.diff(signs))]

    def truth(x: Array, y: Array, t: float) -> Array:
        """By the residues of the Laplace transform: the daily cycle, and the modes that die away."""
        cycle, given = shape(x, 1j * omega)
        total = (cycle / given * np.exp(1j * omega * t)).imag
        for rate in rates:
            ring = 1e-3 * rate * np.exp(2j * np.pi * np.arange(8) / 8)
            slope = np.mean([shape(np.zeros(1), step - rate)[1] / step for step in ring])
            total += (shape(x, -rate)[0] / slope).real * omega / (omega**2 + rate**2) * np.exp(-rate * t)
        return 293 + 10 * h2 * total

    return Case(problem, truth, level=293.0)


def _square_modes(sharpness: float, centre: tuple[float, float], frequency: Callable[[Array], Array]) -> Callable:
    """The sine series of a Gaussian that starts from rest, for a mode's frequency as a function of its wavenumber."""
    k = np.pi * np.arange(1, 60)
    a, b = (2 * np.sqrt(np.pi / sharpness) * np.exp(-(k**2) / (4 * sharpness)) * np.sin(k * at) for at in centre)

    def truth(x: Array, y: Array, t: float) -> Array:
        amplitudes = np.outer(a, b) * np.cos(frequency(np.hypot(k[:, None], k)) * t)
        return np.sum(np.sin(np.outer(x, k)) @ amplitudes * np.sin(np.outer(y, k)), axis=1)

    return truth


def square_drum(sharpness: float = 150.0, until: float = 5.0) -> Case:
    start = f"exp(-{sharpness} ((x - 0.45)^2 + (y - 0.55)^2))"
    problem = Problem.from_data(Elliptic(), boundary=Dirichlet(), initial=(start, "0"), until=until)
    return Case(problem, _square_modes(sharpness, (0.45, 0.55), lambda k: k))


def round_drum(sharpness: float = 40.0, until: float = 10.0) -> Case:
    start = f"exp(-{sharpness} (x^2 + y^2))"
    problem = Problem.from_data(Elliptic(), boundary=Dirichlet(), domain=Disk(), initial=(start, "0"), until=until)
    k = jn_zeros(0, 40)
    amplitudes = np.exp(-(k**2) / (4 * sharpness)) / sharpness / j1(k) ** 2
    return Case(problem, lambda x, y, t: j0(np.outer(np.hypot(x, y), k)) @ (amplitudes * np.cos(k * t)))


def loaded_plate(until: float = 0.5) -> Case:
    """Simply supported, and at rest until a uniform load begins to swing. Navier's series."""
    problem = Problem.from_data(Plate(1, 0.3), "sin(10 t)^2", SimplySupported(), initial=("0", "0"), until=until)
    k = np.pi * np.arange(1, 120, 2)
    omega = k[:, None] ** 2 + k**2

    def truth(x: Array, y: Array, t: float) -> Array:
        swing = (1 - np.cos(omega * t)) / omega**2 - (np.cos(20 * t) - np.cos(omega * t)) / (omega**2 - 400)
        return np.sum(np.sin(np.outer(x, k)) @ (8 / np.outer(k, k) * swing) * np.sin(np.outer(y, k)), axis=1)

    return Case(problem, truth)


def washed_square(speed: float = 20.0) -> Case:
    """A flow along x washes out u = 1, between a cold inlet and a cold outlet."""
    problem = Problem.from_data(
        Elliptic(convection=(speed, 0)),
        boundary={"left": Dirichlet(), "right": Dirichlet(), "rest": Neumann()},
        initial="1",
        until=2 / speed,
    )
    n = np.arange(1, 400)
    k = np.pi * n
    rates = k**2 + speed**2 / 4
    amplitudes = 2 * k * (1 - (-1.0) ** n * np.exp(-speed / 2)) / rates
    return Case(
        problem, lambda x, y, t: np.exp(speed * x / 2) * (np.sin(np.outer(x, k)) @ (amplitudes * np.exp(-rates * t)))
    )


def switched_heater() -> Case:
    """An insulated square whose left half is heated until t = 0.3."""
    problem = Problem.from_data(
        Elliptic(), "where(t < 0.3, 1, 0) where(x < 0.5, 1, 0)", Neumann(), initial="0", until=1
    )
    k = np.pi * np.arange(1, 40_000, 2)

    def truth(x: Array, y: Array, t: float) -> Array:
        memory = np.exp(-(k**2) * max(t - 0.3, 0)) - np.exp(-(k**2) * t)
        across, back = np.unique(x, return_inverse=True)
        return min(t, 0.3) / 2 + (np.cos(np.outer(across, k)) @ (2 * np.sin(k / 2) / k**3 * memory))[back]

    return Case(problem, truth)
