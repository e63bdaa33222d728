"""The standard problems over time, on an interval and with nonlinear terms, each with values known by other means."""

import math

from rnn_core.problem.gallery import Entry

_SQUARE = "rectangle(0, 1, 0, 1)"


def _record(equation: str, domain: str, boundary: str, **more: str) -> dict[str, str]:
    return {"equation": equation, "domain": domain, "source": "0", "boundary": boundary} | more


TYPED_GALLERY = [
    Entry(
        "Quenched wall",
        _record("u_t = k*u_xx", "interval(0, 1)", "dirichlet(0)", initial="1", until="1", parameters="k=0.1"),
        {(0.5, 1.0): 0.474487460379749},
        "a sine series",
    ),
    Entry(
        "Pulse on a string",
        _record(
            "u_tt = c^2*u_xx",
            "interval(0, 1)",
            "dirichlet(0)",
            initial="(exp(-200*(x - 0.4)^2), 0)",
            until="1",
            parameters="c=1",
        ),
        {(0.3, 0.75): -math.exp(-200 * 0.05**2) / 2},
        "d'Alembert's solution, reflected at the ends",
    ),
    Entry(
        "Advection",
        _record(
            "u_t + c*u_x = 0", "interval(0, 1)", "periodic()", initial="exp(sin(2*pi*x))", until="1", parameters="c=1"
        ),
        {(0.5, 0.9): math.exp(math.sin(2 * math.pi * (0.5 - 0.9)))},
        "u = exp(sin 2π(x − ct))",
    ),
    Entry(
        "Burgers",
        _record(
            "u_t + u*u_x = nu*u_xx",
            "interval(-1, 1)",
            "dirichlet(0)",
            initial="-sin(pi*x)",
            until="1",
            parameters="nu=0.01/pi",
        ),
        {(0.5, 1.0): -0.3761813957},
        "the Cole–Hopf transformation",
        accuracy=3e-10,
    ),
    Entry(
        "Allen–Cahn",
        _record(
            "u_t = d*u_xx + 5*u - 5*u^3",
            "interval(-1, 1)",
            "periodic()",
            initial="x^2*cos(pi*x)",
            until="1",
            parameters="d=0.0001",
        ),
        {(0.25, 1.0): 0.9884746477, (0.5, 1.0): -0.0640767977},
        "a separate computation",
        accuracy=2e-9,
    ),
    Entry(
        "Fisher's front",
        _record(
            "u_t = u_xx + 6*u*(1 - u)",
            "interval(-5, 10)",
            "dirichlet((1 + exp(x - 5*t))^(-2))",
            initial="(1 + exp(x))^(-2)",
            until="1",
        ),
        {(4.0, 1.0): (1 + math.exp(4 - 5)) ** -2},
        "the travelling wave u = (1 + exp(x − 5t))⁻²",
    ),
    Entry(
        "Klein–Gordon kink",
        _record(
            "u_tt = u_xx + 2*u - 2*u^3",
            "interval(-5, 5)",
            "dirichlet(tanh(1.25*x - 0.75*t))",
            initial="(tanh(1.25*x), -0.75*sech(1.25*x)^2)",
            until="3",
        ),
        {(1.0, 3.0): math.tanh(1.25 - 0.75 * 3)},
        "the travelling wave u = tanh(1.25x − 0.75t)",
    ),
    Entry(
        "KdV soliton",
        _record("u_t + 6*u*u_x + u_xxx = 0", "interval(-15, 15)", "periodic()", initial="2*sech(x)^2", until="0.5"),
        {(1.5, 0.5): 2 / math.cosh(1.5 - 4 * 0.5) ** 2},
        "u = 2 sech²(x − 4t)",
        accuracy=1e-10,
    ),
    Entry(
        "Vibrating beam",
        _record(
            "u_tt + u_xxxx = 0",
            "interval(0, 1)",
            "simply_supported(value=0, laplacian=0)",
            initial="(sin(pi*x) + 0.3*sin(2*pi*x), 0)",
            until="0.5",
        ),
        {(0.25, 0.5): math.sqrt(0.5) * math.cos(math.pi**2 / 2) + 0.3 * math.cos(2 * math.pi**2)},
        "its two modes",
    ),
    Entry(
        "Black–Scholes put",
        _record(
            "u_t = sigma^2/2*x^2*u_xx + r*x*u_x - r*u",
            "interval(0, 5*K)",
            "left: dirichlet(K*exp(-r*t)); right: dirichlet(0)",
            initial="max(K - x, 0)",
            until="1",
            parameters="sigma=0.2; r=0.05; K=100",
        ),
        {(100.0, 1.0): 5.57352602225697},
        "the Black–Scholes formula, with t as the time to expiry",
    ),
    Entry(
        "Boundary layer",
        _record("-eps*u_xx + u_x = 1", "interval(0, 1)", "dirichlet(0)", parameters="eps=1e-6"),
        {(0.5,): 0.5, (0.99999,): 0.99999 - math.exp(-10)},
        "u = x − exp((x − 1)/ε)",
    ),
    Entry(
        "Clamped beam",
        _record("u_xxxx = 1", "interval(0, 1)", "clamped(value=0, slope=0)"),
        {(0.5,): 1 / 384},
        "u = x²(1 − x)²/24",
    ),
    Entry(
        "Cooling steel bar",
        _record(
            "elliptic(diffusion=k, mass=rho_c)",
            "rectangle(-0.05, 0.05, -0.03, 0.03)",
            "robin(alpha=h, value=h*T_oil)",
            initial="T_start",
            until="120",
            parameters="k=40; rho_c=3.6e6; h=1500; T_start=1100; T_oil=330",
        ),
        {(0.0, 0.0): 500.27708338},
        "the product of two slabs' series, at the final time",
    ),
    Entry(
        "Wall under a daily cycle",
        _record(
            "elliptic(diffusion={rectangle(0, 0.2, 0, 0.3): 0.8; rest: 0.04}, "
            "mass={rectangle(0, 0.2, 0, 0.3): 1600000; rest: 50000})",
            "rectangle(0, 0.3, 0, 0.3)",
            "left: robin(alpha=8, value=8*293); right: robin(alpha=25, value=25*(293 + swing*sin(2*pi*t/86400))); "
            "rest: neumann(0)",
            initial="293",
            until="172800",
            parameters="swing=10",
        ),
        {(0.25, 0.15): 292.259778975},
        "the Laplace transform of the two layers, at the final time",
    ),
    Entry(
        "Struck drum",
        _record(
            "u_tt = c^2*laplacian(u)",
            "disk(0, 0, 1)",
            "dirichlet(0)",
            initial="(0, exp(-25*(x^2 + y^2)))",
            until="3",
            parameters="c=1",
        ),
        {(0.8, 0.0): 0.0328087188936},
        "a Bessel series, at the final time",
        accuracy=1e-9,
    ),
    Entry(
        "Bratu",
        _record("-laplacian(u) = λ*exp(u)", _SQUARE, "dirichlet(0)", parameters="λ=6"),
        {(0.5, 0.5): 0.79710906275},
        "Chebyshev collocation, on the lower branch",
        accuracy=1e-10,
    ),
    Entry(
        "Minimal surface",
        _record("div(grad(u)/sqrt(1 + abs(grad(u))^2)) = 0", "rectangle(-1, 1, -1, 1)", "dirichlet(ln(cos(y)/cos(x)))"),
        {(0.6, 0.2): math.log(math.cos(0.2) / math.cos(0.6))},
        "Scherk's surface, u = ln(cos y / cos x)",
    ),
    Entry(
        "Conductivity that depends on u",
        _record(
            "-div((1 + u)*grad(u)) = 0",
            "disk(0, 0, 1) - disk(0, 0, 0.25)",
            "disk(0, 0, 0.25): dirichlet(1); rest: dirichlet(0)",
        ),
        {(0.5, 0.0): math.sqrt(2.5) - 1},
        "Kirchhoff's transformation: u + u²/2 is harmonic",
    ),
    Entry(
        "Radiating wire",
        _record("-laplacian(u) = q", "disk(0, 0, 1)", "u_n + u^4 = 1", initial="1", parameters="q=4"),
        {(0.0, 0.0): 3**0.25 + 1},
        "u = (1 + q/2)^¼ + q(1 − r²)/4",
    ),
]
