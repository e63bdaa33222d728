"""Fields on the test points, in few enough bytes to cache dozens of them and send them to a phone."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from rnn_core.geometry.edges import Mask
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array

_MOST_CELLS = 200  # a side of a fine lattice: the test grid of a sparse domain has more, and most of them empty
_RINGS = 2  # of cells beyond the outline, so that the colour reaches it everywhere


@dataclass(frozen=True)
class Lattice:
    """The cells of a picture. A coarse lattice has every second cell of the fine one each way, from the first.

    x, y: the cells' centres, which lie on the test grid.
    filled: (along x, along y), which of them are in the domain or just outside it.
    places: for each of those, in the order of `filled`, the index of the nearest test point.
    """

    x: Array
    y: Array
    filled: Mask
    places: NDArray[np.intp]


@dataclass(frozen=True)
class Picture:
    """A field on the filled points of a lattice: value = middle + half · (code / the type's largest)^power.

    A fine picture has 16 bits a cell. A coarse one has a quarter of the cells, and 8 bits.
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
    fine_stride = math.ceil(len(inside) / _MOST_CELLS)
    stride = fine_stride if fine else 2 * fine_stride
    kept = slice(fine_stride // 2, None, stride)
    distance, nearest = distance_transform_edt(~inside, return_indices=True)
    places = (np.cumsum(inside).reshape(inside.shape) - 1)[tuple(nearest)]
    filled = distance[kept, kept] <= _RINGS * stride
    return Lattice(grid.x.ravel()[kept], grid.y.ravel()[kept], filled, places[kept, kept][filled])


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


def along_x(domain: Domain, picture: Picture) -> tuple[Array, Array]:
    """x and the values there, for a picture on a steady interval, which does not vary across."""
    cells = lattice(domain, picture.fine)
    return cells.x, picture.values.reshape(cells.filled.shape)[:, 0]


def places_along_x(domain: Domain, places: NDArray[np.uint16]) -> Array:
    """Each distinct x among these `positions`."""
    low, high = domain.box[0]
    return low + (high - low) * (np.unique(places[:, 0]) / np.iinfo(np.uint16).max)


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
