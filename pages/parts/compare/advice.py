"""The verdict over the maps, and the two ways to better settings: its remedy, and Tune."""

from dataclasses import dataclass
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import views
from pages.parts.compare import display
from pages.parts.controls import settings_controls
from pages.parts.server.tuning import tuned
from rnn_core import Problem, Settings
from rnn_core.reports.comparison import Comparison
from rnn_core.reports.remedy import Remedy, changes
from rnn_core.reports.verdict import all_fail, verdict
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import METHODS, for_method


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
    better = remedy.settings
    place.row.button(_label(shown, better), key="remedy", type="primary", on_click=_load, args=(better,))


def _verdict(shown: Comparison, advice: str = "") -> str:
    headline, rest = verdict(shown.errors)
    if shown.outcomes and shown.problem.exact is None:
        rest = f", by the estimate{rest}"
    if shown.networks and not any(method_of(method).refines for method in shown.outcomes):  # the maps show any M
        rest = f" at M = {shown.networks[0].m}{rest}"
    tone = "failed" if all_fail(shown.errors) else "won"
    return f'<p class="rnn-verdict {tone}" role="status"><b>{escape(headline)}</b>{escape(rest + advice)}</p>'


def _label(shown: Comparison, better: Settings) -> str:
    """Everything that the button changes."""
    present = for_method(settings_controls.settings(), better.method)
    changed = ", ".join(changes(present, for_method(better, better.method)).values())
    if better.method in shown.runs:
        return f"Set {changed}"
    return f"Add {METHODS[better.method]}" + (f", and set {changed}" if changed else "")


def _load(better: Settings) -> None:
    settings_controls.load(better)
    display.follow_methods()


def tune_button(problem: Problem) -> None:
    """A search takes too long for a callback, which cannot be stopped. Its result is loaded by the next run."""
    about = "Search for the best settings for this problem, without looking at the exact solution."
    if st.button("Tune the settings", icon=":material/auto_fix_high:", help=about, width="stretch"):
        st.session_state["_tuned"] = tuned(problem)[0].settings
        st.rerun()


def load_tuned() -> None:
    """Call it before the link is read and the controls are drawn."""
    if best := st.session_state.pop("_tuned", None):
        _load(best)
        st.toast(f"Tuned to {views.settings_in_words(best)}. Some of these are under More settings.", duration="long")
