"""The pictures of a solution on an interval or over time. Whatever plays does so in the browser."""

import re

import streamlit as st

from pages.parts import link, messages, views
from pages.parts.controls import units
from pages.parts.server import limits
from pages.parts.solve import places
from pages.parts.solve.picture import View
from pages.parts.solve.solved import Solved
from pages.parts.widgets.choices import kept
from rnn_core import InputError
from rnn_core.figures import fields, playing
from rnn_core.figures.playing import Titles
from rnn_core.figures.style import plain
from rnn_core.operators import Array
from rnn_core.problem.kinds import Kind
from rnn_core.reports import frames
from rnn_core.solver.pause import time_limit
from rnn_core.solver.solution import Solution

PARAMS = [link.Param("history", "", used=lambda: bool(st.session_state["history"].strip()))]

_HEIGHT = 310
_SIDE_HEIGHT = 280
_FRAMES_SECONDS = 1.0
_ABOUT_HISTORY = "A probe to follow through time, such as `mean`, `max`, `flux(left)`, or u at a point."


def show(solved: Solved, view: View) -> None:
    """A curve along x, a curve that plays, or a field that plays."""
    problem = solved.problem
    titles = _titles(view)
    found = _frames(solved, view)
    about = f"{view.term.label} through time"
    caption = "Press Play, or drag the slider of time."
    if problem.kind is Kind.EVOLUTION:
        grid = (found.points, found.inside)
        outlines = fields.outlines(problem)
        figure = playing.playing_field(problem.domain, grid, found.times, found.values, titles, _HEIGHT, outlines)
    elif problem.until is None:
        figure = playing.curve(found.points.x, found.values[0], titles.x, titles.field, _HEIGHT)
        about, caption = f"{view.term.label} along x", ""
    else:
        figure = playing.playing_curve(found.points.x, found.times, found.values, titles, _HEIGHT)
        caption += " The dotted curve is that of t = 0."
    views.chart(figure, about)
    if caption:
        st.caption(caption)


def space_time_map(solved: Solved, view: View) -> None:
    found = _frames(solved, view)
    figure = playing.space_time_map(found.points.x, found.times, found.values, _titles(view), _SIDE_HEIGHT)
    views.chart(figure, f"{view.term.label} over x and t")


def history(solved: Solved) -> None:
    """Of the typed probe, or else of u at the Point. While that is empty, it is a place where u changes."""
    problem = solved.problem
    try:
        place = places.place("at", problem)
        if not st.session_state["at"].strip():
            place = solved.read(frames.lively_place, place)
        usual = f"u({places.text_of(place, problem.domain)})"
    except InputError:
        usual = "mean"
    st.text_input("History of", placeholder=usual, **kept("history", _ABOUT_HISTORY))
    typed = st.session_state["history"].strip() or usual
    try:
        if re.search(r"\bt *=|eigenvalue|frequency", typed):
            raise InputError("A history needs a probe of the solution with no time of its own, such as mean.")
        spelling = units.plain_probe(typed)
        times, values = solved.read(_history, spelling, seconds=_FRAMES_SECONDS)
    except InputError as error:
        messages.error(str(error))
        return
    title = _with_unit(plain(typed), units.probe_unit(spelling))
    figure = playing.curve(times, values, _with_unit("t", units.time_unit()), title, _SIDE_HEIGHT - 60)
    views.chart(figure, "The probe against time")


def _history(solution: Solution, spelling: str) -> tuple[Array, Array]:
    too_long = f"This probe's history takes more than this server's limit of {limits.MAX_SECONDS} s. Take u at a point."
    with time_limit(limits.MAX_SECONDS, InputError(too_long)):
        return frames.history(solution, spelling)


def _frames(solved: Solved, view: View) -> frames.Frames:
    sample = frames.frames_in_plane if solved.problem.kind is Kind.EVOLUTION else frames.frames_on_interval
    return solved.read(sample, view.field, seconds=_FRAMES_SECONDS)


def _titles(view: View) -> Titles:
    time_unit = units.time_unit()
    return Titles(view.term.title, _with_unit("x", units.length_unit()), _with_unit("t", time_unit), time_unit)


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
