"""The functions that one patch combines: a layer of sines on its own frame, and the singular functions near it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy import special

from rnn_core.caching import cached
from rnn_core.operators import Array, Operator, Order, stacked
from rnn_core.solver.patches.local.families import Enrichment, rows_together
from rnn_core.solver.settings import Settings

_STREAM = 2**33  # keeps these random numbers apart from those of the one network
_NEURONS_A_FREQUENCY = 60  # on a disk of radius M/60, M neurons are just far enough apart for rounding to tell them
_DEGREE = 3
_MONOMIALS = np.array([(i, degree - i) for degree in range(_DEGREE, -1, -1) for i in range(degree + 1)])  # their powers
_MANY_PLACES = 2000  # in one patch: from here on, a Chebyshev series repays the cost of its coefficients
_HIGHEST_DEGREE = 50  # of such a series
_GOLDEN = (math.sqrt(5) - 1) / 2


class Plane(NamedTuple):
    """The function level + along_x · Δx + along_y · Δy of the offset Δx + iΔy from some centre."""

    level: float = 0.0
    along_x: float = 0.0
    along_y: float = 0.0

    def rise(self, offsets: Any) -> Any:
        """How far above its level it is at these offsets."""
        return self.along_x * offsets.real + self.along_y * offsets.imag

    def about(self, offset: complex) -> "Plane":
        """The same function, about the centre at this offset from the present one."""
        return self._replace(level=self.level + self.rise(offset))

    def under(self, operator: Operator, offsets: Any) -> Any:
        """The operator applied to it."""
        slope_terms = operator.get((1, 0), 0.0) * self.along_x + operator.get((0, 1), 0.0) * self.along_y
        return operator.get((0, 0), 0.0) * (self.level + self.rise(offsets)) + slope_terms

    def plus(self, other: "Plane") -> "Plane":
        return Plane(self.level + other.level, self.along_x + other.along_x, self.along_y + other.along_y)


@dataclass(frozen=True, eq=False)
class Neurons:
    """φⱼ(s, t) = sin(aⱼ s + bⱼ t + cⱼ) on [−1, 1]², and then a few monomials. All patches share them.

    On a small patch u is nearly a low polynomial. Sines alone make one only to some accuracy, which would be a floor
    that no refinement lowers.
    """

    weights: Array  # (2, M): a and b
    biases: Array

    @classmethod
    def drawn(cls, settings: Settings) -> "Neurons":
        """A stratified draw from a disk: one neuron in each of M rings, in directions that keep neighbours apart.

        Independent draws leave clumps and gaps, which cost up to a digit. (a, b) and (−a, −b) are the same wave, so
        half a turn serves.
        """
        random = np.random.default_rng([_STREAM, settings.seed % 2**64])
        turn = random.random()
        in_ring, aside, phases = random.random((settings.m, 3)).T
        rings = np.arange(settings.m)[::-1]  # with the low frequencies first, their triangular factor would lose digits
        inside = (rings + in_ring) / settings.m  # the share of the neurons on lower frequencies
        radii = weight_bound(settings) * np.sqrt(1 - (1 - inside) ** 1.25)
        angles = math.pi * (turn + rings * _GOLDEN + aside / settings.m)
        return cls(radii * np.array([np.cos(angles), np.sin(angles)]), math.tau * phases)

    @property
    def size(self) -> int:
        return len(self.biases) + len(_MONOMIALS)

    def fill(self, rows: Array, local: Array, operators: Sequence[Operator]) -> None:
        """Set `rows` (operators, places, functions) to operators in s and t, at the places `local` (places, 2)."""
        count = len(self.biases)
        phases = local @ self.weights
        phases += self.biases
        monomials = _monomials(local)
        waves: dict[bool, Array] = {}
        for own, operator in zip(rows, operators, strict=True):
            orders = tuple(operator)
            coefficients = stacked(operator.values()).T
            for part, (is_odd, amplitudes) in enumerate(_amplitudes(self, orders).items()):
                if is_odd not in waves:  # torch's sine is four times as fast as NumPy's
                    waves[is_odd] = (torch.cos if is_odd else torch.sin)(torch.from_numpy(phases)).numpy()
                if part == 0:
                    np.multiply(coefficients @ amplitudes, waves[is_odd], out=own[:, :count])
                else:
                    own[:, :count] += (coefficients @ amplitudes) * waves[is_odd]
            derivatives = monomials @ _differentiation(orders)
            own[:, count:] = (coefficients.T[:, :, None] * derivatives).sum(axis=0)

    def sums(self, local: Array, operators: Sequence[Operator], weights: Sequence[Array]) -> Array:
        """(operators, weights, places): the rows of `fill` times each of the `weights`, without forming the rows."""
        count = len(self.biases)
        is_worth_expanding = len(local) > _MANY_PLACES and self._degree <= _HIGHEST_DEGREE and abs(local).max() < 1.01
        sum_of_waves = self._by_series(local) if is_worth_expanding else self._directly(local)
        monomials = _monomials(local)
        result = np.empty((len(operators), len(weights), len(local)))
        for of_operator, operator in zip(result, operators, strict=True):
            orders = tuple(operator)
            coefficients = stacked(operator.values())
            for total, own in zip(of_operator, weights, strict=True):
                derivatives = _differentiation(orders) @ own[count:] @ monomials.T
                for is_odd, amplitudes in _amplitudes(self, orders).items():
                    derivatives += sum_of_waves(is_odd, amplitudes * own[:count])
                total[:] = (coefficients * derivatives).sum(axis=0)
        return result

    def _directly(self, local: Array) -> "_SumOfWaves":
        phases = torch.addmm(torch.from_numpy(self.biases), torch.from_numpy(local), torch.from_numpy(self.weights))
        waves = cache(lambda is_cosine: (torch.cos if is_cosine else torch.sin)(phases).numpy().T)
        return lambda is_cosine, amplitudes: amplitudes @ waves(is_cosine)

    def _by_series(self, local: Array) -> "_SumOfWaves":
        """A sum of M waves is one Chebyshev series in s and t, to rounding. That costs a fifth of M sines a place."""
        in_s, in_t = np.polynomial.chebyshev.chebvander(local.T, self._degree).transpose(0, 2, 1)
        of_s, of_t = self._series

        def summed(is_cosine: bool, amplitudes: Array) -> Array:
            series = (of_s * (amplitudes * np.exp(1j * self.biases))[:, None]) @ of_t.T
            series = np.ascontiguousarray(series.real if is_cosine else series.imag)
            return np.einsum("okp,kp->op", series @ in_t, in_s)

        return summed

    @cached
    def _degree(self) -> int:
        """The degree past which the Chebyshev coefficients of every wave are below rounding."""
        highest = float(abs(self.weights).max())
        return math.ceil(highest + 10 * highest ** (1 / 3)) + 5

    @cached
    def _series(self) -> Any:
        """(2, degrees, neurons): for s and for t, the Jacobi–Anger series exp(iws) = J₀(w) + 2 Σ iᵏ Jₖ(w) Tₖ(s)."""
        degrees = np.arange(self._degree + 1)[:, None]
        factors = np.where(degrees, 2, 1) * np.array([1, 1j, -1, -1j])[degrees % 4]
        return factors * special.jv(degrees, self.weights[:, None, :])


# From whether the waves are cosines, and rows of M amplitudes, to each row's sum of waves at some places.
_SumOfWaves = Callable[[bool, Array], Array]


def weight_bound(settings: Settings) -> float:
    """The radius of the disk from which the weights (a, b) are drawn: √(Rₘ² + (M/60)²).

    The term in M lets the default Rₘ, which suits the paper's two layers, serve for this single layer too.
    """
    return math.hypot(settings.rm, settings.m / _NEURONS_A_FREQUENCY)


@dataclass(frozen=True, eq=False)
class Basis:
    """The functions of one patch: the neurons on a frame with these half sides, then each enrichment's functions.

    A place is given as its complex *offset* from the frame's centre, so that a tiny patch loses no digits.
    """

    neurons: Neurons
    half: complex
    enrichments: tuple[Enrichment, ...] = ()

    @property
    def size(self) -> int:
        return self.neurons.size + sum(enrichment.family.size for enrichment in self.enrichments)

    def rows(self, offsets: Any, operators: Sequence[Operator]) -> list[Array]:
        """Each operator applied to each function at these offsets: for each operator an array (places, functions).

        An operator's coefficient is a number, or an array with a value for each place.
        """
        result = np.empty((len(operators), len(offsets), self.size))
        start = self.neurons.size
        local = np.array([offsets.real / self.half.real, offsets.imag / self.half.imag]).T
        self.neurons.fill(result[:, :, :start], local, [self.in_frame(operator) for operator in operators])
        for _, group in groupby(self.enrichments, key=lambda each: (each.family, each.unit, each.skew)):
            alike = list(group)
            stop = start + len(alike) * alike[0].family.size
            result[:, :, start:stop] = rows_together(alike, offsets, operators)
            start = stop
        return list(result)

    def sums(self, offsets: Any, operators: Sequence[Operator], weights: Sequence[Array]) -> Array:
        """(operators, weights, places): each operator applied to the function that each of the `weights` combines."""
        start = self.neurons.size
        local = np.column_stack([offsets.real / self.half.real, offsets.imag / self.half.imag])
        in_frame = [self.in_frame(operator) for operator in operators]
        result = self.neurons.sums(local, in_frame, [own[:start] for own in weights])
        for enrichment in self.enrichments:
            stop = start + enrichment.family.size
            result += enrichment.sums(offsets, operators, [own[start:stop] for own in weights])
            start = stop
        return result

    @property
    def plane_columns(self) -> list[int]:
        """Where the monomials 1, s and t stand among the functions."""
        return [self.neurons.size - 1, self.neurons.size - 2, self.neurons.size - 3]

    def coefficients_of(self, plane: Plane) -> Array:
        """The coefficients that give a plane about the frame's centre."""
        coefficients = np.zeros(self.size)
        coefficients[self.plane_columns] = plane.level, plane.along_x * self.half.real, plane.along_y * self.half.imag
        return coefficients

    def degrees_at(self, offset: complex) -> Array:
        """For each function, the μ for which it behaves as r^μ about this place. Infinite if it is smooth there."""
        degrees = [np.full(self.neurons.size, np.inf)]
        for enrichment in self.enrichments:
            degrees.append(np.where(enrichment.center == offset, enrichment.family.degrees, np.inf))
        return np.concatenate(degrees)

    def in_frame(self, operator: Operator) -> Operator:
        """The operator with its derivatives in x and y rewritten as derivatives in the frame's s and t."""
        return {(i, j): c / (self.half.real**i * self.half.imag**j) for (i, j), c in operator.items()}


@lru_cache(maxsize=64)
def _amplitudes(neurons: Neurons, orders: tuple[Order, ...]) -> dict[bool, Array]:
    """(orders, neurons): what each derivative brings before the sine, and for the key True before the cosine."""
    tables: dict[bool, Array] = {}
    a, b = neurons.weights
    for row, (i, j) in enumerate(orders):
        table = tables.setdefault((i + j) % 2 == 1, np.zeros((len(orders), len(a))))
        table[row] = (-1 if (i + j) % 4 > 1 else 1) * a**i * b**j
    return tables


def _monomials(local: Array) -> Array:
    """(places, monomials): each monomial of degree up to 3, at the places `local` (places, 2)."""
    powers = np.ones((_DEGREE + 1, *local.shape))
    for degree in range(_DEGREE):
        np.multiply(powers[degree], local, out=powers[degree + 1])
    return (powers[_MONOMIALS[:, 0], :, 0] * powers[_MONOMIALS[:, 1], :, 1]).T


@cache
def _differentiation(orders: tuple[Order, ...]) -> Array:
    """For each order, the matrix that takes the monomials' values to those of their derivatives."""
    powers = _MONOMIALS.tolist()
    matrices = np.zeros((len(orders), len(powers), len(powers)))
    for matrix, (i, j) in zip(matrices, orders, strict=True):
        for column, (a, b) in enumerate(powers):
            if a >= i and b >= j:
                matrix[powers.index([a - i, b - j]), column] = math.perm(a, i) * math.perm(b, j)
    return matrices
