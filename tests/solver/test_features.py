"""The forward derivatives against autograd."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from rnn_core import Rectangle, Settings
from rnn_core.solver import features
from rnn_core.solver.features import Network

DOMAIN = Rectangle((-1, 2), (3, 3.5))
ORDERS = [(i, k - i) for k in range(5) for i in range(k + 1)]
DEPTHS = [(), (7,), (6, 5), (4, 5, 4)]


def by_autograd(network, x, y):
    """Every derivative of every neuron, with the input map written out here."""
    x, y = (torch.tensor(v, requires_grad=True) for v in (x, y))
    h = torch.stack([(x - 0.5) / 1.5, (y - 3.25) / 0.25])
    for weight, bias in network.layers:
        h = getattr(torch, network.activation)(weight @ h + bias)
    found = {(0, 0): list(h)}
    for i, j in ORDERS[1:]:
        below, variable = ((i - 1, j), x) if i else ((i, j - 1), y)
        found[i, j] = [torch.autograd.grad(v.sum(), variable, create_graph=True)[0] for v in found[below]]
    return {order: torch.stack(rows).detach().numpy() for order, rows in found.items()}


def forward(network, points, operator):
    return np.hstack([rows.numpy().copy() for _, (rows,) in network.apply(points, [operator])])


@pytest.mark.parametrize("activation", ["sin", "tanh"])
@pytest.mark.parametrize("hidden", DEPTHS)
def test_derivatives_and_operators_agree_with_autograd(activation, hidden, monkeypatch):
    monkeypatch.setattr(features, "CHUNK", 1)  # several chunks of points
    random = np.random.default_rng(1)
    x, y = random.uniform(-1, 2, 70), random.uniform(3, 3.5, 70)
    network = Network(Settings(m=4, hidden=hidden, activation=activation, rm=0.9), DOMAIN.half)
    points, truth = DOMAIN.from_xy(x, y), by_autograd(network, x, y)
    singles = [{order: 1.0} for order in ORDERS]
    mixed = [
        {ORDERS[i]: random.normal(size=70) if random.random() < 0.6 else random.normal() for i in chosen}
        for chosen in (range(15), range(6), *(random.permutation(15)[:5] for _ in range(8)))
    ]
    for operator in singles + mixed:
        expected = sum(c * truth[order] for order, c in operator.items())
        np.testing.assert_allclose(forward(network, points, operator), expected, atol=1e-12 * abs(expected).max())


@pytest.mark.parametrize("hidden", DEPTHS[:2])
@pytest.mark.parametrize("shape", [(23, 5), (9, 16), (1, 40), (3, 70), (50, 1)])
def test_a_tensor_grid_agrees_with_autograd(hidden, shape, monkeypatch):
    monkeypatch.setattr(features, "CHUNK", 1)
    random = np.random.default_rng(2)
    grid = DOMAIN.from_xy(random.uniform(-1, 2, (shape[0], 1)), random.uniform(3, 3.5, (1, shape[1])))
    network = Network(Settings(m=4, hidden=hidden, rm=3), DOMAIN.half)
    truth = by_autograd(network, grid.flat(grid.x), grid.flat(grid.y))
    operator = {order: random.normal(size=shape) for order in ORDERS}
    for terms in ({(0, 0): 1.0}, {(1, 0): 1.0}, operator):
        expected = sum(grid.flat(c) * truth[order] for order, c in terms.items())
        np.testing.assert_allclose(forward(network, grid, terms), expected, atol=1e-12 * abs(expected).max())


@pytest.mark.parametrize("hidden", DEPTHS)
def test_a_neuron_does_not_depend_on_m(hidden):
    small, large = (Network(Settings(m=m, hidden=hidden), DOMAIN.half).layers[-1] for m in (5, 40))
    assert all(torch.equal(a, b[:5]) for a, b in zip(small, large, strict=True))


def test_weights_fill_their_stated_range():
    for settings, bounds in [(Settings(rm=3), (3, 3)), (Settings(init="default", rm=3), (2**-0.5, 0.1))]:
        for layer, bound in zip(Network(settings, DOMAIN.half).layers, bounds, strict=True):
            assert all(0.9 * bound < part.abs().max() <= bound for part in layer)


def test_seeds_far_apart_or_negative_differ():
    networks = [Network(replace(Settings(), seed=seed), DOMAIN.half) for seed in (1, -1, 1 + 2**32, 2**63 - 1)]
    assert len({float(network.layers[0][0][0, 0]) for network in networks}) == 4
