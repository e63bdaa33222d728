"""The standard typed equations, each with a reference that shares no code with RNN Lab, and the error to reach."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.fft import dct
from scipy.integrate import solve_ivp
from scipy.special import erfc, ndtr

import rnn_core as lab
from benchmarks.problems.shapes import Array
from benchmarks.problems.truth import Sampled

PI = np.pi
VISCOSITY = 0.01 / PI
TIMES = np.linspace(0, 1, 51)[1:]  # as shares of `until`. At t = 0 some of the data jumps
PLACES = (np.arange(401) + 0.3) / 401  # as shares of the interval


@dataclass(frozen=True)
class TypedCase:
    """`truth` gives the reference for the problem. Its y is the time, on an interval."""

    problem: Callable[[], lab.Problem]
    truth: Callable[[lab.Problem], Sampled]
    target: float

    def error(self, solution: Any) -> float:
        return self.truth(solution.problem).error(as_function(solution))


def as_function(solution: Any) -> Callable[[Array, Array], Array]:
    axes = solution.problem.domain.axes
    if axes == ("x", "y"):
        return solution
    return (lambda x, t: solution(x, t=t)) if "t" in axes else (lambda x, _: solution(x))


def on_grid(formula: Callable[[Array, Array], Any]) -> Callable[[lab.Problem], Sampled]:
    """The truth of a function of a row x and a column t or y, on a grid over the domain."""

    def truth(problem: lab.Problem) -> Sampled:
        (x0, x1), (y0, y1) = problem.domain.box
        row, column = x0 + (x1 - x0) * PLACES[None], y0 + (y1 - y0) * TIMES[:, None]
        x, y, values = np.broadcast_arrays(row, column, formula(row, column))
        inside = problem.domain.contains(x, y) if "y" in problem.domain.axes else np.ones(x.shape, dtype=bool)
        return Sampled(x[inside], y[inside], values[inside])

    return truth


def burgers(x: Array, t: Array) -> Array:
    """The Cole–Hopf solution for u₀ = −sin πx, by the trapezoidal rule over the heat kernel."""
    z = np.linspace(-14, 14, 561)[:, None]
    rows = []
    for time in t.ravel():
        origins = x - np.sqrt(4 * VISCOSITY * time) * z
        exponents = -np.cos(PI * origins) / (2 * PI * VISCOSITY) - z**2
        weights = np.exp(exponents - exponents.max(axis=0))
        rows.append(-(np.sin(PI * origins) * weights).sum(axis=0) / weights.sum(axis=0))
    return np.array(rows)


@cache
def _allen_cahn_modes(count: int = 2048) -> Array:
    """(times, modes): u = Σ aₖ cos kπx at `TIMES`, from the exact series of u₀ = x² cos πx, by Runge–Kutta steps."""
    k = np.arange(count)

    def integral(m: Any) -> Any:  # of x² cos mπx over [0, 1]
        return np.where(m == 0, 1 / 3, 2 * (-1.0) ** m / (PI * np.maximum(abs(m), 1)) ** 2)

    def rate(_: float, modes: Array) -> Array:  # in SciPy's scaling, in which all but the first are halved
        values = dct(modes, type=3, n=2 * count)
        return (5 - 1e-4 * (PI * k) ** 2) * modes - 5 * dct(values**3, type=2)[:count] / (4 * count)

    first = (integral(k - 1) + integral(k + 1)) / 2
    steps = solve_ivp(rate, (0, 1), first, "DOP853", TIMES, rtol=1e-12, atol=1e-15)
    return steps.y.T * np.where(k == 0, 1, 2)


def allen_cahn(x: Array, t: Array) -> Array:
    """At `TIMES` only."""
    modes = _allen_cahn_modes()
    return modes @ np.cos(PI * np.arange(modes.shape[1])[:, None] * x)


def quench(x: Array, t: Array) -> Array:
    """By images."""
    width = np.sqrt(0.4 * t)
    images = [(-1) ** n * (erfc((n + x) / width) + erfc((n + 1 - x) / width)) for n in range(8)]
    return 1 - np.sum(images, axis=0)


def call_option(x: Array, t: Array) -> Array:
    """Black and Scholes's formula, for the strike 100, the rate 0.05 and the volatility 0.2."""
    spread = 0.2 * np.sqrt(t)
    upper = (np.log(x / 100) + 0.07 * t) / spread
    return x * ndtr(upper) - 100 * np.exp(-0.05 * t) * ndtr(upper - spread)


def chebyshev_matrix(degree: int) -> tuple[Array, Array]:
    """The Chebyshev points, falling from 1 to −1, and the matrix that differentiates on them."""
    nodes = np.cos(PI * np.arange(degree + 1) / degree)
    signs = (-1.0) ** np.arange(degree + 1) * np.r_[2, np.ones(degree - 1), 2]
    matrix = np.outer(signs, 1 / signs) / (nodes[:, None] - nodes + np.eye(degree + 1))
    return nodes, matrix - np.diag(matrix.sum(axis=1))


def bratu(_: lab.Problem, degree: int = 96) -> Sampled:
    """The lower branch of −Δu = 6 eᵘ, by fixed-point steps with a diagonalised Chebyshev Laplacian."""
    nodes, matrix = chebyshev_matrix(degree)
    rates, vectors = (part.real for part in np.linalg.eig(-4 * (matrix @ matrix)[1:-1, 1:-1]))
    inverse = np.linalg.inv(vectors)
    u = np.zeros((degree - 1, degree - 1))
    for _step in range(150):
        u = vectors @ (inverse @ (6 * np.exp(u)) @ inverse.T / (rates[:, None] + rates)) @ vectors.T
    x, y = np.meshgrid((1 + nodes[1:-1]) / 2, (1 + nodes[1:-1]) / 2, indexing="ij")
    return Sampled(x.ravel(), y.ravel(), u.ravel(), np.sqrt(x * (1 - x) * y * (1 - y)).ravel())


def _boundary_layer(_: lab.Problem) -> Sampled:
    """Half of the points lie in the layer, and count as much as the others."""
    x = np.concatenate([PLACES, 1 - 1e-5 * PLACES])
    return Sampled(x, x, x - np.exp((x - 1) / 1e-6))


def _on(equation: str, boundary: Any, span: tuple[float, float], initial: Any = None, until: Any = None) -> Any:
    domain = lab.Interval(*span)
    return lambda: lab.Problem.from_data(equation, boundary=boundary, domain=domain, initial=initial, until=until)


def _in_plane(equation: str, boundary: Any, domain: Any = None) -> Any:
    return lambda: lab.Problem.from_data(equation, boundary=boundary, domain=domain)


_ZERO = lab.Dirichlet()
_SOLITON = "2 sech(x - 4t + 4)^2"
_KDV_ENDS = {
    "left": lab.Dirichlet(_SOLITON),
    "right": (f"u = {_SOLITON}", "u_x = -4 sech(x - 4t + 4)^2 tanh(x - 4t + 4)"),
}
_HARMONIC = "1 + exp(x) cos(y)/2"

CASES = {
    "Heat": TypedCase(
        _on("u_t = 0.1 u_xx", _ZERO, (0, 1), "sin(pi x) + sin(4 pi x)/2", 1),
        on_grid(
            lambda x, t: sum(c * np.exp(-0.1 * (k * PI) ** 2 * t) * np.sin(k * PI * x) for k, c in ((1, 1), (4, 0.5)))
        ),
        1e-10,
    ),
    "Wave": TypedCase(
        _on("u_tt = u_xx", lab.Periodic(), (0, 1), ("exp(sin(2 pi x))", "0"), 2),
        on_grid(lambda x, t: (np.exp(np.sin(2 * PI * (x - t))) + np.exp(np.sin(2 * PI * (x + t)))) / 2),
        1e-10,
    ),
    "Advection": TypedCase(
        _on("u_t + 30 u_x = 0", lab.Periodic(), (0, 2 * PI), "sin(x)", 1),
        on_grid(lambda x, t: np.sin(x - 30 * t)),
        1e-10,
    ),
    "Klein–Gordon": TypedCase(
        _on(
            "u_tt = u_xx + u - u^3",
            lab.Dirichlet("tanh((x - t/2)/sqrt(1.5))"),
            (-5, 5),
            ("tanh(x/sqrt(1.5))", "-sech(x/sqrt(1.5))^2/sqrt(6)"),
            4,
        ),
        on_grid(lambda x, t: np.tanh((x - t / 2) / 1.5**0.5)),
        1e-10,
    ),
    "Fisher": TypedCase(
        _on("u_t = u_xx + 6u(1 - u)", lab.Dirichlet("(1 + exp(x - 5t))^(-2)"), (-2, 4), "(1 + exp(x))^(-2)", 1),
        on_grid(lambda x, t: (1 + np.exp(x - 5 * t)) ** -2),
        1e-10,
    ),
    "Burgers": TypedCase(_on("u_t + u u_x = (0.01/pi) u_xx", _ZERO, (-1, 1), "-sin(pi x)", 1), on_grid(burgers), 1e-8),
    "Allen–Cahn": TypedCase(
        _on("u_t = 1e-4 u_xx + 5u - 5u^3", lab.Periodic(), (-1, 1), "x^2 cos(pi x)", 1), on_grid(allen_cahn), 1e-8
    ),
    "Quench": TypedCase(_on("u_t = 0.1 u_xx", _ZERO, (0, 1), "1", 1), on_grid(quench), 1e-8),
    "KdV soliton": TypedCase(
        _on("u_t + 6 u u_x + u_xxx = 0", _KDV_ENDS, (-10, 10), "2 sech(x + 4)^2", 2),
        on_grid(lambda x, t: 2 / np.cosh(x - 4 * t + 4) ** 2),
        1e-7,
    ),
    "Vibrating beam": TypedCase(
        _on("u_tt + u_xxxx = 0", lab.SimplySupported(), (0, 1), ("sin(pi x) + sin(3 pi x)/10", "0"), 1),
        on_grid(lambda x, t: sum(c * np.cos((k * PI) ** 2 * t) * np.sin(k * PI * x) for k, c in ((1, 1), (3, 0.1)))),
        1e-7,
    ),
    "Black–Scholes": TypedCase(
        _on(
            "u_t = 0.02 x^2 u_xx + 0.05 x u_x - 0.05 u",
            {"left": _ZERO, "right": lab.Dirichlet("x - 100 exp(-0.05 t)")},
            (0, 400),
            "max(x - 100, 0)",
            1,
        ),
        on_grid(call_option),
        1e-7,
    ),
    "Bratu": TypedCase(_in_plane("-laplacian(u) = 6 exp(u)", _ZERO), bratu, 1e-9),
    "Minimal surface": TypedCase(  # Scherk's
        _in_plane(
            "div(grad(u)/sqrt(1 + u_x^2 + u_y^2)) = 0",
            lab.Dirichlet("ln(cos(y)/cos(x))"),
            lab.Rectangle((-1, 1), (-1, 1)),
        ),
        on_grid(lambda x, y: np.log(np.cos(y) / np.cos(x))),
        1e-9,
    ),
    "Conductivity around a hole": TypedCase(  # u + u²/2 is harmonic, by Kirchhoff's transformation
        _in_plane(
            "div((1 + u) grad(u)) = 0",
            lab.Dirichlet("sqrt(3 + x - ln(x^2 + y^2)) - 1"),
            lab.Rectangle((-1, 1), (-1, 1)) - lab.Disk((0, 0), 0.3),
        ),
        on_grid(lambda x, y: np.sqrt(3 + x - np.log(x**2 + y**2)) - 1),
        1e-9,
    ),
    "Radiating edge": TypedCase(
        _in_plane(
            "laplacian(u) = 0",
            {"top": f"u_n + u^4 = ({_HARMONIC})^4 - exp(x) sin(y)/2", "rest": lab.Dirichlet(_HARMONIC)},
        ),
        on_grid(lambda x, y: 1 + np.exp(x) * np.cos(y) / 2),
        1e-9,
    ),
    "Boundary layer": TypedCase(_on("-1e-6 u'' + u' = 1", _ZERO, (0, 1)), _boundary_layer, 1e-10),
    "Clamped beam": TypedCase(
        _on("u'''' = exp(x)", lab.Clamped(), (0, 1)),
        on_grid(lambda x, _: np.exp(x) - 1 - x - (2 * np.exp(1) - 5) * x**2 - (3 - np.exp(1)) * x**3),
        1e-10,
    ),
}
