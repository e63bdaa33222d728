"""Small pieces of display that several pages use."""

import itertools
from collections.abc import Callable, Mapping
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import streamlit as st

from rnn_core import Disk, Problem, Settings
from rnn_core.figures.style import COLOURS, CONFIG, GLYPHS, Figure
from rnn_core.problem.formula import Formula
from rnn_core.solver.settings import METHODS

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ONE_LINE = 300  # characters of LaTeX
_SYMBOLS = {
    "u": "u",
    "∂u/∂n": r"\partial_n u",
    "α": r"\alpha",
    "αu + ∂u/∂n": r"\alpha u + \partial_n u",
    "Δu": r"\Delta u",
}
_OPERATORS = {"poisson": r"-\Delta u", "biharmonic": r"\Delta^2 u"}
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
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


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
    """The problem's formulas as they were read, and the derived source. What would take several lines is folded."""
    equation, used = f"{_OPERATORS[problem.equation]} = f", 0
    with st.container(key="formulas", horizontal=True, gap="medium", vertical_alignment="center"):
        if problem.exact is not None:
            st.latex(exact := f"u = {problem.exact.latex()}", width="content")
            source, used = problem.exact.derived_latex(problem.interior.operator), len(exact)
        else:
            assert isinstance(problem.source, Formula)
            source = problem.source.latex()
        if source is None:
            st.latex(equation + r"\quad\text{(too long to show)}", width="content")
        elif used + len(source) > _ONE_LINE:
            st.popover("The source f", type="tertiary").latex(f"{equation} = {source}")
        else:
            st.latex(f"{equation} = {source}", width="content")
        if problem.exact is None:
            with st.popover("Boundary conditions", type="tertiary"):
                for edge, condition in zip(problem.domain.edges, problem.conditions, strict=True):
                    parts = (f"{_SYMBOLS[symbol]} = {data.latex()}" for symbol, data in condition.given.items())
                    st.latex(rf"\text{{{edge.name}:}}\quad " + r",\quad ".join(parts))


def settings_in_words(settings: Settings) -> str:
    """What `tune` chooses."""
    layers = "two sine layers" if settings.hidden else "one sine layer"
    points = f"{settings.points.replace('gauss', 'Gauss')} points"
    modes = ", with corner modes" if settings.corners == "on" else ""
    sizes = f"M = {settings.m}, Rₘ = {settings.rm:g}, N = {settings.n}"
    return f"{METHODS[settings.method]}: {layers}, {sizes} on {points}{modes}"


def method_heading(problem: Problem, method: str, numbers: Mapping[str, str]) -> None:
    """A method's name in its colour, over its numbers."""
    note = " <small>our extension to the disk</small>" if method == "bp" and isinstance(problem.domain, Disk) else ""
    st.html(
        f'<div class="rnn-method" style="--colour: {COLOURS[method]}">'
        f"<h3><span>{GLYPHS[method]}</span> {METHODS[method]}{note}</h3>"
        f"{_figures(numbers)}</div>"
    )


def figures(numbers: Mapping[str, str]) -> None:
    """A row of numbers, each under its label."""
    st.html(_figures(numbers))


def _figures(numbers: Mapping[str, str]) -> str:
    cells = "".join(
        f"<div><small>{escape(label)}</small><b>{escape(text)}</b></div>" for label, text in numbers.items()
    )
    return f'<div class="rnn-figures">{cells}</div>'
