"""Lesson 6: singular values and numerical rank."""

from dataclasses import replace

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import log_curves
from rnn_core.lessons import network_lessons
from rnn_core.solver.settings import FIELDS

_SPAN = (3e-18, 10)


def _draw(spread: str) -> tuple[Problem, Settings]:
    problem = network_lessons.sine_wave()
    settings = replace(network_lessons.RANK, rm=float(spread))
    spectrum = layout.computed(network_lessons.spectrum, problem, settings)
    layout.numbers(
        {
            "Numerical rank": f"{spectrum.rank} of {settings.m}",
            "Smallest singular value": spectrum.values[-1],
            layout.ERROR: spectrum.errors["svd"][settings.m],
        }
    )
    left, right = st.columns(2)
    with left:
        layout.title("Singular values")
        curve = {"Relative to the largest": spectrum.values.tolist()}
        cut = {"Cut": spectrum.cut}
        figure = log_curves(range(1, settings.m + 1), curve, "Index", layout.TITLED_HEIGHT, spectrum.rank, cut, _SPAN)
        views.chart(figure, "The singular values of the matrix, and the level at which they are cut")
    with right:
        layout.title(f"{layout.ERROR}, with the rank marked")
        curves = {FIELDS["solver"].choices[name]: list(errors.values()) for name, errors in spectrum.errors.items()}
        figure = log_curves(network_lessons.WIDTHS, curves, "M", layout.TITLED_HEIGHT, spectrum.rank, span=_SPAN)
        views.chart(figure, "The error against M, for both solvers")
    return problem, settings


LESSON = Lesson(
    slug="rank",
    short_title="Rank",
    title="Why the error stops falling",
    text=r"""
More neurons help only if they are new. With a small $R_m$ all are gentle waves, and each is almost a sum of the others.
The matrix's singular values then plunge.

Those below a *cut*, about $10^{-13}$ of the largest, are lost in rounding, and the truncated SVD drops them. The number
left is the *numerical rank*. Once $M$ is well past it, the error hardly falls. Damped QR, the default solver, meets the
same wall.

A larger $R_m$ makes the neurons differ, and raises the rank. This is RNN-BP with one layer.
""",
    controls=(
        Control(
            "spread",
            "Rₘ, the bound on the random numbers",
            numbered((0.5, 1, 2, 3, 4, 6, 8, 12, 16, 24)),
            "1",
            "The exact solution is u = sin 2πx sin 2πy, and N = 28.",
        ),
    ),
    draw=_draw,
    question="Find the $R_m$ with the smallest error. Does its matrix have full rank?",
    answer="""
No. The best $R_m$ is about 4 to 6, with an error below $10^{-12}$ and a rank well under 300. From $R_m = 12$ the rank
is full, but the error is at least 1000 times larger: 300 neurons are now spread over many wavelengths, and too few lie
near those of $u$. A well-conditioned matrix is not the aim.
""",
)
