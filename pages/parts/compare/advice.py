"""The verdict over the maps, and the two ways to better settings: its remedy, and Tune."""

from dataclasses import dataclass, replace
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import views
from pages.parts.compare import display
from pages.parts.controls import settings_controls
from pages.parts.server.tuning import tuned
from rnn_core import Problem, Settings
from rnn_core.reports.comparison import Comparison
from rnn_core.reports.verdict import Remedy, all_fail, verdict
from rnn_core.solver.settings import FIELDS, METHODS, to_text

_MOST_NAMED = 3  # changes on the remedy's button


@dataclass(frozen=True)
class Place:
    """Where the verdict stands, so that a remedy can join it later."""

    row: DeltaGenerator
    text: DeltaGenerator


def show_verdict(shown: Comparison) -> Place:
    row = st.container(horizontal=True, vertical_alignment="center", key="verdict")
    return Place(row, row.html(_verdict(shown)))


def show_remedy(place: Place, shown: Comparison, remedy: Remedy) -> None:
    advice = f" Likely cause: {remedy.cause}." if remedy.cause else ""
    if remedy.error is not None:
        advice += f" Mended, the error is {views.scientific(remedy.error, 0)}."
    place.text.html(_verdict(shown, advice))
    label = _label(shown, remedy.settings)
    place.row.button(label, key="remedy", type="primary", on_click=_load, args=(remedy.settings,))


def _verdict(shown: Comparison, advice: str = "") -> str:
    headline, rest = verdict(shown.errors)
    if shown.outcomes and shown.problem.exact is None:
        rest = f", by the estimate{rest}"
    if shown.networks and "patches" not in shown.outcomes:  # the maps may be showing another M
        rest = f" at M = {shown.networks[0].m}{rest}"
    tone = "failed" if all_fail(shown.errors) else "won"
    return f'<p class="rnn-verdict {tone}" role="status"><b>{escape(headline)}</b>{escape(rest + advice)}</p>'


def _label(shown: Comparison, better: Settings) -> str:
    if better.method == "patches":
        return f"Add {METHODS['patches']}"
    present = replace(shown.networks[0], method=better.method)
    changes = []
    for name, entry in FIELDS.items():
        value = getattr(better, name)
        if value != getattr(present, name):
            changes.append(f"{entry.label} = {entry.choices.get(value) or to_text(name, value)}")
    return f"Set {', '.join(changes)}" if 0 < len(changes) <= _MOST_NAMED else "Change the settings"


def _load(better: Settings) -> None:
    settings_controls.load(better)
    display.follow_methods()


def tune_button(problem: Problem) -> None:
    """A search takes too long for a callback, which cannot be stopped. Its result is loaded by the next run."""
    about = "Search for the best settings for this problem, without looking at the exact solution."
    if st.button("Tune the settings", icon=":material/auto_fix_high:", help=about, width="stretch"):
        best = tuned(problem)[0].settings
        if best.method == "patches":  # it reads none of these, so the networks beside it keep theirs
            present = settings_controls.settings()
            best = replace(best, hidden=present.hidden, points=present.points)
        st.session_state["_tuned"] = best
        st.rerun()


def load_tuned() -> None:
    """Call it before the link is read and the controls are drawn."""
    if best := st.session_state.pop("_tuned", None):
        _load(best)
        st.toast(f"Tuned to {views.settings_in_words(best)}. Some of these are under More settings.", duration="long")
