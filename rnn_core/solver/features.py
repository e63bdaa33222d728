"""The random network of the paper's Section 2.1, and differential operators applied to its neurons at many points.

    Φ(s, t) = σ(W_L ⋯ σ(W₂ σ(W₁ (s, t) + b₁) + b₂) ⋯ + b_L)

The M entries φⱼ of Φ are the *features*. The weights W and biases b are drawn once and never trained. The inputs s and
t are x and y, mapped so that the domain's bounding box is [−1, 1]². Derivatives are taken in x and y, by `layers.py`.

Tensors are float64 on the CPU, with a row a neuron and a column a point. Points go through a chunk at a time.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor

from rnn_core.geometry.edges import Pair, Points
from rnn_core.operators import Array, Operator, order_of
from rnn_core.solver.layers import FirstLayer, GridSine, LaterLayer, Sigma, Slopes, sigma_at
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings

CHUNK = 2**18  # entries in one tensor: large enough for all threads to work, small enough to stay in cache
_FEWEST_POINTS = 32  # in a chunk
_SHORTEST_LINE = 4  # of a grid on which the sines separate: below this nothing is saved
_VECTOR = 16  # matrix products are a fifth faster on a multiple of this many points


class Features:
    """M functions φⱼ of the point, of which a solution is a linear combination."""

    def apply(self, points: Points, operators: Sequence[Operator]) -> Iterator[tuple[slice, list[Tensor]]]:
        """For each chunk of the points: which points those are, and each operator applied to the φⱼ, as (M, points)."""
        raise NotImplementedError

    def combine(self, points: Points, operator: Operator, coefficients: Array, apart: int = 1) -> Array:
        """The operator applied to Σⱼ wⱼ φⱼ, for each w among the `coefficients` (K, M). The result is (K, points).

        Sums round differently together, so the first `apart` are taken one by one, and get the digits they get alone.
        """
        result = np.empty((len(coefficients), points.size))
        tensor = torch.from_numpy(coefficients)
        groups = [*tensor[:apart, None], tensor[apart:]]
        for chunk, (neurons,) in self.apply(points, [operator]):
            result[:, chunk] = torch.cat([group @ neurons for group in groups]).numpy()
        return result


class Network(Features):
    """Fixed random layers on (s, t), for a box with these half sides in x and y.

    A neuron's weights depend on the seed and its place alone, never on M.
    """

    def __init__(
        self, settings: Settings, half: Pair, tables: Sequence[Array] | None = None, dimensions: int = 2
    ) -> None:
        """`tables` are stored weights to use in place of drawn ones, in the form that `tables()` gives.

        With one of the `dimensions` it is a network of x alone: the weights of the second input are 0.
        """
        widths = (2, *settings.hidden, settings.m)
        self.activation = settings.activation
        self.layers: list[tuple[Tensor, Tensor]] = []  # the weights and the biases of each
        for drawn in tables or _drawn_tables(settings):
            weight = torch.from_numpy(drawn[:, :-1].copy())
            bias = torch.from_numpy(drawn[:, -1:].copy())
            self.layers.append((weight, bias))
        self.layers[0][0][:, dimensions:] = 0
        self._slopes = Slopes(self.layers[0][0].numpy() / half)
        self._chunk = max(CHUNK // max(widths), _FEWEST_POINTS)

    def tables(self) -> list[Array]:
        """For each layer, (neurons, inputs + 1): its weights, with the biases as a last column."""
        return [torch.cat(layer, dim=1).numpy() for layer in self.layers]

    def apply(self, points: Points, operators: Sequence[Operator]) -> Iterator[tuple[slice, list[Tensor]]]:
        """For each chunk of the points, each operator applied to every neuron of the last layer."""
        flat_operators = [_flattened(operator, points) for operator in operators]
        highest = max(map(order_of, operators))
        for chunk, sigma in self._first_activations(points, highest):
            pause()
            layer: FirstLayer | LaterLayer = FirstLayer(sigma, self._slopes)
            for weight, bias in self.layers[1:]:
                z = torch.addmm(bias, weight, layer.sigma.factor(0))
                layer = LaterLayer(sigma_at(z, self.activation, highest), weight, layer)
            yield chunk, [layer.apply(_within(operator, chunk)) for operator in flat_operators]

    def _first_activations(self, points: Points, highest: int) -> Iterator[tuple[slice, Sigma]]:
        """σ(z) in the first layer, for each chunk of the points."""
        is_grid = points.s.shape[1:] == points.t.shape[:-1] == (1,)  # s is a column, and t a row
        if self.activation == "sin" and is_grid and _SHORTEST_LINE <= points.t.size <= 2 * self._chunk:
            return self._on_grid(points)
        return self._on_scattered(points, highest)

    def _on_scattered(self, points: Points, highest: int) -> Iterator[tuple[slice, Sigma]]:
        weight, bias = self.layers[0]
        inputs = torch.from_numpy(np.array([points.flat(points.s), points.flat(points.t)]))
        for chunk in self._chunks(points.size, line=1):
            z = torch.addmm(bias, weight, inputs[:, chunk])
            yield chunk, sigma_at(z, self.activation, highest)

    def _on_grid(self, grid: Points) -> Iterator[tuple[slice, Sigma]]:
        weight, bias = self.layers[0]
        of_s, of_t = weight.numpy().T[:, :, None, None]
        part_in_t = torch.from_numpy(of_t * grid.t)
        waves_in_t = (torch.sin(part_in_t), torch.cos(part_in_t))
        line = grid.t.size
        for chunk in self._chunks(grid.size, line):
            s = grid.s[chunk.start // line : chunk.stop // line]
            part_in_s = torch.from_numpy(of_s * s + bias.numpy()[:, None])
            yield chunk, GridSine(part_in_s, waves_in_t)

    def _chunks(self, size: int, line: int) -> list[slice]:
        """Chunks of about equal size, each made of whole lines of points."""
        unit = math.lcm(line, _VECTOR)
        if unit > self._chunk:
            unit = line
        count = math.ceil(size / self._chunk)
        step = unit * math.ceil(size / count / unit)
        return [slice(start, min(start + step, size)) for start in range(0, size, step)]


def _drawn_tables(settings: Settings) -> list[Array]:
    """For each layer, (neurons, inputs + 1): its weights, and its biases last. Each has a random stream of its own."""
    tables = []
    for depth, (inputs, neurons) in enumerate(pairwise((2, *settings.hidden, settings.m))):
        random = np.random.default_rng([depth, settings.seed % 2**64])
        shape = (neurons, inputs + 1)
        if settings.init == "normal":
            tables.append(random.normal(0.0, settings.rm, shape))
        else:
            bound = settings.rm if settings.init == "uniform" else inputs**-0.5
            tables.append(random.uniform(-bound, bound, shape))
    return tables


def operator_chunks(points: Points, operators: Sequence[Operator], size: int) -> Iterator[tuple[slice, list[Operator]]]:
    """The points `size` at a time: which points those are, and the operators with their coefficients there."""
    flat_operators = [_flattened(operator, points) for operator in operators]
    for start in range(0, points.size, size):
        pause()
        chunk = slice(start, min(start + size, points.size))
        yield chunk, [_within(operator, chunk) for operator in flat_operators]


def _flattened(operator: Operator, points: Points) -> Operator:
    return {order: points.flat(c) if isinstance(c, np.ndarray) else c for order, c in operator.items()}


def _within(operator: Operator, chunk: slice) -> Operator:
    return {order: c[chunk] if isinstance(c, np.ndarray) else c for order, c in operator.items()}
