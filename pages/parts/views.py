"""Small pieces of display that several pages use."""

import itertools
from collections.abc import Mapping
from html import escape
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from rnn_core import Disk, Problem
from rnn_core.figures.style import COLOURS, CONFIG, GLYPHS
from rnn_core.problem.formula import Formula
from rnn_core.solver.settings import METHODS

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_OPERATORS = {"poisson": r"-\Delta u", "biharmonic": r"\Delta^2 u"}
_drawn = itertools.count()


def chart(figure: go.Figure, about: str, **more: Any) -> Any:
    """Draw a figure. `about` is what a screen reader says, and tells equal figures apart."""
    return st.plotly_chart(figure, config=CONFIG, alt=about, **more)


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
    """The problem's formulas as they were read, and the derived source."""
    left = f"{_OPERATORS[problem.equation]} = f"
    with st.container(key="formulas", horizontal=True, gap="medium", vertical_alignment="center"):
        if problem.exact is not None:
            st.latex(f"u = {problem.exact.latex()}", width="content")
            source = problem.exact.derived_latex(problem.interior.operator)
        else:
            assert isinstance(problem.source, Formula)
            source = problem.source.latex()
        st.latex(f"{left} = {source}" if source else left + r"\quad\text{(too long to show)}", width="content")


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
