"""What to plot of a study: the controls that choose it, and the chart that its rows give."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import link
from pages.parts.controls import units
from pages.parts.controls.bound import name_label
from pages.parts.study import study_state
from pages.parts.widgets.choices import kept
from rnn_core.figures.study.chart import ERRORS, SIZES, TUNED, Axis, Chart, Point, number_name, series_label
from rnn_core.figures.style import plain
from rnn_core.geometry.plain_numbers import number_text
from rnn_core.solver.answers.digits import supported_text
from rnn_core.solver.settings import FIELDS, to_text
from rnn_core.study.measures import COUNTS, MEASURES
from rnn_core.study.run import Row, column_label, parameter_column, parameter_of, probe_column, probe_of
from rnn_core.study.study import Study
from rnn_core.study.summary import Summary, summarise

TITLES = {
    "error": "Relative L² error",
    "estimate": "Estimated L² error",
    "max_error": "Maximum error",
    "residual": "Relative residual",
    "seconds": "Time (s)",
} | MEASURES
COSTS = [column for column in TITLES if column not in COUNTS]  # less is better
AUTO = "auto"  # whichever choice comes first

_CURVES = "none"
_AGAINST_TIME = "error_time"
_AGAINST_UNKNOWNS = "error_unknowns"
_NO_AXES = ("method", "seed")  # methods are the series, and seeds the range about each point
_WIDEST_SELECT = 260  # pixels


@dataclass(frozen=True)
class Plot:
    """`axes` names one column for curves, two for maps, and none against time. `fixed` holds the other swept ones.

    units: by column. They are read from the session, which a download no longer has.
    by_unknowns: the curves run along the measured unknowns, in place of the setting that decides them.
    by_spelling: call a probe by its spelling, for a file whose fonts lack the letters of its name.
    """

    study: Study
    metric: str
    axes: tuple[str, ...]
    fixed: Mapping[str, Any]
    units: Mapping[str, str]
    by_unknowns: bool = False
    by_spelling: bool = False

    def title(self, column: str) -> str:
        """What an axis or a table calls a column, with its unit if it has one."""
        label = TITLES.get(column) or column_label(column)
        if self.by_spelling and (name := probe_of(column)):
            label = dict(self.study.task.probes)[name]
        return f"{label} ({self.units[column]})" if column in self.units else label

    def stated(self, column: str, value: Any) -> str:
        """Such as M = 300, or r = 0.02 m."""
        return f"{column_label(column)} = {value_label(column, value)} {self.units.get(column, '')}".strip()

    def shown(self, rows: Collection[Row]) -> list[Row]:
        return [row for row in rows if all(row[column] == value for column, value in self.fixed.items())]

    def summaries(self, rows: Collection[Row]) -> list[Summary]:
        """One for each point of the chart, by its number."""
        return summarise(self.study, self.shown(rows), self.metric)

    def chart(self, rows: Collection[Row]) -> Chart:
        summaries = self.summaries(rows)
        seconds = [math.nan] * len(summaries)
        if not self.axes:
            seconds = [summary.median for summary in summarise(self.study, rows, "seconds")]
        points = []
        for number, summary in enumerate(summaries):
            series = str(summary.run.settings.method) if summary.run.settings else TUNED
            place = tuple(series if column == "method" else summary.run.value(column) for column in self.axes)
            about = self._about(summary, series)
            points.append(
                Point(number, series, place, summary.median, summary.min, summary.max, seconds[number], about)
            )
        axes = tuple(self._axis(column) for column in self.axes)
        title = self.title(self.metric)
        chart = Chart(title, axes, tuple(points), is_cost=self.metric in COSTS, is_error=self.metric in ERRORS)
        return self._along_unknowns(chart, rows) if self.by_unknowns else chart

    def _along_unknowns(self, chart: Chart, rows: Collection[Row]) -> Chart:
        counts = [summary.median for summary in summarise(self.study, self.shown(rows), "unknowns")]
        points = [replace(point, place=(counts[point.number],)) for point in chart.points if counts[point.number] > 0]
        values = tuple(sorted({point.place[0] for point in points}))
        axis = Axis(MEASURES["unknowns"], values, tuple(map(number_name, values)), len(values) > 1, is_size=True)
        return replace(chart, axes=(axis,), points=tuple(points))

    def _axis(self, column: str) -> Axis:
        if column == "method":
            methods = self.study.values.get("method", (TUNED,))
            return Axis("Method", methods, tuple(map(series_label, methods)), numeric=False)
        numeric = is_number(column)
        values = self.study.values[column]
        if numeric:
            values = tuple(sorted(values))
        names = tuple(value_label(column, value) for value in values)
        return Axis(self.title(column), values, names, numeric, is_size=column in SIZES)

    def _about(self, summary: Summary, series: str) -> str:
        """What hovering over a point shows. Plotly reads it as HTML."""
        lines = [f"<b>{plain(series_label(series))}</b>"]
        for column in _free(self.study):
            lines.append(plain(self.stated(column, summary.run.value(column))))
        median, low, high = (self._spelt(value, summary) for value in (summary.median, summary.min, summary.max))
        succeeded = summary.runs - summary.failed
        if succeeded > 1:
            lines.append(f"<b>{median}</b>, median of {succeeded}")
            lines.append(f"from {low} to {high}")
        elif succeeded:
            lines.append(f"<b>{median}</b>")
        if summary.failed:
            lines.append(f"{summary.failed} failed")
        return "<br>".join(lines)

    def _spelt(self, value: float, summary: Summary) -> str:
        if self.metric in COSTS:
            return f"{value:.2e}"
        if math.isfinite(summary.uncertainty):
            return supported_text(value, summary.uncertainty, is_sure=False)
        return f"{value:.6g}"


def params() -> list[link.Param]:
    """The plot's part of a link. What may be chosen depends on the study, so `choose` checks it."""
    fixed = [link.Param(f"{column}_at", "", used=partial(_is_fixed, column)) for column in study_state.known_columns()]
    return [
        link.Param("metric", AUTO, _read_metric),
        link.Param("across", AUTO, partial(_read_axis, "across")),
        link.Param("up", AUTO, partial(_read_axis, "up")),
        *fixed,
    ]


def choose(study: Study) -> Plot:
    """Draw the controls that this study needs. A choice that it does not allow gives way to the first that it does."""
    error = error_column(study)
    # A link's "error" is the estimate where there is no exact solution.
    metrics = {"error" if column == error else column: column for column in study.metrics}
    options = {key: TITLES.get(column) or column_label(column) for key, column in metrics.items()}
    if error:
        options[_AGAINST_TIME] = "Error against time"
    deciding = [column for column in ("m", "tolerance", "max_patches") if column in study.swept]  # the unknowns
    if error and deciding and "unknowns" in study.task.measures:
        options[_AGAINST_UNKNOWNS] = "Error against unknowns"
    if st.session_state["metric"] == error:
        st.session_state["metric"] = "error"
    metric = _select("Plot", "metric", options, "The result to plot.")
    if metric == _AGAINST_TIME:
        return Plot(study, metrics["error"], (), {}, _units(study))

    by_unknowns = metric == _AGAINST_UNKNOWNS
    axes = (deciding[0],) if by_unknowns else _choose_axes(_free(study))
    fixed = {column: _choose_value(study, column) for column in _free(study) if column not in axes}
    return Plot(study, metrics["error" if by_unknowns else metric], axes, fixed, _units(study), by_unknowns)


def error_column(study: Study) -> str | None:
    """The result that says how accurate a run is, if the study records one."""
    return next((column for column in ("error", "estimate") if column in study.metrics), None)


def _units(study: Study) -> dict[str, str]:
    """Of the parameters and probes that have one, by column."""
    found = {parameter_column(name): units.parameter_unit(name) for name in study.parameters}
    for name, spelling in study.task.probes:
        found[probe_column(name)] = units.probe_unit(spelling)
    return {column: unit for column, unit in found.items() if unit}


def is_number(column: str) -> bool:
    return column not in FIELDS or FIELDS[column].kind in ("whole", "real")


def value_label(column: str, value: Any) -> str:
    if column not in FIELDS or FIELDS[column].kind == "real":
        return number_name(value)
    return FIELDS[column].choices.get(value) or to_text(column, value)


def _free(study: Study) -> list[str]:
    """The swept columns that can be an axis: parameters first, then M."""
    columns = [column for column in study.swept if column not in _NO_AXES]
    return sorted(columns, key=lambda column: (column in FIELDS, column != "m"))


def _choose_axes(free: list[str]) -> tuple[str, ...]:
    if len(free) < 2:
        return tuple(free) or ("method",)
    labels = {column: column_label(column) for column in free}
    across = _select("Across", "across", labels, "What the horizontal axis shows.")
    others = {column: label for column, label in labels.items() if column != across}
    up = _select("Up", "up", others | {_CURVES: "Curves"}, "What a map's upright axis shows, or curves in its place.")
    return (across,) if up == _CURVES else (across, up)


def _choose_value(study: Study, column: str) -> Any:
    spell = partial(to_text, column) if column in FIELDS else number_text
    values = {spell(value): value for value in study.values[column]}
    labels = {text: value_label(column, value) for text, value in values.items()}
    name = name_label(column_label(column))
    return values[_select(f"At {name}", f"{column}_at", labels, "The value that the plot shows.")]


def _select(label: str, key: str, options: Mapping[str, str], about: str) -> str:
    if st.session_state.get(key) not in options:
        st.session_state[key] = next(iter(options))
    width = min(60 + 7.5 * max(len(label), *map(len, options.values())), _WIDEST_SELECT)
    return str(st.selectbox(label, options, format_func=options.__getitem__, width=round(width), **kept(key, about)))


def _is_fixed(column: str) -> bool:
    return study_state.is_swept(column) and bool(st.session_state[f"{column}_at"])


def _read_metric(text: str) -> str:
    return (
        text if probe_of(text) else link.choice("metric", [AUTO, *TITLES, _AGAINST_TIME, _AGAINST_UNKNOWNS]).read(text)
    )


def _read_axis(name: str, text: str) -> str:
    return text if parameter_of(text) else link.choice(name, [AUTO, _CURVES, *study_state.SWEEPS]).read(text)
