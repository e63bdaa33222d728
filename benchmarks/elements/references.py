"""Reference solutions at two resolutions, kept on disk as values at a few hundred points, and a few totals."""

import hashlib
import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import ngsolve
import numpy as np

from benchmarks.elements.equations import derivatives_at, flux_of, mean_of, solve_on, values_at
from benchmarks.elements.meshes import Geometry, Grading
from benchmarks.problems.description import Description, Plate
from benchmarks.problems.known import MARGIN, POINTS, Known, Reference, derivative_names, point_probes, rms
from benchmarks.problems.shapes import Array
from benchmarks.problems.truth import Sampled

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rnn-lab" / "references"

_ELEMENTS_ACROSS = 4
_CORRECTIONS = 4


@dataclass(frozen=True)
class Resolution:
    order: int
    grading: Grading


# Both the order and the depth rise, so that the gap shows a smooth error and a singular one alike.
_ELLIPTIC = Resolution(10, Grading(13)), Resolution(13, Grading(17))
_PLATE = Resolution(7, Grading(13, 10, 5, 3)), Resolution(9, Grading(16, 12, 6, 4))
# Now and then rounding spoils the finer plate, on its tiniest elements. The coarser is then checked by a third.
_SHALLOW_PLATE = Resolution(6, Grading(10, 8, 4, 2))
_SPOILT = 1e-3


def resolutions(description: Description) -> tuple[Resolution, Resolution]:
    """The coarser and the finer."""
    return _PLATE if isinstance(description.equation, Plate) else _ELLIPTIC


def solve_graded(description: Description, resolution: Resolution) -> Any:
    """u as a function of arrays x and y."""
    return partial(values_at, _solved(Geometry(description), resolution))


def reference(description: Description) -> Reference:
    """The finer solution. Its distance from the coarser one stands for its own error.

    It is computed once. Delete the folder `CACHE` after a change to the finite elements.
    """
    key = hashlib.sha256(repr((description, resolutions(description), POINTS)).encode()).hexdigest()
    path = CACHE / f"{key[:24]}.npz"
    x, y = description.shape.sample(POINTS, MARGIN)
    if not path.exists():
        readings = [_readings(description, resolution, x, y) for resolution in resolutions(description)]
        coarse, fine = (fields[0] for fields, _ in readings)
        is_spoilt = not np.nanmax(abs(coarse - fine)) < _SPOILT * np.nanmax(abs(coarse))
        if is_spoilt and isinstance(description.equation, Plate):
            readings = [_readings(description, _SHALLOW_PLATE, x, y), readings[0]]
        CACHE.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}.npz")
        np.savez(unfinished, fields=[fields for fields, _ in readings], totals=[totals for _, totals in readings])
        unfinished.replace(path)
    with np.load(path) as saved:
        return _compared(description, x, y, saved["fields"], saved["totals"])


def _solved(geometry: Geometry, resolution: Resolution) -> Any:
    ngsolve.SetNumThreads(1)
    description = geometry.description
    largest = min(description.shape.size / _ELEMENTS_ACROSS, geometry.width, (description.wavelength or np.inf) / 2)
    mesh = geometry.mesh(largest, resolution.grading)
    mesh.Curve(resolution.order)
    return solve_on(geometry, mesh, resolution.order, corrections=_CORRECTIONS)


def _readings(description: Description, resolution: Resolution, x: Array, y: Array) -> tuple[Array, list[float]]:
    """u and its derivatives at the points; and its mean, its flux and the size of that flux's terms, or NaN."""
    geometry = Geometry(description)
    u = _solved(geometry, resolution)
    has_flux = not isinstance(description.equation, Plate) and description.exact is None
    flux = flux_of(geometry, u, resolution.order) if has_flux else (np.nan, np.nan)
    return derivatives_at(u, x, y), [mean_of(u, resolution.order), *flux]


def _compared(description: Description, x: Array, y: Array, fields: Array, totals: Array) -> Reference:
    """From the readings at both resolutions: `fields` (2, 3, points) and `totals` (2, 3).

    The two can agree on one number by chance. So none counts as more accurate than its whole field is on average.
    """
    located = np.isfinite(fields).all(axis=(0, 1))
    x = x[located]
    y = y[located]
    coarse, fine = fields[:, :, located]
    gaps = abs(coarse - fine)
    accuracy = rms(gaps[0]) / rms(fine[0])
    by_name = {}
    for name, values, gap in zip(derivative_names(description), fine, gaps, strict=False):
        by_name[name] = values, np.maximum(gap, rms(gap))
    probes = point_probes(description.shape, x, y, by_name)

    (coarse_mean, coarse_flux, _), (mean, flux, flux_size) = totals.tolist()
    probes["mean"] = Known(mean, max(abs(mean - coarse_mean), rms(gaps[0])))
    if np.isfinite(flux):
        probes["flux"] = Known(flux, max(abs(flux - coarse_flux), accuracy * flux_size))
    return Reference(Sampled(x, y, fine[0]), accuracy, probes)
