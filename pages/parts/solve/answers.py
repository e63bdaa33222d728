"""The top of the page: the headline numbers, and how far to trust them."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from pages.parts import link, messages, views
from pages.parts.server import limits
from pages.parts.solve.cards import Card
from pages.parts.solve.solved import Solved, solve
from pages.parts.widgets.choices import kept
from rnn_core import InputError, Problem
from rnn_core.reports.inspection import FEW_DIGITS

PARAMS = [link.flag("more_digits")]


def solve_or_stop(problem: Problem) -> Solved:
    """A refusal stands where the answers would, and ends the page."""
    try:
        solved = solve(problem, st.session_state["more_digits"])
    except InputError as error:
        messages.error(str(error))
        st.stop()
    return solved


def show(cards: Sequence[Card]) -> None:
    cells = ""
    for card in cards:
        value = f"<b>{escape(card.number)}</b> <span>{escape(card.unit)}</span>"
        cells += f"<div><small>{escape(card.label)}</small><p>{value}</p><small>{escape(card.note)}</small></div>"
    st.html(f'<div class="rnn-answers">{cells}</div>')


def trust(solved: Solved) -> None:
    """The digits are those of u. Each headline number shows only its own."""
    digits = solved.digits
    verdict = "Do not trust any digit of this solution."
    if digits:
        verdict = f"Trust about {digits} digit{'s' * (digits > 1)}."
    estimate = f"Estimated error: {views.scientific(solved.estimate, 0)}."
    if solved.doubt:
        messages.warning(f"{verdict} {estimate} {solved.doubt}")
    else:
        st.success(f"**{verdict}** {estimate}", icon=":material/verified:")
    for sentence in solved.warnings:
        messages.warning(sentence)


def more_digits() -> None:
    about = f"The search stops once {FEW_DIGITS} digits are sure. This lets it go on, for up to {limits.MAX_SECONDS} s."
    st.toggle("More digits", **kept("more_digits", about))


def remarks(solved: Solved, of_headline: Sequence[str]) -> None:
    if solved.solution.limit and not solved.doubt:
        messages.info(solved.solution.limit)
    for remark in of_headline:
        messages.info(remark)
