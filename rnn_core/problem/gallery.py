"""Problems from textbooks and from practice, each with values that are known by other means."""

import math
from dataclasses import dataclass

from rnn_core.caching import cached
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import from_record


@dataclass(frozen=True)
class Entry:
    """references: u at some points, for the parameters as they stand. An entry with neither those nor eigenvalues
    is ill-posed on purpose.

    A point has the coordinates that the domain's `axes` name: x and y, x and t, or x alone.
    eigenvalues: the lowest, for an entry that is about its modes.
    accuracy: the relative error that the references may have.
    """

    title: str
    record: dict[str, str]
    references: dict[tuple[float, ...], float]
    origin: str
    accuracy: float = 1e-11
    eigenvalues: tuple[float, ...] = ()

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
    Entry(
        "Torsion of an ellipse",
        _record("poisson", "2", "dirichlet(0)", "ellipse(0, 0, a, b)", parameters="a=2; b=1"),
        {(1.0, 0.5): 0.8 * (1 - 1 / 4 - 1 / 4)},
        "u = (1 − x²/a² − y²/b²) a²b² / (a² + b²)",
    ),
    Entry(
        "Flower",
        _record(
            "poisson",
            "2*pi^2*sin(pi*x)*sin(pi*y)",
            "dirichlet(sin(pi*x)*sin(pi*y))",
            "curve((1 + depth*cos(5*s))*cos(s), (1 + depth*cos(5*s))*sin(s))",
            parameters="depth=0.2",
        ),
        {(0.25, 0.5): math.sqrt(0.5)},
        "u = sin(πx) sin(πy)",
    ),
    # A roof of concrete on insulation, with a wooden batten on an aluminium profile. The standard gives a heat flow of
    # 9.5 W/m. The data and the results are as two open programs restate them for their own validation: Feel++
    # (toolboxes/heat/cases/Building/ThermalBridgesENISO10211/case2.json), and for the 1.5 mm of the aluminium,
    # MScalculator (github.com/sebbypy/MScalculator, python/examples_and_validation/examples.py).
    Entry(
        "Thermal bridge (ISO 10211, case 2)",
        _record(
            "elliptic(diffusion={rectangle(0, 0.5, 0.0415, 0.0475): k_concrete; "
            "rectangle(0, 0.015, 0.0365, 0.0415): k_wood; "
            "rectangle(0, 0.5, 0, 0.0015) | rectangle(0, 0.0015, 0, 0.0365) | rectangle(0, 0.015, 0.035, 0.0365): "
            "k_aluminium; rest: k_insulation})",
            "0",
            "bottom: robin(alpha=1/R_in, value=T_in/R_in); top: robin(alpha=1/R_out, value=T_out/R_out); "
            "rest: neumann(0)",
            "rectangle(0, 0.5, 0, 0.0475)",
            parameters="k_concrete=1.15; k_wood=0.12; k_insulation=0.029; k_aluminium=230; T_in=20; R_in=0.11; "
            "T_out=0; R_out=0.06",
        ),
        {(0.0, 0.0): 16.8, (0.5, 0.0): 18.3, (0.0, 0.0475): 7.1},
        "ISO 10211:2007, as the validation cases of Feel++ and MScalculator restate it",
        accuracy=7e-3,
    ),
    Entry(
        "Glass on four fixings",
        _record("plate()", "1", "free()", supports="(0, 0); (1, 0); (1, 1); (0, 1)"),
        {_CENTRE: 0.025506501},
        "Ritz's method",
        accuracy=3e-8,
    ),
    Entry(
        "Heated cylinder",
        _record("poisson", "1", "dirichlet(0)", "rectangle(0, 1, -1, 1)", axisymmetric="true"),
        {(0.7, 0.5): 0.0898960914015583},
        "a Bessel series",
    ),
    Entry("Heated, with no way out", _record("poisson", "1", "neumann(0)"), {}, "no solution exists"),
]

# Gordon, Webb and Wolpert's two drums, each of seven right triangles with legs of 2. They have the same eigenvalues.
FIRST_DRUM = "polygon((2, 2), (4, 2), (4, 0), (6, 2), (6, 4), (2, 4), (2, 6), (0, 4))"
SECOND_DRUM = "polygon((0, 0), (2, 0), (2, 2), (4, 2), (6, 4), (4, 4), (4, 6), (0, 2))"
_OF_THE_DRUMS = (2.53794399980, 3.65550971352)

# A steel sheet, 0.3 m square and 1 mm thick. Eigenvalues are known in units of D / (mass · side⁴).
_OF_THE_SHEET = 2.1e11 * 0.001**3 / (12 * (1 - 0.3**2)) / (7850 * 0.001 * 0.3**4)
_OF_A_FREE_SQUARE = (
    0,
    0,
    0,
    181.392340,
    384.008599,
    589.042651,
    1211.10202,
    1211.10202,
    3732.38324,
    3732.38324,
    4055.92344,
    4797.69639,
)

MODES_GALLERY = [
    Entry(
        "Isospectral drum 1",
        _record("poisson", "1", "dirichlet(0)", FIRST_DRUM),
        {},
        "published values",
        eigenvalues=_OF_THE_DRUMS,
    ),
    Entry(
        "Isospectral drum 2",
        _record("poisson", "1", "dirichlet(0)", SECOND_DRUM),
        {},
        "published values",
        eigenvalues=_OF_THE_DRUMS,
    ),
    Entry(
        "Chladni's plate",
        _record(
            "plate(rigidity=E*h^3/(12*(1 - nu^2)), poisson_ratio=nu, mass=rho*h)",
            "0",
            "free()",
            "rectangle(0, 0.3, 0, 0.3)",
            parameters="E=2.1e11; nu=0.3; h=0.001; rho=7850",
        ),
        {},
        "Ritz's method",
        accuracy=1e-8,
        eigenvalues=tuple(_OF_THE_SHEET * value for value in _OF_A_FREE_SQUARE),
    ),
]
