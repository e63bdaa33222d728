"""Burgers and Allen–Cahn by RNN-Patches, py-pde, a Chebyshev method of lines and a PINN: error against time.

Each contestant runs at rising sizes, and stops after the first run that takes longer than --seconds.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import BarycentricInterpolator, make_interp_spline

from benchmarks.problems.shapes import Array
from benchmarks.problems.typed import CASES, PLACES, TIMES, VISCOSITY, chebyshev_matrix
from benchmarks.report import table
from rnn_core import Settings, solve
from rnn_core.solver.patches.slabs.space import SLAB_SETTINGS

X = 2 * PLACES - 1
Run = tuple[str, Callable[[], Array]]  # a size, and the solve that gives u on the grid of `TIMES` and `X`


class Equation(NamedTuple):
    """u_t = viscosity · u_xx − advection · u u_x + reaction · (u − u³) on [−1, 1].

    Both are symmetric about x = 0, which the Chebyshev points are allowed to use: they then crowd at the front of
    Burgers and at the kink of Allen–Cahn. `parity` is −1 for an odd u with ends of 0, and 1 for an even periodic u.
    """

    viscosity: float
    advection: float
    reaction: float
    initial: Callable[[Array], Array]
    parity: int


EQUATIONS = {
    "Burgers": Equation(VISCOSITY, 1.0, 0.0, lambda x: -np.sin(np.pi * x), -1),
    "Allen–Cahn": Equation(1e-4, 0.0, 5.0, lambda x: x**2 * np.cos(np.pi * x), 1),
}


def _ours(name: str, settings: Settings) -> Array:
    return solve(CASES[name].problem(), settings)(X[None], t=TIMES[:, None])


def patches(name: str) -> Iterator[Run]:
    for tolerance in (1e-4, 1e-7, 1e-10):
        yield f"tolerance {tolerance:g}", partial(_ours, name, replace(SLAB_SETTINGS, tolerance=tolerance))


def pinn(name: str) -> Iterator[Run]:
    for steps in (400, 2000):
        yield f"{steps} steps", partial(_ours, name, Settings("pinn", n=40, m=30, hidden=(30,), steps=steps))


def chebyshev(name: str) -> Iterator[Run]:
    for degree, tolerance in ((64, 1e-6), (128, 1e-9), (256, 1e-10), (512, 1e-10)):
        yield f"degree {degree}", partial(_by_lines, EQUATIONS[name], degree, tolerance)


def _by_lines(equation: Equation, degree: int, tolerance: float) -> Array:
    """Collocation on [0, 1], and SciPy's BDF steps with the exact Jacobian."""
    nodes, matrix = chebyshev_matrix(degree)
    x, slope = (1 + nodes) / 2, 2 * matrix
    whole = np.eye(degree + 1)[:, 1:-1]  # from the values inside to all of them
    if equation.parity == 1:
        ends = [0, -1]
        whole[ends] = -np.linalg.solve(slope[np.ix_(ends, ends)], slope[ends, 1:-1])
    first, second = (slope @ whole)[1:-1], (slope @ slope @ whole)[1:-1]
    viscosity, advection, reaction, initial, parity = equation

    def rate(_: float, u: Array) -> Array:
        return viscosity * (second @ u) - advection * u * (first @ u) + reaction * (u - u**3)

    def jacobian(_: float, u: Array) -> Array:
        diagonal = reaction * (1 - 3 * u**2) - advection * (first @ u)
        return viscosity * second - advection * u[:, None] * first + np.diag(diagonal)

    steps = solve_ivp(rate, (0, 1), initial(x[1:-1]), "BDF", TIMES, jac=jacobian, rtol=tolerance, atol=tolerance)
    return BarycentricInterpolator(x, whole @ steps.y)(abs(X)).T * np.where(X < 0, parity, 1)


def py_pde(name: str) -> Iterator[Run]:
    """Its finite differences, compiled before the clock starts, under SciPy's explicit steps."""
    import pde

    viscosity, advection, reaction, initial, parity = EQUATIONS[name]
    text = f"{viscosity} * laplace(u) - {advection} * u * d_dx(u) + {reaction} * (u - u**3)"
    for cells in (512, 2048, 8192):
        grid = pde.CartesianGrid([(-1, 1)], cells, periodic=parity == 1)
        state = pde.ScalarField(grid, initial(grid.axes_coords[0]))
        rate = pde.PDE({"u": text}, bc="periodic" if parity == 1 else {"value": 0}).make_pde_rhs(state, backend="numba")
        rate(state.data, 0.0)
        yield f"{cells} cells", partial(_by_differences, rate, grid.axes_coords[0], state.data)


def _by_differences(rate: Any, x: Array, first: Array) -> Array:
    steps = solve_ivp(lambda t, u: rate(u, t), (0, 1), first, "RK45", TIMES, rtol=1e-8, atol=1e-8)
    return make_interp_spline(x, steps.y)(X).T


CONTESTANTS = {"RNN-Patches": patches, "Chebyshev lines": chebyshev, "py-pde": py_pde, "PINN": pinn}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.time_race", description=__doc__)
    parser.add_argument("--seconds", type=float, default=2.0)
    parser.add_argument("--methods", nargs="+", choices=CONTESTANTS, default=list(CONTESTANTS))
    options = parser.parse_args()
    rows = [["Problem", "Method", "Size", "Error", "Seconds"]]
    for name in EQUATIONS:
        truth = CASES[name].truth(CASES[name].problem()).values
        for method in options.methods:
            for size, run in CONTESTANTS[method](name):
                start = time.process_time()
                values = run()
                seconds = time.process_time() - start
                error = np.linalg.norm(values.ravel() - truth) / np.linalg.norm(truth)
                rows.append([name, method, size, f"{error:.0e}", f"{seconds:.2f}"])
                print(*rows[-1], file=sys.stderr, flush=True)
                if seconds > options.seconds:
                    break
    note = (
        "Relative L² errors, and the processor's seconds for one solve without an estimate. The Chebyshev points use "
        "the symmetry about x = 0, and py-pde's time to compile is left out."
    )
    print(table(rows), note, sep="\n\n")


if __name__ == "__main__":
    main()
