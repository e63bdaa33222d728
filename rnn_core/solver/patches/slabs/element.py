"""The reference patch [−1, 1]² in s and r, which stand for x and t: its Gauss points, and its functions at them.

All patches share the neurons, so these tables are made once for a solve. A steady problem has the one line r = 0.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from rnn_core.caching import cached
from rnn_core.operators import Array, Order
from rnn_core.solver.patches.local.basis import Neurons
from rnn_core.solver.patches.local.patch import points_a_side
from rnn_core.solver.settings import Settings

FREQUENCY = 4.0  # about what a derivative in s or r multiplies a function by. Rows are divided by it for each

_MORE_ON_SIDES = 6  # points. With no more than inside, the neurons could interpolate any data on a side
_MORE_IF_STEADY = 16
_GUESS_DAMPING = 1e-9


def _rule(count: int) -> tuple[Array, Array]:
    """Gauss points on [−1, 1], and the roots of weights that sum to 1."""
    nodes, weights = leggauss(count)
    return nodes, np.sqrt(weights / 2)


_NO_TIME = (np.zeros(1), np.ones(1))


class Element:
    """Tables have a row for each point and a column for each function. Inside, the points run through r fastest.

    s, r, roots: the points inside, and the roots of their weights.
    start_s, start_roots: those on the sides r = ±1, where a slab starts and ends.
    side_r, side_roots: those on the sides s = ±1.
    """

    def __init__(self, settings: Settings, is_steady: bool) -> None:
        self.neurons = Neurons.drawn(settings)
        self.size = self.neurons.size
        count = points_a_side(settings)
        self.along_s = _rule(count + _MORE_IF_STEADY * is_steady)
        self.along_r = _NO_TIME if is_steady else _rule(count)
        self.s, self.r = (grid.ravel() for grid in np.meshgrid(self.along_s[0], self.along_r[0], indexing="ij"))
        self.roots = np.outer(self.along_s[1], self.along_r[1]).ravel()
        self.start_s, self.start_roots = _rule(count + _MORE_ON_SIDES)
        self.side_r, self.side_roots = _NO_TIME if is_steady else _rule(count + _MORE_ON_SIDES)

        self.inside: Callable[[Order], Array] = cache(lambda order: self.at(self.s, self.r, order))
        self.on_start: Callable[[Order], Array] = cache(lambda order: self.at(self.start_s, -1.0, order))
        self.on_end: Callable[[Order], Array] = cache(lambda order: self.at(self.start_s, 1.0, order))
        self.on_side: Callable[[int, Order], Array] = cache(lambda side, order: self.at(side, self.side_r, order))
        self.traces: Callable[[int, int], Array] = cache(self._traces)

    def _traces(self, side: int, count: int) -> Array:
        """The weighted rows of the first `count` derivatives in s on one side, starting with the value."""
        return np.vstack([self.side_roots[:, None] / FREQUENCY**i * self.on_side(side, (i, 0)) for i in range(count)])

    @property
    def degree(self) -> int:
        """About the total degree of the polynomials that the functions of a patch can stand in for."""
        return max(3, round(1.15 * self.size**0.5))

    def at(self, s: Array | float, r: Array | float, order: Order) -> Array:
        """(points, functions): the derivative of this order in s and r."""
        local = np.column_stack(np.broadcast_arrays(s, r)).astype(float)
        table = np.empty((1, len(local), self.size))
        self.neurons.fill(table, local, [{order: 1.0}])
        return table[0]

    def cubic_through(self, values: Array) -> Array:
        """(patches, functions): the coefficients of the cubic nearest to `values` (patches, points inside)."""
        levels = values @ self.roots**2
        coefficients = np.zeros((len(values), self.size))
        coefficients[:, len(self.neurons.biases) :] = (values - levels[:, None]) @ self._to_cubic
        coefficients[:, -1] += levels
        return coefficients

    def near(self, values: Array) -> Array:
        """As `cubic_through`, with all the functions. It has about nine digits, which is plenty for a guess."""
        cubic = self.cubic_through(values)
        return cubic + (values - cubic @ self.inside((0, 0)).T) @ self._to_coefficients

    def spectra(self, values: Array) -> Array:
        """(patches, degrees in s, degrees in r): the coefficients of `values` in orthonormal Legendre polynomials."""
        in_s, in_r = self._to_legendre
        return in_s.T @ values.reshape(len(values), len(in_s), len(in_r)) @ in_r

    def from_start(self, values: Array) -> Array:
        """Values (patches, points of the start), interpolated to the s of the points inside."""
        return values @ self._from_start

    @cached
    def _from_start(self) -> Array:
        to_legendre = legendre_transform(self.start_s, self.start_roots)
        return to_legendre @ legendre_table(self.along_s[0], len(self.start_s) - 1).T

    @cached
    def _to_cubic(self) -> Array:
        monomials = self.inside((0, 0))[:, len(self.neurons.biases) :]
        return (np.linalg.pinv(monomials * self.roots[:, None]) * self.roots).T

    @cached
    def _to_coefficients(self) -> Array:
        return (np.linalg.pinv(self.inside((0, 0)) * self.roots[:, None], _GUESS_DAMPING) * self.roots).T

    @cached
    def _to_legendre(self) -> list[Array]:
        return [legendre_transform(*rule) for rule in (self.along_s, self.along_r)]


def legendre_table(nodes: Array, degree: int) -> Array:
    """(*nodes.shape, degree + 1): the Legendre polynomials, scaled to a mean square of 1."""
    return np.asarray(legvander(nodes, degree) * np.sqrt(2 * np.arange(degree + 1) + 1), dtype=float)


def legendre_transform(nodes: Array, roots: Array) -> Array:
    """(points, degrees): the matrix that takes values at Gauss points to coefficients of `legendre_table`."""
    return legendre_table(nodes, len(nodes) - 1) * roots[:, None] ** 2
