"""Solve for a steady problem in the plane: its headline numbers, a picture of one field, and the details."""

import streamlit as st

from pages.parts.solve import answers, cards, details, picture, places, statement, takeaway
from pages.parts.solve.wording import Wording
from rnn_core import Problem
from rnn_core.problem.gallery import Entry


def show(problem: Problem, words: Wording, entry: Entry | None) -> None:
    # The sketch needs no solve, so it is drawn while the places before it wait for one.
    answers_place, picture_place, sketch_place = answers.first_screen()
    with sketch_place:
        statement.show(problem, words)

    with answers_place:
        solved = answers.solve_or_stop(problem)
        headline = cards.headline(solved, words)
        answers.show(headline.cards)
        answers.trust(solved)
        with answers.choices():
            view = picture.choose(solved, words)
            answers.more_digits()
    with picture_place:
        picture.show(solved, view, words, places.line_of(problem))
    answers.remarks(solved, headline.remarks)

    left, right = st.columns([3, 2], gap="medium")
    with left:
        details.profile(solved, view, words)
        takeaway.show(solved, "u, its gradient, and the flux or the moments.")
    with right:
        details.point(solved, words)
        if entry:
            details.references(solved, entry)
        details.edge_fluxes(solved, words)
        details.method(solved)
