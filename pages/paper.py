"""Paper: the published tables, figures and claims, computed here."""

import streamlit as st

from pages.parts import frame, link, views
from pages.parts.paper import paper_claims, paper_presets, paper_tables
from pages.parts.paper.paper_runs import MAX_SEEDS, Reproduction
from pages.parts.server import compute
from pages.parts.widgets.choices import kept, one_of
from rnn_core.paper.tables import SEEDS, TABLES
from rnn_core.solver.settings import FIELDS

SECTIONS = {"tables": "Tables", "figures": "Figures", "claims": "Claims"}
SHOWN = {str(number): str(number) for number in TABLES} | {"all": "All"}
PARAMS = [
    link.choice("section", SECTIONS),
    link.choice("table", SHOWN),
    link.choice("tables_solver", FIELDS["solver"].choices, "svd"),
    link.integer("seeds", len(SEEDS), 1, MAX_SEEDS),
    link.choice("compute", ("shown", "all", "none")),
]

frame.enter()
link.sync("paper", PARAMS)
state = st.session_state


def ask_for(tables: str) -> None:
    state["compute"] = tables


def show_all() -> None:
    state.update(compute="all", table="all")


def tables_on_screen(section: str) -> list[int]:
    if section == "claims":
        return []
    return list(TABLES) if state["table"] == "all" else [int(state["table"])]


def resume() -> None:
    """After Stop, choosing a table computes it again."""
    if state["compute"] == "none":
        ask_for("shown")


with st.container(horizontal=True, vertical_alignment="center"):
    about = "The eight tables beside ours, the figures as links, or the claims put to the test."
    section = one_of("Section", "section", SECTIONS, about, label_visibility="collapsed")
    st.markdown("Huifang Zhou and Zhiqiang Sheng, arXiv:2407.18457, computed again on this server.", width="stretch")
    downloads = st.container(horizontal=True, width="content", gap="small")

if section == "figures":
    paper_presets.show()
    st.stop()

# What to compute
with st.container(horizontal=True, vertical_alignment="bottom"):
    if section == "tables":
        one_of("Table", "table", SHOWN, "The table on screen is computed at once.", on_change=resume)
    about = "The paper names no solver. The truncated SVD gives its tables; damped QR is often more accurate."
    one_of("Solver", "tables_solver", FIELDS["solver"].choices, about, on_change=ask_for, args=("shown",))
    about = "Each of our cells is the median over this many seeds, counted from 0."
    st.selectbox("Seeds", range(1, MAX_SEEDS + 1), width=90, on_change=ask_for, args=("shown",), **kept("seeds", about))

    shown = tables_on_screen(section)
    reproduction = Reproduction.of_session(state["tables_solver"], state["seeds"])
    asked_for = {"none": [], "shown": shown, "all": [*shown, *TABLES]}[state["compute"]]
    work = reproduction.missing(asked_for)
    left = reproduction.missing(TABLES)
    st.button(
        "Compute all eight tables",
        type="primary",
        icon=":material/play_arrow:",
        disabled=len(work) == len(left),
        on_click=show_all,
    )
    if work:
        views.stop_button(lambda: ask_for("none"))
    progress = st.container(width="stretch", key="paper_progress").empty()

if section == "tables":
    with downloads:
        paper_tables.downloads(reproduction.cells, shown)

# The results, as they arrive
results = st.empty()
findings = paper_claims.from_own_runs() if section == "claims" else {}


def draw() -> None:
    cells = reproduction.cells()
    with progress:
        reproduction.show_progress(work)
    with results.container():
        if section == "claims":
            paper_claims.show(findings, cells[cells["seeds"] == state["seeds"]])
        else:
            paper_tables.show(cells, shown)


draw()
if work:
    compute.drive(work, draw)
    st.rerun()
