"""A lesson on modes: can one hear the shape of a drum?"""

import streamlit as st

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.modes import modes_figure, spectra_figure
from rnn_core.lessons import drum_lesson
from rnn_core.solver.answers.digits import supported_text

_SECONDS = 2.0
_PANEL_WIDTH = 250  # pixels


def _draw(pair: str, number: str) -> tuple[Problem, Settings]:
    index = int(number) - 1
    spectra = {}
    for name, shape in drum_lesson.PAIRS[pair].items():
        spectra[name] = layout.computed(drum_lesson.modes_of, shape, seconds=_SECONDS)
    first, second = spectra.values()
    numbers: dict[str, float | str] = {}
    for name, modes in spectra.items():
        found = modes.estimated_value(index)
        numbers[f"{name}: eigenvalue {number}"] = supported_text(found.value, max(found.error, 5e-7))
    layout.numbers(numbers | {"Largest relative gap of the ten": drum_lesson.largest_gap(first, second)})
    *columns, right = st.columns([3, 3, 3])
    for column, (name, modes) in zip(columns, spectra.items(), strict=True):
        with column:
            figure = modes_figure(modes, width=_PANEL_WIDTH, titles=[name] * len(modes), chosen=[index])
            views.chart(figure, f"{name}: mode {number}, with its nodal lines")
    with right:
        views.chart(spectra_figure(spectra, index, layout.HEIGHT), "The ten lowest eigenvalues of the two drums")
    return first.problem, drum_lesson.SETTINGS


LESSON = Lesson(
    slug="drums",
    short_title="Drums",
    title="Can one hear the shape of a drum?",
    text=r"""
A drum's pure tones are its **modes**: $-\Delta u = \lambda u$, with $u = 0$ on the rim. The pitch goes as
$\sqrt\lambda$, and on the dark *nodal lines* the skin stands still.

RNN-Patches finds them by solving again and again, with the last solution as the next source. Each solve favours the
lowest tones, and one factorisation serves all.

The whole list of tones gives away the drum's area and its perimeter. In 1966 Mark Kac asked whether it gives away the
shape. In each pair here, both drums have the same area.
""",
    controls=(
        Control(
            "drums",
            "The two drums",
            {"round": "Square, disk", "tiles": "Two tiles", "twins": "Seven triangles"},
            "round",
            "The tiles also share their perimeter and angles. So do the two drums of seven triangles each.",
            slider=False,
        ),
        Control("tone", "Mode", numbered(range(1, drum_lesson.COUNT + 1)), "4", "Counted from the lowest."),
    ),
    draw=_draw,
    question="Go through each pair and its modes. Do two different shapes always sound different?",
    answer="""
No. The disk has a lower first tone than the square, and the tiles differ although their area, perimeter and angles
agree. But the drums of seven triangles agree in every eigenvalue, here to nine digits or more. Gordon, Webb and Wolpert
proved it in 1992: a mode of one, cut into its triangles and added up anew, is a mode of the other.
""",
)
