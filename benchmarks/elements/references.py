"""Reference solutions at two resolutions, kept on disk as values at a few hundred points."""

import hashlib
import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import ngsolve
import numpy as np

from benchmarks.elements.equations import solve_on, values_at
from benchmarks.elements.meshes import Geometry, Grading
from benchmarks.problems.description import Description, Plate
from benchmarks.problems.truth import Sampled

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rnn-lab" / "references"

_POINTS = 500
_MARGIN = 1e-5  # of the shape's size; it keeps the points inside curved elements
_ELEMENTS_ACROSS = 4
_CORRECTIONS = 4


@dataclass(frozen=True)
class Resolution:
    order: int
    grading: Grading


# Both the order and the depth rise, so that the gap shows a smooth error and a singular one alike.
_ELLIPTIC = Resolution(10, Grading(13)), Resolution(13, Grading(17))
_PLATE = Resolution(7, Grading(13, 10, 5, 3)), Resolution(9, Grading(16, 12, 6, 4))


@dataclass(frozen=True)
class Reference:
    """The finer solution, and its relative L² distance from the coarser one, which stands for its own error."""

    truth: Sampled
    accuracy: float


def resolutions(description: Description) -> tuple[Resolution, Resolution]:
    """The coarser and the finer."""
    return _PLATE if isinstance(description.equation, Plate) else _ELLIPTIC


def solve_graded(description: Description, resolution: Resolution) -> Any:
    """u as a function of arrays x and y."""
    ngsolve.SetNumThreads(1)
    geometry = Geometry(description)
    largest = min(description.shape.size / _ELEMENTS_ACROSS, geometry.width, (description.wavelength or np.inf) / 2)
    mesh = geometry.mesh(largest, resolution.grading)
    mesh.Curve(resolution.order)
    return partial(values_at, solve_on(geometry, mesh, resolution.order, corrections=_CORRECTIONS))


def reference(description: Description) -> Reference:
    """It is computed once. Delete the folder `CACHE` after a change to the finite elements."""
    key = hashlib.sha256(repr((description, resolutions(description), _POINTS)).encode()).hexdigest()
    path = CACHE / f"{key[:24]}.npy"
    if not path.exists():
        x, y = description.shape.sample(_POINTS, _MARGIN)
        solutions = [solve_graded(description, resolution)(x, y) for resolution in resolutions(description)]
        CACHE.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}.npy")
        np.save(unfinished, [x, y, *solutions])
        unfinished.replace(path)
    saved = np.load(path)
    located = np.isfinite(saved).all(axis=0)  # now and then NGSolve fails to find a point in a curved element
    x, y, coarse, fine = saved[:, located]
    return Reference(Sampled(x, y, fine), float(np.linalg.norm(coarse - fine) / np.linalg.norm(fine)))
