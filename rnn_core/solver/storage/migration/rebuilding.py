"""From the fields in a released pickle to today's problems and fits. A fit goes by way of its record in format 1.

A shell holds its fields in `released`: a dictionary, or for a class with slots a list or a pair (None, dictionary).
"""

from dataclasses import replace
from typing import Any

import numpy as np

from rnn_core.problem.equations import read_equation
from rnn_core.problem.loads import stated_loads
from rnn_core.problem.problem import Problem
from rnn_core.problem.spelling.statement import Statement
from rnn_core.problem.spelling.terms import Cases, described
from rnn_core.solver.network.fit import NetworkFit
from rnn_core.solver.patches.fit import PatchFit
from rnn_core.solver.settings import Settings
from rnn_core.solver.stored import Record

_IN_SLOTS = {"Local": "cell basis coefficients residual", "Cell": "piece center half stretch fills_frame"}


def _fields(shell: Any) -> dict[str, Any]:
    state = shell.released
    if isinstance(state, list):
        return dict(zip(_IN_SLOTS[type(shell).__name__].split(), state, strict=True))
    return state[1] if isinstance(state, tuple) else state


def problem(state: dict[str, Any]) -> Problem:
    statement = state.get("named") or _statement(state)
    return replace(Problem.from_statement(statement, checked=False), example=state["example"])


def _statement(state: dict[str, Any]) -> Statement:
    """Of a problem without parameters. The first release had its equation as a name, and no keys but edges."""
    equation = described(read_equation(state["equation"]))
    domain = state["domain"]
    if state["exact"] is not None:
        return Statement(equation, domain, solution=state["exact"])
    conditions = state["conditions"]
    if state.get("boundary"):
        boundary = described(state["boundary"])
    elif len(set(conditions)) == 1:
        boundary = conditions[0]
    else:
        by_name = {edge.name: condition for edge, condition in zip(domain.edges, conditions, strict=True)}
        boundary = Cases(tuple(by_name.items()))
    loads = stated_loads(dict(state.get("point_loads", ())))
    return Statement(equation, domain, source=described(state["source"]), boundary=boundary, point_loads=loads)


def network_fit(state: dict[str, Any]) -> NetworkFit:
    """The release stored no weights. They are drawn again from the seed, which gives the same ones everywhere."""
    trial = _fields(state["trial"])
    known = _fields(trial["known"])
    record = {
        "layers": None,
        "coefficients": state["coefficients"],
        "level": state["level"],
        "has_lifting": trial["has_lifting"],
        "corners": [_series(corner) for corner in known["corners"]],
        "loads": [_series(load) for load in known["loads"]],
        "modes": [_series(mode) for mode in trial["modes"]],
    }
    return NetworkFit.restored(record, known["problem"], state["settings"])


def _series(shell: Any) -> Record:
    """Of a corner's term, a load's or a mode. Their records have the released names, but for that of the cut's end."""
    fields = _fields(shell)
    chart = _fields(fields["chart"])
    return fields | chart | {"cut_end": chart["end"]}


def patch_fit(state: dict[str, Any]) -> PatchFit:
    patches = [_fields(local) for local in state["locals"]]
    record = {
        "origin": state["origin"],
        "offset": state["offset"],
        "size": state["size"],
        "points_a_side": state["points_a_side"],
        "jump": state["jump"],
        "coefficients": np.concatenate([patch["coefficients"] for patch in patches]),
        "residuals": _gathered(patches, "residual", float),
        "bases": _bases([_fields(patch["basis"]) for patch in patches]),
        "cells": _cells([_fields(patch["cell"]) for patch in patches]),
    }
    return PatchFit.restored(record, state["problem"], Settings(method="patches"))


def _bases(bases: list[dict[str, Any]]) -> Record:
    enrichments = [_fields(enrichment) for basis in bases for enrichment in basis["enrichments"]]
    families = _numbered([enrichment["family"] for enrichment in enrichments])
    return _fields(bases[0]["neurons"]) | {
        "halves": _gathered(bases, "half", complex),
        "families": [_fields(family) for family in families],
        "enrichment_counts": np.array([len(basis["enrichments"]) for basis in bases]),
        "enrichment_families": np.array([families[enrichment["family"]] for enrichment in enrichments], dtype=int),
        "enrichment_centers": _gathered(enrichments, "center", complex),
        "enrichment_units": _gathered(enrichments, "unit", complex),
    }


def _cells(cells: list[dict[str, Any]]) -> Record:
    pieces = [_fields(cell["piece"]) for cell in cells]
    sides = [side for piece in pieces for side in piece["curves"]]
    tracks = _numbered([track for track, *_ in sides])
    points = [(start, _point(track, (first + last) / 2), end) for track, first, last, start, end in sides]
    return {
        "centers": _gathered(cells, "center", complex),
        "halves": _gathered(cells, "half", complex),
        "stretches": _gathered(cells, "stretch", float),
        "fill_frames": _gathered(cells, "fills_frame", bool),
        "materials": _gathered(pieces, "material", int),
        "side_counts": np.array([len(piece["curves"]) for piece in pieces]),
        "side_tracks": np.array([tracks[track] for track, *_ in sides]),
        "side_ranges": np.array([side[1:3] for side in sides]),
        "side_points": np.array(points),
        "track_points": np.array([_point(track, np.array([0.0, 0.5, 1.0])) for track in tracks]),
        "track_is_seam": np.array([_fields(track)["border"] is None for track in tracks]),
    }


def _point(shell: Any, t: Any) -> Any:
    """x + iy on a released line or arc."""
    track = _fields(shell)
    if "step" in track:
        return track["start"] + t * track["step"]
    return track["center"] + track["radius"] * np.exp(1j * (track["angle"] + t * track["sweep"]))


def _gathered(rows: list[dict[str, Any]], name: str, dtype: type) -> Any:
    return np.array([row[name] for row in rows], dtype=dtype)


def _numbered(items: list[Any]) -> dict[Any, int]:
    return {item: number for number, item in enumerate(dict.fromkeys(items))}
