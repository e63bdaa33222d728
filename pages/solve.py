"""Solve: the user's own problem, tuned, with an estimate of the error."""

import math
from functools import partial
from urllib.parse import urlencode

import numpy as np
import streamlit as st

from pages.parts import frame, link, messages, views
from pages.parts.controls import problem_controls, problem_state, settings_controls
from pages.parts.controls.problem_controls import kept, one_of
from pages.parts.server import compute
from pages.parts.server.tuning import tuned
from rnn_core import InputError, Problem
from rnn_core.figures import curves, fields
from rnn_core.problem.gallery import GALLERY
from rnn_core.problem.records import read_point, to_record
from rnn_core.reports import inspection
from rnn_core.solver.solution import Solution
from rnn_core.study.files.scripts import solve_script

FIELDS = {
    "contours": "Contours",
    "surface": "Surface",
    "gradient": "Gradient",
    "laplacian": "Laplacian",
    "residual": "Residual",
}
NAMES = {"u": "u", "gradient": "|∇u|", "laplacian": "Δu", "residual": "|Lû − f|"}
ENTRIES = {entry.title: entry for entry in GALLERY}


def edge_notes(problem: Problem) -> list[str]:
    """Each edge's condition in a few characters."""
    notes, several = [], len({condition.label for condition in problem.conditions}) > 1
    for condition in problem.conditions:
        texts = {symbol: getattr(data, "text", "exact") for symbol, data in condition.given.items()}
        parts = (f"{symbol} = {text if len(text) * len(texts) < 20 else '…'}" for symbol, text in texts.items())
        notes.append(", ".join(parts) if len(problem.conditions) <= 4 else condition.label * several)
    return notes


def load_entry() -> None:
    if title := st.session_state["gallery"]:
        problem_state.load(ENTRIES[title].problem)


def value_at(solution: Solution, x: float, y: float) -> float:
    return compute.result(("value", solution.problem, x, y), lambda: float(solution(x, y)))


def field_csv(solution: Solution) -> str:
    return compute.result(("csv", solution.problem), partial(inspection.field_csv, solution), 0.5)


def typed_point(label: str, key: str, about: str, default: tuple[float, float]) -> tuple[float, float]:
    text = st.text_input(label, placeholder=f"{default[0]:.12g}, {default[1]:.12g}", **kept(key, about))
    return read_point(text, label) if text.strip() else default


frame.enter()
params = [link.choice("field", FIELDS), *(link.Param(name, "") for name in ("at", "from", "to"))]
link.sync("solve", params, to_record(GALLERY[0].problem))
state = st.session_state

with st.sidebar:
    record = problem_state.link_record()
    entry = next((entry for entry in GALLERY if problem_state.spaceless(to_record(entry.problem)) == record), None)
    state["gallery"] = entry and entry.title
    st.selectbox(
        "Gallery",
        ENTRIES,
        index=None,
        key="gallery",
        placeholder="Your own problem",
        help="Textbook problems with known values. Pick one, then edit it below.",
        on_change=load_entry,
    )
    problem_controls.show()

if entry and not entry.references:
    st.caption(f"Reference: {entry.origin}.")
problem = problem_state.problem()
domain = problem.domain
views.formulas(problem)
solution, assessment = tuned(problem)
settings = solution.settings

# How far to trust it
digits = inspection.digits(assessment.estimate)
estimate = f"The estimated relative L² error is {views.scientific(assessment.estimate, 0)}."
trust = f"Trust about {digits} digit{'s' * (digits > 1)}." if digits else "Do not trust any digit of this solution."
if digits >= inspection.FEW_DIGITS:
    st.success(f"**{trust}** {estimate}", icon=":material/verified:")
else:
    messages.warning(f"{trust} {estimate} {inspection.why_few(problem, assessment)}")

# The domain and the reference, beside the field
left, right = st.columns([2, 3], gap="medium")
with left:
    views.chart(fields.sketch(domain, edge_notes(problem), height=300), "The domain, with its edges labelled")
    if entry:
        for (x, y), reference in entry.references.items():
            ours = value_at(solution, x, y)
            numbers = {f"Our u({x:g}, {y:g})": f"{ours:.11g}", "Reference": f"{reference:.11g}"}
            views.figures(numbers)
        st.caption(f"The reference comes from {entry.origin}.")
    st.caption(f"Tuned to {views.settings_in_words(settings)}.")
with right:
    about = "The solution u, the size of its gradient, its Laplacian, or how far the equation is from being met."
    view = one_of("Field", "field", FIELDS, about, label_visibility="collapsed", wrap=True)
    field_place = st.container()

# A point and a line
left, right = st.columns([2, 3], gap="medium")
middle, line = inspection.middle(domain), None
with left:
    st.subheader("Value at a point", anchor=False)
    try:
        x, y = typed_point("Point", "at", "Its x and y, such as `0.25, 0.5`.", middle)
        value = value_at(solution, x, y)
        if math.isnan(value):
            raise InputError(f"The point ({x:g}, {y:g}) lies outside the domain.")
        views.figures({f"u({x:.12g}, {y:.12g})": f"{value:.{max(digits, 2)}g}"})
    except InputError as error:
        messages.error(str(error))
with right:
    st.subheader("Profile along a line", anchor=False)
    try:
        ends = []
        for column, key, default in zip(st.columns(2), ("from", "to"), domain.box[0], strict=True):
            with column:
                ends.append(typed_point(key.title(), key, "One end of the line: its x and y.", (default, middle[1])))
        line = np.array(ends)
        distance, along = compute.result(("profile", problem, *ends), partial(inspection.profile, solution, line))
        if np.isnan(along).all():
            raise InputError("The line lies outside the domain. Move one of its ends.")
        views.chart(curves.profile(distance, along, "u"), "The solution along the line")
    except InputError as error:
        messages.error(str(error))

st.subheader("Take it with you", anchor=False)
with st.container(horizontal=True):
    table = partial(field_csv, solution)
    st.download_button("Field (CSV)", table, "field.csv", "text/csv", on_click="ignore", icon=":material/download:")
    script = solve_script(problem, settings)
    st.download_button("Script", script, "solve.py", "text/x-python", on_click="ignore", icon=":material/code:")
    query = settings_controls.link_to(problem, settings)
    st.page_link("pages/compare.py", label="Compare the methods on it", icon=":material/compare:", query_params=query)
st.code(f"{st.context.url or ''}?{urlencode(st.query_params.to_dict())}", language=None)

with field_place:  # drawn last, since it shows the line
    kind = view if view in NAMES else "u"
    values = compute.result(("field", problem, kind), lambda: inspection.field(solution, kind), 0.2)
    least = compute.result(("span", problem, kind), lambda: inspection.least_span(solution.bare(), kind), 0.2)
    if view == "surface":
        figure = fields.surface(domain, values, "u", height=440)
    elif view == "residual":
        scale = fields.colour_range([values], log=True)
        figure = fields.heatmap(domain, values, NAMES[kind], scale, True, fields.ERROR_COLOURS, height=440)
    else:
        figure = fields.contours(domain, values, NAMES[kind], least, line, height=440)
    views.chart(figure, f"{NAMES[kind]} over the domain")
