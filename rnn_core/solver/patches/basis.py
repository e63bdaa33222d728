"""The functions that one patch combines: a layer of sines on its own frame, and the singular functions near it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from rnn_core.problem.operators import Array, Operator
from rnn_core.solver.patches.families import Enrichment
from rnn_core.solver.settings import Settings

_STREAM = 2**33  # keeps these random numbers apart from those of the one network
_BAND = 1 / 50  # with weights on ±√(M/50), M neurons are far enough apart to be told from each other


@dataclass(frozen=True, eq=False)
class Neurons:
    """φⱼ(s, t) = sin(aⱼ s + bⱼ t + cⱼ) on [−1, 1]². All patches share them."""

    weights: Array  # (2, M): a and b
    biases: Array

    @classmethod
    def drawn(cls, settings: Settings) -> "Neurons":
        random = np.random.default_rng([_STREAM, settings.seed % 2**64])
        bound = weight_bound(settings)
        a, b, c = random.uniform(-1, 1, (settings.m, 3)).T
        return cls(bound * np.array([a, b]), math.pi * c)

    @property
    def size(self) -> int:
        return len(self.biases)


def weight_bound(settings: Settings) -> float:
    """Rₘ, widened with M, so that the default Rₘ of the paper's two layers also suits one."""
    return math.sqrt(settings.rm**2 + _BAND * settings.m)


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
        rows = self._neuron_rows(offsets, operators)
        if not self.enrichments:
            return rows
        singular = [enrichment.rows(offsets, operators) for enrichment in self.enrichments]
        return [np.hstack(parts) for parts in zip(rows, *singular, strict=True)]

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
