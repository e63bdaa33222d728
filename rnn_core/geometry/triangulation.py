"""A mesh of triangles that follows a domain's boundary and the edges within it.

Points lie on those edges, and on a lattice between them that is finer in small patches. Their Delaunay triangulation
has every chord of an edge as a side, once the lattice keeps clear of the chords and the missing ones have been halved.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree

from rnn_core.geometry.edges import Edge, Mask, Points, distance
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array

Indices = NDArray[np.intp]

_LONGEST = 100  # times its width: a longer domain gets cells that are stretched along it
_FINEST = 2e-6  # of the domain's length: the least spacing that Qhull tells apart with ease
_PATCH_SHARE = 12  # a patch is at least resolution / this many cells across
_FEWEST_CHORDS = 24  # of a whole circle
_CLEARANCE = 0.7  # of a chord's length: how far the lattice keeps from its middle
_REPAIRS = 12


@dataclass(frozen=True)
class _Sheet:
    """The plane in which the triangles are well shaped: (s, t) times `scales`."""

    domain: Domain
    scales: Array

    def places(self, x: Array, y: Array) -> Array:
        points = self.domain.from_xy(x, y)
        return np.column_stack([points.s, points.t]) * self.scales

    def points(self, places: Array) -> Points:
        return self.domain.from_mapped(*(places / self.scales).T)


@dataclass
class _Chain:
    """An edge as chords between the points at these fractions."""

    edge: Edge
    fractions: Array

    def places(self, sheet: _Sheet) -> Array:
        return sheet.places(*self.edge.place(self.fractions))

    def halve(self, chords: Mask) -> None:
        middles = (self.fractions[:-1] + self.fractions[1:]) / 2
        self.fractions = np.unique(np.concatenate([self.fractions, middles[chords]]))


def triangulate(
    domain: Domain, edges: Sequence[Edge], marks: Array, boxes: Array, resolution: int, pause: Callable[[], None]
) -> tuple[Points, Indices]:
    """About resolution² points, more in small patches and along curves, and the (cells, 3) anticlockwise triangles.

    edges: the boundary and the inner edges, which meet only at their ends.
    marks: (count, 2), the x and y of points that the mesh must have.
    boxes: (patches, 4), the x0, x1, y0 and y1 of each patch.
    pause: called between the slow steps.
    """
    sheet = _Sheet(domain, np.maximum(np.array(domain.half) / max(domain.half), 1 / _LONGEST))
    spacing = math.sqrt(4 * sheet.scales.prod() * max(domain.fill, 0.05)) / resolution
    lattice, spacings = _lattice(sheet, spacing, boxes, max(2, resolution // _PATCH_SHARE))
    chains = [_chain(sheet, edge, spacing, resolution) for edge in edges]
    _open_gaps(chains)
    _match_lattice(sheet, chains, lattice, spacings)
    inner = sheet.points(lattice[_clear(sheet, chains, marks, lattice, spacings)])
    others = np.concatenate([marks @ [1, 1j], inner.x + 1j * inner.y])

    for _ in range(_REPAIRS):
        pause()
        places, paths = _numbered(chains, others)
        triangles = _delaunay(sheet.places(places.real, places.imag))
        missing = _missing_chords(paths, triangles)
        if not any(chords.any() for chords in missing):
            break
        for chain, chords in zip(chains, missing, strict=True):
            chain.halve(chords)

    centres = places[triangles].mean(axis=1)
    used, renumbered = np.unique(triangles[domain.contains(centres.real, centres.imag)], return_inverse=True)
    return domain.from_xy(places[used].real, places[used].imag), renumbered.reshape(-1, 3)


def _lattice(sheet: _Sheet, spacing: float, boxes: Array, across: int) -> tuple[Array, Array]:
    """Places on nested grids, each twice as fine as the last, and the spacing of the finest grid at each."""
    counts = np.ceil(2 * sheet.scales / spacing - 1e-9).astype(int)
    deepest = max(0, math.floor(math.log2(spacing / _FINEST)))
    unit = 2 * sheet.scales / (counts << deepest)
    lows = sheet.places(boxes[:, 0], boxes[:, 2]).clip(-sheet.scales, sheet.scales)
    highs = sheet.places(boxes[:, 1], boxes[:, 3]).clip(-sheet.scales, sheet.scales)
    sides = np.maximum((highs - lows).max(axis=1), _FINEST)
    levels = np.round(np.log2(spacing * across / sides)).clip(0, deepest).astype(int)

    blocks = [_block(np.zeros(2), counts << deepest, 2**deepest)]
    for low, high, level in zip(lows, highs, levels, strict=True):
        if level > 0:
            blocks.append(_block((low + sheet.scales) / unit, (high + sheet.scales) / unit, 2 ** (deepest - level)))
    table = np.concatenate(blocks)
    table = table[np.argsort(table[:, 2], kind="stable")]
    _, firsts = np.unique(table[:, 0] + 1j * table[:, 1], return_index=True)
    return table[firsts, :2] * unit - sheet.scales, table[firsts, 2] * unit.max()


def _block(low: Array, high: Array, stride: int) -> Array:
    """Rows (i, j, stride) for the multiples i and j of the stride from `low` to `high`."""
    first = np.ceil(low / stride - 1e-6)
    last = np.floor(high / stride + 1e-6)
    i, j = np.meshgrid(np.arange(first[0], last[0] + 1), np.arange(first[1], last[1] + 1))
    return stride * np.column_stack([i.ravel(), j.ravel(), np.ones(i.size)])


def _chain(sheet: _Sheet, edge: Edge, spacing: float, resolution: int) -> _Chain:
    turns = edge.turning / math.tau
    _, lengths = _chords(_Chain(edge, np.linspace(0, 1, 17)).places(sheet))
    count = math.ceil(max(lengths.sum() / spacing, turns * max(resolution, _FEWEST_CHORDS)) * (1 - 1e-9))
    return _Chain(edge, np.linspace(0, 1, count + 1))


def _chords(places: Array) -> tuple[Array, Array]:
    """The middles and the lengths of a polyline's chords."""
    return (places[:-1] + places[1:]) / 2, np.linalg.norm(np.diff(places, axis=0), axis=1)


def _match_lattice(sheet: _Sheet, chains: Sequence[_Chain], lattice: Array, spacings: Array) -> None:
    """Halve the chords until each is about as short as the finest lattice that reaches it."""
    for spacing in np.unique(spacings)[::-1][1:]:
        finer = KDTree(lattice[spacings <= spacing])
        for chain in chains:
            while True:
                middles, lengths = _chords(chain.places(sheet))
                too_long = (lengths > 1.5 * spacing) & (finer.query(middles)[0] < lengths)
                if not too_long.any():
                    break
                chain.halve(too_long)


def _open_gaps(chains: Sequence[_Chain]) -> None:
    """Halve the chords of a curve where it passes so near to another edge that they could cross it."""
    for chain in chains:
        edge = chain.edge
        for _ in range(0 if edge.is_straight else _REPAIRS // 2):
            middles = (chain.fractions[:-1] + chain.fractions[1:]) / 2
            x, y = edge.place(middles)
            gaps = np.full(len(x), np.inf)
            for other in chains:
                if other is not chain:
                    gaps = np.minimum(gaps, distance(other.edge, x, y))
            bulges = abs(edge.bend(middles)) * (edge.length * np.diff(chain.fractions)) ** 2 / 8
            if (gaps > 4 * bulges).all():
                break
            chain.halve(gaps <= 4 * bulges)


def _clear(sheet: _Sheet, chains: Sequence[_Chain], marks: Array, lattice: Array, spacings: Array) -> Mask:
    """Which places of the lattice lie inside, and not too near to a chord or a mark."""
    points = sheet.points(lattice)
    clear = np.array(sheet.domain.contains(points.x, points.y))
    tree = KDTree(lattice)
    for chain in chains:
        middles, lengths = _chords(chain.places(sheet))
        for crowding in tree.query_ball_point(middles, _CLEARANCE * lengths):
            clear[crowding] = False
    for mark in sheet.places(*marks.T):
        clear &= np.linalg.norm(lattice - mark, axis=1) > spacings / 2
    return clear


def _numbered(chains: Sequence[_Chain], others: NDArray[np.complex128]) -> tuple[NDArray[np.complex128], list[Indices]]:
    """All places once each, as x + iy, and for each chain the numbers of its own."""
    along = []
    for chain in chains:
        x, y = chain.edge.place(chain.fractions)
        along.append(x + 1j * y)
    places, numbers = np.unique(np.concatenate([*along, others]), return_inverse=True)
    return places, np.split(numbers, np.cumsum([len(path) for path in along]))[:-1]


def _delaunay(places: Array) -> Indices:
    """Far corners keep straight edges off the convex hull, where rounding would leave flat triangles."""
    far = 3.0 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    triangles = Delaunay(np.concatenate([places, far])).simplices.astype(np.intp)
    return triangles[(triangles < len(places)).all(axis=1)]


def _missing_chords(paths: Sequence[Indices], triangles: Indices) -> list[Mask]:
    def codes(starts: Indices, ends: Indices) -> Indices:
        return (np.minimum(starts, ends) << 32) + np.maximum(starts, ends)

    chords = [codes(path[:-1], path[1:]) for path in paths]
    missing = ~np.isin(np.concatenate(chords), codes(triangles, np.roll(triangles, 1, axis=1)))
    return np.split(missing, np.cumsum([len(own) for own in chords[:-1]]))
