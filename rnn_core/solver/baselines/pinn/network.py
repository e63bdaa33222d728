"""The paper's network with trainable weights, and a differential operator applied to it.

The derivatives in x and y travel forward through the layers, by Faà di Bruno's formula

    ∂ᵃ σ(z) = Σ count · σ⁽ᵏ⁾(z) · (a product of k derivatives of z),

so that one backward pass gives the gradient of the loss. That is several times faster than nested calls of autograd.
Tensors have a row a point and a column a neuron.
"""

import functools
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor

from rnn_core.geometry.edges import Pair
from rnn_core.operators import Array, Order
from rnn_core.solver.activations import activation_of
from rnn_core.solver.layers import faa_di_bruno
from rnn_core.solver.settings import Settings


class TrainedNetwork:
    """Σⱼ wⱼ φⱼ(s, t) + w₀, for a box with these half sides in x and y.

    The first layer starts as the paper's, uniform on ±Rₘ. Later layers start on ±√(6 / (inputs + outputs)), Glorot's
    rule, since training stalls from weights as large as Rₘ. The output starts at zero.

    With one of the `dimensions`, the weights of t start at 0, and stay there since all its points have t = 0.
    """

    def __init__(self, settings: Settings, half: Pair, dimensions: int = 2) -> None:
        self._activation = settings.activation
        self._half = half
        self.tables: list[Tensor] = []  # (neurons, inputs + 1) for each layer: its weights, and its biases last
        for depth, (inputs, neurons) in enumerate(pairwise((2, *settings.hidden, settings.m))):
            bound = math.sqrt(6 / (inputs + neurons)) if depth else settings.rm
            random = np.random.default_rng([depth, settings.seed % 2**64])
            table = random.uniform(-bound, bound, (neurons, inputs + 1))
            if depth == 0:
                table[:, dimensions:2] = 0
            self.tables.append(torch.from_numpy(table).requires_grad_())
        self.output = torch.zeros(settings.m + 1, dtype=torch.float64, requires_grad=True)  # w, and w₀ last

    @property
    def parameters(self) -> list[Tensor]:
        return [*self.tables, self.output]

    def derivatives(self, inputs: Tensor, orders: Sequence[Order]) -> Tensor:
        """(orders, P): those derivatives of the network at the points (s, t), given as (P, 2)."""
        needed = sorted({(k, m) for i, j in orders for k in range(i + 1) for m in range(j + 1)})
        first = self.tables[0]
        z = {
            (0, 0): torch.addmm(first[:, 2], inputs, first[:, :2].T),
            (1, 0): first[:, 0] / self._half[0],
            (0, 1): first[:, 1] / self._half[1],
        }
        for table in self.tables[1:]:
            neurons = torch.stack(self._activated(z, needed))
            z = dict(zip(needed, (neurons @ table[:, :-1].T).unbind(), strict=True))
            z[0, 0] = z[0, 0] + table[:, -1]
        results = [neurons @ self.output[:-1] for neurons in self._activated(z, orders)]
        return torch.stack(
            [u + self.output[-1] if order == (0, 0) else u for u, order in zip(results, orders, strict=True)]
        )

    def _activated(self, z: dict[Order, Tensor], orders: Sequence[Order]) -> list[Tensor]:
        """Those derivatives of σ(z). A derivative that `z` lacks is zero, as the higher ones are in the first layer."""
        sigma = _sigma(z[0, 0], self._activation, max(map(sum, orders)))

        @functools.cache
        def product(factors: tuple[Order, ...]) -> Tensor:
            return z[factors[0]] if len(factors) == 1 else product(factors[:-1]) * z[factors[-1]]

        results = []
        for order in orders:
            multipliers: dict[int, Tensor] = {}  # of σ⁽ᵏ⁾, by k
            for factors, count in faa_di_bruno(order).items():
                if factors and all(factor in z for factor in factors):
                    k = len(factors)
                    term = product(factors) if count == 1 else count * product(factors)
                    multipliers[k] = multipliers[k] + term if k in multipliers else term
            terms = [sigma[k] * multiplier for k, multiplier in multipliers.items()]
            results.append(functools.reduce(torch.add, terms) if terms else sigma[0])
        product.cache_clear()  # it refers to itself, so its tensors would wait for the garbage collector
        return results


def _sigma(z: Tensor, activation: str, highest: int) -> list[Tensor]:
    """σ(z), σ′(z) and so on, each of which autograd can differentiate once."""
    with torch.no_grad():
        if activation == "sin":
            sine, cosine = z.sin(), z.cos()
            table = [sine, cosine, -sine, -cosine, sine, cosine]
        else:
            values: Array = activation_of(activation).derivatives(z.detach().numpy(), highest + 1)
            table = list(torch.from_numpy(values))
    return [_WithSlope.apply(z, table[k], table[k + 1]) for k in range(highest + 1)]


class _WithSlope(torch.autograd.Function):
    """A function of z whose value and slope are already known."""

    @staticmethod
    def forward(ctx: Any, z: Tensor, value: Tensor, slope: Tensor) -> Tensor:
        ctx.slope = slope
        return value.view_as(value)

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, None, None]:
        return gradients[0] * ctx.slope, None, None
