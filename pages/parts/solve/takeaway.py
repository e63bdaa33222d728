"""What leaves the page: the field as a file, the solution itself, a script, and the way to Compare and Study."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from pages.parts import link
from pages.parts.controls import settings_controls
from pages.parts.controls.problem_state import link_of
from pages.parts.solve.solved import Solved
from pages.parts.widgets.choices import kept
from rnn_core import Problem, save
from rnn_core.exports.field_files import FORMATS, RESOLUTION, field_bytes
from rnn_core.problem.kinds import Kind
from rnn_core.study.files.scripts import solve_script
from rnn_core.study.run import parameter_column

_RESOLUTIONS = tuple(map(str, (25, 50, RESOLUTION, 200, 400)))  # the library goes finer than a shared server should
_ABOUT_RESOLUTION = "About this many points a direction, and more in small patches."
_FILES = {".vtu": "For ParaView.", ".csv": "For a spreadsheet.", ".npz": "For NumPy, with the triangles."}
_SERIES_FILES = {
    ".zip": "A series that ParaView plays: open its .pvd file.",
    ".csv": _FILES[".csv"],
    ".npz": _FILES[".npz"],
}

PARAMS = [link.choice("resolution", _RESOLUTIONS, str(RESOLUTION))]


def show(solved: Solved) -> None:
    problem = solved.problem
    contents = f"u, its gradient, and the flux or the moments{'' if problem.until is None else ', through time'}."
    settings = solved.solution.settings
    files(solved.read, "solution", contents, partial(solve_script, problem, settings), problem.kind is Kind.EVOLUTION)
    with st.container(horizontal=True):
        if problem.kind is not Kind.EVOLUTION:
            query = settings_controls.link_to(problem, settings)
            label = "Compare the methods on it"
            st.page_link("pages/compare.py", label=label, icon=":material/compare:", query_params=query)
        if problem.parameters:
            study_link(problem, "max(abs(u))")


def files(
    read: Callable[..., bytes], name: str, contents: str, script: Callable[[], str], is_series: bool = False
) -> None:
    """`read(function, *arguments)` calls a function of the solution or of the modes, whichever `name` says."""
    st.subheader("Take it with you", anchor=False)
    offered = _RESOLUTIONS if name == "solution" and not is_series else _RESOLUTIONS[:3]  # those hold many fields
    if st.session_state["resolution"] not in offered:
        st.session_state["resolution"] = offered[-1]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        resolution = int(st.selectbox("Resolution", offered, width=110, **kept("resolution", _ABOUT_RESOLUTION)))
        stem = "field" if name == "solution" else name
        for suffix, purpose in (_SERIES_FILES if is_series else _FILES).items():
            content = partial(read, field_bytes, suffix, resolution)
            _offer(
                suffix[1:].upper(),
                content,
                stem + suffix,
                FORMATS.get(suffix, "application/zip"),
                f"{contents} {purpose}",
            )
        _offer("Script", script, "solve.py", "text/x-python", icon="code")
        about = f"The problem and its {name}, in one file that `rnn_core.load` opens with no new solve."
        _offer(name.capitalize(), partial(read, _saved), f"{name}.rnn", "application/zip", about, "save")


def study_link(problem: Problem, probe: str, **more: str) -> None:
    """The probe against the last parameter, with each run tuned."""
    swept = parameter_column(list(problem.parameters)[-1])
    query = link_of(problem) | {"sweep": swept, "probes": probe, "tune": "on", "tune_to": "1e-6"} | more
    st.page_link("pages/study.py", label="Study it over a parameter", icon=":material/query_stats:", query_params=query)


def _offer(
    label: str, content: Callable[[], Any], name: str, media: str, about: str | None = None, icon: str = "download"
) -> None:
    st.download_button(label, content, name, media, help=about, on_click="ignore", icon=f":material/{icon}:")


def _saved(subject: Any) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "saved.rnn")
        save(subject, path)
        return path.read_bytes()
