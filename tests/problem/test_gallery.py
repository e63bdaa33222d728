"""The gallery's records, and the series behind its references."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import j0, j1, jn_zeros, ndtr

from benchmarks.problems import over_time
from rnn_core import InputError
from rnn_core.formula import Formula
from rnn_core.problem.gallery import GALLERY
from rnn_core.problem.records import to_record
from rnn_core.problem.typed.gallery import TYPED_GALLERY

ENTRIES = {entry.title: entry for entry in (*GALLERY, *TYPED_GALLERY)}


def fin(x, y, L, t, k, h, T_base, T_air):
    """By separation of variables. Each mode cos(μy) has μ tan(μt/2) = h/k."""
    half = t / 2
    ratio = h / k
    total = 0.0
    for n in range(200):
        turn = brentq(lambda z, n=n: (z + n * np.pi) * np.sin(z) - ratio * half * np.cos(z), 0, np.pi / 2, xtol=1e-17)
        mu = (turn + n * np.pi) / half
        weight = 4 * np.sin(mu * half) / (mu * t + np.sin(mu * t))
        echo = (mu - ratio) / (mu + ratio)
        decay = (np.exp(-mu * x) + echo * np.exp(-mu * (2 * L - x))) / (1 + echo * np.exp(-2 * mu * L))
        total += weight * decay * np.cos(mu * y)
    return T_air + (T_base - T_air) * total


def room(x, y, k, source, length=5, width=4):
    """Cosines across the room, each with its Green's function along it. x lies beyond the source."""
    across = np.arange(120) * np.pi / width
    along = np.sqrt(across**2 - k**2 + 0j)
    green = np.cosh(along * source[0]) * np.cosh(along * (length - x)) / (along * np.sinh(along * length))
    return (np.where(across, 2, 1) / width * np.cos(across * source[1]) * np.cos(across * y) * green).sum().real


@pytest.mark.parametrize(
    "entry", [entry for entry in ENTRIES.values() if entry.references], ids=lambda entry: entry.title
)
def test_each_record_is_canonical(entry):
    assert to_record(entry.problem) == entry.record


def test_the_entry_without_a_solution_is_refused():
    with pytest.raises(InputError, match="flux"):
        to_record(ENTRIES["Heated, with no way out"].problem)


def test_the_fin_agrees_with_its_series():
    entry = ENTRIES["Cooled fin"]
    for point, reference in entry.references.items():
        assert reference == pytest.approx(fin(*point, **entry.problem.parameters), rel=1e-13)


def test_the_room_agrees_with_its_series():
    entry = ENTRIES["Room acoustics"]
    ((source, _),) = entry.problem.point_loads
    for point, reference in entry.references.items():
        assert reference == pytest.approx(room(*point, entry.problem.parameters["k"], source), rel=1e-12)


def quench(x, t, k):
    odd = np.pi * np.arange(1, 60, 2)
    return (4 / odd * np.sin(odd * x) * np.exp(-k * odd**2 * t)).sum()


def cole_hopf(x, t, nu):
    shift = np.linspace(-4, 4, 8001)
    exponent = -np.cos(np.pi * (x - shift)) / (2 * np.pi * nu) - shift**2 / (4 * nu * t)
    weights = np.exp(exponent - exponent.max())
    return -(np.sin(np.pi * (x - shift)) @ weights) / weights.sum()


def put(x, t, sigma, r, K):
    upper = (np.log(x / K) + (r + sigma**2 / 2) * t) / (sigma * np.sqrt(t))
    return K * np.exp(-r * t) * ndtr(sigma * np.sqrt(t) - upper) - x * ndtr(-upper)


def string(x, t, c):
    def odd(z):
        z = (z + 1) % 2 - 1
        return np.sign(z) * np.exp(-200 * (abs(z) - 0.4) ** 2)

    return (odd(x - c * t) + odd(x + c * t)) / 2


@pytest.mark.parametrize(
    ("title", "truth"),
    [("Quenched wall", quench), ("Burgers", cole_hopf), ("Black–Scholes put", put), ("Pulse on a string", string)],
)
def test_a_reference_over_time_agrees_with_its_formula(title, truth):
    entry = ENTRIES[title]
    for point, reference in entry.references.items():
        assert reference == pytest.approx(truth(*point, **entry.problem.parameters), rel=entry.accuracy)


@pytest.mark.parametrize(
    ("title", "solution"),  # with y in the place of t
    [
        ("Advection", "exp(sin(2 pi (x - y)))"),
        ("Fisher's front", "(1 + exp(x - 5y))^(-2)"),
        ("Klein–Gordon kink", "tanh(1.25x - 0.75y)"),
        ("KdV soliton", "2 sech(x - 4y)^2"),
        ("Vibrating beam", "sin(pi x) cos(pi^2 y) + 0.3 sin(2 pi x) cos(4 pi^2 y)"),
        ("Boundary layer", "x - exp((x - 1)/1e-6)"),
        ("Clamped beam", "x^2 (1 - x)^2/24"),
        ("Minimal surface", "ln(cos(y)/cos(x))"),
        ("Conductivity that depends on u", "sqrt(1 + 3 ln(r)/ln(0.25)) - 1"),
        ("Radiating wire", "3^0.25 + 1 - r^2"),
    ],
)
def test_a_closed_form_meets_its_problem_and_gives_the_reference(title, solution):
    entry = ENTRIES[title]
    layout = entry.problem.layout
    u = Formula(solution)
    fractions = np.linspace(0.05, 0.95, 7)
    inside = entry.problem.domain.test_points()
    rows = [(entry.problem.interior, inside.x, inside.y)]
    for border in layout.boundary:
        rows += [(each, *border.edge.place(fractions)) for each in layout.constraints(border, fractions)]
    for constraint, x, y in rows:
        assert abs(constraint.residual(x, y, u.derivatives(x, y, constraint.orders))).max() < 1e-11
    for point, reference in entry.references.items():
        assert reference == pytest.approx(u(*(*point, 0.0)[:2]), rel=1e-13)


def cooled_slab(x, t, half, k, mass, h):
    """From u = 1, with x from the middle. Each mode cos(zx/half) has z tan z = h half/k."""
    biot = h * half / k
    z = np.array(
        [brentq(lambda z: z * np.tan(z) - biot, n * np.pi, (n + 0.4999) * np.pi, xtol=1e-16) for n in range(9)]
    )
    decay = np.exp(-k / mass * (z / half) ** 2 * t)
    return np.sum(4 * np.sin(z) / (2 * z + np.sin(2 * z)) * np.cos(z * x / half) * decay)


def cooling_bar(x, y, t, k, rho_c, h, T_start, T_oil):
    return T_oil + (T_start - T_oil) * cooled_slab(x, t, 0.05, k, rho_c, h) * cooled_slab(y, t, 0.03, k, rho_c, h)


def struck_drum(x, y, t, c):
    k = jn_zeros(0, 40)
    return np.sum(np.exp(-(k**2) / 100) / 25 / j1(k) ** 2 * j0(k * np.hypot(x, y)) * np.sin(c * k * t) / (c * k))


def daily_wall(x, y, t, swing):
    return 293 + swing / 10 * (over_time.daily_wall().truth(np.array([x]), np.array([y]), t)[0] - 293)


@pytest.mark.parametrize(
    ("title", "truth"),
    [("Cooling steel bar", cooling_bar), ("Wall under a daily cycle", daily_wall), ("Struck drum", struck_drum)],
)
def test_a_reference_in_the_plane_over_time_agrees_with_its_series(title, truth):
    entry = ENTRIES[title]
    for point, reference in entry.references.items():
        expected = truth(*point, entry.problem.until, **entry.problem.parameters)
        assert reference == pytest.approx(expected, rel=entry.accuracy)
