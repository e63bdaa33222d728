"""The picture of one field of the solution, and the controls that choose it."""

from dataclasses import dataclass

import streamlit as st

from pages.parts import link, views
from pages.parts.controls import units
from pages.parts.solve.solved import Solved
from pages.parts.solve.wording import Term, Wording
from pages.parts.widgets.choices import kept, one_of
from rnn_core import Problem
from rnn_core.figures import fields
from rnn_core.figures.reactions import add_reactions
from rnn_core.figures.style import Figure, Spec
from rnn_core.operators import Array
from rnn_core.reports import inspection

HEIGHT = 350
_AXISYMMETRIC = "x is the radius. Fluxes and means are over the whole body of revolution."

# The views in the order in which they are offered, with the field that each draws.
_VIEWS = {
    "contours": "u",
    **{name: name for name in ("flux", "moment", "mx", "my", "mxy")},
    "surface": "u",
    **{name: name for name in ("gradient", "laplacian", "u_x", "u_t", "residual")},
}
PARAMS = [link.choice("field", _VIEWS), link.flag("patches")]


@dataclass(frozen=True)
class View:
    name: str
    field: str
    term: Term
    with_patches: bool


def is_map(problem: Problem) -> bool:
    """Whether the picture is one map: the problem is steady, and in the plane."""
    return problem.until is None and "y" in problem.domain.axes


def _views_of(problem: Problem) -> list[str]:
    names = inspection.fields_of(problem)
    return [view for view, name in _VIEWS.items() if name in names and (view != "surface" or is_map(problem))]


def settle(problem: Problem) -> None:
    """A field that this equation lacks gives way to the solution itself."""
    if st.session_state["field"] not in _views_of(problem):
        st.session_state["field"] = "contours"


def choose(solved: Solved, words: Wording) -> View:
    terms = {}
    for name, quantity in inspection.fields_of(solved.problem).items():
        terms[name] = words.term(name, quantity.label, quantity.symbol)
    labels = {}
    for view in _views_of(solved.problem):
        labels[view] = "Surface" if view == "surface" else terms[_VIEWS[view]].label

    about = "The residual is how far the equation is from being met."
    name = one_of("Field", "field", labels, about, label_visibility="collapsed", wrap=False, width="content")
    with_patches = False
    if is_map(solved.problem) and len(solved.solution.fit.boxes):
        about = "Draw the patches over the field. Each is a small network of its own."
        with_patches = st.toggle("Patches", **kept("patches", about))
    return View(name, _VIEWS[name], terms[_VIEWS[name]], with_patches)


def show(solved: Solved, view: View, words: Wording, line: Array | None) -> None:
    figure = fields.add_titles(_figure(solved, view, line), view.term.title, units.length_unit())
    caption = _about_star(solved, view)
    if solved.problem.supports and view.name != "surface":
        _add_reactions(figure, solved)
        caption += f" ▲ marks a support, with its reaction{' in N' if units.force_unit() else ''}."
    views.chart(figure, f"{view.term.label} over the domain")
    st.caption(f"{caption} {_AXISYMMETRIC if solved.problem.axisymmetric else words.about_units}")


def _add_reactions(figure: Figure, solved: Solved) -> None:
    forces = solved.answer(inspection.reactions)
    texts = [f"Reaction at {force.label}: {force.text} {units.force_unit()}" for force in forces]
    add_reactions(figure, solved.problem.supports, [force.value if force.digits else 0.0 for force in forces], texts)


def _about_star(solved: Solved, view: View) -> str:
    if view.name in ("surface", "residual"):
        return ""
    peak = solved.read(inspection.peak, view.field, solved.assessment)
    if peak.infinite:
        return f"★ marks where {view.term.symbol} is infinite."
    return "★ marks the largest value." if peak.value >= 0 else "★ marks the value farthest from 0."


def _figure(solved: Solved, view: View, line: Array | None) -> Figure:
    domain = solved.problem.domain
    symbol = view.term.title
    values = solved.read(inspection.field, view.field)
    outlines = fields.outlines(solved.problem)
    if view.name == "surface":
        return fields.surface(domain, values, symbol, HEIGHT, outlines=outlines)

    over: Spec = {"outlines": outlines, "boxes": solved.solution.fit.boxes if view.with_patches else None}
    if view.name == "residual":
        scale = fields.colour_range([values], log=True)
        return fields.heatmap(domain, values, symbol, scale, True, fields.ERROR_COLOURS, height=HEIGHT, **over)

    least_span = solved.read(inspection.least_span, view.field)
    peak = solved.read(inspection.peak, view.field, solved.assessment)
    over |= {"star": peak.place, "unbounded": peak.infinite}
    return fields.contours(domain, values, symbol, least_span, line, HEIGHT, **over)
