"""FastLSQ: Gaussian random Fourier features with boundary rows, solved by its QR, which is quicker than its SVD."""

import math
import warnings

import torch

from benchmarks.peers.contestant import DENSITIES, WIDTHS, Contestant, Field, bandwidths
from benchmarks.peers.random_features import as_field, collocate, fenced
from rnn_core import Problem

with fenced():
    from fastlsq.basis import SinusoidalBasis
    from fastlsq.linalg import solve_lstsq


def _solve(
    problem: Problem, size: int, seed: int, bandwidth: float, density: float, points: str, weight: float, ridge: float
) -> Field:
    at, sigma = collocate(problem, size, density, points), bandwidth * math.sqrt(size)
    with fenced(), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # its QR warns of the low rank that these features always have
        torch.default_generator.manual_seed(seed)
        basis = SinusoidalBasis.random(2, size, sigma, normalize=False)
        # Rows are brought to the size of the features, and the boundary's are then `weight` times heavier.
        scale, edges = 1 / (weight * sigma**problem.order), basis.cache(at.edges)
        inside = (
            basis.laplacian(at.inside).mul_(-scale) if at.slopes is None else basis.biharmonic(at.inside).mul_(scale)
        )
        rows = [inside, basis.evaluate(at.edges, edges)]
        targets = [at.source * scale, at.values]
        if at.slopes is not None:
            sides, ends = basis.gradient(at.edges, edges).chunk(2)
            rows.append(torch.cat([sides[:, 0], ends[:, 1]]) / sigma)
            targets.append(at.slopes / sigma)
        coefficients = solve_lstsq(torch.cat(rows), torch.cat(targets), mu=ridge, method="qr")
    return as_field(basis.evaluate, coefficients)


FASTLSQ = Contestant(
    "FastLSQ",
    _solve,
    WIDTHS,
    {
        "bandwidth": bandwidths(0.23),
        "density": DENSITIES,
        "points": ("uniform", "gauss"),
        "weight": (1, 10, 100, 1000, 10_000),
        "ridge": (1e-26, 1e-30, 0.0),
    },
    random=True,
)
