"""A study's runs as a table."""

from collections.abc import Collection
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.study.study_plot import Plot, is_number, value_label
from rnn_core.study.measures import COUNTS
from rnn_core.study.rows import probe_text
from rnn_core.study.run import OK, Row, blank_settings, probe_of
from rnn_core.study.study import Study


def show(plot: Plot, rows: Collection[Row]) -> None:
    """Failed runs come first. A data frame's cells are never read as Markdown."""
    study = plot.study
    inputs = list(dict.fromkeys(["method", *study.swept]))
    notes = ["status", "warning"] if any(row.get("warning") for row in rows) else ["status"]
    columns = [*inputs, *study.metrics, *notes]
    table = pd.DataFrame([[_cell(row, column) for column in columns] for row in _ordered(study, rows)], columns=columns)

    formats: dict[str, Any] = {note: st.column_config.TextColumn(note.capitalize()) for note in notes}
    for column in (*inputs, *study.metrics):
        title = plot.title(column)
        if probe_of(column):
            formats[column] = st.column_config.TextColumn(title, alignment="right")
        elif column in inputs:
            formats[column] = st.column_config.Column(title)
        else:
            formats[column] = st.column_config.NumberColumn(title, format=_number_format(column))
    st.dataframe(table, hide_index=True, column_config=formats, placeholder="", alt="The runs of the study")


def _cell(row: Row, column: str) -> Any:
    """A probe is text, since each has as many digits as its own estimate supports."""
    if name := probe_of(column):
        return probe_text(row, name)
    value = row.get(column)
    if value is None or column in (*row["blank"], *blank_settings(row["method"])):
        return None
    if column == "seed" or not is_number(column):  # a browser's numbers cannot hold every seed
        return str(value_label(column, value))
    return value


def _ordered(study: Study, rows: Collection[Row]) -> list[Row]:
    positions = {}
    for column in study.swept:
        positions[column] = {value: position for position, value in enumerate(study.values[column])}

    def rank(row: Row) -> tuple[int, ...]:
        return row["status"] == OK, *(positions[column][row[column]] for column in study.swept)

    return sorted(rows, key=rank)


def _number_format(column: str) -> str:
    if column in COUNTS:
        return "%d"
    return "%.4f" if column == "seconds" else "%.2e"
