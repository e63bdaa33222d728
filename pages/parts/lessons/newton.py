"""Lesson 11: a nonlinear equation as a sequence of linear ones."""

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import iterates, log_curves
from rnn_core.lessons import newton_lesson

_SPAN = (1e-15, 1e4)
_HEIGHTS = (-1.0, 6.0)


def _draw(strength: str, guess: str) -> tuple[Problem, Settings]:
    problem = layout.computed(newton_lesson.bratu, float(strength), float(guess))
    iteration = layout.computed(newton_lesson.plain_steps, problem)
    residuals = iteration.residuals
    middles = iteration.iterates[:, len(newton_lesson.X) // 2]
    layout.numbers(
        {
            "First residual": residuals[0],
            "After 3 steps": residuals[min(3, len(residuals) - 1)],
            f"After {len(residuals) - 1} steps": residuals[-1],
            "û(½) then": f"{middles[-1]:.6f}".replace("-", "−"),
        }
    )
    left, right = st.columns(2)
    with left:
        figure = iterates(newton_lesson.X, iteration.iterates, _HEIGHTS, layout.HEIGHT)
        views.chart(figure, "The first guess and each iterate along x")
    with right:
        curves = {"Residual of the equation": residuals}
        figure = log_curves(range(len(residuals)), curves, "Step", layout.HEIGHT, span=_SPAN)
        views.chart(figure, "The residual after each step")
    return problem, newton_lesson.SETTINGS


LESSON = Lesson(
    slug="newton",
    short_title="Newton",
    title="Nonlinear: solve, and solve again",
    text=r"""
In $-u'' = \lambda e^u$ the unknown stands in the source, so the rows are not linear in the coefficients.
**Newton's method** puts the tangent at the last iterate $\hat u$ in place of $e^u$:

$-u'' - \lambda e^{\hat u} u = \lambda e^{\hat u}(1 - \hat u)$.

That is linear in $u$: one least-squares solve, with the same frozen neurons. Its result is the next $\hat u$.

Near a solution each step squares the residual, so the digits double. Which solution it finds, if any, depends on the
first guess. Here $u = 0$ at both ends.
""",
    controls=(
        Control("strength", "λ, the source's strength", numbered((1, 2, 3, 3.5, 3.6)), "2", "This is Bratu's problem."),
        Control("guess", "Height of the first guess", numbered((0, 1, 3, 4)), "0", "The guess is this times sin πx."),
    ),
    draw=_draw,
    question=r"At $\lambda = 2$, raise the guess to 3. Then raise $\lambda$ to 3.6. Is the method at fault?",
    answer=r"""
No. At $\lambda = 2$ there are two solutions, with $u(\tfrac12)$ about 0.33 and 2.90. They approach each other as
$\lambda$ grows, which slows the steps, and merge at $\lambda \approx 3.514$. Beyond that there is none: each linear
solve still succeeds, but the residual never nears 0. Our solver then says so, and returns nothing.
""",
)
