"""A study's runs as a table, and a note of those that failed."""

from collections import Counter
from collections.abc import Collection

import pandas as pd
import streamlit as st

from pages.parts import messages
from pages.parts.study.study_plot import TITLES
from rnn_core.figures.study import value_label
from rnn_core.solver.settings import FIELDS
from rnn_core.study.runs import OK, Row
from rnn_core.study.study import Study

_REASONS = 2  # beside the figure; the table has them all


def failures(rows: Collection[Row]) -> None:
    reasons = Counter(row["status"] for row in rows if row["status"] != OK)
    if reasons:
        listed = " ".join(reason[:300] for reason, _ in reasons.most_common(_REASONS))
        more = " The table of runs has the other reasons." if len(reasons) > _REASONS else ""
        messages.warning(f"{reasons.total():,} of the runs failed. {listed}{more}")


def show(study: Study, rows: Collection[Row]) -> None:
    """Failed runs come first. A data frame's cells are never read as Markdown."""
    settings = list(dict.fromkeys(["method", *study.swept]))
    unused = ("error", "max_error") if study.problem.exact is None else ("estimate",)
    results = [name for name in TITLES if name not in unused]
    places = {name: {value: i for i, value in enumerate(study.values[name])} for name in settings}
    ordered = sorted(rows, key=lambda row: (row["status"] == OK, *(places[name][row[name]] for name in settings)))
    table = pd.DataFrame(ordered, columns=[*settings, *results, "status"])
    for name in settings:
        if FIELDS[name].kind == "choice" or name in ("hidden", "seed"):  # a browser's numbers cannot hold every seed
            table[name] = [value_label(name, value) for value in table[name]]
    columns = {name: st.column_config.Column(FIELDS[name].label) for name in settings}
    for name in results:
        columns[name] = st.column_config.NumberColumn(TITLES[name], format="%.4f" if name == "seconds" else "%.2e")
    columns["status"] = st.column_config.TextColumn("Status")
    st.dataframe(table, hide_index=True, column_config=columns, placeholder="", alt="The runs of the study")
