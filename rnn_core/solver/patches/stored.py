"""The cells and the bases of a patch fit as arrays for a file, and back. docs/storage.md lists the arrays.

A list whose length differs from patch to patch is stored flat, beside its length in each patch.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from rnn_core.geometry.cutting import Piece, seam_along
from rnn_core.geometry.edges import coordinate
from rnn_core.geometry.outlines import HalfEdge, Track
from rnn_core.problem.layout import Layout
from rnn_core.solver.patches.local.basis import Basis, Neurons
from rnn_core.solver.patches.local.families import Enrichment, Family
from rnn_core.solver.patches.mesh.cells import Cell
from rnn_core.solver.stored import Record, array_of, within

_HIGHEST_POWER = 1000
_SAME_BORDER = 1e-9  # of a border's length: how far its ends may be from the stored ones


def bases_record(bases: Sequence[Basis]) -> Record:
    """For bases that share their neurons, as those of one fit do."""
    enrichments = [enrichment for basis in bases for enrichment in basis.enrichments]
    families = _numbered([enrichment.family for enrichment in enrichments])
    return {
        "weights": bases[0].neurons.weights,
        "biases": bases[0].neurons.biases,
        "halves": np.array([basis.half for basis in bases], dtype=complex),
        "families": [_family_record(family) for family in families],
        "enrichment_counts": np.array([len(basis.enrichments) for basis in bases], dtype=np.int64),
        "enrichment_families": np.array([families[enrichment.family] for enrichment in enrichments], dtype=np.int64),
        "enrichment_centers": np.array([enrichment.center for enrichment in enrichments], dtype=complex),
        "enrichment_units": np.array([enrichment.unit for enrichment in enrichments], dtype=complex),
        "enrichment_skews": np.array([enrichment.skew for enrichment in enrichments], dtype=complex),
    }


def bases_from(record: Record) -> list[Basis]:
    biases = array_of(record["biases"], float, None)
    neurons = Neurons(array_of(record["weights"], float, 2, len(biases)), biases)
    families = [_family_from(family) for family in record["families"]]
    enrichments = []
    units = _column(record["enrichment_units"], complex)
    for family, center, unit, skew in zip(
        _indices(record["enrichment_families"], len(families)),
        _column(record["enrichment_centers"], complex),
        units,
        _column(record.get("enrichment_skews", np.zeros(len(units), dtype=complex)), complex),
        strict=True,
    ):
        enrichments.append(Enrichment(families[family], center, unit, skew))
    by_patch = in_groups(enrichments, _column(record["enrichment_counts"], int))
    halves = _column(record["halves"], complex)
    return [Basis(neurons, half, tuple(own)) for half, own in zip(halves, by_patch, strict=True)]


def _family_record(family: Family) -> Record:
    return {
        "conjugates": family.conjugates,
        "powers": family.powers,
        "excesses": family.excesses,
        "plain": family.plain,
        "mixture": family.mixture,
        "single_valued": family.single_valued,
    }


def _family_from(record: Record) -> Family:
    mixture = array_of(record["mixture"], complex, None, None)
    terms = len(mixture)
    return Family(
        conjugates=within(array_of(record["conjugates"], int, terms), 0, _HIGHEST_POWER),
        powers=within(array_of(record["powers"], int, terms), -_HIGHEST_POWER, _HIGHEST_POWER),
        excesses=array_of(record["excesses"], complex, terms),
        plain=array_of(record["plain"], bool, terms),
        mixture=mixture,
        single_valued=bool(record["single_valued"]),
    )


def cells_record(cells: Sequence[Cell]) -> Record:
    """A track of any shape is stored as three of its points: the problem knows the rest of a border."""
    curves = [curve for cell in cells for curve in cell.piece.curves]
    tracks = _numbered([curve.track for curve in curves])
    return {
        "centers": np.array([cell.center for cell in cells], dtype=complex),
        "halves": np.array([cell.half for cell in cells], dtype=complex),
        "stretches": np.array([cell.stretch for cell in cells], dtype=float),
        "fill_frames": np.array([cell.fills_frame for cell in cells], dtype=bool),
        "materials": np.array([cell.piece.material for cell in cells], dtype=np.int64),
        "side_counts": np.array([len(cell.piece.curves) for cell in cells], dtype=np.int64),
        "side_tracks": np.array([tracks[curve.track] for curve in curves], dtype=np.int64),
        "side_ranges": np.array([(curve.first, curve.last) for curve in curves], dtype=float),
        "side_points": np.array([(curve.start, curve.track.at(curve.middle), curve.end) for curve in curves]),
        "track_points": np.array([_three_points(track) for track in tracks]),
        "track_is_seam": np.array([track.border is None for track in tracks], dtype=bool),
    }


def cells_from(record: Record, layout: Layout, origin: complex) -> list[Cell]:
    outlines = in_groups(_curves_from(record, layout, origin), _column(record["side_counts"], int))
    cells = []
    for outline, material, center, half, stretch, fills_frame in zip(
        outlines,
        _indices(record["materials"], len(layout.materials)),
        _column(record["centers"], complex),
        _column(record["halves"], complex),
        _column(record["stretches"], float),
        _column(record["fill_frames"], bool),
        strict=True,
    ):
        cells.append(Cell(Piece.within(material, outline), center, half, stretch, fills_frame))
    return cells


def _curves_from(record: Record, layout: Layout, origin: complex) -> list[HalfEdge]:
    border_curves = [curve for border in layout.borders for curve in border.half_edges(origin)]
    borders = list(_numbered([curve.track for curve in border_curves]))
    border_points = np.array([_three_points(track) for track in borders])

    tracks: list[Track | None] = []
    track_points = array_of(record["track_points"], complex, None, 3)
    for points, is_seam in zip(track_points, _column(record["track_is_seam"], bool), strict=True):
        if is_seam:
            axis = int(points[0].imag == points[2].imag)
            tracks.append(seam_along(axis, float(coordinate(points[0], axis))))
            continue
        gaps = abs(border_points - points).max(axis=1)
        nearest = borders[gaps.argmin()]
        tracks.append(nearest if gaps.min() <= _SAME_BORDER * nearest.speed else None)

    curves = []
    for index, (first, last), (start, middle, end) in zip(
        _indices(record["side_tracks"], len(tracks)),
        array_of(record["side_ranges"], float, None, 2).tolist(),
        array_of(record["side_points"], complex, None, 3).tolist(),
        strict=True,
    ):
        track = tracks[index]
        if track is None:  # the version that wrote the record split this border at other places
            beside = min(border_curves, key=lambda curve: curve.distance(middle))
            track = beside.track
            near = track.nearest(middle, beside.middle)
            first, last = track.nearest(np.array([start, end]), near).tolist()
        curves.append(HalfEdge(track, first, last, start, end))
    return curves


def in_groups(items: Any, counts: Sequence[int]) -> list[Any]:
    """Consecutive slices with these lengths, which must use up the items."""
    stops = np.cumsum([0, *within(counts, 0, len(items))]).tolist()
    if stops[-1] != len(items):
        raise ValueError(f"an array has {len(items)} entries in place of {stops[-1]}")
    return [items[start:stop] for start, stop in pairwise(stops)]


def _three_points(track: Track) -> Any:
    return track.at(np.array([0.0, 0.5, 1.0]))


def _numbered(items: Sequence[Any]) -> dict[Any, int]:
    """Each distinct item, with its number in the order of first appearance."""
    return {item: number for number, item in enumerate(dict.fromkeys(items))}


def _column(value: Any, dtype: type) -> list[Any]:
    return array_of(value, dtype, None).tolist()


def _indices(value: Any, count: int) -> list[int]:
    return within(_column(value, int), 0, count - 1)
