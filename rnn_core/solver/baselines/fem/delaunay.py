"""Refinement of a constrained Delaunay triangulation: halve the long edges, flip, and smooth.

Each pass changes many edges at once, in NumPy, no two of which belong to one triangle. Fixed edges are never touched,
so a layer that is thinner than the mesh size keeps its thin triangles, and costs nothing extra.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rnn_core.geometry.edges import Mask, Pair
from rnn_core.operators import Array
from rnn_core.solver.pause import pause

Indices = NDArray[np.intp]

_TOO_LONG = 1.4  # of the wanted size. Halves of a shorter edge would be further from that size
_TOO_CLOSE = 0.5  # of the wanted size: the least distance of a new vertex from all others
_MOST_PASSES = 200
_SMOOTHINGS = 4


class _InnerEdges(NamedTuple):
    """Edges from the vertex a to b. The triangle (a, b, c) lies on the `left`, and (b, a, d) on the `right`."""

    a: Indices
    b: Indices
    c: Indices
    d: Indices
    left: Indices
    right: Indices


class Triangulation:
    """vertices (V, 2); triangles (T, 3), each anticlockwise; materials (T,); fixed_edges (E, 2).

    The vertices given here, and those of `pin`, never move.
    """

    def __init__(self, vertices: Array, triangles: Indices, materials: Indices, fixed_edges: Indices) -> None:
        self.vertices = vertices
        self.triangles = triangles
        self.materials = materials
        self._fixed_keys = edge_keys(*fixed_edges.T)
        self._pinned = len(vertices)

    def pin(self, place: Pair) -> None:
        """Add a vertex at a place inside the mesh, if there is none yet. Call it before `refine`."""
        corners = self._places()[self.triangles] - complex(*place)
        areas = _cross(corners, np.roll(corners, -1, axis=1))
        holder = int(areas.min(axis=1).argmax())
        if not corners.all() or areas[holder].min() < -1e-12 * areas[holder].sum():  # or between an arc and its chord
            return
        a, b, c = self.triangles[holder]
        new = len(self.vertices)
        self.vertices = np.vstack([self.vertices, place])
        self.triangles[holder] = a, b, new
        self.triangles = np.vstack([self.triangles, (b, c, new), (c, a, new)])
        self.materials = np.append(self.materials, [self.materials[holder]] * 2)
        self._pinned += 1
        self._make_delaunay()

    def refine(self, size: Callable[[Array, Array], Array]) -> None:
        """Make the inner edges about `size(x, y)` long."""
        self._make_delaunay()
        for _ in range(_MOST_PASSES):
            pause()
            if not self._halve_long_edges(size):
                break
            self._flip()
        for _ in range(_SMOOTHINGS):
            self._make_delaunay()
            self._smooth()
        self._make_delaunay()

    def _make_delaunay(self) -> None:
        for _ in range(_MOST_PASSES):
            if not self._flip():
                return

    def _flip(self) -> bool:
        """Swap the diagonal of two triangles whose opposite angles add up to more than π. Whether any was swapped."""
        edges = self._inner_edges()
        a, b, c, d = (self._places()[index] for index in edges[:4])
        excess = abs(np.angle((b - c) / (a - c))) + abs(np.angle((a - d) / (b - d))) - np.pi
        chosen = self._apart(edges, excess > 1e-9, excess)
        self.triangles[chosen.left] = np.column_stack([chosen.a, chosen.d, chosen.c])
        self.triangles[chosen.right] = np.column_stack([chosen.b, chosen.c, chosen.d])
        return bool(chosen.a.size)

    def _halve_long_edges(self, size: Callable[[Array, Array], Array]) -> bool:
        """Whether any edge was halved. No new vertex comes close to another, as the middles of a fan's edges would."""
        edges = self._inner_edges()
        start, end = self.vertices[edges.a], self.vertices[edges.b]
        lengths = np.hypot(*(end - start).T)
        middles = (start + end) / 2
        sizes = size(*middles.T)
        wanted = lengths > _TOO_LONG * sizes
        wanted[wanted] = _tree(self.vertices).query(middles[wanted])[0] > _TOO_CLOSE * sizes[wanted]
        chosen = self._apart(edges, wanted, lengths)
        if not chosen.a.size:
            return False
        middles = (self.vertices[chosen.a] + self.vertices[chosen.b]) / 2
        nearby = _tree(middles).query_ball_point(middles, _TOO_CLOSE * size(*middles.T))
        is_first = np.array([min(others) for others in nearby]) == np.arange(len(middles))
        a, b, c, d, left, right = (column[is_first] for column in chosen)
        middle = len(self.vertices) + np.arange(a.size)
        self.vertices = np.vstack([self.vertices, middles[is_first]])
        self.triangles[left] = np.column_stack([a, middle, c])
        self.triangles[right] = np.column_stack([b, middle, d])
        self.triangles = np.vstack([self.triangles, np.column_stack([middle, b, c]), np.column_stack([middle, a, d])])
        self.materials = np.concatenate([self.materials, self.materials[left], self.materials[right]])
        return True

    def _smooth(self) -> None:
        """Move each free vertex to the mean of its neighbours, unless that would flatten one of its triangles."""
        before = self._places()
        own = self.triangles.ravel()
        neighbours = before[np.roll(self.triangles, 1, axis=1).ravel()]
        after = np.zeros_like(before)
        np.add.at(after, own, neighbours)
        after /= np.bincount(own)
        after[: self._pinned] = before[: self._pinned]
        least = 0.4 * self._areas(before)
        while (flattened := self.triangles[self._areas(after) < least]).size:
            if (after[flattened] == before[flattened]).all():
                break
            after[flattened] = before[flattened]
        self.vertices = np.column_stack([after.real, after.imag])

    def _inner_edges(self) -> _InnerEdges:
        """The edges that are not fixed. Each has a triangle on both sides."""
        start, end, opposite = (np.roll(self.triangles, -shift, axis=1).ravel() for shift in range(3))
        keys = edge_keys(start, end)
        order = keys.argsort()
        first, second = order[~np.isin(keys[order], self._fixed_keys)].reshape(-1, 2).T
        return _InnerEdges(start[first], end[first], opposite[first], opposite[second], first // 3, second // 3)

    def _apart(self, edges: _InnerEdges, wanted: Mask, priority: Array) -> _InnerEdges:
        """Those of the wanted edges that have the highest priority in both of their triangles."""
        ranked = np.flatnonzero(wanted)
        ranked = ranked[priority[ranked].argsort(kind="stable")]
        rank = np.arange(ranked.size)
        highest = np.full(len(self.triangles), -1)
        for side in (edges.left, edges.right):
            np.maximum.at(highest, side[ranked], rank)
        chosen = ranked[(highest[edges.left[ranked]] == rank) & (highest[edges.right[ranked]] == rank)]
        return _InnerEdges(*(column[chosen] for column in edges))

    def _places(self) -> NDArray[np.complex128]:
        return self.vertices[:, 0] + 1j * self.vertices[:, 1]

    def _areas(self, places: NDArray[np.complex128]) -> Array:
        a, b, c = places[self.triangles].T
        return _cross(b - a, c - a)


def edge_keys(one: Indices, other: Indices) -> NDArray[np.int64]:
    """One number for each pair of vertices, whichever comes first."""
    return np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)


def _cross(u: NDArray[np.complex128], v: NDArray[np.complex128]) -> Array:
    return u.real * v.imag - u.imag * v.real


def _tree(points: Array) -> Any:
    from scipy.spatial import KDTree  # slow to import

    return KDTree(points)
