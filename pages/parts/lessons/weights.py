"""Lesson 3: the weight of the boundary rows."""

from dataclasses import replace

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import log_curves
from rnn_core.lessons import network_lessons

POWERS: dict[float, str] = {-1: "1/N", 0: "1", 1: "N", 2: "N²", 3: "N³", 4: "N⁴", 5: "N⁵", 6: "N⁶"}
_METHODS: dict[float, str] = {0: " (RNN)", 2: " (RNN-Scaling)"}


def _draw(power: str) -> tuple[Problem, Settings]:
    problem = network_lessons.sine_wave()
    settings = network_lessons.WEIGHTS
    runs = layout.computed(network_lessons.weighted, problem, settings, tuple(POWERS))
    (lifted,) = layout.computed(network_lessons.fits, problem, (replace(settings, method="bp"),))
    run = runs[list(POWERS).index(int(power))]
    layout.numbers(
        {
            layout.ERROR: run.fit.error,
            "Largest error on the boundary": run.boundary_error,
            "Interior residual": run.equation_residual,
        }
    )
    left, right = st.columns([2, 3])
    with left:
        layout.error_map(problem, run.fit.absolute_error)
    with right:
        curves = {
            "L² error": [each.fit.error for each in runs],
            "On the boundary": [each.boundary_error for each in runs],
            "Interior residual": [each.equation_residual for each in runs],
        }
        levels = {"L² error of RNN-BP": lifted.error}
        figure = log_curves(list(POWERS), curves, "Weight λ", layout.HEIGHT, int(power), levels, ticks=POWERS)
        views.chart(figure, "The errors and the residual against the weight of the boundary rows")
    return problem, settings


LESSON = Lesson(
    slug="weights",
    short_title="Weights",
    title="Why RNN errs at the boundary",
    text=r"""
Least squares attends to the largest rows. An interior row holds second derivatives, and here its entries are over 50
times those of a boundary row. With $N = 32$ there are also eight times as many. So plain RNN neglects the boundary,
and its error peaks there.

Multiply each boundary row by a weight $\lambda$. The exact $u$ still meets every row, but the best compromise moves.

$\lambda = 1$ is **RNN**. $\lambda = N^2$ is **RNN-Scaling**, which the paper writes as dividing the interior rows by
$N^2$. It costs nothing, and is over 100 times as accurate.
""",
    controls=(
        Control(
            "power",
            "λ, the weight of the boundary rows",
            {str(power): label + _METHODS.get(power, "") for power, label in POWERS.items()},
            "0",
            "A power of N = 32. The network is the paper's, with two layers and M = 300.",
        ),
    ),
    draw=_draw,
    question="If $N^2$ is good, is $N^6$ better? Watch where the error sits as the weight grows.",
    answer="""
No. The boundary is met ever more closely, but the same neurons must do it, so the interior residual grows and the
largest error moves inside. The L² error is least near $N^2$ and then rises slowly: too much weight harms far less than
too little. No weight reaches RNN-BP, the next lesson, which does not have to compromise.
""",
)
