"""Lesson 2: collocation as least squares."""

from dataclasses import replace

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import log_curves, matrix_blocks
from rnn_core.lessons import network_lessons

GRIDS = (3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 24)


def _draw(grid: str, unknowns: str) -> tuple[Problem, Settings]:
    problem = network_lessons.sine_wave()
    settings = replace(network_lessons.COLLOCATION, n=int(grid), m=int(unknowns))
    rows = layout.computed(network_lessons.rows, problem, settings)
    fits = layout.computed(network_lessons.fits, problem, tuple(replace(settings, n=n) for n in GRIDS))
    layout.numbers(
        {
            "Rows": f"{len(rows.interior)} + {len(rows.boundary)}",
            "Unknowns": unknowns,
            "Residual": rows.fit.residual,
            layout.ERROR: rows.fit.error,
        }
    )
    left, middle, right = st.columns([7, 6, 8])
    with left:
        layout.error_map(problem, rows.fit.absolute_error, rows.points)
    with middle:
        layout.title("Matrix entries, by size")
        figure = matrix_blocks({"Interior": rows.interior, "Boundary": rows.boundary}, layout.TITLED_HEIGHT)
        views.chart(figure, "The matrix: a block of interior rows over a block of boundary rows")
    with right:
        curves = {"Error": [fit.error for fit in fits], "Residual": [fit.residual for fit in fits]}
        figure = log_curves(GRIDS, curves, "N", layout.HEIGHT, settings.n, span=(1e-17, 10))
        views.chart(figure, "The error and the residual against N")
    return problem, settings


LESSON = Lesson(
    slug="collocation",
    short_title="Collocation",
    title="Collocation as least squares",
    text=r"""
To find the $w_j$, ask for the equation at chosen *collocation points*. Each point of an $N \times N$ grid gives an
interior row, $-\sum_j w_j \Delta\varphi_j = f$. Each of $N$ points on each edge gives a boundary row,
$\sum_j w_j \varphi_j = g$, where $g$ is the given value of $u$.

That is a matrix with two blocks of rows and a column for each neuron. Solving it by least squares is the **RNN**
method: a *randomized neural network*.

The *residual* is what the rows leave unmet. The *error* compares $\hat u$ with $u$ everywhere, and the solver never
sees it.
""",
    controls=(
        Control("grid", "N, points a direction", numbered(GRIDS), "12", "There are N² + 4N rows."),
        Control("unknowns", "M, neurons", numbered((50, 100, 150)), "150", "One unknown for each neuron."),
    ),
    draw=_draw,
    question="With 150 neurons and $N = 4$ the residual is mere rounding. Is that a solution? What $N$ is enough?",
    answer="""
No: the error is over 1%. With 32 rows and 150 unknowns, many sums meet every row, and nothing holds them between the
points. A tiny residual then proves nothing. At $N = 12$ the rows outnumber the unknowns, and the residual jumps to
within a factor of 200 of the error. From there more points do not help: it takes more neurons.
""",
)
