"""What leaves the page: the field as a file, the solution itself, a script, and the way to Compare and Study."""

import tempfile
from functools import partial
from pathlib import Path

import streamlit as st

from pages.parts import link
from pages.parts.controls import settings_controls
from pages.parts.controls.problem_state import link_of
from pages.parts.solve.solved import Solved
from pages.parts.widgets.choices import kept
from rnn_core import save
from rnn_core.exports.field_files import FORMATS, RESOLUTION, field_bytes
from rnn_core.solver.solution import Solution
from rnn_core.study.files.scripts import solve_script
from rnn_core.study.run import parameter_column

_RESOLUTIONS = tuple(map(str, (25, 50, RESOLUTION, 200, 400)))  # the library goes finer than a shared server should
_ABOUT_RESOLUTION = "About this many points a direction, and more in small patches."
_FILES = {".vtu": "For ParaView.", ".csv": "For a spreadsheet.", ".npz": "For NumPy, with the triangles."}

PARAMS = [link.choice("resolution", _RESOLUTIONS, str(RESOLUTION))]


def show(solved: Solved) -> None:
    problem = solved.problem
    settings = solved.solution.settings
    st.subheader("Take it with you", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        resolution = int(st.selectbox("Resolution", _RESOLUTIONS, width=110, **kept("resolution", _ABOUT_RESOLUTION)))
        for suffix in _FILES:
            _offer_field(solved, suffix, resolution)
        script = partial(solve_script, problem, settings)
        st.download_button("Script", script, "solve.py", "text/x-python", on_click="ignore", icon=":material/code:")
        _offer_solution(solved)
    with st.container(horizontal=True):
        label = "Compare the methods on it"
        query = settings_controls.link_to(problem, settings)
        st.page_link("pages/compare.py", label=label, icon=":material/compare:", query_params=query)
        if problem.parameters:
            label = "Study it over a parameter"
            st.page_link("pages/study.py", label=label, icon=":material/query_stats:", query_params=_study_link(solved))


def _offer_field(solved: Solved, suffix: str, resolution: int) -> None:
    st.download_button(
        suffix[1:].upper(),
        partial(solved.read, field_bytes, suffix, resolution),
        f"field{suffix}",
        FORMATS[suffix],
        help=f"u, its gradient, and the flux or the moments. {_FILES[suffix]}",
        on_click="ignore",
        icon=":material/download:",
    )


def _offer_solution(solved: Solved) -> None:
    st.download_button(
        "Solution",
        partial(solved.read, _saved),
        "solution.rnn",
        "application/zip",
        help="The problem and its solution, in one file that `rnn_core.load` opens with no new solve.",
        on_click="ignore",
        icon=":material/save:",
    )


def _saved(solution: Solution) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solution.rnn")
        save(solution, path)
        return path.read_bytes()


def _study_link(solved: Solved) -> dict[str, str]:
    """The largest |u| against the last parameter, with each run tuned."""
    problem = solved.problem
    query = link_of(problem)
    swept = parameter_column(list(problem.parameters)[-1])
    return query | {"sweep": swept, "probes": "max(abs(u))", "tune": "on", "tune_to": "1e-6"}
