"""Solve under Modes: the lowest frequencies, a gallery of shapes with their nodal lines, and their table."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import pandas as pd
import streamlit as st

from pages.parts import link, messages, views
from pages.parts.controls import problem_state
from pages.parts.server import compute, limits
from pages.parts.solve import answers, cards, statement, takeaway
from pages.parts.solve.cards import Card
from pages.parts.solve.stopping import stoppable
from pages.parts.solve.wording import HEAT, PLATE, Wording
from pages.parts.widgets.choices import kept
from rnn_core import InputError, Problem
from rnn_core.figures.modes import modes_figure
from rnn_core.figures.style import Figure
from rnn_core.problem.gallery import Entry
from rnn_core.problem.kinds import Kind
from rnn_core.reports import inspection
from rnn_core.solver.answers.digits import Estimated
from rnn_core.solver.modes import MOST_MODES, Modes, find_modes, mode_settings
from rnn_core.solver.pause import time_limit
from rnn_core.study.files.scripts import modes_script

T = TypeVar("T")

PARAMS = [replace(link.integer("count", 6, 1, MOST_MODES), used=lambda: bool(st.session_state["modes"]))]

_TOLERANCES = {False: 10.0**-inspection.FEW_DIGITS, True: 1e-10}  # by More digits
_SECONDS_A_MODE = 0.5  # for the queue's order
_READING_SECONDS = 0.5
_CARDS = 3
_GALLERY_WIDTH = 480  # pixels


@dataclass(frozen=True)
class Reading:
    """The number by which a user knows a mode: its frequency, the time in which it decays, or its eigenvalue."""

    label: str
    number: Estimated
    unit: str = ""


def show(problem: Problem, words: Wording, entry: Entry | None) -> None:
    state = st.session_state
    answers_place, picture_place, sketch_place = answers.first_screen()
    with sketch_place:
        statement.show_sketch(problem, words)
        statement.show_equation(problem, of_modes=True)
    asked = (problem, state["count"], _TOLERANCES[state["more_digits"]])
    with answers_place:
        place = st.container()
        with answers.choices():
            about = "How many of the lowest modes to find."
            st.caption("Modes", width="content")
            st.number_input("Modes", 1, MOST_MODES, width=130, label_visibility="collapsed", **kept("count", about))
            answers.more_digits()
        with stoppable(*asked, place=place), place:
            modes = _modes(*asked)
            readings = [_reading(modes, index, words) for index in range(len(modes))]
            answers.show([_card(modes, index, reading) for index, reading in enumerate(readings[:_CARDS])])
            answers.verdict(float(modes.estimate.max()), " ".join(modes.warnings))
    with picture_place:
        titles = tuple(map(_title, readings))
        views.chart(_read(modes, _gallery, titles), "The shape of each mode")
        nodes = "Dots mark the nodes" if problem.kind is Kind.INTERVAL else "Dark lines are the nodal lines"
        st.caption(f"{nodes}, where a mode is 0. The loads and the edge data count as zero.")
    if (modes.values == 0).any():
        messages.info("A mode with the eigenvalue 0 is a motion of the whole body, which nothing holds.")

    left, right = st.columns([3, 2], gap="medium")
    with left:
        table = _table(modes, readings)
        if entry and entry.eigenvalues:
            known = [f"{value:.{round(-math.log10(entry.accuracy)) + 1}g}" for value in entry.eigenvalues]
            table.insert(2, "Reference", pd.Series(known[: len(modes)]).reindex(table.index, fill_value=""))
        st.dataframe(table, hide_index=True, alt="Each mode's numbers")
        if entry and entry.eigenvalues:
            st.caption(f"The reference eigenvalues come from {entry.origin}.")
    with right:
        takeaway.files(partial(_read, modes), "modes", "Each mode as a field.", partial(modes_script, *asked))
        if problem.parameters:
            takeaway.study_link(problem, f"{'frequency' if words is PLATE else 'eigenvalue'}(1)", modes="on")


def _modes(problem: Problem, count: int, tolerance: float) -> Modes:
    settings = mode_settings(tolerance)
    settings = replace(settings, max_patches=min(settings.max_patches, limits.MAX_PATCHES))
    too_long = InputError(
        f"Finding these {count} modes takes more than this server's limit of {limits.MAX_SECONDS} s. Ask for fewer "
        "modes or fewer digits, or use the command rnn-lab modes."
    )

    def work() -> Modes:
        limits.check(problem, settings)
        with time_limit(limits.MAX_SECONDS, too_long):
            modes = find_modes(problem, count, replace(settings, tolerance=tolerance), tolerance)
        return replace(modes, make_shapes=partial(tuple, tuple(modes)))  # the shapes, without the factored problem

    return compute.result(("modes", problem, count, tolerance), work, _SECONDS_A_MODE * count, lambda: "Finding modes…")


def _read(modes: Modes, function: Callable[..., T], *arguments: Hashable) -> T:
    """`function(modes, *arguments)`, computed once."""
    key = (function, modes.problem, len(modes), modes.settings, *arguments)
    return compute.result(key, lambda: function(modes, *arguments), _READING_SECONDS)


def _gallery(modes: Modes, titles: tuple[str, ...]) -> Figure:
    return modes_figure(modes, width=_GALLERY_WIDTH, titles=titles)


def _reading(modes: Modes, index: int, words: Wording) -> Reading:
    value = modes.estimated_value(index)
    if words is HEAT and value.value > 0:
        return Reading("Decay time", Estimated(1 / value.value, value.error / value.value**2), "s")
    if words is PLATE and value.value >= 0:
        return Reading("Frequency", modes.estimated_frequency(index), "Hz")
    return Reading("Eigenvalue", value)


def _card(modes: Modes, index: int, reading: Reading) -> Card:
    note = f"λ = {cards.number(modes.estimated_value(index))}" if reading.unit else ""
    if not reading.unit and reading.number.value > 0:
        note = f"√λ / 2π = {cards.number(modes.estimated_frequency(index))}"
    return Card(f"{reading.label} {index + 1}", cards.number(reading.number), reading.unit, note)


def _title(reading: Reading) -> str:
    """To five digits at most, so that it fits over a small panel."""
    number = reading.number
    text = cards.number(replace(number, error=max(number.error, 1e-5 * abs(number.value))))
    return f"{text} {reading.unit}" if reading.unit else f"λ = {text}"


def _table(modes: Modes, readings: list[Reading]) -> pd.DataFrame:
    frequency = "Frequency (Hz)" if problem_state.draft().physics.length else "√λ / 2π"
    table = pd.DataFrame(modes.table(), columns=["Mode", "Eigenvalue", frequency, "Estimated error"])
    if any(reading.unit == "s" for reading in readings):
        table[frequency] = [reading.number.text if reading.unit else "none" for reading in readings]
        table = table.rename(columns={frequency: "Decay time (s)"})
    return table
