"""A study's runs as a table."""

from collections.abc import Collection
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.study.study_plot import is_number, metric_title, value_label
from rnn_core.study.run import OK, RESULTS, Row, column_label
from rnn_core.study.study import Study


def show(study: Study, rows: Collection[Row]) -> None:
    """Failed runs come first. A data frame's cells are never read as Markdown."""
    inputs = list(dict.fromkeys(["method", *study.swept]))
    notes = ["status", "warning"] if any(row.get("warning") for row in rows) else ["status"]
    table = pd.DataFrame(_ordered(study, rows), columns=[*inputs, *study.metrics, *notes])

    formats: dict[str, Any] = {note: st.column_config.TextColumn(note.capitalize()) for note in notes}
    for column in inputs:
        formats[column] = st.column_config.Column(column_label(column))
        if column == "seed" or not is_number(column):  # a browser's numbers cannot hold every seed
            table[column] = table[column].map(lambda value, name=column: value_label(name, value), na_action="ignore")
    for column in study.metrics:
        formats[column] = st.column_config.NumberColumn(metric_title(column), format=_number_format(column))
    st.dataframe(table, hide_index=True, column_config=formats, placeholder="", alt="The runs of the study")


def _ordered(study: Study, rows: Collection[Row]) -> list[Row]:
    positions = {}
    for column in study.swept:
        positions[column] = {value: position for position, value in enumerate(study.values[column])}

    def rank(row: Row) -> tuple[int, ...]:
        return row["status"] == OK, *(positions[column][row[column]] for column in study.swept)

    return sorted(rows, key=rank)


def _number_format(column: str) -> str:
    if column == "seconds":
        return "%.4f"
    return "%.2e" if column in RESULTS else "%.8g"
