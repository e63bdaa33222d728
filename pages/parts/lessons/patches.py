"""Lesson 8: why one network fails at a peak, and what patches do about it."""

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import against_unknowns
from rnn_core.reports import peak_lesson

_SECONDS = 2.0


def _draw(sharpness: str, rounds_done: str) -> tuple[Problem, Settings]:
    problem = layout.computed(peak_lesson.peak, int(sharpness))
    networks = layout.computed(peak_lesson.one_network, problem, seconds=_SECONDS)
    rounds = layout.computed(peak_lesson.rounds, problem, seconds=_SECONDS)
    network = networks[-1]
    patches = rounds[-1] if rounds_done == "all" else rounds[: int(rounds_done)][-1]
    layout.numbers(
        {
            f"Error of one network, M = {network.unknowns}": network.error,
            "Error with patches": patches.error,
            "Patches": str(len(patches.boxes)),
            "Their unknowns": f"{patches.unknowns:,}",
        }
    )
    left, middle, right = st.columns([3, 3, 4])
    with left:
        layout.error_map(problem, network.absolute_error, name="Error of one network")
    with middle:
        layout.error_map(problem, patches.absolute_error, name="Error with patches", boxes=patches.boxes)
    with right:
        alone = {attempt.unknowns: attempt.error for attempt in networks}
        refined = {attempt.unknowns: attempt.error for attempt in rounds}
        figure = against_unknowns(alone, refined, patches.unknowns, layout.HEIGHT)
        views.chart(figure, "The error against the unknowns, for one network and for patches")
    return problem, peak_lesson.PATCHES


LESSON = Lesson(
    slug="patches",
    short_title="Patches",
    title="Why one network fails at a peak",
    text=r"""
The peak $u = e^{-c r^2}$ is made of waves with frequencies up to several times $\sqrt{c}$, in every direction. One
network needs a neuron for each, so $M$ must grow like $c$. And every neuron covers the whole square, so what is missing
at the peak shows up everywhere.

**RNN-Patches**, our extension, gives each patch of the square a small network of its own. Extra rows ask neighbours to
agree in value and slope. After each solve, the patches with the largest residual are split.

A smaller patch has shorter waves, and has them only where they are needed.
""",
    controls=(
        Control(
            "narrowness",
            "c, the peak's sharpness",
            numbered((30, 100, 300, 1000, 3000)),
            "1000",
            "r is the distance from (0.6, 0.3).",
        ),
        Control(
            "round",
            "Rounds of refinement",
            numbered((1, 2, 3)) | {"all": "All"},
            "all",
            "Refinement ends by itself once the residual is small, often within three rounds.",
        ),
    ),
    draw=_draw,
    question="Make the peak ten times as sharp, from $c = 100$ to $1000$. What does that cost each method?",
    answer="""
One network falls from six digits or more to none. To keep them it would need ten times the neurons, and a thousand
times the work. The patches keep six digits or more, with less than three times the unknowns. The peak is only three
times as narrow, which takes one or two more splits around it, and the rest of the square keeps its large patches.
""",
)
