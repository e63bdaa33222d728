"""Reading a quantity at a junction, or very near to one.

A fit by patches holds singular functions about each junction, such as r log r. Where the true solution has none of
one, its coefficient is small but not zero, and its derivatives grow without bound as r → 0. So a derivative of û is
worse at the junction than a little way off, and is read there instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rnn_core.operators import Array
from rnn_core.problem.junctions import Junction, junctions
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.quantities import Apply, Quantity
from rnn_core.solver.singular.exponents import exponents_at

Places = np.typing.NDArray[np.complex128]  # x + iy

_SHARES = (0.5, 0.25, 0.75, 0.02, 0.98)  # of the angle between two borders: the directions that are tried
# In units of a spot's reach
_APPROACH = np.array([1e-4, 1e-7, 0.0])
_NOISE_RADII = 0.3 * 10.0 ** -np.arange(11)

# Ratios of a quantity's change over one decade of r to that over a decade nearer to the spot
_AS_QUIET = 1.5
_RISING = 3.0
_LOUD = 100.0


@dataclass(frozen=True)
class Spot:
    """A junction, with the ways to approach it.

    directions: unit steps x + iy from it into the domain. The first is a bisector.
    reach: about how far it is to the next junction.
    """

    junction: Junction
    directions: tuple[complex, ...]
    reach: float

    @property
    def place(self) -> complex:
        return self.junction.place


@dataclass(frozen=True)
class NoisyDisk:
    """The disk about a spot in which a quantity's error exceeds its true variation."""

    spot: Spot
    radius: float

    def holds(self, places: Places) -> np.typing.NDArray[np.bool_]:
        return abs(places - self.spot.place) < self.radius

    def pushed_out(self, places: Places) -> Places:
        """The places, with those in the disk moved straight out to its rim."""
        offsets = np.where(places == self.spot.place, self.spot.directions[0], places - self.spot.place)
        return np.where(self.holds(places), self.spot.place + self.radius * offsets / abs(offsets), places)


@lru_cache(maxsize=16)
def spots_of(problem: Problem) -> tuple[Spot, ...]:
    """One for each junction but the cusps, into which no straight ray leads."""
    domain = problem.domain
    spots = []
    for junction in junctions(problem):
        reach = min([domain.width, *(ray.border.edge.length for ray in junction.rays)])
        angles = []
        for share in _SHARES:
            angles += [(wedge.first.angle if wedge.first else 0.0) + share * wedge.angle for wedge in junction.wedges]
        steps = np.exp(1j * np.array(angles))
        near = junction.place + _APPROACH[0] * reach * steps
        directions = tuple(steps[domain.contains(near.real, near.imag)].tolist())
        if directions:
            spots.append(Spot(junction, directions, reach))
    return tuple(spots)


def values_at(problem: Problem, apply: Apply, quantity: Quantity, places: Places) -> Array:
    """The quantity as the function gives it, with no care for singular points, in the shape of `places`."""
    if not places.size:
        return np.empty(places.shape)
    points = problem.domain.from_xy(places.real.ravel(), places.imag.ravel())
    with np.errstate(all="ignore"):
        return quantity.compute(problem, apply, points).reshape(places.shape)


def ray_places(spot: Spot, radii: Array) -> Places:
    """(directions, radii), for radii in units of the spot's reach."""
    return spot.place + spot.reach * np.outer(spot.directions, radii)


def on_rays(problem: Problem, apply: Apply, quantity: Quantity, spots: Sequence[Spot], radii: Array) -> list[Array]:
    """For each spot, the quantity at its `ray_places`."""
    if not spots:
        return []
    rays = [ray_places(spot, radii) for spot in spots]
    values = values_at(problem, apply, quantity, np.concatenate(rays))
    return np.split(values, np.cumsum([len(ray) for ray in rays[:-1]]))


def has_cusp(problem: Problem, quantity: Quantity, spot: Spot) -> bool:
    """Whether a corner mode r^μ may make the quantity's own gradient infinite at the spot."""
    return bool(quantity.order and exponents_at(spot.junction, problem.layout, quantity.order + 1))


def approach(problem: Problem, apply: Apply, quantity: Quantity, spot: Spot) -> tuple[float, bool]:
    """The value at a spot where it is finite, and whether it settles there as the spot is approached.

    A value that does not settle is replaced by that from close by.
    """
    far, near, at = values_at(problem, apply, quantity, ray_places(spot, _APPROACH)[0]).tolist()
    settles = abs(at - near) <= abs(near - far)
    return at if settles else near, settles


def noisy_disks(problem: Problem, apply: Apply, quantity: Quantity, spots: Sequence[Spot]) -> list[NoisyDisk]:
    """The disks about those spots at which a finite derivative is smooth, from its change over each decade of r."""
    smooth = [spot for spot in spots if quantity.order and not has_cusp(problem, quantity, spot)]
    disks = []
    for spot, values in zip(smooth, on_rays(problem, apply, quantity, smooth, _NOISE_RADII), strict=True):
        with np.errstate(all="ignore"):
            changes = np.nan_to_num(abs(np.diff(values)).max(axis=0), nan=np.inf, posinf=np.inf)
        if (decade := _quietest_decade(changes)) < len(changes) - 1:
            disks.append(NoisyDisk(spot, spot.reach * float(_NOISE_RADII[decade + 1])))
    return disks


def _quietest_decade(changes: Array) -> int:
    """The index of the outermost change that is about the least. The changes run inward.

    The true change shrinks tenfold with each decade toward the spot, while noise does not shrink. So the search goes
    outward from the spot, and ends where the true change takes over.
    """
    quietest = len(changes) - 1
    least = changes[quietest]
    for decade in range(quietest - 1, -1, -1):
        change = changes[decade]
        goes_on_rising = decade == 0 or changes[decade - 1] > _RISING * change
        if change > (_RISING if goes_on_rising else _LOUD) * least:
            break
        if change <= _AS_QUIET * least:
            quietest = decade
        least = min(least, change)
    return quietest
