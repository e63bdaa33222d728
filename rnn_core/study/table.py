"""A study's rows, gathered into a data frame with no Python object kept for a row."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rnn_core.solver.settings import FIELDS
from rnn_core.study.run import Row, blank_settings, estimate_column
from rnn_core.study.study import Study

if TYPE_CHECKING:
    import pandas as pd


class Table:
    """Takes the rows in any order. `order` names every axis of the study, from the slowest to the fastest."""

    def __init__(self, study: Study, order: Sequence[str]) -> None:
        self._estimates = [estimate_column(name) for name, _ in study.task.probes]
        self._columns = list(dict.fromkeys([*study.columns, "warning", *self._estimates]))
        self._always_warns = "warning" in study.columns
        self._places = {}
        for column in order:
            self._places[column] = {value: place for place, value in enumerate(study.values[column])}
        self._shape = tuple(len(places) for places in self._places.values())
        self._numbers = {}
        self._codes = {}  # columns with few distinct values, such as the status, hold a code for each
        for column in self._columns:
            if column in study.task.results or column in self._estimates:
                self._numbers[column] = np.empty(self._shape)
            elif column not in self._places:
                self._codes[column] = np.empty(self._shape, dtype=np.int32)
        self._distinct: dict[str, dict[Any, int]] = {column: {} for column in self._codes}

    def add(self, row: Row) -> None:
        on_axes = [places[row[column]] for column, places in self._places.items()]
        place = tuple(on_axes)
        for column, numbers in self._numbers.items():
            numbers[place] = row.get(column, math.nan)
        for column, codes in self._codes.items():
            distinct = self._distinct[column]
            codes[place] = distinct.setdefault(row[column], len(distinct))

    def frame(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import, and solving does not need it

        codes: dict[str, Any] = dict(zip(self._places, np.indices(self._shape, sparse=True), strict=True))
        codes |= self._codes
        distinct = self._places | self._distinct
        columns: dict[str, Any] = {}
        for column in self._columns:
            if column in self._numbers:
                columns[column] = self._numbers[column].ravel()
            else:
                code_a_row = np.broadcast_to(codes[column], self._shape).ravel()
                values = [
                    str(value) if isinstance(value, str) else value for value in distinct[column]
                ]  # a Method's name
                columns[column] = pd.Series(values).array.take(code_a_row)
        if not self._always_warns and not any(self._distinct["warning"]):
            del columns["warning"]
        if np.isnan(self._numbers["estimate"]).all():
            columns = {column: values for column, values in columns.items() if column not in self._estimates}
        table = pd.DataFrame(columns, copy=False)
        for method in distinct["method"]:
            _leave_blank(table, method)
        return table


def _leave_blank(table: "pd.DataFrame", method: str | None) -> None:
    """Empty the settings that a method ignores, in its rows."""
    for name in blank_settings(method):
        if name in table:
            column = table[name].astype("Int64") if FIELDS[name].kind == "whole" else table[name]
            table[name] = column.mask(table["method"] == str(method))
