"""Below the picture: the value at a point, the profile along a line, the flux by edge, and how it was solved."""

import math
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import messages, views
from pages.parts.controls import units
from pages.parts.solve import cards, places, wording
from pages.parts.solve.picture import View
from pages.parts.solve.solved import Solved
from pages.parts.solve.wording import Wording
from rnn_core import InputError
from rnn_core.figures import curves
from rnn_core.geometry.edges import Pair, place_text
from rnn_core.operators import Array
from rnn_core.problem.gallery import Entry
from rnn_core.problem.kinds import Kind
from rnn_core.reports import comparison, inspection
from rnn_core.reports.answer import Answer
from rnn_core.solver.solution import Solution
from rnn_core.solver.space import Assessment

_AT_A_POINT = ("u", "flux", "mx", "my", "mxy", "u_x", "u_t")
_UNASKED_SECONDS = 1.0


def point(solved: Solved, words: Wording) -> None:
    st.subheader("Value at a point", anchor=False)
    with st.container(horizontal=True, wrap=False):
        places.box("at", solved.problem)
        if solved.time is not None:
            places.time_box(solved.problem)
    try:
        place = places.place("at", solved.problem)
        answers = solved.answer(_at_point, place)
    except InputError as error:
        messages.error(str(error))
        return
    numbers = {}
    for answer in answers:
        term = words.term(answer.name, answer.label, answer.label)
        numbers[term.symbol] = "infinite" if answer.infinite else f"{answer.text} {term.unit}".strip()
    with st.container(key="at_point"):
        views.figures(numbers)


def references(solved: Solved, entry: Entry) -> None:
    digits = min(11, round(-math.log10(entry.accuracy)) + 1)
    for point, reference in entry.references.items():
        coordinates = entry.coordinates(point)
        ours = solved.read(_value, tuple(coordinates.items()))
        place = ", ".join(f"t={value:g}" if axis == "t" else f"{value:g}" for axis, value in coordinates.items())
        views.figures({f"Our u({place})": f"{ours:.{digits}g}", "Reference": f"{reference:.{digits}g}"})
    st.caption(f"The reference comes from {entry.origin}.")


def profile(solved: Solved, view: View, words: Wording) -> None:
    """Of the field in the picture, or of u if that is the residual."""
    name = "u" if view.field == "residual" else view.field
    title = (words.term("u", "", "u") if name == "u" else view.term).title
    st.subheader("Profile along a line", anchor=False)
    for column, key in zip(st.columns(2), places.ENDS, strict=True):
        with column:
            places.box(key, solved.problem)
    try:
        distance, values = solved.read(_profile, name, *places.ends(solved.problem))
    except InputError as error:
        messages.error(str(error))
        return
    views.chart(curves.profile(distance, values, title, length_unit=units.length_unit()), f"{title} along the line")


def edge_fluxes(solved: Solved, words: Wording) -> None:
    flows = cards.heat_flows(solved)
    if not flows:
        return
    is_heat = words is wording.HEAT
    part, flux = ("edge", "∫ a ∂u/∂n") if "y" in solved.problem.domain.axes else ("end", "a ∂u/∂n")
    st.subheader(f"{'Net heat' if is_heat else 'Flux'} through each {part}", anchor=False)
    heading = f"Leaving ({units.flow_unit()})" if is_heat else flux
    sign = -1 if is_heat else 1
    numbers = [cards.number(flow, sign) for flow in flows]
    table = pd.DataFrame({part.capitalize(): [flow.name for flow in flows], heading: numbers})
    st.dataframe(table, hide_index=True, alt="The flux through each edge")


def reactions(solved: Solved) -> None:
    forces = solved.answer(inspection.reactions)
    if not forces:
        return
    st.subheader("Reaction at each support", anchor=False)
    heading = "Force (N)" if units.force_unit() else "Force"
    table = pd.DataFrame({"Support": [force.label for force in forces], heading: list(map(cards.number, forces))})
    st.dataframe(table, hide_index=True, alt="The reaction at each support")
    st.caption("A reaction is positive against a positive load.")


def method(solved: Solved) -> None:
    solution = solved.solution
    st.subheader("How it was solved", anchor=False)
    st.caption(f"Tuned to {views.settings_in_words(solution.settings)}. The estimate is of the relative L² error of u.")
    numbers = {"Unknowns": f"{solution.fit.unknowns:,}"}
    if patches := len(solution.fit.boxes):
        numbers["Patches"] = f"{patches:,}"
    views.figures(numbers | {"Time of the last solve": views.duration(solution.seconds)})
    if len(solution.history) > 1 and solved.problem.kind is Kind.RELEASED:
        _refinement(solved)


def _refinement(solved: Solved) -> None:
    """The curve costs the earlier rounds again, so a long one waits to be asked for."""
    seconds = solved.solution.history[-2].seconds
    about = f"It repeats the earlier rounds, which took {views.duration(seconds)}."
    if seconds > _UNASKED_SECONDS and not st.toggle("Error as it refined", key="refinement", help=about):
        return
    errors = solved.read(comparison.errors_by_unknowns, solved.estimate, seconds=seconds)
    title = "Estimated error" if solved.problem.exact is None else "Relative L² error"
    views.chart(curves.refinement(errors, title), f"{title} against the unknowns, as the patches were refined")


def _value(solution: Solution, coordinates: tuple[tuple[str, Any], ...]) -> float:
    return float(solution(**dict(coordinates)))


def _at_point(solution: Solution, place: Pair, assessment: Assessment, time: float | None) -> list[Answer]:
    """u, then the flux or the moments, and on an interval the first derivatives."""
    if "y" in solution.problem.domain.axes and math.isnan(solution(*place)):
        raise InputError(f"The point {place_text(place)} lies outside the domain.")
    names = [name for name in inspection.fields_of(solution.problem) if name in _AT_A_POINT]
    return [inspection.at_point(solution, name, place, assessment, time) for name in names]


def _profile(solution: Solution, name: str, start: Pair, end: Pair) -> tuple[Array, Array]:
    distance, values = inspection.profile(solution, np.array([start, end]), name)
    if np.isnan(values).all():
        raise InputError("The line lies outside the domain. Move one of its ends.")
    return distance, values
