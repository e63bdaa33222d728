"""Lesson 5: the two theorems on RNN-BP."""

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, equation_control, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import log_curves
from rnn_core.lessons import network_lessons

DEGREES = tuple(range(7))
_ROUNDING = 1e-14  # a map of nothing but rounding should look empty


def _draw(equation: str, degree: str) -> tuple[Problem, Settings]:
    problem = layout.computed(network_lessons.powers, equation, int(degree))
    settings = network_lessons.EXACTNESS
    runs = layout.computed(network_lessons.by_degree, equation, settings, DEGREES)
    run = runs[int(degree)]
    layout.numbers(
        {
            layout.ERROR: run.fit.error,
            "Largest error on the boundary": run.boundary_error,
            "Largest value of B × network": run.largest_correction,
        }
    )
    left, right = st.columns([2, 3])
    with left:
        layout.error_map(problem, run.fit.absolute_error, least=_ROUNDING)
    with right:
        curves = {
            "L² error": [each.fit.error for each in runs],
            "On the boundary": [each.boundary_error for each in runs],
        }
        figure = log_curves(DEGREES, curves, "Degree k", layout.HEIGHT, int(degree), span=(3e-18, 1))
        views.chart(figure, "The error over the domain and on the boundary, against the degree")
    return problem, settings


LESSON = Lesson(
    slug="exactness",
    short_title="Exactness",
    title="When RNN-BP is exact",
    text=r"""
**First theorem.** Whatever the network does, $\hat u$ meets the boundary conditions exactly, between the collocation
points too.

**Second theorem.** Let $u = f_1(x)\,p_1(y) + f_2(y)\,p_2(x)$, with any smooth $f_1$ and $f_2$, and polynomials $p_1$
and $p_2$ of degree at most 1 (Poisson) or 3 (biharmonic). Then the lifting $P + s$ is $u$ itself. Nothing is left for
the network, and RNN-BP is exact everywhere.

We test both with only 20 neurons, on $u = x^{10} + y^{10} + x^k \sin y + y^k \cos x$. In floating point, "exact" is
about $10^{-15}$.
""",
    controls=(
        equation_control("exact_for"),
        Control("degree", "k, the degree", numbered(DEGREES), "1", "These are the paper's Examples 1.3 and 2.4."),
    ),
    draw=_draw,
    question="Predict where the error leaps for the biharmonic equation, then check. Why does $x^{10}$ do no harm?",
    answer=r"""
At $k = 4$, just past the theorem's degree, as $k = 2$ is for Poisson. The error leaps by more than ten orders of
magnitude. On the boundary it never does. $x^{10}$ is $f_1(x) \cdot 1$: each term needs a low degree in one variable
only, the one across which the lifting interpolates.
""",
)
