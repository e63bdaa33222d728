"""Lesson 8: why one network fails at a peak, and what patches do about it."""

import math
from dataclasses import replace

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import against_unknowns
from rnn_core.figures.ticks import power_of_ten
from rnn_core.lessons import peak_lesson

_SECONDS = 2.0
_SCALE = (1e-11, 1.0)


def _draw(sharpness: str, tolerance: str) -> tuple[Problem, Settings]:
    problem = layout.computed(peak_lesson.peak, int(sharpness))
    networks = layout.computed(peak_lesson.one_network, problem, seconds=_SECONDS)
    by_tolerance = layout.computed(peak_lesson.patches, problem, seconds=_SECONDS)
    network = networks[-1]
    patches = by_tolerance[float(tolerance)]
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
        layout.log_error_map(problem, network.absolute_error, _SCALE, "Error of one network")
    with middle:
        layout.log_error_map(problem, patches.absolute_error, _SCALE, "Error with patches", patches.boxes)
    with right:
        alone = {attempt.unknowns: attempt.error for attempt in networks}
        refined = {attempt.unknowns: attempt.error for attempt in by_tolerance.values()}
        figure = against_unknowns(alone, refined, patches.unknowns, layout.HEIGHT)
        views.chart(figure, "The error against the unknowns, for one network and for patches")
    return problem, replace(peak_lesson.PATCHES, tolerance=float(tolerance))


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
            "refined_to",
            "Tolerance of the patches",
            {f"{value:g}": power_of_ten(round(math.log10(value))) for value in peak_lesson.TOLERANCES},
            "1e-07",
            "Patches are split until the residual is this small, or there are 100 of them.",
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
