"""Lesson 10: an interval and time make a rectangle, and a long one is solved in slabs."""

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures import fields
from rnn_core.lessons import time_lesson
from rnn_core.solver.solution import exact_values

_SECONDS = 1.5
_SCALE = (1e-13, 1.0)
_AMPLITUDE = (-1.3, 1.3)


def _draw(until: str) -> tuple[Problem, Settings]:
    problem = layout.computed(time_lesson.string, int(until))
    settings, network = layout.computed(time_lesson.one_network, problem)
    slabs = layout.computed(time_lesson.in_slabs, problem, seconds=_SECONDS)
    layout.numbers(
        {
            f"Error of one network, M = {network.unknowns}": network.error,
            "Error in slabs": slabs.error,
            "Slabs": str(len(set(slabs.boxes[:, 2]))),
            "Their unknowns": f"{slabs.unknowns:,}",
        }
    )
    left, middle, right = st.columns(3)
    with left:
        exact = exact_values(problem)
        assert exact is not None
        layout.title("The string, u(x, t)")
        figure = fields.heatmap(problem.domain, exact, "u", _AMPLITUDE, height=layout.TITLED_HEIGHT)
        views.chart(figure, "The string's displacement over x and t")
    with middle:
        layout.log_error_map(problem, network.absolute_error, _SCALE, "Error of one network")
    with right:
        layout.log_error_map(problem, slabs.absolute_error, _SCALE, "Error in slabs", slabs.boxes)
    return problem, settings


LESSON = Lesson(
    slug="time",
    short_title="Time",
    title="Time is one more coordinate",
    text=r"""
A string obeys $u_{tt} = u_{xx}$. Its length and the time from 0 to $T$ make a **rectangle**, so one network in
$(x, t)$ fits all times at once, with no time steps.

Only the edges differ from Poisson's. The bottom holds two conditions, $u$ and $u_t$ at the start. The top holds none:
the future is not given. So RNN-BP's bubble is $x(1 - x)\,t^2$.

But a longer time holds more waves. As the present needs only the past, RNN-Patches solves one **slab** of time after
another, each from the top of the last.
""",
    controls=(
        Control(
            "final_time",
            "T, the final time",
            numbered(time_lesson.FINAL_TIMES),
            "2",
            "The string repeats itself every two units of time.",
        ),
    ),
    draw=_draw,
    question="Let the string swing four times as long, from $T = 2$ to $8$. What does that cost each method?",
    answer="""
One network falls from nine digits or more to two at most, even at its best Rₘ: it must follow four times the waves.
The slabs keep seven digits or more. Each is a small problem of its own, so their work grows only in proportion to $T$.
""",
)
