"""The places at which the page reads the solution: the Point, and the two ends of the profile's line."""

import numpy as np
import streamlit as st

from pages.parts import link, messages
from pages.parts.controls import problem_state, units
from pages.parts.widgets.choices import kept
from rnn_core import InputError, Problem
from rnn_core.geometry.edges import Pair
from rnn_core.geometry.shapes import Domain
from rnn_core.operators import Array
from rnn_core.reports import inspection
from rnn_core.solver.answers.times import checked_time

ENDS = ("from", "to")
_LABELS = {"at": "Point", "from": "From", "to": "To"}
PARAMS = [link.Param(key, "") for key in _LABELS]
PARAMS.append(link.Param("when", "", used=lambda: problem_state.draft().over_time))

_ABOUT = "Its x and y, such as `0.25, 0.5` or `25 cm, 50 cm`. They may use the parameters."
_MARGIN = 1e-9  # of the domain's size


def box(key: str, problem: Problem) -> None:
    """While it is empty, the place is one that suits the domain."""
    domain = problem.domain
    about = _ABOUT if "y" in domain.axes else "Its x, which may use the parameters."
    st.text_input(_LABELS[key], placeholder=text_of(_default(key, domain), domain), **kept(key, about))


def time_box(problem: Problem) -> None:
    about = "The time of these values, and of the numbers at the top of the page."
    st.text_input("Time", placeholder=f"{problem.until:.12g}", **kept("when", about))


def time(problem: Problem) -> float | None:
    """That of the page's numbers. If the typed one cannot be used, say why, and take the final time."""
    text = st.session_state["when"]
    if problem.until is None or not text.strip():
        return problem.until
    try:
        return checked_time(problem, units.number(text, "The time", "s"))
    except InputError as error:
        messages.warning(f"{error} The numbers are those of the final time.")
        return problem.until


def place(key: str, problem: Problem) -> Pair:
    """On an interval only its x counts."""
    text = st.session_state[key]
    usual = _default(key, problem.domain)
    if not text.strip():
        return usual
    if "y" in problem.domain.axes:
        return units.point(text, _LABELS[key])
    return units.number(text, _LABELS[key], "m"), usual[1]


def ends(problem: Problem) -> list[Pair]:
    return [place(key, problem) for key in ENDS]


def line_of(problem: Problem) -> Array | None:
    """The profile's line, if the user has moved it and both its ends can be read."""
    if not any(st.session_state[key].strip() for key in ENDS):
        return None
    try:
        return np.array(ends(problem))
    except InputError:
        return None


def follow(problem: Problem, link_arrived: bool) -> None:
    """A typed place that a change of the domain has left outside moves to the like place in the new one.

    If that lies in a hole, the Point goes back to its default. What a link says stays as it is.
    """
    state = st.session_state
    domain = problem.domain
    before: Domain = state.get("_places_domain", domain)
    state["_places_domain"] = domain
    if link_arrived or before == domain:
        return
    if ("y" in before.axes) != ("y" in domain.axes):  # a place has another number of coordinates now
        state.update(dict.fromkeys([*_LABELS, "history"], ""))
    for key in _LABELS:
        try:
            typed = place(key, problem)
        except InputError:
            continue
        if state[key].strip() and _holds(before, typed, key) and not _holds(domain, typed, key):
            moved = _like_place(typed, before, domain)
            state[key] = text_of(moved, domain) if _holds(domain, moved, key) else ""


def _default(key: str, domain: Domain) -> Pair:
    x, y = inspection.middle(domain)
    left, right = domain.box[0]
    return {"at": x, "from": left, "to": right}[key], y


def _holds(domain: Domain, point: Pair, key: str) -> bool:
    """The line may start in a hole, or anywhere else in the domain's box."""
    mapped = domain.from_xy(*np.array(point)[:, None])
    if key in ENDS:
        return bool(max(abs(mapped.s[0]), abs(mapped.t[0])) <= 1 + _MARGIN)
    return bool(domain.covers(mapped.s, mapped.t, _MARGIN).all())


def _like_place(point: Pair, before: Domain, domain: Domain) -> Pair:
    """At the same shares of the box's width and height."""
    old = before.from_xy(*np.array(point)[:, None])
    new = domain.from_mapped(old.s, old.t)
    return float(new.x[0]), float(new.y[0])


def text_of(point: Pair, domain: Domain) -> str:
    return f"{point[0]:.12g}, {point[1]:.12g}" if "y" in domain.axes else f"{point[0]:.12g}"
