"""The top of the page: the headline numbers, and how far to trust them."""

from collections.abc import Sequence
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import link, messages, views
from pages.parts.server import limits
from pages.parts.solve.cards import Card
from pages.parts.solve.solved import Solved
from pages.parts.widgets.choices import kept
from rnn_core.reports import inspection
from rnn_core.reports.inspection import FEW_DIGITS

PARAMS = [link.flag("more_digits")]


def first_screen() -> tuple[DeltaGenerator, DeltaGenerator, DeltaGenerator]:
    """The places of the answers, of the picture below them, and of what stands beside it."""
    with st.container(key="first_screen"):
        answers_place = st.container(key="answers")
        picture_place, side_place = st.columns([3, 2], gap="medium")
    return answers_place, picture_place, side_place


def choices() -> DeltaGenerator:
    """The row of controls between the answers and the picture."""
    return st.container(horizontal=True, vertical_alignment="center", key="fields", wrap=False)


def show(cards: Sequence[Card]) -> None:
    cells = ""
    for card in cards:
        value = f"<b>{escape(card.number)}</b> <span>{escape(card.unit)}</span>"
        cells += f"<div><small>{escape(card.label)}</small><p>{value}</p><small>{escape(card.note)}</small></div>"
    st.html(f'<div class="rnn-answers">{cells}</div>')


def trust(solved: Solved) -> None:
    """The digits are those of u. Each headline number shows only its own."""
    verdict(solved.estimate, solved.doubt)
    for sentence in solved.warnings:
        messages.warning(sentence)


def verdict(estimate: float, doubt: str) -> None:
    """`doubt` says why few digits can be trusted. It is empty if many can."""
    digits = inspection.digits(estimate)
    advice = "Do not trust any digit of this solution."
    if digits:
        advice = f"Trust about {digits} digit{'s' * (digits > 1)}."
    error = f"Estimated error: {views.scientific(estimate, 0)}."
    if doubt:
        messages.warning(f"{advice} {error} {doubt}")
    else:
        st.success(f"**{advice}** {error}", icon=":material/verified:")


def more_digits() -> None:
    about = f"The search stops once {FEW_DIGITS} digits are sure. This lets it go on, for up to {limits.MAX_SECONDS} s."
    st.toggle("More digits", **kept("more_digits", about))


def remarks(solved: Solved, of_headline: Sequence[str]) -> None:
    if solved.solution.limit and not solved.doubt:
        messages.info(solved.solution.limit)
    for remark in of_headline:
        messages.info(remark)
