"""An orthonormal basis V of the functions B, T B, T² B, …, for a resolvent T and some first functions B.

This is Arnoldi's method, a block at a time. The inner product is ∫ mass · u v. A function is its values at the
resolvent's places.
"""

import numpy as np

from rnn_core.operators import Array
from rnn_core.solver.patches.resolvent import PlaneResolvent
from rnn_core.solver.pause import pause

_ACCURACY = 1e-12  # of each global solve
_DEPENDENT = 1e-11  # a function of which less than this share is new adds nothing to the basis


class Krylov:
    """The basis has `size` functions, and T has been applied to the first `done` of them.

    starts: (places, functions). Directions among them that are smaller than `negligible` are left out.
    room: the most functions that it may hold.
    cutoff: T leaves out the roughest part of a function, as `Reduction.smooth_particular` explains.
    """

    def __init__(self, resolvent: PlaneResolvent, starts: Array, negligible: float, room: int, cutoff: float) -> None:
        self._resolvent = resolvent
        self._weights = resolvent.weights[:, None]
        self._starts = starts
        self._cutoff = cutoff
        self._basis = np.empty((room + 2 * starts.shape[1], len(starts)))  # memory is taken only as it is filled
        self._projection = np.zeros((len(self._basis), len(self._basis)))
        self._images: list[list[Array]] = []  # for each step, each patch's coefficients of T v
        self.room = room
        self.size = self.done = 0
        self._append(starts, negligible)

    @property
    def is_complete(self) -> bool:
        """Whether T leads to no new function, as when the first ones are modes."""
        return self.done == self.size

    @property
    def projection(self) -> Array:
        """(size, done): the H of T V = V H."""
        return self._projection[: self.size, : self.done]

    def starts(self) -> Array:
        """(size, functions): the coordinates of the first functions."""
        return self._basis[: self.size] @ (self._weights * self._starts)

    def values(self, coordinates: Array) -> Array:
        """(places, functions): V times these coordinates."""
        return self._basis[: len(coordinates)].T @ coordinates

    def images(self, patch: int) -> list[Array]:
        """The coefficients of T V on one patch, as blocks of columns."""
        return [step[patch] for step in self._images]

    def go_back(self, steps: int) -> None:
        """To the state after this many steps."""
        while len(self._images) > steps:
            self.size = self.done
            self.done -= self._images.pop()[0].shape[1]

    @property
    def steps(self) -> int:
        return len(self._images)

    def grow(self) -> None:
        """Apply T to the newest functions, and add what is new in the results."""
        newest = slice(self.done, self.size)
        pause()
        sources = self._resolvent.mass[:, None] * self._basis[newest].T
        self._images.append(self._resolvent.factored.solve_smooth(sources, self._cutoff, _ACCURACY))
        values = self._resolvent.values_of(self._images[-1])
        self.done = self.size
        largest = np.sqrt((self._weights * values**2).sum(axis=0).max())
        coordinates = self._append(values, _DEPENDENT * largest)
        self._projection[: self.size, newest] = coordinates

    def _append(self, block: Array, negligible: float) -> Array:
        """Extend the basis to span the block, and return the block's coordinates, (size, functions)."""
        old = self._basis[: self.size]
        coordinates = np.zeros((self.size, block.shape[1]))
        # T is nearly symmetric, so most of the block lies along the last few functions. Taking those out first lets
        # one pass over all the others do.
        first = max(self.size - 3 * block.shape[1], 0)
        coordinates[first:] = old[first:] @ (self._weights * block)
        block = block - old[first:].T @ coordinates[first:]
        mixture = np.eye(block.shape[1])  # the given block is old.T @ coordinates + block @ mixture
        for attempt in range(3):
            before = np.sqrt((self._weights * block**2).sum(axis=0).max())
            along = old @ (self._weights * block)
            block = block - old.T @ along
            coordinates += along @ mixture
            _, sizes, directions = np.linalg.svd(np.linalg.qr(np.sqrt(self._weights) * block, mode="r"))
            kept = sizes > (0.0 if attempt else negligible)
            block = block @ (directions[kept].T / sizes[kept])
            mixture = (sizes[kept, None] * directions[kept]) @ mixture
            if not kept.any() or sizes[kept][-1] > 0.3 * before:
                break
        self._basis[self.size : self.size + block.shape[1]] = block.T
        self.size += block.shape[1]
        return np.vstack([coordinates, mixture])
