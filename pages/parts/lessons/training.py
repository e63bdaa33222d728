"""Lesson 9: a network whose output layer is solved for, beside the same network with all its weights trained."""

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import against_seconds
from rnn_core.lessons import training_lesson
from rnn_core.lessons.training_lesson import PROBLEM, STEPS, TRAINED

_SECONDS = 4.0
_SCALE = (1e-8, 1.0)


def _draw(steps: str) -> tuple[Problem, Settings]:
    solved = {method: layout.computed(training_lesson.untrained, method) for method in ("scaling", "bp")}
    stages = layout.computed(training_lesson.training, seconds=_SECONDS)
    bp = solved["bp"]
    pinn = stages[int(steps)]
    layout.numbers(
        {
            "Error of RNN-BP": bp.error,
            f"Time to solve for {bp.unknowns} weights": views.duration(bp.seconds),
            "Error of the PINN": pinn.error,
            f"Time to train {pinn.unknowns:,} weights": views.duration(pinn.seconds),
        }
    )
    left, middle, right = st.columns([3, 3, 4])
    with left:
        layout.log_error_map(PROBLEM, bp.absolute_error, _SCALE, "Error of RNN-BP")
    with middle:
        layout.log_error_map(PROBLEM, pinn.absolute_error, _SCALE, "Error of the PINN")
    with right:
        errors = {method: {attempt.seconds: attempt.error} for method, attempt in solved.items()}
        errors["pinn"] = {attempt.seconds: attempt.error for attempt in stages.values()}
        figure = against_seconds(errors, pinn.seconds, layout.HEIGHT)
        views.chart(figure, "The error against the seconds, with and without training")
    return PROBLEM, TRAINED


LESSON = Lesson(
    slug="training",
    short_title="Training",
    title="Why not train it?",
    text=r"""
A **physics-informed neural network**, or PINN, also makes the residual small at the collocation points. But it adjusts
*every* weight, by gradient steps: here Adam, and then L-BFGS.

The hidden weights sit inside sines, so its loss is not convex. The steps creep along narrow valleys, and each is a
pass through the whole network.

With those weights frozen, the residual is *linear* in the ones that are left. One factorisation finds the very bottom.

Both networks here have the same layers and the same points.
""",
    controls=(
        Control(
            "trained_for",
            "Training steps so far",
            numbered(STEPS),
            str(STEPS[-1]),
            f"One training of {STEPS[-1]} steps, seen on its way. The first fifth of them are Adam's.",
        ),
    ),
    draw=_draw,
    question="The PINN has over 30 times as many weights to adjust. After how many steps does it catch up?",
    answer="""
It does not. After 64 steps its error is still over 50%, and after 512 it is over 100 times that of RNN-BP. RNN-Scaling,
which has boundary rows as the PINN does, is ahead too. The PINN could represent as good a solution, but its steps do
not find it. More steps help, but slowly: try them on Compare.
""",
)
