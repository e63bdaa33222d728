"""Solve under Steady and Over time: the headline numbers, a picture of one field, and the details."""

import streamlit as st

from pages.parts.solve import answers, cards, details, frames_picture, picture, places, statement, takeaway
from pages.parts.solve.solved import solve
from pages.parts.solve.stopping import stoppable
from pages.parts.solve.wording import Wording
from rnn_core import Problem
from rnn_core.problem.gallery import Entry
from rnn_core.problem.kinds import Kind


def show(problem: Problem, words: Wording, entry: Entry | None) -> None:
    over_time = problem.until is not None
    is_map = picture.is_map(problem)

    # The statement needs no solve, so it is drawn while the places before it wait for one.
    answers_place, picture_place, side_place = answers.first_screen()
    with side_place:
        beside_picture = st.container()
        if not over_time:
            with beside_picture:
                statement.show_sketch(problem, words)
        statement.show_equation(problem)

    with stoppable(problem, st.session_state["more_digits"], place=answers_place):
        with answers_place:
            solved = solve(problem, st.session_state["more_digits"]).at(places.time(problem))
            headline = cards.headline(solved, words)
            answers.show(headline.cards)
            answers.trust(solved)
            with answers.choices():
                view = picture.choose(solved, words)
                answers.more_digits()
        with picture_place:
            if is_map:
                picture.show(solved, view, words, places.line_of(problem))
            else:
                frames_picture.show(solved, view)
        with beside_picture:
            if problem.kind is Kind.EVOLUTION:
                frames_picture.history(solved)
            elif over_time:
                frames_picture.space_time_map(solved, view)
    answers.remarks(solved, headline.remarks)

    left, right = st.columns([3, 2], gap="medium")
    with left:
        if is_map:
            details.profile(solved, view, words)
        elif over_time and problem.kind is Kind.INTERVAL:
            frames_picture.history(solved)
        if over_time:
            statement.show_sketch(problem, words)
        takeaway.show(solved)
    with right:
        details.point(solved, words)
        if entry and entry.references:
            details.references(solved, entry)
        details.edge_fluxes(solved, words)
        details.reactions(solved)
        details.method(solved)
