"""pyRFM: one patch of its sine features with boundary rows, solved by its QR with normalized rows.

The patch's radius sets the bandwidth. With one patch the partition of unity is 1, so it is not evaluated.
"""

import io
import logging
import math
from contextlib import redirect_stdout

import torch

from benchmarks.peers.contestant import DENSITIES, WIDTHS, Contestant, Field, bandwidths
from benchmarks.peers.random_features import as_field, collocate, fenced
from rnn_core import Problem

with fenced():
    from pyrfm import RFMBase, RFSin

logging.getLogger("rfm_logger").setLevel(logging.ERROR)  # it logs to standard output, where the tables go


def _solve(problem: Problem, size: int, seed: int, bandwidth: float, density: float, points: str, damp: float) -> Field:
    at, radius = collocate(problem, size, density, points), 1 / (bandwidth * math.sqrt(size))
    with fenced(), redirect_stdout(io.StringIO()):  # it prints each residual
        model = RFMBase(2, size, [-1, 1, -1, 1], rf=RFSin, centers=[[0.0, 0.0]], radii=[[radius, radius]], seed=seed)
        (patch,) = model.submodels.flat_data
        inside = -(patch.second_derivative(at.inside, 0, 0) + patch.second_derivative(at.inside, 1, 1))
        rows = [inside, patch(at.edges)]
        targets = [at.source, at.values]
        if at.slopes is not None:
            # −Δ multiplies a sine by |k|². RFSin.higher_order_derivative overwrites its own cache in version 0.4.2.
            inside *= (patch.weights / radius).square().sum(dim=0)
            rows += [patch.first_derivative(part, axis) for axis, part in enumerate(at.edges.chunk(2))]
            targets.append(at.slopes)
        coefficients = model.compute(torch.cat(rows), damp=damp, verbose=False).solve(torch.cat(targets))
    return as_field(patch, coefficients)


PYRFM = Contestant(
    "pyRFM",
    _solve,
    WIDTHS,
    {
        "bandwidth": bandwidths(0.35),
        "density": DENSITIES,
        "points": ("uniform", "gauss"),
        "damp": (1e-13, 1e-14, 1e-15, 1e-16, 0.0),
    },
    random=True,
)
