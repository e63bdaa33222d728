"""Tensor Chebyshev collocation: one dense Kronecker system, with the boundary conditions eliminated.

In one direction a polynomial is fixed by its values at n interior Chebyshev points and by its values (and, for a plate,
slopes) at both ends. In the tensor product, every unknown that involves an end is boundary data. That leaves n².
"""

from functools import cache

import numpy as np
import torch
from numpy.polynomial.chebyshev import chebder, chebvander

from benchmarks.peers.contestant import Contestant, Field, boundary_derivatives, source
from rnn_core import Problem
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array


def _solve(problem: Problem, size: int, lapack: str) -> Field:
    n, depth, (hx, hy) = size, problem.order // 2, problem.domain.half
    nodes, to_series, derivative = _line(n, depth)
    grid = problem.domain.from_mapped(nodes[:, None], nodes[None, :])
    data = boundary_derivatives(problem, grid.x, grid.y, [(i, j) for i in range(depth) for j in range(depth)])
    known, places = np.empty(grid.shape), (slice(0, n + 2), slice(n + 2, None))
    for (i, j), values in data.items():
        known[places[i], places[j]] = values[places[i], places[j]] * (hx**i * hy**j)
    known[:n, :n] = 0

    target = source(problem, grid.x[:n], grid.y[:, :n]).copy()
    terms = {(i, j): weight / (hx**i * hy**j) for (i, j), weight in problem.interior.operator.items()}
    for (i, j), weight in terms.items():
        target -= weight * derivative[i] @ known @ derivative[j].T
    inner = {order: matrix[:, :n] for order, matrix in derivative.items()}
    system = np.kron(terms[2, 2] * inner[2], inner[2]) if (2, 2) in terms else np.zeros((n * n, n * n))
    # A Kronecker product with the identity touches only n³ entries, so it is added through a diagonal view.
    blocks, top = system.reshape(n, n, n, n), problem.order
    np.einsum("ikjk->kij", blocks)[...] += terms[top, 0] * inner[top]
    np.einsum("kikj->kij", blocks)[...] += terms[0, top] * inner[top]
    if depth == 2:  # rows near the edges are larger by many orders, which misleads the pivoting
        scale = 1 / abs(system.diagonal())
        system *= scale[:, None]
        target *= scale.reshape(n, n)

    if lapack == "torch":
        found = torch.linalg.solve(torch.from_numpy(system), torch.from_numpy(target.reshape(-1))).numpy()
    else:
        found = np.linalg.solve(system, target.reshape(-1))
    known[:n, :n] = found.reshape(n, n)
    series = to_series @ known @ to_series.T

    def field(points: Points) -> Array:
        along_x, along_y = (chebvander(line.reshape(-1), len(nodes) - 1) for line in (points.s, points.t))
        return along_x @ series @ along_y.T

    return field


@cache
def _line(n: int, depth: int) -> tuple[Array, Array, dict[int, Array]]:
    """Where each unknown sits, and the matrices from unknowns to Chebyshev coefficients and to interior derivatives.

    Unknowns are n interior values, two end values and, if `depth` is 2, two end slopes. None of this depends on the
    problem, so it is kept, as the other contestants keep their Gauss rules.
    """
    count = n + 2 * depth
    inside, ends = np.cos(np.pi * np.arange(n, 0, -1) / (n + 1)), np.array([-1.0, 1.0])

    def rows(places: Array, order: int) -> Array:
        return chebvander(places, count - 1 - order) @ chebder(np.eye(count), order)

    to_series = np.linalg.inv(np.vstack([rows(inside, 0), *(rows(ends, order) for order in range(depth))]))
    derivative = {0: np.eye(n, count)} | {order: rows(inside, order) @ to_series for order in (2, 4)}
    return np.concatenate([inside, *[ends] * depth]), to_series, derivative


CHEBYSHEV = Contestant("Chebyshev", _solve, range(5, 71), {"lapack": ("numpy", "torch")})
