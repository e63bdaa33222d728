"""The first ten eigenvalues of eight bodies: their accuracy, the honesty of their estimates, and a race with NGSolve.

The truth comes from Bessel's functions, Ritz's method, or finite elements finer than those that race. Each side is
timed from the description to the eigenvalues, on one thread. Ours includes the second solve that gives the estimate,
and NGSolve has no estimate. NGSolve takes the quickest order and mesh that reach the target: those listed here, or
with --search the best of a grid of them, which takes some minutes.
"""

import argparse
import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import geometric_mean

import numpy as np
import torch
from numpy.polynomial import Legendre
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import jn_zeros, jv, yv
from threadpoolctl import threadpool_limits

from benchmarks.elements.modes import Elements, eigenvalues
from benchmarks.problems.description import BIHARMONIC, FREE, POISSON, Description, Plate, clamped, dirichlet
from benchmarks.problems.shapes import Array, Circle, Outline, Shape
from benchmarks.report import Targets, ms, table
from benchmarks.solvers import clear_caches
from rnn_core import Settings
from rnn_core.solver.modes import Modes, find_modes

COUNT = 10
MOST_MEAN_RATIO = 0.5
_HOLE = 0.5
_ROUGH = ((12, 60, 1e-2), (14, 100, 1e-4), (17, 140, 1e-5))  # N, M and the tolerance


@dataclass(frozen=True)
class Body:
    """truth: the eigenvalues, or the elements that give them to well below `level`. `quickest` reach that level."""

    description: Description
    level: float
    truth: Callable[[], Array] | Elements
    quickest: Elements

    @property
    def slack(self) -> float:
        """The error that the truth itself may have."""
        return 1e-14 if self.truth in (_of_disk, _of_ring) else self.level / 20


def _of_disk() -> Array:
    return np.sort([zero**2 for n in range(8) for zero in jn_zeros(n, 4) for _ in range(2 if n else 1)])[:COUNT]


def _of_ring() -> Array:
    """The lowest root k of Jₙ(ka) Yₙ(k) = Jₙ(k) Yₙ(ka) for each n. The next ones lie above these."""
    values = []
    for n in range(6):
        root = brentq(lambda k, n=n: jv(n, k * _HOLE) * yv(n, k) - jv(n, k) * yv(n, k * _HOLE), 5, 11, xtol=1e-15)
        values += [root**2] * (2 if n else 1)
    return np.array(values[:COUNT])


def of_square_plate(is_clamped: bool, count: int = COUNT, size: int = 44) -> Array:
    """Ritz's method on the unit square, clamped or free with ν = 0.3, with integrals of Legendre's polynomials."""
    nodes, weights = np.polynomial.legendre.leggauss(size + 4)
    basis = [Legendre.basis(degree).integ(2, lbnd=-1) for degree in range(2 if is_clamped else 0, size)]
    basis += [] if is_clamped else [Legendre.basis(0), Legendre.basis(1)]
    values, slopes, bends = (np.array([2**k * each.deriv(k)(nodes) for each in basis]) for k in range(3))
    mass, twist, bend, mixed = (
        a * weights / 2 @ b.T for a, b in ((values, values), (slopes, slopes), (bends, bends), (bends, values))
    )
    stiffness = np.kron(bend, mass) + np.kron(mass, bend) + 1.4 * np.kron(twist, twist)
    stiffness += 0.3 * (np.kron(mixed, mixed.T) + np.kron(mixed.T, mixed))
    inertia = np.kron(mass, mass)
    inverses = eigh(inertia, stiffness + 100 * inertia, eigvals_only=True)
    return 1 / inverses[::-1][:count] - 100


def _drum(shape: Shape) -> Description:
    return Description(POISSON, shape, "0", {"rest": dirichlet()})


_L = Outline(((0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)))
_FIRST_DRUM = Outline(((-1, -1), (1, -1), (1, -3), (3, -1), (3, 1), (-1, 1), (-1, 3), (-3, 1)))
_SECOND_DRUM = Outline(((0, 0), (2, 0), (2, 2), (4, 2), (6, 4), (4, 4), (4, 6), (0, 2)))
_GRADED = Elements(12, 0.6, 12)

BODIES = {
    "L": Body(_drum(_L), 1e-10, _GRADED, Elements(10, 0.5, 10)),
    "First drum": Body(_drum(_FIRST_DRUM), 1e-10, _GRADED, Elements(10, 1, 9)),
    "Second drum": Body(_drum(_SECOND_DRUM), 1e-10, _GRADED, Elements(10, 1, 9)),
    "Disk": Body(_drum(Circle()), 1e-10, _of_disk, Elements(9, 1)),
    "Ring": Body(_drum(Circle() - Circle(radius=_HOLE)), 1e-10, _of_ring, Elements(11, 2)),
    "Clamped square": Body(
        Description(BIHARMONIC, source="0", boundary={"rest": clamped()}),
        1e-10,
        partial(of_square_plate, True),
        Elements(12, 0.5, 1),
    ),
    "Cantilever": Body(
        Description(Plate(), source="0", boundary={"left": clamped(), "rest": FREE}),
        1e-7,
        Elements(12, 0.5, 5),
        Elements(9, 0.5, 4),
    ),
    "Free plate": Body(
        Description(Plate(), source="0", boundary={"rest": FREE}),
        1e-7,
        partial(of_square_plate, False),
        Elements(12, 0.5),
    ),
}


def errors_of(values: Array, truth: Array) -> Array:
    """Relative, and for a rigid motion relative to the tenth eigenvalue."""
    return np.abs(values - truth) / np.where(truth > 1e-6 * truth[-1], truth, truth[-1])


def _timed(work: Callable[[], object], repeats: int) -> float:
    """The least processor time."""
    seconds = []
    for _ in range(repeats):
        clear_caches()
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def _ours(body: Body) -> Modes:
    return find_modes(body.description.problem(), COUNT, tolerance=body.level)


def _searched(body: Body, truth: Array) -> Elements:
    """For each mesh, the lowest order that reaches the level. Of those, the quickest."""
    is_smooth = body.truth in (_of_disk, _of_ring)
    all_layers = (0,) if is_smooth else (0, 1, 2, 3, 4) if isinstance(body.description.equation, Plate) else (6, 8, 10)
    best, least = body.quickest, np.inf
    for size, layers, factor in itertools.product((2, 0.5), all_layers, (0.25, 0.15)):
        for order in range(6, 22, 2) if layers or factor == 0.25 else ():
            elements = Elements(order, size, layers, factor)
            start = time.process_time()
            values = eigenvalues(body.description, COUNT, elements, tolerance=body.level)
            seconds = time.process_time() - start
            if seconds > least:
                break
            if errors_of(values, truth).max() <= body.level:
                best, least = elements, seconds
                break
    return best


def _honesty(body: Body, truth: Array) -> Array:
    """The error over the estimate, for each eigenvalue of a few rough solves whose error the truth can tell."""
    ratios = []
    for seed, (n, m, tolerance) in enumerate(_ROUGH):
        modes = find_modes(body.description.problem(), COUNT, Settings("patches", n, m, seed=seed), tolerance)
        errors = errors_of(modes.values, truth)
        is_told = (errors > body.slack) & (modes.estimate > 0)
        ratios += (errors[is_told] / modes.estimate[is_told]).tolist()
    return np.array(ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bodies", nargs="*", help=f"Some of: {', '.join(BODIES)}.")
    parser.add_argument("--search", action="store_true", help="Look for NGSolve's best order and mesh.")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    torch.set_num_threads(1)
    threadpool_limits(1)

    targets = Targets()
    ratios = []
    honesty = np.empty(0)
    rows = [["Body", "Error", "Estimate", "Time", "NGSolve", "Its error", "Its time", "Ratio"]]
    for name in options.bodies or BODIES:
        body = BODIES[name]
        truth = eigenvalues(body.description, COUNT, body.truth) if isinstance(body.truth, Elements) else body.truth()
        modes = _ours(body)
        errors = errors_of(modes.values, truth)
        elements = _searched(body, truth) if options.search else body.quickest
        theirs = partial(eigenvalues, body.description, COUNT, elements, tolerance=body.level)
        their_error = errors_of(theirs(), truth).max()
        ours_seconds, their_seconds = (_timed(work, options.repeats) for work in (partial(_ours, body), theirs))
        ratios.append(ours_seconds / their_seconds)
        targets.at_most(f"{name}, error", errors.max(), body.level)
        targets.at_most(f"{name}, NGSolve's error", their_error, body.level)
        targets.at_most(f"{name}, error over estimate", (errors / (modes.estimate + body.slack)).max(), 1)
        honesty = np.append(honesty, _honesty(body, truth))
        ours = [f"{errors.max():.0e}", f"{modes.estimate.max():.0e}", ms(ours_seconds)]
        rows.append([name, *ours, str(elements), f"{their_error:.0e}", ms(their_seconds), f"{ratios[-1]:.2f}"])
    targets.at_most("Time over NGSolve's, in geometric mean", geometric_mean(ratios), MOST_MEAN_RATIO)
    print(table(rows))
    print(f"\nIn geometric mean, RNN-Patches takes {geometric_mean(ratios):.2f} of NGSolve's time.\n")
    print(
        f"In rough solves, {np.sum(honesty > 1)} of {len(honesty)} eigenvalues have an error above their estimate. "
        f"The error is at most {honesty.max():.2g} times the estimate, and in the median {np.median(honesty):.2g}.\n"
    )
    print(targets.summary())


if __name__ == "__main__":
    main()
