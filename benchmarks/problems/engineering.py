"""Curves, posts, line loads, symmetry, bodies of revolution and tensors, each with probes whose values are known."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import j0, j1, jn_zeros

from rnn_core import (
    Clamped,
    Curve,
    Dirichlet,
    Disk,
    Ellipse,
    Elliptic,
    Free,
    Plate,
    Problem,
    Rectangle,
    Robin,
    SimplySupported,
    Symmetry,
)

_CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]
_BALL = Disk((0, 0), 1) & Rectangle((0, 2), (-2, 2))


@dataclass(frozen=True)
class Case:
    """truth: the value of each probe. `accuracy` is the relative error that those values may have."""

    problem: Problem
    truth: dict[str, float]
    tolerance: float = 1e-9
    accuracy: float = 1e-13


def corner_posts() -> Case:
    """The deflection is from Ritz's method."""
    problem = Problem.from_data(Plate(), 1, Free(), supports=_CORNERS)
    return Case(problem, {"u(0.5, 0.5)": 0.025506501, "reaction(0, 0)": 0.25}, 1e-7, accuracy=2e-8)


def three_posts() -> Case:
    """Statics alone gives the reactions of a post inside, one on an edge and one at a corner."""
    posts = [(0.25, 0.25), (1, 0.5), (0, 1)]
    forces = np.linalg.solve(np.vstack([np.ones(3), np.transpose(posts)]), [1, 0.5, 0.5])
    truth = {f"reaction{post}": float(force) for post, force in zip(posts, forces, strict=True)}
    return Case(Problem.from_data(Plate(), 1, Free(), supports=posts), truth, 1e-7)


def propped_disk() -> Case:
    problem = Problem.from_data(Plate(), 1, Clamped(), Disk((0, 0), 1), supports=[(0, 0)])
    deflection = (0.75**2 - 0.75 - 0.5 * math.log(0.5)) / 64
    return Case(problem, {"u(0.5, 0)": deflection, "reaction(0, 0)": math.pi / 4}, 1e-7)


def columns(count: int = 10) -> Case:
    """A flat slab with free edges on a square grid of columns. Their forces sum to its load."""
    line = np.arange(count) + 0.5
    slab = Rectangle((0, count), (0, count))
    problem = Problem.from_data(Plate(), 1, Free(), slab, supports=[(x, y) for x in line for y in line])
    return Case(problem, {"reaction": count**2}, 1e-6)


def wall_on_a_slab() -> Case:
    """Lévy's series."""
    problem = Problem.from_data(Plate(), 0, SimplySupported(), line_loads={((0.2, 0.5), (0.8, 0.5)): 1})
    k = np.pi * np.arange(1, 40_000)
    shape = np.tanh(k / 2) - k / 2 * (1 - np.tanh(k / 2) ** 2)
    deflection = math.fsum((np.cos(0.2 * k) - np.cos(0.8 * k)) * shape * np.sin(0.4 * k) / (2 * k**4))
    return Case(problem, {"u(0.4, 0.5)": deflection, "reaction": 0.6})


def charged_sheet() -> Case:
    """A sine series."""
    problem = Problem.from_data("poisson", 0, Dirichlet(), line_loads={((0.2, 0.5), (0.8, 0.5)): 1})
    k = np.pi * np.arange(1, 200)
    terms = (np.cos(0.2 * k) - np.cos(0.8 * k)) / k**2 * np.sin(0.4 * k) * np.sinh(0.3 * k) / np.cosh(0.5 * k)
    return Case(problem, {"u(0.4, 0.3)": math.fsum(terms), "flux": -0.6})


def quarter_plate() -> Case:
    """Lévy's series for the whole."""
    boundary = {"left": SimplySupported(), "bottom": SimplySupported(), "rest": Symmetry()}
    problem = Problem.from_data(Plate(), 1, boundary, Rectangle((0, 0.5), (0, 0.5)))
    k = np.pi * np.arange(1, 60, 2)
    deflection = 5 / 384 - math.fsum(np.sin(k / 2) * (k * np.tanh(k / 2) + 4) / (k**5 * np.cosh(k / 2)))
    return Case(problem, {"u(0.5, 0.5)": deflection, "reaction(left)": 1 / 8})


def heated_ball() -> Case:
    problem = Problem.from_data("poisson", 6, Robin(2, 0), _BALL, axisymmetric=True)
    return Case(problem, {"u(0.3, 0.4)": 1.75, "flux": -8 * math.pi, "mean": 1.4})


def finite_cylinder() -> Case:
    """A Bessel series."""
    problem = Problem.from_data("poisson", 1, Dirichlet(), Rectangle((0, 1), (-1, 1)), axisymmetric=True)
    k = jn_zeros(0, 60)
    value = 0.51 / 4 - math.fsum(2 * j0(0.7 * k) / (k**3 * j1(k)) * np.cosh(0.5 * k) / np.cosh(k))
    return Case(problem, {"u(0.7, 0.5)": value, "flux": -2 * math.pi})


def charged_ring() -> Case:
    """The ring and its image in the sphere."""
    problem = Problem.from_data("poisson", 0, Dirichlet(), _BALL, {(0.5, 0): 1}, axisymmetric=True)
    on_axis = (1 / math.hypot(0.5, 0.3) - 2 / math.hypot(2, 0.3)) / (4 * math.pi)
    return Case(problem, {"u(0, 0.3)": on_axis, "flux": -1})


def orthotropic_square() -> Case:
    """A point load under the diffusions 4 and 1, by a sine series along x."""
    problem = Problem.from_data(Elliptic(((4, 0), (0, 1))), 0, Dirichlet(), point_loads={(0.3, 0.6): 1})
    k = np.pi * np.arange(1, 60)
    terms = np.sin(0.3 * k) * np.sin(0.5 * k) * np.sinh(0.6 * k) * np.sinh(0.8 * k) / (k * np.sinh(2 * k))
    return Case(problem, {"u(0.5, 0.3)": math.fsum(terms), "flux": -1})


def twisted_ellipse() -> Case:
    """u = 0.8 (1 − x²/4 − y²), whose energy equals the work 2 ∫ u of the load."""
    problem = Problem.from_data("poisson", 2, Dirichlet(), Ellipse((0, 0), 2, 1))
    truth = {"u(0, 0)": 0.8, "integral(u_x^2 + u_y^2)": 1.6 * math.pi, "max(gradient, ellipse)": 1.6}
    return Case(problem, truth, 1e-10)


def clamped_ellipse() -> Case:
    """u = (1 − x²/4 − y²)² / 29.5."""
    problem = Problem.from_data(Plate(), 1, Clamped(), Ellipse((0, 0), 2, 1))
    return Case(problem, {"u(0, 0)": 1 / 29.5, "mean(u^2)": 1 / 29.5**2 / 5}, 1e-10)


def flower() -> Case:
    """u = eˣ cos y is harmonic, so its mean over a disk is its value at the centre."""
    shape = Curve("(1 + 0.2 cos(5s)) cos(s)", "(1 + 0.2 cos(5s)) sin(s)")
    problem = Problem.from_data("poisson", 0, Dirichlet("exp(x) cos(y)"), shape)
    return Case(problem, {"mean(disk(0.2, 0, 0.5))": math.exp(0.2), "max(u, curve)": math.exp(1.2)}, 1e-10)


def elliptic_cable() -> Case:
    """Between the confocal ellipses μ = 0.5 and 1.5, u = 1.5 − μ."""
    core, sheath = (Ellipse((0, 0), math.cosh(mu), math.sinh(mu)) for mu in (0.5, 1.5))
    problem = Problem.from_data("poisson", 0, {core: Dirichlet(1), "rest": Dirichlet()}, sheath - core)
    return Case(problem, {"flux(ellipse)": -2 * math.pi, "integral(gradient^2)": 2 * math.pi})


CASES = {
    "Torsion of an ellipse": twisted_ellipse,
    "A clamped ellipse": clamped_ellipse,
    "A flower": flower,
    "A cable between two ellipses": elliptic_cable,
    "A plate on a post at each corner": corner_posts,
    "A plate on three posts": three_posts,
    "A clamped disk on a central post": propped_disk,
    "A slab on 10 × 10 columns": columns,
    "A wall on a slab": wall_on_a_slab,
    "A charged sheet": charged_sheet,
    "A quarter of a plate": quarter_plate,
    "A heated ball": heated_ball,
    "A finite cylinder": finite_cylinder,
    "A charged ring in a sphere": charged_ring,
    "An orthotropic square with a point load": orthotropic_square,
}
