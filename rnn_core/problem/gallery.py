"""Problems from textbooks and from practice, each with values that are known by other means."""

import math
from dataclasses import dataclass

from rnn_core.caching import cached
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import from_record


@dataclass(frozen=True)
class Entry:
    """references: u at some points, for the parameters as they stand. An entry without any is ill-posed on purpose.

    A point has the coordinates that the domain's `axes` name: x and y, x and t, or x alone.
    accuracy: the relative error that the references may have.
    """

    title: str
    record: dict[str, str]
    references: dict[tuple[float, ...], float]
    origin: str
    accuracy: float = 1e-11

    @cached
    def problem(self) -> Problem:
        """Raises the InputError of an entry that is ill-posed."""
        return from_record(self.record)

    def coordinates(self, point: tuple[float, ...]) -> dict[str, float]:
        """Those of a reference's point by name, as a solution takes them."""
        return dict(zip(self.problem.domain.axes, point, strict=True))


_UNIT_SQUARE = "rectangle(0, 1, 0, 1)"
_CENTRE = (0.5, 0.5)

# A steel sheet of 10 mm under 1 kN/m². Deflections are known in units of q/D.
_STEEL_PLATE = "plate(rigidity=E*h^3/(12*(1 - nu^2)), poisson_ratio=nu)"
_STEEL = "E=2.1e11; nu=0.3; h=0.01; q=1000"
_LOAD_OVER_RIGIDITY = 1000 / (2.1e11 * 0.01**3 / (12 * (1 - 0.3**2)))


def _record(equation: str, source: str, boundary: str, domain: str = _UNIT_SQUARE, **more: str) -> dict[str, str]:
    return {"equation": equation, "domain": domain, "source": source, "boundary": boundary} | more


def _by_side(*conditions: str) -> str:
    sides = zip(("bottom", "right", "top", "left"), conditions, strict=True)
    return "; ".join(f"{side}: {condition}" for side, condition in sides)


GALLERY = [
    Entry(
        "Clamped plate",
        _record("biharmonic", "1", "clamped(value=0, slope=0)"),
        {_CENTRE: 1.26531908748e-3},
        "a Legendre–Galerkin solve",
    ),
    Entry(
        "Simply supported plate",
        _record("biharmonic", "1", "simply_supported(value=0, laplacian=0)"),
        {_CENTRE: 4.06235266068e-3},
        "Lévy's series",
    ),
    Entry(
        "Clamped disk",
        _record("biharmonic", "64", "clamped(value=0, slope=0)", "disk(0, 0, 1)"),
        {(0.3, 0.4): (1 - 0.3**2 - 0.4**2) ** 2},
        "u = (1 − x² − y²)²",
    ),
    Entry(
        "Twisted plate",
        _record(
            "biharmonic", "0", _by_side(*(f"clamped(value=x*y, slope={slope})" for slope in ("-x", "y", "x", "-y")))
        ),
        {(0.25, 0.75): 0.25 * 0.75},
        "u = xy",
    ),
    Entry("Torsion", _record("poisson", "1", "dirichlet(0)"), {_CENTRE: 0.0736713532815138}, "a Fourier series"),
    Entry(
        "Hot side",
        _record("poisson", "0", _by_side("dirichlet(0)", "dirichlet(0)", "dirichlet(100)", "dirichlet(0)")),
        {(0.25, 0.75): 43.2028331886938, (0.05, 0.95): 49.7264477418995},
        "a Fourier series",
    ),
    Entry(
        "Insulated sides",
        _record("poisson", "0", _by_side("dirichlet(5)", "neumann(0)", "dirichlet(10)", "neumann(0)")),
        {(0.25, 0.75): 5 + 5 * 0.75},
        "u = 5 + 5y",
    ),
    Entry(
        "L-shape",
        _record(
            "poisson",
            "0",
            "dirichlet(exp(-pi*x)*sin(pi*y))",
            "polygon((0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1))",
        ),
        {(0.25, 0.75): math.exp(-math.pi * 0.25) * math.sin(math.pi * 0.75)},
        "u = exp(−πx) sin(πy)",
    ),
    Entry(
        "Cooled fin",
        _record(
            "elliptic(diffusion=k)",
            "0",
            "left: dirichlet(T_base); rest: robin(alpha=h, value=h*T_air)",
            "rectangle(0, L, -t/2, t/2)",
            parameters="L=0.05; t=0.01; k=15; h=100; T_base=100; T_air=20",
        ),
        {(0.05, 0.0): 41.7222615722541},
        "separation of variables",
    ),
    Entry(
        "Plate with a hole",
        _record(
            _STEEL_PLATE,
            "q",
            "disk(0.5, 0.5, r): free(); rest: simply_supported(value=0, laplacian=0)",
            f"{_UNIT_SQUARE} - disk(0.5, 0.5, r)",
            parameters=f"{_STEEL}; r=0.2",
        ),
        {(0.25, 0.5): 0.003360243 * _LOAD_OVER_RIGIDITY},
        "finite elements of order 9 in NGSolve",
        accuracy=3e-7,
    ),
    Entry(
        "Cantilever",
        _record(_STEEL_PLATE, "q", "left: clamped(value=0, slope=0); rest: free()", parameters=_STEEL),
        {(1.0, 0.5): 0.129074628 * _LOAD_OVER_RIGIDITY},
        "finite elements of order 9 in NGSolve",
        accuracy=1e-8,
    ),
    Entry(
        "Two materials",
        _record(
            "elliptic(diffusion={disk(0.5, 0.5, r): k_core; rest: k})",
            "0",
            "left: dirichlet(100); right: dirichlet(20); rest: neumann(0)",
            parameters="k=15; k_core=400; r=0.25",
        ),
        {(0.2, 0.5): 70.78332185},
        "finite elements of order 13 in NGSolve",
        accuracy=1e-9,
    ),
    Entry(
        "Room acoustics",
        _record(
            "elliptic(reaction=-k^2)",
            "0",
            "neumann(0)",
            "rectangle(0, 5, 0, 4)",
            point_loads="(1, 1): 1",
            parameters="frequency=120; c=343; k=2*pi*frequency/c",
        ),
        {(3.0, 1.5): 0.0872189424735814},
        "a cosine series",
    ),
    Entry(
        "Driven cavity",
        _record(
            "biharmonic",
            "0",
            "top: clamped(value=0, slope=U); rest: clamped(value=0, slope=0)",
            parameters="U=1",
        ),
        {(0.5, 0.765): -0.10007627},
        "finite elements in NGSolve",
        accuracy=2e-7,
    ),
    Entry("Heated, with no way out", _record("poisson", "1", "neumann(0)"), {}, "no solution exists"),
]
