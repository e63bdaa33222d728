"""The functions that one patch combines: a layer of sines on its own frame, and the singular functions near it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import torch

from rnn_core.problem.operators import Array, Operator
from rnn_core.solver.patches.families import Enrichment
from rnn_core.solver.settings import Settings

_STREAM = 2**33  # keeps these random numbers apart from those of the one network
_NEURONS_A_FREQUENCY = 60  # on a disk of radius M/60, M neurons are just far enough apart for rounding to tell them
_DEGREE = 3
_MONOMIALS = np.array([(i, degree - i) for degree in range(_DEGREE, -1, -1) for i in range(degree + 1)])  # their powers
_GOLDEN = (math.sqrt(5) - 1) / 2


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


def weight_bound(settings: Settings) -> float:
    """Rₘ, widened with M, so that the default Rₘ of the paper's two layers also suits one."""
    return math.hypot(settings.rm, settings.m / _NEURONS_A_FREQUENCY)


@dataclass(frozen=True, eq=False)
class Basis:
    """The neurons on a frame with these half sides, then each enrichment's functions.

    Places are *offsets* from the frame's centre, so a tiny patch loses no digits.
    """

    neurons: Neurons
    half: complex
    enrichments: tuple[Enrichment, ...] = ()

    @property
    def size(self) -> int:
        return self.neurons.size + sum(enrichment.family.size for enrichment in self.enrichments)

    def rows(self, offsets: Any, operators: Sequence[Operator]) -> list[Array]:
        """(places, functions) for each operator. A coefficient is a number, or holds a value a place."""
        parts = [self._neuron_rows(offsets, operators), self._monomial_rows(offsets, operators)]
        parts += [enrichment.rows(offsets, operators) for enrichment in self.enrichments]
        return [np.concatenate(columns, axis=1) for columns in zip(*parts, strict=True)]

    def degrees_at(self, offset: complex) -> Array:
        """The power of the distance by which each function behaves about this place. Infinite where it is smooth."""
        degrees = [np.full(self.neurons.size, np.inf)]
        for enrichment in self.enrichments:
            degrees.append(np.where(enrichment.center == offset, enrichment.family.degrees, np.inf))
        return np.concatenate(degrees)

    def _monomial_rows(self, offsets: Any, operators: Sequence[Operator]) -> list[Array]:
        in_s = np.vander(offsets.real / self.half.real, _DEGREE + 1, increasing=True)
        in_t = np.vander(offsets.imag / self.half.imag, _DEGREE + 1, increasing=True)
        values = in_s[:, _MONOMIALS[:, 0]] * in_t[:, _MONOMIALS[:, 1]]
        result = []
        for operator in operators:
            total = np.zeros(values.shape)
            for (i, j), coefficient in operator.items():
                scale = np.reshape(coefficient, (-1, 1)) / (self.half.real**i * self.half.imag**j)
                total += scale * (values @ _differentiation(i, j))
            result.append(total)
        return result

    def _neuron_rows(self, offsets: Any, operators: Sequence[Operator]) -> list[Array]:
        slopes = self.neurons.weights / np.array([[self.half.real], [self.half.imag]])
        phases = np.column_stack([offsets.real, offsets.imag]) @ slopes
        phases += self.neurons.biases
        waves: dict[bool, Array] = {}
        result = []
        for operator in operators:
            total = None
            for is_odd, amplitudes in _amplitudes(operator, slopes).items():
                if is_odd not in waves:  # torch's sine is four times as fast as NumPy's
                    waves[is_odd] = (torch.cos if is_odd else torch.sin)(torch.from_numpy(phases)).numpy()
                part = amplitudes * waves[is_odd]
                total = part if total is None else np.add(total, part, out=total)
            assert total is not None
            result.append(total)
        return result


def _amplitudes(operator: Operator, slopes: Array) -> dict[bool, Array]:
    """What multiplies each neuron's sine (even orders) and its cosine (odd orders) when the operator is applied."""
    groups: dict[bool, list[tuple[Any, Array]]] = {}
    for (i, j), coefficient in operator.items():
        factor = np.full(slopes.shape[1], -1.0 if (i + j) % 4 > 1 else 1.0)
        for axis in [0] * i + [1] * j:
            factor *= slopes[axis]
        groups.setdefault((i + j) % 2 == 1, []).append((coefficient, factor))
    result = {}
    for is_odd, terms in groups.items():
        coefficients = np.empty((max(np.size(coefficient) for coefficient, _ in terms), len(terms)))
        for column, (coefficient, _) in enumerate(terms):
            coefficients[:, column] = coefficient
        result[is_odd] = coefficients @ np.array([factor for _, factor in terms])
    return result


@cache
def _differentiation(i: int, j: int) -> Array:
    """The matrix that takes the monomials' values to those of their derivatives of order (i, j)."""
    powers = _MONOMIALS.tolist()
    matrix = np.zeros((len(powers), len(powers)))
    for column, (a, b) in enumerate(powers):
        if a >= i and b >= j:
            matrix[powers.index([a - i, b - j]), column] = math.perm(a, i) * math.perm(b, j)
    return matrix
