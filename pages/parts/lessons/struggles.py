"""Lesson 7: corners, peaks and high frequencies."""

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures import fields
from rnn_core.figures.lessons import log_curves
from rnn_core.lessons import network_lessons

BOUNDS = (4.0, 8.0, 12.0)
_PROBLEMS = {"corner": network_lessons.corner, "peak": network_lessons.peak, "waves": network_lessons.waves}


def _draw(case: str, level: str) -> tuple[Problem, Settings]:
    problem = layout.computed(_PROBLEMS[case], int(level))
    found = layout.computed(network_lessons.attempts, problem, network_lessons.STRUGGLES, BOUNDS)
    layout.numbers({f"Best Rₘ at M = {found.best.m}": f"{found.best.rm:g}", layout.ERROR: found.fit.error})
    left, middle, right = st.columns([3, 3, 4])
    with left:
        layout.title("Exact solution u")
        scale = fields.colour_range([found.exact], log=False)
        figure = fields.heatmap(problem.domain, found.exact, "u", scale, height=layout.TITLED_HEIGHT)
        views.chart(figure, "The exact solution")
    with middle:
        layout.error_map(problem, found.fit.absolute_error)
    with right:
        layout.title(layout.ERROR)
        curves = {f"Rₘ = {rm:g}": list(errors.values()) for rm, errors in found.errors.items()}
        figure = log_curves(network_lessons.WIDTHS, curves, "M", layout.TITLED_HEIGHT, span=(1e-16, 10))
        views.chart(figure, "The error against M, for three values of the bound")
    return problem, found.best


LESSON = Lesson(
    slug="struggles",
    short_title="Struggles",
    title="Where the method struggles",
    text=r"""
Every neuron is a smooth wave across the whole domain. Three kinds of solution suit that badly, here for RNN-Scaling.

**Corners.** At an angle $\alpha$, $u = r^a \cos a\theta$ with $a = 180^\circ/\alpha$. Past 180° its gradient is
infinite at the tip, and the error spreads far from there.

**Peaks.** $u = e^{-c r^2}$ is smooth, but a narrow peak takes waves of many lengths, which must cancel everywhere else.

**Waves.** $u = \sin k\pi x \, \sin k\pi y$ needs an $R_m$ that grows with $k$, and then more neurons to cover the wider
range.
""",
    controls=(
        Control(
            "case",
            "Difficulty",
            {"corner": "Corner", "peak": "Peak", "waves": "Waves"},
            "corner",
            "Each is a Poisson problem with a known solution, solved with one layer and N = 32.",
            slider=False,
        ),
        Control(
            "angle",
            "α, the corner's angle",
            numbered(range(90, 271, 30), "°"),
            "270",
            "Measured inside the domain. r and θ are polar coordinates about the tip.",
            only_for="corner",
        ),
        Control(
            "sharpness",
            "c, the peak's sharpness",
            numbered((10, 30, 100, 300, 1000)),
            "100",
            "r is the distance from the centre of the square.",
            only_for="peak",
        ),
        Control(
            "frequency", "k, the frequency", numbered((2, 4, 6, 8, 12)), "6", "Half waves a side.", only_for="waves"
        ),
    ),
    draw=_draw,
    question="Two of the angles are easy. Which, and why? Does a larger $R_m$ rescue the 270° corner, or the waves?",
    answer=r"""
90° and 180°. There $a$ is a whole number, so $u$ is a polynomial: $x^2 - y^2$ or $x$. What hurts is a rough solution,
not the corner itself. At 270° the error stays near 10% for all three $R_m$. The cure is to add the corner's own
singular functions to the neurons: on Compare, *Corner modes* (under *More settings*) takes the error below $10^{-12}$.
The waves are only a matter of resolution: at $k = 6$, raising $R_m$ from 4 to 12 gains a factor of over 1000.
""",
)
