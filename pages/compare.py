"""Compare: the three methods side by side, and their error curves."""

import streamlit as st

from pages.parts import frame, link, messages, views
from pages.parts.controls import problem_controls, problem_state, settings_controls
from pages.parts.server import compute, limits
from pages.parts.server.tuning import tuned
from pages.parts.widgets.choices import kept, one_of
from rnn_core.figures import curves, fields
from rnn_core.reports.comparison import Outcome, curve_through
from rnn_core.solver.network.points import all_points
from rnn_core.solver.settings import FIELDS, METHODS
from rnn_core.solver.solution import exact_values
from rnn_core.study.runs import OK

VIEWS = {"error": "Error", "computed": "Computed", "exact": "Exact"}
AXES = {name: FIELDS[name].label for name in ("m", "n", "rm")}
DISPLAY = [
    link.choice("view", VIEWS),
    link.flag("shared", True),
    link.flag("log", True),
    link.flag("overlay"),
    link.choice("against", AXES),
]

frame.enter()
link.sync("compare", settings_controls.PARAMS + DISPLAY, problem_controls.FIRST_EXAMPLE)
state = st.session_state

with st.sidebar:
    problem_controls.show()
    settings_controls.show()

problem = problem_state.problem()
runs = settings_controls.runs()
views.formulas(problem)

# The methods, side by side
outcomes = dict(zip(runs, compute.outcomes(problem, runs), strict=True))
solved = {run: outcome for run, outcome in outcomes.items() if isinstance(outcome, Outcome)}
exact = exact_values(problem)
view = "computed" if exact is None else state["view"]
measure = "Estimated L² error" if exact is None else "Relative L² error" if exact.any() else "L² error (u = 0)"
shown = {
    run: values
    for run, outcome in solved.items()
    if (values := {"error": outcome.absolute_error, "computed": outcome.values, "exact": exact}[view]) is not None
}
log = view == "error" and state["log"]
name, colours = ("|û − u|", fields.ERROR_COLOURS) if view == "error" else ("u", fields.FIELD_COLOURS)

for column, (run, outcome) in zip(st.columns(len(runs)), outcomes.items(), strict=True):
    with column:
        if isinstance(outcome, str):
            views.method_heading(problem, run.method, {})
            messages.info(outcome)
            continue
        numbers = {measure: views.scientific(outcome.error)}
        if outcome.absolute_error is not None:
            numbers["Maximum error"] = views.scientific(outcome.absolute_error.max())
        views.method_heading(problem, run.method, numbers | {"Time": views.duration(outcome.seconds)})
        scale = fields.colour_range(shown.values() if state["shared"] else [shown[run]], log)
        marks = all_points(problem.domain, run) if state["overlay"] else []
        figure = fields.heatmap(problem.domain, shown[run], name, scale, log, colours, marks)
        views.chart(figure, f"{METHODS[run.method]}: {name} over the domain")

with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    about = "The absolute error |û − u|, the computed solution û, or the exact solution u."
    if exact is not None:
        one_of("Show", "view", VIEWS, about, label_visibility="collapsed")
    st.toggle("Shared scale", **kept("shared", "One colour scale for all methods, or one for each."))
    about = "Errors below the scale, zero included, take its darkest colour. Hover for the true value."
    st.toggle("Log scale", disabled=view != "error", **kept("log", about))
    st.toggle("Collocation points", **kept("overlay", "Draw the points at which the equations are imposed."))
    about = "Search for the best settings for this problem, without looking at the exact solution."
    tune = st.button("Tune", icon=":material/auto_fix_high:", help=about)
if tune:
    state["_tuned"] = problem, (best := tuned(problem)[0].settings)
    query = settings_controls.link_to(problem, best, dict.fromkeys([*state["method"], best.method]))
    st.switch_page("pages/compare.py", query_params=st.query_params.to_dict() | query)
for run in runs:
    if state.get("_tuned") == (problem, run):
        st.success(f"Tuned to {views.settings_in_words(run)}. Some of these are under More settings.")
if exact is None:
    st.caption("This problem has no exact solution, so the maps show the computed one and the errors are estimates.")

# Error curves
with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader(f"{measure} against", anchor=False, width="content")
    against = one_of("Against", "against", AXES, "The setting to vary.", label_visibility="collapsed")
if against == "rm" and runs[0].init == "default":
    st.info("PyTorch's default initialization does not use Rₘ. Choose the uniform one to see this curve.")
elif solved:
    current = getattr(runs[0], against)
    errors = {run.method: {current: outcome.error} for run, outcome in solved.items()}
    if against == "m":
        for run, outcome in solved.items():
            errors[run.method] |= outcome.by_m
    others = [run for first in solved for run in curve_through(first, against)]
    others = [run for run in others if getattr(run, against) not in errors[run.method] and limits.allows(problem, run)]
    failures = set()
    for batch in compute.rows(problem, others):
        for run, row in batch.items():
            if row["status"] == OK:
                errors[run.method][getattr(run, against)] = row["estimate" if exact is None else "error"]
            else:
                failures.add(row["status"])
    views.chart(curves.error_curves(errors, AXES[against], measure, current), f"{measure} against {AXES[against]}")
    for failure in sorted(failures)[:3]:
        messages.warning(f"Some points of the curves are missing. {failure}")
