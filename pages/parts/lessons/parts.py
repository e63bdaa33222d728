"""Lesson 4: boundary processing taken apart."""

from dataclasses import replace

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, equation_control, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import small_maps
from rnn_core.lessons import network_lessons

_LIMIT = 2.0  # of the colour scale: no part exceeds it


def _draw(equation: str, neurons: str) -> tuple[Problem, Settings]:
    problem = network_lessons.lopsided(equation)
    settings = replace(network_lessons.PARTS, m=int(neurons))
    parts = layout.computed(network_lessons.parts, problem, settings)
    layout.numbers({layout.ERROR: parts.fit.error, "Largest error on the boundary": parts.boundary_error})
    maps = {
        "Corners, P": parts.corners,
        "Edges, s": parts.edges,
        "Lifting, P + s": parts.lifting,
        "Bubble, B": parts.bubble,
        "B × network": parts.correction,
        "Sum, û": parts.total,
    }
    views.chart(
        small_maps(problem.domain, maps, _LIMIT, layout.HEIGHT), "The parts of RNN-BP's solution, and their sum"
    )
    return problem, settings


LESSON = Lesson(
    slug="parts",
    short_title="Parts",
    title="Boundary processing taken apart",
    text=r"""
**RNN-BP** builds the boundary data into the solution: $\hat u = P + s + B \sum_j w_j \varphi_j$.

$P$ interpolates the four corners. $s$ takes what $P$ misses along each edge and blends it linearly across to the
opposite edge. Their sum, the *lifting*, is right on the whole boundary and wrong inside.

The *bubble* $B = 16\,x(1-x)\,y(1-y)$ is zero on the boundary. So the network can mend the inside without touching the
edges, and only interior rows remain.

For $\Delta^2 u = f$ slopes are given too: the blends are cubic, and $B$ is squared.
""",
    controls=(
        equation_control("parts_of"),
        Control(
            "neurons",
            "M, neurons",
            numbered((1, 3, 10, 30, 100, 200)),
            "100",
            "The exact solution is u = sin(5x + 3y²) + xy.",
        ),
    ),
    draw=_draw,
    question="Cut the network down to one neuron. Which pictures change, and what happens on the boundary?",
    answer="""
Only the last two. $P$, $s$ and $B$ come from the boundary data and the square, before any solve. With one neuron the
L² error is over 10%, yet on the boundary the error stays at the level of rounding.
""",
)
