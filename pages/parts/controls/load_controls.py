"""The controls of the source, and of point loads, line loads and supports."""

from functools import partial

import streamlit as st

from pages.parts.controls import bound, problem_state, suggestions
from pages.parts.controls.bound import Slot
from pages.parts.controls.draft.loads import LineLoad, Loads, PointLoad
from pages.parts.controls.draft.physics import Physics
from pages.parts.controls.draft.problem import Draft
from pages.parts.controls.equation_controls import FORMULA
from pages.parts.controls.shape_controls import piecewise

_ABOUT_SUPPORTS = "One `x, y` a line. Each holds the plate at u = 0, and Solve gives its reaction."


def show(draft: Draft) -> None:
    physics = draft.physics
    piecewise(physics.source, draft.data.source, "source", f"f in {physics.about}. {FORMULA}", physics.length)
    if draft.outline.is_interval:
        return
    loads = draft.data.loads
    _points(loads, physics)
    _lines(loads, physics)
    if loads.supports is not None:
        with bound.row():
            binding = bound.bind(Slot(loads, "supports"), "supports")
            st.text_area(f"Supports{physics.length}", height="content", help=_ABOUT_SUPPORTS, **binding)
            bound.remove_button("the supports", "supports", partial(Slot(loads, "supports").put, None))
    with bound.adders("loads"):
        bound.add_button("Point load", "load", partial(_add_point, loads))
        bound.add_button("Line load", "line_load", partial(_add_line, loads))
        if physics.takes_supports and loads.supports is None:
            bound.add_button("Supports", "supports", partial(_add_support, loads), "Posts or columns under the plate.")


def _points(loads: Loads, physics: Physics) -> None:
    for position, load in enumerate(loads.points):
        key = f"load/{position}"
        with bound.row():
            bound.text(f"Point load {position + 1} at", Slot(load, "place"), f"{key}/place")
            bound.text(physics.point_load, Slot(load, "size"), f"{key}/size")
            bound.remove_button(f"point load {position + 1}", key, partial(loads.points.remove, load))


def _lines(loads: Loads, physics: Physics) -> None:
    for position, line in enumerate(loads.lines):
        key = f"line_load/{position}"
        with bound.card(key):
            with bound.row():
                about = "For each unit of length, inside the domain or along a free edge."
                bound.text(f"Line load {position + 1}{physics.line_load}", Slot(line, "size"), f"{key}/size", about)
                bound.remove_button(f"line load {position + 1}", key, partial(loads.lines.remove, line))
            with bound.row():
                bound.text(f"From{physics.length}", Slot(line, "start"), f"{key}/start")
                bound.text(f"To{physics.length}", Slot(line, "end"), f"{key}/end")


def _free_place(loads: Loads) -> str:
    """Two loads may not share a place, so later ones start beside the first."""
    around = suggestions.inner_shape(problem_state.domain())
    taken = [*(load.place for load in loads.points), *(loads.supports or "").splitlines()]
    return next((place for place in [around.centre, *around.vertices.splitlines()] if place not in taken), "")


def _add_point(loads: Loads) -> None:
    loads.points.append(PointLoad(_free_place(loads), "1"))


def _add_line(loads: Loads) -> None:
    """Along a side of a small triangle inside the domain."""
    corners = suggestions.inner_shape(problem_state.domain()).vertices.splitlines()
    side = len(loads.lines) % 3
    loads.lines.append(LineLoad(corners[side], corners[(side + 1) % 3], "1"))


def _add_support(loads: Loads) -> None:
    loads.supports = _free_place(loads)
