"""What the lessons share on screen, and their way to the queue."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TypeVar

import streamlit as st

from pages.parts import views
from pages.parts.lessons.lesson import Control
from pages.parts.server import compute
from pages.parts.widgets.choices import kept, one_of
from rnn_core import Problem
from rnn_core.figures import fields
from rnn_core.geometry.edges import Points
from rnn_core.operators import Array

T = TypeVar("T")

HEIGHT = 325  # of a figure: with the controls above and the open answer below, it fills a screen of 720 pixels
TITLED_HEIGHT = HEIGHT - 25
ERROR = "Relative L² error"

_SECONDS = 0.2  # about what most lessons take


def prose(text: str) -> str:
    """Markdown in which no line breaks within a formula, or between it and the punctuation that follows."""
    return re.sub(r"\$([^$]+)\$([.,:?]?)", r"${\1\\text{\2}}$", text)


def computed(function: Callable[..., T], *arguments: Hashable, seconds: float = _SECONDS) -> T:
    return compute.result((function, arguments), lambda: function(*arguments), seconds)


def controls(every: Sequence[Control]) -> list[str]:
    """Draw the controls that apply, and return their values."""
    shown = [control for control in every if control.only_for in (None, st.session_state[every[0].key])]
    for column, control in zip(st.columns(len(shown), gap="medium"), shown, strict=True):
        with column:
            if control.slider:
                session = kept(control.key, control.about)
                st.select_slider(
                    control.label, list(control.options), format_func=control.options.__getitem__, **session
                )
            else:
                one_of(control.label, control.key, dict(control.options), control.about, width="stretch")
    return [st.session_state[control.key] for control in shown]


def numbers(values: Mapping[str, float | str]) -> None:
    """A row of results."""
    texts = {}
    for label, value in values.items():
        texts[label] = value if isinstance(value, str) else views.scientific(value, 1)
    views.figures(texts)


def error_map(problem: Problem, errors: Array, marks: Sequence[Points] = (), least: float = 0.0) -> None:
    """|û − u| on a linear scale, which shows where the error sits. The scale reaches at least as far as `least`."""
    scale = (0.0, max(float(errors.max()), least))
    figure = fields.heatmap(problem.domain, errors, "|û − u|", scale, False, fields.ERROR_COLOURS, marks, TITLED_HEIGHT)
    title("Error |û − u|" + (" and points" if marks else ""))
    views.chart(figure, "The absolute error over the domain")


def log_error_map(problem: Problem, errors: Array, scale: fields.Range, name: str, boxes: Array | None = None) -> None:
    """|û − u| on a logarithmic scale that is given, so that two maps share it and it stays still."""
    colours = fields.ERROR_COLOURS
    figure = fields.heatmap(problem.domain, errors, "|û − u|", scale, True, colours, (), TITLED_HEIGHT, boxes=boxes)
    title(name)
    views.chart(figure, f"{name} over the domain")


def title(text: str) -> None:
    """A line over a figure, which then takes `TITLED_HEIGHT`."""
    st.html(f'<div class="rnn-title">{text}</div>')
