"""A slab: a row of patches across the interval, over one stretch of time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.operators import Array, Order
from rnn_core.solver.patches.slabs.element import Element, legendre_table


@dataclass(frozen=True, eq=False)
class Frame:
    """The patches between the rising `cuts`, from the time `start` on. A steady problem has the duration 0."""

    cuts: Array
    start: float = 0.0
    duration: float = 0.0

    def __len__(self) -> int:
        return len(self.cuts) - 1

    @cached
    def halves(self) -> Array:
        """Half the width of each patch."""
        return np.diff(self.cuts) / 2

    @cached
    def centers(self) -> Array:
        return self.cuts[:-1] + self.halves

    @property
    def half_duration(self) -> float:
        return self.duration / 2 or 1.0

    def grading(self, order: int) -> float:
        """How much less the highest continuous derivative weighs in the narrowest patch than in the widest."""
        return float(self.halves.min() / self.halves.max()) ** (order - 1)

    def x(self, s: Array) -> Array:
        """(patches, points): the places of the local coordinates `s` in each patch."""
        return self.cuts[:-1, None] + self.halves[:, None] * (1 + s)

    def t(self, r: Array) -> Array:
        return self.start + self.duration / 2 * (1 + r)

    def locate(self, other: "Frame", s: Array) -> tuple[Any, Array]:
        """For the places `s` in each patch of another frame: the patch of this one that holds each, and its s there.

        Places are measured from the nearest cuts, so that a tiny patch far from x = 0 loses no digits.
        """
        owners = np.clip(np.searchsorted(self.cuts, other.x(s)) - 1, 0, len(self) - 1)
        offsets = (other.cuts[:-1, None] - self.cuts[owners]) + other.halves[:, None] * (1 + s)
        return owners, offsets / self.halves[owners] - 1

    def units(self, order: Order) -> Array:
        """(patches, 1): a derivative in s and r, over the same derivative in x and t."""
        return self.halves[:, None] ** order[0] * self.half_duration ** order[1]


@dataclass(frozen=True, eq=False)
class Slab:
    """û on a frame: in each patch, the element's functions times one row of `coefficients`."""

    element: Element
    frame: Frame
    coefficients: Array

    @cached
    def values(self) -> Array:
        """(patches, points): û at the points inside."""
        return self.inside((0, 0))

    def inside(self, order: Order) -> Array:
        """(patches, points): a derivative in x and t at the points inside."""
        return self.coefficients @ self.element.inside(order).T / self.frame.units(order)

    def on_side(self, patch: int, side: int, order: Order) -> Array:
        """A derivative at the points of a patch's left side (−1) or right side (1)."""
        return self.element.on_side(side, order) @ self.coefficients[patch] / self.frame.units(order)[patch]

    def at_end(self, frame: Frame, s: Array, order: Order) -> Array:
        """(patches of `frame`, len(s)): a derivative at this slab's end, at the places `s` of the next one."""
        own = self.frame
        if s is self.element.start_s and np.array_equal(own.cuts, frame.cuts):
            return self.coefficients @ self.element.on_end(order).T / own.units(order)
        owners, s = own.locate(frame, s)
        table = self.element.at(s.ravel(), 1.0, order)
        coefficients = (self.coefficients / own.units(order))[owners.ravel()]
        return np.einsum("pf,pf->p", table, coefficients).reshape(owners.shape)

    def on(self, frame: Frame) -> Array:
        """(patches, points): about û inside another frame, which starts with this one and ends no later."""
        element = self.element
        own = self.frame
        spectra = element.spectra(self.values)
        owners, s = own.locate(frame, element.along_s[0])
        r = (1 + element.along_r[0]) * frame.half_duration / own.half_duration - 1
        in_time = spectra @ legendre_table(r, spectra.shape[2] - 1).T
        values = np.einsum("psi,psir->psr", legendre_table(s, spectra.shape[1] - 1), in_time[owners])
        return values.reshape(len(frame), -1)
