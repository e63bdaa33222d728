"""Fields on the test points, in few enough bytes to cache dozens of them and send them to a phone."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rnn_core.geometry.edges import Mask
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array

_COARSE_STRIDE = 2


@dataclass(frozen=True)
class Lattice:
    """The points of the test grid at which a picture has values: all, or every second one each way.

    first, step: where they lie along either side of the bounding box, as shares of that side.
    filled: (along x, along y), which of them are in the domain.
    places: for each of those, in the order of `filled`, its index among the test points.
    """

    first: float
    step: float
    filled: Mask
    places: NDArray[np.intp]


@dataclass(frozen=True)
class Picture:
    """A field on the filled points of a lattice: value = middle + half · (code / the type's largest)^power.

    A fine picture has every test point, in 16 bits. A coarse one has a quarter of them, in 8.
    """

    codes: NDArray[np.signedinteger]
    middle: float
    half: float
    power: int
    fine: bool

    @property
    def values(self) -> Array:
        return self.middle + self.half * (self.codes / np.iinfo(self.codes.dtype).max) ** self.power


@lru_cache(maxsize=16)
def lattice(domain: Domain, fine: bool) -> Lattice:
    grid, inside = domain.test_grid()
    stride = 1 if fine else _COARSE_STRIDE
    shares = (grid.s.ravel()[::stride] + 1) / 2
    places = np.cumsum(inside).reshape(inside.shape) - 1
    filled = inside[::stride, ::stride]
    return Lattice(float(shares[0]), float(shares[1] - shares[0]), filled, places[::stride, ::stride][filled])


def of_values(domain: Domain, values: Array, fine: bool) -> Picture:
    """In even steps from the least value to the greatest."""
    values = _finite(values)
    low = float(values.min())
    high = float(values.max())
    middle = high / 2 + low / 2
    half = high / 2 - low / 2
    shares = (values[lattice(domain, fine).places] - middle) / (half or 1.0)
    return Picture(_codes(shares, fine), middle, half, 1, fine)


def of_errors(domain: Domain, errors: Array, fine: bool) -> Picture:
    """In steps that shrink towards zero, so that 8 bits reach six decades below the largest error.

    The sign is kept: the error is smooth where its size is not, so a coarse picture can be interpolated.
    """
    errors = _finite(errors)
    largest = float(abs(errors).max())
    shares = np.cbrt(errors[lattice(domain, fine).places] / (largest or 1.0))
    return Picture(_codes(shares, fine), 0.0, largest, 3, fine)


def positions(domain: Domain, x: Array, y: Array) -> NDArray[np.uint16]:
    """(points, 2): each point's place in the domain's bounding box, from 0 to 65535 each way."""
    points = domain.from_xy(np.ravel(x), np.ravel(y))
    shares = (np.column_stack([points.s, points.t]) + 1) / 2
    return np.rint(np.clip(shares, 0, 1) * np.iinfo(np.uint16).max).astype(np.uint16)


def _finite(values: Array) -> Array:
    """A test point may lie under a point load, where u is infinite. It takes the nearest finite extreme."""
    finite = np.isfinite(values)
    if finite.all():
        return values
    kept = values[finite] if finite.any() else np.zeros(1)
    return np.nan_to_num(values, nan=kept.max(), posinf=kept.max(), neginf=kept.min())


def _codes(shares: Array, fine: bool) -> NDArray[np.signedinteger]:
    """Numbers from −1 to 1 as whole numbers."""
    kind: type[np.signedinteger] = np.int16 if fine else np.int8
    return np.rint(shares.clip(-1, 1) * np.iinfo(kind).max).astype(kind)
