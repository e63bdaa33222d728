"""The fitted function of RNN-Patches."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rnn_core.caching import cached
from rnn_core.geometry.edges import Points
from rnn_core.geometry.gauss import gauss_rule
from rnn_core.geometry.locating import Locator
from rnn_core.operators import Array, Operator, order_of
from rnn_core.problem.problem import Problem
from rnn_core.solver.patches import stored
from rnn_core.solver.patches.local.basis import Basis
from rnn_core.solver.patches.local.patch import collocation, scaled
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.pause import pause
from rnn_core.solver.settings import Settings
from rnn_core.solver.stored import Record, array_of, storable, within

_CHUNK = 4096  # points that are evaluated at once
_NOISE = 1e-5  # of a patch's values: a singular function with less is not there


@dataclass(frozen=True, eq=False)
class LocalFit:
    """û on one cell: its basis times these coefficients. `residual` is the weighted residual that is left there."""

    cell: Cell
    basis: Basis
    coefficients: Array
    residual: float


@storable("patches")
@dataclass(frozen=True, eq=False)
class PatchFit:
    """û = `offset` + the local function of the patch that holds the point. Places are measured from `origin`."""

    problem: Problem
    origin: complex
    locals: tuple[LocalFit, ...]
    offset: float
    size: float  # about the root mean square of û, or ten deviations if that is less
    points_a_side: int
    jump: float

    def stored(self) -> Record:
        return {
            "origin": self.origin,
            "offset": self.offset,
            "size": self.size,
            "points_a_side": self.points_a_side,
            "jump": self.jump,
            "coefficients": self.coefficients,
            "residuals": np.array([local.residual for local in self.locals]),
            "bases": stored.bases_record([local.basis for local in self.locals]),
            "cells": stored.cells_record([local.cell for local in self.locals]),
        }

    @classmethod
    def restored(cls, record: Record, problem: Problem, settings: Settings) -> "PatchFit":
        origin = complex(record["origin"])
        cells = stored.cells_from(record["cells"], problem.layout, origin)
        bases = stored.bases_from(record["bases"])
        coefficients = stored.in_groups(array_of(record["coefficients"], float, None), [basis.size for basis in bases])
        residuals = array_of(record["residuals"], float, None).tolist()
        return cls(
            problem=problem,
            origin=origin,
            locals=tuple(LocalFit(*parts) for parts in zip(cells, bases, coefficients, residuals, strict=True)),
            offset=float(record["offset"]),
            size=float(record["size"]),
            points_a_side=within(int(record["points_a_side"]), 1, 1000),
            jump=float(record["jump"]),
        )

    @property
    def coefficients(self) -> Array:
        return np.concatenate([local.coefficients for local in self.locals])

    @property
    def unknowns(self) -> int:
        return sum(len(local.coefficients) for local in self.locals)

    @property
    def boxes(self) -> Array:
        lows = self.origin + np.array([local.cell.piece.low for local in self.locals])
        highs = self.origin + np.array([local.cell.piece.high for local in self.locals])
        return np.column_stack([lows.real, highs.real, lows.imag, highs.imag])

    def jumps(self) -> float:
        return self.jump

    @property
    def tree(self) -> Hashable:
        """Equal for fits with the same patches and bases, which one factorisation made."""
        return id(self.locals[0].basis), len(self.locals)

    def apply(self, operator: Operator, points: Points) -> Array:
        return apply_together([self], operator, points)[0]

    def apply_many(self, operators: Sequence[Operator], points: Points) -> Array:
        """(operators, points). The operators share the search for each point's patch, and its sines."""
        return _evaluated([self], operators, points)[:, 0]

    def fitted_points(self) -> list[Points]:
        """Those of the equation, and Gauss points of about the fit's density on the boundary."""
        inside = []
        on_edges = []
        nodes, _ = gauss_rule(self.points_a_side)
        for local in self.locals:
            cell = local.cell
            inside.append(cell.center + scaled(collocation(cell, self.points_a_side)[0], cell.half))
            for curve in cell.piece.curves:
                if curve.is_on_boundary:
                    on_edges.append(curve.track.at(curve.first + nodes * (curve.last - curve.first)))
        groups = (self.origin + np.concatenate(group) for group in (inside, on_edges))
        return [self.problem.domain.from_xy(places.real, places.imag) for places in groups]

    @cached
    def locator(self) -> Locator:
        return Locator([local.cell.piece for local in self.locals])


def apply_together(fits: Sequence[PatchFit], operator: Operator, points: Points) -> Array:
    """(fits, points): the operator applied to each of some fits that have the same `tree`."""
    return _evaluated(fits, [operator], points)[0]


def _evaluated(fits: Sequence[PatchFit], operators: Sequence[Operator], points: Points) -> Array:
    """(operators, fits, points). The points are sorted by the patch that holds them, and taken a chunk at a time."""
    first = fits[0]
    places = (points.flat(points.x) - first.origin.real) + 1j * (points.flat(points.y) - first.origin.imag)
    layout = first.problem.layout
    owners = first.locator.find(places, layout.material_at(points) if layout.interfaces else None)
    flat = [{order: points.flat(c) if np.ndim(c) else c for order, c in each.items()} for each in operators]
    result = np.empty((len(operators), len(fits), len(places)))
    by_owner = np.argsort(owners.astype(np.min_scalar_type(len(first.locals))), kind="stable")  # a radix sort
    for group in np.split(by_owner, np.flatnonzero(np.diff(owners[by_owner])) + 1):
        for start in range(0, len(group), _CHUNK):
            pause()
            chosen = group[start : start + _CHUNK]
            parts = [{order: c[chosen] if np.ndim(c) else c for order, c in each.items()} for each in flat]
            result[:, :, chosen] = _on_patch(fits, owners[chosen[0]], parts, places[chosen])
    for values, operator in zip(result, flat, strict=True):
        values += np.array([[fit.offset] for fit in fits]) * operator.get((0, 0), 0.0)
    return result


@np.errstate(all="ignore")
def _on_patch(fits: Sequence[PatchFit], owner: int, operators: Sequence[Operator], places: Any) -> Array:
    """(operators, fits, places), for places in the patch of index `owner`."""
    basis = fits[0].locals[owner].basis
    offsets = places - fits[0].locals[owner].cell.center
    weights = [fit.locals[owner].coefficients for fit in fits]
    values = basis.sums(offsets, operators, weights)
    # At a singular point itself a derivative can be infinite. One that only rounding makes so is left out.
    for enrichment in basis.enrichments:
        for index in np.flatnonzero(offsets == enrichment.center):
            degrees = basis.degrees_at(enrichment.center)
            for of_operator, operator in zip(values, operators, strict=True):
                there = {order: c[index] if np.ndim(c) else c for order, c in operator.items()}
                ((row,),) = basis.rows(offsets[index : index + 1], [there])
                for of_fit, fit, own in zip(of_operator, fits, weights, strict=True):
                    is_noise = (abs(own) < _NOISE * fit.size) & (degrees <= order_of(operator))
                    of_fit[index] = row[~is_noise] @ own[~is_noise]
    return values
