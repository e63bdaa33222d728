"""The controls that choose a problem, in working order."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pages.parts.controls import problem_state
from pages.parts.controls.problem_state import ALL_EDGES
from rnn_core import InputError
from rnn_core.problem.equations import CONDITIONS, EQUATIONS
from rnn_core.problem.examples import EXAMPLES, MAX_K

FIRST_EXAMPLE = {"example": "1.1"}

_GIVEN = {"example": "Example", "solution": "Typed u", "data": "Load"}
_SHAPES = {"rectangle": "Rectangle", "disk": "Disk", "polygon": "Polygon"}


def kept(key: str, about: str) -> dict[str, Any]:
    """The arguments of a widget whose value lives in the session, with its line of help."""
    return {"key": key, "help": about, "persist_state": "session"}


def one_of(label: str, key: str, options: Mapping[str, str], about: str, **more: Any) -> str:
    """A row of buttons, of which one is always chosen."""
    st.segmented_control(label, options, format_func=options.__getitem__, required=True, **kept(key, about), **more)
    return str(st.session_state[key])


def show() -> None:
    """Draw the controls. `problem_state.problem()` is what they describe."""
    labels = {name: equation.label for name, equation in EQUATIONS.items()}
    about = "; ".join(f"{equation.label} is {equation.text}" for equation in EQUATIONS.values()) + "."
    equation = one_of("Equation", "equation", labels, about, width="stretch")
    about = "One of the paper's examples, an exact solution that you type, or a load and boundary data with no answer."
    given = one_of("Problem", "given", _GIVEN, about, width="stretch")
    if given == "example":
        _example(equation)
        return
    if given == "solution":
        about = "Such as `sin(2πx) e^y`. The source and the boundary data are derived from it."
        st.text_input("Exact solution u(x, y)", **kept("solution", about))
    else:
        st.text_input("Source f(x, y)", **kept("source", f"The load f in {EQUATIONS[equation].text}."))
    _domain()
    if given == "data":
        _edges(equation)


def _example(equation: str) -> None:
    names = [name for name, entry in EXAMPLES.items() if entry.equation == equation]
    name = st.selectbox(
        "Exact solution",
        names,
        format_func=lambda name: f"{name} · {EXAMPLES[name].title}",
        **kept(f"example_{equation}", "The examples of Zhou and Sheng, by their numbers in the paper."),
    )
    if EXAMPLES[name].k is not None:
        about = f"The power in xᵏ sin y + yᵏ cos x. RNN-BP is exact up to k = {EXAMPLES[name].k}."
        st.number_input("k", 0, MAX_K, **kept(f"k_{name}", about))


def _domain() -> None:
    shape = one_of("Domain", "shape", _SHAPES, "RNN-BP needs a rectangle or a disk.", width="stretch")
    if shape == "polygon":
        about = "One `x, y` a line, in order around the polygon. Edge i leaves vertex i, counted from 0."
        st.text_area("Vertices", height="content", **kept("vertices", about))
        return
    left, right = st.columns(2)
    if shape == "disk":
        left.text_input("Centre", **kept("centre", "Its x and y, such as `0, 0`."))
        right.text_input("Radius", **kept("radius", "A number above 0."))
    else:
        for column, axis in ((left, "x"), (right, "y")):
            column.text_input(f"{axis} from, to", **kept(f"{axis}_range", "Two numbers, such as `0, 2pi`."))


def _edges(equation: str) -> None:
    try:
        edges = [edge.name for edge in problem_state.domain().edges]
    except InputError:  # the page itself says what is wrong with the domain
        return
    if len(edges) == 1 or st.toggle("Same on every edge", **kept("same_edges", "Turn off to set each edge alone.")):
        edges = [ALL_EDGES]
    for edge in edges:
        kind_key, keys = problem_state.condition_keys(edge)
        kind = st.selectbox(
            edge.capitalize(),
            [kind.name for kind in EQUATIONS[equation].conditions],
            format_func=lambda name: CONDITIONS[name].label.capitalize(),
            **kept(kind_key, "The boundary condition. n is the outward normal."),
        )
        symbols = CONDITIONS[kind].symbols
        for column, symbol, key in zip(st.columns(len(keys)), symbols, keys.values(), strict=True):
            column.text_input(f"{symbol} =", **kept(key, "A number, or a formula in x and y."))
