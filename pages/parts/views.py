"""Small pieces of display that several pages use."""

import itertools
from collections.abc import Callable, Mapping
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import streamlit as st

from rnn_core import Problem, Settings
from rnn_core.figures.style import CONFIG, Figure
from rnn_core.figures.ticks import power_of_ten
from rnn_core.problem import typeset
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import METHODS

_ONE_LINE = 220  # characters of LaTeX
_drawn = itertools.count()


def chart(figure: Figure, about: str, **more: Any) -> Any:
    """Draw a figure. `about` is what a screen reader says, and tells equal figures apart."""
    return st.plotly_chart(figure, theme=None, config=CONFIG, alt=about, **more)


def style(sheet: Path) -> None:
    """Apply a page's own style sheet."""
    st.html(_style_element(sheet))


@cache
def _style_element(sheet: Path) -> str:
    return f"<style>{sheet.read_text(encoding='utf-8')}</style>"


def stop_button(stop: Callable[[], None]) -> None:
    """It replaces Streamlit's own Stop, which would not tell the page, so the work would start again at the next click.

    The rule is not in style.css, since a :has() on the whole app slows every redraw of every page by a tenth.
    """
    st.html('<style>[data-testid="stStatusWidget"] button { display: none; }</style>')
    st.button("Stop", key="stop", icon=":material/stop:", width=90, on_click=stop)


def fresh_key() -> str:
    """For a figure that is drawn again and again in one run of the page: Streamlit refuses a repeat."""
    return f"figure_{next(_drawn)}"


def scientific(value: float, digits: int = 2) -> str:
    """Such as 4.56×10⁻¹¹."""
    mantissa, _, exponent = f"{value:.{digits}e}".partition("e")
    if value == 0 or not exponent or int(exponent) == 0:
        return "0" if value == 0 else mantissa
    return f"{mantissa}×{power_of_ten(int(exponent))}"


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.0f} ms"
    return f"{seconds:.1f} s" if seconds < 90 else f"{seconds / 60:.0f} min"


def roughly(seconds: float) -> str:
    """An estimate of a duration, without false precision."""
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.0f} h"


def formulas(problem: Problem) -> None:
    """The exact solution and the equation as they were read, on one line. The rest of the problem is folded."""
    lines = typeset.lines(problem)
    equation = lines[0]
    solution = [] if problem.exact is None else [line for line in lines if line.startswith("u = ")]
    if source := _derived_source(problem):
        lines[0] = f"{equation} = {source}"
    candidates: list[list[str]] = [[*solution, lines[0]], [*solution, equation], [equation], []]
    in_sight = next(parts for parts in candidates if len("".join(parts)) <= _ONE_LINE)
    with st.container(key="formulas", horizontal=True, gap="medium", vertical_alignment="center"):
        for part in in_sight:
            st.latex(part, width="content")
        if not problem.example or lines[0] not in in_sight:
            with st.popover("The whole problem", type="tertiary"), st.container(key="whole_problem"):
                for line in lines:
                    st.latex(line)


def _derived_source(problem: Problem) -> str | None:
    """f as derived from the exact solution, unless it is too long, or would show numbers in place of names."""
    if problem.exact is None or not problem.equation.constant or problem.parameters:
        return None
    return problem.exact.derived_latex(problem.equation.operator)


def settings_in_words(settings: Settings) -> str:
    """What `tune` chooses."""
    if method_of(settings.method).refines:
        sizes = f"M = {settings.m} and N = {settings.n} in each patch"
        return f"{METHODS[settings.method]}: {sizes}, and a tolerance of {settings.tolerance:g}"
    layers = "two sine layers" if settings.hidden else "one sine layer"
    points = f"{settings.points.replace('gauss', 'Gauss')} points"
    modes = ", with corner modes" if settings.corners == "on" else ""
    sizes = f"M = {settings.m}, Rₘ = {settings.rm:g}, N = {settings.n}"
    return f"{METHODS[settings.method]}: {layers}, {sizes} on {points}{modes}"


def figures(numbers: Mapping[str, str]) -> None:
    """A row of numbers, each under its label."""
    cells = ""
    for label, text in numbers.items():
        cells += f"<div><small>{escape(label)}</small><b>{escape(text)}</b></div>"
    st.html(f'<div class="rnn-figures">{cells}</div>')
