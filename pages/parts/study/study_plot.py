"""What to plot of a study, and the plot, whose points open on Compare."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import link, views
from pages.parts.controls import settings_controls
from pages.parts.controls.problem_controls import kept
from pages.parts.study.study_state import SWEEPS
from rnn_core import InputError
from rnn_core.figures import study as figures
from rnn_core.figures.study import Point, value_label
from rnn_core.figures.style import Figure
from rnn_core.solver.settings import FIELDS, METHODS, to_text
from rnn_core.study.runs import Row
from rnn_core.study.study import Study
from rnn_core.study.summary import Summary, main_metric, summarise

TITLES = {
    "error": "Relative L² error",
    "estimate": "Estimated L² error",
    "max_error": "Maximum error",
    "residual": "Relative residual",
    "seconds": "Time (s)",
}
_AXES = [name for name in SWEEPS if name != "seed"]
_AUTO, _CURVES, _AGAINST_TIME = "auto", "none", "error_time"


def _is_fixed(name: str) -> bool:
    return name in st.session_state["sweep"] and bool(st.session_state[f"{name}_at"])


PARAMS = [
    link.choice("metric", ["error", "max_error", "residual", "seconds", _AGAINST_TIME]),
    link.choice("across", [_AUTO, *_AXES]),
    link.choice("up", [_AUTO, _CURVES, *_AXES]),
    *(link.Param(f"{name}_at", "", used=partial(_is_fixed, name)) for name in _AXES),
]


@dataclass(frozen=True)
class Plot:
    """`axes` names one setting for curves, two for maps, and none against time. `fixed` holds the other swept ones."""

    study: Study
    metric: str
    axes: tuple[str, ...]
    fixed: Mapping[str, Any]

    def points(self, rows: Iterable[Row]) -> list[Point]:
        chosen = [row for row in rows if all(row[name] == value for name, value in self.fixed.items())]
        summaries = summarise(self.study, chosen, self.metric)
        times = summaries if self.axes else summarise(self.study, chosen, "seconds")
        swept = [name for name in self.study.swept if name in _AXES]
        return [
            Point(
                i,
                own.settings,
                own.median,
                own.min,
                own.max,
                math.nan if self.axes else time.median,
                _about(own, swept),
            )
            for i, (own, time) in enumerate(zip(summaries, times, strict=True))
        ]

    def figure(self, points: Sequence[Point], method: str | None = None) -> Figure:
        """The whole figure, or one method's map on the colour scale of all."""
        title, axes = TITLES[self.metric], {name: self.study.values[name] for name in self.axes}
        if len(axes) == 2:
            own = [point for point in points if method in (None, point.settings.method)]
            return figures.maps(own, axes, title, figures.colour_range(points))
        if axes:
            return figures.curves(points, self.axes[0], axes[self.axes[0]], title)
        return figures.against_time(points, title)


def choose(study: Study) -> Plot:
    """Draw the controls that this study needs. A choice that it does not allow gives way to the first that it does."""
    error = main_metric(study)
    metrics = {"error": TITLES[error]} | {name: TITLES[name] for name in ("max_error", "residual", "seconds")}
    if error == "estimate":
        del metrics["max_error"]
    metric = _select("Plot", "metric", metrics | {_AGAINST_TIME: "Error against time"}, "The result to plot.")
    if metric == _AGAINST_TIME:
        return Plot(study, error, (), {})
    free = {name: FIELDS[name].label for name in ("m", *_AXES) if name in study.swept}
    axes = list(free) or ["method"]
    if len(free) > 1:
        axes = [_select("Across", "across", free, "The setting on the horizontal axis.")]
        others = {name: label for name, label in free.items() if name not in axes}
        about = "The setting on a map's vertical axis, or curves in place of maps."
        if (up := _select("Up", "up", others | {_CURVES: "Curves"}, about)) != _CURVES:
            axes.append(up)
    fixed = {}
    for name in free:
        if name not in axes:
            values = {to_text(name, value): value for value in study.values[name]}
            labels = {text: value_label(name, value) for text, value in values.items()}
            fixed[name] = values[
                _select(f"At {FIELDS[name].label}", f"{name}_at", labels, "The value that the plot shows.")
            ]
    return Plot(study, error if metric == "error" else metric, tuple(axes), fixed)


def show(plot: Plot, rows: Collection[Row]) -> None:
    points = plot.points(rows)
    if not points:
        st.info("No run of this plot is done yet.")
        return
    if len(plot.axes) == 2:
        methods = plot.study.values["method"]
        for column, method in zip(st.columns(len(methods)), methods, strict=True):
            if any(point.settings.method == method for point in points):
                with column:
                    _chart(plot, points, method)
    else:
        _chart(plot, points)
    st.caption(_caption(plot, finished=len(rows) == plot.study.count))


def open_clicked() -> None:
    """Go to Compare if a point has just been clicked.

    The settings travel in the session. Streamlit would first add a link's parameters to this page's address, and the
    browser's Back would then open them as another study.
    """
    if query := st.session_state.pop("_study_clicked", None):
        try:
            st.session_state.update({param.name: param.read(query[param.name]) for param in settings_controls.PARAMS})
        except InputError:  # a run past the server's limits: given the link, Compare says so
            st.switch_page("pages/compare.py", query_params=query)
        st.switch_page("pages/compare.py")


def _chart(plot: Plot, points: Sequence[Point], method: str | None = None) -> None:
    key = views.fresh_key()

    def clicked() -> None:
        for mark in st.session_state[key]["selection"]["points"]:
            if "customdata" in mark:
                run, methods = points[mark["customdata"]].settings, plot.study.values["method"]
                st.session_state["_study_clicked"] = settings_controls.link_to(plot.study.problem, run, methods)

    against = " and ".join(FIELDS[name].label for name in plot.axes) or "time"
    about = f"{METHODS[method] + ': ' if method else ''}{TITLES[plot.metric]} against {against}"
    views.chart(plot.figure(points, method), about, key=key, on_select=clicked, selection_mode="points")


def _select(label: str, key: str, options: Mapping[str, str], about: str) -> str:
    if st.session_state[key] not in options:
        st.session_state[key] = next(iter(options))
    width = 60 + 7 * max(len(label), *map(len, options.values()))  # pixels
    return str(st.selectbox(label, options, format_func=options.__getitem__, width=width, **kept(key, about)))


def _about(summary: Summary, swept: Sequence[str]) -> str:
    """Only names and numbers: a failure's reason may quote a user's text, and Plotly reads this as HTML."""
    run = summary.settings
    lines = [
        f"<b>{METHODS[run.method]}</b>",
        *(f"{FIELDS[n].label} = {value_label(n, getattr(run, n))}" for n in swept),
    ]
    if (good := summary.runs - summary.failed) > 1:
        lines += [f"<b>{summary.median:.2e}</b>, median of {good}", f"from {summary.min:.2e} to {summary.max:.2e}"]
    elif good:
        lines.append(f"<b>{summary.median:.2e}</b>")
    return "<br>".join(lines + ([f"{summary.failed} failed"] if summary.failed else []))


def _caption(plot: Plot, finished: bool) -> str:
    seeds, is_map = len(plot.study.values["seed"]), len(plot.axes) == 2
    over = f"{seeds:,} seeds" if finished else "the seeds done so far"
    parts = [f"Median of {over}{'' if is_map else ', with their range'}."] if seeds > 1 else []
    run = "the median run" if seeds > 1 else "its run"
    parts.append(f"Click a {'cell' if is_map else 'point'} to open {run} on Compare.")
    if is_map:
        parts.append("★ is the best cell.")
    if plot.metric == "seconds" or not plot.axes:
        parts.append("Runs that differ in M or method share work, and a time is the run's share of it.")
    if plot.metric == "estimate":
        parts.append("This problem has no exact solution, so the error is estimated.")
    if "rm" in plot.study.swept and "default" in plot.study.values["init"]:
        parts.append("PyTorch's default initialization does not use Rₘ.")
    return " ".join(parts)
