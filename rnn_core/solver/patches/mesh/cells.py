"""Where the patches lie. A *cell* is a piece of the domain, with the *frame* on which its neurons are laid."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.geometry.cutting import Piece, split, unseen_direction
from rnn_core.geometry.edges import coordinate
from rnn_core.solver.patches.local.families import Enrichment
from rnn_core.solver.patches.local.singularities import Singularity
from rnn_core.solver.patches.mesh.prepared import PreparedProblem

BOTH = (0, 1)

# In half sides: the neurons leave 1e-10 of a logarithm at the first reach, and only rounding at the second.
NEAR = 1.9
_FAR = 3.9
_FAR_POST = 7.5
MOST_SINGULARITIES = 3  # in one patch, beside the posts
MOST_POSTS = 16
_ROUNDING = 1e-15
_SMALLEST = 1e-12  # of the domain's size


@dataclass(frozen=True, eq=False, slots=True)
class Cell:
    """A piece and its frame.

    center, half: the frame's centre and its half sides, each as x + iy.
    stretch: the frame is within a factor of 2 of this many times as wide as it is high. So a sliver lies in a frame
        much larger than itself, and is then as well conditioned as any other piece.
    fills_frame: whether the piece is the whole frame.
    """

    piece: Piece
    center: complex
    half: complex
    stretch: float
    fills_frame: bool

    @classmethod
    def around(cls, piece: Piece, stretch: float = 1.0, parent: "Cell | None" = None) -> "Cell":
        own = (piece.high - piece.low) / 2
        if parent:  # equal cells get equal frames to the last bit, and so share their factorisation
            rounding = _ROUNDING * max(abs(piece.low), abs(piece.high))
            own = complex(_tidy(own.real, parent.half.real, rounding), _tidy(own.imag, parent.half.imag, rounding))
        half = complex(max(own.real, own.imag * stretch / 2.01), max(own.imag, own.real / stretch / 2.01))
        return cls(piece, (piece.low + piece.high) / 2, half, stretch, piece.is_rectangle and half == own)

    @property
    def longer(self) -> float:
        return max(self.half.real, self.half.imag)

    @property
    def shorter(self) -> float:
        return min(self.half.real, self.half.imag)

    def is_smallest(self, prepared: PreparedProblem) -> bool:
        """Whether its coordinates have too few digits left for another split."""
        return self.shorter < _SMALLEST * prepared.size

    def reach(self, places: Any) -> Any:
        """How far each place lies outside the piece's box, in half sides."""
        piece = self.piece
        half = self.half if self.stretch != 1 else complex(self.longer, self.longer)
        beyond_x = np.maximum(piece.low.real - places.real, places.real - piece.high.real) / half.real
        beyond_y = np.maximum(piece.low.imag - places.imag, places.imag - piece.high.imag) / half.imag
        return np.maximum(np.maximum(beyond_x, beyond_y), 0.0)


def _tidy(half: float, parents: float, rounding: float) -> float:
    """A half side, made exactly that of the parent or half of it if only rounding tells them apart."""
    return next((exact for exact in (parents, parents / 2) if abs(half - exact) <= rounding), half)


def children(prepared: PreparedProblem, cell: Cell, axes: tuple[int, ...] = BOTH) -> list[Cell]:
    """The cell, halved across these axes. With both, a side much shorter than the other is left whole."""
    sides = cell.piece.high - cell.piece.low
    stretch = cell.stretch
    if axes == BOTH:
        lengths = (sides.real, sides.imag * stretch)
        axes = tuple(axis for axis in BOTH if lengths[axis] > 0.6 * max(lengths))
    else:
        stretch *= 2 if axes == (1,) else 0.5
    touching = prepared.junction_places[cell.reach(prepared.junction_places) == 0]
    pieces = [cell.piece]
    for axis in axes:
        level = _level(cell, axis, touching)
        pieces = [part for piece in pieces for half in split(piece, axis, level) for part in half]
    return [Cell.around(piece, stretch, cell) for piece in pieces]


def _level(cell: Cell, axis: int, junction_places: Any) -> float:
    """Where to split: through a junction near the middle, so that no patch wraps around it, or else in the middle."""
    middle = coordinate(cell.center, axis)
    if len(junction_places):
        levels = coordinate(junction_places, axis)
        nearest = float(levels[abs(levels - middle).argmin()])
        if abs(nearest - middle) <= 0.3 * coordinate(cell.piece.high - cell.piece.low, axis):
            return nearest
    return middle


def enrichments(prepared: PreparedProblem, cell: Cell) -> tuple[Enrichment, ...]:
    """The singular functions that a patch on this cell holds.

    Those are the whole family of each singular point that is near, and the leading functions of strong ones further
    off.
    """
    found: list[Enrichment] = []
    equation = prepared.layout.materials[cell.piece.material].equation
    for singularity, reach in singularities_within(prepared, cell, _FAR):
        family = singularity.family if reach < NEAR else singularity.leading
        if family is None or singularity.is_post:
            continue
        if len(found) >= (MOST_SINGULARITIES if reach < NEAR else 2 * MOST_SINGULARITIES):
            break
        if (unit := _unit(cell, singularity)) is not None:
            skew = equation.skew(*prepared.xy(singularity.place)) if not singularity.radius else 0j
            found.append(Enrichment(family, singularity.place - cell.center, unit + skew * unit.conjugate(), skew))
    return (*found, *_of_posts(prepared, cell))


def _of_posts(prepared: PreparedProblem, cell: Cell) -> list[Enrichment]:
    """Posts reach further than other points: each carries a force, and the plate between them hardly moves."""
    if not prepared.layout.supports:
        return []
    posts = [(each, reach) for each, reach in singularities_within(prepared, cell, _FAR_POST) if each.is_post]
    found = []
    for post, reach in posts[: 3 * MOST_POSTS]:
        family = post.family if reach < _FAR else post.leading or post.family
        found.append(Enrichment(family, post.place - cell.center, complex(2 * cell.longer)))
    return found


def _unit(cell: Cell, singularity: Singularity) -> complex | None:
    """The complex number by which offsets from a singular point are divided before its functions are evaluated.

    Its size makes the functions about 1 on the cell, and its direction turns their branch cut away from the cell. It is
    None if no such direction exists, or the cell lies in the hole that the functions belong to.
    """
    place = singularity.place
    if singularity.radius:
        nearest = float(cell.piece.distance(np.array(place)))
        return complex(nearest) if nearest > singularity.radius / 2 else None
    away = 1.0 if singularity.family.single_valued else unseen_direction(cell.piece, place)
    furthest = max(abs(curve.start - place) for curve in cell.piece.curves)
    return None if away is None else -away * complex(furthest)


def singularities_within(prepared: PreparedProblem, cell: Cell, limit: float) -> list[tuple[Singularity, float]]:
    """The singularities within this reach of the cell, each with its reach, the nearest first."""
    if not prepared.singularities:
        return []
    reaches = cell.reach(prepared.singular_places)
    indices = sorted(np.flatnonzero(reaches < limit), key=reaches.__getitem__)
    return [(prepared.singularities[index], reaches[index]) for index in indices]
