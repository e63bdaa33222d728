"""Textbook problems, each with values that are known by other means."""

import math
from dataclasses import dataclass

from rnn_core.problem.conditions import Clamped, Condition, Dirichlet, Neumann, SimplySupported
from rnn_core.problem.domains import Disk, Domain, Polygon, Rectangle
from rnn_core.problem.formula import Formula
from rnn_core.problem.geometry import Pair
from rnn_core.problem.problem import Problem


@dataclass(frozen=True)
class Entry:
    title: str
    problem: Problem
    references: dict[Pair, float]  # u at some points
    origin: str


def _posed(equation: str, source: str, *conditions: Condition, domain: Domain | None = None) -> Problem:
    """Unchecked, since one entry is ill-posed on purpose. Conditions go bottom, right, top, left, or one for all."""
    domain = domain or Rectangle()
    return Problem(equation, domain, Formula(source), conditions * (len(domain.edges) // len(conditions)))


_L_SHAPE = Polygon(((0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)))
_CENTRE = (0.5, 0.5)

GALLERY = [
    Entry(
        "Clamped plate",
        _posed("biharmonic", "1", Clamped()),
        {_CENTRE: 1.26531908748e-3},
        "a Legendre–Galerkin solve",
    ),
    Entry(
        "Simply supported plate",
        _posed("biharmonic", "1", SimplySupported()),
        {_CENTRE: 4.06235266068e-3},
        "Lévy's series",
    ),
    Entry(
        "Clamped disk",
        _posed("biharmonic", "64", Clamped(), domain=Disk()),
        {(0.3, 0.4): (1 - 0.3**2 - 0.4**2) ** 2},
        "u = (1 − x² − y²)²",
    ),
    Entry(
        "Twisted plate",
        _posed("biharmonic", "0", *(Clamped("x*y", slope) for slope in ("-x", "y", "x", "-y"))),
        {(0.25, 0.75): 0.25 * 0.75},
        "u = xy",
    ),
    Entry("Torsion", _posed("poisson", "1", Dirichlet()), {_CENTRE: 0.0736713532815138}, "a Fourier series"),
    Entry(
        "Hot side",
        _posed("poisson", "0", Dirichlet(), Dirichlet(), Dirichlet("100"), Dirichlet()),
        {(0.25, 0.75): 43.2028331886938, (0.05, 0.95): 49.7264477418995},
        "a Fourier series",
    ),
    Entry(
        "Insulated sides",
        _posed("poisson", "0", Dirichlet("5"), Neumann(), Dirichlet("10"), Neumann()),
        {(0.25, 0.75): 5 + 5 * 0.75},
        "u = 5 + 5y",
    ),
    Entry(
        "L-shape",
        _posed("poisson", "0", Dirichlet("exp(-pi*x)*sin(pi*y)"), domain=_L_SHAPE),
        {(0.25, 0.75): math.exp(-math.pi * 0.25) * math.sin(math.pi * 0.75)},
        "u = exp(−πx) sin(πy)",
    ),
    Entry("Heated, with no way out", _posed("poisson", "1", Neumann()), {}, "no solution exists"),
]
